"""Fits by straight lines on Weibull paper: Xie and Lai's two lines, and rank regression."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from bathtub.data.arguments import check_choice, check_integer
from bathtub.data.life_data import LifeData
from bathtub.errors import FitError
from bathtub.families import AdditiveWeibull, Weibull
from bathtub.nonparametric.positions import (
    PlottingPoints,
    Positions,
    plotting_positions,
    unit_positions,
)
from bathtub.numerics.arrays import Floats

_LARGEST_LOG = 700.0


@dataclass(frozen=True)
class WeibullLine:
    """y = intercept + slope·ln(age) on Weibull paper, through `n_points` from `start` to `end`."""

    slope: float
    intercept: float
    r_squared: float
    n_points: int
    start: float
    end: float

    @property
    def scale(self) -> float:
        """The age at which the line reaches 63.2% failed."""
        return math.exp(-self.intercept / self.slope)

    def fraction_failed(self, age: ArrayLike) -> Floats:
        """The line's height at any ages, as a probability."""
        with np.errstate(over="ignore"):
            return -np.expm1(-((np.asarray(age, dtype=np.float64) / self.scale) ** self.slope))


@dataclass(frozen=True, eq=False)
class GraphicalFit:
    """An additive Weibull whose two terms are the `early` and `late` lines through `points`.

    Args:
        model: The additive Weibull.
        points: The failures on probability paper.
        early: The line through the first points.
        late: The line through the last points.
        positions: The plotting position of rank i among n: "mean" is i/(n + 1), "empirical" i/n,
            and "median" Benard's (i - 0.3)/(n + 0.4).
    """

    model: AdditiveWeibull
    points: PlottingPoints
    early: WeibullLine
    late: WeibullLine
    positions: Positions

    @property
    def is_bathtub(self) -> bool:
        """Whether the slopes are those of a bathtub. That is no test: `diagnose` is."""
        return self.early.slope < 1 < self.late.slope

    @property
    def summary(self) -> str:
        early, late = self.early.slope, self.late.slope
        slopes = f"The early slope is {early:.3g} and the late slope {late:.3g}"
        if self.is_bathtub:
            return f"{slopes}: below 1 and then above 1, as in a bathtub."
        if early >= 1 and late > 1:
            reason = "the early slope is not below 1, so there is no infant mortality"
        elif early < 1:
            reason = "the late slope is not above 1, so there is no wear-out"
        else:
            reason = "that needs a slope below 1 and then one above 1"
        text = f"{slopes}. They show no bathtub: {reason}."
        if late <= early:
            text += (
                " An additive Weibull only ever steepens, so this model does not fit the points."
            )
        return text


@dataclass(frozen=True, eq=False)
class RankRegression:
    """The Weibull of one `line` through all the `points`.

    Args:
        model: The Weibull.
        points: The failures on probability paper.
        line: Its line, with `slope`, `intercept` and `r_squared`.
        positions: The plotting position of rank i among n: "mean" is i/(n + 1), "empirical" i/n,
            and "median" Benard's (i - 0.3)/(n + 0.4).
    """

    model: Weibull
    points: PlottingPoints
    line: WeibullLine
    positions: Positions


def fit_graphical(
    data: LifeData, early: int | None = None, late: int | None = None, positions: Positions = "mean"
) -> GraphicalFit:
    """Xie and Lai's estimate: a line through the first `early` points and the last `late` ones.

    Each line is taken for one term of an additive Weibull. A number left out comes from where the
    points bend most. The method ignores each term's share in the other's points, so it is biased;
    it serves to see the data and to compare with published fits.

    Args:
        data: The life data.
        early: The number of points on the early line.
        late: The number on the late line.
        positions: The plotting position of rank i among n: "mean" is i/(n + 1), "empirical" i/n,
            and "median" Benard's (i - 0.3)/(n + 0.4).

    Returns:
        The model and its two lines.

    Raises:
        DataError: An argument is not valid.
        FitError: These data give no estimate.
    """
    points = plotting_positions(data, positions)
    _require_points(points, 4, "Two lines need")
    early = None if early is None else check_integer("early", early, 2)
    late = None if late is None else check_integer("late", late, 2)
    if (early or 2) + (late or 2) > len(points):
        raise FitError(
            f"The two lines ask for {(early or 2) + (late or 2):,} points, but there are only "
            f"{len(points):,}, one per age with failures. Lower early and late, or leave them out."
        )
    if early is None or late is None:
        split = int(np.clip(_bend(points), early or 2, len(points) - (late or 2)))
        early, late = early or split, late or len(points) - split

    first, last = _line(points, slice(early)), _line(points, slice(-late, None))
    flat, steep = sorted((first, last), key=lambda line: line.slope)
    model = AdditiveWeibull(
        early_scale=flat.scale,
        early_shape=flat.slope,
        wear_scale=steep.scale,
        wear_shape=steep.slope,
    )
    return GraphicalFit(model, points, first, last, positions)


def fit_rank_regression(
    data: LifeData, *, positions: Positions = "median", regress: Literal["x", "y"] = "x"
) -> RankRegression:
    """The Weibull by least squares on probability paper: median rank regression.

    Args:
        data: The life data.
        positions: The plotting position of rank i among n: "mean" is i/(n + 1), "empirical" i/n,
            and "median" Benard's (i - 0.3)/(n + 0.4).
        regress: "x" minimises the errors in age (RRX), and "y" those in probability (RRY).

    Returns:
        The model and its line.

    Raises:
        DataError: An argument is not valid.
        FitError: These data give no estimate.
    """
    check_choice("regress", regress, ("x", "y"))
    points, weight = unit_positions(data, positions)
    _require_points(points, 2, "A line needs")
    line = _line(points, slice(None), weight, on_x=regress == "x")
    return RankRegression(Weibull(scale=line.scale, shape=line.slope), points, line, positions)


def _require_points(points: PlottingPoints, needed: int, subject: str) -> None:
    ages = int(np.count_nonzero(np.diff(points.age, prepend=0.0)))
    if ages < needed:
        raise FitError(
            f"{subject} failures at {needed} or more different ages on the probability paper, and "
            f"these data have {ages}. Collect more failures, or fit with a fixed shape."
        )


def _line(
    points: PlottingPoints, part: slice, weight: Floats | None = None, *, on_x: bool = False
) -> WeibullLine:
    age, x, y = points.age[part], points.x[part], points.y[part]
    (xx, xy), (_, yy) = np.cov(x, y, aweights=weight, ddof=0)
    slope = float(yy / xy if on_x else xy / xx) if xy > 0 else 0.0
    intercept = float(np.average(y - slope * x, weights=weight))
    if not abs(intercept) < _LARGEST_LOG * slope:
        raise FitError(
            f"The points from age {age[0]:g} to {age[-1]:g} lie too level or too close together "
            "to give a Weibull. Put more points on that line, or fit by likelihood."
        )
    r_squared = min(float(xy * xy / (xx * yy)), 1.0)
    return WeibullLine(slope, intercept, r_squared, len(age), float(age[0]), float(age[-1]))


def _bend(points: PlottingPoints) -> int:
    """How many points go to the first of the two lines that fit best."""
    # The first few failures scatter widely on this paper, and unweighted they would decide it.
    failed = points.fraction_failed
    weight = np.log1p(-failed) ** 2 * (1 - failed) / failed
    x, y = points.x - points.x.mean(), points.y - points.y.mean()
    misfit = _misfits(x, y, weight)[:-1] + _misfits(x[::-1], y[::-1], weight[::-1])[-2::-1]
    fewest = min(max(3, len(x) // 50), len(x) // 2)
    return fewest + int(misfit[fewest - 1 : len(x) - fewest].argmin())


def _misfits(x: Floats, y: Floats, weight: Floats) -> Floats:
    """The weighted squared error of the best line through the first 1, 2, 3... points."""
    total, sum_x, sum_y = (np.cumsum(weight * v) for v in (1.0, x, y))
    xx = np.cumsum(weight * x * x) - sum_x * sum_x / total
    xy = np.cumsum(weight * x * y) - sum_x * sum_y / total
    yy = np.cumsum(weight * y * y) - sum_y * sum_y / total
    return np.asarray(yy - np.divide(xy * xy, xx, out=np.zeros(len(x)), where=xx > 0))
