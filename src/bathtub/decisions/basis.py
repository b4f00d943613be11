"""What a decision rests on: a model, and with a `Fit` the data behind it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from bathtub.data import LifeData
from bathtub.errors import DataError
from bathtub.families.model import Model
from bathtub.fitting.interval import Interval, Method
from bathtub.fitting.result import Fit
from bathtub.numerics import numbers

# With this share of life unobserved, an answer that rests on it is in good part a guess.
_UNSEEN = 0.1


class Basis:
    """A model or a `Fit`, with how to put intervals on what follows from it."""

    def __init__(
        self,
        subject: Model | Fit,
        level: float | None = None,
        method: Method | None = None,
        seed: int = 0,
    ) -> None:
        self.model = model_of(subject)
        self.fit = subject if isinstance(subject, Fit) else None
        self.dead_on_arrival = self.fit.dead_on_arrival if self.fit else 0.0
        self._level = None if level is None else chance("level", level)
        self._method, self._seed = method, whole("seed", seed)

    def interval(self, answer: Callable[[Model, float], object]) -> Interval | None:
        """Of figures that are never negative, from a model and the share dead on arrival."""
        if self.fit is None or self._level is None:
            return None
        found = self.fit.interval(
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
        units = self.fit.data.n_units if self.fit else 0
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
        """Whether an age is above the oldest on record, or below that at which watching began."""
        if self.fit is None or age is None:
            return False
        return bool(age > self.fit.data.oldest_age or age < self._first_watched)

    @cached_property
    def is_cut_short(self) -> bool:
        """Whether a good part of life lies beyond the data, so that "never" is a guess."""
        return self.fit is not None and bool(self.model.sf(self.fit.data.oldest_age) > _UNSEEN)

    @cached_property
    def _first_watched(self) -> float:
        return float(self.fit.data.entry.min()) if self.fit else 0.0

    def notes(
        self, reach: float | None, *, whole_life: bool = False, new_units: bool = True
    ) -> tuple[str, ...]:
        """Cautions on an answer that uses ages up to `reach`, or the whole of life."""
        if self.fit is None:
            return ()
        data, first, notes = self.fit.data, self._first_watched, []
        oldest = self.span(data.oldest_age)
        if reach is not None and reach > data.oldest_age:
            notes.append(
                f"This is extrapolation: it rests on ages beyond the oldest in the data, {oldest}."
            )
        if new_units and first > _UNSEEN * min(reach or math.inf, data.oldest_age):
            notes.append(
                f"No unit was watched before {self.age(first)}, so what happens until then "
                "is extrapolation."
            )
        if whole_life and self.is_cut_short:
            unseen = float(self.model.sf(data.oldest_age))
            notes.append(
                f"By this model {numbers.percent(unseen)} of units outlive the oldest age in the "
                f"data, {oldest}. Wear-out that the data do not yet show would change the answer."
            )
        if self.fit.family == "exponential":
            notes.append(
                "The model takes the failure rate as constant, and so do its intervals. A trend "
                "too weak for the data to show would change the answer."
            )
        return tuple(notes)

    def span(self, time: float) -> str:
        """`45.7 hours`, or `45.7` with no unit."""
        return span(time, self._unit)

    def age(self, age: float) -> str:
        """`45.7 hours`, or `age 45.7` with no unit."""
        return self.span(age) if self._unit else f"age {figure(age)}"

    @property
    def per(self) -> str:
        return numbers.per(self._unit)

    @property
    def _unit(self) -> str | None:
        return self.fit.data.unit if self.fit else None


def _combined(estimate: Any, first: Any, second: Any, direction: int) -> Any:
    """The bound that two independent causes of doubt give together."""
    with np.errstate(invalid="ignore"):
        both = estimate + direction * np.hypot(first - estimate, second - estimate)
    wider = (np.maximum if direction > 0 else np.minimum)(first, second)
    # A bound of 0 stands for "do nothing", so adding margins must not be what reaches it.
    bound = np.where(np.isfinite(both) & (both > 0) & (second != estimate), both, wider)
    return bound if bound.ndim else float(bound)


def model_of(subject: object) -> Model:
    if isinstance(subject, Fit):
        return subject.model
    if isinstance(subject, Model):
        return subject
    remedy = "Give a model such as bathtub.Weibull(scale=100, shape=2), or a Fit."
    if isinstance(subject, LifeData):
        remedy = "Fit one first, as in bathtub.compare(data).recommended."
    elif hasattr(subject, "recommended"):
        remedy = "Give its .recommended."
    elif hasattr(subject, "model"):
        remedy = "Give its .model."
    kind = f"the class {subject.__name__}" if isinstance(subject, type) else type(subject).__name__
    raise DataError(f"Expected a model or a Fit, not {kind}. {remedy}")


def _checked(name: str, value: object, fits: Callable[[float], bool], wanted: str) -> float:
    if getattr(value, "shape", None) == ():
        value = value.item()  # type: ignore[attr-defined]
    if isinstance(value, Real) and not isinstance(value, bool) and fits(float(value)):
        return float(value)
    raise DataError(f"{name} is {value!r}. Give {wanted}.")


def positive(name: str, value: object) -> float:
    return _checked(name, value, lambda x: 0 < x < math.inf, "a finite number above 0")


def not_negative(name: str, value: object) -> float:
    return _checked(name, value, lambda x: 0 <= x < math.inf, "a finite number, 0 or more")


def chance(name: str, value: object) -> float:
    return _checked(name, value, lambda x: 0 < x < 1, "a number between 0 and 1, such as 0.95")


def whole(name: str, value: object, least: int = 0) -> int:
    wanted = f"a whole number, {least} or more"
    _checked(name, value, lambda x: x >= least and x.is_integer(), wanted)
    return int(value)  # type: ignore[call-overload,no-any-return]


def figure(value: float) -> str:
    """At most four digits, for a sentence."""
    return "infinity" if value == math.inf else numbers.given(float(f"{value:.4g}"))


def span(time: float, unit: str | None) -> str:
    return f"{figure(time)} {unit}" if unit and time < math.inf else figure(time)
