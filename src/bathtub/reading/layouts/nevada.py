"""A Nevada chart: a row for each shipment, and a column for the returns of each period."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from bathtub.errors import DataError
from bathtub.numerics.arrays import Floats
from bathtub.reading import dates
from bathtub.reading.cells import Cells
from bathtub.reading.layouts.lives import Lives, stacked
from bathtub.reading.names import Column
from bathtub.reading.plan import Plan
from bathtub.reading.values import is_date
from bathtub.reading.wording import flag, option, shown
from bathtub.reading.words import MONTHS, UNITS, fold, tokens, vocabulary

_SHIPPED = vocabulary("""
    ship ships shipped shipment shipments sold sales produced production installed delivered
    geliefert lieferung lieferungen verkauft ausgeliefert livre livres livraisons ventes vendus
    expedies enviados envios vendidos ventas vendas embarques
""")
_NUMBERED = re.compile(r"(?:([a-z]+) ?)?(\d{1,5})")
_TOTALS = vocabulary("total totals sum summe gesamt total_returns total_returned")


def first_period(names: Sequence[str]) -> int | None:
    """Where the periods begin, if these are the column names of a chart."""
    end = len(names) - (bool(names) and fold(names[-1]) in _TOTALS)
    shipped = any(set(tokens(name)) & _SHIPPED for name in names[:4])
    first = end
    while first and _is_period(names[first - 1], shipped):
        first -= 1
    return first if first >= 2 and end - first >= 2 else None


def _is_period(name: str, shipped: bool) -> bool:
    if is_date(name) or fold(name) in MONTHS:
        return True
    return shipped and _NUMBERED.fullmatch(fold(name)) is not None


def from_chart(cells: Cells, plan: Plan) -> Lives:
    names = [column.name for column in cells.columns]
    first = first_period(
        names if "count" not in plan and not cells.options.layout else ["ship", *names[1:]]
    )
    if first is None:
        raise DataError(
            "A Nevada chart has the period of shipment, the number shipped, and then a column "
            f"of returns for each period, named by its date. Check {flag('header')}."
        )
    periods = [c for c in cells.columns[first:] if fold(c.name) not in _TOTALS]
    shipment, shipped = _leading_columns(plan, first)
    plan.roles.update({"time": shipment, "count": shipped}, **{c.key: c for c in periods})
    cells = cells.with_mark([], [shipped, *periods])
    returns = np.column_stack([cells.counts(column, blank=0.0) for column in periods])
    blank = np.column_stack([cells.blank(column) for column in periods])
    numbers = [_NUMBERED.fullmatch(fold(column.name)) for column in periods]
    # Columns of age are filled from the left, and columns of the calendar from the right.
    if (
        all(numbers)
        and not is_date(periods[0].name)
        and blank[:, -1].any()
        and not blank[:, 0].any()
    ):
        heads = np.array([float(number[2]) for number in numbers if number])
        ages = np.broadcast_to(heads, returns.shape)
        last = np.where(blank, 0.0, ages).max(axis=1)
        unit, how = _unit_named(shipment, periods[0]), "each column is an age"
    else:
        sent, ends, unit = _calendar(cells, shipment, periods)
        ages = ends[None, :] - sent[:, None]
        how = "age is the time from shipment to return"
        if returns[ages == 0].any():
            ages = ages + np.diff(ends).min()
            how = "some returns are in the period of shipment, so that counts as the first"
        last = np.maximum(ages[:, -1], 0.0)
    for index, column in enumerate(periods):
        early = (ages[:, index] <= 0) & (returns[:, index] > 0) & (how != "each column is an age")
        cells.refuse(early, column, "is a return before the shipment. Correct it.")
    left = cells.counts(shipped) - returns.sum(axis=1)
    cells.refuse(left < 0, shipped, "is fewer than the returns in its row. Correct one of them.")
    lower = ages
    if cells.options.layout == "periods":
        lower = np.maximum(ages - np.abs(np.diff(ages[0])).min(), 0.0)
        how += "; each return lies within its period"
    else:
        how += f"; ages are taken as exact, or as intervals with {option(layout='periods')}"
    cells.notes.append(
        f"Nevada chart: periods of shipment from {shipment}, numbers shipped from {shipped}, "
        f"returns from {periods[0]} to {periods[-1]}."
    )
    cells.notes.append(f"{how[0].upper()}{how[1:]}.")
    failures = [(lower[:, i], ages[:, i], returns[:, i]) for i in range(len(periods))]
    return stacked(*failures, (last, np.inf, left))._replace(unit=unit)


def _leading_columns(plan: Plan, first: int) -> tuple[Column, Column]:
    """The period of shipment and the number shipped, in either order."""
    free = [p for p in plan.free if p.column.index < first and p.examples]
    dated = [p for p in free if p.is_dated or all(fold(cell) in MONTHS for cell in p.examples)]
    amounts = [p for p in free if p.is_numeric and p not in dated]
    if "count" not in plan:
        named = [
            p
            for p in amounts
            if (p.column.words & _SHIPPED or p.kind == "count") and not p.column.says_age
        ]
        plan.give_only(
            "count", named or [p for p in amounts if not p.is_row_number], "the number shipped"
        )
    others = [p for p in free if p.column != plan.get("count") and p.kind != "group"]
    if "time" not in plan:
        plan.give_only("time", dated or others[-1:], "the period of shipment")
    if "count" not in plan or "time" not in plan:
        raise DataError(
            "This Nevada chart lacks the period of shipment or the number shipped. Name their "
            f"columns with {flag('time')} and {flag('count')}."
        )
    return plan["time"], plan["count"]


def _unit_named(*columns: Column) -> str | None:
    units = [
        UNITS[w] for column in columns for w in tokens(column.name) if w in UNITS and len(w) > 1
    ]
    return units[0] if units else None


def _calendar(
    cells: Cells, shipment: Column, periods: list[Column]
) -> tuple[Floats, Floats, str | None]:
    """When each shipment left and each period fell, on one scale, and the unit of that."""
    sent = [(cell or "").strip() for cell in cells.text(shipment)]
    labels = [*sent, *(column.name for column in periods)]
    unit: str | None = "months"
    parts = [dates.parts_of(label, serials=True) for label in labels]
    if parts[-1]:
        cells.refuse(
            np.array([p is None for p in parts[: len(sent)]]),
            shipment,
            "is not a date. Write it like the column names.",
        )
        found = [(label, p) for label, p in zip(labels, parts, strict=True) if p]
        order = cells.options.date_order or _order(found)
        when = [p.date(order) for _, p in found]
        if None in when or len(when) < len(labels):
            raise DataError(
                f"The chart's dates are not all in one form. Correct them, or set {flag('date_order')}."
            )
        points = np.array([12.0 * d.year + d.month for d in when if d])
        if (np.diff(points[len(sent) :]) == 0).any() or any(
            (b - a).days < 28 for a, b in pairwise(when[len(sent) :]) if a and b and b > a
        ):
            points, unit = np.array([float(d.toordinal()) for d in when if d]), "days"
    elif fold(labels[-1]) in MONTHS:
        cells.refuse(
            np.array([fold(c) not in MONTHS for c in sent]),
            shipment,
            "is not a month. Write it like the column names.",
        )
        months = [MONTHS[fold(label)] for label in labels]
        points = np.concatenate(
            [_unwrapped(months[: len(sent)], months[0]), _unwrapped(months[len(sent) :], months[0])]
        )
    else:
        numbers = [_NUMBERED.fullmatch(fold(label)) for label in labels]
        cells.refuse(
            np.array([n is None for n in numbers[: len(sent)]]),
            shipment,
            "is not a numbered period. Write it like the column names.",
        )
        points = np.array([float(number[2]) for number in numbers if number])
        unit = "years" if points.min() > 1900 else _unit_named(shipment, periods[0])
        if (
            points[len(sent)] <= 1
            and not cells.blank(periods[0]).any()
            and len(set(sent)) > 1
            and cells.counts(periods[0])[1:].any()
        ):
            raise DataError(
                "The chart is filled throughout, so its columns cannot be calendar periods. If they "
                "are ages, leave empty the cells that a shipment has not yet reached."
            )
    ends = points[len(sent) :]
    if (np.diff(ends) <= 0).any():
        column = periods[int(np.argmax(np.diff(ends) <= 0)) + 1]
        raise DataError(
            f"The periods are out of order at {shown(column.name)}. Put the earliest first."
        )
    return points[: len(sent)], ends, unit


def _order(found: list[tuple[str, dates.Parts]]) -> str:
    """A chart of months dates each by its first day, which tells day from month."""
    for order in ("dmy", "mdy"):
        if all(order in parts.readings and parts.readings[order][2] == 1 for _, parts in found):
            return order
    return dates.settle_order(found)


def _unwrapped(months: list[int], first: int) -> Floats:
    """Months without years, counted on from `first` through each new year."""
    return np.cumsum(np.diff([first, *months]) % 12, dtype=np.float64)
