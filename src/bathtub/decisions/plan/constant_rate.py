"""MTBF tests of fixed length, for a constant failure rate. Failed units may be replaced."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from typing import Literal, get_args

from bathtub.data.arguments import check_choice, check_integer, check_positive, check_probability
from bathtub.errors import DataError
from bathtub.messages import numbers
from bathtub.models.interval import Side
from bathtub.numerics.special import scipy_special

_MOST_FAILURES = 10**6
CONSTANT_RATE = "This assumes a constant failure rate, so it says nothing of wear-out."


@dataclass(frozen=True, kw_only=True)
class MtbfPlan:
    """Run for `total_time`, summed over all units. With at most `failures`, `mtbf` is shown.

    Args:
        total_time: The running time of all units together.
        failures: The most failures with which the design passes.
        mtbf: The MTBF that passing shows.
        level: The confidence level, which is one minus the consumer's risk.
    """

    total_time: float
    failures: int
    mtbf: float
    level: float

    def pass_probability(self, design: float) -> float:
        """The probability that a design passes.

        Args:
            design: Its true MTBF.

        Returns:
            The probability.

        Raises:
            DataError: It is no MTBF.
        """
        expected = self.total_time / check_positive("The design's MTBF", design)
        return float(scipy_special().gammaincc(self.failures + 1, expected))

    def __str__(self) -> str:
        allowed = f"at most {numbers.counted(self.failures, 'failure')}"
        needed = self.total_time / _expected(self.failures + 1, 0.1)
        return (
            f"Test for {numbers.number(self.total_time, 5)} in all. With "
            f"{allowed if self.failures else 'no failure'}, the MTBF is at least "
            f"{numbers.brief(self.mtbf)}, with {numbers.level(self.level)} confidence.\n"
            f"To pass 9 times in 10, a design needs an MTBF of {numbers.number(needed)}.\n"
            f"{CONSTANT_RATE}"
        )


@dataclass(frozen=True, kw_only=True)
class MtbfBounds:
    """The MTBF after a test, with its chi-squared bounds.

    Args:
        estimate: The total time over the failures; infinite if there were none.
        lower: The lower bound.
        upper: The upper bound.
        level: The confidence level, such as 0.95.
        side: "both", or the one bound that was asked for.
    """

    estimate: float
    lower: float
    upper: float
    level: float
    side: Side

    def __str__(self) -> str:
        value, lower, upper = (
            numbers.number(x, 4) for x in (self.estimate, self.lower, self.upper)
        )
        found = f"is {value}" if self.estimate < math.inf else "has no estimate without a failure"
        return (
            f"The MTBF {found}. With {numbers.level(self.level)} confidence it is "
            f"{numbers.span(lower, upper)}.\n{CONSTANT_RATE}"
        )


def mtbf(
    mtbf: float | None = None,
    level: float = 0.95,
    failures: int | None = None,
    *,
    reliability: float | None = None,
    age: float | None = None,
    good_mtbf: float | None = None,
    producer_risk: float = 0.1,
) -> MtbfPlan:
    """The total time on test that demonstrates an MTBF: mtbf·χ²(level; 2·failures + 2)/2.

    Args:
        mtbf: The MTBF to show.
        level: The confidence level, such as 0.95.
        failures: The most failures with which the design passes. By default none, or with
            `good_mtbf` the fewest that keep to the producer's risk.
        reliability: With `age`, the target in place of `mtbf`.
        age: The age at which that reliability is wanted.
        good_mtbf: The true MTBF of a design that should pass.
        producer_risk: The most probability that such a design fails the test.

    Returns:
        The plan.

    Raises:
        DataError: An argument is not valid, or one that is needed is missing.

    Examples:
        >>> round(bt.plan.mtbf(200, level=0.9, failures=4).total_time)
        1599
    """
    if (reliability is None, age is None) != (mtbf is not None,) * 2:
        raise DataError("Give one target: an MTBF, or a reliability with its age.")
    if mtbf is None:
        mtbf = check_positive("age", age) / -math.log(check_probability("reliability", reliability))
    mtbf, level = check_positive("mtbf", mtbf), check_probability("level", level)
    if failures is None and good_mtbf is not None:
        ratio = check_positive("good_mtbf", good_mtbf) / mtbf
        risk = check_probability("producer_risk", producer_risk)
        failures = bisect_left(
            range(_MOST_FAILURES),
            True,
            key=lambda r: _expected(r + 1, level) <= ratio * _expected(r + 1, risk),
        )
        if failures == _MOST_FAILURES:
            raise DataError(f"No test tells {good_mtbf:g} from {mtbf:g}. Give a higher good MTBF.")
    failures = check_integer("failures", failures or 0, 0, _MOST_FAILURES)
    total_time = mtbf * _expected(failures + 1, level)
    return MtbfPlan(total_time=total_time, failures=failures, mtbf=mtbf, level=level)


def mtbf_bounds(
    total_time: float,
    failures: int,
    level: float = 0.95,
    *,
    side: Side = "both",
    stopped_by: Literal["time", "failure"] = "time",
) -> MtbfBounds:
    """Bounds on the MTBF from a test that has been run.

    Args:
        total_time: The running time of all units together.
        failures: The number of failures.
        level: The confidence level, such as 0.95.
        side: "both", or the one bound that is wanted: "lower" or "upper".
        stopped_by: Whether the test ended at a set "time" or at its last "failure".

    Returns:
        The estimate and its bounds.

    Raises:
        DataError: An argument is not valid.

    Examples:
        >>> bounds = bt.plan.mtbf_bounds(800, 2, level=0.9)
        >>> round(bounds.lower), round(bounds.upper)
        (127, 2251)
    """
    check_choice("side", side, get_args(Side))
    check_choice("stopped_by", stopped_by, ("time", "failure"))
    total_time, level = check_positive("total_time", total_time), check_probability("level", level)
    failures = check_integer("failures", failures, int(stopped_by == "failure"))
    tail = (1 - level) / (2 if side == "both" else 1)
    most = _expected(failures + (stopped_by == "time"), 1 - tail)
    return MtbfBounds(
        estimate=total_time / failures if failures else math.inf,
        lower=0.0 if side == "upper" else total_time / most,
        upper=total_time / _expected(failures, tail) if failures and side != "lower" else math.inf,
        level=level,
        side=side,
    )


def _expected(failures: int, probability: float) -> float:
    """The Poisson mean at which at least so many failures have this probability."""
    return float(scipy_special().gammaincinv(failures, probability))
