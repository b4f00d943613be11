"""A source's first rows and the part that each column plays, for a screen to show."""

from dataclasses import dataclass
from typing import Any

from bathtub.data import LifeData
from bathtub.errors import DataError
from bathtub.reading.columns.profiles import COVARIATE, find
from bathtub.reading.findings import NotLivesError, TableKind
from bathtub.reading.interpreting import Seen
from bathtub.reading.reader import Readable, read_as
from bathtub.reading.rows.cells import as_text
from bathtub.reading.table import ROW


@dataclass(frozen=True)
class Preview:
    """What reading made of a source, as far as it got.

    Args:
        columns: The names of the columns, with "" for none. Empty if no table was found.
        rows: The first rows of data, as text.
        row_numbers: Their numbers, as a spreadsheet shows them.
        roles: The roles of each column. Most are keywords of `read`. The others are "unit",
            "cumulative", "remaining", "inspected", "failures_count", "suspensions_count",
            "returns" (of a Nevada chart), and the keys of `NotLivesError.columns`.
        kind: What the table is, or None if reading stopped before that was known.
        data: The life data, or None if there is an error.
        error: The question or the refusal that reading ended in.
    """

    columns: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()
    row_numbers: tuple[int, ...] = ()
    roles: tuple[tuple[str, ...], ...] = ()
    kind: TableKind | None = None
    data: LifeData | None = None
    error: DataError | None = None


def preview(source: Readable, *, rows: int = 20, **options: Any) -> Preview:
    """Read a source with the options of `read`, and give an error as a value."""
    seen, data, error = Seen(), None, None
    try:
        data = read_as(source, options, seen)
    except DataError as refusal:
        error = refusal
    if seen.cells is None:
        return Preview(error=error)
    columns, first = seen.cells.columns, seen.cells.sample[:rows]
    roles: list[list[str]] = [[] for _ in columns]
    kind = None if error else TableKind.LIVES
    if isinstance(error, NotLivesError):
        kind = error.kind
        for role, names in error.columns.items():
            for name in names if isinstance(names, tuple) else (names,):
                roles[find(columns, name, role).index].append(role)
    elif seen.plan is not None:
        for role, column in seen.plan.roles.items():
            # A chart's columns of returns go by their own keys.
            name = "returns" if role == column.key and role[1:].isdecimal() else role
            roles[column.index].append("covariates" if role.startswith(COVARIATE) else name)
    cells = (as_text(first[column.key]).fill_null("").to_list() for column in columns)
    return Preview(
        columns=tuple(column.name for column in columns),
        rows=tuple(zip(*cells, strict=True)),
        row_numbers=tuple(first[ROW]),
        roles=tuple(map(tuple, roles)),
        kind=kind,
        data=data,
        error=error,
    )
