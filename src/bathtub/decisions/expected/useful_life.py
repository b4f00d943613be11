"""The phases of the flexible estimate, within the ages observed."""

import math
from typing import NamedTuple

import numpy as np

from bathtub.decisions.context import DecisionContext
from bathtub.decisions.expected.choice import crossings, last_true, lowest
from bathtub.decisions.results import HAZARD, UsefulLife
from bathtub.decisions.search import curve_of
from bathtub.inference.flexible.estimate import FlexibleEstimate
from bathtub.inference.flexible.posterior import KNOTS_BEYOND
from bathtub.messages.numbers import brief
from bathtub.numerics.arrays import Floats

_FAIR_SHARE = 0.3


class Phases(NamedTuple):
    """For the middle curve and then each of the draws: its lowest hazard, and the ages near it.

    A stretch that takes in the first failure starts at 0, and one that takes in the oldest age
    has no end.
    """

    change_point: Floats
    lowest_hazard: Floats
    start: Floats
    end: Floats


@np.errstate(all="ignore")
def phases_of_estimate(estimate: FlexibleEstimate, tolerance: float) -> Phases:
    """From the first age near the lowest hazard to the last, so that no ripple cuts it short."""
    ages, logs = observed_log_hazards(estimate)
    place, least = lowest(ages, logs)
    excess = logs - least[:, None] - math.log1p(tolerance)
    # A dip between two clusters of failures is often chance, so the middle curve's stretch takes in
    # every age at which a fair share of the curves are that near their level in the dip.
    relative = logs[1:] - logs[1:, [logs[0].argmin()]]
    excess[0] = np.quantile(relative, _FAIR_SHARE, axis=0) - math.log1p(tolerance)
    first, last = (excess <= 0).argmax(axis=1), last_true(excess <= 0)
    start = np.where(first > 0, crossings(ages, excess, np.maximum(first - 1, 0)), 0.0)
    end = crossings(ages, excess, np.minimum(last, len(ages) - 2))
    return Phases(place, np.exp(least), start, np.where(last < len(ages) - 1, end, np.inf))


def observed_log_hazards(estimate: FlexibleEstimate) -> tuple[Floats, Floats]:
    """The knots within the data, and the log hazard there: the middle curve's, then each draw's."""
    knots, own = estimate.draws.log_knots, slice(1, -KNOTS_BEYOND)
    values = np.vstack([estimate.model.values, estimate.draws.values])
    return np.exp(knots[own]), values[:, own] - knots[own]


def useful_life(
    context: DecisionContext, estimate: FlexibleEstimate, tolerance: float
) -> UsefulLife:
    phases = phases_of_estimate(estimate, tolerance)
    ages, logs = observed_log_hazards(estimate)
    start, end, floor = float(phases.start[0]), float(phases.end[0]), float(phases.lowest_hazard[0])
    # At an end of the data the hazard may well go on falling, unless it has all but levelled out.
    levelled = logs[0].argmin() not in (0, len(ages) - 1) or np.ptp(logs[0]) < math.log1p(tolerance)
    reason = (
        "The failure rate has no floor within the data, so there is no flat stretch of useful life."
    )
    if levelled:
        until = f"to {context.span(end)}" if end < math.inf else "on"
        reason = (
            f"The failure rate may well stay within {100 * tolerance:.4g}% of its lowest value, "
            f"{brief(floor)}, from {context.span(start)} {until}."
        )
    return UsefulLife(
        start=start if levelled else None,
        end=end if levelled else None,
        lowest_hazard=floor * levelled,
        tolerance=tolerance,
        reason=reason,
        extrapolated=bool(levelled and end == math.inf and context.is_cut_short),
        start_interval=context.percentiles(start, phases.start[1:]) if levelled else None,
        end_interval=context.percentiles(end, phases.end[1:]) if levelled else None,
        notes=context.notes(start if end == math.inf else end, whole_life=end == math.inf),
        curve=curve_of(estimate.model.hazard, 0.0, context.oldest, ("Age", HAZARD), start, end),
    )
