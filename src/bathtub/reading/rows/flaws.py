"""Cells of a workbook that are not empty and yet have no value: errors, and bare formulas."""

import re
from collections.abc import Iterable, Iterator

import polars as pl

from bathtub.errors import DataError
from bathtub.messages.options import ambiguous, option
from bathtub.reading.language.names import UNUSED_KINDS, Column
from bathtub.reading.table import FLAW, MERGED, NO_RESULT, ROW, Form, Table


def without_flaws(batches: Iterator[pl.DataFrame], table: Table) -> Iterator[pl.DataFrame]:
    """Empty such cells, so that their columns are judged by the rest, and note each one's first."""
    for batch in batches:
        for column in table.columns if table.form.may_have_flaws else ():
            bad = batch[column.key].str.contains(FLAW).fill_null(False)
            if bad.any():
                first = batch.filter(bad).select(ROW, column.key).row(0)
                table.form.flaws.setdefault(column.index, first)
                batch = batch.with_columns(batch[column.key].set(bad, None))
        yield batch


def flaw_in(form: Form, columns: Iterable[Column]) -> DataError | None:
    """The error for the first such cell in these columns."""
    flawed = [column for column in columns if column.index in form.flaws]
    if not flawed:
        return None
    column = min(flawed, key=lambda each: form.flaws[each.index])
    row, text = form.flaws[column.index]
    flaw, cell = re.findall(FLAW, text)[0]
    problem = {
        NO_RESULT: "is a formula with no stored value. Open the workbook in a spreadsheet "
        "program and save it again, which stores the values.",
        MERGED: "is merged with the cell on its left. Unmerge them, and fill in each.",
    }.get(flaw, f"holds the error {flaw}. Correct it, or empty it if there is no value.")
    return ambiguous(
        f"Row {row:,}, {column}: cell {cell} {problem}",
        *[("the column plays no part", option(ignore=column.reference))] * (not _is_vital(column)),
    )


def _is_vital(column: Column) -> bool:
    """Whether its name says that the lives would be others without it."""
    dated = column.date_kind not in ("date", "other")
    return dated or column.kind not in (*UNUSED_KINDS, "group")
