"""A fit's likelihood as intervals explore it: quick to evaluate, its limit free, spikes marked."""

from functools import cache, cached_property

import numpy as np

from bathtub.families.family import Family, describe
from bathtub.fitting.likelihood.binning import binned
from bathtub.fitting.likelihood.coarsening import coarsened
from bathtub.fitting.likelihood.evaluation import evaluate
from bathtub.fitting.likelihood.log_likelihood import LogLikelihood
from bathtub.fitting.likelihood.sample import Sample, sample_of
from bathtub.fitting.likelihood.spikes import can_spike, failures_by_term, spike_steepness
from bathtub.fitting.likelihood.transform import ParameterTransform
from bathtub.fitting.optimize import starts
from bathtub.fitting.optimize.pruning import StartPruner
from bathtub.fitting.optimize.search import MOST_ROWS_SEARCHED
from bathtub.numerics.arrays import Bools, Floats, Ints
from bathtub.numerics.calculus import second_order
from bathtub.numerics.expression import expm1, log, symbol
from bathtub.numerics.newton import Objective, maximize, unpack
from bathtub.numerics.tape import Tape

_MOST_ROWS = 1000
_FIRST_STEPS = 128
_OFF_THE_EDGE, _ON_THE_EDGE = 0.02, 35.0  # a margin, and a coordinate
_MOST_STARTS = 24
_ITERATIONS = 60
_MOST_OTHER_STARTS = 8
# Another maximum this far below the top can still win when the data are reweighted.
RIVAL = 8.0


class ProfileObjective:
    """Points are rows of the likelihood's coordinates. Callers silence floating-point warnings.

    `top` is the highest point: the estimate, unless the likelihood has freed a limit set by rule.
    """

    def __init__(self, likelihood: LogLikelihood, converged: bool) -> None:
        self.likelihood = likelihood
        self.regular = converged and likelihood.freed is None
        self.data, self.sample = likelihood.observations.data, likelihood.sample
        self.top = likelihood.center
        self.size = len(self.top)
        self._offset = np.zeros(self.size)
        with np.errstate(all="ignore"):
            self._coarsen()
            if likelihood.freed is not None:
                ends, heights = self.ascend(self._objective, np.vstack([self.top, self._starts]))
                self.top = ends[heights.argmax()]
            self.height = float(self.evaluate(self.top[None])[0, 0])

    def _coarsen(self) -> None:
        """Stand a summary in for long data, and note how far it moves the maximum."""
        data, full, steps = self.data, self.sample, _FIRST_STEPS
        if len(data.count) <= _MOST_ROWS:
            return
        _, (slope,), (information,) = unpack(self.evaluate(self.top[None]), self.size)
        if not np.isfinite(information).all():
            return
        curvature, axes = np.linalg.eigh(information)
        errors = axes / np.sqrt(np.maximum(curvature, 1.0))  # one standard error along each axis
        while 4 * steps < len(data.count):
            self.data = coarsened(data, steps)
            self.sample = sample_of(self.data)
            _, (rough_slope,), (rough,) = unpack(self.evaluate(self.top[None]), self.size)
            shift = (rough_slope - slope) @ errors
            distortion = np.abs(errors.T @ (rough - information) @ errors).max(initial=0.0)
            if shift @ shift < 0.1 and distortion < 0.01 and not self.is_spike(self.top[None])[0]:
                self._offset = errors @ shift
                self.top = self.top + self._offset
                return
            steps *= 2
        self.data, self.sample = data, full

    def models(self, points: Floats) -> list[Family]:
        return self.likelihood.models(points - self._offset)

    def evaluate(
        self,
        points: Floats,
        sample: Sample | None = None,
        sets: Ints | None = None,
        *,
        derivatives: bool = True,
    ) -> Floats:
        """As `likelihood.evaluate`, by default on the data themselves."""
        likelihood = self.likelihood
        inputs = likelihood.inputs(points)
        sets = np.zeros(len(points), dtype=np.int64) if sets is None else sets
        sample = (sample or self.sample)._replace(log_prior=likelihood.sample.log_prior)
        packed = evaluate(likelihood.transform, sample, inputs, sets, derivatives=derivatives)
        if likelihood.freed is not None:
            spacing, ties = self._last_spacing
            terms = _spacing_tape(likelihood.transform)(*inputs.T, np.asarray(spacing))
            for column in range(packed.shape[1]):
                packed[:, column] += ties * terms[column]
        return packed

    def reweighted(self, weights: Floats) -> Sample:
        """One data set for each row of weights on the rows of `data`."""
        return sample_of(self.data, weights)

    def failures_by_term(self) -> Floats:
        """How many failures each of the family's terms accounts for at the top."""
        (x,), (count,), _ = self.sample.failures()
        inputs = self.likelihood.inputs(self.top[None])[0]
        return failures_by_term(self.likelihood.transform, count, x, *inputs)

    def _objective(self, points: Floats, rows: Ints) -> Floats:
        return self.evaluate(points)

    @cached_property
    def _last_spacing(self) -> tuple[float, int]:
        """The gap between the last two failure ages over the last, and the failures at the last."""
        data = self.likelihood.observations.data
        oldest = data.lower[-1]
        previous = data.upper.max(where=data.upper < oldest, initial=0.0)
        return float(1 - previous / oldest), int(
            data.count @ (data.is_exact & (data.lower == oldest))
        )

    def _spikes(self, points: Floats, rows: Ints | None = None) -> Floats:
        """Judged on the real failures, whatever weights a refit gave them."""
        inputs, sets = self.likelihood.inputs(points), np.zeros(len(points), dtype=np.int64)
        return spike_steepness(self.likelihood.transform, self.sample.failures(), inputs, sets)

    def is_spike(self, points: Floats) -> Bools:
        return self._spikes(points) > 0

    def ascend(self, objective: Objective, points: Floats) -> tuple[Floats, Floats]:
        """The end of the ascent from each point and its value: minus infinity if it is a spike."""
        pruner = StartPruner(len(points), 1, self._spikes)
        ascent = maximize(objective, points, pruner.give_up, _ITERATIONS)
        pruner.discard_spikes(ascent)
        return ascent.points, ascent.value

    @cached_property
    def _starts(self) -> Floats:
        likelihood, summary = self.likelihood, self.sample.summary()
        family = likelihood.transform.family
        given = list(describe(family).starts(summary)) or [starts.random_starts(family, summary)]
        logs = starts.as_logs(family, given, 1, 0.01 * np.minimum(summary.total_hazard, 1.0))[0]
        constants = likelihood.inputs(np.zeros((len(logs), self.size)))[:, self.size :]
        points = likelihood.transform.encode(logs, constants, _OFF_THE_EDGE)
        heights = self.evaluate(points, derivatives=False)[:, 0]
        return points[np.argsort(-heights)[:_MOST_STARTS]]

    @property
    def _edges(self) -> Floats:
        """The top, with each bounded parameter in turn put on its bound."""
        transform, points = self.likelihood.transform, []
        for column, name in enumerate(transform.free):
            domain = transform.domains[name]
            for bound, coordinate in (
                (domain.at_least, -_ON_THE_EDGE),
                (domain.at_most, _ON_THE_EDGE),
            ):
                if bound:
                    points.append(self.top.copy())
                    points[-1][column] = coordinate
        return np.reshape(points, (-1, self.size))

    @cached_property
    def other_starts(self) -> Floats:
        """Likely points that the curvature at the top does not lead to.

        They are rival maxima, and places where ascents from afar or along an edge first come close
        to the top's height. From an estimate on an edge, where no slope shows, they lead inside.
        """
        simple = self.regular and self.size <= 2 and not can_spike(self.likelihood.transform)
        if simple or not self.size:
            return np.empty((0, self.size))

        points = np.vstack([self._starts, self._edges])
        if self.sample.longest_block > MOST_ROWS_SEARCHED:
            rough = binned(self.sample, MOST_ROWS_SEARCHED // 3)
            ends, heights = self.ascend(lambda at, _: self.evaluate(at, rough), self.top[None])
            if heights[0] > -np.inf:
                points = self._near_maxima(rough, ends[0], points, 3 * RIVAL)
        return self._near_maxima(self.sample, self.top, points, RIVAL)

    def _near_maxima(self, sample: Sample, top: Floats, points: Floats, depth: float) -> Floats:
        """Distinct ends, the highest first, of ascents that stop once they are nearly as high."""
        (height,), _, (information,) = unpack(self.evaluate(top[None], sample), self.size)

        def until_close(points: Floats, rows: Ints) -> Floats:
            packed = self.evaluate(points, sample)
            packed[packed[:, 0] > height - 1, 1 : self.size + 1] = 0.0
            return packed

        points, heights = self.ascend(until_close, points)
        keep = heights > height - depth
        if self.regular:
            foreseen = 0.5 * np.einsum("ni,ij,nj->n", points - top, information, points - top)
            keep &= np.abs(foreseen - (height - heights)) > 1.0
        chosen = [top]
        for point in points[keep][np.argsort(-heights[keep])]:
            # Far out, a large change of coordinate is no change of model.
            apart = np.abs(np.clip(chosen, -20, 20) - np.clip(point, -20, 20)).max(axis=1)
            if apart.min() > 0.25:
                chosen.append(point)
        return np.array(chosen)[1 : _MOST_OTHER_STARTS + 1]


@cache
def _spacing_tape(transform: ParameterTransform) -> Tape:
    """Hall and Wang's factor (limit - last)/(limit - last but one), in logs.

    It takes away the likelihood's pull towards the last failure, and fades for a distant limit.
    """
    assert transform.log_limit is not None
    spacing, gap = symbol("last spacing"), expm1(transform.log_limit)
    factor = log(gap) - log(gap + spacing)
    return Tape([*transform.inputs, spacing], second_order(factor, transform.coordinates))
