"""Probability paper: the axes on which each location-scale family is a straight line."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bathtub.errors import DataError
from bathtub.families import registry
from bathtub.families.family import Family
from bathtub.families.location_scale import Gumbel, Normal
from bathtub.families.simple import Exponential, Loglogistic, Lognormal, Weibull
from bathtub.families.weibull3 import Weibull3
from bathtub.messages.text import joined
from bathtub.numerics.arrays import Floats
from bathtub.numerics.special import scipy_special

_LEAST, _MOST = 1e-300, 1 - 1e-16


class Paper(NamedTuple):
    """On it, height = slope·(x - location), where x is the age or its logarithm."""

    family: type[Family]
    log_age: bool
    height: Callable[[Floats], Floats]  # of a fraction failed
    fraction: Callable[[Floats], Floats]  # at a height
    spread: str  # the parameter that sets the slope
    slope_power: int  # the slope is that parameter to this power

    def x(self, age: Floats) -> Floats:
        return np.log(age) if self.log_age else age

    def params(self, location: float, slope: float) -> dict[str, float]:
        place = {"scale": math.exp(location)} if self.log_age else {"location": location}
        return place | {self.spread: slope**self.slope_power}


def _extreme_value(fraction: Floats) -> Floats:
    return np.log(-np.log1p(-np.clip(fraction, _LEAST, _MOST)))


def _from_extreme_value(height: Floats) -> Floats:
    return -np.expm1(-np.exp(np.clip(height, -690.0, 3.6)))


def _special(name: str, low: float, high: float) -> Callable[[Floats], Floats]:
    return lambda values: getattr(scipy_special(), name)(np.clip(values, low, high))


_EXTREME_VALUE = _extreme_value, _from_extreme_value
_NORMAL = _special("ndtri", _LEAST, _MOST), _special("ndtr", -37.0, 8.2)
_LOGISTIC = _special("logit", _LEAST, _MOST), _special("expit", -690.0, 36.0)

WEIBULL_PAPER = Paper(Weibull, True, *_EXTREME_VALUE, "shape", 1)
PAPERS: dict[type[Family], Paper] = {
    Weibull: WEIBULL_PAPER,
    Weibull3: WEIBULL_PAPER,
    Exponential: WEIBULL_PAPER,
    Lognormal: Paper(Lognormal, True, *_NORMAL, "shape", -1),
    Loglogistic: Paper(Loglogistic, True, *_LOGISTIC, "shape", 1),
    Normal: Paper(Normal, False, *_NORMAL, "scale", -1),
    Gumbel: Paper(Gumbel, False, *_EXTREME_VALUE, "scale", -1),
}


def paper_of(family: str | type[Family]) -> Paper:
    if (family := registry.get(family)) not in PAPERS:
        raise DataError(
            f"The {family.title} is straight on no probability paper. "
            f"Choose from {joined((each.name for each in PAPERS), 'or')}."
        )
    return PAPERS[family]
