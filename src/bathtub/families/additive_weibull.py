"""Xie and Lai's additive Weibull, its three reduced forms, and the textbook's three phases."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bathtub.families.data_summary import DataSummary, Starts
from bathtub.families.family import LimitingCase, Submodel, Term
from bathtub.families.parameters import declare, parameter, weibull_scale
from bathtub.families.simple import Exponential, Weibull
from bathtub.families.weibull_terms import VANISHED, TwoWeibullTerms, shrunk_scale, two_term_starts
from bathtub.numerics.arrays import Floats
from bathtub.numerics.expression import Expr, log
from bathtub.numerics.roots import invert_power_sum

_MERGED = "early_shape and wear_shape run together, so one term is as good as vanished"
_WEAR_SHAPES = np.array([1.3, 2.0, 4.0, 10.0, 40.0])


class ReducedAdditiveWeibull(TwoWeibullTerms):
    """H = (t/scale)^shape + (t/scale)^(1/shape).

    Args:
        scale: The scale, in units of age.
        shape: The shape.

    Raises:
        DataError: A parameter is out of range.
    """

    scale: float = parameter("age")
    shape: float = parameter(at_least=1)

    _symbols = ("1/a", "b")
    _submodels = (
        Submodel(Exponential, lambda m: {"scale": 2 * m.scale, "shape": 1.0}, "shape runs to 1"),
    )

    def _parts(self) -> tuple[tuple[float, float], tuple[float, float]]:
        return (self.scale, 1 / self.shape), (self.scale, self.shape)

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        single = np.maximum(np.maximum(summary.shape, 1 / summary.shape), 1.2)
        return [
            {"scale": summary.scale_for(_WEAR_SHAPES, 0.3), "shape": _WEAR_SHAPES},
            {"scale": np.hstack([summary.scale, summary.scale_for(single, 0.1)]), "shape": single},
        ]


class CommonScaleAdditiveWeibull(TwoWeibullTerms):
    """H = (t/scale)^early_shape + (t/scale)^wear_shape.

    Args:
        scale: The scale, in units of age.
        early_shape: The shape of the early term.
        wear_shape: The shape of the wear-out term.

    Raises:
        DataError: A parameter is out of range.
    """

    title = "common-scale additive Weibull"

    scale: float = parameter("age")
    early_shape: float = parameter()
    wear_shape: float = declare(not_below="early_shape")

    _symbols = ("1/a", "d", "b")
    _interchangeable = (("early_shape", "wear_shape"),)
    _submodels = (
        Submodel(
            Weibull,
            lambda m: {
                "scale": m.scale * 2 ** (1 / m.shape),
                "early_shape": m.shape,
                "wear_shape": m.shape,
            },
            _MERGED,
        ),
        Submodel(
            ReducedAdditiveWeibull,
            lambda m: {"scale": m.scale, "early_shape": 1 / m.shape, "wear_shape": m.shape},
        ),
    )

    def _parts(self) -> tuple[tuple[float, float], tuple[float, float]]:
        return (self.scale, self.early_shape), (self.scale, self.wear_shape)

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        starts = two_term_starts(summary)
        return [{**starts, "scale": starts["wear_scale"]}]


class ReciprocalAdditiveWeibull(TwoWeibullTerms):
    """H = (t/early_scale)^(1/shape) + (t/wear_scale)^shape.

    Args:
        early_scale: The scale of the early term, in units of age.
        wear_scale: The scale of the wear-out term, in units of age.
        shape: The shape.

    Raises:
        DataError: A parameter is out of range.
    """

    early_scale: float = weibull_scale(lambda m: 1 / m.shape)
    wear_scale: float = weibull_scale("shape")
    shape: float = parameter(at_least=1)

    _symbols = ("1/c", "1/a", "b")
    _submodels = (
        Submodel(
            Weibull,
            lambda m: {
                "early_scale": np.where(
                    m.shape < 1, m.scale, shrunk_scale(m.scale, 1 / m.shape)[0]
                ),
                "wear_scale": np.where(m.shape < 1, 1e30, m.scale),
                "shape": np.maximum(m.shape, 1 / m.shape),
            },
            "early_scale or wear_scale runs to infinity, so that term vanishes",
        ),
        Submodel(
            ReducedAdditiveWeibull,
            lambda m: {"early_scale": m.scale, "wear_scale": m.scale, "shape": m.shape},
        ),
    )

    def _parts(self) -> tuple[tuple[float, float], tuple[float, float]]:
        return (self.early_scale, 1 / self.shape), (self.wear_scale, self.shape)

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        single = np.maximum(np.maximum(summary.shape, 1 / summary.shape), 1.2)
        return [
            {
                "early_scale": summary.scale_for(1 / shape, 1 - share),
                "wear_scale": summary.scale_for(shape, share),
                "shape": shape,
            }
            for shape, share in ((_WEAR_SHAPES, 0.5), (single, 0.05), (single * 1.3, 0.9))
        ]


def _two_terms(
    early_scale: Any, early_shape: Any, wear_scale: Any, wear_shape: Any
) -> dict[str, Any]:
    return {
        "early_scale": early_scale,
        "early_shape": early_shape,
        "wear_scale": wear_scale,
        "wear_shape": wear_shape,
    }


class AdditiveWeibull(TwoWeibullTerms):
    """H = (t/early_scale)^early_shape + (t/wear_scale)^wear_shape.

    A bathtub when early_shape < 1 < wear_shape. The early term is the one of smaller shape: terms
    given the other way round are exchanged.

    Args:
        early_scale: The scale of the early term, in units of age.
        early_shape: The shape of the early term.
        wear_scale: The scale of the wear-out term, in units of age.
        wear_shape: The shape of the wear-out term.

    Raises:
        DataError: A parameter is out of range.
    """

    early_scale: float = weibull_scale("early_shape")
    early_shape: float = parameter()
    wear_scale: float = weibull_scale("wear_shape")
    wear_shape: float = declare(not_below="early_shape")

    _symbols = ("1/c", "d", "1/a", "b")
    _interchangeable = (("early_shape", "wear_shape"), ("early_scale", "wear_scale"))
    _submodels = (
        Submodel(
            Weibull, lambda m: _two_terms(*[m.scale * 2 ** (1 / m.shape), m.shape] * 2), _MERGED
        ),
        Submodel(
            CommonScaleAdditiveWeibull,
            lambda m: _two_terms(m.scale, m.early_shape, m.scale, m.wear_shape),
            seeds=False,
        ),
        Submodel(
            ReciprocalAdditiveWeibull,
            lambda m: _two_terms(m.early_scale, 1 / m.shape, m.wear_scale, m.shape),
            seeds=False,
        ),
    )
    _limiting_cases = (
        LimitingCase(
            {"early_shape": -1}, "a Weibull with a share of units failing at the very start"
        ),
    )

    def _parts(self) -> tuple[tuple[float, float], tuple[float, float]]:
        return (self.early_scale, self.early_shape), (self.wear_scale, self.wear_shape)

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        return [two_term_starts(summary)]


def _phase_of_weibull(m: Any) -> Starts:
    falls = m.shape < 1
    gone = np.maximum(m.scale, 1.0) / VANISHED
    early = np.where(falls, m.scale, gone), np.minimum(m.shape, 1.0)
    wear = np.where(falls, gone, m.scale), np.maximum(m.shape, 1.0)
    return {**_two_terms(*early, *wear), "rate": 0.0}


def _phases_of_additive_weibull(m: Any) -> Starts:
    """Only a bathtub is inside this family. Anything else is moved to the nearest edge."""
    early_shape, wear_shape = np.minimum(m.early_shape, 1.0), np.maximum(m.wear_shape, 1.0)
    return {**_two_terms(m.early_scale, early_shape, m.wear_scale, wear_shape), "rate": 0.0}


class ThreePhase(TwoWeibullTerms):
    """H = (t/early_scale)^early_shape + rate·t + (t/wear_scale)^wear_shape.

    Args:
        early_scale: The scale of the early term, in units of age.
        early_shape: The shape of the early term.
        wear_scale: The scale of the wear-out term, in units of age.
        wear_shape: The shape of the wear-out term.
        rate: The rate in the formula, per unit of age.

    Raises:
        DataError: A parameter is out of range.
    """

    title = "three-phase"
    source = "The textbook's early, random and wear-out failures"

    early_scale: float = weibull_scale("early_shape")
    early_shape: float = parameter(at_most=1)
    wear_scale: float = weibull_scale("wear_shape")
    wear_shape: float = parameter(at_least=1)
    rate: float = parameter("rate", at_least=0)

    _symbols = ("1/c", "d", "1/a", "b", "rate")
    _submodels = (
        Submodel(Weibull, _phase_of_weibull, "rate runs to 0 and another term vanishes"),
        Submodel(AdditiveWeibull, _phases_of_additive_weibull, "rate runs to 0"),
    )
    _limiting_cases = (
        LimitingCase({"wear_scale": 1}, "early and random failures with no wear-out"),
        LimitingCase({"early_scale": 1}, "random failures and wear-out with no early failures"),
        LimitingCase({"early_shape": 1}, "random failures and wear-out with no early failures"),
        LimitingCase({"wear_shape": -1}, "early and random failures with no wear-out"),
    )

    def _parts(self) -> tuple[tuple[float, float], tuple[float, float]]:
        return (self.early_scale, self.early_shape), (self.wear_scale, self.wear_shape)

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        return super().define_cumulative_hazard(t) + t * self.rate

    def _define_terms(self, t: Expr) -> Sequence[Term]:
        return [*super()._define_terms(t), Term(1.0, log(t * self.rate))]

    def _age_at(self, cumulative_hazard: Floats) -> Floats:
        random = [(1 / self.rate, 1.0)] if self.rate > 1e-308 else []
        return invert_power_sum([*self._parts(), *random], cumulative_hazard)

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        wear = np.maximum(two_term_starts(summary)["wear_shape"], 1.5)
        early = np.minimum(summary.shape, 1.0)
        return [
            {
                **_two_terms(
                    summary.scale_for(early * steepness, share),
                    early * steepness,
                    summary.scale_for(wear, 0.1),
                    wear,
                ),
                "rate": summary.rate * (0.9 - share),
            }
            for steepness, share in ((0.7, 0.5), (0.3, 0.1))
        ]
