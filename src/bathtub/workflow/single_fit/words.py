"""A single fit and its groups in plain text."""

import math

from bathtub.inference.classical.bias import BiasCorrectedFit
from bathtub.inference.classical.rank_regression import RankRegression
from bathtub.inference.classical.shape_prior import PriorFit
from bathtub.messages import numbers
from bathtub.messages.text import capitalised
from bathtub.workflow.figures import LABELS
from bathtub.workflow.single_fit.fitting import GroupComparison, SingleFit
from bathtub.workflow.single_fit.life_table import bounds_heading, value_cells

# Enough to compare with what another tool prints.
DIGITS = 5

_RANKS = {
    "exact_median": "Exact median ranks",
    "median": "Benard's median ranks",
    "mean": "Mean ranks",
    "empirical": "Ranks over n",
}
_TIES = {"each": "each tied unit has its own rank", "highest": "tied units take the highest rank"}
_BOUNDS = {
    "adjusted_profile": "Likelihood-ratio bounds, widened for a small sample.",
    "profile": "Likelihood-ratio bounds.",
    "wald": "Fisher matrix bounds.",
    "bootstrap": "Bootstrap bounds.",
    "posterior": "The bounds are percentiles of the posterior.",
}
_SIGNIFICANT = 0.05


def method_lines(result: SingleFit) -> list[str]:
    found, recipe = result.estimate, result.recipe
    title = capitalised(found.model.title)
    if isinstance(found, RankRegression):
        adjusted = ", adjusted for suspensions" * bool(found.data.n_survivors)
        tied = f"; {_TIES[recipe.ties or 'each']}" * bool(
            (found.data.count[found.data.is_exact] > 1).any()
        )
        fit = f" Correlation {found.correlation:.4f}." * (not math.isnan(found.correlation))
        lines = [
            f"{title}, by rank regression on {recipe.method[-1].upper()}.{fit}",
            f"{_RANKS[found.positions]}{adjusted}{tied}.",
        ]
    elif isinstance(found, BiasCorrectedFit):
        spread = "shape" if "shape" in found.params else "scale"
        lines = [
            f"{title}, by maximum likelihood, with the {spread} multiplied by {found.factor:.4f} "
            "to remove its bias."
        ]
    elif isinstance(found, PriorFit):
        low, high = found.shape_range
        lines = [
            f"{title}, Bayesian. The prior is {numbers.level(found.probability)} sure of a shape "
            f"between {low:g} and {high:g}."
        ]
    else:
        status = "" if found.status == "converged" else ", on a boundary (see Notes)"
        lines = [f"{title}, by maximum likelihood{status}. Log-likelihood {found.loglik:.3f}."]
    return [*lines, _BOUNDS[str(result.figures["b10"].method)]]


def parameter_cells(result: SingleFit) -> list[tuple[str, str, str]]:
    recipe = result.recipe
    rows = [("parameter", "estimate", bounds_heading(recipe.level, recipe.side))]
    for name, value in result.estimate.params.items():
        span = "fixed" if name in recipe.fixed else ""
        if bounds := result.intervals.get(name):
            span = value_cells(value, bounds.lower, bounds.upper, recipe.side, DIGITS)[1]
        rows.append((name, numbers.given(float(f"{value:.6g}")), span))
    return rows


def figure_cells(result: SingleFit) -> list[tuple[str, str, str]]:
    recipe, unit = result.recipe, result.estimate.data.unit
    rows = [("", unit or "estimate", bounds_heading(recipe.level, recipe.side))]
    for name, each in result.figures.items():
        known = [math.nan if x is None else x for x in (each.estimate, each.lower, each.upper)]
        value, span = value_cells(known[0], known[1], known[2], recipe.side, DIGITS)
        rows.append((LABELS[name], value + " *" * each.extrapolated, span))
    return rows


def group_cells(groups: GroupComparison) -> list[tuple[str, ...]]:
    names = next(iter(groups.fits.values())).params
    rows = [
        (
            name,
            f"{each.data.n_failures:,} of {each.data.n_units:,}",
            *(
                numbers.number(x, DIGITS)
                for x in [*each.params.values(), float(each.model.ppf(0.1))]
            ),
        )
        for name, each in groups.fits.items()
    ]
    return [("group", "failed", *names, "B10"), *rows]


def group_lines(groups: GroupComparison) -> list[str]:
    lines = [f"{name} has no fit. {why}" for name, why in groups.skipped.items()]
    if groups.p_value is not None:
        test = f"(likelihood-ratio test, {numbers.p_value(groups.p_value)})"
        same = f"One model could describe them all {test}, which does not prove them equal."
        lines.insert(0, f"The groups differ {test}." if groups.p_value < _SIGNIFICANT else same)
    return lines
