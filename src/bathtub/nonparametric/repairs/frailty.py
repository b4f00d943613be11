"""How far systems differ: each one's rate is the common one times a gamma factor of mean 1."""

import math
from typing import NamedTuple

import numpy as np

from bathtub.numerics.arrays import Floats
from bathtub.numerics.special import scipy_special

# The factor's standard deviation. The first stands for 0.
_COARSE = np.append(1e-4, np.geomspace(0.01, 8.0, 18))
_FINE = 33
_NEGLIGIBLE = 7.0  # in log-likelihood


class Frailty(NamedTuple):
    """The likelihood of the factor's variance on a grid, with the common level at its best."""

    variances: Floats
    loglik: Floats  # less that of systems that are all alike
    levels: Floats

    @property
    def variance(self) -> float:
        return float(self.variances[self.loglik.argmax()]) if self.loglik.max() > 1e-6 else 0.0

    @property
    def p_value(self) -> float:
        return p_of_variance(float(self.loglik.max()))

    def upper_bound(self, drop: float) -> float:
        """The largest variance whose log-likelihood is within `drop` of the best."""
        return float(self.variances[self.loglik >= self.loglik.max() - drop].max())

    def factors(self, failures: Floats, expected: Floats) -> tuple[Floats, Floats]:
        """The posterior mean and variance of each system's factor.

        They are averaged over the variance, with an exponential prior on its root: an estimate of
        0 from a few systems must not make them all exactly alike.
        """
        weights = np.exp(self.loglik - self.loglik.max() - np.sqrt(self.variances))
        mean, square = np.zeros((2, len(failures)))
        for weight, variance, level in zip(
            weights / weights.sum(), self.variances, self.levels, strict=True
        ):
            scale = level / (1 / variance + level * expected)
            own = (1 / variance + failures) * scale
            mean += weight * own
            square += weight * own * (own + scale)
        return mean, np.maximum(square - mean**2, 1e-12 * square)


def p_of_variance(gain: float) -> float:
    """By likelihood ratio. A variance of 0 is on the boundary, which halves the tail."""
    return math.erfc(math.sqrt(gain)) / 2 if gain > 1e-6 else 1.0


def frailty_of(failures: Floats, expected: Floats) -> Frailty:
    """From each system's failures and those expected of it, as negative binomial counts."""
    seen = expected > 0
    failures, expected = failures[seen], expected[seen]
    if len(failures) < 2 or not failures.any():
        return Frailty(_COARSE[:1] ** 2, np.zeros(1), np.ones(1))
    coarse = _profile(failures, expected, _COARSE)
    near = np.flatnonzero(coarse.loglik > coarse.loglik.max() - _NEGLIGIBLE)
    ends = _COARSE[np.clip([near[0] - 1, near[-1] + 1], 0, len(_COARSE) - 1)]
    return _profile(failures, expected, np.linspace(ends[0], ends[1], _FINE))


def _profile(failures: Floats, expected: Floats, spreads: Floats) -> Frailty:
    counts, systems = np.unique(failures[failures > 0], return_counts=True)
    total, special = failures.sum(), scipy_special()
    level = total / expected.sum()
    alike, rows = total * (math.log(level) - 1), []
    for variance in spreads**2:
        for _ in range(50):
            weight = 1 / (1 + variance * level * expected)
            before, level = level, (weight @ failures) / (weight @ expected)
            if abs(level / before - 1) < 1e-6:
                break
        # The log of Γ(k + n) / (Γ(k) kⁿ), by a route that keeps its digits at large k.
        rising = special.gammaln(counts) - special.betaln(1 / variance, counts)
        loglik = systems @ rising + total * math.log(variance * level)
        loglik -= (failures + 1 / variance) @ np.log1p(variance * level * expected)
        rows.append((variance, loglik - alike if variance > 2e-8 else 0.0, level))
    return Frailty(*np.array(rows).T)
