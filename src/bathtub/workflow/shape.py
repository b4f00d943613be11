"""One verdict from the trend tests and the flexible estimate, which also gives its ages."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import cast

import numpy as np

from bathtub.data import LifeData
from bathtub.data.life_data import failures_in_service
from bathtub.data.risk import running_time
from bathtub.decisions.expected.useful_life import observed_log_hazards
from bathtub.inference.causes import CauseFits
from bathtub.inference.flexible.estimate import FlexibleEstimate
from bathtub.messages import numbers
from bathtub.nonparametric import verdict_words as words
from bathtub.nonparametric.phases import Stretch
from bathtub.nonparametric.verdict import Shape, Verdict, diagnose, has_several_turns
from bathtub.workflow import by_cause
from bathtub.workflow.figures import Figure

# The estimate establishes a trend that the tests miss once it is this sure of it, at the best of
# many pairs of ages. It hints at one from the second.
_SURE, _HINT = 0.995, 0.9
_LEAST_CHANGE = math.log(1.05)
_NAMES: dict[Shape, str] = {
    "bathtub": "a bathtub",
    "hump": "a hump",
    "increasing": "a rise",
    "decreasing": "a fall",
}
# The shapes that add a trend to each.
_FULLER: dict[Shape, tuple[Shape, ...]] = {
    "constant": tuple(_NAMES),
    "increasing": ("bathtub", "hump"),
    "decreasing": ("bathtub", "hump"),
}

_BATHTUB = "The failure rate is a bathtub: it falls, is low for a time, and later rises."


def verdict_on(data: LifeData, estimate: FlexibleEstimate | None) -> Verdict:
    tested = diagnose(data)
    if has_several_turns(tested) or tested.shape == "inconclusive":
        return tested
    if estimate is None:
        # The useful life then comes from the one family, and no second set of ages is given.
        return replace(tested, summary=_BATHTUB) if tested.shape == "bathtub" else tested
    shape: Shape = tested.shape
    evidence = list(tested.evidence)
    sure = _probabilities(estimate)
    if found := next((s for s in _FULLER.get(shape, ()) if sure[s] >= _SURE), None):
        shape = found
        evidence.insert(
            0,
            f"The flexible estimate is all but sure of {_NAMES[shape]}, though the tests below "
            "fall short of it.",
        )
    hint = next((_NAMES[s] for s in _FULLER.get(shape, ()) if sure[s] >= _HINT), None)
    summary = tested.summary if shape == tested.shape == "hump" else _summary(shape, hint, estimate)
    return replace(tested, shape=shape, summary=summary, evidence=tuple(evidence))


def with_causes(verdict: Verdict, causes: CauseFits | None) -> Verdict:
    """Opposite trends can hide each other in the sum."""
    if verdict.shape not in _FULLER or not (missed := by_cause.missed_by(verdict.shape, causes)):
        return verdict
    shown = f"By cause, the data show {by_cause.in_words(missed)}."
    if verdict.shape != "constant":
        return replace(verdict, summary=f"{verdict.summary} {shown}")
    trends = {each.trend for each in missed}
    shape = cast("Shape", trends.pop()) if len(trends) == 1 else "bathtub"
    return replace(verdict, shape=shape, summary=f"{shown} Pooled, the causes hide this.")


def _probabilities(estimate: FlexibleEstimate) -> dict[Shape, float]:
    """Of each shape's trends. A turn is as sure as the less sure of its two sides."""
    ages, logs = observed_log_hazards(estimate)
    youngest = np.log(estimate.draws.cumulative_hazard(ages[0]) / ages[0] + 1e-300)
    logs = np.c_[youngest, logs[1:, ::2]].astype(np.float32)
    above = (logs[:, :, None] > logs[:, None, :] + _LEAST_CHANGE).mean(axis=0)
    fall, rise = np.triu(above), np.triu(above.T)
    return {
        "bathtub": float(np.minimum(fall.max(axis=0), rise.max(axis=1)).max()),
        "hump": float(np.minimum(rise.max(axis=0), fall.max(axis=1)).max()),
        "increasing": float(rise.max()),
        "decreasing": float(fall.max()),
    }


def _summary(shape: Shape, hint: str | None, estimate: FlexibleEstimate) -> str:
    data = estimate.data
    if shape == "constant":
        failures = failures_in_service(data)
        return words.constant(
            Stretch(0.0, data.oldest_age, failures, failures / running_time(data)), hint, data
        )
    if shape == "hump":
        return "The failure rate is a hump: it rises and then falls."
    if shape == "bathtub":
        return _BATHTUB
    text = words.one_way(shape == "increasing", data)
    return f"{text} The data hint at {hint}, but that could be chance." if hint else text


def with_useful_life(verdict: Verdict, figures: Mapping[str, Figure], data: LifeData) -> Verdict:
    """A simple bathtub's sentence, with the very ages that the figures show."""
    ends = [figures["useful_life_start"], figures["useful_life_end"]]
    if verdict.shape != "bathtub" or not all(0 < (end.estimate or 0) < math.inf for end in ends):
        return verdict
    start, end = (numbers.rounded(e.estimate or 0, e.lower, e.upper)[0] for e in ends)
    ages = f"{start} to {end} {data.unit}" if data.unit else f"age {start} to {end}"
    text = f"The failure rate is a bathtub: it falls, is lowest from about {ages}, and later rises."
    return replace(verdict, summary=text)
