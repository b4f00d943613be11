"""Derivatives of a black-box quantity, by differences along the likelihood's own axes."""

from collections.abc import Callable

import numpy as np

from bathtub.inference.intervals.region import Evaluations
from bathtub.numerics.arrays import Floats

_NUDGE = 0.005  # standard errors


class Differences:
    """`slope` and `bend` at one spot, with the elements last. `bend` is zero until `refine`."""

    def __init__(
        self, evaluated: Evaluations, here: Floats, values_at: Callable[[Floats], Floats]
    ) -> None:
        nudge = _NUDGE / np.sqrt(evaluated.stiffness()[0])
        self._moves, self._undo = (evaluated.axes[0] * nudge).T, evaluated.axes[0] / nudge
        self._rise: Callable[[Floats], Floats] = lambda by: values_at(evaluated.points + by) - here
        self._ahead = self._rise(self._moves)
        self.slope = self._undo @ self._ahead
        self.bend = np.zeros((len(nudge), *self.slope.shape))
        self._refined = False

    def refine(self) -> None:
        """Add second derivatives, which take several times as many calls as the slopes."""
        if self._refined:
            return
        moves, ahead, size = self._moves, self._ahead, len(self._moves)
        i, j = np.triu_indices(size, 1)
        others = self._rise(np.vstack([-moves, moves[i] + moves[j]]))
        behind, bend = others[:size], self.bend
        bend[i, j] = bend[j, i] = others[size:] - ahead[i] - ahead[j]
        bend[range(size), range(size)] = ahead + behind
        bend[:, :, ~np.isfinite(bend).all(axis=(0, 1))] = 0.0
        # Next to models that give no finite value, one side has to do.
        slope = np.where(np.isfinite(ahead), ahead, -behind)
        slope = np.where(np.isfinite(behind), (slope - behind) / 2, slope)
        self.slope, self._refined = self._undo @ slope, True
        self.bend = np.einsum("ai,ijt,bj->abt", self._undo, bend, self._undo)
