"""The exponential, Weibull, lognormal and log-logistic: what a bathtub has to beat."""

import math
from collections.abc import Sequence

import numpy as np

from bathtub.families.data_summary import DataSummary, Starts
from bathtub.families.family import Family, LimitingCase, Submodel
from bathtub.families.parameters import parameter, weibull_scale
from bathtub.models.hazard_shape import HazardShape, from_ends
from bathtub.numerics.arrays import Floats
from bathtub.numerics.expression import Expr, log, log1p
from bathtub.numerics.special import LOG_SQRT_2PI, log_normal_cdf, scipy_special

ONE_AGE = "one in which all units fail at the same age, as these data cannot show the spread"


def _weibull_moment(scale: float, shape: float, order: float) -> float:
    with np.errstate(over="ignore"):
        return float(np.exp(order * math.log(scale) + math.lgamma(1 + order / shape)))


class Exponential(Family):
    """H = t/scale: a constant hazard.

    Args:
        scale: The mean life (MTTF): one over the failure rate.

    Raises:
        DataError: A parameter is out of range.
    """

    scale: float = parameter("age")

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        return t / self.scale

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        return [{"scale": 1 / summary.rate}]

    def _age_at(self, cumulative_hazard: Floats) -> Floats:
        return self.scale * cumulative_hazard

    def _moment(self, order: float) -> float:
        return self.scale if order == 1 else _weibull_moment(self.scale, 1.0, order)

    _total_hazard = math.inf
    _hazard_shape = "constant"


class Weibull(Family):
    """H = (t/scale)^shape.

    Args:
        scale: The characteristic life η, by which 63.2% fail.
        shape: The slope β: below 1 the failure rate falls, and above 1 it rises.

    Raises:
        DataError: A parameter is out of range.
    """

    scale: float = weibull_scale("shape")
    shape: float = parameter()

    _symbols = ("alpha", "beta")
    _submodels = (Submodel(Exponential, lambda m: {"scale": m.scale, "shape": 1.0}, seeds=False),)
    _limiting_cases = (LimitingCase({"shape": 1}, ONE_AGE),)

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        return (t / self.scale) ** self.shape

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        return [{"scale": summary.scale, "shape": summary.shape}]

    def _age_at(self, cumulative_hazard: Floats) -> Floats:
        return np.exp(math.log(self.scale) + np.log(cumulative_hazard) / self.shape)

    def _moment(self, order: float) -> float:
        return _weibull_moment(self.scale, self.shape, order)

    def _restricted_mean(self, ages: Floats) -> Floats:
        mean = self._moment(1)
        if self.shape < 0.1 or mean == math.inf:  # the product below would overflow or underflow
            return super()._restricted_mean(ages)
        spent = np.exp(self.shape * (np.log(ages) - math.log(self.scale)))
        return np.where(spent < 1e-17, ages, mean * scipy_special().gammainc(1 / self.shape, spent))

    _total_hazard = math.inf

    @property
    def _hazard_shape(self) -> HazardShape:
        return from_ends(self.shape, self.shape)


class Lognormal(Family):
    """The log of the life is normal, with mean log(scale) and standard deviation shape.

    Args:
        scale: The median life.
        shape: The standard deviation σ of log life.

    Raises:
        DataError: A parameter is out of range.
    """

    scale: float = parameter("age")
    shape: float = parameter()

    _limiting_cases = (LimitingCase({"shape": -1}, ONE_AGE),)

    def _score(self, t: Expr) -> Expr:
        return log(t / self.scale) / self.shape

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        return -log_normal_cdf(-self._score(t))

    def _define_log_density(self, t: Expr) -> Expr:
        return -0.5 * self._score(t) ** 2 - (log(self.shape) + LOG_SQRT_2PI) - log(t)

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        # Match the Weibull's level and slope at the middle failure.
        age, spent = summary.middle
        score = scipy_special().ndtri(-np.expm1(-spent))
        shape = np.exp(spent - 0.5 * score**2 - LOG_SQRT_2PI) / (summary.shape * spent)
        return [{"scale": age * np.exp(-score * shape), "shape": shape}]

    def _age_at(self, cumulative_hazard: Floats) -> Floats:
        score: Floats = -scipy_special().ndtri_exp(-cumulative_hazard)
        return self.scale * np.exp(self.shape * score)

    def _moment(self, order: float) -> float:
        with np.errstate(over="ignore"):
            return float(np.exp(order * math.log(self.scale) + 0.5 * (order * self.shape) ** 2))

    _total_hazard = math.inf
    _hazard_shape = "hump"
    _first_log_hazard = _last_log_hazard = -math.inf


class Loglogistic(Family):
    """H = ln(1 + (t/scale)^shape): the log of the life is logistic.

    Args:
        scale: The median life, exp(μ).
        shape: The slope 1/σ: above 1 the failure rate rises and then falls, else it only falls.

    Raises:
        DataError: A parameter is out of range.
    """

    title = "log-logistic"

    scale: float = weibull_scale("shape")
    shape: float = parameter()

    _symbols = ("alpha", "beta")
    _limiting_cases = (LimitingCase({"shape": 1}, ONE_AGE),)

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        return log1p((t / self.scale) ** self.shape)

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        age, spent = summary.middle
        shape = summary.shape * spent / -np.expm1(-spent)
        return [{"scale": age * np.expm1(spent) ** (-1 / shape), "shape": shape}]

    def _age_at(self, cumulative_hazard: Floats) -> Floats:
        log_odds = cumulative_hazard + np.log(-np.expm1(-cumulative_hazard))
        return np.exp(math.log(self.scale) + log_odds / self.shape)

    def _moment(self, order: float) -> float:
        if order >= self.shape:
            return math.inf
        with np.errstate(over="ignore"):
            return float(np.float64(self.scale) ** order / np.sinc(order / self.shape))

    _total_hazard = math.inf
    _last_log_hazard = -math.inf

    @property
    def _hazard_shape(self) -> HazardShape:
        return from_ends(self.shape, 0.0)
