"""Decide which ascents are not worth finishing: spikes, and those hopelessly behind."""

from collections.abc import Callable

import numpy as np

from bathtub.numerics.arrays import Bools, Floats, Ints
from bathtub.numerics.newton import Ascent, Progress

_GRACE = 12  # iterations in which any start may dawdle
_MOST_LOOKS_BEHIND = 30


class StartPruner:
    """Watches `starts` ascents for each of `sets` data sets.

    `spikes(points, rows)` gives the steepness of each point's spike, or 0.
    """

    def __init__(
        self, sets: int, starts: int, spikes: Callable[[Floats, Ints], Floats] | None
    ) -> None:
        self._starts = starts
        self._spikes = spikes
        self._last_spike = np.full(sets * starts, np.inf)
        self._judged = np.zeros(sets * starts, dtype=bool)
        self.spike_seen = np.zeros(sets, dtype=bool)

    def give_up(self, progress: Progress) -> Bools:
        rows = progress.rows
        lost = np.zeros(len(rows), dtype=bool)
        if self._spikes:
            # A path may cross a spike on its way to a peak, so only one that sharpens is lost.
            spike = self._spikes(progress.points, rows)
            lost = spike > self._last_spike[rows]
            self._last_spike[rows] = np.where(spike > 0, spike, np.inf)
            self.spike_seen[rows[lost] // self._starts] = True
        if progress.iteration >= _GRACE:
            # Only an ascent that has ended soundly can lead: one under way may yet be a spike.
            self.discard_spikes(progress.ended)
            lead = progress.ended.value.reshape(-1, self._starts).max(axis=1)
            behind = lead[rows // self._starts] - progress.value
            # A slow ascent may be leaving a saddle, but one that gains only rounding is stuck.
            lost |= (behind > _MOST_LOOKS_BEHIND * progress.pace) & (progress.pace > 1e-5)
            lost |= (behind > 0.01) & (progress.pace < 1e-10)
        return lost

    def discard_spikes(self, ended: Ascent) -> None:
        """Take the value from each ascent that has ended on a spike."""
        fresh = np.flatnonzero((ended.value > -np.inf) & ~self._judged)
        if self._spikes and len(fresh):
            self._judged[fresh] = True
            ended.value[fresh[self._spikes(ended.points[fresh], fresh) > 0]] = -np.inf
