"""`backtest`: what would have been forecast on past dates, against what happened."""

import datetime as dt
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from bathtub.data import LifeData
from bathtub.data.arguments import check_integer, check_probability
from bathtub.data.history import History
from bathtub.data.life_data import history_of, require_life_data
from bathtub.decisions.forecast import HoldsData, forecast
from bathtub.decisions.forecasting import past
from bathtub.decisions.forecasting.from_data import of_history
from bathtub.decisions.forecasting.plan import length_of, survivors_of
from bathtub.decisions.results import Forecast
from bathtub.errors import DataError, FitError
from bathtub.families.simple import Exponential
from bathtub.inference.fitter import fit
from bathtub.messages.numbers import brief
from bathtub.numerics.arrays import Floats

if TYPE_CHECKING:
    import polars

METHODS = ("forecast", "weibull", "recent_rate")
FEWEST_FAILURES = 10
# A forecast is for units left in service. With more of their time lost, it cannot be judged.
MOST_LOST = 0.1
_RECENT_MONTHS, _MOST_DATES = 6, 200


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """One method's forecast, and whether its bounds `held` the count that came."""

    expected: float
    lower: int
    upper: int
    held: bool


@dataclass(frozen=True, kw_only=True)
class Case:
    """The forecasts from one past date. `start` is counted from the end of the data.

    `lost` is the share of the units' time in the horizon that withdrawals took.
    """

    start: float
    as_of: dt.date | None
    end_date: dt.date | None
    in_service: int
    actual: int
    lost: float
    scored: bool
    predictions: Mapping[str, Prediction] = field(hash=False)


@dataclass(frozen=True, kw_only=True)
class Score:
    """Of a method's `cases`, how many `held`; and the medians of two ratios.

    `error` is that of forecast and actual, the larger over the smaller, and `width` that of the
    upper and the lower bound. A half is added to each count.
    """

    cases: int
    held: int
    error: float
    width: float


@dataclass(frozen=True, kw_only=True)
class Backtest:
    """What `backtest` found. Its methods are "forecast", "weibull" and "recent_rate".

    Args:
        data: The life data.
        horizon: How far ahead each forecast looked.
        level: The probability that each forecast gave its bounds.
        cases: One for each past date, with `as_of`, `end_date`, `in_service`, `actual`, `lost`,
            `scored`, and by method `predictions` of `expected`, `lower`, `upper` and `held`.
        scores: By method: the `cases` scored, how many `held`, and the median `error` and `width`
            as ratios.
        overlapping: Whether the horizons overlap, so that the cases share failures.
    """

    data: LifeData = field(repr=False)
    horizon: float
    level: float
    cases: tuple[Case, ...] = field(repr=False)
    scores: Mapping[str, Score] = field(hash=False)
    overlapping: bool

    def to_frame(self) -> "polars.DataFrame":
        """A row for each date and method.

        Returns:
            A Polars data frame.
        """
        import polars

        return polars.DataFrame(
            {name: value for name, value in vars(case).items() if name != "predictions"}
            | {"method": method, **vars(each)}
            for case in self.cases
            for method, each in case.predictions.items()
        )


def backtest(
    data: LifeData | HoldsData,
    *,
    horizon: float | str,
    dates: int = 8,
    warranty: float | str | None = None,
    drift: float | None = None,
    by_group: bool = False,
    level: float = 0.95,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
) -> Backtest:
    """What `forecast` would have said on past dates, against the failures that then came.

    Each forecast sees only what was on record on its date, and is for the units then in service.
    Beside it stand a plain Weibull and the rate of the last six months.

    Args:
        data: Life data with dates, or an `Analysis` of them.
        horizon: How far ahead to look: in the unit of age, or in words such as "12 months".
        dates: The most past dates to forecast from. The last is one horizon before the end.
        warranty: Count only failures up to this age.
        drift: As for `forecast`.
        by_group: Judge the total of the groups' forecasts, rather than that of the pooled data.
        level: The probability that the count lies within the bounds.
        seed: Seed of the random draws. The same seed gives the same result.
        progress: Called with a few words as each date is begun.

    Returns:
        The forecasts, the counts that came and each method's score.

    Raises:
        DataError: An argument is not valid, or the data have no dates or too short a past.

    Examples:
        >>> import numpy as np
        >>> start = np.datetime64("2020-01-01") + np.arange(1000)
        >>> end = start + bt.Weibull(scale=3000, shape=1.5).rvs(1000, 1).astype(int)
        >>> simulated = bt.LifeData.from_dates(start, end, [True] * 1000, as_of="2024-01-01")
        >>> [str(case.as_of) for case in bt.backtest(simulated, horizon="6 months", dates=2).cases]
        ['2023-01-01', '2023-07-01']
    """
    data = require_life_data(getattr(data, "data", data))
    if (history := history_of(data)) is None:
        raise DataError(
            "A backtest needs dates, and these data have only ages. Read a file with dates of "
            "entering service and of failure, or a Nevada chart, or use LifeData.from_dates."
        )
    calendar, level = history.calendar, check_probability("level", level)
    length = length_of("horizon", horizon, data.unit, history) / calendar.scale
    if calendar.step:
        length = calendar.step * max(round(length / calendar.step), 1)
    cover = None if warranty is None else length_of("warranty", warranty, data.unit, history)
    goals: dict[str, Any] = {"warranty": cover, "level": level, "seed": seed}
    times = _origins(history, length, check_integer("dates", dates, 1, _MOST_DATES))
    cases = []
    for index, time in enumerate(times.tolist(), 1):
        if progress:
            progress(f"Forecasting from date {index} of {len(times)}")
        known = of_history(history.until(time), data.unit)
        if len(survivors_of(known)[0]):
            with suppress(FitError):  # Nobody would have had a forecast on that date.
                own = forecast(
                    known, horizon=length * calendar.scale, drift=drift, by_group=by_group, **goals
                )
                cases.append(
                    _case(history, time, {"forecast": own} | _rivals(known, own, goals), cover)
                )
    if not cases:
        raise DataError(
            f"No date has {FEWEST_FAILURES} failures before it, units in service, and "
            f"{brief(length * calendar.scale, data.unit)} of records after it. "
            "Try a shorter horizon."
        )
    scored = [case for case in cases if case.scored]
    return Backtest(
        data=data,
        horizon=length * calendar.scale,
        level=level,
        cases=tuple(cases),
        scores={name: score for name in METHODS if (score := _score(scored, name))},
        overlapping=bool((np.diff(times) < 0.9 * length).any()),
    )


def _origins(history: History, length: float, count: int) -> Floats:
    """A horizon apart where the past is long enough, and otherwise closer."""
    times, failures = past.failure_times(history)
    order = np.argsort(times)
    enough = order[np.cumsum(failures[order]) >= FEWEST_FAILURES]
    last = float(past.times_on(history, length, np.array([-1.0]))[0])
    if not len(enough) or (first := times[enough[0]]) > last:
        return np.zeros(0)
    month = past.ticks_per_month(history)
    spacing = min(max((last - first) / max(count - 1, 1), length / 4), length)
    if step := history.calendar.step:
        spacing = step * max(spacing // step, 1)
    elif spacing < length:
        spacing = month * (spacing // month) or spacing
    origins = past.times_on(history.until(last), spacing, np.arange(1.0 - count, 1.0))
    return np.asarray(origins[origins >= first])


def _rivals(known: LifeData, own: Forecast, goals: dict[str, Any]) -> dict[str, Forecast]:
    history, rivals = history_of(known), {}
    assert history is not None
    with suppress(FitError):
        rivals["weibull"] = forecast(fit(known, "weibull"), horizon=own.horizon, **goals)
    since = past.on_steps(history, np.array([past.months_on(history, -_RECENT_MONTHS)]))[0]
    edges = np.array([min(since, history.now - history.calendar.step), history.now])
    covered = past.within_age(history, goals["warranty"] or np.inf)
    exposure = past.exposure_by_period(covered, edges, np.array([0.0, known.oldest_age])).sum()
    if exposure > 0:
        # With no recent failure, half of one stands in.
        model = Exponential(scale=exposure / max(past.failures_by_period(covered, edges)[0], 0.5))
        ages, counts = survivors_of(known)
        rivals["recent_rate"] = forecast(
            model, ages=ages, counts=counts, horizon=own.horizon, **goals
        )
    return rivals


def _case(
    history: History, time: float, forecasts: dict[str, Forecast], cover: float | None
) -> Case:
    own, calendar = forecasts["forecast"], history.calendar
    fleet = history.take(history.on_record(time))
    fleet = fleet.take(fleet.until(time).in_service)
    end = np.minimum(time + own.horizon / calendar.scale, history.now)
    ends = np.clip(fleet.start + (cover or np.inf) / calendar.scale, time, end)
    actual = int(fleet.count @ (fleet.upper <= ends + 1e-6))
    unseen = np.maximum(ends - fleet.lower, 0.0) * ~fleet.failed
    lost = float(fleet.count @ unseen / max(fleet.count @ (ends - time), 1e-300))
    return Case(
        start=(time - history.now) * calendar.scale,
        as_of=own.as_of,
        end_date=own.periods[-1].end_date,
        in_service=own.in_service,
        actual=actual,
        lost=lost,
        scored=lost <= MOST_LOST,
        predictions={
            name: Prediction(
                expected=each.expected,
                lower=each.lower,
                upper=each.upper,
                held=each.lower <= actual <= each.upper,
            )
            for name, each in forecasts.items()
        },
    )


def _score(cases: list[Case], method: str) -> Score | None:
    made = [(case.actual, each) for case in cases if (each := case.predictions.get(method))]
    if not made:
        return None
    counts = [(actual, each.expected, each.lower, each.upper) for actual, each in made]
    actual, expected, lower, upper = np.log(np.array(counts).T + 0.5)
    return Score(
        cases=len(made),
        held=sum(each.held for _, each in made),
        error=float(np.exp(np.median(np.abs(expected - actual)))),
        width=float(np.exp(np.median(upper - lower))),
    )
