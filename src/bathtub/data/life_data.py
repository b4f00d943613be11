"""`LifeData`: what is known of each unit's life."""

import hashlib
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bathtub.data import checks
from bathtub.data.covariates import checked_covariates
from bathtub.data.history import History, from_dates
from bathtub.data.rows import Labels, Rows, merged, merged_units
from bathtub.errors import DataError
from bathtub.messages.numbers import counted
from bathtub.numerics.arrays import Bools, Floats, Ints

UNLABELLED_GROUP = "(no group)"


class LifeData:
    """Failures and survivors, as immutable rows of `(lower, upper, count, entry)`.

    A row is an exact failure when `lower == upper`, still running when `upper` is infinite, and
    otherwise a failure somewhere in `(lower, upper]`. It is conditioned on survival to `entry`, so
    `lower` is raised to `entry` where it was below. Rows are sorted by age and equal rows merged.

    `unit` names the unit of age, and `notes` says where the data came from and how they were read.

    Args:
        failures: The ages at which units failed.
        survivors: The ages of units still running (suspensions).
        unit: The unit of age, such as "hours".

    Raises:
        DataError: An age is negative or no number, or there are no units.

    Examples:
        >>> bt.LifeData(failures=[12, 40, 95], survivors=[100, 100], unit="hours")
        <LifeData: 5 units, 3 failed, 2 still running, ages up to 100 hours>
    """

    _rows: Rows
    _history: History | None = None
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
        covariates: Mapping[str, Any] | None = None,
        unit: str | None = None,
    ) -> "LifeData":
        """Units that failed at `time`, or were still running then where `failed` is false.

        Args:
            time: The age of each row, at failure or so far.
            failed: Whether each row failed. By default, all did.
            count: The number of units in each row; 1 by default.
            entry: The age at which each row came under observation (left truncation); 0 by default.
            group: A group label for each row.
            cause: A failure cause for each row.
            covariates: Columns by name, such as a temperature or a supplier for each row. Numbers
                are numeric, and text is categorical. None or NaN is a missing value.
            unit: The unit of age, such as "hours".

        Returns:
            The data.

        Raises:
            DataError: A row is not valid. The message names it.
        """
        age = checks.ages(time, "time")
        flags = np.ones(len(age), dtype=bool) if failed is None else checks.flags(failed)
        checks.same_length(time=age, failed=flags)
        others = count, entry, group, cause, covariates
        if all(column is None for column in others):
            return from_rows(merged_units(age, flags), unit)
        upper = np.where(flags, age, np.inf)
        return from_rows(_checked_rows("time", age, upper, *others), unit)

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
        covariates: Mapping[str, Any] | None = None,
        unit: str | None = None,
    ) -> "LifeData":
        """Units that failed in `(lower, upper]`; an infinite `upper` means still running.

        Args:
            lower: The age at which each row was last seen working.
            upper: The age at which it was found failed: equal to `lower` if exact, infinite if
                still running.
            count: The number of units in each row; 1 by default.
            entry: The age at which each row came under observation (left truncation); 0 by default.
            group: A group label for each row.
            cause: A failure cause for each row.
            covariates: Columns by name, such as a temperature or a supplier for each row. Numbers
                are numeric, and text is categorical. None or NaN is a missing value.
            unit: The unit of age, such as "hours".

        Returns:
            The data.

        Raises:
            DataError: A row is not valid. The message names it.
        """
        low = checks.ages(lower, "lower")
        high = checks.ages(upper, "upper", open_ended=True)
        rows = _checked_rows("lower", low, high, count, entry, group, cause, covariates)
        return from_rows(rows, unit)

    @classmethod
    def from_dates(
        cls,
        in_service: ArrayLike,
        ended: ArrayLike,
        failed: ArrayLike,
        count: ArrayLike | None = None,
        observed_from: ArrayLike | None = None,
        as_of: object = None,
        *,
        group: Iterable[object] | None = None,
        cause: Iterable[object] | None = None,
    ) -> "LifeData":
        """Units by their dates, which `forecast` and `backtest` use. Ages are in days.

        Args:
            in_service: The date of entering service: a date, a datetime64 or "2024-01-31".
            ended: The date of failure or withdrawal. For a unit in service, `as_of` or None.
            failed: Whether each row failed. One that ended unfailed before `as_of` was withdrawn.
            count: The number of units in each row; 1 by default.
            observed_from: The date from which failures were recorded, for each row or for all.
            as_of: The date on which the records end; anything later is left out. By default,
                the last of `ended`.
            group: A group label for each row.
            cause: A failure cause for each row.

        Returns:
            The data.

        Raises:
            DataError: A row is not valid. The message names it.

        Examples:
            >>> bt.LifeData.from_dates(
            ...     ["2024-01-01", "2024-02-01"], ["2024-01-31", None], [1, 0], as_of="2024-03-01"
            ... )
            <LifeData: 2 units, 1 failed, 1 still running, ages up to 30 days>
        """
        columns = in_service, ended, failed, count, observed_from
        rows, history = from_dates(*columns, as_of, group, cause)
        return with_history(from_rows(rows, "days"), history)

    def _hold(self, rows: Rows, unit: str | None, notes: Iterable[str]) -> None:
        if not len(rows.lower):
            raise DataError("There are no units. Give at least one failure or survivor.")
        for column in (*rows[:4], *(rows.covariates or {}).values()):
            if isinstance(column, np.ndarray):
                column.setflags(write=False)
        self.__dict__.update(_rows=rows, unit=unit, notes=tuple(notes))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("LifeData cannot be changed. Build a new one.")

    def __reduce__(self) -> tuple[Any, ...]:
        return from_rows, (self._rows, self.unit, self.notes), {"_history": self._history}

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
    def covariates(self) -> dict[str, NDArray[Any]]:
        """Each row's covariates by name: floats (NaN if missing), or text ("" if missing)."""
        return {
            name: column.decoded() if isinstance(column, Labels) else column
            for name, column in (self._rows.covariates or {}).items()
        }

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

    def by_group(self) -> dict[str, "LifeData"]:
        """The data of each group, in order of name.

        Returns:
            The data by group name.

        Raises:
            DataError: No groups were recorded.
        """
        labels = self._rows.group
        if labels is None:
            raise DataError("These data have no groups. Name the group column when reading them.")
        order = np.argsort(labels.codes, kind="stable")
        ungrouped = self._rows._replace(group=None)
        names = [*labels.names, UNLABELLED_GROUP]
        groups = {
            names[labels.codes[rows[0]]]: from_rows(ungrouped.take(rows), self.unit)
            for rows in np.split(order, np.flatnonzero(np.diff(labels.codes[order])) + 1)
        }
        if self._history is None:
            return groups
        dated = {name or UNLABELLED_GROUP: h for name, h in self._history.by_group().items()}
        return {name: with_history(data, dated[name]) for name, data in groups.items()}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LifeData):
            return NotImplemented
        ours, theirs = self.covariates, other.covariates
        return (
            self.unit == other.unit
            and all(
                np.array_equal(getattr(self, column), getattr(other, column))
                for column in ("lower", "upper", "count", "entry", "group", "cause")
            )
            and ours.keys() == theirs.keys()
            and all(
                np.array_equal(a, theirs[name], equal_nan=a.dtype == theirs[name].dtype == float)
                for name, a in ours.items()
            )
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
    covariates: Mapping[str, Any] | None = None,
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
    columns = checked_covariates(covariates)
    for key, column in (columns or {}).items():
        values = column.codes if isinstance(column, Labels) else column
        checks.same_length(**{name: lower, f"the covariate {key}": values})
    checks.ordered(lower, upper, entered)
    if entered is None:
        return merged(Rows(lower, upper, units, np.zeros(len(lower)), groups, causes, columns))
    return merged(Rows(np.maximum(lower, entered), upper, units, entered, groups, causes, columns))


def from_rows(rows: Rows, unit: str | None = None, notes: Iterable[str] = ()) -> LifeData:
    """Wrap rows that are already valid, sorted and merged."""
    data = LifeData.__new__(LifeData)
    data._hold(rows, unit, notes)
    return data


def rows_of(data: LifeData) -> Rows:
    return data._rows


def with_notes(data: LifeData, notes: Iterable[str]) -> LifeData:
    return with_history(from_rows(data._rows, data.unit, notes), data._history)


def history_of(data: LifeData) -> History | None:
    """The same units by the calendar, if the data came with dates."""
    return data._history


def with_history(data: LifeData, history: History | None) -> LifeData:
    dated = LifeData.__new__(LifeData)
    dated.__dict__.update(data.__dict__, _history=history)
    return dated


def without_covariates(data: LifeData) -> LifeData:
    """The same units pooled, so that rows which differed only in a covariate are one."""
    if not data._rows.covariates:
        return data
    return from_rows(merged(data._rows._replace(covariates=None)), data.unit, data.notes)


def failures_in_service(data: LifeData) -> int:
    return data.n_failures - data.n_dead_on_arrival


def checksum_of(data: LifeData) -> str:
    """SHA-256 of the rows, for data that came from no file."""
    digest = hashlib.sha256(np.array(data._rows[:4], dtype="<f8").tobytes())
    for name, column in sorted(data.covariates.items()):
        digest.update(repr((name, column.tolist())).encode())
    return digest.hexdigest()


def dead_on_arrival_note(data: LifeData) -> list[str]:
    share = f"{data.n_dead_on_arrival:,} of {data.n_units:,} units were dead on arrival"
    return [f"{share} (failed at age 0). This describes the others."] * bool(data.n_dead_on_arrival)


def data_lines(data: LifeData) -> tuple[str, ...]:
    """Where the data came from, how they were read and what they hold."""
    counts = f"{data.n_failures:,} failed and {data.n_survivors:,} still running"
    return data.notes or (f"{counted(data.n_units, 'unit')}: {counts}.",)
