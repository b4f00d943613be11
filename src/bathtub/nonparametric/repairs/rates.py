"""Failures per unit of running time in cells of age, and how far failures come in bursts."""

from typing import NamedTuple

import numpy as np

from bathtub.data.repair_data import RepairData, failures_of_each, in_service, previous_ages
from bathtub.nonparametric.bands import normal_quantile
from bathtub.nonparametric.cells import at_ranks
from bathtub.nonparametric.repairs.small_samples import FEW_SYSTEMS, degrees_of_freedom, t_quantile
from bathtub.numerics.arrays import Floats, Ints

_MOST_CELLS, _MOST_BINS = 40, 16
_HANDFUL = 12


def in_order_of_age(data: RepairData) -> tuple[Ints, Floats]:
    """The rows by age, and their ages.

    A plain sort is several times faster than an argsort, so each row's number rides in the last
    bits of its age. That leaves only nearly equal ages out of order.
    """
    mask = (1 << len(data.age).bit_length()) - 1
    order = data.age.view(np.int64) & (~mask & (2**63 - 1))
    order |= np.arange(len(order))
    order.sort()
    order &= mask
    age = data.age[order]
    if len(wrong := np.flatnonzero(age[1:] < age[:-1])):
        # Rows that share their leading bits are together, so a search finds each such run.
        leading = np.unique(age[wrong].view(np.int64) & ~mask)
        first = age.searchsorted(leading.view(np.float64))
        size = age.searchsorted((leading | mask).view(np.float64), side="right") - first
        rows = np.arange(size.sum()) + np.repeat(first - np.cumsum(size) + size, size)
        again = rows[np.argsort(age[rows], kind="stable")]
        order[rows], age[rows] = order[again], age[again]
    return order, age


def running_totals(data: RepairData) -> tuple[Floats, Floats]:
    """The distinct ages at failure, and the failures of all systems up to each."""
    order, age = in_order_of_age(data)
    total = np.cumsum(data.count[order], dtype=np.float64)
    last = np.diff(age, append=np.inf) > 0
    return age[last], total[last]


def exposure_between(data: RepairData, edges: Floats, weight: Floats | None = None) -> Floats:
    """The running time in each cell, with each system's times its `weight`."""
    weights = np.ones(data.n_systems) if weight is None else weight
    size, exposure = len(edges) - 1, np.zeros(len(edges) - 1)
    for ages, sign in ((data.end, 1), (data.start, -1)):
        inside = np.clip(ages, edges[0], edges[-1])
        cell = np.minimum(edges.searchsorted(inside, side="right") - 1, size - 1)
        stopping = np.bincount(cell, weights, size)
        passing = np.append(np.cumsum(stopping[:0:-1])[::-1], 0.0)
        partial = np.bincount(cell, weights * (inside - edges[cell]), size)
        exposure += sign * (passing * np.diff(edges) + partial)
    return np.maximum(exposure, 0.0)


def _even_cells(data: RepairData, cells: int) -> tuple[Floats, Floats]:
    """Edges that part the failures about equally, and the failures between them."""
    age, total = running_totals(data)
    ends = at_ranks(total, np.arange(1, cells) * total[-1] / cells)
    ends = ends[ends < len(age) - 1]
    edges = np.concatenate([[data.start.min()], age[ends], [data.oldest_age]])
    return edges, np.diff(np.concatenate([[0.0], total[ends], total[-1:]]))


class Baseline(NamedTuple):
    """What a rate that follows the data over age leaves unexplained."""

    expected: Floats  # each system's failures, if it were like the others
    dispersion: float  # the variance of a system's count over its mean, at least 1


def baseline_of(data: RepairData) -> Baseline:
    """The dispersion exceeds 1 where a system fails in bursts, or several times at one age.

    It is the squared residual of each gap, at the system's own rate, per failure.
    """
    log = in_service(data)
    if not (log.has_ages and log.n_failures):
        return Baseline((log.end - log.start) * log.n_failures / log.exposure, 1.0)
    edges, failures = _even_cells(log, int(np.clip(len(log.age) ** 0.4, 1, _MOST_CELLS)))
    rate = failures / np.maximum(exposure_between(log, edges), 1e-300)
    mean = np.append(0.0, np.cumsum(rate * np.diff(edges)))
    start, end, age, before, last = (
        np.interp(ages, edges, mean) for ages in (log.start, log.end, log.age, *previous_ages(log))
    )
    own = failures_of_each(log) / np.maximum(end - start, 1e-300)
    closed, running = log.count - own[log.system] * (age - before), own * (end - last)
    dispersion = max(float(closed @ closed + running @ running) / log.n_failures, 1.0)
    # A rate fitted to few gaps follows their bursts, and so hides part of the excess.
    spare, excess = len(log.age) / len(rate) - 2, (dispersion - 1) * len(log.age) / log.n_failures
    hidden = min(excess / spare, 0.5) if spare > 0 else 0.0
    # Among a handful of gaps, an excess is mostly chance or a trend that the cells miss.
    credit = len(log.age) ** 2 / (len(log.age) ** 2 + _HANDFUL**2)
    return Baseline(end - start, (dispersion / (1 - hidden)) ** credit)


class BinnedRate(NamedTuple):
    edges: Floats
    estimate: Floats
    lower: Floats
    upper: Floats


def binned_rate(data: RepairData, level: float) -> BinnedRate:
    """For plots. The bounds are Poisson's, or wider where systems scatter more than that."""
    log = in_service(data)
    edges, failures = _even_cells(log, int(np.clip(1.3 * len(log.age) ** 0.42, 1, _MOST_BINS)))
    rate = failures / np.maximum(exposure_between(log, edges), 1e-300)
    margin = normal_quantile(level) * np.sqrt(baseline_of(log).dispersion / failures)
    cell = edges.searchsorted(log.age) - 1
    for index in range(len(failures)):
        time = np.clip(log.end, *edges[index : index + 2]) - np.clip(
            log.start, *edges[index : index + 2]
        )
        if (n := np.count_nonzero(time)) >= FEW_SYSTEMS / 2:
            rows = cell == index
            residual = (
                np.bincount(log.system[rows], log.count[rows], len(time)) - rate[index] * time
            )
            error = np.sqrt(residual @ residual * n / (n - 1)) / failures[index]
            margin[index] = max(margin[index], t_quantile(level, degrees_of_freedom(n)) * error)
    return BinnedRate(edges, rate, rate * np.exp(-margin), rate * np.exp(margin))
