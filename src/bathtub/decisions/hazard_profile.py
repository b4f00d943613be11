"""The course of a hazard over the whole of life: its dips, and where it crosses a level."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bathtub.decisions.context import DecisionContext
from bathtub.decisions.search import DEEPEST, age_by_which, all_ages, crossing, sparse_ages
from bathtub.messages.numbers import brief
from bathtub.models.model import Model, closed_forms, max_life
from bathtub.numerics.arrays import Floats
from bathtub.numerics.roots import refine_minimum

_ROUNDING = 1e-9
# The hazard's turns matter no further than the age at which survival underflows.
_LAST_TURN = 745.0
# Between these cumulative hazards, a borrowed grid may take no longer steps in their logarithm.
_CHECKED, _LONGEST_STEP = (1e-7, 30.0), 0.7


class Point(NamedTuple):
    age: float
    hazard: float


class Stretch(NamedTuple):
    """Ages between which the hazard is at or below a level; `end` may be infinite."""

    start: float
    end: float


class HazardProfile:
    """The hazard at ages between which it only rises or only falls.

    The path of a similar model, `near`, may spare the work of choosing those ages.
    """

    _ages: Floats

    def __init__(self, model: Model, near: "HazardProfile | None" = None) -> None:
        self.model = model
        known = _known_dips(model)
        self._has_one_turn_at_most = known is not None
        ages: Floats | None
        if known is not None:
            ages = sparse_ages(model, known)
        elif near is None or (ages := _borrowed(near._ages, model)) is None:
            ages = all_ages(model)
        logs = model.log_hazard(ages)
        self._ages, self._logs = ages[~np.isnan(logs)], logs[~np.isnan(logs)]
        with np.errstate(all="ignore"):
            dips, peaks = self._turns() if known is None else (known, [])
        self.dips = [Point(age, float(model.hazard(age))) for age in dips]
        if known is None:
            turns = np.array(dips + peaks)
            self._ages, once = np.unique(np.append(self._ages, turns), return_index=True)
            self._logs = np.append(self._logs, model.log_hazard(turns))[once]

    @cached_property
    def first(self) -> Point:
        return Point(0.0, float(self.model.hazard(0.0)))

    @cached_property
    def last(self) -> Point:
        return Point(math.inf, float(self.model.hazard(math.inf)))

    def _turns(self) -> tuple[list[float], list[float]]:
        logs = np.clip(self._logs, -1e300, 1e300)
        steps = np.diff(logs)
        moves = np.flatnonzero(np.abs(steps) > _ROUNDING * (1 + np.abs(logs[1:])))
        rises = steps[moves] > 0
        dips: list[float] = []
        peaks: list[float] = []
        for turn in np.flatnonzero(rises[1:] != rises[:-1]):
            young, old = self._ages[moves[turn]], self._ages[moves[turn + 1] + 1]
            if self.model.cumulative_hazard(young) > _LAST_TURN and (dips or peaks):
                break
            sign = -1.0 if rises[turn] else 1.0

            def height(x: Floats, sign: float = sign) -> Floats:
                return sign * self.model.log_hazard(np.exp(x))

            age = math.exp(refine_minimum(height, math.log(young), math.log(old)))
            (peaks if rises[turn] else dips).append(age)
        return dips, peaks

    @property
    def lowest(self) -> Point:
        if self._has_one_turn_at_most and self.dips:
            return self.dips[0]
        return min([self.first, *self.dips, self.last], key=lambda point: point.hazard)

    def highest_between(self, young: float, old: float) -> Point:
        within = np.flatnonzero((self._ages >= young) & (self._ages <= old))
        age = float(self._ages[within[self._logs[within].argmax()]])
        return Point(age, float(self.model.hazard(age)))

    def is_floor(self, end: Point) -> bool:
        """Whether the hazard lies above this end of its path, next to it, rather than below."""
        logs = (self._logs if end.age == 0 else self._logs[::-1]) - math.log(end.hazard)
        moved = logs[np.abs(logs) > 1e-6]
        return not len(moved) or bool(moved[0] > 0)

    def stretches_below(self, level: float) -> list[Stretch]:
        """In order of age. A hazard that only touches the level, to rounding, counts as below."""
        log_level = math.log(level) + 1e-13 * (1 + abs(math.log(level)))
        below = self._logs <= log_level
        edges = [0.0] if below[0] else []
        for index in np.flatnonzero(below[1:] != below[:-1]):
            young, old = self._ages[index : index + 2]
            edges.append(crossing(lambda t: self.model.log_hazard(t) - log_level, young, old))
        if below[-1]:
            edges.append(max_life(self.model))
        return [Stretch(*pair) for pair in zip(edges[::2], edges[1::2], strict=True)]

    def past_early_hump(self, stretches: list[Stretch]) -> list[Stretch]:
        """Without a first stretch that only leads up to the failures of a weak few.

        Such a hazard starts low, but a unit is not safe until it has come down again, which it
        does while most units are still running.
        """
        if len(stretches) > 1 and stretches[0].start == 0:
            return stretches[1:] if self.model.cdf(stretches[1].start) < 0.5 else stretches
        return stretches

    def why_never_as_low(self, level: float, context: DecisionContext) -> str:
        age, hazard = self.lowest
        if hazard <= level:
            return (
                f"The hazard is as low as {brief(level)} only at ages that no unit lives through."
            )
        where = "which it only approaches" if age == math.inf else f"at {context.age(age)}"
        return (
            f"The hazard is never as low as {brief(level)}: its lowest is {brief(hazard)}, {where}."
        )

    def shown_until(self, *ages: float | None) -> float:
        """An age for a curve to end at, beyond most failures and these ages."""
        marked = [1.2 * age for age in ages if age is not None and age < math.inf]
        return min(max([age_by_which(self.model, 0.95), *marked]), max_life(self.model))


def _known_dips(model: Model) -> list[float] | None:
    """Where a family's formula settles the hazard's shape, that spares the search for its turns."""
    has_shape, has_formula = closed_forms(model)
    if not has_shape:
        return None
    if model.hazard_shape in ("constant", "increasing", "decreasing"):
        return []
    if model.hazard_shape != "bathtub":
        return None
    dip = model.change_point() if has_formula else _only_dip(model)
    return [dip] if dip and 1e-290 < dip < min(max_life(model), 1e290) else None


def _only_dip(model: Model) -> float | None:
    x = np.log(sparse_ages(model, []))
    logs = np.fmin(model.log_hazard(np.exp(x)), np.inf)
    best = int(logs.argmin())
    if not (0 < best < len(x) - 1 and np.isfinite(logs[best])):
        return None
    with np.errstate(all="ignore"):
        return math.exp(
            refine_minimum(lambda x: model.log_hazard(np.exp(x)), x[best - 1], x[best + 1])
        )


def _borrowed(ages: Floats, model: Model) -> Floats | None:
    """Another model's ages, if they follow this one's life in steps that cannot hide a turn."""
    spent = model.cumulative_hazard(ages)
    steps = np.diff(np.log(spent.clip(*_CHECKED)), prepend=math.log(_CHECKED[0]))
    if max_life(model) < math.inf or spent[-1] < _CHECKED[1] or not steps.max() < _LONGEST_STEP:
        return None
    return ages[spent < DEEPEST]
