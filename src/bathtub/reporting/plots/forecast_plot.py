"""A forecast after the fleet's history, and a backtest."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes

from bathtub.decisions.forecasting.facts import PastPeriod
from bathtub.decisions.results import Forecast, Period
from bathtub.errors import DataError
from bathtub.messages import numbers
from bathtub.numerics.arrays import Floats
from bathtub.reporting.forecasts.wording import TITLES
from bathtub.reporting.plots.frame import (
    BLUE,
    DATA,
    GREEN,
    GUIDE,
    ORANGE,
    axes_for,
    finish,
    with_unit,
)
from bathtub.workflow.forecasts.backtest import METHODS, Backtest


def forecast(
    result: Forecast, ax: Axes | None = None, *, cumulative: bool = False, unit: str | None = None
) -> Axes:
    """The failures of each period: those that came, and those forecast with their bounds.

    Args:
        result: What `bathtub.forecast` gave, best with several `periods`.
        ax: The axes to draw on. By default, those of a new figure.
        cumulative: Draw the failures from now on, added up.
        unit: The unit of time, for the axis of a forecast with no dates.

    Returns:
        The axes.

    Raises:
        DataError: `result` is no forecast.
    """
    if not isinstance(result, Forecast):
        raise DataError(f"Expected a Forecast, not {type(result).__name__}. See bathtub.forecast.")
    ax, ahead = axes_for(ax), result.periods
    dated = ahead[-1].end_date is not None
    edges = _edges(ahead, dated)
    band: dict[str, Any] = {"color": BLUE, "alpha": 0.18, "linewidth": 0}
    band["label"] = f"{numbers.level(result.level)} bounds"
    if cumulative:
        rows = [(p.cumulative_expected, p.cumulative_lower, p.cumulative_upper) for p in ahead]
        expected, lower, upper = np.array([(0, 0, 0), *rows]).T
        ax.plot(edges, expected, color=BLUE, linewidth=2, label="forecast")
        ax.fill_between(edges, lower, upper, **band)
    else:
        if result.past:
            _draw_past(ax, result.past, _edges(result.past, dated))
        expected, lower, upper = np.array([(p.expected, p.lower, p.upper) for p in ahead]).T
        ax.stairs(expected, edges, baseline=None, color=BLUE, linewidth=2, label="forecast")
        ax.stairs(upper, edges, baseline=lower, fill=True, **band)
    ax.margins(x=0.01)
    ax.set_ylim(bottom=0)
    y = "failures from now on" if cumulative else "failures in each period"
    return _finish(ax, "date" if dated else with_unit("time from now", unit), y, dated)


def _draw_past(ax: Axes, past: Sequence[PastPeriod], edges: Floats) -> None:
    middles, counts = (edges[1:] + edges[:-1]) / 2, [each.failures for each in past]
    ax.bar(middles, counts, 0.85 * np.diff(edges), color=GUIDE, alpha=0.75, label="actual")
    explained = [each.expected for each in past]
    style: dict[str, Any] = {"color": ORANGE, "linestyle": "--", "marker": "." * (len(past) < 3)}
    ax.plot(middles, explained, linewidth=1.5, label="explained by age", **style)
    ax.axvline(edges[-1], color=DATA, linewidth=0.8)


def backtest(result: Backtest, ax: Axes | None = None) -> Axes:
    """For each past date, each method's forecast and bounds, and the failures that came.

    Args:
        result: What `bathtub.backtest` gave.
        ax: The axes to draw on. By default, those of a new figure.

    Returns:
        The axes.

    Raises:
        DataError: `result` is no backtest.
    """
    if not isinstance(result, Backtest):
        raise DataError(f"Expected a Backtest, not {type(result).__name__}. See bathtub.backtest.")
    ax, cases = axes_for(ax), result.cases
    dated = cases[0].as_of is not None
    at = np.array([_place(case.as_of if dated else None, case.start) for case in cases])
    gap = float(np.diff(at).min()) if len(at) > 1 else 30.0 if dated else 1.0
    actual = [case.actual for case in cases]
    ax.hlines(actual, at - 0.36 * gap, at + 0.36 * gap, color=DATA, linewidth=2.2, label="actual")
    looks = zip(METHODS, (-0.22, 0, 0.22), (BLUE, ORANGE, GREEN), "os^", strict=True)
    for method, shift, colour, marker in looks:
        rows = [
            (x + shift * gap, each.expected, each.lower, each.upper)
            for x, case in zip(at, cases, strict=True)
            if (each := case.predictions.get(method))
        ]
        if rows:
            x, expected, lower, upper = np.array(rows).T
            ax.vlines(x, lower, upper, color=colour, linewidth=1.6)
            ax.plot(x, expected, marker, color=colour, markersize=4.5, label=TITLES[method])
    ax.set_xlim(at[0] - 0.6 * gap, at[-1] + 0.6 * gap)
    # One runaway bound must not flatten all the rest.
    highest = max(1, *actual, *(case.predictions["forecast"].expected for case in cases))
    ax.set_ylim(0, min(ax.get_ylim()[1], 3 * highest))
    x_label = with_unit("time of the forecast, from the end of the data", result.data.unit)
    y_label = f"failures, with {numbers.level(result.level)} bounds"
    return _finish(ax, "date of the forecast" if dated else x_label, y_label, dated)


def _place(date: dt.date | None, time: float) -> float:
    return time if date is None else float(dates.date2num(date))  # type: ignore[no-untyped-call]


def _edges(periods: Sequence[Period | PastPeriod], dated: bool) -> Floats:
    times = np.array([periods[0].start, *(each.end for each in periods)])
    if not dated:
        return times
    # Periods may be shorter than a day, so the dates only fix the two ends.
    first, last = _place(periods[0].start_date, 0.0), _place(periods[-1].end_date, 0.0)
    return np.asarray(np.interp(times, times[[0, -1]], [first, max(last, first + 1)]))


def _finish(ax: Axes, x: str, y: str, dated: bool) -> Axes:
    finish(ax, x, y)
    if dated:
        locator = dates.AutoDateLocator(minticks=3, maxticks=8)  # type: ignore[no-untyped-call]
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    return ax
