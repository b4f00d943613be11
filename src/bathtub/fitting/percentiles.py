"""Bootstrap bounds from the refits' values, some of which may be infinite or missing."""

import numpy as np

from bathtub.numerics.arrays import Floats


def percentile_bounds(values: Floats, tail: float, sides: int) -> tuple[Floats, Floats]:
    """Bounds on each column that leave out a share `tail` of the rows on each of `sides` sides.

    A missing value lies inside no interval, so it uses up that allowance. Once it is gone, the
    bounds are the extremes of the values that exist.
    """
    ordered = np.sort(values, axis=0)
    count, columns = len(values), np.arange(values.shape[1])
    last = np.maximum(count - np.isnan(values).sum(axis=0) - 1, 0)
    left_out = np.clip(tail * (count + 1) - 1 - (count - 1 - last) / sides, 0, last)
    skipped = np.floor(left_out + 1e-9).astype(np.int64)
    return ordered[skipped, columns], ordered[last - skipped, columns]
