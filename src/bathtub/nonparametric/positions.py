"""Plotting positions: where each failure goes on probability paper."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from bathtub.data.arguments import check_choice
from bathtub.data.life_data import LifeData, require_life_data
from bathtub.data.risk import living_rows
from bathtub.nonparametric.bands import ReadOnlyArrays
from bathtub.nonparametric.product_limit import Steps, product_limit
from bathtub.numerics.arrays import Floats
from bathtub.numerics.special import scipy_special

Positions = Literal["mean", "empirical", "median", "exact_median"]

# Beyond this many points in all, tied units are thinned and the rest weighted to match.
_MOST_POINTS = 100_000


@dataclass(frozen=True, eq=False, repr=False)
class PlottingPoints(ReadOnlyArrays):
    """The estimated fraction failed at each age; `x` and `y` are those on Weibull paper."""

    age: Floats
    fraction_failed: Floats

    @property
    def x(self) -> Floats:
        return np.log(self.age)

    @property
    def y(self) -> Floats:
        return np.log(-np.log1p(-self.fraction_failed))

    def __len__(self) -> int:
        return len(self.age)

    def __repr__(self) -> str:
        return f"<PlottingPoints: {len(self):,} points>"


def plotting_positions(data: LifeData, positions: Positions = "mean") -> PlottingPoints:
    """One point on probability paper for each age with failures, or for each interval at its end.

    Ranks allow for survivors by Johnson's method, and for late entry. A point at which all have
    failed is off the paper, and units dead on arrival are left out.

    Args:
        data: The life data.
        positions: The plotting position of rank i among n: "mean" is i/(n + 1), "empirical" i/n,
            "median" Benard's (i - 0.3)/(n + 0.4), and "exact_median" the median of the beta
            distribution with parameters i and n - i + 1, which Benard's approximates.

    Returns:
        The points, with `age` and `fraction_failed`.

    Raises:
        DataError: An argument is not valid.
    """
    return _points(data, positions, each_unit=False)[0]


def unit_positions(data: LifeData, positions: Positions) -> tuple[PlottingPoints, Floats]:
    """Points and their weights, with units that failed at one exact age ranked one by one."""
    return _points(data, positions, each_unit=True)


def _points(data: LifeData, positions: str, *, each_unit: bool) -> tuple[PlottingPoints, Floats]:
    check_choice("positions", positions, get_args(Positions))
    rows = living_rows(require_life_data(data))
    steps = product_limit(rows)
    units = float(rows.count.sum())
    if steps.overlaps:
        age, weight = steps.age, np.ones(len(steps.age))
        fraction = -np.expm1(-np.cumsum(steps.jump))
        fraction *= 1.0 if positions == "empirical" else units / (units + 1)
    else:
        if rows.entry.any():
            units = float(steps.at_risk.max(initial=0))
        age, fraction, weight = _ranked(steps, int(positions != "empirical"), each_unit=each_unit)
    if positions == "median":
        # Overlapping intervals can leave less than one failure at a point.
        rank = fraction * (units + 1)
        fraction = np.maximum(rank - 0.3, 0.7 * rank) / (units + 0.4)
    elif positions == "exact_median":
        rank = np.maximum(fraction * (units + 1), 1e-300)
        median = scipy_special().betaincinv(
            np.maximum(rank, 1), units + 1 - np.maximum(rank, 1), 0.5
        )
        fraction = median * np.minimum(rank, 1)
    on_paper = (fraction > 0) & (fraction < 1)
    return PlottingPoints(age[on_paper], fraction[on_paper]), weight[on_paper]


def _ranked(steps: Steps, extra: int, *, each_unit: bool) -> tuple[Floats, Floats, Floats]:
    """Johnson's adjusted rank over n + 1 is the product-limit estimate with one `extra` unit."""
    share = steps.failures / (steps.at_risk + extra)
    with np.errstate(divide="ignore"):
        log_survival = np.cumsum(np.log1p(-share))
    if not each_unit:
        return steps.age, -np.expm1(log_survival), np.ones(len(share))

    ranked = np.where(steps.since == steps.age, steps.failures, 1)
    points = np.ceil(ranked * min(1.0, _MOST_POINTS / max(ranked.sum(), 1))).astype(np.int64)
    step = np.repeat(np.arange(len(points)), points)
    within = np.arange(len(step)) - (np.cumsum(points) - points)[step]
    weight = (ranked / points)[step]
    part = ((within + 0.5) * weight + 0.5) / ranked[step]
    before = np.append(0.0, log_survival)[step]
    return steps.age[step], -np.expm1(before) + np.exp(before) * share[step] * part, weight
