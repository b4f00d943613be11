"""Families whose distribution function is a simpler one raised to a power."""

import math
from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from bathtub.families.data_summary import DataSummary, Starts
from bathtub.families.family import LOG_AGE, LOG_OLDEST, Family, LimitingCase, Submodel
from bathtub.families.parameters import factor_of, parameter, weibull_scale
from bathtub.families.simple import Exponential, Weibull
from bathtub.models.hazard_shape import HazardShape, from_ends
from bathtub.numerics import logspace
from bathtub.numerics.arrays import Floats
from bathtub.numerics.calculus import derivative
from bathtub.numerics.expression import Expr, exp, expm1, log, log1mexp, log1p, maximum, minimum

_LOG_BASE_IN_TAIL = 3.7  # from here on, -log(1 - exp(-H)) is exp(-H) to the last digit


class _Exponentiated(Family):
    """F = (1 - exp(-base))^power, written so that neither tail cancels or underflows."""

    @abstractmethod
    def _base(self, t: Expr) -> Expr:
        """The cumulative hazard of the simpler distribution."""

    @abstractmethod
    def _age_at_base(self, log_base: Floats) -> Floats: ...

    def _tail_gap(self, t: Expr) -> Expr:
        """log(-log(1 - exp(-base))) + base, which falls to exactly 0 in the far tail."""
        base = exp(minimum(log(self._base(t)), _LOG_BASE_IN_TAIL))
        return log(-log1mexp(base)) + base

    def _log_minus_log_cdf(self, t: Expr) -> Expr:
        return log(self.params["power"]) + self._tail_gap(t) - self._base(t)

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        return -log1mexp(exp(self._log_minus_log_cdf(t)))

    def _log_density_part(self, t: Expr) -> Expr:
        """The log density of log age, but for log(power) - base."""
        log_base = log(self._base(t))
        log_cdf = log1mexp(exp(log_base))
        slope = log(derivative(log_base, LOG_AGE))
        return slope + (log_base - log_cdf) + log_cdf * self.params["power"]

    def _define_log_density(self, t: Expr) -> Expr:
        return self._log_density_part(t) + log(self.params["power"]) - self._base(t) - log(t)

    def _define_log_hazard(self, t: Expr) -> Expr:
        y = maximum(self._log_minus_log_cdf(t), -40.0)
        return self._log_density_part(t) + (y - log1mexp(exp(y))) - self._tail_gap(t) - log(t)

    def _age_at(self, cumulative_hazard: Floats) -> Floats:
        y = _flipped(np.log(cumulative_hazard)) - math.log(self.params["power"])
        return self._age_at_base(_flipped(y))

    _total_hazard = math.inf


def _flipped(z: Floats) -> Floats:
    """From log(-log S) to log(-log F), or back."""
    return np.where(z > _LOG_BASE_IN_TAIL, -np.exp(z), np.log(-logspace.log1mexpexp(z)))


class ExponentiatedWeibull(_Exponentiated):
    """F = (1 - exp(-(t/scale)^shape))^power.

    A bathtub when shape > 1 and shape·power < 1, a hump when both are reversed.

    Args:
        scale: The scale, in units of age.
        shape: The shape.
        power: The exponent of the distribution function.

    Raises:
        DataError: A parameter is out of range.
    """

    source = "Mudholkar and Srivastava, IEEE Transactions on Reliability 42(2), 1993"

    scale: float = weibull_scale("shape")
    shape: float = parameter()
    power: float = factor_of(lambda m: -m._base(exp(LOG_OLDEST)))

    _symbols = ("sigma", "alpha", "theta")
    _submodels = (Submodel(Weibull, lambda m: {"scale": m.scale, "shape": m.shape, "power": 1.0}),)
    _limiting_cases = (
        LimitingCase(
            {"shape": 1, "power": -1}, "a power law, F = (t/scale)^(shape·power), ending at scale"
        ),
        LimitingCase({"scale": -1, "power": 1}, "an inverse Weibull (Fréchet) distribution"),
        LimitingCase(
            {"shape": -1, "power": 1}, "a power law or an inverse Weibull (Fréchet) distribution"
        ),
        LimitingCase(
            {"power": -1}, "a distribution whose shape before the first entry age is left open"
        ),
    )

    def _base(self, t: Expr) -> Expr:
        return (t / self.scale) ** self.shape

    def _age_at_base(self, log_base: Floats) -> Floats:
        return np.exp(math.log(self.scale) + log_base / self.shape)

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        stretch = np.array([0.35, 4.0, 40.0])
        shape, power = summary.shape * stretch, np.array([10.0, 0.2, 0.02])
        # Keep the Weibull's share failed at the oldest age.
        log_base = _flipped(_flipped(np.log(np.minimum(summary.total_hazard, 4.0))) - np.log(power))
        return [{"scale": np.exp(-log_base / shape), "shape": shape, "power": power}]

    @property
    def _hazard_shape(self) -> HazardShape:
        return from_ends(self.shape * self.power, self.shape)


class ExponentiatedNH(_Exponentiated):
    """F = (1 - exp(1 - (1 + t/scale)^shape))^power: the exponentiated Nadarajah-Haghighi
    distribution.

    Args:
        scale: The scale, in units of age.
        shape: The shape.
        power: The exponent of the distribution function.

    Raises:
        DataError: A parameter is out of range.
    """

    name = "exponentiated_nh"
    title = "exponentiated Nadarajah-Haghighi"
    source = "Lemonte, Computational Statistics and Data Analysis 62, 2013"

    scale: float = parameter("age")
    shape: float = parameter()
    power: float = parameter()

    _symbols = ("1/lambda_", "alpha", "beta")
    _submodels = (Submodel(Exponential, lambda m: {"scale": m.scale, "shape": 1.0, "power": 1.0}),)
    _limiting_cases = (
        LimitingCase({"scale": 1, "shape": 1}, "an exponentiated Gompertz distribution"),
        LimitingCase({"scale": -1, "power": 1}, "an inverse Weibull (Fréchet) distribution"),
        LimitingCase(
            {"shape": -1}, "a distribution whose survival falls as a very low power of age"
        ),
    )

    def _base(self, t: Expr) -> Expr:
        return expm1(log1p(t / self.scale) * self.shape)

    def _age_at_base(self, log_base: Floats) -> Floats:
        return self.scale * np.expm1(logspace.softplus(log_base) / self.shape)

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        power = summary.shape * np.array([1.0, 0.8, 1.5, 5.0])
        shape = np.array([1.0, 20.0, 0.4, 0.2])
        log_base = _flipped(_flipped(np.log(np.minimum(summary.total_hazard, 4.0))) - np.log(power))
        scale = 1 / np.expm1(logspace.softplus(log_base) / shape)
        # Failures that die away early, as in a weak subpopulation.
        early = summary.age([0.05, 0.3])
        slow = np.log1p(summary.total_hazard) / np.log1p(1 / early)
        return [
            {"scale": scale, "shape": shape, "power": power},
            {"scale": early, "shape": slow, "power": 1.0},
        ]

    @property
    def _hazard_shape(self) -> HazardShape:
        return from_ends(self.power, self.shape)
