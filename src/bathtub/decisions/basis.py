"""What a decision rests on: a model, and with a `Fit` the data behind it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Real

import numpy as np

from bathtub.data import LifeData
from bathtub.errors import DataError
from bathtub.families.model import Model
from bathtub.fitting.interval import Interval
from bathtub.fitting.result import Fit

# With this share still running at the oldest age, a mean life is in good part a guess.
_UNSEEN_TAIL = 0.1


class Basis:
    """A model or a `Fit`, with how to put intervals on what follows from it."""

    def __init__(self, subject: Model | Fit, level: float | None = None, seed: int = 0) -> None:
        self.model = model_of(subject)
        self.fit = subject if isinstance(subject, Fit) else None
        self.dead_on_arrival = self.fit.dead_on_arrival if self.fit else 0.0
        self._level = None if level is None else chance("level", level)
        self._seed = whole("seed", seed)

    def intervals(self, answer: Callable[[Model], Sequence[float]]) -> list[Interval | None]:
        """An interval for each of the two figures of an answer, where the data give any."""
        if self.fit is None or self._level is None:
            return [None, None]
        both = self.fit.interval(
            lambda model: np.array(answer(model)), level=self._level, seed=self._seed
        )
        columns = zip(both.estimate, both.lower, both.upper, strict=True)
        return [
            replace(both, estimate=float(estimate), lower=float(lower), upper=float(upper))
            for estimate, lower, upper in columns
        ]

    def is_beyond_data(self, age: float | None) -> bool:
        return self.fit is not None and age is not None and bool(age > self.fit.data.oldest_age)

    def notes(self, reach: float | None, *, whole_life: bool = False) -> tuple[str, ...]:
        """Cautions on an answer that uses ages up to `reach`, or the whole of life."""
        if self.fit is None:
            return ()
        data, notes = self.fit.data, []
        oldest = self.span(data.oldest_age)
        if self.is_beyond_data(reach):
            notes.append(
                f"This is extrapolation: it rests on ages beyond the oldest in the data, {oldest}."
            )
        if whole_life and (unseen := float(self.model.sf(data.oldest_age))) > _UNSEEN_TAIL:
            notes.append(
                f"By this model {share(unseen)} of units outlive the oldest age in the data, "
                f"{oldest}. Wear-out that the data have not yet shown would change the answer."
            )
        if self.fit.status == "boundary":
            notes.append(
                f"The fit lies on a boundary of the {self.fit.model.title}, so its interval is "
                "approximate. Check the answer against another family."
            )
        return tuple(notes)

    def span(self, time: float) -> str:
        return span(time, self.fit.data.unit if self.fit else None)


def model_of(subject: object) -> Model:
    if isinstance(subject, Fit):
        return subject.model
    if isinstance(subject, Model):
        return subject
    remedy = "Give a model such as bathtub.Weibull(scale=100, shape=2), or a Fit."
    if isinstance(subject, LifeData):
        remedy = "Fit one first, as in bathtub.compare(data).recommended."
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
    """Four digits, for a sentence."""
    if math.isinf(value):
        return "infinity"
    if 1000 <= abs(value) < 1e9:
        return f"{float(f'{value:.4g}'):,.0f}"
    return f"{value:.4g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def span(time: float, unit: str | None) -> str:
    return f"{figure(time)} {unit}" if unit and time < math.inf else figure(time)


def share(part: float) -> str:
    """A percentage that is never rounded to 0% or 100%."""
    if 0.9999 < part < 1:
        return "over 99.99%"
    if 0 < part < 1e-4:
        return "under 0.01%"
    return f"{100 * part:.{4 if part > 0.99 else 3}g}%"
