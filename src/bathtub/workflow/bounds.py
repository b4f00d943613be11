"""What can still be said of data that give no model."""

from dataclasses import dataclass

import numpy as np

from bathtub.data import LifeData
from bathtub.data.observed_ages import is_extrapolated
from bathtub.errors import FitError
from bathtub.inference.weibayes import weibayes
from bathtub.numerics.special import scipy_special
from bathtub.workflow.figures import Figure

_ASSUMED_SHAPES = (1.0, 2.0, 4.0)


@dataclass(frozen=True, kw_only=True)
class SurvivalBound:
    """With no model: at least a share `lower` of the units that work on arrival reach `age`.

    It is the one-sided binomial bound for `n_reached` of the `n_known` units of known fate.
    """

    age: float
    lower: float
    n_reached: int
    n_known: int


@dataclass(frozen=True, kw_only=True)
class LifeBound:
    """Weibayes: one-sided lower bounds, if life is Weibull with this assumed `shape`."""

    shape: float
    scale: float
    b10: float
    extrapolated: bool


def survival_bound(data: LifeData, level: float) -> SurvivalBound | None:
    """At the age that half of the units observed from new are known to have reached."""
    observed = (data.entry == 0) & (data.lower > 0)
    if not observed.any():
        return None
    units = np.cumsum(data.count[observed])
    age = float(data.lower[observed][units.searchsorted(units[-1] / 2, side="right")])
    reached = int(data.count @ (observed & (data.lower >= age)))
    # Every doubt counts against the product: a failure that may have come earlier did.
    lost = int(data.count @ ((data.lower < age) & ~data.is_running & (data.upper > 0)))
    lower = float(scipy_special().betaincinv(reached, lost + 1, 1 - level))
    return SurvivalBound(age=age, lower=lower, n_reached=reached, n_known=reached + lost)


def share_bounds(own: int, total: int, tail: float) -> tuple[float, float]:
    """Clopper and Pearson's bounds on `own / total`, each wrong with a probability of `tail`."""
    quantile = scipy_special().betaincinv
    return (
        float(quantile(own, total - own + 1, tail)) if own else 0.0,
        float(quantile(own + 1, total - own, 1 - tail)) if own < total else 1.0,
    )


def dead_on_arrival(data: LifeData, level: float) -> Figure:
    """The share that failed at age 0."""
    dead = data.n_dead_on_arrival
    lower, upper = share_bounds(dead, data.n_units, (1 - level) / 2)
    return Figure(estimate=dead / data.n_units, lower=lower, upper=upper, method="binomial")


def life_bounds(data: LifeData, level: float) -> tuple[LifeBound, ...]:
    """For a constant rate, and for mild and strong wear-out."""
    try:
        models = [weibayes(data, shape, level).model for shape in _ASSUMED_SHAPES]
    except FitError:
        return ()
    return tuple(
        LifeBound(shape=m.shape, scale=m.scale, b10=b10, extrapolated=is_extrapolated(b10, data))
        for m in models
        for b10 in [float(m.ppf(0.1))]
    )
