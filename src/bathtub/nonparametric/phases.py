"""Stretches of age, and the falls and rises between them, in figures."""

import math
from dataclasses import dataclass

import numpy as np

from bathtub.nonparametric.cells import Cells

# The floor of a bathtub holds at least this share of the failures between its two walls, and must
# be lower than the rest of them by about two standard errors.
_FLOOR_SHARE, _FLOOR_GAIN = 0.25, 2.0


@dataclass(frozen=True)
class Stretch:
    """The failures from age `start` to `end`, and their mean rate."""

    start: float
    end: float
    failures: float
    rate: float

    @classmethod
    def of(cls, cells: Cells, first: int, stop: int) -> "Stretch":
        # Shared-out failures leave crumbs in cells that have none.
        failures = round(float(cells.failures[first:stop].sum()), 3)
        rate = failures / max(float(cells.exposure[first:stop].sum()), 1e-290)
        return cls(float(cells.edges[first]), float(cells.edges[stop]), failures, rate)


@dataclass(frozen=True)
class Phase:
    """One fall or rise, which is sharpest at the edge `split` of the cells."""

    rising: bool
    p_value: float
    split: int
    before: Stretch
    after: Stretch

    @property
    def change(self) -> float:
        return self.before.end


def floor_between(cells: Cells, first: int, stop: int) -> Stretch:
    """The lowest part of these cells, or all of them if no part is clearly lower."""
    failures, exposure = (
        np.append(0.0, np.cumsum(x[first:stop])) for x in (cells.failures, cells.exposure)
    )
    if not failures[-1] * exposure[-1] > 0:
        return Stretch.of(cells, first, stop)
    seen, time = ((x - x[:, None]) / x[-1] for x in (failures, exposure))
    low = (seen >= _FLOOR_SHARE) & (seen < time) & (time < 1)
    gain, seen, time = np.zeros(low.shape), seen[low], time[low]
    gain[low] = seen * np.log(seen / time) + (1 - seen) * np.log((1 - seen) / (1 - time))
    if failures[-1] * gain.max() < _FLOOR_GAIN:
        return Stretch.of(cells, first, stop)
    begin, end = divmod(int(gain.argmax()), len(gain))
    return Stretch.of(cells, first + begin, first + end)


def young_middle_old(cells: Cells) -> tuple[Stretch, ...]:
    """The first quarter of the failures, the middle half and the last quarter, if they part so.

    The cuts go by rank alone, so the three rates are not picked to look different.
    """
    total = np.cumsum(cells.failures)
    young = int(total.searchsorted(total[-1] / 4)) + 1
    old = int(total.searchsorted(total[-1] - math.ceil(total[-1] / 4), side="right"))
    if young >= old:
        return ()
    cuts = (0, young), (young, old), (old, len(total))
    return tuple(Stretch.of(cells, *cut) for cut in cuts)
