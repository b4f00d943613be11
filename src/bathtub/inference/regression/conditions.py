"""The conditions in the data, and how far another lies outside them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bathtub.data.life_data import rows_of
from bathtub.data.rows import Labels
from bathtub.fitting.regression.problem import Problem
from bathtub.fitting.regression.specification import covariates_of
from bathtub.fitting.regression.terms import label_of
from bathtub.messages.numbers import given, number
from bathtub.numerics.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Extrapolation:
    """How far one covariate lies outside the levels tested.

    Args:
        name: The covariate.
        value: Its level at the condition asked for.
        lowest: The lowest level tested.
        highest: The highest level tested.
        spans: The distance to the nearest level tested over the whole range tested, both on the
            relationship's own scale, such as 1/kelvin. Infinite if only one level was tested.
    """

    name: str
    value: float
    lowest: float
    highest: float
    spans: float

    def __str__(self) -> str:
        here = f"{self.name} = {given(self.value)}"
        if self.lowest == self.highest:
            return f"{here} differs from the one level tested, {given(self.lowest)}."
        side = "below" if self.value < self.lowest else "above"
        return (
            f"{here} lies {side} the levels tested ({given(self.lowest)} to "
            f"{given(self.highest)}), by {number(self.spans, 2)} times their range."
        )


def described(condition: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {label_of(value)}" for name, value in condition.items())


def levels_tested(problem: Problem, name: str) -> Floats | Labels:
    """A covariate's level in each row, or in each step that a row reached."""
    data, steps = problem.data, problem.steps
    if steps and name in steps.stresses:
        reached = np.where(data.is_running, data.lower, data.upper)
        return np.asarray(steps.stresses[name][steps.start < reached[:, None]])
    return (rows_of(data).covariates or {})[name]


def extrapolations(problem: Problem, condition: Mapping[str, Any]) -> tuple[Extrapolation, ...]:
    found = []
    for name, covariate in covariates_of(problem.specification.effects).items():
        levels = levels_tested(problem, name)
        if covariate.levels or isinstance(levels, Labels):
            continue
        lowest, highest, value = float(levels.min()), float(levels.max()), float(condition[name])
        if not lowest <= value <= highest:
            low, high, at = covariate.transformed(np.array([lowest, highest, value]))
            spans = min(abs(at - low), abs(at - high)) / abs(high - low) if high != low else np.inf
            found.append(
                Extrapolation(
                    name=name, value=value, lowest=lowest, highest=highest, spans=float(spans)
                )
            )
    return tuple(found)
