"""Groups and failure causes."""

import unicodedata

import numpy as np
import polars as pl

from bathtub.data.rows import Labels
from bathtub.messages.numbers import counted
from bathtub.messages.text import listed
from bathtub.reading.language.names import Column
from bathtub.reading.language.words import MISSING
from bathtub.reading.rows.cells import Cells

_MOST_NAMED = 5


def labels_in(cells: Cells, column: Column) -> Labels:
    """Labels as written. `NA` is a region, and `aa` and `Aa` may differ on purpose."""
    return _labels(cells, column, {cell: _tidy(cell) for cell in cells.distinct(column)})


def groups_in(cells: Cells, column: Column) -> Labels:
    labels = labels_in(cells, column)
    ungrouped = int(cells.weight[labels.codes < 0].sum())
    without = f"; {counted(ungrouped, 'row')} without one" if ungrouped else ""
    cells.notes.append(f"{_described(labels, 'group', column)}{without}.")
    return labels


def causes_in(cells: Cells, column: Column) -> Labels:
    """Causes, each under the commonest of the spellings that differ only in case or a full stop."""
    spellings = pl.DataFrame({"cell": cells.text(column).fill_null(""), "rows": cells.weight})
    ranked = spellings.group_by("cell").sum().sort("rows", "cell", descending=True)["cell"]
    usual: dict[str, str] = {spelling.rstrip("."): "" for spelling in MISSING}
    names = {
        cell: usual.setdefault(
            unicodedata.normalize("NFKC", _tidy(cell)).casefold().rstrip("."), _tidy(cell)
        )
        for cell in ranked
    }
    labels = _labels(cells, column, names)
    cells.notes.append(f"{_described(labels, 'cause', column)}.")
    return labels


def _described(labels: Labels, noun: str, column: Column) -> str:
    names = f": {listed(labels.names)}" if 0 < len(labels.names) <= _MOST_NAMED else ""
    return f"{counted(len(labels.names), noun)} from {column}{names}"


def _tidy(cell: str) -> str:
    return unicodedata.normalize("NFC", " ".join(cell.split()))


def _labels(cells: Cells, column: Column, name_of: dict[str, str]) -> Labels:
    cells.require_words(column)
    names = tuple(sorted(set(name_of.values()) - {""}))
    code = {name: index for index, name in enumerate(names)} | {"": -1}
    by_cell = {cell: code[name] for cell, name in name_of.items()}
    codes = cells.text(column).fill_null("").replace_strict(by_cell, return_dtype=pl.Int64)
    return Labels(names, np.asarray(codes.to_numpy(), dtype=np.int64))
