"""Life data reduced to a few dozen cells of age, in each of which the failure rate is constant."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bathtub.data.risk import SAME_AGE, time_on_test
from bathtub.data.rows import Rows
from bathtub.numerics.arrays import Floats, Ints

# Given ages in order and the failures up to each, the indices of those at which a cell ends.
Cutter = Callable[[Floats, Floats], Ints]

# A cluster of overlapping intervals may be treated as one if it holds no more of the failures.
_SMALL_SHARE = 0.05
# The empty stretch before an interval with this many failures is worth a cell of its own.
_CROWD = 5
_MOST_INTERVALS = 600


@dataclass(frozen=True)
class Cells:
    """`failures` and the `exposure` that units are known to have survived, between `edges`.

    A cell's failures are known to within `width` on average; 0 when they are exact. `heap` is the
    most by which one recorded age in the cell has more failures than those beside it.
    """

    edges: Floats
    failures: Floats
    exposure: Floats
    width: Floats
    heap: Floats | None = None

    def rough_exposure(self) -> Floats:
        """All running time, with each failure put in the middle of its interval."""
        return self.exposure + self.failures * self.width / 2

    def loglik(self, log_rate: Floats) -> tuple[Floats, Floats, Floats]:
        """Each cell's log-likelihood, and its slope and curvature in the log of the rate."""
        rate = np.exp(log_rate)
        expected = rate * self.exposure
        value, slope = self.failures * log_rate - expected, self.failures - expected
        if not self.width.any():
            return value, slope, expected
        span = np.maximum(rate * self.width, 1e-100)
        seen = -np.expm1(-span) / span
        pull = np.exp(-span) / seen
        return (
            value + self.failures * np.log(seen),
            self.failures * pull - expected,
            expected + self.failures * pull * np.maximum(span + pull - 1, 0.0),
        )


@dataclass(frozen=True)
class LinkedCells:
    """Cells that share failures: `count` units failed in intervals that `cover` several cells.

    `failures` counts each failure in the cell where it was found, `exact` only the exact ones.
    """

    edges: Floats
    failures: Floats
    exposure: Floats
    exact: Floats
    cover: Floats
    count: Floats

    def rough_exposure(self) -> Floats:
        return self.exposure + self.count @ self.cover / 2

    def loglik(self, log_rate: Floats) -> tuple[Floats, Floats, Floats]:
        """For each row of rates, the log-likelihood, its gradient and a positive curvature."""
        rate, size = np.exp(log_rate), len(self.exposure)
        span = np.clip(rate @ self.cover.T, 1e-100, 700.0)
        odds = 1 / np.expm1(span)
        value = log_rate @ self.exact - rate @ self.exposure - np.log1p(odds) @ self.count
        slope = self.exact + rate * ((self.count * odds) @ self.cover - self.exposure)
        pairs = (self.cover[:, :, None] * self.cover[:, None, :]).reshape(-1, size * size)
        curvature = ((self.count * odds * (1 + odds)) @ pairs).reshape(-1, size, size)
        curvature *= rate[:, :, None] * rate[:, None, :]
        # The size of the slope stands in for the slope, which could spoil definiteness.
        curvature += (self.exact + np.abs(slope))[:, :, None] * np.eye(size)
        return value, slope, curvature

    def completed(self, rate: Floats) -> Cells:
        """The failures and running time to be expected in each cell at these rates."""
        spans = np.maximum(self.cover * rate, 1e-200)
        before = np.cumsum(spans, axis=1) - spans
        probability = np.exp(-before) * -np.expm1(-spans)
        probability /= probability.sum(axis=1, keepdims=True)
        later = np.cumsum(probability[:, ::-1], axis=1)[:, ::-1] - probability
        spans = np.clip(spans, 1e-6, 700.0)
        time = self.cover * (later + probability * (1 / spans - 1 / np.expm1(spans)))
        failures, exposure = (
            self.exact + self.count @ probability,
            self.exposure + self.count @ time,
        )
        return Cells(self.edges, failures, exposure, np.zeros(len(rate)))


def readings(rows: Rows, cut: Cutter, *, zeros: bool = False) -> list[Cells] | list[LinkedCells]:
    """The cells of rows that have failures, once for each way of reading them.

    Tied ages were rounded, and the data do not say how. The first reading takes them as found at
    an inspection, or rounded up; the second, if there are ties, as rounded to the nearest. `zeros`
    says that some ages were recorded as 0, so the first tie does not reach down to 0.
    """
    failed = rows.take(rows.upper < np.inf)
    reach = np.maximum.accumulate(failed.upper)
    apart = (failed.lower[1:] >= reach[:-1]) & (failed.upper[1:] > reach[:-1] * (1 + SAME_AGE))
    firsts = np.flatnonzero(np.append(True, apart))
    lasts = np.append(firsts[1:], len(reach)) - 1
    since, age = failed.lower[firsts], reach[lasts]
    failures = np.add.reduceat(failed.count, firsts).astype(float)

    spread = age > since * (1 + 1e3 * SAME_AGE)
    if spread.any():
        mixed = (failed.lower[lasts] > since) | (np.minimum.reduceat(failed.upper, firsts) < age)
        if (failures[spread & mixed] > max(2, _SMALL_SHARE * failures.sum())).any():
            return [_linked(rows, failed, cut)]

    start = float(rows.entry.min())
    tied = ~spread & (failures > 1)
    if not tied.any():
        return [_separate(rows, failed, failed.lower, failed.upper, firsts, start, cut)]

    size = lasts - firsts + 1
    below = np.where(tied, since - np.append(start, age[:-1]), 0.0)
    above = np.where(tied, np.append(since[1:] - age[:-1], below[-1]), 0.0)

    def read(down: Floats, up: Floats, begin: float) -> Cells:
        lower = np.maximum(failed.lower - np.repeat(down, size), failed.entry)
        return _separate(
            rows, failed, lower, failed.upper + np.repeat(up, size), firsts, begin, cut
        )

    down = below / 2
    unseen = min(down[0], above[0] / 2) if zeros else 0.0
    down[0] = below[0] - unseen
    return [read(below, 0 * above, start), read(down, above / 2, start + unseen)]


def _separate(
    rows: Rows, failed: Rows, lower: Floats, upper: Floats, firsts: Ints, start: float, cut: Cutter
) -> Cells:
    """Cells that end where a cluster of failures does, each failure being in `(lower, upper]`."""
    total = np.cumsum(np.add.reduceat(failed.count, firsts), dtype=float)
    # The cuts follow the recorded ages, so that they are the same in every reading.
    recorded = np.maximum.reduceat(failed.upper, firsts)
    ends = np.union1d(cut(recorded, total), [len(total) - 1])
    cells = firsts[np.append(0, ends[:-1] + 1)]
    age = np.maximum.reduceat(upper, cells)
    failures = np.diff(total[ends], prepend=0.0)
    width = np.add.reduceat(failed.count * (upper - lower), cells) / failures
    unsure = np.add.reduceat(failed.count * (failed.lower - lower), cells)

    exact = failed.lower[firsts] == failed.upper[firsts]
    heap = np.maximum.reduceat(_heaps(total) * exact, np.append(0, ends[:-1] + 1))

    since = failed.lower[cells]
    waited = since > np.append(0.0, recorded[ends[:-1]]).clip(failed.entry.min())
    gaps = waited & (failures >= _CROWD) & (np.diff(ends, prepend=-1) == 1)
    gaps &= failed.upper[cells] > since
    tail = rows.lower[-1:][rows.lower[-1:] > recorded[-1] * (1 + SAME_AGE)]
    empty = np.append(
        np.maximum(since, np.append(start, age[:-1]))[gaps], np.maximum(tail, age[-1])
    )
    order = np.argsort(np.append(recorded[ends], np.append(since[gaps], tail)))
    edges = np.append(start, np.append(age, empty)[order])
    failures, width, unsure, heap = (
        np.append(x, 0 * empty)[order] for x in (failures, width, unsure, heap)
    )
    return Cells(edges, failures, np.maximum(time_on_test(rows, edges) - unsure, 0.0), width, heap)


def _heaps(total: Floats) -> Floats:
    """How far beyond chance each age's failures exceed those on both sides of it."""
    count = np.diff(total, prepend=0.0)
    heap, inner = np.zeros(len(count)), np.flatnonzero(count[1:-1] > 1) + 1
    beside = np.maximum(count[inner - 1], count[inner + 1])
    heap[inner] = np.maximum(count[inner] - beside - 2 * np.sqrt(count[inner] + beside), 0.0)
    return heap


def _linked(rows: Rows, failed: Rows, cut: Cutter) -> LinkedCells:
    found, index = np.unique(failed.upper, return_inverse=True)
    total = np.cumsum(np.bincount(index, failed.count), dtype=float)
    ends = np.union1d(cut(found, total), [len(total) - 1])
    # Rates that only sums of them can show need more failures each than separate cells do.
    most = int(np.clip(2 * total[-1] ** (1 / 3), 4, 16))
    if len(ends) > most:
        ends = ends[np.linspace(-1, len(ends) - 1, most + 1)[1:].round().astype(np.int64)]
    tail = rows.lower[-1:][rows.lower[-1:] > found[-1]]
    return linked_cells(rows, np.concatenate([[rows.entry.min()], found[ends], tail]))


def linked_cells(rows: Rows, edges: Floats) -> LinkedCells:
    """Cells between any edges that span the data."""
    failed = rows.take(rows.upper < np.inf)
    size, exact = len(edges) - 1, failed.lower == failed.upper
    cell = np.maximum(edges.searchsorted(failed.upper) - 1, 0)
    lower, upper = failed.lower[~exact], failed.upper[~exact]
    count = failed.count[~exact].astype(float)
    if len(count) > _MOST_INTERVALS:
        # Intervals that begin and end in the same thirds of cells are replaced by their mean.
        thirds = np.interp(np.arange(3 * size + 1) / 3, np.arange(size + 1), edges)
        kind = thirds.searchsorted(lower, "right") * (3 * size + 2) + thirds.searchsorted(upper)
        units, low, high = (np.bincount(kind, count * x) for x in (1, lower, upper))
        count = units[units > 0]
        lower, upper = low[units > 0] / count, high[units > 0] / count
    cover = np.minimum(upper[:, None], edges[1:]) - np.maximum(lower[:, None], edges[:-1])
    return LinkedCells(
        edges,
        np.bincount(cell, failed.count, size).astype(float),
        time_on_test(rows, edges),
        np.bincount(cell, failed.count * exact, size).astype(float),
        np.maximum(cover, 0.0),
        count,
    )


def at_ranks(total: Floats, ranks: Floats) -> Ints:
    """Where the running total of failures first reaches each rank."""
    return np.unique(np.minimum(total.searchsorted(ranks), len(total) - 1))
