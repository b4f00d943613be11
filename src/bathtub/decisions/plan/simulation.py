"""How many units, and how long a test, pin a B-life down: by simulating and fitting such tests."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from bathtub.data import LifeData
from bathtub.data.arguments import check_integer, check_number, check_positive, check_probability
from bathtub.decisions.plan.demonstration import MOST_UNITS
from bathtub.errors import DataError, FitError
from bathtub.families.family import Family, limit_name
from bathtub.inference.fit import Fit, uncertainty_of
from bathtub.inference.fitter import Fitter
from bathtub.inference.intervals.small_sample_correction import for_few_failures
from bathtub.messages import numbers
from bathtub.models.estimate import Estimate, model_of
from bathtub.models.model import Model
from bathtub.numerics.arrays import Floats

# A test with more failures than this is simulated at a smaller size, and its widths are scaled.
_MOST_FAILURES = 100
_MOST_DRAWN = 2 * _MOST_FAILURES
_FEWEST_FAILURES = 5
_NUDGE = 1e-4
_ALL_FAILED = 0.999
_ROUNDS = 7


@dataclass(frozen=True, kw_only=True)
class PrecisionPlan:
    """A life test, and how closely it will fix a B-life if the planning model is right.

    Args:
        units: The number of units on test.
        test_age: The age at which the test stops; infinite to run until all have failed.
        expected_failures: The mean number of failures in the test.
        percent: The B-life's percentage, such as 10.
        life: That B-life, by the planning model.
        factor: The square root of the upper bound over the lower, which `probability` of such
            tests reach or beat. The bounds are about the estimate divided and multiplied by it.
        median_factor: The factor that half of such tests reach.
        probability: The share of tests that `factor` holds for.
        level: The confidence level of the bounds.
    """

    units: int
    test_age: float
    expected_failures: float
    percent: float
    life: float
    factor: float
    median_factor: float
    probability: float
    level: float

    def __str__(self) -> str:
        length = f"to age {numbers.brief(self.test_age)}"
        return (
            f"Test {numbers.counted(self.units, 'unit')} "
            f"{length if self.test_age < math.inf else 'until all have failed'}, and expect "
            f"{numbers.number(self.expected_failures)} failures.\n"
            f"In {numbers.level(self.probability)} of such tests, the {numbers.level(self.level)} "
            f"bounds on B{self.percent:g} (about {numbers.number(self.life)}) are within a factor "
            f"of {numbers.number(self.factor)} either way; in half, within "
            f"{numbers.number(self.median_factor)}."
        )


def precision(
    model: Model | Estimate,
    factor: float | None = None,
    *,
    units: int | None = None,
    test_age: float | None = None,
    percent: float = 10,
    level: float = 0.95,
    probability: float = 0.8,
    simulations: int = 300,
    seed: int = 0,
) -> PrecisionPlan:
    """The units, or the test's length, that estimate a B-life to a wanted precision.

    Give `factor` and `test_age` to find the units, `factor` and `units` to find the length, or
    `units` and `test_age` to find the factor. Without either of the last two, all run to failure.

    Args:
        model: A guess at the life, such as `Weibull(scale=1000, shape=2)`, or an earlier fit. Its
            family is the one that will be fitted.
        factor: The precision wanted: 1.5 for bounds from the estimate over 1.5 to 1.5 times it.
        units: The number of units on test.
        test_age: The age at which the test stops.
        percent: The B-life's percentage.
        level: The confidence level of the bounds.
        probability: The share of tests that must reach the precision.
        simulations: The number of tests simulated for each plan that is tried.
        seed: Seed of the random draws. The same seed gives the same result.

    Returns:
        The plan.

    Raises:
        DataError: An argument is not valid, or so few units cannot reach the precision.

    Examples:
        >>> guess = bt.Weibull(scale=1000, shape=2)
        >>> 40 < bt.plan.precision(guess, 1.5, test_age=800, simulations=100).units < 70
        True
    """
    guess = model_of(model)
    if not isinstance(guess, Family) or limit_name(type(guess)) or len(guess.params) > 2:
        raise DataError("Plan with a family of one or two parameters, such as the Weibull.")
    if (factor is None and units is None) or None not in (factor, units, test_age):
        raise DataError("Give two of the factor, the units and the test's age, to find the third.")
    tests = _Tests(
        guess,
        check_number("percent", percent, lambda x: 0 < x < 100, "a percentage, such as 10"),
        check_probability("level", level),
        check_probability("probability", probability),
        np.random.default_rng(check_integer("seed", seed)).standard_exponential(
            (check_integer("simulations", simulations, 20, 100_000), _MOST_DRAWN)
        ),
    )
    if not guess.ppf(percent / 100) > 0:
        raise DataError(f"This model has {percent:g}% failed at age 0. Plan with a Weibull.")
    stop = math.inf if test_age is None else check_positive("test_age", test_age)
    units = units if units is None else check_integer("units", units, 2, MOST_UNITS)
    if factor is None:
        assert units is not None
        return tests.plan(units, stop)
    factor = check_number("factor", factor, lambda x: 1.001 <= x <= 1e3, "a ratio, such as 1.5")
    return tests.fewest_units(factor, stop) if units is None else tests.shortest(factor, units)


@dataclass(frozen=True)
class _Tests:
    """Every plan is tried on the same `spacings` of failures, so that plans compare smoothly."""

    model: Family
    percent: float
    level: float
    probability: float
    spacings: Floats

    def fewest_units(self, factor: float, stop: float) -> PrecisionPlan:
        failing = float(self.model.cdf(stop))
        if failing * MOST_UNITS < 1e4 * _MOST_FAILURES:
            raise DataError(f"Hardly any unit fails by age {stop:g}. Test for longer.")
        # Bounds from fewer failures than this are too rough to plan on.
        too_few, units = math.ceil(_FEWEST_FAILURES / failing) - 1, math.ceil(30 / failing)
        best: PrecisionPlan | None = None
        while best is None or best.units - too_few > max(1, 0.02 * best.units):
            plan = self.plan(units, stop)
            best, too_few = (plan, too_few) if plan.factor <= factor else (best, units)
            growth = min(math.log(plan.factor) / math.log(factor), 1e3 if plan.factor < 9 else 2)
            # Aim a little past the answer, so that the next try closes the bracket.
            aim = units * growth**2 * (0.995 if best is plan else 1.005)
            units = max(round(aim), too_few + 1)
            units = units if best is None or units < best.units else (too_few + best.units) // 2
        return best

    def shortest(self, factor: float, units: int) -> PrecisionPlan:
        best = self.plan(units, math.inf)
        if best.factor > factor:
            raise DataError(
                f"Even if all {units:,} units run to failure, the factor is {best.factor:.3g}. "
                f"Test {self.fewest_units(factor, math.inf).units:,} or more, or ask for less."
            )
        hazards = -np.log1p(-np.minimum([_FEWEST_FAILURES / units, 1.0], _ALL_FAILED))
        low, high = np.log(hazards).tolist()
        for _ in range(_ROUNDS + (high - low > 6)):
            middle = (low + high) / 2
            plan = self.plan(units, float(self.model.inverse_cumulative_hazard(math.exp(middle))))
            best, low, high = (plan, low, middle) if plan.factor <= factor else (best, middle, high)
        return best

    def plan(self, units: int, stop: float) -> PrecisionPlan:
        expected = units * float(self.model.cdf(stop))
        size = math.ceil(units * _MOST_FAILURES / expected) if expected > _MOST_FAILURES else units
        drawn = min(size, _MOST_DRAWN)
        hazards = np.cumsum(self.spacings[:, :drawn] / (size - np.arange(drawn)), axis=1)
        samples = []
        for lives in self.model.inverse_cumulative_hazard(hazards):
            failed = lives[lives <= stop]
            counts = np.append(np.ones(len(failed)), size - len(failed))
            ages = np.append(failed, stop if stop < math.inf else 0.0)
            samples.append(LifeData.from_times(ages, np.arange(len(ages)) < len(failed), counts))
        widths = [self._log_factor(fit) for fit in Fitter(samples).fit(type(self.model))]
        shares = [self.probability, 0.5]
        with np.errstate(over="ignore"):
            likely, median = np.exp(
                np.quantile(widths, shares, method="higher") * math.sqrt(size / units)
            ).tolist()
        return PrecisionPlan(
            units=units,
            test_age=stop,
            expected_failures=expected,
            percent=self.percent,
            life=float(self.model.ppf(self.percent / 100)),
            factor=likely,
            median_factor=median,
            probability=self.probability,
            level=self.level,
        )

    def _log_factor(self, fit: Fit | FitError) -> float:
        """Half the width of the default interval in logs, as far as the curvature tells it."""
        if isinstance(fit, FitError) or fit.status != "converged":
            return math.inf
        uncertainty = uncertainty_of(fit)
        likelihood = uncertainty.likelihood
        points = likelihood.center + _NUDGE * np.eye(likelihood.size + 1, likelihood.size, -1)
        lives = [float(model.ppf(self.percent / 100)) for model in likelihood.models(points)]
        if likelihood.covariance is None or not min(lives) > 0:
            return math.inf
        slopes = np.log(np.divide(lives[1:], lives[0])) / _NUDGE
        variance = slopes @ likelihood.covariance @ slopes * for_few_failures([uncertainty.profile])
        return NormalDist().inv_cdf((1 + self.level) / 2) * math.sqrt(variance)
