"""`analyze_groups`: the whole analysis for each of many groups."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from bathtub.analysis.analyzer import from_ranking
from bathtub.analysis.goals import Goals
from bathtub.analysis.groups.batches import Groups, joined, separated
from bathtub.analysis.groups.contrast import contrast
from bathtub.analysis.groups.result import GroupAnalysis
from bathtub.analysis.groups.running import Runner
from bathtub.analysis.result import Analysis
from bathtub.data import LifeData
from bathtub.data.rows import Labels
from bathtub.decisions.basis import chance, whole
from bathtub.errors import BathtubError, DataError, FitError
from bathtub.evidence.ranking import Families, Ranking, _chosen, compare_many
from bathtub.evidence.verdict import Verdict, diagnose
from bathtub.families.family import Family
from bathtub.fitting.problem import Observations

# Intervals are found group by group and take most of the time, so batches are small, and a few
# groups still make several.
_MOST_GROUPS, _MOST_ROWS, _FEWEST_BATCHES = 16, 2_000, 8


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

    `groups`, `executor` and `jobs` are as for `fit_groups`. The other arguments are those of
    `analyze`, its costs and targets among them, and apply to every group.
    """
    named, runner = separated(groups), Runner(executor, jobs)
    datasets = _comparable(list(named.values()))
    level, seed, given = chance("level", level), whole("seed", seed), Goals(**goals)
    chosen = _chosen(families)
    # With no data this only checks the arguments, which would otherwise fail in every group.
    compare_many([], chosen, resolution=resolution, limit=limit)

    def tell(done: int) -> None:
        if progress:
            progress(f"Analysed {done:,} of {len(datasets):,} groups")

    tell(0)
    rates, test = contrast([Observations(data, resolution).data for data in datasets], level)
    analyses = runner.run(
        partial(_analysed, resolution=resolution, limit=limit, goals=given, level=level, seed=seed),
        datasets,
        chosen,
        most_groups=min(_MOST_GROUPS, len(datasets) // _FEWEST_BATCHES),
        most_rows=_MOST_ROWS,
        progress=tell,
    )
    if not isinstance(groups, LifeData):
        groups = joined(datasets, Labels.of(named, "group"))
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
    datasets: Sequence[LifeData],
    families: Sequence[type[Family]],
    *,
    resolution: float | None,
    limit: float | None,
    **settings: Any,
) -> list[Analysis]:
    try:
        rankings = compare_many(datasets, families, resolution=resolution, limit=limit)
    except Exception as error:
        if len(datasets) == 1:
            return [_given_up(datasets[0], error, settings)]
        settings |= {"resolution": resolution, "limit": limit}
        return [_analysed([data], families, **settings)[0] for data in datasets]
    return [_finished(*pair, settings) for pair in zip(datasets, rankings, strict=True)]


def _finished(data: LifeData, ranking: Ranking | FitError, settings: dict[str, Any]) -> Analysis:
    try:
        return from_ranking(data, ranking, **settings)
    except Exception as error:
        return _given_up(data, error, settings)


def _given_up(data: LifeData, error: Exception, settings: dict[str, Any]) -> Analysis:
    """A row with the reason, so that one odd group does not cost a thousand others."""
    cause = str(error) if isinstance(error, BathtubError) else f"{type(error).__name__}: {error}"
    reason = f"This group could not be analysed. {cause}"
    try:
        verdict = diagnose(data)
    except Exception:
        verdict = Verdict("inconclusive", reason, ())
    return Analysis(data=data, verdict=verdict, ranking=None, reason=reason, **settings)
