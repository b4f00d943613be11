"""An analysis's decisions in a line or two each, rounded by their intervals."""

import math
from typing import NamedTuple

from bathtub.analysis.deciding import TITLES, Decision
from bathtub.analysis.result import Analysis
from bathtub.decisions.results import BurnIn, Replacement, Timing, WarrantyCost
from bathtub.fitting.interval import Interval
from bathtub.numerics import numbers


class DecisionRow(NamedTuple):
    """`answer` is a few words, and `detail` the sentences behind them."""

    name: str
    title: str
    answer: str
    detail: str
    extrapolated: bool


def decision_rows(analysis: Analysis) -> list[DecisionRow]:
    """The decisions asked for, with their intervals in brackets."""
    return [
        DecisionRow(name, TITLES[name], *_worded(name, each, analysis), each.extrapolated)
        for name, each in analysis.decisions.items()
    ]


def _worded(name: str, decision: Decision, analysis: Analysis) -> tuple[str, str]:
    unit = analysis.data.unit
    if isinstance(decision, WarrantyCost):
        return _warranty(decision, unit, priced=analysis.goals.field_cost is not None)
    if not decision.time:
        return "none", decision.reason + _doubt(decision, unit)
    answer = numbers.figure(*_bounded(decision.time, decision.time_interval), unit=unit)
    if isinstance(decision, BurnIn):
        return answer, _burn_in(name, decision, unit) + _doubt(decision, unit)
    return answer, _replacement(name, decision, unit) + _doubt(decision, unit)


def _bounded(value: float, interval: Interval | None, scale: float = 1) -> tuple[float, ...]:
    bounds = () if interval is None else (interval.lower, interval.upper)
    return tuple(scale * each for each in (value, *bounds))


def _warranty(warranty: WarrantyCost, unit: str | None, *, priced: bool) -> tuple[str, str]:
    claims = numbers.figure(*_bounded(warranty.claims, warranty.claims_interval, 100))
    cost = numbers.figure(*_bounded(warranty.cost, warranty.cost_interval))
    length = numbers.duration(warranty.length, unit, None)
    detail = f"Failed units are replaced free within {length} of the sale."
    return f"{claims} claims per 100 sold", detail + priced * f" Cost per unit sold: {cost}."


def _burn_in(name: str, burn_in: BurnIn, unit: str | None) -> str:
    value = _bounded(burn_in.value, burn_in.value_interval)
    if name == "burn_in_for_mission":
        gain = f"Mission reliability becomes {numbers.percent(*value)}"
        gain += f", against {numbers.percent(burn_in.baseline)} with none"
    elif name == "burn_in_for_cost":
        gain = f"Cost per unit shipped is {numbers.figure(*value)}"
        gain += f", against {numbers.figure(burn_in.baseline)} with none"
    else:
        gain = f"The failure rate is then down to {_rate(burn_in.value, unit)}"
    return f"{gain}; {numbers.percent(burn_in.scrapped or 0)} of units fail on test."


def _replacement(name: str, replacement: Replacement, unit: str | None) -> str:
    if name == "replacement_for_hazard":
        first = numbers.percent(min(replacement.failures or 0, 1))
        return f"The failure rate then passes {_rate(replacement.value, unit)}; {first} fail first."
    cost = numbers.figure(*_bounded(replacement.value, replacement.value_interval))
    text = f"Cost {numbers.per(unit)} is {cost}"
    if replacement.saving is None or replacement.baseline == math.inf:
        return text + "."
    rival = "running to failure" if name == "replacement_for_cost" else "repairing for ever"
    return f"{text}, {numbers.percent(replacement.saving)} less than {rival}."


def _rate(hazard: float, unit: str | None) -> str:
    return f"{numbers.given(float(f'{hazard:.4g}'))} {numbers.per(unit)}"


def _doubt(decision: Timing, unit: str | None) -> str:
    """Where the interval takes in both acting and not acting."""
    interval = decision.time_interval
    if interval is None:
        return ""
    real = [bound for bound in (interval.lower, interval.upper) if 0 < bound < math.inf]
    if decision.time:
        return "" if len(real) == 2 else " The data also allow that there is no such time."
    if real or (interval.lower, interval.upper) == (0, math.inf):
        example = f", such as {numbers.duration(real[0], unit, 2)}" if real else ""
        return f" The data also allow that there is such a time{example}."
    return ""
