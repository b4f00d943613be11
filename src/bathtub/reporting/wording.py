"""The words and figures that the terminal and the report share, as plain text."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from bathtub.analysis.figures import LABELS, SHARES, Figure
from bathtub.analysis.result import Analysis
from bathtub.data import LifeData
from bathtub.evidence.ranking import Ranking
from bathtub.fitting.result import Fit
from bathtub.reporting import numbers
from bathtub.reporting.decision_wording import decision_rows as decision_rows

HAZARD_WORDS = {
    "constant": "constant",
    "increasing": "rising",
    "decreasing": "falling",
    "bathtub": "bathtub",
    "hump": "hump",
    "other": "several turns",
}


class FigureRow(NamedTuple):
    """One key figure in words. Where there is no `interval`, `remark` says why."""

    label: str
    value: str
    interval: str
    remark: str
    extrapolated: bool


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
    if any("still running" in note for note in data.notes):
        return data.notes
    counts = (
        f"{numbers.counted(data.n_units, 'unit')}: {data.n_failures:,} failed and "
        f"{data.n_survivors:,} still running."
    )
    return (*data.notes, counts)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def model_line(fit: Fit) -> str:
    """The family and its parameters."""
    params = ", ".join(f"{name} {numbers.number(value, 4)}" for name, value in fit.params.items())
    return f"{capitalised(fit.model.title)}: {params}."


def figure_rows(analysis: Analysis) -> list[FigureRow]:
    """The key figures, in the order to show them."""
    return rows_of(analysis.figures, analysis.data.unit, analysis.goals.mission)


def rows_of(
    figures: Mapping[str, Figure], unit: str | None, mission: float | None = None
) -> list[FigureRow]:
    labels = dict(LABELS)
    if mission:
        labels["mission_reliability"] = f"Reliability at {numbers.age(mission, unit, None)}"
    if "useful_life_start" in figures and figures["useful_life_start"].estimate is None:
        labels["useful_life_start"] = "Useful life"
        del labels["useful_life_end"]
    return [
        _figure_row(label, figures[name], name in SHARES, unit)
        for name, label in labels.items()
        if name in figures
    ]


def _figure_row(label: str, figure: Figure, is_share: bool, unit: str | None) -> FigureRow:
    estimate = figure.estimate
    if estimate is None or estimate == math.inf:
        value = "none" if estimate is None else "infinite" if label == LABELS["mean"] else "never"
        return FigureRow(label, value, "", figure.note or "", figure.extrapolated)
    if is_share:
        value, _, interval = numbers.percent(estimate, figure.lower, figure.upper).partition(" (")
        return FigureRow(label, value, interval.rstrip(")"), "", figure.extrapolated)
    value, lower, upper = numbers.rounded(estimate, figure.lower, figure.upper)
    value += f" {unit}" if unit else ""
    if figure.lower == figure.upper:
        why = "no interval can be given" if figure.lower is None else "as the model's form has it"
        return FigureRow(label, value, "", why, figure.extrapolated)
    return FigureRow(label, value, numbers.span(lower, upper), "", figure.extrapolated)


def extrapolation_note(subject: Analysis | Fit) -> str:
    """The footnote to figures that are marked as extrapolated."""
    data = subject.data
    oldest, start = numbers.duration(data.oldest_age, data.unit, None), float(data.entry.min())
    if start > 0:
        return f"Extrapolated: units were watched only from age {numbers.given(start)} to {oldest}."
    return f"Extrapolated: the oldest age in the data is {oldest}."


def bound_lines(analysis: Analysis) -> list[str]:
    """What can be said of data that give no model."""
    lines, unit = [], analysis.data.unit
    sure = f"with {numbers.level(analysis.level)} confidence"
    if bound := analysis.survival_bound:
        lines.append(
            f"Assuming nothing: {sure}, at least {numbers.percent(bound.lower)} of units reach "
            f"{numbers.age(bound.age, unit, None)} ({bound.n_reached:,} of {bound.n_known:,} did)."
        )
    if analysis.life_bounds:
        *others, last = (
            f"{numbers.duration(each.b10, unit, 2)} if it is {each.shape:g}"
            + " (extrapolated)" * each.extrapolated
            for each in analysis.life_bounds
        )
        lines.append(
            f"Assuming a Weibull shape (1 is a constant failure rate, more is wear-out): {sure}, "
            f"B10 life is at least {', '.join(others)}{', and ' * bool(others)}{last}."
        )
    return lines


def ranking_rows(ranking: Ranking) -> list[RankingRow]:
    """Every fit, in order of AICc."""
    close = {fit.family for fit in ranking.alternatives}

    def remark(fit: Fit) -> str:
        if fit.family == ranking.recommended.family:
            return "recommended"
        if fit.family in close:
            return "about as good"
        if fit.reduces_to:
            return f"= {fit.reduces_to}"
        return "no maximum" if fit.status == "boundary" else ""

    return [
        RankingRow(
            fit.family,
            str(fit.n_params),
            f"{fit.loglik:,.2f}",
            f"{fit.aicc:,.1f}" if fit.aicc < math.inf else "n/a",
            f"{fit.aicc - ranking.best.aicc:+,.1f}" if fit.aicc < math.inf else "n/a",
            HAZARD_WORDS[fit.model.hazard_shape],
            remark(fit),
            fit.family == ranking.recommended.family,
        )
        for fit in ranking.fits
    ]
