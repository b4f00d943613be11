"""Wald bounds: the delta method, on a scale that keeps them inside the quantity's range."""

from collections.abc import Callable

import numpy as np

from bathtub.numerics.arrays import Floats

_NUDGE = 1e-3  # standard errors


def wald_bounds(
    values_at: Callable[[Floats], Floats],
    center: Floats,
    covariance: Floats,
    ends: tuple[Floats, Floats],
    reach: float,
) -> tuple[Floats, Floats]:
    """Bounds `reach` standard errors out: in logits between two `ends`, in logs from one."""
    variance, axes = np.linalg.eigh(covariance)
    spread = np.sqrt(np.maximum(variance, 1e-300))
    nudge = np.minimum(_NUDGE * spread, _NUDGE)
    steps = (axes * nudge).T
    values = values_at(center + np.vstack([np.zeros_like(center), steps, -steps]))
    estimate, (ahead, behind) = values[0], np.split(values[1:], 2)
    low, high = ends
    with np.errstate(all="ignore"):
        slopes = np.where(ahead == behind, 0.0, ahead - behind) * (spread / (2 * nudge))[:, None]
        margin = reach * np.hypot.reduce(slopes, axis=0, initial=0.0) * np.array([[-1.0], [1.0]])
        above, below = estimate - low, high - estimate
        odds = above / below * np.exp(margin / above + margin / below)
        bounds = np.select(
            [margin == 0, np.isfinite(low + high), np.isfinite(low), np.isfinite(high)],
            [
                estimate,
                low + (high - low) / (1 + 1 / odds),
                low + above * np.exp(margin / above),
                high - below * np.exp(-margin / below),
            ],
            estimate + margin,
        )
        # An estimate that has rounded to an end of its range has no scale left to work on.
        bounds = np.where(
            (above == 0) | (below == 0), np.clip(estimate + margin, low, high), bounds
        )
    return np.minimum(bounds[0], estimate), np.maximum(bounds[1], estimate)
