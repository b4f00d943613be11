"""`fit_with_prior`: a Weibull from a few failures and what experience says of its shape."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import NormalDist
from typing import Any, get_args

import numpy as np

from bathtub.data.arguments import check_choice, check_integer, check_positive, check_probability
from bathtub.data.life_data import LifeData, require_life_data
from bathtub.errors import DataError, FitError
from bathtub.families.simple import Weibull
from bathtub.fitting.likelihood.binning import binned
from bathtub.fitting.likelihood.evaluation import evaluate
from bathtub.fitting.likelihood.observations import Observations
from bathtub.fitting.likelihood.transform import transform_of
from bathtub.inference.flexible.estimate import percentile_interval
from bathtub.inference.intervals.quantity import Quantity
from bathtub.models.interval import Interval, Method, Side
from bathtub.models.model import Model
from bathtub.numerics.arrays import Floats
from bathtub.numerics.newton import maximize, unpack

_DRAWS = 2584  # a Fibonacci number, so that the lattice of draws is even
_GOLDEN = (math.sqrt(5) - 1) / 2
# The grid, in standard deviations: of the log shape, and of the log hazard at each shape.
_SHAPE_GRID, _HAZARD_GRID = np.linspace(-7.0, 7.0, 71), np.linspace(-6.0, 14.0, 134)
_MOST_ROWS = 2048


@dataclass(frozen=True, kw_only=True, eq=False)
class PriorFit:
    """A Weibull's posterior distribution under a prior on its shape. It is an `Estimate`.

    Args:
        model: The posterior's median shape, with the median scale for that shape.
        shape_range: The range in which the prior puts the shape.
        probability: The prior probability of that range.
        data: The life data.
        notes: Cautions and remarks, in sentences.
    """

    model: Weibull
    shape_range: tuple[float, float]
    probability: float
    data: LifeData = field(repr=False)
    notes: tuple[str, ...] = ()
    _draws: Floats = field(repr=False)  # rows of scale and shape

    @property
    def params(self) -> dict[str, float]:
        """The model's parameters, by name."""
        return self.model.params

    @property
    def dead_on_arrival(self) -> float:
        """The share of units that failed at age 0. The model describes the others."""
        return self.data.n_dead_on_arrival / self.data.n_units

    @cached_property
    def _models(self) -> list[Weibull]:
        return [Weibull(scale=scale, shape=shape) for scale, shape in self._draws.tolist()]

    def interval(
        self,
        f: str | Callable[[Any], object],
        level: float = 0.95,
        *,
        side: Side = "both",
        method: Method | None = None,
        seed: int = 0,
    ) -> Interval:
        """Credible bounds on a parameter, or on any function of the model.

        Args:
            f: "scale", "shape", or a function of the model that gives a number, an array or None.
            level: The posterior probability, such as 0.95.
            side: "both", or the one bound that is wanted: "lower" or "upper".
            method: None or "posterior". The other methods are for a `Fit`.
            seed: Not used: nothing is random.

        Returns:
            The value for `model`, and percentiles of the posterior.

        Raises:
            DataError: An argument is not valid.
        """
        check_choice("method", method, (None, "posterior"))
        check_choice("side", side, get_args(Side))
        if isinstance(f, str):
            check_choice("the parameter", f, Weibull.parameter_names)
        with np.errstate(all="ignore"):
            quantity = Quantity((lambda m: getattr(m, f)) if isinstance(f, str) else f, self.model)
            found = percentile_interval(quantity.estimate, quantity.of(self._models), level, side)
        shaped = {n: quantity.shaped(getattr(found, n)) for n in ("estimate", "lower", "upper")}
        return replace(found, **shaped)

    def plausible_models(self, count: int, seed: int = 0) -> Sequence[Model]:
        """Equally likely models from the posterior.

        Args:
            count: How many to draw.
            seed: Seed of the random draws. The same seed gives the same result.

        Returns:
            The models.

        Raises:
            DataError: An argument is not valid.
        """
        order = np.random.default_rng(check_integer("seed", seed)).permutation(_DRAWS)
        return [self._models[row] for row in np.resize(order, check_integer("count", count, 1))]


def fit_with_prior(
    data: LifeData, shape_range: tuple[float, float], probability: float = 0.9
) -> PriorFit:
    """The Bayesian Weibull, for a few failures and experience of the shape.

    The shape's prior is lognormal. The scale's is proportional to 1/scale, which says nothing.

    Args:
        data: The life data, with at least one failure.
        shape_range: The lowest and highest likely shape, such as `(1.5, 3)`.
        probability: How sure it is, before these data, that the shape lies in that range.

    Returns:
        The posterior.

    Raises:
        DataError: An argument is not valid.
        FitError: There is no failure, or no unit is known to have run for any time.

    Examples:
        >>> data = bt.LifeData(failures=[410, 770, 905], survivors=[1000] * 17)
        >>> round(bt.fit_with_prior(data, (1.5, 3)).params["shape"], 1)
        2.1
    """
    low, high = _checked_range(shape_range)
    probability = check_probability("probability", probability)
    observations = Observations(require_life_data(data))
    observations.require_estimate(Weibull, 1)
    middle = math.log(low * high) / 2
    spread = math.log(high / low) / 2 / NormalDist().inv_cdf((1 + probability) / 2)
    with np.errstate(all="ignore"):
        center, *draws = _posterior(observations, middle, spread)
    notes = []
    if not low <= center[1] <= high:
        notes.append(
            f"The data pull the shape to {center[1]:.3g}, outside the prior's range of {low:g} to "
            f"{high:g}. Check that the experience is of the same failure mode."
        )
    return PriorFit(
        model=Weibull(scale=center[0], shape=center[1]),
        shape_range=(low, high),
        probability=probability,
        data=data,
        notes=tuple(notes),
        _draws=np.array(draws),
    )


def _checked_range(shape_range: Any) -> tuple[float, float]:
    if np.shape(shape_range) != (2,):
        raise DataError(f"The range of the shape is {shape_range!r}. Give two values, as 1.5, 3.")
    low, high = (check_positive("an end of the shape's range", each) for each in shape_range)
    if not low * (1 + 1e-4) < high:
        raise DataError("Give the lower shape first. For a shape that is known, fix it instead.")
    return low, high


def _posterior(observations: Observations, middle: float, spread: float) -> Floats:
    """Rows of scale and shape: the medians, and then a lattice of draws.

    The engine's coordinates are shape·ln(scale) and ln(shape), in units of the oldest age.
    """
    sample, transform = observations.sample, transform_of(Weibull)
    sample = binned(sample, _MOST_ROWS) if sample.longest_block > _MOST_ROWS else sample

    def log_posterior(points: Floats, derivatives: bool = True) -> Floats:
        inputs = np.column_stack([points, sample.log_oldest.repeat(len(points))])
        sets = np.zeros(len(points), dtype=np.int64)
        packed = evaluate(transform, sample, inputs, sets, derivatives=derivatives)
        # A prior that is flat in ln(scale) is 1/shape in these coordinates.
        score = (points[:, 1] - middle) / spread
        packed[:, 0] -= score**2 / 2 + points[:, 1]
        if derivatives:
            packed[:, 2] -= score / spread + 1
            packed[:, 5] += 1 / spread**2
        return packed

    first = math.exp(middle) * np.log(sample.summary().scale_for(math.exp(middle))[0, 0])
    peak = maximize(lambda points, _: log_posterior(points), np.array([[first, middle]]))
    if not peak.peak[0]:
        raise FitError("These data and this prior give no estimate. Check the shape's range.")
    (information,), top = unpack(log_posterior(peak.points), 2)[2], peak.points[0]
    covariance = np.linalg.inv(information)
    along = covariance[1] / math.sqrt(covariance[1, 1])
    across = np.array([1 / math.sqrt(information[0, 0]), 0.0])
    grid = top + _SHAPE_GRID[:, None, None] * along + _HAZARD_GRID[:, None] * across
    height = log_posterior(grid.reshape(-1, 2), derivatives=False).reshape(grid.shape[:2])
    mass = np.exp(np.fmax(height - peak.value[0], -300.0))

    rank = np.arange(_DRAWS) + 0.5
    shares = np.append(0.5, rank / _DRAWS), np.append(0.5, rank * _GOLDEN % 1)
    first_axis = _quantiles(_SHAPE_GRID, mass.sum(axis=1), shares[0])
    rows = np.abs(first_axis[:, None] - _SHAPE_GRID).argmin(axis=1)
    second_axis = np.empty_like(first_axis)
    for row in np.unique(rows):
        second_axis[rows == row] = _quantiles(_HAZARD_GRID, mass[row], shares[1][rows == row])
    points = top + first_axis[:, None] * along + second_axis[:, None] * across
    shape = np.exp(points[:, 1])
    log_scale = np.clip(points[:, 0] / shape + sample.log_oldest[0], -700.0, 700.0)
    return np.column_stack([np.exp(log_scale), shape])


def _quantiles(grid: Floats, mass: Floats, shares: Floats) -> Floats:
    """Of the density whose logarithm is straight between the points of a grid."""
    fine = np.linspace(grid[0], grid[-1], 8 * len(grid))
    density = np.exp(np.interp(fine, grid, np.log(mass)))
    return np.asarray(np.interp(shares, (density.cumsum() - density / 2) / density.sum(), fine))
