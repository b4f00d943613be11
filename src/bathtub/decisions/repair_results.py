"""What the decisions on repairable systems return."""

from dataclasses import dataclass

from bathtub.models.interval import Interval


@dataclass(frozen=True, kw_only=True)
class RepairForecast:
    """The failures to come if every system runs on from the end of its record.

    Args:
        horizon: How much longer each system runs.
        level: The probability that the bounds hold, such as 0.95.
        expected: The expected failures of all systems together.
        lower: The lower prediction bound on their number.
        upper: The upper one.
        spares: The fewest spares that last with probability `level`, at one for each failure.
        cost: The expected cost; None where no cost is known.
        cost_lower: Its lower prediction bound.
        cost_upper: Its upper one.
        extrapolated: Whether most of the running to come is at ages past those observed.
    """

    horizon: float
    level: float
    expected: float
    lower: int
    upper: int
    spares: int
    cost: float | None
    cost_lower: float | None
    cost_upper: float | None
    extrapolated: bool


@dataclass(frozen=True, kw_only=True)
class Growth:
    """Reliability growth in a development test, by the Crow-AMSAA model.

    Args:
        rate: The growth rate, 1 − β: the slope of the Duane plot. Below 0, reliability worsens.
        unbiased_shape: β without its small-sample bias; None unless one system ran from age 0.
        mtbf: The instantaneous MTBF at the end of the test.
        cumulative_mtbf: The running time so far, per failure.
        target: The MTBF to reach, if one was given.
        time: The test time, from its start, at which the target is met: the present if it is
            already, and infinite if it never is.
    """

    rate: Interval
    unbiased_shape: float | None
    mtbf: Interval
    cumulative_mtbf: float
    target: float | None
    time: Interval | None


@dataclass(frozen=True, kw_only=True)
class SystemRate:
    """How often one system fails, beside an average system over the same ages.

    Args:
        system: Its name.
        failures: The failures that it had.
        expected: Those of an average system.
        ratio: Its rate over the average, shrunk towards 1 as far as chance could explain it.
        lower: The lower bound on `ratio`.
        upper: The upper bound.
    """

    system: str
    failures: int
    expected: float
    ratio: float
    lower: float
    upper: float
