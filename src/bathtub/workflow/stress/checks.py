"""Likelihood ratio tests of what a regression assumes, and of which covariates matter."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from bathtub.data import LifeData
from bathtub.data.life_data import failures_in_service
from bathtub.data.rows import Labels
from bathtub.errors import FitError
from bathtub.fitting.regression.specification import Specification, shape_name
from bathtub.fitting.regression.terms import Covariate, Effect
from bathtub.inference.fitter import fit as fit_plain
from bathtub.inference.regression.conditions import levels_tested
from bathtub.inference.regression.fit import RegressionFit, problem_of, specification_of
from bathtub.inference.regression.fitter import fit_specification
from bathtub.messages.numbers import given
from bathtub.numerics.arrays import Bools, Floats
from bathtub.numerics.special import scipy_special
from bathtub.workflow.stress.cells import Cells, changed, columns_of, typical_condition
from bathtub.workflow.stress.result import Check, Influence

# No column that a user names can begin so.
_ADDED = "\0added"
_FEWEST_FOR_A_SHAPE = 3


def _p_value(statistic: float, freedom: int) -> float:
    return float(scipy_special().chdtrc(freedom, max(statistic, 0.0)))


def _statistic(gain: float, data: LifeData, smaller: int, larger: int) -> float:
    """With Bartlett's factor for the linear model, taking failures for observations."""
    return max(2 * gain, 0.0) * max(1 - (smaller + larger) / 2 / failures_in_service(data), 0.3)


def _check(name: Any, statistic: float, freedom: int, **about: Any) -> Check:
    p_value = _p_value(statistic, freedom)
    return Check(
        name=name, statistic=statistic, degrees_of_freedom=freedom, p_value=p_value, **about
    )


def _against(name: str, fit: RegressionFit, wider: RegressionFit, **about: Any) -> Check:
    statistic = _statistic(wider.loglik - fit.loglik, fit.data, fit.n_params, wider.n_params)
    return _check(name, statistic, wider.n_params - fit.n_params, **about)


def _failures(data: LifeData, cells: Cells, count: Any = 1) -> Floats:
    failed = ~data.is_running & (data.upper > 0)
    return np.bincount(cells.of_rows, failed * count, len(cells.conditions)).astype(np.float64)


def _own_scales(fit: RegressionFit, cells: Cells, kept: Bools) -> RegressionFit:
    """One shape, and a scale for each of the cells kept."""
    asked, column = specification_of(fit), cells.of_rows.astype(np.float64)
    rows = kept[cells.of_rows]
    factor = Covariate.of(_ADDED, "categorical", column[rows], None)
    effects = [replace(asked.effects[0], covariates=(factor,), interactions=())]
    return fit_specification(changed(fit.data, rows, {_ADDED: column}), asked.with_effects(effects))


def _on_life(asked: Specification, change: Callable[[Effect], Effect]) -> list[Effect]:
    return [change(e) if e.is_on_time or e is asked.effects[0] else e for e in asked.effects]


def lack_of_fit(fit: RegressionFit, cells: Cells | None) -> Check | None:
    """Against a scale for each condition; or where that is too much to ask, against curvature."""
    asked = specification_of(fit)
    if cells and len(fit.model.baseline.params) <= 2:
        # A scale of its own fits a cell with no failure perfectly, and adds 0 to the likelihood.
        failing = _failures(fit.data, cells) > 0
        slopes = fit.n_params - len(fit.model.baseline.params)
        # Such a cell is a degree of freedom only if the fit expects a failure there.
        expected = _expected_failures(fit, cells)
        freedom = int((failing | (expected > 1)).sum()) - 1 - slopes
        if freedom < 1 or failing.sum() < 2:
            return None
        with suppress(FitError):
            gain = _own_scales(fit, cells, failing).loglik - fit.loglik
            statistic = _statistic(gain, fit.data, fit.n_params, fit.n_params + freedom)
            return _check("lack_of_fit", statistic, freedom)
    data, squares = fit.data, {}
    for each in asked.effects[0].covariates:
        column = columns_of(data).get(each.name)
        if column is None or each.levels or each.relationship.endswith("quadratic"):
            continue
        if not isinstance(column, Labels) and len(np.unique(column[~data.is_running])) > 2:
            values = each.transformed(column)
            squares[_ADDED + each.name] = np.square(values - values.mean())
    added = tuple(Covariate(name, "linear") for name in squares)
    effects = _on_life(asked, lambda e: replace(e, covariates=e.covariates + added))
    with suppress(FitError):
        if squares:
            wider = fit_specification(changed(data, None, squares), asked.with_effects(effects))
            return _against("lack_of_fit", fit, wider)
    return None


def _expected_failures(fit: RegressionFit, cells: Cells) -> Floats:
    data, expected = fit.data, []
    for index, condition in enumerate(cells.conditions):
        model, rows = fit.model.at(condition), cells.of_rows == index
        spent = model.cumulative_hazard(data.lower[rows]) - model.cumulative_hazard(
            data.entry[rows]
        )
        expected.append(data.count[rows] @ spent)
    return np.array(expected)


def with_varying_shape(fit: RegressionFit, names: Sequence[str]) -> RegressionFit | None:
    """The fit with the log of its shape linear in these covariates' terms."""
    asked = specification_of(fit)
    shape = shape_name(asked.family)
    constant = [c for c in asked.effects[0].covariates if c.name in columns_of(fit.data)]
    with suppress(FitError):
        if shape and (covariates := tuple(each for each in constant if each.name in names)):
            effect = Effect(shape, covariates, prefix=f"{shape}:")
            return fit_specification(fit.data, asked.with_effects([*asked.effects, effect]))
    return None


def common_shape(fit: RegressionFit, cells: Cells | None, names: Sequence[str]) -> Check | None:
    """Among conditions with a scale each; or where too few fail at each, against a trend."""
    asked = specification_of(fit)
    if not shape_name(asked.family) or len(asked.family.parameter_names) != 2:
        return None
    if cells:
        kept, separate = _failures(fit.data, cells) >= _FEWEST_FOR_A_SHAPE, 0.0
        with suppress(FitError):
            if kept.sum() > 1:
                for index in np.flatnonzero(kept):
                    own = changed(fit.data, cells.of_rows == index)
                    separate += fit_plain(own, asked.family, resolution=asked.resolution).loglik
                gain = separate - _own_scales(fit, cells, kept).loglik
                # Bartlett's factor for equal variances of normal samples.
                excess = 11 / 6 * np.mean(1 / _failures(fit.data, cells, fit.data.count)[kept])
                statistic = float(max(2 * gain, 0.0) / (1 + excess))
                return _check("common_shape", statistic, int(kept.sum()) - 1)
    wider = with_varying_shape(fit, names)
    return _against("common_shape", fit, wider) if wider else None


def top_level(fit: RegressionFit, name: str) -> tuple[Check, RegressionFit | None] | None:
    """Whether the harshest level needs a scale and a shape of its own, and the fit without it."""
    asked, data, column = specification_of(fit), fit.data, columns_of(fit.data).get(name)
    if column is None or isinstance(column, Labels) or fit.terms[name] == "categorical":
        return None
    middle = typical_condition(fit)
    ends = float(column.min()), float(column.max())
    top = min(ends, key=lambda end: float(fit.model.at(middle | {name: end}).ppf(0.1)))
    at_top, failed = column == top, ~data.is_running
    if min(data.count @ (failed & at_top), (failed & ~at_top).sum()) < _FEWEST_FOR_A_SHAPE:
        return None
    marker = Covariate(_ADDED, "linear")
    shape = shape_name(asked.family) if (failed & at_top).sum() >= _FEWEST_FOR_A_SHAPE else None
    effects = list(asked.effects)
    # With failures at two levels alone, any slope fits the top one.
    if below := len(np.unique(column[failed])) > 2 or name in asked.fixed:
        effects = _on_life(asked, lambda e: replace(e, covariates=(*e.covariates, marker)))
    effects += [Effect(shape, (marker,), prefix="shape:")] if shape else []
    if len(effects) == len(asked.effects) and not below:
        return None
    try:
        marked = changed(data, None, {_ADDED: at_top * 1.0})
        wider = fit_specification(marked, asked.with_effects(effects))
    except FitError:
        return None
    check = _against("top_level", fit, wider, stress=name, setting=top)
    try:
        return check, fit_specification(changed(data, ~at_top), asked)
    except FitError:
        return check, None


def influences(fit: RegressionFit, level: float) -> tuple[Influence, ...]:
    """Each covariate dropped in turn, the clearest first."""
    tests = sorted(_dropped(fit), key=lambda test: test[1])
    adjusted = np.maximum.accumulate([p * (len(tests) - i) for i, (_, p) in enumerate(tests)])
    middle, found = typical_condition(fit), []
    for (covariate, _), p_value in zip(tests, np.minimum(adjusted, 1.0), strict=True):
        name, levels = covariate.name, levels_tested(problem_of(fit), covariate.name)
        ends: list[Any]
        if covariate.levels or isinstance(levels, Labels):
            lives = {x: float(fit.model.at(middle | {name: x}).ppf(0.1)) for x in covariate.levels}
            ends = sorted(lives, key=lives.__getitem__, reverse=True)
        else:
            ends = np.quantile(levels, [0.05, 0.95], method="nearest").tolist()
            ends = ends if ends[0] < ends[1] else [float(levels.min()), float(levels.max())]
        start, end = ends[0], ends[-1]
        ratio = fit.acceleration_factor(middle | {name: start}, middle | {name: end}, level)
        found.append(
            Influence(
                name=name,
                p_value=float(p_value),
                start=start if covariate.levels else given(start),
                end=end if covariate.levels else given(end),
                life_ratio=ratio,
            )
        )
    return tuple(found)


def _dropped(fit: RegressionFit) -> Iterator[tuple[Covariate, float]]:
    asked = specification_of(fit)
    for covariate in asked.effects[0].covariates:
        if any(effect.prefix + covariate.name in asked.fixed for effect in asked.effects):
            continue
        rest = tuple(each for each in asked.effects[0].covariates if each != covariate)
        with suppress(FitError):
            smaller: Any
            if rest:
                effects = (replace(effect, covariates=rest) for effect in asked.effects)
                smaller = fit_specification(fit.data, asked.with_effects(effects))
            else:
                smaller = fit_plain(fit.data, asked.family, resolution=asked.resolution)
            gain, sizes = fit.loglik - smaller.loglik, (smaller.n_params, fit.n_params)
            if sizes[1] > sizes[0]:
                yield covariate, _p_value(_statistic(gain, fit.data, *sizes), sizes[1] - sizes[0])
