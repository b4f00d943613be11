"""Decisions on repairable systems: when to overhaul, what is to come, and which are worst."""

import math
from dataclasses import replace

import numpy as np

from bathtub.data.arguments import check_integer, check_positive, check_probability
from bathtub.data.repair_data import RepairData, failures_of_each, in_service
from bathtub.decisions.repair_results import Growth, RepairForecast, SystemRate
from bathtub.decisions.replacement import with_minimal_repair
from bathtub.decisions.results import Replacement
from bathtub.decisions.search import global_minimum
from bathtub.errors import DataError
from bathtub.families.family import Family
from bathtub.inference.repairs.fit import (
    RepairFit,
    dispersion_of,
    expected_failures,
    frailty_under,
    require_intensity,
)
from bathtub.messages import numbers
from bathtub.messages.options import flag
from bathtub.models.interval import Interval
from bathtub.nonparametric.bands import normal_quantile
from bathtub.numerics.arrays import Floats
from bathtub.numerics.special import scipy_special

__all__ = [
    "Growth",
    "RepairForecast",
    "SystemRate",
    "forecast",
    "growth",
    "mtbf",
    "overhaul",
    "worst_systems",
]

# In units of the oldest age. An optimum beyond them is as good as never.
_OVERHAUL_AGES = np.geomspace(1e-6, 1e4, 81)
_MOST_FAILURES = 1e15


def mean_cost(data: RepairData) -> float | None:
    """Of one failure, where the log has costs."""
    if data.cost is None or not data.cost.any():
        return None
    return float(data.cost.sum()) / data.n_failures


def overhaul(
    fit: RepairFit, *, planned_cost: float, repair_cost: float | None = None, level: float = 0.95
) -> Replacement:
    """The age of overhaul, or replacement, with the least long-run cost per unit time.

    An overhaul makes the system as good as new. Until then each failure is repaired.

    Args:
        fit: A fitted intensity, from `fit_repairs`.
        planned_cost: The cost of an overhaul.
        repair_cost: The cost of one failure and its repair. By default, the mean in the log.
        level: The confidence level, such as 0.95.

    Returns:
        The age and the cost per unit time there. `time` is None where no overhaul pays.

    Raises:
        DataError: An argument is not valid.
        FitError: The fit is of a renewal or Kijima model.

    Examples:
        >>> log = bt.RepairData.from_events(None, [100 * n**0.5 for n in range(1, 26)], end=510)
        >>> round(bt.repairs.overhaul(bt.fit_repairs(log), planned_cost=900, repair_cost=100).time)
        298
    """
    data = require_intensity(fit, "The age of overhaul").data
    planned = check_positive("planned_cost", planned_cost)
    if repair_cost is None and (repair_cost := mean_cost(data)) is None:
        raise DataError(
            f"The log has no costs. Give that of one repair with {flag('repair_cost')}."
        )
    repair = check_positive("repair_cost", repair_cost)
    found = with_minimal_repair(fit.model, planned_cost=planned, repair_cost=repair, level=None)
    time, ages = found.time, data.oldest_age * _OVERHAUL_AGES

    def rate(model: Family, ages: Floats | float) -> Floats:
        return np.divide(planned + repair * model.cumulative_hazard(ages), ages)

    def best_age(model: Family) -> float:
        if model is fit.model:
            return time or math.inf
        return global_minimum(lambda t: rate(model, t), ages, math.inf).age

    cost = f"{numbers.number(found.value)} {numbers.per(data.unit)}"
    beyond, notes = bool(time and not data.start.min() <= time <= data.oldest_age), []
    if time:
        reason = (
            f"Overhauling at {numbers.age(time, data.unit)} costs {cost}, with "
            f"{numbers.number(found.failures, 2)} repairs in between on average."
        )
    elif found.value:
        reason = f"No overhaul pays: the fitted rate does not rise. Repairs alone cost {cost}."
    else:
        reason = "No overhaul pays: the failure rate falls with age, and so does the cost."
    if time and time > data.oldest_age:
        oldest = numbers.age(data.oldest_age, data.unit)
        notes.append(f"This is extrapolation: no system was observed past {oldest}.")
    if data.assumed_start:
        notes.append(
            "Ages count from the start of the log. This holds only if systems were new then."
        )
    elif data.start.all():
        notes.append("No system was observed from new, so the early failures are extrapolation.")
    return replace(
        found,
        reason=reason,
        extrapolated=beyond,
        time_interval=fit.interval(best_age, level),
        value_interval=fit.interval(lambda model: rate(model, time), level) if time else None,
        notes=tuple(notes),
    )


def mtbf(fit: RepairFit, age: float | None = None, *, level: float = 0.95) -> Interval:
    """The instantaneous mean time between failures of one system: one over the intensity.

    Args:
        fit: A fitted intensity, from `fit_repairs`.
        age: The age. By default the present: the intensity is averaged over the records' ends.
        level: The confidence level, such as 0.95.

    Returns:
        The estimate and its bounds.

    Raises:
        DataError: An argument is not valid.
        FitError: The fit is of a renewal or Kijima model.
    """
    data = require_intensity(fit, "The MTBF").data
    ages = data.end[data.end > data.start] if age is None else [check_positive("age", age)]
    return fit.interval(lambda model: 1 / model.hazard(ages).mean(), level)


def forecast(
    fit: RepairFit, horizon: float, *, repair_cost: float | None = None, level: float = 0.95
) -> RepairForecast:
    """The failures, cost and spares if each system runs for `horizon` past the end of its record.

    The bounds take in chance, doubt about the model's parameters, and each system's own rate.

    Args:
        fit: A fitted intensity, from `fit_repairs`.
        horizon: How much longer each system runs, in the unit of age.
        repair_cost: The cost of one failure. By default, costs are like those in the log.
        level: The probability that the bounds hold, and that the spares last.

    Returns:
        The forecast, for all systems together.

    Raises:
        DataError: An argument is not valid, or the horizon is too long to give a number.
        FitError: The fit is of a renewal or Kijima model.
    """
    data = in_service(require_intensity(fit, "A forecast").data)
    horizon, z = check_positive("horizon", horizon), normal_quantile(level)
    frailty, dispersion = frailty_under(fit), dispersion_of(fit)
    failures, past = failures_of_each(data), expected_failures(data, fit.model)
    factor, factor_variance = frailty.factors(failures / dispersion, past / dispersion)

    def ahead(model: Family) -> Floats:
        now, then = model.cumulative_hazard([data.end, data.end + horizon])
        return np.asarray(then - now)

    # A system's own record pins its rate, the more so the more systems differ.
    prior = dispersion * factor / factor_variance - past
    total = fit.interval(
        lambda model: (
            ahead(model) @ (factor * (prior + past) / (prior + expected_failures(data, model)))
        ),
        level,
    )
    mean = total.estimate
    if not total.upper < _MOST_FAILURES:
        raise DataError(
            f"The model gives no usable number so far ahead. Shorten {flag('horizon')}."
        )
    # The doubt about the mean is taken as lognormal, out to its upper bound.
    spread = math.log(total.upper / mean) / z if mean > 0 else 0.0
    center = mean * math.exp(min(spread**2 / 2, 30.0))
    excess = center**2 * math.expm1(min(spread**2, 30.0)) + ahead(fit.model) ** 2 @ factor_variance
    variance = dispersion * center + excess
    tails = np.array([(1 - level) / 2, (1 + level) / 2, level])
    lower, upper, spares = _count_quantiles(center, variance, tails)
    cost = _cost(data, repair_cost, mean, lower, upper, z)
    beyond = np.minimum(data.end + horizon - data.oldest_age, horizon).clip(0).mean() / horizon
    return RepairForecast(
        horizon=horizon,
        level=level,
        expected=mean,
        lower=lower,
        upper=upper,
        spares=spares,
        cost=cost[0],
        cost_lower=cost[1],
        cost_upper=cost[2],
        extrapolated=bool(beyond > 0.5),
    )


def _count_quantiles(mean: float, variance: float, levels: Floats) -> list[int]:
    """Of the negative binomial with these moments, by bisection."""
    if not mean > 1e-12:
        return [0] * len(levels)
    share = min(mean / variance, 1 - 1e-9)
    size = mean * share / (1 - share)
    low, high = np.full(len(levels), -1.0), np.ceil(mean / (1 - levels))
    for _ in range(100):
        middle = np.ceil((low + high) / 2)
        reached = scipy_special().betainc(size, middle + 1, share) >= levels
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return [int(count) for count in high]


def _cost(
    data: RepairData, given: float | None, mean: float, lower: int, upper: int, z: float
) -> list[float] | list[None]:
    """The margins of the count, and of the scatter in what a failure costs, add in squares."""
    each = mean_cost(data) if given is None else check_positive("repair_cost", given)
    if each is None:
        return [None] * 3
    scatter = 0.0
    if given is None and data.cost is not None:
        scatter = ((data.cost - each * data.count) ** 2).sum() / max(data.n_failures - 1, 1)
    below, above = (
        math.hypot(
            each * (count - mean), z * math.sqrt(scatter * count * (1 + count / data.n_failures))
        )
        for count in (lower, upper)
    )
    return [each * mean, max(each * mean - below, 0.0), each * mean + above]


def growth(fit: RepairFit, *, target_mtbf: float | None = None, level: float = 0.95) -> Growth:
    """For a development test: the growth rate, the MTBF reached, and the time to a target.

    With several systems, times are on each one's own clock.

    Args:
        fit: A fit of the power law.
        target_mtbf: The instantaneous MTBF to reach.
        level: The confidence level, such as 0.95.

    Returns:
        The figures, with their bounds.

    Raises:
        DataError: An argument is not valid.
    """
    if require_intensity(fit, "Reliability growth").name not in ("power_law", "gamma_frailty"):
        raise DataError('Growth is a figure of the power law. Use fit_repairs(log, "power_law").')
    data, now = in_service(fit.data), fit.data.oldest_age
    target = None if target_mtbf is None else check_positive("target_mtbf", target_mtbf)

    def time_to(model: Family, target: float) -> float:
        shortfall, rate = target * float(model.hazard(now)), 1 - model.params["shape"]
        if shortfall <= 1:
            return now
        return float(now * np.float64(shortfall) ** (1 / rate)) if rate > 0 else math.inf

    n, unbiased = data.n_failures, None
    if data.n_systems == 1 and not data.start.any() and n > 2:
        unbiased = fit.params["shape"] * (n - 1 - bool(data.age[-1] == now)) / n
    return Growth(
        rate=fit.interval(lambda model: 1 - model.shape, level),
        unbiased_shape=unbiased,
        mtbf=mtbf(fit, now, level=level),
        cumulative_mtbf=data.exposure / n,
        target=target,
        time=fit.interval(lambda model: time_to(model, target), level) if target else None,
    )


def worst_systems(fit: RepairFit, count: int = 5, *, level: float = 0.95) -> tuple[SystemRate, ...]:
    """The systems that fail most often for their age, with rates shrunk towards the average.

    Args:
        fit: A fitted intensity, from `fit_repairs`.
        count: How many to give.
        level: The level of the bounds, such as 0.95.

    Returns:
        The systems, the worst first.

    Raises:
        DataError: An argument is not valid.
        FitError: The fit is of a renewal or Kijima model.
    """
    data = in_service(require_intensity(fit, "Comparing systems").data)
    count, level = check_integer("count", count, 1), check_probability("level", level)
    failures, expected = failures_of_each(data), expected_failures(data, fit.model)
    dispersion = dispersion_of(fit)
    mean, variance = frailty_under(fit).factors(failures / dispersion, expected / dispersion)
    worst = np.argsort(-mean, kind="stable")[:count]
    tails = np.array([[1 - level], [1 + level]]) / 2
    scale = variance[worst] / mean[worst]
    lower, upper = (scipy_special().gammaincinv(mean[worst] / scale, tails) * scale).tolist()
    return tuple(
        SystemRate(
            system=data.systems[i],
            failures=int(failures[i]),
            expected=float(expected[i]),
            ratio=float(mean[i]),
            lower=low,
            upper=high,
        )
        for i, low, high in zip(worst.tolist(), lower, upper, strict=True)
    )
