"""Ages worked out from the dates of entering service and of failure."""

import datetime as dt
import re

import numpy as np

from bathtub.data.history import Calendar, History
from bathtub.errors import DataError
from bathtub.messages.numbers import counted
from bathtub.messages.options import ambiguous, flag, option
from bathtub.messages.text import shown
from bathtub.numerics.arrays import Bools, Floats
from bathtub.reading.columns.plan import Plan
from bathtub.reading.columns.status import State, states_of
from bathtub.reading.language import dates
from bathtub.reading.layouts.lives import Lives
from bathtub.reading.layouts.notation import seconds_in
from bathtub.reading.layouts.units import units_per_row
from bathtub.reading.rows.cells import Cells


def from_dates(cells: Cells, plan: Plan) -> Lives:
    roles = [r for r in ("start_date", "failure_date", "end_date", "entry") if r in plan]
    if "entry" in plan and not plan.profile("entry").is_dated:
        raise DataError(
            f"The ages come from dates, so {plan['entry']} must hold the date when observation "
            f"began. Correct it, or set {option(ignore=plan['entry'].reference)}."
        )
    in_years = plan.profile("start_date").holds_years
    columns, order = (
        (_years(cells, plan, roles), None)
        if in_years
        else cells.days([plan[role] for role in roles])
    )
    days = dict(zip(roles, columns, strict=True))
    start = days["start_date"]
    cells.refuse(
        np.isnan(start),
        plan["start_date"],
        "is not a date of entering service. Fill it in or remove the row.",
    )
    for role in set(roles) & {"failure_date", "end_date"}:
        cells.refuse(
            days[role] < start,
            plan[role],
            lambda at: f"is before the start, {dates.date_of(start[at])}. Correct one of them.",
        )

    absent = np.full(len(start), np.nan)
    failure, seen = days.get("failure_date", absent), days.get("end_date", absent)
    unit = cells.options.unit or ("years" if in_years else "days")
    until = " or ".join(str(plan[role]) for role in ("failure_date", "end_date") if role in plan)
    cells.notes.append(
        f"Ages in {unit} from the dates in {plan['start_date']}{until and ' to '}{until}."
    )
    failed = _failed(cells, plan, failure, seen)
    end = np.where(np.isnan(failure), seen, failure)
    entered = np.fmax(days.get("entry", start), start)
    units, origin = units_per_row(cells, plan), None
    if cells.options.as_of is not None:
        now = day_of(cells.options.as_of, order, in_years)
        if np.isnan(end).any():
            cells.notes.append(f"Units with no end date have run until {dates.date_of(now)}.")
        # A date without a time takes in the whole of that day.
        later, unknown = end >= np.floor(now) + 1, entered >= np.floor(now) + 1
        if later.any() or unknown.any():
            _note_cut(cells, now, entered, units * unknown, units * (failed & later))
            origin, failed = np.flatnonzero(~unknown), failed & ~later
        end = np.where(np.isnan(end) | later, np.maximum(now, entered), end)
    elif np.isnan(end).any():
        latest = dates.date_of(float(np.nanmax([start, end])))
        raise DataError(
            f"There is no end date in {counted(int(cells.weight[np.isnan(end)].sum()), 'row')}, "
            "so ages depend on when the data were taken. Give that date with "
            f"{flag('as_of')}. The latest date in the file would be {option(as_of=str(latest))}."
        )
    else:
        now = float(end.max())

    per_day = 86400 / seconds_in(unit, "dates")
    kept = slice(None) if origin is None else origin
    times = [start, entered, end, np.where(failed, end, np.inf)]
    history = _history([each[kept] for each in times], units[kept], now, per_day, in_years)
    if history.n_withdrawn:
        cells.notes.append(
            f"Of those that did not fail, {history.n_withdrawn:,} ended before "
            f"{dates.date_of(now)} and count as withdrawn."
        )
    age = _elapsed(start, end)[kept] * per_day
    entry = _elapsed(start, entered) * per_day if "entry" in days else None
    upper = np.where(failed[kept], age, np.inf)
    return Lives(age, upper, units[kept], origin, entry, unit, history=history)


def _note_cut(cells: Cells, now: float, entered: Floats, unknown: Floats, later: Floats) -> None:
    if entered.min() >= np.floor(now) + 1:
        raise DataError(
            f"{flag('as_of')} is {dates.date_of(now)}, before the first record, of "
            f"{dates.date_of(entered.min())}. Give a later date."
        )
    cells.notes.append(
        f"The records were cut at {dates.date_of(now)}, which leaves out "
        f"{counted(int(later.sum()), 'later failure')} and "
        f"{counted(int(unknown.sum()), 'later unit')}."
    )


def _history(
    times: list[Floats], units: Floats, now: float, per_day: float, in_years: bool
) -> History:
    calendar = Calendar("days", per_day)
    if in_years:
        calendar = Calendar("years", 365.25 * per_day, step=1.0)
        times, now = [np.round((each - 1) / 365.25) for each in times], round((now - 1) / 365.25)
    start, entered, lower, upper = times
    return History(start, entered, lower, upper, units.astype(np.int64), now, calendar)


def _years(cells: Cells, plan: Plan, roles: list[str]) -> list[Floats]:
    return [_day_of_year(cells.numbers(plan[role], blank=np.nan)) for role in roles]


def _day_of_year(year: Floats) -> Floats:
    """A day early in the year, such that years are all of one length."""
    return (year - 1970) * 365.25 + 1


def _elapsed(start: Floats, end: Floats) -> Floats:
    """Days, to the millisecond, so that equal spans are equal whenever they began."""
    return np.round((end - start) * 86_400_000) / 86_400_000


def _failed(cells: Cells, plan: Plan, failure: Floats, seen: Floats) -> Bools:
    dated = ~np.isnan(failure)
    if "status" in plan:
        states = states_of(cells, plan["status"])
        cells.refuse(
            states > State.RUNNING, plan["status"], "cannot go with dates. Give ages as bounds."
        )
        failed: Bools = states == State.FAILED
        cells.refuse(
            failed & ~dated & np.isnan(seen),
            plan["status"],
            "says failed, but the row has no date of failure. Fill it in.",
        )
        if "failure_date" in plan and ("end_date" in plan or not dated.all()):
            cells.refuse(
                ~failed & dated,
                plan["status"],
                "says still running, but the row has a date of failure. Correct one of them.",
            )
        return failed
    if "failure_date" in plan:
        cells.notes.append(
            f"Status from {plan['failure_date']}: a date is failed; empty is still running."
        )
        return dated
    if cells.options.of_survivors:
        return dated
    if "end_date" not in plan:
        raise DataError(
            f"There are dates of entering service in {plan['start_date']}, but no dates of failure "
            f"and no ages. Name them with {flag('failure_date')} or {flag('time')}."
        )
    column = plan["end_date"]
    if cells.options.layout == "failures":
        cells.refuse(np.isnan(seen), column, "is not a date of failure. Fill it in.")
        return ~dated
    raise ambiguous(
        f"Nothing says whether the units failed on the dates in {column}.",
        ("they did", option(failure_date=column.reference)),
        ("only some did", f"add a status column, or name it with {flag('status')}"),
    )


def day_of(as_of: object, order: str | None, in_years: bool) -> float:
    """The `as_of` option as days since 1970."""
    text = as_of.isoformat() if isinstance(as_of, dt.date) else str(as_of)
    if in_years and (year := re.search(r"(19|20)\d\d", text)):
        return float(_day_of_year(np.array(float(year[0]))))
    parts = dates.parts_of(text, serials=len(text) == 8)
    if parts is None:
        raise DataError(
            f"{flag('as_of')} is {shown(text)}, which is not a date. Write it as 2024-01-31."
        )
    if order is None or order not in parts.readings:
        order = dates.settle_order([(text, parts)])
    return dates.day_number(parts, order) or 0.0
