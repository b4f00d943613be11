"""`LifeData`: what is known of each unit's life."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bathtub.data import checks
from bathtub.data.rows import Labels, Rows, merged, merged_units
from bathtub.errors import DataError
from bathtub.numerics.arrays import Bools, Floats, Ints

UNLABELLED_GROUP = "(no group)"


class LifeData:
    """Failures and survivors, as immutable rows of `(lower, upper, count, entry)`.

    A row is an exact failure when `lower == upper`, still running when `upper` is infinite, and
    otherwise a failure somewhere in `(lower, upper]`. It is conditioned on survival to `entry`, so
    `lower` is raised to `entry` where it was below. Rows are sorted by age and equal rows merged.

    `unit` names the unit of age, and `notes` says where the data came from and how they were read.
    """

    _rows: Rows
    unit: str | None
    notes: tuple[str, ...]

    def __init__(
        self, failures: ArrayLike = (), survivors: ArrayLike = (), *, unit: str | None = None
    ) -> None:
        failed_at = checks.ages(failures, "failures")
        running_at = checks.ages(survivors, "survivors")
        time = np.concatenate([failed_at, running_at])
        self._hold(merged_units(time, np.arange(len(time)) < len(failed_at)), unit, ())

    @classmethod
    def from_times(
        cls,
        time: ArrayLike,
        failed: ArrayLike | None = None,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        group: Iterable[object] | None = None,
        cause: Iterable[object] | None = None,
        unit: str | None = None,
    ) -> "LifeData":
        """Units that failed at `time`, or were still running then where `failed` is false."""
        age = checks.ages(time, "time")
        flags = np.ones(len(age), dtype=bool) if failed is None else checks.flags(failed)
        checks.same_length(time=age, failed=flags)
        if count is None and entry is None and group is None and cause is None:
            return cls._of(merged_units(age, flags), unit)
        upper = np.where(flags, age, np.inf)
        return cls._of(_checked_rows("time", age, upper, count, entry, group, cause), unit)

    @classmethod
    def from_intervals(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        group: Iterable[object] | None = None,
        cause: Iterable[object] | None = None,
        unit: str | None = None,
    ) -> "LifeData":
        """Units that failed in `(lower, upper]`; an infinite `upper` means still running."""
        low = checks.ages(lower, "lower")
        high = checks.ages(upper, "upper", open_ended=True)
        return cls._of(_checked_rows("lower", low, high, count, entry, group, cause), unit)

    @classmethod
    def _of(cls, rows: Rows, unit: str | None = None, notes: Iterable[str] = ()) -> "LifeData":
        """Wrap rows that are already valid, sorted and merged."""
        data = cls.__new__(cls)
        data._hold(rows, unit, notes)
        return data

    def _hold(self, rows: Rows, unit: str | None, notes: Iterable[str]) -> None:
        if not len(rows.lower):
            raise DataError("There are no units. Give at least one failure or survivor.")
        for column in rows[:4]:
            column.setflags(write=False)
        self.__dict__.update(_rows=rows, unit=unit, notes=tuple(notes))

    def _with_notes(self, notes: Iterable[str]) -> "LifeData":
        return self._of(self._rows, self.unit, notes)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("LifeData cannot be changed. Build a new one.")

    def __reduce__(self) -> tuple[Any, ...]:
        return self._of, (self._rows, self.unit, self.notes)

    @property
    def lower(self) -> Floats:
        return self._rows.lower

    @property
    def upper(self) -> Floats:
        return self._rows.upper

    @property
    def count(self) -> Ints:
        return self._rows.count

    @property
    def entry(self) -> Floats:
        return self._rows.entry

    @property
    def group(self) -> NDArray[np.object_] | None:
        """Each row's group ("" for none), or None when no groups were recorded."""
        return self._rows.group.decoded() if self._rows.group else None

    @property
    def cause(self) -> NDArray[np.object_] | None:
        """Each row's failure cause ("" for none), or None when no causes were recorded."""
        return self._rows.cause.decoded() if self._rows.cause else None

    @property
    def group_names(self) -> tuple[str, ...]:
        return self._rows.group.used() if self._rows.group else ()

    @property
    def cause_names(self) -> tuple[str, ...]:
        """The causes recorded for failures."""
        return self._rows.cause.take(~self.is_running).used() if self._rows.cause else ()

    @property
    def is_exact(self) -> Bools:
        return np.equal(self.lower, self.upper)

    @property
    def is_running(self) -> Bools:
        return np.isinf(self.upper)

    @property
    def is_interval(self) -> Bools:
        return ~(self.is_exact | self.is_running)

    @cached_property
    def n_units(self) -> int:
        return int(self.count.sum())

    @cached_property
    def n_survivors(self) -> int:
        return int(self.count @ self.is_running)

    @property
    def n_failures(self) -> int:
        """All failures, those dead on arrival among them."""
        return self.n_units - self.n_survivors

    @cached_property
    def n_dead_on_arrival(self) -> int:
        """Exact failures at age 0. They stay out of every continuous fit."""
        at_zero = slice(self.lower.searchsorted(0.0, side="right"))
        return int(self.count[at_zero] @ (self.upper[at_zero] == 0))

    @cached_property
    def oldest_age(self) -> float:
        """The oldest age on record; anything beyond it is extrapolation."""
        return float(max(self.lower[-1], self.upper.max(where=~self.is_running, initial=0.0)))

    @property
    def _n_failed_in_service(self) -> int:
        return self.n_failures - self.n_dead_on_arrival

    @property
    def _first_in_service(self) -> float:
        """The youngest age at which a unit that worked on arrival was watched."""
        return float(self.entry.min(where=self.upper > 0, initial=self.oldest_age))

    @property
    def _checksum(self) -> str:
        """SHA-256 of the rows, for data that came from no file."""
        import hashlib

        digest = hashlib.sha256()
        for column in (self.lower, self.upper, self.count, self.entry):
            digest.update(column.astype("<f8").tobytes())
        return digest.hexdigest()

    def by_group(self) -> dict[str, "LifeData"]:
        """The data of each group, in order of name."""
        labels = self._rows.group
        if labels is None:
            raise DataError("These data have no groups. Name the group column when reading them.")
        order = np.argsort(labels.codes, kind="stable")
        ungrouped = self._rows._replace(group=None)
        names = [*labels.names, UNLABELLED_GROUP]
        return {
            names[labels.codes[rows[0]]]: self._of(ungrouped.take(rows), self.unit)
            for rows in np.split(order, np.flatnonzero(np.diff(labels.codes[order])) + 1)
        }

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LifeData):
            return NotImplemented
        return self.unit == other.unit and all(
            np.array_equal(getattr(self, column), getattr(other, column))
            for column in ("lower", "upper", "count", "entry", "group", "cause")
        )

    def __hash__(self) -> int:
        return hash((self.n_units, self.n_survivors, float(self.lower[-1])))

    def __repr__(self) -> str:
        unit = f" {self.unit}" if self.unit else ""
        return (
            f"<LifeData: {self.n_units:,} units, {self.n_failures:,} failed, "
            f"{self.n_survivors:,} still running, ages up to {self.oldest_age:g}{unit}>"
        )


def require_life_data(data: object) -> LifeData:
    """The argument itself, or an error that says how to make life data of it."""
    if isinstance(data, LifeData):
        return data
    raise DataError(
        f"Expected LifeData, not {type(data).__name__}. Build it with "
        "bathtub.LifeData(failures=..., survivors=...) or bathtub.read(file)."
    )


def _checked_rows(
    name: str,
    lower: Floats,
    upper: Floats,
    count: ArrayLike | None,
    entry: ArrayLike | None,
    group: Iterable[object] | None,
    cause: Iterable[object] | None,
) -> Rows:
    units = np.ones(len(lower), dtype=np.int64) if count is None else checks.counts(count)
    entered = None if entry is None else checks.ages(entry, "entry")
    groups = None if group is None else Labels.of(group, "group")
    causes = None if cause is None else Labels.of(cause, "cause")
    checks.same_length(
        **{name: lower},
        upper=upper,
        count=units,
        entry=entered,
        group=groups.codes if groups else None,
        cause=causes.codes if causes else None,
    )
    checks.ordered(lower, upper, entered)
    if entered is None:
        return merged(Rows(lower, upper, units, np.zeros(len(lower)), groups, causes))
    return merged(Rows(np.maximum(lower, entered), upper, units, entered, groups, causes))
