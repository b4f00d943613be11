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
from bathtub.reading.language.values import is_number
from bathtub.reading.language.words import TOTAL_PATTERN
from bathtub.reading.options import Options
from bathtub.reading.table import Form, Grid, Row, frame_of, key, numbered, used_width

_SEPARATOR_LINE = re.compile(r'"?sep=([ -~\t])"?[,;\t]*\n', re.IGNORECASE)
_HEAD_LINES = 1_000
_LINES_IN_A_CELL = 200


def read_delimited(blocks: Iterator[bytes], options: Options, notes: list[str]) -> Grid:
    """The first block as rows, and the others as a promise of frames."""
    chunks = _whole_rows(blocks)
    opening = next(chunks, b"")
    *lines, beyond = opening.split(b"\n", _HEAD_LINES)
    if len(lines) == _HEAD_LINES and beyond:
        cut = _last_row_end(opening[: -len(beyond)])
        opening, chunks = opening[:cut], chain([opening[cut:]], chunks)
    text = opening.decode(errors="replace")
    declared = _SEPARATOR_LINE.match(text)
    if declared:
        text = "\n" + text[declared.end() :]
    dialect = Dialect(declared[1]) if declared and not options.delimiter else sniff(text, options)
    head = dialect.rows(text, 1)

    def rest(width: int) -> Iterator[pl.DataFrame]:
        first = len(head) + 1
        for chunk in chunks:
            frame = _parsed_quickly(chunk, dialect, width, first)
            if frame is None:
                rows = dialect.rows(chunk.decode(errors="replace"), first)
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


def _whole_rows(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """The same bytes, cut only between rows."""
    held = next(blocks, b"")
    for block in blocks:
        cut = _last_row_end(held)
        limits.require(len(held) - cut, limits.LINE_BYTES, "bytes in a line", "Use a row per unit.")
        if cut:
            yield held[:cut]
        held = held[cut:] + block
    if held:
        yield held


def _last_row_end(text: bytes) -> int:
    """Just past the last line end that is not inside quotes."""
    last = end = text.rfind(b"\n") + 1
    quotes = text.count(b'"', 0, end) if b'"' in text else 0
    for _ in range(_LINES_IN_A_CELL):
        if quotes % 2 == 0:
            return end or last
        previous = text.rfind(b"\n", 0, end - 1) + 1
        quotes -= text.count(b'"', previous, end)
        end = previous
    return last


def _parsed_quickly(chunk: bytes, dialect: Dialect, width: int, first: int) -> pl.DataFrame | None:
    """The rows by Polars, or None where it may differ from the careful, slow parser."""
    spaced = dialect.delimiter == " "
    if spaced and (dialect.wide_gaps or b'"' in chunk):
        return None
    if b'"' in chunk and dialect.delimiter.encode() + b' "' in chunk:
        return None
    if spaced:
        chunk = re.sub(rb"(?m)^ | $", b"", re.sub(rb"[ \t]{2,}|\t", b" ", chunk))
    opening = chunk[: chunk.find(b"\n")]
    found = max(width, min(opening.count(dialect.delimiter.encode()) + 1, width + 20))
    if b'"' in opening:
        found = width + len(opening) - len(opening.rstrip(dialect.delimiter.encode()))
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
