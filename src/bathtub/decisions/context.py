"""What a decision rests on: a model, and with an `Estimate` the data behind it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from bathtub.data.arguments import check_choice, check_integer, check_probability
from bathtub.data.observed_ages import is_extrapolated, observed_from, unobserved_before
from bathtub.families.simple import Exponential
from bathtub.inference.flexible.estimate import FlexibleEstimate, percentile_interval
from bathtub.messages import numbers
from bathtub.messages.numbers import brief
from bathtub.models.estimate import Estimate, model_of
from bathtub.models.interval import Interval, Method
from bathtub.models.model import Model
from bathtub.numerics.arrays import Floats

# With this share of life unobserved, an answer that rests on it is in good part a guess.
_UNSEEN = 0.1
MORE_FAILURES = "In the long run this gives more failures than running to failure does."


class DecisionContext:
    """A model or an `Estimate`, with how to put intervals on what follows from it."""

    def __init__(
        self,
        subject: Model | Estimate,
        level: float | None = None,
        method: Method | None = None,
        seed: int = 0,
    ) -> None:
        self.model = model_of(subject)
        self.estimate = subject if isinstance(subject, Estimate) else None
        self.dead_on_arrival = self.estimate.dead_on_arrival if self.estimate else 0.0
        self._level = None if level is None else check_probability("level", level)
        self._method, self._seed = method, check_integer("seed", seed)
        self.draws = subject.draws if isinstance(subject, FlexibleEstimate) else None
        if self.draws:
            check_choice("method", method, (None, "posterior"))

    def percentiles(self, estimate: float, values: Floats) -> Interval | None:
        """From a value for each of `draws`."""
        return None if self._level is None else percentile_interval(estimate, values, self._level)

    @cached_property
    def dead_draws(self) -> Any:
        """A column with a share dead on arrival for each of `draws`, or 0."""
        if not (self.dead_on_arrival and self.draws):
            return 0.0
        return np.random.default_rng([self._seed, 1]).beta(*self.arrivals, (len(self.draws), 1))

    @property
    def oldest(self) -> float:
        return self.estimate.data.oldest_age if self.estimate else math.inf

    def interval(self, answer: Callable[[Model, float], object]) -> Interval | None:
        """Of figures that are never negative, from a model and the share dead on arrival."""
        if self.estimate is None or self._level is None:
            return None
        found = self.estimate.interval(
            lambda model: answer(model, self.dead_on_arrival),
            self._level,
            method=self._method,
            seed=self._seed,
        )
        if not self.dead_on_arrival:
            return found
        from scipy.special import betaincinv

        # The share is estimated independently, so its margins and the model's add in squares.
        tails = np.array([1 - self._level, 1 + self._level]) / 2
        shares = betaincinv(*np.add(self.arrivals, 0.5), tails)
        moved = np.array([found.estimate, *(answer(self.model, dead) for dead in shares.tolist())])
        return replace(
            found,
            lower=_combined(found.estimate, found.lower, moved.min(axis=0), -1),
            upper=_combined(found.estimate, found.upper, moved.max(axis=0), +1),
        )

    @property
    def arrivals(self) -> tuple[float, float]:
        """How many of the data's units were dead on arrival, and how many were not."""
        units = self.estimate.data.n_units if self.estimate else 0
        return units * self.dead_on_arrival, units * (1 - self.dead_on_arrival)

    def intervals(self, answer: Callable[[Model, float], Sequence[float]]) -> list[Interval | None]:
        """One for each of an answer's two figures, which share the work of finding them."""
        both = self.interval(answer)
        if both is None:
            return [None, None]
        columns = zip(both.estimate, both.lower, both.upper, strict=True)
        return [
            replace(both, estimate=float(estimate), lower=float(lower), upper=float(upper))
            for estimate, lower, upper in columns
        ]

    def is_beyond_data(self, age: float | None) -> bool:
        return (
            self.estimate is not None
            and age is not None
            and is_extrapolated(age, self.estimate.data)
        )

    @cached_property
    def is_cut_short(self) -> bool:
        """Whether a good part of life lies beyond the data, so that "never" is a guess."""
        return self.estimate is not None and bool(
            self.model.sf(self.estimate.data.oldest_age) > _UNSEEN
        )

    def notes(
        self, reach: float | None, *, whole_life: bool = False, new_units: bool = True
    ) -> tuple[str, ...]:
        """Cautions on an answer that uses ages up to `reach`, or the whole of life."""
        if self.estimate is None:
            return ()
        data, first, notes = self.estimate.data, observed_from(self.estimate.data), []
        oldest = self.span(data.oldest_age)
        if reach is not None and reach > data.oldest_age:
            notes.append(
                f"This is extrapolation: it rests on ages beyond the oldest in the data, {oldest}."
            )
        if new_units and first > _UNSEEN * min(reach or math.inf, data.oldest_age):
            notes.append(f"{unobserved_before(data)}, so what happens until then is extrapolation.")
        if whole_life and self.is_cut_short:
            unseen = float(self.model.sf(data.oldest_age))
            notes.append(
                f"An estimated {numbers.percent(unseen)} of units outlive the oldest age in the "
                f"data, {oldest}. Wear-out that the data do not yet show would change the answer."
            )
        if isinstance(self.model, Exponential):
            notes.append(
                "The model takes the failure rate as constant, and so do its intervals. A trend "
                "too weak for the data to show would change the answer."
            )
        return tuple(notes)

    def span(self, time: float) -> str:
        return brief(time, self._unit)

    def age(self, age: float) -> str:
        return self.span(age) if self._unit else f"age {brief(age)}"

    @property
    def per(self) -> str:
        return numbers.per(self._unit)

    @property
    def _unit(self) -> str | None:
        return self.estimate.data.unit if self.estimate else None


def _combined(estimate: Any, first: Any, second: Any, direction: int) -> Any:
    """The bound that two independent causes of doubt give together."""
    with np.errstate(invalid="ignore"):
        both = estimate + direction * np.hypot(first - estimate, second - estimate)
    wider = (np.maximum if direction > 0 else np.minimum)(first, second)
    # A bound of 0 stands for "do nothing", so adding margins must not be what reaches it.
    bound = np.where(np.isfinite(both) & (both > 0) & (second != estimate), both, wider)
    return bound if bound.ndim else float(bound)


def dead_per_live(dead: Any) -> Any:
    """How many units are dead on arrival for each one that goes into service."""
    return dead / (1 - dead)
