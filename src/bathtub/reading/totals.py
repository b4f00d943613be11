"""A last row that adds up the others without saying so."""

import math
from dataclasses import replace

import polars as pl

from bathtub.reading.cells import Cells
from bathtub.reading.numbers import parsed
from bathtub.reading.table import ROW, WEIGHT
from bathtub.reading.wording import ambiguous, option

# With fewer rows, round numbers such as 10, 20, 30, 60 add up by chance.
_TELLING_ROWS = 6


def without_unlabelled_total(cells: Cells) -> Cells:
    """Drop such a row if it is also incomplete. If it could be a unit, ask."""
    frame = cells.frame
    if cells.options.footer is not None or frame.height < 3 or frame[WEIGHT][-1] > 1:
        return cells
    columns = [column for column in cells.columns if column.key in frame.columns]
    summed = [column for column in columns if _ends_in_sum(frame, column.key)]
    if not summed:
        return cells
    number = frame[ROW][-1]
    gaps = any(frame[c.key].null_count() == 1 and frame[c.key][-1] is None for c in columns)
    if gaps:
        cells.notes.append(f"Skipped as totals: row {number:,}.")
        return replace(cells, frame=frame[:-1], sample=cells.sample.filter(pl.col(ROW) != number))
    # Counts often end in a large number of survivors, which is no total of ages.
    ages = [column for column in summed if column.kind == "time" or len(columns) == 1]
    if ages and frame.height > _TELLING_ROWS:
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
        if last is None or not 1 < last >= 0.999 * parsed(frame[key][:-1][:100], mark).sum():
            continue
        above = parsed(frame[key][:-1], mark)
        total = float((above * frame[WEIGHT][:-1]).sum())
        if (above > 0).sum() > 1 and math.isclose(total, last, rel_tol=1e-9):
            return True
    return False
