"""One effect's terms on the rows of the data, centred and made orthonormal for the search."""

import numpy as np

from bathtub.data import LifeData
from bathtub.data.rows import Covariates, Labels
from bathtub.errors import FitError
from bathtub.fitting.regression.predictors import Exposure, Linear, Predictor
from bathtub.fitting.regression.schedule import Steps
from bathtub.fitting.regression.specification import Specification
from bathtub.fitting.regression.terms import Effect
from bathtub.messages.text import listed, shown
from bathtub.numerics.arrays import Floats, Ints

_ALIASED = 1e-13


class Design:
    """The free coefficients are `to_coefficients @ coordinates`.

    The predictor is 0 where the terms, and last the offset, equal `reference`: by default their
    mean over the failures. Under a schedule, arrays have the steps as a last axis.
    """

    def __init__(
        self,
        effect: Effect,
        specification: Specification,
        data: LifeData,
        covariates: Covariates,
        steps: Steps | None,
        first_column: int,
        unit: float = 1.0,
        reference: Floats | None = None,
    ) -> None:
        self.effect, self._steps, self._unit = effect, steps, unit
        values, offset = effect.values(_by_step(covariates, steps) if steps else covariates)
        shape = steps.start.shape if steps else data.lower.shape
        weight = (data.count * ~data.is_running).astype(np.float64)
        if steps:
            weight = weight[:, None] * (np.arange(shape[1]) == self._step_at(data.upper)[:, None])
            values = [np.broadcast_to(each, shape) for each in values]
            offset = None if offset is None else np.broadcast_to(offset, shape)
        if reference is None:
            means = [0.0 if v is None else np.vdot(weight, v) for v in (*values, offset)]
            reference = np.array(means) / weight.sum()
        self.reference: Floats = reference

        names = [term.name for term in effect.terms]
        self.free = [i for i, name in enumerate(names) if name not in specification.fixed]
        self.names = [names[index] for index in self.free]
        self.columns = slice(first_column, first_column + len(self.free))
        offsets = [] if offset is None else [offset - reference[-1]]
        for name, value, mean in zip(names, values, reference, strict=False):
            if name in specification.fixed:
                offsets.append(specification.fixed[name] / unit * (value - mean))
        self._offset = sum(offsets[1:], offsets[0]) if offsets else None

        centred = np.empty((len(self.free), *shape))
        for row, index in zip(centred, self.free, strict=True):
            np.subtract(values[index], reference[index], out=row)
        reached = np.where(data.is_running, data.lower, data.upper)[:, None] if steps else 0.0
        whitening = self._whitening(centred[:, steps.start < reached] if steps else centred)
        self.to_coefficients: Floats = whitening * unit
        flat = whitening.T @ centred.reshape(len(centred), weight.size)
        self._matrix = flat.reshape(centred.shape)

    def _whitening(self, centred: Floats) -> Floats:
        if not len(centred):
            return np.empty((0, 0))
        mean = centred.mean(axis=1)
        covariance = centred @ centred.T / centred.shape[1] - np.outer(mean, mean)
        self.spread: Floats = np.sqrt(np.maximum(np.diag(covariance), 0.0))
        constant = self.spread <= 1e-7 * np.abs(mean) + 1e-12 * np.abs(self.reference[self.free])
        if constant.any():
            name = self.names[int(constant.argmax())]
            raise FitError(
                f"{shown(name)} is the same for every unit, so its effect has no estimate. Leave "
                f"it out, or give its coefficient: fixed={{{name!r}: ...}}."
            )
        variance, axes = np.linalg.eigh(covariance / np.outer(self.spread, self.spread))
        if variance[0] < _ALIASED * len(variance):
            tied = [n for n, part in zip(self.names, axes[:, 0], strict=True) if abs(part) > 1e-4]
            raise FitError(
                f"{listed(tied)} change together in these data, so their effects cannot be told "
                "apart. Leave one out, or test at more combinations of levels."
            )
        whitening: Floats = axes / np.sqrt(variance) / self.spread[:, None]
        return whitening

    def is_outside(self, terms: Floats) -> bool:
        """Whether a condition has more leverage than any row, as an untested combination has."""
        if len(self.free) < 2 or self._steps:
            return False
        here = (terms - self.reference)[self.free] @ self.to_coefficients / self._unit
        mean = self._matrix.mean(axis=1)
        furthest = np.square(self._matrix.T - mean).sum(axis=1).max()
        return bool(np.square(here - mean).sum() > 1.2 * furthest)

    def _step_at(self, ages: Floats, rows: Ints | slice = slice(None)) -> Ints:
        assert self._steps
        begun: Ints = (self._steps.start[rows] < ages[:, None]).sum(axis=1)
        return np.maximum(begun - 1, 0)

    def at(self, rows: Ints, ages: Floats) -> Linear:
        """The predictor of these rows as it stands at these ages."""
        if self._steps:
            step = self._step_at(ages, rows)
            offset = None if self._offset is None else self._offset[rows, step]
            return Linear(self.columns, self._matrix[:, rows, step], offset)
        offset = None if self._offset is None else self._offset[rows]
        return Linear(self.columns, self._matrix.take(rows, axis=1), offset)

    def up_to(self, rows: Ints, ages: Floats) -> Predictor:
        """The same over the whole time until these ages, which are above 0."""
        if not self._steps:
            return self.at(rows, ages)
        start, end = self._steps.start[rows], self._steps.end[rows]
        with np.errstate(divide="ignore"):
            offset = -np.log(np.maximum(np.minimum(ages[:, None], end) - start, 0) / ages[:, None])
        if self._offset is not None:
            offset += self._offset[rows]
        return Exposure(self.columns, self._matrix[:, rows], offset)


def _by_step(covariates: Covariates, steps: Steps) -> Covariates:
    constant = {
        name: Labels(c.names, c.codes[:, None]) if isinstance(c, Labels) else c[:, None]
        for name, c in covariates.items()
    }
    return constant | steps.stresses
