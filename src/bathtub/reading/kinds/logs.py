"""Tables in which a unit has several rows: at rising ages, or on several dates."""

import numpy as np

from bathtub.numerics.arrays import Floats
from bathtub.reading.columns.profiles import Profile
from bathtub.reading.findings import TableKind
from bathtub.reading.kinds.candidates import (
    FEWEST_ROWS,
    Candidates,
    Finding,
    are_labels,
    starts_again,
)
from bathtub.reading.kinds.series import (
    Naming,
    Series,
)
from bathtub.reading.language import subjects
from bathtub.reading.language.names import Column
from bathtub.reading.language.words import UNITS, fold, tokens
from bathtub.reading.layouts.notation import SECONDS_IN

# A stop takes less than this share of the time from one to the next.
_BRIEF = 0.1


def by_age(table: Candidates, series: Series) -> Finding | None:
    if table.life_table:
        return None
    unnamed = [p for p in table.amounts if p.column != series.identifier]
    for age in table.ages[:3] or unnamed[:3]:
        ages = series.numbers(age.column)
        if np.isnan(ages).mean() > 0.5:
            continue
        if values := _measured_in(table, series, age, ages):
            return table.measured(series, values, time=age)
        if starts_again(age.column) or not (table.ages or series.naming >= Naming.TAGS):
            continue
        if kind := _kind_of_events(table, series, ages):
            found = table.log(kind, series, time=age, date=next(iter(table.dates), None))
            return found if kind == TableKind.REPAIRS else table.measured(series, [], time=age)
    return None


def _measured_in(table: Candidates, series: Series, age: Profile, ages: Floats) -> list[Profile]:
    """The columns that were read from each unit at one age after another."""
    steps = series.steps(ages, ages)
    if table.tally or table.count or len(steps) < FEWEST_ROWS or (steps == 0).mean() > 0.1:
        return []
    failed = series.failed(table.status.column) if table.status else None
    if failed is not None and (failed & ~series.is_last(ages)).sum() > (~failed).sum():
        return []
    units, distinct = len(series.sizes), len(np.unique(ages))
    shared = units > 1 and distinct <= 0.6 * len(ages) and series.sizes.mean() >= 3
    named = series.naming >= Naming.TAGS
    # Lives in whole days are shared too, but each kind of unit lacks many of them.
    complete = len(ages) >= 0.8 * units * distinct
    scheduled = (series.keeps_step(ages) and (units > 1 or named)) or (
        shared and (named or complete)
    )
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


def _kind_of_events(table: Candidates, series: Series, ages: Floats) -> TableKind | None:
    """Whether the rows are events in the history of their unit."""
    naming, units = series.naming, len(series.sizes)
    if naming == Naming.FACTOR or (units == 1 and naming < Naming.SYSTEMS):
        return None
    ordered = series.is_ordered(ages)
    if naming < Naming.SYSTEMS:
        ordered = ordered and not series.is_sorted_throughout(ages) and _adds_up(series, ages)
        uneven = units >= 3 and len(set(series.sizes.tolist())) > 2
        labelled = are_labels(table.plan.profiles[series.identifier.index])  # type: ignore[union-attr]
        telling = series.is_interleaved or (uneven and labelled)
        ordered = ordered and (naming == Naming.TAGS or telling)
    if table.tally:
        return TableKind.REPAIRS if ordered and naming == Naming.SYSTEMS and units > 1 else None
    failed = series.failed(table.status.column) if table.status else None
    if failed is None:
        # Repairs keep to no schedule.
        kind = TableKind.MEASUREMENTS if series.keeps_step(ages) else TableKind.REPAIRS
        return kind if ordered and not table.count else None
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


def _adds_up(series: Series, ages: Floats) -> bool:
    """In a running total the first age is one more gap. Sorted lives start later, and lie close."""
    first = np.full(len(series.sizes), np.inf)
    np.fmin.at(first, series.unit, ages)
    return bool(np.median(first) < 4 * np.median(series.steps(ages, ages)))


def by_date(table: Candidates, series: Series) -> Finding | None:
    place = series.identifier is not None and series.identifier.words & subjects.PLACE
    if not table.dates or len(table.dates) > 2 or (series.naming == Naming.FACTOR and not place):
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
    for age in table.ages if not place else ():
        ages = series.numbers(age.column)
        if series.is_ordered(ages, along=days) and (named or len(series.sizes) > 1):
            if values := _measured_in(table, series, age, ages):
                return table.measured(series, values, time=age, date=date)
            return table.log(TableKind.REPAIRS, series, time=age, date=date) if named else None
    if duration := duration_in(table, series, gap if named else 0.0):
        return table.log(TableKind.STOPS, series, date=date, duration=duration)
    if table.ages or place or date.kind == "start_date":
        return None
    readings = [p for p in table.readings if p.column != series.identifier]
    smooth = [p for p in readings if series.is_smooth(series.numbers(p.column), days)]
    regular = (np.abs(gaps - gap) <= 0.11 * gap).mean() >= 0.8
    if readings and (smooth or regular):
        return table.measured(series, smooth or readings, date=date)
    return table.log(TableKind.REPAIRS, series, date=date) if named else None


def _since_installed(table: Candidates, series: Series, days: Floats) -> Finding | None:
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


def duration_in(table: Candidates, series: Series, gap: float) -> Profile | None:
    """The column of how long each stop lasted. `gap` is the usual number of days between stops."""
    lengths = [p for p in table.open if p.is_numeric and not p.column.words & subjects.LIFE]
    ages = [p for p in table.ages if not _says_duration(p.column)]
    for profile in lengths if not ages else ():
        words = profile.column.words
        upkeep = profile.column.says_upkeep and not words & {"cost", "costs", "repairs"}
        if upkeep or (
            _says_duration(profile.column) and not table.has_outcomes and _is_brief(profile)
        ):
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
