"""The signs, in its values, that a table's rows are not lives."""

import re

import numpy as np

from bathtub.numerics.arrays import Floats
from bathtub.reading.columns.plan import Plan
from bathtub.reading.columns.profiles import Profile
from bathtub.reading.findings import TableKind
from bathtub.reading.kinds.candidates import (
    FEWEST_ROWS,
    Candidates,
    Finding,
    are_labels,
    starts_again,
)
from bathtub.reading.kinds.logs import by_age, by_date, duration_in
from bathtub.reading.kinds.series import (
    Naming,
    Series,
    is_schedule,
    naming_of,
    series_by,
    whole_table,
)
from bathtub.reading.language import subjects
from bathtub.reading.language.names import Column

__all__ = ["Finding", "finding_in", "shared_names"]


def finding_in(plan: Plan) -> Finding | None:
    """What the table is, if not a list of lives."""
    table = Candidates(plan)
    if plan.cells.sample.height < FEWEST_ROWS or table.bounded:
        return None
    for profile in table.identifiers:
        if table.lists_units and naming_of(plan, profile) < Naming.SYSTEMS:
            break
        series = series_by(plan, profile)
        if series and (found := by_date(table, series) or by_age(table, series)):
            return found
    return _exposure(table) or _readings(table) or _lone_log(table)


def shared_names(plan: Plan) -> tuple[Column, Column, Naming] | None:
    """The columns of systems and of ages, where rows in no order could yet be a repair log.

    The ages at a system's failures spread about evenly from 0, as some lives do too. The last
    value is how surely that column names systems.
    """
    table = Candidates(plan)
    if len(table.ages) != 1 or table.status or table.count or table.tally or table.bounded:
        return None
    age = table.ages[0].column
    for profile in table.identifiers if not starts_again(age) else ():
        naming = naming_of(plan, profile)
        if "group" in plan or (naming < Naming.SYSTEMS and table.lists_units):
            break
        numbered = naming == Naming.UNKNOWN and profile.is_numeric and are_labels(profile)
        series = series_by(plan, profile) if naming >= Naming.TAGS or numbered else None
        if series and len(series.sizes) > 1 and series.sizes.mean() >= 3:
            ages = series.numbers(age)
            if 0.4 * ages.mean() < ages.std() < 0.9 * ages.mean():
                return profile.column, age, naming
    return None


def _exposure(table: Candidates) -> Finding | None:
    """A row for each system, with its running time and how often it failed."""
    plan, count = table.plan, table.count
    names = [p for p in table.identifiers if p.sample.is_unique().all()]
    names = [
        p
        for p in names
        if not p.is_numeric
        or naming_of(plan, p) == Naming.SYSTEMS
        or (p.column.name and p.kind != "identity" and are_labels(p))
    ]
    # No row stands for no units, and one system is not several.
    running = any(p.column.words & subjects.RUNNING_TIME for p in table.ages)
    several = count and running and table.lists_units and plan.holds_amounts(count)
    odd = count and names and (several or (count.numbers == 0).any())
    tally = table.tally or (count if odd and "count" not in plan else None)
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


def _readings(table: Candidates) -> Finding | None:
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
    if others and len(along) > FEWEST_ROWS and (np.diff(along) > 0).all() and not named:
        smooth = [p for p in others if whole.is_smooth(whole.numbers(p.column), along)]
        stems = {re.sub(r"\d+|\b\w$", "", p.column.name) for p in smooth}
        if len(smooth) > 2 and len(stems) == 1:
            return table.measured(whole, smooth, **when)
        fractions = [p for p in others if not p.is_whole]
        sure = len(smooth) > 1 or set(map(id, smooth)) & set(map(id, fractions))
        timed = table.ages or (
            age.kind == "date" and not any(p.column.says_failure for p in others)
        )
        noisy = timed and fractions and len(along) >= 20
        if is_schedule(along) and (sure or noisy) and (table.ages or not age.is_row_number):
            return table.measured(whole, smooth if len(smooth) > 1 else others, **when)
    if table.ages and not starts_again(age.column) and (spent := _read_once(whole, along, others)):
        return table.measured(whole, spent, **when)
    return _readings_across(table, whole)


def _read_once(whole: Series, ages: Floats, others: list[Profile]) -> list[Profile]:
    """Destructive tests: several specimens at each of a few ages, each with a value of its own."""
    levels = len(np.unique(ages))
    if not (3 <= levels <= len(ages) / 3 and np.isfinite(ages).all()):
        return []
    found = []
    for profile in others if is_schedule(ages) or levels <= len(ages) / 8 else ():
        values = whole.numbers(profile.column)
        varied = np.isfinite(values).all() and len(np.unique(values)) > 2 * levels
        found += [profile] * bool(varied and abs(np.corrcoef(ages, values)[0, 1]) > 0.5)
    return found


def _readings_across(table: Candidates, whole: Series) -> Finding | None:
    columns = [p for p in table.open if p.is_numeric and re.search(r"\d", p.column.name)]
    if len(columns) < FEWEST_ROWS:
        return None
    steps = np.diff([whole.numbers(p.column) for p in columns], axis=0)
    if max((steps > 0).sum(), (steps < 0).sum()) < 0.9 * max(np.isfinite(steps).sum(), 1):
        return None
    system = next((p.column for p in table.identifiers if p not in columns), None)
    return Finding(TableKind.MEASUREMENTS, {"system": system}, [p.column for p in columns])


def _lone_log(table: Candidates) -> Finding | None:
    """The log of a single system, which no column names."""
    if table.life_table or table.tally or table.count:
        return None
    if len(table.dates) == 1 and not (table.has_outcomes or table.lists_units):
        whole = whole_table(table.plan)
        duration = duration_in(table, whole, 0.0)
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
