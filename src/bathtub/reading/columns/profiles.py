"""What a column is, judged by its name and its first cells together."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl

from bathtub.errors import DataError
from bathtub.reading.columns.status import code_of, is_status_word
from bathtub.reading.language.dates import parts_of
from bathtub.reading.language.names import AGE_KINDS, UNUSED_KINDS, Column
from bathtub.reading.language.numbers import roughly
from bathtub.reading.language.values import is_age, is_date
from bathtub.reading.language.words import UNITS, fold
from bathtub.reading.options import ColumnName, Options
from bathtub.reading.rows.cells import as_text, examples
from bathtub.reading.wording import flag, joined, shown

_FEW = 3
_DATE_KINDS = ("start_date", "failure_date", "end_date", "entry_date", "made_date", "date")
# Spreadsheet serial numbers of the years 1990 to 2040.
_SERIALS = (32874, 51500)


@dataclass(frozen=True)
class Profile:
    column: Column
    sample: pl.Series

    @cached_property
    def examples(self) -> list[str]:
        return examples(self.sample)

    @cached_property
    def numbers(self) -> pl.Series:
        return roughly(self.sample.drop_nulls()[:2000]).drop_nulls()

    @cached_property
    def is_numeric(self) -> bool:
        if self.sample.dtype == pl.Duration:
            return True
        return bool(self.examples) and sum(map(is_age, self.examples)) >= len(self.examples) / 2

    @cached_property
    def is_dated(self) -> bool:
        if sum(map(is_date, self.examples)) >= max(len(self.examples) / 2, 1):
            return True
        column = self.column
        named = column.says_date or (column.kind == "unknown" and column.date_kind != "date")
        return named and all(parts_of(cell, serials=True) for cell in self.examples)

    @property
    def could_be_serials(self) -> bool:
        return len(self.numbers) > 0 and bool(self.numbers.is_between(*_SERIALS).all())

    @cached_property
    def is_row_number(self) -> bool:
        numbers = self.numbers
        steps = numbers.diff().drop_nulls()
        return len(numbers) > 1 and numbers[0] in (0, 1) and bool((steps == 1).all())

    @property
    def is_whole(self) -> bool:
        return bool((self.numbers == self.numbers.floor()).all())

    @cached_property
    def codes(self) -> set[str]:
        """Some of the different values, as statuses are compared."""
        distinct = as_text(self.sample.unique(maintain_order=True)[:50])
        return {code_of(cell or "") for cell in distinct}

    @cached_property
    def kind(self) -> str:
        column, kind = self.column, self.column.kind
        if self.is_dated:
            return column.date_kind
        if (
            kind in ("count", "unit")
            and self.examples
            and set(map(fold, self.examples)) <= UNITS.keys()
        ):
            return "unit"
        if not self.examples and kind not in ("upper", "lower", "end", "start", "suspensions"):
            return kind if kind in ("status", "censor", "failed", "time", "failures") else "other"
        if kind == "unit" or (kind == "count" and not self.is_numeric):
            return "identity"
        if kind in ("count", "entry") and self.is_row_number and len(self.numbers) > 2:
            # `N`, `Number` and `Entry` number rows too; `count` never does.
            vague = column.words <= {"n", "number", "num", "numero", "no", "nr", "units", "entry"}
            if vague and (column.index == 0 or len(self.numbers) > 4):
                return "identity"
        in_years = kind == "time" and column.unit == "years" and len(self.numbers) > 0
        if in_years and self.is_whole and self.numbers.is_between(1900, 2100).all():
            return "other"
        if kind in AGE_KINDS | {"entry"} and self.examples and not any(map(is_age, self.examples)):
            return "unknown"
        return kind


def find(columns: list[Column], wanted: ColumnName, keyword: str) -> Column:
    """The column that an option names: exactly, in any spelling, without its unit, or by number."""
    text = " ".join(str(wanted).split())
    tests = (
        lambda c: c.name == text,
        lambda c: fold(c.name) == fold(text) != "",
        lambda c: fold(c.name.split("(")[0].split("[")[0]) == fold(text) != "",
    )
    for test in tests if isinstance(wanted, str) else ():
        if len(found := [column for column in columns if test(column)]) == 1:
            return found[0]
        if found:
            numbers = joined((str(column.index + 1) for column in found), "or")
            raise DataError(
                f"Several columns are named {shown(text)}. Set {flag(keyword)} to {numbers}."
            )
    if text.isdecimal() and 1 <= int(text) <= len(columns):
        return columns[int(text) - 1]
    choices = joined((shown(c.name) if c.name else str(c.index + 1) for c in columns), "or", 30)
    raise DataError(
        f"There is no column {shown(text)}. Set {flag(keyword)} to {choices}; "
        "a number counts columns from 1."
    )


def named_columns(columns: list[Column], options: Options) -> tuple[dict[str, Column], set[Column]]:
    """The columns that the options give a role, and those that they leave out."""
    roles, ignored = {}, set()
    for keyword, wanted in (*options.columns.items(), *(("ignore", c) for c in options.ignore)):
        try:
            column = find(columns, wanted, keyword)
        except DataError:
            if options.of_survivors:
                continue
            raise
        if keyword == "ignore":
            ignored.add(column)
        else:
            roles[keyword] = column
    return roles, ignored


def needed_keys(columns: list[Column], sample: pl.DataFrame, options: Options) -> list[str]:
    """The columns of a long table that could matter. Names of units would only prevent merging."""
    roles, ignored = named_columns(columns, options)
    profiles = [Profile(c, sample[c.key]) for c in columns if c not in ignored]
    told = roles.keys() & {"time", "lower", "upper"}
    has_age = bool(told) or any(profile.kind in AGE_KINDS for profile in profiles)

    def matters(profile: Profile) -> bool:
        if profile.kind in _DATE_KINDS:
            return profile.kind == "failure_date" or not has_age or "start_date" in roles
        if profile.kind not in UNUSED_KINDS:
            return not (told and profile.kind == "time")
        could_be_age = profile.kind == "unknown" and profile.is_numeric and not has_age
        few = len(profile.codes) <= _FEW or any(map(is_status_word, profile.codes))
        return few or could_be_age

    keys = {p.column.key for p in profiles if matters(p)} | {c.key for c in roles.values()}
    return [column.key for column in columns if column.key in keys] or [columns[0].key]
