"""What a reader should know before acting on an analysis."""

from collections.abc import Iterator, Mapping

import numpy as np

from bathtub.analysis import by_cause, dissent
from bathtub.analysis.causes import CauseFits
from bathtub.analysis.figures import Figure
from bathtub.data import LifeData
from bathtub.evidence.ranking import Ranking
from bathtub.fitting.result import Fit
from bathtub.numerics import numbers


def about_model(ranking: Ranking, figures: Mapping[str, Figure]) -> Iterator[str]:
    yield from ranking.cautions
    if own := ranking.recommended.model._caution:
        yield own
    yield from dissent.on_figures(ranking, figures)


def about_causes(fit: Fit, causes: CauseFits | None, level: float) -> Iterator[str]:
    if (count := len(fit.data.cause_names)) > by_cause.MOST_CAUSES:
        yield (
            f"The {count:,} causes are too many to model one by one. Sort them into at most "
            f"{by_cause.MOST_CAUSES} categories."
        )
    missed = [
        f"{'wear-out' if each.trend == 'increasing' else 'early failures'} from {each.cause!r}"
        for each in by_cause.trends(causes, level)
        if each.trend and fit.model.hazard_shape not in (each.trend, "bathtub", "other")
    ]
    if missed:
        yield (
            f"Taken by cause, the data show {' and '.join(missed[:2])}, which the single model "
            "misses. For burn-in or replacement, prefer the causes' combined model."
        )


def about_data(data: LifeData, fit: Fit | None) -> Iterator[str]:
    if (groups := len(data.group_names)) > 1:
        yield (
            f"The {groups:,} groups are pooled here, and a mix can imitate or hide a trend. "
            "Analyse them apart too: --group COLUMN, or analyze_groups."
        )
    if strays := _strays(data):
        yield (
            f"Check the oldest ages, up to {numbers.observed(data.oldest_age, data.unit)}: "
            f"{strays:,} of them {'is' if strays == 1 else 'are'} over twice the 99.9th "
            "percentile. If mistaken, they distort the tail."
        )
    if fit.dead_on_arrival if fit else 0 < data.n_dead_on_arrival < data.n_units:
        share = numbers.percent(data.n_dead_on_arrival / data.n_units)
        yield (
            f"{data.n_dead_on_arrival:,} of {data.n_units:,} units ({share}) failed at age 0. "
            "The lives and bounds given are those of units that work on arrival."
        )
    if fit and (start := float(data.entry.min())) > 0.01 * data.oldest_age:
        yield (
            f"No unit was watched before {numbers.age(start, data.unit)}, so early failures would "
            "have been missed. Figures for new units carry the model back to age 0."
        )


def _strays(data: LifeData) -> int:
    """How many units are implausibly older than a fleet that otherwise has no long tail."""
    ranks = np.array([0.9, 0.999]) * data.n_units
    most, nearly_all = data.lower[np.cumsum(data.count).searchsorted(ranks)]
    return int(data.count @ (data.lower > 2 * nearly_all)) if nearly_all < 2 * most else 0
