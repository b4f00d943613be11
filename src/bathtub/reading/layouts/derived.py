"""Lives worked out from a log: each unit's last row, or the times between renewals."""

from dataclasses import replace

import numpy as np
import polars as pl

from bathtub.data.rows import Labels
from bathtub.errors import DataError
from bathtub.messages.numbers import counted
from bathtub.messages.options import flag
from bathtub.numerics.arrays import Bools, Floats, Ints
from bathtub.reading import limits
from bathtub.reading.columns.labels import labels_in
from bathtub.reading.columns.plan import Plan
from bathtub.reading.columns.status import State, states_of
from bathtub.reading.layouts import notation
from bathtub.reading.layouts.dated import day_of
from bathtub.reading.layouts.lives import Lives
from bathtub.reading.table import WEIGHT


def from_last_rows(plan: Plan) -> Lives:
    """Each unit's life ends at its first failure, or else at its last row."""
    if "system" not in plan or "time" not in plan:
        raise DataError(
            "The last row of each unit needs the column that names the units, and that of the "
            f"ages. Name them with {flag('system')} and {flag('time')}."
        )
    system = _systems(plan)
    age, unit = _ages(plan)
    failed = _failed(plan)
    # Failures come first, the earliest of them first; then the other rows, the latest first.
    marked = failed & ("status" in plan)
    order = np.lexsort([np.where(marked, age, -age), ~marked, system])
    rows = order[np.append(True, np.diff(system[order]) != 0)]
    end = (
        "its first row that says failed, or else its last row"
        if "status" in plan
        else "its last row, which was taken as a failure"
    )
    plan.cells.notes.append(
        f"Each unit in {plan['system']} has the age in {plan['time']} of {end}."
    )
    upper = np.where(failed[rows], age[rows], np.inf)
    return Lives(age[rows], upper, np.ones(len(rows)), rows, unit=unit)


def from_renewals(plan: Plan, parts: Labels | None) -> tuple[Lives, Labels | None]:
    """Each row starts a new life of its system, or of its part. Also gives each life's part."""
    system = _systems(plan)
    part = parts.codes if parts else 0 * system
    age, start, end, unit = _clock(plan, system)
    failed = _failed(plan)
    # A row that names no part renews none. It only says how far the record goes.
    rows = np.flatnonzero(part >= 0)
    if parts:
        plan.cells.refuse(
            failed & (part < 0), plan["group"], "names no part, but the row is a failure. Fill it."
        )
    rows = rows[np.lexsort([~failed[rows], age[rows], part[rows], system[rows]])]
    opens = np.append(True, (np.diff(system[rows]) != 0) | (np.diff(part[rows]) != 0))
    before = np.where(opens, start[rows], np.roll(age[rows], 1))
    last = rows[np.roll(opens, -1)]
    unseen = _never_replaced(system, part)
    lower = np.concatenate([age[rows] - before, end[last] - age[last], (end - start)[unseen[0]]])
    lower = np.round(lower, 9)
    ended = np.append(failed[rows], np.zeros(len(lower) - len(rows), dtype=bool))
    origin = np.concatenate([rows, last, unseen[0]])
    codes = np.concatenate([part[rows], part[last], unseen[1]])
    kept = lower > 0
    if not kept.any():
        raise DataError("No system has two events, so there is no time between them. Add more.")
    _describe(plan, bool(parts), int((ended & (lower == 0)).sum()), bool(np.isnan(start).any()))
    upper = np.where(ended, lower, np.inf)
    lives = Lives(lower[kept], upper[kept], np.ones(kept.sum()), origin[kept], unit=unit)
    return lives, parts and parts._replace(codes=codes[kept])


def _describe(plan: Plan, by_part: bool, repeats: int, unstarted: bool) -> None:
    what = f"each part in {plan['group']} of " if by_part else ""
    whose = f"each system in {plan['system']}" if "system" in plan else "the system"
    clock = plan.get("time") or plan["failure_date"]
    plan.cells.notes.append(
        f"Lives are the times from one row to the next in {clock}, for {what}{whose}, which each "
        "row leaves as good as new. The time after the last row is a survivor's"
        + ("; that before the first is unknown." if unstarted else ".")
    )
    if repeats:
        plan.cells.notes.append(f"Left out: {counted(repeats, 'failure')} with no time before it.")


def _never_replaced(system: Ints, part: Ints) -> tuple[Ints, Ints]:
    """For each part that a system still has from new, a row of that system, and the part."""
    limits.require(
        int(system.max() + 1) * int(part.max() + 1),
        limits.DISTINCT_ROWS,
        "parts in all systems",
        f"Name a column of the kinds of part with {flag('group')}.",
    )
    replaced = np.zeros((system.max() + 1, part.max() + 1), dtype=bool)
    replaced[system[part >= 0], part[part >= 0]] = True
    of_system = np.zeros(len(replaced), dtype=np.int64)
    of_system[system] = np.arange(len(system))
    systems, parts = np.nonzero(~replaced)
    return of_system[systems], parts


def _clock(plan: Plan, system: Ints) -> tuple[Floats, Floats, Floats, str | None]:
    """Each row's time; when its system was new, or NaN; when its record ends; and their unit."""
    cells, as_of = plan.cells, plan.cells.options.as_of
    if "time" in plan:
        age, unit = _ages(plan)
        ends = np.zeros(system.max() + 1)
        np.maximum.at(ends, system, age)
        if as_of is not None:
            raise DataError(
                f"{flag('as_of')} cannot end a log of ages. Give each system a last row whose "
                "status says that it is still running."
            )
        return age, 0 * age, ends[system], unit
    if "failure_date" not in plan:
        raise DataError(
            "The times between renewals need the age or the date of each. "
            f"Name its column with {flag('time')} or {flag('failure_date')}."
        )
    columns = [plan[role] for role in ("failure_date", "start_date") if role in plan]
    (day, *started), order = cells.days(columns)
    start = started[0] if started else np.full(len(day), np.nan)
    cells.refuse(np.isnan(day) & np.isnan(start), columns[0], "is not a date. Fill it in.")
    cells.refuse(day < start, columns[0], "is before the start. Correct one of them.")
    latest = float(np.nanmax([day, start]))
    end = latest if as_of is None else day_of(as_of, order, in_years=False)
    cells.refuse(day >= np.floor(end) + 1, columns[0], f"is after {flag('as_of')}. Correct either.")
    if as_of is None:
        cells.notes.append(
            f"The log was taken to end on its last date; otherwise set {flag('as_of')}."
        )
    unit = cells.options.unit or "days"
    scale = 86400 / notation.seconds_in(unit, "dates")
    end = max(end, latest)
    return (
        np.where(np.isnan(day), end, day) * scale,
        start * scale,
        np.full(len(day), end * scale),
        unit,
    )


def _systems(plan: Plan) -> Ints:
    """Each row's system. An empty cell is the system of the row above, as in a report."""
    cells = plan.cells
    if "system" not in plan:
        return np.zeros(cells.frame.height, dtype=np.int64)
    column = plan["system"]
    filled = replace(cells, frame=cells.frame.with_columns(pl.col(column.key).forward_fill()))
    codes = labels_in(filled, column).codes
    merged = cells.frame[WEIGHT].to_numpy() > 1
    unnamed = (codes < 0) | (cells.frame[column.key].is_null().to_numpy() & merged.any())
    cells.refuse(unnamed, column, "names no unit. Fill it in.")
    return codes


def _ages(plan: Plan) -> tuple[Floats, str | None]:
    unit = notation.plain_ages(plan, ["time"])
    if "time" not in plan:
        raise DataError("The ages of a log must be single numbers, not ranges. Correct them.")
    plan.cells = plan.cells.with_mark([plan["time"]], [])
    return plan.cells.ages(plan["time"]), unit


def _failed(plan: Plan) -> Bools:
    if "status" in plan:
        return np.not_equal(states_of(plan.cells, plan["status"]), State.RUNNING)
    if "time" not in plan:
        return ~plan.cells.undated(plan["failure_date"])
    return np.ones(plan.cells.frame.height, dtype=bool)
