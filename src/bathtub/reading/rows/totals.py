"""A last row that adds up the others without saying so."""

import math
from dataclasses import replace

import polars as pl

from bathtub.messages.options import ambiguous, option
from bathtub.reading.language.numbers import parsed
from bathtub.reading.rows.cells import Cells
from bathtub.reading.table import ROW, WEIGHT

# With fewer rows, round numbers such as 10, 20, 30, 60 add up by chance.
_TELLING_ROWS = 6
_COUNTS = ("count", "failures", "failed")
_NEVER_EMPTY = ("status", "state", "censor", "failed", "identity")


def without_unlabelled_total(cells: Cells) -> Cells:
    """Drop such a row if it cannot be data. If it could be a unit, ask."""
    frame = cells.frame
    if cells.options.footer is not None or frame.height < 3 or frame[WEIGHT][-1] > 1:
        return cells
    columns = [column for column in cells.columns if column.key in frame.columns]
    addable = [c for c in columns if c.kind in ("time", *_COUNTS) or len(cells.columns) == 1]
    summed = [column for column in addable if _ends_in_sum(frame, column.key)]
    gaps = {c.kind for c in columns if frame[c.key][-1] is None and frame[c.key].null_count() == 1}
    # A last row of bounds or counts is often the survivors, whose number may match by chance.
    ages = [c for c in summed if c.kind == "time" or len(cells.columns) == 1]
    counts = [c for c in summed if c.kind in _COUNTS]
    ageless = bool(gaps & {"time", "period"}) or bool(
        gaps & {"lower", "start"} and gaps & {"upper", "end"}
    )
    incomplete, telling = bool(gaps.intersection(_NEVER_EMPTY)), frame.height > _TELLING_ROWS
    number = frame[ROW][-1]
    if (counts and ageless) or (ages and incomplete and telling):
        cells.notes.append(f"Skipped as totals: row {number:,}.")
        return replace(cells, frame=frame[:-1], sample=cells.sample.filter(pl.col(ROW) != number))
    if ages and (incomplete or telling):
        raise ambiguous(
            f"Row {number:,}, the last, is the sum of the rows above it in {ages[0]}.",
            ("it is a total", option(footer=1)),
            ("it is a unit", option(footer=0)),
        )
    return cells


def _ends_in_sum(frame: pl.DataFrame, key: str) -> bool:
    for mark in ".,":
        last = parsed(frame[key][-1:], mark)[0]
        # Most columns are ruled out by their first rows, without parsing the rest.
        if last is None or not 1 < last >= 0.999 * float(parsed(frame[key][:-1][:100], mark).sum()):
            continue
        above = parsed(frame[key][:-1], mark)
        total = float((above * frame[WEIGHT][:-1]).sum())
        if (above > 0).sum() > 1 and math.isclose(total, last, rel_tol=1e-9):
            return True
    return False
