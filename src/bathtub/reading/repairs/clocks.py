"""The age of each row of a repair log, and where its system's record starts and ends."""

from typing import Literal, NamedTuple

import numpy as np

from bathtub.data.arguments import check_not_negative
from bathtub.data.repair_rows import accumulated, assumed_end_note
from bathtub.data.risk import SAME_AGE
from bathtub.data.rows import Labels
from bathtub.errors import DataError
from bathtub.messages.options import ambiguous, flag, option
from bathtub.messages.text import shown
from bathtub.numerics.arrays import Bools, Floats
from bathtub.reading.columns.plan import Plan
from bathtub.reading.language import dates
from bathtub.reading.layouts.dated import day_of
from bathtub.reading.layouts.notation import seconds_in

# So many failures missing before the log's first date are no accident.
_MISSING_FAILURES = 10.0


class Clock(NamedTuple):
    """Each has a value for each row."""

    age: Floats
    start: Floats
    end: Floats
    is_dated: Bools
    assumed_end: Literal["last_row", "end_of_log"] | None
    assumed_start: bool = False


def _greatest(system: Labels, values: Floats) -> Floats:
    """For each row, the greatest value of its system; NaN if it has none."""
    own = np.full(len(system.names), np.nan)
    np.fmax.at(own, system.codes, values)
    return own[system.codes]


def of_each(plan: Plan, role: str, system: Labels, values: Floats, problem: str = "") -> Floats:
    """For each row, the one value that its system's rows give. Some may leave it empty."""
    own = _greatest(system, values)
    problem = problem or "differs from the system's other rows. Give each system one value."
    remedy = f" To leave the column out, set {option(ignore=plan.reference(plan[role]))}."
    plan.cells.refuse(values < own, plan[role], problem + remedy)
    return own


def _own_ends(system: Labels, age: Floats, closes: Bools) -> Floats:
    """A row that is no failure ends the record, unless the system goes on after it."""
    return _greatest(system, np.where(closes & (age == _greatest(system, age)), age, np.nan))


def from_ages(plan: Plan, system: Labels, closes: Bools, layout: str, log_start: object) -> Clock:
    cells, column = plan.cells, plan["time"]
    age = cells.ages(column)
    if layout == "repairs":
        _require_running_total(plan, system, age, closes)
    if layout == "repair_gaps":
        age = accumulated(system.codes, age)
        cells.notes.append(f"Times between failures from {column}, in the order of the rows.")
    else:
        cells.notes.append(f"Cumulative ages from {column}.")

    start = np.full(len(age), 0.0 if log_start is None else _age_of("log_start", log_start))
    if "entry" in plan:
        start = np.fmax(start, _entries(plan, system, age))
        cells.notes.append(f"Start of observation from {plan['entry']}.")
    cells.refuse(age < start, column, "is before the start of the record. Correct one of them.")
    end = _own_ends(system, age, closes)
    if "end" in plan:
        end = np.fmax(end, of_each(plan, "end", system, cells.ages(plan["end"], blank=np.nan)))
        cells.notes.append(f"End of observation from {plan['end']}.")
    if cells.options.as_of is not None:
        as_of = _age_of("as_of", cells.options.as_of)
        cells.notes.append(f"Records with no end of their own run to age {as_of:g}.")
        end = np.where(np.isnan(end), as_of, end)
    late = age > end * (1 + SAME_AGE)
    cells.refuse(late, column, "is past the end of the record. Correct one of them.")
    if open_ended := len(np.unique(system.codes[np.isnan(end)])):
        cells.notes.append(assumed_end_note(open_ended, len(system.names)))
    end = np.fmax(end, _greatest(system, age))
    return Clock(age, start, end, age >= 0, "last_row" if open_ended else None)


def _age_of(name: str, value: object) -> float:
    try:
        return check_not_negative(flag(name), float(str(value)))
    except ValueError:
        raise DataError(
            f"{flag(name)} is {shown(value)}, but this log has ages, not dates. Give an age."
        ) from None


def _require_running_total(plan: Plan, system: Labels, age: Floats, closes: Bools) -> None:
    """Cumulative ages come in order, or at least end each record at its greatest."""
    order = np.argsort(system.codes, kind="stable")
    steps = np.diff(age[order])[np.diff(system.codes[order]) == 0]
    if min((steps > 0).sum(), (steps < 0).sum()) <= 0.05 * len(steps):
        return
    closed = ~np.isnan(_own_ends(system, age, closes))
    if len(system.names) > 2 and closed.mean() > 0.9:
        return
    several = [("the rows are of several systems", f"name their column with {flag('system')}")]
    raise ambiguous(
        f"The times in {plan['time']} do not rise from row to row within a system.",
        ("they are times between failures", option(layout="repair_gaps")),
        ("they are cumulative ages, in no order", option(layout="repair_ages")),
        *several * ("system" not in plan),
    )


def _entries(plan: Plan, system: Labels, age: Floats) -> Floats:
    """One for each system; or one for each row, which then begins where the last one stopped."""
    entry = plan.cells.ages(plan["entry"], blank=np.nan)
    first = -_greatest(system, -entry)
    order = np.lexsort([entry, age, system.codes])
    before = np.empty(len(age))
    before[order] = np.roll(age[order], 1)
    plan.cells.refuse(
        (entry > first) & ~np.isclose(entry, before),
        plan["entry"],
        "leaves a break in the system's record. Give each stretch its own system name.",
    )
    return first


def from_dates(
    plan: Plan, system: Labels, failed: Bools, closes: Bools, log_start: object
) -> Clock:
    cells, column, as_of = plan.cells, plan["failure_date"], plan.cells.options.as_of
    roles = [role for role in ("start_date", "entry", "end_date") if role in plan]
    (day, *others), order = cells.days([column, *(plan[role] for role in roles)])
    own = {role: of_each(plan, role, system, x) for role, x in zip(roles, others, strict=True)}
    dated, none = ~np.isnan(day), np.full(len(day), np.nan)
    # A lone row with no date lists a system that has not failed.
    alone = np.bincount(system.codes)[system.codes] == 1
    missing = ~dated & failed & (~alone | ("status" in plan))
    cells.refuse(missing, column, "is not a date. Fill it in or remove the row.")
    if not dated.any():
        raise DataError(f"There are no dates in {column}. Name another: {flag('failure_date')}.")
    first, last = float(day[dated].min()), float(np.nanmax([day, *others]))
    unit = cells.options.unit or "days"

    end = np.fmax(own.get("end_date", none), _own_ends(system, day, closes))
    assumed = as_of is None and bool(np.isnan(end).any())
    if as_of is not None:
        until = day_of(as_of, order, False)
        cells.refuse(
            day >= np.floor(until) + 1, column, f"is after {flag('as_of')}. Correct either."
        )
        last = max(until, float(day[dated].max()))
    if np.isnan(end).any():
        why = f", the last date in the log; otherwise set {flag('as_of')}" * assumed
        cells.notes.append(
            f"Records with no end were taken to run until {dates.date_of(last)}{why}."
        )
    end = np.where(np.isnan(end), last, end)
    cells.refuse(day >= np.floor(end) + 1, column, "is past the record's end. Correct either.")
    end = np.fmax(end, _greatest(system, day))

    opened = np.nan if log_start is None else _day("log_start", log_start, order)
    begin = np.fmax(own.get("entry", none), opened)
    if "start_date" in plan:
        new = own["start_date"]
        cells.refuse(np.isnan(new), plan["start_date"], "is not a date. Fill it in.")
        cells.notes.append(f"Ages in {unit} from the dates in {plan['start_date']} to {column}.")
        if np.isnan(begin).all():
            begin = _opening(plan, system, day - new, first - new, end - new) + first + 0 * new
    else:
        origin = float(np.nanmin([first, *np.unique(begin)]))
        new = np.full(len(day), origin)
        cells.notes.append(
            f"Failures by their dates in {column}. Ages are {unit} since {dates.date_of(origin)}"
            + ", the first date, from which all were taken to run" * bool(np.isnan(begin).all())
            + "."
        )
    begin = np.fmax(begin, new)
    cells.refuse(day < begin, column, "is before the start of the record. Correct one of them.")

    def age(days: Floats) -> Floats:
        """To the millisecond, so that equal spans are equal whenever they began."""
        return np.round((days - new) * 86_400_000) / (1000 * seconds_in(unit, "dates"))

    end = np.maximum(end, begin)
    return Clock(
        age(np.where(dated, day, end)),
        age(begin),
        age(end),
        dated,
        "end_of_log" if assumed else None,
        "start_date" not in plan,
    )


def _day(name: str, value: object, order: str | None) -> float:
    try:
        return day_of(value, order, False)
    except DataError:
        raise DataError(f"{flag(name)} is {shown(value)}. Give a date, as 2024-01-31.") from None


def _opening(plan: Plan, system: Labels, age: Floats, at_first_date: Floats, end: Floats) -> float:
    """0 if the log plainly begins on its first date, long after some systems did; else NaN.

    Then they show no failure at ages at which the later systems had many.
    """
    rows = np.unique(system.codes, return_index=True)[1]
    ages, older = age[age > 0], np.sort(at_first_date[rows])
    unlogged = len(older) - older.searchsorted(ages, side="right")
    logged = np.maximum(len(rows) - np.sort(end[rows]).searchsorted(ages) - unlogged, 1)
    if (unlogged / logged).sum() < _MISSING_FAILURES:
        plan.cells.notes.append(
            "The log was taken to hold every failure since then; if it was begun later, set "
            f"{flag('log_start')}."
        )
        return np.nan
    plan.cells.notes.append(
        "The older systems have no failures before the log's first date, so it was taken to begin "
        f"then; otherwise set {flag('log_start')}."
    )
    return 0.0
