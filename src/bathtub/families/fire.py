"""Wang, Yu and Li's FIRE family on a finite life, and its two three-parameter cases."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from bathtub.families.data_summary import DataSummary, Starts
from bathtub.families.family import Family, LimitingCase, Submodel
from bathtub.families.parameters import factor_of, life_limit, parameter, weibull_scale
from bathtub.families.simple import Weibull
from bathtub.models.hazard_shape import HazardShape, from_ends
from bathtub.numerics.arrays import Floats
from bathtub.numerics.expression import Expr, log

_NO_END = LimitingCase({"limit": 1, "wear_shape": 1}, "the modified Weibull, with no upper end")
_ABRUPT_END = LimitingCase({"limit": -1}, "a life that ends abruptly at that age")


class _FiniteInterval(Family):
    """H is a multiple of x^early_shape/(1 - x)^wear_shape, where x = t/limit."""

    source = "Wang, Yu and Li, A new finite interval lifetime distribution model, 2015"

    @abstractmethod
    def _shapes(self) -> tuple[float, float]: ...

    _total_hazard = math.inf

    @property
    def _hazard_shape(self) -> HazardShape:
        early, wear = self._shapes()
        return from_ends(early, math.inf if wear else early)

    def _change_point(self) -> float:
        # The paper's equation 5, rearranged so that equal shapes are no special case.
        early, wear = self._shapes()
        spread = wear - early + 1
        return self._end * early * (1 - early) / (math.sqrt(early * wear * spread) + early * spread)


class Fire3(_FiniteInterval):
    """x = t/limit, H = x^early_shape/(1 - x)^wear_shape.

    Args:
        early_shape: The shape of the early term.
        wear_shape: The shape of the wear-out term.
        limit: The age that no unit outlives.

    Raises:
        DataError: A parameter is out of range.
    """

    title = "3-FIRE"

    early_shape: float = parameter()
    wear_shape: float = parameter()
    limit: float = life_limit()

    _symbols = ("alpha", "beta", "eta")
    _limiting_cases = (
        LimitingCase({"wear_shape": -1}, "a Weibull cut off at the limit"),
        _NO_END,
        _ABRUPT_END,
    )

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        x = t / self.limit
        return x**self.early_shape / (1 - x) ** self.wear_shape

    def _shapes(self) -> tuple[float, float]:
        return self.early_shape, self.wear_shape

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        limit = np.maximum(summary.scale * np.array([0.0, 1.0, 2.0]), np.array([1.02, 1.2, 2.0]))
        return [
            {"early_shape": summary.shape * 0.8, "wear_shape": [0.2, 0.1, 1.0], "limit": limit},
            # When units enter late, a term that is all but spent by then can fit too.
            {"early_shape": 0.05, "wear_shape": 0.3, "limit": 1.1},
        ]


class Dtm(_FiniteInterval):
    """H = (t/scale/(1 - t/limit))^shape: Mudholkar's data transformation model.

    Args:
        scale: The scale, in units of age.
        shape: The shape.
        limit: The age that no unit outlives.

    Raises:
        DataError: A parameter is out of range.
    """

    title = "DTM"
    source = "Mudholkar, Asubonteng and Hutson, Statistical Methodology 6(6), 2009"

    scale: float = weibull_scale("shape")
    shape: float = parameter()
    limit: float = life_limit()

    _symbols = ("sigma", "alpha", "1/theta")
    _submodels = (
        Submodel(Weibull, lambda m: {**vars(m), "limit": 1e13}, "limit runs to infinity"),
    )

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        return (t / self.scale) ** self.shape / (1 - t / self.limit) ** self.shape

    def _shapes(self) -> tuple[float, float]:
        return self.shape, self.shape

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        shape = summary.shape * np.array([0.4, 0.7, 0.9])
        scale = summary.scale_for(shape) * np.array([5.0, 2.0, 1.2])
        return [{"scale": scale, "shape": shape, "limit": [1.02, 1.3, 4.0]}]

    def _age_at(self, cumulative_hazard: Floats) -> Floats:
        return 1 / (1 / self.limit + cumulative_hazard ** (-1 / self.shape) / self.scale)


def _with_factor(scale: Any, early_shape: Any, wear_shape: Any, limit: Any) -> Starts:
    factor = np.exp(np.clip(early_shape * np.log(limit / scale), -600, 600))
    return {"early_shape": early_shape, "wear_shape": wear_shape, "factor": factor, "limit": limit}


class Fire(_FiniteInterval):
    """x = t/limit, H = factor·x^early_shape/(1 - x)^wear_shape.

    With wear_shape 0 it is a Weibull, and life has no upper end.

    Args:
        early_shape: The shape of the early term.
        wear_shape: The shape of the wear-out term.
        factor: The multiplier of the cumulative hazard.
        limit: The age that no unit outlives.

    Raises:
        DataError: A parameter is out of range.
    """

    title = "FIRE"

    early_shape: float = parameter()
    wear_shape: float = parameter(at_least=0)
    factor: float = factor_of(lambda m: -m.early_shape * log(m.limit))
    limit: float = life_limit()

    _symbols = ("alpha", "beta", "lambda_", "eta")
    _submodels = (
        Submodel(
            Weibull, lambda m: _with_factor(m.scale, m.shape, 0.0, m.limit), "wear_shape runs to 0"
        ),
        Submodel(Fire3, lambda m: {**vars(m), "factor": 1.0}),
        Submodel(Dtm, lambda m: _with_factor(m.scale, m.shape, m.shape, m.limit)),
    )
    _limiting_cases = (_NO_END, _ABRUPT_END)

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        x = t / self.limit
        return x**self.early_shape * self.factor / (1 - x) ** self.wear_shape

    def _shapes(self) -> tuple[float, float]:
        return self.early_shape, self.wear_shape

    @classmethod
    def _has_end(cls, params: Mapping[str, float]) -> bool:
        return params.get("wear_shape") != 0

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        shape = summary.shape * np.array([0.9, 0.8, 0.7])
        scale = summary.scale_for(shape, 0.7)
        return [
            _with_factor(scale, shape, np.array([0.03, 0.2, 2.0]), np.array([1.002, 1.05, 4.0])),
            # When every unit enters late, both shapes can shrink together as the factor grows.
            {
                "early_shape": 0.01,
                "wear_shape": 0.01,
                "factor": 30 * summary.total_hazard,
                "limit": 1.1,
            },
        ]

    @cached_property
    def _equivalent(self) -> tuple[Family, float]:
        weibull = Weibull(scale=self.limit, shape=self.early_shape)  # valid beyond the limit too
        return (self, 1.0) if self.wear_shape else (weibull, self.factor)
