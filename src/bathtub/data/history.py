"""`History`: the same units as the life data, by the calendar rather than by age."""

import datetime as dt
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from bathtub.data import checks
from bathtub.data.rows import Labels, Rows, merged
from bathtub.errors import DataError
from bathtub.numerics.arrays import Bools, Floats, Ints

DAYS_IN = {"days": 1.0, "months": 365.25 / 12, "years": 365.25}
_EPOCH = dt.date(1970, 1, 1)
_MILLISECONDS = 86_400_000


@dataclass(frozen=True)
class Calendar:
    """How times are counted: in `tick`s since 1970, or with no dates if that is None.

    A tick is `scale` units of age. Records kept by period can be cut only every `step` ticks.
    In a Nevada chart, units start `lag` ticks after their period of shipment begins.
    """

    tick: Literal["days", "months", "years"] | None = "days"
    scale: float = 1.0
    step: float = 0.0
    lag: float | None = None

    def date(self, time: float) -> dt.date | None:
        """The day on which a time falls; None with no dates, or beyond the year 9999."""
        if self.tick is None or not -1900 < time * DAYS_IN[self.tick] / 365.25 < 8000:
            return None
        if self.tick == "days":
            return _EPOCH + dt.timedelta(days=math.floor(time + 1e-6))
        month, part = divmod(time * (12 if self.tick == "years" else 1) + 1e-6, 1)
        first, after = _first_of(int(month)), _first_of(int(month) + 1)
        return first + dt.timedelta(days=int(part * (after - first).days))

    def time(self, date: dt.date) -> float:
        """The time at which a day begins."""
        if self.tick == "days":
            return float((date - _EPOCH).days)
        month = 12 * (date.year - 1970) + date.month - 1
        months = month + (date.day - 1) / (_first_of(month + 1) - _first_of(month)).days
        return months / 12 if self.tick == "years" else months


def _first_of(month: int) -> dt.date:
    return dt.date(1970 + month // 12, month % 12 + 1, 1)


@dataclass(frozen=True, eq=False)
class History:
    """Rows of `count` units that entered service at `start` and were observed from `entered`.

    They were last known to work at `lower` and had failed by `upper`, which is infinite if they
    did not fail. The records end at `now`. All are times on the `calendar`.
    """

    start: Floats
    entered: Floats
    lower: Floats
    upper: Floats
    count: Ints
    now: float
    calendar: Calendar = Calendar()
    group: Labels | None = None

    @property
    def failed(self) -> Bools:
        return np.isfinite(self.upper)

    @property
    def in_service(self) -> Bools:
        """Not failed, and not withdrawn before the last day of the records."""
        today = math.floor(self.now) if self.calendar.tick == "days" else self.now
        return ~self.failed & (self.lower >= today)

    @property
    def n_withdrawn(self) -> int:
        return int(self.count @ ~(self.failed | self.in_service))

    def age_at(self, time: Floats | float) -> Floats:
        """Each row's age then, rounded so that equal spans are equal whenever they began."""
        ticks = np.round((time - self.start) * _MILLISECONDS) / _MILLISECONDS
        return ticks * self.calendar.scale

    def rows(self, cause: Labels | None = None) -> Rows:
        """By age, as life data hold them."""
        lower, upper, entry = map(self.age_at, (self.lower, self.upper, self.entered))
        return merged(Rows(lower, upper, self.count, entry, self.group, cause))

    def take(self, rows: Ints | Bools) -> "History":
        names = ("start", "entered", "lower", "upper", "count")
        columns = {name: getattr(self, name)[rows] for name in names}
        return replace(self, **columns, group=self.group and self.group.take(rows))

    def on_record(self, time: float) -> Bools:
        """The rows known at that time. A chart's shipment is known once its period is over."""
        lag = self.calendar.lag
        return self.entered <= time if lag is None else self.start - lag < time

    def until(self, time: float) -> "History":
        """What was on record at that time."""
        known = self.take(self.on_record(time))
        upper = np.where(known.upper <= time, known.upper, np.inf)
        return replace(known, lower=np.minimum(known.lower, time), upper=upper, now=time)

    def compact(self) -> "History":
        """Without groups, sorted, and with equal rows merged."""
        keys = np.array([self.upper, self.lower, self.entered, self.start])
        order = np.lexsort(keys)
        order = order[self.count[order] > 0]
        firsts = np.flatnonzero(np.append(True, (keys[:, order[1:]] != keys[:, order[:-1]]).any(0)))
        count = np.add.reduceat(self.count[order], firsts)
        return replace(self.take(order[firsts]), count=count, group=None)

    def by_group(self) -> dict[str | None, "History"]:
        """Each group's history by its name, and under None that of the rows with no group."""
        if self.group is None:
            return {None: self}
        codes, ungrouped = self.group.codes, replace(self, group=None)
        order, names = np.argsort(codes, kind="stable"), [*self.group.names, None]
        parts = np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
        return {names[codes[rows[0]]]: ungrouped.take(rows) for rows in parts}


def joined(first: History | None, second: History | None) -> History | None:
    """The units of both, if both are on one calendar."""
    if first is None or second is None or first.calendar != second.calendar:
        return None
    names = ("start", "entered", "lower", "upper", "count")
    columns: dict[str, Any] = {n: np.append(getattr(first, n), getattr(second, n)) for n in names}
    labels = [h.group.decoded() if h.group else [""] * len(h.count) for h in (first, second)]
    group = Labels.of([*labels[0], *labels[1]], "group") if first.group or second.group else None
    return replace(first, **columns, now=max(first.now, second.now), group=group)


def from_dates(
    in_service: ArrayLike,
    ended: ArrayLike,
    failed: ArrayLike,
    count: ArrayLike | None,
    observed_from: ArrayLike | None,
    as_of: object,
    group: Iterable[object] | None,
    cause: Iterable[object] | None,
) -> tuple[Rows, History]:
    """The checked arguments of `LifeData.from_dates`, by age and by the calendar."""
    start, end, flags = _days(in_service, "in_service"), _days(ended, "ended"), checks.flags(failed)
    units = np.ones(len(start), dtype=np.int64) if count is None else checks.counts(count)
    seen = start if observed_from is None else _days(observed_from, "observed_from")
    if np.ndim(observed_from) == 0:  # type: ignore[arg-type]
        seen = np.broadcast_to(seen, start.shape)
    groups = None if group is None else Labels.of(group, "group")
    causes = None if cause is None else Labels.of(cause, "cause")
    checks.same_length(
        in_service=start,
        ended=end,
        failed=flags,
        count=units,
        observed_from=seen,
        group=groups.codes if groups else None,
        cause=causes.codes if causes else None,
    )
    if not units.any():
        raise DataError("There are no units. Give at least one failure or survivor.")
    seen = np.fmax(seen, start)
    faults = {
        "in_service is empty. Give the date of entering service.": np.isnan(start),
        "the unit failed, but ended is empty. Give the date of failure.": flags & np.isnan(end),
        "ended is before in_service. Correct one of them.": end < start,
        "ended is before observed_from. Correct one of them, or remove the row.": end < seen,
        "ended is empty. Give the date on which the records end, as as_of.": (
            np.isnan(end) & (as_of is None)
        ),
    }
    for problem, bad in faults.items():
        checks.refuse_rows(bad, lambda _, problem=problem: problem)  # type: ignore[misc]
    now = float(end.max()) if as_of is None else _day(as_of)
    if not (kept := seen <= now)[units > 0].any():
        first = Calendar().date(seen[units > 0].min())
        raise DataError(f"as_of is before the first record, of {first}. Give a later date.")
    end = np.where(np.isnan(end), now, end)
    whole = History(start, seen, end, np.where(flags, end, np.inf), units, now, group=groups)
    history = whole.until(now)
    return history.rows(causes and causes.take(kept)), history


def _day(value: object) -> float:
    days = _days(value, "as_of")  # type: ignore[arg-type]
    if days.shape != (1,) or np.isnan(days[0]):
        raise DataError(f"as_of is {value!r}. Give one date, such as '2024-01-31'.")
    return float(days[0])


def _days(values: ArrayLike, name: str) -> Floats:
    """Days since 1970, and NaN where there is no date."""
    column = np.atleast_1d(np.asarray(values))
    if column.ndim != 1:
        raise DataError(f"{name} has shape {column.shape}. Give a flat list of dates.")
    if column.dtype.kind != "M":
        cells = column.tolist()
        moments = [_moment(cell) for cell in cells]
        checks.refuse_rows(
            np.array([moment is None for moment in moments], dtype=bool),
            lambda i: f"{name} is {cells[i]!r}, which is not a date. Write it as '2024-01-31'.",
        )
        column = np.array(moments, dtype="M8[ms]")
    ticks = column.astype("M8[ms]")
    return np.where(np.isnat(ticks), np.nan, ticks.astype(np.int64) / _MILLISECONDS)


def _moment(cell: object) -> np.datetime64 | None:
    """NaT for an empty cell, and None for one that is no date."""
    if cell is None or str(cell) in ("", "nan", "NaT", "<NA>"):
        return np.datetime64("NaT", "ms")
    if isinstance(cell, str):
        try:
            cell = dt.datetime.fromisoformat(cell.strip() + "-01" * (len(cell.strip()) == 7))
        except ValueError:
            return None
    if isinstance(cell, dt.datetime) and cell.tzinfo is not None:
        cell = cell.astimezone(dt.UTC).replace(tzinfo=None)
    if isinstance(cell, dt.date):
        return np.datetime64(cell, "ms")
    return cell if isinstance(cell, np.datetime64) else None
