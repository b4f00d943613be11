"""From measurements to an analysis of their lives, with its words and its JSON."""

from dataclasses import replace
from typing import Any

from bathtub.inference.degradation.lives import FAR, Degradation
from bathtub.inference.degradation.paths import FORMS
from bathtub.messages import numbers
from bathtub.messages.text import capitalised
from bathtub.workflow.analyzer import analyze
from bathtub.workflow.result import Analysis

_STATUS = {"observed": "seen to cross", "before": "already past", "running": "still running"}


def analyze_lives(found: Degradation, **settings: Any) -> Analysis:
    """`analyze`, with the cautions about the paths first, so that a report carries them."""
    analysis = analyze(found.lives, **settings)
    return replace(analysis, cautions=(*found.cautions, *analysis.cautions))


def path_lines(found: Degradation) -> list[str]:
    fails = f"A unit fails at {numbers.given(found.threshold)}."
    if found.path not in FORMS:
        return [f"{fails} Lives are read between the two readings around that, with no path."]
    lines = [f"{fails} {capitalised(found.path)} paths: value = {FORMS[found.path].formula}."]
    if found.errors:
        errors = ", ".join(f"{name} {numbers.number(x)}" for name, x in found.errors.items())
        lines.append(f"Root mean square error: {errors}.")
    return lines


def unit_cells(found: Degradation) -> list[tuple[str, ...]]:
    """A header, and a row for each unit from the shortest life up."""
    rows: list[tuple[str, ...]] = [("unit", "last reading", "life", "")]
    for each in sorted(found.units, key=lambda each: each.life):
        remark = _STATUS.get(each.status, "within the readings")
        if each.status == "path" and each.extrapolation > 1:
            far = "far " * (each.extrapolation > FAR)
            remark = f"{far}extrapolated, to {numbers.number(each.extrapolation)} times that age"
        rows.append(
            (each.system, numbers.brief(each.last_age), numbers.number(each.life, 4), remark)
        )
    return rows


def degradation_document(found: Degradation) -> dict[str, Any]:
    keys = "system", "params", "life", "status", "last_age", "extrapolation"
    return {
        "threshold": found.threshold,
        "path": found.path,
        "errors": found.errors,
        "units": [{key: getattr(each, key) for key in keys} for each in found.units],
    }
