"""A repair log as left-truncated lives, whose likelihood is the same."""

from typing import NamedTuple

import numpy as np

from bathtub.data import LifeData
from bathtub.data.life_data import from_rows
from bathtub.data.repair_data import RepairData
from bathtub.data.rows import Rows, merged
from bathtub.families.additive_weibull import AdditiveWeibull
from bathtub.families.family import Family
from bathtub.families.simple import Weibull
from bathtub.numerics.arrays import Floats, Ints


class Histories(NamedTuple):
    """Failures, and the spans of age that were run. The ages may be virtual ones."""

    failed_system: Ints
    age: Floats
    failures: Ints
    span_system: Ints
    start: Floats
    end: Floats


def minimal_repairs(data: RepairData) -> Histories:
    """Each life begins at the age where the last one ended, so a system's spans join into one."""
    systems = np.arange(data.n_systems)
    return Histories(data.system, data.age, data.count, systems, data.start, data.end)


def lives_of(histories: Histories, family: type[Family]) -> LifeData:
    """A failure that enters at its own age adds its log hazard, and a survivor its span's total."""
    _, age, count, _, start, end = histories
    if not issubclass(family, AdditiveWeibull):
        age, count = _sufficient(age, count, logarithmic=family is Weibull)
    order = np.argsort(end)
    order = order[(end > start)[order]]
    lower = np.append(end[order], age)
    rows = Rows(
        lower,
        np.append(np.full(len(order), np.inf), age),
        np.append(np.ones(len(order), dtype=np.int64), count),
        np.append(start[order], age),
    )
    return from_rows(merged(rows.take(np.argsort(lower, kind="stable"))))


def _sufficient(age: Floats, count: Ints, *, logarithmic: bool) -> tuple[Floats, Ints]:
    """Where the log hazard is linear in age or its log, failures matter only through their mean.

    The youngest is kept apart, so that the engine sees whether there are two distinct ages.
    """
    if len(age) < 3:
        return age, count
    first, total = int(age.argmin()), int(count.sum())
    value = np.log(age) if logarithmic else age
    excess = (value - value[first]) @ count.astype(np.float64) / (total - count[first])
    rest = age[first] * np.exp(excess) if logarithmic else age[first] + excess
    return np.array([age[first], rest]), np.array([count[first], total - count[first]])
