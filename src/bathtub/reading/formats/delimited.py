"""CSV and other text, read block by block so that its size does not matter."""

import re
from collections.abc import Iterator
from itertools import chain

import polars as pl

from bathtub.errors import DataError
from bathtub.messages.options import flag
from bathtub.messages.text import shown
from bathtub.reading import limits
from bathtub.reading.formats.dialect import NOTHING, Dialect, sniff
from bathtub.reading.formats.printed import tidied
from bathtub.reading.formats.quoting import never_closed
from bathtub.reading.language.values import is_number
from bathtub.reading.language.words import TOTAL_PATTERN
from bathtub.reading.options import Options
from bathtub.reading.table import Form, Grid, Row, frame_of, key, numbered, used_width

_SEPARATOR_LINE = re.compile(r'"?sep=([ -~\t])"?[,;\t]*\n', re.IGNORECASE)
_HEAD_LINES = 1_000


def read_delimited(blocks: Iterator[bytes], options: Options, notes: list[str]) -> Grid:
    """The first block as rows, and the others as a promise of frames."""
    chunks = _whole_lines(blocks)
    opening, more = next(chunks, (b"", False))
    *lines, beyond = opening.split(b"\n", _HEAD_LINES)
    if len(lines) == _HEAD_LINES and beyond:
        opening, chunks, more = opening[: -len(beyond)], chain([(beyond, more)], chunks), True
    for line in (line for line in (*lines, beyond) if len(line) > limits.LINE_CELLS):
        marks = max(line.partition(b"\n")[0].count(mark) for mark in b",;\t| ")
        limits.require(marks, limits.LINE_CELLS, "cells in a line", "Use a row per unit.")
    text = opening.decode(errors="replace")
    text = text if options.delimiter else tidied(text, is_whole=not more)
    declared = _SEPARATOR_LINE.match(text)
    if declared:
        text = "\n" + text[declared.end() :]
    dialect = Dialect(declared[1]) if declared and not options.delimiter else sniff(text, options)

    def rows_from(text: str, first: int, more: bool) -> list[Row]:
        """The rows of a chunk, and of those after it into which a quoted cell runs on."""
        rows, left = dialect.rows_so_far(text, first, more)
        while left:
            if len(left) > limits.LINE_BYTES:
                raise never_closed(first + len(rows), left[:100].partition("\n")[0])
            chunk, more = next(chunks)
            text = left + chunk.decode(errors="replace")
            found, left = dialect.rows_so_far(text, first + len(rows), more)
            rows += found
        return rows

    head = rows_from(text, 1, more)

    def rest(width: int) -> Iterator[pl.DataFrame]:
        first = len(head) + 1
        for chunk, more in chunks:
            if not chunk:
                continue
            frame = _parsed_quickly(chunk, dialect, width, first)
            if frame is None:
                rows = rows_from(chunk.decode(errors="replace"), first, more)
                refuse_misshapen(rows, width, dialect.delimiter)
                frame = frame_of(rows, width)
            first += frame.height
            yield frame

    return Grid(
        head, Form(None if dialect.delimiter == NOTHING else dialect.delimiter, False, notes), rest
    )


def refuse_misshapen(rows: list[Row], width: int, delimiter: str | None) -> None:
    """Raise for a row whose cells may have slipped into the wrong columns."""
    for number, cells in rows:
        if len(cells) <= width and delimiter != " ":
            continue
        used = used_width(cells)
        too_many = used > width
        # Spaces cannot mark an empty cell, so there is no telling which one is missing.
        too_few = delimiter == " " and 1 < used < width and any(map(is_number, cells))
        if (too_many or too_few) and not cells[0].startswith("# ") and not _is_total(cells):
            remedy = (
                "Fill each empty cell with *, or save the table as CSV."
                if too_few
                else "Put quotes around any value that holds the separator, or set "
                f"{flag('delimiter')} or {flag('header')}."
            )
            raise DataError(
                f"Row {number:,} has {used} cells, but the table has {width}: "
                f"{shown((delimiter or ' ').join(cells[:used]))}. {remedy}"
            )


def _is_total(cells: list[str]) -> bool:
    return re.fullmatch(TOTAL_PATTERN + ":?", cells[0], re.IGNORECASE) is not None


def _whole_lines(blocks: Iterator[bytes]) -> Iterator[tuple[bytes, bool]]:
    """The same bytes, cut only between lines, each chunk with whether more may follow."""
    held = next(blocks, b"")
    for block in blocks:
        cut = held.rfind(b"\n") + 1
        limits.require(len(held) - cut, limits.LINE_BYTES, "bytes in a line", "Use a row per unit.")
        if cut:
            yield held[:cut], True
        held = held[cut:] + block
    yield held, False


def _parsed_quickly(chunk: bytes, dialect: Dialect, width: int, first: int) -> pl.DataFrame | None:
    """The rows by Polars, or None where it may differ from the careful, slow parser."""
    spaced = dialect.delimiter == " "
    if spaced and (dialect.wide_gaps or b'"' in chunk):
        return None
    mark = dialect.delimiter.encode()
    if b'"' in chunk:
        last_line = chunk[chunk.rfind(b"\n", 0, -1) + 1 :]
        if mark + b' "' in chunk or mark + b'"' + mark in chunk or last_line.count(b'"') % 2:
            return None
    if spaced:
        chunk = re.sub(rb"(?m)^ | $", b"", re.sub(rb"[ \t]{2,}|\t", b" ", chunk))
    opening = chunk[: chunk.find(b"\n")]
    found = max(width, min(opening.count(mark) + 1, width + 20))
    if b'"' in opening:
        found = width + len(opening) - len(opening.rstrip(mark))
    # A header of our own makes the width independent of the chunk's first row.
    header = dialect.delimiter.join(map(key, range(found))).encode() + b"\n"
    try:
        frame = pl.read_csv(header + chunk, separator=dialect.delimiter, infer_schema=False)
    except pl.exceptions.PolarsError:
        return None
    lines = chunk.count(b"\n") + (not chunk.endswith(b"\n"))
    spare = frame.columns[width:]
    if frame.height != lines or any(frame[name].null_count() < lines for name in spare):
        return None
    if spaced and frame[key(width - 1)].null_count() > frame[key(0)].null_count():
        return None
    return numbered(frame.drop(spare), first)
