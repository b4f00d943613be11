"""The Weibull extension of Xie, Tang and Goh, and Chen's family, its case of scale 1."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from bathtub.families.data_summary import DataSummary, Starts
from bathtub.families.family import LOG_OLDEST, Family, LimitingCase, Submodel
from bathtub.families.parameters import factor_of, parameter, weibull_scale
from bathtub.families.simple import Weibull
from bathtub.families.weibull_terms import shrunk_scale
from bathtub.models.hazard_shape import HazardShape, from_ends
from bathtub.numerics.arrays import Floats
from bathtub.numerics.expression import Expr, exp, expm1, log

_OLDEST = exp(LOG_OLDEST)


def _lowest_hazard_age(scale: float, shape: float) -> float:
    return float(np.exp(math.log(scale) + math.log((1 - shape) / shape) / shape))


def _weibull_limit(m: Any) -> Starts:
    scale, shrunk = shrunk_scale(np.ones_like(m.scale), m.shape)
    return {"scale": scale, "shape": m.shape, "rate": m.scale**-m.shape / shrunk / scale}


class WeibullExtension(Family):
    """H = rate·scale·(exp((t/scale)^shape) - 1). A bathtub when shape < 1.

    Args:
        scale: The scale, in units of age.
        shape: The shape.
        rate: The rate in the formula, per unit of age.

    Raises:
        DataError: A parameter is out of range.
    """

    source = "Xie, Tang and Goh, Reliability Engineering and System Safety 76(3), 2002; Shiker"

    scale: float = weibull_scale("shape")
    shape: float = parameter()
    rate: float = factor_of(lambda m: log(m.scale) + log(m._growth(_OLDEST)), power_of_age=-1)

    _symbols = ("alpha", "beta", "lambda_")
    _submodels = (Submodel(Weibull, _weibull_limit, "scale runs to infinity"),)
    _limiting_cases = (
        LimitingCase({"scale": 1}, "the Weibull"),
        LimitingCase({"scale": -1, "shape": -1}, "the Weibull"),
    )

    def _growth(self, t: Expr) -> Expr:
        return expm1((t / self.scale) ** self.shape)

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        return exp(log(self.rate) + log(self.scale) + log(self._growth(t)))

    def _define_log_hazard(self, t: Expr) -> Expr:
        inner = (t / self.scale) ** self.shape
        return log(self.rate) + log(self.scale) + log(self.shape) + log(inner) + inner - log(t)

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        inner = np.array([0.3, 1.5, 4.0, 12.0])  # at the oldest age
        shape = summary.shape / np.array([1.1, 1.4, 2.5, 9.0])
        scale = inner ** (-1 / shape)
        return [
            {"scale": scale, "shape": shape, "rate": summary.total_hazard / np.expm1(inner) / scale}
        ]

    def _age_at(self, cumulative_hazard: Floats) -> Floats:
        inner = np.log1p(cumulative_hazard / (self.rate * self.scale))
        return np.exp(math.log(self.scale) + np.log(inner) / self.shape)

    _total_hazard = _last_log_hazard = math.inf

    @property
    def _hazard_shape(self) -> HazardShape:
        return from_ends(self.shape, math.inf)

    def _change_point(self) -> float:
        return _lowest_hazard_age(self.scale, self.shape)


class Chen(Family):
    """H = factor·(exp(t^shape) - 1). It has no scale, so its fit depends on the unit of age.

    Args:
        factor: The multiplier of the cumulative hazard.
        shape: The shape.

    Raises:
        DataError: A parameter is out of range.
    """

    title = "Chen"
    source = "Chen, 2000, as given by Xie, Tang and Goh"

    factor: float = factor_of(lambda m: log(expm1(_OLDEST**m.shape)))
    shape: float = parameter()

    _symbols = ("lambda_", "beta")
    _unit_free = False
    _caution = (
        "Chen's family has no scale, so this fit would differ in another unit of age. "
        "The Weibull extension is the same distribution with a scale."
    )

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        return exp(log(self.factor) + log(expm1(t**self.shape)))

    def _define_log_hazard(self, t: Expr) -> Expr:
        inner = t**self.shape
        return log(self.factor) + log(self.shape) + log(inner) + inner - log(t)

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        steepest = np.log([2.0, 5.0, 20.0]) / np.maximum(np.log(summary.oldest), 1e-3)
        shape = np.minimum(summary.shape * np.array([0.3, 0.6, 1.0]), steepest)
        return [{"factor": summary.total_hazard / np.expm1(summary.oldest**shape), "shape": shape}]

    def _age_at(self, cumulative_hazard: Floats) -> Floats:
        return np.exp(np.log(np.log1p(cumulative_hazard / self.factor)) / self.shape)

    _total_hazard = _last_log_hazard = math.inf

    @property
    def _hazard_shape(self) -> HazardShape:
        return from_ends(self.shape, math.inf)

    def _change_point(self) -> float:
        return _lowest_hazard_age(1.0, self.shape)
