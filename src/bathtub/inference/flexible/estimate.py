"""`estimate_hazard`: the failure rate with no family assumed, and its uncertainty."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from bathtub.data import LifeData
from bathtub.data.arguments import check_choice, check_integer, check_probability
from bathtub.data.life_data import failures_in_service, require_life_data
from bathtub.data.risk import living_rows
from bathtub.errors import DataError, FitError
from bathtub.fitting.likelihood.observations import Observations
from bathtub.inference.causes import data_by_cause
from bathtub.inference.flexible import posterior
from bathtub.inference.flexible.likelihood import cell_likelihood
from bathtub.inference.flexible.prior import prior_for
from bathtub.inference.intervals.bootstrap import percentile_bounds
from bathtub.inference.intervals.quantity import Quantity
from bathtub.models.estimate import Estimate
from bathtub.models.interval import Interval, Method, Side
from bathtub.models.model import Model
from bathtub.models.piecewise import HazardDraws, PiecewiseWeibull
from bathtub.nonparametric.ties import find_ties, unrounded
from bathtub.numerics.arrays import Floats

DRAWS = 500
# A bound needs about this many draws beyond it.
_FEWEST_BEYOND = 2
_MOST_DRAWS = 100_000
_MOST_CAUSES, _FEWEST_OF_A_CAUSE = 4, 5


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FlexibleEstimate:
    """A failure rate that assumes no family, as equally likely curves. It is an `Estimate`.

    Args:
        data: The life data.
        resolution: The step to which exact ages were taken as rounded, if one was given.
    """

    data: LifeData
    resolution: float | None = None
    _log_knots: Floats
    _values: NDArray[np.float32]  # half the memory, which counts over thousands of groups

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, FlexibleEstimate)
            and (self.data, self.resolution) == (other.data, other.resolution)
            and np.array_equal(self._log_knots, other._log_knots)
            and np.array_equal(self._values, other._values)
        )

    def __hash__(self) -> int:
        return hash(self.data)

    def __repr__(self) -> str:
        return (
            f"<FlexibleEstimate from {self.data.n_units:,} units, {self.data.n_failures:,} failed>"
        )

    @cached_property
    def draws(self) -> HazardDraws:
        """All the curves at once: `hazard`, `sf`, `cdf`, `cumulative_hazard` and `ppf` give a row
        each."""
        return HazardDraws(self._log_knots, self._values.astype(np.float64))

    @cached_property
    def model(self) -> PiecewiseWeibull:
        """The middle curve: its share failed is all but the draws' median at every age."""
        draws, ages = self.draws, np.exp(self._log_knots)
        mean = HazardDraws(self._log_knots, draws.values.mean(axis=0, keepdims=True))
        middle = np.sort(draws.cumulative_hazard(ages), axis=0)[len(draws) // 2]
        shift = np.log(
            np.maximum(middle, 1e-300) / np.maximum(mean.cumulative_hazard(ages)[0], 1e-300)
        )
        # The ratio is noisy, and must not bend the outer segments, which go on without end.
        shift = np.convolve(
            np.pad(shift[1:-2], 2, mode="edge"), np.array([1, 2, 3, 2, 1]) / 9, "valid"
        )
        values = mean.values[0] + np.pad(shift, (1, 2), mode="edge")
        return PiecewiseWeibull(tuple(self._log_knots.tolist()), tuple(values.tolist()))

    @cached_property
    def dead_on_arrival(self) -> float:
        """The share of units that failed at age 0. The model describes the others."""
        return Observations(self.data, self.resolution).data.n_dead_on_arrival / self.data.n_units

    def interval(
        self,
        f: Callable[[Any], object],
        level: float = 0.95,
        *,
        side: Side = "both",
        method: Method | None = None,
        seed: int = 0,
    ) -> Interval:
        """Bounds on any function of the model: its percentiles over the curves.

        Args:
            f: A function of the model that gives a number, an array or None.
            level: The confidence level, such as 0.95.
            side: "both", or the one bound that is wanted: "lower" or "upper".
            method: None or "posterior". The other methods are for a `Fit`.
            seed: Not used: the curves were drawn by `estimate_hazard`.

        Returns:
            The value for `model`, and its bounds.

        Raises:
            DataError: An argument is not valid.
        """
        check_choice("method", method, (None, "posterior"))
        check_choice("side", side, get_args(Side))
        if isinstance(f, str):
            raise DataError(
                f"The flexible estimate has no parameter {f!r}. Give a function such as "
                "lambda m: m.ppf(0.1), or ask a Fit."
            )
        with np.errstate(all="ignore"):
            quantity = Quantity(f, self.model)
            values = quantity.of(self.plausible_models(len(self.draws)))
        found = percentile_interval(quantity.estimate, values, level, side)
        shaped = {n: quantity.shaped(getattr(found, n)) for n in ("estimate", "lower", "upper")}
        return replace(found, **shaped)

    def plausible_models(self, count: int, seed: int = 0) -> Sequence[Model]:
        """Equally likely models that stand for the uncertainty.

        Args:
            count: How many to give. The curves repeat if there are fewer.
            seed: Not used: the curves were drawn by `estimate_hazard`, in random order.

        Returns:
            The models.

        Raises:
            DataError: `count` is not a whole number above 0.
        """
        count = check_integer("count", count, 1)
        models = [self.draws.model(row) for row in range(min(count, len(self.draws)))]
        return [models[index % len(models)] for index in range(count)]


def estimate_hazard(
    data: LifeData, *, resolution: float | None = None, draws: int = DRAWS, seed: int = 0
) -> FlexibleEstimate:
    """The failure rate at every age, with bounds that hold whichever family is the true one.

    The log of the rate is a Weibull's plus a penalised spline, so it stays near a Weibull where one
    fits. Beyond the oldest age its slope is left open, and the bounds widen.

    Args:
        data: The life data, with any censoring and late entry.
        resolution: The step to which exact ages were rounded. Without it, ages that are mostly
            tied are taken as rounded to the nearest.
        draws: The number of equally likely curves. A level above 0.99 needs more than the default.
        seed: Seed of the random draws. The same seed gives the same result.

    Returns:
        The estimate, which every decision and plot takes.

    Raises:
        DataError: An argument is not valid.
        FitError: The failures are too few or too close together to show how life is spread.

    Examples:
        >>> estimate = bt.estimate_hazard(bt.datasets.load("aarset"))
        >>> b10 = estimate.interval(lambda model: model.ppf(0.1))
        >>> b10.lower < 1 < b10.upper
        True
    """
    draws, seed = check_integer("draws", draws, 100, _MOST_DRAWS), check_integer("seed", seed)
    observations = Observations(require_life_data(data), resolution)
    if observations.n_distinct_failures < 2 or not observations.data.lower[-1]:
        raise FitError(
            "The failure rate needs failures at two or more ages, and a unit known to have run for "
            "some time. For an assumed shape, bathtub.weibayes still gives a lower bound on life."
        )
    generator = np.random.default_rng(seed)
    with np.errstate(all="ignore"):
        curves = _draws(observations.data, draws, generator)
        knots, values = curves.log_knots, curves.values
        if parts := _by_cause(data):
            own = (_draws(Observations(part, resolution).data, draws, generator) for part in parts)
            values = np.logaddexp.reduce([each.log_hazard(np.exp(knots)) for each in own]) + knots
    return from_draws(data, resolution, knots, posterior.with_rising_ends(values))


def _draws(data: LifeData, count: int, generator: np.random.Generator) -> HazardDraws:
    rows = living_rows(data)
    if (rows.count > 1).any() and (ties := find_ties(data)) and ties.heavy:
        # Many failures at one age would otherwise pass for a peak of the hazard.
        rows = unrounded(rows, ties)
        rows = rows.take(np.argsort(rows.lower, kind="stable"))
    oldest = max(float(rows.lower[-1]), float(rows.upper.max(where=rows.upper < np.inf, initial=0)))
    prior = prior_for(rows, oldest)
    # The cells' own error must stay below the sampling error.
    cells = 11 * np.log10(failures_in_service(data) + 1) ** 2
    fineness = max(int(cells / len(prior.log_knots)), 3)
    likelihood = cell_likelihood(rows, prior.log_knots, fineness)
    draws = HazardDraws(*posterior.sample(likelihood, prior, count, generator))
    first = float(rows.upper.min())
    # Whether that is an inspection, and nothing at all is known of the ages before it.
    blind = all(((ages == 0) | (ages >= first)).all() for ages in (rows.lower, rows.entry))
    if blind and first < oldest and (rows.upper[rows.lower == 0] == first).any():
        return posterior.open_before(draws, first, generator)
    return draws


def _by_cause(data: LifeData) -> list[LifeData]:
    """Each cause's view of the data, if all have enough exact failures for a hazard of their own.

    The causes' hazards add up to the whole, and each is simpler than their sum.
    """
    if not 1 < len(data.cause_names) <= _MOST_CAUSES or data.is_interval.any():
        return []
    parts = list(data_by_cause(data).values())
    enough = all(Observations(part).n_distinct_failures >= _FEWEST_OF_A_CAUSE for part in parts)
    return parts if enough else []


def from_draws(
    data: LifeData, resolution: float | None, log_knots: Floats, values: Floats
) -> FlexibleEstimate:
    rounded = values.astype(np.float32)
    return FlexibleEstimate(data=data, resolution=resolution, _log_knots=log_knots, _values=rounded)


def draws_for(level: float) -> int:
    """Enough for bounds at this level."""
    return min(max(DRAWS, round(DRAWS * 0.05 / (1 - level))), 40 * DRAWS)


def percentile_interval(
    estimate: Any, values: Floats, level: float, side: Side = "both"
) -> Interval:
    """From a row of `values` for each draw. With one value a draw, the result holds floats."""
    tail = (1 - check_probability("level", level)) / (2 if side == "both" else 1)
    lower, upper = percentile_bounds(values.reshape(len(values), -1), tail, 1 + (side == "both"))
    lower, upper = np.fmin(lower, estimate), np.fmax(upper, estimate)
    if side == "upper":
        lower = np.where(np.fmin.reduce(values) < 0, -np.inf, 0.0 * upper.clip(0, 1))
    if side == "lower":
        upper = np.where((np.fmax.reduce(values) <= 1) & (lower >= 0), 1.0, np.inf)
    notes = []
    if np.isnan(values).any():
        notes.append(
            "Some plausible curves have no such value. The bounds hold only if there is one."
        )
    if tail * len(values) < _FEWEST_BEYOND:
        notes.append(f"{len(values):,} curves are too few for this level. Ask for more draws.")
    shaped: Callable[[Any], Any] = (
        (lambda x: np.asarray(x).item()) if values.ndim == 1 else np.asarray
    )
    return Interval(
        estimate=shaped(estimate),
        lower=shaped(lower),
        upper=shaped(upper),
        level=level,
        side=side,
        method="posterior",
        notes=tuple(notes),
    )


def interval_of(
    estimate: Estimate, f: Callable[[Any], Any], level: float, seed: int = 0
) -> Interval:
    """As `estimate.interval`, in one call of an `f` that takes `HazardDraws` as well as a model."""
    if not isinstance(estimate, FlexibleEstimate):
        return estimate.interval(f, level, seed=seed)
    with np.errstate(all="ignore"):
        middle, values = f(estimate.model), f(estimate.draws)
    return percentile_interval(middle, values if np.ndim(middle) else values[:, 0], level)
