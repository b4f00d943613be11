"""Where the failure rate falls and where it rises, by trend tests over windows of failures.

Each window gets a likelihood-ratio test of a log rate that is linear in a score of the failures'
ranks. The score increases with age, so a rate that never falls gives no cause to report a fall,
whatever its form, and likewise for a rise.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from bathtub.nonparametric.cell_rates import fit_trends, free_rates
from bathtub.nonparametric.cells import Cells, LinkedCells, at_ranks
from bathtub.numerics.arrays import Bools, Floats, Ints

_OPENING, _CLOSING, _INTERIOR = range(3)
_END_SHARES = np.concatenate([[1, 0.85, 0.7, 0.55, 0.4, 0.28, 0.18], 0.1 * 0.4 ** np.arange(12)])
_INTERIOR_SHARES = np.array(
    [(i / 2 / n, (i + 2) / 2 / n) for n in (2, 3, 5, 8) for i in range(1, 2 * n - 2)]
)
_FEWEST_IN_WINDOW = 4
# With millions of failures any change is significant. One under 5% is no turn to an engineer.
_LEAST_CHANGE = math.log(1.05)
# Turns are looked for mainly at the two ends; one in between needs this much smaller a p-value.
_INTERIOR_FACTOR = 5.0
_UNPOOLED = 40
# Period numbers are seldom rounded to the nearest and then raised to 1, so that reading may fall
# this many standard errors short. It still keeps a large sample from a fall that is all rounding.
_LEEWAY = 0.7
# About the mark that a window must pass, less its handicap, for p = 0.05.
_CRITICAL = 2.3


@dataclass(frozen=True)
class Trends:
    """One test per window of cells `first:stop`, whose rate changes most at the edge `split`.

    `z` is positive for a rise. `p_anywhere` allows for all the windows tried; `p_in_place` allows
    for those of its own kind: the windows that open the data, close them, or lie in between.
    """

    cells: Cells
    first: Ints
    split: Ints
    stop: Ints
    z: Floats
    p_anywhere: Floats
    p_in_place: Floats
    fall_if_rounded_up: bool


def finer_at_the_ends(_: Floats, total: Floats) -> Ints:
    """Cells of equal numbers of failures, and ever fewer towards both ends."""
    if len(total) <= _UNPOOLED:
        return np.arange(len(total))
    failures = total[-1]
    near = np.geomspace(1, failures / 24, int(np.clip(math.log2(failures / 24) + 1, 2, 10)))
    ranks = np.concatenate([near, np.arange(1, 24) * failures / 24, failures - near]).round()
    # The last age or interval stands alone when it has more failures than the last cell would.
    return np.union1d(at_ranks(total, ranks), [len(total) - 2])


def find_trends(readings: list[Cells] | list[LinkedCells], *, periods: bool) -> Trends:
    """Test every window. A trend counts only as far as it holds in every reading of the data.

    `periods` says that the ages run 1, 2, 3 in some unit with no 0, which favours rounding up.
    """
    cells = readings[0]
    mass = np.maximum(cells.failures, 1.0)
    kind, first, stop = _windows(mass, cells.failures)
    index = np.arange(len(mass))
    inside = (index >= first[:, None]) & (index < stop[:, None])
    weight = mass * inside
    score = _scores(weight, kind == _OPENING)

    z = np.array([_signed_roots(reading, inside, weight, score) for reading in readings])
    plain = _as_if_exact(cells)
    if isinstance(cells, Cells) and cells.heap is not None and cells.width.any():
        z /= np.sqrt(_overdispersion(plain) + _heaping(cells.heap, weight, score))
    if periods:
        z[1:] = np.where(z[1:] < 0, z[1:] - _LEEWAY, z[1:])
    agreed = np.maximum(z.min(axis=0), 0.0) + np.minimum(z.max(axis=0), 0.0)

    # A window pays for being short, or the many short ones would drown the few long ones.
    share = weight.sum(axis=1) / mass.sum()
    size_penalty = 0.5 * (np.sqrt(2 - 2 * np.log(share)) - math.sqrt(2))
    unit = score * np.sqrt(weight / (weight * score**2).sum(axis=1, keepdims=True))
    angle = np.arccos(np.clip(unit @ unit.T, -1.0, 1.0))

    in_place = np.ones(len(kind))
    for each in np.unique(kind):
        own = np.flatnonzero(kind == each)
        in_place[own] = _p_values(agreed[own], size_penalty[own], angle[np.ix_(own, own)])
    in_place = np.minimum(np.where(kind == _INTERIOR, _INTERIOR_FACTOR, 1.0) * in_place, 1.0)
    size_penalty += np.array([0.0, 0.2, 0.5])[kind] + 0.2 * (share < 1)
    anywhere = _p_values(agreed, size_penalty, angle)
    split = _splits(plain, inside, np.sign(agreed))
    hidden_fall = len(readings) > 1 and bool((z[0] + size_penalty < -_CRITICAL).any())
    in_place = np.minimum(in_place, anywhere)
    return Trends(plain, first, split, stop, agreed, anywhere, in_place, hidden_fall)


def _windows(mass: Floats, failures: Floats) -> tuple[Ints, Ints, Ints]:
    size = len(mass)
    rank = np.append(0.0, np.cumsum(mass))
    ends, (low, high) = np.zeros(len(_END_SHARES)), _INTERIOR_SHARES.T
    kind = np.repeat([_OPENING, _CLOSING, _INTERIOR], [len(ends), len(ends), len(low)])
    begin = np.concatenate([ends, 1 - _END_SHARES, low]) * rank[-1]
    finish = np.concatenate([_END_SHARES, ends + 1, high]) * rank[-1]
    first = np.minimum(rank.searchsorted(begin, side="right") - 1, size - 2)
    stop = np.maximum(rank.searchsorted(finish), first + 2)

    seen = np.append(0.0, np.cumsum(failures))
    wanted = seen[stop] - seen[first] >= _FEWEST_IN_WINDOW
    wanted &= (kind != _INTERIOR) | ((first > 0) & (stop < size))
    _, once = np.unique(((kind * (size + 1) + first) * (size + 1) + stop)[wanted], True)
    return kind[wanted][once], first[wanted][once], stop[wanted][once]


def _scores(weight: Floats, logarithmic: Bools) -> Floats:
    """Each cell's mean rank in its window, centred. The log of the rank suits a Weibull start."""
    total = weight.sum(axis=1, keepdims=True)
    high = np.cumsum(weight, axis=1) / total
    width = weight / total
    area = high * np.log(np.maximum(high, 1e-300))
    mean_log = np.diff(area, axis=1, prepend=0.0) / np.maximum(width, 1e-300)
    # Cancellation spoils that formula in a narrow cell, where the middle serves as well.
    middle = high - width / 2
    mean_log = np.where(width > 1e-3 * high, mean_log - 1, np.log(np.maximum(middle, 1e-300)))
    score = np.where(logarithmic[:, None], mean_log, 3 * middle) * (weight > 0)
    return np.asarray((score - (score * width).sum(axis=1, keepdims=True)) * (weight > 0))


def _signed_roots(
    cells: Cells | LinkedCells, inside: Bools, weight: Floats, score: Floats
) -> Floats:
    """Standard normal where the rate is constant, even with a handful of failures."""
    slope, gain = fit_trends(_closed(cells), inside, score)
    skewness = -2 * (weight * score**3).sum(axis=1) / (weight * score**2).sum(axis=1) ** 1.5
    z = np.sign(slope) * np.sqrt(2 * gain) + skewness / 6
    change = np.abs(slope) * np.ptp(score, axis=1)
    return np.where((change >= _LEAST_CHANGE) & (z * slope > 0), z, 0.0)


def _closed(cells: Cells | LinkedCells) -> Cells | LinkedCells:
    """With the wait after the last failure ended by one more.

    That wait is as long as any other, so left empty it would feign a fall. But a test stopped just
    after a failure must not feign a rise, so a very short wait gets only part of a failure.
    """
    if isinstance(cells, LinkedCells) or cells.failures[-1]:
        return cells
    exposure = cells.rough_exposure()
    recent = cells.failures[-5:].sum() / max(exposure[-5:].sum(), 1e-290)
    last = min(1.0, 4 * recent * exposure[-1])
    return replace(cells, failures=np.append(cells.failures[:-1], last))


def _as_if_exact(cells: Cells | LinkedCells) -> Cells:
    """Cells whose failures over exposure is their likeliest rate."""
    if isinstance(cells, LinkedCells):
        return cells.completed(np.exp(free_rates(cells)))
    # In a period that no unit outlived the likeliest rate is infinite, so its middle is taken.
    known = np.maximum(cells.exposure, 1e-100 * cells.rough_exposure()) + 1e-300
    span = np.maximum(cells.failures * cells.width / known, 1e-100)
    exposure = np.where(span < 1e6, known * span / np.log1p(span), cells.rough_exposure())
    return Cells(cells.edges, cells.failures, exposure, 0 * exposure)


def _overdispersion(cells: Cells) -> float:
    """By what factor neighbouring cells scatter clearly more than chance allows; 1 if they do not.

    Ages that cluster on month ends, and units that fail in batches, do that.
    """
    used = (cells.failures > 1) & (cells.exposure > 0)
    if used.sum() < 12:
        return 1.0
    failures = cells.failures[used]
    log_rate, noise = np.log(failures / cells.exposure[used]), 1 / (failures - 0.5)
    squares = np.diff(log_rate, 2) ** 2 / np.convolve(noise, [1, 4, 1], mode="valid")
    usual_median, sampling_margin = 0.455, 1 + 6 / math.sqrt(len(squares))
    return max(float(np.median(squares)) / usual_median / sampling_margin, 1.0)


def _heaping(heap: Floats, weight: Floats, score: Floats) -> Floats:
    """The variance added to each test, as half of a heap may belong across the nearest edge."""
    astray = np.maximum(heap[:-1], heap[1:]) / 2
    return np.asarray(np.diff(score, axis=1) ** 2 @ astray**2 / (weight * score**2).sum(axis=1))


def _p_values(z: Floats, size_penalty: Floats, angle: Floats) -> Floats:
    """The probability that any window would do as well as each did, in its direction, by luck.

    This is Hunter's bound: each window adds only the probability that it passes the mark while the
    most similar window before it does not, which is at most their angle / 2π · exp(-mark² / 2).
    """
    order = np.argsort(size_penalty, kind="stable")
    earlier = np.tri(len(z), k=-1, dtype=bool)
    nearest = np.where(earlier, angle[np.ix_(order, order)], np.pi).min(axis=1)[1:]
    marks = np.maximum((np.abs(z) - size_penalty)[:, None] + size_penalty[order], 0.0)
    alone = np.array([math.erfc(mark / math.sqrt(2)) / 2 for mark in marks[:, 0]])
    return np.asarray(np.minimum(alone + np.exp(-(marks[:, 1:] ** 2) / 2) @ nearest / math.tau, 1))


def _splits(cells: Cells, inside: Bools, direction: Floats) -> Ints:
    """The edge at which one step in each window's direction fits it best."""
    failures, exposure = inside * cells.failures, inside * cells.exposure
    before = [np.cumsum(x, axis=1)[:, :-1] for x in (failures, exposure)]
    after = [np.cumsum(x[:, ::-1], axis=1)[:, -2::-1] for x in (failures, exposure)]
    early, late = (np.log(d + 1e-300) - np.log(time + 1e-300) for d, time in (before, after))
    fit = before[0] * early + after[0] * late
    possible = inside[:, :-1] & inside[:, 1:]
    right_way = possible & ((late - early) * direction[:, None] > 0)
    allowed = np.where(right_way.any(axis=1, keepdims=True), right_way, possible)
    return np.asarray(np.where(allowed, fit, -np.inf).argmax(axis=1) + 1)
