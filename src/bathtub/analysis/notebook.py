"""An analysis as a notebook shows it. Every text is escaped, as units and causes are the user's."""

import math
from collections.abc import Iterable
from html import escape
from typing import TYPE_CHECKING

from bathtub.analysis.deciding import TITLES
from bathtub.analysis.figures import LABELS, SHARES, Figure
from bathtub.numerics.digits import at_least, given, number, rounded, span

if TYPE_CHECKING:
    from bathtub.analysis.result import Analysis


def as_html(analysis: "Analysis") -> str:
    unit, level = analysis.data.unit or "", f"{100 * analysis.level:g}%"
    parts = [f"<p><b>{escape(analysis.verdict.summary)}</b></p><p>{escape(analysis.reason)}</p>"]
    if analysis.figures:
        rows = [_row(("", "estimate", f"{level} interval", ""), "th")]
        rows += [_row(_cells(name, each, unit), "td") for name, each in analysis.figures.items()]
        parts.append(f"<table>{''.join(rows)}</table>")
    lines = [f"{TITLES[name]}: {each.reason}" for name, each in analysis.decisions.items()]
    for cause, fit in (analysis.causes.fits if analysis.causes else {}).items():
        params = ", ".join(f"{name} {number(value)}" for name, value in fit.params.items())
        lines.append(f"Cause {cause}: {fit.model.title} with {params}.")
    if bound := analysis.survival_bound:
        lines.append(
            f"Reliability at age {given(bound.age)} is at least {at_least(bound.lower, 4)}."
        )
    lines += [
        f"If the Weibull shape is {each.shape:g}, B10 life is at least {at_least(each.b10)}."
        for each in analysis.life_bounds
    ]
    lines += [f"Caution: {caution}" for caution in analysis.cautions]
    if lines:
        parts.append(f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>")
    return f"<div>{''.join(parts)}</div>"


def _cells(name: str, figure: Figure, unit: str) -> tuple[str, ...]:
    if figure.estimate is None or figure.estimate == math.inf:
        return LABELS[name], number(figure.estimate), "", figure.note or ""
    value, lower, upper = rounded(figure.estimate, figure.lower, figure.upper)
    value = value if name in SHARES else f"{value} {unit}"
    return LABELS[name], value, span(lower, upper), "extrapolated" * figure.extrapolated


def _row(cells: Iterable[str], tag: str) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"
