"""Stress-strength interference: the probability that a random load exceeds a random strength."""

import math
from dataclasses import dataclass

import numpy as np

from bathtub.data.arguments import check_integer, check_probability
from bathtub.families.location_scale import Normal
from bathtub.messages import numbers
from bathtub.models.estimate import Estimate, model_of
from bathtub.models.model import Model
from bathtub.numerics.arrays import Floats, Ints
from bathtub.numerics.quadrature import integrate

_DRAWS = 400
# Logs of cumulative hazards, from a share that no result shows to the end of floats.
_LOG_HAZARDS = np.append(np.arange(-40.0, 0.0, 4.0), np.linspace(0.0, math.log(745.0), 14))


@dataclass(frozen=True, kw_only=True)
class Interference:
    """How likely one load is to break one unit.

    Args:
        failure_probability: The probability that the stress exceeds the strength.
        lower: Its lower bound, if either model was an `Estimate`.
        upper: Its upper bound likewise.
        level: The confidence level of those bounds.
        stress: The model of the stress.
        strength: The model of the strength.
    """

    failure_probability: float
    lower: float | None
    upper: float | None
    level: float
    stress: Model
    strength: Model

    @property
    def reliability(self) -> float:
        """One minus the probability of failure."""
        return 1 - self.failure_probability

    def __str__(self) -> str:
        bounds = ""
        if self.lower is not None:
            span = numbers.span(numbers.number(self.lower, 2), numbers.number(self.upper, 2))
            bounds = f" ({numbers.level(self.level)} interval: {span})"
        caution = (
            "\nSo small a figure rests on the far tails of both models, which data seldom show."
        )
        return (
            f"The stress exceeds the strength with probability "
            f"{numbers.number(self.failure_probability, 4)}{bounds}."
            f"{caution * (self.failure_probability < 1e-3)}"
        )


def interference(
    stress: Model | Estimate, strength: Model | Estimate, *, level: float = 0.95, seed: int = 0
) -> Interference:
    """The probability that a stress exceeds an independent strength, for any two models.

    Two normals are taken whole. Otherwise a value below zero counts as zero, and a stress of zero
    breaks nothing.

    Args:
        stress: The distribution of the load: a model, or an `Estimate` such as a fit.
        strength: The distribution of the strength, in the same unit.
        level: The confidence level of the bounds, if there is an `Estimate`.
        seed: Seed of the random draws. The same seed gives the same result.

    Returns:
        The probability, with its bounds if there are any.

    Raises:
        DataError: An argument is not valid.

    Examples:
        >>> load, strength = bt.Normal(location=350, scale=40), bt.Normal(location=500, scale=30)
        >>> round(bt.plan.interference(load, strength).failure_probability, 5)
        0.00135
    """
    models, level = (model_of(stress), model_of(strength)), check_probability("level", level)
    probability, lower, upper = _exceeds(*models), None, None
    if not (isinstance(stress, Model) and isinstance(strength, Model)):
        loads, strengths = (
            [each] * _DRAWS if isinstance(each, Model) else each.plausible_models(_DRAWS, seed)
            for each in (stress, strength)
        )
        # Each estimate's models may come in an order of their own, which must not pair up.
        order = np.random.default_rng(check_integer("seed", seed)).permutation(_DRAWS)
        values = [_exceeds(load, strengths[i]) for load, i in zip(loads, order, strict=True)]
        low, high = np.quantile(values, [(1 - level) / 2, (1 + level) / 2]).tolist()
        lower, upper = min(low, probability), max(high, probability)
    return Interference(
        failure_probability=probability,
        lower=lower,
        upper=upper,
        level=level,
        stress=models[0],
        strength=models[1],
    )


def _exceeds(stress: Model, strength: Model) -> float:
    """The mean of the strength's cdf at the stress, over the log of the stress's own hazard."""
    if isinstance(stress, Normal) and isinstance(strength, Normal):
        margin = (strength.location - stress.location) / math.hypot(stress.scale, strength.scale)
        return math.erfc(margin / math.sqrt(2)) / 2

    def integrand(x: Floats, owner: Ints) -> Floats:
        hazard = np.exp(x)
        return np.exp(x - hazard) * strength.cdf(stress.inverse_cumulative_hazard(hazard))

    with np.errstate(all="ignore"):
        # Panels also end at the strength's quantiles, so that a narrow one is not missed.
        steps = strength.inverse_cumulative_hazard(np.exp(_LOG_HAZARDS[:-6:2]))
        cuts = np.log(stress.cumulative_hazard(steps)).clip(_LOG_HAZARDS[0], _LOG_HAZARDS[-1])
        edges = np.union1d(_LOG_HAZARDS, cuts)
        owner = np.zeros(len(edges) - 1, dtype=np.int64)
        return min(float(integrate(integrand, edges[:-1], edges[1:], owner, 1)[0]), 1.0)
