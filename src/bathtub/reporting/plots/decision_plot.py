"""A decision's objective, with the answer and its interval marked."""

import math

import numpy as np
from matplotlib.axes import Axes

from bathtub.data.life_data import LifeData, require_life_data
from bathtub.decisions.results import (
    COST_RATE,
    HAZARD,
    MEAN_LIFE,
    RELIABILITY,
    BurnIn,
    Replacement,
    Timing,
    UsefulLife,
    WarrantyCost,
)
from bathtub.errors import DataError
from bathtub.messages import numbers
from bathtub.models.interval import Interval
from bathtub.numerics.arrays import Floats
from bathtub.reporting.plots import curves, frame
from bathtub.reporting.plots.lettering import shortened

Decision = Timing | UsefulLife | WarrantyCost

_RATES = {HAZARD: "Failure rate", COST_RATE: "Cost"}


def decision(
    result: Decision,
    ax: Axes | None = None,
    *,
    data: LifeData | None = None,
    target: float | None = None,
) -> Axes:
    """Plot the curve behind a burn-in, replacement, warranty or useful life.

    Args:
        result: The decision.
        ax: The Matplotlib axes to draw on. By default, those of a new figure.
        data: The data behind it, which give the unit and the ages observed.
        target: A level to draw, such as the hazard target.

    Returns:
        The axes.

    Raises:
        DataError: There is nothing of this kind to plot.
    """
    if not isinstance(result, Decision):
        raise DataError(
            f"Cannot plot a {type(result).__name__} as a decision. Give the result of a burn-in, "
            "replacement or warranty function, or one of an analysis's decisions."
        )
    unit = None if data is None else require_life_data(data).unit
    times, values = np.array(result.curve.times), np.array(result.curve.values)
    if len(times) < 2:
        raise DataError(f"This decision has no finite curve to plot. {result.reason}")
    name = result.curve.value_label
    if isinstance(result, WarrantyCost) and result.cost == result.claims:
        name = "Claims per unit sold"  # No cost was given.
    levels = _levels(result) | ({} if target is None else {"Target": target})
    marks = _marks(result)
    marked = np.interp([time for time, _, _ in marks], times, values)

    seen = math.inf if data is None else data.oldest_age * _pace(result)
    # What lies far past both the data and the answer would only squeeze the rest.
    shown = times <= max(1.3 * max([seen, *(time for time, _, _ in marks)]), times[len(times) // 8])
    times, values = times[shown], values[shown]

    ax = frame.axes_for(ax)
    _set_view(ax, times, values, np.append(marked, list(levels.values())), name == HAZARD)
    ax.plot(times, curves.in_reach(ax, values), color=frame.BLUE, linewidth=2, zorder=3)
    for (time, label, interval), value in zip(marks, marked, strict=True):
        _mark(ax, time, value, label, interval)
    for label, level in levels.items():
        if ax.get_ylim()[0] <= level <= ax.get_ylim()[1]:
            ax.axhline(level, color=frame.DATA, linewidth=1, dashes=(4, 3), label=label)
    frame.shade_unobserved(ax, seen, math.inf, "Past the data")

    is_share = name == RELIABILITY
    if name in _RATES:
        name = f"{_RATES[name]} {shortened(numbers.per(unit), 24)}"
    elif name == MEAN_LIFE:
        name = frame.with_unit(name, unit)
    across = frame.with_unit(result.curve.time_label, unit)
    return frame.finish(ax, across, name, percent="y" * is_share)


def _pace(result: Decision) -> float:
    """Time on the axis for each unit of age: less than 1 on an accelerated test."""
    if isinstance(result, BurnIn) and result.time and result.age:
        return result.time / result.age
    return 1.0


def _levels(result: Decision) -> dict[str, float]:
    """What doing nothing gives, where that is on the curve's own scale."""
    if not isinstance(result, BurnIn | Replacement) or result.curve.value_label == HAZARD:
        return {}
    if result.baseline is None or not math.isfinite(result.baseline):
        return {}
    return {"No burn-in" if isinstance(result, BurnIn) else "No replacement": result.baseline}


def _marks(result: Decision) -> list[tuple[float, str, Interval | None]]:
    marks: list[tuple[float | None, str, Interval | None]]
    if isinstance(result, UsefulLife):
        marks = [(result.start, "Start", result.start_interval)]
        marks += [(result.end, "End", result.end_interval)]
    elif isinstance(result, WarrantyCost):
        marks = [(result.length, "Warranty", None)]
    else:
        name = "On target" if result.curve.value_label == HAZARD else "Optimum"
        marks = [(result.time, name, result.time_interval)]
    return [(t, name, bounds) for t, name, bounds in marks if t is not None and t < math.inf]


def _set_view(ax: Axes, times: Floats, values: Floats, levels: Floats, is_rate: bool) -> None:
    """Frame the levels that matter, and let a curve that runs away leave the plot."""
    usual = np.quantile(values, [0.1, 0.9])
    if is_rate and values.min() > 0:
        ax.set_yscale("log")
        kept = np.append(levels[levels > 0], [values.min(), usual[1]])
        middle = float(np.median(levels)) if len(levels) and levels.min() > 0 else usual[0]
        low = max(kept.min(), min(middle, usual[1]) / 1e3)
        high = min(max(kept.max(), min(values.max(), 4 * kept.max())), max(middle, usual[0]) * 1e3)
        y = low / 1.25, high * 1.25
    else:
        low, high = min(values.min(), *levels, math.inf), max(values.max(), *levels, -math.inf)
        if low > 0:
            high = min(high, max(3 * low, 1.5 * levels.max(initial=0.0)) if len(levels) else high)
        pad = 0.08 * (high - low if high - low > 1e-9 * abs(high) else abs(high) or 1.0)
        y = max(low - pad, min(low, 0.0)), high + pad
    first = times[0] if times[0] > 0.02 * times[-1] else 0.0
    frame.set_view(ax, (first, times[-1]), y, widen=False)


def _mark(ax: Axes, time: float, value: float, name: str, interval: Interval | None) -> None:
    text = numbers.brief(time)
    if interval is not None:
        text = numbers.rounded(time, interval.lower, interval.upper)[0]
    ax.plot(
        [time],
        curves.in_reach(ax, np.array([value])),
        "o",
        color=frame.ORANGE,
        markersize=8,
        markeredgecolor="white",
        label=f"{name}: {text}",
        clip_on=not ax.get_ylim()[0] <= value <= ax.get_ylim()[1],
        zorder=5,
    )
    if interval is not None and interval.lower < interval.upper:
        start, end = np.clip([interval.lower, interval.upper], *ax.get_xlim())
        label = f"{numbers.level(interval.level)} interval"
        ax.axvspan(start, end, color=frame.ORANGE, alpha=0.11, linewidth=0, label=label, zorder=0)
