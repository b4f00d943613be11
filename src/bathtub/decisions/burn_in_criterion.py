"""What the burn-in criteria share: the search, the comparison with no burn-in, and the words."""

import copy
import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from bathtub.data.arguments import check_positive
from bathtub.decisions.context import DecisionContext
from bathtub.decisions.results import BurnIn, Curve
from bathtub.decisions.search import (
    HARDLY_ANY,
    Minimum,
    OfAge,
    age_by_which,
    beats,
    curve_of,
    global_minimum,
)
from bathtub.messages.numbers import brief, percent
from bathtub.models.model import Model, age_grid, max_life
from bathtub.models.piecewise import HazardDraws
from bathtub.numerics.arrays import Floats

_COSTLY_SCRAP = 0.25


class BurnInTest:
    """A test that adds `acceleration` to a unit's age in each unit of time."""

    def __init__(self, context: DecisionContext, acceleration: float) -> None:
        self.context = context
        self.acceleration = check_positive("acceleration", acceleration)

    def scrapped(self, age: float) -> float:
        dead = self.context.dead_on_arrival
        return dead + (1 - dead) * float(self.context.model.cdf(age))

    def words(self, age: float) -> str:
        """The subject of a sentence about a burn-in to this age."""
        if not age:
            return "A switch-on test, to catch the units dead on arrival,"
        words = f"A burn-in of {self.context.span(age / self.acceleration)}"
        return words if self.acceleration == 1 else f"{words} (age {self.context.span(age)})"

    def waste(self, age: float) -> str:
        return f"and scraps {percent(self.scrapped(age))} of units"

    def cautions(self, age: float | None) -> tuple[str, ...]:
        if age is None or (share := self.scrapped(age)) <= _COSTLY_SCRAP:
            return ()
        many = "Most" if share > 0.5 else "Many"
        return (f"{many} units would fail on this test. A burn-in for cost weighs that loss.",)

    def curve(self, function: OfAge, label: str, *ages: float | None) -> Curve:
        """Over time on test, far enough to take in these ages."""
        model = self.context.model
        marks = [age for age in ages if age and age < math.inf]
        last = min(3 * max(marks), max_life(model)) if marks else age_by_which(model, 0.5)
        return curve_of(
            lambda time: function(time * self.acceleration),
            0.0,
            last / self.acceleration,
            ("Burn-in time", label),
            *(age / self.acceleration for age in marks),
        )


class Criterion(ABC):
    """Something to make best by burn-in, put as a loss to be made least."""

    name: str
    label: str
    moves = "raises"
    ahead = 0.0  # how far beyond the burn-in the loss looks
    whole_life = False

    def __init__(self, test: BurnInTest) -> None:
        self.test = test
        self.dead = test.context.dead_on_arrival

    @abstractmethod
    def loss(self, model: Model | HazardDraws, ages: Floats) -> Floats:
        """After a burn-in to each age. Even one to age 0 catches the units dead on arrival."""

    @abstractmethod
    def untested(self, model: Model | HazardDraws) -> Any:
        """The loss with no burn-in."""

    def limit(self, model: Model) -> float:
        """The loss after an endless burn-in, where it is known."""
        return math.inf

    def value(self, loss: Floats) -> Floats:
        return loss

    def cost(self, loss: Floats) -> Floats:
        """The loss on the scale on which it is averaged over plausible models."""
        return loss

    def of_cost(self, cost: Floats) -> Floats:
        """The value that has this cost."""
        return cost

    def words(self, value: float) -> str:
        return brief(value)

    def best(self, model: Model) -> Minimum | None:
        """None where no burn-in pays."""
        untested = float(self.untested(model))
        if untested == -math.inf:
            return None
        ages = age_grid(model)
        if self.ahead:
            # The loss also turns where the end of the mission meets a turn of the hazard.
            ages = np.union1d(ages, ages[ages > self.ahead] - self.ahead)
        with np.errstate(all="ignore"):
            at_zero = float(self.loss(model, np.zeros(1))[0])
            best = global_minimum(lambda t: self.loss(model, t), ages, at_zero, self.limit(model))
            if best.age == math.inf:
                # A gain that comes only once hardly any unit is left is no reason to go on.
                ages = ages[model.sf(ages) > HARDLY_ANY]
                sooner = global_minimum(lambda t: self.loss(model, t), ages, at_zero)
                best = sooner if sooner.age < math.inf else best
        return best if beats(best.value, untested) else None

    def result(self) -> BurnIn:
        test, context, model = self.test, self.test.context, self.test.context.model
        best = self.best(model)
        baseline = self._value(self.untested(model))
        value = baseline if best is None else self._value(best.value)
        age = best.age if best and best.age < math.inf else None
        reach = (best.age if best else 0.0) + self.ahead
        gain, scrapped = (0.0, 0.0) if best is None else (None, None)
        if age is not None:
            gain, scrapped = abs(value - baseline), test.scrapped(age)
        value_interval = None
        if reach < math.inf:
            value_interval = context.interval(
                lambda m, dead: self.with_dead(dead)._value_after(m, age)
            )
        return BurnIn(
            time=None if age is None else age / test.acceleration,
            age=age,
            value=value,
            baseline=baseline,
            gain=gain,
            scrapped=scrapped,
            reason=self.reason(best, baseline, value),
            extrapolated=context.is_beyond_data(reach) or context.is_beyond_data(age),
            time_interval=context.interval(lambda m, dead: self.with_dead(dead)._best_time(m)),
            value_interval=value_interval,
            notes=context.notes(reach, whole_life=self.whole_life) + test.cautions(age),
            curve=test.curve(
                lambda t: self.value(self.loss(model, t)), self.label, age, best and best.dip
            ),
        )

    def _value(self, loss: float) -> float:
        return float(self.value(np.array(loss)))

    def with_dead(self, dead: Any) -> "Criterion":
        goal = copy.copy(self)
        goal.dead = dead
        return goal

    def _best_time(self, model: Model) -> float:
        best = self.best(model)
        return 0.0 if best is None else best.age / self.test.acceleration

    def _value_after(self, model: Model, age: float | None) -> float:
        if age is None:
            return self._value(self.untested(model))
        with np.errstate(all="ignore"):
            return self._value(float(self.loss(model, np.array([age]))[0]))

    def reason(self, best: Minimum | None, baseline: float, value: float) -> str:
        before, after = self.words(baseline), self.words(value)
        if best is None:
            return f"Burn-in does not pay: {self.name} is best without it, at {before}."
        if best.age < math.inf:
            change = f"from {before} to {after}" if before != after else f"barely, from {before}"
            words, waste = self.test.words(best.age), self.test.waste(best.age)
            return f"{words} {self.moves} {self.name} {change}, {waste}."
        reason = (
            f"There is no best burn-in: a longer one always {self.moves} {self.name} in the end, "
            f"from {before} towards {after}."
        )
        if best.dip:
            reason += f" {self.test.words(best.dip)} is better than any near it."
        return reason
