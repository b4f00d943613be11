"""The ages that the data speak for. A figure outside them is extrapolation."""

from typing import Any, NamedTuple, cast

import numpy as np

from bathtub.data import LifeData
from bathtub.messages import numbers

# One or two units observed from new say next to nothing about the youngest ages.
_ENOUGH_OBSERVED = 5


class ObservedAges(NamedTuple):
    youngest: float
    oldest: float

    @staticmethod
    def of(data: LifeData) -> "ObservedAges":
        # Long data take a while to go through, and every figure and decision asks.
        known: dict[str, Any] = vars(data)
        if "_observed_ages" not in known:
            known["_observed_ages"] = ObservedAges(youngest_age(data), oldest_age(data))
        return cast("ObservedAges", known["_observed_ages"])

    def exclude(self, age: float) -> bool:
        return not self.youngest <= age <= self.oldest


def is_extrapolated(age: float, data: LifeData) -> bool:
    """Whether an age lies outside those that the data tell apart."""
    return ObservedAges.of(data).exclude(age)


def first_entry(data: LifeData) -> float:
    """The age on whose survival all model-free estimates are conditioned."""
    return _entered_by(data, 0)


def observed_from(data: LifeData) -> float:
    """The age by which a handful of units, or half of a very few, had come under observation."""
    return _entered_by(data, min(_ENOUGH_OBSERVED, (data.n_units - data.n_dead_on_arrival) / 2))


def _entered_by(data: LifeData, units: float) -> float:
    """A unit dead on arrival was never observed running, so it does not count."""
    if not data.entry.any():
        return 0.0
    entry, count = data.entry[data.upper > 0], data.count[data.upper > 0]
    order = entry.argsort()
    return float(entry[order[count[order].cumsum().searchsorted(units)]])


def youngest_age(data: LifeData) -> float:
    """The age at which observation began, or of the first inspection if that found failures."""
    start = observed_from(data)
    if start > 0 or not (data.is_interval & (data.lower == 0)).any():
        return start
    ends = np.append(data.lower[~data.is_running], data.upper)
    return float(ends.min(where=ends > 0, initial=data.oldest_age))


def oldest_age(data: LifeData) -> float:
    """The oldest on record, unless that may be a mistake."""
    return _percentiles(data)[1] if outliers(data) else data.oldest_age


def outliers(data: LifeData) -> int:
    """How many units are implausibly older than a fleet that otherwise has no long tail."""
    most, nearly_all = _percentiles(data)
    return int(data.count @ (data.lower > 2 * nearly_all)) if nearly_all < 2 * most else 0


def _percentiles(data: LifeData) -> tuple[float, float]:
    """The 90th and the 99.9th of the ages reached."""
    ranks = np.array([0.9, 0.999]) * data.n_units
    most, nearly_all = data.lower[np.cumsum(data.count).searchsorted(ranks)]
    return float(most), float(nearly_all)


def unobserved_before(data: LifeData) -> str:
    who = "No unit" if observed_from(data) == first_entry(data) else "Hardly any unit"
    return f"{who} was observed before {numbers.age(observed_from(data), data.unit)}"
