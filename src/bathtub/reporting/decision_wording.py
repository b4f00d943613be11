"""Decisions in a line or two each, rounded by their intervals."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from bathtub.decisions.expected.choice import paying
from bathtub.decisions.results import HAZARD, BurnIn, Replacement, Timing, WarrantyCost
from bathtub.messages import numbers
from bathtub.messages.numbers import brief
from bathtub.models.interval import Interval
from bathtub.workflow import deciding
from bathtub.workflow.result import Analysis

_TITLES = {
    "burn_in_for_mean_life": "Burn-in for the longest mean life",
    "replacement_from_data": "Replacement for the least cost, with no model",
    "longest_warranty": "Longest warranty within the budget",
    **deciding.TITLES,
}
_COVER = {
    "free_replacement": "Failed units are replaced free",
    "pro_rata": "Failed units are refunded pro rata",
    "minimal_repair": "Failed units are repaired free",
}


class DecisionRow(NamedTuple):
    """`answer` is a few words, and `detail` the sentences behind them."""

    name: str
    title: str
    answer: str
    detail: str
    extrapolated: bool


def decision_rows(analysis: Analysis) -> list[DecisionRow]:
    """The decisions asked for, with their intervals in brackets."""
    priced = analysis.goals.field_cost is not None
    return rows_for(analysis.decisions, analysis.data.unit, priced=priced)


def rows_for(
    decisions: Mapping[str, Timing | WarrantyCost], unit: str | None, *, priced: bool
) -> list[DecisionRow]:
    """`priced` says whether a warranty claim was given a cost."""
    return [
        DecisionRow(name, _TITLES[name], *_worded(name, each, unit, priced), each.extrapolated)
        for name, each in decisions.items()
    ]


def _worded(
    name: str, decision: Timing | WarrantyCost, unit: str | None, priced: bool
) -> tuple[str, str]:
    if isinstance(decision, WarrantyCost):
        return _warranty(decision, unit, priced)
    doubt = _doubt(decision, unit)
    if not decision.time:
        switch_on = isinstance(decision, BurnIn) and decision.scrapped
        if isinstance(decision, BurnIn) and decision.gain is None and name != "burn_in_for_hazard":
            return "the longer the better", decision.reason + doubt
        return "a moment" if switch_on else "none", decision.reason + doubt
    answer = _figure(decision.time, decision.time_interval, unit=unit)
    if isinstance(decision, BurnIn):
        return answer, _burn_in(name, decision, unit) + doubt
    if isinstance(decision, Replacement):
        return answer, _replacement(name, decision, unit) + doubt
    spent = _figure(decision.value, decision.value_interval)
    return answer, f"{'Cost' if priced else 'Claims'} per unit sold: {spent}.{doubt}"


def _figure(
    value: float, interval: Interval | None, *, scale: float = 1, unit: str | None = None
) -> str:
    if interval is None or interval.lower == interval.upper:
        return f"{brief(scale * value)} {unit or ''}".rstrip()
    return numbers.figure(scale * value, scale * interval.lower, scale * interval.upper, unit=unit)


def _warranty(warranty: WarrantyCost, unit: str | None, priced: bool) -> tuple[str, str]:
    if warranty.claims == math.inf:
        return "endless claims", warranty.reason
    claims = _figure(warranty.claims, warranty.claims_interval, scale=100)
    length = numbers.duration(warranty.length, unit, None)
    detail = f"{_COVER[warranty.policy]} within {length} of the sale."
    if priced:
        detail += f" Cost per unit sold: {_figure(warranty.cost, warranty.cost_interval)}."
    elif warranty.policy == "pro_rata":
        refund = _figure(warranty.cost, warranty.cost_interval, scale=100)
        detail += f" Refunds per 100 sold: {refund} times the price."
    return f"{claims} claims per 100 sold", detail


def _burn_in(name: str, burn_in: BurnIn, unit: str | None) -> str:
    value, bounds, baseline = burn_in.value, burn_in.value_interval, burn_in.baseline
    if name == "burn_in_for_mission":
        reliability = numbers.percent(value, *([bounds.lower, bounds.upper] if bounds else []))
        gain = f"Mission reliability becomes {reliability}"
        gain += f", against {numbers.percent(baseline)} with none"
    elif name == "burn_in_for_cost":
        gain = f"Cost per unit shipped is {_figure(value, bounds)}"
        gain += f", against {_rival(baseline, bounds)} with none"
    elif name == "burn_in_for_mean_life":
        gain = f"Mean remaining life becomes {_figure(value, bounds, unit=unit)}"
        gain += f", against {_rival(baseline, bounds)} with none"
    else:
        gain = f"The failure rate {numbers.per(unit)} is then down to {_figure(value, bounds)}"
    text = f"{gain}; {numbers.percent(burn_in.scrapped or 0)} of units fail on test."
    if burn_in.age and burn_in.age != burn_in.time:
        text += f" The test ages a unit by {numbers.duration(burn_in.age, unit)}."
    return text


def _rival(baseline: float, bounds: Interval | None) -> str:
    """To as many digits as the figure that it is set against."""
    if bounds is None:
        return brief(baseline)
    shift = baseline - bounds.estimate
    return numbers.rounded(baseline, bounds.lower + shift, bounds.upper + shift)[0]


def _replacement(name: str, replacement: Replacement, unit: str | None) -> str:
    value = _figure(replacement.value, replacement.value_interval)
    if name == "replacement_for_hazard":
        first = numbers.percent(min(replacement.failures or 0, 1))
        return f"The failure rate {numbers.per(unit)} then passes {value}; {first} fail first."
    text = f"Cost {numbers.per(unit)} is {value}"
    if replacement.saving is None or replacement.baseline == math.inf:
        return text + "."
    rival = "repairing for ever" if name.endswith("repair") else "running to failure"
    return f"{text}, {numbers.percent(replacement.saving)} less than {rival}."


def _doubt(decision: Timing, unit: str | None) -> str:
    """Where the interval takes in both acting and not acting."""
    interval = decision.time_interval
    if decision.probability is not None:
        # With no time, the reason says how sure it is. A target is met or not, and does not pay.
        weighed = decision.time and decision.curve.value_label != HAZARD
        return f" {paying(decision.probability)}" if weighed else ""
    if interval is None:
        return ""
    real = [bound for bound in (interval.lower, interval.upper) if 0 < bound < math.inf]
    if decision.time:
        if isinstance(decision, BurnIn) and interval.lower == 0:
            return " The data also allow that no burn-in is called for."
        return "" if len(real) == 2 else " The data also allow that there is no such time."
    if real or (interval.lower, interval.upper) == (0, math.inf):
        example = f", such as {numbers.duration(real[0], unit, 2)}" if real else ""
        return f" The data also allow that there is such a time{example}."
    return ""
