"""`RepairFit`: one model's estimate on one repair log."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bathtub.data.repair_data import RepairData, failures_of_each, in_service
from bathtub.errors import DataError, FitError
from bathtub.families.family import Family
from bathtub.inference.repairs.kijima import Point, Profile
from bathtub.inference.repairs.lives import minimal_repairs
from bathtub.inference.repairs.models import MODELS, ModelName, params_of
from bathtub.inference.repairs.region import Region, region_of
from bathtub.inference.repairs.shared_frailty import SharedFrailty
from bathtub.messages.numbers import counted
from bathtub.messages.text import aligned, capitalised
from bathtub.models.interval import Interval, Method
from bathtub.nonparametric.bands import normal_quantile
from bathtub.nonparametric.repairs.frailty import Frailty, frailty_of
from bathtub.nonparametric.repairs.rates import baseline_of
from bathtub.numerics.arrays import Floats

_MOST_VALUES_OF_Q = 11


@dataclass(frozen=True, kw_only=True, repr=False)
class RepairFit:
    """The maximum-likelihood estimate of one model of repairable systems.

    Args:
        name: The model's name, as `fit_repairs` takes it.
        model: Its `hazard` is the intensity (the rate of failures), and its `cumulative_hazard` the
            mean number of failures. For a renewal or Kijima model it is the life of a new system.
        loglik: The log-likelihood. Those of all models on one log can be compared.
        data: The repair data.
        q: The share of its age that a repair leaves: 0 is as good as new, and 1 as bad as old. None
            for an intensity.
        q_range: The least and the most that q was allowed to be.
        other_peaks: The values of q at which the likelihood has a lower maximum.
        variance: Of the factor by which systems differ, for "gamma_frailty"; else None.
        p_value: For a `variance` of 0, by likelihood ratio; else None.
        notes: Cautions and remarks, in sentences.
    """

    name: ModelName
    model: Family
    loglik: float
    data: RepairData
    q: float | None = None
    q_range: tuple[float, ...] = ()
    other_peaks: tuple[float, ...] = ()
    variance: float | None = None
    p_value: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        return MODELS[self.name].title

    @property
    def params(self) -> dict[str, float]:
        more = {"q": None if self.name == "renewal" else self.q, "variance": self.variance}
        return params_of(self.model) | {n: value for n, value in more.items() if value is not None}

    @property
    def n_params(self) -> int:
        own = len(MODELS[self.name].family.parameter_names)
        return own + self._searched_q + (self.variance is not None)

    @property
    def aic(self) -> float:
        return 2 * self.n_params - 2 * self.loglik

    @property
    def standard_errors(self) -> dict[str, float]:
        """From the observed information. They assume that systems are alike, and q is known."""
        return self._errors(robust=False)

    @property
    def robust_standard_errors(self) -> dict[str, float] | None:
        """The sandwich over systems, which allows them to differ. None for one system."""
        return self._errors(robust=True) if self.data.n_systems > 1 else None

    def interval(self, f: str | Callable[[Any], object], level: float = 0.95) -> Interval:
        """Bounds on a parameter, or any function of the model, that allow for systems that differ.

        Args:
            f: A name from `params`, or a function of `model` that gives a number or an array.
            level: The confidence level, such as 0.95.

        Returns:
            The estimate and its bounds.

        Raises:
            DataError: An argument is not valid.
            FitError: The data do not fix the parameters.

        Examples:
            >>> log = bt.RepairData.from_events(None, [5, 40, 43, 175, 389, 712, 747], end=1500)
            >>> bt.fit_repairs(log).interval("shape").upper < 1
            True
        """
        drop = normal_quantile(level) ** 2 / 2
        if not callable(f) and f not in self.params:
            raise DataError(
                f"The {self.title} has no parameter {f!r}. Choose from {', '.join(self.params)}, "
                "or give a function such as lambda m: m.cumulative_hazard(500)."
            )
        method: Method = "profile" if f in ("q", "variance") else "wald"
        values: list[Any]
        if f == "q":
            values = [self.q, *(point.q for point in self._plausible_q(drop))]
        elif f == "variance":
            variances, loglik, _ = self._frailty
            plausible = variances[loglik >= loglik.max() - drop]
            values = [self.variance, *np.where(plausible > 2e-8, plausible, 0.0)]
        else:
            figure = f if callable(f) else lambda model: params_of(model)[f]
            with np.errstate(all="ignore"):
                values = [figure(model) for model in (self.model, *self._boundary(level, drop))]
        table = np.array(values, dtype=np.float64)
        bounds = np.array([table[0], np.fmin.reduce(table), np.fmax.reduce(table)])
        estimate, lower, upper = bounds if table.ndim > 1 else bounds.tolist()
        return Interval(
            estimate=estimate, lower=lower, upper=upper, level=level, side="both", method=method
        )

    def _errors(self, *, robust: bool) -> dict[str, float]:
        errors = self._region.standard_errors(
            lambda model: np.array([*params_of(model).values()]), robust=robust
        )
        return dict(zip(params_of(self.model), errors.tolist(), strict=True))

    @property
    def _searched_q(self) -> bool:
        return len(set(self.q_range)) > 1

    @cached_property
    def _log(self) -> RepairData:
        return in_service(self.data)

    @cached_property
    def _dispersion(self) -> float:
        return baseline_of(self.data).dispersion

    @cached_property
    def _frailty(self) -> Frailty:
        expected = expected_failures(self._log, self.model)
        return frailty_of(*(x / self._dispersion for x in (failures_of_each(self._log), expected)))

    @cached_property
    def _profile(self) -> Profile:
        return Profile(self._log, cumulative=self.name == "kijima_2")

    @cached_property
    def _region(self) -> Region:
        if self.q is not None:
            return region_of(self._profile.histories(self.q), self.model, 1.0)
        if self.variance:
            return SharedFrailty(self._log).region(self.model, self.variance, self._dispersion)
        return region_of(minimal_repairs(self._log), self.model, self._dispersion)

    def _plausible_q(self, drop: float) -> list[Point]:
        if self.q is None or not self._searched_q:
            return []
        (best,) = self._profile.at(np.array([self.q]))
        return self._profile.within(best, drop, *self.q_range)

    def _boundary(self, level: float, drop: float) -> Sequence[Family]:
        """Where q was searched, the regions at each plausible q, shrunk by what that q costs."""
        models, points = list(self._region.boundary(level)), self._plausible_q(drop)
        for index in np.unique(np.linspace(0, len(points) - 1, _MOST_VALUES_OF_Q).round()):
            if points and (point := points[int(index)]).model:
                region = region_of(self._profile.histories(point.q), point.model, 1.0)
                models += region.boundary(level, max(self.loglik - point.loglik, 0.0))
        return models

    def __repr__(self) -> str:
        params = ", ".join(f"{name}={value:.5g}" for name, value in self.params.items())
        return f"<RepairFit {self.name}: {params}; log-likelihood {self.loglik:.3f}>"

    def __str__(self) -> str:
        title = (
            f"{capitalised(self.title)}, fitted to {counted(self.data.n_failures, 'failure')} of "
            f"{counted(self.data.n_systems, 'system')}"
        )
        rows = aligned([(name, f"{value:.6g}") for name, value in self.params.items()], indent="  ")
        scores = f"Log-likelihood {self.loglik:.3f}, AIC {self.aic:.2f}"
        return "\n".join([title, *rows, scores, *self.notes])


def expected_failures(data: RepairData, model: Family) -> Floats:
    """Of each system over its record, if it were an average one."""
    return np.subtract(model.cumulative_hazard(data.end), model.cumulative_hazard(data.start))


def require_intensity(fit: object, purpose: str) -> RepairFit:
    if not isinstance(fit, RepairFit):
        raise DataError(
            f"Expected a RepairFit, not {type(fit).__name__}. Make one with "
            "bathtub.fit_repairs(log), or take an analysis's .recommended."
        )
    if MODELS[fit.name].renews:
        raise FitError(
            f"{purpose} needs the mean rate of failures by age, which the {fit.title} does not "
            "state. Fit an intensity such as power_law: it holds whatever a repair does."
        )
    return fit


def dispersion_of(fit: RepairFit) -> float:
    return fit._dispersion


def frailty_under(fit: RepairFit) -> Frailty:
    """How far the systems differ, beyond what their ages explain by this fit."""
    return fit._frailty


def lambda_of(fit: RepairFit) -> float | None:
    """Crow's λ, in mean = λ·t^β."""
    if "shape" not in fit.params:
        return None
    return math.exp(min(-fit.params["shape"] * math.log(fit.params["scale"]), 709.0))
