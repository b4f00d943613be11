"""A model with its ages or its hazard multiplied, where that leaves its family."""

import math
from dataclasses import dataclass

from bathtub.data.arguments import check_positive
from bathtub.models.hazard_shape import HazardShape
from bathtub.models.model import Model, max_life, total_hazard
from bathtub.numerics.arrays import Floats


@dataclass(frozen=True)
class Scaled(Model):
    """H(t) = hazard_ratio * model.H(t / life_ratio)."""

    model: Model
    life_ratio: float = 1.0
    hazard_ratio: float = 1.0

    def __post_init__(self) -> None:
        check_positive("life_ratio", self.life_ratio)
        check_positive("hazard_ratio", self.hazard_ratio)

    @property
    def title(self) -> str:
        return f"scaled {getattr(self.model, 'title', 'model')}"

    @property
    def _log_factor(self) -> float:
        return math.log(self.hazard_ratio) - math.log(self.life_ratio)

    @property
    def _end(self) -> float:
        return max_life(self.model) * self.life_ratio

    @property
    def _total_hazard(self) -> float:
        return total_hazard(self.model) * self.hazard_ratio

    def _cumulative_hazard(self, t: Floats) -> Floats:
        return self.hazard_ratio * self.model.cumulative_hazard(t / self.life_ratio)

    def _log_hazard(self, t: Floats) -> Floats:
        return self.model.log_hazard(t / self.life_ratio) + self._log_factor

    def _log_hazard_limit(self, direction: int) -> float:
        return float(self.model.log_hazard(0.0 if direction < 0 else math.inf)) + self._log_factor

    def _age_at(self, cumulative_hazard: Floats) -> Floats:
        own = cumulative_hazard / self.hazard_ratio
        return self.life_ratio * self.model.inverse_cumulative_hazard(own)

    @property
    def _hazard_shape(self) -> HazardShape:
        return self.model.hazard_shape

    def _change_point(self) -> float:
        return self.life_ratio * (self.model.change_point() or 0.0)
