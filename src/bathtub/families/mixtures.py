"""Populations in which a fraction of the units is weak."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from bathtub.families.additive_weibull import AdditiveWeibull
from bathtub.families.data_summary import DataSummary, Starts, combinations
from bathtub.families.family import Family, LimitingCase, Submodel, Term
from bathtub.families.parameters import declare, parameter, weibull_scale
from bathtub.families.simple import Weibull
from bathtub.families.weibull_terms import VANISHED, two_term_starts, weibull_term
from bathtub.models.hazard_shape import HazardShape, from_ends
from bathtub.numerics import logspace
from bathtub.numerics.arrays import Floats
from bathtub.numerics.expression import (
    Expr,
    Operand,
    below,
    exp,
    expm1,
    log,
    log1p,
    logaddexp,
    minimum,
    softplus,
    wrap,
)


def _capped(t: Expr, scale: float, shape: float) -> Expr:
    """A Weibull term that stops short of overflow, long after its units are all gone."""
    return exp(minimum(log((t / scale) ** shape), 600.0))


def _mixed_hazard(fraction: float, weak: Expr, rest: Operand) -> Expr:
    """The mixture's H: from F while few have failed, then from the survival."""
    failed = -(expm1(-weak) * fraction + expm1(-rest) * (1 - fraction))
    log_survival = logaddexp(log(fraction) - weak, log(1 - fraction) - rest)
    young = below(failed, 0.5)
    return -(young * log1p(-minimum(failed, 0.5)) + (1 - young) * log_survival)


def _log_odds_weak(fraction: float, weak: Expr, rest: Operand) -> Expr:
    """The log odds that a unit which is still running is a weak one."""
    return log(fraction) - log(1 - fraction) + (rest - weak)


def _weak_term(t: Expr, fraction: float, scale: float, shape: float, rest: Operand = 0.0) -> Term:
    """The weak units' part of the hazard, times t."""
    log_share = -softplus(-_log_odds_weak(fraction, _capped(t, scale, shape), rest))
    return Term(shape, weibull_term(t, scale, shape).log_weight + log_share)


def _weak_starts(summary: DataSummary) -> tuple[dict[str, Floats], Floats]:
    """Weak populations that are spent by various failures, and the share of failures each takes."""
    share, steepness = combinations([0.04, 0.1, 0.2, 0.35, 0.55, 0.75, 0.93], [0.7, 2.0, 6.0])
    starts = {
        "fraction": share * summary.failed_share,
        "early_scale": summary.age(share * 0.63),
        "early_shape": np.sqrt(np.maximum(summary.shape, 0.1)) * steepness,
    }
    return starts, share


def _burst_starts(summary: DataSummary) -> dict[str, Floats]:
    """A few weak units that fail close together, anywhere in life."""
    where = np.linspace(0.0, 0.96, 17)
    share = np.clip(3 / summary.n_failures, 0.02, 0.3)
    return {
        "fraction": share * summary.failed_share * (1 - 0.8 * where * summary.failed_share),
        "early_scale": summary.age(where) * 1.03,
        "early_shape": np.maximum(3 * summary.shape, 14.0),
    }


class LimitedFailure(Family):
    """F = fraction·F(Weibull). The other units never fail, so the mean life is infinite.

    Args:
        fraction: The share of units in the weak population.
        scale: The scale, in units of age.
        shape: The shape.

    Raises:
        DataError: A parameter is out of range.
    """

    title = "limited failure population"
    source = "Meeker's limited failure population"

    fraction: float = parameter(at_most=1)
    scale: float = parameter("age")
    shape: float = parameter()

    _submodels = (Submodel(Weibull, lambda m: {**vars(m), "fraction": 1.0}, "fraction runs to 1"),)

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        return _mixed_hazard(self.fraction, _capped(t, self.scale, self.shape), wrap(0.0))

    def _define_log_hazard(self, t: Expr) -> Expr:
        return self._define_terms(t)[0].log_weight - log(t)

    def _define_log_density(self, t: Expr) -> Expr:
        weibull = weibull_term(t, self.scale, self.shape).log_weight
        return log(self.fraction) + weibull - (t / self.scale) ** self.shape - log(t)

    def _define_terms(self, t: Expr) -> Sequence[Term]:
        return [_weak_term(t, self.fraction, self.scale, self.shape)]

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        share = summary.failed_share
        return [
            {
                "fraction": share ** np.array([1.0, 1.0, 0.8, 0.4]),
                "scale": summary.age([0.63, 0.63, 0.9, 1.0]) * np.array([1.0, 1.0, 1.0, 2.0]),
                "shape": summary.shape * np.array([1.2, 3.0, 1.2, 1.0]),
            }
        ]

    @property
    def _total_hazard(self) -> float:
        return -math.log1p(-self.fraction) if self.fraction < 1 else math.inf

    def _age_at(self, cumulative_hazard: Floats) -> Floats:
        if self.fraction < 1:
            weak_failed = logspace.log1mexp(cumulative_hazard) - math.log(self.fraction)
            cumulative_hazard = -logspace.log1mexp(np.maximum(-weak_failed, 0.0))
        return np.exp(math.log(self.scale) + np.log(cumulative_hazard) / self.shape)

    @property
    def _hazard_shape(self) -> HazardShape:
        return from_ends(self.shape, 0.0 if self.fraction < 1 else self.shape)


class WeibullMixture(Family):
    """F = fraction·F(early) + (1 - fraction)·F(main). The early population has the lower scale.

    Args:
        fraction: The share of units in the weak population.
        early_scale: The scale of the early term, in units of age.
        early_shape: The shape of the early term.
        main_scale: The scale of the main population, in units of age.
        main_shape: The shape of the main population.

    Raises:
        DataError: A parameter is out of range.
    """

    fraction: float = parameter(at_most=1)
    early_scale: float = parameter("age")
    early_shape: float = parameter()
    main_scale: float = declare(power_of_age=1, not_below="early_scale")
    main_shape: float = parameter()

    _interchangeable = (("early_scale", "main_scale"), ("early_shape", "main_shape"))
    _submodels = (
        Submodel(
            Weibull,
            lambda m: (
                {"fraction": 0.5}
                | {
                    f"{part}_{n}": getattr(m, n)
                    for part in ("early", "main")
                    for n in ("scale", "shape")
                }
            ),
            "early_scale and early_shape run to main_scale and main_shape",
        ),
        Submodel(
            LimitedFailure,
            lambda m: {
                "fraction": m.fraction,
                "early_scale": m.scale,
                "early_shape": m.shape,
                "main_scale": np.maximum(m.scale, 1.0) / VANISHED**2,
                "main_shape": 1.0,
            },
            "main_scale runs to infinity, so the main population never fails",
        ),
    )

    def _exchange(self, values: dict[str, float]) -> None:
        # With no main population there is nothing to put in order.
        if values["fraction"] == 1:
            values["main_scale"] = values["early_scale"]
        else:
            super()._exchange(values)
            values["fraction"] = 1 - values["fraction"]

    def _populations(self, t: Expr) -> tuple[Expr, Expr]:
        early = _capped(t, self.early_scale, self.early_shape)
        return early, _capped(t, self.main_scale, self.main_shape)

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        return _mixed_hazard(self.fraction, *self._populations(t))

    def _define_terms(self, t: Expr) -> Sequence[Term]:
        early, main = self._populations(t)
        main_share = -softplus(_log_odds_weak(self.fraction, early, main))
        main_weight = weibull_term(t, self.main_scale, self.main_shape).log_weight + main_share
        return [
            _weak_term(t, self.fraction, self.early_scale, self.early_shape, main),
            Term(self.main_shape, main_weight),
        ]

    def _define_log_hazard(self, t: Expr) -> Expr:
        return logaddexp(*(term.log_weight for term in self._define_terms(t))) - log(t)

    def _define_log_density(self, t: Expr) -> Expr:
        early, main = self._populations(t)
        early_part = log(self.fraction) + log(early * self.early_shape) - early
        main_part = log(1 - self.fraction) + log(main * self.main_shape) - main
        return logaddexp(early_part, main_part) - log(t)

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        weak, share = _weak_starts(summary)
        shape = summary.shape * (1 + 3 * share)
        terms = two_term_starts(summary)
        late = {"early_scale": terms["wear_scale"], "early_shape": terms["wear_shape"]}
        whole = {"main_scale": summary.scale, "main_shape": summary.shape}
        return [
            {**weak, "main_scale": summary.scale_for(shape, 1 - share), "main_shape": shape},
            {**_burst_starts(summary), **whole},
            {**late, **whole, "fraction": 0.2},
        ]

    @property
    def _last_log_hazard(self) -> float:
        # In the end only the population of lower shape is left; of equal shapes, the main one.
        early = self.fraction == 1 or self.early_shape < self.main_shape
        part = "early" if early else "main"
        left = Weibull(scale=self.params[f"{part}_scale"], shape=self.params[f"{part}_shape"])
        return float(left.log_hazard(math.inf))

    _total_hazard = math.inf


def _without_wear(m: Any) -> Starts:
    return {
        "fraction": m.fraction,
        "early_scale": m.scale,
        "early_shape": m.shape,
        "wear_scale": np.maximum(m.scale, 1.0) / VANISHED**2,
        "wear_shape": 1.0,
    }


def _all_defective(m: Any) -> Starts:
    """The term of lower scale is the early one. Where that breaks a bound, the nearest point."""
    swap = m.early_scale > m.wear_scale
    return {
        "fraction": 1.0,
        "early_scale": np.minimum(m.early_scale, m.wear_scale),
        "early_shape": np.where(swap, m.wear_shape, m.early_shape),
        "wear_scale": np.maximum(m.early_scale, m.wear_scale),
        "wear_shape": np.maximum(np.where(swap, m.early_shape, m.wear_shape), 1.0),
    }


class DefectiveWearout(Family):
    """1 - F = (1 - fraction·F(early))·(1 - F(wear)): some units are defective, and all wear out.

    Args:
        fraction: The share of units in the weak population.
        early_scale: The scale of the early term, in units of age.
        early_shape: The shape of the early term.
        wear_scale: The scale of the wear-out term, in units of age.
        wear_shape: The shape of the wear-out term.

    Raises:
        DataError: A parameter is out of range.
    """

    title = "defectives and wear-out"
    source = "Chan and Meeker's generalised limited failure population"

    fraction: float = parameter(at_most=1)
    early_scale: float = parameter("age")
    early_shape: float = parameter()
    wear_scale: float = weibull_scale("wear_shape", not_below="early_scale")
    wear_shape: float = parameter(at_least=1)

    _submodels = (
        Submodel(
            LimitedFailure, _without_wear, "wear_scale runs to infinity, so wear-out vanishes"
        ),
        Submodel(AdditiveWeibull, _all_defective, "fraction runs to 1"),
    )
    _limiting_cases = (
        LimitingCase({"fraction": 1}, "the additive Weibull"),
        LimitingCase({"wear_shape": -1}, "defectives plus a constant hazard"),
        LimitingCase({"wear_shape": 1}, "defectives plus a life that ends abruptly at wear_scale"),
        LimitingCase({"early_scale": 1}, "a population whose defectives last as long as the rest"),
    )

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        defects = _mixed_hazard(self.fraction, _capped(t, self.early_scale, self.early_shape), 0.0)
        return defects + (t / self.wear_scale) ** self.wear_shape

    def _define_terms(self, t: Expr) -> Sequence[Term]:
        return [
            _weak_term(t, self.fraction, self.early_scale, self.early_shape),
            weibull_term(t, self.wear_scale, self.wear_shape),
        ]

    def _define_log_hazard(self, t: Expr) -> Expr:
        return logaddexp(*(term.log_weight for term in self._define_terms(t))) - log(t)

    def _define_log_density(self, t: Expr) -> Expr:
        early, wear = _capped(t, self.early_scale, self.early_shape), self._define_terms(t)[1]
        weak_alive = log(self.fraction) - early
        alive = logaddexp(weak_alive, log(1 - self.fraction))
        failing = logaddexp(weak_alive + log(early * self.early_shape), alive + wear.log_weight)
        return failing - (t / self.wear_scale) ** self.wear_shape - log(t)

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        weak, share = _weak_starts(summary)
        rising = np.maximum(summary.shape, 1.1)
        shape = rising * (1 + 3 * share)
        final = np.maximum(rising * np.array([3.0, 6.0, 10.0]), np.array([6.0, 18.0, 70.0]))
        starts: list[dict[str, Any]] = [
            {**weak, "wear_scale": summary.scale_for(shape, 1 - share), "wear_shape": shape},
            {
                **_burst_starts(summary),
                "wear_scale": summary.scale_for(rising),
                "wear_shape": rising,
            },
            {
                "fraction": 0.9 * summary.failed_share,
                "early_scale": summary.age([0.55]),
                "early_shape": summary.shape,
                "wear_scale": summary.scale_for(final, np.minimum(3 / summary.n_failures, 0.3)),
                "wear_shape": final,
            },
        ]
        return [
            s | {"wear_scale": np.maximum(s["wear_scale"], 1.1 * s["early_scale"])} for s in starts
        ]

    _total_hazard = math.inf
