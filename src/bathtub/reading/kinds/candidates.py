"""The columns that could play each part in a log or a table of measurements."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from bathtub.reading.columns.outcomes import likely_status
from bathtub.reading.columns.plan import Plan
from bathtub.reading.columns.profiles import Profile
from bathtub.reading.columns.status import is_status_word
from bathtub.reading.findings import TableKind
from bathtub.reading.kinds.series import (
    MOST_ROWS,
    Naming,
    Series,
    naming_of,
)
from bathtub.reading.language import subjects
from bathtub.reading.language.names import Column
from bathtub.reading.language.numbers import WITH_UNIT
from bathtub.reading.language.words import YES

_MOST_COLUMNS = 40
_MOST_IDENTIFIERS = 6
FEWEST_ROWS = 4
_DATES = ("date", "start_date", "failure_date", "end_date")
_LIFE_TABLE = ("suspensions", "at_risk", "remaining", "inspected", "cumulative", "population")


@dataclass(frozen=True)
class Finding:
    """What a table is. `columns` has the keys of `NotLivesError.columns` but for "values".

    With `ends_vary`, the units' records end at ages of their own, as if they ran until they failed.
    """

    kind: TableKind
    columns: dict[str, Column | None]
    values: list[Column] = field(default_factory=list)
    ends_vary: bool = False


class Candidates:
    """The columns that could play each part, those named in the options first."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.open = plan.not_ignored[:_MOST_COLUMNS]
        self.ages = [p for p in self._of(("time",), "time", "period", "exit") if p.is_numeric]
        self.dates = self._of(("start_date", "failure_date", "end_date"), *_DATES)
        self.bounded = plan.has_any("lower", "upper") or bool(
            self._of((), "lower") and self._of((), "upper")
        )
        self.entered = bool(self._of(("entry",), "entry", "start"))
        self.life_table = any(map(plan.holds_amounts, self._of(_LIFE_TABLE, *_LIFE_TABLE)))
        self.count = next((p for p in self._of(("count",), "count") if p.is_numeric), None)

    def _of(self, roles: tuple[str, ...], *kinds: str) -> list[Profile]:
        told = [self.plan.profile(role) for role in roles if role in self.plan]
        return told or [p for p in self.open if p.kind in kinds and p.examples]

    @cached_property
    def identifiers(self) -> list[Profile]:
        found = self._of(("system",), "identity", "unknown", "other", "group")
        if "group" in self.plan and "system" not in self.plan:
            found.append(self.plan.profile("group"))
        found = [p for p in found if not p.is_dated and p is not self.status]
        return sorted(found, key=lambda p: -naming_of(self.plan, p))[:_MOST_IDENTIFIERS]

    @cached_property
    def status(self) -> Profile | None:
        return likely_status(self.plan, self.open)

    @property
    def has_outcomes(self) -> bool:
        """Whether the status is that of units, and not of tickets that are open or closed."""
        codes = self.status.codes if self.status else set()
        return any(code.isdecimal() or is_status_word(code) or code in YES for code in codes)

    @cached_property
    def lists_units(self) -> bool:
        """Whether each row names a unit of its own. A bare `ID` can also number a log's entries."""
        return any(
            naming_of(self.plan, p) == Naming.SYSTEMS
            and p.column.words & subjects.SYSTEM - {"id"}
            and p.sample[:MOST_ROWS].is_unique().all()
            for p in self.identifiers
        )

    @cached_property
    def tally(self) -> Profile | None:
        """A column that counts failures or repairs."""
        named = self._of(("failures",), "failures", "failed")
        for profile in named + [p for p in self.open if p.column.words & subjects.EVENTS]:
            counts = profile.is_whole and not (profile.column.says_age or profile.is_row_number)
            if profile is not self.status and counts and self.plan.holds_amounts(profile):
                return profile
        return None

    @cached_property
    def amounts(self) -> list[Profile]:
        """Columns of numbers without a part in life data."""
        return [
            p
            for p in self.open
            if p.kind in ("unknown", "other")
            and p is not self.tally
            and (self.plan.holds_amounts(p) or _has_units(p))
        ]

    @cached_property
    def readings(self) -> list[Profile]:
        return [
            p
            for p in self.amounts
            if not (p.column.words & {*subjects.DERIVED, "cost", "costs"} or p.column.says_upkeep)
        ]

    def log(self, kind: TableKind, series: Series, **columns: Profile | None) -> Finding:
        parts = (p for p in self.open if p.column.words & subjects.PART and not p.is_numeric)
        status = self.status if self.has_outcomes or kind != TableKind.STOPS else None
        found = {"status": status, "count": self.tally or self.count, **columns}
        found["part"] = next((p for p in parts if p.column != series.identifier), None)
        named = {role: profile.column if profile else None for role, profile in found.items()}
        return Finding(kind, {"system": series.identifier, **named})

    def measured(self, series: Series, values: list[Profile], **when: Profile) -> Finding:
        columns = {role: profile.column for role, profile in when.items()}
        status = self.status.column if self.status else None
        return Finding(
            TableKind.MEASUREMENTS,
            {"system": series.identifier, **columns, "status": status},
            [profile.column for profile in values],
            "time" in when and series.ends_vary(series.numbers(when["time"].column)),
        )


def starts_again(age: Column) -> bool:
    """Whether an age is named as one that starts from 0 with each part or repair."""
    return bool(age.words & subjects.LIFE) and not age.words & subjects.FROM_NEW


def are_labels(profile: Profile) -> bool:
    """Words, or numbers that mostly run on by 1, where the levels of a stress lie further apart."""
    steps = profile.numbers.unique().sort().diff().drop_nulls()
    return not profile.is_numeric or (profile.is_whole and (steps == 1).sum() >= len(steps) / 2)


def _has_units(profile: Profile) -> bool:
    found = [re.match(WITH_UNIT, cell) for cell in profile.examples[:20]]
    return len({match and match[2] for match in found}) == 1 and found[0] is not None
