"""Life data as failures and exposure in narrow cells of log age: a Poisson regression.

Its cost does not grow with the data. The unknowns are log(age × hazard) at the knots.
"""

from dataclasses import dataclass

import numpy as np

from bathtub.data.risk import time_before
from bathtub.data.rows import Rows
from bathtub.numerics.arrays import Floats, Ints

# Below the first knot the cells grow, so that even a Weibull shape of 0.05 is followed to its end.
_BELOW = np.geomspace(300.0, 0.25, 18)
_MOST_INTERVALS = 300


@dataclass(frozen=True)
class CellLikelihood:
    """`basis` interpolates the knots' values at each cell's middle.

    `count` units failed within each of some intervals, which `cover` so much of each cell.
    """

    basis: Floats
    failures: Floats
    exposure: Floats
    cover: Floats
    count: Ints

    def value(self, values: Floats) -> Floats:
        """The log-likelihood of each row of values."""
        rate = np.exp(np.minimum(values @ self.basis.T, 200.0))
        total: Floats = values @ (self.failures @ self.basis) - rate @ self.exposure
        if len(self.count):
            total += np.log(-np.expm1(-np.maximum(rate @ self.cover.T, 1e-300))) @ self.count
        return total

    def derivatives(self, values: Floats) -> tuple[Floats, Floats]:
        """The gradients, and minus the Hessians: made positive definite."""
        rate = np.exp(np.minimum(values @ self.basis.T, 200.0))
        expected = rate * self.exposure
        information: Floats | float = 0.0
        if len(self.count):
            odds = 1 / np.expm1(np.clip(rate @ self.cover.T, 1e-100, 700.0))
            expected -= rate * ((self.count * odds) @ self.cover)
            slopes = self.cover @ (rate[:, :, None] * self.basis)
            information = (slopes.mT * (self.count * odds * (1 + odds))[:, None, :]) @ slopes
        weight = np.maximum(expected, 0.0)
        curvature = (self.basis.T * weight[:, None, :]) @ self.basis + information
        return (self.failures - expected) @ self.basis, curvature


def cell_likelihood(rows: Rows, log_knots: Floats, cells_per_segment: int) -> CellLikelihood:
    """`rows` are sorted by lower age, and none is dead on arrival."""
    size = len(log_knots)
    places = np.arange((size - 1) * cells_per_segment + 1) / cells_per_segment
    below = log_knots[0] - _BELOW * min(log_knots[1] - log_knots[0], 1.0)
    edges = np.append(below, np.interp(places, np.arange(size), log_knots))
    middle = (edges[:-1] + edges[1:]) / 2
    segment = log_knots[1:-1].searchsorted(middle)
    share = (middle - log_knots[segment]) / np.diff(log_knots)[segment]
    basis = np.zeros((len(middle), size))
    basis[np.arange(len(middle)), segment] = 1 - share
    basis[np.arange(len(middle)), segment + 1] = share

    def log_of(ages: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.clip(np.log(ages), edges[0], edges[-1])

    x, count = log_of(rows.lower), rows.count
    exposure = time_before(x, count, edges)
    if rows.entry.any():
        order = np.argsort(rows.entry)
        exposure -= time_before(log_of(rows.entry[order]), count[order], edges)
    exact = rows.lower == rows.upper
    # The first failure lies on an edge, and rounding must not choose its side.
    cell = (edges[1:-1] + 1e-11).searchsorted(x[exact])
    failures = np.bincount(cell, count[exact], len(middle)).astype(float)
    inside = ~exact & (rows.upper < np.inf)
    low, high, count = _merged(x[inside], log_of(rows.upper[inside]), count[inside], edges)
    high = np.maximum(high, low + 1e-12)
    cover = np.minimum(high[:, None], edges[1:]) - np.maximum(low[:, None], edges[:-1])
    return CellLikelihood(basis, failures, np.maximum(exposure, 0.0), np.maximum(cover, 0.0), count)


def _merged(low: Floats, high: Floats, count: Ints, edges: Floats) -> tuple[Floats, Floats, Ints]:
    """Intervals that begin and end in the same few cells are replaced by their mean."""
    first, last, stride = edges.searchsorted(low), edges.searchsorted(high), 1
    if len(count) <= _MOST_INTERVALS // 4:
        return low, high, count
    while True:
        # A short interval is told apart by its exact cells, and a long one by coarser ones.
        step = np.where(last - first < 2 * stride, 1, stride)
        key = (first // step * step) * len(edges) * 2 + last // step * step
        kinds, kind = np.unique(key, return_inverse=True)
        if len(kinds) <= _MOST_INTERVALS or stride == 4:
            break
        stride *= 2
    units, start, end = (np.bincount(kind, count * each) for each in (1.0, low, high))
    return start / units, end / units, units.astype(np.int64)
