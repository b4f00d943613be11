"""Demonstration tests: units run to one age, and the design passes if few enough fail."""

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from bathtub.data.arguments import check_integer, check_positive, check_probability
from bathtub.errors import DataError
from bathtub.messages import numbers
from bathtub.models.estimate import Estimate, model_of
from bathtub.models.model import Model
from bathtub.numerics.special import scipy_special

MOST_UNITS = 10**12
_PLAUSIBLE_MODELS = 400


@dataclass(frozen=True, kw_only=True)
class Demonstration:
    """Run `units` to `test_age`. If at most `failures` fail, `reliability` at `age` is shown.

    Args:
        units: The number of units on test.
        failures: The most failures with which the design passes.
        reliability: The reliability that passing shows.
        level: The confidence level asked for.
        level_reached: The confidence that this plan gives, which whole units may make higher.
        test_reliability: The reliability over the test of a design that just meets the target.
        age: The age at which the reliability is wanted, if one was given.
        test_age: The age to which each unit runs.
        shape: The assumed Weibull shape, if one was given.
        scale: The Weibull scale of a design that just meets the target.
    """

    units: int
    failures: int
    reliability: float
    level: float
    level_reached: float
    test_reliability: float
    age: float | None = None
    test_age: float | None = None
    shape: float | None = None
    scale: float | None = None

    def pass_probability(self, design: float | Model | Estimate) -> float:
        """The probability that a design passes.

        Args:
            design: Its true reliability at `age`, or a model of its life. With an `Estimate`, the
                probability is averaged over the plausible models.

        Returns:
            The probability.

        Raises:
            DataError: It is no reliability, or a model is given to a plan with no test age.
        """
        if not isinstance(design, Model | Estimate):
            hazard = -math.log(check_probability("The design's reliability", design))
            return _passes(self.units, self.failures, hazard * self._stretch)
        if self.test_age is None:
            raise DataError("A model needs the test's length. Give the plan an age.")
        known = isinstance(design, Model)
        models = [model_of(design)] if known else design.plausible_models(_PLAUSIBLE_MODELS)  # type: ignore[union-attr]
        hazards = (float(model.cumulative_hazard(self.test_age)) for model in models)
        return float(np.mean([_passes(self.units, self.failures, each) for each in hazards]))

    def reliability_to_pass(self, probability: float) -> float:
        """The true reliability at `age` that a design needs, to pass with this probability.

        Args:
            probability: The probability of passing, such as 0.9.

        Returns:
            The reliability.

        Raises:
            DataError: It is no probability.
        """
        level = 1 - check_probability("probability", probability)
        return math.exp(-_hazard_shown(self.units, self.failures, level) / self._stretch)

    @property
    def _stretch(self) -> float:
        return _stretch(self.age, self.test_age, self.shape)

    def __str__(self) -> str:
        length = f" to age {numbers.brief(self.test_age)}" if self.test_age else ""
        allowed = f"at most {self.failures:,} fail" if self.failures else "none fails"
        at = f" at age {numbers.brief(self.age)}" if self.age else ""
        lines = [
            f"Test {numbers.counted(self.units, 'unit')}{length}. If {allowed}"
            f"{'s' * (self.failures == 1)}, the reliability{at} is at least "
            f"{share_text(self.reliability)}, with {share_text(self.level_reached)} confidence.",
            f"To pass 9 times in 10, a design needs {share_text(self.reliability_to_pass(0.9))}.",
        ]
        if self.shape and self._stretch != 1:
            riskier = "lower" if self._stretch > 1 else "higher"
            lines.append(
                f"This assumes a Weibull shape of {self.shape:g}. If the true shape is {riskier}, "
                "passing shows less."
            )
        return "\n".join(lines)


def share_text(share: float) -> str:
    """A percentage with three digits of its shortfall, rounded down so that a claim stays true."""
    digits = 3 + max(-math.floor(math.log10(max(1 - share, 1e-12) * 10)), 0)
    text = numbers.at_least(100 * share, digits)
    return (text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text) + "%"


def sample_size(
    reliability: float | None = None,
    level: float = 0.95,
    failures: int = 0,
    *,
    age: float | None = None,
    test_age: float | None = None,
    shape: float | None = None,
    mean: float | None = None,
) -> Demonstration:
    """The fewest units that demonstrate a reliability, or a mean life.

    No family is assumed unless the test's length differs from `age`. Then life is Weibull.

    Args:
        reliability: The reliability to show, such as 0.9.
        level: The confidence level, such as 0.95.
        failures: The most failures with which the design passes.
        age: The age at which that reliability is wanted.
        test_age: The age to which each unit will run; `age` by default.
        shape: The assumed Weibull shape, if `test_age` differs from `age` or `mean` is given.
        mean: The mean life (MTTF) to show, in place of `reliability` and `age`.

    Returns:
        The plan.

    Raises:
        DataError: An argument is not valid, or one that is needed is missing.

    Examples:
        >>> bt.plan.sample_size(reliability=0.9, level=0.9).units
        22
        >>> bt.plan.sample_size(0.9, 0.9, age=100, test_age=150, shape=2).units
        10
    """
    level, failures = _checked(level, failures)
    if mean is not None and test_age is None:
        raise DataError("To show a mean life, give the age to which units will run (test_age).")
    reliability, age = _target(reliability, age, mean, shape)
    test_age = age if test_age is None else test_age
    hazard = -math.log(reliability) * _stretch(age, test_age, shape)
    # A level that is met but for rounding, as 0.75 is by 2 units at 0.5, is met.
    units = bisect_left(
        range(MOST_UNITS),
        True,
        failures + 1,
        key=lambda n: _passes(n, failures, hazard) <= (1 - level) * (1 + 1e-12),
    )
    if units == MOST_UNITS:
        raise DataError("That would take over a trillion units. Test for longer, or ask for less.")
    return _plan(units, failures, reliability, level, age, test_age, shape)


def duration(
    reliability: float | None = None,
    level: float = 0.95,
    failures: int = 0,
    *,
    units: int,
    shape: float,
    age: float | None = None,
    mean: float | None = None,
) -> Demonstration:
    """How long a given number of units must run to demonstrate a reliability, or a mean life.

    Args:
        reliability: The reliability to show, such as 0.9.
        level: The confidence level, such as 0.95.
        failures: The most failures with which the design passes.
        units: The number of units on test.
        shape: The assumed Weibull shape.
        age: The age at which that reliability is wanted.
        mean: The mean life (MTTF) to show, in place of `reliability` and `age`.

    Returns:
        The plan, with its `test_age`.

    Raises:
        DataError: An argument is not valid, or one that is needed is missing.

    Examples:
        >>> round(bt.plan.duration(0.9, units=20, shape=1.5, age=100).test_age, 1)
        126.4
    """
    level, failures = _checked(level, failures)
    units = check_integer("units", units, failures + 1, MOST_UNITS)
    reliability, age = _target(reliability, age, mean, shape)
    if age is None or shape is None:
        raise DataError("The test's length needs the target's age and an assumed Weibull shape.")
    stretch = _hazard_shown(units, failures, level) / -math.log(reliability)
    test_age = check_positive("age", age) * _power(stretch, 1 / check_positive("shape", shape))
    return _plan(units, failures, reliability, level, age, test_age, shape)


def demonstrated(
    units: int,
    level: float = 0.95,
    failures: int = 0,
    *,
    age: float | None = None,
    test_age: float | None = None,
    shape: float | None = None,
) -> Demonstration:
    """The reliability that a given test shows, if it is passed.

    Args:
        units: The number of units on test.
        level: The confidence level, such as 0.95.
        failures: The most failures with which the design passes, or the number seen.
        age: The age at which the reliability is wanted; `test_age` by default.
        test_age: The age to which each unit runs; `age` by default.
        shape: The assumed Weibull shape, if the two ages differ.

    Returns:
        The plan, with its `reliability`.

    Raises:
        DataError: An argument is not valid, or one that is needed is missing.
    """
    level, failures = _checked(level, failures)
    units = check_integer("units", units, failures + 1, MOST_UNITS)
    age, test_age = test_age if age is None else age, age if test_age is None else test_age
    reliability = math.exp(-_hazard_shown(units, failures, level) / _stretch(age, test_age, shape))
    if not 0 < reliability < 1:
        raise DataError("The two ages are too far apart for this shape. Check them.")
    return _plan(units, failures, reliability, level, age, test_age, shape)


def _checked(level: float, failures: int) -> tuple[float, int]:
    return check_probability("level", level), check_integer("failures", failures, 0, 10**6)


def _target(
    reliability: float | None, age: float | None, mean: float | None, shape: float | None
) -> tuple[float, float | None]:
    """A mean life is shown as the Weibull's reliability at that age."""
    if (reliability is None) == (mean is None) or (mean is not None and age is not None):
        raise DataError("Give one target: a reliability, such as 0.9, or a mean life with no age.")
    if mean is None:
        return check_probability("reliability", reliability), age
    if shape is None:
        raise DataError("To show a mean life, assume a Weibull shape: 1 is a constant rate.")
    hazard = math.exp(check_positive("shape", shape) * math.lgamma(1 + 1 / shape))
    return check_probability("The reliability at the mean", math.exp(-hazard)), check_positive(
        "mean", mean
    )


def _stretch(age: float | None, test_age: float | None, shape: float | None) -> float:
    """The cumulative hazard over the test, as a multiple of that up to the target's age."""
    for name, value in (("age", age), ("test_age", test_age), ("shape", shape)):
        if value is not None:
            check_positive(name, value)
    if age == test_age:
        return 1.0
    if age is None or test_age is None or shape is None:
        raise DataError(
            "A test of another length needs the target's age and an assumed Weibull shape. "
            "Give both, or leave out the test's age."
        )
    return _power(test_age / age, shape)


def _power(base: float, exponent: float) -> float:
    if abs(exponent * math.log(base)) > 200:
        raise DataError("The two ages are too far apart for this shape. Check them.")
    return float(base**exponent)


def _passes(units: int, failures: int, hazard: float) -> float:
    return float(scipy_special().betaincc(failures + 1, units - failures, -math.expm1(-hazard)))


def _hazard_shown(units: int, failures: int, level: float) -> float:
    failing = float(scipy_special().betaincinv(failures + 1, units - failures, level))
    return -math.log1p(-min(failing, 1 - 1e-16))


def _plan(
    units: int,
    failures: int,
    reliability: float,
    level: float,
    age: float | None,
    test_age: float | None,
    shape: float | None,
) -> Demonstration:
    hazard = -math.log(reliability)
    in_test = hazard * _stretch(age, test_age, shape)
    return Demonstration(
        units=units,
        failures=failures,
        reliability=reliability,
        level=level,
        level_reached=max(1 - _passes(units, failures, in_test), level),
        test_reliability=math.exp(-in_test),
        age=age,
        test_age=test_age,
        shape=shape,
        scale=age * _power(hazard, -1 / shape) if age and shape else None,
    )
