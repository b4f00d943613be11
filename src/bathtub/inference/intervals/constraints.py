"""What becomes of a quantity on the way to the models for which it does not exist.

A change point falls to age 0 as the early failures flatten out, but too slowly for a search to
follow it there.
"""

from collections.abc import Callable

import numpy as np

from bathtub.inference.intervals.region import Region
from bathtub.numerics.arrays import Floats

_HALVINGS = 20
_SHORT_OF_THE_CONSTRAINT = 2.0 ** np.array([-8.0, -13.0, -18.0])


def limits_at_constraints(
    region: Region, values_at: Callable[[Floats], Floats], points: Floats, values: Floats
) -> Floats:
    """Rows of values that the region reaches only in the limit: 0, infinite, or else NaN.

    `points` are in the region, the top first, and `values` are theirs.
    """
    lost = np.isnan(values) & ~np.isnan(values[0])
    beyond = np.flatnonzero(lost.any(axis=1))
    if not len(beyond):
        return np.empty((0, values.shape[1]))
    # There may be a constraint on either side, so the most contrary way is tried as well.
    ways = region.top.along_axes(points[beyond] - points[0]) * np.sqrt(region.top.stiffness())
    ways /= np.linalg.norm(ways, axis=1, keepdims=True)
    agreement = ways @ ways[0]
    chosen = beyond[[0, agreement.argmin()] if agreement.min() < 0.3 else [0]]
    return np.array(
        [_limit(region, values_at, points[row], int(lost[row].argmax())) for row in chosen]
    )


def _limit(
    region: Region, values_at: Callable[[Floats], Floats], beyond: Floats, element: int
) -> Floats:
    top = region.top.points
    near, far = 0.0, 1.0
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        exists = not np.isnan(values_at(top + middle * (beyond - top))[0, element])
        near, far = (middle, far) if exists else (near, middle)
    approach = top + (near - _SHORT_OF_THE_CONSTRAINT[:, None]) * (beyond - top)
    values = values_at(approach)
    first, second = np.log(values[1:] / values[:-1])
    # A value with a limit of its own settles. One that keeps changing by a factor has none.
    running = (np.abs(first) > 0.01) & (second / first > 0.5)
    running &= region.evaluated(approach[-1:]).height[0] >= 0
    return np.where(running, np.where(first > 0, values[-1] * np.inf, 0.0), np.nan)
