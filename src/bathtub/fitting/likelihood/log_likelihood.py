"""The likelihood around one estimate, for standard errors, profiles and refits."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from bathtub.data.life_data import failures_in_service
from bathtub.families.family import Family, describe, limit_name
from bathtub.fitting.likelihood.evaluation import evaluate
from bathtub.fitting.likelihood.observations import Observations
from bathtub.fitting.likelihood.transform import ParameterTransform, transform_of
from bathtub.numerics.arrays import Floats
from bathtub.numerics.calculus import derivative
from bathtub.numerics.newton import unpack
from bathtub.numerics.tape import Tape

_ON_BOUND = 1e-10


def model_at(
    transform: ParameterTransform, logs: Floats, log_oldest: float, held: Mapping[str, float]
) -> Family:
    """The model for logs relative to the oldest age. Held values are passed through untouched."""
    with np.errstate(over="ignore"):
        shift = transform.powers_of_age * log_oldest
        values = np.where(transform.real, logs * np.exp(shift), np.exp(logs + shift)).tolist()
    params = dict(zip(transform.names, values, strict=True)) | dict(held)
    # Rounding must not carry an estimate on a bound across it.
    for name in transform.free:
        domain = transform.domains[name]
        least = -1e308 if domain.real else 1e-308 if domain.at_least is None else domain.at_least
        params[name] = min(max(params[name], least), domain.at_most or 1e308)
        # The coordinates only approach a bound, yet on it a model may differ in kind.
        for bound in (domain.at_least, domain.at_most):
            if bound and abs(params[name] - bound) < _ON_BOUND * bound:
                params[name] = float(bound)
        if domain.is_limit:
            params[name] = max(params[name], float(np.exp(log_oldest)) * (1 + 1e-13))
    if not (describe(transform.family).interchangeable and not transform.held):
        for name, domain in transform.domains.items():
            if domain.not_below and params[name] < params[domain.not_below]:
                moved, stays = (
                    (domain.not_below, name) if name in held else (name, domain.not_below)
                )
                params[moved] = params[stays]
    return transform.family(**params)


class LogLikelihood:
    """A fit's log-likelihood as a function of unbounded coordinates, one row per point.

    A limit set by rule is held, and named in `by_rule`. With `free_limit` it is a coordinate like
    any other, and `freed` is its column.
    """

    def __init__(
        self,
        observations: Observations,
        model: Family,
        fixed: Mapping[str, float],
        *,
        free_limit: bool = False,
    ) -> None:
        family = type(model)
        self.observations = observations
        self.held = observations.held(family, fixed)
        limit = limit_name(family)
        by_rule = limit in self.held and limit not in fixed and describe(family).has_end(fixed)
        self.by_rule = limit if by_rule else None
        if free_limit and self.by_rule:
            del self.held[self.by_rule]
        self.transform = transform_of(family, tuple(self.held))
        self.freed = (
            self.transform.free.index(self.by_rule) if free_limit and self.by_rule else None
        )
        self.sample = observations.sample
        logs = observations.relative_logs(family, model.params)
        self._constants = np.array([*(logs[name] for name in self.held), *self.sample.log_oldest])
        self._logs = np.array(list(logs.values()))
        with np.errstate(all="ignore"):
            self.center: Floats = self.stretched(np.zeros(1))[0]
        self.size = len(self.center)

    @property
    def n_failures(self) -> int:
        return failures_in_service(self.observations.data)

    def inputs(self, points: Floats) -> Floats:
        """The points with the held values appended, as the transform's tapes take them."""
        return np.hstack(
            [points, np.broadcast_to(self._constants, (len(points), len(self._constants)))]
        )

    def second_order(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """The log-likelihoods, their gradients and minus their Hessians."""
        with np.errstate(all="ignore"):
            packed = evaluate(
                self.transform, self.sample, self.inputs(points), np.zeros(len(points), int)
            )
        value, gradient, information = unpack(packed, len(self.center))
        return value + self.sample.log_jacobian, gradient, information

    def stretched(self, log_factors: Floats) -> Floats:
        """Points at which every life is the estimate's times a factor, where that is possible."""
        shift = log_factors[:, None] * self.transform.powers_of_age
        logs = np.where(self.transform.real, self._logs * np.exp(shift), self._logs + shift)
        constants = np.tile(self._constants, (len(logs), 1))
        return self.transform.encode(logs, constants, 1e-15)

    def models(self, points: Floats) -> list[Family]:
        with np.errstate(all="ignore"):
            rows = np.nan_to_num(self.transform.decode(self.inputs(points)))
        return [model_at(self.transform, logs, self._constants[-1], self.held) for logs in rows]

    def _information(self) -> Floats:
        information: Floats = self.second_order(self.center[None])[2][0]
        return information

    @cached_property
    def covariance(self) -> Floats | None:
        """Of the coordinates: the inverse of the observed information, if that is positive."""
        information = self._information()
        if not np.isfinite(information).all():
            return None
        curvature, axes = np.linalg.eigh(information)
        if len(curvature) and curvature[0] <= 1e-15 * curvature[-1]:
            return None
        inverse: Floats = axes / curvature @ axes.T
        return inverse

    def log_covariance(self) -> Floats | None:
        """Of the logs of the free parameters."""
        if self.covariance is None:
            return None
        transform = self.transform
        logs = [transform.logs[transform.names.index(name)] for name in transform.free]
        slopes = Tape(
            transform.inputs, [derivative(f, c) for f in logs for c in transform.coordinates]
        )
        with np.errstate(all="ignore"):
            jacobian = np.array(slopes(*self.inputs(self.center[None])[0])).reshape(
                len(logs), len(logs)
            )
        covariance: Floats = jacobian @ self.covariance @ jacobian.T
        return covariance
