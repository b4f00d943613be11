"""Profile-likelihood bounds: the least and greatest value of a quantity in a likelihood region.

The quantity is a black box that may be slow or an array, so the search spends few calls of it. Each
point tried gives every element a value, and neighbouring elements share their steps.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bathtub.fitting.region import Region, Spots
from bathtub.numerics.arrays import Bools, Floats, Ints

_ROUNDS = 30
_FEW = 8  # elements, which are then figures to be printed rather than a band to be drawn
_MOST_NEW_PLACES = 16  # in one round, where derivatives are taken
_NUDGE = 0.01  # standard errors
_LEAST_TRUST, _MOST_TRUST = 1e-4, 400.0
# A bound that has moved by this factor, this far out in the coordinates, is going all the way.
_RUNAWAY_FACTOR, _RUNAWAY_DISTANCE = 1e6, 12.0
# A search that is cut short while it still gains this share of the width a step is reported.
_UNSETTLED = 0.02


class Extremes(NamedTuple):
    lower: Floats
    upper: Floats
    undefined: Bools  # some model in the region has no value
    unsettled: bool


def extremes(
    region: Region, values_at: Callable[[Floats], Floats], wanted: tuple[bool, bool]
) -> Extremes:
    """`values_at` gives a row of elements per point; `wanted` is for the lower and upper bound."""
    with np.errstate(all="ignore"):
        return _Search(region, values_at, wanted).run()


class _Search:
    """Each element has two targets, both maximised: minus its value, and its value.

    A place is a point that was tried and lies in the region. Place 0 is the top.
    """

    def __init__(
        self, region: Region, values_at: Callable[[Floats], Floats], wanted: tuple[bool, bool]
    ) -> None:
        self._region, self._values_at, self._calls = region, values_at, 0
        self._spots, self._values = region.top, self._targets_at(region.top.points)
        self._middle = self._values[0]
        self._undefined = np.isnan(self._middle)
        self._best = np.where(self._undefined, -np.inf, self._middle)
        count = len(self._best)
        self._at = np.zeros(count, dtype=np.int64)
        self._trust, self._pace = np.ones(count), np.zeros(count)
        self._wanted = np.repeat(wanted, count // 2)
        self._open = self._wanted.copy()
        self._derivatives: dict[int, tuple[Floats, Floats]] = {}
        self._is_band = count > 2 * _FEW
        self._tolerance = 1.5e-3 if self._is_band else 1e-4
        self._budget = 1200 if self._is_band else min(300 + 50 * count, 1200)

    def run(self) -> Extremes:
        region = self._region
        slopes, _ = self._derivatives[0] = self._differences(0, second=False)
        self._advance()
        # These wait until now so that they lead only where the top's own slope does not.
        self._visit(region.axis_ends.joined(region.footholds))
        if not (np.isfinite(slopes).all() and slopes.any(axis=0).all()) or self._undefined.any():
            self._visit(region.survey)
        self._ascend()
        unsettled = self._open & (self._pace > _UNSETTLED)
        if len(region.footholds.points) and not self._is_band:
            self._try_again_from(region.footholds)

        away = self._running_away(_RUNAWAY_FACTOR)
        limit = np.where(self._best / self._middle > 1, self._best * np.inf, 0.0)
        best = np.where(away, limit, self._best)
        lower, upper = np.split(np.where(np.isnan(self._values).all(axis=0), np.nan, best), 2)
        undefined = self._undefined[: len(lower)]
        return Extremes(0.0 - lower, upper, undefined, bool((unsettled & ~away).any()))

    def _ascend(self, to_beat: Floats | float = -np.inf) -> None:
        self._open, self._trust[:] = self._wanted.copy(), 1.0
        for done in range(_ROUNDS):
            if not self._open.any() or self._calls > self._budget:
                break
            before = self._best.copy()
            self._advance()
            if done >= 2:
                self._open &= self._best + 8 * (self._best - before) >= to_beat

    def _try_again_from(self, spots: Spots) -> None:
        """A region with footholds may have several arms, and a bound may lie in any of them."""
        best, at = self._best.copy(), self._at.copy()
        self._best[:] = -np.inf
        self._visit(spots)
        self._ascend(best)
        worse = self._best < best
        self._best[worse], self._at[worse] = best[worse], at[worse]

    def _running_away(self, factor: float) -> Bools:
        distance = np.abs(self._spots.points - self._region.top.points).max(axis=1)[self._at]
        ratio = self._best / self._middle
        moved = (ratio > 0) & (ratio < np.inf) & (np.abs(np.log(ratio)) > np.log(factor))
        return np.logical_and(moved, distance > _RUNAWAY_DISTANCE)

    def _targets_at(self, points: Floats) -> Floats:
        self._calls += len(points)
        values = self._values_at(points)
        return np.hstack([-values, values])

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

    def _differences(self, place: int, second: bool) -> tuple[Floats, Floats]:
        """The targets' slopes and second derivatives at a place, with the targets last."""
        spot, size = self._spots.take(np.array([place])), self._region.size
        nudge = _NUDGE / np.sqrt(spot.stiffness()[0])
        moves, undo = (spot.axes[0] * nudge).T, spot.axes[0] / nudge
        here = self._values[place]
        ahead = self._targets_at(spot.points + moves) - here
        bend = np.zeros((size, size, len(here)))
        if not second:
            return undo @ ahead, bend
        i, j = np.triu_indices(size, 1)
        others = self._targets_at(spot.points + np.vstack([-moves, moves[i] + moves[j]])) - here
        behind = others[:size]
        bend[i, j] = bend[j, i] = others[size:] - ahead[i] - ahead[j]
        bend[range(size), range(size)] = ahead + behind
        # Next to models that give no finite value, one side has to do.
        slope = np.where(np.isfinite(ahead), ahead, -behind)
        slope = np.where(np.isfinite(behind), (slope - behind) / 2, slope)
        bend[:, :, ~np.isfinite(bend).all(axis=(0, 1))] = 0.0
        return undo @ slope, np.einsum("ai,ijt,bj->abt", undo, bend, undo)

    def _ready(self) -> Ints:
        """The targets to move now, with derivatives taken at their places, the neediest first."""
        self._open &= np.isfinite(self._best) & (self._trust > _LEAST_TRUST)
        self._open &= ~self._running_away(_RUNAWAY_FACTOR**2)
        targets = np.flatnonzero(self._open)
        places = self._at[targets[np.argsort(-self._pace[targets])]].tolist()
        new = [place for place in dict.fromkeys(places) if place not in self._derivatives]
        for place in new[:_MOST_NEW_PLACES]:
            self._derivatives[place] = self._differences(place, second=True)
        return targets[np.isin(self._at[targets], list(self._derivatives))]

    def _advance(self) -> None:
        """One step for each target that still expects to gain."""
        targets = self._ready()
        if not len(targets):
            return
        places, trust, before = self._at[targets], self._trust[targets], self._best[targets]
        slope, bend = (
            np.array(
                [self._derivatives[p][order][..., t] for p, t in zip(places, targets, strict=True)]
            )
            for order in (0, 1)
        )
        spots = self._spots.take(places).straightened(slope, bend)
        steps = spots.step_to_rim(slope, trust)
        gain = (slope * steps).sum(axis=1)
        # Near zero it is the bound's own digits that matter, not the width's.
        width = np.abs(before - np.nan_to_num(self._middle[targets], posinf=0.0, neginf=0.0))
        scale = np.minimum(width, np.abs(before) * (20 if self._is_band else 2))
        going = (gain > self._tolerance * scale) & np.isfinite(gain)
        if going.any():
            rows = np.flatnonzero(going)
            leads = rows[_leaders(spots.take(rows), steps[rows], trust[rows])]
            ends, sound = self._region.settle(spots.points[leads], steps[leads])
            self._visit(ends.take(sound))

        quality = (self._best[targets] - before) / gain
        self._pace[targets] = gain / width
        # After a small step of Newton's that went as foreseen, what is left is far smaller still.
        arrived = (
            (np.abs(quality - 1) < 0.25) & (gain < 15 * self._tolerance * scale) & (trust >= 1)
        )
        self._open[targets] = going & ~arrived
        factor = np.where(quality < 0.15, 0.25, np.where(quality > 0.5, 3.0, 1.0))
        trust = np.where(quality > 0, trust, np.minimum(trust, 4.0))
        self._trust[targets] = np.minimum(trust * factor, _MOST_TRUST)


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
