"""Confidence bounds for an estimate that is not the likelihood's maximum."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from statistics import NormalDist
from typing import Any

import numpy as np

from bathtub.data import LifeData
from bathtub.errors import FitError
from bathtub.families.family import Family
from bathtub.inference.fit import Fit
from bathtub.inference.fitter import fit
from bathtub.inference.intervals.quantity import Quantity
from bathtub.inference.intervals.wald import wald_bounds
from bathtub.inference.threshold import log_likelihood
from bathtub.models.interval import Interval, Method, Side
from bathtub.models.model import Model
from bathtub.numerics.arrays import Floats

_STEP = 3e-4  # of each parameter, for the second differences of the log-likelihood


class BoundedByLikelihood:
    """Makes an `Estimate` of a dataclass with a `model`, its `data` and what was `fixed`.

    Which models the data allow does not depend on how one of them was singled out, so the bounds
    are those of the maximum-likelihood fit. Only Fisher matrix bounds are taken at the model
    itself, as other tools take them.
    """

    model: Family
    data: LifeData
    fixed: Mapping[str, float]

    @property
    def params(self) -> dict[str, float]:
        """The model's parameters, by name."""
        return self.model.params

    @property
    def dead_on_arrival(self) -> float:
        """The share of units that failed at age 0. The model describes the others."""
        return self.data.n_dead_on_arrival / self.data.n_units

    def interval(
        self,
        f: str | Callable[[Any], object],
        level: float = 0.95,
        *,
        side: Side = "both",
        method: Method | None = None,
        seed: int = 0,
    ) -> Interval:
        """Confidence bounds on a parameter, or on any function of the model.

        Args:
            f: A parameter's name, or a function of the model that gives a number, an array or None.
            level: The confidence level, such as 0.95.
            side: "both", or the one bound that is wanted: "lower" or "upper".
            method: As in `Fit.interval`. "wald" gives Fisher matrix bounds around this estimate.
                The others give the maximum-likelihood fit's, widened if need be to include it.
            seed: Seed of the random draws. The same seed gives the same result.

        Returns:
            The estimate and its bounds.

        Raises:
            DataError: An argument is not valid.
            FitError: The likelihood gives no bounds of this kind.
        """
        found = self._fit.interval(f, level, side=side, method=method, seed=seed)
        quantity = Quantity((lambda m: getattr(m, f)) if isinstance(f, str) else f, self.model)
        lower, upper = np.ravel(found.lower), np.ravel(found.upper)
        if method == "wald" and self._free:
            # The open side of a one-sided interval is the end of the quantity's range.
            low = np.ravel(self._fit.interval(f, side="upper", method="wald").lower)
            high = np.ravel(self._fit.interval(f, side="lower", method="wald").upper)
            reach = -NormalDist().inv_cdf((1 - level) / (2 if side == "both" else 1))
            lower, upper = wald_bounds(
                lambda points: quantity.of(map(self._moved, points)),
                np.zeros(len(self._free)),
                self._covariance,
                (low, high),
                reach,
            )
            lower, upper = low if side == "upper" else lower, high if side == "lower" else upper
        return replace(
            found,
            estimate=quantity.shaped(quantity.estimate),
            lower=quantity.shaped(np.minimum(lower, quantity.estimate)),
            upper=quantity.shaped(np.maximum(upper, quantity.estimate)),
        )

    def plausible_models(self, count: int, seed: int = 0) -> Sequence[Model]:
        """Equally likely models that stand for the uncertainty, drawn from the likelihood.

        Args:
            count: How many to draw.
            seed: Seed of the random draws. The same seed gives the same result.

        Returns:
            The models.

        Raises:
            DataError: An argument is not valid.
        """
        return self._fit.plausible_models(count, seed)

    @cached_property
    def _fit(self) -> Fit:
        return fit(self.data, type(self.model), fixed=self.fixed)

    @property
    def _free(self) -> list[str]:
        return [name for name in self.params if name not in self.fixed]

    def _moved(self, offsets: Floats) -> Family:
        """Offsets are shares of each free parameter, or of the scale for one that may be 0."""
        params = self.params
        for name, offset in zip(self._free, offsets, strict=True):
            params[name] += offset * self.params["scale" if name in _REAL else name]
        return type(self.model)(**params)

    @cached_property
    def _covariance(self) -> Floats:
        """Away from the maximum the curvature depends on the coordinates; tools use the plain."""
        steps = _STEP * np.eye(len(self._free))

        def at(offsets: Floats) -> float:
            return log_likelihood(self._moved(offsets), self.data)

        information = np.array(
            [[at(a - b) + at(b - a) - at(a + b) - at(-a - b) for a in steps] for b in steps]
        ) / (4 * _STEP**2)
        if not (math.isfinite(information.sum()) and np.linalg.eigvalsh(information)[0] > 0):
            raise FitError(
                "This estimate is too far from the likelihood's peak for Fisher matrix bounds. "
                "Use likelihood-ratio bounds, or fit by maximum likelihood."
            )
        return np.asarray(np.linalg.inv(information), dtype=np.float64)


_REAL = ("location", "threshold")
