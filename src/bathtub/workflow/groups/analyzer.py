"""`analyze_groups`: the whole analysis for each of many groups."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from bathtub.data import LifeData
from bathtub.data.arguments import check_integer, check_probability
from bathtub.data.rows import Labels
from bathtub.errors import BathtubError, DataError
from bathtub.families.family import Family
from bathtub.fitting.likelihood.observations import Observations
from bathtub.nonparametric.verdict import Verdict, diagnose
from bathtub.selection.ranking import Families, chosen_families, compare_many
from bathtub.workflow.analyzer import Settings, analyze_many
from bathtub.workflow.goals import Goals
from bathtub.workflow.groups.batches import Groups, pooled, separated
from bathtub.workflow.groups.contrast import contrast
from bathtub.workflow.groups.result import GroupAnalysis
from bathtub.workflow.groups.running import Runner
from bathtub.workflow.result import Analysis

# Larger batches are hardly faster for each group, and a few groups still make several.
_MOST_GROUPS, _MOST_ROWS, _FEWEST_BATCHES = 50, 10_000, 4


def analyze_groups(
    groups: Groups,
    *,
    executor: Any = None,
    jobs: int | None = None,
    families: Families = None,
    resolution: float | None = None,
    limit: float | None = None,
    level: float = 0.95,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
    **goals: float | None,
) -> GroupAnalysis:
    """`analyze` each group, and compare the groups. Whatever goes wrong in one stops no other.

    Args:
        groups: A mapping of names to `LifeData`, or one `LifeData` that has groups.
        executor: A `concurrent.futures` executor or a Dask client to do the work. It stays open.
        jobs: The most cores to use when there is no executor; by default, all.
        families: Names or classes to compare, or "all". By default, a dozen or so distinct ones.
        resolution: The step to which exact ages were rounded. Each is then read as an interval.
        limit: The age that no unit outlives, for finite-life families. By default it is estimated.
        level: The confidence level, such as 0.95.
        seed: Seed of the random draws. The same seed gives the same result.
        progress: Called with a few words as each step begins.
        goals: The costs and targets of `analyze`, which apply to every group.

    Returns:
        Each group's analysis, and how the groups compare.

    Raises:
        DataError: An argument is not valid.
    """
    named, runner = separated(groups), Runner(executor, jobs)
    datasets = _comparable(list(named.values()))
    level, seed, given = (
        check_probability("level", level),
        check_integer("seed", seed),
        Goals(**goals),
    )
    chosen = chosen_families(families)
    # With no data this only checks the arguments, which would otherwise fail in every group.
    compare_many([], chosen, resolution=resolution, limit=limit)

    def tell(done: int) -> None:
        if progress:
            progress(f"Analysed {done:,} of {len(datasets):,} groups")

    tell(0)
    rates, test = contrast([Observations(data, resolution).data for data in datasets], level)
    analyses = runner.run(
        partial(_analysed, settings=Settings(None, resolution, limit, given, level, seed)),
        datasets,
        chosen,
        most_groups=min(_MOST_GROUPS, len(datasets) // _FEWEST_BATCHES),
        most_rows=_MOST_ROWS,
        progress=tell,
    )
    if not isinstance(groups, LifeData):
        groups = pooled(datasets, Labels.of(named, "group"))
    return GroupAnalysis(
        _analyses=dict(zip(named, analyses, strict=True)),
        rates=dict(zip(named, rates, strict=True)),
        test=test,
        data=groups,
        goals=given,
        level=level,
        seed=seed,
    )


def _comparable(datasets: list[LifeData]) -> list[LifeData]:
    if not datasets:
        raise DataError("There are no groups to analyse. Give at least one.")
    if len(units := sorted({data.unit for data in datasets if data.unit})) > 1:
        raise DataError(
            f"Some groups have ages in {units[0]} and some in {units[1]}, so they cannot be "
            "compared. Convert them to one unit."
        )
    return datasets


def _analysed(
    datasets: Sequence[LifeData], families: Sequence[type[Family]], *, settings: Settings
) -> list[Analysis]:
    try:
        return analyze_many(datasets, settings._replace(families=families))
    except Exception as error:
        if len(datasets) == 1:
            return [_given_up(datasets[0], error, settings)]
        return [_analysed([data], families, settings=settings)[0] for data in datasets]


def _given_up(data: LifeData, error: Exception, settings: Settings) -> Analysis:
    """A row with the reason, so that one odd group does not cost a thousand others."""
    cause = str(error) if isinstance(error, BathtubError) else f"{type(error).__name__}: {error}"
    reason = f"This group could not be analysed. {cause}"
    try:
        verdict = diagnose(data)
    except Exception:
        verdict = Verdict("inconclusive", reason, ())
    return Analysis(
        data=data,
        verdict=verdict,
        ranking=None,
        reason=reason,
        goals=settings.goals,
        level=settings.level,
        seed=settings.seed,
    )
