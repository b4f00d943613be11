"""A model-free estimate of the failure rate, in bins of age."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from bathtub.data.arguments import check_integer
from bathtub.data.life_data import LifeData, require_life_data
from bathtub.data.risk import exposed_rows, time_on_test
from bathtub.data.rows import Rows
from bathtub.errors import DataError
from bathtub.nonparametric.bands import ReadOnlyArrays, normal_quantile
from bathtub.nonparametric.cell_rates import free_rates
from bathtub.nonparametric.cells import Cells, LinkedCells, linked_cells, readings
from bathtub.numerics.arrays import Floats, Ints

_MOST_BINS = 40
# A bin whose rate overlapping intervals leave vaguer than this, in logs, joins a neighbour.
_VAGUEST = 0.8
_WIDEST_BAND = 30.0
_SLICES = 64

_Bins = tuple[Floats, Floats, Floats, Floats, Floats]


@dataclass(frozen=True, eq=False, repr=False)
class HazardEstimate(ReadOnlyArrays):
    """The failure rate in bins of age, with no model.

    Every bin holds failures, so `age` and `estimate` suit log axes. With no failures at all there
    is one bin, with estimate 0 and an upper bound.

    Args:
        edges: The bins' ends. The first is usually 0.
        age: The mean age of the units running in each bin: where to plot it.
        estimate: The mean failure rate in each bin.
        lower: The lower pointwise bounds.
        upper: The upper pointwise bounds.
        failures: The failures in each bin.
        level: The confidence level, such as 0.95.
        dead_on_arrival: The share of all units that failed at age 0. They are left out of the rest.
    """

    edges: Floats
    age: Floats
    estimate: Floats
    lower: Floats
    upper: Floats
    failures: Floats
    level: float
    dead_on_arrival: float

    def __repr__(self) -> str:
        return f"<Binned estimate of the hazard: {len(self.age):,} bins>"


def empirical_hazard(
    data: LifeData, *, bins: int | None = None, level: float = 0.95
) -> HazardEstimate:
    """Failures per unit of running time, in at most `bins` bins that follow the data.

    Each bin uses only the time that units spent in it, so unlike a kernel estimate it does not sag
    at either end. The band is a likelihood-ratio interval, or Wald's where intervals overlap.

    Args:
        data: The life data.
        bins: The most bins to use. By default it follows the number of failures.
        level: The confidence level, such as 0.95.

    Returns:
        The rate in each bin, with its band.

    Raises:
        DataError: An argument is not valid.
    """
    z = normal_quantile(level)
    bins = None if bins is None else check_integer("bins", bins, 1)
    rows = exposed_rows(require_life_data(data))
    if not len(rows.lower):
        raise DataError("No unit ran for any time, so there is no failure rate. Check the ages.")
    if np.isinf(rows.upper).all():
        edges, failures, rate, lower, upper = _without_failures(rows, level)
    else:
        cells = readings(rows, partial(_cut, bins))[0]
        binned = _separately(cells, z) if isinstance(cells, Cells) else _jointly(rows, cells, z)
        edges, failures, rate, lower, upper = binned
    age, dead = _mean_ages(rows, edges), data.n_dead_on_arrival / data.n_units
    return HazardEstimate(edges, age, rate, lower, upper, failures, level, dead)


def _cut(bins: int | None, age: Floats, total: Floats) -> Ints:
    """Bins equally long on a blend of three scales: failures, age and the log of age.

    The first resolves a steep wear-out, the second a long floor, and the third infant mortality.
    """
    failures = total[-1]
    bins = bins or int(np.clip(1.8 * failures**0.4, 1, _MOST_BINS))
    fewest = min(max(3.0, failures**0.5 / 3), 30.0, failures / bins / 2)
    log_age = np.log(age) - np.log(age[total.searchsorted(fewest)])
    log_share = np.maximum(log_age, 0.0) / max(log_age[-1], 1e-9)
    place = 2 * total / failures + age / age[-1] + log_share
    ends, done = [], 0.0
    for end in np.unique(place.searchsorted(np.linspace(0, place[-1], bins + 1)[1:-1])):
        if total[end] - done >= fewest and failures - total[end] >= fewest:
            ends.append(end)
            done = float(total[end])
    return np.array(ends, dtype=np.int64)


def _mean_ages(rows: Rows, edges: Floats) -> Floats:
    """Not the middles: in a long last bin nearly all the running time comes at its start."""
    marks = np.linspace(edges[:-1], edges[1:], _SLICES + 1, axis=1)
    time = time_on_test(rows, np.append(marks[:, :-1], edges[-1])).reshape(-1, _SLICES)
    weight = np.where(time.any(axis=1, keepdims=True), time, 1.0)
    return np.asarray(np.average((marks[:, :-1] + marks[:, 1:]) / 2, axis=1, weights=weight))


def _without_failures(rows: Rows, level: float) -> _Bins:
    time, none = float(rows.count @ (rows.lower - rows.entry)), np.zeros(1)
    upper = -np.log((1 - level) / 2) / time
    return np.array([rows.entry.min(), rows.lower[-1]]), none, none, none, np.array([upper])


def _separately(cells: Cells, z: float) -> _Bins:
    # A cell with no failures has rate 0, and one that no unit outlived has no finite rate.
    sound = np.flatnonzero((cells.failures > 0) & (cells.exposure > 1e-9 * cells.rough_exposure()))
    firsts = np.append(0, sound[1:])
    failures, exposure, doubt = (
        np.add.reduceat(x, firsts)
        for x in (cells.failures, cells.exposure, cells.failures * cells.width)
    )
    edges = np.append(cells.edges[firsts], cells.edges[-1])
    if not len(sound):
        exposure, doubt = exposure + doubt / 2, 0 * doubt
    cells = Cells(edges, failures, exposure, doubt / failures)

    best = free_rates(cells)
    floor = cells.loglik(best)[0] - z * z / 2
    near, far = np.zeros((2, len(best))), np.tile([[-_WIDEST_BAND], [_WIDEST_BAND]], len(best))
    for _ in range(36):
        middle = (near + far) / 2
        plausible = cells.loglik(best + middle)[0] >= floor
        near, far = np.where(plausible, middle, near), np.where(plausible, far, middle)
    return edges, failures, np.exp(best), np.exp(best + near[0]), np.exp(best + near[1])


def _jointly(rows: Rows, cells: LinkedCells, z: float) -> _Bins:
    while True:
        best = free_rates(cells)
        information = cells.loglik(best[None])[2][0] + 1e-9 * np.eye(len(best))
        error = np.sqrt(np.abs(np.diag(np.linalg.inv(information))))
        if len(best) == 1 or error.max() <= _VAGUEST:
            break
        vaguest = int(error.argmax())
        earlier, _, later = np.pad(error, 1, constant_values=-1.0)[vaguest : vaguest + 3]
        cells = linked_cells(rows, np.delete(cells.edges, vaguest + (later > earlier)))
    rate, reach = np.exp(best), np.exp(np.minimum(z * error, _WIDEST_BAND))
    return cells.edges, cells.completed(rate).failures, rate, rate / reach, rate * reach
