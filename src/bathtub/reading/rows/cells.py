"""The data rows of a table, and their cells as ages, counts and dates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

import numpy as np
import polars as pl

from bathtub.data.checks import MOST_UNITS
from bathtub.errors import DataError
from bathtub.messages.numbers import counted
from bathtub.messages.options import flag, option
from bathtub.messages.text import listed, shown
from bathtub.numerics.arrays import Bools, Floats
from bathtub.reading.language import dates, numbers
from bathtub.reading.language.names import Column
from bathtub.reading.language.words import MISSING, fold
from bathtub.reading.options import Options
from bathtub.reading.rows.flaws import flaw_in
from bathtub.reading.table import DITTO, ROW, WEIGHT, Form

_LOOKED_AT = 300
_OPEN_ENDS = ("∞", "+∞", "open", "infinite")


@dataclass(frozen=True)
class Cells:
    """`frame` has every row, merged if there are many. `sample` has the first ones as they came."""

    columns: list[Column]
    frame: pl.DataFrame
    sample: pl.DataFrame
    form: Form
    options: Options
    mark: str = "."
    _distinct: dict[str, list[str]] = field(default_factory=dict, init=False)

    @property
    def notes(self) -> list[str]:
        return self.form.notes

    @cached_property
    def weight(self) -> Floats:
        return self.frame[WEIGHT].cast(pl.Float64).to_numpy()

    def has_name(self, *names: str) -> bool:
        return any(fold(column.name) in names for column in self.columns)

    def text(self, column: Column) -> pl.Series:
        return as_text(self.frame[column.key])

    def distinct(self, column: Column) -> list[str]:
        """The column's different cells in order of appearance, with "" for an empty one."""
        if column.key not in self._distinct:
            cells = as_text(self.frame[column.key].unique(maintain_order=True))
            self._distinct[column.key] = cells.fill_null("").to_list()
        return self._distinct[column.key]

    def blank(self, column: Column) -> Bools:
        cells = self.frame[column.key]
        if cells.dtype != pl.String:
            return cells.is_null().to_numpy()
        return cells.str.strip_chars().str.to_lowercase().is_in(MISSING).fill_null(True).to_numpy()

    def undated(self, column: Column) -> Bools:
        """The cells of a column of dates that are empty, or hold a stand-in for no date."""
        self.require_values(column)
        text = self.text(column)
        odd = text.filter(text.str.contains(r"^[0./: -]+$|^\D+$|9999|1899|1900|0001"))
        stand_ins = [c for c in odd.unique(maintain_order=True) if dates.stands_for_none(c)]
        if shown_ones := [cell for cell in stand_ins if cell.strip().lower() not in MISSING]:
            self.notes.append(f"In {column}, {listed(shown_ones, 'or')} was read as no date.")
        standing_in: Bools = text.is_in(stand_ins).fill_null(False).to_numpy()
        return self.blank(column) | standing_in

    def with_mark(self, ages: Sequence[Column | None], counts: Sequence[Column | None]) -> "Cells":
        """The same cells, with the decimal mark settled by these columns."""
        mark = self.options.decimal
        if mark is None:
            mark, notes = numbers.settle_mark(
                [self.frame[column.key] for column in ages if column],
                [self.frame[column.key] for column in counts if column],
                self.form,
                foreign=any(column.is_foreign for column in ages if column),
            )
            self.notes.extend(notes or ["The decimal mark is a comma."] * (mark == ","))
        return replace(self, mark=mark)

    def refuse(self, bad: Bools, column: Column, problem: str | Callable[[int], str]) -> None:
        """Raise for the first bad cell, with its row, column and value."""
        if not bad.any():
            return
        at = int(bad.argmax())
        cell = (as_text(self.frame[column.key][at : at + 1])[0] or "").strip()
        others = int(self.weight[bad].sum()) - 1
        more = f" The same goes for {counted(others, 'more row')}." if others else ""
        number = self.frame[ROW][at]
        if not others and at == len(bad) - 1 and at and self.options.footer is None:
            more = f" If this last row is not data, set {option(footer=1)}."
        raise DataError(
            f"Row {number:,}, {column}: {shown(cell) if cell else 'the empty cell'} "
            f"{problem if isinstance(problem, str) else problem(at)}{more}"
        )

    def require_values(self, *columns: Column) -> None:
        """Raise for a workbook's error cell, or the like, which would pass for an empty one."""
        if error := flaw_in(self.form, columns):
            raise error

    def require_words(self, column: Column) -> None:
        """The same for a column of text, in which a ditto mark would pass for a word."""
        self.require_values(column)
        if DITTO in self.distinct(column):
            dittos = (self.text(column) == DITTO).fill_null(False).to_numpy()
            self.refuse(dittos, column, "is a ditto mark. Write out the value that it stands for.")

    def numbers(self, column: Column, *, blank: float | None = None) -> Floats:
        """Floats, with `blank` for an empty cell if that is allowed."""
        self.require_values(column)
        cells = self.frame[column.key]
        values = numbers.parsed(cells, self.mark)
        if self.form.typed and values.null_count() > cells.null_count():
            values = values.fill_null(numbers.parsed(cells, "."))
        result = values.to_numpy()
        unread = np.isnan(result)
        if not unread.any():
            return result
        where = np.flatnonzero(unread)
        text = as_text(cells.gather(where)).str.strip_chars().str.to_lowercase().fill_null("")
        result = result.copy()
        result[where[text.is_in(_OPEN_ENDS).to_numpy()]] = np.inf
        missing = text.is_in(MISSING).to_numpy()
        unread[where[(missing & (blank is not None)) | np.isinf(result[where])]] = False
        self.refuse(unread, column, lambda at: self._why_unread(cells[at : at + 1]))
        result[where[missing]] = blank
        return result

    def _why_unread(self, cell: pl.Series) -> str:
        other = "," if self.mark == "." else "."
        if numbers.parsed(cell, other).is_not_nan().any():
            return (
                f"does not fit the decimal mark {shown(self.mark)} of the other numbers. "
                f"Write them all one way, or set {flag('decimal')}."
            )
        return "is not a number. Correct it or remove the row."

    def ages(self, column: Column, *, blank: float | None = None) -> Floats:
        ages = self.numbers(column, blank=blank)
        self.refuse(
            (ages < 0) | np.isinf(ages), column, "is not a possible age. Give zero or more."
        )
        return ages

    def counts(self, column: Column, *, blank: float | None = None) -> Floats:
        """Whole numbers of units, each times the number of rows merged into its own."""
        counts = self.numbers(column, blank=blank)
        whole = (counts >= 0) & (counts <= MOST_UNITS) & (counts == np.floor(counts))
        self.refuse(~whole, column, "is not a number of units. Give a whole number, zero or more.")
        return counts * self.weight

    def days(self, columns: Sequence[Column]) -> tuple[list[Floats], str | None]:
        """Each column as days since 1970, NaN where empty, and the order that they all share."""
        undated = [pl.Series(self.undated(column)) for column in columns]
        pairs = list(zip(columns, undated, strict=True))
        known = [_iso_days(self.frame[column.key]).set(none, None) for column, none in pairs]
        texts = [self.text(column).set(none, None) for column, none in pairs]
        written = {
            text: dates.parts_of(text, serials=True)
            for cells, days in zip(texts, known, strict=True)
            for text in cells.filter(days.is_null()).drop_nulls().unique(maintain_order=True)
        }
        found = [(text, parts) for text, parts in written.items() if parts]
        order = self.options.date_order or dates.settle_order(found)
        self.notes.extend(dates.order_note(order, found))
        day_of = {text: dates.day_number(parts, order) for text, parts in found}
        results = []
        for column, cells, days in zip(columns, texts, known, strict=True):
            if day_of:
                days = days.fill_null(
                    cells.replace_strict(day_of, default=None, return_dtype=pl.Float64)
                )
            results.append(days.to_numpy())
            self.refuse(
                np.isnan(results[-1]) & cells.is_not_null().to_numpy(),
                column,
                "is not a date in the form of the others. Write it as 2024-01-31, or set "
                f"{flag('date_order')}.",
            )
        settled = any(len(parts.readings) < 3 for _, parts in found)
        return results, order if settled else self.options.date_order


def part_of(cells: Cells, rows: pl.DataFrame) -> Cells:
    """Other rows of the same table, to look at without adding to its notes."""
    if WEIGHT not in rows.columns:
        rows = rows.with_columns(pl.lit(1, dtype=pl.UInt32).alias(WEIGHT))
    return replace(cells, frame=rows, form=replace(cells.form, notes=[], remarks=[], flaws={}))


def as_text(cells: pl.Series) -> pl.Series:
    if cells.dtype == pl.Duration:
        return cells.dt.to_string("polars")
    text = cells.cast(pl.String)
    return text.str.strip_suffix(".0") if cells.dtype.is_float() else text


def examples(cells: pl.Series) -> list[str]:
    """The first filled cells of a column, from which its type is judged."""
    texts = as_text(cells.drop_nulls()[: 10 * _LOOKED_AT]).str.strip_chars()
    filled = (text for text in texts.to_list() if text.lower() not in MISSING)
    return list(islice(filled, _LOOKED_AT))


def _iso_days(cells: pl.Series) -> pl.Series:
    """The cells that need no judgement, converted without a loop. The others are null."""
    if cells.dtype == pl.String:
        iso = cells.set(~cells.str.contains(r"^\d{4}-\d\d-\d\d").fill_null(False), None)
        stamps = iso.str.replace("T", " ").str.to_datetime("%F %T%.f", time_unit="us", strict=False)
        cells = stamps.fill_null(iso.str.to_date("%F", strict=False).cast(stamps.dtype))
    if cells.dtype not in (pl.Date, pl.Datetime):
        return pl.repeat(None, len(cells), dtype=pl.Float64, eager=True)
    return cells.dt.epoch("ms") / 86_400_000
