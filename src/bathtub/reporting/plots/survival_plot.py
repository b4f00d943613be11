"""Survival: a model's curve and band over the Kaplan-Meier or Turnbull estimate."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from bathtub.messages import numbers
from bathtub.models.model import Model
from bathtub.nonparametric.survival import StepEstimate, empirical_survival
from bathtub.numerics.arrays import Floats
from bathtub.reporting.plots import curves, frame
from bathtub.reporting.plots.subject import Subject, subject_of


def survival(
    source: object,
    ax: Axes | None = None,
    *,
    level: float | None = 0.95,
    log_age: bool | None = None,
    label: str | None = None,
    color: str | None = None,
) -> Axes:
    """Plot the share surviving, for data, a model, a fit or an analysis, and return the axes.

    The band at `level` (None for no band) is the fit's, or with data alone the estimate's. Where no
    unit was observed from new, both curves are for units that reach the youngest age observed.

    Args:
        source: `LifeData`, a model, an `Estimate`, a `Ranking` or an `Analysis`.
        ax: The Matplotlib axes to draw on. By default, those of a new figure.
        level: The confidence level of bands and bars, or None for none.
        log_age: Whether the age axis is logarithmic. By default, where a linear one would hide the
            shape.
        label: The name in the legend.
        color: A Matplotlib colour. By default, the next free one.

    Returns:
        The axes.

    Raises:
        DataError: There is nothing of this kind to plot.
    """
    subject = subject_of(source)
    curves.require_ages(subject)
    steps = empirical_survival(subject.data, level=level or 0.95) if subject.data else None
    ax = frame.axes_for(ax)
    overlaid = ax.has_data()
    if not overlaid or steps:
        _set_view(ax, subject, steps, log_age)
    surviving = partial(_surviving, subject.start)
    curves.draw_model(
        ax, subject, surviving, level=level, label=label, color=color, start=subject.start
    )
    if steps:
        alone = subject.model is None
        _draw_steps(ax, steps, alone and level is not None, label if alone else None, color)
    if overlaid:
        return frame.finish(ax, ax.get_xlabel(), ax.get_ylabel(), percent="y")
    name = f"Surviving from age {numbers.number(subject.start)}" if subject.start else "Surviving"
    return frame.finish(ax, frame.with_unit("Age", subject.unit), name, percent="y")


def _surviving(start: float, model: Model, age: Floats) -> Floats:
    return 1 - curves.failed_since(start, model, age)


def _set_view(ax: Axes, subject: Subject, steps: StepEstimate | None, log_age: bool | None) -> None:
    if steps:
        ages, end = steps.age, steps.end
        first = float(steps.since.min(initial=end)) or float(ages.min(initial=end)) / 2
        last = float(steps.estimate.min(initial=1.0))
        lowest = max(float(steps.lower.min(initial=1.0)), 1 - 1.6 * (1 - last))
        if subject.model:
            lowest = min(lowest, float(_surviving(steps.start, subject.model, np.array(end))))
    else:
        assert subject.model is not None
        first, end = curves.life_span(subject.model)
        lowest = float(subject.model.sf(end))
        ages = subject.model.ppf((1 - lowest) * np.array([0.25, 0.5, 0.75]))
    overlaid = ax.has_data()
    if not overlaid:
        log = curves.is_crowded(ages, end) if log_age is None else log_age
        ax.set_xscale("log" if log else "linear")
    # With few failures the whole story is in the top sliver.
    depth = 1.0 if lowest < 0.35 or lowest == 1 else 1.05 * (1 - lowest)
    if steps and ax.get_xscale() == "log":
        first = steps.start or first / 2
    frame.set_view(
        ax, curves.age_view(ax, first, end), (1 - depth, 1 + 0.02 * depth), widen=overlaid
    )


def _draw_steps(
    ax: Axes, steps: StepEstimate, with_band: bool, label: str | None, color: str | None
) -> None:
    """A step known only to lie within an interval is drawn as a slope across it."""
    age = np.concatenate([[steps.start], np.c_[steps.since, steps.age].ravel(), [steps.end]])
    age = np.maximum(age, ax.get_xlim()[0])
    share, lower, upper = (
        np.repeat(np.append(1.0, values), 2)
        for values in (steps.estimate, steps.lower, steps.upper)
    )
    kept = curves.visible_points(ax.xaxis.get_transform().transform(age), share, 500)
    color, name = color or frame.DATA, steps.method
    name = name if label is None else frame.legend_label(label)
    ax.plot(age[kept], share[kept], color=color, linewidth=1.1, label=name, zorder=4)
    if with_band and len(steps.age):
        name = f"{numbers.level(steps.level)} band"
        ax.fill_between(
            age[kept], lower[kept], upper[kept], color=color, alpha=0.13, linewidth=0, label=name
        )
