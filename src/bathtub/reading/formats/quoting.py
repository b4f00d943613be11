"""Split lines into cells, where a quotation mark may open a long cell or be mere text."""

import csv
import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from bathtub.errors import DataError
from bathtub.messages.text import shown
from bathtub.reading import limits
from bathtub.reading.language.values import is_value
from bathtub.reading.table import DITTO

_LINES_LOOKED_AT = 50
_FIELD_LIMIT = threading.Lock()


def records_in(text: str, delimiter: str, first: int, more: bool) -> tuple[list[list[str]], str]:
    """The cells of each row. If `more` text follows, also the lines of a row that goes on in it."""
    lines = io.StringIO(text).readlines()
    records: list[list[str]] = []
    start = 0
    with _long_cells():
        while start < len(lines):
            unread = map(lines.__getitem__, range(start, len(lines)))
            reader = csv.reader(unread, delimiter=delimiter, skipinitialspace=True, strict=True)
            done, is_open = 0, False
            try:
                for record in reader:
                    if reader.line_num > done + 1 or delimiter in record:
                        spanned = lines[start + done : start + reader.line_num]
                        if _has_stray_quotes(spanned, delimiter, records, first):
                            break
                    records.append(record)
                    done = reader.line_num
                else:
                    break
                start += done
                records.append(_plain(lines[start], delimiter))
            except csv.Error:
                is_open, start = start + reader.line_num == len(lines), start + done
                found = _doubtful(
                    lines[start : start + _LINES_LOOKED_AT], delimiter, more and is_open
                )
                if found is None and more and is_open:
                    return records, "".join(lines[start:])
                if found is None:
                    raise never_closed(first + len(records), lines[start]) from None
                records.append(found)
            start += 1
    return records, ""


def never_closed(row: int, line: str) -> DataError:
    return DataError(
        f"Row {row:,} has a quotation mark that is never closed, or a cell too long to be data: "
        f"{shown(line.strip())}. Correct it."
    )


@contextmanager
def _long_cells() -> Iterator[None]:
    """The csv module's limit is global, so it is borrowed by one thread at a time."""
    with _FIELD_LIMIT:
        before = csv.field_size_limit(limits.LINE_BYTES)
        try:
            yield
        finally:
            csv.field_size_limit(before)


def _doubtful(lines: list[str], delimiter: str, may_go_on: bool) -> list[str] | None:
    """The first line's cells, if its quotation marks do not open a cell of several lines."""
    cells = _plain(lines[0], delimiter)
    is_ditto = DITTO in map(str.strip, cells)
    if is_ditto and (_share_of_rows(lines, delimiter) > 0.5 or (len(lines) == 1 and not may_go_on)):
        return cells
    # Text after a closing quote is harmless, but an open quote would swallow rows.
    try:
        found = list(csv.reader([lines[0], "\n"], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return None
    return found[0] if len(found) == 2 else None


def _plain(line: str, delimiter: str) -> list[str]:
    """A line's cells, where only a quotation mark at both ends of a cell is more than text."""
    cells: list[str] = []
    pieces = line.rstrip("\n").split(delimiter)
    while pieces:
        opens = pieces[0].lstrip().startswith('"') and pieces[0].strip() != DITTO
        ends = (i for i, p in enumerate(pieces) if p.rstrip().endswith('"') and p.strip() != DITTO)
        end = next(ends, None) if opens else None
        cell = delimiter.join(pieces[: (end or 0) + 1])
        cells.append(cell if end is None else cell.strip()[1:-1].replace('""', '"'))
        del pieces[: (end or 0) + 1]
    return cells


def _has_stray_quotes(lines: list[str], delimiter: str, above: list[list[str]], first: int) -> bool:
    """Whether what reads as one quoted cell is two ditto marks, or rows between stray quotes."""
    if len(lines) == 1:
        cells = _plain(lines[0], delimiter)
        return bool(above) and len(cells) == len(above[-1]) and cells.count(DITTO) > 1
    share = _share_of_rows(lines[:_LINES_LOOKED_AT], delimiter)
    if 0.5 <= share < 0.9:
        raise DataError(
            f"Row {first + len(above):,} opens a quotation mark, and the lines up to the next one "
            f"look like rows of data: {shown(lines[0].strip())}. Remove the mark or, if they are "
            "one cell, its line breaks."
        )
    return share >= 0.9


def _share_of_rows(lines: list[str], delimiter: str) -> float:
    """The share of the later lines that have the first one's shape, and values where it has."""
    first, *later = (_plain(line, delimiter) for line in lines if line.strip())
    values = [i for i, cell in enumerate(first) if is_value(cell.strip())]
    if not later or not values or len(first) < 2:
        return 0.0

    def is_row(cells: list[str]) -> bool:
        there = [cells[i].strip() for i in values if i < len(cells)]
        alike = sum(map(is_value, there)) >= max(sum(map(bool, there)) * 0.6, 1)
        return alike and len(cells) > 1 and abs(len(cells) - len(first)) <= (len(first) > 2)

    return sum(map(is_row, later)) / len(later)
