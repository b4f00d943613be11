"""Sheets of xlsx, xlsb, xls and ods workbooks."""

import datetime as dt
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO

import polars as pl
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from bathtub.errors import DataError
from bathtub.messages.options import ambiguous, flag, option
from bathtub.messages.text import listed, shown
from bathtub.reading import limits
from bathtub.reading.formats.delimited import refuse_misshapen
from bathtub.reading.formats.streams import size_of
from bathtub.reading.language.names import UNUSED_KINDS, kind_of
from bathtub.reading.language.values import is_value
from bathtub.reading.language.words import fold
from bathtub.reading.options import Options
from bathtub.reading.table import Form, Grid, Row, cell_text, frame_of

_HEAD_ROWS = 2_000
_BATCH_ROWS = 100_000
_FEW_FIGURES = 3
_AS_CSV = "Save the sheet as CSV."
_FAR_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{2,3})\d+"[^>]*(?<!/)>')
_CELL_ROW = re.compile(rb' r="[A-Z]{1,3}(\d+)"[^>]*(?<!/)>')


def read_workbook(stream: IO[bytes], options: Options) -> Grid:
    with _damage_reported():
        _require_modest_size(stream)
        stream.seek(0)
        book = CalamineWorkbook.from_filelike(stream)
        name, notes = _choose_sheet(book, options)
        rows = _rows(book, name)
        head = list(islice(rows, _HEAD_ROWS))

    def rest(width: int) -> Iterator[pl.DataFrame]:
        while batch := list(islice(rows, _BATCH_ROWS)):
            refuse_misshapen(batch, width, None)
            yield frame_of(batch, width)

    return Grid(head, Form(typed=True, notes=notes), rest)


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (DataError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    # A panic in calamine's Rust is a BaseException of a class that cannot be imported.
    except BaseException as error:
        raise DataError(
            f"This cannot be opened as a workbook: {shown(error)}. It may be damaged, locked by "
            "a password, or another kind of file. Save the table again as xlsx or CSV."
        ) from None


def _require_modest_size(stream: IO[bytes]) -> None:
    limits.require(size_of(stream), limits.WORKBOOK_BYTES, "bytes in a workbook", _AS_CSV)
    if stream.read(2) != b"PK":
        return
    with zipfile.ZipFile(stream) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        limits.require(unpacked, limits.WORKBOOK_BYTES, "bytes in an unpacked workbook", _AS_CSV)
        for member in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
                with archive.open(member) as sheet:
                    _require_span(_span(sheet))


def _require_span(cells: int) -> None:
    remedy = "Delete any stray cell far from the table, or save the sheet as CSV."
    limits.require(cells, limits.SHEET_CELLS, "cells in the used range of a sheet", remedy)


def _span(sheet: IO[bytes]) -> int:
    """The cells from A1 to the last filled row and column, all of which calamine allocates."""
    height, width, held = 0, 26, b""
    while block := sheet.read(1 << 22):
        text, held = held + block, block[-200:]
        height = max(height, *map(int, _CELL_ROW.findall(text)), 0)
        for letters in set(_FAR_CELL.findall(text)):
            width = max(width, sum((c - 64) * 26**i for i, c in enumerate(reversed(letters))))
    return height * width


def _choose_sheet(book: CalamineWorkbook, options: Options) -> tuple[str, list[str]]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    keyword = "survivors_sheet" if options.of_survivors else "sheet"
    if options.sheet is not None:
        wanted = str(options.sheet)
        found = [name for name in names if name == wanted]
        found = found or [name for name in names if fold(name) == fold(wanted)]
        if not found and wanted.isdecimal() and 1 <= int(wanted) <= len(names):
            found = [names[int(wanted) - 1]]
        if not found:
            raise DataError(
                f"There is no sheet {shown(wanted)}. Set {flag(keyword)} to "
                f"{listed(names, 'or', 30)}, or to a number from 1."
            )
        return found[0], [f"Sheet {shown(found[0])} was read."]
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    if not options.of_survivors and options.survivors_sheet is not None:
        visible = [n for n in visible if fold(n) != fold(str(options.survivors_sheet))] or visible
    promise = {name: _promise(book, name) for name in visible}
    filled = [name for name in visible if promise[name] == max(promise.values()) > 0]
    if len(filled) > 1:
        readings = [(f"it is {shown(name)}", option(**{keyword: name})) for name in filled[:30]]
        running = [name for name in filled if kind_of(name) in ("suspensions", "censor")]
        if len(filled) == 2 and len(running) == 1 and not options.has_survivors:
            both = option(sheet=filled[filled[0] in running], survivors_sheet=running[0])
            readings.insert(0, ("they are the failures and the survivors", both))
        raise ambiguous(f"Several sheets hold data: {listed(filled)}.", *readings)
    if not filled:
        raise DataError(
            f"No visible sheet holds numbers or dates. The sheets are {listed(names)}; "
            f"name one with {flag(keyword)}."
        )
    others = [name for name in names if name != filled[0]]
    left = f"; {listed(others)} left out as hidden or without data" if others else ""
    return filled[0], [f"Sheet {shown(filled[0])} was read{left}."]


def _promise(book: CalamineWorkbook, name: str) -> int:
    """2 for a table, 1 for a cover sheet with a date or a few figures on it, 0 for no values."""
    rows = [[cell for cell in row.cells if cell] for row in islice(_rows(book, name), 200)]
    values = sum(is_value(cell) for row in rows for cell in row)
    words = [cell for row in rows if not any(map(is_value, row)) for cell in row]
    headed = any(kind_of(cell) not in UNUSED_KINDS for cell in (name, *words) if len(cell) < 30)
    bare = values == sum(map(len, rows))
    return (values > 0) * (1 + (values > _FEW_FIGURES or headed or bare))


def _rows(book: CalamineWorkbook, name: str) -> Iterator[Row]:
    sheet = book.get_sheet_by_name(name)
    if sheet.end is None:
        return
    limits.require_width(sheet.width)
    _require_span((sheet.end[0] + 1) * (sheet.end[1] + 1))
    for number, cells in enumerate(sheet.to_python(skip_empty_area=False), 1):
        if cells.count("") < len(cells):
            yield Row(number, [_text(cell) for cell in cells])


def _text(cell: object) -> str:
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return cell_text(cell)
