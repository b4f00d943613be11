"""The rows of each unit in a table, and how a column moves along them."""

import math
import re
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
import polars as pl

from bathtub.errors import DataError
from bathtub.numerics.arrays import Bools, Floats, Ints
from bathtub.reading.columns.plan import Plan
from bathtub.reading.columns.profiles import Profile
from bathtub.reading.columns.status import State, states_of
from bathtub.reading.language import subjects
from bathtub.reading.language.names import Column
from bathtub.reading.language.numbers import WITH_UNIT, parsed, roughly
from bathtub.reading.rows.cells import Cells, as_text, part_of

MOST_ROWS = 5_000
_MOST_UNITS = 200
_TAG = re.compile(r"[^\W\d]+[-_ #./]?\d+[\w-]*|\d+[-_ ]?[^\W\d]{2,}[-_ ]?\d+")
# Rows in no order come out in order less often than this.
_BY_ACCIDENT = 1 / 50


class Naming(IntEnum):
    """How surely a column names single units, and not kinds of unit."""

    FACTOR = 0
    UNKNOWN = 1
    TAGS = 2
    SYSTEMS = 3


def naming_of(plan: Plan, profile: Profile) -> Naming:
    words = profile.column.words
    if profile.column == plan.get("system") or words & {"serial", "sn", "vin"}:
        return Naming.SYSTEMS
    if words & subjects.FACTOR or (words & subjects.PART and "id" not in words):
        return Naming.FACTOR
    if words & subjects.SYSTEM or any(word.removesuffix("id") in subjects.SYSTEM for word in words):
        return Naming.SYSTEMS
    if profile.kind == "other" and "name" not in words:
        return Naming.FACTOR
    tagged = all(map(_TAG.fullmatch, profile.examples[:50]))
    return Naming.TAGS if tagged or profile.kind == "identity" else Naming.UNKNOWN


@dataclass(frozen=True)
class Series:
    """Some rows of a table, with each unit's together and in the order of the file."""

    cells: Cells
    identifier: Column | None
    naming: Naming
    unit: Ints
    place: Ints

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.unit)

    @cached_property
    def follows(self) -> Bools:
        """For each row but the first, whether the row before is of the same unit."""
        return np.equal(self.unit[1:], self.unit[:-1])

    @property
    def is_interleaved(self) -> bool:
        return bool((np.diff(self.place) < 0).any())

    def numbers(self, column: Column) -> Floats:
        cells = self.cells.frame[column.key]
        cells = cells.dt.total_seconds() if cells.dtype == pl.Duration else cells
        if cells.dtype != pl.String:
            return roughly(cells).to_numpy()
        if not cells.str.contains(r"[^\d ]").any():
            return roughly(cells).to_numpy()
        if roughly(cells[:50]).count() < cells[:50].count() / 2:
            cells = cells.str.extract(WITH_UNIT)
        try:
            own = part_of(self.cells, cells.to_frame()).with_mark([column], [])
        except DataError:
            return roughly(cells).to_numpy()
        return parsed(cells, own.mark).fill_null(roughly(cells)).to_numpy()

    def days(self, column: Column) -> Floats:
        """Dates as days, in any order of day and month that fits them."""
        for order in (self.cells.options.date_order, "dmy", "mdy"):
            cells = replace(self.cells, options=replace(self.cells.options, date_order=order))
            try:
                return cells.days([column])[0][0]
            except DataError:
                continue
        return np.full(len(self.unit), np.nan)

    def failed(self, column: Column) -> Bools | None:
        try:
            return np.not_equal(states_of(self.cells, column), State.RUNNING)
        except DataError:
            return None

    def steps(self, values: Floats, along: Floats | None = None) -> Floats:
        """The changes from each row of a unit to its next: in the file, or `along` a column."""
        order = slice(None) if along is None else np.lexsort([values, along, self.unit])
        steps = np.diff(values[order])[self.follows]
        return steps[~np.isnan(steps)]

    def is_ordered(self, values: Floats, along: Floats | None = None) -> bool:
        """Whether each unit's values rise, or in a file of the newest first, fall."""
        steps = self.steps(values, along)
        rising, falling = int((steps > 0).sum()), int((steps < 0).sum())
        most, fewest = (rising, falling) if along is not None else sorted((rising, falling))[::-1]
        if most < 0.6 * len(steps) or fewest > 0.05 * len(steps) or not most:
            return False
        orders = sum(math.lgamma(size + 1) for size in self.sizes.tolist())
        surety = 2 if self.naming <= Naming.UNKNOWN and self.identifier else 1
        return orders * most / len(steps) > -surety * math.log(_BY_ACCIDENT)

    def is_sorted_throughout(self, values: Floats) -> bool:
        """Whether the whole file is in order: it turns back less than once for each unit."""
        steps = np.diff(values[np.argsort(self.place)])
        return bool(min((steps < 0).sum(), (steps > 0).sum()) < max(len(self.sizes) - 1, 1))

    def keeps_step(self, ages: Floats) -> bool:
        steps = self.steps(ages, ages)
        return len(steps) > 2 and bool(np.isclose(steps, np.median(steps)).mean() >= 0.8)

    def is_last(self, ages: Floats) -> Bools:
        """The rows at their unit's greatest age."""
        greatest = np.full(len(self.sizes), -np.inf)
        np.fmax.at(greatest, self.unit, ages)
        last: Bools = ages == greatest[self.unit]
        return last

    def ends_vary(self, ages: Floats) -> bool:
        """Whether hardly more units end at the greatest age than would by accident."""
        last = ages[self.is_last(ages)]
        return len(last) > 1 and bool((last == last.max()).sum() <= max(1, len(last) / 10))

    def per_unit(self, rows: Bools) -> Ints:
        return np.bincount(self.unit[rows], minlength=len(self.sizes))

    def is_smooth(self, values: Floats, along: Floats) -> bool:
        """Whether a value stays near the one before it, or keeps moving one way."""
        steps = self.steps(values, along)
        if len(steps) < 4 or (steps != 0).mean() < 0.5:
            return False
        one_way = max((steps > 0).sum(), (steps < 0).sum()) >= 0.9 * (steps != 0).sum()
        # Independent values have steps whose mean square is twice their variance.
        return bool(one_way or (len(steps) > 8 and (steps**2).mean() < 0.6 * np.nanvar(values)))


def whole_table(plan: Plan) -> Series:
    """The first rows, as those of one unit."""
    cells = part_of(plan.cells, plan.cells.sample[:MOST_ROWS])
    rows = np.arange(cells.frame.height)
    return Series(cells, None, Naming.UNKNOWN, 0 * rows, rows)


def series_by(plan: Plan, profile: Profile) -> Series | None:
    """The rows by this column, if it could name units and a fair share of its names recur."""
    naming, names = naming_of(plan, profile), profile.sample
    if names.null_count() > 0.3 * len(names) and naming < Naming.SYSTEMS:
        return None
    # A report names each unit on its first row only.
    names = names.forward_fill()
    if names.n_unique() > 0.8 * len(names) or (profile.is_numeric and not profile.is_whole):
        return None
    rows = plan.cells.sample.with_columns(unit=as_text(names).str.strip_chars()).drop_nulls("unit")
    if rows.height > MOST_ROWS:
        first = rows["unit"].unique(maintain_order=True)[:_MOST_UNITS]
        rows = rows.filter(pl.col("unit").is_in(first.implode()))[:MOST_ROWS]
    unit = rows["unit"].rank("dense").to_numpy().astype(np.int64) - 1
    opening = np.unique(unit, return_index=True)[1]
    unit = np.argsort(np.argsort(opening))[unit]
    place = np.argsort(unit, kind="stable")
    cells = part_of(plan.cells, rows.drop("unit")[place])
    return Series(cells, profile.column, naming, unit[place], place)


def is_schedule(ages: Floats) -> bool:
    """Whether ages were chosen, as those of readings are, and did not come about."""
    ages = np.unique(ages[~np.isnan(ages)])
    if len(ages) < 4:
        return False
    steps = np.diff(ages)
    kinds = len(np.unique(np.round(steps / steps.min(), 3)))
    ratios = ages[2:] / ages[1:-1]
    round_numbers = np.array([float(f"{age:.1g}") for age in ages[:200]]) == ages[:200]
    sparse = ages[-1] > 3 * len(ages) and round_numbers.mean() >= 0.8
    regular = kinds == 1 or (kinds <= len(steps) / 4 and steps.min() > 1 and len(steps) < 200)
    return bool(regular or sparse or np.allclose(ratios, ratios[0]))
