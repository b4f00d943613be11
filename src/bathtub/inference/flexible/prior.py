"""Where the knots are, and how far the hazard is expected to bend at each.

A Weibull is a straight line in log age, and costs no penalty. The changes of slope are normal.
Their size is averaged over, and so is the scale of age on which they are spread. The constants
were set on the "tuning" hazards of benchmarks/unknown_family.py.
"""

from typing import NamedTuple

import numpy as np

from bathtub.data.rows import Rows
from bathtub.numerics.arrays import Floats

# Beyond this many failures the segments grow in number, so that their bias stays below the noise.
_SEGMENTS, _PLENTY, _MOST_SEGMENTS = 20, 2000, 60
_MOST_FAILURES = 2000  # rows that place the knots
# The standard deviation of the total change of slope, across the ages observed. Its prior is half
# Cauchy, with more weight on the smallest: as good as a Weibull.
_ROUGHNESS = np.geomspace(0.7, 250.0, 7)
_CAUCHY_SCALE, _WEIBULL_WEIGHT = 4.0, 0.15
# The overall slope has a vague prior: so many times one over the spread of log age.
_VAGUE_SLOPE = 5.0
# The least standard deviation of the change of slope at the first failure, likewise.
_FIRST_BEND = 0.2


class _Scale(NamedTuple):
    """A blend of log age, age and the rank of failures.

    With `persistence`, bends within `_CORRELATION_LENGTH` of each other tend to go the same way.
    """

    blend: tuple[float, float, float]
    persistence: float
    weight: float


# The second follows a sudden rise or a burst, which put many failures close together.
_SCALES = (_Scale((0.5, 0.5, 0.0), 10.0, 0.7), _Scale((0.15, 0.15, 0.7), 0.0, 0.3))
_CORRELATION_LENGTH = 0.3


class Prior(NamedTuple):
    """A mixture of normal priors on log(age × hazard) at the knots.

    The second knot is at the first failure, and the last at the oldest age. `spread` is the
    standard deviation of the failures' log ages. `log_weight` includes each normalising constant.
    """

    log_knots: Floats
    precision: Floats
    log_weight: Floats
    spread: float


def prior_for(rows: Rows, oldest: float) -> Prior:
    """`rows` are sorted by lower age, and have a failure."""
    knots, steps, spread = _knots(rows, oldest)
    size, widths = len(knots), np.diff(knots)
    bends = np.diff(np.diff(np.eye(size), axis=0) / widths[:, None], axis=0)
    around = (widths[1:] + widths[:-1]) / 2
    overall = np.zeros(size)
    overall[[1, -1]] = np.array([-1, 1]) / (knots[-1] - knots[1]) * spread / _VAGUE_SLOPE
    vague = np.outer(overall, overall) + 1e-6 / size
    # However straight the rest, a few early failures may have gone unseen.
    unseen = np.zeros(size - 2)
    unseen[0] = (_FIRST_BEND / spread) ** 2
    weights = _ROUGHNESS / (1 + (_ROUGHNESS / _CAUCHY_SCALE) ** 2)
    weights /= weights.sum()
    weights[0] += _WEIBULL_WEIGHT

    covariances, log_weights = [], []
    for blend, persistence, weight in _SCALES:
        lengths = np.array(blend) @ steps
        lengths = np.append(lengths[0] * widths[0] / widths[1], lengths)
        length = (lengths[1:] + lengths[:-1]) / 2
        # A change of slope on this scale is one in log age times the pace between the two.
        pace, place = length / around, np.cumsum(length)
        together = np.exp(-np.abs(place - place[:, None]) / _CORRELATION_LENGTH)
        covariance = np.diag(length) + persistence * np.outer(length, length) * together
        covariances.append(_ROUGHNESS[:, None, None] ** 2 * (covariance * np.outer(pace, pace)))
        log_weights.append(np.log(weight * weights))
    root = np.linalg.cholesky(np.concatenate(covariances) + np.diag(unseen))
    whitened = np.linalg.solve(root, bends)
    log_volume = np.log(np.diagonal(root, axis1=1, axis2=2)).sum(axis=1)
    return Prior(
        knots, whitened.mT @ whitened + vague, np.concatenate(log_weights) - log_volume, spread
    )


def _knots(rows: Rows, oldest: float) -> tuple[Floats, Floats, float]:
    """Knots even in the mean of the three scales, their gaps on each, and the spread."""
    failed = np.flatnonzero(rows.upper < np.inf)
    count = rows.count[failed]
    if len(failed) > _MOST_FAILURES:
        firsts = np.linspace(0, len(failed) - 1, _MOST_FAILURES).astype(np.int64)
        failed, count = failed[firsts], np.add.reduceat(count, firsts)
    middle = np.minimum(rows.lower[failed] / 2 + rows.upper[failed] / 2, oldest)
    x, index = np.unique(np.log(middle), return_inverse=True)
    share = np.bincount(index, count) / count.sum()
    last = np.log(oldest)
    first = min(x[0], last - (1e-3 if len(x) > 2 else 0.5))
    spread = max(float(np.sqrt(share @ (x - share @ x) ** 2)), (last - first) / 8)
    even = np.linspace(0.0, 1.0, 60)
    by_age = np.log(even + (1 - even) * np.exp(first - last)) + last
    along = np.sort(
        np.concatenate([first + even * (last - first), by_age, x[:: len(x) // 100 + 1]])
    )

    def on_scales(at: Floats) -> Floats:
        age = np.exp(at - last) * np.expm1(first - at) / np.expm1(first - last)
        rank = np.interp(at, x, np.cumsum(share) - share / 2)
        return np.array([(at - first) / (last - first), age, rank])

    place = on_scales(along).mean(axis=0)
    segments = np.clip(_SEGMENTS * (count.sum() / _PLENTY) ** 0.2, _SEGMENTS, _MOST_SEGMENTS)
    inner = np.interp(np.linspace(place[0], place[-1], int(segments) + 1), place, along)
    return np.append(first - spread, inner), np.diff(on_scales(inner), axis=1), spread
