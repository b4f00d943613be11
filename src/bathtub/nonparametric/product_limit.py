"""The steps of the survival curve of greatest likelihood: Kaplan and Meier's, or Turnbull's."""

from dataclasses import dataclass

import numpy as np

from bathtub.data.risk import survivors_through
from bathtub.data.rows import Rows
from bathtub.nonparametric.turnbull import TurnbullProblem
from bathtub.numerics.arrays import Floats, Ints


@dataclass(frozen=True)
class Steps:
    """Survival is multiplied by `exp(-jump)` somewhere in `(since, age]`, or at `age` if equal.

    Where each failure belongs to one step, `failures` of `at_risk` units failed there. Otherwise
    those two are empty, and `overlaps` holds the failures.
    """

    since: Floats
    age: Floats
    jump: Floats
    failures: Ints
    at_risk: Ints
    overlaps: TurnbullProblem | None = None

    def variance(self) -> Floats:
        """The variance of the summed jumps: Greenwood's formula, or its like for overlaps."""
        if self.overlaps:
            return self.overlaps.variance(self.jump)
        with np.errstate(divide="ignore"):
            return np.cumsum(self.failures / self.at_risk / (self.at_risk - self.failures))


def product_limit(rows: Rows) -> Steps:
    """The steps for rows sorted by lower age."""
    failed = rows.take(rows.upper < np.inf)
    if np.array_equal(failed.lower, failed.upper):
        return _at_exact_ages(rows, failed)
    return _in_innermost_intervals(rows)


def _at_exact_ages(rows: Rows, failed: Rows) -> Steps:
    firsts = np.flatnonzero(np.diff(failed.lower, prepend=-1.0))
    age = failed.lower[firsts]
    # A unit that failed at the very age at which it entered was at risk then.
    on_entry = np.add.reduceat(failed.count * (failed.entry == failed.lower), firsts)
    failures = np.add.reduceat(failed.count, firsts)
    return _counted(age, age, failures, survivors_through(rows, age) + on_entry)


def _counted(since: Floats, age: Floats, failures: Ints, at_risk: Ints) -> Steps:
    with np.errstate(divide="ignore"):
        return Steps(since, age, np.log1p(failures / (at_risk - failures)), failures, at_risk)


def _in_innermost_intervals(rows: Rows) -> Steps:
    # An exact failure is the narrowest interval there is.
    lower = np.where(rows.lower == rows.upper, np.nextafter(rows.lower, 0), rows.lower)
    rows = rows._replace(lower=lower, entry=np.minimum(rows.entry, lower))
    rows = rows.take(np.argsort(lower, kind="stable"))
    failed = rows.take(rows.upper < np.inf)

    # Failures are likeliest just after a unit was last seen alive and just before one was found
    # dead, or (Frydman's amendment) just before one entered.
    age = np.unique(np.concatenate([failed.upper, rows.entry]))
    age = age[age > rows.lower[0]]
    since = rows.lower[rows.lower.searchsorted(age) - 1]
    reach = np.append(0.0, np.maximum.accumulate(failed.upper))[failed.lower.searchsorted(age)]
    innermost = (since >= np.append(0.0, age[:-1])) & (reach >= age)
    since, age = since[innermost], age[innermost]
    since = np.where(since == np.nextafter(age, 0), age, since)

    first = age.searchsorted(failed.lower, side="right")
    stop = age.searchsorted(failed.upper, side="right")
    survived = survivors_through(rows, age)
    if (stop - first == 1).all():
        failures = np.bincount(first, failed.count).astype(np.int64)
        return _counted(since, age, failures, survived + failures)

    overlaps = TurnbullProblem(first, stop, failed.count.astype(float), survived.astype(float))
    jump = overlaps.likeliest_jumps()
    used = jump > 0
    none = np.zeros(0, dtype=np.int64)
    return Steps(since[used], age[used], jump[used], none, none, overlaps.among(used))
