"""The key figures of an estimate, each with its interval."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bathtub.data.observed_ages import ObservedAges, observed_from
from bathtub.decisions.expected.useful_life import phases_of_estimate
from bathtub.decisions.useful_life import useful_life
from bathtub.inference.flexible.estimate import FlexibleEstimate, interval_of, percentile_interval
from bathtub.messages.numbers import percent
from bathtub.models.estimate import Estimate
from bathtub.models.interval import Interval
from bathtub.models.model import Model
from bathtub.models.piecewise import PiecewiseWeibull, as_draws
from bathtub.nonparametric.verdict import Verdict, has_several_turns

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
    estimate: Estimate, level: float, seed: int, verdict: Verdict | None = None
) -> dict[str, Figure]:
    """By name, in the order of `LABELS`. `verdict` says if a flexible estimate has phases."""
    model, data = estimate.model, estimate.data
    ages = ObservedAges.of(data)
    from_new = _is_from_new(estimate)

    def measured(f: Callable[[Any], Any], extrapolated: bool | None = None) -> Figure:
        return _of(interval_of(estimate, f, level, seed), ages, extrapolated)

    def quantile(share: float) -> Figure:
        figure = measured(lambda m: m.ppf(share))
        # Its lower bound is finite if the data allow that this share does fail.
        return replace(figure, note=_why_endless(model)) if figure.estimate == math.inf else figure

    if (mean := model.mean()) == math.inf:
        figures = {"mean": Figure(estimate=mean, extrapolated=True, note=_why_endless(model))}
    else:
        curve = as_draws(model) if isinstance(model, PiecewiseWeibull) else model
        seen = curve.restricted_mean(ages.oldest).item() > (1 - _UNSEEN) * mean
        unseen = not (seen and from_new) or ages.exclude(mean)
        figures = {"mean": measured(lambda m: m.mean(), unseen)}
    figures |= {name: quantile(share) for name, share in QUANTILES.items()}
    unseen = ages.exclude(data.oldest_age) or not from_new
    figures["failed_by_oldest_age"] = _share(measured(lambda m: m.cdf(data.oldest_age), unseen))
    if isinstance(estimate, FlexibleEstimate) and verdict:
        return figures | _phases(estimate, verdict, level, ages)
    if model.change_point() is None:
        figures["change_point"] = Figure(estimate=None, note=_NO_MINIMUM[model.hazard_shape])
    else:
        figures["change_point"] = measured(lambda m: m.change_point())
    return figures | _useful_life(estimate, level, seed, ages)


def mission_reliability(estimate: Estimate, mission: float, level: float, seed: int) -> Figure:
    ages = ObservedAges.of(estimate.data)
    unseen = ages.exclude(mission) or not _is_from_new(estimate)
    found = interval_of(estimate, lambda m: m.sf(mission), level, seed)
    if isinstance(estimate, FlexibleEstimate):  # the mean, which a burn-in is set against
        found = replace(
            found, estimate=np.clip(estimate.draws.sf(mission).mean(), found.lower, found.upper)
        )
    return _share(_of(found, ages, unseen))


def _is_from_new(estimate: Estimate) -> bool:
    start = observed_from(estimate.data)
    return not start or float(estimate.model.cdf(start)) < _UNSEEN


def _phases(
    estimate: FlexibleEstimate, verdict: Verdict, level: float, ages: ObservedAges
) -> dict[str, Figure]:
    names, why = (
        ("change_point", "useful_life_start", "useful_life_end"),
        "no bathtub is established",
    )
    if has_several_turns(verdict):
        why = "the rate turns several times"
    elif verdict.shape == "bathtub":
        found, why = phases_of_estimate(estimate, _TOLERANCE), "the data cannot place it"
        if found.start[0] > 0 or found.end[0] < math.inf:
            columns = found.change_point, found.start, found.end
            return {
                name: _of(percentile_interval(each[0], each[1:], level), ages)
                for name, each in zip(names, columns, strict=True)
            }
    return dict.fromkeys(names, Figure(estimate=None, note=why))


def _share(figure: Figure) -> Figure:
    return replace(figure, upper=1.0) if (figure.upper or 0) > 1 else figure


def _useful_life(fit: Estimate, level: float, seed: int, ages: ObservedAges) -> dict[str, Figure]:
    life = useful_life(fit, _TOLERANCE, level=level, seed=seed)
    if life.start_interval is None or life.end_interval is None:
        start = end = Figure(estimate=None, note="the model's rate has no flat stretch")
    else:
        start, end = (_of(each, ages) for each in (life.start_interval, life.end_interval))
    if life.end == math.inf:
        end = Figure(estimate=math.inf, extrapolated=True, note="the model has no wear-out")
    return {"useful_life_start": start, "useful_life_end": end}


def _of(interval: Interval, ages: ObservedAges, extrapolated: bool | None = None) -> Figure:
    estimate = float(interval.estimate)
    return Figure(
        estimate=estimate,
        lower=_known(interval.lower),
        upper=_known(interval.upper),
        method=interval.method,
        extrapolated=ages.exclude(estimate) if extrapolated is None else extrapolated,
        note=" ".join(interval.notes) or None,
    )


def _known(value: Any) -> float | None:
    return None if value is None or math.isnan(value) else float(value)


def _why_endless(model: Model) -> str:
    ever = float(model.cdf(math.inf))
    if ever < 1:
        return f"{'only ' + percent(ever) if ever < 0.9 else 'not all'} fail in the model"
    return "the model's tail is too long"
