"""A Nevada chart: a row for each shipment, and a column for the returns of each period."""

import numpy as np

from bathtub.errors import DataError
from bathtub.messages.options import flag, option
from bathtub.numerics.arrays import Floats
from bathtub.reading.columns.plan import Plan
from bathtub.reading.language.charts import SHIPPED, number_in, period_places
from bathtub.reading.language.names import Column
from bathtub.reading.language.words import MONTHS, fold
from bathtub.reading.layouts import chart_periods
from bathtub.reading.layouts.lives import Lives, stacked
from bathtub.reading.rows.cells import Cells
from bathtub.reading.rows.merging import SAMPLE_ROWS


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
    ages, last, unit = _by_age(cells, shipment, periods, returns) or _by_calendar(
        cells, shipment, periods, returns
    )
    lower = ages
    if cells.options.layout == "periods":
        lower = np.maximum(ages - _step(ages[0]), 0.0)
        cells.notes.append("Each return lies somewhere within its period.")
    else:
        cells.notes.append(
            f"Ages are taken as exact; for intervals, set {option(layout='periods')}."
        )
    failures = [(lower[:, i], ages[:, i], returns[:, i]) for i in range(len(periods))]
    return stacked(*failures, (last, np.inf, left))._replace(unit=unit)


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
    cells: Cells, shipment: Column, periods: list[Column], returns: Floats
) -> tuple[Floats, Floats, str | None] | None:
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
                "The transform's columns are ages, and zeros stand where the later shipments may "
                "not "
                "yet be that old. Leave those cells empty."
            )
    if heads.min() == 0:
        heads += _step(heads)
        cells.notes.append("Each column is an age, and the one numbered 0 is the first period.")
    else:
        cells.notes.append("Each column is an age.")
    ages = np.broadcast_to(heads, blank.shape)
    return (
        ages,
        np.where(blank, 0.0, ages).max(axis=1),
        chart_periods.unit_named(shipment, *periods),
    )


def _by_calendar(
    cells: Cells, shipment: Column, periods: list[Column], returns: Floats
) -> tuple[Floats, Floats, str | None]:
    """The age of each cell and of each row's survivors, and their unit."""
    sent, returned, unit = chart_periods.calendar_of(cells, shipment, periods)
    if len(np.unique(returned)) < len(returned):
        raise DataError("Two columns of the chart are for the same period. Add them together.")
    ages = returned[None, :] - sent[:, None]
    for index, column in enumerate(periods):
        cells.refuse(
            (ages[:, index] < 0) & (returns[:, index] > 0),
            column,
            "is a return before the shipment. Correct it or, if the columns are ages, leave "
            "empty the cells that a shipment has not yet reached.",
        )
    if returns[ages == 0].any():
        ages += _step(returned)
        cells.notes.append(
            "Some returns are in the period of shipment, so that is the first of life."
        )
    return ages, np.maximum(ages.max(axis=1), 0.0), unit
