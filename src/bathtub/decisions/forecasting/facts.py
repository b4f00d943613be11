"""What a forecast says beside its counts."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Drift:
    """How much the failure rate moves with the calendar, beyond what age explains.

    Args:
        size: The standard deviation of the change in the log of the rate from one half-year to
            the next or, for data without dates, from the past to the horizon.
        source: "history" if learnt from the data's dates, "given", or "default".
        steady: If learnt, the probability that the rate all but stands still.
        shared: For the total of several groups, the correlation between their drifts.
    """

    size: float
    source: Literal["history", "given", "default"]
    steady: float | None = None
    shared: float | None = None


@dataclass(frozen=True, kw_only=True)
class PastPeriod:
    """A period before the forecast, as long as those ahead.

    Args:
        start: Its start, counted from now, and so below 0.
        end: Its end.
        start_date: The date of its start, if the periods have dates.
        end_date: That of its end.
        failures: The number that failed.
        expected: The number that the units' ages explain.
    """

    start: float
    end: float
    start_date: dt.date | None
    end_date: dt.date | None
    failures: int
    expected: float


@dataclass(frozen=True, kw_only=True)
class Alert:
    """Failures that run well above what age explains.

    Args:
        kind: "recent" for the latest failures, or "production" for those of the units that
            entered service in one period.
        start: The start of that period, counted from now, and so below 0.
        end: Its end.
        start_date: The date of its start, if the periods have dates.
        end_date: That of its end.
        failures: The number that failed.
        expected: The number expected at those ages, going by the rest of the record.
        p_value: Of so many failures, allowing for the number of periods that were looked at.
        reason: The alert in a sentence.
    """

    kind: Literal["recent", "production"]
    start: float
    end: float
    start_date: dt.date | None
    end_date: dt.date | None
    failures: int
    expected: float
    p_value: float
    reason: str


@dataclass(frozen=True, kw_only=True)
class Reserve:
    """The cost of the failures to come.

    Args:
        claim_cost: The cost of one failure.
        expected: The expected cost.
        lower: The lower prediction bound.
        upper: The upper prediction bound.
    """

    claim_cost: float
    expected: float
    lower: float
    upper: float
