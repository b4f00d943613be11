"""`RegressionModel`: a life distribution for every condition."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from bathtub.data.arguments import check_number
from bathtub.data.covariates import checked_covariates
from bathtub.errors import DataError
from bathtub.families.family import Family, describe
from bathtub.families.simple import Exponential, Weibull
from bathtub.fitting.likelihood.transform import HAZARD, TIME
from bathtub.fitting.regression.specification import ActsOn, covariates_of, effects_for
from bathtub.fitting.regression.terms import Effect
from bathtub.messages.text import listed
from bathtub.models.model import Model
from bathtub.models.scaled import Scaled
from bathtub.numerics.arrays import Floats

_LARGEST_LOG = 700.0


@dataclass(frozen=True, repr=False)
class RegressionModel:
    """A life distribution for every condition, with no uncertainty.

    It is the `model` of a `RegressionFit`. Build a known one with `RegressionModel.known`.

    Args:
        baseline: The distribution at a reference condition: for a fit, the mean of each term over
            the failures.
        slopes: The coefficient of each term, by name.
        _effects: What the terms are, and what they act on.
        _references: For each effect, its terms and its offset at the reference condition.
    """

    baseline: Family
    slopes: Mapping[str, float] = field(hash=False)
    _effects: tuple[Effect, ...]
    _references: tuple[tuple[float, ...], ...]

    @classmethod
    def known(
        cls,
        model: Family,
        at: Mapping[str, float],
        terms: Mapping[str, str],
        slopes: Mapping[str, float],
        *,
        acts_on: ActsOn | None = None,
        temperature_unit: str | None = None,
    ) -> "RegressionModel":
        """A distribution that is known at one condition, with known effects of the stresses.

        Args:
            model: The distribution at that condition.
            at: The level of each stress there.
            terms: The relationship of each stress, as in `fit_regression`.
            slopes: Every coefficient, by the name that a fit would give it.
            acts_on: As in `fit_regression`.
            temperature_unit: As in `fit_regression`.

        Returns:
            The model.

        Raises:
            DataError: An argument is not valid.

        Examples:
            >>> in_use = bt.Weibull(scale=1e5, shape=2)
            >>> known = bt.RegressionModel.known(
            ...     in_use, {"celsius": 55}, {"celsius": "arrhenius"}, {"celsius": 0.7}
            ... )
            >>> round(known.at(celsius=125).scale)
            1288
        """
        if not (isinstance(model, Family) and isinstance(at, Mapping)):
            raise DataError('Give a model of a family and its condition, such as {"celsius": 55}.')
        columns = checked_covariates({name: [value] for name, value in at.items()}) or {}
        effects = effects_for(type(model), columns, terms, acts_on, None, (), temperature_unit)
        names = [term.name for effect in effects for term in effect.terms]
        if not isinstance(slopes, Mapping) or set(slopes) != set(names):
            raise DataError(f"slopes must give a number for each of {listed(names)}, and no more.")
        values = {n: check_number(n, slopes[n], math.isfinite, "a finite number") for n in names}
        return cls(model, values, effects, tuple(tuple(e.at(at).tolist()) for e in effects))

    def at(self, condition: Mapping[str, Any] | None = None, /, **levels: Any) -> Model:
        """The life distribution of units that stay at one condition.

        Args:
            condition: The level of each covariate, by name.
            levels: The same, as keywords.

        Returns:
            The distribution.

        Raises:
            DataError: A covariate is missing, unknown or out of its range.
        """
        return model_for(self, terms_at(self, checked_condition(self, condition, levels)))

    @cached_property
    def coefficients(self) -> dict[str, float]:
        """The slopes, after the family's parameters where every term is 0: each as its logarithm,
        `log_scale`, unless it may be negative."""
        domains = describe(type(self.baseline)).domains
        links = {n: domains[n].link(value) for n, value in self.baseline.params.items()}
        zeros = [np.zeros(len(reference)) for reference in self._references]
        for target, shift in _predictors(self, zeros).items():
            if target in links:
                links[target] += shift
            elif target == TIME and has_intercept(self):
                links = {n: link + domains[n].power_of_age * shift for n, link in links.items()}
        named = {n if domains[n].real else f"log_{n}": link for n, link in links.items()}
        return named | dict(self.slopes)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.5g}" for name, value in self.coefficients.items())
        return f"<RegressionModel {self.baseline.name}: {values}>"


def effects_of(model: RegressionModel) -> tuple[Effect, ...]:
    return model._effects


def terms_of(model: RegressionModel) -> dict[str, str]:
    """The relationship of each covariate that acts on the life."""
    return {each.name: each.relationship for each in model._effects[0].covariates}


def references_of(model: RegressionModel) -> tuple[tuple[float, ...], ...]:
    return model._references


def has_intercept(model: RegressionModel) -> bool:
    """Whether a parameter takes up the predictor's constant. If not, they are the baseline's."""
    family, target = describe(type(model.baseline)), model._effects[0].target
    if target != TIME:
        return target != HAZARD
    return family.unit_free and not any(domain.real for domain in family.domains.values())


def checked_condition(
    model: RegressionModel, condition: Mapping[str, Any] | None, levels: Mapping[str, Any] = {}
) -> dict[str, Any]:
    names = list(covariates_of(model._effects))
    given = {**(condition or {}), **levels} if isinstance(condition, Mapping | None) else {}
    if unknown := [name for name in given if name not in names]:
        raise DataError(f"The regression has no covariate {listed(unknown)}. Give {listed(names)}.")
    if missing := [name for name in names if name not in given]:
        raise DataError(f"The condition lacks {listed(missing)}. Give a level for each covariate.")
    return {n: given[n].item() if isinstance(given[n], np.generic) else given[n] for n in names}


def terms_at(model: RegressionModel, condition: Mapping[str, Any]) -> list[Floats]:
    return [effect.at(condition) for effect in model._effects]


def _predictors(model: RegressionModel, terms: Sequence[Floats]) -> dict[str, float]:
    found = {}
    for effect, values, reference in zip(model._effects, terms, model._references, strict=True):
        slopes = [*(model.slopes[term.name] for term in effect.terms), 1.0]
        found[effect.target] = float((values - reference) @ slopes)
    return found


def _exp(value: float) -> float:
    return math.exp(min(max(value, -_LARGEST_LOG), _LARGEST_LOG))


def model_for(model: RegressionModel, terms: Sequence[Floats]) -> Model:
    """The distribution at the condition that `terms_at` gave these for."""
    family, params = type(model.baseline), model.baseline.params
    domains, shifts = describe(family).domains, _predictors(model, terms)
    time, hazard = shifts.pop(TIME, 0.0), shifts.pop(HAZARD, 0.0)
    for name, shift in shifts.items():
        real = domains[name].real
        params[name] = params[name] + shift if real else _exp(math.log(params[name]) + shift)
    if family in (Weibull, Exponential):
        time, hazard = time - hazard / params.get("shape", 1.0), 0.0
    if describe(family).unit_free:
        for name, domain in domains.items():
            if domain.power_of_age and (value := params[name]):
                stretched = _exp(math.log(abs(value)) + domain.power_of_age * time)
                params[name] = math.copysign(stretched, value)
        time = 0.0
    return (
        Scaled(family(**params), _exp(time), _exp(hazard)) if time or hazard else family(**params)
    )
