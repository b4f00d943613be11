"""`Fit`: one family's estimate on one data set."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from bathtub.data import LifeData
from bathtub.errors import DataError, FitError
from bathtub.families.family import Family, describe
from bathtub.fitting.likelihood.log_likelihood import LogLikelihood
from bathtub.fitting.likelihood.observations import Observations
from bathtub.fitting.likelihood.sample import reference_age
from bathtub.inference.intervals.quantity import Quantity
from bathtub.inference.intervals.uncertainty import FitUncertainty, Uncertainty
from bathtub.inference.likelihood_estimate import LikelihoodEstimate
from bathtub.inference.threshold import for_intervals
from bathtub.messages.text import aligned, capitalised, html_table, tagged
from bathtub.models.interval import Method
from bathtub.numerics.arrays import Floats

if TYPE_CHECKING:
    import polars


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(LikelihoodEstimate):
    """One family's maximum-likelihood estimate. It is an `Estimate`.

    Args:
        model: The fitted model.
        loglik: Its log-likelihood.
        status: "converged" at a checked maximum, or "boundary" where the likelihood has none inside
            the family. `notes` then says where it is heading.
        notes: Cautions and remarks, in sentences.
        data: The life data.
        fixed: The parameters that were held.
        resolution: The step to which exact ages were rounded. Each is then read as an interval.
        reduces_to: The simpler family that is left on a boundary, if there is one.
    """

    model: Family
    loglik: float
    status: Literal["converged", "boundary"]
    notes: tuple[str, ...]
    data: LifeData
    fixed: Mapping[str, float] = field(default_factory=dict, hash=False)
    resolution: float | None = None
    reduces_to: str | None = None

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
        values = np.array(list(self._per_link.values()))
        with np.errstate(over="ignore"):
            covariance: Floats = self._log_covariance * np.outer(values, values)
        return covariance

    @property
    def standard_errors(self) -> dict[str, float] | None:
        """Of the parameters that the likelihood estimated; None unless converged."""
        if self._log_covariance is None:
            return None
        spread = zip(self._per_link.items(), np.diag(self._log_covariance), strict=True)
        return {name: slope * math.sqrt(variance) for (name, slope), variance in spread}

    @property
    def _per_link(self) -> dict[str, float]:
        """How fast each free parameter grows with its link."""
        domains, unit = describe(type(self.model)).domains, reference_age(self._observations.data)
        return {
            n: unit ** domains[n].power_of_age if domains[n].real else self.params[n]
            for n in self._likelihood.transform.free
        }

    def _quantity(self, f: str | Callable[[Any], object], method: Method | None) -> Quantity:
        return self._parameter(f, method) if isinstance(f, str) else Quantity(f, self.model)

    def _parameter(self, name: str, method: Method | None) -> Quantity:
        if name not in self.params:
            raise DataError(
                f"The {self.model.title} has no parameter {name!r}. Choose from "
                f"{', '.join(self.params)}, or give a function such as lambda m: m.ppf(0.1)."
            )
        if method == "wald" and name == self._likelihood.by_rule:
            raise FitError(
                f"{name} was set by rule, so it has no standard error. Leave out method=."
            )
        domain = describe(type(self.model)).domains[name]
        bounds = (
            (float(self._observations.data.lower[-1]), math.inf) if domain.is_limit else domain.ends
        )
        return Quantity(
            lambda model: getattr(model, name), self.model, bounds, is_fixed=name in self.fixed
        )

    def to_frame(self) -> "polars.DataFrame":
        """One row per parameter: its estimate, and its standard error where it has one.

        Returns:
            A Polars data frame.
        """
        import polars

        errors = self.standard_errors or {}
        return polars.DataFrame(
            [
                (name, value, errors.get(name), name in self.fixed)
                for name, value in self.params.items()
            ],
            schema={"parameter": str, "estimate": float, "standard_error": float, "fixed": bool},
            orient="row",
        )

    def __repr__(self) -> str:
        params = ", ".join(f"{name}={value:.5g}" for name, value in self.params.items())
        return f"<Fit {self.family}: {params}; log-likelihood {self.loglik:.3f}, {self.status}>"

    def __str__(self) -> str:
        title, rows, scores = self._summary()
        return "\n".join([title, *aligned(rows, indent="  "), scores, *self.notes])

    def _repr_html_(self) -> str:
        title, rows, scores = self._summary()
        after = tagged("p", [scores, *self.notes])
        return f"<div><p>{tagged('strong', [title])}</p>{html_table(rows)}{after}</div>"

    def _summary(self) -> tuple[str, list[tuple[str, str, str]], str]:
        errors = {name: f"{error:.3g}" for name, error in (self.standard_errors or {}).items()}
        errors |= dict.fromkeys(self.fixed, "fixed")
        rows = [
            (name, f"{value:.6g}", errors.get(name, "none")) for name, value in self.params.items()
        ]
        return (
            f"{capitalised(self.model.title)} fit ({self.status}) to {self.data.n_units:,} units, "
            f"{self.data.n_failures:,} failed",
            [("parameter", "estimate", "standard error"), *rows],
            f"Log-likelihood {self.loglik:.3f}, AIC {self.aic:.2f}, BIC {self.bic:.2f}",
        )

    @cached_property
    def _own_uncertainty(self) -> FitUncertainty:
        freed = partial(LogLikelihood, self._observations, self.model, self.fixed, free_limit=True)
        return FitUncertainty(self._likelihood, freed, self.status == "converged")

    @cached_property
    def _uncertainty(self) -> Uncertainty:
        return Uncertainty([self._own_uncertainty])

    @cached_property
    def _log_covariance(self) -> Floats | None:
        return self._likelihood.log_covariance() if self.status == "converged" else None

    @cached_property
    def _observations(self) -> Observations:
        return Observations(self.data, self.resolution)

    @cached_property
    def _likelihood(self) -> LogLikelihood:
        bounded = for_intervals(self._observations, self.model, self.fixed, self.status)
        return LogLikelihood(bounded, self.model, self.fixed)


def observations_of(fit: Fit) -> Observations:
    return fit._observations


def uncertainty_of(fit: Fit) -> FitUncertainty:
    return fit._own_uncertainty
