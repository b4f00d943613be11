"""A sheet's rows as text, with the cells that calamine leaves empty put back."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, repeat

from python_calamine import CalamineSheet

from bathtub.reading import limits
from bathtub.reading.formats.sheets.outline import Outline, Place
from bathtub.reading.language.values import is_value
from bathtub.reading.table import MERGED, Row, cell_text, flawed


def rows_of(sheet: CalamineSheet, outline: Outline) -> Iterator[Row]:
    """The rows that have a cell of their own."""
    flaws: defaultdict[int, dict[int, str]] = defaultdict(dict)
    for (row, column), flaw in outline.flaws.items():
        flaws[row][column] = flawed(flaw, row, column)
    height = max(sheet.end[0] if sheet.end else -1, max(flaws, default=-1)) + 1
    width = max(sheet.end[1] if sheet.end else -1, max(map(max, flaws.values()), default=-1)) + 1
    margin = [""] * (sheet.start[1] if sheet.start else 0)
    limits.require_width(width - len(margin))
    ranges = [*outline.merged, *(sheet.merged_cell_ranges or ())]
    merges = _Merges(ranges)
    found = chain(sheet.iter_rows() if sheet.end else (), repeat([]))
    for row, cells in zip(range(height), found, strict=False):
        if cells.count("") == len(cells) and row not in flaws:
            continue
        texts = margin + [c.strip() if type(c) is str else _text(c) for c in cells]
        if len(texts) < width:
            texts += [""] * (width - len(texts))
        if row in flaws:
            for column, flaw in flaws[row].items():
                texts[column] = flaw
        if ranges:
            merges.fill(row, texts)
        yield Row(row + 1, texts)


class _Merges:
    """A merged cell's value holds for all its rows. What it means across columns is not known."""

    def __init__(self, ranges: list[tuple[Place, Place]]) -> None:
        self._ranges: defaultdict[int, list[tuple[int, Place]]] = defaultdict(list)
        for (top, left), end in ranges:
            self._ranges[top].append((left, end))
        self._open: dict[int, tuple[str, int]] = {}
        self._above: list[str] = []

    def fill(self, row: int, cells: list[str]) -> None:
        for left, (bottom, right) in self._ranges.get(row, ()):
            if left >= len(cells) or not cells[left]:
                continue
            self._open[left] = cells[left], bottom
            if is_value(cells[left]):
                for column in range(left + 1, min(right + 1, len(self._above))):
                    if self._above[column]:
                        self._open[column] = flawed(MERGED, row, column), bottom
        for column, (text, bottom) in list(self._open.items()):
            if bottom < row:
                del self._open[column]
            else:
                cells[column] = text
        self._above = cells


def _text(cell: object) -> str:
    if type(cell) is float and cell.is_integer() and 0 < cell < 1e15:
        return str(int(cell))
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return cell_text(cell)
