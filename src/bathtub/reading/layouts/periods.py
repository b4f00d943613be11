"""Layouts in which a row is a period or an inspection, with the number of failures."""

import numpy as np
import polars as pl

from bathtub.errors import DataError
from bathtub.messages.options import ambiguous, flag, option
from bathtub.numerics.arrays import Bools, Floats, Ints
from bathtub.reading.columns.plan import Plan
from bathtub.reading.language.headings import STILL_THERE
from bathtub.reading.language.names import Column
from bathtub.reading.language.words import UNITS
from bathtub.reading.layouts.classes import without_gaps
from bathtub.reading.layouts.lives import Lives, stacked
from bathtub.reading.layouts.units import bounds_of
from bathtub.reading.rows.cells import Cells
from bathtub.reading.rows.merging import SAMPLE_ROWS


def from_periods(cells: Cells, plan: Plan, groups: Ints | None) -> Lives:
    """Failures counted by period, with any units taken out or left at the end."""
    layout = cells.options.layout
    if layout == "inspections" or ("inspected" in plan and not layout):
        return _inspected_once(cells, plan)
    groups = np.zeros(cells.frame.height, dtype=np.int64) if groups is None else groups
    lower, upper = _periods(cells, plan, groups)
    end = np.where(np.isinf(upper), lower, upper)
    history = _History(end + np.isinf(upper), groups)
    failed = _failures(cells, plan, history, end)
    leaving = _leaving(cells, plan, failed, history)
    lives = stacked((lower, upper, failed), (end, np.inf, leaving))
    # A last period without failures still says how long the survivors have run.
    return lives._replace(last_age=float(end.max()))


class _History:
    """Each group's rows in order of age."""

    def __init__(self, age: Floats, groups: Ints) -> None:
        self._order = np.lexsort([age, groups])
        self._opens = np.append(True, np.diff(groups[self._order]) != 0)

    def previous(self, values: Floats, at_start: float) -> Floats:
        return self._shifted(values, 1, self._opens, at_start)

    def following(self, values: Floats, at_end: float) -> Floats:
        return self._shifted(values, -1, np.roll(self._opens, -1), at_end)

    def _shifted(self, values: Floats, step: int, edge: Bools, fill: float) -> Floats:
        result = np.empty(len(values))
        result[self._order] = np.where(edge, fill, np.roll(values[self._order], step))
        return result


def _failures(cells: Cells, plan: Plan, history: _History, end: Floats) -> Floats:
    if not plan.has_any("failures", "cumulative"):
        return _fall_in(cells, plan["remaining"], history, end)
    column = plan.get("failures") or plan["cumulative"]
    failed = cells.counts(column, blank=0.0)
    if "failures" not in plan:
        failed = failed - history.previous(failed, 0.0)
        cells.refuse(failed < 0, column, "is less than the total before it. Correct it.")
    empty = "; an empty cell is none" if cells.blank(column).any() else ""
    so_far = "" if "failures" in plan else " so far"
    cells.notes.append(f"Numbers of failures{so_far} from {column}{empty}.")
    return failed


def _fall_in(cells: Cells, column: Column, history: _History, end: Floats) -> Floats:
    """The failures of a life table that gives only the units left."""
    left = cells.counts(column)
    before = history.previous(left, cells.options.units or np.nan)
    cells.refuse(
        np.isnan(before) & (end > 0),
        column,
        f"is what was left at the first age. Give the number at age 0 with {flag('units')}.",
    )
    fall = np.nan_to_num(before - left)
    cells.refuse(fall < 0, column, "is more than there were before. Correct it.")
    cells.notes.append(f"Every fall in {column} was counted as failures.")
    return fall


def _periods(cells: Cells, plan: Plan, groups: Ints) -> tuple[Floats, Floats]:
    if "lower" in plan and "upper" in plan:
        lower, upper = bounds_of(cells, plan)
        return without_gaps(cells, np.nan_to_num(lower), upper, sure=True)
    column = plan.get("time") or plan.get("upper") or plan.get("lower")
    if column is None:
        if cells.weight.sum() > SAMPLE_ROWS or groups.any():
            raise DataError(
                f"The periods are not numbered. Add a column, and name it with {flag('time')}."
            )
        cells.notes.append("Each row is one period, the first from age 0 to 1.")
        ends = np.arange(1.0, cells.frame.height + 1)
        return ends - 1, ends
    age = cells.ages(column)
    before, after = _neighbours(age, groups)
    gaps = (age - before)[~np.isnan(before)]
    step = float(gaps.min()) if len(gaps) else float(age.max())
    if "lower" in plan:
        cells.notes.append(f"Each period runs from its age in {column} to the next.")
        return age, np.where(
            np.isnan(after), age + np.nan_to_num(age - before, nan=step or 1), after
        )
    layout = cells.options.layout
    # Any two ages are evenly spaced, so then the first must be a step from 0 too.
    spaced = len(gaps) > 1 or (len(gaps) == 1 and age.min() in (0, step))
    regular = spaced and bool(np.allclose(gaps, step, rtol=1e-6, atol=0))
    numbered = (
        "time" in plan
        and column.numbers_periods
        and not (age % 1).any()
        and (step == 1 or not regular)
        and bool(column.words & UNITS.keys() or step == 1)
    )
    if layout == "times":
        cells.notes.append(f"Ages from {column}.")
        return age, age
    tally = plan.get("failures") or plan.get("cumulative")
    if "time" in plan and tally and not (layout or regular or numbered or column.kind == "period"):
        raise ambiguous(
            f"The ages in {column} are unevenly spaced, with a number of failures beside each.",
            ("the units failed at those ages", option(layout="times")),
            ("they failed since the age before, as found by inspection", option(layout="periods")),
        )
    if "time" in plan and tally and cells.counts(tally, blank=0.0)[age == 0].any():
        raise ambiguous(
            f"The periods in {column} begin with 0, and that one has failures.",
            ("each age is the start of its period", option(lower=column.reference)),
            ("it is the end, and those units were dead on arrival", option(upper=column.reference)),
        )
    how = (
        "number n is from age n - 1 to n"
        if numbered
        else "each runs from the age before, or from 0"
    )
    cells.notes.append(
        f"Periods from {column}: {how}. For exact ages, set {option(layout='times')}."
    )
    return np.maximum(age - 1, 0) if numbered else np.nan_to_num(before), age


def _neighbours(age: Floats, groups: Ints) -> tuple[Floats, Floats]:
    """The next smaller and larger age in each row's group, or NaN."""
    rows = pl.DataFrame({"group": groups, "age": age})
    shifted = {
        "before": pl.col("age").shift(1).over("group"),
        "after": pl.col("age").shift(-1).over("group"),
    }
    edges = rows.unique().sort("group", "age").with_columns(**shifted)
    joined = rows.join(edges, on=["group", "age"], how="left", maintain_order="left")
    return joined["before"].to_numpy(), joined["after"].to_numpy()


def _leaving(cells: Cells, plan: Plan, failed: Floats, history: _History) -> Floats:
    """The units last seen running at the end of each period."""
    taken = cells.counts(plan["suspensions"], blank=0.0) if "suspensions" in plan else 0 * failed
    role = next((r for r in ("at_risk", "remaining", "count") if r in plan), None)
    if role is None and "suspensions" in plan:
        column = plan["suspensions"]
        lost = history.previous(taken, np.nan) - failed - taken
        lost = lost[~np.isnan(lost)]
        told = "suspensions" in cells.options.columns
        if told or not (column.words & STILL_THERE and len(lost) and (lost >= 0).all()):
            cells.notes.append(f"Numbers last seen running at each period's end from {column}.")
            return taken
        if lost.any():
            raise ambiguous(
                f"The numbers in {column} can be units taken out, or all units left.",
                ("they were taken out in that period", option(suspensions=column.reference)),
                ("they are all that were left", "rename the column to 'remaining'"),
            )
        plan.rename("suspensions", role := "remaining")
        taken = 0 * failed
    if role is None:
        return taken
    column = plan[role]
    if role == "count":
        counts = cells.counts(column)
        if "suspensions" in plan and (counts == failed + taken).all():
            cells.notes.append(f"Numbers last seen running from {plan['suspensions']}.")
            return taken
        lost = history.previous(counts, np.nan) - failed - taken - counts
        if len(counts) > 2 and not np.nan_to_num(lost).any():
            role = "remaining"
    exposed = cells.counts(column) + (failed + taken if role == "remaining" else 0)
    leaving = exposed - failed - history.following(exposed, 0.0)
    unexplained = (leaving - taken)[history.following(exposed, -1.0) >= 0]
    if role == "count" and unexplained.any():
        raise ambiguous(
            f"It is not clear what {column} counts, beside the failures.",
            ("it is the units running when the period began", option(at_risk=column.reference)),
            ("each row's units were inspected once, at that age", option(layout="inspections")),
            (
                f"it is something else (give the units in all with {flag('units')})",
                option(ignore=column.reference),
            ),
        )
    cells.refuse(
        leaving < 0, column, "is too few for the failures and the units that follow. Correct it."
    )
    when = "left after" if role == "remaining" else "at risk in"
    cells.notes.append(
        f"Numbers {when} each period from {column}; those that leave unfailed are survivors."
    )
    return leaving


def _inspected_once(cells: Cells, plan: Plan) -> Lives:
    """Each unit was looked at once, and found either failed or sound."""
    total = plan.get("inspected") or plan.get("count")
    if "time" not in plan or "failures" not in plan or not (total or "suspensions" in plan):
        raise DataError(
            f"Inspections need the age, the number inspected and the number found failed. "
            f"Name them with {flag('time')}, {flag('count')} and {flag('failures')}."
        )
    age, failed = cells.ages(plan["time"]), cells.counts(plan["failures"], blank=0.0)
    sound = cells.counts(total) - failed if total else cells.counts(plan["suspensions"], blank=0.0)
    cells.refuse(sound < 0, plan["failures"], "is more than the number inspected. Correct it.")
    cells.notes.append(
        f"Each row's units were inspected once, at the age in {plan['time']}: those in "
        f"{plan['failures']} had failed by then, and the others had not."
    )
    return stacked((0 * age, age, failed), (age, np.inf, sound))
