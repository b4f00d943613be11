"""Why a fit was recommended, and what to beware of, in an engineer's words."""

import math
from collections.abc import Iterator, Sequence

from bathtub.data.life_data import failures_in_service
from bathtub.data.observed_ages import first_entry
from bathtub.inference.fit import Fit, observations_of
from bathtub.inference.fitter import below_zero_note
from bathtub.messages.numbers import counted, number, percent
from bathtub.messages.text import capitalised, joined
from bathtub.nonparametric.ties import find_ties
from bathtub.nonparametric.verdict import Verdict, has_several_turns
from bathtub.nonparametric.verdict_words import at_age, between
from bathtub.selection.implications import end_of_life, rises_within_data
from bathtub.selection.recommendation import Choice, SelectionPenalty

_FEW_FAILURES = 10
_MOST_NAMED = 3
_RATE = {
    "constant": "is constant",
    "increasing": "only rises",
    "decreasing": "only falls",
    "bathtub": "is a bathtub",
    "hump": "rises and then falls",
    "other": "has a burst at one stretch of age",
}
_SEEN = {
    "constant": "no clear change",
    "increasing": "a rise",
    "decreasing": "a fall",
    "bathtub": "a fall and then a rise",
    "hump": "a rise and then a fall",
    "other": "several turns",
}
_UNSUPPORTED = {
    SelectionPenalty.REDUNDANT: "it is a simpler family in disguise",
    SelectionPenalty.TOO_FEW_FAILURES: "there are too few failures for its parameters",
    SelectionPenalty.END_NEAR_SURVIVORS: (
        "it ends all life just past an age at which many units are still running"
    ),
    SelectionPenalty.UNSEEN_START: "it puts most of its failures before any unit was observed",
    SelectionPenalty.UNSEEN_END: "it claims a hard end of life that no unit has come near",
    SelectionPenalty.FINITE_LIFE: (
        "it ends all life near the last failure, which flatters its likelihood"
    ),
    SelectionPenalty.FAILURE_FREE: "it claims a failure-free period, which needs stronger evidence",
    SelectionPenalty.BELOW_ZERO: "it puts some lives below age 0",
    SelectionPenalty.UNSEEN_FALL: ("it claims a burst of failures whose end the data do not show"),
    SelectionPenalty.BURST: ("it owes that to one cluster of failures, which may be chance"),
    SelectionPenalty.CURED_FRACTION: (
        "it claims that some units never fail, which needs stronger evidence"
    ),
    SelectionPenalty.BATHTUB: "it claims a bathtub, which needs stronger evidence",
    SelectionPenalty.NO_TREND: "it misses a trend that the data show",
    SelectionPenalty.LACK_OF_FIT: "it fits badly at some ages",
}


def reason(choice: Choice, fits: Sequence[Fit]) -> str:
    chosen, rival = choice.chosen.fit, choice.lowest_aicc
    title = _title(chosen)
    if len(fits) == 1:
        return f"The {title} is the only family that was fitted."
    if rival.fit is not chosen:
        text = _passed_over(choice)
    elif chosen.aicc < math.inf:
        text = f"The {title} has the lowest AICc of the {len(fits)} families fitted."
        if (
            SelectionPenalty.FINITE_LIFE in choice.chosen.penalties
            and choice.chosen.score < math.inf
        ):
            text += " Its lead survives an allowance for the bias towards a hard end of life."
    else:
        text = f"The {title} is the best description that so few units support."
    if SelectionPenalty.FAILURE_FREE in choice.chosen.penalties:
        start = at_age(chosen.model.support()[0], chosen.data)
        text += f" The {title} has a failure-free period, up to {start}; check that it has a cause."
    titles = [f"the {_title(each.fit)}" for each in choice.alternatives if each is not rival]
    if len(titles) > _MOST_NAMED:
        titles[_MOST_NAMED - 1 :] = [f"{len(titles) - _MOST_NAMED + 1} others"]
    if titles:
        text += f" {capitalised(joined(titles))} {'are' if titles[1:] else 'is'} about as good."
    return text


def _passed_over(choice: Choice) -> str:
    chosen, rival = choice.chosen, choice.lowest_aicc
    lead = chosen.fit.aicc - rival.fit.aicc
    own = [penalty for penalty in rival.penalties if penalty not in chosen.penalties]
    extra = rival.fit.n_params - chosen.fit.n_params
    if own and own[0] in _UNSUPPORTED:
        why = _UNSUPPORTED[own[0]]
    elif extra > 0:
        why = f"that is too little for {counted(extra, 'more parameter')}"
    elif SelectionPenalty.HUMP in own:
        why = "that is too little to claim that the failure rate falls again in old age"
    elif SelectionPenalty.MISSES_A_TREND in own:
        why = "it misses a trend that the data show"
    elif SelectionPenalty.NO_MAXIMUM in own:
        why = "its likelihood has no maximum"
    elif lead == math.inf:
        why = "AICc cannot judge more parameters on so few units"
    else:
        why = "a close call is not left to tied ages, the last failure or AICc's own correction"
    margin = f", by {lead:.1f}," if 0.05 <= lead < math.inf else ","
    return (
        f"The {_title(rival.fit)} has a lower AICc than the {_title(chosen.fit)}{margin} but {why}."
    )


def cautions(choice: Choice, verdict: Verdict) -> tuple[str, ...]:
    fit = choice.chosen.fit
    return (*_on_fit(choice), *_on_shape(choice, verdict), *_on_claims(choice), *_on_data(fit))


def _on_fit(choice: Choice) -> Iterator[str]:
    if lack_of_fit := choice.chosen.lack_of_fit:
        opening = "Even the best model" if choice.lowest_aicc.lack_of_fit else "The model"
        ages = between(lack_of_fit.start, lack_of_fit.end, choice.chosen.fit.data)
        expected = number(lack_of_fit.expected, 2 + (lack_of_fit.expected >= 100))
        yield (
            f"{opening} fits badly: at {ages} there were {round(lack_of_fit.seen):,} failures, "
            "where "
            f"this one expects {expected}. Split the data by batch, design or cause if you can."
        )


def _on_shape(choice: Choice, verdict: Verdict) -> Iterator[str]:
    """The model and the model-free verdict never differ without a word."""
    fit = choice.chosen.fit
    shape, seen = fit.model.hazard_shape, "other" if has_several_turns(verdict) else verdict.shape
    opening = f"The model's failure rate {_RATE[shape]}"
    if shape == "bathtub" and not rises_within_data(fit):
        yield (
            f"{opening}, but its rise lies beyond the oldest age in the data. Do not plan "
            "replacement on it."
        )
    elif shape == "other":
        found = f", and the model-free test finds {_SEEN[seen]}" if seen in _SEEN else ""
        yield (
            f"{opening}{found}. A bad batch or a single event makes such a burst, and new units "
            "need not repeat it."
        )
    elif seen == "inconclusive":
        if shape != "constant":
            yield f"{opening}, but there are too few failures to confirm that without a model."
    elif shape == seen:
        return
    elif seen == "other" or SelectionPenalty.MISSES_A_TREND in choice.chosen.penalties:
        yield (
            f"{opening}, while the model-free test finds {_SEEN[seen]}. No family compared "
            "describes that well enough to be preferred, so treat the model as an average."
        )
    else:
        found = _SEEN[seen] if seen == "constant" else f"only {_SEEN[seen]}"
        rest = "That shape" if seen == "constant" else "The rest"
        unproven_fall = shape == "hump" and seen != "decreasing"
        yield (
            f"{opening}, while the model-free test finds {found}. {rest} holds only if the family "
            "is the right one"
            + (": do not count on old units being safer." if unproven_fall else ".")
        )


def _on_claims(choice: Choice) -> Iterator[str]:
    fit, penalties = choice.chosen.fit, choice.chosen.penalties
    if choice.chosen.score == math.inf:
        why = next(
            (_UNSUPPORTED[d] for d in penalties if d in _UNSUPPORTED), "it rules out a failure"
        )
        yield f"No family compared is sound here, this one included: {why}. Add simpler families."
    if SelectionPenalty.FINITE_LIFE in penalties:
        yield (
            f"The model lets no unit outlive {at_age(end_of_life(fit), fit.data)}. Data cannot "
            "prove such a limit, and a larger population may well pass it."
        )
    if SelectionPenalty.FAILURE_FREE in penalties:
        yield (
            "The model has a failure-free period, up to "
            f"{at_age(fit.model.support()[0], fit.data)}. "
            "Trust it only if there is a physical cause: a larger population may fail sooner, and "
            "early failures that were screened out or not recorded look the same."
        )
    if SelectionPenalty.BELOW_ZERO in penalties:
        yield from below_zero_note(fit.model)
    if SelectionPenalty.UNSEEN_START in penalties:
        start = first_entry(fit.data)
        yield (
            f"The model has {percent(float(fit.model.cdf(start)))} of new units failing before "
            f"{at_age(start, fit.data)}, when none was being observed. Do not use it for new units."
        )
    if SelectionPenalty.CURED_FRACTION in penalties:
        yield (
            "The model has some units never failing, so its mean life is infinite. That only means "
            f"that they show no wear-out up to {at_age(fit.data.oldest_age, fit.data)}."
        )
    if SelectionPenalty.NO_MAXIMUM in penalties:
        yield "The estimate lies on the edge of its family, so its parameters mean little alone."


def _on_data(fit: Fit) -> Iterator[str]:
    data = observations_of(fit).data
    failures = failures_in_service(data)
    if fit.family == "exponential" and failures < 3 * _FEW_FAILURES:
        yield (
            f"With {counted(failures, 'failure')}, a constant rate is assumed for want of "
            "evidence against it. Do not rely on it beyond the ages observed."
        )
    elif failures < _FEW_FAILURES:
        yield f"With {counted(failures, 'failure')}, the data say little about the family."
    ties = find_ties(data)
    if ties and ties.heavy:
        remedy = f"a resolution of {ties.step:.6g}" if ties.step else "their resolution"
        yield (
            f"The {ties.failures:,} exact failures share {counted(len(ties.ages), 'age')}. If "
            f"those were rounded, give {remedy}; if found at inspections, give them as intervals."
        )


def _title(fit: Fit) -> str:
    """A title with "and" in it would read as two things."""
    return fit.model.title + " model" * (" and " in fit.model.title)
