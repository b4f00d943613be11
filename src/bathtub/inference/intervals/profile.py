"""Profile-likelihood bounds: the least and greatest value of a quantity in a likelihood region.

The quantity is a black box that may be slow or an array, so the search spends few calls of it. Each
point tried gives every element a value, and neighbouring elements share their steps.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bathtub.inference.intervals.constraints import limits_at_constraints
from bathtub.inference.intervals.differences import Differences
from bathtub.inference.intervals.region import Evaluations, Region
from bathtub.numerics.arrays import Bools, Floats, Ints

_ROUNDS = 40
_FEW = 8  # elements, which are then figures to be printed rather than a band to be drawn
_MOST_NEW_PLACES = 16  # in one round, where derivatives are taken
_FIRM = 3.0  # a curvature of the log-likelihood
_LEAST_TRUST, _MOST_TRUST = 1e-4, 400.0
# A bound is going all the way if it has moved by the first factor this far out in the coordinates,
# or if anywhere it has shrunk or grown beyond all meaning.
_RUNAWAY_FACTOR, _RUNAWAY_DISTANCE = 1e6, 12.0
_AS_GOOD_AS_ZERO, _AS_GOOD_AS_INFINITE = 1e-10, 1e30
# A search that is cut short while it still gains this share of the width a step is reported.
_UNSETTLED = 0.005


class Extremes(NamedTuple):
    lower: Floats
    upper: Floats
    undefined: Bools  # some model in the region has no value
    unsettled: bool


def extremes(
    region: Region, values_at: Callable[[Floats], Floats], wanted: tuple[bool, bool]
) -> Extremes:
    """`values_at` gives a row of elements per point; `wanted` is for the lower and upper bound.

    The caller silences floating-point warnings.
    """
    return _Search(region, values_at, wanted).run()


class _Search:
    """Each element has two targets, both maximised: minus its value, and its value.

    A place is a point that was tried and lies in the region. Place 0 is the top. A target steps by
    its slope alone until a step goes otherwise than foreseen, and is `careful` from then on.
    """

    def __init__(
        self, region: Region, values_at: Callable[[Floats], Floats], wanted: tuple[bool, bool]
    ) -> None:
        self._region, self._values_at, self._calls = region, values_at, 0
        self._evaluated, self._values = region.top, self._targets_at(region.top.points)
        self._middle = self._values[0]
        self._undefined = np.isnan(self._middle)
        self._best = np.where(self._undefined, -np.inf, self._middle)
        count = len(self._best)
        self._at = np.zeros(count, dtype=np.int64)
        self._trust, self._pace = np.ones(count), np.zeros(count)
        self._wanted = np.repeat(wanted, count // 2)
        self._open, self._careful = self._wanted.copy(), np.zeros(count, dtype=bool)
        self._at_constraints, self._constraints_seen = np.full(count, np.nan), False
        self._differences: dict[int, Differences] = {}
        self._is_band = count > 2 * _FEW
        self._tolerance = 1.5e-3 if self._is_band else 1e-4 if region.size <= 2 else 4e-4
        self._budget = 1200 if self._is_band else min(200 + 50 * count, 1200)  # calls in one ascent

    def run(self) -> Extremes:
        region, slopes = self._region, self._differences_at(0).slope
        # With one parameter the axis's ends are the whole contour.
        if region.size > 1:
            self._advance()
        # These wait until now so that they lead only where the top's own slope does not.
        self._visit(region.axis_ends)
        if not (np.isfinite(slopes).all() and slopes.any(axis=0).all()) or self._undefined.any():
            self._visit(region.around_contour)
        if self._is_band:
            self._visit(region.other_starts.joined(region.far_points))
        unsettled = self._ascend(self._wanted)
        if not self._is_band:
            for evaluated in (region.other_starts, region.far_points):
                unsettled = self._try_again_from(evaluated, unsettled)

        away = self._running_away(_RUNAWAY_FACTOR)
        limit = np.where(self._best / self._middle > 1, self._best * np.inf, 0.0)
        best = np.fmax(np.where(away, limit, self._best), self._at_constraints)
        lower, upper = np.split(np.where(np.isnan(self._values).all(axis=0), np.nan, best), 2)
        undefined = self._undefined[: len(lower)]
        return Extremes(
            0.0 - lower, upper, undefined, bool((unsettled & (best == self._best)).any())
        )

    def _ascend(self, targets: Bools, to_beat: Floats | float = -np.inf) -> Bools:
        """Returns the targets that were cut short while they were still gaining."""
        self._open, self._calls = targets.copy(), 0
        self._trust[:], self._careful[:] = 1.0, False
        for done in range(_ROUNDS):
            if not self._open.any() or self._calls > self._budget:
                break
            before = self._best.copy()
            self._advance()
            if done >= 1:
                hope = 8 * np.fmax(self._best - before, self._pace * self._width() / (done + 1))
                self._open &= self._best + hope >= to_beat
            self._careful |= done >= 2
        return self._open & (self._pace > _UNSETTLED)

    def _try_again_from(self, evaluated: Evaluations, unsettled: Bools) -> Bools:
        """A region with other starts may have several arms, and a bound may lie in any of them."""
        if not len(evaluated.points):
            return unsettled
        best, at = self._best.copy(), self._at.copy()
        bounded = self._wanted & (best < np.inf) & ~self._running_away(_RUNAWAY_FACTOR)
        bounded &= ~(self._at_constraints > best)
        self._best[:] = -np.inf
        self._visit(evaluated)
        cut_short = self._ascend(bounded, best)
        worse = self._best <= best
        self._best[worse], self._at[worse] = best[worse], at[worse]
        return np.where(worse, unsettled, cut_short)

    def _running_away(self, factor: float) -> Bools:
        points, top = self._evaluated.points[self._at], self._region.top.points
        far = np.abs(points - top) > _RUNAWAY_DISTANCE
        # From an estimate far out on a ridge, the long way back inside is no running away.
        inward = np.abs(points) < np.minimum(np.abs(top), _RUNAWAY_DISTANCE)
        ratio = self._best / self._middle
        away: Bools = (far & ~inward).any(axis=1) & (np.abs(np.log(ratio)) > np.log(factor))
        meaningless = (ratio < _AS_GOOD_AS_ZERO) | (ratio > _AS_GOOD_AS_INFINITE)
        away |= meaningless & ~(far & inward).any(axis=1)
        away &= (ratio > 0) & (ratio < np.inf)
        return away

    def _targets_at(self, points: Floats) -> Floats:
        self._calls += len(points)
        values = self._values_at(points)
        return np.hstack([-values, values])

    def _visit(self, evaluated: Evaluations) -> None:
        """Let every target move to the best of these points."""
        if not len(evaluated.points):
            return
        values = self._targets_at(evaluated.points)
        self._undefined |= np.isnan(values).any(axis=0)
        comparable = np.fmax(values, -np.inf)
        better = comparable.max(axis=0) > self._best
        self._best[better] = comparable.max(axis=0)[better]
        self._at[better] = len(self._values) + comparable.argmax(axis=0)[better]
        self._evaluated, self._values = (
            self._evaluated.joined(evaluated),
            np.vstack([self._values, values]),
        )

    def _differences_at(self, place: int) -> Differences:
        if place not in self._differences:
            evaluated = self._evaluated.take(np.array([place]))
            self._differences[place] = Differences(evaluated, self._values[place], self._targets_at)
        return self._differences[place]

    def _ready(self) -> Ints:
        """The targets to move now, with derivatives taken at their places, the neediest first."""
        if not (self._constraints_seen or self._is_band) and self._undefined.any():
            limits = limits_at_constraints(
                self._region, self._targets_at, self._evaluated.points, self._values
            )
            self._at_constraints = np.fmax.reduce(limits, initial=np.nan)
            self._constraints_seen = bool(len(limits))
        self._open &= np.isfinite(self._best) & (self._trust > _LEAST_TRUST)
        self._open &= ~(self._at_constraints > self._best)
        self._open &= ~self._running_away(_RUNAWAY_FACTOR**2)
        targets = np.flatnonzero(self._open)
        places = self._at[targets[np.argsort(-self._pace[targets])]].tolist()
        new = [place for place in dict.fromkeys(places) if place not in self._differences]
        put_off = set(new[_MOST_NEW_PLACES:])
        ready = [target for target in targets if self._at[target] not in put_off]
        for target in ready:
            known = self._differences_at(self._at[target])
            if self._careful[target] or not np.isfinite(known.slope[:, target]).all():
                known.refine()
        return np.array(ready, dtype=np.int64)

    def _width(self) -> Floats:
        """How far each target has come, in its own units but measured in logs where it can be."""
        best, middle = self._best, self._middle
        in_logs = np.abs(best * np.log(best / middle))
        plain = np.abs(best - np.nan_to_num(middle, posinf=0.0, neginf=0.0))
        width: Floats = np.where(np.isfinite(in_logs), in_logs, plain)
        return width

    def _advance(self) -> None:
        """One step for each target that still expects to gain."""
        targets = self._ready()
        if not len(targets):
            return
        places, trust, before = self._at[targets], self._trust[targets], self._best[targets]
        known = [(self._differences[p], t) for p, t in zip(places, targets, strict=True)]
        slope = np.array([each.slope[:, target] for each, target in known])
        bend = np.array([each.bend[:, :, target] for each, target in known])
        evaluated = self._evaluated.take(places)
        if bend.any():
            evaluated = evaluated.straightened(slope, bend)
        steps = evaluated.step_to_contour(slope, trust)
        gain, width = (slope * steps).sum(axis=1), self._width()[targets]
        going = (gain > self._tolerance * width) & np.isfinite(gain)
        constrained = False
        if going.any():
            rows = np.flatnonzero(going)
            leads = rows[_leaders(evaluated.take(rows), steps[rows], trust[rows])]
            ends, sound = self._region.settle(evaluated.points[leads], steps[leads])
            self._visit(ends.take(sound))
            constrained = bool((~sound & (ends.height > -1e-3)).any() or self._undefined.any())
        quality = (self._best[targets] - before) / gain
        blocked = going & (quality == 0) & self._careful[targets]
        if constrained and blocked.any() and not self._is_band and self._region.size > 1:
            self._slide(evaluated.take(blocked), slope[blocked])
        self._pace[targets] = np.where(width > 0, gain / width, 1.0)
        # After a small step that went as foreseen, what is left is far smaller still.
        # Along a flat ridge only second derivatives can tell that.
        foreseen = np.abs(quality - 1) < 0.25
        foreseen &= self._careful[targets] | (evaluated.curvature[:, 0] > _FIRM)
        arrived = foreseen & (gain < 15 * self._tolerance * width) & (trust >= 1)
        self._open[targets] = going & ~arrived
        self._careful[targets] |= ~(np.abs(quality - 1) < 0.6)
        factor = np.where(quality < 0.15, 0.25, np.where(quality > 0.5, 3.0, 1.0))
        trust = np.where(quality > 0, trust, np.minimum(trust, 4.0))
        self._trust[targets] = np.minimum(trust * factor, _MOST_TRUST)

    def _slide(self, evaluated: Evaluations, slope: Floats) -> None:
        """Step with each coordinate held in turn.

        Spikes, and models with no such value, begin at some value of one shape. A step straight
        towards the bound only runs into that constraint again.
        """
        size = self._region.size
        rows = np.arange(len(slope)).repeat(size)
        held = np.tile(np.eye(size, dtype=bool), (len(slope), 1))
        steps = evaluated.take(rows).holding(held).step_to_contour(slope[rows], 0.5)
        usable = np.isfinite(steps).all(axis=1)
        ends, sound = self._region.settle(
            evaluated.points[rows[usable]], steps[usable], held[usable]
        )
        self._visit(ends.take(sound))


def _leaders(evaluated: Evaluations, steps: Floats, trust: Floats) -> Ints:
    """Rows whose steps end near enough to where all the others' would."""
    ends = evaluated.points + steps
    metric = evaluated.axes * np.sqrt(evaluated.stiffness(trust))[:, None, :]

    def length(vectors: Floats) -> Floats:
        squares: Floats = np.square(vectors[:, None, :] @ metric).sum(axis=(1, 2))
        return squares

    near = 0.1 * length(steps)
    waiting = np.ones(len(steps), dtype=bool)
    leaders = []
    while waiting.any():
        leaders.append(int(waiting.argmax()))
        waiting &= length(ends - ends[leaders[-1]]) > near
    return np.array(leaders)
