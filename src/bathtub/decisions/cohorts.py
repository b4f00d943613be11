"""The units of a forecast in groups of like age, and each group's probability of failing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bathtub.decisions.counts import moments
from bathtub.decisions.search import hazard_over
from bathtub.models.model import Model
from bathtub.numerics.arrays import Floats

_BINS = 100  # of each of three kinds
_MOST_CELLS = 2**17


@dataclass(frozen=True)
class Cohorts:
    """Those in service by age, then those shipped at the start of each period.

    `edges` are the periods' ends, from 0. Failures count up to the age `cover`, and a share `dead`
    of new units fails at once.
    """

    ages: Floats
    counts: Floats
    shipped: Floats
    edges: Floats
    cover: float
    dead: float

    @property
    def units(self) -> Floats:
        return np.append(self.counts, self.shipped[self.shipped > 0])

    def _spans(self, times: Floats | float) -> tuple[Floats, Floats]:
        """Each group's first age, and how long it is at risk up to each time."""
        delays = np.append(np.zeros(len(self.ages)), self.edges[:-1][self.shipped > 0])
        first = np.append(self.ages, np.zeros(len(delays) - len(self.ages)))
        return first, np.maximum(np.minimum(times - delays, self.cover - first), 0.0)

    def _probabilities(self, hazards: Floats, lengths: Floats, dead: Floats | float) -> Floats:
        is_new = np.arange(lengths.shape[-1]) >= len(self.ages)
        return np.where(lengths > 0, -np.expm1(np.log1p(-dead) * is_new - hazards), 0.0)

    def failed_by(self, model: Model, time: float) -> Floats:
        """Each group's probability of failing by then."""
        first, lengths = self._spans(time)
        return self._probabilities(hazard_over(model, first, lengths), lengths, self.dead)

    def moments(self, models: Sequence[Model], dead: Floats) -> Floats:
        """As `counts.moments`: within each period and then up to each, with a column per model."""
        first, lengths = self._spans(self.edges[1:, None])
        ages, place = np.unique(np.vstack([first, first + lengths]), return_inverse=True)
        inside = ages[ages > 0]
        at_once, sums = max(_MOST_CELLS // max(lengths.size, 1), 1), []
        for start in range(0, len(models), at_once):
            some = slice(start, start + at_once)
            spent = np.array([model.cumulative_hazard(inside) for model in models[some]])
            spent = np.pad(spent, [(0, 0), (len(ages) - len(inside), 0)])[:, place]
            with np.errstate(invalid="ignore"):
                # A unit that is already past a model's limit fails at once.
                hazards = np.fmin(spent[:, 1:] - spent[:, :1], np.inf).clip(0.0)
            failed = self._probabilities(hazards, lengths, dead[some, None, None])
            failed = np.maximum.accumulate(failed, axis=1)
            both = np.concatenate([np.diff(failed, axis=1, prepend=0.0), failed], axis=1)
            sums.append(moments(both, self.units))
        return np.concatenate(sums, axis=1).swapaxes(1, 2)

    def drifting_moments(
        self, cumulative_hazard: Callable[[Floats], Floats], multipliers: Floats, dead: Floats
    ) -> Floats:
        """As `moments`, for hazards that are multiplied by a factor in each of some equal steps.

        `cumulative_hazard` gives, and `multipliers` has, a row for each equally likely future.
        """
        steps = np.linspace(0.0, self.edges[-1], multipliers.shape[1] + 1)
        spent = cumulative_hazard(self._spans(0.0)[0])
        hazards, before, sums = np.zeros_like(spent), np.zeros_like(spent), []
        for time in np.union1d(steps, self.edges)[1:]:
            first, lengths = self._spans(time)
            reached = cumulative_hazard(first + lengths)
            hazards += multipliers[:, steps.searchsorted(time) - 1, None] * (reached - spent)
            spent = reached
            if time in self.edges:
                failed = np.maximum(self._probabilities(hazards, lengths, dead[:, None]), before)
                sums.append([moments(each, self.units) for each in (failed - before, failed)])
                before = failed
        return np.concatenate(np.array(sums).transpose(1, 2, 0, 3), axis=1)

    def coarse(self, bins: int = _BINS) -> "Cohorts":
        """Close ages merged, for the many refits: close in rank, in age and in log age."""
        covered = self.ages < self.cover
        ages, counts = self.ages[covered], self.counts[covered]
        if len(ages) > 3 * bins:
            by_rank = np.cumsum(counts).searchsorted(np.arange(bins) * counts.sum() / bins)
            spaced = (space(ages[1], ages[-1], bins) for space in (np.linspace, np.geomspace))
            firsts = np.unique([*by_rank, *ages.searchsorted(np.append(*spaced)[:-1])])
            merged = np.add.reduceat(counts, firsts)
            ages, counts = np.add.reduceat(ages * counts, firsts) / merged, merged
        return replace(self, ages=ages, counts=counts)
