"""`RegressionFit`: the estimate of how life depends on covariates."""

import math
from collections.abc import Callable, Mapping
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from bathtub.data import LifeData
from bathtub.data.arguments import check_probability
from bathtub.errors import DataError
from bathtub.fitting.regression.problem import Problem
from bathtub.fitting.regression.specification import Specification
from bathtub.inference.intervals.quantity import Quantity
from bathtub.inference.intervals.uncertainty import REFITS, Uncertainty
from bathtub.inference.regression import coefficients
from bathtub.inference.regression.coefficients import Coefficient
from bathtub.inference.regression.likelihood import (
    RegressionLikelihood,
    RegressionUncertainty,
    point_of,
)
from bathtub.inference.regression.model import (
    RegressionModel,
    checked_condition,
    model_for,
    references_of,
    terms_at,
    terms_of,
)
from bathtub.messages.text import aligned, capitalised, html_table, joined, listed, tagged
from bathtub.models.interval import Interval, Method, Side
from bathtub.numerics.arrays import Floats

if TYPE_CHECKING:
    import polars

    from bathtub.inference.regression.condition_fit import ConditionFit

_NUDGE = 1e-5
# A longer table gets Wald bounds by default, which take no search.
_MOST_PROFILED = 30


@dataclass(frozen=True, kw_only=True, repr=False)
class RegressionFit:
    """The maximum-likelihood estimate of how life depends on covariates.

    Args:
        model: The fitted model, which has a distribution for every condition.
        loglik: Its log-likelihood.
        status: "converged", or "boundary" where the family's own parameters run to an edge.
        notes: Cautions and remarks, in sentences.
        data: The life data.
        rivals: The models at other maxima that are nearly as high. Bounds allow for them.
        _specification: What was asked for.
    """

    model: RegressionModel
    loglik: float
    status: Literal["converged", "boundary"]
    notes: tuple[str, ...]
    data: LifeData
    rivals: tuple[RegressionModel, ...] = ()
    _specification: Specification

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @property
    def family(self) -> str:
        """The family's name."""
        return self.model.baseline.name

    @property
    def terms(self) -> dict[str, str]:
        """The relationship of each covariate that acts on the life."""
        return terms_of(self.model)

    @property
    def acts_on(self) -> str:
        """One of "time", "hazard", "location" and "each_term"."""
        return self._specification.acts_on

    @property
    def coefficients(self) -> dict[str, float]:
        """The family's parameters where every term is 0, such as `log_scale`, then the slopes."""
        return dict(self.model.coefficients)

    @property
    def n_params(self) -> int:
        return self._specification.n_params

    @property
    def aic(self) -> float:
        return 2 * self.n_params - 2 * self.loglik

    @property
    def bic(self) -> float:
        return self.n_params * math.log(self._problem.observations.n_units) - 2 * self.loglik

    @cached_property
    def covariance(self) -> Floats | None:
        """Of the coefficients in `standard_errors`, in that order; None unless converged."""
        likelihood = self._likelihood
        if self.status != "converged" or likelihood.covariance is None:
            return None
        steps = _NUDGE * np.eye(likelihood.size)
        models = likelihood.models(likelihood.center + np.vstack([steps, -steps]))
        values = np.array([[m.coefficients[name] for name in self._free] for m in models])
        slopes = np.subtract(*np.split(values, 2)) / (2 * _NUDGE)
        covariance: Floats = slopes.T @ likelihood.covariance @ slopes
        covariance.setflags(write=False)
        return covariance

    @property
    def standard_errors(self) -> dict[str, float] | None:
        """Of the coefficients that were estimated; None unless converged."""
        if self.covariance is None:
            return None
        return dict(zip(self._free, np.sqrt(np.diag(self.covariance)).tolist(), strict=True))

    def at(self, condition: Mapping[str, Any] | None = None, /, **levels: Any) -> "ConditionFit":
        """The estimate for units that stay at one condition. Every decision and plot takes it.

        Args:
            condition: The level of each covariate, by name.
            levels: The same, as keywords.

        Returns:
            The estimate.

        Raises:
            DataError: A covariate is missing, unknown or out of its range.
        """
        from bathtub.inference.regression.condition_fit import ConditionFit

        return ConditionFit(fit=self, condition=checked_condition(self.model, condition, levels))

    def interval(
        self,
        f: str | Callable[[RegressionModel], object],
        level: float = 0.95,
        *,
        side: Side = "both",
        method: Method | None = None,
        seed: int = 0,
    ) -> Interval:
        """Confidence bounds on a coefficient, or on any function of the `RegressionModel`.

        Args:
            f: A name from `coefficients`, or a function that gives a number or an array.
            level: The confidence level, such as 0.95.
            side: "both", or the one bound that is wanted: "lower" or "upper".
            method: How bounds are found, as in `Fit.interval`.
            seed: Seed of the random draws. The same seed gives the same result.

        Returns:
            The estimate and its bounds.

        Raises:
            DataError: An argument is not valid.
        """
        model: Any = self.model
        if not isinstance(f, str):
            quantity = Quantity(f, model)
        elif f in model.coefficients:
            ends, held = (-math.inf, math.inf), f not in self._free
            quantity = Quantity(lambda m: m.coefficients[f], model, ends, is_fixed=held)
        else:
            raise DataError(
                f"There is no coefficient {f!r}. Choose {listed(self.coefficients, 'or')}."
            )
        return self._uncertainty.interval(quantity, level, side, method, seed, REFITS)

    def acceleration_factor(
        self,
        test: Mapping[str, Any],
        use: Mapping[str, Any],
        level: float = 0.95,
        *,
        fraction: float = 0.1,
        method: Method | None = None,
    ) -> Interval:
        """How many times as long units live at one condition as at another.

        Args:
            test: The condition of the test. A covariate that it leaves out is as in use.
            use: The condition of use.
            level: The confidence level, such as 0.95.
            fraction: The share failed at which lives are compared. It matters only where the
                covariates do more than stretch the time scale.
            method: How bounds are found, as in `Fit.interval`.

        Returns:
            The life in use over the life on test, with its bounds.

        Raises:
            DataError: An argument is not valid.
        """
        share, use = check_probability("fraction", fraction), checked_condition(self.model, use)
        test = checked_condition(self.model, {**use, **test} if isinstance(test, Mapping) else test)
        slow, fast = terms_at(self.model, use), terms_at(self.model, test)
        return self.interval(
            lambda m: model_for(m, slow).ppf(share) / model_for(m, fast).ppf(share),
            level,
            method=method,
        )

    def table(
        self, level: float = 0.95, *, method: Method | None = None
    ) -> tuple[Coefficient, ...]:
        """The coefficients as activation energies, exponents and life ratios, with bounds.

        Args:
            level: The confidence level, such as 0.95.
            method: How bounds are found, as in `Fit.interval`. Over 30 coefficients get "wald".

        Returns:
            One row for each coefficient, the terms first.

        Raises:
            DataError: An argument is not valid.
        """
        errors = self.standard_errors or {}
        method = method or ("wald" if len(errors) > _MOST_PROFILED else None)
        return tuple(
            coefficients.row_of(
                name,
                self.model.coefficients[name],
                errors.get(name),
                self.interval(name, level, method=method) if name in self._free else None,
                meaning,
            )
            for name, meaning in coefficients.meanings(self.model).items()
        )

    def to_frame(self) -> "polars.DataFrame":
        """The `table`, with 95% bounds.

        Returns:
            A Polars data frame.
        """
        import polars

        schema = {
            n: str if n in ("name", "meaning") else float for n in Coefficient.__annotations__
        }
        return polars.DataFrame(list(map(astuple, self.table())), schema=schema, orient="row")

    @cached_property
    def alternatives(self) -> "dict[str, RegressionFit]":
        """Fits with another relationship for one covariate whose AIC is at most 4 higher."""
        from bathtub.inference.regression.fitter import other_relationships

        others = other_relationships(self)
        return {name: other for name, other in others.items() if other.aic <= self.aic + 4}

    def __repr__(self) -> str:
        return (
            f"<RegressionFit {self.family}: {terms_line(self)}; log-likelihood {self.loglik:.3f}>"
        )

    def __str__(self) -> str:
        title, rows, scores = self._summary()
        return "\n".join([title, *aligned(rows, indent="  "), scores, *self.notes])

    def _repr_html_(self) -> str:
        title, rows, scores = self._summary()
        after = tagged("p", [scores, *self.notes])
        return f"<div><p>{tagged('strong', [title])}</p>{html_table(rows)}{after}</div>"

    def _summary(self) -> tuple[str, list[tuple[str, str, str, str]], str]:
        return (
            f"{capitalised(self.model.baseline.title)} regression ({self.status}) on "
            f"{self.data.n_units:,} units, {self.data.n_failures:,} failed: {terms_line(self)}",
            [("", "", "estimate", "95% interval"), *map(coefficients.worded, self.table())],
            f"Log-likelihood {self.loglik:.3f}, AIC {self.aic:.2f}, BIC {self.bic:.2f}",
        )

    @cached_property
    def _free(self) -> list[str]:
        fixed = {*self._specification.fixed, *(f"log_{n}" for n in self._specification.held)}
        return [name for name in self.model.coefficients if name not in fixed]

    @cached_property
    def _problem(self) -> Problem:
        with np.errstate(all="ignore"):
            references = list(map(np.array, references_of(self.model)))
            problem = Problem(self.data, self._specification, references)
            on_ridge = self.status == "boundary"
            return problem.in_unit_of(point_of(problem, self.model)) if on_ridge else problem

    @cached_property
    def _likelihood(self) -> RegressionLikelihood:
        return RegressionLikelihood(self._problem, self.model)

    @cached_property
    def _uncertainty(self) -> Uncertainty:
        converged = self.status == "converged"
        return Uncertainty([RegressionUncertainty(self._likelihood, converged, self.rivals)])


_NAMES = {"arrhenius": "Arrhenius", "eyring": "Eyring", "power": "inverse power"}
_NAMES |= {"linear": "log-linear", "log_quadratic": "quadratic in the log"}


def relationship_name(relationship: str) -> str:
    return _NAMES.get(relationship, relationship)


def terms_line(fit: RegressionFit) -> str:
    """`Arrhenius in celsius; inverse power in volts and amps`."""
    names: dict[str, list[str]] = {}
    for name, relationship in fit.terms.items():
        names.setdefault(relationship_name(relationship), []).append(name)
    return "; ".join(f"{kind} in {joined(each, most=len(each))}" for kind, each in names.items())


def specification_of(fit: RegressionFit) -> Specification:
    return fit._specification


def problem_of(fit: RegressionFit) -> Problem:
    return fit._problem


def likelihood_of(fit: RegressionFit) -> RegressionLikelihood:
    return fit._likelihood


def uncertainty_of(fit: RegressionFit) -> Uncertainty:
    return fit._uncertainty
