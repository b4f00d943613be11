"""Bootstrap refits with fractional random weights.

Each unit gets an exponential weight, so no failure is ever left out, however heavy the censoring
(Xu, Gotwalt, Hong, King and Meeker, The American Statistician 74(4), 2020).
"""

import numpy as np

from bathtub.families.family import Family
from bathtub.fitting.likelihood.sample import Sample
from bathtub.inference.intervals.profile_objective import RIVAL, ProfileObjective
from bathtub.numerics.arrays import Floats, Ints
from bathtub.numerics.newton import Objective, maximize

_MOST_WEIGHTS = 2**20
_OTHER_STARTS_TRIED = 2
# Logs of (limit - oldest age)/oldest age: a fine grid about the top, and the far reaches.
_NEAR_LIMITS, _FAR_LIMITS = np.linspace(-6.0, 6.0, 25), np.linspace(-25.0, 6.0, 32)


def refits(
    profile: ProfileObjective, count: int, generator: np.random.Generator
) -> tuple[Family, ...]:
    """The estimates on `count` randomly reweighted copies of the data. None is a spike."""
    units = profile.data.count
    with np.errstate(all="ignore"):
        points = _first_points(profile, count, generator)
        at_once = max(_MOST_WEIGHTS // len(units), 1)
        for first in range(0, count, at_once):
            some = points[first : first + at_once]
            weights = generator.standard_gamma(units, (len(some), len(units)))
            some[:] = _refit(profile, profile.reweighted(weights), some)
    return tuple(profile.models(points))


def _objective(profile: ProfileObjective, sample: Sample | None, sets: Ints | None) -> Objective:
    """The log-likelihood with a freed limit kept where each row has it."""
    freed, size = profile.likelihood.freed, profile.size
    row, column = np.triu_indices(size)
    involves_limit = np.concatenate(
        [[False], np.arange(size) == freed, (row == freed) | (column == freed)]
    )
    at_rest = np.concatenate([np.zeros(size + 1), row == column])[involves_limit]

    def objective(points: Floats, rows: Ints) -> Floats:
        packed = profile.evaluate(points, sample, None if sets is None else sets[rows])
        packed[:, involves_limit] = at_rest
        return packed

    return objective


def _first_points(profile: ProfileObjective, count: int, generator: np.random.Generator) -> Floats:
    """The top, or the best points for limits drawn from the limit's confidence distribution.

    Reweighting never moves the last failure, so by itself it would leave the limit in place.
    """
    freed = profile.likelihood.freed
    if freed is None:
        return np.tile(profile.top, (count, 1))
    best = profile.top[freed]
    grid = np.union1d(best + _NEAR_LIMITS, _FAR_LIMITS)
    for _ in range(2):
        origins = np.vstack([profile.top, profile.other_starts])
        points = np.tile(origins, (len(grid), 1, 1))
        points[:, :, freed] = grid[:, None]
        ends, heights = profile.ascend(_objective(profile, None, None), np.vstack(list(points)))
        chosen = heights.reshape(len(grid), -1).argmax(axis=1) + len(origins) * np.arange(len(grid))
        ends, heights = ends[chosen], heights[chosen]
        # Zoom in on the limits that are at all likely.
        likely = np.flatnonzero(heights > heights.max() - RIVAL)
        span = grid[max(likely[0] - 1, 0)], grid[min(likely[-1] + 1, len(grid) - 1)]
        limits, grid = grid, np.linspace(*span, 48)
    # The highest point further out, so that the signed root rises even past a rival maximum.
    peak = int(heights.argmax())
    below = np.maximum.accumulate(heights[:peak])
    above = np.maximum.accumulate(heights[peak:][::-1])[::-1]
    drop = np.minimum(heights[peak] - np.append(below, above), 50.0)
    root = np.sign(limits - limits[peak]) * np.sqrt(2 * drop)
    place = np.interp(generator.standard_normal(count), root, np.arange(len(limits)))
    drawn: Floats = ends[np.round(place).astype(np.int64)]
    drawn[:, freed] = np.interp(place, np.arange(len(limits)), limits)
    return drawn


def _refit(profile: ProfileObjective, sample: Sample, first: Floats) -> Floats:
    """The best estimate on each data set, from its first point and the other starts."""
    sets = np.arange(sample.size)
    points, heights = profile.ascend(_objective(profile, sample, sets), first)
    if len(profile.other_starts):
        others = np.tile(profile.other_starts, (sample.size, 1, 1))
        if (freed := profile.likelihood.freed) is not None:
            others[:, :, freed] = first[:, freed, None]
        flat, owners = others.reshape(-1, profile.size), sets.repeat(others.shape[1])
        promise = profile.evaluate(flat, sample, owners, derivatives=False).reshape(sample.size, -1)
        for rank in np.argsort(-promise, axis=1).T[:_OTHER_STARTS_TRIED]:
            tried = np.flatnonzero(promise[sets, rank] > heights - RIVAL)
            ends, values = profile.ascend(
                _objective(profile, sample, tried), others[tried, rank[tried]]
            )
            better = values > heights[tried] + 1e-6
            points[tried[better]], heights[tried[better]] = ends[better], values[better]

    # Where every ascent ends in a spike, the refit is the last sound model on the way there.
    lost = np.flatnonzero(heights == -np.inf)
    unconstrained = _objective(profile, sample, lost)

    def constrained(at: Floats, rows: Ints) -> Floats:
        packed = unconstrained(at, rows)
        packed[profile.is_spike(at), 0] = -np.inf
        return packed

    points[lost] = maximize(constrained, first[lost], iterations=25).points
    return points


def percentile_bounds(values: Floats, tail: float, sides: int) -> tuple[Floats, Floats]:
    """Bounds on each column that leave out a share `tail` of the rows on each of `sides` sides.

    A missing value lies inside no interval, so it uses up that allowance. Once it is gone, the
    bounds are the extremes of the values that exist.
    """
    ordered = np.sort(values, axis=0)
    count, columns = len(values), np.arange(values.shape[1])
    last = np.maximum(count - np.isnan(values).sum(axis=0) - 1, 0)
    left_out = np.clip(tail * (count + 1) - 1 - (count - 1 - last) / sides, 0, last)
    skipped = np.floor(left_out + 1e-9).astype(np.int64)
    return ordered[skipped, columns], ordered[last - skipped, columns]
