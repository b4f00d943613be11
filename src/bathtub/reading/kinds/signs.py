"""The signs, in its values, that a table's rows are not lives."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from bathtub.numerics.arrays import Floats
from bathtub.reading.columns.outcomes import likely_status
from bathtub.reading.columns.plan import Plan
from bathtub.reading.columns.profiles import Profile
from bathtub.reading.findings import TableKind
from bathtub.reading.kinds.series import (
    MOST_ROWS,
    Naming,
    Series,
    is_schedule,
    naming_of,
    series_by,
    whole_table,
)
from bathtub.reading.language import subjects
from bathtub.reading.language.names import Column
from bathtub.reading.language.words import UNITS, fold, tokens
from bathtub.reading.layouts.notation import SECONDS_IN

_MOST_COLUMNS = 40
_MOST_IDENTIFIERS = 6
_FEWEST_ROWS = 4
_DATES = ("date", "start_date", "failure_date", "end_date")
_LIFE_TABLE = ("suspensions", "at_risk", "remaining", "inspected", "cumulative", "population")
# A stop takes less than this share of the time from one to the next.
_BRIEF = 0.1


@dataclass(frozen=True)
class Finding:
    """What a table is. `columns` has the keys of `NotLivesError.columns` but for "values".

    With `ends_vary`, the units' records end at ages of their own, as if they ran until they failed.
    """

    kind: TableKind
    columns: dict[str, Column | None]
    values: list[Column] = field(default_factory=list)
    ends_vary: bool = False


def finding_in(plan: Plan) -> Finding | None:
    """What the table is, if not a list of lives."""
    table = _Table(plan)
    if plan.cells.sample.height < _FEWEST_ROWS or table.bounded:
        return None
    namings = [(p, naming_of(plan, p)) for p in table.identifiers]
    each_once = any(n == Naming.SYSTEMS and _names_each_row(p) for p, n in namings)
    for profile, naming in namings:
        if each_once and naming < Naming.SYSTEMS:
            break
        series = series_by(plan, profile)
        if series and (found := _by_date(table, series) or _by_age(table, series)):
            return found
    return _exposure(table) or _readings(table) or _lone_log(table)


def shared_names(plan: Plan) -> tuple[Column, Column] | None:
    """The columns of systems and of ages, where rows in no order could yet be a repair log.

    The ages at a system's failures spread about evenly from 0, as some lives do too.
    """
    table = _Table(plan)
    if len(table.ages) != 1 or table.status or table.count or table.tally or table.bounded:
        return None
    age = table.ages[0].column
    for profile in table.identifiers if not age.words & subjects.LIFE else ():
        if naming_of(plan, profile) < Naming.SYSTEMS or "group" in plan:
            break
        series = series_by(plan, profile)
        if series and len(series.sizes) > 1 and series.sizes.mean() >= 3:
            ages = series.numbers(age)
            if 0.4 * ages.mean() < ages.std() < 0.9 * ages.mean():
                return profile.column, age
    return None


def _names_each_row(profile: Profile) -> bool:
    """As `Pump` or `Serial` may. A bare `ID` can also number the entries of a log."""
    named = profile.column.words & subjects.SYSTEM - {"id"}
    return bool(named) and profile.sample[:MOST_ROWS].is_unique().all()


class _Table:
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
            if p.kind in ("unknown", "other") and p is not self.tally and self.plan.holds_amounts(p)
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
        found = {"status": self.status, "count": self.tally or self.count, **columns}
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


def _by_age(table: _Table, series: Series) -> Finding | None:
    if table.life_table:
        return None
    unnamed = [p for p in table.amounts if p.column != series.identifier]
    for age in table.ages[:3] or unnamed[:3]:
        ages = series.numbers(age.column)
        if np.isnan(ages).mean() > 0.5:
            continue
        if values := _measured_in(table, series, age, ages):
            return table.measured(series, values, time=age)
        if age.column.words & subjects.LIFE or not (table.ages or series.naming >= Naming.TAGS):
            continue
        if kind := _kind_of_events(table, series, ages):
            found = table.log(kind, series, time=age, date=next(iter(table.dates), None))
            return found if kind == TableKind.REPAIRS else table.measured(series, [], time=age)
    return None


def _measured_in(table: _Table, series: Series, age: Profile, ages: Floats) -> list[Profile]:
    """The columns that were read from each unit at one age after another."""
    steps = series.steps(ages, ages)
    if table.tally or table.count or len(steps) < _FEWEST_ROWS or (steps == 0).mean() > 0.1:
        return []
    failed = series.failed(table.status.column) if table.status else None
    if failed is not None and (failed & ~series.is_last(ages)).sum() > (~failed).sum():
        return []
    units, distinct = len(series.sizes), len(np.unique(ages))
    shared = units > 1 and distinct <= 0.6 * len(ages) and series.sizes.mean() >= 3
    usual_step = np.isclose(steps, np.median(steps)).mean() >= 0.8
    named = series.naming >= Naming.TAGS
    # Lives in whole days are shared too, but each kind of unit lacks many of them.
    complete = len(ages) >= 0.8 * units * distinct
    scheduled = (usual_step and (units > 1 or named)) or (shared and (named or complete))
    moving, smooth = [], []
    for profile in table.readings:
        if profile is age or profile.column == series.identifier:
            continue
        values = series.numbers(profile.column)
        changes = series.steps(values, ages)
        if len(changes) and (changes != 0).mean() >= 0.5 and not (changes == 1).all():
            moving.append(profile)
            smooth += [profile] * series.is_smooth(values, ages)
    if scheduled and (named or smooth or not all(p.is_whole for p in moving)):
        return smooth + [profile for profile in moving if profile not in smooth]
    return smooth if named and units > 1 and table.ages and failed is None else []


def _kind_of_events(table: _Table, series: Series, ages: Floats) -> TableKind | None:
    """Whether the rows are events in the history of their unit."""
    naming, units = series.naming, len(series.sizes)
    if naming == Naming.FACTOR or (units == 1 and naming < Naming.SYSTEMS):
        return None
    ordered = series.is_ordered(ages)
    if naming < Naming.SYSTEMS:
        ordered = ordered and not series.is_sorted_throughout(ages) and _adds_up(series, ages)
        uneven = units >= 3 and len(set(series.sizes.tolist())) > 2
        labelled = _are_labels(table.plan.profiles[series.identifier.index])  # type: ignore[union-attr]
        telling = series.is_interleaved or (uneven and labelled)
        ordered = ordered and (naming == Naming.TAGS or telling)
    if table.tally:
        return TableKind.REPAIRS if ordered and naming == Naming.SYSTEMS and units > 1 else None
    failed = series.failed(table.status.column) if table.status else None
    if failed is None:
        return TableKind.REPAIRS if ordered and not table.count else None
    last, ends = series.is_last(ages), series.per_unit(~failed)
    if table.count and (series.numbers(table.count.column)[~failed] > 1).any():
        return None
    if series.per_unit(failed & ~last).sum() == 0 and series.per_unit(failed).max() <= 1:
        # Each unit is seen running, time after time, until it fails.
        return TableKind.MEASUREMENTS if ordered and not table.entered else None
    closed = ends.max() == 1 and last[~failed].all() and ends.mean() >= 0.8
    if closed and units >= 3 and (naming >= Naming.TAGS or not table.count):
        return TableKind.REPAIRS
    # Several units that outlast a test share its last age, where a system's record ends once.
    several_left = series.per_unit(~failed & last).max() > 1
    sure = naming == Naming.SYSTEMS and (units > 1 or ends.max() <= 1)
    return TableKind.REPAIRS if ordered and not several_left and (sure or closed) else None


def _are_labels(profile: Profile) -> bool:
    """Words, or numbers that mostly run on by 1, where the levels of a stress lie further apart."""
    steps = profile.numbers.unique().sort().diff().drop_nulls()
    return not profile.is_numeric or (profile.is_whole and (steps == 1).sum() >= len(steps) / 2)


def _adds_up(series: Series, ages: Floats) -> bool:
    """In a running total the first age is one more gap. Sorted lives start later, and lie close."""
    first = np.full(len(series.sizes), np.inf)
    np.fmin.at(first, series.unit, ages)
    return bool(np.median(first) < 4 * np.median(series.steps(ages, ages)))


def _by_date(table: _Table, series: Series) -> Finding | None:
    if not table.dates or series.naming == Naming.FACTOR or len(table.dates) > 2:
        return None
    date = table.dates[0]
    days = series.days(date.column)
    gaps = series.steps(days, days)
    if len(gaps) < 3 or (gaps > 0).mean() < 0.5:
        return _since_installed(table, series, days)
    gap, named = float(np.median(gaps[gaps > 0])), series.naming >= Naming.TAGS
    if len(table.dates) == 2:
        spans = series.days(table.dates[1].column) - days
        spans = spans[~np.isnan(spans)]
        brief = len(spans) > 0.8 * len(days) and 0 <= np.median(spans) < _BRIEF * gap
        if not brief:
            return None
        return table.log(TableKind.STOPS, series, date=date, end_date=table.dates[1])
    for age in table.ages:
        ages = series.numbers(age.column)
        if series.is_ordered(ages, along=days) and (named or len(series.sizes) > 1):
            if values := _measured_in(table, series, age, ages):
                return table.measured(series, values, time=age, date=date)
            return table.log(TableKind.REPAIRS, series, time=age, date=date) if named else None
    if duration := _duration(table, series, gap if named else 0.0):
        return table.log(TableKind.STOPS, series, date=date, duration=duration)
    if table.ages or date.kind == "start_date":
        return None
    readings = [p for p in table.readings if p.column != series.identifier]
    smooth = [p for p in readings if series.is_smooth(series.numbers(p.column), days)]
    regular = (np.abs(gaps - gap) <= 0.11 * gap).mean() >= 0.8
    if readings and (smooth or regular):
        return table.measured(series, smooth or readings, date=date)
    return table.log(TableKind.REPAIRS, series, date=date) if named else None


def _since_installed(table: _Table, series: Series, days: Floats) -> Finding | None:
    """One date of entering service for each system, and several of failure."""
    if len(table.dates) < 2 or series.naming < Naming.SYSTEMS or len(series.sizes) < 2:
        return None
    later = series.days(table.dates[1].column)
    gaps = series.steps(later, later)
    own = len(np.unique(days)) > 1 and not series.steps(days).any()
    once = series.per_unit(np.isnan(later)).max() <= 1
    if not (own and once and len(gaps) >= 3 and (gaps > 0).mean() > 0.8) or table.count:
        return None
    return table.log(TableKind.REPAIRS, series, start_date=table.dates[0], date=table.dates[1])


def _duration(table: _Table, series: Series, gap: float) -> Profile | None:
    """The column of how long each stop lasted. `gap` is the usual number of days between stops."""
    lengths = [p for p in table.open if p.is_numeric and not p.column.words & subjects.LIFE]
    ages = [p for p in table.ages if not _says_duration(p.column)]
    for profile in lengths if not ages else ():
        words = profile.column.words
        upkeep = profile.column.says_upkeep and not words & {"cost", "costs", "repairs"}
        if upkeep or (_says_duration(profile.column) and not table.status and _is_brief(profile)):
            return profile
    if len(table.ages) == 1 and table.ages[0] in lengths:
        age = table.ages[0]
        seconds = SECONDS_IN.get(UNITS.get(fold(age.column.unit or ""), ""))
        usual = np.median(np.nan_to_num(series.numbers(age.column)))
        if seconds and usual * seconds / 86400 < _BRIEF * gap:
            return age
        if gap and not seconds and _says_duration(age.column):
            return age
    return None


def _says_duration(column: Column) -> bool:
    return bool(subjects.DURATION.intersection(tokens(column.name)))


def _is_brief(profile: Profile) -> bool:
    """Whether durations are mostly under a day, or in no known unit."""
    seconds = SECONDS_IN.get(UNITS.get(fold(profile.column.unit or ""), ""), 0.0)
    return float(profile.numbers.median() or 0.0) * seconds < 86400  # type: ignore[arg-type]


def _exposure(table: _Table) -> Finding | None:
    """A row for each system, with its running time and how often it failed."""
    plan, count = table.plan, table.count
    names = [p for p in table.identifiers if p.sample.is_unique().all()]
    names = [
        p
        for p in names
        if not p.is_numeric
        or naming_of(plan, p) == Naming.SYSTEMS
        or (p.column.name and p.kind != "identity" and _are_labels(p))
    ]
    with_zeros = count and names and not table.status and (count.numbers == 0).any()
    tally = table.tally or (count if with_zeros else None)
    times = table.ages or [p for p in table.amounts if p.column.words & subjects.EXPOSURE]
    if not tally or not times or table.status or table.life_table or table.entered:
        return None
    time, whole = times[0], whole_table(plan)
    hours = whole.numbers(time.column)
    if np.isnan(hours).mean() > 0.5 or time.kind == "period" or time.column.numbers_periods:
        return None
    steps = np.diff(np.unique(hours))
    regular = len(steps) > 1 and np.allclose(steps, steps[0])
    by_system = any(naming_of(plan, p) == Naming.SYSTEMS for p in names)
    in_order = whole.is_sorted_throughout(hours) and len(steps) > 0
    grouped = any(p.sample.n_unique() <= len(hours) / 2 for p in table.identifiers)
    repaired = tally.column.words & subjects.EVENTS and not tally.column.says_failure
    unlike_periods = not regular and (names or repaired or not (in_order or grouped))
    if not (by_system or unlike_periods or "exposure" in time.column.words):
        return None
    system = names[0].column if names else None
    return Finding(
        TableKind.EXPOSURE, {"system": system, "time": time.column, "count": tally.column}
    )


def _readings(table: _Table) -> Finding | None:
    """A row for each age of reading, with a column for each unit; or the other way round."""
    if table.status or table.tally or table.count or table.life_table or not table.readings:
        return None
    whole = whole_table(table.plan)
    if table.ages or not table.dates:
        age = (table.ages or table.readings)[0]
        when, along = {"time": age}, whole.numbers(age.column)
    else:
        age = table.dates[0]
        when, along = {"date": age}, whole.days(age.column)
    others = [p for p in table.readings if p is not age and not p.is_row_number]
    named = any(not p.is_numeric and p.sample.is_unique().all() for p in table.identifiers)
    if others and len(along) > _FEWEST_ROWS and (np.diff(along) > 0).all() and not named:
        smooth = [p for p in others if whole.is_smooth(whole.numbers(p.column), along)]
        stems = {re.sub(r"\d+|\b\w$", "", p.column.name) for p in smooth}
        if len(smooth) > 2 and len(stems) == 1:
            return table.measured(whole, smooth, **when)
        fractions = [p for p in others if not p.is_whole]
        sure = len(smooth) > 1 or set(map(id, smooth)) & set(map(id, fractions))
        noisy = table.ages and fractions and len(along) >= 20
        if is_schedule(along) and (sure or noisy) and (table.ages or not age.is_row_number):
            return table.measured(whole, smooth if len(smooth) > 1 else others, **when)
    return _readings_across(table, whole)


def _readings_across(table: _Table, whole: Series) -> Finding | None:
    columns = [p for p in table.open if p.is_numeric and re.search(r"\d", p.column.name)]
    if len(columns) < _FEWEST_ROWS:
        return None
    steps = np.diff([whole.numbers(p.column) for p in columns], axis=0)
    if max((steps > 0).sum(), (steps < 0).sum()) < 0.9 * max(np.isfinite(steps).sum(), 1):
        return None
    system = next((p.column for p in table.identifiers if p not in columns), None)
    return Finding(TableKind.MEASUREMENTS, {"system": system}, [p.column for p in columns])


def _lone_log(table: _Table) -> Finding | None:
    """The log of a single system, which no column names."""
    if table.life_table or table.tally or table.count:
        return None
    if len(table.dates) == 1 and not table.status:
        whole = whole_table(table.plan)
        duration = _duration(table, whole, 0.0)
        if duration and not any(p.column.words & subjects.LIFE for p in table.open):
            return table.log(TableKind.STOPS, whole, date=table.dates[0], duration=duration)
    for age in table.ages:
        if age.column.words & subjects.CUMULATIVE and len(table.ages) == 1:
            whole = whole_table(table.plan)
            failed = whole.failed(table.status.column) if table.status else None
            if whole.is_ordered(whole.numbers(age.column)) and (
                failed is None or failed[:-1].all()
            ):
                return table.log(TableKind.REPAIRS, whole, time=age)
    return None
