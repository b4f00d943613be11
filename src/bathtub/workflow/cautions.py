"""What a reader should know before acting on an analysis."""

from collections.abc import Iterator

import numpy as np

from bathtub.data import LifeData, observed_ages
from bathtub.data.observed_ages import ObservedAges, observed_from
from bathtub.decisions.search import hazard_over
from bathtub.families.family import Family, describe
from bathtub.inference.causes import CauseFits
from bathtub.inference.fit import Fit
from bathtub.inference.flexible.estimate import FlexibleEstimate, percentile_interval
from bathtub.inference.flexible.posterior import KNOTS_BEYOND
from bathtub.messages import numbers
from bathtub.models.estimate import Estimate
from bathtub.nonparametric.ties import find_ties
from bathtub.nonparametric.verdict import Verdict, has_several_turns
from bathtub.reading.findings import PoolingNote
from bathtub.selection.ranking import Ranking
from bathtub.workflow import by_cause

# A share of failures before observation began that is worth a caution, however young that age.
_MISSED = 0.1
# The factor by which a family's cumulative hazard must leave the estimate's band to get a word.
_CLEARLY = 1.02
# Before this share of the failures, or beyond this cumulative hazard, few units are concerned.
_FEW_YET, _FEW_LEFT = 0.03, 3.0
_RATE = {"increasing": "rises", "decreasing": "falls", "other": "has a burst"}
_RATE |= {"bathtub": "is a bathtub", "hump": "rises and then falls"}
_TRENDS: dict[str, set[str]] = {"constant": set(), "increasing": {"rise"}, "decreasing": {"fall"}}
_TRENDS |= dict.fromkeys(("bathtub", "hump", "other"), {"rise", "fall"})  # noqa: RUF024


def about_model(ranking: Ranking) -> Iterator[str]:
    """Where the figures are those of one family."""
    model = ranking.recommended.model
    yield assuming(model)
    yield from ranking.cautions
    if own := describe(type(model)).caution:
        yield own


def assuming(model: Family) -> str:
    return (
        f"These answers assume that the {model.title} is the true family, and their intervals "
        "leave out any doubt about that."
    )


def about_causes(fit: Fit, causes: CauseFits | None) -> Iterator[str]:
    if missed := by_cause.missed_by(fit.model.hazard_shape, causes):
        yield (
            f"The {fit.model.title} misses the {by_cause.in_words(missed)}. As a model to hand on, "
            "prefer the Weibulls of the causes."
        )


def about_ages(estimate: FlexibleEstimate) -> Iterator[str]:
    data = estimate.data
    if (
        not estimate.resolution
        and (data.count > 1).any()
        and (ties := find_ties(data))
        and ties.heavy
    ):
        yield (
            f"The {ties.failures:,} exact failures share {numbers.counted(len(ties.ages), 'age')}, "
            "which were taken as rounded to the nearest. If they were rounded up or found at "
            "inspections, give them as intervals."
        )


def beside_estimate(
    fit: Fit, estimate: FlexibleEstimate, verdict: Verdict, level: float
) -> Iterator[str]:
    """Where the family to hand on says something other than the figures do."""
    data, draws, shape = fit.data, estimate.draws, fit.model.hazard_shape
    start, ages = observed_from(data), np.exp(draws.log_knots[2:-KNOTS_BEYOND])
    seen, name = ObservedAges.of(data), f"The {fit.model.title}"
    ages = ages[(ages > max(start, seen.youngest)) & (ages <= seen.oldest)]
    if len(ages):
        with np.errstate(all="ignore"):
            own = fit.model.cumulative_hazard(ages) - fit.model.cumulative_hazard(start)
            band = percentile_interval(
                np.nan, hazard_over(draws, np.array([start]), ages - start), level
            )
            excess = np.nan_to_num(np.fmax(own / band.upper, band.lower / own))
        excess *= (band.upper > _FEW_YET * min(band.lower[-1], 1.0)) & (band.lower < _FEW_LEFT)
        if excess.max() > _CLEARLY:
            worst = int(excess.argmax())
            yield (
                f"{name} has too {'many' if own[worst] > band.upper[worst] else 'few'} failures by "
                f"{numbers.age(ages[worst], data.unit, 2)}, so quote the figures and not its curve."
            )
            return
    if verdict.shape in (shape, "inconclusive") or has_several_turns(verdict):
        return
    if _TRENDS[verdict.shape] <= _TRENDS[shape]:
        yield f"{name}'s failure rate {_RATE[shape]}, which the data neither show nor rule out."
    else:
        yield f"{name} lacks a trend that the data show, so quote the figures and not its curve."


def about_data(data: LifeData, fit: Estimate | None) -> Iterator[str]:
    yield from (str(note) for note in data.notes if isinstance(note, PoolingNote))
    if (count := len(data.cause_names)) > by_cause.MOST_CAUSES:
        yield (
            f"The {count:,} causes are too many to model one by one. Sort them into at most "
            f"{by_cause.MOST_CAUSES} categories."
        )
    if (groups := len(data.group_names)) > 1:
        yield (
            f"The {groups:,} groups are pooled here, and a mix can imitate or hide a trend. "
            "Analyse them apart too: --group COLUMN, or analyze_groups."
        )
    if outliers := observed_ages.outliers(data):
        yield (
            f"Check the oldest ages, up to {numbers.observed(data.oldest_age, data.unit)}: "
            f"{outliers:,} of them {'is' if outliers == 1 else 'are'} over twice the 99.9th "
            "percentile. If mistaken, they distort the tail."
        )
    if fit.dead_on_arrival if fit else 0 < data.n_dead_on_arrival < data.n_units:
        share = numbers.percent(data.n_dead_on_arrival / data.n_units)
        yield (
            f"{data.n_dead_on_arrival:,} of {data.n_units:,} units ({share}) failed at age 0. "
            "The lives and bounds given are those of units that work on arrival."
        )
    start = observed_ages.observed_from(data)
    if fit and start and (start > 0.01 * data.oldest_age or fit.model.cdf(start) > _MISSED):
        yield (
            f"{observed_ages.unobserved_before(data)}, and an estimated "
            f"{numbers.percent(float(fit.model.cdf(start)))} fail by then. Figures for new units "
            "rest on that guess; those for units already that old do not."
        )
