"""How long to burn in, on the flexible estimate."""

import math

import numpy as np

from bathtub.decisions.burn_in_criterion import BurnInTest, Criterion
from bathtub.decisions.expected.choice import (
    crossings,
    last_true,
    least_expected,
    observed_part,
    paying,
    what_would_settle,
)
from bathtub.decisions.results import HAZARD, BurnIn
from bathtub.decisions.search import Minimum
from bathtub.messages.numbers import brief
from bathtub.models.piecewise import HazardDraws
from bathtub.numerics.arrays import Floats

# Early failures are easily imagined, so a burn-in needs more evidence than a replacement does.
_SURE = 0.9
_WORTH_A_WORD = 0.05  # a share of the cost that an unproven burn-in would likely save
_MOST_SCRAPPED = 0.9


@np.errstate(all="ignore")
def for_criterion(criterion: Criterion, draws: HazardDraws) -> BurnIn:
    test, context = criterion.test, criterion.test.context
    each = criterion.with_dead(context.dead_draws)
    longest = min(context.oldest, float(context.model.ppf(_MOST_SCRAPPED)))
    ages = draws.grid[: max(int(draws.grid.searchsorted(longest)), 3)]

    def cost_at(ages: Floats) -> Floats:
        return each.cost(each.loss(draws, ages))

    costs = cost_at(ages)
    plan = least_expected(ages, costs, each.cost(each.untested(draws))[:, 0], cost_at)
    switch_on = plan._replace(age=float(ages[0]), at_end=False, acting=costs[:, 0])
    if context.dead_on_arrival and switch_on.pays(_SURE) and not plan.pays(_SURE):
        plan = switch_on
    probability, acts = plan.probability(), plan.pays(_SURE)
    baseline, reachable = (float(each.of_cost(x.mean())) for x in (plan.idle, plan.acting))
    # The first age tried is so young that it stands for switching the unit on.
    best = Minimum(math.inf if plan.at_end else plan.age * (plan.age > ages[0]), reachable)
    age = best.age if acts and best.age < math.inf else None
    reason = (
        f"No burn-in: none is likely to improve {criterion.name}, which is "
        f"{criterion.words(baseline)}."
    )
    doubt: tuple[str, ...] = ()
    if acts:
        reason = f"{criterion.reason(best, baseline, reachable)} {paying(probability)}"
    elif best.age < math.inf and plan.pays(0.5, _WORTH_A_WORD):
        reason = (
            f"No burn-in for now. {test.words(best.age)} is expected to take {criterion.name} "
            f"from {criterion.words(baseline)} to {criterion.words(reachable)}, but that is not "
            f"sure enough. {paying(probability)}"
        )
        doubt = what_would_settle(context, probability, plan.age)
    value, outcomes = (reachable, plan.acting) if acts else (baseline, plan.idle)
    gain, scrapped = (None, None) if acts else (0.0, 0.0)
    if age is not None:
        gain, scrapped = abs(value - baseline), test.scrapped(age)
    reach = (plan.age if acts else 0.0) + criterion.ahead
    own = np.nan_to_num(np.where(plan.own_best >= ages[-1], np.inf, plan.own_best), posinf=np.inf)
    curve = each.of_cost(costs.mean(axis=0))
    return BurnIn(
        time=None if age is None else age / test.acceleration,
        age=age,
        value=value,
        baseline=baseline,
        gain=gain,
        scrapped=scrapped,
        probability=probability,
        reason=reason,
        extrapolated=context.is_beyond_data(reach) or context.is_beyond_data(age),
        time_interval=context.percentiles(
            best.age / test.acceleration if acts else 0.0, own / test.acceleration
        ),
        value_interval=context.percentiles(value, each.of_cost(outcomes)),
        notes=context.notes(reach, whole_life=criterion.whole_life) + test.cautions(age) + doubt,
        curve=test.curve(
            lambda t: np.interp(t, ages, curve, right=np.nan),
            criterion.label,
            plan.age if doubt else age,
        ),
    )


@np.errstate(all="ignore")
def for_hazard(test: BurnInTest, draws: HazardDraws, target: float) -> BurnIn:
    """The median, over the curves, of the age at which the hazard is down to the target."""
    context, model = test.context, test.context.model
    ages = draws.grid[: observed_part(draws).stop]
    excess = draws.log_hazard(ages) - math.log(target)
    falls = (excess[:, :-1] > 0) & (excess[:, 1:] <= 0)
    # An early hump is waited out, while most units are still running.
    early = falls & (draws.on_grid[1][:, 1 : len(ages)] > 0.5)
    chosen = np.where(early.any(axis=1), last_true(early), falls.argmax(axis=1))
    needed = early.any(axis=1) | (falls.any(axis=1) & (excess[:, 0] > 0))
    own = np.where(needed, crossings(ages, excess, chosen), np.where(excess[:, 0] > 0, np.inf, 0.0))
    middle, probability = float(np.sort(own)[len(own) // 2]), float((own > 0).mean())
    age = None if middle == math.inf else middle * (probability >= _SURE)
    rates = model.hazard(ages)
    # Before the first failure the curve is a guess, and may be vast.
    first = observed_part(draws).start
    baseline = float(
        rates[first:][ages[first:] <= age].max(initial=target) if age else rates[first]
    )
    value = float(rates[observed_part(draws)].min()) if age is None else min(target, baseline)
    if age:
        reason = (
            f"{test.words(age)} brings the failure rate down to {brief(target)}, {test.waste(age)}."
        )
    elif age is None:
        reason = (
            f"The failure rate does not fall to {brief(target)} within the data: its lowest is "
            f"about {brief(value)}."
        )
    else:
        reason = (
            f"No burn-in: the data do not show that new units fail more often than {brief(target)}."
        )
    return BurnIn(
        time=None if age is None else age / test.acceleration,
        age=age,
        value=value,
        baseline=baseline,
        gain=None if age is None else (baseline - value) * (age > 0),
        scrapped=None if age is None else test.scrapped(age) * (age > 0),
        probability=probability,
        reason=reason,
        extrapolated=context.is_beyond_data(age),
        time_interval=context.percentiles(
            math.inf if age is None else age / test.acceleration, own / test.acceleration
        ),
        value_interval=context.percentiles(value, draws.hazard(age)[:, 0]) if age else None,
        notes=context.notes(age) + test.cautions(age),
        curve=test.curve(draws.median_hazard, HAZARD, age),
    )
