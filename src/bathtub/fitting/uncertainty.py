"""Intervals for one fit, or for a model built from several independent fits."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from numbers import Integral
from statistics import NormalDist
from typing import NamedTuple, get_args

import numpy as np

from bathtub.errors import DataError, FitError
from bathtub.families.family import Family
from bathtub.families.model import Model
from bathtub.fitting.interval import Interval, Method, Side, checked_level
from bathtub.fitting.percentiles import percentile_bounds
from bathtub.fitting.profile import extremes
from bathtub.fitting.quantity import Quantity
from bathtub.fitting.refits import refits
from bathtub.fitting.region import Region
from bathtub.fitting.surface import Surface
from bathtub.fitting.terrain import Terrain
from bathtub.fitting.wald import wald_bounds
from bathtub.numerics.arrays import Floats

REFITS = 1000
_KEPT = 8  # sets of refits and regions
_FEW_FAILURES = 5


class Part:
    """What intervals need of one fit, each thing worked out when first asked for."""

    def __init__(self, surface: Surface, freed: Callable[[], Surface], converged: bool) -> None:
        self.surface, self._freed, self.converged = surface, freed, converged
        self._refits: dict[object, tuple[Family, ...]] = {}

    @cached_property
    def terrain(self) -> Terrain:
        return Terrain(self._freed() if self.surface.by_rule else self.surface, self.converged)

    @property
    def n_failures(self) -> int:
        data = self.surface.observations.data
        return data.n_failures - data.n_dead_on_arrival

    def refits(self, count: int, seed: int, stream: int = 0) -> tuple[Family, ...]:
        key = _whole("refits", count, 1), _whole("seed", seed, 0), stream
        if (models := self._refits.get(key)) is None:
            if len(self._refits) >= _KEPT:
                self._refits.clear()
            models = self._refits[key] = refits(self.terrain, count, np.random.default_rng(key[1:]))
        return models


class _Bounds(NamedTuple):
    lower: Floats
    upper: Floats
    notes: list[str]


class Uncertainty:
    """`combine` makes the model that quantities are asked of from one model per part."""

    def __init__(self, parts: Sequence[Part], combine: Callable[..., Model] = lambda m: m) -> None:
        self._parts, self._combine = parts, combine
        self._regions: dict[float, Region] = {}

    def interval(
        self,
        quantity: Quantity,
        level: float,
        side: Side,
        method: Method | None,
        seed: int,
        refits: int,
    ) -> Interval:
        level = checked_level(level)
        _choice("side", side, get_args(Side))
        _choice("method", method, (None, *get_args(Method)))
        if side != "both" and level <= 0.5:
            raise DataError(f"level is {level!r}. A one-sided bound needs more than 0.5.")
        method = method or "adjusted_profile"
        tail = (1 - level) / (2 if side == "both" else 1)
        reach = -NormalDist().inv_cdf(tail)
        if not (len(self._center) or any(p.surface.by_rule for p in self._parts)):
            lower, upper, notes = (
                quantity.estimate,
                quantity.estimate,
                ["Every parameter is fixed."],
            )
        elif method == "wald":
            lower, upper, notes = self._wald(quantity, reach)
        elif method == "bootstrap":
            lower, upper, notes = self._bootstrap(quantity, reach, side, seed, refits)
        else:
            widening = self._widening if method == "adjusted_profile" else 1.0
            lower, upper, notes = self._profile(quantity, reach**2 * widening / 2, side)
        exists = ~np.isnan(lower)
        lower = np.where(exists, np.fmin(lower, quantity.estimate), np.nan)
        upper = np.where(exists, np.fmax(upper, quantity.estimate), np.nan)
        if side != "both":
            low, high = quantity.range_among(self._extreme_models)
            lower = np.minimum(low, lower) if side == "upper" else lower
            upper = np.maximum(high, upper) if side == "lower" else upper
        return Interval(
            estimate=quantity.shaped(quantity.estimate),
            lower=quantity.shaped(lower),
            upper=quantity.shaped(upper),
            level=level,
            side=side,
            method=method,
            notes=(*self._cautions(quantity, method), *notes),
        )

    def _cautions(self, quantity: Quantity, method: Method) -> list[str]:
        notes = []
        if np.isnan(quantity.estimate).any():
            notes.append("The fitted model has no such value.")
        if not all(part.converged for part in self._parts):
            notes.append("The fit is on a boundary of its family, so the level is approximate.")
        if any(part.surface.by_rule for part in self._parts):
            notes.append(
                "Wald bounds take the limit as known, though it was set by rule, so they may be "
                "too narrow. The default method lets it vary."
                if method == "wald"
                else "The limit was set by rule. These bounds allow for other limits."
            )
        if (failures := min(part.n_failures for part in self._parts)) < _FEW_FAILURES:
            notes.append(
                f"With only {failures} failure{'s' * (failures > 1)} the level is approximate."
            )
        return notes

    @cached_property
    def _widening(self) -> float:
        """A small-sample factor for the chi-squared cut, which a normal sample's mean would need.

        It plays the part of Student's t, with failures in place of observations. Under heavy
        censoring the failures are more like a Poisson count, which needs less.
        """
        size = sum(part.terrain.size for part in self._parts)
        failures = sum(part.n_failures for part in self._parts)
        units = sum(part.surface.observations.n_units for part in self._parts)
        return 1 + (size - 0.5) / max(failures - size + 1, 1) * (1 + failures / units) / 2

    @cached_property
    def _center(self) -> Floats:
        return np.concatenate([part.surface.center for part in self._parts])

    def _models(self, points: Floats, charts: Sequence[Surface | Terrain]) -> list[Model]:
        columns = np.split(points, np.cumsum([chart.size for chart in charts])[:-1], axis=1)
        models = (chart.models(own) for chart, own in zip(charts, columns, strict=True))
        return [self._combine(*each) for each in zip(*models, strict=True)]

    @cached_property
    def _extreme_models(self) -> list[Model]:
        size = len(self._center)
        ways = np.vstack([np.eye(size), np.ones(size)])
        steps = np.vstack([ways * length for length in (-60.0, -30.0, -3.0, 3.0, 30.0, 60.0)])
        return self._models(self._center + steps, [part.surface for part in self._parts])

    def _wald(self, quantity: Quantity, reach: float) -> _Bounds:
        surfaces = [part.surface for part in self._parts]
        covariance, first = np.zeros((len(self._center),) * 2), 0
        for part in self._parts:
            if not part.converged or part.surface.covariance is None:
                raise FitError(
                    f"The {part.surface.chart.family.title} is on a boundary, where it has no "
                    'standard errors for Wald bounds. Leave out method=, or use "bootstrap".'
                )
            own = slice(first, first + part.surface.size)
            covariance[own, own], first = part.surface.covariance, own.stop
        lower, upper = wald_bounds(
            lambda points: quantity.of(self._models(points, surfaces)),
            self._center,
            covariance,
            quantity.range_among(self._extreme_models),
            reach,
        )
        broken = ~np.isfinite(lower) | np.isnan(upper)
        lower[broken] = upper[broken] = np.nan
        note = "Wald bounds need a finite value at and near the estimate. Try the default method."
        return _Bounds(lower, upper, [note] * bool(broken.any()))

    def _profile(self, quantity: Quantity, drop: float, side: Side) -> _Bounds:
        terrains = [part.terrain for part in self._parts]
        if (region := self._regions.get(drop)) is None:
            if len(self._regions) >= _KEPT:
                self._regions.clear()
            with np.errstate(all="ignore"):
                region = self._regions[drop] = Region(terrains, drop)
        found = extremes(
            region,
            lambda points: quantity.of(self._models(points, terrains)),
            (side != "upper", side != "lower"),
        )
        notes = []
        if (found.undefined & ~np.isnan(found.lower)).any():
            notes.append(
                "Some models that fit the data well enough have no such value. "
                "The bounds hold only if there is one."
            )
        if found.unsettled:
            notes.append("The search for a bound had not settled, so the true one may be wider.")
        return _Bounds(found.lower, found.upper, notes)

    def _bootstrap(
        self, quantity: Quantity, reach: float, side: Side, seed: int, count: int
    ) -> _Bounds:
        drawn = [part.refits(count, seed, stream) for stream, part in enumerate(self._parts)]
        values = quantity.of(self._combine(*each) for each in zip(*drawn, strict=True))
        tail = NormalDist().cdf(-reach * self._widening)
        lower, upper = percentile_bounds(values, tail, 2 if side == "both" else 1)
        notes = []
        if 0 < (missing := int(np.isnan(values).sum(axis=0).max(initial=0))) < count:
            notes.append(
                f"{missing:,} of {count:,} refits have no such value. "
                "The bounds hold only if there is one."
            )
        if (needed := math.ceil(2 / NormalDist().cdf(-reach))) > count:
            notes.append(
                f"{count:,} refits are too few for this level. Ask for {needed:,} or more."
            )
        return _Bounds(lower, upper, notes)


def _choice(name: str, value: object, allowed: tuple[object, ...]) -> None:
    if not isinstance(value, str | None) or value not in allowed:
        raise DataError(f"{name} is {value!r}. Choose from {', '.join(map(repr, allowed))}.")


def _whole(name: str, value: object, least: int) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least:
        return int(value)
    raise DataError(f"{name} is {value!r}. Give a whole number of at least {least}.")
