"""What a reader should know before acting on an analysis."""

from collections.abc import Iterator, Mapping

from bathtub.data import LifeData, observed_ages
from bathtub.families.family import describe
from bathtub.inference.causes import CauseFits
from bathtub.inference.fit import Fit
from bathtub.messages import numbers
from bathtub.selection.ranking import Ranking
from bathtub.workflow import by_cause, model_sensitivity
from bathtub.workflow.figures import Figure

# A share of failures before observation began that is worth a caution, however young that age.
_MISSED = 0.1


def about_model(ranking: Ranking, figures: Mapping[str, Figure]) -> Iterator[str]:
    yield from ranking.cautions
    if own := describe(type(ranking.recommended.model)).caution:
        yield own
    yield from model_sensitivity.on_figures(ranking, figures)


def about_causes(fit: Fit, causes: CauseFits | None, level: float) -> Iterator[str]:
    if (count := len(fit.data.cause_names)) > by_cause.MOST_CAUSES:
        yield (
            f"The {count:,} causes are too many to model one by one. Sort them into at most "
            f"{by_cause.MOST_CAUSES} categories."
        )
    missed = [
        f"{'wear-out' if each.trend == 'increasing' else 'early failures'} from {each.cause!r}"
        for each in by_cause.missed_by(fit, causes, level)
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
            f"{observed_ages.unobserved_before(data)}, and by the model "
            f"{numbers.percent(float(fit.model.cdf(start)))} fail by then. Figures for new units "
            "rest on that guess; those for units already that old do not."
        )
