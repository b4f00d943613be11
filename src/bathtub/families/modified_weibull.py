"""The modified Weibull, which grows exponentially, and the sum of it and a Weibull."""

import math
from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from bathtub.errors import DataError
from bathtub.families.additive_weibull import AdditiveWeibull
from bathtub.families.data_summary import DataSummary, Starts
from bathtub.families.family import Family, LimitingCase, Submodel, Term
from bathtub.families.parameters import Rescaling, declare, parameter, weibull_scale
from bathtub.families.simple import Weibull
from bathtub.families.weibull_terms import shrunk_scale, two_term_starts, weibull_term
from bathtub.models.hazard_shape import HazardShape, from_ends
from bathtub.numerics.arrays import Floats
from bathtub.numerics.expression import Expr, Operand, exp, log
from bathtub.numerics.special import log_wright_omega, scipy_special


def _depth(scale: Operand, shape: Operand, rate: Operand) -> Expr:
    """Minus the log of the paper's multiplier."""
    return log(scale) * shape + rate * scale


def _term(t: Expr, scale: float, shape: float, rate: float) -> Expr:
    return exp(log(t) * shape + t * rate - _depth(scale, shape, rate))


def _growing_scale(shape: str) -> Any:
    def solve(m: Any, depth: Expr) -> Expr:
        log_ratio = log(m.rate / getattr(m, shape))
        return log_wright_omega(depth / getattr(m, shape) + log_ratio) - log_ratio

    rescaling = Rescaling(
        lambda m: _depth(m.itself, getattr(m, shape), m.rate), solve, lambda m: m.rate
    )
    return declare(power_of_age=1, rescaling=rescaling)


def _scale_at_depth(depth: Any, shape: Any, rate: Any) -> Floats:
    with np.errstate(all="ignore"):
        growth = scipy_special().wrightomega(depth / shape + np.log(rate / np.asarray(shape)))
        scale: Floats = np.where(growth > 1, growth * shape / rate, np.exp(depth / shape - growth))
    return scale


def _scale_of(multiplier: float, shape: float, rate: float) -> float:
    if not (multiplier > 0 and shape > 0):
        raise DataError("A term's multiplier and power must be above 0. Only lambda_ may be 0.")
    return float(_scale_at_depth(-math.log(multiplier), shape, rate))


def _multiplier(scale: float, shape: float, rate: float = 0.0) -> float:
    with np.errstate(all="ignore"):
        return float(np.exp(-shape * math.log(scale) - rate * scale))


class ModifiedWeibull(Family):
    """H = (t/scale)^shape·exp(rate·(t - scale)), the papers' a·t^b·exp(λt).

    Args:
        scale: The scale, in units of age.
        shape: The shape.
        rate: The rate in the formula, per unit of age.

    Raises:
        DataError: A parameter is out of range.
    """

    source = "Lai, Xie and Murthy, as given by Almalki and Yuan"

    scale: float = _growing_scale("shape")
    shape: float = parameter()
    rate: float = parameter("rate", at_least=0)

    _submodels = (Submodel(Weibull, lambda m: {**vars(m), "rate": 0.0}, "rate runs to 0"),)
    _limiting_cases = (
        LimitingCase({"shape": -1}, "a Gompertz distribution, whose hazard grows exponentially"),
    )

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        return _term(t, self.scale, self.shape, self.rate)

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        part = np.array([0.9, 0.6, 0.2, 0.002])
        shape, rate = summary.shape * part, summary.shape * (1 - part) * 3
        depth = rate - np.log(summary.total_hazard)
        return [{"scale": _scale_at_depth(depth, shape, rate), "shape": shape, "rate": rate}]

    def to_symbols(self) -> dict[str, float]:
        a = _multiplier(self.scale, self.shape, self.rate)
        return {"a": a, "b": self.shape, "lambda_": self.rate}

    @classmethod
    def from_symbols(cls, **symbols: float) -> Self:
        a, b, rate = cls._checked_symbols(["a", "b", "lambda_"], symbols).values()
        return cls(scale=_scale_of(a, b, rate), shape=b, rate=rate)

    _total_hazard = math.inf

    @property
    def _hazard_shape(self) -> HazardShape:
        return from_ends(self.shape, math.inf if self.rate else self.shape)

    def _change_point(self) -> float:
        return (math.sqrt(self.shape) - self.shape) / self.rate


def _without_early_term(m: Any) -> Starts:
    # With the same shape, the vanished term cannot bend the hazard near 0 either.
    shape = np.minimum(m.shape, 20.0)
    return {
        "early_scale": shrunk_scale(np.maximum(m.scale, 1.0), shape, 1e-30)[0],
        "early_shape": shape,
        "wear_scale": m.scale,
        "wear_shape": m.shape,
        "rate": m.rate,
    }


class NewModifiedWeibull(Family):
    """H = (t/early_scale)^early_shape + a modified Weibull: α·t^θ + β·t^γ·exp(λt).

    Args:
        early_scale: The scale of the early term, in units of age.
        early_shape: The shape of the early term.
        wear_scale: The scale of the wear-out term, in units of age.
        wear_shape: The shape of the wear-out term.
        rate: The rate in the formula, per unit of age.

    Raises:
        DataError: A parameter is out of range.
    """

    source = "Almalki and Yuan, Reliability Engineering and System Safety 111, 2013"

    early_scale: float = weibull_scale("early_shape")
    early_shape: float = parameter()
    wear_scale: float = _growing_scale("wear_shape")
    wear_shape: float = parameter()
    rate: float = parameter("rate", at_least=0)

    _submodels = (
        Submodel(AdditiveWeibull, lambda m: {**vars(m), "rate": 0.0}, "rate runs to 0"),
        Submodel(ModifiedWeibull, _without_early_term, "early_scale runs to infinity"),
    )
    _limiting_cases = (LimitingCase({"wear_shape": -1}, "a Weibull term plus a Gompertz term"),)

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        early = (t / self.early_scale) ** self.early_shape
        return early + _term(t, self.wear_scale, self.wear_shape, self.rate)

    def _define_terms(self, t: Expr) -> Sequence[Term]:
        steepness = t * self.rate + self.wear_shape
        wear = log(_term(t, self.wear_scale, self.wear_shape, self.rate)) + log(steepness)
        return [weibull_term(t, self.early_scale, self.early_shape), Term(steepness, wear)]

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        terms = two_term_starts(summary)
        starts = []
        for gentle, steep in (("early", "wear"), ("wear", "early")):
            slope, scale = terms[f"{steep}_shape"], terms[f"{steep}_scale"]
            shape, rate = 0.3 * slope, 0.7 * slope
            starts.append(
                {
                    "early_scale": terms[f"{gentle}_scale"],
                    "early_shape": terms[f"{gentle}_shape"],
                    "wear_scale": _scale_at_depth(slope * np.log(scale) + rate, shape, rate),
                    "wear_shape": shape,
                    "rate": rate,
                }
            )
        return starts

    def to_symbols(self) -> dict[str, float]:
        return {
            "alpha": _multiplier(self.early_scale, self.early_shape),
            "theta": self.early_shape,
            "beta": _multiplier(self.wear_scale, self.wear_shape, self.rate),
            "gamma": self.wear_shape,
            "lambda_": self.rate,
        }

    @classmethod
    def from_symbols(cls, **symbols: float) -> Self:
        letters = ["alpha", "theta", "beta", "gamma", "lambda_"]
        alpha, theta, beta, gamma, rate = cls._checked_symbols(letters, symbols).values()
        return cls(
            early_scale=_scale_of(alpha, theta, 0.0),
            early_shape=theta,
            wear_scale=_scale_of(beta, gamma, rate),
            wear_shape=gamma,
            rate=rate,
        )

    _total_hazard = math.inf

    @property
    def _hazard_shape(self) -> HazardShape:
        # As a series in powers of t, the hazard's slope changes sign at most once.
        low, high = sorted([self.early_shape, self.wear_shape])
        return from_ends(low, math.inf if self.rate else high)
