"""Early warnings: recent failures, or one production period's, beyond what age explains."""

from typing import Literal, NamedTuple

import numpy as np

from bathtub.data.history import History
from bathtub.decisions.forecasting import past
from bathtub.decisions.forecasting.facts import Alert
from bathtub.decisions.forecasting.hazards import Hazards
from bathtub.messages.numbers import brief, number
from bathtub.numerics.arrays import Floats

_SIGNIFICANCE, _LEAST_RATIO, _MOST_ALERTS = 0.01, 1.5, 3


class _Windows(NamedTuple):
    """Spans of the calendar, with the failures of each and the number that age explains."""

    start: Floats
    end: Floats
    failures: Floats
    expected: Floats


def alerts(history: History, record: past.Record, hazards: Hazards) -> tuple[Alert, ...]:
    expected = record.exposure @ np.exp(hazards.median)
    totals = record.failures.sum(), expected.sum()
    first = [i for i, back in enumerate(record.months_back) if i and back in (1, 3, 6, 12)]
    since = (np.cumsum(each[::-1])[::-1][first] for each in (record.failures, expected))
    recent = _Windows(record.times[first], np.full(len(first), history.now), *since)
    return (
        *_excesses("recent", history, recent, *totals),
        *_excesses("production", history, *_by_production(history, record, hazards)),
    )


def _by_production(
    history: History, record: past.Record, hazards: Hazards
) -> tuple[_Windows, float, float]:
    """By month, quarter and year of entering service; and the totals."""
    spent = np.append(0.0, np.cumsum(np.exp(hazards.median) * np.diff(hazards.ages)))
    end, counts = past.exposed_until(history), record.coarser(3)
    expected, before = np.zeros(len(end)), None
    for index, time in enumerate(counts.times):
        reached = np.interp(
            history.age_at(np.clip(time, history.entered, end)), hazards.ages, spent
        )
        if before is not None and (own := (reached - before) * history.count).sum() > 0:
            # Each period's own rate is taken, lest a bad season be blamed on the newest units.
            expected += own * counts.failures[index - 1] / own.sum()
        before = reached
    counted = history.failed & (history.upper > np.maximum(history.start, counts.times[0]))
    failures = history.count * counted.astype(float)
    calendar, parts = history.calendar, []
    shipped = history.start - (calendar.lag or 0.0)
    if calendar.tick == "days":
        month = np.floor(shipped).astype("M8[D]").astype("M8[M]").astype(float)
    else:
        month = np.floor(shipped / past.ticks_per_month(history) + 1e-9)
    for months in (12,) if calendar.tick == "years" else (1, 3, 12):
        firsts, window = np.unique(month // months * months, return_inverse=True)
        edges = np.array([firsts, firsts + months])
        if calendar.tick == "days":
            edges = edges.astype("M8[M]").astype("M8[D]").astype(float)
        else:
            edges *= past.ticks_per_month(history)
        parts.append([*edges, np.bincount(window, failures), np.bincount(window, expected)])
    return _Windows(*np.hstack(parts)), failures.sum(), expected.sum()


def _excesses(
    kind: Literal["recent", "production"],
    history: History,
    windows: _Windows,
    failures: float,
    expected: float,
) -> list[Alert]:
    """Each window against the rest, by the binomial test; the clearest that do not overlap."""
    from scipy.special import betainc, xlogy

    share, seen = windows.expected / max(expected, 1e-300), windows.failures
    tested = (share > 0) & (share < 0.6)
    with np.errstate(all="ignore"):
        usual = (failures - seen) * share / (1 - share)
        p_value = tested.sum() * betainc(np.maximum(seen, 1e-9), failures - seen + 1, share)
        # The p-values of large fleets underflow, so the likelihood ratio ranks the windows.
        rest = failures - seen
        strength = xlogy(seen, seen / share) + xlogy(rest, rest / (1 - share))
    flagged = np.flatnonzero(tested & (p_value < _SIGNIFICANCE) & (seen >= _LEAST_RATIO * usual))
    kept: list[int] = []
    for index in flagged[np.argsort(-strength[flagged], kind="stable")].tolist():
        start, end = windows.start[index], windows.end[index]
        if (
            seen[index] >= 3
            and not ((windows.start[kept] < end) & (windows.end[kept] > start)).any()
        ):
            kept.append(index)
    columns = np.array([windows.start, windows.end, seen, usual, p_value])
    return [_alert(kind, history, *columns[:, index].tolist()) for index in kept[:_MOST_ALERTS]]


def _alert(
    kind: Literal["recent", "production"],
    history: History,
    start: float,
    end: float,
    failures: float,
    expected: float,
    p_value: float,
) -> Alert:
    calendar = history.calendar
    first, last = calendar.date(start), calendar.date(end)
    start, end = ((time - history.now) * calendar.scale for time in (start, end))
    if kind == "recent":
        when = f"Since {first}" if first else f"In the last {brief(-start)} of the record"
        who = f"{when}, {failures:,.0f} units failed"
    else:
        when = f"from {brief(-start)} to {brief(-end)} before the end of the record"
        if first and last:
            final = calendar.date(calendar.time(last) - 1e-3)
            when = f"in {first:%B %Y}"
            if final and final.month != first.month:
                when = f"from {first:%B} to {final:%B %Y}"
        who = f"Of the units that entered service {when}, {failures:,.0f} failed"
    times = f": {number(failures / expected, 2)} times as many" if expected else ""
    return Alert(
        kind=kind,
        start=start,
        end=end,
        start_date=first,
        end_date=last,
        failures=round(failures),
        expected=expected,
        p_value=p_value,
        reason=f"{who}, where their ages explain {number(expected, 2 + (expected >= 100))}{times}.",
    )
