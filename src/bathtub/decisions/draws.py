"""Equally likely models that stand for what a fit leaves unknown."""

from collections.abc import Sequence

import numpy as np

from bathtub.families.family import Family
from bathtub.fitting.result import Fit
from bathtub.fitting.terrain import Terrain
from bathtub.numerics.arrays import Floats
from bathtub.numerics.newton import unpack

# Candidates for each draw, from a Student's t whose tails outlast the likelihood's.
_CANDIDATES, _FREEDOM = 4, 5


def plausible_models(fit: Fit, count: int, seed: int) -> Sequence[Family]:
    """Drawn in proportion to their likelihood where that has one plain peak; otherwise refits.

    With few failures, refits repeat the estimate's own bias on top of it, and their forecasts run
    high. But only they follow a ridge, a boundary or a rival maximum.
    """
    terrain = fit._part.terrain
    if not terrain.size:
        return [fit.model] * count
    with np.errstate(all="ignore"):
        if terrain.regular and not len(terrain.footholds):
            points = _by_likelihood(terrain, count, np.random.default_rng([seed, 2]))
            if points is not None:
                return terrain.models(points)
    return fit._refits(count, seed)


def _by_likelihood(terrain: Terrain, count: int, generator: np.random.Generator) -> Floats | None:
    """Importance resampling. None if the weights show that the peak is not so plain after all."""
    size, tried = terrain.size, _CANDIDATES * count
    _, _, (information,) = unpack(terrain.evaluate(terrain.top[None]), size)
    curvature, axes = np.linalg.eigh(information)
    if not curvature.min() > 0:
        return None
    steps = generator.standard_normal((tried, size))
    steps /= np.sqrt(generator.chisquare(_FREEDOM, (tried, 1)) / _FREEDOM)
    # In this order the evenly spaced picks below are spread over the least certain direction.
    steps = steps[np.argsort(steps[:, 0])]
    points = terrain.top + (steps / np.sqrt(curvature)) @ axes.T
    heights = terrain.evaluate(points, derivatives=False)[:, 0] - terrain.height
    weights = np.exp(heights) * (1 + (steps**2).sum(axis=1) / _FREEDOM) ** ((_FREEDOM + size) / 2)
    weights[np.isnan(weights) | terrain.is_spike(points)] = 0.0
    weights /= weights.sum()
    if not 1 / (weights @ weights) > count / 2:
        return None
    picks = np.cumsum(weights).searchsorted((np.arange(count) + 0.5) / count)
    return np.asarray(points[picks])
