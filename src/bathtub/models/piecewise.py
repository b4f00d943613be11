"""Hazards that are a Weibull's between knots: one as a model, or many as arrays."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from bathtub.models.model import Model
from bathtub.numerics.arrays import Floats, Ints

# Beyond this cumulative hazard no unit is left, and sums of it still fit in a float.
_MOST_LOG = 300.0
_CELLS_PER_SEGMENT = 3
_YOUNGER, _OLDER = np.geomspace(12.0, 0.1, 12), np.geomspace(0.1, 24.0, 22)


class HazardDraws:
    """Many piecewise Weibull hazards on the same knots. Results have a row for each.

    `values` is log(age × hazard) at each of `log_knots`. It is linear in log age between them,
    with the Weibull shape for its slope, and the two outer segments go on without end. Their
    shapes must be positive.
    """

    def __init__(self, log_knots: Floats, values: Floats) -> None:
        self.log_knots, self.values = log_knots, values
        self._widths = np.diff(log_knots)
        shapes = np.diff(values, axis=1) / self._widths
        self._shapes = np.where(np.abs(shapes) < 1e-9, 1e-9, shapes)
        self._levels = np.exp(np.minimum(values, _MOST_LOG))
        self._at_knots = np.empty_like(values)
        self._at_knots[:, 0] = self._levels[:, 0] / self._shapes[:, 0]
        self._at_knots[:, 1:] = self._gained(slice(-1), self._widths)
        np.cumsum(self._at_knots, axis=1, out=self._at_knots)

    def __len__(self) -> int:
        return len(self.values)

    def _gained(self, segment: Ints | slice, width: Floats) -> Floats:
        shapes = self._shapes if isinstance(segment, slice) else self._shapes[:, segment]
        growth = np.expm1(np.minimum(shapes * width, _MOST_LOG))
        return np.asarray(self._levels[:, segment] * (growth / shapes))

    def _located(self, ages: ArrayLike) -> tuple[Ints, Floats]:
        """Each age's segment, and its distance in log age from that segment's first knot."""
        x = np.log(np.clip(np.atleast_1d(np.asarray(ages, dtype=np.float64)), 1e-300, 1e300))
        segment = self.log_knots[1:-1].searchsorted(x)
        return segment, x - self.log_knots[segment]

    def cumulative_hazard(self, ages: ArrayLike) -> Floats:
        segment, offset = self._located(ages)
        total: Floats = self._at_knots[:, segment] + self._gained(segment, offset)
        if (first := segment == 0).any():  # the sum would cancel
            growth = np.exp(np.minimum(self._shapes[:, :1] * offset[first], _MOST_LOG))
            total[:, first] = self._at_knots[:, :1] * growth * (np.atleast_1d(ages)[first] > 0)
        return total

    def log_hazard(self, ages: ArrayLike) -> Floats:
        segment, offset = self._located(ages)
        slope = self._shapes[:, segment] - 1
        return np.asarray(self.values[:, segment] - self.log_knots[segment] + slope * offset)

    def hazard(self, ages: ArrayLike) -> Floats:
        return np.exp(np.minimum(self.log_hazard(ages), 2 * _MOST_LOG))

    def median_hazard(self, ages: Floats) -> Floats:
        return np.asarray(np.median(self.hazard(ages), axis=0))

    def logsf(self, ages: ArrayLike) -> Floats:
        return -self.cumulative_hazard(ages)

    def sf(self, ages: ArrayLike) -> Floats:
        return np.exp(self.logsf(ages))

    def cdf(self, ages: ArrayLike) -> Floats:
        return -np.expm1(self.logsf(ages))

    @np.errstate(all="ignore")
    def inverse_cumulative_hazard(self, totals: Floats) -> Floats:
        segment = (self._at_knots[:, 1:-1, None] < totals).sum(axis=1)
        rows = np.arange(len(self))[:, None]
        shapes, before = self._shapes[rows, segment], self._at_knots[rows, segment]
        growth = np.log1p((totals - before) * shapes / self._levels[rows, segment])
        growth = np.where(segment == 0, np.log(totals / before), growth)
        return np.asarray(np.exp(self.log_knots[segment] + growth / shapes))

    def ppf(self, shares: ArrayLike) -> Floats:
        return self.inverse_cumulative_hazard(-np.log1p(-np.atleast_1d(np.asarray(shares, float))))

    @cached_property
    def grid(self) -> Floats:
        """Ages across all of life, between which each hazard is all but constant."""
        knots = self.log_knots
        places = np.arange((len(knots) - 1) * _CELLS_PER_SEGMENT + 1) / _CELLS_PER_SEGMENT
        inner = np.interp(places, np.arange(len(knots)), knots)
        younger = knots[0] - _YOUNGER * min(self._widths[0], 1.0)
        older = knots[-1] + _OLDER * min(self._widths[-1], 1.0)
        return np.asarray(np.exp(np.concatenate([younger, inner, older]).clip(-690.0, 690.0)))

    @cached_property
    def on_grid(self) -> tuple[Floats, Floats, Floats]:
        """The cumulative hazard, the reliability and the mean time in service at each grid age."""
        total = self.cumulative_hazard(self.grid)
        survival = np.exp(-np.minimum(total, 600.0))
        steps = np.maximum(np.diff(total, axis=1), 1e-30)
        lived = np.empty_like(total)
        lived[:, 0] = self.grid[0] * (1 + survival[:, 0]) / 2
        lived[:, 1:] = survival[:, :-1] * (np.expm1(-steps) / steps) * -np.diff(self.grid)
        # That is exact for a constant hazard. This is the first term for one that changes.
        segment, _ = self._located(self.grid[1:] * (1 - 1e-9))
        change = (self._shapes[:, segment] - 1) * np.diff(np.log(self.grid)) * steps
        lived[:, 1:] *= 1 + np.clip(change / 12, -0.2, 0.2)
        return total, survival, np.cumsum(lived, axis=1)

    def restricted_mean(self, ages: ArrayLike) -> Floats:
        ages = np.minimum(np.atleast_1d(ages), self.grid[-1], dtype=np.float64)
        total, survival, lived = self.on_grid
        cell = np.maximum(self.grid.searchsorted(ages, side="right") - 1, 0)
        steps = np.maximum(self.cumulative_hazard(ages) - total[:, cell], 1e-30)
        more: Floats = survival[:, cell] * (np.expm1(-steps) / steps) * (self.grid[cell] - ages)
        young = ages * lived[:, :1] / self.grid[0]
        return np.asarray(np.where(ages < self.grid[0], young, lived[:, cell] + more))

    def mean_residual_life(self, ages: ArrayLike) -> Floats:
        """For ages that a good share of units reach; beyond those it loses its digits."""
        return np.maximum(self.mean() - self.restricted_mean(ages), 1e-300) / (
            self.sf(ages) + 1e-300
        )

    def mean(self) -> Floats:
        return self.on_grid[2][:, -1:]

    def model(self, row: int) -> "PiecewiseWeibull":
        return PiecewiseWeibull(tuple(self.log_knots.tolist()), tuple(self.values[row].tolist()))


@dataclass(frozen=True, repr=False)
class PiecewiseWeibull(Model):
    """One of `HazardDraws`."""

    log_knots: tuple[float, ...]
    values: tuple[float, ...]

    title = "flexible estimate"
    _total_hazard = math.inf

    @cached_property
    def _row(self) -> HazardDraws:
        return HazardDraws(np.array(self.log_knots), np.array([self.values]))

    def _cumulative_hazard(self, t: Floats) -> Floats:
        return np.asarray(self._row.cumulative_hazard(t)[0])

    def _log_hazard(self, t: Floats) -> Floats:
        return np.asarray(self._row.log_hazard(t)[0])

    def _age_at(self, cumulative_hazard: Floats) -> Floats:
        return np.asarray(self._row.inverse_cumulative_hazard(cumulative_hazard)[0])

    def _moment(self, order: float) -> float:
        return float(self._row.mean()[0, 0]) if order == 1 else super()._moment(order)

    def __getstate__(self) -> dict[str, tuple[float, ...]]:
        return {"log_knots": self.log_knots, "values": self.values}

    def __repr__(self) -> str:
        return f"<Piecewise Weibull model: {len(self.log_knots)} knots>"


def as_draws(model: PiecewiseWeibull) -> HazardDraws:
    return model._row
