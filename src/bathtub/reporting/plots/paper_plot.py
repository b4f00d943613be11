"""Weibull probability paper, on which a Weibull is straight and a bathtub bends upwards."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from bathtub.errors import DataError
from bathtub.inference.graphical import GraphicalFit, RankRegression, WeibullLine
from bathtub.messages import numbers
from bathtub.nonparametric.positions import PlottingPoints, plotting_positions
from bathtub.reporting.plots import curves, frame
from bathtub.reporting.plots.subject import Subject, subject_of
from bathtub.reporting.plots.ticks import from_paper, to_paper


def probability(
    source: object,
    ax: Axes | None = None,
    *,
    lines: GraphicalFit | None = None,
    level: float | None = 0.95,
    label: str | None = None,
    color: str | None = None,
) -> Axes:
    """Plot on Weibull probability paper.

    The axes hold true ages and fractions failed, so more can be drawn on them as it is.

    Args:
        source: `LifeData`, a model, an `Estimate`, a `Ranking` or an `Analysis`.
        ax: The Matplotlib axes to draw on. By default, those of a new figure.
        lines: The result of `fit_graphical`, whose two lines are added.
        level: The confidence level of bands and bars, or None for none.
        label: The name in the legend.
        color: A Matplotlib colour. By default, the next free one.

    Returns:
        The axes.

    Raises:
        DataError: There is nothing of this kind to plot.
    """
    subject = subject_of(source)
    if lines is None:
        lines = source if isinstance(source, GraphicalFit) else None
    elif not isinstance(lines, GraphicalFit):
        raise DataError(f"lines takes the result of fit_graphical, not {type(lines).__name__}.")
    points = _points(source if isinstance(source, RankRegression) else lines, subject)
    ax = frame.axes_for(ax)
    overlaid = ax.has_data()
    if not overlaid or points:
        _set_view(ax, subject, points)
    failed = partial(curves.failed_since, subject.start)
    curves.draw_model(
        ax, subject, failed, level=level, label=label, color=color, start=subject.start
    )
    if points:
        _draw_points(ax, points, label if subject.model is None else None, color)
    if lines:
        _draw_line(ax, lines.early, "Early", frame.ORANGE, (4, 2))
        _draw_line(ax, lines.late, "Late", frame.RED, (6, 1.5, 1, 1.5))
    if overlaid:
        return frame.finish(ax, ax.get_xlabel(), ax.get_ylabel(), percent="y")
    name = f"Failed since age {numbers.number(subject.start)}" if subject.start else "Failed"
    return frame.finish(ax, frame.with_unit("Age", subject.unit), name, percent="y")


def _points(drawn: GraphicalFit | RankRegression | None, subject: Subject) -> PlottingPoints | None:
    if drawn is not None:
        return drawn.points
    if subject.data is None:
        return None
    points = plotting_positions(subject.data)
    if not len(points):
        raise DataError(
            "Probability paper needs a failure after some running time, and there is none. "
            "Plot the hazard, which shows an upper bound."
        )
    return points


def _set_view(ax: Axes, subject: Subject, points: PlottingPoints | None) -> None:
    if points:
        ages, heights = points.age[[0, -1]], points.y[[0, -1]]
        if subject.data:
            ages[1] = max(ages[1], subject.data.oldest_age)
        if subject.model:
            reached = to_paper(curves.failed_since(subject.start, subject.model, ages))
            heights[1] = np.clip(reached[1], heights[1], heights[1] + 1.0)
    else:
        assert subject.model is not None
        ages = np.array(curves.life_span(subject.model))
        heights = to_paper(subject.model.cdf(ages))
    overlaid = ax.has_data()
    if not overlaid:
        ax.set_xscale("log")
        ax.set_yscale("function", functions=(to_paper, from_paper))
    margin = np.exp(0.05 * np.ptp(np.log(ages)) or 1.0)
    pad = max(0.07 * np.ptp(heights), (3.0 - np.ptp(heights)) / 2, 0.35)
    low, high = from_paper(heights + np.array([-pad, min(pad, 0.5)]))
    frame.set_view(ax, (ages[0] / margin, ages[1] * margin), (low, high), widen=overlaid)


def _draw_points(ax: Axes, points: PlottingPoints, label: str | None, color: str | None) -> None:
    kept = curves.visible_points(points.x, points.y, 120)
    ax.plot(
        points.age[kept],
        points.fraction_failed[kept],
        "o",
        color=color or frame.DATA,
        markersize=4 if len(kept) < 80 else 2.6,
        markeredgewidth=0,
        label="Observed" if label is None else frame.legend_label(label),
        zorder=4,
    )


def _draw_line(
    ax: Axes, line: WeibullLine, name: str, color: str, dashes: tuple[float, ...]
) -> None:
    """The line over its own points and a little beyond, so that a steep one still shows."""
    log_ages = np.log([line.start, line.end])
    bottom, top = to_paper(np.array(ax.get_ylim()))
    beyond = 0.14 * min(np.ptp(np.log(ax.get_xlim())), (top - bottom) / line.slope)
    log_ages += np.array([-beyond, beyond])
    ax.plot(
        np.exp(log_ages),
        from_paper(line.intercept + line.slope * log_ages),
        color=color,
        linewidth=1.4,
        dashes=dashes,
        label=f"{name} slope {numbers.number(line.slope, 2)}",
        zorder=3.5,
    )
