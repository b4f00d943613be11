"""From one source to its life data."""

import numpy as np

from bathtub.data import LifeData
from bathtub.data.life_data import with_notes
from bathtub.data.rows import Labels
from bathtub.errors import DataError
from bathtub.messages.options import flag, option
from bathtub.messages.text import joined, shown
from bathtub.numerics.arrays import Bools, Floats
from bathtub.reading.columns.labels import causes_in, groups_in
from bathtub.reading.columns.outcomes import TALLY_ROLES
from bathtub.reading.columns.plan import Plan
from bathtub.reading.columns.profiles import needed_keys
from bathtub.reading.columns.roles import planned
from bathtub.reading.formats.sources import table_from
from bathtub.reading.language.names import Column
from bathtub.reading.language.words import same_unit
from bathtub.reading.layouts import dated, nevada, notation, periods, units
from bathtub.reading.layouts.lives import Lives
from bathtub.reading.options import Options
from bathtub.reading.rows.cells import Cells
from bathtub.reading.rows.merging import gathered
from bathtub.reading.rows.row_filter import filtered
from bathtub.reading.rows.totals import without_unlabelled_total
from bathtub.reading.survivors import refuse_survivors_in_remarks, with_unlisted

_AGES = ("time", "lower", "upper")
_COUNTS = (
    *("count", "failures", "suspensions", "cumulative", "at_risk", "remaining", "inspected"),
    *("failures_count", "suspensions_count"),
)


def life_data(source: object, options: Options) -> LifeData:
    """The data, with notes on how they were read."""
    cells = _cells(source, options)
    housekeeping = list(cells.notes)
    cells.notes.clear()
    if returns := nevada.periods_of(cells):
        plan = Plan(cells)
        if "group" not in plan:
            plan.give_only("group", plan.of_kind("group"), "the group")
        lives = nevada.from_chart(plan, returns)
        groups = groups_in(cells, plan["group"]) if "group" in plan else None
    else:
        plan = planned(cells)
        groups = groups_in(cells, plan["group"]) if "group" in plan else None
        group_notes = [cells.notes.pop()] if groups else []
        lives = _by_layout(plan, groups)
        cells.notes.extend(group_notes)
    data = _assembled(plan, lives, groups)
    if not data.n_survivors:
        refuse_survivors_in_remarks(cells.form.remarks, data.n_units, options)
    if ignored := [p.column for p in plan.unused if p.examples or p.column.name]:
        names = (shown(c.name) if c.name else f"column {c.index + 1}" for c in ignored)
        housekeeping.append(f"Columns not used: {joined(names, most=12)}.")
    return with_notes(data, [*dict.fromkeys(cells.notes), *housekeeping])


def _cells(source: object, options: Options) -> Cells:
    with table_from(source, options) as table:
        if not table.columns:
            raise DataError("There are no columns. Give a table with one row for each unit.")
        sample, frame = gathered(
            filtered(table, options), lambda first: needed_keys(table.columns, first, options)
        )
    if sample.is_empty():
        names = joined(shown(column.name) for column in table.columns if column.name)
        raise DataError(
            f"There are no rows of data{names and ' under '}{names}. Add them, or if that is "
            f"data and not a header set {option(header=0)}."
        )
    return without_unlabelled_total(Cells(table.columns, frame, sample, table.form, options))


def _by_layout(plan: Plan, groups: Labels | None) -> Lives:
    if "start_date" in plan and not plan.has_any(*_AGES):
        return dated.from_dates(plan.cells.with_mark([], [plan.get("count")]), plan)
    if _counts_are_by_period(plan):
        plan.rename("count", "failures")
    tallied = plan.has_any(*TALLY_ROLES)
    listed = not plan.has_any(*_AGES) and not _is_bare_tally(plan)
    if plan.cells.options.layout == "periods" and not tallied:
        if "time" in plan and "status" not in plan and len(plan.cells.columns) == 1:
            plan.rename("time", "failures")
            tallied = True
        elif not ("lower" in plan and "upper" in plan):
            raise DataError(
                f"Periods need the number of failures in each. Name it with {flag('failures')}."
            )
    age_roles = ("failures", "suspensions", "entry") if listed else (*_AGES, "entry")
    unit = notation.plain_ages(plan, [role for role in age_roles if role in plan])
    cells = plan.cells = plan.cells.with_mark(
        [plan.get(role) for role in age_roles],
        [plan.get(role) for role in _COUNTS if role not in age_roles],
    )
    if listed:
        lives = units.from_lists(cells, plan)
    elif tallied or cells.options.layout == "inspections":
        lives = periods.from_periods(cells, plan, groups.codes if groups else None)
    elif "time" in plan:
        lives = units.from_times(cells, plan)
    elif "lower" in plan and "upper" in plan:
        lives = units.from_bounds(cells, plan)
    else:
        raise units.lone_bound(plan)
    entry = cells.ages(plan["entry"], blank=0.0) if "entry" in plan else None
    return lives._replace(unit=unit, entry=entry)


def _counts_are_by_period(plan: Plan) -> bool:
    """Whether a plain `count` is failures per period, not units that failed at one age."""
    options = plan.cells.options
    if "count" not in plan or options.of_survivors or options.layout not in (None, "periods"):
        return False
    if plan.has_any("status", "failure_date", *TALLY_ROLES):
        return False
    if "time" not in plan:
        return ("lower" in plan) != ("upper" in plan)
    time = plan.profile("time")
    numbered = time.column.numbers_periods and time.is_row_number
    return options.layout == "periods" or time.kind == "period" or numbered


def _is_bare_tally(plan: Plan) -> bool:
    """Whether a column of failures, with no ages beside it, holds counts."""
    layout = plan.cells.options.layout
    if "failures" not in plan or layout:
        return "cumulative" in plan or (layout == "periods" and "failures" in plan)
    return plan["failures"].says_count or "at_risk" in plan


def _assembled(plan: Plan, lives: Lives, groups: Labels | None) -> LifeData:
    cells, options = plan.cells, plan.cells.options
    causes = causes_in(cells, plan["cause"]) if "cause" in plan else None
    entry = lives.entry
    if lives.origin is not None:
        entry = None if entry is None else entry[lives.origin]
        groups, causes = (labels and labels.take(lives.origin) for labels in (groups, causes))
    if entry is not None:
        _check_entry(plan, lives, entry)
    if options.of_survivors:
        _refuse_rows(
            plan,
            lives,
            np.isfinite(lives.upper) & (lives.units > 0),
            plan.get("status") or plan.get("upper") or plan.get("failure_date") or cells.columns[0],
            "marks a failure, in the file of survivors. Move the row.",
        )
    unit = options.unit or lives.unit
    if unit and lives.unit and not same_unit(unit, lives.unit):
        cells.notes.append(
            f"The file says {shown(lives.unit)}; ages were relabelled {shown(unit)}, not converted."
        )
    lives = lives._replace(entry=entry, unit=unit)
    if "start_date" in plan and not plan.has_any(*_AGES):
        if options.units is not None:
            raise DataError(
                f"Units that are not listed have no dates, and so no age. List them, or "
                f"give them in {flag('survivors')}, and remove {flag('units')}."
            )
    else:
        lives, groups, causes = with_unlisted(lives, groups, causes, options, cells.notes)
    plain = lives.entry is None and groups is None and causes is None and (lives.units == 1).all()
    if plain and not ((lives.lower != lives.upper) & np.isfinite(lives.upper)).any():
        return LifeData.from_times(lives.lower, np.isfinite(lives.upper), unit=unit)
    return LifeData.from_intervals(
        lives.lower, lives.upper, lives.units, lives.entry, group=groups, cause=causes, unit=unit
    )


def _check_entry(plan: Plan, lives: Lives, entry: Floats) -> None:
    last = np.where(np.isinf(lives.upper), lives.lower, lives.upper)
    late = (entry > last) | ((entry == lives.upper) & (lives.lower < lives.upper))
    problem = "is past the end of the unit's record. Entry is when observation began: correct it."
    _refuse_rows(plan, lives, late, plan["entry"], problem)
    if entry.any():
        plan.cells.notes.append(f"Start of observation from {plan['entry']}.")


def _refuse_rows(plan: Plan, lives: Lives, bad: Bools, column: Column, problem: str) -> None:
    if lives.origin is not None:
        bad = np.isin(np.arange(plan.cells.frame.height), lives.origin[bad])
    plan.cells.refuse(bad, column, problem)
