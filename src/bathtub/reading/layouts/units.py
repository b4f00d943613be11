"""Layouts in which a row is a unit, or several alike: ages, bounds, and lists side by side."""

import numpy as np

from bathtub.errors import DataError
from bathtub.messages.options import ambiguous, flag, option
from bathtub.numerics.arrays import Bools, Floats
from bathtub.reading.columns.plan import Plan
from bathtub.reading.columns.status import State, States, states_of
from bathtub.reading.layouts.classes import without_gaps
from bathtub.reading.layouts.lives import Lives, stacked
from bathtub.reading.rows.cells import Cells


def units_per_row(cells: Cells, plan: Plan, role: str = "count") -> Floats:
    if role not in plan:
        return cells.weight
    cells.notes.append(f"Counts from {plan[role]}.")
    return cells.counts(plan[role])


def from_times(cells: Cells, plan: Plan) -> Lives:
    """One age for each row, with or without a status."""
    age = cells.ages(plan["time"])
    cells.notes.append(f"Ages from {plan['time']}.")
    states = _states(cells, plan)
    if states is None:
        running = cells.options.of_survivors
        if not running:
            cells.notes.append("There is no status column, so each row is a failure.")
        upper = np.full(len(age), np.inf) if running else age
        return Lives(age, upper, units_per_row(cells, plan))
    lower = age
    if states.max() > State.RUNNING:
        cells.refuse(
            states == State.FAILED_BETWEEN,
            plan["status"],
            f"needs two ages. Name their columns with {flag('lower')} and {flag('upper')}.",
        )
        lower = np.where(states == State.FAILED_BEFORE, 0.0, age)
    return Lives(lower, np.where(states == State.RUNNING, np.inf, age), units_per_row(cells, plan))


def _states(cells: Cells, plan: Plan) -> States | None:
    if "status" in plan:
        return states_of(cells, plan["status"])
    if "failure_date" not in plan:
        return None
    column = plan["failure_date"]
    # Only whether there is a date matters here, so day and month need not be told apart.
    undated = cells.undated(column)
    dated = cells.text(column).str.contains(r"\d.*\d").fill_null(False).to_numpy()
    cells.refuse(
        ~(dated | undated), column, "is not a date. Empty it if the unit is still running."
    )
    cells.notes.append(f"Status from {column}: a date is failed; empty is still running.")
    return undated.astype(np.int8)


def bounds_of(cells: Cells, plan: Plan) -> tuple[Floats, Floats]:
    """Lower and upper ages, with NaN for an empty lower one and infinity for an open upper one."""
    low, high = plan["lower"], plan["upper"]
    lower, upper = cells.numbers(low, blank=np.nan), cells.numbers(high, blank=np.inf)
    # WeibullR writes an open end as -1.
    upper = np.where(upper == -1, np.inf, upper)
    lower = np.where(lower == -np.inf, np.nan, lower)
    cells.refuse((lower < 0) | np.isinf(lower), low, "is not a possible age. Give zero or more.")
    cells.refuse(upper < 0, high, "is not a possible age. Leave it empty for a unit still running.")
    cells.refuse(
        np.isnan(lower) & np.isinf(upper), low, "leaves the row without any age. Fill it in."
    )
    cells.refuse(
        upper < lower,
        high,
        lambda at: f"is below the lower bound, {lower[at]:g}. Swap or correct them.",
    )
    where = f"{low}" if low.index == high.index else f"{low} to {high}"
    open_end = " (no end: still running)" if np.isinf(upper).any() else ""
    cells.notes.append(f"Ages from {where}{open_end}.")
    return lower, upper


def from_bounds(cells: Cells, plan: Plan) -> Lives:
    """Each row's failure lies between two ages."""
    lower, upper = bounds_of(cells, plan)
    in_one_cell = plan["lower"].index == plan["upper"].index
    lower, upper = without_gaps(cells, lower, upper, sure=in_one_cell)
    if "status" in plan:
        states = states_of(cells, plan["status"])
        running = states == State.RUNNING
        # Some tools give an exact failure a single age, on either side.
        alone = (states == State.FAILED) & np.isinf(upper)
        if in_one_cell:
            cells.refuse(
                alone, plan["status"], "contradicts the open-ended age. Correct one of them."
            )
        unsure = (states == State.FAILED) & np.isnan(lower)
        if unsure.any() and plan["upper"].kind == "time":
            lower = np.where(unsure, upper, lower)
        upper = np.where(alone, lower, upper)
        cells.refuse(
            ~running & np.isinf(upper), plan["upper"], "must be an age, as the unit failed."
        )
        lower = np.where(running & np.isfinite(upper), upper, lower)
        lower = np.where((states == State.FAILED_BEFORE) & (lower == upper), 0.0, lower)
        upper = np.where(running, np.inf, upper)
    return Lives(np.nan_to_num(lower), upper, units_per_row(cells, plan))


def from_lists(cells: Cells, plan: Plan) -> Lives:
    """Failure ages in one column and survivors' ages in another, of any lengths."""
    parts = []
    for role, meaning in (("failures", "at failure"), ("suspensions", "of units still running")):
        if role in plan:
            ages = cells.ages(plan[role], blank=np.nan if len(cells.columns) > 1 else None)
            listed = ~np.isnan(ages)
            cells.notes.append(f"Ages {meaning} from {plan[role]}.")
            units = cells.weight
            if tally := plan.get(f"{role}_count") or plan.get("count"):
                cells.refuse(
                    listed & cells.blank(tally), tally, "is not a number of units. Fill it in."
                )
                units = cells.counts(tally, blank=0.0)
                cells.notes.append(f"Their numbers from {tally}.")
            failed = role == "failures" and not cells.options.of_survivors
            parts.append((ages, ages if failed else np.inf, units * listed))
    first = plan.get("failures") or plan["suspensions"]
    unlisted = np.all([np.isnan(ages) for ages, _, _ in parts], axis=0)
    cells.refuse(unlisted, first, "leaves the row without an age. Fill it in or remove the row.")
    if len(parts) == 2:
        _refuse_two_ages_of_one_unit(cells, plan, ~np.isnan(parts[0][0] + parts[1][0]))
    elif "failures" in plan:
        _refuse_possible_counts(cells, plan, parts[0][0])
    return stacked(*parts)


def _refuse_two_ages_of_one_unit(cells: Cells, plan: Plan, both: Bools) -> None:
    named = [p for p in plan.of_kind("identity") if not p.is_row_number]
    if (named and "suspensions" not in cells.options.columns) or "count" in plan:
        cells.refuse(
            both,
            plan["suspensions"],
            "is a second age in a row that has one at failure. Keep the one that applies.",
        )


def _refuse_possible_counts(cells: Cells, plan: Plan, ages: Floats) -> None:
    options = cells.options
    if options.layout or options.of_survivors or plan["failures"].unit or (ages % 1).any():
        return
    if (ages == 0).sum() > 1 or (options.units and ages.sum() <= options.units):
        raise ambiguous(
            f"The numbers in {plan['failures']} can be ages or counts.",
            ("each is the age of one failure", option(layout="failures")),
            ("each is the number of failures in a period", option(layout="periods")),
        )


def lone_bound(plan: Plan) -> DataError:
    have, lack = ("lower", "upper") if "lower" in plan else ("upper", "lower")
    return ambiguous(
        f"There is one bound, in {plan[have]}, but not the other.",
        ("another column has it", f"name that with {flag(lack)}"),
        ("these are the ages themselves", option(time=plan[have].reference)),
    )
