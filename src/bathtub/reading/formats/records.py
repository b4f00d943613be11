"""JSON: records, lines of records, columns or a bare list."""

import json
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from bathtub.errors import DataError
from bathtub.messages.text import listed, shown
from bathtub.reading import limits
from bathtub.reading.table import Form, Grid, Row, Table, cell_text, columns_named, frame_of

_SHAPE = 'Give a list of records, such as [{"time": 120, "status": "failed"}].'


def read_json(blocks: Iterator[bytes], notes: list[str]) -> Table | Grid:
    text = bytearray()
    for block in blocks:
        text += block
        limits.require(len(text), limits.JSON_BYTES, "bytes of JSON", "Use CSV or Parquet.")
    try:
        return _table(_parsed(text.decode(errors="replace")), Form(typed=True, notes=notes))
    except RecursionError:
        raise DataError(f"The JSON is nested too deeply. {_SHAPE}") from None


def _parsed(text: str) -> Any:
    """One document, or a list of those that follow each other."""
    decoder = json.JSONDecoder(strict=False)
    documents: list[Any] = []
    position = 0
    try:
        while True:
            while text[position : position + 1].isspace():
                position += 1
            if position == len(text):
                return documents[0] if len(documents) == 1 else documents
            document, position = decoder.raw_decode(text, position)
            documents.append(document)
    except ValueError as error:
        raise DataError(f"This is not valid JSON: {error}. Correct it there.") from None


def _table(document: Any, form: Form) -> Table | Grid:
    if isinstance(document, dict):
        return _from_object(document, form)
    if not document:
        raise DataError(f"The JSON holds no records. {_SHAPE}")
    if not any(isinstance(item, dict) for item in document):
        lists = [item if isinstance(item, list) else [item] for item in document]
        return Grid([Row(n, list(map(_text, cells))) for n, cells in enumerate(lists, 1)], form)
    for number, item in enumerate(document, 1):
        if not isinstance(item, dict):
            raise DataError(f"Row {number:,} is {shown(json.dumps(item))}, not a record. {_SHAPE}")
    records = [dict(_flattened(record)) for record in document]
    names = list(dict.fromkeys(name for record in records for name in record))
    limits.require_width(len(names))
    return _named(names, [[record.get(name) for name in names] for record in records], form)


def _from_object(document: dict[str, Any], form: Form) -> Table | Grid:
    names, rows = document.get("columns"), document.get("data")
    if isinstance(names, list) and isinstance(rows, list) and all(type(r) is list for r in rows):
        return _named(list(map(str, names)), rows, form)
    lists = {name: value for name, value in document.items() if isinstance(value, list)}
    nested = {name: value for name, value in document.items() if isinstance(value, dict)}
    tables = [name for name, items in lists.items() if any(isinstance(i, dict) for i in items)]
    if len(tables) > 1:
        raise DataError(f"The JSON holds several lists of records: {listed(tables)}. Keep one.")
    if lists:
        if left := [name for name in document if name not in (tables or lists)]:
            form.notes.append(f"Ignored in the JSON: {listed(left)}.")
            form.remarks.extend(f"{name} {document[name]}" for name in left)
        if tables:
            return _table(lists[tables[0]], form)
        return _named(list(lists), list(zip_longest(*lists.values())), form)
    if nested and len(nested) == len(document):
        # pandas writes {column: {row: value}} by default, and {row: {column: value}} on request.
        inner = list(dict.fromkeys(name for value in nested.values() for name in value))
        if all(name.isdecimal() for name in inner):
            return _named(list(nested), [[c.get(i) for c in nested.values()] for i in inner], form)
        return _table(list(nested.values()), form)
    return _table([document], form)


def _flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _text(value: object) -> str:
    # JSON can spell half a character, which no other part of the library could store.
    return cell_text(value).encode(errors="replace").decode()


def _named(names: list[str], rows: list[Any], form: Form) -> Table:
    if not names:
        raise DataError(f"The JSON holds no values. {_SHAPE}")
    texts = [Row(number, list(map(_text, cells))) for number, cells in enumerate(rows, 1)]
    return Table(columns_named(list(map(_text, names))), iter([frame_of(texts, len(names))]), form)
