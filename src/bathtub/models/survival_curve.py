"""Quantiles, integrals and turning points of a model that has no closed form for them."""

import math
from collections.abc import Callable

import numpy as np

from bathtub.numerics.arrays import Floats, Ints
from bathtub.numerics.quadrature import integrate
from bathtub.numerics.roots import refine_minimum, solve_increasing

# Log ages across all that a float can hold, so no model needs to know its own scale.
_LADDER = np.arange(-706.0, 709.0, 2.0)
_NEGLIGIBLE = 40.0  # e-folds
# The cumulative hazards of the grid: from one unit in 1e15 failed to one in 1e15 left.
_GRID_HAZARDS = np.concatenate([np.geomspace(1e-15, 0.05, 90), np.geomspace(0.05, 35.0, 160)[1:]])


class SurvivalCurve:
    """A cumulative hazard tabulated on log age, which brackets everything asked of it."""

    def __init__(
        self,
        cumulative_hazard: Callable[[Floats], Floats],
        log_hazard: Callable[[Floats], Floats],
        end: float,
    ) -> None:
        self._functions = cumulative_hazard, log_hazard
        self._end = end
        self._last_age = math.nextafter(end, 0.0)
        top = math.log(self._last_age)
        self._x = _LADDER if end == math.inf else np.append(_LADDER[top > _LADDER], top)
        with np.errstate(all="ignore"):
            self._table = np.fmax.accumulate(np.append(0.0, self._total(self._x)))[1:]

    def _ages(self, x: Floats) -> Floats:
        return np.minimum(np.exp(x.ravel()), self._last_age)

    def _total(self, x: Floats) -> Floats:
        return self._functions[0](self._ages(x)).reshape(x.shape)

    def _log_hazard(self, x: Floats) -> Floats:
        return self._functions[1](self._ages(x))

    @property
    def plateau(self) -> float:
        """The level at which the cumulative hazard stops, or infinity."""
        last = float(self._table[-1])
        stops = self._end == math.inf and last < 745 and last - self._table[-30] < 1e-14 * last
        return last if stops else math.inf

    def age_at(self, hazards: Floats) -> Floats:
        """The ages at which the cumulative hazard reaches these values."""
        above = np.searchsorted(self._table, hazards)
        ages = np.where(above == 0, 0.0, self._end)
        inside = (above > 0) & (above < len(self._x))
        above, wanted = above[inside], np.log(hazards[inside])
        low, high = self._x[above - 1], self._x[above]
        start, stop = np.log(self._table[above - 1]), np.log(self._table[above])

        def miss(x: Floats, which: Ints) -> tuple[Floats, Floats]:
            log_total = np.log(self._total(x))
            return log_total - wanted[which], np.exp(self._log_hazard(x) + x - log_total)

        if len(above):
            guess = low + (high - low) * (wanted - start) / (stop - start)
            ages[inside] = self._ages(solve_increasing(miss, low, high, guess))
        return ages

    def grid(self) -> Floats:
        """Ages that are dense in probability, in log age and wherever the hazard moves fast."""
        with np.errstate(all="ignore"):
            reach = min(float(self._table[-1]), _GRID_HAZARDS[-1]) * (1 - 1e-9)
            x = np.log(self.age_at(_GRID_HAZARDS * (reach / _GRID_HAZARDS[-1])))
            x = np.clip(x, self._x[0], self._x[-1])
            x = np.union1d(x, np.linspace(x[0], x[-1], 200))
            for _ in range(3):
                steep = np.flatnonzero(np.abs(np.diff(self._log_hazard(x))) > 0.25)
                steep = steep[(x[steep + 1] - x[steep] > 1e-9) & (self._total(x[steep]) > 1e-6)]
                x = np.union1d(x, (x[steep] + x[steep + 1]) / 2)
            return np.unique(self._ages(x))

    def lowest_hazard_age(self, grid: Floats) -> float:
        """The age of the lowest hazard, sought beyond the grid only if it lies at an end."""
        x = np.log(grid)
        best = int(np.nanargmin(self._log_hazard(x)))
        if best in (0, len(x) - 1):
            x = np.union1d(x, self._x)
            values = self._log_hazard(x)
            best = int(np.argmin(np.where(np.isfinite(values), values, np.inf)))
        low, high = x[max(best - 1, 0)], x[min(best + 1, len(x) - 1)]
        return math.exp(refine_minimum(self._log_hazard, low, high))

    def moment(self, order: float) -> float:
        with np.errstate(all="ignore"):
            height = order * self._x - self._table
            first = self._x[np.argmax(height > height.max() - _NEGLIGIBLE - 2 * order)] - 2.0
            first = max(first, self._x[0])
            log_area = self._log_areas(np.array([first]), math.inf, order)[0]
            return float(order * np.exp(log_area))

    def area_up_to(self, ages: Floats) -> Floats:
        """The integral of the survival function from 0 to each age."""
        x, position = np.unique(np.log(ages), return_inverse=True)
        peak = np.max(self._x - self._table, where=self._x < x[0], initial=self._x[0])
        starts = np.append(max(peak - _NEGLIGIBLE, -744.0), x[:-1])
        return np.cumsum(np.exp(self._log_areas(starts, x[-1], 1.0)))[position]

    def mean_residual_life(self, ages: Floats) -> Floats:
        x, position = np.unique(np.log(ages), return_inverse=True)
        spent = self._total(x)
        # So far out the integral is all rounding, and the hazard is constant on its scale.
        life = np.exp(-self._log_hazard(x))
        near = spent < 1e7
        if near.any():
            beyond = np.logaddexp.accumulate(self._log_areas(x[near], math.inf, 1.0)[::-1])[::-1]
            life[near] = np.exp(beyond + spent[near])
        return life[position]

    def _log_areas(self, starts: Floats, stop: float, order: float) -> Floats:
        """Log of the integral of t^(order-1)·sf(t) from each log age to the next, then `stop`."""
        rungs = (self._x > starts[0]) & (self._x < stop)
        edges = np.concatenate([starts, self._x[rungs], [min(stop, self._x[-1])]])
        heights = np.concatenate(
            [
                order * starts - self._total(starts),
                (order * self._x - self._table)[rungs],
                [-np.inf],
            ]
        )
        by_age = np.argsort(edges, kind="stable")
        edges, heights = edges[by_age], heights[by_age][:-1]
        owner = np.searchsorted(starts, edges[:-1], side="right") - 1
        # Each integral is scaled by its highest point, so that none overflows or underflows.
        scale = np.full(len(starts), -1e300)
        np.maximum.at(scale, owner, heights)
        counts = heights > scale[owner] - _NEGLIGIBLE - 2 * order
        areas = integrate(
            lambda x, which: np.exp(order * x - self._total(x) - scale[which, None]),
            edges[:-1][counts],
            edges[1:][counts],
            owner[counts],
            len(starts),
        )
        if stop == math.inf and self._end == math.inf and self._table[-1] < math.inf:
            areas[-1] += self._power_tail(order, scale[-1])
        scale += np.log(areas)
        return scale

    def _power_tail(self, order: float, scale: float) -> float:
        """What lies beyond the largest float, where the survival falls as a power of age."""
        decay = (self._table[-1] - self._table[-2]) / (self._x[-1] - self._x[-2]) - order
        height = np.exp(order * self._x[-1] - self._table[-1] - scale)
        if decay > 1e-9:
            return float(height / decay)
        return math.inf if height > 0 else 0.0
