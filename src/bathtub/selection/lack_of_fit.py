"""A quick check of one fit: the failures seen in each stretch of age against those it expects."""

from dataclasses import dataclass

import numpy as np

from bathtub.data.risk import living_rows, time_before
from bathtub.data.rows import Rows
from bathtub.inference.fit import Fit, observations_of
from bathtub.models.model import Model
from bathtub.numerics.arrays import Floats

_FAILURES_PER_STRETCH, _MOST_STRETCHES = 6, 12
_CRITICAL = 2.33  # the normal quantile for a test at 1%
# With enough failures every model is rejected. A rate that is right within this factor will do.
_TOLERABLE = 1.25


@dataclass(frozen=True)
class LackOfFit:
    """The stretch of age in which the model is furthest out."""

    start: float
    end: float
    seen: float
    expected: float


def find_lack_of_fit(fit: Fit) -> LackOfFit | None:
    """None unless the model is out by more than chance, and by enough to matter.

    The test errs on the side of silence; `goodness_of_fit` has calibrated p-values.
    """
    rows = living_rows(observations_of(fit).data)
    edges = _edges(rows)
    if len(edges) < 4:
        return None
    with np.errstate(all="ignore"):
        seen, expected = _seen_and_expected(rows, edges, fit.model)
        ratio = np.log(np.maximum(seen, 1e-9) / np.maximum(expected, 1e-9))
    deviance = 2 * (seen * ratio - seen + expected)
    worst = int(np.argmax(np.where(np.abs(ratio) > np.log(_TOLERABLE), deviance, 0.0)))
    # Wilson and Hilferty's cube root makes a chi-squared total normal.
    freedom = max(len(seen) - fit.n_params / 2, 1.0)
    variance = 2 / (9 * freedom)
    z = (np.cbrt(deviance.sum() / freedom) - 1 + variance) / np.sqrt(variance)
    if not (z > _CRITICAL and deviance[worst] > 4 and abs(ratio[worst]) > np.log(_TOLERABLE)):
        return None
    start, end = np.minimum(edges[worst : worst + 2], fit.data.oldest_age).tolist()
    return LackOfFit(start, end, float(seen[worst]), float(expected[worst]))


def _edges(rows: Rows) -> Floats:
    """Stretches with about equally many failures, but fewer in the first and last few."""
    failed = rows.take(rows.upper < np.inf)
    # Asking for the index makes the sort a stable one, which is quick on ages nearly in order.
    ages, _, place = np.unique(failed.upper, return_index=True, return_inverse=True)
    total = np.cumsum(np.bincount(place, failed.count))
    stretches = min(int(total[-1]) // _FAILURES_PER_STRETCH, _MOST_STRETCHES) if len(ages) else 0
    if stretches < 3:
        return np.zeros(0)
    ranks = np.arange(1, stretches) / stretches * total[-1]
    ends = ranks[0] / 4.0 ** np.arange(1, 4)
    ends = ends[ends >= _FAILURES_PER_STRETCH]
    cuts = np.unique(total.searchsorted(np.concatenate([ends, ranks, total[-1] - ends])))
    cuts = cuts[cuts < len(ages) - 1]
    # Exact ages may have been rounded, so a stretch ends halfway to the next one.
    exact = np.bincount(place, failed.lower < failed.upper)[cuts] == 0
    inner = ages[cuts] + exact * (ages[cuts + 1] - ages[cuts]) / 2
    return np.concatenate([[rows.entry.min()], inner, [max(ages[-1], rows.lower[-1])]])


def _seen_and_expected(rows: Rows, edges: Floats, model: Model) -> tuple[Floats, Floats]:
    """On the scale of the cumulative hazard, each unit's time at risk is its expected failures."""
    marks, size = np.minimum(model.cumulative_hazard(edges), 1e100), len(edges) - 1
    reached = model.cumulative_hazard(rows.lower)
    expected = time_before(reached, rows.count, marks)
    if (late := rows.entry > 0).any():
        order = np.argsort(rows.entry[late])
        entered = model.cumulative_hazard(rows.entry[late][order])
        expected -= time_before(entered, rows.count[late][order], marks)
    exact = rows.lower == rows.upper
    stretch = np.clip(edges.searchsorted(rows.lower[exact]) - 1, 0, size - 1)
    seen = np.bincount(stretch, rows.count[exact], size).astype(float)

    # A failure in an interval is shared between the stretches as the model would have it.
    inside = ~exact & (rows.upper < np.inf)
    if inside.any():
        start, count = reached[inside], rows.count[inside]
        span = np.clip(model.cumulative_hazard(rows.upper[inside]) - start, 1e-300, 700.0)
        for index in range(size):
            low, high = (np.clip(mark - start, 0.0, span) for mark in marks[index : index + 2])
            probability = np.exp(-low) * np.expm1(low - high) / np.expm1(-span)
            seen[index] += count @ probability
            # Under a tiny hazard the exact form cancels, and the failure is evenly spread.
            exact_time = probability - (high - low) / np.expm1(span)
            even_time = (high - low) * (1 - (high + low) / 2 / span)
            expected[index] += count @ np.where(span > 1e-5, exact_time, even_time)
    return seen, np.maximum(expected, 0.0)
