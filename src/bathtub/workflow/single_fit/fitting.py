"""`fit_one`: one family by the method asked for, with its bounds, figures and groups."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from bathtub.data import LifeData
from bathtub.data.observed_ages import is_extrapolated
from bathtub.errors import DataError, FitError
from bathtub.families import Family, Weibull
from bathtub.inference.classical.bias import BiasCorrectedFit, fit_bias_corrected
from bathtub.inference.classical.contours import same_model_p_value
from bathtub.inference.classical.rank_regression import RankRegression, Ties, fit_rank_regression
from bathtub.inference.classical.shape_prior import PriorFit, fit_with_prior
from bathtub.inference.fit import Fit
from bathtub.inference.fitter import below_zero_note, fit
from bathtub.models.interval import Interval, Method, Side
from bathtub.nonparametric.positions import Positions
from bathtub.workflow import cautions
from bathtub.workflow.figures import QUANTILES, Figure, key_figures

FitMethod = Literal["mle", "rrx", "rry", "unbiased", "bayes"]
AnyFit: TypeAlias = Fit | RankRegression | BiasCorrectedFit | PriorFit

MOST_GROUPS = 6  # as many as a plot has colours


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """How to fit, and how to bound. None leaves a choice to the method."""

    family: type[Family]
    method: FitMethod = "mle"
    fixed: Mapping[str, float] = field(default_factory=dict)
    positions: Positions | None = None
    ties: Ties | None = None
    shape_range: tuple[float, float] | None = None
    resolution: float | None = None
    limit: float | None = None
    bounds: Method | None = None
    side: Side = "both"
    level: float = 0.95
    seed: int = 0

    def __post_init__(self) -> None:
        only_for: dict[str, tuple[object, tuple[FitMethod, ...]]] = {
            "--ranks": (self.positions, ("rrx", "rry")),
            "--ties": (self.ties, ("rrx", "rry")),
            "--shape-prior": (self.shape_range, ("bayes",)),
            "--fix": (self.fixed or None, ("mle", "rrx", "rry")),
            "--resolution": (self.resolution, ("mle",)),
            "--limit": (self.limit, ("mle",)),
            "--bounds": (self.bounds, ("mle", "rrx", "rry", "unbiased")),
        }
        for flag, (value, methods) in only_for.items():
            if value is not None and self.method not in methods:
                raise DataError(
                    f"{flag} does not apply to the method {self.method}. Leave it out, or give "
                    f"--method {' or '.join(methods)}."
                )
        if self.method == "bayes" and (self.shape_range is None or self.family is not Weibull):
            raise DataError("A prior is for the Weibull's shape. Give one, as --shape-prior 1.5,3.")

    @property
    def is_default(self) -> bool:
        return (self.method, self.bounds, self.side) == ("mle", None, "both")

    @property
    def how_to_bound(self) -> dict[str, Any]:
        return {"level": self.level, "side": self.side, "method": self.bounds, "seed": self.seed}

    def fit(self, data: LifeData) -> AnyFit:
        if self.method == "mle":
            return fit(
                data, self.family, fixed=self.fixed, resolution=self.resolution, limit=self.limit
            )
        if self.method == "unbiased":
            return fit_bias_corrected(data, self.family)
        if self.shape_range:
            return fit_with_prior(data, self.shape_range)
        return fit_rank_regression(
            data,
            self.family,
            positions=self.positions or "exact_median",
            regress="x" if self.method == "rrx" else "y",
            ties=self.ties or "each",
            fixed=self.fixed,
        )


@dataclass(frozen=True, kw_only=True)
class SingleFit:
    """`intervals` are those of the parameters that have any."""

    recipe: Recipe
    estimate: AnyFit
    intervals: Mapping[str, Interval]
    figures: Mapping[str, Figure]
    notes: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class GroupComparison:
    """`p_value` tests that the groups share one model; only likelihoods that peak give one."""

    fits: Mapping[str, AnyFit]
    skipped: Mapping[str, str]
    p_value: float | None


def fit_one(data: LifeData, recipe: Recipe) -> SingleFit:
    found = recipe.fit(data)
    free = [name for name in found.params if name not in recipe.fixed]
    named = found.standard_errors or () if isinstance(found, Fit) else free
    intervals = {name: found.interval(name, **recipe.how_to_bound) for name in named}
    notes = [*getattr(found, "notes", below_zero_note(found.model))]
    if isinstance(found, Fit) and recipe.is_default:
        figures = key_figures(found, recipe.level, recipe.seed)
    else:
        figures = _lives(found, recipe)
        notes += [note for each in intervals.values() for note in each.notes]
    if isinstance(found, RankRegression) and data.n_survivors > data.n_failures:
        notes.append(
            "Most units are still running, and rank regression uses only their order, not their "
            "ages. Maximum likelihood uses both."
        )
    notes += cautions.about_data(data, found if isinstance(found, Fit) else None)
    return SingleFit(
        recipe=recipe,
        estimate=found,
        intervals=intervals,
        figures=figures,
        notes=tuple(dict.fromkeys(notes)),
    )


def _lives(found: AnyFit, recipe: Recipe) -> dict[str, Figure]:
    shares = list(QUANTILES.values())
    bounds = found.interval(lambda m: [m.mean(), *m.ppf(shares)], **recipe.how_to_bound)
    columns = (each.tolist() for each in (bounds.estimate, bounds.lower, bounds.upper))
    return {
        name: Figure(
            estimate=value,
            lower=None if math.isnan(lower) else lower,
            upper=None if math.isnan(upper) else upper,
            method=bounds.method,
            extrapolated=is_extrapolated(value, found.data),
        )
        for name, value, lower, upper in zip(["mean", *QUANTILES], *columns, strict=True)
    }


def compare_groups(data: LifeData, recipe: Recipe) -> GroupComparison:
    if len(data.group_names) > MOST_GROUPS:
        raise DataError(
            f"{len(data.group_names):,} groups are too many for one sheet, which takes "
            f"{MOST_GROUPS}. Use bathtub analyze --group, or leave some out of the file."
        )
    fits, skipped = {}, {}
    for name, part in data.by_group().items():
        try:
            fits[name] = recipe.fit(part)
        except FitError as error:
            skipped[name] = str(error)
    if not fits:
        raise FitError(f"No group has a fit. {next(iter(skipped.values()))}")
    peaks = [each for each in fits.values() if isinstance(each, Fit) and each.status == "converged"]
    testable = len(peaks) == len(fits) > 1 and 0 < peaks[0].n_params <= 2
    p_value = same_model_p_value(peaks) if testable else None
    return GroupComparison(fits=fits, skipped=skipped, p_value=p_value)
