"""Plots of test plans: who passes, when a sequential test stops, and where two models overlap."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bathtub.decisions.plan import (
    Demonstration,
    Interference,
    MtbfPlan,
    PrecisionPlan,
    SequentialPlan,
)
from bathtub.errors import DataError
from bathtub.messages import numbers
from bathtub.reporting.plots import frame

_POINTS = 200


def plan(source: object, ax: Axes | None = None) -> Axes:
    """Plot a result of `bathtub.plan`.

    A fixed test shows the probability of passing, a sequential test its two lines, an interference
    the two densities, and several plans for one precision their units against their length.

    Args:
        source: The plan, or a list of plans from `plan.precision`.
        ax: The Matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.

    Raises:
        DataError: It is no such plan.
    """
    if isinstance(source, Demonstration):
        shares = np.linspace(0.002, 0.998, _POINTS)
        ax = _passing(ax, [source.reliability_to_pass(p) for p in shares], shares)
        _mark(ax, source.reliability, 1 - source.level_reached)
        at = f" at age {numbers.brief(source.age)}" if source.age else ""
        return frame.finish(ax, f"True reliability{at}", "Probability of passing", percent="xy")
    if isinstance(source, MtbfPlan):
        values = np.geomspace(source.mtbf / 3, 200 * source.mtbf, 5 * _POINTS)
        shares = np.array([source.pass_probability(each) for each in values])
        seen = (shares > 0.002) & (shares < 0.98)
        ax = _passing(ax, values[seen].tolist(), shares[seen])
        ax.set_xscale("log")
        _mark(ax, source.mtbf, 1 - source.level)
        return frame.finish(ax, "True MTBF", "Probability of passing", percent="y")
    if isinstance(source, SequentialPlan):
        return _sequential(frame.axes_for(ax), source)
    if isinstance(source, Interference):
        return _overlap(frame.axes_for(ax), source)
    plans: Sequence[Any] = source if isinstance(source, Sequence) else [source]
    if plans and all(isinstance(each, PrecisionPlan) for each in plans):
        return _trade_off(frame.axes_for(ax), plans)
    raise DataError(f"Cannot plot a {type(source).__name__}. Give a result of bathtub.plan.")


def _passing(ax: Axes | None, values: Sequence[float], shares: np.ndarray) -> Axes:
    ax = frame.axes_for(ax)
    ax.plot(values, shares, color=frame.BLUE, linewidth=2)
    ax.set_ylim(0, 1)
    return ax


def _mark(ax: Axes, target: float, share: float) -> None:
    label = f"A design that just meets the target passes {numbers.percent(share)} of the time"
    ax.plot(target, share, "o", color=frame.RED, label=label)


def _sequential(ax: Axes, test: SequentialPlan) -> Axes:
    end = 3 * max(test.expected_length(test.good), test.expected_length(test.bad))
    length, intercepts = np.array([0.0, end]), (test.accept_intercept, test.reject_intercept)
    accept, reject = (
        (length - each) / test.slope if test.kind == "mtbf" else each + test.slope * length
        for each in intercepts
    )
    top = 1.15 * reject[1]
    for line, edge, color, name, dashes in (
        (reject, top, frame.RED, "Reject on or above this line", "--"),
        (accept, accept[0], frame.GREEN, "Accept on or below this line", "-"),
    ):
        ax.plot(length, line, dashes, color=color, linewidth=2, label=name)
        ax.fill_between(length, line, edge, color=color, alpha=0.1, linewidth=0)
    ax.text(end / 2, (accept + reject).mean() / 2, "Continue", ha="center", va="center")
    frame.set_view(ax, (0, end), (0, top), widen=False)
    return frame.finish(
        ax, "Total test time" if test.kind == "mtbf" else "Units tested", "Failures"
    )


def _overlap(ax: Axes, found: Interference) -> Axes:
    models, shares = (found.stress, found.strength), np.linspace(0.001, 0.999, _POINTS)
    x = np.concatenate([model.ppf(shares * model.cdf(np.inf)) for model in models])
    x = np.union1d(x, np.linspace(x.min(), x.max(), _POINTS))
    stress, strength = (model.pdf(x[x > 0]) for model in models)
    ax.plot(x[x > 0], stress, "--", color=frame.ORANGE, linewidth=2, label="Stress")
    ax.plot(x[x > 0], strength, color=frame.BLUE, linewidth=2, label="Strength")
    ax.set_ylim(bottom=0)
    title = f"Stress exceeds strength with probability {numbers.number(found.failure_probability)}"
    ax.set_title(title, loc="left", fontsize=10)
    return frame.finish(ax, "Stress or strength", "Probability density")


def _trade_off(ax: Axes, plans: Sequence[PrecisionPlan]) -> Axes:
    points = sorted((each.test_age, each.units) for each in plans if each.test_age < np.inf)
    if points:
        ax.plot(*zip(*points, strict=True), "o-", color=frame.BLUE, label="Stopped at that age")
    for each in plans:
        if each.test_age == np.inf:
            ax.axhline(each.units, color=frame.GUIDE, linestyle="--", label="Run until all fail")
    ax.set_ylim(0, 1.1 * max(each.units for each in plans))
    factor = numbers.number(max(each.factor for each in plans), 2)
    return frame.finish(
        ax, "Test age", f"Units for B{plans[0].percent:g} within a factor of {factor}"
    )
