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
from bathtub.fitting.widening import for_a_scarce_term, for_few_failures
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
    def freed(self) -> Surface:
        """The surface on which a limit set by rule may vary too."""
        return self._freed() if self.surface.by_rule else self.surface

    @cached_property
    def terrain(self) -> Terrain:
        return Terrain(self.freed, self.converged)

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

    @np.errstate(all="ignore")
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
        if quantity.is_fixed or not (len(self._center) or self._limit_by_rule):
            note = "It depends only on fixed parameters, so it has no uncertainty."
            lower, upper, notes = _Bounds(quantity.estimate, quantity.estimate, [note])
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
            low, high = self._range(quantity, [part.freed for part in self._parts])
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

    @property
    def _limit_by_rule(self) -> bool:
        return any(part.surface.by_rule for part in self._parts)

    def _cautions(self, quantity: Quantity, method: Method) -> list[str]:
        notes = []
        if np.isnan(quantity.estimate).any():
            notes.append("The fitted model has no such value.")
        if not all(part.converged for part in self._parts):
            notes.append(
                "The fit is on a boundary of its family, and refits tend to stay on it, so these "
                "bounds may be too narrow. The default method looks inside as well."
                if method == "bootstrap"
                else "The fit is on a boundary of its family, so the level is approximate."
            )
        if self._limit_by_rule:
            notes.append(
                "Wald bounds take the limit as known, though it was set by rule, so they may be "
                "too narrow. The default method lets it vary."
                if method == "wald"
                else "The limit was set by rule. These bounds allow for other limits."
            )
        if (failures := min(part.surface.n_failures for part in self._parts)) < _FEW_FAILURES:
            notes.append(
                f"With only {failures} failure{'s' * (failures > 1)} the level is approximate."
            )
        return notes

    @cached_property
    def _widening(self) -> float:
        terrains = [part.terrain for part in self._parts]
        return max(for_few_failures(terrains), *map(for_a_scarce_term, terrains))

    @cached_property
    def _center(self) -> Floats:
        return np.concatenate([part.surface.center for part in self._parts])

    def _models(self, points: Floats, charts: Sequence[Surface | Terrain]) -> list[Model]:
        columns = np.split(points, np.cumsum([chart.size for chart in charts])[:-1], axis=1)
        models = (chart.models(own) for chart, own in zip(charts, columns, strict=True))
        return [self._combine(*each) for each in zip(*models, strict=True)]

    def _range(self, quantity: Quantity, surfaces: Sequence[Surface]) -> tuple[Floats, Floats]:
        center = np.concatenate([surface.center for surface in surfaces])
        size = len(center)
        ways = np.vstack([np.eye(size), np.ones(size), -np.eye(size), -np.ones(size)])

        def models(*lengths: float) -> list[Model]:
            steps = np.vstack([length * ways for length in lengths])
            factors = np.outer(lengths, [-1.0, 1.0]).ravel()
            stretched = np.hstack([surface.stretched(factors) for surface in surfaces])
            return self._models(np.vstack([center + steps, stretched]), surfaces)

        return quantity.range_among(models(3.0, 30.0), models(60.0))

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
            self._range(quantity, surfaces),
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
        # Refits spread less than estimates do, so the factor for few failures counts once more.
        widening = self._widening * for_few_failures([part.terrain for part in self._parts])
        tail = NormalDist().cdf(-reach * math.sqrt(widening))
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
