"""Set aside the rows that are not data, and say which they were."""

import re
from collections.abc import Iterator

import polars as pl

from bathtub.errors import DataError
from bathtub.messages.numbers import counted
from bathtub.messages.options import flag
from bathtub.messages.text import rows_named, shown
from bathtub.reading.language.names import AGE_KINDS, Column
from bathtub.reading.language.words import TOTAL_PATTERN, fold, vocabulary
from bathtub.reading.options import Options
from bathtub.reading.table import ROW, Table

_FOOT_ROWS = 50
_TOTAL = rf"(?i)^\W*{TOTAL_PATTERN}\s*(?:[:=].*)?\W*$"
_REMARK = r"^(?:# |#$|//|```|[-=_+]{3}[-=_+ ]*$)"
# In a long file, only a row whose first cell is like this is looked at more closely.
_SUSPECT = rf"^\s*$|{_REMARK}|{_TOTAL}"
_CLOSE_LOOK_ROWS = 20_000
_NEVER_EMPTY = ("status", "state", "censor", "time", "period", "identity")
_STATISTICS = vocabulary("min max minimum maximum variance n beta eta β η shape scale b10 r2")
_FEW_COLUMNS = 12
_WHY = "why"


def filtered(table: Table, options: Options) -> Iterator[pl.DataFrame]:
    """The table's batches without empty rows, totals, remarks and repeats of the header."""
    sieve = _RowFilter(table, options)
    foot = None
    held = max(_FOOT_ROWS, options.footer or 0)
    for batch in table.batches:
        batch = sieve.without_empty(batch)
        batch = batch if foot is None else pl.concat([foot, batch])
        cut = max(batch.height - held, 0)
        foot = batch[cut:]
        if cut:
            yield sieve.body(batch[:cut])
    if foot is not None:
        yield sieve.body(sieve.without_footer(foot))
    table.form.notes.extend(sieve.notes())


class _RowFilter:
    def __init__(self, table: Table, options: Options) -> None:
        self._columns = table.columns
        self._footer = options.footer
        self._remarks = table.form.remarks
        named = {str(options.columns.get(role)) for role in ("group", "cause")}
        self._labels = [
            c.key for c in table.columns if c.kind in ("group", "cause") or c.name in named
        ]
        self._empty = 0
        self._next_row: int | None = None
        self._skipped: dict[str, list[int]] = {}

    def notes(self) -> list[str]:
        empty = [f"Skipped {counted(self._empty, 'empty row')}."] if self._empty else []
        return empty + [
            f"Skipped as {why}: {rows_named(sorted(rows))}." for why, rows in self._skipped.items()
        ]

    def _cells(self, frame: pl.DataFrame) -> dict[str, pl.Expr]:
        """Each column with null for blank cells."""
        return {
            key: pl.col(key).str.strip_chars().replace("", None)
            if kind == pl.String
            else pl.col(key)
            for key, kind in frame.schema.items()
            if key != ROW
        }

    def without_empty(self, frame: pl.DataFrame) -> pl.DataFrame:
        if frame.height:
            # Readers leave out some empty rows themselves, which shows in the numbering.
            start, self._next_row = self._next_row or frame[ROW][0], int(frame[ROW][-1]) + 1
            self._empty += self._next_row - start - frame.height
        blank = pl.all_horizontal(cell.is_null() for cell in self._cells(frame).values())
        first = frame.to_series(0)
        doubtful = first.is_null()
        if first.dtype == pl.String:
            doubtful |= (first < "!").fill_null(False)
        if not doubtful.any():
            return frame
        empty = frame.filter(doubtful).filter(blank)[ROW]
        self._empty += len(empty)
        return frame.filter(~pl.col(ROW).is_in(empty.implode()))

    def without_footer(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The last rows, less those under the table: totals, and notes such as its source."""
        if self._footer is not None:
            if self._footer and self._footer >= frame.height:
                raise DataError(f"{flag('footer')} leaves no rows. Give a smaller number.")
            keep = frame.height - self._footer
            if self._footer:
                self._skipped["the footer"] = frame[ROW][keep:].to_list()
            return frame[:keep]
        cells = self._cells(frame)
        totals = frame.select(self._is_total(frame, cells, at_foot=True)).to_series()
        rows = frame.select(cells.values()).rows()
        # `Max` or `Beta` could name one unit, but hardly beside `Min` or `Eta`.
        summary = totals | pl.Series([_is_statistic(row) for row in rows], dtype=pl.Boolean)
        # A label that recurs, such as the resin R2, names a kind of unit.
        labels = pl.Series([str(next(filter(None, row), "")) for row in rows], dtype=pl.String)
        summary &= totals | labels.is_unique()
        paired = summary.shift(1, fill_value=False) | summary.shift(-1, fill_value=False)
        totals |= summary & paired
        keep = frame.height
        while keep > 1 and (totals[keep - 1] or _is_note(rows[keep - 1])):
            keep -= 1
            why = "totals" if totals[keep] else f"a note ({shown(next(filter(None, rows[keep])))})"
            self._skipped.setdefault(why, []).append(frame[ROW][keep])
            self._remarks.append(" ".join(str(cell) for cell in rows[keep] if cell is not None))
        return frame[:keep]

    def body(self, frame: pl.DataFrame) -> pl.DataFrame:
        first = self._columns[0]
        doubtful = frame
        if frame.height > _CLOSE_LOOK_ROWS:
            doubtful = self._suspects(frame)
        cells = self._cells(frame)
        schema = frame.schema
        texts = [c for c in self._columns if schema[c.key] == pl.String]
        if not texts or doubtful.is_empty():
            return frame
        names = [cells[c.key].str.strip_chars("\ufeff") == c.name for c in texts if c.name]
        rest_blank = pl.all_horizontal(True, *(cells[c.key].is_null() for c in self._columns[1:]))
        opening = cells[first.key] if first in texts else pl.lit("")
        why = (
            pl.when(pl.all_horizontal(names) if names else False)
            .then(pl.lit("a repeat of the header"))
            .when(opening.str.contains(_REMARK) & (rest_blank | opening.str.contains(r"^# \D")))
            .then(pl.lit("a remark"))
            .when(self._is_total(frame, cells, at_foot=False) if self._footer != 0 else False)
            .then(pl.lit("totals"))
        )
        found = doubtful.select(ROW, why.alias(_WHY)).drop_nulls()
        for number, reason in found.iter_rows():
            self._skipped.setdefault(reason, []).append(number)
        return frame.filter(~pl.col(ROW).is_in(found[ROW].implode())) if found.height else frame

    def _suspects(self, frame: pl.DataFrame) -> pl.DataFrame:
        first = self._columns[0]
        cell = pl.col(first.key)
        if frame.schema[first.key] != pl.String:
            return frame.filter(cell.is_null())
        # Comparing is far quicker than matching, and rules out whatever begins with a digit.
        worded = frame.filter(((cell < "0") | (cell >= ":")).fill_null(True))
        odd = cell.str.contains(_SUSPECT) | cell.str.ends_with(first.name or "\n")
        return worded.filter(odd.fill_null(True))

    def _worded(self, frame: pl.DataFrame) -> list[Column]:
        """The columns with letters in them. Compiling a pattern for each of hundreds is slow."""
        schema = frame.schema
        texts = [column for column in self._columns if schema[column.key] == pl.String]
        if len(texts) <= _FEW_COLUMNS:
            return texts
        return [c for c in texts if frame[c.key].str.contains("[A-Za-zΣ]").any()]

    def _is_total(self, frame: pl.DataFrame, cells: dict[str, pl.Expr], at_foot: bool) -> pl.Expr:
        """Rows labelled as totals. But "Total" is also a customer, and "Average" a condition."""
        essential = [c.key for c in self._columns if c.kind in _NEVER_EMPTY and not c.says_date]
        essential = [key for key in essential if frame[key].null_count() <= frame.height / 2]
        incomplete = pl.any_horizontal(False, *(cells[key].is_null() for key in essential))
        tests = [pl.col(ROW).is_null()]
        for column in self._worded(frame):
            cell = cells[column.key]
            # In these columns no unit has such a word, so the label alone is enough.
            strict = column.kind in (*AGE_KINDS, "status", "censor", "identity") or not column.name
            out_of_place = strict and column.key not in self._labels
            last_word = at_foot and (column.index == 0 or out_of_place)
            inside = out_of_place and column.index == 0 and len(cells) > 1
            enough = incomplete | inside | (last_word & cell.is_unique())
            tests.append(
                cell.str.contains(_TOTAL) & (enough | cell.str.contains("(?i)sub|zwischen"))
            )
        return pl.any_horizontal(tests).fill_null(False)


def _is_statistic(cells: tuple[object, ...]) -> bool:
    filled = [cell for cell in cells if cell is not None]
    return bool(filled) and fold(str(filled[0])) in _STATISTICS


def _is_note(cells: tuple[object, ...]) -> bool:
    """A lone sentence. A unit's name with no data beside it is shorter, and is an error."""
    filled = [cell for cell in cells if cell is not None]
    if len(filled) != 1 or not isinstance(text := filled[0], str) or text is not cells[0]:
        return False
    if re.fullmatch(r"\(\d+ rows?( affected)?\)", text):
        return True
    words = [word for word in text.split() if any(map(str.isalpha, word))]
    return len(words) >= 3 or (
        len(words) >= 1 and (": " in text or " = " in text) and text[0].isalpha()
    )
