"""The words and figures that the terminal, the report and notebooks share, as plain text."""

import math
from typing import NamedTuple

from bathtub.analysis.figures import LABELS, SHARES, Figure
from bathtub.analysis.result import Analysis
from bathtub.data import LifeData
from bathtub.reporting import numbers


def data_lines(data: LifeData) -> tuple[str, ...]:
    """Where the data came from, how they were read and what they hold."""
    if any("still running" in note for note in data.notes):
        return data.notes
    counts = (
        f"{numbers.counted(data.n_units, 'unit')}: {data.n_failures:,} failed and "
        f"{data.n_survivors:,} still running."
    )
    return (*data.notes, counts)


class FigureRow(NamedTuple):
    """One key figure in words. Where there is no `interval`, `remark` says why."""

    label: str
    value: str
    interval: str
    remark: str
    extrapolated: bool


def figure_rows(analysis: Analysis) -> list[FigureRow]:
    """The key figures, in the order to show them."""
    rows = []
    for name, figure in analysis.figures.items():
        if name == "useful_life_end" and figure.estimate is None:
            continue
        absent = name == "useful_life_start" and figure.estimate is None
        label = "Useful life" if absent else LABELS[name]
        rows.append(_figure_row(label, figure, name in SHARES, analysis.data.unit))
    return rows


def _figure_row(label: str, figure: Figure, is_share: bool, unit: str | None) -> FigureRow:
    estimate = figure.estimate
    if estimate is None or estimate == math.inf:
        value = numbers.number(estimate)
        return FigureRow(label, value, "", figure.note or "", figure.extrapolated)
    if is_share:
        value, _, interval = numbers.percent(estimate, figure.lower, figure.upper).partition(" (")
        return FigureRow(label, value, interval.rstrip(")"), "", figure.extrapolated)
    value, lower, upper = numbers.rounded(estimate, figure.lower, figure.upper)
    value += f" {unit}" if unit else ""
    return FigureRow(label, value, numbers.span(lower, upper), "", figure.extrapolated)
