"""The outlines of an OpenDocument workbook's sheets."""

import re
import zipfile
from typing import IO
from xml.parsers import expat

from bathtub.reading import limits
from bathtub.reading.formats.sheets.outline import AS_CSV, Outline, member_named, require_modest
from bathtub.reading.table import NO_RESULT

_VALUES = frozenset(f"office:{kind}value" for kind in ("", "date-", "time-", "boolean-", "string-"))
_TELLING = _VALUES | {"table:formula"}
_BLOCK = 1 << 22
_ROW = b"<table:table-row"
_ODD = (b"table:formula", b"-spanned", b'"error"', b"'error'", b"text:c=")
_REPEATED = re.compile(rb'table:number-(rows|columns)-repeated="(\d{1,9})"')
_SHEET = re.compile(rb"<table:table[\s>]")


def outlines_of(archive: zipfile.ZipFile) -> dict[str, Outline] | list[Outline]:
    with archive.open(member_named(archive, "content.xml")) as part:
        if plain := _of_plain_sheets(part):
            return plain
    reader = _Parser()
    parser = expat.ParserCreate()
    parser.StartElementHandler = reader.open
    with archive.open(member_named(archive, "content.xml")) as part:
        parser.ParseFile(part)
    return dict(reader.sheets)


def _of_plain_sheets(part: IO[bytes]) -> list[Outline] | None:
    """The quick way, a row at a time, where there are no formulas, errors or merged cells."""
    outlines, held, row, block = [Outline()], b"", 0, b" "
    while block:
        block = part.read(_BLOCK)
        text = held + block
        if any(odd in text for odd in _ODD) or len(held) > _BLOCK:
            return None
        pieces = text.split(_ROW)
        held = pieces.pop() if block else b""
        for piece in pieces:
            # Empty cells after the last filled one take no room.
            last = piece.rfind(b"office:value")
            filled = piece[: piece.find(b">", last)] if last >= 0 else piece[: piece.find(b">")]
            more = {b"rows": 0, b"columns": 0}
            if b"-repeated" in filled:
                found = _REPEATED.findall(filled)
                if len(found) != filled.count(b"-repeated"):
                    return None
                for way, times in found:
                    more[way] += max(int(times) - 1, 0)
            row += 1 + more[b"rows"]
            if last >= 0:
                cells = filled.count(b"<table:table-cell") + filled.count(b"<table:covered")
                outlines[-1].fill(row - 1, cells + more[b"columns"] - 1)
                outlines[-1].written += filled.count(b"office:value-type") - 1
            if _SHEET.search(piece):
                outlines.append(Outline())
                row = 0
    return outlines[1:]


class _Parser:
    def __init__(self) -> None:
        self.sheets: list[tuple[str, Outline]] = []
        self._outline = Outline()
        self._row = self._rows = self._column = self._spaces = 0

    def open(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            columns = int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes or not _TELLING.isdisjoint(attributes):
                self._cell(attributes, columns)
            self._column += columns
        elif tag == "table:table-row":
            self._row, self._column = self._row + self._rows, 0
            self._rows = int(attributes.get("table:number-rows-repeated", 1))
        elif tag == "table:table":
            self._outline, self._row, self._rows = Outline(), 0, 0
            self.sheets.append((attributes.get("table:name", ""), self._outline))
        elif tag == "text:s":
            self._spaces += int(attributes.get("text:c", 1))
            limits.require(self._spaces, limits.SHEET_CELLS, "spaces in a workbook", AS_CSV)

    def _cell(self, attributes: dict[str, str], columns: int) -> None:
        outline, row, column = self._outline, self._row, self._column
        outline.fill(row + self._rows - 1, column + columns - 1)
        if self._rows * columns > limits.COLUMNS:
            require_modest([outline for _, outline in self.sheets])
        if (
            "table:number-rows-spanned" in attributes
            or "table:number-columns-spanned" in attributes
        ):
            down = int(attributes.get("table:number-rows-spanned", 1))
            across = int(attributes.get("table:number-columns-spanned", 1))
            outline.merged.append(((row, column), (row + down - 1, column + across - 1)))
        if "table:formula" in attributes or "calcext:value-type" in attributes:
            is_text = attributes.get("office:value-type") == "string"
            if attributes.get("calcext:value-type") == "error":
                self._flawed("#ERROR", columns)
            elif not (is_text or attributes.keys() & _VALUES) and "table:formula" in attributes:
                self._flawed(NO_RESULT, columns)

    def _flawed(self, flaw: str, columns: int) -> None:
        """The first of repeated rows is enough to stop the reading."""
        for column in range(self._column, self._column + min(columns, limits.COLUMNS)):
            self._outline.flaws[self._row, column] = flaw
