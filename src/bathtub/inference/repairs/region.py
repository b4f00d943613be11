"""Confidence regions that allow for systems that differ, and the range of a figure over one."""

import math
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from statistics import NormalDist

import numpy as np

from bathtub.errors import FitError
from bathtub.families.family import Family, formulas
from bathtub.fitting.likelihood.log_likelihood import LogLikelihood
from bathtub.fitting.likelihood.observations import Observations
from bathtub.fitting.likelihood.transform import ParameterTransform, X
from bathtub.inference.repairs.lives import Histories, lives_of
from bathtub.nonparametric.bands import normal_quantile
from bathtub.nonparametric.repairs.small_samples import FEW_SYSTEMS, degrees_of_freedom, t_quantile
from bathtub.numerics.arrays import Floats, Ints
from bathtub.numerics.calculus import gradient
from bathtub.numerics.tape import Tape

_DIRECTIONS = {2: 64, 4: 500}


class Region:
    """An ellipsoid around an estimate, in coordinates in which the likelihood is nearly quadratic.

    `scores` has a row for each system. `systems` is their effective number: fewer than there are,
    if some have most of the running time. `dispersion` scales the model's own variance.
    """

    def __init__(
        self,
        center: Floats,
        information: Floats,
        models: Callable[[Floats], Sequence[Family]],
        scores: Floats | None = None,
        systems: float = 1.0,
        dispersion: float = 1.0,
    ) -> None:
        curvature, axes = np.linalg.eigh(information)
        if not curvature[0] > 1e-15 * curvature[-1]:
            raise FitError("These data do not fix the model's parameters. Fit a simpler model.")
        self.center, self.models = center, models
        self._scores, self._systems, self._dispersion = scores, systems, dispersion
        self._root: Floats = axes / np.sqrt(curvature)
        self._boundaries: dict[tuple[float, float], Sequence[Family]] = {}

    @cached_property
    def _sandwich(self) -> tuple[Floats, Floats]:
        """Axes along which the model's variance is 1, and the robust variance along each."""
        if self._scores is None:
            return self._root, np.ones(len(self.center))
        whitened = self._scores @ self._root
        ratio, turn = np.linalg.eigh(whitened.T @ whitened)
        return self._root @ turn, np.maximum(ratio, 0.0)

    def standard_errors(self, f: Callable[[Family], Floats], *, robust: bool) -> Floats:
        """By the delta method, with no correction for few systems."""
        axes, ratio = self._sandwich
        steps = 1e-4 * axes.T
        ahead, behind = (
            np.array([f(model) for model in self.models(self.center + side * steps)])
            for side in (1, -1)
        )
        variance = (ratio if robust else np.ones(len(ratio))) @ ((ahead - behind) / 2e-4) ** 2
        return np.asarray(np.sqrt(variance))

    def boundary(self, level: float, spent: float = 0.0) -> Sequence[Family]:
        """Models all around the region, less a drop in log-likelihood that is `spent` elsewhere."""
        if (level, spent) not in self._boundaries:
            z, n = normal_quantile(level), self._systems
            axes, ratio = self._sandwich
            variance = np.full(len(ratio), self._dispersion)
            if self._scores is not None:
                freedom = degrees_of_freedom(n)
                robust = ratio * (1 + 1 / max(n - 1, 1)) * (t_quantile(level, freedom) / z) ** 2
                # The fewer the systems, the less the sandwich may fall below the model's variance.
                floor = min(FEW_SYSTEMS / n, 1.0)
                variance = np.maximum(robust, floor * variance + (1 - floor) * robust)
            radius = math.sqrt(max(z * z - 2 * spent, 0.0))
            steps = radius * _directions(len(ratio)) @ (axes * np.sqrt(variance)).T
            self._boundaries[level, spent] = self.models(self.center + steps)
        return self._boundaries[level, spent]


@cache
def _directions(size: int) -> Floats:
    """Unit vectors spread evenly; beyond the circle, from an additive recurrence."""
    if size == 1:
        return np.array([[1.0], [-1.0]])
    turns = np.arange(_DIRECTIONS[size])[:, None]
    if size == 2:
        angle = turns * math.tau / len(turns)
        return np.hstack([np.cos(angle), np.sin(angle)])
    even = (0.5 + (turns[: len(turns) // 2] + 1) / 1.1673039782614187 ** np.arange(1, 5)) % 1
    normal = np.vectorize(NormalDist().inv_cdf)(even)
    half = normal / np.linalg.norm(normal, axis=1, keepdims=True)
    return np.vstack([half, -half])


def region_of(histories: Histories, model: Family, dispersion: float) -> Region:
    """Around the engine's estimate on these histories."""
    likelihood = LogLikelihood(Observations(lives_of(histories, type(model))), model, {})
    information = likelihood.second_order(likelihood.center[None])[2][0]
    size = int(histories.span_system.max()) + 1
    with np.errstate(all="ignore"):
        spans = model.cumulative_hazard(histories.end) - model.cumulative_hazard(histories.start)
    expected = np.bincount(histories.span_system, spans, size)
    if np.count_nonzero(expected) < 2:
        return Region(likelihood.center, information, likelihood.models, dispersion=dispersion)
    inputs, log_oldest = likelihood.inputs(likelihood.center[None])[0], likelihood.sample.log_oldest

    def slopes(formula: str, system: Ints, ages: Floats, weight: Ints | None = None) -> Floats:
        used = ages > 0
        weights = np.ones(int(used.sum())) if weight is None else weight[used]
        with np.errstate(all="ignore"):
            rows = _slopes(likelihood.transform, formula)(np.log(ages[used]) - log_oldest, *inputs)
        return np.array([np.bincount(system[used], weights * row, size) for row in rows], float).T

    scores = slopes("log_hazard", histories.failed_system, histories.age, histories.failures)
    scores = scores - slopes("cumulative_hazard", histories.span_system, histories.end)
    scores += slopes("cumulative_hazard", histories.span_system, histories.start)
    systems = float(expected.sum() ** 2 / (expected @ expected))
    return Region(likelihood.center, information, likelihood.models, scores, systems, dispersion)


@cache
def _slopes(transform: ParameterTransform, formula: str) -> Tape:
    value = transform.expressed(getattr(formulas(transform.family), formula))
    return Tape([X, *transform.inputs], gradient(value, transform.coordinates))
