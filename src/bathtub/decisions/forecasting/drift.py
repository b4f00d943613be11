"""How much a fleet's rate moves with the calendar, learnt from observed over expected failures.

The constants were set on real and simulated fleets. `benchmarks/fleets.py` varies each of them.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bathtub.decisions.forecasting import processes
from bathtub.decisions.forecasting.facts import Drift
from bathtub.decisions.forecasting.hazards import Hazards
from bathtub.decisions.forecasting.past import Record
from bathtub.numerics.arrays import Floats

# Before its past is seen: the probability that a fleet is steady and, if not, its typical drift.
STEADY_PRIOR, TYPICAL_SIZE = 0.2, 0.5
# A rate that has moved also jumps, and a jump is more than the smooth processes foresee.
INFLATION = 1.35
# The hazard was estimated as if nothing drifted, so drift adds this variance to the effect of age.
SPURIOUS = 0.7
# With no dates, the standard deviation of the log of the rate ahead.
DEFAULT_SIZE = 0.6

STEPS = 24
_STEADY_SIZE, _SIZES, _SPREAD_OF_SIZES = 0.03, np.geomspace(0.13, 2.2, 8), 0.4
# The share of each kind of movement in `processes`, and then the prior weight of that mixture.
_MIXTURES = np.array(
    [
        [0.9, 0.1, 0.0, 0.0, 1.0],
        [0.5, 0.5, 0.0, 0.0, 1.0],
        [0.1, 0.9, 0.0, 0.0, 1.0],
        [0.1, 0.0, 0.9, 0.0, 0.3],
        [0.1, 0.05, 0.0, 0.85, 0.3],
    ]
)
# Between groups, before their pasts are seen: the correlation, and its weight in pairs of changes.
_SHARED_PRIOR, _SHARED_WEIGHT = 0.5, 4.0


class Belief(NamedTuple):
    """The probability of each process. The first is a steady fleet's. A size may be `given`."""

    variances: Floats
    probability: Floats
    given: float | None

    @property
    def size(self) -> float:
        return float(np.sqrt(self.probability @ self.variances.sum(axis=1)))


class Outlook(NamedTuple):
    """Equally likely futures: a hazard each, and its multiplier in `STEPS` equal steps ahead."""

    hazards: Hazards
    multipliers: Floats
    drift: Drift


def learn(record: Record, hazards: Hazards, size: float | None) -> Belief:
    """With a `size` given, only the kind of movement is learnt."""
    sizes = _SIZES if size is None else np.array([size])
    variances = (_MIXTURES[:, None, :4] * sizes[:, None] ** 2).reshape(-1, 4)
    variances = np.vstack([_STEADY_SIZE**2 * _MIXTURES[1, :4], variances])
    likely = np.exp(-((np.log(_SIZES / TYPICAL_SIZE) / _SPREAD_OF_SIZES) ** 2) / 2)
    prior = np.outer(_MIXTURES[:, 4], likely if size is None else 1.0).ravel()
    steady = STEADY_PRIOR if size is None else 0.0
    prior = np.append(steady, (1 - steady) * prior / prior.sum())
    rates = _identified_rates(record, hazards)

    def updated(counts: Record, among: Floats) -> Floats:
        known = processes.posterior(
            variances, counts.edges, counts.failures, counts.exposure @ rates
        )
        with np.errstate(divide="ignore"):
            log_weight = np.log(among) + known.log_evidence
        weight = np.exp(log_weight - log_weight.max())
        return np.asarray(weight / weight.sum())

    # Months tell best whether the rate stands still or follows the seasons. Half-years tell how
    # far it otherwise moves over a horizon, whether by jumps or by degrees.
    probability = updated(record, prior)
    moving = (variances[:, 3] == 0) & (np.arange(len(prior)) > 0)
    by_half_year = updated(record.coarser(6), prior * moving)
    probability[moving] = by_half_year[moving] * probability[moving].sum()
    return Belief(variances, probability, size)


def _identified_rates(record: Record, hazards: Hazards) -> Floats:
    """A Weibull's rates, bent to the flexible hazard as far as the data tell age from date.

    Where all units are of one age, a flexible hazard follows every movement and would hide it.
    """
    line = hazards.weibull_trend()[1]
    weight, bend = record.exposure * np.exp(hazards.median), hazards.median - line
    centred = bend - weight.sum(axis=0) @ bend / max(weight.sum(), 1e-300)
    between = ((weight @ centred) ** 2 / np.maximum(weight.sum(axis=1), 1e-300)).sum()
    within_periods = 1 - between / max(weight.sum(axis=0) @ centred**2, 1e-300)
    bent = line + np.clip(4 * within_periods - 2, 0, 1) * bend
    return np.asarray(np.exp(np.minimum(bent, hazards.median.max() + 10)))


def from_history(
    record: Record, hazards: Hazards, belief: Belief, years: float, normal: Floats
) -> Outlook:
    """The futures over so many years. `normal` has a row of `STEPS` random numbers for each."""
    count, counts = len(normal), record.coarser(3)
    total = np.cumsum(belief.probability)
    chosen = total.searchsorted((np.arange(count) + 0.5) / count * total[-1])
    ahead = np.linspace(0.0, max(years, 0.01), STEPS + 1)
    log_rates, log_multipliers = np.empty((count, len(hazards.exposure))), np.empty_like(normal)
    for rows, spurious, inflation in (
        (np.flatnonzero(chosen == 0), 0.0, 1.0),
        (np.flatnonzero(chosen > 0), SPURIOUS, 1.0 if belief.given else INFLATION),
    ):
        if not len(rows):
            continue
        own, draws = hazards.shrunk(spurious), rows % len(hazards.log_rates)
        used, process = np.unique(chosen[rows], return_inverse=True)
        expected = np.maximum(counts.exposure @ np.exp(own.median), 1e-9)
        known = processes.posterior(belief.variances[used], counts.edges, counts.failures, expected)
        weights, root = processes.predictive(known, ahead)
        # A draw that runs high leaves less of the past failures for the multiplier to explain.
        by_draw = np.maximum(np.exp(own.log_rates) @ counts.exposure.T, 1e-9)
        observed = known.observations[process] - np.log(by_draw / expected)[draws]
        log_multipliers[rows] = np.einsum("dk,dks->ds", observed, weights[process])
        log_multipliers[rows] += inflation * np.einsum("dst,dt->ds", root[process], normal[rows])
        log_rates[rows] = own.restrained().log_rates[draws]
    if belief.given:
        drift = Drift(size=belief.given, source="given")
    else:
        sizes = np.sqrt(belief.variances[chosen].sum(axis=1))
        steady = float(belief.probability[0])
        drift = Drift(size=float(np.median(sizes)), source="history", steady=steady)
    multipliers = np.exp(np.minimum(log_multipliers, 30.0))
    return Outlook(replace(hazards, log_rates=log_rates), multipliers, drift)


def without_history(hazards: Hazards, size: float | None, normal: Floats) -> Outlook:
    """One multiplier for the whole horizon."""
    drift = Drift(size=DEFAULT_SIZE, source="default")
    if size is not None:
        drift = Drift(size=size, source="given")
    log_rates = hazards.restrained().log_rates[np.arange(len(normal)) % len(hazards.log_rates)]
    multipliers = np.repeat(np.exp(drift.size * normal[:, :1]), STEPS, axis=1)
    return Outlook(replace(hazards, log_rates=log_rates), multipliers, drift)


def changes(record: Record, hazards: Hazards, belief: Belief) -> Floats:
    """The standardised change of the log rate into each half-year, and its correlation with the
    drift's own change, which is less than 1 by the noise of the counts."""
    counts = record.coarser(6)
    expected = counts.exposure @ _identified_rates(record, hazards)
    ratio, noise = np.log((counts.failures + 0.5) / (expected + 0.5)), 1 / (expected + 1e-9)
    spread = np.sqrt(belief.size**2 + noise[1:] + noise[:-1])
    return np.array([np.diff(ratio) / spread, belief.size / spread])


def shared(groups: list[Floats]) -> float:
    """The correlation between groups' drifts, from their `changes` over the same periods."""
    if len(groups) < 2:
        return _SHARED_PRIOR
    change, reliability = np.array(groups).swapaxes(0, 1)

    def over_pairs(values: Floats) -> float:
        return float((values.sum(axis=0) ** 2 - (values**2).sum(axis=0)).sum() / 2)

    agreement = over_pairs(change * reliability) + _SHARED_PRIOR * _SHARED_WEIGHT
    return float(np.clip(agreement / (over_pairs(reliability**2) + _SHARED_WEIGHT), 0.0, 1.0))
