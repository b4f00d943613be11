"""Least squares on probability paper."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bathtub.errors import FitError
from bathtub.nonparametric.positions import PlottingPoints
from bathtub.numerics.arrays import Floats

_LARGEST_LOG = 700.0


@dataclass(frozen=True)
class Line:
    """y = intercept + slope·x on probability paper, through `n_points` from `start` to `end`."""

    slope: float
    intercept: float
    r_squared: float
    n_points: int
    start: float
    end: float


@dataclass(frozen=True)
class WeibullLine(Line):
    """A line on Weibull paper, where x is ln(age)."""

    @property
    def scale(self) -> float:
        """The age at which the line reaches 63.2% failed."""
        return math.exp(-self.intercept / self.slope)

    def fraction_failed(self, age: ArrayLike) -> Floats:
        """The line's height at any ages, as a probability."""
        with np.errstate(over="ignore"):
            return -np.expm1(-((np.asarray(age, dtype=np.float64) / self.scale) ** self.slope))


def least_squares(
    age: Floats,
    x: Floats,
    y: Floats,
    weight: Floats | None = None,
    *,
    on_x: bool = False,
    slope: float | None = None,
    log_age: bool = True,
) -> Line:
    """The line through points at these ages. With `slope` given, the two directions agree."""
    (xx, xy), (_, yy) = np.cov(x, y, aweights=weight, ddof=0)
    if slope is None:
        slope = float(yy / xy if on_x else xy / xx) if xy > 0 else 0.0
    intercept = float(np.average(y - slope * x, weights=weight))
    if not slope or (log_age and not abs(intercept) < _LARGEST_LOG * slope):
        raise FitError(
            f"The points from age {age[0]:g} to {age[-1]:g} lie too level or too close together "
            "to give a model. Put more points on that line, or fit by likelihood."
        )
    r_squared = min(float(xy * xy / (xx * yy)), 1.0) if age[-1] > age[0] else math.nan
    return Line(slope, intercept, r_squared, len(age), float(age[0]), float(age[-1]))


def require_points(points: PlottingPoints, needed: int, subject: str) -> None:
    ages = int(np.count_nonzero(np.diff(points.age, prepend=0.0)))
    if ages < needed:
        remedy = "fit with a fixed shape" if ages else "bound life with bathtub.weibayes"
        raise FitError(
            f"{subject} failures at {needed} or more different ages on the probability paper, and "
            f"these data have {ages}. Collect more failures, or {remedy}."
        )
