"""What the reader finds out about a table, as facts that a caller can act on."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Any

from bathtub.data import LifeData
from bathtub.errors import AmbiguityError, Choice
from bathtub.reading.options import ColumnName

Columns = Mapping[str, ColumnName | tuple[ColumnName, ...]]


class TableKind(StrEnum):
    LIVES = "lives"
    REPAIRS = "repairs"
    MEASUREMENTS = "measurements"
    EXPOSURE = "exposure"
    STOPS = "stops"


class NotLivesError(AmbiguityError):
    """The rows of a table are not lives.

    Args:
        question: What the table looks like, and why.
        choices: The analysis that fits, then the ways to get lives from the table.
        kind: "repairs" (a repair log), "measurements" (over time), "exposure" (counts of failures
            in a running time) or "stops" (dates and durations).
        columns: The columns found, by name or number, under those of these keys that apply:
            "system", "time", "date", "end_date", "status", "count", "part", "duration", and
            "values", which is a tuple.
    """

    def __init__(
        self, question: str, choices: tuple[Choice, ...], kind: TableKind, columns: Columns
    ) -> None:
        super().__init__(question, choices)
        self.kind, self.columns = kind, columns

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.question, self.choices, self.kind, self.columns)


class PoolingNote(str):
    """A note that also carries the `columns` which it names."""

    columns: tuple[ColumnName, ...]


def pooled_columns(data: LifeData) -> tuple[ColumnName, ...]:
    """The columns of a few levels that were left out in reading, though they change life."""
    notes = (note for note in data.notes if isinstance(note, PoolingNote))
    return tuple(dict.fromkeys(column for note in notes for column in note.columns))
