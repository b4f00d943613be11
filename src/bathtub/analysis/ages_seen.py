"""The ages that the data speak for. A figure outside them is extrapolation."""

import numpy as np

from bathtub.data import LifeData

# One or two units watched from new say next to nothing about the youngest ages.
_ENOUGH_WATCHED = 5


def is_unobserved(age: float, data: LifeData) -> bool:
    """Whether an age lies outside those that the data tell apart."""
    return not youngest_age(data) <= age <= oldest_age(data)


def watched_from(data: LifeData) -> float:
    """The age by which a handful of units, or half of a very few, had come under watch."""
    if not data.entry.any():
        return 0.0
    order = data.entry.argsort()
    enough = min(_ENOUGH_WATCHED, data.n_units / 2)
    return float(data.entry[order[data.count[order].cumsum().searchsorted(enough)]])


def youngest_age(data: LifeData) -> float:
    """The age at which watching began, or of the first inspection if that found failures."""
    start = watched_from(data)
    if start > 0 or not (data.is_interval & (data.lower == 0)).any():
        return start
    ends = np.append(data.lower[~data.is_running], data.upper)
    return float(ends.min(where=ends > 0, initial=data.oldest_age))


def oldest_age(data: LifeData) -> float:
    """The oldest on record, unless that may be a mistake."""
    return _percentiles(data)[1] if strays(data) else data.oldest_age


def strays(data: LifeData) -> int:
    """How many units are implausibly older than a fleet that otherwise has no long tail."""
    most, nearly_all = _percentiles(data)
    return int(data.count @ (data.lower > 2 * nearly_all)) if nearly_all < 2 * most else 0


def _percentiles(data: LifeData) -> tuple[float, float]:
    """The 90th and the 99.9th of the ages reached."""
    ranks = np.array([0.9, 0.999]) * data.n_units
    most, nearly_all = data.lower[np.cumsum(data.count).searchsorted(ranks)]
    return float(most), float(nearly_all)
