"""Weibayes: a lower bound on life from few failures or none, for an assumed Weibull shape."""

import math
from dataclasses import dataclass

import numpy as np

from bathtub.data.arguments import check_positive, check_probability
from bathtub.data.life_data import (
    LifeData,
    dead_on_arrival_note,
    failures_in_service,
    require_life_data,
)
from bathtub.errors import FitError
from bathtub.families.simple import Weibull
from bathtub.numerics.special import scipy_special


@dataclass(frozen=True, kw_only=True)
class Weibayes:
    """A lower bound on life, which holds provided that the assumed shape is right.

    Args:
        model: The bounding Weibull: each of its lives and reliabilities is a lower bound.
        level: The confidence level, such as 0.95.
        n_failures: The number of failures in service.
        notes: Cautions and remarks, in sentences.
    """

    model: Weibull
    level: float
    n_failures: int
    notes: tuple[str, ...] = ()

    @property
    def scale(self) -> float:
        """The lower bound on the characteristic life."""
        return self.model.scale

    @property
    def shape(self) -> float:
        return self.model.shape

    def __str__(self) -> str:
        claim = (
            f"If the Weibull shape is {self.shape:g}, the scale is at least {self.scale:.5g} and "
            f"B10 life at least {self.model.ppf(0.1):.5g}, with {100 * self.level:g}% confidence."
        )
        return "\n".join([claim, *self.notes])


def weibayes(data: LifeData, shape: float, level: float = 0.95) -> Weibayes:
    """The one-sided lower confidence bound on a Weibull whose `shape` is assumed.

    With r failures, scale^shape is at least 2·Σ(age^shape - entry^shape)/χ²(level; 2r + 2).

    Args:
        data: The life data.
        shape: The assumed Weibull shape, β.
        level: The confidence level, such as 0.95.

    Returns:
        The bounding Weibull.

    Raises:
        DataError: An argument is not valid.
        FitError: No unit ran for any time.
    """
    data = require_life_data(data)
    shape, level = check_positive("shape", shape), check_probability("level", level)
    seen = data.lower > data.entry
    if not seen.any():
        raise FitError(
            "No unit is known to have run for any time, so nothing bounds life from below. "
            "Add the units that are still running, with their ages."
        )
    age, entry = data.lower[seen], data.entry[seen]
    failures = failures_in_service(data)
    with np.errstate(all="ignore"):
        # In units of the oldest age, and without subtracting two nearly equal powers.
        gained = (age / age[-1]) ** shape * -np.expm1(shape * np.log(entry / age))
        hazard = scipy_special().gammaincinv(failures + 1, level) / (data.count[seen] @ gained)
        scale = float(np.exp(np.log(age[-1]) - np.log(hazard) / shape))
    if not 0 < scale < math.inf:
        raise FitError(f"With shape {shape:g} the bound is beyond any number. Check the shape.")

    notes = []
    if data.is_interval.any():
        notes.append(
            "A failure within an interval was counted at its start, which errs on the safe side."
        )
    notes += dead_on_arrival_note(data)
    return Weibayes(
        model=Weibull(scale=scale, shape=shape),
        level=level,
        n_failures=failures,
        notes=tuple(notes),
    )
