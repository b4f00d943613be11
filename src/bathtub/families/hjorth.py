"""Hjorth's family: a decaying hazard plus a linear rise."""

import math
from collections.abc import Sequence

import numpy as np

from bathtub.families.data_summary import DataSummary, Starts
from bathtub.families.family import Family, LimitingCase, Submodel
from bathtub.families.parameters import declare, parameter
from bathtub.families.simple import Exponential
from bathtub.families.weibull_terms import VANISHED
from bathtub.models.hazard_shape import HazardShape
from bathtub.numerics.expression import Expr, log, log1p, logaddexp


class Hjorth(Family):
    """hazard = initial_rate/(1 + decay·t) + slope·t.

    Args:
        initial_rate: The hazard at age 0.
        decay: How fast the early hazard falls, per unit of age.
        slope: The rise of the hazard per unit of age.

    Raises:
        DataError: A parameter is out of range.
    """

    title = "Hjorth"
    source = "Hjorth, Technometrics 22(1), 1980"

    initial_rate: float = parameter("rate")
    decay: float = parameter("rate")
    slope: float = declare(power_of_age=-2)

    _symbols = ("theta", "beta", "delta")
    _submodels = (
        Submodel(
            Exponential,
            lambda m: {"initial_rate": 1 / m.scale, "decay": VANISHED, "slope": VANISHED / m.scale},
            "decay and slope run to 0",
        ),
    )
    _limiting_cases = (
        LimitingCase({"slope": -1, "decay": -1}, "the exponential"),
        LimitingCase({"slope": -1}, "a Lomax distribution, whose hazard only falls"),
        LimitingCase(
            {"initial_rate": -1}, "a Rayleigh distribution, whose hazard rises in proportion to age"
        ),
        LimitingCase({"decay": 1, "initial_rate": 1}, "a hazard of the form a/t + slope·t"),
        LimitingCase(
            {"decay": 1}, "a Rayleigh distribution, whose hazard rises in proportion to age"
        ),
        LimitingCase({"decay": -1}, "a hazard that rises in a straight line"),
    )

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        return log1p(t * self.decay) * (self.initial_rate / self.decay) + t**2 * self.slope / 2

    def _define_log_hazard(self, t: Expr) -> Expr:
        return logaddexp(log(self.initial_rate) - log1p(t * self.decay), log(t * self.slope))

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        decay = np.array([10.0, 1.0, 1.0, 0.1]) / summary.age([0.0, 0.1, 0.5, 1.0])
        early = np.array([0.1, 0.5, 0.8, 0.5])
        return [
            {
                "initial_rate": early * summary.total_hazard * decay / np.log1p(decay),
                "decay": decay,
                "slope": 2 / summary.scale_for(2.0, 1 - early) ** 2,
            }
        ]

    _total_hazard = _last_log_hazard = math.inf

    @property
    def _hazard_shape(self) -> HazardShape:
        return "bathtub" if self.slope < self.initial_rate * self.decay else "increasing"

    def _change_point(self) -> float:
        return (math.sqrt(self.initial_rate / self.slope) * math.sqrt(self.decay) - 1) / self.decay
