"""Name the shape of a hazard, from its values or from the powers of age that it sums."""

import math
from typing import Literal, TypeAlias

import numpy as np

from bathtub.numerics.arrays import Floats

HazardShape: TypeAlias = Literal["constant", "increasing", "decreasing", "bathtub", "hump", "other"]

_BY_TRENDS: dict[tuple[int, ...], HazardShape] = {
    (): "constant",
    (1,): "increasing",
    (-1,): "decreasing",
    (-1, 1): "bathtub",
    (1, -1): "hump",
}
_ROUNDING = 1e-9


def classify(log_hazard: Floats) -> HazardShape:
    """The shape of a log hazard given in order of age."""
    trends: list[int] = []
    values = np.clip(log_hazard[~np.isnan(log_hazard)], -1e6, 1e6).tolist()
    extreme = values[0]
    for value in values:
        if trends and (value - extreme) * trends[-1] > 0:
            extreme = value
        elif abs(value - extreme) > _ROUNDING * (1 + abs(value)):
            trends.append(1 if value > extreme else -1)
            extreme = value
    return _BY_TRENDS.get(tuple(trends), "other")


def from_ends(early: float, late: float) -> HazardShape:
    """The shape of a hazard that turns at most once and goes from t^(early-1) to t^(late-1)."""
    signs = [(power > 1) - (power < 1) for power in (early, late)]
    return _BY_TRENDS[tuple(dict.fromkeys(sign for sign in signs if sign))]


def limit_of(log_ages: Floats, log_hazard: Floats) -> float:
    """Where a log hazard is heading, from its values at ever more extreme ages."""
    finite = np.isfinite(log_hazard)
    if finite.sum() < 2:
        known = log_hazard[~np.isnan(log_hazard)]
        return float(known[-1]) if len(known) else math.inf
    values, rounding = log_hazard[finite], 2e-15 * np.abs(log_ages[finite]) + 1e-14
    if abs(values[-1] - values[-2]) > rounding[-1]:
        return math.copysign(math.inf, values[-1] - values[-2])
    # The least extreme age at which it has settled carries the least rounding.
    moving = np.flatnonzero(np.abs(np.diff(values)) > rounding[1:])
    return float(values[moving[-1] + 1 if len(moving) else 0])
