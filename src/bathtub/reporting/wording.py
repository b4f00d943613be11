"""The words and figures that the terminal and the report share, as plain text."""

import math
from typing import NamedTuple

from bathtub.analysis import by_cause
from bathtub.analysis.figure_words import (
    FigureRow as FigureRow,
    bound_lines as bound_lines,
    extrapolation_note as extrapolation_note,
    figure_rows as figure_rows,
    rows_of as rows_of,
)
from bathtub.analysis.result import Analysis
from bathtub.analysis.text import capitalised as capitalised
from bathtub.data import LifeData
from bathtub.evidence.ranking import Ranking
from bathtub.families.family import Family
from bathtub.fitting.result import Fit
from bathtub.numerics import numbers
from bathtub.reporting.decision_wording import decision_rows as decision_rows

HAZARD_WORDS = {
    "constant": "constant",
    "increasing": "rising",
    "decreasing": "falling",
    "bathtub": "bathtub",
    "hump": "hump",
    "other": "irregular",
}
REDUNDANT = "redundant"  # the fit is that of a simpler family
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


def data_lines(data: LifeData) -> tuple[str, ...]:
    """Where the data came from, how they were read and what they hold."""
    if data.notes and "still running" in data.notes[0]:
        return data.notes
    counts = (
        f"{numbers.counted(data.n_units, 'unit')}: {data.n_failures:,} failed and "
        f"{data.n_survivors:,} still running."
    )
    return (*data.notes, counts)


def parameter(value: float) -> str:
    """Six digits, whatever its interval: a steep curve cannot be rebuilt from fewer."""
    return numbers.given(float(f"{value:.6g}"))


def model_line(fit: Fit) -> str:
    """The family and its parameters."""
    params = ", ".join(f"{name} {numbers.number(value, 4)}" for name, value in fit.params.items())
    return f"{capitalised(fit.model.title)}: {params}."


def formula(family: type[Family]) -> str:
    """The family's docstring, which opens with its formula, on one line."""
    return " ".join((family.__doc__ or "").split())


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
            return REDUNDANT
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
