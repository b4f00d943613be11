"""`analyze`: diagnose, compare, recommend and decide."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from bathtub.data.arguments import check_integer, check_positive, check_probability
from bathtub.data.life_data import LifeData, failures_in_service, require_life_data
from bathtub.errors import FitError
from bathtub.fitting.likelihood.observations import Observations
from bathtub.inference.flexible.estimate import FlexibleEstimate, draws_for, estimate_hazard
from bathtub.nonparametric.verdict import Verdict
from bathtub.selection.ranking import (
    Families,
    Ranking,
    chosen_families,
    compare_many,
)
from bathtub.workflow import bounds, cautions
from bathtub.workflow.by_cause import causes_of
from bathtub.workflow.figures import key_figures
from bathtub.workflow.goals import Goals
from bathtub.workflow.result import Analysis, decided
from bathtub.workflow.shape import verdict_on, with_causes, with_useful_life

_SILENT: Callable[[str], None] = lambda step: None  # noqa: E731


def analyze(
    data: LifeData,
    *,
    families: Families = None,
    resolution: float | None = None,
    limit: float | None = None,
    level: float = 0.95,
    seed: int = 0,
    hazard_target: float | None = None,
    mission: float | None = None,
    warranty: float | None = None,
    field_cost: float | None = None,
    running_cost: float | None = None,
    scrap_cost: float | None = None,
    setup_cost: float | None = None,
    planned_cost: float | None = None,
    failure_cost: float | None = None,
    repair_cost: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Analysis:
    """The shape of the failure rate, a model to hand on, key figures and any decisions asked for.

    The figures and decisions come from `estimate_hazard`, so they assume no family. If `families`
    names just one, they are that family's instead. Data that give no model are no error: the
    result then holds what can still be said.

    Args:
        data: The life data.
        families: Names or classes to compare, or "all". By default, a dozen or so distinct ones.
        resolution: The step to which exact ages were rounded. Each is then read as an interval.
        limit: The age that no unit outlives, for finite-life families. By default it is estimated.
        level: Confidence level of every interval.
        seed: Seed of the random draws. The same seed gives the same result.
        hazard_target: Adds the burn-in and the replacement age that keep the hazard below it.
        mission: Adds the reliability over this time, and the burn-in that is best for it.
        warranty: Adds the claims within this length, and with `field_cost` their cost.
        field_cost: Cost of one failure under warranty.
        running_cost: Cost of burn-in per unit and unit of time. With `scrap_cost`, `field_cost` and
            `warranty` it adds the burn-in of least cost.
        scrap_cost: Cost of a unit that fails in burn-in.
        setup_cost: Cost per unit of doing any burn-in at all.
        planned_cost: Cost of a planned replacement. It needs one of the next two.
        failure_cost: Cost of a replacement after failure. Adds the replacement age of least cost.
        repair_cost: Cost of a minimal repair. Adds the best period between replacements.
        progress: Called with a few words as each step begins.

    Returns:
        The verdict, the model, the key figures and the decisions.

    Raises:
        DataError: An argument is not valid.

    Examples:
        >>> data = bt.datasets.load("aarset")
        >>> analysis = bt.analyze(data, planned_cost=1, failure_cost=10)
        >>> analysis.verdict.shape, list(analysis.decisions)
        ('bathtub', ['replacement_for_cost'])
    """
    require_life_data(data)
    level, seed = check_probability("level", level), check_integer("seed", seed)
    goals = Goals(**{name: x for name, x in locals().items() if name in Goals.__dataclass_fields__})
    if limit is not None:
        Observations(data, resolution).check_limit(check_positive("limit", limit))
    settings = Settings(families, resolution, limit, goals, level, seed)
    return analyze_many([data], settings, progress or _SILENT)[0]


class Settings(NamedTuple):
    """The checked arguments of `analyze`."""

    families: Families
    resolution: float | None
    limit: float | None
    goals: Goals
    level: float
    seed: int


def analyze_many(
    datasets: Sequence[LifeData], settings: Settings, progress: Callable[[str], None] = _SILENT
) -> list[Analysis]:
    """`analyze` for each data set, with the families fitted as one batch."""
    chosen, resolution = chosen_families(settings.families), settings.resolution
    progress("Estimating the failure rate")
    flexible = [_flexible(data, settings) if len(chosen) > 1 else None for data in datasets]
    verdicts = list(map(verdict_on, datasets, flexible))
    progress("Fitting the families")
    rankings = compare_many(
        datasets, chosen, resolution=resolution, limit=settings.limit, verdicts=verdicts
    )
    progress("Finding the figures and the decisions")
    parts = zip(datasets, rankings, flexible, verdicts, strict=True)
    return [_assembled(*each, settings) for each in parts]


def _flexible(data: LifeData, settings: Settings) -> FlexibleEstimate | None:
    with suppress(FitError):
        return estimate_hazard(
            data,
            resolution=settings.resolution,
            draws=draws_for(settings.level),
            seed=settings.seed,
        )
    return None


def _assembled(
    data: LifeData,
    ranking: Ranking | FitError,
    flexible: FlexibleEstimate | None,
    verdict: Verdict,
    settings: Settings,
) -> Analysis:
    level, seed = settings.level, settings.seed
    result = partial(Analysis, data=data, level=level, seed=seed)
    dead = (
        {"dead_on_arrival": bounds.dead_on_arrival(data, level)} if data.n_dead_on_arrival else {}
    )
    if isinstance(ranking, FitError) or _shape_is_unknowable(ranking):
        bare = result(
            verdict=verdict,
            ranking=None,
            reason=_why_no_model(data, ranking),
            figures=dead,
            survival_bound=bounds.survival_bound(data, level),
            life_bounds=bounds.life_bounds(data, level),
            cautions=tuple(cautions.about_data(data, None)),
        )
        return decided(bare, settings.goals)

    fit = ranking.recommended
    estimate = flexible or fit
    causes = causes_of(data, settings.resolution)
    pooled, verdict = verdict, with_causes(verdict, causes)
    figures = key_figures(estimate, level, seed, verdict)
    if flexible:
        reason = " ".join([ranking.reason, *cautions.beside_estimate(fit, flexible, pooled, level)])
        about_model = cautions.about_ages(flexible)
    else:
        reason, about_model = ranking.reason, cautions.about_model(ranking)
    found = result(
        verdict=with_useful_life(verdict, figures, data),
        ranking=ranking,
        estimate=estimate,
        reason=reason,
        # With a resolution, age 0 is a rounded age like any other, and the model accounts for it.
        figures=figures | dead if estimate.dead_on_arrival else figures,
        causes=causes,
        cautions=(
            *about_model,
            *cautions.about_causes(fit, causes),
            *cautions.about_data(data, estimate),
        ),
    )
    return decided(found, settings.goals)


def _shape_is_unknowable(ranking: Ranking) -> bool:
    """An exponential that wins as nothing else can be fitted is an assumption, not a finding."""
    return "weibull" in ranking.skipped and all(fit.n_params == 1 for fit in ranking.fits)


def _why_no_model(data: LifeData, ranking: Ranking | FitError) -> str:
    failures = failures_in_service(data)
    if isinstance(ranking, FitError):
        return (
            str(ranking) if failures else "With no failure in service, no model can be estimated."
        )
    cause = (
        "One failure cannot"
        if failures == 1
        else f"The {failures:,} failures are too close together to"
    )
    return (
        f"{cause} show how life is spread, so no model is recommended. If you can assume a "
        'constant failure rate, ask for it: --families exponential (families="exponential").'
    )
