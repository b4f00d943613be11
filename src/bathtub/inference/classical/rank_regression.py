"""`fit_rank_regression`: the model of a straight line on probability paper."""

import math
from collections.abc import Mapping
from dataclasses import astuple, dataclass, field
from typing import Literal, get_args

import numpy as np

from bathtub.data.arguments import check_choice
from bathtub.data.life_data import LifeData
from bathtub.errors import DataError, FitError
from bathtub.families import Exponential, Family, Weibull, Weibull3, registry
from bathtub.families.paper import paper_of
from bathtub.fitting.likelihood.observations import checked_fixed
from bathtub.inference.classical.bounded import BoundedByLikelihood
from bathtub.inference.classical.lines import Line, WeibullLine, least_squares, require_points
from bathtub.inference.threshold import check_threshold
from bathtub.nonparametric.positions import (
    PlottingPoints,
    Positions,
    plotting_positions,
    unit_positions,
)
from bathtub.numerics.arrays import Floats
from bathtub.numerics.roots import refine_minimum

Ties = Literal["each", "highest"]

# Logs of the threshold's distance below the first point, over the span of the points.
_LOG_GAPS = np.linspace(-16.0, 7.0, 93)


@dataclass(frozen=True, eq=False)
class RankRegression(BoundedByLikelihood):
    """The model of one `line` through all the `points`. It is an `Estimate`.

    Args:
        model: The model.
        points: The failures on probability paper.
        line: Its line, with `slope`, `intercept` and `r_squared`.
        positions: How ranks became plotting positions, as in `plotting_positions`.
        data: The life data.
        fixed: The parameters that were held.
    """

    model: Family
    points: PlottingPoints
    line: Line
    positions: Positions
    data: LifeData = field(default=None, repr=False)  # type: ignore[assignment]
    fixed: Mapping[str, float] = field(default_factory=dict)

    @property
    def correlation(self) -> float:
        """The correlation coefficient ρ of the points on the paper."""
        return math.sqrt(self.line.r_squared)


def fit_rank_regression(
    data: LifeData,
    family: str | type[Family] = "weibull",
    *,
    positions: Positions = "median",
    regress: Literal["x", "y"] = "x",
    ties: Ties = "each",
    fixed: Mapping[str, float] | None = None,
) -> RankRegression:
    """Least squares on probability paper: median rank regression.

    Ranks allow for survivors by Johnson's method. A failure ranks before a survivor of its age.

    Args:
        data: The life data.
        family: "weibull", "weibull3", "exponential", "lognormal", "loglogistic", "normal" or
            "gumbel". The threshold of "weibull3" is the one that makes the points straightest.
        positions: As in `plotting_positions`. Weibull++ uses "exact_median".
        regress: "x" minimises the errors in age (RRX), and "y" those in probability (RRY).
        ties: "each" gives every unit that failed at one age its own rank. "highest" gives that age
            one point, at the highest of those ranks.
        fixed: Values to hold: the parameter that sets the line's slope, and the threshold.

    Returns:
        The model and its line.

    Raises:
        DataError: An argument is not valid.
        FitError: These data give no estimate.

    Examples:
        >>> data = bt.LifeData([16, 34, 53, 75, 93, 120])
        >>> line = bt.fit_rank_regression(data, positions="exact_median", regress="y")
        >>> round(line.params["shape"], 4), round(line.correlation, 4)
        (1.4302, 0.9956)
    """
    check_choice("regress", regress, ("x", "y"))
    check_choice("ties", ties, get_args(Ties))
    family = registry.get(family)
    paper, held = paper_of(family), checked_fixed(family, fixed, None)
    if others := set(held) - {paper.spread, "threshold"}:
        raise DataError(
            f"Rank regression can hold only the line's slope or a threshold, not {min(others)}. "
            "Leave it free, or fit by maximum likelihood."
        )
    if ties == "each":
        points, weight = unit_positions(data, positions)
    else:
        points = plotting_positions(data, positions)
        weight = np.ones(len(points))
    require_points(points, max(len(family.parameter_names) - len(held), 1), "A line needs")
    if family is Exponential:
        line = _through_origin(points, weight, on_x=regress == "x")
        return RankRegression(Exponential(scale=1 / line.slope), points, line, positions, data)

    y, shift = paper.height(points.fraction_failed), {}
    slope = held[paper.spread] ** paper.slope_power if paper.spread in held else None
    if "threshold" in held:
        check_threshold(data, held["threshold"])
    elif family is Weibull3:
        shift["threshold"] = _straightest_threshold(points.age, y, weight, slope)
    x = paper.x(points.age - (held | shift).get("threshold", 0.0))
    line = least_squares(
        points.age, x, y, weight, on_x=regress == "x", slope=slope, log_age=paper.log_age
    )
    model = family(**(paper.params(-line.intercept / line.slope, line.slope) | shift | held))
    line = WeibullLine(*astuple(line)) if family is Weibull else line
    return RankRegression(model, points, line, positions, data, held)


def _through_origin(points: PlottingPoints, weight: Floats, *, on_x: bool) -> Line:
    """The exponential's line, of cumulative hazard against age."""
    x, y = points.age, np.exp(points.y)
    slope = weight @ (y * y) / (weight @ (x * y)) if on_x else weight @ (x * y) / (weight @ (x * x))
    line = least_squares(x, x, y, weight, slope=float(slope), log_age=False)
    return Line(line.slope, 0.0, *astuple(line)[2:])


def _straightest_threshold(age: Floats, y: Floats, weight: Floats, slope: float | None) -> float:
    span, weight = age[-1] - age[0], weight / weight.sum()
    y = y - weight @ y

    def misfit(log_gaps: Floats) -> Floats:
        values = []
        for gap in np.exp(log_gaps):
            x = np.log1p((age - age[0]) / (gap * span))
            x -= weight @ x
            values.append(weight @ (y - (slope or weight @ (x * y) / (weight @ (x * x))) * x) ** 2)
        return np.array(values)

    best = int(misfit(_LOG_GAPS).argmin())
    if best in (0, len(_LOG_GAPS) - 1):
        where = "nears the first failure" if best == 0 else "runs to minus infinity (the Gumbel)"
        raise FitError(
            f"No threshold makes the points straightest: they keep straightening as it {where}. "
            "Fix the threshold, or choose another family."
        )
    log_gap = refine_minimum(misfit, _LOG_GAPS[best - 1], _LOG_GAPS[best + 1])
    return float(age[0] - span * math.exp(log_gap))
