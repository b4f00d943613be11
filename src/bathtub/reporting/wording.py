"""The words and figures that the terminal and the report share, as plain text."""

import math
from collections.abc import Mapping
from itertools import groupby
from typing import NamedTuple

from bathtub.analysis import by_cause
from bathtub.analysis.figures import FAR, LABELS, SHARES, Figure, youngest_age
from bathtub.analysis.result import Analysis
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
_ENDLESS = {"mean": "infinite", "useful_life_end": "not seen"}
_BRIEFLY = {"mean": "mean", "b1": "B1", "b10": "B10", "median": "median"}
# An age far beyond the data is not worth a number when its bounds differ by this factor.
_HOPELESS = 100


class FigureRow(NamedTuple):
    """One key figure in words. Where there is no `interval`, `remark` says why."""

    label: str
    value: str
    interval: str
    remark: str
    extrapolated: bool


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


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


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


def figure_rows(analysis: Analysis) -> list[FigureRow]:
    """The key figures, in the order to show them."""
    return rows_of(analysis.figures, analysis.data, analysis.goals.mission)


def rows_of(
    figures: Mapping[str, Figure], data: LifeData, mission: float | None = None
) -> list[FigureRow]:
    """Figures that lack a number for the same reason share a row."""
    oldest = f"{'' if data.unit else 'age '}{numbers.observed(data.oldest_age, data.unit)}"
    labels = LABELS | {
        "failed_by_oldest_age": f"Failed by {oldest}",
        "mission_reliability": f"Reliability at {numbers.age(mission or 0, data.unit, None)}",
    }
    rows = {
        name: FigureRow(labels[name], *_worded(name, figure, data), figure.extrapolated)
        for name, figure in figures.items()
    }
    if "median" not in rows:
        return list(rows.values())
    # It stands in for the lives where those are beyond the data.
    if (figures["median"].estimate or 0) <= data.oldest_age:
        del rows["failed_by_oldest_age"]
    _merge_useful_life(rows, figures, data)
    merged = []
    for _, run in groupby(
        rows, key=lambda n: rows[n][1:] if rows[n].remark and n in _BRIEFLY else n
    ):
        first, *others = run
        together = capitalised(", ".join(_BRIEFLY.get(name, "") for name in (first, *others)))
        merged.append(rows[first]._replace(label=together) if others else rows[first])
    return merged


def _merge_useful_life(
    rows: dict[str, FigureRow], figures: Mapping[str, Figure], data: LifeData
) -> None:
    """Give it one row, or that of the change point, where it has no two ends to show."""
    start, end = figures["useful_life_start"].estimate, figures["useful_life_end"].estimate
    if start is not None and (start, end) != (0, math.inf) and start < data.oldest_age:
        return
    del rows["useful_life_end"]
    if start is not None and start > 0:
        row = FigureRow("Useful life", "not seen", "", "the model puts it beyond the data", True)
        rows["useful_life_start"] = row
    elif figures["change_point"].estimate is None:
        del rows["useful_life_start"]
        rows["change_point"] = rows["change_point"]._replace(label="Change point, useful life")
    else:
        rows["useful_life_start"] = rows["useful_life_start"]._replace(label="Useful life")


def _worded(name: str, figure: Figure, data: LifeData) -> tuple[str, str, str]:
    """The value, the interval and the remark."""
    estimate, lower, upper = figure.estimate, figure.lower, figure.upper
    if estimate is None:
        return "undefined", "", figure.note or ""
    if estimate == math.inf:
        value = _ENDLESS.get(name, "not reached")
        if lower and lower < math.inf:
            return value, numbers.span(numbers.at_least(lower), "infinite"), ""
        return value, "", figure.note or ""
    if name in SHARES:
        return *numbers.percent_and_span(estimate, lower, upper), ""
    if estimate > FAR * data.oldest_age and (upper or math.inf) > _HOPELESS * (lower or 0):
        return "unknown", "", "too far beyond the data"
    value, low, high = numbers.rounded(estimate, lower, upper)
    value += f" {data.unit}" if data.unit else ""
    if lower == upper:
        return value, "", "no interval can be given" if lower is None else "by the model's form"
    return value, numbers.span(low, high), ""


def extrapolation_note(subject: Analysis | Fit) -> str:
    """The footnote to figures that are marked as extrapolated."""
    data = subject.data
    ages = f"to {numbers.observed(data.oldest_age, data.unit)}"
    start = numbers.observed(youngest, None) if (youngest := youngest_age(data)) else "up"
    return f"Extrapolated from ages {start} {ages}, so less sure than its interval."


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


def bound_lines(analysis: Analysis) -> list[str]:
    """What can be said of data that give no model."""
    lines, unit = [], analysis.data.unit
    sure = f"with {numbers.level(analysis.level)} confidence"
    if bound := analysis.survival_bound:
        lines.append(
            f"Without a model, {sure}: at least {numbers.percent_at_least(bound.lower)} of "
            f"units reach {numbers.age(bound.age, unit, None)} "
            f"({bound.n_reached:,} of the {bound.n_known:,} whose fate is known did)."
        )
    if bounds := analysis.life_bounds:
        lives = ", ".join(
            f"{numbers.at_least(each.b10)}{' ' + unit if unit else ''} for shape {each.shape:g}"
            for each in bounds
        )
        beyond = any(each.extrapolated for each in bounds)
        lines.append(
            f"If life is Weibull, {sure} B10 life is at least {lives}. Shape 1 is a constant "
            f"rate, and more is wear-out.{' This extrapolates beyond the ages seen.' * beyond}"
        )
    return lines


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
