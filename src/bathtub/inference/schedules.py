"""When units were inspected, which decides how a simulated failure is recorded.

A schedule numbers the periods between inspections. A failure in an observed period is recorded
exactly, and one in any other period as that interval.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from bathtub.data.risk import SAME_AGE
from bathtub.data.rows import Rows
from bathtub.numerics.arrays import Bools, Floats, Ints

_MOST_PERIODS = 2.0**50


class Schedule(Protocol):
    """`row` is the row of the data whose units are meant."""

    def position(self, row: Ints, age: Floats) -> Floats:
        """How many periods have passed by this age."""

    def age(self, row: Ints, period: Ints) -> Floats:
        """The age at which this period starts."""

    def observed(self, row: Ints, period: Ints) -> Bools: ...


@dataclass(frozen=True)
class Common:
    """All units are inspected together. Between knots, the periods are equally long."""

    knots: Floats
    periods: Floats
    continuous: Bools

    def position(self, row: Ints, age: Floats) -> Floats:
        return np.interp(age, self.knots, self.periods)

    def age(self, row: Ints, period: Ints) -> Floats:
        return np.interp(period, self.periods, self.knots)

    def observed(self, row: Ints, period: Ints) -> Bools:
        return self.continuous[self.periods.searchsorted(period, side="right") - 1]


@dataclass(frozen=True)
class Individual:
    """Each row's units are inspected every `width`, once at `anchor`, unless `continuous`."""

    anchor: Floats
    width: Floats
    continuous: Bools

    def position(self, row: Ints, age: Floats) -> Floats:
        return (age - self.anchor[row]) / self.width[row]

    def age(self, row: Ints, period: Ints) -> Floats:
        return self.anchor[row] + period * self.width[row]

    def observed(self, row: Ints, period: Ints) -> Bools:
        return self.continuous[row]


def inspected_once(rows: Rows) -> bool:
    """Whether each unit was inspected one time, and found either failed or running."""
    failed = rows.upper < np.inf
    return bool(((rows.lower == rows.entry) & (rows.lower < rows.upper))[failed].all())


def schedule_of(rows: Rows, horizon: float) -> Schedule:
    """The schedule that would have given these rows, carried on to `horizon`."""
    failed = rows.take(rows.upper < np.inf)
    exact = failed.lower == failed.upper
    if inspected_once(rows) or exact.all():
        whole = np.full(len(rows.lower), horizon)
        return Individual(0 * whole, whole, np.full(len(whole), exact.all()))

    # A unit that entered during a period shares its end, but not its start.
    ends, place = np.unique(failed.upper[~exact], return_inverse=True)
    lower, entry = failed.lower[~exact], failed.entry[~exact]
    starts = ends.copy()
    np.minimum.at(starts, place, lower)
    around = np.minimum(ends.searchsorted(failed.lower[exact], side="right"), len(ends) - 1)
    hidden = (starts[around] < failed.lower[exact]) & (failed.lower[exact] < ends[around])
    shared = ((lower == starts[place]) | (lower == entry)).all()
    if shared and (starts[1:] >= ends[:-1] * (1 - SAME_AGE)).all() and not hidden.any():
        return _common(starts, ends, horizon, observe_gaps=bool(exact.any()))

    # A survivor is taken to have been inspected as often as a failure of about its age.
    like = np.minimum(failed.lower.searchsorted(rows.lower), len(exact) - 1)
    width = np.where(rows.upper < np.inf, rows.upper, failed.upper[like] - failed.lower[like])
    width -= np.where(rows.upper < np.inf, rows.lower, 0.0)
    period = np.where(width > 0, np.maximum(width, horizon / _MOST_PERIODS), horizon)
    return Individual(rows.lower * (width > 0), period, width == 0)


def _common(starts: Floats, ends: Floats, horizon: float, *, observe_gaps: bool) -> Common:
    """Where nothing failed the data show no inspections, so the nearest period's length is
    repeated."""
    width = ends - starts
    knots = np.concatenate([[0.0], np.column_stack([starts, ends]).ravel(), [horizon]])
    knots = np.maximum.accumulate(knots)
    gap = np.arange(len(knots) - 1) % 2 == 0
    usual = np.maximum(np.append(width[0], width), np.append(width, width[-1]))
    periods = np.ones(len(gap))
    if not observe_gaps:
        most = _MOST_PERIODS / len(gap)
        periods[gap] = np.clip(np.round(np.diff(knots)[gap] / usual), 1, int(most))
    kept = np.diff(knots) > SAME_AGE * knots[1:] * gap
    return Common(
        np.append(0.0, knots[1:][kept]),
        np.append(0.0, np.cumsum(periods[kept])),
        (gap & observe_gaps)[kept],
    )
