"""Sheets of xlsx, xlsb, xls and ods workbooks."""

import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import islice
from typing import IO

import polars as pl
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from bathtub.errors import DataError
from bathtub.messages.options import ambiguous, flag, option
from bathtub.messages.text import listed, shown
from bathtub.reading import limits
from bathtub.reading.formats.delimited import refuse_misshapen
from bathtub.reading.formats.sheets import binary, ods, xlsx
from bathtub.reading.formats.sheets.cells import rows_of
from bathtub.reading.formats.sheets.outline import AS_CSV, Outline, require_modest
from bathtub.reading.formats.streams import size_of
from bathtub.reading.language.names import UNUSED_KINDS, kind_of
from bathtub.reading.language.values import is_value
from bathtub.reading.language.words import fold
from bathtub.reading.options import Options
from bathtub.reading.table import NO_RESULT, Form, Grid, Row, frame_of

_HEAD_ROWS = 2_000
_BATCH_ROWS = 100_000
_FEW_FIGURES = 3

_Rows = Callable[[str], Iterator[Row]]


def read_workbook(stream: IO[bytes], options: Options) -> Grid:
    with _damage_reported():
        found = _outlines(stream)
        require_modest(found if isinstance(found, list) else list(found.values()))
        stream.seek(0)
        book = CalamineWorkbook.from_filelike(stream)
        outlines = (
            dict(zip(book.sheet_names, found, strict=False)) if isinstance(found, list) else found
        )
        loaded = lru_cache(maxsize=1)(book.get_sheet_by_name)

        def rows_in(name: str) -> Iterator[Row]:
            return rows_of(loaded(name), outlines.get(name, Outline()))

        name, notes = _choose_sheet(book, rows_in, options)
        rows = rows_in(name)
        head = list(islice(rows, _HEAD_ROWS))
        outline = outlines.get(name, Outline())
        odd = bool(outline.flaws or outline.merged or loaded(name).merged_cell_ranges)
        form = Form(typed=True, notes=notes, may_have_flaws=odd)

    def rest(width: int) -> Iterator[pl.DataFrame]:
        while batch := list(islice(rows, _BATCH_ROWS)):
            refuse_misshapen(batch, width, None)
            yield frame_of(batch, width)

    return Grid(head, form, rest)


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


def _outlines(stream: IO[bytes]) -> dict[str, Outline] | list[Outline]:
    """Those of the sheets by name, or in order."""
    limits.require(size_of(stream), limits.WORKBOOK_BYTES, "bytes in a workbook", AS_CSV)
    if stream.read(2) != b"PK":
        return binary.xls_outlines(stream)
    with zipfile.ZipFile(stream) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        limits.require(unpacked, limits.WORKBOOK_BYTES, "bytes in an unpacked workbook", AS_CSV)
        for name in (each.replace("\\", "/").lower() for each in archive.namelist()):
            if name.endswith("workbook.xml") and name.count("/") < 2:
                return xlsx.outlines_of(archive, name)
            if name == "xl/workbook.bin":
                return binary.xlsb_outlines(archive, name)
        return ods.outlines_of(archive)


def _choose_sheet(
    book: CalamineWorkbook, rows_in: _Rows, options: Options
) -> tuple[str, list[str]]:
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
    promise = {name: _promise(name, rows_in(name)) for name in visible}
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


def _promise(name: str, found: Iterator[Row]) -> int:
    """2 for a table, 1 for a cover sheet with a date or a few figures on it, 0 for no values."""
    rows = [[cell for cell in row.cells if cell] for row in islice(found, 200)]
    values = sum(is_value(cell) or cell.startswith(NO_RESULT) for row in rows for cell in row)
    words = [cell for row in rows if not any(map(is_value, row)) for cell in row]
    headed = any(kind_of(cell) not in UNUSED_KINDS for cell in (name, *words) if len(cell) < 30)
    bare = values == sum(map(len, rows))
    return (values > 0) * (1 + (values > _FEW_FIGURES or headed or bare))
