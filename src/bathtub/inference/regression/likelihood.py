"""A regression's likelihood as the intervals see it. They work on it as on any other fit."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from bathtub.fitting.likelihood.log_likelihood import LogLikelihood, model_at
from bathtub.fitting.likelihood.sample import Sample
from bathtub.fitting.regression.problem import Problem
from bathtub.inference.intervals.profile_objective import ProfileObjective
from bathtub.inference.intervals.uncertainty import FitUncertainty
from bathtub.inference.regression.model import RegressionModel
from bathtub.numerics.arrays import Floats, Ints

_LONG = 20_000
# How far the log-likelihood may be from a parabola, two standard errors out, for one to stand in.
_AS_GOOD_AS_QUADRATIC = 0.04


def models_at(problem: Problem, points: Floats) -> list[RegressionModel]:
    specification, transform = problem.specification, problem.transform
    with np.errstate(all="ignore"):
        logs = np.nan_to_num(transform.decode(problem.inputs(points)))
    if specification.acts_on == "each_term":
        # Were rounding to cross the shapes, the family would exchange the terms but not the slopes.
        early, wear = map(transform.names.index, ("early_shape", "wear_shape"))
        logs[:, early] = np.minimum(logs[:, early], logs[:, wear])
    names = [name for design in problem.designs for name in design.names]
    slopes = np.hstack([points[:, d.columns] @ d.to_coefficients.T for d in problem.designs])
    given = {name: specification.fixed.get(name, 0.0) for name in specification.coefficient_names}
    references = tuple(tuple(design.reference.tolist()) for design in problem.designs)
    return [
        RegressionModel(
            model_at(transform, own, problem.log_unit, specification.held),
            given | dict(zip(names, free, strict=True)),
            specification.effects,
            references,
        )
        for own, free in zip(logs, slopes.tolist(), strict=True)
    ]


def point_of(problem: Problem, model: RegressionModel, log_factor: float = 0.0) -> Floats:
    """The coordinates of a model, with every life multiplied by a factor."""
    transform, unit = problem.transform, problem.log_unit - log_factor
    logs = [transform.domains[n].link(x, unit) for n, x in model.baseline.params.items()]
    with np.errstate(all="ignore"):
        own = transform.encode(np.array([logs]), problem.constants[None], 1e-15)[0]
    slopes = (
        np.linalg.solve(design.to_coefficients, [model.slopes[name] for name in design.names])
        for design in problem.designs
    )
    return np.concatenate([own, *slopes])


class RegressionLikelihood(LogLikelihood):
    def __init__(self, problem: Problem, model: RegressionModel) -> None:
        self.problem, self._model = problem, model
        self.observations, self.sample = problem.observations, problem.sample
        self.transform, self.size = problem.transform, problem.size
        self.by_rule = self.freed = None
        self.center = point_of(problem, model)

    def inputs(self, points: Floats) -> Floats:
        return self.problem.inputs(points)

    @np.errstate(all="ignore")
    def _information(self) -> Floats:
        return self.problem.information(self.center)

    def stretched(self, log_factors: Floats) -> Floats:
        return np.array([point_of(self.problem, self._model, each) for each in log_factors])

    def models(self, points: Floats) -> list[Any]:
        return models_at(self.problem, points)


class _Profile(ProfileObjective):
    def __init__(
        self, likelihood: RegressionLikelihood, converged: bool, rivals: Sequence[RegressionModel]
    ) -> None:
        self._problem = problem = likelihood.problem
        self._rivals = np.reshape([point_of(problem, each) for each in rivals], (-1, problem.size))
        self._parabola: tuple[float, Floats] | None = None
        super().__init__(likelihood, converged)

    def _coarsen(self) -> None:
        """On long data a parabola stands in, once it is seen to match along every axis."""
        covariance = self.likelihood.covariance if len(self.data.count) > _LONG else None
        if covariance is None or not self.regular or len(self._rivals):
            return
        variance, axes = np.linalg.eigh(covariance)
        steps = 2 * (axes * np.sqrt(variance)).T
        points = self.top + np.vstack([np.zeros(self.size), steps, -steps])
        height, *around = self.evaluate(points, derivatives=False)[:, 0]
        if np.abs(height - np.array(around) - 2).max(initial=0.0) < _AS_GOOD_AS_QUADRATIC:
            self._parabola = float(height), axes / variance @ axes.T

    def evaluate(
        self,
        points: Floats,
        sample: Sample | None = None,
        sets: Ints | None = None,
        *,
        derivatives: bool = True,
    ) -> Floats:
        if sample is not None or self._parabola is None:
            return self._problem.evaluate(points, sample, sets, derivatives=derivatives)
        height, information = self._parabola
        slope = (self.top - points) @ information
        value = height + np.vecdot(slope, points - self.top)[:, None] / 2
        curvature = np.tile(information[np.triu_indices(self.size)], (len(points), 1))
        return np.hstack([value, slope, curvature]) if derivatives else value

    def reweighted(self, weights: Floats) -> Sample:
        return self._problem.reweighted(weights)

    def failures_by_term(self) -> Floats:
        return self._problem.failures_by_term(self.top)

    def _spikes(self, points: Floats, rows: Ints | None = None) -> Floats:
        return self._problem.spikes(points)

    @cached_property
    def other_starts(self) -> Floats:
        if self.regular or not self.size:
            return self._rivals
        # From an estimate on an edge no slope leads inside, so start there too.
        inside = self.top.copy()
        inside[: self._problem.own] = inside[: self._problem.own].clip(-3.0, 3.0)
        return self._near_maxima(self.sample, self.top, np.vstack([inside, self._rivals]), 8.0)


class RegressionUncertainty(FitUncertainty):
    def __init__(
        self, likelihood: RegressionLikelihood, converged: bool, rivals: Sequence[RegressionModel]
    ) -> None:
        super().__init__(likelihood, lambda: likelihood, converged)
        self._own, self._rivals = likelihood, rivals

    @cached_property
    def profile(self) -> ProfileObjective:
        return _Profile(self._own, self.converged, self._rivals)
