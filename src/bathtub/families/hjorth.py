"""Hjorth's family: a decaying hazard plus a linear rise."""

import math
from collections.abc import Sequence

import numpy as np

from bathtub.families.clues import Clues, Starts
from bathtub.families.family import Family, Nested, Ridge
from bathtub.families.hazard_shape import HazardShape
from bathtub.families.parameters import declare, parameter
from bathtub.families.simple import Exponential
from bathtub.families.weibull_terms import VANISHED
from bathtub.numerics.expression import Expr, log, log1p, logaddexp


class Hjorth(Family):
    """hazard = initial_rate/(1 + decay·t) + slope·t."""

    title = "Hjorth"
    source = "Hjorth, Technometrics 22(1), 1980"

    initial_rate: float = parameter("rate")
    decay: float = parameter("rate")
    slope: float = declare(power_of_age=-2)

    _symbols = ("theta", "beta", "delta")
    _nested = (
        Nested(
            Exponential,
            lambda m: {"initial_rate": 1 / m.scale, "decay": VANISHED, "slope": VANISHED / m.scale},
            "decay and slope run to 0",
        ),
    )
    _ridges = (
        Ridge({"slope": -1, "decay": -1}, "the exponential"),
        Ridge({"slope": -1}, "a Lomax law, whose hazard only falls"),
        Ridge({"initial_rate": -1}, "a Rayleigh law, whose hazard rises in proportion to age"),
        Ridge({"decay": 1, "initial_rate": 1}, "a hazard of the form a/t + slope·t"),
        Ridge({"decay": 1}, "a Rayleigh law, whose hazard rises in proportion to age"),
        Ridge({"decay": -1}, "a hazard that rises in a straight line"),
    )

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        return log1p(t * self.decay) * (self.initial_rate / self.decay) + t**2 * self.slope / 2

    def _define_log_hazard(self, t: Expr) -> Expr:
        return logaddexp(log(self.initial_rate) - log1p(t * self.decay), log(t * self.slope))

    @classmethod
    def _starts(cls, clues: Clues) -> Sequence[Starts]:
        decay = np.array([10.0, 1.0, 1.0, 0.1]) / clues.age([0.0, 0.1, 0.5, 1.0])
        early = np.array([0.1, 0.5, 0.8, 0.5])
        return [
            {
                "initial_rate": early * clues.total_hazard * decay / np.log1p(decay),
                "decay": decay,
                "slope": 2 / clues.scale_for(2.0, 1 - early) ** 2,
            }
        ]

    _total_hazard = _last_log_hazard = math.inf

    @property
    def _hazard_shape(self) -> HazardShape:
        return "bathtub" if self.slope < self.initial_rate * self.decay else "increasing"

    def _change_point(self) -> float:
        return (math.sqrt(self.initial_rate / self.slope) * math.sqrt(self.decay) - 1) / self.decay
