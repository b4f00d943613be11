"""How long to run new units before they ship.

Each function takes a model or a `Fit`. With a `Fit` the time and the value get intervals at
`level`, by `method` and `seed` as in `Fit.interval`, or none with `level=None`; and any burn-in
catches the units dead on arrival. `acceleration` is the age that a unit of time on test adds.
"""

import math

import numpy as np

from bathtub.decisions.basis import Basis, figure, not_negative, positive
from bathtub.decisions.burn_in_plan import Goal, Plan
from bathtub.decisions.hazard_path import HazardPath, Stretch
from bathtub.decisions.results import BurnIn
from bathtub.decisions.search import Least, hazard_over
from bathtub.families.model import Model
from bathtub.fitting.interval import Method
from bathtub.fitting.result import Fit
from bathtub.numerics.arrays import Floats
from bathtub.numerics.numbers import percent

__all__ = ["for_cost", "for_hazard", "for_mean_life", "for_mission"]


def for_hazard(
    model: Model | Fit,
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
    """
    plan, target = Plan(Basis(model, level, method, seed), acceleration), positive("target", target)
    basis, path = plan.basis, HazardPath(plan.basis.model)
    stretch = _first_safe_stretch(path, target)
    age = stretch.start if stretch else None
    baseline = path.first.hazard
    if age and baseline <= target:
        baseline = path.highest_between(0.0, age).hazard
    value = path.lowest.hazard if age is None else min(target, baseline)

    def time_of(model: Model, dead: float) -> float:
        stretch = _first_safe_stretch(HazardPath(model, path), target)
        return stretch.start / plan.acceleration if stretch else math.inf

    reach = path.lowest.age if age is None else age
    notes = basis.notes(reach) + plan.cautions(age)
    if stretch and stretch.end < basis.model._end:
        notes += (f"The hazard rises above the target again at {basis.age(stretch.end)}.",)
    return BurnIn(
        time=None if age is None else age / plan.acceleration,
        age=age,
        value=value,
        baseline=baseline,
        gain=None if age is None else baseline - value,
        scrapped=None if age is None else plan.scrapped(age) if age else 0.0,
        reason=_hazard_reason(plan, path, age, target),
        extrapolated=basis.is_beyond_data(reach),
        time_interval=basis.interval(time_of),
        value_interval=basis.interval(lambda model, _: model.hazard(age)) if age else None,
        notes=notes,
        curve=plan.curve(basis.model.hazard, "Hazard", reach),
    )


def _first_safe_stretch(path: HazardPath, target: float) -> Stretch | None:
    return next(iter(path.past_early_hump(path.stretches_below(target))), None)


def _hazard_reason(plan: Plan, path: HazardPath, age: float | None, target: float) -> str:
    goal = figure(target)
    if age:
        return f"{plan.words(age)} brings the hazard down to {goal}, {plan.waste(age)}."
    if age == 0:
        return f"The hazard starts at or below {goal}, so no burn-in is needed."
    return path.why_never_as_low(target, plan.basis)


def for_mean_life(
    model: Model | Fit,
    *,
    acceleration: float = 1.0,
    level: float | None = 0.95,
    method: Method | None = None,
    seed: int = 0,
) -> BurnIn:
    """The burn-in that leaves the survivors the longest mean residual life."""
    return _MeanLife(Plan(Basis(model, level, method, seed), acceleration)).result()


def for_mission(
    model: Model | Fit,
    mission: float,
    *,
    acceleration: float = 1.0,
    level: float | None = 0.95,
    method: Method | None = None,
    seed: int = 0,
) -> BurnIn:
    """The burn-in that gives the survivors the best chance of lasting a further `mission`."""
    plan = Plan(Basis(model, level, method, seed), acceleration)
    return _Mission(plan, positive("mission", mission)).result()


def for_cost(
    model: Model | Fit,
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

    Each unit on test costs `setup_cost` once, `running_cost` per unit of time, and `scrap_cost` if
    it fails. A shipped unit costs `field_cost` if it fails within `warranty`.
    """
    return _Cost(
        Plan(Basis(model, level, method, seed), acceleration),
        warranty=positive("warranty", warranty),
        running=not_negative("running_cost", running_cost),
        scrap=not_negative("scrap_cost", scrap_cost),
        field=positive("field_cost", field_cost),
        setup=not_negative("setup_cost", setup_cost),
    ).result()


class _MeanLife(Goal):
    name, label, whole_life = "the mean remaining life", "Mean residual life", True

    def loss(self, model: Model, ages: Floats) -> Floats:
        return -model.mean_residual_life(ages)

    def untested(self, model: Model) -> float:
        return -(1 - self.dead) * model.mean()

    def limit(self, model: Model) -> float:
        return -float(model.mean_residual_life(math.inf))

    def value(self, loss: Floats) -> Floats:
        return -loss

    def words(self, value: float) -> str:
        return self.plan.basis.span(value)

    def reason(self, best: Least | None, baseline: float, value: float) -> str:
        if baseline < math.inf:
            return super().reason(best, baseline, value)
        return (
            "The mean life is infinite with or without burn-in, so it cannot choose one. "
            "Use a mission or costs instead."
        )


class _Mission(Goal):
    label = "Mission reliability"

    def __init__(self, plan: Plan, mission: float) -> None:
        super().__init__(plan)
        self.ahead = mission
        self.name = f"the reliability over a mission of {plan.basis.span(mission)}"

    def loss(self, model: Model, ages: Floats) -> Floats:
        return hazard_over(model, ages, self.ahead)

    def untested(self, model: Model) -> float:
        return float(model.cumulative_hazard(self.ahead)) - math.log1p(-self.dead)

    def limit(self, model: Model) -> float:
        return self.ahead * float(model.hazard(math.inf))

    def value(self, loss: Floats) -> Floats:
        return np.exp(-loss)

    def words(self, value: float) -> str:
        return percent(value)


class _Cost(Goal):
    name, label, moves = "the cost per unit shipped", "Cost per unit shipped", "lowers"

    def __init__(
        self,
        plan: Plan,
        *,
        warranty: float,
        running: float,
        scrap: float,
        field: float,
        setup: float,
    ) -> None:
        super().__init__(plan)
        self.ahead = warranty
        self._running, self._scrap, self._field = running / plan.acceleration, scrap, field
        self._setup = setup

    def loss(self, model: Model, ages: Floats) -> Floats:
        spent = model.cumulative_hazard(ages)
        # For each unit that starts, this is spent on it and on those dead on arrival.
        at_start = (self._setup + self._scrap * self.dead) / (1 - self.dead)
        on_test = at_start + self._running * model.restricted_mean(ages)
        in_field = -np.expm1(-hazard_over(model, ages, self.ahead))
        per_start = on_test - self._scrap * np.expm1(-spent)
        return np.add(per_start * np.exp(spent), self._field * in_field)

    def untested(self, model: Model) -> float:
        return self._field * (self.dead + (1 - self.dead) * float(model.cdf(self.ahead)))
