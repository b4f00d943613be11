"""Recognise exact ages that were in fact rounded."""

from dataclasses import dataclass

import numpy as np

from bathtub.data.life_data import LifeData
from bathtub.data.risk import with_ends_aligned
from bathtub.data.rows import Rows
from bathtub.numerics.arrays import Floats

_ON_THE_STEP = 0.9


@dataclass(frozen=True)
class Ties:
    """The distinct exact failure `ages`, of which some are shared.

    `step` is the spacing that nearly all of them keep from the age `origin`, if there is one.
    """

    ages: Floats
    failures: int
    step: float | None
    origin: float

    @property
    def heavy(self) -> bool:
        """Whether the typical age is shared, so that the rounding is coarse beside the spread."""
        return self.failures >= 2 * len(self.ages)


def find_ties(data: LifeData) -> Ties | None:
    if data.n_units == len(data.count) and np.diff(data.lower).all():
        return None
    exact = data.is_exact & (data.lower > 0)
    ages, place = np.unique(data.lower[exact], return_inverse=True)
    count = np.bincount(place, data.count[exact])
    if not (count > 1).any():
        return None
    first_tie = int(np.argmax(count > 1))
    origin, step = float(ages[first_tie]), None
    gaps = np.diff(ages[min(first_tie, len(ages) - 2) :])
    gaps = gaps[gaps > 1e-9 * ages[-1]]
    if len(gaps) and len(ages) > 2:
        gap = float(f"{gaps.min():.9g}")
        steps = (ages - origin) / gap
        if count @ (np.abs(steps - steps.round()) < 0.01) >= _ON_THE_STEP * count.sum():
            step = gap
    return Ties(ages, int(count.sum()), step, origin)


def on_the_step(ages: Floats, ties: Ties, step: float) -> Floats:
    return ties.origin + np.round((ages - ties.origin) / step) * step


def unrounded(rows: Rows, ties: Ties) -> Rows:
    """Each exact age as the interval of the ages that would be recorded as it."""
    exact, age = rows.lower == rows.upper, rows.lower
    if ties.step:
        half = ties.step / 2
        middle = on_the_step(age, ties, ties.step)
        lower, upper = middle - half, np.maximum(middle + half, half)
    else:
        between = (ties.ages[1:] + ties.ages[:-1]) / 2
        last = 2 * ties.ages[-1] - (between[-1] if len(between) else 0.0)
        place = between.searchsorted(age)
        lower, upper = np.append(0.0, between)[place], np.append(between, last)[place]
    lower = np.where(exact, np.maximum(lower, rows.entry), rows.lower)
    return with_ends_aligned(rows._replace(lower=lower, upper=np.where(exact, upper, rows.upper)))
