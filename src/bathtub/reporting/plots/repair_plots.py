"""Plots of a repair log: its events, the mean cumulative function, the rate, and Duane's."""

import numpy as np
from matplotlib.axes import Axes

from bathtub.data.repair_data import RepairData, failures_of_each, in_service, require_ages
from bathtub.errors import DataError
from bathtub.inference.repairs.fit import RepairFit, require_intensity
from bathtub.messages import numbers
from bathtub.messages.text import capitalised
from bathtub.nonparametric.repairs import mean_cumulative
from bathtub.nonparametric.repairs.mean_cumulative import (
    MeanCumulative,
    MeanCumulativeDifference,
    at_risk,
)
from bathtub.nonparametric.repairs.rates import binned_rate, running_totals
from bathtub.numerics.arrays import Floats, Ints
from bathtub.reporting.plots import frame
from bathtub.reporting.plots.lettering import literal, shortened
from bathtub.workflow.repairs.result import RepairAnalysis

Subject = RepairData | RepairFit | RepairAnalysis

_MOST_SYSTEMS, _MOST_POINTS, _MOST_MARKS = 30, 600, 4000


def _parts(subject: object) -> tuple[RepairData, RepairFit | None]:
    fit = subject.recommended if isinstance(subject, RepairAnalysis) else subject
    data = subject.data if isinstance(subject, RepairAnalysis | RepairFit) else subject
    return require_ages(data, "This plot"), fit if isinstance(fit, RepairFit) else None


def _with_failures(data: RepairData) -> RepairData:
    if not (log := in_service(data)).n_failures:
        raise DataError("No system has failed, so there is no rate to plot. Plot the events.")
    return log


def _thinned(size: int, most: int = _MOST_POINTS) -> Ints:
    """Evenly spread, but every one of the first few, which a log axis spreads out."""
    rows = np.append(np.geomspace(1, max(size, 1), 60) - 1, np.linspace(0, size - 1, most))
    return np.arange(size) if size <= most else np.unique(rows.round().astype(np.int64))


def _age_label(data: RepairData) -> str:
    return frame.with_unit("Time in the log" if data.assumed_start else "Age", data.unit)


def events(subject: Subject, ax: Axes | None = None) -> Axes:
    """Plot each system's record as a line, with a mark at each failure.

    Of more than 30 systems, 30 are shown, spread evenly by their number of failures.

    Args:
        subject: Repair data, or a fit or an analysis of them.
        ax: The Matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.

    Raises:
        DataError: There is nothing of this kind to plot.
    """
    data = _parts(subject)[0]
    ranked = np.argsort(-failures_of_each(data), kind="stable")
    shown = ranked[np.unique(np.linspace(0, len(ranked) - 1, _MOST_SYSTEMS).round().astype(int))]
    height = np.full(data.n_systems, -1)
    height[shown] = np.arange(len(shown))
    rows = np.flatnonzero(height[data.system] >= 0)
    rows = rows[_thinned(len(rows), _MOST_MARKS)]

    ax = frame.axes_for(ax)
    ax.hlines(height[shown], data.start[shown], data.end[shown], color=frame.GUIDE, linewidth=1)
    marks = {"linestyle": "none", "clip_on": False}
    ax.plot(data.end[shown], height[shown], "|", color=frame.DATA, label="End of record", **marks)  # type: ignore[arg-type]
    for several, label, size in ((False, "Failure", 4), (True, "Several at once", 6.5)):
        if len(some := rows[(data.count[rows] > 1) == several]):
            colour = frame.ORANGE if several else frame.BLUE
            where = data.age[some], height[data.system[some]]
            ax.plot(*where, "o", color=colour, markersize=size, label=label, alpha=0.8, **marks)  # type: ignore[arg-type]
    frame.set_view(ax, (0, 1.02 * data.oldest_age), (len(shown) - 0.4, -0.6), widen=False)
    part = f" ({len(shown)} of {data.n_systems:,})" if len(shown) < data.n_systems else ""
    frame.finish(ax, _age_label(data), f"System{part}")
    names = [shortened(data.systems[system], 14) for system in shown]
    ax.set_yticks(np.arange(len(shown)), names, fontsize=9 if len(shown) < 16 else 6.5)
    for name in ax.get_yticklabels():
        literal(name)
    ax.grid(False, axis="y")
    return ax


def mcf(
    subject: Subject | MeanCumulative | MeanCumulativeDifference,
    ax: Axes | None = None,
    *,
    cost: bool = False,
    by_group: bool = False,
    level: float = 0.95,
) -> Axes:
    """Plot the mean cumulative function with its bounds, and the model's mean if there is one.

    Args:
        subject: Repair data, a fit or an analysis of them, or what `mcf` or `mcf_difference` gave.
        ax: The Matplotlib axes to draw on. By default, those of a new figure.
        cost: Add up the cost of failures, not their number.
        by_group: Draw each of the six largest groups apart.
        level: The confidence level, such as 0.95.

    Returns:
        The axes.

    Raises:
        DataError: There is nothing of this kind to plot.
    """
    if isinstance(subject, MeanCumulativeDifference):
        return _difference(subject, ax)
    fit = None
    if isinstance(subject, MeanCumulative):
        data, cost, functions = subject.data, subject.of_cost, {"Data": subject}
    else:
        data, fit = _parts(subject)
        logs = data.by_group() if by_group else {"Data": data}
        largest = sorted(logs, key=lambda name: -logs[name].n_systems)[: len(frame.MODEL_COLOURS)]
        functions = {
            n: mean_cumulative.mcf(logs[n], cost=cost, level=level) for n in sorted(largest)
        }
    ax, top = frame.axes_for(ax), 0.0
    colours = frame.MODEL_COLOURS if by_group else (frame.DATA,)
    for (name, function), colour in zip(functions.items(), colours, strict=False):
        rows, own = _thinned(len(function.age)), function.data
        ages = np.concatenate([[own.start.min()], function.age[rows], [own.oldest_age]])
        mean, lower, upper = (
            np.append(0.0, x[rows])[[*range(len(rows) + 1), -1]]
            for x in (function.estimate, function.lower, function.upper)
        )
        ax.step(ages, mean, where="post", color=colour, label=frame.legend_label(shortened(name)))
        band = "" if by_group else f"{numbers.level(function.level)} bounds"
        ax.fill_between(ages, lower, upper, step="post", color=colour, alpha=0.14, lw=0, label=band)
        top = max(top, min(upper.max(), 2 * mean[-1]))
    if fit and fit.q is None and not (cost or by_group):
        ages = np.linspace(data.start.min(), data.oldest_age, 200)
        mean = fit.model.cumulative_hazard(ages)
        ax.plot(ages, mean - mean[0], color=frame.BLUE, linewidth=2, label=capitalised(fit.title))
    frame.set_view(ax, (0, 1.02 * data.oldest_age), (0, 1.05 * top or 1), widen=False)
    return frame.finish(ax, _age_label(data), f"Mean {'cost' if cost else 'failures'} per system")


def _difference(gap: MeanCumulativeDifference, ax: Axes | None) -> Axes:
    data = gap.first.data
    ages = np.union1d(gap.first.age, gap.second.age)
    ages = ages[ages < gap.oldest_age]
    ages = np.append(ages[_thinned(len(ages))], gap.oldest_age)
    found, ax = gap.at(ages), frame.axes_for(ax)
    ax.axhline(0, color=frame.GUIDE, linewidth=1)
    ax.step(ages, found.estimate, where="post", color=frame.DATA, label="Difference")
    label = f"{numbers.level(found.level)} bounds"
    band = ages, found.lower, found.upper
    ax.fill_between(*band, step="post", color=frame.DATA, alpha=0.14, linewidth=0, label=label)
    ax.set_xlim(0, 1.02 * gap.oldest_age)
    what = "cost" if gap.first.of_cost else "failures"
    return frame.finish(ax, _age_label(data), f"Difference in mean {what}")


def intensity(subject: Subject, ax: Axes | None = None, *, level: float = 0.95) -> Axes:
    """Plot the rate of failures over age: in bins from the data, and by the model if there is one.

    Args:
        subject: Repair data, a fitted intensity or an analysis.
        ax: The Matplotlib axes to draw on. By default, those of a new figure.
        level: The confidence level, such as 0.95.

    Returns:
        The axes.

    Raises:
        DataError: There is nothing of this kind to plot.
    """
    data, fit = _parts(subject)
    edges, rate, lower, upper = binned_rate(_with_failures(data), level)
    ax, top = frame.axes_for(ax), min(upper.max(), 2 * rate.max())
    if fit and fit.q is None:
        ages: Floats = np.linspace(edges[0], edges[-1], 301)[1:]
        band = fit.interval(lambda model: model.hazard(ages), level)
        ax.plot(ages, band.estimate, color=frame.BLUE, linewidth=2, label=capitalised(fit.title))
        label = f"Its {numbers.level(level)} bounds"
        ax.fill_between(
            ages, band.lower, band.upper, color=frame.BLUE, alpha=0.13, lw=0, label=label
        )
        top = max(top, min(band.upper[-1], 2 * band.estimate[-1]))
    middle = (edges[:-1] + edges[1:]) / 2
    ax.hlines(rate, edges[:-1], edges[1:], color=frame.DATA, linewidth=1)
    ax.vlines(middle, lower, upper, color=frame.GUIDE, linewidth=1)
    ax.plot(middle, rate, "o", color=frame.DATA, markersize=4, label="Data")
    frame.set_view(ax, (0, 1.02 * data.oldest_age), (0, 1.08 * top), widen=False)
    return frame.finish(ax, _age_label(data), f"Failures {shortened(numbers.per(data.unit), 24)}")


def duane(subject: Subject, ax: Axes | None = None) -> Axes:
    """Plot cumulative MTBF against age on log axes, where a power law is a straight line.

    Args:
        subject: Repair data, a fitted intensity, or an analysis, whose power law is then drawn.
        ax: The Matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.

    Raises:
        DataError: There is nothing of this kind to plot.
    """
    data, fit = _parts(subject)
    if isinstance(subject, RepairAnalysis):
        fit = subject.fits.get("power_law")
    log, first = _with_failures(data), data.start.min()
    age, total = running_totals(log)
    mean = np.cumsum(np.diff(total, prepend=0.0) / at_risk(log, age))
    rows, ax = _thinned(len(age)), frame.axes_for(ax)
    ax.set(xscale="log", yscale="log")
    mtbf = (age - first) / mean
    ax.plot(age[rows], mtbf[rows], "o", color=frame.DATA, markersize=3.5, label="Data")
    if fit:
        model = require_intensity(fit, "The Duane plot").model
        ages = np.geomspace(age[0], data.oldest_age, 100)
        mean = model.cumulative_hazard(ages) - model.cumulative_hazard(first)
        ax.plot(ages, (ages - first) / mean, color=frame.BLUE, lw=2, label="Cumulative, fitted")
        now = 1 / model.hazard(ages)
        ax.plot(ages, now, color=frame.ORANGE, dashes=(4, 2), label="Instantaneous, fitted")
    if isinstance(subject, RepairAnalysis) and (target := subject.goals.target_mtbf):
        ax.plot([age[0], data.oldest_age], [target] * 2, ":", color=frame.GREEN, label="Target")
    ax.margins(0.06)
    return frame.finish(ax, _age_label(data), frame.with_unit("MTBF", data.unit))
