"""Probability paper, on which its family is straight. On Weibull paper a bathtub bends upwards."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.axes import Axes

from bathtub.errors import DataError
from bathtub.families.family import Family
from bathtub.families.paper import WEIBULL_PAPER, Paper, paper_of
from bathtub.inference.classical.lines import WeibullLine
from bathtub.inference.classical.rank_regression import RankRegression
from bathtub.inference.graphical import GraphicalFit
from bathtub.messages import numbers
from bathtub.models.interval import Interval, Method
from bathtub.nonparametric.positions import PlottingPoints, plotting_positions
from bathtub.reporting.plots import curves, frame
from bathtub.reporting.plots.subject import Subject, subject_of

_MARKERS = "os^Dv<"
# So that what is drawn later on the same axes goes on the same paper.
_PAPER_OF_AXES: WeakKeyDictionary[Axes, Paper] = WeakKeyDictionary()


def probability(
    source: object,
    ax: Axes | None = None,
    *,
    paper: str | type[Family] | None = None,
    lines: GraphicalFit | None = None,
    level: float | None = 0.95,
    method: Method | None = None,
    label: str | None = None,
    color: str | None = None,
) -> Axes:
    """Plot on probability paper.

    The axes hold true ages and fractions failed, so more can be drawn on them as it is.

    Args:
        source: `LifeData`, a model, an `Estimate`, a `Ranking` or an `Analysis`; or several by
            name, as `fit_groups` and `LifeData.by_group` give them.
        ax: The Matplotlib axes to draw on. By default, those of a new figure.
        paper: "weibull", "lognormal", "loglogistic", "normal" or "gumbel". By default it is
            Weibull paper, or a rank regression's own.
        lines: The result of `fit_graphical`, whose two lines are added.
        level: The confidence level of bands and bars, or None for none.
        method: How bands are found, as in `Fit.interval`.
        label: The name in the legend.
        color: A Matplotlib colour. By default, the next free one.

    Returns:
        The axes.

    Raises:
        DataError: There is nothing of this kind to plot.
    """
    if isinstance(source, Mapping):
        if not 0 < len(source) <= len(_MARKERS):
            raise DataError(f"One sheet takes 1 to {len(_MARKERS)} groups, not {len(source):,}.")
        styles = zip(source.items(), frame.MODEL_COLOURS, _MARKERS, strict=False)
        layers = [_Layer.of(each, None, str(name), *style) for (name, each), *style in styles]
        source = next(iter(source.values()))
    else:
        layers = [_Layer.of(source, lines, label, color)]
    own = paper or (type(source.model) if isinstance(source, RankRegression) else None)
    sheet = paper_of(own) if own else WEIBULL_PAPER
    ax = frame.axes_for(ax)
    if overlaid := ax.has_data():
        if paper and _PAPER_OF_AXES.get(ax, sheet) != sheet:
            raise DataError("These axes hold another paper. Leave out paper=, or use new axes.")
        sheet = _PAPER_OF_AXES.get(ax, sheet)
    else:
        _PAPER_OF_AXES[ax] = sheet
        ax.set_xscale("log" if sheet.log_age else "linear")
        ax.set_yscale("function", functions=(sheet.height, sheet.fraction))
    for index, layer in enumerate(layers):
        if not overlaid or layer.points:
            _set_view(ax, sheet, layer.subject, layer.points, widen=overlaid or index > 0)
    for layer in layers:
        layer.draw(ax, level, method)
    if overlaid:
        return frame.finish(ax, ax.get_xlabel(), ax.get_ylabel(), percent="y")
    start = max(layer.subject.start for layer in layers)
    name = f"Failed since age {numbers.number(start)}" if start else "Failed"
    name = "Failed since entry" if any(each.subject.start != start for each in layers) else name
    name += "" if sheet is WEIBULL_PAPER else f" ({sheet.family.title} paper)"
    return frame.finish(ax, frame.with_unit("Age", layers[0].subject.unit), name, percent="y")


@dataclass(frozen=True)
class _Layer:
    """One subject on the sheet. With a `marker`, it is one of several."""

    subject: Subject
    points: PlottingPoints | None
    lines: GraphicalFit | None
    label: str | None
    color: str | None
    marker: str | None = None

    @classmethod
    def of(cls, source: object, lines: GraphicalFit | None, *style: Any) -> "_Layer":
        subject = subject_of(source)
        if lines is None:
            lines = source if isinstance(source, GraphicalFit) else None
        elif not isinstance(lines, GraphicalFit):
            raise DataError(f"lines takes the result of fit_graphical, not {type(lines).__name__}.")
        points = _points(source if isinstance(source, RankRegression) else lines, subject)
        return cls(subject, points, lines, *style)

    def draw(self, ax: Axes, level: float | None, method: Method | None) -> None:
        subject = self.subject
        if method and subject.fit:
            subject = replace(subject, fit=_BoundedBy(subject.fit, method))  # type: ignore[arg-type]
        failed = partial(curves.failed_since, subject.start)
        curves.draw_model(
            ax,
            subject,
            failed,
            level=level,
            label=self.label,
            color=self.color,
            start=subject.start,
        )
        if self.points:
            named = None if self.marker else "Observed"
            if subject.model is None and self.label is not None:
                named = frame.legend_label(self.label)
            _draw_points(ax, self.points, named, self.color, self.marker or "o")
        if self.lines:
            _draw_line(ax, self.lines.early, "Early", frame.ORANGE, (4, 2))
            _draw_line(ax, self.lines.late, "Late", frame.RED, (6, 1.5, 1, 1.5))


@dataclass(frozen=True)
class _BoundedBy:
    """An estimate, as far as a band needs one, whose bounds are found by another method."""

    estimate: Any
    method: Method

    def interval(self, f: Callable[[Any], Any], level: float, *, seed: int) -> Interval:
        def hazard(model: Any) -> Any:
            with np.errstate(divide="ignore"):
                return -np.log1p(-f(model))

        found = self.estimate.interval(hazard, level, method=self.method, seed=seed)
        shares = {n: -np.expm1(-getattr(found, n)) for n in ("estimate", "lower", "upper")}
        return replace(found, **shares)  # type: ignore[no-any-return]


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


def _set_view(
    ax: Axes, sheet: Paper, subject: Subject, points: PlottingPoints | None, *, widen: bool
) -> None:
    if points:
        ages, heights = points.age[[0, -1]], sheet.height(points.fraction_failed[[0, -1]])
        if subject.data:
            ages[1] = max(ages[1], subject.data.oldest_age)
        if subject.model:
            reached = sheet.height(curves.failed_since(subject.start, subject.model, ages))
            heights[1] = np.clip(reached[1], heights[1], heights[1] + 1.0)
    else:
        assert subject.model is not None
        ages = np.array(curves.life_span(subject.model))
        heights = sheet.height(subject.model.cdf(ages))
    margin = 0.05 * np.ptp(sheet.x(ages)) or (1.0 if sheet.log_age else 0.5 * ages[0])
    ends = sheet.x(ages) + np.array([-margin, margin])
    first, last = np.exp(ends) if sheet.log_age else np.maximum(ends, 0.0)
    pad = max(0.07 * np.ptp(heights), (3.0 - np.ptp(heights)) / 2, 0.35)
    low, high = sheet.fraction(heights + np.array([-pad, min(pad, 0.5)]))
    frame.set_view(ax, (first, last), (low, high), widen=widen)


def _draw_points(
    ax: Axes, points: PlottingPoints, label: str | None, color: str | None, marker: str
) -> None:
    kept = curves.visible_points(points.x, points.y, 120)
    ax.plot(
        points.age[kept],
        points.fraction_failed[kept],
        marker,
        color=color or frame.DATA,
        markersize=4 if len(kept) < 80 else 2.6,
        markeredgewidth=0,
        label=label,
        zorder=4,
    )


def _draw_line(
    ax: Axes, line: WeibullLine, name: str, color: str, dashes: tuple[float, ...]
) -> None:
    """The line over its own points and a little beyond, so that a steep one still shows."""
    log_ages = np.log([line.start, line.end])
    bottom, top = WEIBULL_PAPER.height(np.array(ax.get_ylim()))
    beyond = 0.14 * min(np.ptp(np.log(ax.get_xlim())), (top - bottom) / line.slope)
    log_ages += np.array([-beyond, beyond])
    ax.plot(
        np.exp(log_ages),
        WEIBULL_PAPER.fraction(line.intercept + line.slope * log_ages),
        color=color,
        linewidth=1.4,
        dashes=dashes,
        label=f"{name} slope {numbers.number(line.slope, 2)}",
        zorder=3.5,
    )
