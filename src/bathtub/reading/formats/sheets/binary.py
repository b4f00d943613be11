"""The outlines of the sheets of xls and xlsb workbooks, from their records."""

import struct
import zipfile
from collections.abc import Container, Iterator
from contextlib import suppress
from typing import IO

from bathtub.reading.formats.sheets.outline import Outline, index_part, member_named, targets_of

_ERRORS = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}

_PAIR = struct.Struct("<HH").unpack_from

# Types of record in xls.
_FORMULA, _END, _SHEET, _PASSWORD, _NUMBERS, _TRUTH_OR_ERROR = 0x06, 0x0A, 0x85, 0x2F, 0xBD, 0x205
_CELLS = frozenset({_FORMULA, _NUMBERS, _TRUTH_OR_ERROR, 0xD6, 0xFD, 0x203, 0x204, 0x27E})
# And in xlsb, where types 2 to 11 are filled cells.
_B_ROW, _B_ERRORS, _B_SHEET, _B_MERGED = 0, (3, 11), 156, 176


def xls_outlines(stream: IO[bytes]) -> list[Outline]:
    """In the order of the workbook's sheets."""
    import olefile  # type: ignore[import-untyped]

    file = olefile.OleFileIO(stream)
    content = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    starts = []
    for kind, at, _ in _xls_records(content, 0, {_PASSWORD, _SHEET}):
        if kind == _PASSWORD:
            return []
        starts.append(struct.unpack_from("<I", content, at)[0])
    return [_xls_sheet(content, start) for start in starts]


def _xls_records(content: bytes, at: int, wanted: Container[int]) -> Iterator[tuple[int, int, int]]:
    """Each wanted record's type, and where its data start and end."""
    last = len(content) - 4
    while at <= last:
        kind, size = _PAIR(content, at)
        if kind == _END:
            return
        at += 4 + size
        if kind in wanted:
            yield kind, at - size, at


def _xls_sheet(content: bytes, start: int) -> Outline:
    outline = Outline()
    for kind, at, end in _xls_records(content, start, _CELLS):
        row, column = _PAIR(content, at)
        if kind == _NUMBERS:
            last = struct.unpack_from("<H", content, end - 2)[0]
            outline.written, column = outline.written + (end - at) // 6 - 2, last
        outline.fill(row, column)
        if kind == _TRUTH_OR_ERROR and content[at + 7]:
            outline.flaws[row, column] = _ERRORS.get(content[at + 6], "#ERROR")
        elif kind == _FORMULA:
            result = content[at + 6] if content[at + 12 : at + 14] == b"\xff\xff" else None
            if result == 2:
                outline.flaws[row, column] = _ERRORS.get(content[at + 8], "#ERROR")
            elif result == 3:
                outline.stand_ins.append((row, column))
            else:
                outline.calculated = True
    return outline.finished()


def xlsb_outlines(archive: zipfile.ZipFile, book: str) -> dict[str, Outline]:
    targets, content, outlines = targets_of(archive, book), index_part(archive, book), {}
    for kind, at in _xlsb_records(content):
        if kind == _B_SHEET:
            key, after = _wide_text(content, at + 8)
            with suppress(KeyError):
                part = archive.read(member_named(archive, targets[key]))
                outlines[_wide_text(content, after)[0]] = _xlsb_sheet(part)
    return outlines


def _wide_text(content: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * max(struct.unpack_from("<i", content, at)[0], 0)
    return content[at + 4 : end].decode("utf-16-le", "replace"), end


def _xlsb_records(content: bytes) -> Iterator[tuple[int, int]]:
    """Each record's type, and where its data start. Type and size take 7 bits from each byte."""
    at = 0
    while at < len(content):
        head = [0, 0]
        for place in (0, 1):
            for shift in (0, 7, 14, 21):
                head[place] |= (content[at] & 0x7F) << shift
                at += 1
                if content[at - 1] < 0x80:
                    break
        yield head[0], at
        at += head[1]


def _xlsb_sheet(content: bytes) -> Outline:
    outline, row = Outline(), 0
    for kind, at in _xlsb_records(content):
        if kind == _B_ROW:
            row = struct.unpack_from("<I", content, at)[0]
        elif 2 <= kind <= 11:
            column = struct.unpack_from("<I", content, at)[0]
            outline.fill(row, column)
            if kind in _B_ERRORS:
                outline.flaws[row, column] = _ERRORS.get(content[at + 8], "#ERROR")
        elif kind == _B_MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", content, at)
            outline.merged.append(((top, left), (bottom, right)))
    return outline
