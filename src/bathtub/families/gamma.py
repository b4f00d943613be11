"""The gamma distribution."""

import math
from collections.abc import Sequence

import numpy as np

from bathtub.families.data_summary import DataSummary, Starts
from bathtub.families.family import Family, LimitingCase, Submodel
from bathtub.families.parameters import factor_of, parameter
from bathtub.families.simple import ONE_AGE, Exponential
from bathtub.models.hazard_shape import HazardShape, from_ends
from bathtub.numerics.arrays import Floats
from bathtub.numerics.expression import Expr, log
from bathtub.numerics.gamma import log_gamma_density, log_gamma_sf
from bathtub.numerics.special import scipy_special


class Gamma(Family):
    """t/scale has a gamma distribution. The hazard levels off at 1/scale.

    Args:
        scale: The scale θ, in units of age. The mean life is scale·shape.
        shape: The shape k: below 1 the failure rate falls, and above 1 it rises.

    Raises:
        DataError: A parameter is out of range.
    """

    scale: float = factor_of(lambda m: log(m.shape), power_of_age=1)
    shape: float = parameter()

    _symbols = ("theta", "k")
    _submodels = (Submodel(Exponential, lambda m: {"scale": m.scale, "shape": 1.0}, seeds=False),)
    _limiting_cases = (LimitingCase({"shape": 1}, ONE_AGE),)

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        return -log_gamma_sf(log(t / self.scale), log(self.shape))

    def _define_log_density(self, t: Expr) -> Expr:
        return log_gamma_density(log(t / self.scale), self.shape) - log(t)

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        # The Weibull's own shape suits the lower tail, and about its square the whole spread.
        shape = summary.shape ** np.array([1.0, 1.8])
        age, spent = summary.middle
        reached = scipy_special().gammaincinv(shape, -np.expm1(-spent))
        return [{"scale": age / np.maximum(reached, 1e-200), "shape": shape}]

    def _age_at(self, cumulative_hazard: Floats) -> Floats:
        special = scipy_special()
        ages: Floats = self.scale * np.where(
            cumulative_hazard < 1,
            special.gammaincinv(self.shape, -np.expm1(-cumulative_hazard)),
            special.gammainccinv(self.shape, np.exp(-cumulative_hazard)),
        )
        if (far := cumulative_hazard > 700).any():
            ages[far] = super()._age_at(cumulative_hazard[far])
        return ages

    def _log_hazard(self, t: Floats) -> Floats:
        # So far out, the log density and the log survival cancel.
        far = t > 1e6 * self.scale * max(self.shape, 1.0)
        limit = self._last_log_hazard - np.log1p((self.shape - 1) * self.scale / t)
        return np.where(far, limit, super()._log_hazard(t))

    def _moment(self, order: float) -> float:
        with np.errstate(over="ignore"):
            return float(np.float64(self.scale) ** order * scipy_special().poch(self.shape, order))

    _total_hazard = math.inf

    def _log_hazard_limit(self, direction: int) -> float:
        if direction > 0 or self.shape == 1:
            return -math.log(self.scale)
        return math.copysign(math.inf, 1 - self.shape)

    @property
    def _hazard_shape(self) -> HazardShape:
        return from_ends(self.shape, self.shape)
