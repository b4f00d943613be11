"""Dates written as a year, a month and a day, each in a column of its own."""

import re
from dataclasses import replace
from itertools import chain

import polars as pl

from bathtub.messages.text import joined, shown
from bathtub.reading.language.names import Column
from bathtub.reading.language.words import MISSING, MONTHS, fold, tokens, vocabulary
from bathtub.reading.options import Options
from bathtub.reading.rows.cells import as_text, examples
from bathtub.reading.table import Table, key

_PARTS = {
    word: part
    for part, words in (
        ("year", "year yr yyyy yy y jahr annee an ano"),
        ("month", "month mon mo mth mm m monat mois mes"),
        ("day", "day dd d tag jour dia"),
    )
    for word in vocabulary(words)
}
_GLUED = re.compile(r"(.{3,})(year|month|day|jahr|monat|tag)")


def with_dates_joined(table: Table, options: Options) -> Table:
    """The table with a further column for each such date, which takes the place of its parts."""
    told = [*options.columns.values(), *options.ignore, *options.covariates]
    names = {fold(str(name)) for name in told}
    runs = [
        (stem, run)
        for stem, run in _runs(table.columns)
        if not any({fold(column.name), str(column.index + 1)} & names for column in run.values())
    ]
    if not runs or (first := next(table.batches, None)) is None:
        return table
    columns, joining = list(table.columns), {}
    for stem, run in runs:
        if _hold_dates(first, run):
            date = Column(len(columns), f"{stem} date".strip(), key(len(columns)))
            columns = [replace(c, is_spent=True) if c in run.values() else c for c in columns]
            columns.append(date)
            joining[date.key] = run
            parts = joined(shown(column.name) for column in run.values())
            day = "" if "day" in run else ", on the first of the month"
            table.form.notes.append(f"Columns {parts} were joined as {shown(date.name)}{day}.")
    batches = (
        batch.with_columns(**{name: _dates(batch, run) for name, run in joining.items()})
        for batch in chain([first], table.batches)
    )
    return Table(columns, batches, table.form)


def _runs(columns: list[Column]) -> list[tuple[str, dict[str, Column]]]:
    """Columns that differ only in the part of a date that they name, with the words they share."""
    runs: list[tuple[str, dict[str, Column]]] = []
    for column in columns:
        words = [word for word in tokens(column.name) if not word.isdecimal()]
        if len(words) == 1 and (glued := _GLUED.fullmatch(words[0])):
            words = list(glued.groups())
        named = [word for word in words if word in _PARTS]
        if not named:
            continue
        word = max(named, key=len)
        stem = " ".join(other for other in words if other not in (word, "date"))
        run = next((run for s, run in runs if s == stem and _PARTS[word] not in run), None)
        if run is None:
            runs.append((stem, run := {}))
        run[_PARTS[word]] = column
    return [(stem, run) for stem, run in runs if {"year", "month"} <= run.keys()]


def _hold_dates(batch: pl.DataFrame, run: dict[str, Column]) -> bool:
    year = r"(19|20)\d\d|0|9999" + r"|\d\d" * ("day" in run)
    patterns = {"year": year, "month": r"0?\d|1[0-2]", "day": r"[0-2]?\d|3[01]"}
    for part, column in run.items():
        cells = [cell.removesuffix(".0") for cell in examples(batch[column.key])]
        fitting = sum(bool(re.fullmatch(patterns[part], c)) or fold(c) in MONTHS for c in cells)
        if fitting < 0.8 * len(cells):
            return False
    return True


def _dates(batch: pl.DataFrame, run: dict[str, Column]) -> pl.Series:
    """`2024-01-31`; empty where all parts are, and no date where only some are."""
    parts = []
    for part in ("year", "month", "day")[: len(run)]:
        cells = as_text(batch[run[part].key]).fill_null("")
        parts.append(
            cells.replace_strict({c: _digits(c, part) for c in cells.unique()}, default="")
        )
    dates = parts[0] + "-" + parts[1] + "-" + (parts[2] if len(parts) > 2 else "01")
    return dates.set(dates.is_in(["--", "--01"]), None)


def _digits(cell: str, part: str) -> str:
    text = cell.strip().removesuffix(".0")
    if text.lower() in MISSING:
        return ""
    if part == "year" and len(text) == 2 and text.isdecimal() and text != "00":
        return ("20" if int(text) < 69 else "19") + text
    return str(MONTHS.get(fold(text), text) if part == "month" else text).zfill(2)
