"""A log-likelihood that a model cannot inflate by piling density on one recorded age.

A density can be made as high as one likes at the last failure, or at an age that rounding gave to
several units. The probability of failing in a stretch of age cannot, so those failures are scored
by the stretch around them. Every other row keeps its part of the ordinary log-likelihood.
"""

import numpy as np

from bathtub.data.life_data import LifeData
from bathtub.inference.fit import Fit


class DiscretizedLikelihood:
    """Scores fits of one data set. Only the differences between scores mean anything."""

    def __init__(self, data: LifeData) -> None:
        rows = np.flatnonzero(data.is_exact & (data.lower > 0))
        age = data.lower[rows]
        new = np.diff(age, prepend=0.0) > 0
        ages, place = age[new], np.cumsum(new) - 1
        below = np.diff(ages, prepend=0.0)
        half = np.minimum(below, np.append(below[1:], np.inf)) / 2
        lower, upper = ages - half, ages + half
        doubtful = np.bincount(place, data.count[rows]) > 1
        if len(ages):
            if ages[0] <= 2.001 * half[0] and not data.n_dead_on_arrival:
                lower[0] = 0.0  # Ages that would round to 0 were recorded as the first step.
            last_seen = data.lower.max(where=~data.is_exact, initial=0.0)
            upper[-1] = np.inf if last_seen < ages[-1] else min(upper[-1], last_seen)
            doubtful[-1] = True

        ends = np.array([np.maximum(lower[place], data.entry[rows]), upper[place]])
        # Between ages a rounding error apart the probability would cancel to nothing.
        chosen = doubtful[place] & (ends[1] > ends[0] * (1 + 1e-9))
        self._count, self._open = data.count[rows[chosen]], ends[1, chosen] == np.inf
        self._ages = np.vstack([np.where(ends < np.inf, ends, age), age])[:, chosen]

    def __call__(self, fit: Fit) -> float:
        if not len(self._count):
            return fit.loglik
        before, after, at = fit.model.cumulative_hazard(self._ages)
        with np.errstate(all="ignore"):
            log_probability = np.where(self._open, 0.0, np.log(-np.expm1(before - after))) - before
            log_density = fit.model.log_hazard(self._ages[2]) - at
            total = fit.loglik + float(self._count @ (log_probability - log_density))
        return total if np.isfinite(total) else -np.inf
