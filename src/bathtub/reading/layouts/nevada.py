"""A Nevada chart: a row for each shipment, and a column for the returns of each period."""

import datetime as dt
from typing import Literal, NamedTuple

import numpy as np

from bathtub.data.history import DAYS_IN, Calendar, History
from bathtub.errors import DataError
from bathtub.messages.options import flag, option
from bathtub.numerics.arrays import Bools, Floats
from bathtub.reading.columns.plan import Plan
from bathtub.reading.language.charts import SHIPPED, number_in, period_places
from bathtub.reading.language.dates import date_of
from bathtub.reading.language.names import Column
from bathtub.reading.language.words import MONTHS, fold, same_unit
from bathtub.reading.layouts import chart_periods
from bathtub.reading.layouts.dated import day_of
from bathtub.reading.layouts.lives import Lives, stacked
from bathtub.reading.rows.cells import Cells
from bathtub.reading.rows.merging import SAMPLE_ROWS


class _Chart(NamedTuple):
    """The age and the returns of each cell; and each row's survivors, with their age.

    `start` is when each row entered service, if that is known: `tick`s since 1970, if dated.
    """

    ages: Floats
    returns: Floats
    last: Floats
    left: Floats
    unit: str | None
    start: Floats | None
    tick: Literal["days", "months", "years"] | None
    lag: float = 0.0


def periods_of(cells: Cells) -> list[Column]:
    """The columns of returns, if the table is a chart."""
    layout = cells.options.layout
    if layout not in (None, "periods", "nevada"):
        return []
    names = [column.name for column in cells.columns]
    places = period_places(names, surely_a_chart=layout == "nevada")
    if (layout == "nevada" and not places) or (places and cells.weight.sum() > SAMPLE_ROWS):
        raise DataError(
            f"A Nevada chart has up to {SAMPLE_ROWS:,} rows, each with the period of shipment, "
            "the number shipped, and a column of returns for each period, named by its date. "
            f"Check the table, or set {flag('header')}."
        )
    return [cells.columns[place] for place in places]


def from_chart(plan: Plan, periods: list[Column]) -> Lives:
    periods = [p.column for p in plan.free if p.column in periods]
    if not periods:
        raise DataError(f"The chart has no column of returns left. Remove {flag('ignore')}.")
    plan.roles.update({column.key: column for column in periods})
    shipment, shipped = _shipment_columns(plan)
    periods = _reached(plan, periods)
    cells = plan.cells.with_mark([], [shipped, *periods])
    cells.notes.append(
        f"Nevada chart: periods of shipment from {shipment}, numbers shipped from {shipped}, "
        f"returns from {periods[0]} to {periods[-1]}."
    )
    returns = np.column_stack([cells.counts(column, blank=0.0) for column in periods])
    left = cells.counts(shipped) - returns.sum(axis=1)
    cells.refuse(left < 0, shipped, "is fewer than the returns in its row. Correct one of them.")
    chart = _by_age(cells, shipment, periods, returns, left) or _by_calendar(
        cells, shipment, periods, returns, left
    )
    ages = lower = chart.ages
    earliest = np.maximum(ages - _step(ages[0]), 0.0)
    if cells.options.layout == "periods":
        lower = earliest
        cells.notes.append("Each return lies somewhere within its period.")
    else:
        cells.notes.append(
            f"Ages are taken as exact; for intervals, set {option(layout='periods')}."
        )
    # A forecast counts by period, so it takes returns as intervals whatever the layout.
    history = _history(chart, _lives(chart, earliest))
    return _lives(chart, lower)._replace(unit=chart.unit, history=history)


def _lives(chart: _Chart, lower: Floats) -> Lives:
    failures = zip(lower.T, chart.ages.T, chart.returns.T, strict=True)
    return stacked(*failures, (chart.last, np.inf, chart.left))


def _history(chart: _Chart, lives: Lives) -> History | None:
    if chart.start is None:
        return None
    start, now = chart.start[lives.origin], float((chart.start + chart.last).max())
    lower, upper, count = start + lives.lower, start + lives.upper, lives.units.astype(np.int64)
    calendar = Calendar(chart.tick, step=_step(chart.ages[0]), lag=chart.lag)
    return History(start, start, lower, upper, count, now, calendar)


def _reached(plan: Plan, periods: list[Column]) -> list[Column]:
    """Without the empty columns on the right, which a chart keeps for the periods to come."""
    filled = [place for place, column in enumerate(periods) if not plan.cells.blank(column).all()]
    if not filled or filled[-1] == len(periods) - 1:
        return periods
    ahead = periods[filled[-1] + 1]
    plan.cells.notes.append(
        f"From {ahead} on, the chart is empty and was taken as still to come. "
        "If there were no returns, write 0."
    )
    return periods[: filled[-1] + 1]


def _shipment_columns(plan: Plan) -> tuple[Column, Column]:
    """The period of shipment and the number shipped, in either order."""
    free = [p for p in plan.free if p.examples]
    dated = [p for p in free if p.is_dated or all(fold(cell) in MONTHS for cell in p.examples)]
    if "count" not in plan:
        amounts = [p for p in free if p.is_numeric and not any(p is other for other in dated)]
        named = [p for p in amounts if p.column.words & SHIPPED or p.kind == "count"]
        named = [p for p in named if not p.column.says_age]
        unnamed = [p for p in amounts if not (p.is_row_number or p.column.says_age)]
        plan.give_only("count", named or unnamed, "the number shipped")
    if "time" not in plan:
        others = [p for p in free if p.column != plan.get("count")]
        named = [p for p in others if p.column.says_age or p.kind == "period"]
        plan.give_only("time", dated or named or others[:1], "the period of shipment")
    if "count" not in plan or "time" not in plan:
        raise DataError(
            "This Nevada chart lacks the period of shipment or the number shipped. Name their "
            f"columns with {flag('time')} and {flag('count')}."
        )
    return plan["time"], plan["count"]


def _step(points: Floats) -> float:
    gaps = np.diff(np.unique(points))
    return float(gaps.min()) if len(gaps) else 1.0


def _by_age(
    cells: Cells, shipment: Column, periods: list[Column], returns: Floats, left: Floats
) -> _Chart | None:
    """Columns of age are filled from the left, where those of the calendar are from the right."""
    heads = np.array([number_in(column.name) for column in periods], dtype=float)
    blank = np.column_stack([cells.blank(column) for column in periods])
    if not 0 <= heads.min() <= heads.max() < 1900:
        return None
    if blank[:, heads.argmin()].any():
        return None
    if not blank[:, heads.argmax()].any():
        if number_in(cells.text(shipment)[0] or "") in range(1900):
            return None
        # Zeros that fill the lower right corner may only mean that nothing is known yet.
        beyond = np.add.outer(np.arange(len(returns)), np.arange(len(heads))) >= len(heads)
        if beyond.any() and not returns[beyond].any():
            raise DataError(
                "The chart's columns are ages, and zeros stand where the later shipments may not "
                "yet be that old. Leave those cells empty."
            )
    if heads.min() == 0:
        heads += _step(heads)
        cells.notes.append("Each column is an age, and the one numbered 0 is the first period.")
    else:
        cells.notes.append("Each column is an age.")
    ages = np.broadcast_to(heads, blank.shape)
    last, unit = (
        np.where(blank, 0.0, ages).max(axis=1),
        chart_periods.unit_named(shipment, *periods),
    )
    start, tick = _starts(cells, shipment, last, _step(heads), unit)
    return _Chart(ages, returns, last, left, unit, start, tick)


def _starts(
    cells: Cells, shipment: Column, last: Floats, step: float, unit: str | None
) -> tuple[Floats | None, Literal["months"] | None]:
    """When each row of a chart by age entered service, if its labels or its triangle tell."""
    months = chart_periods.months_shipped(cells, shipment)
    if months is not None and same_unit(unit or "months", "months"):
        # Rows end together, but for the oldest, whose records may stop at the last column.
        ends = months + last
        if (unit or _step(months) == step) and (ends == ends.max())[last < last.max()].all():
            return months, "months"
    triangle = len(last) > 1 and (np.diff(np.sort(last)) == step).all()
    return (last.max() - last if triangle else None), None


def _by_calendar(
    cells: Cells, shipment: Column, periods: list[Column], returns: Floats, left: Floats
) -> _Chart:
    sent, returned, unit, tick = chart_periods.calendar_of(cells, shipment, periods)
    if len(np.unique(returned)) < len(returned):
        raise DataError("Two columns of the chart are for the same period. Add them together.")
    ages, step = returned[None, :] - sent[:, None], _step(returned)
    for index, column in enumerate(periods):
        cells.refuse(
            (ages[:, index] < 0) & (returns[:, index] > 0),
            column,
            "is a return before the shipment. Correct it or, if the columns are ages, leave "
            "empty the cells that a shipment has not yet reached.",
        )
    if tick and cells.options.as_of is not None and cells.options.units is None:
        known = _on_record(cells, Calendar(tick), returned + step)
        if not known.all():
            left = (left + returns[:, ~known].sum(axis=1)) * (sent <= returned[known].max())
            ages, returns, returned = ages[:, known], returns[:, known], returned[known]
    lag = step
    if returns[ages == 0].any():
        ages, lag = ages + step, 0.0
        cells.notes.append(
            "Some returns are in the period of shipment, so that is the first of life."
        )
    last = np.maximum(ages.max(axis=1), 0.0)
    return _Chart(ages, returns, last, left, unit, returned.max() + step - last, tick, lag)


def _on_record(cells: Cells, calendar: Calendar, ends: Floats) -> Bools:
    """The periods that were over by the end of the day `as_of`."""
    if calendar.tick == "years" and str(cells.options.as_of).isdigit():
        date = dt.date(min(max(int(str(cells.options.as_of)), 1), 9998), 12, 31)
    else:
        date = date_of(day_of(cells.options.as_of, cells.options.date_order, in_years=False))
    known = ends <= calendar.time(date) + 1.1 / DAYS_IN[calendar.tick or "days"]
    if not known.any():
        raise DataError(
            f"{flag('as_of')} is {date}, before the chart's first period of returns is over. "
            "Give a later date."
        )
    if not known.all():
        cells.notes.append(
            f"The chart was cut to the periods before {calendar.date(ends[known].max())}."
        )
    return known
