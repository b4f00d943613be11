"""Shade and name the three phases of a bathtub."""

import numpy as np
from matplotlib.axes import Axes

from bathtub.decisions.useful_life import useful_life
from bathtub.models.piecewise import PiecewiseWeibull
from bathtub.reporting.plots import frame
from bathtub.reporting.plots.subject import Subject
from bathtub.reporting.plots.ticks import length_in_points

_PHASES = (("Early failures", frame.ORANGE), ("Useful life", frame.GREEN), ("Wear-out", frame.RED))
_POINTS = 9.0


def phase_ages(subject: Subject) -> tuple[float, float] | None:
    """Where useful life starts and ends, if there are all three phases."""
    if subject.family and subject.figures:
        start, end = (subject.figures[f"useful_life_{end}"].estimate for end in ("start", "end"))
    elif (
        isinstance(subject.model, PiecewiseWeibull | None)
        or subject.model.hazard_shape != "bathtub"
    ):
        return None
    else:
        life = useful_life(subject.model)
        start, end = life.start, life.end
    return None if start is None or end is None else (start, end)


def shade_phases(ax: Axes, subject: Subject) -> None:
    ages = phase_ages(subject)
    if ages is None:
        return
    edges = np.clip([0.0, *ages, np.inf], *ax.get_xlim())
    shown = [i for i in range(3) if edges[i + 1] > edges[i]]
    for i in shown:
        ax.axvspan(edges[i], edges[i + 1], color=_PHASES[i][1], alpha=0.08, linewidth=0, zorder=0)
    names = [_PHASES[i][0] for i in shown]
    centres = [(frame.across(ax, edges[i]) + frame.across(ax, edges[i + 1])) / 2 for i in shown]
    letter = 0.52 * _POINTS / length_in_points(ax.xaxis)
    if shown[0] == 0 and 2 * centres[0] < letter * len(names[0]):
        names[0] = "Early"
    widths = [letter * (len(name) + 2) for name in names]
    to_age = (ax.transScale + ax.transLimits).inverted()
    # As ticks of an axis on top, the names make room for themselves and push a title up.
    top = ax.secondary_xaxis("top")
    top.set_ticks([to_age.transform((x, 0.5))[0] for x in _apart(centres, widths)], names)
    top.minorticks_off()
    top.tick_params(length=0, pad=3, labelsize=_POINTS)
    top.spines["top"].set_visible(False)
    for text, i in zip(top.get_xticklabels(), shown, strict=True):
        text.set_color(_PHASES[i][1])


def _apart(centres: list[float], widths: list[float]) -> list[float]:
    """Move labels as little as will keep them clear of each other, and between 0 and 1."""
    places, edge = [], 0.0
    for centre, width in zip(centres, widths, strict=True):
        places.append(max(centre, edge + width / 2))
        edge = places[-1] + width / 2
    edge = 1.0
    for i in reversed(range(len(places))):
        places[i] = min(places[i], edge - widths[i] / 2)
        edge = places[i] - widths[i] / 2
    return places
