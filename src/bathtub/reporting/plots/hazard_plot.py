"""The failure rate: a model's curve and band over the model-free estimate."""

import numpy as np
from matplotlib.axes import Axes

from bathtub.messages import numbers
from bathtub.nonparametric.hazard import HazardEstimate, empirical_hazard
from bathtub.numerics.arrays import Floats
from bathtub.reporting.plots import curves, frame
from bathtub.reporting.plots.lettering import shortened
from bathtub.reporting.plots.phases import shade_phases
from bathtub.reporting.plots.subject import Subject, subject_of

# Rates further apart than this would leave the floor of the bathtub flat on a linear axis.
_WIDEST_LINEAR = 25.0
_SLIVER = 0.001


def hazard(
    source: object,
    ax: Axes | None = None,
    *,
    level: float | None = 0.95,
    phases: bool = True,
    log_age: bool | None = None,
    log_rate: bool | None = None,
    label: str | None = None,
    color: str | None = None,
) -> Axes:
    """Plot the failure rate.

    Data give the model-free rate in bins of age, a model its curve, and an estimate both and a
    band.

    Args:
        source: `LifeData`, a model, an `Estimate`, a `Ranking` or an `Analysis`.
        ax: The Matplotlib axes to draw on. By default, those of a new figure.
        level: The confidence level of bands and bars, or None for none.
        phases: Whether to shade a bathtub's three phases.
        log_age: Whether the age axis is logarithmic. By default, where a linear one would hide the
            shape.
        log_rate: The same for the axis of the rate.
        label: The name in the legend.
        color: A Matplotlib colour. By default, the next free one.

    Returns:
        The axes.

    Raises:
        DataError: There is nothing of this kind to plot.
    """
    subject = subject_of(source)
    curves.require_ages(subject)
    bins = empirical_hazard(subject.data, level=level or 0.95) if subject.data else None
    ax = frame.axes_for(ax)
    overlaid = ax.has_data()
    if not overlaid or bins:
        _set_view(ax, subject, bins, log_age, log_rate)
    curves.draw_model(
        ax, subject, lambda model, age: model.hazard(age), level=level, label=label, color=color
    )
    if bins:
        _draw_bins(ax, bins, with_bars=level is not None, color=color)
    if overlaid:
        return frame.finish(ax, ax.get_xlabel(), ax.get_ylabel())
    frame.shade_unobserved(ax, 0.0, subject.start, "Not observed")
    if phases:
        shade_phases(ax, subject)
    per = f" {shortened(numbers.per(subject.unit), 24)}" if subject.unit else ""
    return frame.finish(ax, frame.with_unit("Age", subject.unit), f"Failure rate{per}")


def _set_view(
    ax: Axes,
    subject: Subject,
    bins: HazardEstimate | None,
    log_age: bool | None,
    log_rate: bool | None,
) -> None:
    if bins and subject.data:
        ages, end = bins.age, subject.data.oldest_age
        first = float(bins.edges[0]) or float(bins.edges[1]) / 8
        rates = bins.estimate if bins.estimate.any() else bins.upper
        # On a linear axis, a stack of slivers at age 0 would only squeeze the rest.
        linear = not (curves.is_crowded(ages, end) if log_age is None else log_age)
        shown = slice(max(int(bins.edges.searchsorted(_SLIVER * end)) - 2, 0) * linear, None)
        rates = rates[shown]
        if subject.model:
            fitted = np.minimum(subject.model.hazard(ages[shown]), 3 * rates.max())
            rates = np.maximum(np.append(rates, fitted), bins.estimate.min() / 10)
        bounds = np.append(bins.lower[shown], bins.upper[shown])
    else:
        assert subject.model is not None
        first, end = curves.life_span(subject.model)
        ages = subject.model.ppf(subject.model.cdf(end) * np.linspace(0.01, 0.99, 50))
        rates = bounds = subject.model.hazard(np.append(ages, np.linspace(0.05, 0.9, 20) * end))
    rates = _drawable(rates)
    if log_age is None:
        log_age = curves.is_crowded(ages, end)
    if log_rate is None:
        # A rate that climbs from nothing reads best on a linear axis, however low it begins.
        falls = bins.estimate.argmin() > 0 if bins else rates[0] > 1.5 * rates.min()
        log_rate = log_age or bool(falls and rates.max() > _WIDEST_LINEAR * rates.min())
    overlaid = ax.has_data()
    if not overlaid:
        ax.set_xscale("log" if log_age else "linear")
        ax.set_yscale("log" if log_rate else "linear")
    bounds = np.append(_drawable(bounds), rates)
    if ax.get_yscale() == "log":
        low, high = max(bounds.min(), rates.min() / 5), min(bounds.max(), rates.max() * 5)
        y = max(low, high * 1e-60) / 1.3, high * 1.3
    else:
        y = 0.0, 1.08 * min(bounds.max(), 1.9 * rates.max())
    if subject.data and ax.get_xscale() != "log":
        first = float(subject.data.lower.min(where=~subject.data.is_running, initial=end))
    frame.set_view(ax, curves.age_view(ax, first, end), y, widen=overlaid)


def _drawable(rates: Floats) -> Floats:
    kept = rates[(rates > 1e-300) & (rates < 1e300)]
    return kept if len(kept) else np.ones(1)


def _draw_bins(ax: Axes, bins: HazardEstimate, *, with_bars: bool, color: str | None) -> None:
    edges, color = np.maximum(bins.edges, ax.get_xlim()[0]), color or frame.DATA
    level = numbers.level(bins.level)
    if not bins.estimate.any():
        name = f"No failures: upper end of the {level} interval"
        top = curves.in_reach(ax, bins.upper)
        ax.hlines(top, edges[:1], edges[1:], color=color, linestyle="--", label=name)
        return
    scale = ax.xaxis.get_transform()
    middle = scale.inverted().transform(np.convolve(scale.transform(edges), [0.5, 0.5], "valid"))
    rate, lower, upper = (curves.in_reach(ax, v) for v in (bins.estimate, bins.lower, bins.upper))
    name = f"Observed, {level} bars" if with_bars else "Observed"
    bars = ax.errorbar(
        middle,
        rate,
        xerr=np.abs([middle - edges[:-1], edges[1:] - middle]),
        yerr=np.abs([rate - lower, upper - rate]) if with_bars else None,
        fmt="o",
        markersize=4 if len(rate) < 20 else 3,
        color=color,
        elinewidth=0.9,
        zorder=4,
        label=None if name in ax.get_legend_handles_labels()[1] else name,
    )
    for lines in bars.lines[2]:
        lines.set_alpha(0.6)
