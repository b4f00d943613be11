"""`fit_degradation`: a path for each unit, and the age at which it reaches the threshold."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from bathtub.data import LifeData
from bathtub.data.arguments import check_choice, check_number
from bathtub.data.measurements import Measurements
from bathtub.errors import DataError
from bathtub.inference.degradation.paths import FORMS, Form, PathName
from bathtub.messages import numbers
from bathtub.messages.text import joined, listed, shown
from bathtub.numerics.arrays import Floats

_COMPARED: tuple[PathName, ...] = ("linear", "exponential", "power")
# A life beyond this many times the last reading's age rests mostly on the form of the path.
FAR = 2.0
# Another form is a rival if its error is within this factor, and its lives differ by that one.
_AS_GOOD, _DIFFERENT = 1.5, 1.2
# A curve must beat the straight line by this factor in error, or noise would choose it.
_CLEARLY_BETTER = 0.9
_NEGLIGIBLE = 1e-3  # of the range of a unit's readings


@dataclass(frozen=True, kw_only=True)
class UnitPath:
    """One unit's path and life.

    Args:
        system: The unit's name.
        params: The path's `a`, and `b` if it has one; none if no path was fitted.
        life: The age at which it reaches the threshold or, if it is "running", the age up to which
            it is taken not to.
        status: "path" if the life comes from the path, "observed" if from the two readings around
            the threshold, "before" if the first reading was already past it, or "running".
        last_age: The age at its last reading.
    """

    system: str
    params: Mapping[str, float]
    life: float
    status: Literal["path", "observed", "before", "running"]
    last_age: float
    _form: Form | None = field(default=None, repr=False, compare=False)
    _fitted: tuple[float, ...] = field(default=(), repr=False)

    @property
    def extrapolation(self) -> float:
        """The life over the age at the last reading. Above 1, the path was extrapolated."""
        return self.life / self.last_age if self.last_age else 1.0

    def value(self, age: ArrayLike) -> Floats:
        """The path's height.

        Args:
            age: Ages: a number or an array.

        Returns:
            The values; NaN if no path was fitted.
        """
        ages = np.asarray(age, dtype=np.float64)
        with np.errstate(all="ignore"):
            return np.asarray(
                self._form.value(ages, *self._fitted) if self._form else ages * np.nan
            )


@dataclass(frozen=True, kw_only=True, eq=False)
class Degradation:
    """Lives from measurements. Give `lives` to `analyze`, `fit` or any decision.

    Args:
        measurements: The readings.
        threshold: The value at which a unit counts as failed.
        path: The form of path that was used.
        units: Each unit's path and life.
        lives: The lives, as life data.
        errors: The root mean square error of each form that could be fitted, by name.
        cautions: What to know before acting.
    """

    measurements: Measurements
    threshold: float
    path: PathName
    units: tuple[UnitPath, ...] = field(repr=False)
    lives: LifeData
    errors: Mapping[str, float]
    cautions: tuple[str, ...]


def fit_degradation(
    measurements: Measurements,
    threshold: float,
    path: PathName | None = None,
    *,
    max_extrapolation: float | None = None,
) -> Degradation:
    """Fit a path to each unit's readings, and find the age at which it reaches a threshold.

    Values may rise or fall to it. A unit whose path never gets there is still running at its last
    reading, unless the readings themselves cross.

    Args:
        measurements: The readings, from `Measurements` or `read_measurements`.
        threshold: The value at which a unit counts as failed.
        path: "linear", "proportional" (a line through the origin), "exponential", "power", "paris"
            (crack growth), or "observed" for no path and no extrapolation. By default it is
            linear, unless the exponential or the power fits clearly better.
        max_extrapolation: A unit whose life is beyond this many times the age at its last reading
            counts as still running at that limit.

    Returns:
        The paths and the lives.

    Raises:
        DataError: An argument is not valid, or the values do not suit the path.

    Examples:
        >>> wear = bt.Measurements(["a"] * 3 + ["b"] * 3, [0, 1, 2] * 2, [0, 1, 2, 0, 2, 4])
        >>> [(each.life, each.extrapolation) for each in bt.fit_degradation(wear, 5).units]
        [(5.0, 2.5), (2.5, 1.25)]
    """
    if not isinstance(measurements, Measurements):
        raise DataError("Expected Measurements. Make them, or use bathtub.read_measurements.")
    threshold = check_number("threshold", threshold, math.isfinite, "a finite number")
    check_choice("path", path, (None, *get_args(PathName)))
    reach = math.inf if max_extrapolation is None else max_extrapolation
    reach = check_number("max_extrapolation", reach, lambda x: x >= 1, "1 or more, such as 3")
    series = measurements.by_system()
    start = float(np.median([values[0] for _, values in series.values()]))
    if start == threshold:
        raise DataError(f"The units start at {start:g}, the threshold. Give the value at failure.")
    way = 1 if threshold > start else -1
    if path in FORMS and (problem := _unsuited(FORMS[path], series, threshold)):
        raise DataError(f"The {path} path needs values above 0, and {problem}. Choose linear.")

    names = [each for each in dict.fromkeys([*_COMPARED, path]) if each in FORMS]
    with np.errstate(all="ignore"):
        tried = {
            name: [_unit(unit, *read, FORMS[name], threshold, way) for unit, read in series.items()]
            for name in names
            if not _unsuited(FORMS[name], series, threshold)
        }
        errors = _errors(tried, series)
        merit = {n: x / (1 if n == "linear" else _CLEARLY_BETTER) for n, x in errors.items()}
        path = path or min(_COMPARED, key=lambda name: merit.get(name, math.inf))
        units = tried.get(path) or [
            _unit(unit, *read, None, threshold, way) for unit, read in series.items()
        ]
    cautions = (*_on_bend(units, series, path, way), *_on_rivals(path, tried, errors))
    units = [
        replace(each, life=reach * each.last_age, status="running")
        if each.extrapolation > reach
        else each
        for each in units
    ]
    lives = LifeData.from_intervals(
        [0.0 if each.status == "before" else each.life for each in units],
        [math.inf if each.status == "running" else each.life for each in units],
        unit=measurements.unit,
    )
    return Degradation(
        measurements=measurements,
        threshold=threshold,
        path=path,
        units=tuple(units),
        lives=lives,
        errors=errors,
        cautions=(*_on_units(units, path), *cautions),
    )


def _used(form: Form, ages: Floats, values: Floats) -> tuple[Floats, Floats]:
    kept = ages > 0 if form.after_zero else ages >= 0
    return ages[kept], values[kept]


def _unsuited(form: Form, series: Mapping[str, tuple[Floats, Floats]], threshold: float) -> str:
    if form.positive and threshold <= 0:
        return f"the threshold is {threshold:g}"
    for name, read in series.items() if form.positive else ():
        if (least := _used(form, *read)[1].min(initial=1.0)) <= 0:
            return f"unit {shown(name)} has {least:g}"
    return ""


def _unit(
    name: str, ages: Floats, values: Floats, form: Form | None, threshold: float, way: int
) -> UnitPath:
    """`way` is 1 if values rise to the threshold, and -1 if they fall."""
    last, past = float(ages[-1]), (values - threshold) * way >= 0
    unit = UnitPath(system=name, params={}, life=last, status="running", last_age=last)
    if form and len(set(_used(form, ages, values)[0].tolist())) >= form.fewest:
        fitted = form.fit(*_used(form, ages, values))
        params = dict(zip("ab", map(float, fitted), strict=False))
        unit = replace(unit, params=params, _form=form, _fitted=fitted)
        life, moved = float(form.age(threshold, *fitted)), np.diff(unit.value([last / 2, last]))[0]
        if 0 < life < math.inf and moved * way > 0 and not (past[0] and life > ages[0]):
            return replace(unit, life=life, status="path")
    if past[0]:
        return replace(unit, life=float(ages[0]), status="before")
    if past.any():
        pair = slice(past.argmax() - 1, past.argmax() + 1)
        crossing = np.interp(way * threshold, way * values[pair], ages[pair])
        return replace(unit, life=float(crossing), status="observed")
    return unit


def _errors(
    tried: Mapping[PathName, list[UnitPath]], series: Mapping[str, tuple[Floats, Floats]]
) -> dict[str, float]:
    """Over the readings that every form describes, on units with more of them than parameters."""
    misses = {
        name: np.concatenate(
            [
                (unit.value(ages) - values)[(ages > 0) & ((ages > 0).sum() > 2)]
                for unit, (ages, values) in zip(units, series.values(), strict=True)
            ]
        )
        for name, units in tried.items()
    }
    common = np.isfinite(sum(misses.values()))
    return {n: math.sqrt(np.mean(x[common] ** 2)) for n, x in misses.items() if common.any()}


def _on_units(units: list[UnitPath], path: PathName) -> Iterator[str]:
    if far := [each for each in units if each.status == "path" and each.extrapolation > FAR]:
        most = numbers.number(max(each.extrapolation for each in far), 2)
        yield (
            f"{len(far):,} of {len(units):,} lives lie beyond twice the age at the last reading, "
            f"up to {most} times. They hold only if the {path} path goes on unchanged."
        )
    stalled = [
        each.system for each in units if each.status == "running" and each.extrapolation <= 1
    ]
    if stalled and path != "observed":
        yield (
            f"For {'units' if stalled[1:] else 'unit'} {listed(stalled)} the readings give no "
            "life: they are too few, or lead away from the threshold. Each counts as still "
            "running at its last reading."
        )
    if any(each.status == "path" for each in units):
        oldest = numbers.brief(max(each.last_age for each in units))
        yield (
            f"The lives come from fitted paths, and no unit was measured beyond age {oldest}. "
            "They are treated as exact, so intervals leave out the error of the paths."
        )


def _on_bend(
    units: list[UnitPath], series: Mapping[str, tuple[Floats, Floats]], path: PathName, way: int
) -> Iterator[str]:
    """A sign test at about 1%, on how the paths miss the last readings."""
    misses = [
        (values[-1] - float(unit.value(unit.last_age))) * way / np.ptp(values)
        for unit, (_, values) in zip(units, series.values(), strict=True)
        if unit.params and np.ptp(values)
    ]
    ahead, behind = (sum(side * miss > _NEGLIGIBLE for miss in misses) for side in (1, -1))
    if abs(ahead - behind) > 2.6 * math.sqrt(ahead + behind):
        pace, error = ("ahead of", "long") if ahead > behind else ("behind", "short")
        yield (
            f"In {max(ahead, behind):,} of {len(misses):,} units the last reading is {pace} the "
            f"{path} path, so the extrapolated lives are probably too {error}. Try another path, "
            "such as paris for cracks, or observed."
        )


def _on_rivals(
    path: PathName, tried: Mapping[PathName, list[UnitPath]], errors: Mapping[str, float]
) -> Iterator[str]:
    """Forms that agree on the readings can part widely beyond them."""
    rivals = []
    for name in tried if path in errors else ():
        error = errors[name]
        pairs = zip(tried[name], tried[path], strict=True)
        ratios = [a.life / b.life for a, b in pairs if a.status == b.status == "path"]
        ratio = float(np.median(ratios or [1.0]))
        if error < _AS_GOOD * errors[path] and not 1 / _DIFFERENT < ratio < _DIFFERENT:
            fits = "better" if error < errors[path] / _AS_GOOD else "about as well"
            rivals.append(f"the {name} path fits {fits} and gives lives {ratio:.2g} times as long")
    if rivals:
        yield f"The form of the path matters: {joined(rivals)}. Choose it from the physics."
