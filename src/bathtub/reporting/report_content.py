"""The pictures, tables and phrases that fill report.html."""

from typing import Any, NamedTuple

from bathtub.data.life_data import data_lines
from bathtub.errors import BathtubError
from bathtub.families import registry
from bathtub.inference.fit import Fit
from bathtub.messages import numbers
from bathtub.reporting import wording
from bathtub.reporting.charts import charts, two_lines
from bathtub.reporting.decision_wording import decision_rows
from bathtub.reporting.pictures import SMALL, WIDE, Drawing, Inches, Picture, picture
from bathtub.reporting.plots.phases import phase_ages
from bathtub.reporting.plots.subject import MOST_CAUSES, subject_of
from bathtub.reporting.share_table import share_rows
from bathtub.workflow.figure_words import bound_lines, extrapolation_note, figure_rows
from bathtub.workflow.result import Analysis

_SIZES = {"hazard": WIDE, "probability": WIDE, "causes": WIDE, "ttt": SMALL, "survival": SMALL}
_DECISION_SIZE = (SMALL[0], 2.9)
_METHODS = {
    "adjusted_profile": "profile likelihood, widened for small samples",
    "profile": "profile likelihood",
    "posterior": "percentiles of equally likely curves",
    "wald": "the normal approximation (Wald)",
    "bootstrap": "the bootstrap with fractional random weights",
    "binomial": "the binomial distribution (Clopper and Pearson)",
}
_GOALS = {
    "hazard_target": "target failure rate",
    "mission": "mission",
    "warranty": "warranty",
    "field_cost": "cost of a failure under warranty",
    "running_cost": "running cost of burn-in",
    "scrap_cost": "cost of a unit scrapped in burn-in",
    "setup_cost": "set-up cost of burn-in",
    "planned_cost": "cost of a planned replacement",
    "failure_cost": "cost of a replacement after failure",
    "repair_cost": "cost of a repair",
}


class ParameterRow(NamedTuple):
    name: str
    value: str
    interval: str


def content(analysis: Analysis) -> dict[str, Any]:
    data, fit, ranking = analysis.data, analysis.recommended, analysis.ranking
    subject, estimate = subject_of(analysis), analysis.estimate
    methods = dict.fromkeys(each.method for each in analysis.figures.values() if each.method)
    return {
        "analysis": analysis,
        "data": data,
        "fit": fit,
        "flexible": estimate is not fit,
        "level": numbers.level(analysis.level),
        "start": subject.start,
        "has_intervals": bool(data.is_interval.any()),
        "has_phases": phase_ages(subject) is not None,
        "reading": data_lines(data),
        "figures": figure_rows(analysis),
        "extrapolation": extrapolation_note(data),
        "bounds": bound_lines(analysis),
        "decisions": decision_rows(analysis),
        "goals": _goals(analysis),
        "causes": wording.cause_rows(analysis),
        "drawn_causes": MOST_CAUSES,
        "lines": two_lines(data),
        "pictures": _pictures(analysis),
        "parameters": parameter_rows(fit, analysis.level, analysis.seed) if fit else [],
        "formula": wording.formula(type(fit.model)) if fit else "",
        "shares": share_rows(estimate, analysis.level, analysis.seed) if estimate else [],
        "ranking": wording.ranking_rows(ranking) if ranking else [],
        "skipped": _skipped(analysis),
        "title_of": _title_of,
        "methods": [_METHODS.get(method, method) for method in methods],
    }


def drawn_if_possible(draw: Drawing, size: Inches = SMALL) -> Picture | None:
    """None where the data are too thin for this plot."""
    try:
        return picture(draw, size)
    except BathtubError:
        return None


def _pictures(analysis: Analysis) -> dict[str, Picture | None]:
    drawings = charts(analysis, analysis.level)
    # With no model the failures are absent or all together, and the other plots would be one dot.
    wanted = drawings if analysis.recommended else ["survival"] * bool(analysis.data.n_failures)
    return {
        name: drawn_if_possible(draw, _SIZES.get(name, _DECISION_SIZE)) if name in wanted else None
        for name, draw in drawings.items()
    }


def parameter_rows(fit: Fit, level: float, seed: int) -> list[ParameterRow]:
    rows, estimated = [], fit.standard_errors or {}
    for name, value in fit.params.items():
        span = "fixed" if name in fit.fixed else "set by rule" if estimated else "none"
        if name in estimated:
            interval = fit.interval(name, level, seed=seed)
            span = numbers.span(*numbers.rounded(value, interval.lower, interval.upper)[1:])
        rows.append(ParameterRow(name, wording.parameter(value), span))
    return rows


def _goals(analysis: Analysis) -> list[str]:
    unit = analysis.data.unit
    per = f" {numbers.per(unit)}"
    suffixes = {"hazard_target": per, "running_cost": per}
    suffixes |= dict.fromkeys(["mission", "warranty"], f" {unit}" if unit else "")
    return [
        f"{_GOALS[name]} {numbers.given(value)}{suffixes.get(name, '')}"
        for name, value in analysis.goals.given().items()
    ]


def _skipped(analysis: Analysis) -> dict[str, list[str]]:
    """The families that have no fit, gathered by reason."""
    reasons: dict[str, list[str]] = {}
    for name, why in analysis.ranking.skipped.items() if analysis.ranking else ():
        reasons.setdefault(why, []).append(_title_of(name))
    return reasons


def _title_of(family: str) -> str:
    return registry.get(family).title if family in registry.names() else family
