"""The search for the three-parameter Weibull's threshold.

With a shape below 1 the density is infinite at the threshold, so the likelihood grows without bound
as the threshold nears a first failure whose age is exact. The estimate is therefore the highest
interior maximum. Where there is none, that failure is read as left-censored, which bounds the
likelihood and keeps the threshold below it.
"""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from bathtub.data import LifeData
from bathtub.errors import DataError
from bathtub.families.data_summary import DataSummary
from bathtub.families.family import Family
from bathtub.families.parameters import parameter
from bathtub.families.weibull3 import Weibull3, shifted_scale, shifted_weibull
from bathtub.fitting.likelihood.binning import binned
from bathtub.fitting.likelihood.evaluation import evaluate
from bathtub.fitting.likelihood.log_likelihood import model_at
from bathtub.fitting.likelihood.observations import Observations
from bathtub.fitting.likelihood.sample import Sample, reference_age
from bathtub.fitting.likelihood.transform import transform_of
from bathtub.numerics.arrays import Bools, Floats, Ints
from bathtub.numerics.expression import Expr
from bathtub.numerics.newton import Progress, maximize

# Gaps between the threshold and the first failure, as shares of the span of the ages.
_FIRST_GAPS = np.array([1e-4, 3e-3, 0.03, 0.2, 1.0])
_WIDEST_GAP = 1e4
_NARROWEST_GAP = 1e-13  # of the first failure's age
_NODES = 1024


class Threshold(NamedTuple):
    """`ending` says where the likelihood peaks, or why it does not."""

    model: Weibull3
    loglik: float
    ending: Literal["peak", "unbounded", "gumbel", "flat"]


class _ByGap(Family):
    """The same family, by the threshold's distance below the `first` failure, which is held."""

    scale: float = shifted_scale()
    shape: float = parameter()
    gap: float = parameter("age")
    first: float = parameter("age")

    @property
    def threshold(self) -> Any:
        return self.first - self.gap

    def define_cumulative_hazard(self, t: Expr) -> Expr:
        return shifted_weibull(t - self.first + self.gap, self.scale, self.shape)[0]

    def _define_log_hazard(self, t: Expr) -> Expr:
        return shifted_weibull(t - self.first + self.gap, self.scale, self.shape)[1]


def first_failure(data: LifeData) -> float:
    """The youngest age by which a unit is known to have failed in service."""
    return float(data.upper.min(where=data.upper > 0, initial=math.inf))


def check_threshold(data: LifeData, threshold: float) -> None:
    if threshold >= (first := first_failure(data)):
        raise DataError(
            f"The threshold {threshold:g} is not below {first:g}, by when a unit had failed. "
            "Give a lower threshold, or leave it to be estimated."
        )


def with_first_failure_censored(observations: Observations) -> Observations:
    data = observations.data
    lower = np.where(data.upper == first_failure(data), data.entry, data.lower)
    censored = LifeData.from_intervals(lower, data.upper, data.count, data.entry)
    return Observations(censored, None, observations.log_prior)


def for_intervals(
    observations: Observations, model: Family, fixed: Mapping[str, float], status: str
) -> Observations:
    """The rows whose likelihood gives a fit's intervals, which must be bounded near the fit."""
    no_maximum = isinstance(model, Weibull3) and "threshold" not in fixed and status == "boundary"
    return with_first_failure_censored(observations) if no_maximum else observations


@np.errstate(all="ignore")
def find_threshold(observations: Observations, fixed: Mapping[str, float]) -> Threshold | None:
    """None if no model describes the data, as can happen with fixed values."""
    if found := _climb(observations, fixed):
        return found
    if not (found := _climb(with_first_failure_censored(observations), fixed)):
        return None
    return Threshold(found.model, log_likelihood(found.model, observations.data), "unbounded")


def log_likelihood(model: Family, data: LifeData) -> float:
    """Of any model, on the units that were not dead on arrival."""
    reached, failed, entered = model.cumulative_hazard([data.lower, data.upper, data.entry])
    with np.errstate(all="ignore"):
        ended = np.where(
            data.is_exact, model.log_hazard(data.lower), np.log(-np.expm1(reached - failed))
        )
    return float(data.count @ np.where(data.upper > 0, ended + entered - reached, 0.0))


def _climb(observations: Observations, fixed: Mapping[str, float]) -> Threshold | None:
    data, sample = observations.data, observations.sample
    unit, first = reference_age(data), first_failure(data)
    held = {name: fixed[name] for name in _ByGap.parameter_names if name in fixed}
    held["first"] = first
    transform = transform_of(_ByGap, tuple(held))
    constants = [*observations.relative_logs(_ByGap, held).values(), *sample.log_oldest]
    constants[-2] = float(np.log(first) - sample.log_oldest[0])  # to the last bit, as in the sample
    span = (data.oldest_age - first or first) / unit
    rough = binned(sample, _NODES) if sample.longest_block > 2 * _NODES else sample
    logs = _starts(rough, first / unit, span * _FIRST_GAPS)
    inputs = np.tile(constants, (len(logs), 1))
    narrowest, widest = np.log([_NARROWEST_GAP * first / unit, _WIDEST_GAP * span])

    def objective(on: Sample, points: Floats, rows: Ints) -> Floats:
        packed = evaluate(transform, on, np.hstack([points, inputs[rows]]), rows * 0)
        packed[points[:, -1] > widest, 0] = -np.inf
        return packed

    def collapsing(progress: Progress) -> Bools:
        return np.asarray(progress.points[:, -1] < narrowest)

    # Long data are explored on bins, which are finest at the first failures.
    points = transform.encode(logs, inputs, 0.02)
    for each in [rough, *[sample] * (rough is not sample)]:
        ascent = maximize(partial(objective, each), points, collapsing)
        value = np.where(ascent.points[:, -1] < narrowest, -np.inf, ascent.value)
        if value.max() == -np.inf:
            return None
        best = int(np.argmax(value + 1e-6 * ascent.peak))
        points = ascent.points[best : best + 1]
    found: Any = model_at(
        transform,
        transform.decode(np.hstack([points, inputs[:1]]))[0],
        float(sample.log_oldest[0]),
        held,
    )
    return Threshold(
        Weibull3(scale=found.scale, shape=found.shape, threshold=found.threshold),
        float(value[best] + sample.log_jacobian[0]),
        "peak" if ascent.peak[best] else "gumbel" if found.gap > 30 * span * unit else "flat",
    )


def _starts(sample: Sample, first: float, gaps: Floats) -> Floats:
    """For each gap, nearly the best Weibull on the ages past that threshold, as a row of logs."""
    x, failed, _ = sample.failures()
    running = sample.blocks.get("survival")
    parts = [(x, failed), *([(running.columns[0], running.weight)] if running else [])]
    thresholds = (first - gaps)[:, None]
    reach = np.maximum(1 - thresholds, gaps[:, None])
    shifted = []
    for ages, weight in parts:
        past = np.maximum(np.exp(ages) - thresholds, 0.1 * gaps[:, None]) / reach
        shifted.append((np.log(past), np.tile(weight, (len(gaps), 1))))
    at_risk, leaving = (np.hstack(each) for each in zip(*shifted, strict=True))
    summary = DataSummary(*shifted[0], at_risk, leaving, reach)
    columns = summary.scale * reach, summary.shape, gaps[:, None], np.full_like(reach, first)
    return np.log(np.hstack(columns))
