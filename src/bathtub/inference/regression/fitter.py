"""`fit_regression`: maximum likelihood with covariates, for any family."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from bathtub.data import LifeData
from bathtub.data.life_data import dead_on_arrival_note, require_life_data, rows_of
from bathtub.data.rows import Labels
from bathtub.errors import BathtubError, DataError
from bathtub.families import registry
from bathtub.families.family import Family, describe
from bathtub.fitting.optimize import boundary
from bathtub.fitting.regression import temperature
from bathtub.fitting.regression.problem import Problem
from bathtub.fitting.regression.schedule import checked_schedule
from bathtub.fitting.regression.search import Maximum, maximum_of
from bathtub.fitting.regression.specification import (
    ActsOn,
    Specification,
    effects_for,
    with_fixed,
)
from bathtub.fitting.regression.terms import THERMAL, Covariate, Relationship
from bathtub.inference.regression.conditions import levels_tested
from bathtub.inference.regression.fit import (
    RegressionFit,
    problem_of,
    relationship_name,
    specification_of,
)
from bathtub.inference.regression.likelihood import models_at
from bathtub.messages.numbers import given
from bathtub.messages.text import shown

_COLDEST_LIKELY = 200.0  # kelvin
_RIVALS: dict[Relationship, tuple[Relationship, ...]] = {
    "arrhenius": ("eyring", "linear"),
    "eyring": ("arrhenius", "linear"),
    "power": ("linear",),
    "linear": ("power",),
    "logit": ("power", "linear"),
    "quadratic": ("log_quadratic",),
    "log_quadratic": ("quadratic",),
}


def fit_regression(
    data: LifeData,
    family: str | type[Family],
    terms: Mapping[str, str],
    *,
    acts_on: ActsOn | None = None,
    shape: Mapping[str, str] | None = None,
    interactions: Iterable[Sequence[str]] = (),
    schedule: Mapping[str, Any] | None = None,
    fixed: Mapping[str, float] | None = None,
    temperature_unit: str | None = None,
    resolution: float | None = None,
) -> RegressionFit:
    """How life depends on stresses and other covariates, by maximum likelihood.

    Args:
        data: The life data, with their covariates.
        family: A name from `bathtub.families.names()`, or a `Family` class.
        terms: For each covariate, one of "arrhenius", "eyring", "power", "linear", "quadratic",
            "log_quadratic", "logit" and "categorical".
        acts_on: What the terms move: the "time" scale, the "hazard" in proportion, the "location"
            of a normal or Gumbel, or "each_term" of an additive Weibull by its own coefficients.
            By default, the last two for those families and "time" for any other.
        shape: Terms for the log of the shape, given as `terms` are. By default it is constant.
        interactions: Pairs of covariates whose terms are multiplied.
        schedule: For step stress, the age at which each step ends and the stresses during it, as
            in `{"end": [250, 350], "volts": [2, 3]}`. A column that the data have too says which
            units followed which steps.
        fixed: Coefficients or shapes to hold at given values, by name.
        temperature_unit: "celsius", "kelvin" or "fahrenheit", if a column's name does not say.
        resolution: The step to which exact ages were rounded. Each is then read as an interval.

    Returns:
        The fit.

    Raises:
        AmbiguityError: A temperature's unit is not known.
        DataError: An argument is not valid.
        FitError: These data give no estimate.

    Examples:
        >>> hours = [2100, 3400, 4100, 5000, 610, 790, 1150, 1400, 170, 260, 310, 420]
        >>> celsius = [100] * 4 + [125] * 4 + [150] * 4
        >>> data = bt.LifeData.from_times(hours, covariates={"celsius": celsius})
        >>> fit = bt.fit_regression(data, "weibull", {"celsius": "arrhenius"})
        >>> round(fit.coefficients["celsius"], 2)
        0.68
        >>> b10 = fit.at(celsius=55).interval(lambda model: model.ppf(0.1))
        >>> b10.lower < b10.estimate < b10.upper
        True
    """
    family, columns = registry.get(family), dict(rows_of(require_life_data(data)).covariates or {})
    steps = None if schedule is None else checked_schedule(schedule)
    stepped = [name for name in steps or () if name not in ("start", "end", *columns)]
    columns |= {
        n: np.array(steps[n]) for n in stepped if steps and not isinstance(steps[n][0], str)
    }
    effects = effects_for(family, columns, terms, acts_on, shape, interactions, temperature_unit)
    if steps and (effects[0].target != "time" or set(stepped) & set(shape or ())):
        raise DataError(
            "Under cumulative exposure, a stress that steps acts on the time scale alone. Give "
            'acts_on="time", and leave it out of shape=.'
        )
    specification = Specification(family, effects, {}, steps, resolution)
    return fit_specification(data, with_fixed(specification, fixed))


@np.errstate(all="ignore")
def fit_specification(data: LifeData, specification: Specification) -> RegressionFit:
    best = maximum_of(Problem(data, specification))
    problem = best.problem
    model, *rivals = models_at(problem, np.array([best.point, *(p for p, _ in best.rivals)]))
    fit = RegressionFit(
        model=model,
        loglik=best.value + float(problem.sample.log_jacobian[0]),
        status="converged" if best.peak else "boundary",
        notes=tuple(_notes(problem, best)),
        data=data,
        rivals=tuple(rivals),
        _specification=specification,
    )
    fit.__dict__["_problem"] = problem
    return fit


def _notes(problem: Problem, best: Maximum) -> Iterator[str]:
    transform = problem.transform
    if not best.peak:
        drift = transform.drift(problem.inputs(best.point[None])[0], best.heading[: problem.own])
        yield from (boundary.along_ridge(transform.family, drift), boundary.NO_ERRORS)
    if best.spike_seen:
        yield boundary.SPIKE
    if best.rivals:
        yield (
            f"The likelihood has another maximum, only {best.value - best.rivals[0][1]:.2f} lower. "
            "The data hardly choose between them, and the default bounds allow for both."
        )
    failed = np.flatnonzero(~problem.data.is_running)
    for covariate in problem.specification.effects[0].covariates:
        levels = levels_tested(problem, covariate.name)
        if isinstance(levels, Labels) or covariate.levels:
            continue
        name = shown(covariate.name)
        if covariate.unit == "kelvin" and levels.min() < _COLDEST_LIKELY:
            yield f"{name} was read in kelvin, yet goes down to {given(levels.min())}. Is it in °C?"
        if not problem.steps and covariate.name in problem.designs[0].names:
            first, *_ = failing = levels[failed[:100]]
            if (failing == first).all() and (levels[failed] == first).all():
                yield (
                    f"Units failed only where {name} is {given(first)}, so its effect rests "
                    "on the survivors at other levels."
                )
    yield from dead_on_arrival_note(problem.data)
    if caution := describe(transform.family).caution:
        yield caution


def other_relationships(fit: RegressionFit) -> dict[str, RegressionFit]:
    """The fit again with each other relationship of one covariate, where that has an estimate."""
    specification, found = specification_of(fit), {}
    main = specification.effects[0]
    for old in main.covariates:
        if any(e.prefix + old.name in specification.fixed for e in specification.effects):
            continue
        rivals, unit = _RIVALS.get(old.relationship, ()), old.unit
        if temperature.is_temperature(old.name) and old.relationship == "linear":
            unit = temperature.unit_in(old.name)
            rivals = ("arrhenius",) if unit else ()
        for relationship in rivals:
            if relationship == "eyring" and main.target == "location":
                continue
            with suppress(BathtubError):
                levels = levels_tested(problem_of(fit), old.name)
                new = Covariate.of(
                    old.name, relationship, levels, unit if relationship in THERMAL else None
                )
                swapped = tuple(new if each is old else each for each in main.covariates)
                effects = (
                    replace(e, covariates=swapped) if e.covariates == main.covariates else e
                    for e in specification.effects
                )
                other = fit_specification(fit.data, specification.with_effects(effects))
                found[f"{relationship_name(relationship)} in {old.name}"] = other
    return found
