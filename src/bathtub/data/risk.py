"""Who was at risk when: the arithmetic under every model-free estimate."""

import numpy as np

from bathtub.data.life_data import LifeData
from bathtub.data.rows import Rows
from bathtub.numerics.arrays import Floats, Ints

# Ages closer than this, relatively, differ by floating-point arithmetic alone (0.1 + 0.2 and 0.3).
SAME_AGE = 1e-12


def living_rows(data: LifeData) -> Rows:
    """The rows without labels and without the units dead on arrival, sorted by lower age."""
    skip = int(np.count_nonzero(data.upper == 0))
    rows = Rows(data.lower[skip:], data.upper[skip:], data.count[skip:], data.entry[skip:])
    return with_ends_aligned(rows) if data.is_interval.any() else rows


def exposed_rows(data: LifeData) -> Rows:
    """`living_rows` that ran for some time. A record that ends as it begins has no rate."""
    rows = living_rows(data)
    ran = np.where(np.isinf(rows.upper), rows.lower, rows.upper) > rows.entry
    return rows if ran.all() else rows.take(ran)


def with_ends_aligned(rows: Rows) -> Rows:
    """Make equal the ends that are meant to be, lest adjoining intervals seem to overlap."""
    ends = np.unique(np.concatenate([rows.lower, rows.upper[rows.upper < np.inf], rows.entry]))
    distinct = np.append(True, np.diff(ends) > SAME_AGE * ends[1:])
    if distinct.all():
        return rows
    kept = np.append(ends[distinct], np.inf)
    lower, upper, entry = (
        kept[kept.searchsorted(ages, side="right") - 1]
        for ages in (rows.lower, rows.upper, rows.entry)
    )
    return Rows(lower, upper, rows.count, entry)


def survivors_through(rows: Rows, ages: Floats) -> Ints:
    """How many units entered before each age and are known to have reached it."""
    reached = _at_or_above(rows.lower, rows.count, ages)
    return reached - _at_or_above(*_late_entries(rows), ages)


def time_on_test(rows: Rows, edges: Floats) -> Floats:
    """The running time that units are known to have survived between each pair of edges."""
    time = time_before(rows.lower, rows.count, edges) - time_before(*_late_entries(rows), edges)
    return np.maximum(time, 0.0)


def _late_entries(rows: Rows) -> tuple[Floats, Ints]:
    late = np.flatnonzero(rows.entry)
    late = late[np.argsort(rows.entry[late])]
    return rows.entry[late], rows.count[late]


def _at_or_above(stops: Floats, count: Ints, ages: Floats) -> Ints:
    return np.append(np.cumsum(count[::-1])[::-1], 0)[stops.searchsorted(ages)]


def time_before(stops: Floats, count: Ints, edges: Floats) -> Floats:
    """The time between each pair of edges that units accrue on their way to `stops`, in order.

    Summed cell by cell: differences of a running total would lose the small cells.
    """
    cuts = stops.searchsorted(edges)
    inside, sizes = slice(cuts[0], cuts[-1]), np.diff(cuts)
    firsts, used = cuts[:-1][sizes > 0] - cuts[0], sizes > 0
    units, partial = np.zeros((2, len(sizes)))
    units[used] = np.add.reduceat(count[inside], firsts)
    partial[used] = np.add.reduceat(
        count[inside] * (stops[inside] - edges[:-1].repeat(sizes)), firsts
    )
    beyond = count[cuts[-1] :].sum() + (units.sum() - units.cumsum())
    return np.asarray(beyond * np.diff(edges) + partial)


def running_time(data: LifeData) -> float:
    """Of all units together. A failure within an interval counts as running to its middle."""
    end = np.where(data.is_running, data.lower, (data.lower + data.upper) / 2)
    return float(data.count @ (end - data.entry))
