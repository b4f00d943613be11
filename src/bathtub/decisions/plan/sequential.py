"""Wald's sequential tests, which stop as soon as the evidence is enough either way."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from bathtub.data.arguments import (
    check_integer,
    check_not_negative,
    check_positive,
    check_probability,
)
from bathtub.decisions.plan.constant_rate import CONSTANT_RATE
from bathtub.errors import DataError
from bathtub.messages import numbers
from bathtub.numerics.arrays import Floats
from bathtub.numerics.special import scipy_special

_UNDECIDED = 1e-9
_WIDEST = 60  # failures between the two lines; such a test takes thousands


@dataclass(frozen=True, kw_only=True)
class SequentialPlan:
    """Two parallel lines, between which the test goes on.

    For an MTBF, accept when the total time reaches `accept_intercept + slope·failures`, and reject
    at a failure that comes by `reject_intercept + slope·failures`. For units that pass or fail,
    accept when the failures are at most `accept_intercept + slope·units`, and reject when they are
    at least `reject_intercept + slope·units`.

    Args:
        kind: "mtbf", or "units".
        good: The MTBF, or the reliability, of a design that should pass.
        bad: That of a design that should not.
        producer_risk: The probability asked for of rejecting the good design.
        consumer_risk: The probability asked for of accepting the bad one.
        slope: The slope of both lines.
        accept_intercept: The intercept of the line that accepts.
        reject_intercept: The intercept of the line that rejects.
    """

    kind: Literal["mtbf", "units"]
    good: float
    bad: float
    producer_risk: float
    consumer_risk: float
    slope: float
    accept_intercept: float
    reject_intercept: float

    def limits(self, failures: int) -> tuple[float, float]:
        """The total time, or the number of units, at which a count of failures decides the test.

        Args:
            failures: The number of failures so far.

        Returns:
            Reject at or below the first value, and accept at or above the second.

        Raises:
            DataError: It is no count.
        """
        failures = check_integer("failures", failures)
        intercepts = self.reject_intercept, self.accept_intercept
        if self.kind == "mtbf":
            reject, accept = (each + self.slope * failures for each in intercepts)
            return reject, accept
        reject, accept = ((failures - each) / self.slope for each in intercepts)
        return math.floor(reject), math.ceil(accept)

    def decide(self, tested: float, failures: int) -> Literal["accept", "reject", "continue"]:
        """What to do now, if the test has not been decided before.

        Args:
            tested: The total time, or the number of units, so far.
            failures: The number of failures so far.

        Returns:
            "accept", "reject" or "continue".

        Raises:
            DataError: An argument is not valid.
        """
        (reject, accept), tested = self.limits(failures), check_not_negative("tested", tested)
        return "accept" if tested >= accept else "reject" if tested <= reject else "continue"

    def pass_probability(self, design: float) -> float:
        """The exact probability that a design is accepted.

        Args:
            design: Its true MTBF, or reliability.

        Returns:
            The probability.

        Raises:
            DataError: It is no such value.
        """
        return self._outcome(design)[0]

    def expected_length(self, design: float) -> float:
        """The mean total time, or number of units, until a decision.

        Args:
            design: The true MTBF, or reliability.

        Returns:
            The mean.

        Raises:
            DataError: It is no such value.
        """
        return self._outcome(design)[1]

    def _outcome(self, design: float) -> tuple[float, float]:
        """Carry the distribution of the count of failures from one limit to the next."""
        if self.kind == "mtbf":
            rate = 1 / check_positive("The design's MTBF", design)
        else:
            rate = 1 - check_probability("The design's reliability", design)
        # `going` holds the probabilities of counts from `fewest` up, among undecided tests.
        going, fewest, rejecting = np.ones(1), 0, 1
        now = accepted = failures_at_end = 0.0
        while (before := going.sum()) > _UNDECIDED:
            while self.limits(rejecting)[0] <= now:
                rejecting += 1
            accept_at = self.limits(fewest)[1]
            then, width = min(accept_at, self.limits(rejecting)[0]), rejecting - fewest
            going = np.convolve(going, self._counts(then - now, rate, width))[:width]
            failures_at_end += rejecting * (before - going.sum())
            if then == accept_at:
                accepted, failures_at_end = accepted + going[0], failures_at_end + fewest * going[0]
                going, fewest = going[1:], fewest + 1
            now = then
        # By Wald's identity the mean length is the mean count of failures over their rate.
        return float(accepted), float(failures_at_end / rate)

    def _counts(self, length: float, rate: float, size: int) -> Floats:
        """The probabilities of 0, 1, 2... failures in a stretch of the test."""
        special, k = scipy_special(), np.arange(size)
        at_most: Floats = (
            special.pdtr(k, length * rate)
            if self.kind == "mtbf"
            else special.bdtr(np.minimum(k, length), int(length), rate)
        )
        return np.diff(at_most, prepend=0.0)

    def __str__(self) -> str:
        (passes, long), (slips, short) = self._outcome(self.good), self._outcome(self.bad)
        name, length = (
            ("an MTBF", "of test time") if self.kind == "mtbf" else ("a reliability", "units")
        )
        return "\n".join(
            [
                f"A design with {name} of {numbers.given(self.good)} is rejected "
                f"{numbers.percent(1 - passes)} of the time, and takes {numbers.number(long)} "
                f"{length} on average.",
                f"One with {numbers.given(self.bad)} is accepted {numbers.percent(slips)} of the "
                f"time, and takes {numbers.number(short)}.",
                *[CONSTANT_RATE] * (self.kind == "mtbf"),
            ]
        )


def sequential_mtbf(
    good_mtbf: float, bad_mtbf: float, producer_risk: float = 0.1, consumer_risk: float = 0.1
) -> SequentialPlan:
    """Wald's sequential test between two MTBFs, with no truncation.

    Args:
        good_mtbf: The MTBF of a design that should pass.
        bad_mtbf: The lower MTBF of one that should not.
        producer_risk: The probability of rejecting the good design.
        consumer_risk: The probability of accepting the bad one.

    Returns:
        The plan.

    Raises:
        DataError: An argument is not valid.

    Examples:
        >>> bt.plan.sequential_mtbf(2000, 1000).decide(6000, failures=1)
        'accept'
    """
    good, bad = check_positive("good_mtbf", good_mtbf), check_positive("bad_mtbf", bad_mtbf)
    return _plan("mtbf", good, bad, producer_risk, consumer_risk)


def sequential_units(
    good_reliability: float,
    bad_reliability: float,
    producer_risk: float = 0.1,
    consumer_risk: float = 0.1,
) -> SequentialPlan:
    """Wald's sequential test for units that each pass or fail, with no truncation.

    Args:
        good_reliability: The share of units that pass, for a design that should be accepted.
        bad_reliability: The lower share for one that should not.
        producer_risk: The probability of rejecting the good design.
        consumer_risk: The probability of accepting the bad one.

    Returns:
        The plan.

    Raises:
        DataError: An argument is not valid.
    """
    good = check_probability("good_reliability", good_reliability)
    bad = check_probability("bad_reliability", bad_reliability)
    return _plan("units", good, bad, producer_risk, consumer_risk)


def _plan(
    kind: Literal["mtbf", "units"], good: float, bad: float, producer: float, consumer: float
) -> SequentialPlan:
    producer = check_probability("producer_risk", producer)
    consumer = check_probability("consumer_risk", consumer)
    if not (good > bad and producer + consumer < 1):
        raise DataError("The good value must be above the bad, and the risks must sum to under 1.")
    accept, reject = math.log(consumer / (1 - producer)), math.log((1 - consumer) / producer)
    # What a failure adds to the log-likelihood ratio, and what a unit of testing takes from it.
    per_failure = math.log(good / bad) + (0 if kind == "mtbf" else math.log((1 - bad) / (1 - good)))
    per_length = 1 / bad - 1 / good if kind == "mtbf" else math.log(good / bad)
    if reject - accept > _WIDEST * per_failure:
        raise DataError(
            f"Telling {good:g} from {bad:g} would take many hundreds of failures. "
            "Move them apart, or allow higher risks."
        )
    divisor = -per_length if kind == "mtbf" else per_failure
    return SequentialPlan(
        kind=kind,
        good=good,
        bad=bad,
        producer_risk=producer,
        consumer_risk=consumer,
        slope=per_failure / per_length if kind == "mtbf" else per_length / per_failure,
        accept_intercept=accept / divisor,
        reject_intercept=reject / divisor,
    )
