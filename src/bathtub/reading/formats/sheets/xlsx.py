"""The outlines of an xlsx workbook's sheets."""

import re
import zipfile
from contextlib import suppress
from functools import cache
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat

from bathtub.reading.formats.sheets.outline import Outline, index_part, member_named, targets_of
from bathtub.reading.table import NO_RESULT

_BLOCK = 1 << 22
_FILLED = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_UNUSUAL = re.compile(rb'<c(?! r="[A-Z]{1,3}\d+")[\s>]')
_RESULTLESS = re.compile(rb"</f>(?!<v>[^<])|<f(?: [^>]*)?/>(?!<v>[^<])")
_REFERENCE = re.compile(r"([A-Za-z]*)(\d*)")


def outlines_of(archive: zipfile.ZipFile, book: str) -> dict[str, Outline]:
    elements = list(ElementTree.fromstring(index_part(archive, book)).iter())
    uncalculated = any(each.get("fullCalcOnLoad") in ("1", "true") for each in elements)
    targets, outlines = targets_of(archive, book), {}
    for sheet in (each for each in elements if each.tag.rpartition("}")[2] == "sheet"):
        key = next((value for name, value in sheet.items() if name.endswith("}id")), "")
        # A sheet without a part of its own is calamine's to report, if it is ever read.
        with suppress(KeyError):
            member = member_named(archive, targets[key])
            with archive.open(member) as part:
                outline = _of_plain_sheet(part, uncalculated)
            with archive.open(member) as part:
                outlines[sheet.get("name", "")] = outline or _Parser(uncalculated).outline_of(part)
    return outlines


@cache
def _column(letters: str) -> int:
    return sum((ord(c) - 64) * 26**i for i, c in enumerate(reversed(letters.upper()))) - 1


def _of_plain_sheet(part: IO[bytes], uncalculated: bool) -> Outline | None:
    """The quick way, for a sheet written as Excel does it and with a value in every cell."""
    outline, held, is_plain = Outline(), b"", False
    while block := part.read(_BLOCK):
        whole, end, held = (held + block).rpartition(b"</c>")
        text = whole + end
        is_plain = is_plain or b"<sheetData>" in text
        odd = b't="e"' in text or b"'e'" in text or b":c " in text or len(held) > _BLOCK
        if (
            odd
            or _UNUSUAL.search(text)
            or (b"<f" in text and (uncalculated or _RESULTLESS.search(text)))
        ):
            return None
        if cells := _FILLED.findall(text):
            letters, rows = (set(each) for each in zip(*cells, strict=True))
            outline.fill(max(map(int, rows)) - 1, max(_column(each.decode()) for each in letters))
            outline.written += len(cells) - 1
    return outline if is_plain and b"</row>" in held and b":c" not in held else None


class _Parser:
    def __init__(self, uncalculated: bool) -> None:
        self._outline = Outline(calculated=not uncalculated)
        self._row = self._column = -1
        self._type, self._value = "", ""
        self._inside: list[str] = []

    def outline_of(self, part: IO[bytes]) -> Outline:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        parser.CharacterDataHandler = self._text
        parser.ParseFile(part)
        return self._outline.finished()

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag == "c":
            letters, row = _REFERENCE.match(attributes.get("r", "")).groups()  # type: ignore[union-attr]
            self._row = int(row) - 1 if row else self._row
            self._column = _column(letters) if letters else self._column + 1
            self._type, self._value, self._inside = attributes.get("t", ""), "", []
        elif len(self._inside) < 4:
            self._inside.append(tag)

    def _text(self, text: str) -> None:
        if self._inside[-1:] == ["v"] and not self._value:
            self._value = text.strip()

    def _close(self, tag: str) -> None:
        if tag.rpartition(":")[2] != "c" or not (self._inside or self._type == "e"):
            return
        outline, place = self._outline, (self._row, self._column)
        outline.fill(*place)
        if self._type == "e":
            outline.flaws[place] = self._value or "#ERROR"
        elif "f" in self._inside:
            # A formula may well give "", and that is stored as text.
            is_text = "is" in self._inside or (self._type == "str" and "v" in self._inside)
            if not (self._value or is_text):
                outline.flaws[place] = NO_RESULT
            elif self._value == "0":
                outline.stand_ins.append(place)
            else:
                outline.calculated = True
