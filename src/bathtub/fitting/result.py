"""`Fit`: one family's estimate on one data set."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from bathtub.data import LifeData
from bathtub.families.family import Family
from bathtub.fitting.interval import Interval, Method, Side
from bathtub.fitting.problem import Observations
from bathtub.fitting.refits import refits
from bathtub.fitting.surface import Surface
from bathtub.numerics.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Fit:
    """A maximum-likelihood estimate.

    `status` is "converged" at a checked maximum, and "boundary" where the likelihood has none
    inside the family; `notes` then says where it is heading, and `reduces_to` names the simpler
    family that is left, if there is one. `fixed` holds the parameters that the user fixed.
    """

    model: Family
    loglik: float
    status: Literal["converged", "boundary"]
    notes: tuple[str, ...]
    data: LifeData = field(repr=False)
    fixed: Mapping[str, float] = field(default_factory=dict, hash=False)
    resolution: float | None = None
    reduces_to: str | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @property
    def family(self) -> str:
        """The family's name."""
        return self.model.name

    @property
    def params(self) -> dict[str, float]:
        return self.model.params

    @property
    def n_params(self) -> int:
        """How many parameters came from the data, a limit set by rule among them."""
        return len(self.model.parameter_names) - len(self.fixed)

    @property
    def aic(self) -> float:
        return 2 * self.n_params - 2 * self.loglik

    @property
    def aicc(self) -> float:
        """AIC corrected for the number of units; infinite when there are too few to correct it."""
        k, spare = self.n_params, self._observations.n_units - self.n_params - 1
        return self.aic + 2 * k * (k + 1) / spare if spare > 0 else math.inf

    @property
    def bic(self) -> float:
        return self.n_params * math.log(self._observations.n_units) - 2 * self.loglik

    @property
    def dead_on_arrival(self) -> float:
        """The share of units that failed at age 0. The model describes the others."""
        return self._observations.data.n_dead_on_arrival / self.data.n_units

    @property
    def covariance(self) -> Floats | None:
        """Of the parameters in `standard_errors`, in that order; None unless converged."""
        if self._log_covariance is None:
            return None
        values = np.array([self.params[name] for name in self._surface.chart.free])
        with np.errstate(over="ignore"):
            return np.multiply(self._log_covariance, np.outer(values, values))

    @property
    def standard_errors(self) -> dict[str, float] | None:
        """Of the parameters that the likelihood estimated; None unless converged."""
        if self._log_covariance is None:
            return None
        spread = zip(self._surface.chart.free, np.diag(self._log_covariance), strict=True)
        return {name: self.params[name] * math.sqrt(variance) for name, variance in spread}

    def interval(
        self,
        f: str | Callable[[Any], Any],
        level: float = 0.95,
        *,
        side: Side = "both",
        method: Method | None = None,
        seed: int = 0,
    ) -> Interval:
        """Confidence bounds on a parameter, given by name, or on any function of the model."""
        function = (lambda m: m.params[f]) if isinstance(f, str) else f
        values = np.array([function(m) for m in self._refits(200, seed)], dtype=float)
        tail = (1 - level) / (2 if side == "both" else 1)
        tails = [0 if side == "upper" else tail, 1 if side == "lower" else 1 - tail]
        ordered = np.sort(values, axis=0)
        last = np.maximum((~np.isnan(values)).sum(axis=0) - 1, 0)
        lower, upper = (
            np.take_along_axis(ordered, np.round(t * last).astype(int)[None], 0)[0] for t in tails
        )
        estimate = np.array(function(self.model), dtype=float)[()]
        return Interval(
            estimate=estimate, lower=lower, upper=upper, level=level, side=side, method="bootstrap"
        )

    def _refits(self, count: int, seed: int = 0) -> tuple[Family, ...]:
        """Bootstrap models: the estimates on `count` randomly reweighted copies of the data."""
        known = self.__dict__.setdefault("_known_refits", {})
        if (count, seed) not in known:
            known[count, seed] = refits(self._surface, count, seed)
        return known[count, seed]  # type: ignore[no-any-return]

    @cached_property
    def _log_covariance(self) -> Floats | None:
        return self._surface.log_covariance() if self.status == "converged" else None

    @cached_property
    def _observations(self) -> Observations:
        return Observations(self.data, self.resolution)

    @cached_property
    def _surface(self) -> Surface:
        return Surface(self._observations, self.model, self.fixed)
