"""What the readers of each format hand on."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple
from unicodedata import normalize

import polars as pl

from bathtub.reading import limits
from bathtub.reading.language.names import Column

# Beside the cells, frames carry each row's number in the file and how many rows it stands for.
ROW = "row"
WEIGHT = "weight"

# A workbook's cell without a value stands as its flaw and its place, such as `#REF! (C3)`.
FLAW = r"^(#\S+) \(([A-Z]+\d+)\)$"
NO_RESULT, MERGED = "#FORMULA", "#MERGED"
DITTO = '"'


class Row(NamedTuple):
    """Stripped cells, and the row's number as a spreadsheet shows it."""

    number: int
    cells: list[str]


@dataclass(frozen=True)
class Form:
    """How a source is written. `notes`, and the `remarks` around its table, grow as it is read.

    A source is `typed` when it stores numbers as such, so that only its text cells are in doubt.
    `flaws` has the row and the text of each column's first cell that is like `FLAW`.
    """

    delimiter: str | None = None
    typed: bool = False
    notes: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    may_have_flaws: bool = False
    flaws: dict[int, tuple[int, str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Grid:
    """Rows of text in which the header is still to be found.

    `rest` gives what follows `head`, in frames of the width asked for.
    """

    head: list[Row]
    form: Form
    rest: Callable[[int], Iterator[pl.DataFrame]] | None = None


@dataclass(frozen=True)
class Table:
    """Named columns, whose rows come once, in batches."""

    columns: list[Column]
    batches: Iterator[pl.DataFrame]
    form: Form


def key(index: int) -> str:
    return f"c{index}"


def flawed(flaw: str, row: int, column: int) -> str:
    """The text of a cell without a value. Its row and column count from 0."""
    letters = ""
    while column >= 0:
        letters, column = chr(65 + column % 26) + letters, column // 26 - 1
    return f"#{''.join(flaw.split()).lstrip('#')[:20] or 'ERROR'} ({letters}{row + 1})"


def columns_named(names: Sequence[str]) -> list[Column]:
    limits.require_width(len(names))
    return [
        Column(index, " ".join(normalize("NFKC", name).split()), key(index))
        for index, name in enumerate(names)
    ]


def frame_of(rows: Sequence[Row], width: int) -> pl.DataFrame:
    """Rows of text as a frame, padded or cut to `width`, with null for an empty cell."""
    cells = list(zip_longest(*(row.cells for row in rows), fillvalue=""))[:width]
    cells += [("",) * len(rows)] * (width - len(cells))
    frame = pl.DataFrame([pl.Series(key(i), c, dtype=pl.String) for i, c in enumerate(cells)])
    numbers = pl.Series(ROW, [row.number for row in rows], dtype=pl.UInt32)
    return frame.select(pl.all().replace("", None)).with_columns(numbers)


def numbered(frame: pl.DataFrame, first: int) -> pl.DataFrame:
    limits.require(first + frame.height, limits.ROWS, "rows", "Merge equal rows, with a count.")
    return frame.with_row_index(ROW, first).select(*frame.columns, pl.col(ROW).cast(pl.UInt32))


def used_width(cells: Sequence[str]) -> int:
    """The number of cells up to the last that holds something."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


def cell_text(value: object) -> str:
    """A typed cell as text that reads back as the same value."""
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # Three decimals could be taken for a group of thousands.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    return "" if value is None else str(value).strip()
