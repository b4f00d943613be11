"""Bytes in any encoding to UTF-8 with plain line ends."""

import codecs
import re
from collections.abc import Iterator
from typing import IO

from bathtub.errors import DataError
from bathtub.messages.options import flag
from bathtub.reading import limits
from bathtub.reading.formats.code_pages import code_page

FIRST_BLOCK = 1 << 17
BLOCK = 1 << 24

# The UTF-32 marks begin like those of UTF-16, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_MIXED = re.compile("[\udc80-\udcff][\u0100-\u1fff]|[\x80-\ud7ff][\udc80-\udcff]")
_CONTROL_BYTE = re.compile(rb"[\x00-\x08\x0e-\x19]")


def utf8_blocks(stream: IO[bytes], encoding: str | None, notes: list[str]) -> Iterator[bytes]:
    """The text in blocks of UTF-8, the first of them small. Any line end becomes a line feed."""
    block = stream.read(FIRST_BLOCK)
    wide = None if encoding else _wide_encoding(block)
    if not (encoding or wide) and len(_CONTROL_BYTE.findall(block)) > 2 + len(block) / 25:
        raise DataError("This is not text, a workbook or Parquet. Save the table as CSV or xlsx.")
    codec = encoding or wide
    recoder = _Declared(codec) if codec else _Guessed(notes)
    at_start = True
    while block:
        # Ending on a whole line keeps characters and two-byte line ends in one piece.
        if not block.endswith(b"\n"):
            block += stream.readline(FIRST_BLOCK)
        limits.require_size(stream.tell())
        following = stream.read(BLOCK)
        text = recoder.recode(block, last=not following)
        if at_start:
            text = text.removeprefix(codecs.BOM_UTF8)
        if b"\r" in text:
            text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        yield text.replace(b"\x00", b"").removesuffix(b"\x1a")
        block, at_start = following, False


def _wide_encoding(head: bytes) -> str | None:
    for mark, codec in _MARKS:
        if head.startswith(mark):
            return codec
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


class _Declared:
    """Text in an encoding that the caller or a byte-order mark has named."""

    def __init__(self, codec: str) -> None:
        self._codec = codec
        self._decoder = codecs.getincrementaldecoder(codec)()
        self._held = ""

    def recode(self, block: bytes, last: bool) -> bytes:
        try:
            text = self._held + self._decoder.decode(block, last)
            self._held = "\r" if text.endswith("\r") and not last else ""
            return text.removesuffix(self._held).encode()
        except UnicodeError:
            raise DataError(
                f"The text is not valid {self._codec}. Name its encoding with "
                f"{flag('encoding')}, or save it again as UTF-8."
            ) from None


class _Guessed:
    """UTF-8 wherever that is valid, and a legacy code page elsewhere."""

    def __init__(self, notes: list[str]) -> None:
        self._notes = notes
        self._page: str | None = None

    def recode(self, block: bytes, last: bool) -> bytes:
        if block.isascii():
            return block
        try:
            block.decode()
        except UnicodeDecodeError:
            return self._legacy(block).encode()
        return block

    def _legacy(self, block: bytes) -> str:
        text = block.decode(errors="surrogateescape")
        outliers = len(_STRAY_BYTE.findall(text))
        # Pairs of bytes in GBK are often valid UTF-8 by accident, but then they touch stray ones.
        mostly_utf8 = len(block) - len(text) >= outliers and not _MIXED.search(text)
        if self._page is None:
            self._page = "cp1252" if mostly_utf8 else code_page(block)
            self._notes.append(
                f"The text is not all UTF-8 and was read as {self._page}. "
                f"If names look wrong, set {flag('encoding')}."
            )
        page = self._page
        if not mostly_utf8:
            return block.decode(page, "replace")
        return _STRAY_BYTE.sub(
            lambda stray: stray[0].encode(errors="surrogateescape").decode(page, "replace"), text
        )
