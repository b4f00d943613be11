"""Jiang's finite support model and the beta distribution: finite lives whose survival ends as a
power."""

import math
from collections.abc import Sequence

import numpy as np

from bathtub.families.data_summary import DataSummary, Starts
from bathtub.families.family import Family, LimitingCase
from bathtub.families.parameters import life_limit, parameter
from bathtub.models.hazard_shape import HazardShape, from_ends
from bathtub.numerics.expression import Expr, log, log1p, logaddexp
from bathtub.numerics.special import log_beta_density, log_beta_sf


class FiniteSupport(Family):
    """hazard = shape/(t + scale) + 1/(limit - t).

    Args:
        scale: The scale, in units of age.
        shape: The shape.
        limit: The age that no unit outlives.

    Raises:
        DataError: A parameter is out of range.
    """

    source = "Jiang, Reliability Engineering and System Safety 119, 2013"

    scale: float = parameter("age")
    shape: float = parameter()
    limit: float = life_limit()

    _symbols = ("eta", "beta", "gamma")
    _limiting_cases = (
        LimitingCase({"limit": 1}, "a Lomax distribution, whose hazard only falls"),
        LimitingCase({"scale": 1, "shape": 1}, "a constant hazard plus 1/(limit - t)"),
        LimitingCase({"shape": -1}, "a uniform distribution up to the limit"),
        LimitingCase({"scale": 1}, "a uniform distribution up to the limit"),
    )

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        return log1p(t / self.scale) * self.shape - log(1 - t / self.limit)

    def _define_log_hazard(self, t: Expr) -> Expr:
        falling = log(self.shape / self.scale) - log1p(t / self.scale)
        return logaddexp(falling, -log(self.limit) - log(1 - t / self.limit))

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        scale = summary.age([0.0, 0.1, 0.5, 1.0]) * np.array([0.3, 1.0, 1.0, 5.0])
        shape = 0.5 * summary.total_hazard / np.log1p(1 / scale)
        return [
            {"scale": scale, "shape": shape, "limit": 1.02 / -np.expm1(-summary.total_hazard / 2)}
        ]

    _total_hazard = math.inf

    @property
    def _last_log_density(self) -> float:
        return -self.shape * math.log1p(self.limit / self.scale) - math.log(self.limit)

    @property
    def _hazard_shape(self) -> HazardShape:
        return "bathtub" if self._change_point() > 0 else "increasing"

    def _change_point(self) -> float:
        root = math.sqrt(self.shape)
        return (root * self.limit - self.scale) / (1 + root)


class Beta(Family):
    """t/limit has a beta distribution. A bathtub when early_shape < 1.

    Args:
        early_shape: The shape of the early term.
        wear_shape: The shape of the wear-out term.
        limit: The age that no unit outlives.

    Raises:
        DataError: A parameter is out of range.
    """

    source = "Ghitany, Applied Mathematics Letters 17(12), 2004"

    early_shape: float = parameter()
    wear_shape: float = parameter()
    limit: float = life_limit()

    _symbols = ("p", "q", "limit")
    _limiting_cases = (
        LimitingCase({"limit": 1, "wear_shape": 1}, "a gamma distribution, with no upper end"),
    )

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        return -log_beta_sf(log(t / self.limit), log(self.early_shape), log(self.wear_shape))

    def _define_log_density(self, t: Expr) -> Expr:
        return log_beta_density(log(t / self.limit), self.early_shape, self.wear_shape) - log(t)

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        limit = np.array([1.05, 4.0]) * np.clip(summary.scale, 1.0, 1e6)
        wear = np.clip(summary.shape * (limit / summary.scale - 0.8), 0.3, 1e4)
        return [{"early_shape": summary.shape, "wear_shape": wear, "limit": limit}]

    _total_hazard = math.inf

    @property
    def _last_log_density(self) -> float:
        if self.wear_shape == 1:
            return math.log(self.early_shape / self.limit)
        return math.copysign(math.inf, 1 - self.wear_shape)

    @property
    def _hazard_shape(self) -> HazardShape:
        return from_ends(self.early_shape, math.inf)
