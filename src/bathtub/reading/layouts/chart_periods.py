"""The periods that label the rows and columns of a Nevada chart."""

from typing import Literal, NamedTuple

import numpy as np

from bathtub.data.history import Calendar
from bathtub.errors import DataError
from bathtub.messages.options import flag
from bathtub.numerics.arrays import Floats
from bathtub.reading.language import dates
from bathtub.reading.language.charts import number_in, period_in
from bathtub.reading.language.names import Column
from bathtub.reading.language.words import MONTHS, UNITS, fold, tokens
from bathtub.reading.rows.cells import Cells

_SHORTEST_MONTH = 28


class Periods(NamedTuple):
    """When each shipment left and each column's returns came: `tick`s since 1970, if dated."""

    sent: Floats
    returned: Floats
    unit: str | None
    tick: Literal["days", "months", "years"] | None = None


def unit_named(*columns: Column) -> str | None:
    words = (word for column in columns for word in tokens(column.name) if len(word) > 1)
    return next((UNITS[word] for word in words if word in UNITS), None)


def calendar_of(cells: Cells, shipment: Column, periods: list[Column]) -> Periods:
    sent = [period_in(cell or "") for cell in cells.text(shipment)]
    returned = [period_in(column.name) for column in periods]

    def require(fits: list[bool], what: str) -> None:
        cells.refuse(~np.array(fits), shipment, f"is not {what}. Write it like the column names.")

    if all(dates.parts_of(label, serials=True) for label in returned):
        require([dates.parts_of(label, serials=True) is not None for label in sent], "a date")
        return _by_date(sent, returned, cells.options.date_order)
    if all(fold(label) in MONTHS for label in returned):
        require([fold(label) in MONTHS for label in sent], "a month")
        first = MONTHS[fold(sent[0])]
        return Periods(_counted_on(sent, first), _counted_on(returned, first), "months")
    if min(map(number_in, returned)) < 0:
        raise DataError("The chart's periods are not all named in one way. Name each by its date.")
    require([number_in(label) >= 0 for label in sent], "a numbered period")
    starts, ends = (np.array([*map(number_in, labels)], dtype=float) for labels in (sent, returned))
    if starts.min() > 1900:
        return Periods(starts - 1970, ends - 1970, "years", "years")
    return Periods(starts, ends, unit_named(shipment, *periods))


def months_shipped(cells: Cells, shipment: Column) -> Floats | None:
    """Each row's month, counted from 1970, if the rows are labelled by dates."""
    labels = [period_in(cell or "") for cell in cells.text(shipment)]
    if not all(dates.parts_of(label) for label in labels):
        return None
    try:
        found = _by_date(labels, sorted(set(labels)), cells.options.date_order)
    except DataError:  # The labels were not needed for the ages, so they are not asked about.
        return None
    return found.sent if found.tick == "months" else None


def _by_date(sent: list[str], returned: list[str], order: str | None) -> Periods:
    found = [(text, p) for text in (*sent, *returned) if (p := dates.parts_of(text, serials=True))]
    order = order or _order(found)
    when = [date for _, parts in found if (date := parts.date(order))]
    if len(when) < len(found):
        raise DataError(
            f"The chart's dates are not all in one form. Correct them, or set {flag('date_order')}."
        )
    days = np.array([Calendar("days").time(date) for date in when])
    months = np.array([Calendar("months").time(date.replace(day=1)) for date in when])
    gaps = np.diff(np.unique(days[len(sent) :]))
    monthly = (gaps >= _SHORTEST_MONTH).all() and np.diff(np.sort(months[len(sent) :])).all()
    if monthly:
        return Periods(months[: len(sent)], months[len(sent) :], "months", "months")
    return Periods(days[: len(sent)], days[len(sent) :], "days", "days")


def _order(found: list[tuple[str, dates.Parts]]) -> str:
    """A chart of months dates each by its first day, which tells day from month."""
    for order in ("dmy", "mdy"):
        if all(order in parts.readings and parts.readings[order][2] == 1 for _, parts in found):
            return order
    return dates.settle_order(found)


def _counted_on(labels: list[str], first: int) -> Floats:
    """Months without years, counted on from `first` through each new year."""
    months = [MONTHS[fold(label)] for label in labels]
    return np.cumsum(np.diff([first, *months]) % 12, dtype=np.float64)
