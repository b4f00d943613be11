"""`read_measurements`: a table of readings over time, long or wide."""

import io
import os
import re
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np

from bathtub.data.measurements import Measurements
from bathtub.errors import AmbiguityError, DataError
from bathtub.messages.options import ambiguous, flag, option
from bathtub.messages.text import joined
from bathtub.numerics.arrays import Floats
from bathtub.reading.columns.plan import Plan
from bathtub.reading.columns.profiles import find
from bathtub.reading.findings import TableKind
from bathtub.reading.formats.streams import copy_of_pipe, is_pipe
from bathtub.reading.interpreting import cells_of
from bathtub.reading.kinds.signs import finding_in
from bathtub.reading.language.names import Column
from bathtub.reading.options import ColumnName, Options, options_of
from bathtub.reading.reader import errors_naming
from bathtub.reading.rows.cells import Cells

_AGE_IN_HEADING = re.compile(r"\d+(?:\.\d+)?")


def read_measurements(
    source: Any,
    *,
    system: ColumnName | None = None,
    time: ColumnName | None = None,
    value: ColumnName | None = None,
    unit: str | None = None,
    **form: Any,
) -> Measurements:
    """Read measurements over time from a file or a data frame.

    The table may have a row for each reading, a column for each unit, or a column for each age.
    Dates become days since the unit's first reading. Columns that are not named are found.

    Args:
        source: What `read` takes: a path, a stream or a data frame.
        system: The column that names the unit, by name or by number from 1.
        time: The column of ages, or of dates.
        value: The column of the values read.
        unit: The unit of age, such as "hours".
        form: The options of `read` for the form of the file, such as `sheet` or `decimal`.

    Returns:
        The measurements, with how they were read in their `notes`.

    Raises:
        DataError: The table cannot be read as measurements.
        AmbiguityError: Several columns could be the one that was measured.
    """
    options = options_of(system=system, time=time, **form)
    with errors_naming(source, options):
        cells = _cells(source, options, value)
        who, when, values = _columns(cells, value)
        if any(each and each.key not in cells.frame.columns for each in (who, when, *values)):
            raise DataError(
                f"In so long a table, name the columns: {flag('system')}, {flag('time')} and "
                f"{flag('value')}."
            )
        dated = bool(when and Plan(cells).profiles[when.index].is_dated)
        cells = cells.with_mark([*values, None if dated else when], [])
        names = _names(cells, who)
        read = np.array([cells.numbers(column, blank=np.nan) for column in values])
        if when is None:
            names, ages = names[None], _ages_in_headings(values)[:, None]
            how = f"A row for each unit, with ages in the headings of {len(values):,} columns."
        else:
            ages = _days_since_first(cells, when, names) if dated else cells.ages(when)
            how = f"{'Days since the first date' if dated else 'Ages'} from {when}. "
            if len(values) > 1:
                names = np.array([[column.name or str(column)] for column in values])
                how += f"A column for each unit: {joined(map(str, values), most=4)}."
            else:
                how += f"Values from {values[0]}" + (f", of the units in {who}." if who else ".")
        # Equal rows of a long table were merged.
        repeats = np.broadcast_to(cells.weight.astype(np.int64), read.shape).ravel()
        columns = (each.ravel().repeat(repeats) for each in np.broadcast_arrays(names, ages, read))
        return Measurements(
            *columns,
            unit=unit or ("days" if dated else (when or values[0]).unit),
            quantity=values[0].name if len(values) == 1 else None,
            notes=[how, *cells.notes],
        )


def _cells(source: Any, options: Options, value: ColumnName | None) -> Cells:
    """A heading that is all ages looks like one more row of data, so it is tried as a heading."""
    kept = options if value is None else replace(options, covariates=(value,))
    with ExitStack() as stack:
        if isinstance(source, str | os.PathLike) and is_pipe(os.fspath(source)):
            source = stack.enter_context(copy_of_pipe(os.fspath(source)))
            source.seek(0)
        start = source.tell() if isinstance(source, io.IOBase) and source.seekable() else None
        try:
            cells = cells_of(source, kept)
            if options.columns or options.header is not None or any(c.name for c in cells.columns):
                return replace(cells, options=options)
        except AmbiguityError as error:
            if not any("layout" in choice.options for choice in error.choices):
                raise
        if start is not None:
            source.seek(start)
        return replace(cells_of(source, replace(kept, header=1)), options=options)


def _columns(
    cells: Cells, value: ColumnName | None
) -> tuple[Column | None, Column | None, list[Column]]:
    """Those of the unit, of the age, and of the values."""
    plan = Plan(cells)
    who, when = plan.get("system"), plan.get("time")
    values = [] if value is None else [find(cells.columns, value, "value")]
    if not (who and when and values):
        found = finding_in(plan)
        if found and found.kind == TableKind.MEASUREMENTS and (values or found.values):
            who = who or found.columns.get("system")
            when = when or found.columns.get("time") or found.columns.get("date")
            values = values or found.values
        else:
            who, when, values = _by_elimination(plan, who, when, values)
    if who and when and len(values) > 1:
        readings = ((f"it is {each}", option(value=plan.reference(each))) for each in values[:12])
        raise ambiguous("Several columns hold readings. Which one fails the unit?", *readings)
    return who, when, values


def _by_elimination(
    plan: Plan, who: Column | None, when: Column | None, values: list[Column]
) -> tuple[Column | None, Column, list[Column]]:
    """For a table too small or too noisy to have been recognised."""
    free = [each for each in plan.unused if each.column not in values]
    timed = [each.column for each in free if each.kind in ("time", "period") or each.is_dated]
    when = when or (timed[0] if len(timed) == 1 else None)
    named = [
        p.column for p in free if p.column != when and (p.kind == "identity" or not p.is_numeric)
    ]
    who = who or (named[0] if len(named) == 1 else None)
    values = values or [p.column for p in free if p.is_numeric and p.column not in (who, when)]
    ages = plan.cells.text(when) if when else None
    # With no column of units, each age must come once.
    if when is None or ages is None or not values or not (who or ages.is_unique().all()):
        raise DataError(
            f"This does not look like measurements over time. Name the columns: {flag('system')} "
            f"for the unit, {flag('time')} for its age and {flag('value')} for the value read."
        )
    return who, when, values


def _names(cells: Cells, who: Column | None) -> Any:
    if who is None:
        return np.array([f"row {number + 1}" for number in range(cells.frame.height)])
    cells.refuse(cells.blank(who), who, "names no unit. Give each reading its unit's name.")
    return cells.text(who).str.strip_chars().to_numpy().astype(str)


def _ages_in_headings(columns: list[Column]) -> Floats:
    found = [_AGE_IN_HEADING.findall(re.sub(r",(?=\d{3}\b)", "", each.name)) for each in columns]
    if any(len(each) != 1 for each in found):
        raise DataError(
            "The headings do not each give one age. Head the columns 0, 250, 500 and so on, or "
            "give a row for each reading."
        )
    return np.array([float(each[0]) for each in found])


def _days_since_first(cells: Cells, when: Column, names: Any) -> Floats:
    (days,), _ = cells.days([when])
    cells.refuse(np.isnan(days), when, "is no date. Give each reading its date.")
    distinct, codes = np.unique(names, return_inverse=True)
    first = np.full(len(distinct), np.inf)
    np.minimum.at(first, codes, days)
    return np.asarray(days - first[codes])
