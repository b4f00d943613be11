"""The three-parameter Weibull, whose threshold is a failure-free period."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from bathtub.families.data_summary import DataSummary, Starts
from bathtub.families.family import LOG_OLDEST, Family, Submodel
from bathtub.families.parameters import Rescaling, declare, parameter
from bathtub.families.simple import Weibull
from bathtub.models.hazard_shape import HazardShape, from_ends
from bathtub.numerics.arrays import Floats
from bathtub.numerics.expression import Expr, Operand, below, exp, log


def shifted_scale() -> Any:
    """The scale of a Weibull with a `threshold`, searched by the hazard up to the oldest age."""
    rescaling = Rescaling(
        lambda m: m.shape * log(m.itself),
        lambda m, value: value / m.shape,
        lambda m: m.shape * log(exp(LOG_OLDEST) - m.threshold),
    )
    return declare(power_of_age=1, rescaling=rescaling)


def shifted_weibull(past: Expr, scale: Operand, shape: Operand) -> tuple[Expr, Expr]:
    """H and the log hazard at an age `past` the threshold, which may be negative."""
    begun = below(0.0, past)
    # Before the threshold the power is taken of a harmless age, and then dropped.
    log_ratio = log(begun * past + (1 - begun) * scale) - log(scale)
    log_hazard = log_ratio * (shape - 1) + (log(shape) - log(scale)) + log(begun)
    return begun * exp(log_ratio * shape), log_hazard


class Weibull3(Family):
    """H = ((t - threshold)/scale)^shape, and 0 before the threshold.

    Args:
        scale: The characteristic life η, counted from the threshold.
        shape: The slope β.
        threshold: The location γ, before which no unit fails. If it is negative, the share that
            lies below age 0 fails at once.

    Raises:
        DataError: A parameter is out of range.
    """

    title = "three-parameter Weibull"

    scale: float = shifted_scale()
    shape: float = parameter()
    threshold: float = parameter("age", real=True)

    _symbols = ("eta", "beta", "gamma")
    _submodels = (Submodel(Weibull, lambda m: {**vars(m), "threshold": 0.0}, seeds=False),)

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        return shifted_weibull(t - self.threshold, self.scale, self.shape)[0]

    def _define_log_hazard(self, t: Expr) -> Expr:
        return shifted_weibull(t - self.threshold, self.scale, self.shape)[1]

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        return [{"scale": summary.scale, "shape": summary.shape, "threshold": 0.0}]

    def support(self) -> tuple[float, float]:
        """The youngest and oldest possible ages at failure.

        Returns:
            The threshold, or 0 if that is negative, and infinity.
        """
        return max(self.threshold, 0.0), math.inf

    def _age_at(self, cumulative_hazard: Floats) -> Floats:
        past = np.exp(math.log(self.scale) + np.log(cumulative_hazard) / self.shape)
        return np.maximum(self.threshold + past, 0.0)

    def _moment(self, order: float) -> float:
        if order not in (1, 2) or self.threshold < 0:
            return super()._moment(order)
        rest, start = Weibull(scale=self.scale, shape=self.shape), self.threshold
        if order == 1:
            return start + rest.mean()
        return rest.moment(2) + (start * (start + 2 * rest.mean()) if start else 0.0)

    _total_hazard = math.inf

    def _log_hazard_limit(self, direction: int) -> float:
        if direction < 0 and self.threshold:
            return float(self._log_hazard(np.array([1e-17 * abs(self.threshold)]))[0])
        if self.shape == 1:
            return -math.log(self.scale)
        return math.copysign(math.inf, direction * (self.shape - 1))

    @property
    def _hazard_shape(self) -> HazardShape:
        return from_ends(math.inf if self.threshold > 0 else self.shape, self.shape)
