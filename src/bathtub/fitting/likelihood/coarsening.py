"""Long data as a few hundred rows of similar units, for the many evaluations that intervals take.

Unlike the search's bins these are life data still, so each row can take a bootstrap weight.
"""

import numpy as np

from bathtub.data import LifeData
from bathtub.numerics.arrays import Floats, Ints


def coarsened(data: LifeData, steps: int) -> LifeData:
    """Rows of a kind that are close in every age become one row, at their mean ages.

    Means keep the time at risk. `steps` is about the number of cells along the failures' ages.
    """
    lower, upper, entry = data.lower, data.upper, data.entry
    cell = np.empty(len(lower), dtype=np.int64)
    running, interval = data.is_running, data.is_interval
    for kind, members in enumerate((data.is_exact, running, interval)):
        rows = np.flatnonzero(members)
        if not len(rows):
            continue
        # The ages of survivors matter less than those of failures, and entry ages less still.
        sparse = entry[rows].any()
        key = _cells(lower[rows], steps // ((1, 2, 4)[kind] * (2 if sparse else 1)))
        if kind == 2:
            key = key * 2**16 + _cells(upper[rows] - lower[rows], steps // 16)
        if sparse:
            key = key * 2**16 + _cells(entry[rows], steps // 24)
        cell[rows] = key * 3 + kind
    _, first, cell = np.unique(cell, return_index=True, return_inverse=True)
    count = np.bincount(cell, data.count)

    def mean(ages: Floats) -> Floats:
        # Measured from a member, so that a cell of one age keeps that age to the last bit.
        return np.add(
            ages[first], np.bincount(cell, (ages - ages[first][cell]) * data.count) / count
        )

    low, high = mean(lower), mean(np.where(running, lower, upper))
    high[running[first]] = np.inf
    rounded = np.round(count).astype(np.int64)
    return LifeData.from_intervals(low, high, rounded, np.minimum(mean(entry), low))


def _cells(ages: Floats, steps: int) -> Ints:
    """Cells that are narrow in rank and in log age, and narrowest at both ends. Age 0 is apart."""
    ordered = np.sort(ages[ages > 0])
    if not len(ordered):
        return np.zeros(len(ages), dtype=np.int64)
    last = len(ordered) - 1
    from_end = np.geomspace(1, last // 2 + 1, steps // 6 + 1).astype(np.int64) - 1
    by_rank = np.linspace(0, last, steps // 2 + 1).astype(np.int64)
    edges = np.union1d(
        ordered[np.concatenate([from_end, last - from_end, by_rank])],
        np.geomspace(ordered[0], ordered[-1], steps // 3 + 2)[1:-1],
    )
    return np.searchsorted(edges, ages, side="right")
