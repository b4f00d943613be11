"""Kijima's virtual ages. For each q they are left-truncated lives, so only q is searched."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bathtub.data.repair_data import RepairData, previous_ages
from bathtub.errors import FitError
from bathtub.families.family import Family
from bathtub.families.simple import Weibull
from bathtub.inference.fit import Fit
from bathtub.inference.fitter import Fitter
from bathtub.inference.repairs.lives import Histories, lives_of
from bathtub.numerics.arrays import Floats

# The likelihood can turn sharply near both ends: q enters as a power near 0, and is raised to the
# number of repairs near 1.
_GRID = np.concatenate(
    [
        [0.0, 1.0],
        np.geomspace(1e-6, 0.06, 14),
        np.linspace(0.1, 0.9, 17),
        1 - np.geomspace(0.002, 0.07, 7),
        1 + np.geomspace(0.002, 1e6, 60),
    ]
)
_ZOOM = np.linspace(0.0, 1.0, 9)[1:-1]
_MOST_PEAKS, _MOST_ROUNDS, _SETTLED = 4, 8, 1e-6
_ROWS_AT_ONCE, _MOST_FAILURES = 500_000, 20_000_000
# A virtual age this many times the mean gap leaves the gap too few digits.
_OLDEST = 1e7


class Point(NamedTuple):
    q: float
    loglik: float
    model: Family | None


def has_ties(data: RepairData) -> bool:
    return bool((data.count > 1).any())


class Profile:
    """The likelihood of q, with the Weibull at its best. `cumulative` is Kijima II."""

    def __init__(self, data: RepairData, *, cumulative: bool) -> None:
        if data.start.any():
            raise FitError(
                "Some records start late, and the repairs before then are not known, so neither "
                "is the virtual age. Fit an intensity such as power_law."
            )
        if data.n_failures > _MOST_FAILURES:
            raise FitError("There are too many failures to follow each repair. Fit power_law.")
        self._cumulative, self._tied = cumulative, has_ties(data)
        before, last = previous_ages(data)
        # Failures at one age follow each other after a gap of 0.
        self._system = np.repeat(data.system, data.count)
        self._gap = np.zeros(data.n_failures)
        self._gap[np.cumsum(data.count) - data.count] = data.age - before
        self._last_gap = data.end - last
        self._rank = np.arange(len(self._system)) - self._system.searchsorted(self._system)
        self._points: dict[float, Point] = {}

    def histories(self, q: float) -> Histories:
        system, gap = self._system, self._gap
        # A running sum with decay, by doubling: each pass reaches twice as far back.
        after, decay, reach = q * gap, np.float64(q if self._cumulative else 1.0), 1
        with np.errstate(all="ignore"):
            while reach <= self._rank.max():
                after[reach:] += np.where(self._rank[reach:] >= reach, decay * after[:-reach], 0.0)
                decay, reach = decay * decay, 2 * reach
        before = np.where(self._rank > 0, np.roll(after, 1), 0.0)
        closing, now = np.diff(system, append=-1) != 0, np.zeros(len(self._last_gap))
        now[system[closing]] = after[closing]
        start = np.append(before, now)
        end = start + np.append(gap, self._last_gap)
        spans = np.append(system, np.arange(len(now)))
        return Histories(system, before + gap, np.ones(len(gap), dtype=np.int64), spans, start, end)

    def at(self, values: Floats) -> list[Point]:
        new = [q for q in dict.fromkeys(values.tolist()) if q not in self._points]
        batch = max(_ROWS_AT_ONCE // (len(self._gap) + len(self._last_gap)), 1)
        for first in range(0, len(new), batch):
            lives = {}
            for q in new[first : first + batch]:
                self._points[q], histories = Point(q, -np.inf, None), self.histories(q)
                resolved = q <= 1 or histories.end.max() < _OLDEST * self._gap.mean()
                if resolved and histories.age.min() > 0:
                    lives[q] = lives_of(histories, Weibull)
            for q, fit in zip(lives, Fitter(list(lives.values())).fit(Weibull), strict=True):
                if isinstance(fit, Fit) and fit.status == "converged":
                    self._points[q] = Point(q, fit.loglik, fit.model)
        return [self._points[q] for q in values.tolist()]

    def _grid(self, low: float, high: float) -> list[Point]:
        points = self.at(np.union1d(_GRID[(low < _GRID) & (high > _GRID)], [low, high]))
        if self._tied and low == 0:
            # A gap of 0 lets the likelihood grow without bound as q nears 0. That is no peak.
            points = points[1:]
            while len(points) > 1 and points[0].loglik > points[1].loglik:
                points = points[1:]
            return points if len(points) > 1 else self.at(np.array([high]))
        return points

    def peaks(self, low: float, high: float) -> list[Point]:
        """The local maxima with q in this range, its ends included, and the highest first."""
        points = self._grid(low, high)
        loglik = np.array([-np.inf, *(point.loglik for point in points), -np.inf])
        tops = np.flatnonzero((loglik[1:-1] >= loglik[:-2]) & (loglik[1:-1] > loglik[2:]))
        tops = tops[np.argsort(-loglik[tops + 1])][:_MOST_PEAKS]
        found = (self._refined(points, top) for top in tops.tolist())
        return sorted(found, key=lambda point: -point.loglik)

    def _refined(self, points: list[Point], top: int) -> Point:
        for _ in range(_MOST_ROUNDS):
            left, best, right = points[max(top - 1, 0)], points[top], points[top : top + 2][-1]
            if best.loglik - min(left.loglik, right.loglik) < _SETTLED:
                break
            inside = left.q + (right.q - left.q) * _ZOOM
            inside = inside[~np.isclose(inside, best.q, rtol=1e-12, atol=0)]
            points = self.at(np.union1d(inside, [left.q, best.q, right.q]))
            top = int(np.argmax([point.loglik for point in points]))
            if points[top] is best and best in (left, right):
                break
        return points[top]

    def within(self, best: Point, drop: float, low: float, high: float) -> list[Point]:
        """Points whose log-likelihood is within `drop` of the best, with both extremes of q."""
        points = self.at(np.union1d([point.q for point in self._grid(low, high)], [best.q]))
        inside = [i for i, point in enumerate(points) if point.loglik >= best.loglik - drop]
        ends = [
            *self._crossing(points[inside[0] :: -1][:2], best.loglik - drop),
            *self._crossing(points[inside[-1] :][:2], best.loglik - drop),
        ]
        return self.at(np.union1d([points[i].q for i in inside], ends))

    def _crossing(self, pair: list[Point], floor: float) -> Iterator[float]:
        """Values of q from a point above the floor towards its neighbour, and still above it."""
        for _ in range(3 if len(pair) == 2 else 0):
            between = self.at(pair[0].q + (pair[1].q - pair[0].q) * _ZOOM)
            path = [pair[0], *between, pair[1]]
            last = max(i for i, point in enumerate(path) if point.loglik >= floor)
            pair = path[last : last + 2]
            yield from (path[last // 2].q, pair[0].q)
