"""Intervals for one fit, or for a model built from several independent fits."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from statistics import NormalDist
from typing import NamedTuple, get_args

import numpy as np

from bathtub.data.arguments import check_choice, check_integer, check_probability
from bathtub.errors import DataError, FitError
from bathtub.families.family import Family
from bathtub.fitting.likelihood.log_likelihood import LogLikelihood
from bathtub.inference.intervals.bootstrap import percentile_bounds, refits
from bathtub.inference.intervals.importance_sampling import importance_sample
from bathtub.inference.intervals.profile import extremes
from bathtub.inference.intervals.profile_objective import ProfileObjective
from bathtub.inference.intervals.quantity import Quantity
from bathtub.inference.intervals.region import Region
from bathtub.inference.intervals.small_sample_correction import for_a_scarce_term, for_few_failures
from bathtub.inference.intervals.wald import wald_bounds
from bathtub.models.interval import Interval, Method, Side
from bathtub.models.model import Model
from bathtub.numerics.arrays import Floats

REFITS = 1000
_KEPT = 8  # sets of refits and regions
_FEW_FAILURES = 5


class FitUncertainty:
    """What intervals need of one fit, each thing worked out when first asked for."""

    def __init__(
        self, likelihood: LogLikelihood, freed: Callable[[], LogLikelihood], converged: bool
    ) -> None:
        self.likelihood, self._freed, self.converged = likelihood, freed, converged
        self._refits: dict[object, tuple[Family, ...]] = {}

    @cached_property
    def freed(self) -> LogLikelihood:
        """The likelihood on which a limit set by rule may vary too."""
        return self._freed() if self.likelihood.by_rule else self.likelihood

    @cached_property
    def profile(self) -> ProfileObjective:
        return ProfileObjective(self.freed, self.converged)

    def refits(self, count: int, seed: int, stream: int = 0) -> tuple[Family, ...]:
        key = check_integer("refits", count, 1), check_integer("seed", seed, 0), stream
        if (models := self._refits.get(key)) is None:
            if len(self._refits) >= _KEPT:
                self._refits.clear()
            models = self._refits[key] = refits(
                self.profile, key[0], np.random.default_rng(key[1:])
            )
        return models

    @np.errstate(all="ignore")
    def plausible_models(self, count: int, seed: int, stream: int) -> Sequence[Family]:
        """Drawn in proportion to their likelihood where that has one plain peak; otherwise refits.

        With few failures, refits repeat the estimate's own bias on top of it, and their forecasts
        run high. But only they follow a ridge, a boundary or a rival maximum.
        """
        profile = self.profile
        if not profile.size:
            return profile.models(profile.top[None]) * count
        if profile.regular and not len(profile.other_starts):
            points = importance_sample(profile, count, np.random.default_rng([seed, 2 + stream]))
            if points is not None:
                return profile.models(points)
        return self.refits(count, seed, stream)


class _Bounds(NamedTuple):
    lower: Floats
    upper: Floats
    notes: list[str]


class Uncertainty:
    """`combine` makes the model that quantities are asked of from one model per part."""

    def __init__(
        self, parts: Sequence[FitUncertainty], combine: Callable[..., Model] = lambda m: m
    ) -> None:
        self._parts, self._combine = parts, combine
        self._limit_by_rule = any(part.likelihood.by_rule for part in parts)
        self._regions: dict[float, Region] = {}
        self._notes: Sequence[str] = ()

    def through(self, combine: Callable[..., Model], notes: Sequence[str]) -> "Uncertainty":
        """The same uncertainty for another model of the parts, sharing the work done on it."""
        other = Uncertainty(self._parts, combine)
        other._regions, other._notes = self._regions, notes
        return other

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
        level = check_probability("level", level)
        check_choice("side", side, get_args(Side))
        check_choice("method", method, (None, *get_args(Method)[:-1]))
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
            correction = self._correction if method == "adjusted_profile" else 1.0
            lower, upper, notes = self._profile(quantity, reach**2 * correction / 2, side)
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
            notes=(*self._cautions(quantity, method), *notes, *self._notes),
        )

    def plausible_models(self, count: int, seed: int) -> list[Model]:
        count, seed = check_integer("count", count, 1), check_integer("seed", seed)
        drawn = [part.plausible_models(count, seed, i) for i, part in enumerate(self._parts)]
        # Each part's models come in order of its least certain direction, which must not pair up.
        orders = (np.random.default_rng([seed, i]).permutation(count) for i in range(len(drawn)))
        drawn[1:] = [
            [each[i] for i in order] for each, order in zip(drawn[1:], orders, strict=False)
        ]
        return [self._combine(*each) for each in zip(*drawn, strict=True)]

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
        if (failures := min(part.likelihood.n_failures for part in self._parts)) < _FEW_FAILURES:
            notes.append(
                f"With only {failures} failure{'s' * (failures > 1)} the level is approximate."
            )
        return notes

    @cached_property
    def _correction(self) -> float:
        profiles = [part.profile for part in self._parts]
        return max(for_few_failures(profiles), *map(for_a_scarce_term, profiles))

    @cached_property
    def _center(self) -> Floats:
        return np.concatenate([part.likelihood.center for part in self._parts])

    def _models(
        self, points: Floats, sources: Sequence[LogLikelihood | ProfileObjective]
    ) -> list[Model]:
        columns = np.split(
            points, np.cumsum([transform.size for transform in sources])[:-1], axis=1
        )
        models = (transform.models(own) for transform, own in zip(sources, columns, strict=True))
        return [self._combine(*each) for each in zip(*models, strict=True)]

    def _range(
        self, quantity: Quantity, likelihoods: Sequence[LogLikelihood]
    ) -> tuple[Floats, Floats]:
        center = np.concatenate([likelihood.center for likelihood in likelihoods])
        size = len(center)
        ways = np.vstack([np.eye(size), np.ones(size), -np.eye(size), -np.ones(size)])

        def models(*lengths: float) -> list[Model]:
            steps = np.vstack([length * ways for length in lengths])
            factors = np.outer(lengths, [-1.0, 1.0]).ravel()
            stretched = np.hstack([likelihood.stretched(factors) for likelihood in likelihoods])
            return self._models(np.vstack([center + steps, stretched]), likelihoods)

        return quantity.range_among(models(3.0, 30.0), models(60.0))

    def _wald(self, quantity: Quantity, reach: float) -> _Bounds:
        likelihoods = [part.likelihood for part in self._parts]
        covariance, first = np.zeros((len(self._center),) * 2), 0
        for part in self._parts:
            if not part.converged or part.likelihood.covariance is None:
                raise FitError(
                    f"The {part.likelihood.transform.family.title} is on a boundary, where it has "
                    "no "
                    'standard errors for Wald bounds. Leave out method=, or use "bootstrap".'
                )
            own = slice(first, first + part.likelihood.size)
            covariance[own, own], first = part.likelihood.covariance, own.stop
        lower, upper = wald_bounds(
            lambda points: quantity.of(self._models(points, likelihoods)),
            self._center,
            covariance,
            self._range(quantity, likelihoods),
            reach,
        )
        broken = ~np.isfinite(lower) | np.isnan(upper)
        lower[broken] = upper[broken] = np.nan
        note = "Wald bounds need a finite value at and near the estimate. Try the default method."
        return _Bounds(lower, upper, [note] * bool(broken.any()))

    def _profile(self, quantity: Quantity, drop: float, side: Side) -> _Bounds:
        profiles = [part.profile for part in self._parts]
        if (region := self._regions.get(drop)) is None:
            if len(self._regions) >= _KEPT:
                self._regions.clear()
            region = self._regions[drop] = Region(profiles, drop)
        found = extremes(
            region,
            lambda points: quantity.of(self._models(points, profiles)),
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
        correction = self._correction * for_few_failures([part.profile for part in self._parts])
        tail = NormalDist().cdf(-reach * math.sqrt(correction))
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
