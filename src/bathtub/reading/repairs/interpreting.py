"""From one source to its repair data."""

from dataclasses import replace

import numpy as np
import polars as pl

from bathtub.data.repair_data import RepairData
from bathtub.data.rows import Labels
from bathtub.errors import DataError
from bathtub.messages.numbers import counted
from bathtub.messages.options import ambiguous, flag, option
from bathtub.messages.text import joined, listed, shown
from bathtub.numerics.arrays import Bools, Floats
from bathtub.reading import limits
from bathtub.reading.columns.labels import groups_in, labels_in
from bathtub.reading.columns.plan import Plan
from bathtub.reading.columns.status import State, code_of, states_of
from bathtub.reading.formats.sources import table_from
from bathtub.reading.layouts import notation
from bathtub.reading.options import ColumnName, Options
from bathtub.reading.repairs import clocks
from bathtub.reading.repairs.roles import CURRENCIES, ENDS, REPAIRS, UPKEEP, assign_roles
from bathtub.reading.rows.cells import Cells
from bathtub.reading.rows.merging import SAMPLE_ROWS
from bathtub.reading.rows.row_filter import filtered
from bathtub.reading.rows.totals import without_unlabelled_total
from bathtub.reading.table import WEIGHT


def roles_in(source: object, options: Options, layout: str | None = None) -> dict[str, ColumnName]:
    """The column that each role would get, for a caller who wants to show that."""
    plan = Plan(_cells(source, options))
    assign_roles(plan, layout)
    return {role: plan.reference(column) for role, column in plan.roles.items()}


def repair_data(
    source: object, options: Options, layout: str | None, log_start: object
) -> RepairData:
    plan = Plan(_cells(source, options))
    notes, housekeeping = plan.cells.notes, list(plan.cells.notes)
    notes.clear()
    layout = assign_roles(plan, layout)
    system, unit = _systems(plan, numbered=layout == "repair_counts"), options.unit
    ages = [role for role in ("time", "entry", "end") if role in plan and layout != "dates"]
    if ages:
        stated = notation.plain_ages(plan, ages)
        unit = unit or stated
        if "time" not in plan:
            raise DataError("The ages of a log must be single numbers, not ranges. Correct them.")
    amounts = [plan.get(role) for role in (*ages, "cost")]
    cells = plan.cells = plan.cells.with_mark(amounts, [plan.get("count")])
    failed, closes = _statuses(plan)
    count = None
    if "count" in plan:
        count = cells.counts(plan["count"], blank=0.0)
        cells.refuse(failed & cells.blank(plan["count"]), plan["count"], "is no count. Fill it in.")
        notes.append(f"Numbers of failures from {plan['count']}.")

    if layout == "repair_counts":
        data = _totals(plan, system, count, unit, log_start)
    else:
        if layout == "dates":
            clock = clocks.from_dates(plan, system, failed, closes, log_start)
            unit = options.unit or "days"
        else:
            periods = count is not None and "status" not in plan and not count.all()
            clock = clocks.from_ages(plan, system, closes | periods, layout, log_start)
        failed &= clock.is_dated
        counts = failed * (1 if count is None else count)
        data = RepairData.from_events(
            system,
            clock.age,
            None,
            counts,
            cost=_costs(plan, counts > 0),
            group=_groups(plan, system),
            start=clock.start,
            end=clock.end,
            unit=unit,
        )
        data = replace(data, assumed_end=clock.assumed_end, assumed_start=clock.assumed_start)
        if repeats := int(np.count_nonzero(counts)) - len(data.age):
            notes.append(
                f"{counted(repeats, 'row')} with the same system and age as another, counted as "
                "further failures. Remove any that are duplicates."
            )
    if unused := [p.column for p in plan.unused if p.examples or p.column.name]:
        names = (shown(c.name) if c.name else f"column {c.index + 1}" for c in unused)
        housekeeping.append(f"Columns not used: {joined(names, most=12)}.")
    return replace(data, notes=(*dict.fromkeys(notes), *housekeeping))


def _cells(source: object, options: Options) -> Cells:
    """Every row, in order: equal rows of a log are separate events, and gaps add up in turn."""
    batches, rows = [], 0
    with table_from(source, options) as table:
        for batch in filtered(table, options) if table.columns else ():
            rows += batch.height
            limits.require(rows, limits.DISTINCT_ROWS, "rows", "Read the log in parts.")
            batches.append(batch)
    if not rows:
        raise DataError("There are no rows of data. Give a table with one row for each failure.")
    frame = pl.concat(batches, rechunk=True)
    weighted = frame.with_columns(pl.lit(1, dtype=pl.UInt32).alias(WEIGHT))
    cells = Cells(table.columns, weighted, frame[:SAMPLE_ROWS], table.form, options)
    return without_unlabelled_total(cells)


def _systems(plan: Plan, *, numbered: bool) -> Labels:
    cells, rows = plan.cells, plan.cells.frame.height
    if "system" not in plan and numbered:
        return Labels(tuple(map(str, range(1, rows + 1))), np.arange(rows))
    if "system" not in plan:
        cells.notes.append(f"All rows were taken as one system's; otherwise set {flag('system')}.")
        return Labels(("1",), np.zeros(rows, dtype=np.int64))
    column = plan["system"]
    names, codes = labels_in(cells, column)
    cells.notes.append(f"Systems from {column}.")
    if (unnamed := codes < 0).any():
        # A report names each system on its first row only. Elsewhere an empty cell is a gap.
        filled = codes[np.maximum.accumulate(np.where(unnamed, 0, np.arange(rows)))]
        as_report = np.count_nonzero(~unnamed) == len(names)
        cells.refuse((filled < 0) if as_report else unnamed, column, "names no system. Fill it in.")
        cells.notes.append("A row with no system belongs to the one above.")
        codes = filled
    return Labels(names, codes)


def _statuses(plan: Plan) -> tuple[Bools, Bools]:
    """The rows that are failures, and those that may end a record."""
    cells, rows = plan.cells, plan.cells.frame.height
    if "status" not in plan:
        return np.ones(rows, dtype=bool), np.zeros(rows, dtype=bool)
    column = plan["status"]
    code = {cell: code_of(cell) for cell in cells.distinct(column)}

    def among(vocabulary: frozenset[str]) -> tuple[list[str], Bools]:
        found = [cell for cell in code if code[cell] in vocabulary]
        return found, cells.text(column).is_in(found).fill_null(False).to_numpy()

    (works, upkeep), (repairs, repaired), (ends, _) = map(among, (UPKEEP, REPAIRS, ENDS))
    if not cells.options.failed and len(works) + len(repairs) + len(ends) == len(code):
        failed = repaired.copy()
        meanings = ("a failure", repairs), ("the end of a record", ends), ("no failure", works)
        told = (f"{listed(found, 'or')} is {meaning}" for meaning, found in meanings if found)
        cells.notes.append(f"Status from {column}: {'; '.join(told)}.")
    elif works and not cells.options.failed:
        others = [cell for cell in code if cell not in works and cell not in ends]
        raise ambiguous(
            f"Some rows are upkeep ({listed(works)} in {column}), and it is not clear which of the "
            "others are failures.",
            (f"{listed(others)} all are", option(status=plan.reference(column), failed=others)),
            ("only some are", f"name each with {flag('failed')}"),
        )
    else:
        states = states_of(cells, column)
        cells.refuse(states > State.RUNNING, column, "is not a status of a repair log. Correct it.")
        failed = states == State.FAILED
    return failed, ~failed & ~upkeep


def _costs(plan: Plan, failed: Bools) -> Floats | None:
    """A column that was not asked for is left out, with a note, if it cannot be used."""
    if "cost" not in plan:
        return None
    cells, column = plan.cells, plan["cost"]
    if cells.frame[column.key].dtype == pl.String:
        bare = pl.col(column.key).str.strip_chars(" \u00a0" + CURRENCIES)
        cells = replace(cells, frame=cells.frame.with_columns(bare))
    try:
        cost = cells.numbers(column, blank=np.nan)
        cells.refuse(failed & ~((cost >= 0) & (cost < np.inf)), column, "is no cost. Correct it.")
    except DataError as error:
        if "cost" in cells.options.columns:
            raise
        cells.notes.append(f"The costs were left out. {error}")
        return None
    cells.notes.append(f"Costs from {column}.")
    return cost


def _groups(plan: Plan, system: Labels) -> Labels | None:
    if "group" not in plan:
        return None
    groups = groups_in(plan.cells, plan["group"])
    codes = np.where(groups.codes < 0, np.nan, groups.codes)
    problem = "is not the group of the system's other rows. A group holds whole systems."
    own = clocks.of_each(plan, "group", system, codes, problem)
    return Labels(groups.names, np.nan_to_num(own, nan=-1).astype(np.int64))


def _totals(
    plan: Plan, system: Labels, count: Floats | None, unit: str | None, log_start: object
) -> RepairData:
    cells = plan.cells
    if count is None:
        raise DataError(f"No column holds the numbers of failures. Name it with {flag('count')}.")
    if cells.options.as_of is not None or log_start is not None or plan.has_any("entry", "status"):
        raise DataError(
            "Totals of failures and running time have no start, end or status. Leave those out, or "
            f"if the times are ages set {option(layout='repair_ages')}."
        )
    time = cells.ages(plan["time"])
    cells.refuse(
        (time == 0) & (count > 0), plan["time"], "is no running time, yet there are failures."
    )
    cells.notes.append(f"Each row gives the failures in the running time in {plan['time']}.")
    cost, group = _costs(plan, count > 0), _groups(plan, system)
    return RepairData.from_counts(system, time, count, cost=cost, group=group, unit=unit)
