"""A fleet's past by calendar period: its failures, and the ages at which it was exposed."""

import datetime as dt
import math
from calendar import monthrange
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bathtub.data.history import DAYS_IN, History
from bathtub.numerics.arrays import Floats

# Months back from now. The recent past sets the level, so it is counted more finely.
_MONTHS_BACK = np.array([*range(12), *range(12, 72, 3), *range(72, 361, 12)])


def ticks_per_month(history: History) -> float:
    """Numbered periods with no dates are taken for months."""
    calendar = history.calendar
    return DAYS_IN["months"] / DAYS_IN[calendar.tick] if calendar.tick else calendar.step


def months_on(history: History, months: int) -> float:
    """The time so many calendar months after now. The end of a month leads to the end of one."""
    calendar, today = history.calendar, history.calendar.date(history.now)
    if today is None or calendar.tick != "days" or not 1 <= today.year + months // 12 < 9999:
        return history.now + months * ticks_per_month(history)
    year, month = divmod(12 * today.year + today.month - 1 + months, 12)
    last, at_end = monthrange(year, month + 1)[1], monthrange(today.year, today.month)[1]
    day = last if today.day == at_end else min(today.day, last)
    return history.now + (dt.date(year, month + 1, day) - today).days


def on_steps(history: History, times: Floats) -> Floats:
    """The nearest times at which records kept by period can be cut."""
    step = history.calendar.step
    return history.now - step * np.round((history.now - times) / step) if step else times


class Record(NamedTuple):
    """Failures in each period, and its running time in each cell of age.

    The periods' edges are given as `times` on the calendar, and in `months_back` from now.
    """

    times: Floats
    months_back: Floats
    failures: Floats
    exposure: Floats

    @property
    def edges(self) -> Floats:
        """In years from now."""
        return -self.months_back / 12

    def coarser(self, months: int) -> "Record":
        """In periods of at least so many months, or in shorter ones if that leaves under four."""
        while months > 1 and self.months_back[0] < 4 * months - 1:
            months //= 2
        kept = np.flatnonzero(np.append(True, self.months_back[1:] % months == 0))
        sums = (np.add.reduceat(each, kept[:-1]) for each in (self.failures, self.exposure))
        return Record(self.times[kept], self.months_back[kept], *sums)


def record_of(history: History, ages: Floats, whole: History) -> Record:
    """From the first record of the `whole` fleet, or 30 years back, until now."""
    month, first = ticks_per_month(whole), float(whole.entered.min())
    # Failures that are dated only by the quarter or the year must not look like bursts.
    gaps = np.diff(np.unique(whole.upper[whole.failed])) / month
    least = max(months for months in (1, 3, 12) if months == 1 or (gaps > 0.95 * months).all())
    back = _MONTHS_BACK[_MONTHS_BACK % least == 0].astype(float)
    times = on_steps(whole, np.array([months_on(whole, -int(each)) for each in back]))
    if times[-1] < first:
        # The first period takes in what little is left over, and is then longer than the rest.
        later = max(int((times > first + month / 4).sum()), 1)
        times = np.append(times[:later], min(first, whole.now - 1e-3 * month))
        back = np.append(back[:later], (whole.now - times[-1]) / month)
    times, place = np.unique(times, return_index=True)
    exposure = exposure_by_period(history, times, ages)
    return Record(times, back[place], failures_by_period(history, times), exposure)


def within_age(history: History, age: float) -> History:
    """As if each unit had been withdrawn at this age."""
    end = history.start + age / history.calendar.scale
    upper = np.where(history.upper <= end + 1e-9, history.upper, np.inf)
    return replace(history, lower=np.minimum(history.lower, end), upper=upper)


def failure_times(history: History) -> tuple[Floats, Floats]:
    """When failures in service were recorded, and how many. Those dead on arrival had no rate."""
    rows = history.failed & (history.upper > history.start)
    # A failure later on the last day belongs to the last period.
    return np.minimum(history.upper[rows], history.now), history.count[rows].astype(float)


def failures_by_period(history: History, edges: Floats) -> Floats:
    """Each period takes in its end and not its start."""
    times, counts = failure_times(history)
    return np.bincount(edges.searchsorted(times - 1e-9), counts, len(edges) + 1)[1:-1].astype(float)


def exposed_until(history: History) -> Floats:
    """A failure within an interval is taken to be at its middle."""
    return np.where(history.failed, (history.lower + history.upper) / 2, history.lower)


def exposure_by_period(history: History, edges: Floats, ages: Floats) -> Floats:
    """Running time, with a row for each period and a column for each cell between `ages`."""
    end, count = exposed_until(history), history.count.astype(float)
    exposure = np.zeros((len(edges) - 1, len(ages) - 1))
    for index, row in enumerate(exposure):
        since, until = np.maximum(history.entered, edges[index]), np.minimum(end, edges[index + 1])
        ran = np.flatnonzero(until > since)
        first, last = (
            (t[ran] - history.start[ran]) * history.calendar.scale for t in (since, until)
        )
        row += exposure_by_age(first, last, count[ran], ages)
    return exposure


def exposure_by_age(first: Floats, last: Floats, count: Floats, ages: Floats) -> Floats:
    """The running time in each cell between `ages` of units that ran from `first` to `last`."""
    stops, signed = np.append(last, first), np.append(count, -count)
    cell, cells = ages[1:-1].searchsorted(stops), len(ages) - 1
    beyond = -np.cumsum(np.bincount(cell, signed, cells))
    partial = np.bincount(cell, signed * (stops - ages[cell]), cells)
    return np.maximum(beyond * np.diff(ages) + partial, 0.0)


def equal_periods(history: History, length: float, most: int) -> Floats:
    """The edges of the latest periods of this length that the records cover in full."""
    span, step = history.now - history.entered.min(), history.calendar.step
    if step:
        length = step * max(round(length / step), 1)
    count = min(math.floor(span / length + 0.02), most)
    return times_on(history, length, np.arange(-count, 1.0))


def times_on(history: History, length: float, multiples: Floats) -> Floats:
    """Now plus multiples of a length. One of whole months follows the months of the calendar."""
    months = length / ticks_per_month(history)
    if round(months) and abs(months - round(months)) < 1e-6:
        return np.array([months_on(history, round(months * each)) for each in multiples])
    return history.now + length * multiples
