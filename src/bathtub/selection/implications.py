"""What a fitted model says about ages that the data do not cover."""

import math

import numpy as np

from bathtub.data.observed_ages import first_entry
from bathtub.inference.fit import Fit, observations_of

# Life ends in all but name if its far tail is this short beside its second half, in log age.
_ABRUPT = 0.004
# Observation that begins within this share of the oldest age has seen most of the life on record.
_EARLY_ENTRY = 0.1


def rises_within_data(fit: Fit) -> bool:
    """Whether a bathtub's lowest point comes before the oldest age."""
    return (fit.model.change_point() or math.inf) < fit.data.oldest_age


def end_of_life(fit: Fit) -> float:
    """The age that no unit outlives, by a limit or by a wall in the hazard; else infinity."""
    end = fit.model.support()[1]
    if end < math.inf or fit.n_params < 3:
        return end
    with np.errstate(all="ignore"):
        half, nearly_all, every = np.log(fit.model.isf([0.5, 1e-4, 1e-12]))
        # A median far below the first failure would make any tail look short.
        half = max(half, math.log(_first_failure(fit)))
        abrupt = every - nearly_all < _ABRUPT * (nearly_all - half)
    return float(np.exp(every)) if abrupt else math.inf


def fails_before_entry(fit: Fit) -> bool:
    """Whether more of the hazard comes in a brief unobserved start than in all the ages after it.

    Late entry hides that part from the likelihood, so a steep early term can put anything there.
    """
    start, oldest = first_entry(fit.data), fit.data.oldest_age
    if not 0 < start < _EARLY_ENTRY * oldest:
        return False
    unseen, total = fit.model.cumulative_hazard([start, oldest])
    return bool(unseen > total / 2)


def _first_failure(fit: Fit) -> float:
    upper = observations_of(fit).data.upper
    return float(upper.min(where=upper > 0, initial=fit.data.oldest_age))
