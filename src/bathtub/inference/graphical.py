"""Xie and Lai's fit by two straight lines on Weibull paper."""

from dataclasses import astuple, dataclass

import numpy as np

from bathtub.data.arguments import check_integer
from bathtub.data.life_data import LifeData
from bathtub.errors import FitError
from bathtub.families import AdditiveWeibull
from bathtub.inference.classical.lines import WeibullLine, least_squares, require_points
from bathtub.nonparametric.positions import (
    PlottingPoints,
    Positions,
    plotting_positions,
)
from bathtub.numerics.arrays import Floats


@dataclass(frozen=True, eq=False)
class GraphicalFit:
    """An additive Weibull whose two terms are the `early` and `late` lines through `points`.

    Args:
        model: The additive Weibull.
        points: The failures on probability paper.
        early: The line through the first points.
        late: The line through the last points.
        positions: How ranks become plotting positions, as in `plotting_positions`.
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
        positions: How ranks become plotting positions, as in `plotting_positions`.

    Returns:
        The model and its two lines.

    Raises:
        DataError: An argument is not valid.
        FitError: These data give no estimate.
    """
    points = plotting_positions(data, positions)
    require_points(points, 4, "Two lines need")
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


def _line(points: PlottingPoints, part: slice) -> WeibullLine:
    return WeibullLine(*astuple(least_squares(points.age[part], points.x[part], points.y[part])))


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
