"""The key figures of a fit, each with its interval."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from bathtub.data import LifeData
from bathtub.data.observed_ages import is_extrapolated, observed_from, oldest_age
from bathtub.decisions.useful_life import useful_life
from bathtub.inference.fit import Fit
from bathtub.messages.numbers import percent
from bathtub.models.interval import Interval
from bathtub.models.model import Model

LABELS = {
    "mean": "Mean life (MTTF)",
    "b1": "B1 life (1% failed)",
    "b10": "B10 life (10% failed)",
    "median": "Median life",
    "failed_by_oldest_age": "Failed by the oldest age",
    "change_point": "Change point (rate turns)",
    "useful_life_start": "Useful life from",
    "useful_life_end": "Useful life until",
    "mission_reliability": "Mission reliability",
    "dead_on_arrival": "Dead on arrival",
}
SHARES = frozenset({"failed_by_oldest_age", "mission_reliability", "dead_on_arrival"})

QUANTILES = {"b1": 0.01, "b10": 0.1, "median": 0.5}
# A mean is extrapolation when more than this share of it is lived at ages that were not observed.
_UNSEEN = 0.05
# An age this many times the oldest is far beyond the data.
FAR = 10
_TOLERANCE = 0.25
_NO_MINIMUM = {
    "constant": "the model's rate is constant",
    "increasing": "the model's rate only rises",
    "decreasing": "the model's rate only falls",
    "hump": "the model's rate is a hump",
    "other": "the model's rate is irregular",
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
    from_new = float(model.cdf(observed_from(data))) < _UNSEEN

    def measured(f: Callable[[Any], Any], extrapolated: bool | None = None) -> Figure:
        return _of(fit.interval(f, level, seed=seed), data, extrapolated)

    def quantile(share: float) -> Figure:
        figure = measured(lambda m: m.ppf(share))
        # Its lower bound is finite if the data allow that this share does fail.
        return replace(figure, note=_why_endless(model)) if figure.estimate == math.inf else figure

    if (mean := model.mean()) == math.inf:
        figures = {"mean": Figure(estimate=mean, extrapolated=True, note=_why_endless(model))}
    else:
        seen = float(model.restricted_mean(oldest_age(data))) > (1 - _UNSEEN) * mean
        figures = {
            "mean": measured(
                lambda m: m.mean(), not (seen and from_new) or is_extrapolated(mean, data)
            )
        }
    figures |= {name: quantile(share) for name, share in QUANTILES.items()}
    unseen = is_extrapolated(data.oldest_age, data) or not from_new
    figures["failed_by_oldest_age"] = _share(measured(lambda m: m.cdf(data.oldest_age), unseen))
    if model.change_point() is None:
        figures["change_point"] = Figure(estimate=None, note=_NO_MINIMUM[model.hazard_shape])
    else:
        figures["change_point"] = measured(lambda m: m.change_point())
    figures |= _useful_life(fit, level, seed)
    if mission is not None:
        unseen = is_extrapolated(mission, data) or not from_new
        figures["mission_reliability"] = _share(measured(lambda m: m.sf(mission), unseen))
    return figures


def _share(figure: Figure) -> Figure:
    return replace(figure, upper=1.0) if (figure.upper or 0) > 1 else figure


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
        extrapolated=is_extrapolated(estimate, data) if extrapolated is None else extrapolated,
        note=" ".join(interval.notes) or None,
    )


def _known(value: Any) -> float | None:
    return None if value is None or math.isnan(value) else float(value)


def _why_endless(model: Model) -> str:
    ever = float(model.cdf(math.inf))
    if ever < 1:
        return f"{'only ' + percent(ever) if ever < 0.9 else 'not all'} fail in the model"
    return "the model's tail is too long"
