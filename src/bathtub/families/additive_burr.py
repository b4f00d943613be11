"""Wang's sum of two Burr XII cumulative hazards."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from bathtub.families.additive_weibull import AdditiveWeibull
from bathtub.families.data_summary import DataSummary, Starts, combinations
from bathtub.families.family import Family, LimitingCase, Submodel, Term
from bathtub.families.parameters import declare, parameter, weibull_scale
from bathtub.families.weibull_terms import shrunk_scale, two_term_starts
from bathtub.numerics.expression import Expr, log, log1p, sigmoid

_PHASES = ("early", "wear")


def _from_weibull_terms(terms: Any, shrink: float) -> dict[str, Any]:
    """Burr terms that start like these Weibull terms, and follow them further as `shrink` falls."""
    burr: dict[str, Any] = {}
    for phase in _PHASES:
        shape = terms[f"{phase}_shape"]
        scale, shrunk = shrunk_scale(terms[f"{phase}_scale"], shape, shrink)
        burr |= {f"{phase}_scale": scale, f"{phase}_shape": shape, f"{phase}_factor": 1 / shrunk}
    return burr


class AdditiveBurr(Family):
    """H = Σ factor·ln(1 + (t/scale)^shape), over an early and a wear term.

    Args:
        early_scale: The scale of the early term, in units of age.
        early_shape: The shape of the early term.
        early_factor: The multiplier of the early term.
        wear_scale: The scale of the wear-out term, in units of age.
        wear_shape: The shape of the wear-out term.
        wear_factor: The multiplier of the wear-out term.

    Raises:
        DataError: A parameter is out of range.
    """

    title = "additive Burr XII"
    source = "Wang, Reliability Engineering and System Safety 70(3), 2000"

    early_scale: float = weibull_scale("early_shape")
    early_shape: float = parameter()
    early_factor: float = parameter()
    wear_scale: float = weibull_scale("wear_shape")
    wear_shape: float = declare(not_below="early_shape")
    wear_factor: float = parameter()

    _symbols = ("s1", "c1", "k1", "s2", "c2", "k2")
    _random_starts_too = True
    _interchangeable = tuple((f"early_{n}", f"wear_{n}") for n in ("shape", "scale", "factor"))
    _submodels = (
        Submodel(
            AdditiveWeibull,
            lambda m: _from_weibull_terms(vars(m), 1e-12),
            "early_factor and wear_factor run to infinity with their scales",
        ),
    )
    _limiting_cases = (
        LimitingCase({"wear_factor": 1}, "a Burr early term plus a Weibull wear term"),
        LimitingCase({"early_factor": 1}, "a Weibull early term plus a Burr wear term"),
        LimitingCase({"wear_shape": 1}, "a hazard that jumps at wear_scale and then falls"),
        LimitingCase({"early_shape": 1}, "a hazard that jumps at early_scale and then falls"),
    )

    def _parts(self, t: Expr) -> list[tuple[Expr, float, float]]:
        return [
            ((t / self.early_scale) ** self.early_shape, self.early_shape, self.early_factor),
            ((t / self.wear_scale) ** self.wear_shape, self.wear_shape, self.wear_factor),
        ]

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        early, wear = (log1p(inner) * factor for inner, _, factor in self._parts(t))
        return early + wear

    def _define_terms(self, t: Expr) -> Sequence[Term]:
        return [
            Term(shape, log(sigmoid(log(inner))) + log(shape * factor))
            for inner, shape, factor in self._parts(t)
        ]

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        terms = two_term_starts(summary)
        # One term bends at some failure age, beside a nearly Weibull term.
        share, steepness, other = combinations([0.03, 0.15, 0.4, 0.7], [2.0, 8.0], [1.0, 3.0])
        bend, shape = summary.age(share), np.maximum(summary.shape, 0.5) * steepness
        wear_shape = summary.shape * other
        bent = {
            "early_scale": bend,
            "early_shape": shape,
            "early_factor": 0.3 * summary.total_hazard / np.logaddexp(0, -shape * np.log(bend)),
            "wear_scale": shrunk_scale(summary.scale_for(wear_shape, 0.6), wear_shape, 0.1)[0],
            "wear_shape": wear_shape,
            "wear_factor": 10.0,
        }
        return [_from_weibull_terms(terms, 0.1), bent]

    _total_hazard = math.inf
    _last_log_hazard = -math.inf
