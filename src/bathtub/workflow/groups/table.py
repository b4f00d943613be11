"""The table of groups, as a data frame, as JSON and as a file."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from bathtub.models.interval import Interval
from bathtub.workflow.deciding import TITLES, Decision
from bathtub.workflow.figures import LABELS, Figure
from bathtub.workflow.groups.contrast import GroupRate
from bathtub.workflow.groups.result import GroupAnalysis
from bathtub.workflow.result import Analysis

if TYPE_CHECKING:
    import polars

# A column's name, its type, and its value in one row.
_Cell = tuple[str, type, Any]

_ABSENT = Figure(estimate=None)


def frame(groups: GroupAnalysis) -> "polars.DataFrame":
    import polars

    rows = _rows(groups)
    return polars.DataFrame(
        [[value for _, _, value in row] for row in rows],
        schema={name: kind for name, kind, _ in rows[0]},
        orient="row",
    )


def document(groups: GroupAnalysis) -> dict[str, Any]:
    """What `--json` prints. Each of "groups" is a row of the table, with the model's parameters."""
    rows = [{name: value for name, _, value in row} for row in _rows(groups)]
    for row, analysis in zip(rows, groups.values(), strict=True):
        fit = analysis.recommended
        row |= {"params": fit.params if fit else None, "cautions": analysis.cautions}
    return {
        "level": groups.level,
        "seed": groups.seed,
        "goals": groups.goals.given(),
        "test": asdict(groups.test),
        "groups": rows,
    }


def _rows(groups: GroupAnalysis) -> list[list[_Cell]]:
    figures = [name for name in LABELS if name != "mission_reliability" or groups.goals.mission]
    decisions = [name for name in TITLES if any(name in a.decisions for a in groups.values())]
    return [
        list(_cells(str(name), analysis, groups.rates[name], figures, decisions))
        for name, analysis in groups.items()
    ]


def _cells(
    group: str, analysis: Analysis, rate: GroupRate, figures: list[str], decisions: list[str]
) -> Iterator[_Cell]:
    data, verdict, fit = analysis.data, analysis.verdict, analysis.recommended
    yield "group", str, group
    yield "n_units", int, data.n_units
    yield "n_failures", int, data.n_failures
    yield "oldest_age", float, data.oldest_age
    yield "verdict", str, verdict.shape
    yield "model", str, fit.family if fit else None
    yield "standing", str, rate.standing
    yield "expected_failures", float, rate.expected_failures
    yield from _bounded("relative_rate", rate.relative_rate.estimate, rate.relative_rate)
    yield from _bounded("failure_rate", rate.failure_rate.estimate, rate.failure_rate)
    for name in figures:
        figure = analysis.figures.get(name, _ABSENT)
        yield from _bounded(name, figure.estimate, figure)
        if name != "dead_on_arrival":
            known = figure.estimate is not None
            yield f"{name}_extrapolated", bool, figure.extrapolated if known else None
    for name in decisions:
        yield from _decided(name, analysis.decisions.get(name), analysis)
    tested = verdict.shape != "inconclusive"
    yield "p_fall", float, verdict.p_fall if tested else None
    yield "p_rise", float, verdict.p_rise if tested else None
    yield "params", str, ", ".join(f"{n}={v!r}" for n, v in fit.params.items()) if fit else None
    yield "summary", str, verdict.summary
    yield "reason", str, analysis.reason
    yield "cautions", str, " ".join(analysis.cautions) or None


def _decided(name: str, decision: Decision | None, analysis: Analysis) -> Iterator[_Cell]:
    if name != "warranty":
        parts = {name: "time", f"{name}_value": "value"}
    else:
        parts = {"warranty_claims": "claims"}
        parts |= {"warranty_cost": "cost"} if analysis.goals.field_cost else {}
    for column, part in parts.items():
        interval = getattr(decision, f"{part}_interval", None)
        yield from _bounded(column, getattr(decision, part, None), interval)
    yield f"{name}_extrapolated", bool, decision.extrapolated if decision else None
    yield f"{name}_reason", str, " ".join((decision.reason, *decision.notes)) if decision else None


def _bounded(name: str, value: float | None, bounds: Figure | Interval | None) -> Iterator[_Cell]:
    lower, upper = (None, None) if bounds is None else (bounds.lower, bounds.upper)
    for suffix, each in (("", value), ("_lower", lower), ("_upper", upper)):
        yield name + suffix, float, None if each is None or math.isnan(each) else float(each)
