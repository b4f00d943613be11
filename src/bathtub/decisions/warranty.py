"""What a warranty costs per unit sold, and how long a one a budget buys."""

import math
from typing import Any, Literal, NamedTuple, TypeAlias, cast, get_args

import numpy as np

from bathtub.data.arguments import check_choice, check_positive
from bathtub.decisions.context import DecisionContext
from bathtub.decisions.expected import warranty as expected
from bathtub.decisions.renewal import areas_under_cdf, renewal_function
from bathtub.decisions.results import Curve, Timing, WarrantyCost
from bathtub.decisions.search import OfAge, age_by_which, crossing, curve_of
from bathtub.messages.numbers import brief
from bathtub.models.estimate import Estimate
from bathtub.models.interval import Interval, Method
from bathtub.models.model import Model, total_hazard
from bathtub.numerics.arrays import Floats

__all__ = ["cost", "longest"]

_Policy: TypeAlias = Literal["free_replacement", "pro_rata", "minimal_repair"]
_LONGEST = 1e300


def cost(
    model: Model | Estimate,
    length: float,
    *,
    claim_cost: float = 1.0,
    policy: _Policy = "free_replacement",
    level: float | None = 0.95,
    method: Method | None = None,
    seed: int = 0,
) -> WarrantyCost:
    """The expected claims and cost per unit sold with a warranty of this `length`.

    Args:
        model: A model, or an `Estimate` such as a `Fit`. An estimate adds intervals, and allows for
            units dead on arrival.
        length: The length of the warranty.
        claim_cost: The full cost of one claim.
        policy: What a claim gets: "free_replacement" (a new unit, covered for the rest of the first
            warranty), "pro_rata" (a refund that shrinks with the warranty used) or
            "minimal_repair".
        level: The confidence level of the intervals, or None to skip them.
        method: How bounds are found, as in `Fit.interval`.
        seed: Seed of the random draws. The same seed gives the same result.

    Returns:
        The claims and their cost.

    Raises:
        DataError: An argument is not valid.
    """
    context, length = DecisionContext(model, level, method, seed), check_positive("length", length)
    terms = _terms(context, policy, claim_cost)

    def claims_and_cost(model: Model, dead: float) -> tuple[float, float]:
        spent = terms._replace(dead=dead).cost(model, length)
        if policy == "pro_rata":
            return dead + (1 - dead) * float(model.cdf(length)), spent
        return spent / terms.claim_cost, spent

    claims, spent = claims_and_cost(context.model, terms.dead)
    reason = (
        f"A {terms.name} warranty of {context.span(length)} brings {brief(claims)} claims per "
        f"unit sold, which cost {brief(spent)}."
    )
    if claims == math.inf:
        reason = f"No unit lasts {context.span(length)}, so the repairs would never end."
    if draws := context.draws:
        each = terms._replace(dead=context.dead_draws)
        costs = each.priced(expected.loads(draws, policy, length)[1][:, -1:])
        counts = (
            each.dead + (1 - each.dead) * draws.cdf(length)
            if policy == "pro_rata"
            else costs / terms.claim_cost
        )
        intervals = [
            context.percentiles(claims, counts[:, 0]),
            context.percentiles(spent, costs[:, 0]),
        ]
    else:
        intervals = context.intervals(claims_and_cost)
    return WarrantyCost(
        length=length,
        policy=policy,
        claims=claims,
        cost=spent,
        reason=reason,
        extrapolated=context.is_beyond_data(length),
        claims_interval=intervals[0],
        cost_interval=intervals[1],
        notes=context.notes(length),
        curve=terms.curve(context.model, length),
    )


def longest(
    model: Model | Estimate,
    budget: float,
    *,
    claim_cost: float = 1.0,
    policy: _Policy = "free_replacement",
    level: float | None = 0.95,
    method: Method | None = None,
    seed: int = 0,
) -> Timing:
    """The longest warranty whose expected cost per unit sold is within `budget`.

    There is no such time when every warranty is within the budget, or none is; `value` is then the
    most, or the least, that one can cost.

    Args:
        model: A model, or an `Estimate` such as a `Fit`. An estimate adds intervals, and allows for
            units dead on arrival.
        budget: The most that may be spent per unit sold.
        claim_cost: The full cost of one claim.
        policy: What a claim gets: "free_replacement" (a new unit, covered for the rest of the first
            warranty), "pro_rata" (a refund that shrinks with the warranty used) or
            "minimal_repair".
        level: The confidence level of the intervals, or None to skip them.
        method: How bounds are found, as in `Fit.interval`.
        seed: Seed of the random draws. The same seed gives the same result.

    Returns:
        The length, as `time`.

    Raises:
        DataError: An argument is not valid.
    """
    context, budget = DecisionContext(model, level, method, seed), check_positive("budget", budget)
    terms = _terms(context, policy, claim_cost)
    length = terms.longest(context.model, budget)
    time = length if 0 < length < math.inf else None
    within = f"within the budget of {brief(budget)} per unit sold"
    if time:
        value = budget
        reason = f"The longest {terms.name} warranty {within} is {context.span(time)}."
    elif length:
        value = min(terms.priced(terms.most(context.model)), budget)
        reason = f"Every {terms.name} warranty is {within}: none costs more than {brief(value)}."
    else:
        value = max(terms.priced(0.0), budget)
        cause = "dead on arrival" if terms.dead else "that fail at once"
        reason = f"No warranty is {within}: the units {cause} cost {brief(value)} alone."
    bounds: list[Interval | None] = [None, None]
    if draws := context.draws:
        each = terms._replace(dead=context.dead_draws)
        own = expected.longest(draws, policy, each.load_for(budget), time or context.oldest)
        bounds[0] = context.percentiles(length, own)
        if time:
            costs = each.priced(expected.loads(draws, policy, time)[1][:, -1:])
            bounds[1] = context.percentiles(budget, costs[:, 0])
    else:
        bounds[0] = context.interval(lambda m, dead: terms._replace(dead=dead).longest(m, budget))
        if time:
            bounds[1] = context.interval(lambda m, dead: terms._replace(dead=dead).cost(m, length))
    return Timing(
        time=time,
        value=value,
        reason=reason,
        extrapolated=context.is_beyond_data(length or None),
        time_interval=bounds[0],
        value_interval=bounds[1],
        notes=context.notes(length or None, whole_life=length == math.inf),
        curve=terms.curve(context.model, time),
    )


class _Terms(NamedTuple):
    """A policy and its prices. A load is the claims of units alive at the start, in full claims."""

    policy: _Policy
    claim_cost: float
    dead: float

    @property
    def name(self) -> str:
        return self.policy.replace("_", "-")

    @property
    def _per_load(self) -> float:
        """The cost of a unit of load. A replacement may itself be dead on arrival."""
        alive = 1 - self.dead
        weight = {"free_replacement": 1 / alive, "pro_rata": alive, "minimal_repair": 1.0}
        return self.claim_cost * weight[self.policy]

    def load_for(self, budget: float) -> Any:
        return (budget - self.priced(0.0)) / self._per_load

    def priced(self, load: Any) -> Any:
        at_once = self.dead / (1 - self.dead) if self.policy == "free_replacement" else self.dead
        return self.claim_cost * at_once + self._per_load * load

    def cost(self, model: Model, length: float) -> float:
        return float(self.costs(model, length)(np.array([length]))[0])

    def costs(self, model: Model, until: float) -> OfAge:
        load = self._load(model, until)
        return lambda lengths: self.priced(0.0) + self._per_load * load(lengths)

    def _load(self, model: Model, until: float) -> OfAge:
        if self.policy == "free_replacement":
            return renewal_function(model, until)
        if self.policy == "minimal_repair":
            return model.cumulative_hazard
        return lambda lengths: _mean_cdf(model, lengths)

    def most(self, model: Model) -> float:
        """The load of an endless warranty."""
        total = total_hazard(model)
        if self.policy == "free_replacement":
            return math.expm1(total)
        return total if self.policy == "minimal_repair" else -math.expm1(-total)

    def longest(self, model: Model, budget: float) -> float:
        """0 if no warranty is within the budget, and infinity if every one is."""
        load = self.load_for(budget)
        if not 0 < load < self.most(model):
            return math.inf if load > 0 else 0.0
        if self.policy == "minimal_repair":
            return float(model.inverse_cumulative_hazard(np.array(load)))
        # Neither load exceeds the odds of a first failure, so the answer is no less than this.
        short = float(model.inverse_cumulative_hazard(np.array(math.log1p(load))))
        if not 0 < short < _LONGEST:
            return short and math.inf
        long, growth = short, 1.1
        while True:
            short, long, growth = long, min(long * growth, _LONGEST), growth**2
            function = self._load(model, long)
            if function(np.array([long]))[0] > load:
                break
            if long == _LONGEST:
                return math.inf
        # The renewal function is coarse far below the end of its range, so close in on the answer.
        while True:
            length = crossing(lambda t, f=function: f(t) - load, short / 1.01, long)  # type: ignore[misc]
            if self.policy == "pro_rata" or length > long / 2:
                return length
            long = max(1.5 * length, long / 16)
            function = self._load(model, long)

    def curve(self, model: Model, length: float | None) -> Curve:
        last = 2 * length if length else age_by_which(model, 0.9)
        labels = "Warranty length", "Cost per unit sold"
        return curve_of(self.costs(model, last), 0.0, last, labels, length)


def checked_policy(name: str, policy: str) -> _Policy:
    check_choice(name, policy, get_args(_Policy))
    return cast("_Policy", policy)


def _terms(context: DecisionContext, policy: _Policy, claim_cost: float) -> _Terms:
    policy = checked_policy("policy", policy)
    return _Terms(policy, check_positive("claim_cost", claim_cost), context.dead_on_arrival)


def _mean_cdf(model: Model, lengths: Floats) -> Floats:
    """The mean refund, as a share of the price, for lengths in rising order."""
    some = lengths[lengths > 0]
    means = np.cumsum(areas_under_cdf(model, np.append(0.0, some))) / some
    return np.append(np.zeros(len(lengths) - len(some)), means)
