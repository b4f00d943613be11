"""The normal and the Gumbel, which are fitted to the ages themselves and reach below zero.

Neither is truncated, so estimates agree with those of other tools. The share that lies below zero
fails as soon as service begins: the life is max(0, X).
"""

import math
from collections.abc import Sequence

import numpy as np

from bathtub.families.data_summary import DataSummary, Starts
from bathtub.families.family import Family, LimitingCase
from bathtub.families.parameters import parameter
from bathtub.families.simple import ONE_AGE
from bathtub.numerics.arrays import Floats
from bathtub.numerics.expression import Expr, exp, log
from bathtub.numerics.special import LOG_SQRT_2PI, log_normal_cdf, scipy_special


class Normal(Family):
    """The life is normal. Any share below age 0 fails at once.

    Args:
        location: The mean μ of the normal distribution.
        scale: Its standard deviation σ.

    Raises:
        DataError: A parameter is out of range.
    """

    location: float = parameter("age", real=True)
    scale: float = parameter("age")

    _symbols = ("mu", "sigma")
    _limiting_cases = (LimitingCase({"scale": -1}, ONE_AGE),)

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        return -log_normal_cdf((self.location - t) / self.scale)

    def _define_log_density(self, t: Expr) -> Expr:
        return -0.5 * ((t - self.location) / self.scale) ** 2 - (log(self.scale) + LOG_SQRT_2PI)

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        age, spent = summary.middle
        scale = np.array([0.5, 1.5]) / np.maximum(summary.shape, 1.0)
        return [{"location": age + scale * scipy_special().ndtri_exp(-spent), "scale": scale}]

    def _log_hazard(self, t: Floats) -> Floats:
        # Far above the mean, the log density and the log survival cancel.
        score = (t - self.location) / self.scale
        far = np.log(score + 1 / score) - math.log(self.scale)
        return np.where(score > 1e3, far, super()._log_hazard(t))

    def _age_at(self, cumulative_hazard: Floats) -> Floats:
        score: Floats = -scipy_special().ndtri_exp(-cumulative_hazard)
        return np.maximum(self.location + self.scale * score, 0.0)

    def _moment(self, order: float) -> float:
        score = self.location / self.scale
        if order not in (1, 2) or score < -3:
            return super()._moment(order)
        above = math.erfc(-score / math.sqrt(2)) / 2
        mean = self.location * above + self.scale * math.exp(-0.5 * score * score - LOG_SQRT_2PI)
        return mean if order == 1 else self.location * mean + self.scale * self.scale * above

    _total_hazard = _last_log_hazard = math.inf
    _hazard_shape = "increasing"


class Gumbel(Family):
    """H = exp((t - location)/scale), the smallest extreme value. Any share below 0 fails at once.

    Args:
        location: The age μ by which 63.2% fail.
        scale: The scale σ: the failure rate grows by a factor of e in this time.

    Raises:
        DataError: A parameter is out of range.
    """

    title = "Gumbel"

    location: float = parameter("age", real=True)
    scale: float = parameter("age")

    _symbols = ("mu", "sigma")
    _limiting_cases = (LimitingCase({"scale": -1}, ONE_AGE),)

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        return exp((t - self.location) / self.scale)

    def _define_log_hazard(self, t: Expr) -> Expr:
        return (t - self.location) / self.scale - log(self.scale)

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        scale = np.array([0.5, 1.5]) / np.maximum(summary.shape, 1.0)
        return [{"location": 1 - scale * np.log(summary.total_hazard), "scale": scale}]

    def _age_at(self, cumulative_hazard: Floats) -> Floats:
        return np.maximum(self.location + self.scale * np.log(cumulative_hazard), 0.0)

    def _moment(self, order: float) -> float:
        score = self.location / self.scale
        if order != 1 or score < -3:
            return super()._moment(order)
        if score > 40:
            return self.location - np.euler_gamma * self.scale
        return self.scale * float(scipy_special().exp1(math.exp(-score)))

    _total_hazard = _last_log_hazard = math.inf
    _hazard_shape = "increasing"
