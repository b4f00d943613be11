"""What the decisions return. Every field is a number, a text, None or a value made of those."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field

from bathtub.decisions.forecasting.facts import Alert, Drift, PastPeriod, Reserve
from bathtub.models.interval import Interval

# The objectives that a curve can hold. Saved files store these names.
HAZARD, COST_RATE = "Hazard", "Cost per unit time"
MEAN_LIFE, RELIABILITY = "Mean residual life", "Mission reliability"


@dataclass(frozen=True, kw_only=True)
class Curve:
    """An objective at a range of times that takes in the answer. All its values are finite.

    Args:
        time_label: What the times are.
        value_label: What the values are.
        times: The times, in rising order.
        values: The objective at each.
    """

    time_label: str
    value_label: str
    times: tuple[float, ...]
    values: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Timing:
    """A recommended time, and the value of the objective there.

    Args:
        time: The recommended time, or None if there is none.
        value: The objective at `time`. With no time, the best that can be had or approached.
        reason: The answer in a sentence.
        extrapolated: Whether the answer rests on ages outside those observed.
        time_interval: Bounds on `time`, given an `Estimate`. 0 means do nothing, and infinity
            never.
        value_interval: Bounds on what acting at `time` brings, given an `Estimate`.
        probability: With a `FlexibleEstimate`, how sure it is that acting pays or, for a hazard
            target, that it is called for. Otherwise None.
        notes: Cautions and remarks, in sentences.
        curve: The objective over time, for plotting.
    """

    time: float | None
    value: float
    reason: str
    extrapolated: bool
    time_interval: Interval | None = None
    value_interval: Interval | None = None
    probability: float | None = None
    notes: tuple[str, ...] = ()
    curve: Curve = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class BurnIn(Timing):
    """How long to run new units before they ship.

    Args:
        time: The time on test, or None if burn-in does not pay or none is long enough.
        value: The objective at `time`. With no time, the best that can be had or approached.
        reason: The answer in a sentence.
        extrapolated: Whether the answer rests on ages outside those observed.
        time_interval: Bounds on `time`, given an `Estimate`. 0 means do nothing, and infinity
            never.
        value_interval: Bounds on what acting at `time` brings, given an `Estimate`.
        probability: With a `FlexibleEstimate`, how sure it is that acting pays or, for a hazard
            target, that it is called for. Otherwise None.
        notes: Cautions and remarks, in sentences.
        curve: The objective over time, for plotting.
        age: The life that the test uses up: more than `time`, if it is accelerated.
        baseline: The value with no burn-in.
        gain: How much better `value` is than `baseline`; None where no burn-in is long enough.
        scrapped: The share of units that fail on test; None likewise.
    """

    age: float | None
    baseline: float
    gain: float | None
    scrapped: float | None


@dataclass(frozen=True, kw_only=True)
class Replacement(Timing):
    """When to replace a unit that is still working.

    Args:
        time: The age of replacement, or None to run to failure.
        value: The objective at `time`. With no time, the best that can be had or approached.
        reason: The answer in a sentence.
        extrapolated: Whether the answer rests on ages outside those observed.
        time_interval: Bounds on `time`, given an `Estimate`. 0 means do nothing, and infinity
            never.
        value_interval: Bounds on what acting at `time` brings, given an `Estimate`.
        probability: With a `FlexibleEstimate`, how sure it is that acting pays or, for a hazard
            target, that it is called for. Otherwise None.
        notes: Cautions and remarks, in sentences.
        curve: The objective over time, for plotting.
        baseline: The long-run cost per unit time of running to failure, or failures per unit time
            where no costs were given. None where it cannot be known.
        saving: The share of `baseline` that is saved.
        failures: The expected failures in one cycle: for replacement at an age, the share of units
            that fail first.
    """

    baseline: float | None
    saving: float | None
    failures: float | None


@dataclass(frozen=True, kw_only=True)
class UsefulLife:
    """The ages at which the failure rate is near its lowest.

    Args:
        start: The first such age; None when the hazard has no floor above zero.
        end: The last; infinite when nothing wears out.
        lowest_hazard: The floor.
        tolerance: The share by which the hazard may exceed it.
        reason: The answer in a sentence.
        extrapolated: Whether the answer rests on ages outside those observed.
        start_interval: Bounds on `start`, given an `Estimate`.
        end_interval: Bounds on `end`, likewise.
        notes: Cautions and remarks, in sentences.
        curve: The objective over time, for plotting.
    """

    start: float | None
    end: float | None
    lowest_hazard: float
    tolerance: float
    reason: str
    extrapolated: bool
    start_interval: Interval | None = None
    end_interval: Interval | None = None
    notes: tuple[str, ...] = ()
    curve: Curve = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class WarrantyCost:
    """What a warranty brings back, per unit sold.

    Args:
        length: The length of the warranty.
        policy: What a claim gets.
        claims: The expected number of claims.
        cost: Their expected cost.
        reason: The answer in a sentence.
        extrapolated: Whether the answer rests on ages outside those observed.
        claims_interval: Bounds on `claims`, given an `Estimate`.
        cost_interval: Bounds on `cost`, likewise.
        notes: Cautions and remarks, in sentences.
        curve: The objective over time, for plotting.
    """

    length: float
    policy: str
    claims: float
    cost: float
    reason: str
    extrapolated: bool
    claims_interval: Interval | None = None
    cost_interval: Interval | None = None
    notes: tuple[str, ...] = ()
    curve: Curve = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Period:
    """One period of a forecast.

    Args:
        start: Its start, counted from now.
        end: Its end.
        shipped: The number of new units that enter service.
        expected: The expected number of failures.
        lower: The lower prediction bound.
        upper: The upper prediction bound.
        cumulative_expected: The expected failures from now to its end.
        cumulative_lower: Their lower bound.
        cumulative_upper: Their upper bound.
        start_date: The date of its start, if the data have dates.
        end_date: That of its end.
    """

    start: float
    end: float
    shipped: int
    expected: float
    lower: int
    upper: int
    cumulative_expected: float
    cumulative_lower: int
    cumulative_upper: int
    start_date: dt.date | None = None
    end_date: dt.date | None = None


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """The failures to come.

    Args:
        expected: The expected number of failures.
        lower: The lower prediction bound.
        upper: The upper prediction bound.
        level: The probability that the count lies within the bounds.
        spares: The least stock that covers every failure with probability `service_level`.
        service_level: The probability that the spares are enough.
        horizon: How far ahead it looks.
        in_service: The number of units now running.
        shipped: The number of new units that enter service.
        reason: The answer in a sentence.
        extrapolated: Whether the answer rests on ages outside those observed.
        notes: Cautions and remarks, in sentences.
        periods: The same, period by period.
        as_of: The date from which it looks ahead, if the data have dates.
        reserve: The cost of the failures, if a claim was given a cost.
        drift: From data: how much the rate moves with the calendar.
        past: From dated data: the periods before, with the latest last.
        alerts: From dated data: failures that run well above what age explains.
        groups: With `by_group`: each group's own forecast, by name.
    """

    expected: float
    lower: int
    upper: int
    level: float
    spares: int
    service_level: float
    horizon: float
    in_service: int
    shipped: int
    reason: str
    extrapolated: bool
    notes: tuple[str, ...] = ()
    periods: tuple[Period, ...] = field(repr=False)
    as_of: dt.date | None = None
    reserve: Reserve | None = None
    drift: Drift | None = None
    past: tuple[PastPeriod, ...] = field(default=(), repr=False)
    alerts: tuple[Alert, ...] = ()
    groups: Mapping[str, "Forecast"] = field(default_factory=dict, repr=False, hash=False)
