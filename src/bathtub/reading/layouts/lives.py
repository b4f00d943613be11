"""What every layout makes of its table."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bathtub.data import LifeData
from bathtub.data.history import History
from bathtub.data.life_data import with_history
from bathtub.data.rows import Labels
from bathtub.numerics.arrays import Floats, Ints


class Lives(NamedTuple):
    """Valid rows of life data. `origin` is the table row of each, unless they match one to one."""

    lower: Floats
    upper: Floats
    units: Floats
    origin: Ints | None = None
    entry: Floats | None = None
    unit: str | None = None
    last_age: float | None = None
    history: History | None = None


def with_calendar(data: LifeData, lives: Lives, groups: Labels | None) -> LifeData:
    """The data with their history, unless they hold other units too."""
    if lives.history is None or lives.history.count.sum() != data.n_units:
        return data
    return with_history(data, replace(lives.history, group=groups))


def stacked(*parts: tuple[Floats, Floats | float, Floats]) -> Lives:
    """Several (lower, upper, units) for each table row. Those without units are left out."""
    lower = np.concatenate([low for low, _, _ in parts])
    upper = np.concatenate([np.broadcast_to(high, low.shape) for low, high, _ in parts])
    units = np.concatenate([count for _, _, count in parts])
    origin = np.concatenate([np.arange(len(low)) for low, _, _ in parts])
    used = units > 0
    return Lives(lower[used], upper[used], units[used], origin[used])
