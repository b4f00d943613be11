"""The renewal function: the expected failures when each is replaced at once by a new unit."""

import math

import numpy as np

from bathtub.decisions.search import OfAge
from bathtub.models.model import Model
from bathtub.numerics.arrays import Floats, Ints
from bathtub.numerics.quadrature import integrate

_CELLS = (512, 2048, 8192, 32768)
_AGREEMENT = 2e-5
_MANY_LIVES = 1e4
# What the transform wraps around is damped to this share.
_ALIASING = 1e-11


def renewal_function(model: Model, until: float) -> OfAge:
    """The function for times up to `until`. It is most accurate towards that end.

    The first failure is counted exactly. For the later ones each life is shared between the two
    nearest points of a lattice so as to keep its mean, which leaves an error of the order of the
    squared step even where the density is infinite. Two steps then extrapolate that error away.
    """
    if model.sf(until / _MANY_LIVES) < 0.01:
        mean, variance = model.mean(), model.var()
        if until > _MANY_LIVES * (mean + variance / mean):
            # No lattice could resolve a life, and the renewal theorem's line is exact by now.
            offset = (variance / mean / mean - 1) / 2
            return lambda t: np.where(t > mean, t / mean + offset, model.cdf(t))
    for cells in _CELLS:
        edges = np.arange(cells + 3, dtype=np.float64) * (until / cells)
        failed = areas_under_cdf(model, edges) * (cells / until)
        fine = later_failures(failed)[: cells + 1]
        coarse = later_failures((failed[::2] + failed[1::2]) / 2)
        if abs(fine[-1] - coarse[-1]) <= _AGREEMENT * (failed[-1] + fine[-1]):
            break
    times = edges[: cells + 1]
    later = fine + np.interp(times, times[::2], fine[::2] - coarse) / 3
    later = np.maximum.accumulate(np.append(0.0, later[1:]))

    def expected(t: Floats) -> Floats:
        first = model.cdf(t)
        # All n lives must end by t for the nth failure to come by then.
        with np.errstate(divide="ignore"):
            return np.add(first, np.minimum(np.interp(t, times, later), first**2 / (1 - first)))

    return expected


def later_failures(failed: Floats) -> Floats:
    """All failures but the first up to each lattice point, from the mean cdf in each cell."""
    cells = failed.shape[-1]
    size = 4 << math.ceil(math.log2(cells - 2))
    damping = _ALIASING ** (np.arange(cells) / size)
    life = np.fft.rfft(np.diff(failed, prepend=0.0) * damping, size)
    at_point = np.fft.irfft(life * life / (1 - life), size)[..., :cells] / damping
    return np.subtract(np.cumsum(at_point, axis=-1), at_point / 2)


def areas_under_cdf(model: Model, edges: Floats) -> Floats:
    """The integral of the cdf between each age and the next; the ages rise from 0."""
    # In log age, where the steep start of an early failure mode is smooth.
    x = np.log(edges[1:])
    starts = np.append(x[0] - np.array([40.0, 16.0, 6.0, 2.0]), x[:-1])
    stops = np.append(starts[1:], x[-1])
    owner = np.append(np.zeros(3, dtype=np.int64), np.arange(len(x)))

    def integrand(log_ages: Floats, _: Ints) -> Floats:
        ages = np.exp(log_ages)
        return np.multiply(ages, model.cdf(ages))

    with np.errstate(all="ignore"):
        return integrate(integrand, starts, stops, owner, len(x))
