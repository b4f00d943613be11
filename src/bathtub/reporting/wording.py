"""The words and figures that the terminal and the report share, as plain text."""

import math
from typing import NamedTuple

from bathtub.families.family import Family
from bathtub.inference.fit import Fit
from bathtub.messages import numbers
from bathtub.messages.text import capitalised
from bathtub.selection.ranking import Ranking
from bathtub.workflow import by_cause
from bathtub.workflow.result import Analysis

HAZARD_WORDS = {
    "constant": "constant",
    "increasing": "rising",
    "decreasing": "falling",
    "bathtub": "bathtub",
    "hump": "hump",
    "other": "irregular",
}
_TRENDS = {"increasing": "wear-out", "decreasing": "early failures", None: "no clear trend"}


class CauseRow(NamedTuple):
    cause: str
    failures: str
    shape: str
    scale: str
    trend: str


class RankingRow(NamedTuple):
    """`behind` is the AICc above the lowest."""

    family: str
    n_params: str
    loglik: str
    aicc: str
    behind: str
    hazard: str
    remark: str
    recommended: bool


def parameter(value: float) -> str:
    """Six digits, whatever its interval: a steep curve cannot be rebuilt from fewer."""
    return numbers.given(float(f"{value:.6g}"))


def model_line(fit: Fit) -> str:
    """The family and its parameters."""
    params = ", ".join(f"{name} {numbers.number(value, 4)}" for name, value in fit.params.items())
    return f"{capitalised(fit.model.title)}: {params}."


def formula(family: type[Family]) -> str:
    """The family's docstring, which opens with its formula, on one line."""
    return " ".join((family.__doc__ or "").partition("Args:")[0].split())


def cause_rows(analysis: Analysis) -> list[CauseRow]:
    """Each cause's Weibull, the commonest first; none where causes were not recorded."""
    return [
        CauseRow(
            each.cause,
            f"{each.n_failures:,}",
            numbers.figure(shape.estimate, shape.lower, shape.upper) if shape else "1 (assumed)",
            numbers.duration(each.fit.params["scale"], analysis.data.unit, 2),
            _TRENDS[each.trend] if shape else "too few",
        )
        for each in by_cause.trends(analysis.causes, analysis.level)
        for shape in [each.shape]
    ]


def ranking_rows(ranking: Ranking) -> list[RankingRow]:
    """Every fit, in order of AICc."""
    close = {fit.family for fit in ranking.alternatives}

    def remark(fit: Fit) -> str:
        if fit.family == ranking.recommended.family:
            return "recommended"
        if fit.family in close:
            return "as good"
        if fit.reduces_to:
            return "redundant"
        return "boundary" if fit.status == "boundary" else ""

    return [
        RankingRow(
            fit.family,
            str(fit.n_params),
            f"{fit.loglik:,.2f}",
            f"{fit.aicc:,.1f}" if fit.aicc < math.inf else "n/a",
            f"{fit.aicc - ranking.best.aicc:,.1f}" if fit.aicc < math.inf else "n/a",
            HAZARD_WORDS[fit.model.hazard_shape],
            remark(fit),
            fit.family == ranking.recommended.family,
        )
        for fit in ranking.fits
    ]
