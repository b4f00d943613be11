"""The key figures of a fit, each with its interval."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bathtub.data import LifeData
from bathtub.decisions.flat_bottom import useful_life
from bathtub.families.model import Model
from bathtub.fitting.interval import Interval
from bathtub.fitting.result import Fit
from bathtub.numerics.numbers import percent

LABELS = {
    "mean": "Mean life",
    "b1": "B1 life (1% failed)",
    "b10": "B10 life (10% failed)",
    "median": "Median life",
    "failed_by_oldest_age": "Failed by the oldest age",
    "change_point": "Change point (lowest rate)",
    "useful_life_start": "Useful life from",
    "useful_life_end": "Useful life until",
    "mission_reliability": "Mission reliability",
    "dead_on_arrival": "Dead on arrival",
}
SHARES = frozenset({"failed_by_oldest_age", "mission_reliability", "dead_on_arrival"})

QUANTILES = {"b1": 0.01, "b10": 0.1, "median": 0.5}
# A mean is extrapolation when more than this share of it is lived at ages that were not watched.
_UNSEEN = 0.05
# An age this many times the oldest is far beyond the data.
FAR = 10
_TOLERANCE = 0.25
_NO_DIP = {
    "constant": "the model's rate is constant",
    "increasing": "the model's rate only rises",
    "decreasing": "the model's rate only falls",
    "hump": "the model's rate is a hump",
    "other": "the model's rate has several turns",
}


@dataclass(frozen=True, kw_only=True)
class Figure:
    """An age or a share with its confidence bounds.

    `estimate` is None where there is no such figure and may be infinite; `note` then says why.
    `extrapolated` marks a figure that rests on the model at ages where no unit was observed.
    """

    estimate: float | None
    lower: float | None = None
    upper: float | None = None
    method: str | None = None
    extrapolated: bool = False
    note: str | None = None


def key_figures(
    fit: Fit, level: float, seed: int, mission: float | None = None
) -> dict[str, Figure]:
    """By name, in the order of `LABELS`."""
    model, data = fit.model, fit.data
    from_new = float(model.cdf(data.entry.min())) < _UNSEEN

    def measured(f: Callable[[Any], Any], extrapolated: bool | None = None) -> Figure:
        return _of(fit.interval(f, level, seed=seed), data, extrapolated)

    def quantile(share: float) -> Figure:
        figure = measured(lambda m: m.ppf(share))
        # Its lower bound is finite if the data allow that this share does fail.
        return replace(figure, note=_why_endless(model)) if figure.estimate == math.inf else figure

    if (mean := model.mean()) == math.inf:
        figures = {"mean": Figure(estimate=mean, extrapolated=True, note=_why_endless(model))}
    else:
        seen = float(model.restricted_mean(data.oldest_age)) > (1 - _UNSEEN) * mean
        figures = {"mean": measured(lambda m: m.mean(), not (seen and from_new))}
    figures |= {name: quantile(share) for name, share in QUANTILES.items()}
    figures["failed_by_oldest_age"] = measured(lambda m: m.cdf(data.oldest_age), not from_new)
    if model.change_point() is None:
        figures["change_point"] = Figure(estimate=None, note=_NO_DIP[model.hazard_shape])
    else:
        figures["change_point"] = measured(lambda m: m.change_point())
    figures |= _useful_life(fit, level, seed)
    if mission is not None:
        figures["mission_reliability"] = measured(
            lambda m: m.sf(mission), is_unobserved(mission, data) or not from_new
        )
    return figures


def _useful_life(fit: Fit, level: float, seed: int) -> dict[str, Figure]:
    life = useful_life(fit, _TOLERANCE, level=level, seed=seed)
    if life.start_interval is None or life.end_interval is None:
        start = end = Figure(estimate=None, note="the model's rate has no flat stretch")
    else:
        start, end = (_of(each, fit.data) for each in (life.start_interval, life.end_interval))
    if life.end == math.inf:
        end = Figure(estimate=math.inf, extrapolated=True, note="the model has no wear-out")
    return {"useful_life_start": start, "useful_life_end": end}


def _of(interval: Interval, data: LifeData, extrapolated: bool | None = None) -> Figure:
    estimate = float(interval.estimate)
    return Figure(
        estimate=estimate,
        lower=_known(interval.lower),
        upper=_known(interval.upper),
        method=interval.method,
        extrapolated=is_unobserved(estimate, data) if extrapolated is None else extrapolated,
        note=" ".join(interval.notes) or None,
    )


def is_unobserved(age: float, data: LifeData) -> bool:
    """Whether an age lies outside those that the data tell apart."""
    return age > data.oldest_age or 0 < age < youngest_age(data)


def youngest_age(data: LifeData) -> float:
    """The age at which watching began, or of the first inspection if that found failures."""
    start = float(data.entry.min())
    if start > 0 or not (data.is_interval & (data.lower == 0)).any():
        return start
    ends = np.append(data.lower[~data.is_running], data.upper)
    return float(ends.min(where=ends > 0, initial=data.oldest_age))


def _known(value: Any) -> float | None:
    return None if value is None or math.isnan(value) else float(value)


def _why_endless(model: Model) -> str:
    ever = float(model.cdf(math.inf))
    if ever < 1:
        return f"{'only ' + percent(ever) if ever < 0.9 else 'not all'} fail in the model"
    return "the model's tail is too long"
