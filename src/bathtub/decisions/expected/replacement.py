"""When to replace, on the flexible estimate."""

import math
from dataclasses import replace

import numpy as np

from bathtub.decisions.context import MORE_FAILURES, DecisionContext, dead_per_live
from bathtub.decisions.expected.choice import (
    crossings,
    last_true,
    least_expected,
    observed_part,
    paying,
    what_would_settle,
)
from bathtub.decisions.results import COST_RATE, HAZARD, Curve, Replacement
from bathtub.decisions.search import curve_of
from bathtub.messages.numbers import brief, percent
from bathtub.models.interval import Interval
from bathtub.models.piecewise import HazardDraws
from bathtub.numerics.arrays import Floats

# Replacement is advised once it is this sure to save this share of the cost.
_SURE, _LEAST_SAVING = 0.7, 0.01
# The cost of repairing for ever rests wholly on ages beyond the data, so it needs more.
_SURE_WITH_REPAIRS = 0.85
_NONE_LEFT = 35.0  # a cumulative hazard


@np.errstate(all="ignore")
def for_cost(
    context: DecisionContext, draws: HazardDraws, planned: float, failure: float
) -> Replacement:
    dead = dead_per_live(context.dead_draws)

    def rate(survival: Floats, lived: Floats) -> Floats:
        return np.asarray((failure * (1 + dead) - (failure - planned) * survival) / lived)

    def cost_at(ages: Floats) -> Floats:
        return rate(draws.sf(ages), draws.restricted_mean(ages))

    costs = rate(*draws.on_grid[1:])
    plan = least_expected(draws.grid, costs, costs[:, -1], cost_at)
    acts = plan.pays(_SURE, _LEAST_SAVING)
    value, baseline = float(plan.acting.mean()), float(plan.idle.mean())
    probability, saving = plan.probability(), 1 - value / baseline
    doubt: tuple[str, ...] = ()
    if acts:
        reason = (
            f"Replacing at {context.age(plan.age)} is expected to cost {brief(value)} "
            f"{context.per}, "
            f"{percent(saving)} less than the {brief(baseline)} of running to failure. "
            f"{paying(probability)}"
        )
    elif planned >= failure:
        reason = "Run to failure: a failure costs no more than a planned replacement."
    elif (
        not (likely := plan.pays(0.5, _LEAST_SAVING) and plan.age <= context.oldest)
        and context.is_cut_short
    ):
        reason = (
            "Run to failure for now: replacement is not shown to pay up to "
            f"{context.age(context.oldest)}."
        )
    elif not likely:
        reason = (
            f"Run to failure: no age of replacement is likely to beat its {brief(baseline)} "
            f"{context.per}."
        )
    else:
        reason = (
            f"Run to failure for now. Replacing at {context.age(plan.age)} is expected to save "
            f"{percent(saving)}, but that is not sure enough. {paying(probability)}"
        )
        doubt = what_would_settle(context, probability, plan.age)
    time, open_ended = plan.age if acts else None, not acts and planned < failure
    failed = context.model.cdf(time or math.inf) + dead_per_live(context.dead_on_arrival)
    return Replacement(
        time=time,
        value=value if acts else baseline,
        baseline=baseline,
        saving=saving * acts,
        failures=float(failed),
        probability=probability,
        reason=reason,
        extrapolated=context.is_beyond_data(time) or (open_ended and context.is_cut_short),
        time_interval=_age_interval(context, time, plan.own_best),
        value_interval=context.percentiles(
            *((value, plan.acting) if acts else (baseline, plan.idle))
        ),
        notes=context.notes(time, whole_life=open_ended and not doubt) + doubt,
        curve=_cost_curve(context, "Replacement age", draws.grid, costs, time, value),
    )


@np.errstate(all="ignore")
def with_minimal_repair(
    context: DecisionContext, draws: HazardDraws, planned: float, repair: float
) -> Replacement:
    """Never replacing is judged by the cost at the last knot, well beyond the oldest age."""
    model, dead = context.model, context.dead_draws

    def cost_at(ages: Floats) -> Floats:
        return np.asarray((planned + repair * (dead + draws.cumulative_hazard(ages))) / ages)

    ages = draws.grid[draws.grid <= math.exp(draws.log_knots[-1])]
    costs = cost_at(ages)
    plan = least_expected(ages, costs, costs[:, -1], cost_at)
    probability, value = plan.probability(), float(plan.acting.mean())
    time = plan.age if plan.pays(_SURE_WITH_REPAIRS, _LEAST_SAVING) else None
    endless = repair * float(model.hazard(math.inf))
    baseline = endless if time and endless == math.inf else float(np.median(plan.idle))
    failures = context.dead_on_arrival + float(model.cumulative_hazard(time or math.inf))
    reason = (
        "Keep repairing: the data do not show the repairs growing more frequent fast enough for "
        "any period of replacement to pay."
    )
    if time:
        reason = (
            f"Replacing every {context.span(time)} is expected to cost {brief(value)} "
            f"{context.per}, "
            f"with {brief(failures)} repairs in between on average. {paying(probability)}"
        )
    return Replacement(
        time=time,
        value=value if time else baseline,
        baseline=baseline,
        saving=max(1 - value / baseline, 0.0) if time else 0.0,
        failures=failures,
        probability=probability,
        reason=reason,
        extrapolated=context.is_beyond_data(time or math.inf),
        time_interval=_age_interval(context, time, plan.own_best),
        value_interval=context.percentiles(value, plan.acting) if time else None,
        notes=context.notes(time)
        + (() if time else what_would_settle(context, probability, math.inf)),
        curve=_cost_curve(context, "Replacement period", ages, costs, time, value),
    )


@np.errstate(all="ignore")
def for_hazard(context: DecisionContext, draws: HazardDraws, limit: float) -> Replacement:
    """The median, over the curves, of the last age at which the hazard rises through the limit."""
    model, ages = context.model, draws.grid
    excess = draws.log_hazard(ages) - math.log(limit)
    reached = draws.on_grid[0] < _NONE_LEFT
    rises = (excess[:, :-1] <= 0) & (excess[:, 1:] > 0) & reached[:, :-1]
    # Far below the first failure a curve's course is a guess, and no reason to replace.
    seen = ages[:-1] >= math.exp(draws.log_knots[0])
    rises &= seen
    below = ((excess <= 0) & reached)[:, :-1][:, seen].any(axis=1)
    own = np.where(
        rises.any(axis=1), crossings(ages, excess, last_true(rises)), np.where(below, np.inf, 0.0)
    )
    age, probability = float(np.sort(own)[len(own) // 2]), float(rises.any(axis=1).mean())
    time = age if 0 < age < math.inf and probability >= _SURE else None
    dead = dead_per_live(context.dead_on_arrival)
    baseline, failures = (1 + dead) / model.mean(), float(model.cdf(time or math.inf)) + dead
    rates = model.hazard(ages[observed_part(draws)])
    notes, saving = context.notes(time, whole_life=time is None), 0.0
    if time:
        value, saving = limit, 1 - failures / float(model.restricted_mean(time)) / baseline
        reason = (
            f"Replace at {context.age(time)}, where the failure rate rises through {brief(limit)}; "
            f"{percent(failures - dead)} of units fail before then."
        )
        notes += (MORE_FAILURES,) * (saving < 0)
    elif age:
        value = float(rates[-1])
        reason = (
            f"Run to failure: the data do not show the failure rate rising through {brief(limit)}."
        )
    else:
        value = float(rates.min())
        reason = (
            f"The failure rate is never as low as {brief(limit)}: its lowest is about "
            f"{brief(value)}."
        )
    return Replacement(
        time=time,
        value=value,
        baseline=baseline,
        saving=saving,
        failures=failures,
        probability=probability,
        reason=reason,
        extrapolated=context.is_beyond_data(time) if time else context.is_cut_short,
        time_interval=_age_interval(context, time or (math.inf if age else 0.0), own),
        value_interval=context.percentiles(limit, draws.hazard(time)[:, 0]) if time else None,
        notes=notes,
        curve=curve_of(
            draws.median_hazard, 0.0, max(1.2 * (time or 0), context.oldest), ("Age", HAZARD), time
        ),
    )


def _age_interval(context: DecisionContext, time: float | None, own: Floats) -> Interval | None:
    """Whatever the curves do there, the data rule out no age beyond their oldest."""
    found = context.percentiles(
        math.inf if time is None else time, np.where(np.isnan(own), np.inf, own)
    )
    return replace(found, lower=context.oldest) if found and found.lower > context.oldest else found


def _cost_curve(
    context: DecisionContext,
    label: str,
    ages: Floats,
    costs: Floats,
    time: float | None,
    value: float,
) -> Curve:
    first, last = (time / 4, 2.5 * time) if time else (context.oldest / 10, context.oldest)
    marks = np.array([time] if time else [])
    place = ages.searchsorted(marks)
    x, mean = (
        np.insert(np.log(ages), place, np.log(marks)),
        np.insert(costs.mean(axis=0), place, value),
    )
    return curve_of(
        lambda t: np.exp(np.interp(np.log(t), x, np.log(mean))),
        first,
        last,
        (label, COST_RATE),
        time,
    )
