"""The models by name. A family's hazard is the intensity, and its cumulative hazard the mean."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from bathtub.families.additive_weibull import AdditiveWeibull
from bathtub.families.data_summary import DataSummary, Starts
from bathtub.families.family import Family
from bathtub.families.parameters import parameter
from bathtub.families.simple import Exponential, Weibull
from bathtub.models.hazard_shape import HazardShape
from bathtub.numerics.arrays import Floats
from bathtub.numerics.expression import Expr, below, expm1, log

ModelName = Literal[
    "constant",
    "power_law",
    "log_linear",
    "bathtub",
    "gamma_frailty",
    "renewal",
    "kijima_1",
    "kijima_2",
]


class LogLinear(Family):
    """h = rate·exp(slope·t), after Cox and Lewis. With a negative slope, failures die out."""

    title = "log-linear intensity"

    rate: float = parameter("rate")
    slope: float = parameter("rate", real=True)

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        # Near 0, expm1(u)/u loses its derivatives to cancellation, and its series takes over.
        u = t * self.slope
        near = below(u * u, 1e-4)
        small, large = near * u, u + near
        series = 1 + small * (1 / 2 + small * (1 / 6 + small * (1 / 24 + small / 120)))
        return t * self.rate * (near * series + (1 - near) * expm1(large) / large)

    def _define_log_hazard(self, t: Expr) -> Expr:
        return log(self.rate) + t * self.slope

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        return [{"rate": summary.rate, "slope": np.zeros(1)}]

    def _cumulative_hazard(self, t: Floats) -> Floats:
        return self.rate * (np.expm1(self.slope * t) / self.slope if self.slope else t)

    def _log_hazard(self, t: Floats) -> Floats:
        return math.log(self.rate) + self.slope * t

    def _log_hazard_limit(self, direction: int) -> float:
        return self.slope * math.inf if direction > 0 and self.slope else math.log(self.rate)

    def _age_at(self, cumulative_hazard: Floats) -> Floats:
        flat = cumulative_hazard / self.rate
        return np.log1p(self.slope * flat) / self.slope if self.slope else flat

    @property
    def _total_hazard(self) -> float:
        return -self.rate / self.slope if self.slope < 0 else math.inf

    @property
    def _hazard_shape(self) -> HazardShape:
        return "increasing" if self.slope > 0 else "decreasing" if self.slope else "constant"


class RepairModel(NamedTuple):
    title: str
    family: type[Family]
    # Whether a repair changes the system's age, so that the intensity depends on its history.
    renews: bool = False


MODELS: dict[ModelName, RepairModel] = {
    "constant": RepairModel("constant rate", Exponential),
    "power_law": RepairModel("power law (Crow-AMSAA)", Weibull),
    "log_linear": RepairModel("log-linear rate", LogLinear),
    "bathtub": RepairModel("sum of two power laws", AdditiveWeibull),
    "gamma_frailty": RepairModel("power law with gamma frailty", Weibull),
    "renewal": RepairModel("Weibull renewal process", Weibull, renews=True),
    "kijima_1": RepairModel("Kijima I model", Weibull, renews=True),
    "kijima_2": RepairModel("Kijima II model", Weibull, renews=True),
}


def params_of(model: Family) -> dict[str, float]:
    """As the literature on repairable systems writes them."""
    if isinstance(model, Exponential):
        return {"rate": 1 / model.scale}
    if isinstance(model, LogLinear):
        return {"intercept": math.log(model.rate), "slope": model.slope}
    return model.params
