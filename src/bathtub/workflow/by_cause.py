"""The part of an analysis that takes the causes of failure one by one."""

from typing import Literal, NamedTuple

from bathtub.data import LifeData
from bathtub.errors import FitError
from bathtub.inference.causes import CauseFits, fit_causes
from bathtub.inference.fit import Fit
from bathtub.messages.text import joined
from bathtub.models.interval import Interval

# More than this are free text, such as a technician's remarks, rather than categories.
MOST_CAUSES = 30
_TREND_WORDS: dict[str | None, str] = {"increasing": "wear-out", "decreasing": "early failures"}


class CauseTrend(NamedTuple):
    """`shape` is None for a cause too rare to have one. `trend` is None unless established."""

    cause: str
    fit: Fit
    n_failures: int
    shape: Interval | None
    trend: Literal["increasing", "decreasing"] | None


def causes_of(data: LifeData, resolution: float | None) -> CauseFits | None:
    """A Weibull for each cause, where there are causes to tell apart."""
    if not 0 < len(data.cause_names) <= MOST_CAUSES:
        return None
    try:
        causes = fit_causes(data, resolution=resolution)
    except FitError:
        return None
    return causes if len(causes.fits) > 1 else None


def trends(causes: CauseFits | None, level: float) -> list[CauseTrend]:
    """The commonest cause first."""
    found = [_trend(*each, level) for each in (causes.fits if causes else {}).items()]
    return sorted(found, key=lambda each: -each.n_failures)


def missed_by(shape: str, causes: CauseFits | None) -> list[CauseTrend]:
    """The causes with a trend that this shape of rate lacks, allowing for their number."""
    if shape in ("bathtub", "other"):
        return []
    level = 1 - 0.05 / len(causes.fits) if causes else 0.95
    return [each for each in trends(causes, level) if each.trend not in (None, shape)]


def in_words(missed: list[CauseTrend]) -> str:
    return joined(f"{_TREND_WORDS[each.trend]} from {each.cause!r}" for each in missed[:2])


def _trend(cause: str, fit: Fit, level: float) -> CauseTrend:
    failures = fit.data.n_failures
    if "shape" not in fit.params:
        return CauseTrend(cause, fit, failures, None, None)
    shape = fit.interval("shape", level)
    if shape.lower > 1:
        return CauseTrend(cause, fit, failures, shape, "increasing")
    return CauseTrend(cause, fit, failures, shape, "decreasing" if shape.upper < 1 else None)
