"""From one source to its life data."""

from dataclasses import dataclass, replace

import numpy as np

from bathtub.data import LifeData
from bathtub.data.life_data import with_notes
from bathtub.errors import DataError
from bathtub.messages.options import flag, option
from bathtub.messages.text import joined, shown
from bathtub.numerics.arrays import Bools, Floats, Ints
from bathtub.reading.beside import Beside
from bathtub.reading.columns.covariates import covariates_in, factors_left_out, pooling_note, strata
from bathtub.reading.columns.labels import causes_in, groups_in
from bathtub.reading.columns.outcomes import TALLY_ROLES
from bathtub.reading.columns.plan import Plan
from bathtub.reading.columns.profiles import needed_keys
from bathtub.reading.columns.roles import assign_log_roles, assign_roles
from bathtub.reading.formats.sources import table_from
from bathtub.reading.kinds.questions import refuse_other_kinds
from bathtub.reading.language.names import Column
from bathtub.reading.language.words import same_unit
from bathtub.reading.layouts import dated, derived, nevada, notation, periods, units
from bathtub.reading.layouts.lives import Lives, with_calendar
from bathtub.reading.options import DERIVED_LAYOUTS, Options
from bathtub.reading.rows.cells import Cells, part_of
from bathtub.reading.rows.flaws import flaw_in, without_flaws
from bathtub.reading.rows.merging import gathered
from bathtub.reading.rows.row_filter import filtered
from bathtub.reading.rows.split_dates import with_dates_joined
from bathtub.reading.rows.totals import without_unlabelled_total
from bathtub.reading.survivors import refuse_survivors_in_remarks, with_unlisted

_AGES = ("time", "lower", "upper")
_COUNTS = (
    *("count", "failures", "suspensions", "cumulative", "at_risk", "remaining", "inspected"),
    *("failures_count", "suspensions_count"),
)
_POOLING_ROWS = 20_000


@dataclass
class Seen:
    """How far reading got, for a caller who wants to show that even after an error."""

    cells: Cells | None = None
    plan: Plan | None = None


def life_data(source: object, options: Options, seen: Seen | None = None) -> LifeData:
    """The data, with notes on how they were read."""
    seen = seen or Seen()
    cells = seen.cells = cells_of(source, options)
    housekeeping = list(cells.notes)
    cells.notes.clear()
    plan = seen.plan = Plan(cells)
    try:
        lives, beside = _lives(plan)
    except DataError as error:
        # Cells without values may well be why the columns made no sense.
        telling = [p.column for p in plan.not_ignored if p.column.kind not in ("other", "identity")]
        raise flaw_in(cells.form, [*plan.roles.values(), *telling]) or error from None
    empty = [p.column for p in plan.not_ignored if not p.examples and p.column.name]
    spent = [column for column in cells.columns if column.is_spent]
    cells.require_values(*plan.roles.values(), *spent, *(c for c in empty if c.kind != "other"))
    data = with_calendar(_assembled(plan, lives, beside), lives, beside.groups)
    if not data.n_survivors:
        refuse_survivors_in_remarks(cells.form.remarks, data.n_units, options)
    if ignored := [
        p.column for p in plan.unused if (p.examples or p.column.name) and not p.column.is_spent
    ]:
        names = (shown(c.name) if c.name else f"column {c.index + 1}" for c in ignored)
        housekeeping.append(f"Columns not used: {joined(names, most=12)}.")
    return with_notes(data, [*dict.fromkeys(cells.notes), *housekeeping, *_pooling(plan, lives)])


def _lives(plan: Plan) -> tuple[Lives, Beside]:
    """The lives, and the groups, causes and covariates of each."""
    cells, layout = plan.cells, plan.cells.options.layout
    if returns := nevada.periods_of(cells):
        if "group" not in plan:
            plan.give_only("group", plan.of_kind("group"), "the group")
    elif layout in DERIVED_LAYOUTS:
        assign_log_roles(plan)
    else:
        refuse_other_kinds(plan)
        assign_roles(plan)
    before = len(cells.notes)
    groups = groups_in(cells, plan["group"]) if "group" in plan else None
    covariates = covariates_in(plan)
    # The notes on the ages come first.
    later, cells.notes[before:] = cells.notes[before:], []
    parts = None
    if returns:
        lives = nevada.from_chart(plan, returns)
    elif layout == "renewals":
        lives, parts = derived.from_renewals(plan, groups)
    elif layout == "last_rows":
        lives = derived.from_last_rows(plan)
    else:
        lives = _by_layout(plan, strata(groups, covariates))
    cells.notes.extend(later)
    causes = causes_in(plan.cells, plan["cause"]) if "cause" in plan else None
    beside = Beside(groups, causes, covariates).take(lives.origin)
    return lives, beside._replace(groups=parts or beside.groups)


def _pooling(plan: Plan, lives: Lives) -> list[str]:
    """The note on columns that change life. A long table is judged by some of its first rows."""
    cells = plan.cells
    if cells.options.of_survivors or not (factors := factors_left_out(plan)):
        return []
    if any(column.key not in cells.frame.columns for column in factors):
        rows = cells.sample.gather_every(cells.sample.height // _POOLING_ROWS + 1)
        options = replace(cells.options, is_no_log=True)
        thinned = Plan(replace(part_of(cells, rows), sample=rows, options=options))
        try:
            lives, plan = _lives(thinned)[0], thinned
        except DataError:  # Some layouts make sense only with all their rows.
            return []
    entry = lives.entry
    if entry is not None and lives.origin is not None:
        entry = entry[lives.origin]
    rows_kept = np.arange(0, len(lives.lower), len(lives.lower) // _POOLING_ROWS + 1)
    some = Lives(
        lives.lower[rows_kept],
        lives.upper[rows_kept],
        lives.units[rows_kept],
        origin=rows_kept if lives.origin is None else lives.origin[rows_kept],
        entry=None if entry is None else entry[rows_kept],
    )
    return pooling_note(plan, some, factors)


def cells_of(source: object, options: Options) -> Cells:
    """The rows of data. Of a long table, only the columns that could matter for lives are kept."""
    with table_from(source, options) as table:
        if not table.columns:
            raise DataError("There are no columns. Give a table with one row for each unit.")
        table = replace(table, batches=without_flaws(filtered(table, options), table))
        table = with_dates_joined(table, options)
        sample, frame = gathered(
            table.batches,
            lambda first: needed_keys(table.columns, first, options),
        )
    if sample.is_empty():
        names = joined(shown(column.name) for column in table.columns if column.name)
        raise DataError(
            f"There are no rows of data{names and ' under '}{names}. Add them, or if that is "
            f"data and not a header set {option(header=0)}."
        )
    return without_unlabelled_total(Cells(table.columns, frame, sample, table.form, options))


def _by_layout(plan: Plan, groups: Ints | None) -> Lives:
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
        lives = periods.from_periods(cells, plan, groups)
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


def _assembled(plan: Plan, lives: Lives, beside: Beside) -> LifeData:
    cells, options = plan.cells, plan.cells.options
    entry = lives.entry
    if entry is not None and lives.origin is not None:
        entry = entry[lives.origin]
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
        lives, beside = with_unlisted(lives, beside, options, cells.notes)
    plain = lives.entry is None and not any(beside) and (lives.units == 1).all()
    if plain and not ((lives.lower != lives.upper) & np.isfinite(lives.upper)).any():
        return LifeData.from_times(lives.lower, np.isfinite(lives.upper), unit=unit)
    return beside.with_lives(lives.lower, lives.upper, lives.units, lives.entry, unit)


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
