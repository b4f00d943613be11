"""Which groups fail more than others of the same age, and whether the groups differ at all.

No family is assumed, since a wrong one would tell apart equal groups that were observed at
different ages. Age is measured instead by the cumulative hazard of all the groups together. If they
are alike, each then fails at rate 1, and its running time is the number of failures to expect.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from bathtub.data import LifeData
from bathtub.data.life_data import failures_in_service, rows_of
from bathtub.data.risk import living_rows, running_time
from bathtub.data.rows import Labels
from bathtub.messages import numbers
from bathtub.nonparametric.product_limit import product_limit
from bathtub.numerics.arrays import Floats, Ints
from bathtub.numerics.special import scipy_special
from bathtub.workflow.bounds import share_bounds
from bathtub.workflow.figures import Figure
from bathtub.workflow.groups.batches import pooled

Standing = Literal["worse", "better", "unclear"]

_FEWEST_TO_TEST = 5
# Stands for the infinite step of cumulative hazard where every unit at risk failed.
_FATAL = 40.0
_NO_FAILURES = 1e-9
# A group of n units can run out of them, unlike a Poisson count. In simulation that raises its
# mean deviance by a share of up to about this over n.
_RUNNING_OUT = 0.4


@dataclass(frozen=True, kw_only=True)
class GroupRate:
    """How often one group fails.

    `failure_rate` is its failures in service per unit of running time, at whatever ages it ran.
    `relative_rate` is its failures over `expected_failures`, those that it would have had at the
    whole fleet's rate for the same ages. An estimate is None where there is nothing to
    divide by or to compare with.
    `standing` is "worse" or "better" only if that holds after allowing for the number of groups.
    """

    failure_rate: Figure
    expected_failures: float
    relative_rate: Figure
    standing: Standing


@dataclass(frozen=True, kw_only=True)
class GroupTest:
    """The likelihood-ratio test that all groups have the same failure rate at every age.

    Where no test can be made, the three figures are None and `summary` says why.
    """

    summary: str
    statistic: float | None = None
    degrees_of_freedom: float | None = None
    p_value: float | None = None

    def __str__(self) -> str:
        return self.summary


class _Lives(NamedTuple):
    """All groups' rows, with pooled cumulative hazard in place of age."""

    group: Ints
    units: Ints
    entry: Floats
    lower: Floats
    upper: Floats
    steps: Floats  # the values that the cumulative hazard takes

    def within(self, start: float, end: float, groups: int) -> Floats:
        """Each group's failures and expected failures in this range, as two rows.

        A failure known only to an interval is shared out as the pooled hazard would have it.
        """
        time = np.clip(self.lower, start, end) - np.clip(self.entry, start, end)
        failed, share = self.upper < np.inf, np.zeros(len(time))
        lower, upper = self.lower[failed], self.upper[failed]
        width = np.maximum(upper - lower, 1e-300)
        first, last = (np.clip(edge, lower, upper) - lower for edge in (start, end))
        share[failed] = np.exp(-first) * np.expm1(first - last) / np.expm1(-width)
        time[failed] += share[failed] + (last - first) * np.exp(-width) / np.expm1(-width)
        return np.array([np.bincount(self.group, self.units * x, groups) for x in (share, time)])


def contrast(datasets: Sequence[LifeData], level: float) -> tuple[list[GroupRate], GroupTest]:
    """Each group against the fleet, and the test of them all."""
    lives, groups = _on_pooled_hazard(datasets), len(datasets)
    dead = np.array([data.n_dead_on_arrival for data in datasets])
    new = np.array([data.count @ (data.entry == 0) for data in datasets])
    on_arrival = np.array([dead, new * dead.sum() / max(new.sum(), 1)])
    expected = np.maximum(on_arrival + lives.within(0.0, lives.steps[-1], groups), 0.0)[1]
    ranges = [on_arrival, *_young_and_old(lives, groups)] if groups > 1 else []
    ranges = [each for each in ranges if np.count_nonzero(each[1] > _NO_FAILURES) > 1]
    # A group that ran only at ages of its own would be compared with itself.
    shared = sum((each[1] for each in ranges), np.zeros(groups)) > _NO_FAILURES
    failures = sum(data.n_failures for data in datasets)
    rates = [
        _rate(data, float(each), failures, groups if compared else 1, level)
        for data, each, compared in zip(datasets, expected, shared, strict=True)
    ]
    if groups < 2:
        return rates, GroupTest(summary="There is only one group, so there is nothing to compare.")
    return rates, _test(ranges, np.array([data.n_units for data in datasets]), level)


def _on_pooled_hazard(datasets: Sequence[LifeData]) -> _Lives:
    places = np.arange(len(datasets))
    fleet = pooled(datasets, Labels(tuple(map(str, places)), places))
    labels = rows_of(fleet).group
    assert labels
    rows, group = living_rows(fleet), labels.codes[fleet.upper > 0]
    ages, jumps = np.zeros((2, 0))
    if (rows.upper < np.inf).any():
        steps = product_limit(rows)
        ages, jumps = steps.age, np.minimum(steps.jump, _FATAL)
    total = np.append(0.0, np.cumsum(jumps))
    entry, lower, upper = (
        total[ages.searchsorted(age, side="right")] for age in (rows.entry, rows.lower, rows.upper)
    )
    # An exact failure lies somewhere within its own step.
    lower = np.where(rows.lower == rows.upper, total[ages.searchsorted(rows.lower)], lower)
    upper = np.where(rows.upper < np.inf, upper, np.inf)
    return _Lives(group, rows.count, np.minimum(entry, lower), lower, upper, total)


def _young_and_old(lives: _Lives, groups: int) -> list[Floats]:
    """`within` for the ages that groups share, in two halves so that rates which cross show."""
    failed = lives.upper < np.inf
    first, last = np.full(groups, lives.steps[-1]), np.zeros(groups)
    np.minimum.at(first, lives.group, lives.entry)
    np.maximum.at(last, lives.group, np.where(failed, lives.upper, lives.lower))
    start, end = np.sort(first)[1], np.sort(last)[-2]
    shared = failed & (lives.upper > start) & (lives.lower < end)
    if start >= end or not shared.any():
        return []
    order = np.argsort(lives.upper[shared])
    so_far = np.cumsum(lives.units[shared][order])
    middle = min(lives.upper[shared][order][so_far.searchsorted(so_far[-1] / 2)], end)
    return [lives.within(start, middle, groups), lives.within(middle, end, groups)]


def _test(ranges: Sequence[Floats], units: Ints, level: float) -> GroupTest:
    """Against a rate of its own for each group in each range of ages.

    The pooled hazard is not estimated afresh for that alternative, which errs towards "alike".
    """
    deviance = mean = freedom = failures = 0.0
    for counts in ranges:
        at_risk = counts[1] > _NO_FAILURES
        seen, expected = counts[:, at_risk]
        failures += seen.sum()
        deviance += _deviance(seen, expected).sum()
        # Small counts do not give a whole degree of freedom each, and middling ones give more
        # than chi-squared expects. Over a thousand groups either would decide the test.
        means = _mean_deviance(np.maximum(seen, expected)) * (1 + _RUNNING_OUT / units[at_risk])
        mean += means.sum() - means.max()
        freedom += np.minimum(means, 1.0).sum() - min(means.max(), 1.0)
    if failures < _FEWEST_TO_TEST - 1e-6:
        return GroupTest(
            summary="Too few units failed at the ages that the groups share to tell whether the "
            "groups differ."
        )
    statistic = max(float(deviance * freedom / mean), 0.0)
    p_value = float(scipy_special().chdtrc(freedom, statistic))
    groups = f"the {len(units):,} groups"
    summary = (
        f"{groups.capitalize()} differ in their failure rates at equal ages"
        if p_value < 1 - level
        else f"There is no clear evidence that {groups} differ at the ages they share"
    )
    return GroupTest(
        summary=f"{summary} ({numbers.p_value(p_value)}).",
        statistic=statistic,
        degrees_of_freedom=float(freedom),
        p_value=p_value,
    )


def _deviance(seen: Floats, expected: Floats) -> Floats:
    """Twice the log-likelihood that a Poisson count gains from a mean of its own."""
    return np.asarray(2 * scipy_special().kl_div(np.maximum(seen, 0.0), expected))


def _mean_deviance(expected: Floats) -> Floats:
    """Summed over the Poisson distribution, or for large counts Bartlett's correction."""
    special, seen, small = scipy_special(), np.arange(50.0), np.minimum(expected, 15.0)[:, None]
    probability = np.exp(seen * np.log(small) - small - special.gammaln(seen + 1))
    summed = (probability * _deviance(seen, small)).sum(axis=1)
    return np.where(expected < 15, summed, 1 + 1 / (6 * expected))


def _rate(data: LifeData, expected: float, total: int, groups: int, level: float) -> GroupRate:
    """Given the `total` of failures, a group's own are binomial with probability `expected /
    total`."""
    relative = Figure(estimate=None)
    standing: Standing = "unclear"
    if groups > 1:
        own, tail = data.n_failures, (1 - level) / 2
        lower, upper = (share * total / expected for share in share_bounds(own, total, tail))
        relative = Figure(estimate=own / expected, lower=lower, upper=upper, method="binomial")
        # Of two groups, one is worse just when the other is better: that is one comparison.
        least, most = share_bounds(own, total, tail / (groups if groups > 2 else 1))
        if not least * (1 - 1e-9) <= expected / total <= most * (1 + 1e-9):
            standing = "worse" if own > expected else "better"
    return GroupRate(
        failure_rate=_per_running_time(data, level),
        expected_failures=expected,
        relative_rate=relative,
        standing=standing,
    )


def _per_running_time(data: LifeData, level: float) -> Figure:
    """With Garwood's bounds."""
    time = running_time(data)
    failures = failures_in_service(data)
    if not 0 < time < math.inf:
        return Figure(estimate=None)
    quantile, tail = scipy_special().gammaincinv, (1 - level) / 2
    lower = float(quantile(failures, tail)) if failures else 0.0
    upper = float(quantile(failures + 1, 1 - tail))
    return Figure(
        estimate=failures / time, lower=lower / time, upper=upper / time, method="poisson"
    )
