"""`analyze`: diagnose, compare, recommend and decide."""

from collections.abc import Callable
from functools import partial

from bathtub.data.arguments import check_integer, check_probability
from bathtub.data.life_data import LifeData, failures_in_service, require_life_data
from bathtub.errors import FitError
from bathtub.models.estimate import Estimate
from bathtub.models.model import Model
from bathtub.nonparametric.verdict import diagnose
from bathtub.selection.ranking import Families, Ranking, compare, verdict_of
from bathtub.workflow import bounds, cautions
from bathtub.workflow.by_cause import causes_of, missed_by
from bathtub.workflow.deciding import TITLES, questions
from bathtub.workflow.figures import key_figures
from bathtub.workflow.goals import Goals
from bathtub.workflow.model_sensitivity import on_decision
from bathtub.workflow.result import Analysis

_SILENT: Callable[[str], None] = lambda step: None  # noqa: E731
_UNDECIDED = "The costs and targets given were not used: a decision needs a model."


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
    """The shape of the failure rate, the model to use, its key figures and any decisions asked for.

    Data that give no model are no error: the result then holds what can still be said.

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
    progress = progress or _SILENT
    progress("Fitting the families")
    ranking: Ranking | FitError
    try:
        ranking = compare(data, families, resolution=resolution, limit=limit)
    except FitError as error:
        ranking = error
    return from_ranking(data, ranking, goals=goals, level=level, seed=seed, progress=progress)


def from_ranking(
    data: LifeData,
    ranking: Ranking | FitError,
    *,
    goals: Goals | None = None,
    level: float = 0.95,
    seed: int = 0,
    progress: Callable[[str], None] = _SILENT,
) -> Analysis:
    """The rest of `analyze`, for data that `compare_many` has been through."""
    goals = goals or Goals()
    progress("Judging the shape of the failure rate")
    verdict = verdict_of(ranking) if isinstance(ranking, Ranking) else diagnose(data)
    result = partial(Analysis, data=data, verdict=verdict, goals=goals, level=level, seed=seed)
    dead = {}
    if data.n_dead_on_arrival:
        dead["dead_on_arrival"] = bounds.dead_on_arrival(data, level)
    if isinstance(ranking, FitError) or _shape_is_unknowable(ranking):
        undecided = [_UNDECIDED] if goals.given() else []
        return result(
            ranking=None,
            reason=_why_no_model(data, ranking),
            figures=dead,
            survival_bound=bounds.survival_bound(data, level),
            life_bounds=bounds.life_bounds(data, level),
            cautions=(*undecided, *cautions.about_data(data, None)),
        )
    fit = ranking.recommended
    progress("Finding the intervals")
    figures = key_figures(fit, level, seed, goals.mission)
    causes = causes_of(data, fit.resolution)
    progress("Working out the decisions")
    asked = questions(goals)
    decisions = {name: question(fit, level=level, seed=seed) for name, question in asked.items()}
    rivals: dict[str, Model | Estimate] = {}
    if causes and decisions and missed_by(fit, causes, level):
        rivals["the causes' combined model"] = causes.model
    rivals |= {f"the {each.model.title}": each for each in ranking.alternatives}
    return result(
        ranking=ranking,
        reason=ranking.reason,
        # With a resolution, age 0 is a rounded age like any other, and the model accounts for it.
        figures=figures | dead if fit.dead_on_arrival else figures,
        decisions=decisions,
        causes=causes,
        cautions=(
            *cautions.about_causes(fit, causes, level),
            *(
                caution
                for name, each in decisions.items()
                for caution in on_decision(TITLES[name], each, asked[name], rivals, data.unit)
            ),
            *cautions.about_model(ranking, figures),
            *cautions.about_data(data, fit),
        ),
    )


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
