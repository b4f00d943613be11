"""Points drawn in proportion to their likelihood."""

import numpy as np

from bathtub.inference.intervals.profile_objective import ProfileObjective
from bathtub.numerics.arrays import Floats
from bathtub.numerics.newton import unpack

# Candidates for each draw, from a Student's t whose tails outlast the likelihood's.
_CANDIDATES, _FREEDOM = 4, 5


def importance_sample(
    profile: ProfileObjective, count: int, generator: np.random.Generator
) -> Floats | None:
    """Importance resampling. None if the weights show that the peak is not so plain after all."""
    size, tried = profile.size, _CANDIDATES * count
    _, _, (information,) = unpack(profile.evaluate(profile.top[None]), size)
    curvature, axes = np.linalg.eigh(information)
    if not curvature.min() > 0:
        return None
    steps = generator.standard_normal((tried, size))
    steps /= np.sqrt(generator.chisquare(_FREEDOM, (tried, 1)) / _FREEDOM)
    # In this order the evenly spaced picks below are spread over the least certain direction.
    steps = steps[np.argsort(steps[:, 0])]
    points = profile.top + (steps / np.sqrt(curvature)) @ axes.T
    heights = profile.evaluate(points, derivatives=False)[:, 0] - profile.height
    weights = np.exp(heights) * (1 + (steps**2).sum(axis=1) / _FREEDOM) ** ((_FREEDOM + size) / 2)
    weights[np.isnan(weights) | profile.is_spike(points)] = 0.0
    weights /= weights.sum()
    if not 1 / (weights @ weights) > count / 2:
        return None
    picks = np.cumsum(weights).searchsorted((np.arange(count) + 0.5) / count)
    return np.asarray(points[picks])
