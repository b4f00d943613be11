"""What is known of a sheet before its cells are loaded."""

import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree

from bathtub.reading import limits
from bathtub.reading.table import NO_RESULT

AS_CSV = "Save the sheet as CSV."
_MOST_INDEX_BYTES = 20 * 10**6

# Rows and columns count from 0.
Place = tuple[int, int]


@dataclass
class Outline:
    """A sheet's size from A1, the cells `written` in its file, and what calamine leaves empty."""

    height: int = 0
    width: int = 0
    written: int = 0
    flaws: dict[Place, str] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    # Some programs store 0 or "" for every formula, which shows only when none has another value.
    stand_ins: list[Place] = field(default_factory=list)
    calculated: bool = False

    def fill(self, row: int, column: int) -> None:
        self.written += 1
        if row >= self.height:
            self.height = row + 1
        if column >= self.width:
            self.width = column + 1

    def finished(self) -> "Outline":
        if not self.calculated:
            self.flaws.update(dict.fromkeys(self.stand_ins, NO_RESULT))
        return self


def require_modest(outlines: list[Outline]) -> None:
    """calamine allocates every cell up to the last filled row and column, or aborts the process."""
    remedy = "Delete any stray cell far from the table, on any sheet, or save the sheet as CSV."
    spans = [outline.height * outline.width for outline in outlines]
    what = "cells in the used range of a sheet"
    limits.require(max(spans, default=0), limits.SHEET_CELLS, what, remedy)
    limits.require_filled(sum(spans), sum(outline.written for outline in outlines), remedy)


def index_part(archive: zipfile.ZipFile, name: str) -> bytes:
    """A small part of a workbook, such as the list of its sheets."""
    member = member_named(archive, name)
    limits.require(member.file_size, _MOST_INDEX_BYTES, "bytes in a list of sheets", AS_CSV)
    return archive.read(member)


def member_named(archive: zipfile.ZipFile, name: str) -> zipfile.ZipInfo:
    by_name = {m.filename.replace("\\", "/").lower(): m for m in archive.infolist()}
    return by_name[name.lower()]


def targets_of(archive: zipfile.ZipFile, book: str) -> dict[str, str]:
    """The path of each part of an xlsx or xlsb workbook, by its identifier."""
    folder, _, name = book.rpartition("/")
    relations = ElementTree.fromstring(
        index_part(archive, f"{folder}/_rels/{name}.rels".lstrip("/"))
    )
    targets = {each.get("Id", ""): each.get("Target", "") for each in relations}
    return {
        key: (path if path.startswith(("/", f"{folder}/")) else f"{folder}/{path}").lstrip("/")
        for key, path in targets.items()
    }
