"""What a column is, judged by its name and its first cells together."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl

from bathtub.errors import DataError
from bathtub.messages.options import flag
from bathtub.messages.text import joined, shown
from bathtub.reading.columns.status import code_of, is_status_word
from bathtub.reading.language.dates import parts_of, stands_for_none
from bathtub.reading.language.names import AGE_KINDS, UNUSED_KINDS, Column
from bathtub.reading.language.numbers import roughly
from bathtub.reading.language.values import is_age, is_date
from bathtub.reading.language.words import UNITS, fold, tells_of_survival, vocabulary
from bathtub.reading.options import ColumnName, Options
from bathtub.reading.rows.cells import as_text, examples

# The role of a covariate is this, followed by its name.
COVARIATE = "covariate "
_FEW = 3
_DATE_KINDS = ("start_date", "failure_date", "end_date", "entry_date", "made_date", "date")
_TELLING_WHEN_EMPTY = AGE_KINDS - {"period", "exit"} | vocabulary(
    "status censor failed failures suspensions count"
)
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
        cells = [cell for cell in self.examples if not stands_for_none(cell)]
        if sum(map(is_date, cells)) >= max(len(cells) / 2, 1):
            return True
        column = self.column
        event = column.date_kind not in ("date", "other")
        named = column.says_date or (column.kind == "unknown" and event)
        if event and (named or column.unit == "years") and self.holds_years:
            return True
        dated = all(parts_of(cell, serials=True) for cell in cells)
        return named and dated and bool(cells or column.says_date or not self.examples)

    @property
    def holds_years(self) -> bool:
        return self._whole_between(1900, 2100)

    def _whole_between(self, least: int, most: int) -> bool:
        numbers = self.numbers
        return len(numbers) > 0 and self.is_whole and bool(numbers.is_between(least, most).all())

    @property
    def could_be_serials(self) -> bool:
        return len(self.numbers) > 0 and bool(self.numbers.is_between(*_SERIALS).all())

    @cached_property
    def is_row_number(self) -> bool:
        numbers = self.numbers
        steps = numbers.diff().drop_nulls()
        return len(numbers) > 1 and numbers[0] in (0, 1) and bool((steps == 1).all())

    @property
    def is_evenly_spaced(self) -> bool:
        steps = self.numbers.diff().drop_nulls()
        return len(steps) > 1 and bool(((steps - steps[0]).abs() < 1e-9 * steps[0]).all())

    @property
    def _could_be_counts(self) -> bool:
        whole = self._whole_between(1, 10**15) and not self.sample.has_nulls()
        return whole and not self.is_row_number and self.numbers.n_unique() > 1

    @property
    def is_named_like_counts(self) -> bool:
        column = self.column
        # pandas and Polars name the sizes of groups so.
        sizes = column.name in ("size", "len", "") and column.index > 0 and len(self.numbers) > 2
        named = column.opens_with_count or (sizes and self.numbers.min() == 1)
        return self.kind == "unknown" and named and self._could_be_counts

    @property
    def is_spread_like_counts(self) -> bool:
        """Counts are mostly 1 and sometimes far more, where the levels of a factor run 1, 2, 3."""
        vague = self.kind in ("unknown", "population") or self.column.words <= {"no", "nr"}
        if not (vague and self._could_be_counts):
            return False
        numbers = self.numbers
        mostly_one = (numbers == 1).sum() >= max(0.4 * len(numbers), 2)
        return mostly_one and bool((numbers > 2 * numbers.n_unique()).any())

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
        if not self.examples:
            return kind if kind in _TELLING_WHEN_EMPTY else "other"
        if kind == "unit" or (kind == "count" and not self.is_numeric):
            return "identity"
        if kind in ("count", "entry") and self.is_row_number and len(self.numbers) > 2:
            # `N`, `Number` and `Entry` number rows too; `count` never does.
            vague = column.words <= {"n", "number", "num", "numero", "no", "nr", "units", "entry"}
            if vague and (column.index == 0 or len(self.numbers) > 4):
                return "identity"
        if column.name == "N" and self._whole_between(1000, 10**15):
            return "unknown"  # The cycles of an S-N test.
        counts_rows = self.is_row_number and len(self.numbers) > 3 and self.numbers[0] == 1
        if kind in ("failed", "failures") and column.index == 0 and counts_rows:
            return "identity"
        if kind == "time" and column.unit == "years" and self.holds_years:
            return "other"
        if kind == "time" and column.numbers_periods and self._whole_between(190001, 210053):
            return "other"
        if kind in AGE_KINDS | {"entry"} and not any(map(is_age, self.examples)):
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
    roles: dict[str, Column] = {}
    ignored = {column for column in columns if column.is_spent}
    lists = [(name, c) for name in ("ignore", "covariates") for c in getattr(options, name)]
    for keyword, wanted in (*options.columns.items(), *lists):
        try:
            column = find(columns, wanted, keyword)
        except DataError:
            if options.of_survivors and keyword != "covariates":
                continue
            raise
        if keyword == "ignore":
            ignored.add(column)
        elif keyword == "covariates":
            name = column.name if roles.get(COVARIATE + column.name, column) == column else ""
            roles[COVARIATE + (name or f"column {column.index + 1}")] = column
        else:
            roles[keyword] = column
    return roles, ignored


def needed_keys(columns: list[Column], sample: pl.DataFrame, options: Options) -> list[str]:
    """The columns of a long table that could matter. Names of units would only prevent merging."""
    roles, ignored = named_columns(columns, options)
    profiles = [Profile(c, sample[c.key]) for c in columns if c not in ignored]
    told = roles.keys() & {"time", "lower", "upper"}
    has_age = bool(told) or any(profile.kind in AGE_KINDS for profile in profiles)
    has_all_ages = bool(told) or any(p.kind in AGE_KINDS and "" not in p.codes for p in profiles)
    has_status = "status" in roles

    def matters(profile: Profile) -> bool:
        if profile.kind in _DATE_KINDS:
            return profile.kind == "failure_date" or not has_all_ages or "start_date" in roles
        if profile.kind not in UNUSED_KINDS:
            return not (told and profile.kind == "time")
        vague = profile.kind == "unknown" or profile.column.says_age
        if vague and profile.is_numeric and not has_age:
            return True
        counts = profile.is_named_like_counts or profile.is_spread_like_counts
        return counts or (not has_status and could_be_status(profile))

    def could_be_status(profile: Profile) -> bool:
        worded = any(is_status_word(code) or tells_of_survival(code) for code in profile.codes)
        return worded or len(profile.codes) <= _FEW or profile.column.says_failure

    keys = {p.column.key for p in profiles if matters(p)} | {c.key for c in roles.values()}
    return [column.key for column in columns if column.key in keys] or [columns[0].key]
