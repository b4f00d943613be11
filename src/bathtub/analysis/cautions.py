"""What a reader should know before acting on an analysis."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from bathtub.analysis import by_cause
from bathtub.analysis.causes import CauseFits
from bathtub.analysis.figures import FAR, QUANTILES, Figure
from bathtub.data import LifeData
from bathtub.evidence.ranking import Ranking
from bathtub.fitting.result import Fit
from bathtub.numerics.digits import given, number

_NAMED = {"mean": "the mean", "b1": "B1", "b10": "B10", "median": "the median"}
# A rival's figure is worth a caution when it lies outside the interval by this factor.
_CLEARLY = 1.25


def about_model(ranking: Ranking, figures: Mapping[str, Figure]) -> Iterator[str]:
    yield from ranking.cautions
    if own := ranking.recommended.model._caution:
        yield own
    dissent = [(fit, _outside(fit, figures)) for fit in ranking.alternatives]
    fit, differences = max(dissent, key=lambda each: len(each[1]), default=(None, []))
    if fit and differences:
        yield (
            f"The intervals assume that the family is right. The {fit.model.title} fits about as "
            f"well, and puts {' and '.join(differences[:2])}."
        )


def _outside(rival: Fit, figures: Mapping[str, Figure]) -> list[str]:
    """The rival's key figures that the recommended fit's intervals do not hold."""
    values = {name: float(rival.model.ppf(share)) for name, share in QUANTILES.items()}
    values["mean"] = rival.model.mean()
    unit = f" {rival.data.unit}" if rival.data.unit else ""
    return [
        f"{_NAMED[name]} at {number(value, 2) + unit if value < math.inf else 'infinity'}"
        for name, value in values.items()
        for lower, upper in [(figures[name].lower or 0, figures[name].upper or math.inf)]
        if not lower / _CLEARLY <= value <= upper * _CLEARLY
        and min(value, figures[name].estimate or 0) < FAR * rival.data.oldest_age
    ]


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
            "misses. For burn-in or replacement, prefer the causes' combined model "
            "(analysis.causes.model)."
        )


def about_data(data: LifeData, fit: Fit | None) -> Iterator[str]:
    unit = f" {data.unit}" if data.unit else ""
    if (groups := len(data.group_names)) > 1:
        yield (
            f"The {groups:,} groups are pooled here. A mix of unlike groups can imitate or hide a "
            "trend, so analyse them apart too, with --group COLUMN (bathtub.fit_groups)."
        )
    if strays := _strays(data):
        yield (
            f"Check the oldest ages, up to {given(data.oldest_age)}{unit}: {strays:,} of "
            f"{data.n_units:,} units stand at over twice the age that 99.9% stay below. If those "
            "are mistakes, they distort the tail and hide extrapolation."
        )
    if fit.dead_on_arrival if fit else 0 < data.n_dead_on_arrival < data.n_units:
        share = number(100 * data.n_dead_on_arrival / data.n_units, 2)
        yield (
            f"{data.n_dead_on_arrival:,} of {data.n_units:,} units ({share}%) failed at age 0. "
            "The lives and bounds given are those of units that work on arrival."
        )
    if fit and (start := float(data.entry.min())) > 0.01 * data.oldest_age:
        yield (
            f"No unit was watched before {'' if unit else 'age '}{number(start)}{unit}. Early "
            "failures would have been missed, and figures for new units assume that the model "
            "holds back to age 0."
        )


def _strays(data: LifeData) -> int:
    """How many units are implausibly older than a fleet that otherwise has no long tail."""
    ranks = np.array([0.9, 0.999]) * data.n_units
    most, nearly_all = data.lower[np.cumsum(data.count).searchsorted(ranks)]
    return int(data.count @ (data.lower > 2 * nearly_all)) if nearly_all < 2 * most else 0
