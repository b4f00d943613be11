"""What the families built from Weibull terms have in common."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from bathtub.families.data_summary import DataSummary
from bathtub.families.family import Family, Term
from bathtub.models.hazard_shape import HazardShape, from_ends
from bathtub.numerics.arrays import Floats
from bathtub.numerics.expression import Expr, add, log
from bathtub.numerics.roots import invert_power_sum

XIE_LAI = "Xie and Lai, Reliability analysis using an additive Weibull model"

# A part this small changes no log-likelihood by a visible amount.
VANISHED = 1e-12


def shrunk_scale(scale: Floats, shape: Floats, by: float = VANISHED) -> tuple[Floats, Floats]:
    """A scale that shrinks a Weibull term `by` a factor, and the factor that a float allowed."""
    log_stretch = np.minimum(-math.log(by) / shape, np.maximum(550 - np.log(scale), 0))
    return scale * np.exp(log_stretch), np.exp(-shape * log_stretch)


def two_term_starts(summary: DataSummary) -> dict[str, Floats]:
    """Ways to split the failures between a gentler and a steeper term.

    They run from a trace of early failures, through two broad terms, to a steep final rise.
    """
    early = summary.shape * np.array([0.15, 0.4, 0.6, 0.8, 0.9, 0.95, 0.85, 0.95, 0.95])
    wear = np.maximum(
        summary.shape * np.array([1.05, 1.3, 2.0, 3.5, 5.0, 7.0, 10.0, 16.0, 30.0]),
        np.array([0.0, 0.0, 0.0, 0.0, 4.0, 10.0, 25.0, 80.0, 400.0]),
    )
    share = np.array([0.97, 0.8, 0.5, 0.25, 0.1, 0.06, 0.1, 0.04, 0.01])
    share = np.maximum(share, np.minimum(2 / summary.n_failures, 0.3))
    return {
        "early_scale": summary.scale_for(early, 1 - share),
        "early_shape": early,
        "wear_scale": summary.scale_for(wear, share),
        "wear_shape": wear,
    }


def weibull_term(t: Expr, scale: float, shape: float) -> Term:
    return Term(shape, log((t / scale) ** shape * shape))


class TwoWeibullTerms(Family):
    """H = (t/early_scale)^early_shape + (t/wear_scale)^wear_shape, however these are tied."""

    source = XIE_LAI

    @abstractmethod
    def _parts(self) -> tuple[tuple[Any, Any], tuple[Any, Any]]:
        """The (scale, shape) of the early term and of the wear term."""

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        early, wear = ((t / scale) ** shape for scale, shape in self._parts())
        return add(early, wear)

    def _define_terms(self, t: Expr) -> Sequence[Term]:
        return [weibull_term(t, *part) for part in self._parts()]

    def _age_at(self, cumulative_hazard: Floats) -> Floats:
        return invert_power_sum(self._parts(), cumulative_hazard)

    _total_hazard = math.inf

    @property
    def _hazard_shape(self) -> HazardShape:
        (_, early_shape), (_, wear_shape) = self._parts()
        return from_ends(early_shape, wear_shape)

    def _change_point(self) -> float:
        # The paper's equation 9 has squares where the powers d and b belong.
        (early_scale, d), (wear_scale, b) = self._parts()
        fall = math.log(d * (1 - d)) - d * math.log(early_scale)
        rise = math.log(b * (b - 1)) - b * math.log(wear_scale)
        return float(np.exp((fall - rise) / (b - d)))
