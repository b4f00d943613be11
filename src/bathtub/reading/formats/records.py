"""JSON: records, lines of records, columns or a bare list."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import polars as pl

from bathtub.errors import DataError
from bathtub.messages.text import listed, shown
from bathtub.reading import limits
from bathtub.reading.formats.json_scanner import Scanner
from bathtub.reading.table import Form, Grid, Row, Table, cell_text, columns_named, key, numbered

_SHAPE = 'Give a list of records, such as [{"time": 120, "status": "failed"}].'
_BATCH_CELLS = 200_000
_HEAD_ROWS = 2_000


def read_json(blocks: Iterator[bytes], notes: list[str]) -> Table | Grid:
    held: deque[bytes] = deque()
    size = 0
    for block in blocks:
        size += len(block)
        limits.require(size, limits.JSON_BYTES, "bytes of JSON", "Use CSV or Parquet.")
        held.append(block)
    scanner = Scanner(held.popleft() for _ in range(len(held)))
    form = Form(typed=True, notes=notes)
    try:
        if scanner.has_several_documents():
            return _Items(scanner.documents()).table(form)
        is_list = scanner.peek() == "["
        found = _Items(scanner.items()).table(form) if is_list else _from_object(scanner, form)
        scanner.require_end()
        return found
    except RecursionError:
        raise DataError(f"The JSON is nested too deeply. {_SHAPE}") from None


class _Items:
    """The items of a list as columns of text, which take far less room than Python's objects."""

    def __init__(self, items: Iterable[Any] = ()) -> None:
        self.names: dict[str | int, int] = {}
        self.height = self.records = self.lists = self._values = 0
        self._stray: tuple[int, Any] | None = None
        self._batch: list[dict[Any, Any]] = []
        self._frames: deque[pl.DataFrame] = deque()
        for item in items:
            self.add(item)

    def add(self, item: Any) -> None:
        self.height += 1
        if type(item) is dict:
            self.records += 1
            row: dict[Any, Any] = (
                dict(_flattened(item)) if dict in map(type, item.values()) else item
            )
        else:
            self._stray = self._stray or (self.height, item)
            self.lists += type(item) is list
            limits.require_width(len(item) if type(item) is list else 1)
            row = dict(enumerate(item)) if type(item) is list else {0: item}
        if not row.keys() <= self.names.keys():
            for name in row:
                self.names.setdefault(name, len(self.names))
            limits.require_width(len(self.names))
        self._values += len(row)
        self._batch.append(row)
        if len(self._batch) * max(len(self.names), 1) > _BATCH_CELLS:
            self._pack()

    def _pack(self) -> None:
        limits.require_filled(self.height * len(self.names), self._values, _SHAPE)
        if self._batch:
            columns = [[_text(row.get(name)) for row in self._batch] for name in self.names or [0]]
            self._frames.append(_frame(pl.Series(cells, dtype=pl.String) for cells in columns))
        self._batch = []

    def frames(self, width: int) -> Iterator[pl.DataFrame]:
        """The rows, once only, padded or cut to `width`."""
        self._pack()
        while self._frames:
            frame = self._frames.popleft()
            empty = (pl.lit(None, pl.String).alias(key(i)) for i in range(frame.width, width))
            yield frame.with_columns(empty).select(map(key, range(width)))

    def column(self) -> pl.Series:
        return pl.concat([_frame([pl.Series(dtype=pl.String)]), *self.frames(1)]).to_series()

    def table(self, form: Form) -> Table | Grid:
        if not self.height:
            raise DataError(f"The JSON holds no records. {_SHAPE}")
        if self.records and self._stray:
            number, item = self._stray
            raise DataError(f"Row {number:,} is {shown(item)}, not a record. {_SHAPE}")
        width = len(self.names)
        if self.records:
            return _named(list(map(str, self.names)), self.frames(width), form)
        frames = self.frames(max(width, 1))
        first = next(frames)
        rows = first[:_HEAD_ROWS].fill_null("").rows()

        def rest(used: int) -> Iterator[pl.DataFrame]:
            for frame in _numbered(chain([first[_HEAD_ROWS:]], frames), len(rows) + 1):
                if any(frame[key(i)].count() for i in range(used, width)):
                    raise DataError(f"Some rows have more values than the table has. {_SHAPE}")
                yield frame.drop(map(key, range(used, width)))

        return Grid([Row(number, list(row)) for number, row in enumerate(rows, 1)], form, rest)


def _from_object(scanner: Scanner, form: Form) -> Table | Grid:
    """Lists by name; pandas's {column: {row: value}} and {row: {column: value}}; or one record."""
    lists: dict[str, _Items] = {}
    columns: dict[str, tuple[_Items, _Items]] = {}
    records, members = _Items(), 0
    others: dict[str, Any] = {}
    for name in scanner.members():
        members += 1
        if scanner.peek() == "[":
            lists[name] = _Items(scanner.items())
        elif scanner.is_at_numbered_object():
            rows, values = columns[name] = _Items(), _Items()
            for row in scanner.members():
                rows.add(row)
                values.add(scanner.value())
        else:
            value = scanner.value()
            if isinstance(value, dict):
                records.add(value)
            if len(others) <= limits.COLUMNS:
                others[name] = value
        limits.require_width(len(lists) + len(columns))
    if lists:
        return _from_lists(lists, dict.fromkeys(columns, "") | others, form)
    if columns and len(columns) == members:
        return _named(list(columns), iter([_aligned(list(columns.values()))]), form)
    return (records if records.height == members else _Items([others])).table(form)


def _from_lists(lists: dict[str, _Items], others: dict[str, Any], form: Form) -> Table | Grid:
    names, rows = lists.get("columns"), lists.get("data")
    if names and rows and rows.lists == rows.height:
        limits.require_width(names.height)
        return _named(names.column().fill_null("").to_list(), rows.frames(names.height), form)
    tables = [name for name, items in lists.items() if items.records]
    if len(tables) > 1:
        raise DataError(f"The JSON holds several lists of records: {listed(tables)}. Keep one.")
    if left := [*others, *(name for name in lists if tables and name not in tables)]:
        form.notes.append(f"Ignored in the JSON: {listed(left)}.")
        form.remarks.extend(f"{name} {value}" for name, value in others.items())
    if tables:
        return lists[tables[0]].table(form)
    if nested := [name for name, items in lists.items() if len(items.names) > 1]:
        raise DataError(f"The list {shown(nested[0])} holds lists, not values. {_SHAPE}")
    heights = [items.height for items in lists.values()]
    limits.require_filled(max(heights) * len(heights), sum(heights), _SHAPE)
    columns = (
        each.column().extend_constant(None, max(heights) - each.height) for each in lists.values()
    )
    return _named(list(lists), _frame(columns).iter_slices(5 * _BATCH_CELLS), form)


def _aligned(columns: list[tuple[_Items, _Items]]) -> pl.DataFrame:
    """Columns side by side, each given as the labels of its rows and its values."""
    pairs = [(rows.column(), values.column()) for rows, values in columns]
    if all(rows.equals(pairs[0][0]) for rows, _ in pairs):
        return _frame(values for _, values in pairs)
    labels = pl.concat([rows for rows, _ in pairs])
    every = labels.unique(maintain_order=True)
    limits.require_filled(len(every) * len(pairs), len(labels), _SHAPE)
    return _frame(
        every.replace_strict(rows.filter(last), values.filter(last), default=None)
        for rows, values in pairs
        for last in [rows.is_last_distinct()]
    )


def _flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _text(value: object) -> str | None:
    text = cell_text(value)
    # JSON can spell half a character, which no other part of the library could store.
    return (text if text.isascii() else text.encode(errors="replace").decode()) or None


def _frame(columns: Iterable[pl.Series]) -> pl.DataFrame:
    return pl.DataFrame([column.alias(key(i)) for i, column in enumerate(columns)])


def _numbered(frames: Iterator[pl.DataFrame], first: int) -> Iterator[pl.DataFrame]:
    for frame in frames:
        yield numbered(frame, first)
        first += frame.height


def _named(names: list[str], frames: Iterator[pl.DataFrame], form: Form) -> Table:
    if not names:
        raise DataError(f"The JSON holds no values. {_SHAPE}")
    return Table(columns_named([_text(name) or "" for name in names]), _numbered(frames, 1), form)
