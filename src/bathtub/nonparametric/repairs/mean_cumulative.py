"""The mean cumulative function, with the robust variance of Lawless and Nadeau."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bathtub.data import checks
from bathtub.data.arguments import check_probability
from bathtub.data.repair_data import RepairData, of_rows, require_ages
from bathtub.errors import DataError
from bathtub.messages import numbers
from bathtub.models.interval import Interval
from bathtub.nonparametric.bands import ReadOnlyArrays, normal_quantile
from bathtub.nonparametric.repairs.rates import in_order_of_age
from bathtub.nonparametric.repairs.small_samples import FEW_SYSTEMS, degrees_of_freedom, t_quantile
from bathtub.numerics.arrays import Floats, Ints
from bathtub.numerics.special import scipy_special


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MeanCumulative(ReadOnlyArrays):
    """The mean number, or cost, of failures per system by each age. It steps up at each `age`.

    Args:
        age: The ages at which some system failed.
        estimate: The mean by each of them.
        at_risk: The number of systems under observation at each.
        standard_error: Lawless and Nadeau's, which allows for systems that differ. NaN for one
            system.
        poisson_error: The standard error if all systems were one Poisson process.
        level: The confidence level of the bounds, such as 0.95.
        of_cost: Whether it adds up cost, and not failures.
        data: The repair data.
    """

    age: Floats
    estimate: Floats
    at_risk: Ints
    standard_error: Floats
    poisson_error: Floats
    level: float
    of_cost: bool
    data: RepairData
    # The share of the Poisson variance that residuals cannot show: all of it for a lone system.
    _unseen: Floats = field(repr=False)

    @property
    def lower(self) -> Floats:
        """The lower pointwise bounds."""
        return self.estimate / self._factor

    @property
    def upper(self) -> Floats:
        """The upper pointwise bounds."""
        return self.estimate * self._factor

    def at(self, age: ArrayLike) -> Interval:
        """The mean by an age, with its bounds.

        Args:
            age: A number or an array.

        Returns:
            The estimate and its bounds: NaN past the oldest age observed.

        Raises:
            DataError: An age is negative or no number.
        """
        ages = checks.ages(age, "age")
        place = self.age.searchsorted(ages, side="right")
        # With no failure yet, the bound is that of a Poisson count of 0.
        observed = at_risk(self.data, ages)
        with np.errstate(divide="ignore"):
            none_yet = -math.log((1 - self.level) / 2) / (observed * (not self.of_cost))
        estimate, lower, upper = (
            np.append(0.0, each)[place] for each in (self.estimate, self.lower, self.upper)
        )
        upper = np.where(estimate > 0, upper, none_yet)
        notes = []
        if (first := float(self.data.start.min())) > 0:
            notes.append(
                f"It counts from {numbers.age(first, self.data.unit)}, the first observed."
            )
        values = np.array([estimate, lower, upper])
        return _interval(values, ages, np.ndim(age), self.data.oldest_age, self.level, notes)

    @cached_property
    def _factor(self) -> Floats:
        """Bounds on a log scale, from the variance and the quantile that few systems call for."""
        n, poisson = self.data.n_systems, self.poisson_error**2
        if n == 1:
            margin = normal_quantile(self.level) * self.poisson_error
        else:
            margin = np.square(self.standard_error)
            margin *= n / (n - 1)
            margin += self._unseen * poisson
            if n < FEW_SYSTEMS:
                np.maximum(margin, poisson, out=margin)
            np.sqrt(margin, out=margin)
            # One over the unseen share is the number of systems that were at risk, in effect.
            shares = np.linspace(1 / max(n, 5), 1 / 5, 33)
            quantiles = t_quantile(self.level, degrees_of_freedom(1 / shares))
            margin *= np.interp(self._unseen, shares, quantiles)
        margin /= np.maximum(self.estimate, 1e-300, out=poisson)
        return np.exp(margin, out=margin)

    def __repr__(self) -> str:
        what = "cost" if self.of_cost else "failures"
        return f"<Mean cumulative {what} of {numbers.counted(self.data.n_systems, 'system')}>"


def mcf(data: RepairData, *, cost: bool = False, level: float = 0.95) -> MeanCumulative:
    """The mean cumulative function (MCF): failures or cost per system by age, with no model.

    Args:
        data: The repair data.
        cost: Add up the cost of failures, not their number.
        level: The confidence level, such as 0.95.

    Returns:
        The function, with bounds that allow for systems that differ.

    Raises:
        DataError: An argument is not valid, or the data hold no ages or no costs.

    Examples:
        >>> log = bt.RepairData.from_events(["a", "a", "b", "a"], [40, 95, 60, 110], end=120)
        >>> bt.mcf(log).at(100).estimate
        1.5
    """
    level, log = check_probability("level", level), _observed(data)
    amount = _amounts(log, cost)
    order, age = in_order_of_age(log)
    risk = at_risk(log, age, ordered=True)
    share = 1 / risk
    step = amount[order] * share if cost or log.n_failures > len(age) else share
    robust = _robust_variance(log, order, age, share, step, risk)
    poisson = step * step / log.count[order] if cost else step * share
    totals = (np.cumsum(each, out=each) for each in (poisson * share, poisson, step))
    columns: list[Any] = [age, risk, robust, *totals]
    if not (distinct := age[1:] > age[:-1]).all():
        columns = [column[np.append(distinct, True)] for column in columns]
    age, risk, robust, unseen, poisson, estimate = columns
    unseen /= np.maximum(poisson, 1e-300)
    return MeanCumulative(
        age=age,
        estimate=estimate,
        at_risk=risk,
        standard_error=np.sqrt(robust, out=robust)
        if log.n_systems > 1
        else np.full(len(age), np.nan),
        poisson_error=np.sqrt(poisson, out=poisson),
        level=level,
        of_cost=bool(cost),
        data=data,
        _unseen=unseen,
    )


def _observed(data: RepairData) -> RepairData:
    """A failure at age 0 counts. One on which a late record opens only marks its start."""
    log = require_ages(data, "The mean cumulative function")
    if not log.start.any():
        return log
    return of_rows(log, (log.age > log.start[log.system]) | (log.age == 0))


def _amounts(data: RepairData, cost: bool) -> Any:
    if cost and data.cost is None:
        raise DataError("These data have no costs. Name the cost column when reading them.")
    return data.cost if cost else data.count


def at_risk(data: RepairData, ages: Floats, *, ordered: bool = False) -> Ints:
    """How many systems were observed at each age: after their start, and up to their end."""
    late = np.sort(data.start[data.start > 0])
    if ordered:
        # With far more ages than systems, it is quicker to place the systems among the ages.
        change = np.zeros(len(ages) + 1, dtype=np.int64)
        change[0] = data.n_systems - len(late)
        np.add.at(change, ages.searchsorted(late, side="right"), 1)
        np.add.at(change, ages.searchsorted(np.sort(data.end), side="right"), -1)
        return np.cumsum(change, out=change)[:-1]
    entered = data.n_systems - len(late) + late.searchsorted(ages)
    return entered - np.sort(data.end).searchsorted(ages)


def _robust_variance(
    data: RepairData, order: Ints, age: Floats, share: Floats, step: Floats, risk: Ints
) -> Floats:
    """The sum over systems of squared residuals, after each failure in order of age.

    A running system's residual is its own sum less a drift that all share. So running totals of
    the own sums and their squares give the variance in one pass, whatever the number of systems.
    """
    size = len(age)
    # The arrays are reused, as on a large log fresh memory costs more than the arithmetic.
    drift, total = np.zeros(size + 1), np.zeros(size + 1)
    np.cumsum(np.multiply(step, share, out=drift[1:]), out=drift[1:])
    total[1:][order] = step
    np.cumsum(total, out=total)
    rows = np.bincount(data.system, minlength=data.n_systems)
    edges = np.append(0, np.cumsum(rows))
    late, by_end = np.flatnonzero(data.start), np.argsort(data.end)
    enters, leaves = (age.searchsorted(x, "right") for x in (data.start[late], data.end[by_end]))
    first = np.zeros(data.n_systems)
    first[late] = drift[enters]
    offset = first - total[edges[:-1]]
    last = (total[edges[1:]] + offset)[by_end]
    total[1:] += offset.repeat(rows)

    # A failure takes its system's own sum from after - step to after.
    sums, squares = total, np.zeros(size + 1)
    after = total[1:].take(order, out=squares[:-1], mode="clip")
    after += after
    after -= step
    after *= step
    sums[:-1] = step
    np.add.at(sums, enters, first[late])
    np.add.at(sums, leaves, -last)
    np.add.at(squares, enters, first[late] ** 2)
    np.add.at(squares, leaves, (last - drift[leaves]) ** 2 - last**2)
    variance = np.cumsum(sums, out=sums)[:-1]
    variance *= -2
    variance += risk * drift[1:]
    variance *= drift[1:]
    variance += np.cumsum(squares, out=squares)[:-1]
    return np.maximum(variance, 0.0, out=variance)


def _interval(
    values: Floats, ages: Floats, dimensions: int, oldest: float, level: float, notes: list[str]
) -> Interval:
    if (beyond := ages > oldest).any():
        values[:, beyond] = np.nan
        notes.append(f"The records end at age {numbers.given(oldest)}. Past that, use a model.")
    estimate, lower, upper = values if dimensions else values[:, 0].tolist()
    return Interval(
        estimate=estimate,
        lower=lower,
        upper=upper,
        level=level,
        side="both",
        method="wald",
        notes=tuple(notes),
    )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MeanCumulativeDifference:
    """One group's mean cumulative function less another's, over the ages at which both were seen.

    Args:
        first: The first group's function.
        second: That of the group which is subtracted.
        p_value: For equal functions, by Lawless and Nadeau's robust score test. It is made over
            all ages and over the first half of the failures, as an early gap may close later.
    """

    first: MeanCumulative
    second: MeanCumulative
    p_value: float

    @property
    def oldest_age(self) -> float:
        """The oldest age at which both groups were observed."""
        return min(self.first.data.oldest_age, self.second.data.oldest_age)

    def at(self, age: ArrayLike) -> Interval:
        """The difference by an age, with its bounds.

        Args:
            age: A number or an array.

        Returns:
            The estimate and its bounds: NaN past `oldest_age`.

        Raises:
            DataError: An age is negative or no number.
        """
        ages = checks.ages(age, "age")
        one, other = self.first.at(ages), self.second.at(ages)
        # Each function's own margins add in squares, which keeps their skew.
        gap = one.estimate - other.estimate
        below = np.hypot(one.estimate - one.lower, other.upper - other.estimate)
        above = np.hypot(one.upper - one.estimate, other.estimate - other.lower)
        values = np.array([gap, gap - below, gap + above])
        return _interval(values, ages, np.ndim(age), self.oldest_age, one.level, [])

    def __repr__(self) -> str:
        return f"<Difference of mean cumulative functions: {numbers.p_value(self.p_value)}>"


def mcf_difference(
    first: RepairData, second: RepairData, *, cost: bool = False, level: float = 0.95
) -> MeanCumulativeDifference:
    """Compare two groups of systems, with no model.

    Args:
        first: One group, such as `log.by_group()["north"]`.
        second: The group to subtract from it.
        cost: Compare the cost of failures, not their number.
        level: The confidence level, such as 0.95.

    Returns:
        The difference by age, and a test of it.

    Raises:
        DataError: An argument is not valid, or the two were not observed from the same age.
    """
    one, other = (mcf(each, cost=cost, level=level) for each in (first, second))
    if first.unit and second.unit and first.unit != second.unit:
        raise DataError("The groups have different units of age. Convert them to one.")
    if first.start.min() != second.start.min():
        raise DataError(
            "The groups were not observed from the same age, so their totals cannot be compared. "
            "Keep only the ages at which both were observed."
        )
    logs, p_value = [_observed(first), _observed(second)], 1.0
    if len(ages := np.append(logs[0].age, logs[1].age)):
        early = [of_rows(log, log.age <= np.median(ages)) for log in logs]
        p_value = min(2 * _score_test(logs, cost), 2 * _score_test(early, cost), 1.0)
    return MeanCumulativeDifference(first=one, second=other, p_value=p_value)


def _score_test(logs: list[RepairData], cost: bool) -> float:
    scores, variances, poisson = [], [], 0.0
    for own, other in (logs, logs[::-1]):
        n, risk, others = own.n_systems, at_risk(own, own.age), at_risk(other, own.age)
        term = _amounts(own, cost) * others / (risk + others)
        order = np.argsort(own.age)
        drift, age = np.append(0.0, np.cumsum((term / risk)[order])), own.age[order]
        before = np.where(own.start > 0, drift[age.searchsorted(own.start, "right")], 0.0)
        expected = drift[age.searchsorted(own.end, "right")] - before
        residual = np.bincount(own.system, term, n) - expected
        scores.append(term.sum())
        variances.append(residual @ residual * n / max(n - 1, 1))
        poisson += term @ (term / own.count)
    sizes, variance = np.array([log.n_systems for log in logs]), float(np.sum(variances))
    freedom = variance**2 / max(np.square(variances) @ (1 / np.maximum(sizes - 1, 1)), 1e-300)
    if sizes.min() < FEW_SYSTEMS or not variance:
        variance = max(variance, poisson)
    if not variance:
        return 1.0
    score = abs(scores[0] - scores[1]) / math.sqrt(variance)
    return float(2 * scipy_special().stdtr(degrees_of_freedom(freedom + 1), -score))
