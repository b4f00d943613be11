"""The share failed by a few ages, from the model and from the data alone, to be read together."""

from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from bathtub.inference.flexible.estimate import interval_of
from bathtub.messages import numbers
from bathtub.models.estimate import Estimate
from bathtub.nonparametric.survival import StepEstimate, empirical_survival
from bathtub.numerics.arrays import Floats
from bathtub.reporting.plots.curves import failed_since, is_crowded

_AGES = 6


class ShareRow(NamedTuple):
    """Each share comes with its interval."""

    age: str
    model: tuple[str, str]
    observed: tuple[str, str]


def share_rows(fit: Estimate, level: float, seed: int) -> list[ShareRow]:
    """With late entry, the shares are of the units that reach the youngest age observed."""
    steps = empirical_survival(fit.data, level=level)
    ages = _ages(steps)
    if not len(ages):
        return []
    fitted = interval_of(fit, lambda model: failed_since(steps.start, model, ages), level, seed)
    lower, upper = steps.band(ages)
    model = map(numbers.percent_and_span, fitted.estimate, fitted.lower, fitted.upper)
    observed = map(numbers.percent_and_span, 1 - steps.at(ages), 1 - upper, 1 - lower)
    return list(map(ShareRow, (numbers.observed(age, None) for age in ages), model, observed))


def _ages(steps: StepEstimate) -> Floats:
    """Round ones, or the inspections nearest to those: between inspections nothing is known."""
    if not len(steps.age):
        return steps.age
    first, end = float(steps.age[0]), steps.end
    if is_crowded(steps.age, end):
        powers = MaxNLocator(_AGES, integer=True).tick_values(*np.log10([first, end]))
        ages = 10.0 ** np.asarray(powers)
    else:
        ages = np.asarray(MaxNLocator(_AGES, steps=[1, 2, 5, 10]).tick_values(first, end))
    ages = ages[(ages >= first) & (ages <= end)]
    if (steps.since < steps.age).any():
        ages = steps.age[np.abs(steps.age - ages[:, None]).argmin(axis=1)]
    return np.unique(ages)
