"""Where another model that the data support gives an answer outside the recommended one's interval.

An interval takes its family to be right, so this is the only sign of the doubt that it leaves out.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress

from bathtub.decisions.results import BurnIn, Forecast, Timing, WarrantyCost
from bathtub.errors import BathtubError
from bathtub.inference.fit import Fit
from bathtub.messages import numbers
from bathtub.messages.text import joined
from bathtub.models.estimate import Estimate
from bathtub.models.model import Model
from bathtub.selection.ranking import Ranking
from bathtub.workflow.figures import FAR, QUANTILES, Figure

Answer = Timing | WarrantyCost | Forecast

_NAMED = {"mean": "the mean", "b1": "B1", "b10": "B10", "median": "the median"}
# An answer is worth a caution when it lies outside the interval by this factor.
_CLEARLY = 1.25
_MOST_LISTED = 2


def on_figures(ranking: Ranking, figures: Mapping[str, Figure]) -> Iterator[str]:
    """From the one rival that differs on the most key figures."""
    differing = [(fit, _other_figures(fit, figures)) for fit in ranking.alternatives]
    fit, differences = max(differing, key=lambda each: len(each[1]), default=(None, []))
    if fit and differences:
        yield (
            f"The {fit.model.title} fits about as well, but puts "
            f"{' and '.join(differences[:_MOST_LISTED])}: the intervals leave out that doubt."
        )


def _other_figures(rival: Fit, figures: Mapping[str, Figure]) -> list[str]:
    values = {name: float(rival.model.ppf(share)) for name, share in QUANTILES.items()}
    values["mean"] = rival.model.mean()
    return [
        f"{_NAMED[name]} at "
        + (numbers.duration(value, rival.data.unit, 2) if value < math.inf else "infinity")
        for name, value in values.items()
        for own in [figures[name]]
        if not _holds(own.lower or 0, own.upper or math.inf, value)
        and min(value, own.estimate or 0) < FAR * rival.data.oldest_age
    ]


def on_decision(
    title: str,
    answer: Answer,
    question: Callable[..., Answer],
    rivals: Mapping[str, Model | Estimate],
    unit: str | None,
) -> Iterator[str]:
    """`question` gives a rival's answer. `rivals` are named as a sentence names them."""
    said = []
    for name, rival in rivals.items():
        with suppress(BathtubError):  # such as a mission longer than the rival's limit
            if _contradicts(other := question(rival, level=None), answer):
                said.append(f"{name} gives {_in_brief(other, unit)}")
    if said:
        yield f"{title} depends on the model: {joined(said[:_MOST_LISTED])}."


def _contradicts(other: Answer, answer: Answer) -> bool:
    """Whether `other` lies clearly outside the interval of `answer`, if that has one."""
    if isinstance(answer, Forecast):
        lower, upper = answer.lower - 1.0, answer.upper + 1.0
    else:
        bounds = answer.time_interval if isinstance(answer, Timing) else answer.claims_interval
        if bounds is None:
            return False
        lower, upper = bounds.lower, bounds.upper
    return not any(_holds(lower, upper, each) for each in _readings(other))


def _in_brief(answer: Answer, unit: str | None) -> str:
    """To follow "gives"."""
    if isinstance(answer, Forecast):
        return f"{numbers.number(answer.expected)} failures"
    if isinstance(answer, WarrantyCost):
        return f"{numbers.number(100 * answer.claims, 2)} claims per 100 sold"
    if answer.time:
        return numbers.duration(answer.time, unit)
    if isinstance(answer, BurnIn) and answer.gain is not None:
        return "no burn-in"
    return "no such time"


def _holds(lower: float, upper: float, value: float) -> bool:
    return not (value < lower / _CLEARLY or value > upper * _CLEARLY)


def _readings(answer: Answer) -> tuple[float, ...]:
    """The answer as an interval would hold it, where 0 is "do nothing" and infinity "never"."""
    if not isinstance(answer, Timing):
        return (answer.expected if isinstance(answer, Forecast) else answer.claims,)
    if answer.time is not None:
        return (answer.time,)
    if isinstance(answer, BurnIn):
        return (math.inf if answer.gain is None else 0.0,)
    return 0.0, math.inf
