"""`analyze_repairs`: from a repair log to the verdict, the model and the decisions."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from bathtub.data.arguments import check_probability
from bathtub.data.life_data import UNLABELLED_GROUP
from bathtub.data.repair_data import RepairData, in_service, of_systems, require_repair_data
from bathtub.decisions import repairs as decide
from bathtub.errors import DataError, FitError
from bathtub.inference.repairs.fit import RepairFit, dispersion_of, frailty_under
from bathtub.inference.repairs.fitter import fit_repairs
from bathtub.models.interval import Interval
from bathtub.nonparametric.repairs.mean_cumulative import mcf_difference
from bathtub.nonparametric.repairs.verdict import RepairVerdict, diagnose_repairs
from bathtub.workflow.repairs.deciding import decided
from bathtub.workflow.repairs.effect import repair_effect
from bathtub.workflow.repairs.result import (
    GroupComparison,
    Heterogeneity,
    RepairAnalysis,
    RepairGoals,
)

_INTENSITIES = ("constant", "power_law", "log_linear", "bathtub", "gamma_frailty")
# The gain in log-likelihood that it takes to leave the power law. The sum's peak is searched for,
# so it needs more than its two parameters would.
_GAIN_NEEDED = {"power_law": 0.0, "log_linear": 2.0, "bathtub": 5.0}
_MOST_GROUPS = 30


def analyze_repairs(
    data: RepairData,
    *,
    horizon: float | None = None,
    planned_cost: float | None = None,
    repair_cost: float | None = None,
    target_mtbf: float | None = None,
    level: float = 0.95,
    progress: Callable[[str], None] | None = None,
) -> RepairAnalysis:
    """The whole job for a repair log: the trend, the model, the current MTBF and the decisions.

    Args:
        data: The repair data.
        horizon: How much longer each system runs in the forecast. By default, about a tenth of a
            usual record.
        planned_cost: The cost of an overhaul, to find its best age.
        repair_cost: The cost of one failure and its repair. By default, the mean in the log.
        target_mtbf: The MTBF that a development test is to reach.
        level: The confidence level, such as 0.95.
        progress: Called with a few words before each step.

    Returns:
        The analysis, which `save` and `write_report` take.

    Raises:
        DataError: An argument is not valid.

    Examples:
        >>> log = bt.RepairData.from_events(None, [100 * n**0.5 for n in range(1, 41)], end=640)
        >>> bt.analyze_repairs(log)
        <RepairAnalysis: deteriorating, power_law>
    """
    level, step = check_probability("level", level), progress or (lambda _: None)
    goals = RepairGoals(
        horizon=horizon, planned_cost=planned_cost, repair_cost=repair_cost, target_mtbf=target_mtbf
    )
    goals.check_against(require_repair_data(data))
    step("Testing for a trend")
    verdict = diagnose_repairs(data)
    step("Fitting the failure rate")
    fits: dict[str, RepairFit] = {}
    skipped: dict[str, str] = {}
    for name in _INTENSITIES if data.has_ages else _INTENSITIES[:1]:
        try:
            fits[name] = fit_repairs(data, name)
        except FitError as error:
            skipped[name] = str(error)
    fit, reason = _recommended(verdict, fits, data)
    step("Judging the repairs")
    effect, steady = None, verdict.shape in ("steady", "inconclusive")
    if fit and data.has_ages:
        effect = repair_effect(data, level, fits, skipped, steady=steady)
    step("Deciding")
    analysis = RepairAnalysis(
        data=data,
        level=level,
        goals=goals,
        verdict=verdict,
        recommended=fit,
        reason=reason,
        parameters={name: fit.interval(name, level) for name in fit.params} if fit else {},
        fits=dict(sorted(fits.items(), key=lambda item: item[1].aic)),
        skipped=skipped,
        mtbf=decide.mtbf(fit, level=level) if fit else _mean_mtbf(data, level),
        repair_effect=effect,
        heterogeneity=_heterogeneity(fit, level) if fit and data.n_systems > 1 else None,
        groups=_groups(data, level),
        forecast=None,
        overhaul=None,
        growth=None,
        cautions=(),
    )
    return decided(analysis, goals)


def _recommended(
    verdict: RepairVerdict, fits: dict[str, RepairFit], data: RepairData
) -> tuple[RepairFit | None, str]:
    """The model follows the verdict, so that no decision rests on a trend that is not shown."""
    if not fits:
        return None, "With no failure in any running time, there is no rate to estimate."
    if not data.has_ages:
        return fits["constant"], "Totals cannot show a change with age."
    if verdict.shape in ("steady", "inconclusive") or "power_law" not in fits:
        return fits["constant"], "The data show no clear change with age."
    two_terms = fits.get("bathtub")
    if two_terms and verdict.shape == two_terms.model.hazard_shape == "bathtub":
        return two_terms, "One term falls and the other rises, as the data do."
    dispersion = dispersion_of(fits["power_law"])
    rivals = [fits[name] for name in _GAIN_NEEDED if name in fits]
    best = max(rivals, key=lambda fit: fit.loglik / dispersion - _GAIN_NEEDED[fit.name])
    if best.name == "power_law":
        return best, "No other form of the rate fits clearly better."
    gain = best.loglik - fits["power_law"].loglik
    return best, f"It fits clearly better than the power law, by {gain:,.1f} in log-likelihood."


def _mean_mtbf(data: RepairData, level: float) -> Interval:
    """Over all the running time. With no failure, only its lower bound is known."""
    if in_service(data).n_failures:
        return decide.mtbf(fit_repairs(data, "constant"), level=level)
    lower = data.exposure / -math.log1p(-level)
    return Interval(
        estimate=math.inf, lower=lower, upper=math.inf, level=level, side="lower", method="profile"
    )


def _heterogeneity(fit: RepairFit, level: float) -> Heterogeneity:
    frailty, worst = frailty_under(fit), decide.worst_systems(fit, level=level)
    above = tuple(each for each in worst if each.failures > each.expected)
    return Heterogeneity(variance=frailty.variance, p_value=frailty.p_value, worst=above)


def _groups(data: RepairData, level: float) -> tuple[GroupComparison, ...]:
    """The largest groups, in order of name."""
    if data.group is None:
        return ()
    names, codes, sizes = np.unique(data.group, return_inverse=True, return_counts=True)
    largest = np.sort(np.argsort(-sizes, kind="stable")[:_MOST_GROUPS])
    plain, groups = replace(data, group=None), []
    for code in largest if len(names) > 1 else ():
        own, rest = of_systems(plain, codes == code), of_systems(plain, codes != code)
        if not own.exposure:
            continue
        group = GroupComparison(
            name=str(names[code]) or UNLABELLED_GROUP,
            n_systems=own.n_systems,
            n_failures=own.n_failures,
            shape=diagnose_repairs(own).shape,
            mtbf=_mean_mtbf(own, level),
        )
        with suppress(DataError):  # Totals, or records that start at different ages.
            gap = mcf_difference(own, rest, level=level)
            age = float(min(np.median(own.end), np.median(rest.end)))
            if len(data.age):
                # Of the two ages that the test looks at, the one at which the gap is clearer.
                both = gap.at(ages := np.minimum([age, np.median(data.age)], gap.oldest_age))
                age = float(ages[np.argmax(np.abs(both.estimate) / (both.upper - both.lower))])
            p_value = min(gap.p_value * (len(largest) if len(names) > 2 else 1), 1.0)
            group = replace(group, age=age, difference=gap.at(age), p_value=p_value)
        groups.append(group)
    return tuple(groups)
