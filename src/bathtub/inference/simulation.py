"""Run a study again on a fitted model, with the same entries, censoring, inspections and rounding.

This is Davison and Hinkley's conditional bootstrap. A survivor keeps its censoring age; a unit that
failed draws one, beyond its failure, from the reversed product-limit estimate. Counts are split
binomially, so a billion units in one row cost no more than ten.
"""

from collections.abc import Callable, Iterator

import numpy as np

from bathtub.data.arguments import check_integer
from bathtub.data.life_data import LifeData, from_rows
from bathtub.data.risk import living_rows
from bathtub.data.rows import Rows, merged
from bathtub.errors import FitError
from bathtub.inference.schedules import inspected_once, schedule_of
from bathtub.models.model import Model
from bathtub.nonparametric.ties import find_ties, on_the_step, unrounded
from bathtub.numerics.arrays import Floats, Ints

# A unit that nothing censors is followed to this multiple of the oldest age.
_HORIZON = 1e3
_ROWS_AT_ONCE = 2**17
_CERTAIN = 1e100
# Ages within this many periods of an inspection were taken at an inspection.
_AT_AN_INSPECTION = 1e-6
_FEWEST_SIMULATIONS = 19  # with fewer, no p-value can reach 0.05


class StudyDesign:
    """How some data were collected. Units dead on arrival are no part of it."""

    def __init__(self, data: LifeData) -> None:
        rows, ties = living_rows(data), find_ties(data)
        self.ties = ties if ties and (ties.step or ties.heavy) else None
        self._as_exact = self.ties is not None and not data.is_interval.any()
        self._rows = unrounded(rows, self.ties) if self.ties else rows
        self._horizon = _HORIZON * data.oldest_age
        self._once = not self.ties and inspected_once(rows)
        self._schedule = schedule_of(self._rows, self._horizon)
        self._last_seen = np.where(rows.upper < np.inf, rows.upper, rows.lower)
        self._clock_start = _clock_start(rows)
        self._stops, self._stop_hazard = _censoring(
            rows, rows.entry - self._clock_start, self._last_seen - self._clock_start
        )
        self._youngest = float(rows.upper.min())

    def repeats(self, model: Model, count: int, seed: int) -> Iterator[list[LifeData]]:
        """`count` new data sets, in batches that fit in memory."""
        generator = np.random.default_rng(seed)
        at_once = max(_ROWS_AT_ONCE // len(self._rows.lower), 1)
        for first in range(0, count, at_once):
            with np.errstate(all="ignore"):
                batch = [self._repeat(model, generator) for _ in range(min(at_once, count - first))]
            yield batch

    def _repeat(self, model: Model, generator: np.random.Generator) -> LifeData:
        row, stop, count = self._followed(generator)
        entry, schedule = self._rows.entry[row], self._schedule

        def age(unit: Ints, period: Ints) -> Floats:
            return np.clip(schedule.age(row[unit], period), entry[unit], stop[unit])

        def hazard(unit: Ints, period: Ints) -> Floats:
            return np.minimum(model.cumulative_hazard(age(unit, period)), _CERTAIN)

        first = np.floor(schedule.position(row, entry) + _AT_AN_INSPECTION).astype(np.int64)
        last = np.ceil(schedule.position(row, stop) - _AT_AN_INSPECTION).astype(np.int64)
        unit, period, failed, left = _scatter(
            count, first, np.maximum(last, first + 1), hazard, generator
        )
        lower, upper = age(unit, period), age(unit, period + 1)
        failures = Rows(lower, upper, failed, entry[unit])
        observed = schedule.observed(row[unit], period)
        parts = [
            Rows(stop, np.full(len(stop), np.inf), left, entry),
            self._recorded(failures.take(~observed)),
            self._timed(failures.take(observed), model, generator),
        ]
        lower, upper, units, entry = map(np.concatenate, zip(*(p[:4] for p in parts), strict=True))
        return from_rows(merged(Rows(lower, upper, units, entry)))

    def _followed(self, generator: np.random.Generator) -> tuple[Ints, Floats, Ints]:
        """Rows of the data, the age up to which their units are followed, and their number."""
        rows = self._rows
        open_ended = (rows.upper < np.inf) & (not self._once)
        known, failed = np.flatnonzero(~open_ended), np.flatnonzero(open_ended)
        first = self._stops.searchsorted((self._last_seen - self._clock_start)[failed])
        unit, place, stopped, left = _scatter(
            rows.count[failed],
            first,
            np.full(len(failed), len(self._stops)),
            lambda _, index: self._stop_hazard[index],
            generator,
        )
        drawn = self._clock_start[failed[unit]] + self._stops[place]
        stop = [self._last_seen[known], drawn, np.full(len(failed), self._horizon)]
        count = np.concatenate([rows.count[known], stopped, left])
        some = count > 0
        row = np.concatenate([known, failed[unit], failed])
        return row[some], np.concatenate(stop)[some], count[some]

    def _timed(self, periods: Rows, model: Model, generator: np.random.Generator) -> Rows:
        """An exact age for each failure in these periods."""
        if periods.count.sum() > 100 * len(self._rows.lower) + 10**6:
            raise FitError(
                "The model predicts vastly more failures than there were, so it needs no test. "
                "Check its fixed parameters."
            )
        index = np.arange(len(periods.count)).repeat(periods.count)
        low, high = model.cumulative_hazard(np.array([periods.lower, periods.upper]))[:, index]
        probability = (1 - generator.random(len(index))) * np.expm1(low - high)
        ages = model.inverse_cumulative_hazard(low - np.log1p(probability))
        ages = np.clip(ages, np.maximum(periods.lower[index], 1e-300), periods.upper[index])
        return Rows(ages, ages, np.ones(len(ages), dtype=np.int64), periods.entry[index])

    def _recorded(self, periods: Rows) -> Rows:
        """Where the data give rounded ages as exact, so does the simulation."""
        if not (self.ties and self._as_exact):
            return periods
        ties, middle = self.ties, (periods.lower + periods.upper) / 2
        if ties.step:
            ages = on_the_step(middle, ties, ties.step)
            ages = np.where(ages < ties.step / 4, min(self._youngest, ties.step), ages)
        else:
            usual = ties.ages[np.minimum(ties.ages.searchsorted(periods.lower), len(ties.ages) - 1)]
            ages = np.where((usual >= periods.lower) & (usual <= periods.upper), usual, middle)
        ages = np.maximum(ages, periods.entry)
        return periods._replace(lower=ages, upper=ages)


def checked_simulations(simulations: int, seed: int) -> int:
    check_integer("seed", seed)
    return check_integer("simulations", simulations, _FEWEST_SIMULATIONS)


def simulated_p_value(observed: float, simulated: Floats) -> float:
    """The data count as one more sample, so it is never 0. Near ties count against rejection."""
    as_extreme = np.count_nonzero(simulated >= observed - 1e-6 * (1 + abs(observed)))
    return float((1 + as_extreme) / (1 + len(simulated)))


def usable_simulations(used: int, asked: int) -> tuple[str, ...]:
    """A note if samples were lost, or an error if too many were."""
    if used < min(_FEWEST_SIMULATIONS, asked / 2):
        raise FitError(
            f"Only {used} of {asked:,} simulated samples could be fitted, which gives no p-value. "
            "These data have too few failures for this test."
        )
    lost = f"{asked - used:,} of {asked:,} simulated samples could not be fitted and were left out."
    return (lost,) if used < asked else ()


def _scatter(
    count: Ints,
    first: Ints,
    stop: Ints,
    hazard: Callable[[Ints, Ints], Floats],
    generator: np.random.Generator,
) -> tuple[Ints, Ints, Ints, Ints]:
    """Expose each group's `count` units to a cumulative `hazard` over the periods `first:stop`.

    Gives the group, the period and the number for each period with events, then each group's units
    that had none. Ranges are halved until they are single periods, and empty ones dropped.
    """
    group = np.arange(len(count))
    low, high = hazard(group, first), hazard(group, stop)
    events = generator.binomial(count, -np.expm1(np.minimum(low - high, 0.0)))
    spared = count - events
    while True:
        some = events > 0
        group, first, stop, events = group[some], first[some], stop[some], events[some]
        low, high = low[some], high[some]
        if (stop - first <= 1).all():
            return group, first, events, spared
        middle = (first + stop + 1) // 2
        mid = np.clip(hazard(group, middle), low, high)
        share = np.where(mid < high, np.expm1(low - mid) / np.expm1(low - high), 1.0)
        early = generator.binomial(events, np.clip(share, 0.0, 1.0))
        group, events = np.tile(group, 2), np.append(early, events - early)
        first, stop = np.append(first, middle), np.append(middle, stop)
        low, high = np.append(low, mid), np.append(mid, high)


def _clock_start(rows: Rows) -> Floats:
    """Whether censoring goes by age or by time since entry: by whichever varies less."""
    running = rows.take(rows.upper == np.inf)
    if len(running.lower) > 1:
        age, since_entry = np.array([running.lower, running.lower - running.entry]) / rows.lower[-1]
        if since_entry.std() < age.std():
            return rows.entry
    return np.zeros(len(rows.entry))


def _censoring(rows: Rows, entry: Floats, last_seen: Floats) -> tuple[Floats, Floats]:
    """The times at which units were censored, and the cumulative hazard of that before each."""
    running = (rows.upper == np.inf) & (last_seen > entry)
    stops, place = np.unique(last_seen[running], return_inverse=True)
    censored = np.bincount(place, rows.count[running], len(stops))

    # A unit goes on past each stop between its entry and the age at which it was last seen.
    first = stops.searchsorted(entry, side="right")
    stop = np.maximum(stops.searchsorted(last_seen), first)
    joining, leaving = (np.bincount(index, rows.count, len(stops) + 1) for index in (first, stop))
    going_on = np.cumsum(joining - leaving)[:-1]
    with np.errstate(divide="ignore"):
        jumps = np.minimum(np.log1p(censored / going_on), 50.0)
    return stops, np.append(0.0, np.cumsum(jumps))
