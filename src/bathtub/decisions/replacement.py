"""When to replace a unit that is still working."""

import math
from functools import partial

import numpy as np

from bathtub.data.arguments import check_positive
from bathtub.decisions.context import MORE_FAILURES, DecisionContext, dead_per_live
from bathtub.decisions.expected import replacement as expected
from bathtub.decisions.hazard_profile import HazardProfile
from bathtub.decisions.results import COST_RATE, HAZARD, Curve, Replacement
from bathtub.decisions.search import (
    Minimum,
    OfAge,
    age_by_which,
    all_ages,
    beats,
    curve_of,
    global_minimum,
)
from bathtub.decisions.time_on_test import from_data
from bathtub.messages.numbers import brief, number, percent
from bathtub.models.estimate import Estimate
from bathtub.models.interval import Method
from bathtub.models.model import Model, age_grid, max_life
from bathtub.numerics.arrays import Floats

__all__ = ["for_cost", "for_hazard", "from_data", "with_minimal_repair"]

_NONE_LEFT = 1e-15


def for_hazard(
    model: Model | Estimate,
    limit: float,
    *,
    level: float | None = 0.95,
    method: Method | None = None,
    seed: int = 0,
) -> Replacement:
    """The age at which the hazard last rises through `limit`.

    The baseline is the long-run number of failures per unit time without replacement. The saving is
    negative where bringing in new units, with their early failures, raises that number.

    Args:
        model: A model, or an `Estimate` such as a `Fit`. An estimate adds intervals, and allows for
            units dead on arrival.
        limit: The highest acceptable failure rate.
        level: The confidence level of the intervals, or None to skip them.
        method: How bounds are found, as in `Fit.interval`.
        seed: Seed of the random draws. The same seed gives the same result.

    Returns:
        The age of replacement, and what it saves.

    Raises:
        DataError: An argument is not valid.
    """
    context, limit = DecisionContext(model, level, method, seed), check_positive("limit", limit)
    if context.draws:
        return expected.for_hazard(context, context.draws, limit)
    model, profile = context.model, HazardProfile(context.model)
    age = _last_rise(profile, limit)
    time = age if 0 < age < math.inf else None
    dead = dead_per_live(context.dead_on_arrival)
    baseline = (1 + dead) / model.mean()
    notes = context.notes(time, whole_life=time is None)
    if time is None:
        failures, saving = float(model.cdf(math.inf)) + dead, 0.0
        value, reason = _no_rise(context, profile, age, limit)
    else:
        value, failures = limit, float(model.cdf(time)) + dead
        rate = failures / float(model.restricted_mean(time))
        saving = 1 - rate / baseline if baseline else -math.inf
        reason = (
            f"Replace at {context.age(time)}, where the hazard rises through {brief(limit)}; "
            f"{percent(float(model.cdf(time)))} of units fail before then."
        )
        if saving < 0:
            notes += (MORE_FAILURES,)
        if profile.last.hazard < limit:
            notes += ("At greater ages the hazard falls below the limit again.",)
    return Replacement(
        time=time,
        value=value,
        baseline=baseline,
        saving=saving,
        failures=failures,
        reason=reason,
        extrapolated=context.is_beyond_data(time) if time else context.is_cut_short,
        time_interval=context.interval(
            lambda model, _: _last_rise(HazardProfile(model, profile), limit)
        ),
        value_interval=context.interval(lambda model, _: model.hazard(age)) if time else None,
        notes=notes,
        curve=curve_of(model.hazard, 0.0, profile.shown_until(time), ("Age", HAZARD), time),
    )


def _last_rise(profile: HazardProfile, limit: float) -> float:
    """0 if the hazard is always above the limit, and infinity if age never takes it there."""
    model, stretches = profile.model, profile.stretches_below(limit)
    if not stretches:
        return 0.0
    rises = [end for _, end in profile.past_early_hump(stretches) if end < max_life(model)]
    # A rise at an age that no unit reaches counts only when there is no other.
    reached = [age for age in rises if model.sf(age) > _NONE_LEFT]
    return reached[-1] if reached else rises[0] if rises else math.inf


def _no_rise(
    context: DecisionContext, profile: HazardProfile, age: float, limit: float
) -> tuple[float, str]:
    if age == 0:
        return profile.lowest.hazard, profile.why_never_as_low(limit, context)
    if profile.last.hazard > limit:
        return profile.last.hazard, (
            f"Run to failure: the hazard rises to {brief(limit)} only at ages that no unit "
            "lives through."
        )
    settled = profile.stretches_below(limit)[-1].start
    if settled:
        return profile.last.hazard, (
            f"Run to failure: the hazard falls to {brief(limit)} at {context.age(settled)} "
            "and does not rise through it again."
        )
    highest = profile.highest_between(0.0, math.inf).hazard
    return highest, (
        f"Run to failure: the hazard does not rise to {brief(limit)}. "
        f"Its highest is {brief(highest)}."
    )


def for_cost(
    model: Model | Estimate,
    *,
    planned_cost: float,
    failure_cost: float,
    level: float | None = 0.95,
    method: Method | None = None,
    seed: int = 0,
) -> Replacement:
    """The age of replacement with the least long-run cost per unit time.

    Args:
        model: A model, or an `Estimate` such as a `Fit`. An estimate adds intervals, and allows for
            units dead on arrival.
        planned_cost: The cost of a planned replacement.
        failure_cost: The whole cost of a replacement after failure, the new unit included.
        level: The confidence level of the intervals, or None to skip them.
        method: How bounds are found, as in `Fit.interval`.
        seed: Seed of the random draws. The same seed gives the same result.

    Returns:
        The age of replacement, and what it saves.

    Raises:
        DataError: An argument is not valid.

    Examples:
        >>> model = bt.AdditiveWeibull(
        ...     early_scale=5e4, early_shape=0.5, wear_scale=8e3, wear_shape=4
        ... )
        >>> round(bt.replacement.for_cost(model, planned_cost=100, failure_cost=1000).time)
        4486
    """
    context = DecisionContext(model, level, method, seed)
    planned, failure = (
        check_positive("planned_cost", planned_cost),
        check_positive("failure_cost", failure_cost),
    )
    if context.draws:
        return expected.for_cost(context, context.draws, planned, failure)
    model, dead = context.model, context.dead_on_arrival

    def rate(model: Model, dead: float, ages: Floats | float) -> Floats:
        cycle = planned * model.sf(ages) + failure * (model.cdf(ages) + dead_per_live(dead))
        return np.asarray(np.divide(cycle, model.restricted_mean(ages)))

    def best_age(model: Model, dead: float) -> float:
        if planned < failure and (unplanned := float(rate(model, dead, math.inf))) > 0:
            best = global_minimum(lambda t: rate(model, dead, t), age_grid(model), math.inf)
            if beats(best.value, unplanned):
                return best.age
        return math.inf

    age = best_age(model, dead)
    value, baseline = float(rate(model, dead, age)), float(rate(model, dead, math.inf))
    time = age if age < math.inf else None
    saving = 1 - value / baseline if time else 0.0
    if time:
        reason = (
            f"Replacing at {context.age(time)} costs {brief(value)} {context.per}, "
            f"{percent(saving)} less than the {brief(baseline)} of running to failure."
        )
    elif planned >= failure:
        reason = "Run to failure: a failure costs no more than a planned replacement."
    elif baseline == 0:
        reason = "Run to failure: the mean life is infinite, so in the long run that costs nothing."
    else:
        reason = f"Run to failure: no age of replacement beats its {brief(baseline)} {context.per}."
    return Replacement(
        time=time,
        value=value,
        baseline=baseline,
        saving=saving,
        failures=float(model.cdf(age)) + dead_per_live(dead),
        reason=reason,
        extrapolated=context.is_beyond_data(time)
        if time
        else context.is_cut_short and planned < failure,
        time_interval=context.interval(best_age),
        value_interval=context.interval(partial(rate, ages=age)),
        notes=context.notes(time, whole_life=time is None and planned < failure),
        curve=_cost_curve(lambda t: rate(model, dead, t), model, "Replacement age", time),
    )


def with_minimal_repair(
    model: Model | Estimate,
    *,
    planned_cost: float,
    repair_cost: float,
    level: float | None = 0.95,
    method: Method | None = None,
    seed: int = 0,
) -> Replacement:
    """The period of replacement with the least long-run cost per unit time.

    Between replacements each failure is repaired for `repair_cost`, which leaves the unit as old as
    it was. The baseline is to repair for ever: infinite if the hazard grows without bound.

    Args:
        model: A model, or an `Estimate` such as a `Fit`. An estimate adds intervals, and allows for
            units dead on arrival.
        planned_cost: The cost of a planned replacement.
        repair_cost: The cost of a minimal repair, which leaves the unit as old as it was.
        level: The confidence level of the intervals, or None to skip them.
        method: How bounds are found, as in `Fit.interval`.
        seed: Seed of the random draws. The same seed gives the same result.

    Returns:
        The age of replacement, and what it saves.

    Raises:
        DataError: An argument is not valid.
    """
    context = DecisionContext(model, level, method, seed)
    planned, repair = (
        check_positive("planned_cost", planned_cost),
        check_positive("repair_cost", repair_cost),
    )
    if context.draws:
        return expected.with_minimal_repair(context, context.draws, planned, repair)
    model, dead = context.model, context.dead_on_arrival

    def rate(model: Model, dead: float, ages: Floats | float) -> Floats:
        return np.divide(planned + repair * (dead + model.cumulative_hazard(ages)), ages)

    def solve(model: Model, dead: float) -> Minimum:
        ages, endless = all_ages(model), repair * float(model.hazard(math.inf))
        best = global_minimum(lambda t: rate(model, dead, t), ages, math.inf)
        if best.age < math.inf:
            return best if beats(best.value, endless) else Minimum(math.inf, endless, best.age)
        # Repairs so cheap that the cost falls right up to the age that no unit outlives.
        if max_life(model) < math.inf:
            return Minimum(float(ages[-1]), best.value)
        return best._replace(value=min(best.value, endless))

    (age, value, dip), baseline = solve(model, dead), repair * float(model.hazard(math.inf))
    time = age if age < math.inf else None
    failures = dead + float(model.cumulative_hazard(age))
    notes = context.notes(age, whole_life=time is None)
    if time:
        reason = (
            f"Replacing every {context.span(time)} costs {brief(value)} {context.per}, "
            f"with {brief(failures)} repairs in between on average."
        )
        renewing = planned * (1 + dead_per_live(dead)) / model.mean()
        notes += (
            "Replacing at each failure instead, if that cost no more than a planned replacement, "
            f"would cost {number(renewing)} {context.per}.",
        )
    else:
        reason = (
            "Never replace: the longer a unit is kept and repaired, the lower its cost in the "
            f"end, towards {brief(value)} {context.per}."
        )
        if dip:
            reason += f" Replacing every {context.span(dip)} is better than any period near that."
    return Replacement(
        time=time,
        value=value,
        baseline=baseline,
        saving=1 - value / baseline if time else 0.0,
        failures=failures,
        reason=reason,
        extrapolated=context.is_beyond_data(age),
        time_interval=context.interval(lambda model, dead: solve(model, dead).age),
        value_interval=context.interval(partial(rate, ages=age)) if time else None,
        notes=notes,
        curve=_cost_curve(lambda t: rate(model, dead, t), model, "Replacement period", time or dip),
    )


def _cost_curve(rate: OfAge, model: Model, label: str, best: float | None) -> Curve:
    """It starts short of 0, where the cost is unbounded and would flatten the rest."""
    last = min(2.5 * best, max_life(model)) if best else age_by_which(model, 0.99)
    return curve_of(rate, best / 4 if best else last / 10, last, (label, COST_RATE), best)
