"""Plots of a regression: probability paper by level, life against stress, and residuals."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bathtub.data import LifeData
from bathtub.data.rows import Labels
from bathtub.errors import DataError
from bathtub.families.paper import PAPERS, WEIBULL_PAPER
from bathtub.fitting.regression.specification import covariates_of
from bathtub.fitting.regression.terms import label_of
from bathtub.inference.regression.condition_fit import ConditionFit
from bathtub.inference.regression.conditions import levels_tested
from bathtub.inference.regression.fit import (
    RegressionFit,
    likelihood_of,
    problem_of,
    specification_of,
)
from bathtub.inference.regression.model import RegressionModel, model_for, terms_at
from bathtub.inference.regression.residuals import cumulative_hazards
from bathtub.messages import numbers
from bathtub.messages.text import listed
from bathtub.nonparametric.positions import plotting_positions
from bathtub.numerics.arrays import Bools, Floats, Ints
from bathtub.reporting.plots import curves, frame
from bathtub.reporting.plots.lettering import shortened
from bathtub.workflow.stress.cells import cells_of, changed, condition_of
from bathtub.workflow.stress.result import StressAnalysis

MOST_LEVELS = 12
_MOST_POINTS = 400
_COLOURS = (*frame.MODEL_COLOURS[1:], "#8c6d31", "#c2569b", "#5c7a1e")
_MARKERS = "os^Dv<>"


def _estimate_of(source: object) -> ConditionFit:
    estimate = source.estimate if isinstance(source, StressAnalysis) else source
    if not isinstance(estimate, ConditionFit):
        raise DataError(
            f"Cannot plot this {type(source).__name__}. Give a regression at its use condition, "
            "as in fit.at(celsius=55), or the result of analyze_stress with one."
        )
    return estimate


def _short(condition: Any) -> str:
    return ", ".join(map(label_of, condition.values()))


def probability_by_level(
    source: object, ax: Axes | None = None, *, level: float | None = 0.95
) -> Axes:
    """Plot each tested condition and its fitted line on probability paper, with the line in use.

    Args:
        source: A regression at a condition, from `RegressionFit.at`, or a `StressAnalysis`.
        ax: The Matplotlib axes to draw on. By default, those of a new figure.
        level: The confidence level of the band, or None for none.

    Returns:
        The axes.

    Raises:
        DataError: The units do not fall into a few conditions.
    """
    use = _estimate_of(source)
    fit, cells = use.fit, cells_of(use.fit)
    if cells is None or len(cells.conditions) > MOST_LEVELS:
        raise DataError("The units do not share a few conditions. Use bathtub.plots.probability.")
    paper, ax = PAPERS.get(type(fit.model.baseline), WEIBULL_PAPER), frame.axes_for(ax)
    ax.set_xscale("log" if paper.log_age else "linear")
    ax.set_yscale("function", functions=(paper.height, paper.fraction))
    subsets = (changed(fit.data, cells.of_rows == i) for i in range(len(cells.conditions)))
    points = [plotting_positions(each) for each in subsets]
    seen = np.concatenate([each.fraction_failed for each in points])
    shares = np.array([0.7 * seen.min(initial=0.02), max(1 - 0.7 * (1 - seen.max(initial=0)), 0.3)])
    ages = np.concatenate(
        [*(each.age for each in points), use.model.ppf([0.02, min(shares[1], 0.9)])]
    )
    ages = ages[(ages > 0) & (ages < np.inf)]
    first, last = ages.min() / 1.6 * paper.log_age, ages.max() * (1.6 if paper.log_age else 1.05)
    frame.set_view(ax, (first, last), (shares[0], shares[1]), widen=False)
    grid = np.geomspace(first, last, 200) if paper.log_age else np.linspace(first, last, 200)
    for index, (condition, own) in enumerate(zip(cells.conditions, points, strict=True)):
        style: dict[str, Any] = {"color": _COLOURS[index % len(_COLOURS)]}
        ax.plot(grid, fit.model.at(condition).cdf(grid), linewidth=1.1, **style)
        kept = curves.visible_points(own.x, own.y, 120)
        style |= {"marker": _MARKERS[index % len(_MARKERS)], "markersize": 4, "markeredgewidth": 0}
        name = frame.legend_label(_short(condition)) + " (none failed)" * (not len(own))
        ax.plot(own.age[kept], own.fraction_failed[kept], linestyle="", label=name, **style)
    if use.condition not in cells.conditions:
        name = f"Use: {_short(use.condition)}"
        ax.plot(grid, use.model.cdf(grid), color=frame.BLUE, linewidth=2.2, label=name)
        if level is not None:
            bottom, top = paper.height(shares)
            heights = paper.fraction(np.linspace(bottom, top, 24))
            band = use.interval(lambda model: model.ppf(heights), level)
            lower, upper = (np.clip(b, first / 1e3, last * 1e3) for b in (band.lower, band.upper))
            name = f"{numbers.level(level)} band"
            ax.fill_betweenx(heights, lower, upper, color=frame.BLUE, alpha=0.17, lw=0, label=name)
    name = f"Failed ({paper.family.title} paper)"
    return frame.finish(ax, frame.with_unit("Age", fit.data.unit), name, percent="y")


def _some_rows(data: LifeData) -> Ints:
    """All the rows that ran, or as many as can be told apart, failures and survivors alike."""
    kinds = (
        np.flatnonzero(~data.is_running & (data.upper > 0)),
        np.flatnonzero(data.is_running & (data.lower > 0)),
    )
    generator = np.random.default_rng(0)
    return np.concatenate([generator.permutation(rows)[:_MOST_POINTS] for rows in kinds])


def _residuals(fit: RegressionFit) -> tuple[Ints, Floats, Bools]:
    """Some rows, each one's cumulative hazard (midway through an interval), and which failed."""
    problem = problem_of(fit)
    rows = _some_rows(problem.data)
    lower, upper, _ = (h[rows] for h in cumulative_hazards(problem, likelihood_of(fit).center))
    failed = ~problem.data.is_running[rows]
    return rows, np.where(failed, np.log(2) - np.logaddexp(-lower, -upper), lower), failed


def _draw_units(ax: Axes, x: Floats, y: Floats, failed: Bools) -> None:
    style: dict[str, Any] = {"linestyle": "", "color": frame.DATA, "markersize": 4, "alpha": 0.7}
    ax.plot(x[failed], y[failed], marker="o", markeredgewidth=0, label="Failed", **style)
    if not failed.all():
        ax.plot(x[~failed], y[~failed], marker="^", mfc="white", label="Still running", **style)


def life_stress(
    source: object, stress: str | None = None, ax: Axes | None = None, *, level: float | None = 0.95
) -> Axes:
    """Plot life against one stress, from the levels tested to the level in use.

    Any other covariates are as in use, and the units' ages are adjusted to match.

    Args:
        source: A regression at a condition, from `RegressionFit.at`, or a `StressAnalysis`.
        stress: The name of a numeric covariate. By default, the first.
        ax: The Matplotlib axes to draw on. By default, those of a new figure.
        level: The confidence level of the band on B10 life, or None for none.

    Returns:
        The axes.

    Raises:
        DataError: There is no such stress.
    """
    use = _estimate_of(source)
    fit, problem = use.fit, problem_of(use.fit)
    numeric = [n for n, c in covariates_of(specification_of(fit).effects).items() if not c.levels]
    name = stress or next(iter(numeric), "")
    if name not in numeric:
        raise DataError(
            f"The plot needs a numeric covariate. There is {listed(numeric) or 'none'}."
        )
    tested, at_use = levels_tested(problem, name), float(use.condition[name])
    assert not isinstance(tested, Labels)
    low, high = min(tested.min(), at_use), max(tested.max(), at_use)
    logarithmic = fit.terms.get(name) in ("power", "log_quadratic")
    settings = (np.geomspace if logarithmic else np.linspace)(low, high, 13)

    def lives(model: RegressionModel, share: float) -> Callable[[RegressionModel], Floats]:
        terms = [terms_at(model, {**use.condition, name: each}) for each in settings]
        return lambda m: np.array([model_for(m, each).ppf(share) for each in terms])

    ax = frame.axes_for(ax)
    ax.set(xscale="log" if logarithmic else "linear", yscale="log")
    b10, median = (lives(fit.model, share)(fit.model) for share in (0.1, 0.5))
    ax.plot(settings, b10, color=frame.BLUE, linewidth=2, label="B10 life")
    ax.plot(settings, median, color=frame.BLUE, linewidth=1.2, dashes=(5, 2), label="Median life")
    rivals = (
        {label: f for label, f in fit.alternatives.items() if f.terms[name] != fit.terms[name]}
        if name in fit.terms
        else {}
    )
    for (label, other), colour in zip(rivals.items(), _COLOURS, strict=False):
        with suppress(DataError):
            rival, words = lives(other.model, 0.1)(other.model), label.removesuffix(f" in {name}")
            ax.plot(settings, rival, color=colour, dashes=(1.5, 1.5), label=f"B10 if {words}")
    if not problem.steps:
        rows, hazards, failed = _residuals(fit)
        models = {x: fit.model.at({**use.condition, name: x}) for x in set(tested[rows].tolist())}
        ages = [
            models[x].inverse_cumulative_hazard(h)
            for x, h in zip(tested[rows], hazards, strict=True)
        ]
        _draw_units(ax, tested[rows], np.array(ages), failed)
    # A few very early failures must not flatten the lines.
    view = max(ax.get_ylim()[0], b10.min() / 300), ax.get_ylim()[1]
    if level is not None:
        band = fit.interval(lives(fit.model, 0.1), level)
        lower, upper = (np.clip(b, view[0] / 1e4, view[1] * 1e4) for b in (band.lower, band.upper))
        label = f"{numbers.level(level)} band"
        ax.fill_between(settings, lower, upper, color=frame.BLUE, alpha=0.17, lw=0, label=label)
    bottom, top = ax.get_ylim()
    ax.set_ylim(max(bottom, view[0] / 10, b10.min() / 300), min(top, view[1] * 10))
    if not tested.min() <= at_use <= tested.max():
        ends = sorted([at_use, float(np.clip(at_use, tested.min(), tested.max()))])
        ax.axvspan(ends[0], ends[1], color=frame.GUIDE, alpha=0.12, lw=0, label="Not tested")
    return frame.finish(ax, shortened(name), frame.with_unit("Life", fit.data.unit))


def residuals(source: object, ax: Axes | None = None) -> Axes:
    """Plot each unit's residual against the life that the model gives its condition.

    A residual is the log of the unit's cumulative hazard. They should form a level band.

    Args:
        source: A `RegressionFit`, one at a condition, or a `StressAnalysis`.
        ax: The Matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.

    Raises:
        DataError: The units went through steps, and so have no one condition.
    """
    fit = getattr(source, "fit", source)
    if not isinstance(fit, RegressionFit) or problem_of(fit).steps:
        raise DataError("Residuals need a regression in which each unit had one condition.")
    (rows, hazards, failed), data = _residuals(fit), problem_of(fit).data
    names = covariates_of(specification_of(fit).effects)
    lives = np.array([fit.model.at(condition_of(data, names, row)).ppf(0.1) for row in rows])
    ax = frame.axes_for(ax)
    ax.set_xscale("log")
    _draw_units(ax, lives, np.log(np.maximum(hazards, 1e-30)), failed)
    for share, label in ((0.05, "5%, 50% and 95% failed"), (0.5, None), (0.95, None)):
        height = np.log(-np.log1p(-share))
        ax.axhline(height, color=frame.BLUE, linewidth=1, dashes=(4, 2), label=label)
    return frame.finish(ax, frame.with_unit("Fitted B10 life", fit.data.unit), "Residual")
