"""Profile-likelihood bounds: the least and greatest value of a quantity in a likelihood region.

The quantity is a black box that may be slow or an array, so the search spends few calls of it. Each
point tried gives every element a value, and neighbouring elements share their steps.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bathtub.fitting.region import Region, Spots
from bathtub.numerics.arrays import Bools, Floats, Ints

_ROUNDS = 40
_NUDGE = 2e-3  # standard errors
_LEAST_TRUST, _MOST_TRUST = 1e-4, 400.0
# A bound that has moved by this factor, this far out in the coordinates, is going all the way.
_RUNAWAY_FACTOR, _RUNAWAY_DISTANCE = 1e6, 12.0


class Extremes(NamedTuple):
    lower: Floats
    upper: Floats
    undefined: Bools  # some model in the region has no value
    unsettled: bool


def extremes(
    region: Region, values_at: Callable[[Floats], Floats], wanted: tuple[bool, bool]
) -> Extremes:
    """`values_at` gives one row of elements per point; `wanted` is for the lower and upper bound."""
    with np.errstate(all="ignore"):
        return _Search(region, values_at, wanted).run()


class _Search:
    """Each element has two targets, both maximised: minus its value, and its value."""

    def __init__(
        self, region: Region, values_at: Callable[[Floats], Floats], wanted: tuple[bool, bool]
    ) -> None:
        self._region, self._values_at = region, values_at
        self._spots = region.top
        self._middle = self._targets_at(region.top.points)[0]
        self._best = np.where(np.isnan(self._middle), -np.inf, self._middle)
        self._undefined = np.isnan(self._middle)
        self._at = np.zeros(len(self._best), dtype=np.int64)
        self._trust = np.ones(len(self._best))
        self._open = np.repeat(wanted, len(self._best) // 2)
        self._values = self._middle[None]
        self._slopes: dict[int, Floats] = {}
        # A band need only look smooth, where a single figure is printed to four digits.
        self._tolerance = float(np.clip(5e-6 * len(self._best), 3e-5, 2e-3))

    def _targets_at(self, points: Floats) -> Floats:
        values = self._values_at(points)
        return np.hstack([-values, values])

    def run(self) -> Extremes:
        region = self._region
        slopes = self._slopes_at(np.zeros(1, dtype=np.int64))[0]
        if not (np.isfinite(slopes).all() and slopes.any(axis=0).all()):
            self._visit(region.survey)
        wanted = self._open.copy()
        self._advance()
        # The landmarks wait until now so that they lead only where the top's own slope does not.
        self._open = wanted.copy()
        self._visit(region.landmarks.take(np.arange(1, len(region.landmarks.points))))
        for _ in range(_ROUNDS):
            if not self._open.any():
                break
            self._advance()

        far = (
            np.abs(self._spots.points[self._at] - region.top.points).max(axis=1) > _RUNAWAY_DISTANCE
        )
        ratio = self._best / self._middle
        best = np.where(far & (ratio > _RUNAWAY_FACTOR), self._best * np.inf, self._best)
        best = np.where(far & (ratio > 0) & (ratio < 1 / _RUNAWAY_FACTOR), 0.0, best)
        unsettled = bool((self._open & (best == self._best)).any())
        lower, upper = np.split(np.where(np.isnan(self._values).all(axis=0), np.nan, best), 2)
        return Extremes(0.0 - lower, upper, self._undefined[: len(lower)], unsettled)

    def _visit(self, spots: Spots) -> None:
        """Let every target move to the best of these points."""
        if not len(spots.points):
            return
        values = self._targets_at(spots.points)
        missing = np.isnan(values)
        self._undefined |= missing.any(axis=0)
        comparable = np.where(missing, -np.inf, values)
        better = comparable.max(axis=0) > self._best
        self._best[better] = comparable.max(axis=0)[better]
        self._at[better] = len(self._values) + comparable.argmax(axis=0)[better]
        self._spots, self._values = self._spots.joined(spots), np.vstack([self._values, values])

    def _slopes_at(self, places: Ints) -> Floats:
        """By differences, as an array of (places, coordinates, targets)."""
        new = np.array([p for p in np.unique(places) if p not in self._slopes], dtype=np.int64)
        if len(new):
            spots, size = self._spots.take(new), self._region.size
            nudge = _NUDGE / np.sqrt(spots.stiffness(np.ones(len(new))))
            # Uphill, where the quantity is likelier to exist.
            nudge = np.copysign(nudge, spots.along_axes(spots.slope))
            nudged = spots.points[:, None] + spots.axes.transpose(0, 2, 1) * nudge[:, :, None]
            values = self._targets_at(nudged.reshape(-1, size)).reshape(len(new), size, -1)
            along = (values - self._values[new, None]) / nudge[:, :, None]
            self._slopes.update(zip(new.tolist(), spots.axes @ along, strict=True))
        return np.array([self._slopes[place] for place in places.tolist()])

    def _advance(self) -> None:
        """One step for every target that still expects to gain."""
        self._open &= np.isfinite(self._best) & (self._trust > _LEAST_TRUST)
        targets = np.flatnonzero(self._open)
        if not len(targets):
            return
        places, which = np.unique(self._at[targets], return_inverse=True)
        slope = self._slopes_at(places)[which, :, targets]
        spots, trust, before = (
            self._spots.take(places[which]),
            self._trust[targets],
            self._best[targets],
        )
        steps = spots.step_to_rim(slope, trust)
        gain = (slope * steps).sum(axis=1)
        scale = np.fmin(np.abs(before - self._middle[targets]), np.abs(before))
        ran_away = np.abs(np.log(before / self._middle[targets])) > 4 * np.log(_RUNAWAY_FACTOR)
        ran_away &= np.abs(spots.points - self._region.top.points).max(axis=1) > _RUNAWAY_DISTANCE
        going = (gain > self._tolerance * scale) & np.isfinite(gain) & ~ran_away
        self._open[targets[~going]] = False
        if not going.any():
            return
        targets, spots, trust, before = (
            targets[going],
            spots.take(going),
            trust[going],
            before[going],
        )
        steps, gain = steps[going], gain[going]

        leads = _leaders(spots, steps, trust)
        ends, sound = self._region.settle(spots.points[leads], steps[leads], trust[leads])
        self._visit(ends.take(sound))
        quality = (self._best[targets] - before) / gain
        factor = np.where(quality < 0.15, 0.25, np.where(quality > 0.5, 3.0, 1.0))
        self._trust[targets] = np.minimum(
            np.where(quality > 0, trust, np.minimum(trust, 4.0)) * factor, _MOST_TRUST
        )


def _leaders(spots: Spots, steps: Floats, trust: Floats) -> Ints:
    """Rows whose steps end near enough to where all the others' would."""
    ends = spots.points + steps
    metric = spots.axes * np.sqrt(spots.stiffness(trust))[:, None, :]

    def length(vectors: Floats) -> Floats:
        return np.square(np.matmul(vectors[:, None, :], metric)).sum(axis=(1, 2))

    near = 0.1 * length(steps)
    waiting = np.ones(len(steps), dtype=bool)
    leaders = []
    while waiting.any():
        leaders.append(int(waiting.argmax()))
        waiting &= length(ends - ends[leaders[-1]]) > near
    return np.array(leaders)
