"""Tell a source's format from its first bytes, whatever its name says."""

import gzip
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import IO, cast

from bathtub.errors import DataError
from bathtub.messages.options import flag
from bathtub.reading.formats import frames, streams
from bathtub.reading.formats.delimited import read_delimited
from bathtub.reading.formats.encoding import utf8_blocks
from bathtub.reading.formats.header import table_of
from bathtub.reading.formats.records import read_json
from bathtub.reading.options import Options
from bathtub.reading.table import Grid, Table

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_JSON_START = re.compile(rb'\s*(\{\s*["}]|\[\s*([{\["\]]|[-\d][^\]\n]*(\n|\]\s*$|$)))')
_PREAMBLE = re.compile(rb"\A(?:\s*(?:```|//).*\n)+|\n```\s*\Z")
_MARKUP_START = re.compile(rb"\s*(<\?xml|<!doctype|<html|<table|%PDF|\{\\rtf)", re.IGNORECASE)


@contextmanager
def table_from(source: object, options: Options) -> Iterator[Table]:
    """The source's table, whose batches can be read until the block ends."""
    if frames.is_frame(source):
        yield frames.read_frame(source)
        return
    if not (streams.is_path(source) or hasattr(source, "read")):
        raise DataError(
            f"A {type(source).__name__} cannot be read. Give a path, an open file or a data "
            "frame, or build bathtub.LifeData from plain lists."
        )
    try:
        with streams.opened(source) as stream:
            found = _by_format(stream, options)
            yield table_of(found, options) if isinstance(found, Grid) else found
    except (OSError, EOFError, zlib.error) as error:
        raise DataError(f"Reading stopped: {error}. Copy or export the file again.") from None


def _by_format(stream: IO[bytes], options: Options) -> Table | Grid:
    mark = stream.read(4)
    stream.seek(0)
    if mark in _WORKBOOK_MARKS:
        from bathtub.reading.formats.sheets.workbooks import read_workbook

        return read_workbook(stream, options)
    if options.sheet is not None:
        keyword = "survivors_sheet" if options.of_survivors else "sheet"
        raise DataError(f"This is not a workbook, so it has no sheets. Remove {flag(keyword)}.")
    if mark == b"PAR1":
        return frames.read_parquet(stream)
    if mark.startswith(b"\x1f\x8b"):
        stream = cast(IO[bytes], gzip.GzipFile(fileobj=stream, mode="rb"))
    notes: list[str] = []
    blocks = utf8_blocks(stream, options.encoding, notes)
    first = next(blocks, b"")
    if not first.strip() and stream.tell() <= 4 * len(first) + 4:
        raise DataError("The file is empty. Export or save the data again.")
    if _MARKUP_START.match(first):
        raise DataError("This is a document or a web page, not a table. Save it as CSV or xlsx.")
    if _JSON_START.match(unwrapped := _PREAMBLE.sub(b"", first)):
        return read_json(chain([unwrapped], blocks), notes)
    return read_delimited(chain([first], blocks), options, notes)
