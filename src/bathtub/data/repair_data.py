"""`RepairData`: when each repairable system failed, and over which ages it was observed."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from bathtub.data import checks, repair_rows
from bathtub.data.life_data import UNLABELLED_GROUP
from bathtub.errors import DataError
from bathtub.messages.numbers import counted
from bathtub.numerics.arrays import Bools, Floats, Ints

_ARRAYS = ("start", "end", "system", "age", "count", "cost")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RepairData:
    """The failures of systems that are repaired and go on running.

    Build it with `from_events`, `from_gaps`, `from_counts` or `bathtub.read_repairs`. Failures are
    sorted by system and age, and those of one system at one age share a row.

    Args:
        systems: The name of each system.
        start: For each system, the age at which observation began.
        end: For each system, the age at which it ended.
        group: For each system its group, or None when no groups were recorded.
        system: For each row of failures, the index of its system.
        age: For each row, the system's age.
        count: For each row, the number of failures.
        cost: For each row, what its failures cost together; None when no costs were recorded.
        has_ages: False when only each system's total is known. Its row then has the end's age.
        assumed_end: Where records with no given end were taken to stop: at their own "last_row", or
            at the "end_of_log". None when every end was given.
        assumed_start: Whether ages count from the start of the log, and not from new.
        unit: The unit of age, such as "hours".
        notes: Where the data came from, how they were read and what was assumed.
    """

    systems: Sequence[str]
    start: Floats
    end: Floats
    group: tuple[str, ...] | None
    system: Ints
    age: Floats
    count: Ints
    cost: Floats | None
    has_ages: bool = True
    assumed_end: Literal["last_row", "end_of_log"] | None = None
    assumed_start: bool = False
    unit: str | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in _ARRAYS:
            if (column := getattr(self, name)) is not None:
                column.setflags(write=False)

    @classmethod
    def from_events(
        cls,
        system: Iterable[object] | None,
        age: ArrayLike,
        failed: ArrayLike | None = None,
        count: ArrayLike | None = None,
        *,
        cost: ArrayLike | None = None,
        group: Iterable[object] | None = None,
        start: ArrayLike | None = None,
        end: ArrayLike | None = None,
        unit: str | None = None,
    ) -> "RepairData":
        """Rows of a log, in any order, with each system's cumulative age.

        A record with no end is taken to stop at its last row, and `notes` says so.

        Args:
            system: The system of each row, or None if there is only one.
            age: The system's age at each row.
            failed: True for a failure, False where the record ends. By default, all are failures.
            count: The number of failures in each row; 1 by default.
            cost: What each row's failures cost together.
            group: The group of each row's system.
            start: The age at which observation began: one for all, or one per row. 0 by default.
            end: The age at which it ended, likewise, in place of rows that end the records.
            unit: The unit of age, such as "hours".

        Returns:
            The data.

        Raises:
            DataError: A row is not valid. The message names it.

        Examples:
            >>> bt.RepairData.from_events(["a", "a", "a", "b"], [40, 95, 120, 80], [1, 1, 0, 0])
            <RepairData: 2 systems, 2 failures, ages up to 120>
        """
        ages = checks.ages(age, "age")
        names, codes = repair_rows.encoded(system, len(ages))
        columns = repair_rows.columns(names, codes, ages, failed, count, cost, group, start, end)
        return cls(**columns, unit=unit)

    @classmethod
    def from_gaps(
        cls,
        system: Iterable[object] | None,
        gap: ArrayLike,
        failed: ArrayLike | None = None,
        count: ArrayLike | None = None,
        *,
        cost: ArrayLike | None = None,
        group: Iterable[object] | None = None,
        end: ArrayLike | None = None,
        unit: str | None = None,
    ) -> "RepairData":
        """Times between failures, each system's in the order in which they happened.

        Args:
            system: The system of each row, or None if there is only one.
            gap: The running time since the system's row before, or since it was new.
            failed: False for a last gap that is still running. By default, all end in failure.
            count: The number of failures in each row; 1 by default.
            cost: What each row's failures cost together.
            group: The group of each row's system.
            end: The age at which observation ended: one for all, or one per row.
            unit: The unit of age, such as "hours".

        Returns:
            The data.

        Raises:
            DataError: A row is not valid. The message names it.
        """
        gaps = checks.ages(gap, "gap")
        names, codes = repair_rows.encoded(system, len(gaps))
        ages = repair_rows.accumulated(codes, gaps)
        columns = repair_rows.columns(names, codes, ages, failed, count, cost, group, None, end)
        return cls(**columns, unit=unit)

    @classmethod
    def from_counts(
        cls,
        system: Iterable[object] | None,
        time: ArrayLike,
        count: ArrayLike,
        *,
        cost: ArrayLike | None = None,
        group: Iterable[object] | None = None,
        unit: str | None = None,
    ) -> "RepairData":
        """Only how often each system failed in its running time. That gives rates, but no trend.

        Args:
            system: The system of each row, or None to number them. One system's rows add up.
            time: The running time of each row.
            count: The failures in that time.
            cost: What those failures cost together.
            group: The group of each row's system.
            unit: The unit of time, such as "hours".

        Returns:
            The data.

        Raises:
            DataError: A row is not valid. The message names it.
        """
        times, counts = checks.ages(time, "time"), checks.counts(count)
        checks.same_length(time=times, count=counts)
        checks.refuse_rows(
            (times == 0) & (counts > 0), lambda _: "there are failures in no running time. Give it."
        )
        numbered = np.arange(1, len(times) + 1) if system is None else system
        names, codes = repair_rows.encoded(numbered, len(times))
        total = np.bincount(codes, times).astype(np.float64)[codes]
        columns = repair_rows.columns(names, codes, total, None, counts, cost, group, None, total)
        return cls(**columns, has_ages=False, unit=unit)

    @property
    def n_systems(self) -> int:
        return len(self.systems)

    @cached_property
    def n_failures(self) -> int:
        return int(self.count.sum())

    @cached_property
    def oldest_age(self) -> float:
        """The oldest age on record; anything beyond it is extrapolation."""
        return float(self.end.max())

    @property
    def exposure(self) -> float:
        """The running time of all systems together, while they were observed."""
        return float((self.end - self.start).sum())

    def by_group(self) -> dict[str, "RepairData"]:
        """The data of each group, in order of name.

        Returns:
            The data by group name.

        Raises:
            DataError: No groups were recorded.
        """
        if self.group is None:
            raise DataError("These data have no groups. Name the group column when reading them.")
        labels, plain = np.array(self.group, dtype=object), replace(self, group=None, notes=())
        return {
            name or UNLABELLED_GROUP: of_systems(plain, labels == name)
            for name in sorted(set(self.group))
        }

    def _key(self) -> tuple[Any, ...]:
        flags = self.has_ages, self.assumed_end, self.assumed_start
        return self.systems, self.group, self.unit, flags, checksum_of(self)

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, RepairData) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.n_systems, self.n_failures, self.oldest_age))

    def __repr__(self) -> str:
        unit = f" {self.unit}" if self.unit else ""
        return (
            f"<RepairData: {counted(self.n_systems, 'system')}, "
            f"{counted(self.n_failures, 'failure')}, ages up to {self.oldest_age:g}{unit}>"
        )


def require_repair_data(data: object) -> RepairData:
    if isinstance(data, RepairData):
        return data
    raise DataError(
        f"Expected RepairData, not {type(data).__name__}. Build it with "
        "bathtub.RepairData.from_events(system, age, failed) or bathtub.read_repairs(file)."
    )


def require_ages(data: object, purpose: str) -> RepairData:
    if (log := require_repair_data(data)).has_ages:
        return log
    raise DataError(
        f"{purpose} needs the age at each failure, and these data hold only each system's total. "
        "Give the log itself, or fit the constant rate."
    )


def of_rows(data: RepairData, rows: Bools) -> RepairData:
    """The same records with only these failures."""
    if rows.all():
        return data
    cost = None if data.cost is None else data.cost[rows]
    kept = {"system": data.system[rows], "age": data.age[rows], "count": data.count[rows]}
    return replace(data, cost=cost, **kept)  # type: ignore[arg-type]


def of_systems(data: RepairData, chosen: Bools) -> RepairData:
    part, numbers = of_rows(data, chosen[data.system]), np.flatnonzero(chosen).tolist()
    return replace(
        part,
        systems=tuple(data.systems[i] for i in numbers),
        group=data.group and tuple(data.group[i] for i in numbers),
        start=data.start[chosen],
        end=data.end[chosen],
        system=(np.cumsum(chosen) - 1)[part.system],
    )


def in_service(data: RepairData) -> RepairData:
    """Without the failures at the very start of a record, which took no running time."""
    return of_rows(data, data.age > (data.start[data.system] if data.start.any() else 0.0))


def failures_of_each(data: RepairData) -> Floats:
    return np.bincount(data.system, data.count, data.n_systems).astype(np.float64)


def is_first(data: RepairData) -> Bools:
    """Which rows are the first of their system."""
    return np.not_equal(np.diff(data.system, prepend=-1), 0)


def previous_ages(data: RepairData) -> tuple[Floats, Floats]:
    """The age of the failure before each row, and before each end; else the record's start."""
    last = data.start.copy()
    closing = np.diff(data.system, append=-1) != 0
    last[data.system[closing]] = data.age[closing]
    return np.where(is_first(data), data.start[data.system], np.roll(data.age, 1)), last


def without_closing_failures(data: RepairData) -> RepairData:
    """A failure at which its record stops is no random draw, so tests of trend leave it out."""
    count = data.count - (data.age == data.end[data.system])
    return of_rows(replace(data, count=count), count > 0)


def checksum_of(data: RepairData) -> str:
    """SHA-256 of the numbers, for data that came from no file."""
    digest = hashlib.sha256()
    for name in _ARRAYS:
        if (column := getattr(data, name)) is not None:
            digest.update(column.astype("<f8").tobytes())
    return digest.hexdigest()
