"""Gaussian processes for the log of a multiplier on the rate, seen through Poisson counts.

Times are in years. A process is a row of variances, one for each of four kinds of movement. Each
kind is scaled so that its mean changes with a variance of 1 from one half-year to the next.
"""

from typing import NamedTuple

import numpy as np

from bathtub.numerics.arrays import Floats

# The hazard sets the level already, so the multiplier's own is left all but free.
_LEVEL_VARIANCE = 4.0
_MOST_STEPS = 50


def _twice_integrated(lag: Floats) -> Floats:
    """The second antiderivative of each kind's covariance function."""
    brief, lasting = np.abs(lag) / 0.08, np.abs(lag) / 4
    return np.array(
        [
            np.expm1(-brief) + brief,  # Ornstein-Uhlenbeck, forgotten within a month
            np.expm1(-lasting) + lasting,  # the same over four years: nearly a random walk
            (3 + np.abs(lag)) * np.expm1(-np.abs(lag)) + 3 * np.abs(lag),  # Matérn 3/2: trends
            2 * np.sin(np.pi * lag) ** 2,  # a yearly cycle
        ]
    )


def _between_means(first: Floats, second: Floats) -> Floats:
    """Each kind's covariance between its means over two sets of periods, given by their edges."""
    corners = _twice_integrated(first[:, None] - second)
    return -np.diff(np.diff(corners, axis=1), axis=2) / np.outer(np.diff(first), np.diff(second))


def _covariance(variances: Floats, first: Floats, second: Floats) -> Floats:
    halves = _between_means(np.array([0, 0.5]), np.array([0, 0.5, 1]))[:, 0]
    scaled = variances / (2 * (halves[:, 0] - halves[:, 1]))
    return np.tensordot(scaled, _between_means(first, second), 1) + _LEVEL_VARIANCE


class Posterior(NamedTuple):
    """The Laplace approximation under each process, as normal `observations` of the periods.

    `covariance` is theirs: the process's and the counts' together.
    """

    variances: Floats
    edges: Floats
    observations: Floats
    covariance: Floats
    log_evidence: Floats


def posterior(variances: Floats, edges: Floats, failures: Floats, expected: Floats) -> Posterior:
    """A period with no exposure expects next to no failures, and so says nothing."""
    prior, expected = _covariance(variances, edges, edges), np.maximum(expected, 1e-9)
    mode = np.tile(np.log((failures + 0.5) / (expected + 0.5)), (len(prior), 1))
    for _ in range(_MOST_STEPS):
        mean = expected * np.exp(mode)
        observations = mode + (failures - mean) / mean
        covariance = prior + np.eye(len(failures)) / mean[:, None, :]
        weights = np.linalg.solve(covariance, observations[..., None])
        step = (prior @ weights)[..., 0] - mode
        mode += np.clip(step, -2.0, 1.0)
        if np.abs(step).max() < 0.02:
            break
    fit = failures * mode - expected * np.exp(mode) - weights[..., 0] * mode / 2
    volume = np.linalg.slogdet(covariance)[1] + np.log(mean).sum(axis=1)
    return Posterior(variances, edges, observations, covariance, fit.sum(axis=1) - volume / 2)


def predictive(known: Posterior, ahead: Floats) -> tuple[Floats, Floats]:
    """Under each process: the weights of the observations in each period ahead, and a square root
    of the covariance that remains. Its first column raises or lowers all the periods together.
    """
    cross = _covariance(known.variances, known.edges, ahead)
    weights = np.linalg.solve(known.covariance, cross)
    values, vectors = np.linalg.eigh(
        _covariance(known.variances, ahead, ahead) - cross.mT @ weights
    )
    root = (vectors * np.sqrt(np.maximum(values, 0.0))[:, None, :])[:, :, ::-1]
    # Groups share their random numbers, so each column must point the same way for all of them.
    lean = np.linspace(1.0, 2.0, len(ahead) - 1) @ root
    return np.asarray(weights, float), root * np.where(lean < 0, -1.0, 1.0)[:, None, :]
