"""The power law times a gamma factor for each system, with the factors integrated out."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from bathtub.data.repair_data import RepairData, failures_of_each
from bathtub.errors import FitError
from bathtub.families.family import Family
from bathtub.families.simple import Weibull
from bathtub.inference.repairs.region import Region
from bathtub.numerics.arrays import Floats, Ints
from bathtub.numerics.calculus import second_order
from bathtub.numerics.expression import exp, log1p, symbol
from bathtub.numerics.newton import maximize, unpack
from bathtub.numerics.tape import Tape

_STARTS = (0.02, 0.5, 3.0)
_MOST_OF_ONE_SYSTEM = 5_000_000


class FrailtyEstimate(NamedTuple):
    model: Family
    variance: float
    loglik: float


@cache
def _tapes() -> tuple[Tape, Tape]:
    """The terms of each system, and those of each jth failure: log(1 + j·variance)."""
    # The log of the mean at the oldest age, of the shape and of the variance.
    coordinates = size, log_shape, log_variance = [symbol(f"frailty {i}") for i in range(3)]
    columns = n, total, end, start, late = [symbol(f"frailty column {i}") for i in range(5)]
    shape, variance = exp(log_shape), exp(log_variance)
    mean = exp(size + shape * end) - late * exp(size + shape * start)
    system = n * (size + log_shape) + (shape - 1) * total
    system -= (n + 1 / variance) * log1p(variance * mean)
    return (
        Tape([*columns, *coordinates], second_order(system, coordinates)),
        Tape([n, *coordinates], second_order(log1p(n * variance), coordinates)),
    )


class SharedFrailty:
    """The likelihood on one log, in units of its oldest age."""

    def __init__(self, data: RepairData) -> None:
        n, ran = failures_of_each(data), data.end > data.start
        if ran.sum() < 2:
            raise FitError("One system cannot show how systems differ. Fit power_law.")
        if n.max() > _MOST_OF_ONE_SYSTEM:
            raise FitError("A system has too many failures for this model. Fit power_law.")
        self._oldest, self._failures = data.oldest_age, data.n_failures
        total = np.bincount(data.system, data.count * np.log(data.age / self._oldest), len(n))
        late = data.start[ran] > 0
        end, start = (
            np.log(ages / self._oldest)
            for ages in (data.end[ran], np.where(late, data.start[ran], self._oldest))
        )
        self._columns = n[ran], total[ran], end, start, late.astype(np.float64)
        self._reaching = np.cumsum(np.bincount(n.astype(np.int64))[:0:-1])[::-1]

    def _objective(self, points: Floats, _: Ints | None = None) -> Floats:
        systems, failures = _tapes()
        ones, ranks = np.ones(len(self._columns[0])), np.arange(len(self._reaching), dtype=float)
        return np.array(
            [
                np.add(
                    [(term * ones).sum() for term in systems(*self._columns, *point)],
                    [(term * self._reaching).sum() for term in failures(ranks, *point)],
                )
                for point in points
            ]
        )

    def _point(self, model: Family, variance: float) -> list[float]:
        size = math.log(model.cumulative_hazard(self._oldest))
        return [size, math.log(model.params["shape"]), math.log(variance)]

    def _models(self, points: Floats) -> list[Family]:
        return [
            Weibull(scale=self._oldest * math.exp(np.clip(-size / shape, -500, 500)), shape=shape)
            for size, shape in zip(points[:, 0], np.exp(points[:, 1]), strict=True)
        ]

    def estimate(self, alike: FrailtyEstimate) -> FrailtyEstimate:
        """`alike` is the plain power law, which stands unless a positive variance beats it."""
        with np.errstate(all="ignore"):
            starts = np.array([self._point(alike.model, variance) for variance in _STARTS])
            ascent = maximize(self._objective, starts)
        best = int(ascent.value.argmax())
        loglik = float(ascent.value[best]) - self._failures * math.log(self._oldest)
        if not loglik > alike.loglik + 1e-6:
            return alike
        variance = math.exp(ascent.points[best, 2])
        return FrailtyEstimate(self._models(ascent.points[best, None])[0], variance, loglik)

    def region(self, model: Family, variance: float, dispersion: float) -> Region:
        """Of the power law, whatever the variance."""
        point = np.array([self._point(model, variance)])
        covariance = np.linalg.inv(unpack(self._objective(point), 3)[2][0])
        information = np.linalg.inv(covariance[:2, :2])
        return Region(point[0, :2], information, self._models, dispersion=dispersion)
