"""What the decisions return. Every field is a number, a text, None or a value made of those."""

from dataclasses import dataclass, field

from bathtub.fitting.interval import Interval


@dataclass(frozen=True, kw_only=True)
class Curve:
    """An objective at a range of times that takes in the answer. All its values are finite."""

    time_label: str
    value_label: str
    times: tuple[float, ...]
    values: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Timing:
    """A recommended time, and the `value` of the objective there.

    `time` is None when there is no such time; `value` is then the best that can be had or
    approached, and `reason` says why. `extrapolated` marks an answer that rests on ages beyond
    the oldest in the data. The intervals come with a `Fit`. In `time_interval`, 0 stands for "do
    nothing" and infinity for "never"; `value_interval` bounds what acting on this answer brings.
    """

    time: float | None
    value: float
    reason: str
    extrapolated: bool
    time_interval: Interval | None = None
    value_interval: Interval | None = None
    notes: tuple[str, ...] = ()
    curve: Curve = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class BurnIn(Timing):
    """`time` is spent on test, and uses up `age` of a unit's life: more, if it is accelerated.

    `baseline` is the value with no burn-in, `gain` how much better `value` is than that, and
    `scrapped` the share of units that fail on test. Where no burn-in is long enough, `gain` and
    `scrapped` are None.
    """

    age: float | None
    baseline: float
    gain: float | None
    scrapped: float | None


@dataclass(frozen=True, kw_only=True)
class Replacement(Timing):
    """`baseline` is the long-run rate of running to failure, and `saving` the share of it saved.

    That rate is a cost per unit time, or failures per unit time where no costs were given.
    `failures` is the expected number in one cycle: for replacement at an age, the share of units
    that fail first. Each is None where it cannot be known.
    """

    baseline: float | None
    saving: float | None
    failures: float | None


@dataclass(frozen=True, kw_only=True)
class UsefulLife:
    """From `start` to `end` the hazard is within `tolerance` of `lowest_hazard`.

    Both are None when the hazard has no floor above zero. `end` is infinite when nothing wears out.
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
    """The expected `claims` and their `cost`, per unit sold with a warranty of this `length`."""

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
    """The failures from `start` to `end`, counted from now, and all those up to `end`."""

    start: float
    end: float
    shipped: int
    expected: float
    lower: int
    upper: int
    cumulative_expected: float
    cumulative_lower: int
    cumulative_upper: int


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """The failures within `horizon`: `expected`, and from `lower` to `upper` with chance `level`.

    `spares` is the least stock that covers them all with chance `service_level`.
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
