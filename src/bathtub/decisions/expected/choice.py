"""The age of least expected cost, how sure it is to pay, and what would settle a close call."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from bathtub.data.life_data import failures_in_service
from bathtub.decisions.context import DecisionContext
from bathtub.decisions.search import OfAge
from bathtub.inference.flexible.posterior import KNOTS_BEYOND
from bathtub.messages import numbers
from bathtub.models.piecewise import HazardDraws
from bathtub.numerics.arrays import Bools, Floats, Ints

# One curve's best age counts only if it saves this share.
_ANY_GAIN = 1e-3
# Below this probability there is nothing to look into, and at the next it counts as settled.
_WORTH_A_WORD, _SETTLED = 0.5, 0.95


class Plan(NamedTuple):
    """Acting at `age`, against not acting. The arrays have a value for each curve.

    `own_best` is the age that would be best if that curve were true, or NaN for not acting.
    `at_end` says that the expected cost still falls at the last age tried.
    """

    age: float
    at_end: bool
    acting: Floats
    idle: Floats
    own_best: Floats

    def probability(self, least_gain: float = _ANY_GAIN) -> float:
        """That acting saves at least this share."""
        return float(np.mean(self.acting < self.idle - least_gain * np.abs(self.idle)))

    def pays(self, sure: float, least_gain: float = _ANY_GAIN) -> bool:
        return self.probability(least_gain) >= sure and self.acting.mean() < self.idle.mean()


def least_expected(ages: Floats, costs: Floats, idle: Floats, cost_at: OfAge) -> Plan:
    """`costs` has a row for each curve and a column for each of `ages`; `cost_at` gives more."""
    mean = costs.mean(axis=0, keepdims=True)
    (age,), _ = lowest(ages, mean)
    own, least = lowest(ages, costs)
    to_beat = idle - _ANY_GAIN * np.abs(idle)
    own[~(least < to_beat)] = np.nan
    if not mean.min() < to_beat.mean():
        # No age pays on average, so the plan is the one that is likeliest to.
        age = ages[(costs < to_beat[:, None]).sum(axis=0).argmax()]
    return Plan(float(age), age >= ages[-1], cost_at(np.array([age]))[:, 0], idle, own)


def lowest(ages: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The age of each row's least value, by a parabola in log age, and the least value seen."""
    best, rows = values.argmin(axis=1), np.arange(len(values))
    near = best.clip(1, len(ages) - 2) + np.array([[-1], [0], [1]])
    x, y = np.log(ages)[near], values[rows, near]
    left, right = np.diff(y, axis=0) / np.diff(x, axis=0)
    vertex = (x[0] + x[1]) / 2 - left / (right - left) * (x[2] - x[0]) / 2
    inside = (best == near[1]) & np.isfinite(vertex)
    return np.where(inside, np.exp(vertex), ages[best]), values[rows, best]


def crossings(ages: Floats, excess: Floats, chosen: Ints) -> Floats:
    """Where each row of `excess` passes 0, between its `chosen` age and the next."""
    rows, x = np.arange(len(excess)), np.log(ages)
    before, after = excess[rows, chosen], excess[rows, chosen + 1]
    share = np.nan_to_num(before / (before - after)).clip(0.0, 1.0)
    return np.asarray(np.exp(x[chosen] + share * (x[chosen + 1] - x[chosen])))


def last_true(flags: Bools) -> Ints:
    return np.asarray(flags.shape[1] - 1 - flags[:, ::-1].argmax(axis=1))


def what_would_settle(
    context: DecisionContext, probability: float, reach: float
) -> tuple[str, ...]:
    """For an action that is likely to pay, but not sure enough. Evidence grows as the root of n."""
    if context.estimate is None or probability < _WORTH_A_WORD:
        return ()
    data, score = context.estimate.data, NormalDist().inv_cdf
    if context.is_cut_short and 2 * reach > data.oldest_age:
        return (f"Following units beyond {context.age(data.oldest_age)} would help to settle it.",)
    factor = (score(_SETTLED) / max(score(min(probability, 0.9)), 0.1)) ** 2
    if factor > 30:
        return ("It is so close a call that more data are unlikely to change the cost much.",)
    more = numbers.number(failures_in_service(data) * (factor - 1), 1)
    return (f"If the pattern holds, about {more} more failures would settle it.",)


def paying(probability: float) -> str:
    return f"The probability that it pays is {numbers.probability(probability)}."


def observed_part(draws: HazardDraws) -> slice:
    """Of the grid: from the first failure to the oldest age."""
    ends = np.exp(draws.log_knots[[1, -1 - KNOTS_BEYOND]]) * (1 - 1e-12)
    first, last = draws.grid.searchsorted(ends).tolist()
    return slice(first, last + 1)
