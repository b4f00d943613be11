"""Equally likely hazards on a grid of ages, and how far a forecast may trust them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bathtub.data import LifeData
from bathtub.decisions.forecasting.past import exposure_by_age
from bathtub.models.piecewise import HazardDraws
from bathtub.numerics.arrays import Floats

# Few units have reached the ages that hold this last share of the running time.
THIN_SHARE = 0.02
# There the hazard changes no faster than this power of age, unless it did so at younger ages.
STEEPEST = 3.0


@dataclass(frozen=True)
class Hazards:
    """`log_rates` has a row for each draw and a column for each cell between `ages`.

    `exposure` is the running time in each cell of the data that they were estimated from.
    """

    ages: Floats
    log_rates: Floats
    exposure: Floats

    @cached_property
    def median(self) -> Floats:
        """The log rate of each cell."""
        return np.asarray(np.median(self.log_rates, axis=0))

    @property
    def _log_ages(self) -> Floats:
        return np.log((self.ages[1:] + self.ages[:-1]) / 2)

    def cumulative(self, ages: Floats) -> Floats:
        """Each draw's cumulative hazard, in a row of its own."""
        cell = self.ages[1:-1].searchsorted(ages)
        into = (ages - self.ages[cell])[:, None]
        return np.asarray(self._spent[cell] + self._rates[cell] * into).T

    @cached_property
    def _rates(self) -> Floats:
        """A row for each cell, as rows are the faster to gather."""
        return np.exp(self.log_rates.T, order="C")

    @cached_property
    def _spent(self) -> Floats:
        return np.pad(
            np.cumsum(self._rates * np.diff(self.ages)[:, None], axis=0), [(1, 0), (0, 0)]
        )

    def weibull_trend(self, cells: slice = slice(None)) -> tuple[float, Floats]:
        """The slope in log age of the line nearest the median over some cells, and that line."""
        x, y = self._log_ages[cells], self.median[cells]
        weight = self.exposure[cells] * np.exp(y) + 1e-300
        weight /= weight.sum()
        slope = float(weight @ ((x - weight @ x) * y) / (weight @ (x - weight @ x) ** 2 + 1e-12))
        return slope, weight @ y + slope * (self._log_ages - weight @ x)

    def shrunk(self, spurious: float) -> "Hazards":
        """With the effect of age shrunk towards a constant rate, by its ratio of signal to noise.

        The noise is the variance between draws, and a `spurious` variance on top of it. The
        expected failures in the data stay as they were.
        """
        share = self.exposure / self.exposure.sum()
        effect = self.log_rates - (self.log_rates @ share)[:, None]
        signal, noise = effect.mean(axis=0) ** 2 @ share, effect.var(axis=0) @ share + spurious
        shift = -noise / (signal + noise + 1e-300) * (self.median - self.median @ share)
        shift -= np.log(share @ np.exp(self.median + shift) / (share @ np.exp(self.median)))
        return replace(self, log_rates=self.log_rates + shift)

    def restrained(self) -> "Hazards":
        """With a limit on the slope at ages that few units have reached.

        Otherwise a steep end, fitted to the few oldest units, is carried forward to all of them.
        """
        last = int(np.cumsum(self.exposure).searchsorted((1 - THIN_SHARE) * self.exposure.sum()))
        failures = np.cumsum((self.exposure * np.exp(self.median))[: last + 1])
        later_half = slice(int(failures.searchsorted(failures[-1] / 2)), last + 1)
        steepest = max(STEEPEST, 1.25 * abs(self.weibull_trend(later_half)[0]))
        limit = steepest * (self._log_ages[last:] - self._log_ages[last])
        log_rates, anchor = self.log_rates.copy(), self.log_rates[:, last : last + 1]
        log_rates[:, last:] = np.clip(log_rates[:, last:], anchor - limit, anchor + limit)
        return replace(self, log_rates=log_rates)


def on_grid(draws: HazardDraws, data: LifeData, reach: float) -> Hazards:
    """The draws as constant rates in narrow cells, up to the age `reach` at least."""
    oldest = data.oldest_age
    ranks = np.cumsum(data.count).searchsorted(np.linspace(0, data.n_units, 30))
    observed = np.linspace(0, oldest, 101), oldest * np.geomspace(1e-6, 0.1, 40), data.lower[ranks]
    beyond = np.geomspace(oldest, max(reach, 1.01 * oldest), 60)
    ages = np.unique(np.concatenate([*observed, beyond]))
    ages = ages[np.append(True, np.diff(ages) > 1e-6 * ages[1:])]
    spent = draws.cumulative_hazard(ages)
    with np.errstate(all="ignore"):
        # Where the difference has lost its digits, the rate at the cell's middle stands in.
        gained, middle = np.diff(spent, axis=1), draws.log_hazard((ages[1:] + ages[:-1]) / 2)
        log_rates = np.where(gained > 1e-9 * spent[:, 1:], np.log(gained / np.diff(ages)), middle)
    bounded = np.clip(log_rates + np.log(oldest), -60.0, 20.0) - np.log(oldest)
    return Hazards(ages, bounded, exposure_of(data, ages))


def exposure_of(data: LifeData, ages: Floats) -> Floats:
    last = np.where(data.is_running, data.lower, (data.lower + data.upper) / 2)
    return exposure_by_age(data.entry, last, data.count.astype(float), ages)
