"""How long to run new units before they ship."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from bathtub.data.arguments import check_not_negative, check_positive
from bathtub.decisions.burn_in_criterion import BurnInTest, Criterion
from bathtub.decisions.context import DecisionContext
from bathtub.decisions.expected import burn_in as expected
from bathtub.decisions.hazard_profile import HazardProfile, Stretch
from bathtub.decisions.results import HAZARD, MEAN_LIFE, RELIABILITY, BurnIn
from bathtub.decisions.search import Minimum, hazard_over
from bathtub.decisions.stress_burn_in import under_stress
from bathtub.messages.numbers import brief, percent
from bathtub.models.estimate import Estimate
from bathtub.models.interval import Method
from bathtub.models.model import Model, max_life
from bathtub.models.piecewise import HazardDraws
from bathtub.numerics.arrays import Floats

__all__ = ["for_cost", "for_hazard", "for_mean_life", "for_mission", "under_stress"]


def for_hazard(
    model: Model | Estimate,
    target: float,
    *,
    acceleration: float = 1.0,
    level: float | None = 0.95,
    method: Method | None = None,
    seed: int = 0,
) -> BurnIn:
    """The shortest burn-in that brings the hazard down to `target`; 0 if it starts there.

    A hazard that starts low and then has an early hump is burnt in until the hump has passed, and
    the baseline is then the hump's top.

    Args:
        model: A model, or an `Estimate` such as a `Fit`. An estimate adds intervals, and allows for
            units dead on arrival.
        target: The failure rate to reach.
        acceleration: The age that one unit of time on test adds.
        level: The confidence level of the intervals, or None to skip them.
        method: How bounds are found, as in `Fit.interval`.
        seed: Seed of the random draws. The same seed gives the same result.

    Returns:
        The time on test, and what it gains and scraps.

    Raises:
        DataError: An argument is not valid.
    """
    test, target = (
        BurnInTest(DecisionContext(model, level, method, seed), acceleration),
        check_positive("target", target),
    )
    if test.context.draws:
        return expected.for_hazard(test, test.context.draws, target)
    context, profile = test.context, HazardProfile(test.context.model)
    stretch = _first_safe_stretch(profile, target)
    age = stretch.start if stretch else None
    baseline = profile.first.hazard
    if age and baseline <= target:
        baseline = profile.highest_between(0.0, age).hazard
    value = profile.lowest.hazard if age is None else min(target, baseline)

    def time_of(model: Model, dead: float) -> float:
        stretch = _first_safe_stretch(HazardProfile(model, profile), target)
        return stretch.start / test.acceleration if stretch else math.inf

    reach = profile.lowest.age if age is None else age
    notes = context.notes(reach) + test.cautions(age)
    if stretch and stretch.end < max_life(context.model):
        notes += (f"The hazard rises above the target again at {context.age(stretch.end)}.",)
    return BurnIn(
        time=None if age is None else age / test.acceleration,
        age=age,
        value=value,
        baseline=baseline,
        gain=None if age is None else baseline - value,
        scrapped=None if age is None else test.scrapped(age) if age else 0.0,
        reason=_hazard_reason(test, profile, age, target),
        extrapolated=context.is_beyond_data(reach),
        time_interval=context.interval(time_of),
        value_interval=context.interval(lambda model, _: model.hazard(age)) if age else None,
        notes=notes,
        curve=test.curve(context.model.hazard, HAZARD, reach),
    )


def _first_safe_stretch(profile: HazardProfile, target: float) -> Stretch | None:
    return next(iter(profile.past_early_hump(profile.stretches_below(target))), None)


def _hazard_reason(
    test: BurnInTest, profile: HazardProfile, age: float | None, target: float
) -> str:
    goal = brief(target)
    if age:
        return f"{test.words(age)} brings the hazard down to {goal}, {test.waste(age)}."
    if age == 0:
        return f"The hazard starts at or below {goal}, so no burn-in is needed."
    return profile.why_never_as_low(target, test.context)


def for_mean_life(
    model: Model | Estimate,
    *,
    acceleration: float = 1.0,
    level: float | None = 0.95,
    method: Method | None = None,
    seed: int = 0,
) -> BurnIn:
    """The burn-in that leaves the survivors the longest mean residual life.

    Args:
        model: A model, or an `Estimate` such as a `Fit`. An estimate adds intervals, and allows for
            units dead on arrival.
        acceleration: The age that one unit of time on test adds.
        level: The confidence level of the intervals, or None to skip them.
        method: How bounds are found, as in `Fit.interval`.
        seed: Seed of the random draws. The same seed gives the same result.

    Returns:
        The time on test, and what it gains and scraps.

    Raises:
        DataError: An argument is not valid.
    """
    return _decided(
        _MeanLife(BurnInTest(DecisionContext(model, level, method, seed), acceleration))
    )


def for_mission(
    model: Model | Estimate,
    mission: float,
    *,
    acceleration: float = 1.0,
    level: float | None = 0.95,
    method: Method | None = None,
    seed: int = 0,
) -> BurnIn:
    """The burn-in that gives the survivors the best probability of lasting a further `mission`.

    Args:
        model: A model, or an `Estimate` such as a `Fit`. An estimate adds intervals, and allows for
            units dead on arrival.
        mission: The length of the mission.
        acceleration: The age that one unit of time on test adds.
        level: The confidence level of the intervals, or None to skip them.
        method: How bounds are found, as in `Fit.interval`.
        seed: Seed of the random draws. The same seed gives the same result.

    Returns:
        The time on test, and what it gains and scraps.

    Raises:
        DataError: An argument is not valid.
    """
    test = BurnInTest(DecisionContext(model, level, method, seed), acceleration)
    return _decided(_Mission(test, check_positive("mission", mission)))


def for_cost(
    model: Model | Estimate,
    *,
    warranty: float,
    running_cost: float,
    scrap_cost: float,
    field_cost: float,
    setup_cost: float = 0.0,
    acceleration: float = 1.0,
    level: float | None = 0.95,
    method: Method | None = None,
    seed: int = 0,
) -> BurnIn:
    """The burn-in with the least cost per unit shipped.

    Args:
        model: A model, or an `Estimate` such as a `Fit`. An estimate adds intervals, and allows for
            units dead on arrival.
        warranty: The length of the warranty.
        running_cost: The cost of burn-in, per unit and unit of time.
        scrap_cost: The cost of a unit that fails on test.
        field_cost: The cost of a failure under warranty.
        setup_cost: The cost per unit of any burn-in at all.
        acceleration: The age that one unit of time on test adds.
        level: The confidence level of the intervals, or None to skip them.
        method: How bounds are found, as in `Fit.interval`.
        seed: Seed of the random draws. The same seed gives the same result.

    Returns:
        The time on test, and what it gains and scraps.

    Raises:
        DataError: An argument is not valid.

    Examples:
        >>> model = bt.AdditiveWeibull(
        ...     early_scale=5e4, early_shape=0.5, wear_scale=8e3, wear_shape=4
        ... )
        >>> costs = {"running_cost": 0.02, "scrap_cost": 20, "field_cost": 500}
        >>> round(bt.burn_in.for_cost(model, warranty=2000, **costs).time)
        394
    """
    return _decided(
        _Cost(
            BurnInTest(DecisionContext(model, level, method, seed), acceleration),
            warranty=check_positive("warranty", warranty),
            running=check_not_negative("running_cost", running_cost),
            scrap=check_not_negative("scrap_cost", scrap_cost),
            field=check_positive("field_cost", field_cost),
            setup=check_not_negative("setup_cost", setup_cost),
        )
    )


def _decided(criterion: Criterion) -> BurnIn:
    draws = criterion.test.context.draws
    return expected.for_criterion(criterion, draws) if draws else criterion.result()


class _MeanLife(Criterion):
    name, label, whole_life = "the mean remaining life", MEAN_LIFE, True

    def loss(self, model: Model | HazardDraws, ages: Floats) -> Floats:
        return -model.mean_residual_life(ages)

    def untested(self, model: Model | HazardDraws) -> Any:
        return -(1 - self.dead) * model.mean()

    def limit(self, model: Model) -> float:
        return -float(model.mean_residual_life(math.inf))

    def value(self, loss: Floats) -> Floats:
        return -loss

    def cost(self, loss: Floats) -> Floats:
        # In logs, or the few curves with a very long tail would decide alone.
        return -1 - np.log(-loss / self._usual)

    def of_cost(self, cost: Floats) -> Floats:
        return np.exp(-1 - cost) * self._usual

    @cached_property
    def _usual(self) -> float:
        return self.test.context.model.mean()

    def words(self, value: float) -> str:
        return self.test.context.span(value)

    def reason(self, best: Minimum | None, baseline: float, value: float) -> str:
        if baseline < math.inf:
            return super().reason(best, baseline, value)
        return (
            "The mean life is infinite with or without burn-in, so it cannot choose one. "
            "Use a mission or costs instead."
        )


class _Mission(Criterion):
    label = RELIABILITY

    def __init__(self, test: BurnInTest, mission: float) -> None:
        super().__init__(test)
        self.ahead = mission
        self.name = f"the reliability over a mission of {test.context.span(mission)}"

    def loss(self, model: Model | HazardDraws, ages: Floats) -> Floats:
        return hazard_over(model, ages, self.ahead)

    def untested(self, model: Model | HazardDraws) -> Any:
        return model.cumulative_hazard(self.ahead) - np.log1p(-self.dead)

    def limit(self, model: Model) -> float:
        return self.ahead * float(model.hazard(math.inf))

    def value(self, loss: Floats) -> Floats:
        return np.exp(-loss)

    def cost(self, loss: Floats) -> Floats:
        return -np.expm1(-loss)

    def of_cost(self, cost: Floats) -> Floats:
        return 1 - cost

    def words(self, value: float) -> str:
        return percent(value)


class _Cost(Criterion):
    name, label, moves = "the cost per unit shipped", "Cost per unit shipped", "lowers"

    def __init__(self, test: BurnInTest, warranty: float, **costs: float) -> None:
        super().__init__(test)
        self.ahead, self._running = warranty, costs["running"] / test.acceleration
        self._scrap, self._field, self._setup = costs["scrap"], costs["field"], costs["setup"]

    def loss(self, model: Model | HazardDraws, ages: Floats) -> Floats:
        spent = model.cumulative_hazard(ages)
        # For each unit that starts, this is spent on it and on those dead on arrival.
        at_start = (self._setup + self._scrap * self.dead) / (1 - self.dead)
        on_test = at_start + self._running * model.restricted_mean(ages)
        in_field = -np.expm1(-hazard_over(model, ages, self.ahead))
        per_start = on_test - self._scrap * np.expm1(-spent)
        return np.add(per_start * np.exp(spent), self._field * in_field)

    def untested(self, model: Model | HazardDraws) -> Any:
        return self._field * (self.dead + (1 - self.dead) * model.cdf(self.ahead))
