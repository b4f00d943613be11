"""Global searches over age: the least value of an objective, and where a function crosses zero."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from bathtub.decisions.results import Curve
from bathtub.models.model import Model, age_grid, max_life, total_hazard
from bathtub.models.piecewise import HazardDraws
from bathtub.numerics.arrays import Floats
from bathtub.numerics.roots import refine_minimum

OfAge: TypeAlias = Callable[[Floats], Floats]

# A relative gain below this is rounding, not a reason to act.
_NO_GAIN = 1e-9
# An age that so small a share of units reaches is of no practical use.
HARDLY_ANY = 1e-6
_MOST_DIPS = 4
_ZOOM = np.linspace(0.0, 1.0, 129)
# Steps in log age that reach the ends of what a float can hold.
_OUTWARDS = np.geomspace(0.01, 1400.0, 70)
# Beyond this cumulative hazard the formulas keep too few digits to say where the hazard is.
DEEPEST = 1e12
_SPARSE = np.exp(np.arange(-688.0, 689.0, 4.0))
_NEAR_THE_END = -np.expm1(-np.arange(1.0, 37.0, 2.5))


class Minimum(NamedTuple):
    """The least value and its age: 0 if acting gains nothing, infinite if the gain never stops.

    In the last case `dip` is the age of the best local minimum on the way, if there is one.
    """

    age: float
    value: float
    dip: float | None = None


def global_minimum(
    objective: OfAge, ages: Floats, at_zero: float, at_end: float = math.inf
) -> Minimum:
    """The global minimum, given ages close enough to show every dip and the limits at the ends."""
    x = np.log(ages)
    x = x[np.diff(x, prepend=-np.inf) > 1e-12]
    with np.errstate(all="ignore"):
        values = np.fmin(objective(np.exp(x)), np.inf)
        dips = [_refined(objective, x, values, index) for index in _dips(values)]
    best = min(dips, key=lambda dip: dip.value, default=Minimum(0.0, at_zero))
    if not beats(best.value, at_zero):
        best = Minimum(0.0, at_zero)
    last = float(values[-1])
    if beats(best.value, last) or (best.age == 0 and not beats(last, at_zero)):
        return best
    dip = best.age if best.age and beats(last, best.value) else None
    return Minimum(math.inf, min(last, at_end), dip)


def beats(value: float, other: float) -> bool:
    """Whether `value` is lower by more than rounding."""
    return value + _NO_GAIN * abs(value) < other if math.isfinite(value) else value < other


def _dips(values: Floats) -> list[int]:
    """The lowest few local minima that stand clear of rounding."""
    before, after = np.append(np.inf, values[:-2]), values[1:]
    values = values[:-1]
    dip = (values <= before) & (values <= after) & np.isfinite(values)
    clear = np.maximum(before, after) - values > 1e-12 * np.abs(values)
    clear[0] = False
    clear[values.argmin()] = True
    found = np.flatnonzero(dip & clear)
    return found[np.argsort(values[found], kind="stable")][:_MOST_DIPS].tolist()  # type: ignore[no-any-return]


def _refined(objective: OfAge, x: Floats, values: Floats, index: int) -> Minimum:
    size = abs(values[index]) or 1.0

    def relative(points: Floats) -> Floats:
        return np.fmin(objective(np.exp(points)), np.inf) / size

    age = math.exp(refine_minimum(relative, x[max(index - 1, 0)], x[index + 1]))
    value = float(objective(np.array([age]))[0])
    if value <= values[index] + 1e-12 * size:
        return Minimum(age, value)
    return Minimum(math.exp(x[index]), float(values[index]))


def crossing(function: OfAge, young: float, old: float) -> float:
    """The age between these two at which the function first changes sign."""
    with np.errstate(all="ignore"):
        while True:
            ages = young * np.exp(math.log(old / young) * _ZOOM)
            ages[-1] = old
            values = function(ages)
            changed = (values > 0) != (values[0] > 0)
            after = int(changed.argmax()) if changed.any() else len(ages) - 1
            young, old = float(ages[after - 1]), float(ages[after])
            step = float(values[after - 1] - values[after])
            if old - young <= 1e-14 * old or not changed.any():
                return old
            if abs(step) < 1e-6 and old - young < 1e-5 * old:
                return young + (old - young) * float(values[after - 1]) / step


def all_ages(model: Model) -> Floats:
    """The model's grid, continued both ways through ages at which hardly any unit fails."""
    grid, end = age_grid(model), max_life(model)
    with np.errstate(all="ignore"):
        young = grid[0] * np.exp(-_OUTWARDS)
        if end < math.inf:
            old = end - (end - grid[-1]) * np.exp(-_OUTWARDS[_OUTWARDS < 40])
        else:
            # The first steps match the grid's own, which may be tiny where life ends on a cliff.
            first = min(math.log(grid[-1] / grid[max(len(grid) - 3, 0)]) + 1e-15, _OUTWARDS[0])
            old = grid[-1] * np.exp(np.append(np.geomspace(first, 0.01, 30), _OUTWARDS))
    old = old[old < min(end, 1e300)]
    old = old[model.cumulative_hazard(old) < DEEPEST]
    return np.unique(np.concatenate([young[young > 1e-300], grid, old]))


def sparse_ages(model: Model, marks: list[float]) -> Floats:
    """A few ages over the range of `all_ages`: enough to bracket a crossing between known turns."""
    ages = (
        _SPARSE
        if max_life(model) == math.inf
        else np.append(_SPARSE, max_life(model) * _NEAR_THE_END)
    )
    ages = np.union1d(ages[ages < max_life(model)], marks)
    count = int((model.cumulative_hazard(ages) < DEEPEST).sum())
    return ages[: max(count, int(ages.searchsorted(max(marks, default=0.0))) + 1) + 1]


def hazard_over(model: Model | HazardDraws, ages: Floats, length: Floats | float) -> Floats:
    """The cumulative hazard from each age to `length` later; infinite if no unit gets there."""
    if isinstance(model, HazardDraws):
        return np.maximum(
            model.cumulative_hazard(ages + length) - model.cumulative_hazard(ages), 0.0
        )
    ages, length = np.broadcast_arrays(ages, length)
    spent, total = model.cumulative_hazard(np.stack([ages, ages + length]))
    with np.errstate(all="ignore"):
        more = np.fmin(total - spent, np.inf)
        short = (more < 1e-4 * spent) & (length > 0)
        if short.any():
            # The difference has lost digits. Simpson's rule gives them back where it agrees.
            start, width = ages[short], length[short]
            rule = width * ([1, 4, 1] @ model.hazard(start + np.outer([0, 0.5, 1], width))) / 6
            agrees = np.abs(rule - more[short]) < 1e-12 * spent[short]
            more[short] = np.where(agrees, rule, more[short])
    return np.maximum(more, 0.0)  # type: ignore[no-any-return]


def age_by_which(model: Model, share: float) -> float:
    """The age by which this share of all the failures that will ever happen has happened."""
    age = float(model.ppf(share * -math.expm1(-total_hazard(model))))
    return float(np.clip(age, 1e-290, 1e290))


def curve_of(
    function: OfAge, first: float, last: float, labels: tuple[str, str], *marks: float | None
) -> Curve:
    """The function on an even grid, and at the marked times."""
    marked = [time for time in marks if time is not None and first <= time <= last]
    times = np.union1d(np.linspace(first, last, 161), marked)
    with np.errstate(all="ignore"):
        values = function(times)
    finite = np.isfinite(values)
    return Curve(
        time_label=labels[0],
        value_label=labels[1],
        times=tuple(times[finite].tolist()),
        values=tuple(values[finite].tolist()),
    )
