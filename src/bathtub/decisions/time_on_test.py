"""The age of replacement straight from the data, by the total time on test."""

import numpy as np

from bathtub.data.arguments import check_positive
from bathtub.data.life_data import LifeData, require_life_data
from bathtub.data.observed_ages import observed_from
from bathtub.decisions.results import COST_RATE, Curve, Replacement
from bathtub.decisions.search import beats
from bathtub.errors import DataError
from bathtub.messages.numbers import age, brief, per, percent
from bathtub.nonparametric.survival import empirical_survival

_MOST_POINTS = 400
_FEW_FAILURES = 20
_UNOBSERVED = 0.1  # of the age of replacement


def from_data(data: LifeData, *, planned_cost: float, failure_cost: float) -> Replacement:
    """As `for_cost`, with no model: the best of the ages at which units failed.

    This is the tangent to the scaled TTT plot, on the product-limit estimate so that survivors
    count. Where the oldest units are still running, the cost of running to failure is unknown.

    Args:
        data: The life data.
        planned_cost: The cost of a planned replacement.
        failure_cost: The whole cost of a replacement after failure, the new unit included.

    Returns:
        The age of replacement, and what it saves.

    Raises:
        DataError: A cost is not valid, or no unit failed in service.
    """
    data = require_life_data(data)
    planned, failure = (
        check_positive("planned_cost", planned_cost),
        check_positive("failure_cost", failure_cost),
    )
    steps = empirical_survival(data)
    if not len(steps.age):
        raise DataError("No unit failed in service, so the data cannot say when to replace one.")
    ages, since, left = steps.age, steps.since, steps.estimate
    complete = left[-1] == 0
    if not complete and data.oldest_age > ages[-1]:
        ages, since = np.append(ages, data.oldest_age), np.append(since, data.oldest_age)
        left = np.append(left, left[-1])
    before = np.append(1.0, left[:-1])
    # Failures within an interval are spread evenly over it.
    on_test = np.cumsum(before * np.diff(ages, prepend=0.0) - (before - left) * (ages - since) / 2)
    failures = 1 - left + steps.dead_on_arrival / (1 - steps.dead_on_arrival)
    rates = (planned * left + failure * failures) / on_test

    best = int(rates.argmin())
    pays = planned < failure and beats(float(rates[best]), float(rates[-1]))
    best = best if pays else len(ages) - 1
    time, value = float(ages[best]) if pays else None, float(rates[best])
    baseline = float(rates[-1]) if complete else None
    saving = 1 - value / baseline if baseline else None
    shown = np.union1d(np.linspace(0, len(ages) - 1, _MOST_POINTS).astype(int), [best])
    shown = shown[(rates[shown] < 4 * rates[best]) | (len(shown) < 3)]
    unobserved = bool(observed_from(data) > _UNOBSERVED * ages[best])
    return Replacement(
        time=time,
        value=value,
        baseline=baseline,
        saving=saving,
        failures=float(failures[best]),
        reason=_reason(data, time, value, saving, planned < failure),
        extrapolated=unobserved,
        notes=steps.notes + _cautions(data, time, complete, unobserved),
        curve=Curve(
            time_label="Replacement age",
            value_label=COST_RATE,
            times=tuple(ages[shown].tolist()),
            values=tuple(rates[shown].tolist()),
        ),
    )


def _reason(
    data: LifeData, time: float | None, value: float, saving: float | None, can_pay: bool
) -> str:
    cost = f"{brief(value)} {per(data.unit)}"
    if time is not None:
        against = "" if saving is None else f", {percent(saving)} less than running to failure"
        return f"In these data, replacing at {age(time, data.unit, None)} costs {cost}{against}."
    if not can_pay:
        return "Run to failure: a failure costs no more than a planned replacement."
    if saving is not None:
        return f"Run to failure: in these data no age of replacement beats its {cost}."
    return (
        f"Replacement does not pay before the oldest age in the data, "
        f"{brief(data.oldest_age, data.unit)}, where the cost has fallen to {cost}."
    )


def _cautions(
    data: LifeData, time: float | None, complete: bool, unobserved: bool
) -> tuple[str, ...]:
    notes = []
    if unobserved:
        notes.append(
            "The ages before any unit was observed count as free of failures, so the true cost is "
            "higher. A fit allows for them."
        )
    if not complete:
        notes.append(
            "The oldest units are still running, so the data do not give the cost of running to "
            "failure, which may be lower."
        )
    if time is not None:
        few = ", the more so with so few failures" if data.n_failures < _FEW_FAILURES else ""
        notes.append(
            f"The best age in a sample looks better than it will prove{few}. "
            "A fit gives an interval."
        )
    return tuple(notes)
