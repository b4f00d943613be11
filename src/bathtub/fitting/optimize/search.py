"""The global search: many starts per data set, spikes set aside, submodels consulted."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from types import SimpleNamespace
from typing import NamedTuple, TypeAlias

import numpy as np

from bathtub.families.data_summary import DataSummary
from bathtub.families.family import Family, Submodel, describe, limit_name
from bathtub.fitting.likelihood.binning import binned
from bathtub.fitting.likelihood.evaluation import barrier_penalty, evaluate
from bathtub.fitting.likelihood.quadrature import on_gauss_nodes
from bathtub.fitting.likelihood.sample import Sample
from bathtub.fitting.likelihood.spikes import can_spike, spike_steepness
from bathtub.fitting.likelihood.transform import FAR_OUT, ParameterTransform, transform_of
from bathtub.fitting.optimize import starts
from bathtub.fitting.optimize.pruning import StartPruner
from bathtub.numerics.arrays import Bools, Floats, Ints
from bathtub.numerics.newton import Ascent, maximize

# The logs of the parameters that are held, relative to the oldest age: one value per data set.
Held: TypeAlias = Mapping[str, Floats]

_COARSE_NODES, _FINE_NODES, _GAUSS_BINS = 160, 4096, 2048
MOST_ROWS_SEARCHED = 2 * _COARSE_NODES
_START_MARGIN = 0.02
_BEST_RANDOM_STARTS = 12
_MOST_ROUNDS = 4
_VANISHED = 25.0  # as a coordinate
_SAME_VALUE = 1e-4


class Solution(NamedTuple):
    """The best estimate for each data set."""

    logs: Floats  # of all parameters, relative to the oldest age
    value: Floats  # the log-likelihood of log ages; minus infinity if there is no estimate
    peak: Bools
    inputs: Floats  # the transform's inputs at the end of the best ascent
    heading: Floats
    unfinished: Floats
    submodel: Ints  # the submodel that the estimate comes from, or -1
    spike_seen: Bools


class _Candidates(NamedTuple):
    """Ascents, as many for each data set and in order of data set."""

    ascent: Ascent
    per_set: int
    spike_seen: Bools


class Search:
    """Maximum likelihood on a batch of data sets. Each family is solved once and remembered.

    The caller silences floating-point warnings.
    """

    def __init__(self, sample: Sample) -> None:
        if sample.longest_block > 8 * _FINE_NODES:
            sample = on_gauss_nodes(sample, _GAUSS_BINS)
        self.sample = sample
        self._candidates: dict[object, _Candidates] = {}
        self._solutions: dict[object, Solution] = {}
        # Large data are explored on bins, and only the best few ascents are finished here.
        self._rough: Search | None = None
        self._binning_error = 0.0
        rows = sample.longest_block
        if rows > 8 * _FINE_NODES:
            rough = binned(sample, _FINE_NODES)
            # Intervals of many widths may hardly merge at all.
            if rough.longest_block < rows / 4:
                self._rough, self._binning_error = Search(rough), 0.1
        if rows > MOST_ROWS_SEARCHED and not self._rough:
            rough = binned(sample, _COARSE_NODES)
            if rough.longest_block < max(rows / 2, MOST_ROWS_SEARCHED):
                self._rough = Search(rough)
                self._binning_error = 2.0 + 1e-3 * float(self._summary.n_failures.max())

    @cached_property
    def _summary(self) -> DataSummary:
        return self._rough._summary if self._rough else self.sample.summary()

    @cached_property
    def _failures(self) -> tuple[Floats, Floats, Floats]:
        return self.sample.failures()

    def solve(self, family: type[Family], held: Held) -> Solution:
        key = _key(family, held)
        if key not in self._solutions:
            transform = transform_of(family, tuple(held))
            solution = self._best_of(transform, held, self._ascents(family, held))
            for index, submodel in enumerate(self._submodels(family, held)):
                doubtful = np.flatnonzero(~solution.peak)
                if not submodel.seeds and 0 < len(doubtful) < self.sample.size:
                    # Spare the other data sets the submodels that only these few need.
                    part = {name: value[doubtful] for name, value in held.items()}
                    redone = Search(self.sample.take(doubtful)).solve(family, part)
                    for column, new in zip(solution, redone, strict=True):
                        column[doubtful] = new
                    break
                self._try_submodel(family, held, solution, submodel, index)
            if not solution.peak.all():
                self._settle_on_bounds(transform, solution)
            self._solutions[key] = solution
        return self._solutions[key]

    def _submodels(self, family: type[Family], held: Held) -> Sequence[Submodel]:
        """A prior, or fixing a parameter other than the limit, leaves none that we know of."""
        altered = self.sample.log_prior or set(held) - {limit_name(family)}
        return () if altered else describe(family).submodels

    def _settle_on_bounds(self, transform: ParameterTransform, best: Solution) -> None:
        """An ascent stops a hair short of a bound, and that hair can change the hazard's shape."""
        moved = transform.onto_bounds(best.inputs)
        near = ~best.peak & (best.submodel < 0) & (moved != best.inputs).any(axis=1)
        sets = np.flatnonzero(near & (best.value > -np.inf))
        if len(sets):
            value = evaluate(transform, self.sample, moved[sets], sets, derivatives=False)[:, 0]
            no_worse = value >= best.value[sets] - 1e-9
            sets = sets[no_worse]
            best.logs[sets], best.value[sets] = transform.decode(moved[sets]), value[no_worse]

    def _constants(self, held: Held) -> Floats:
        return np.array([*held.values(), self.sample.log_oldest]).T

    def _best_of(
        self, transform: ParameterTransform, held: Held, candidates: _Candidates
    ) -> Solution:
        ascent, per_set, spike_seen = candidates
        sets = np.arange(self.sample.size)
        # Of ascents that end equally high, one that ends on a peak says more.
        score = ascent.value + 1e-7 * ascent.peak
        if not ascent.peak.all():
            # And of those on a ridge, the one least far out has kept the most digits.
            beyond = np.abs(ascent.points).max(axis=1, initial=0.0) / FAR_OUT - 1
            score -= _SAME_VALUE * np.fmin(np.fmax(beyond, 0.0), 0.5) * ~ascent.peak
        best = sets * per_set + score.reshape(-1, per_set).argmax(axis=1)
        inputs = np.hstack([ascent.points[best], self._constants(held)])
        logs = transform.decode(inputs)
        penalty = np.fmax(barrier_penalty(transform, logs), 0.0)
        return Solution(
            logs,
            np.where(np.isfinite(penalty), ascent.value[best] + penalty, -np.inf),
            ascent.peak[best] & (penalty == 0),
            inputs,
            ascent.heading[best],
            ascent.unfinished[best],
            np.full(len(sets), -1),
            spike_seen.copy(),
        )

    def _ascents(self, family: type[Family], held: Held) -> _Candidates:
        key = _key(family, held)
        if key not in self._candidates:
            transform = transform_of(family, tuple(held))
            if self._rough:
                rough = self._rough._ascents(family, held)
                found = self._ascend(transform, held, self._best_distinct(rough))
                found.spike_seen[:] |= rough.spike_seen
            else:
                found = self._ascend(transform, held, self._starts(transform, held))
            if found.ascent.unfinished.any():
                self._finish_leaders(transform, held, found)
            self._candidates[key] = found
        return self._candidates[key]

    def _finish_leaders(
        self, transform: ParameterTransform, held: Held, found: _Candidates
    ) -> None:
        """Give more iterations to a best ascent that ran out of them, as on a winding ridge."""
        ascent, per_set, _ = found
        for _ in range(_MOST_ROUNDS):
            best = np.arange(self.sample.size) * per_set
            best += ascent.value.reshape(-1, per_set).argmax(axis=1)
            climbing = ascent.unfinished[best] > _SAME_VALUE
            if not climbing.any():
                break
            start = np.where(climbing[:, None], ascent.points[best], np.nan)
            onward = self._ascend(transform, held, start[:, None]).ascent
            for column, new in zip(ascent, onward, strict=True):
                column[best[climbing]] = new[climbing]

    def _best_distinct(self, rough: _Candidates) -> Floats:
        """The distinct ends on the bins that could be the best here; NaN fills the other places."""
        value = rough.ascent.value.reshape(self.sample.size, -1)
        sets = np.arange(len(value))
        points = rough.ascent.points.reshape(*value.shape, -1)
        good_enough = value.max(axis=1) - self._binning_error
        chosen = []
        for _ in range(3):
            best = value.argmax(axis=1)
            top = value[sets, best]
            chosen.append(np.where((top > good_enough)[:, None], points[sets, best], np.nan))
            value = np.where(value < top[:, None] - 1e-2, value, -np.inf)
        return np.stack(chosen, axis=1)

    def _starts(self, transform: ParameterTransform, held: Held) -> Floats:
        """Coordinates of shape (data sets, starts, free parameters)."""
        family, summary = transform.family, self._summary
        own = list(describe(family).starts(summary))
        seeds = [
            submodel.embed(self._parameters(submodel.family, held))
            for submodel in self._submodels(family, held)
            if submodel.seeds
        ]
        small = 0.01 * np.minimum(summary.total_hazard, 1.0)
        points = []
        if own:
            logs = starts.as_logs(family, own + seeds, self.sample.size, small)
            points.append(self._encode(transform, held, logs, _START_MARGIN))
        if own and seeds:
            # A term that has vanished in a submodel has no slope to grow by, so revive it.
            seeded = points[0][:, -len(seeds) :]
            revived = np.copysign(np.log(small)[:, :, None], seeded)
            np.copyto(seeded, revived, where=np.abs(seeded) > _VANISHED)
        if not own or describe(family).random_starts_too or set(held) - {limit_name(family)}:
            logs = starts.as_logs(
                family, [starts.random_starts(family, summary)], self.sample.size, small
            )
            scatter = self._encode(transform, held, logs, _START_MARGIN)
            best = np.argsort(-self._values(transform, held, scatter), axis=1)[
                :, :_BEST_RANDOM_STARTS
            ]
            points.append(np.take_along_axis(scatter, best[:, :, None], axis=1))
        return np.concatenate(points, axis=1)

    def _encode(
        self, transform: ParameterTransform, held: Held, logs: Floats, margin: float
    ) -> Floats:
        constants = self._constants(held).repeat(logs.shape[1], axis=0)
        flat = transform.encode(logs.reshape(-1, logs.shape[2]), constants, margin)
        return flat.reshape(*logs.shape[:2], -1)

    def _inputs(self, held: Held, points: Floats) -> tuple[Floats, Ints]:
        sets = np.arange(points.shape[0]).repeat(points.shape[1])
        return np.hstack([points.reshape(len(sets), -1), self._constants(held)[sets]]), sets

    def _values(self, transform: ParameterTransform, held: Held, points: Floats) -> Floats:
        inputs, sets = self._inputs(held, points)
        value = evaluate(transform, self.sample, inputs, sets, derivatives=False)
        return np.where(np.isfinite(value), value, -np.inf).reshape(points.shape[:2])

    def _ascend(self, transform: ParameterTransform, held: Held, points: Floats) -> _Candidates:
        inputs, sets = self._inputs(held, points)
        free = len(transform.free)

        def at(coordinates: Floats, rows: Ints) -> Floats:
            return np.concatenate([coordinates, inputs[rows, free:]], axis=1)

        def objective(coordinates: Floats, rows: Ints) -> Floats:
            return evaluate(transform, self.sample, at(coordinates, rows), sets[rows])

        def spikes(coordinates: Floats, rows: Ints) -> Floats:
            return spike_steepness(transform, self._failures, at(coordinates, rows), sets[rows])

        pruner = StartPruner(len(points), points.shape[1], spikes if can_spike(transform) else None)
        ascent = maximize(objective, inputs[:, :free], pruner.give_up)
        pruner.discard_spikes(ascent)
        return _Candidates(ascent, points.shape[1], pruner.spike_seen)

    def _parameters(self, family: type[Family], held: Held) -> SimpleNamespace:
        """A submodel's estimates as columns, with a limit even if it has none of its own."""
        solution = self.solve(family, _passed_down(family, held))
        logs = np.where(solution.value[:, None] > -np.inf, solution.logs, np.nan)
        columns = dict(
            zip(
                family.parameter_names,
                np.where(transform_of(family).real, logs, np.exp(logs)).T[:, :, None],
                strict=True,
            )
        )
        if "limit" not in columns:
            beyond = self._beyond_every_age
            columns["limit"] = np.exp(held.get("limit", beyond))[:, None]
        return SimpleNamespace(**columns)

    @cached_property
    def _beyond_every_age(self) -> Floats:
        intervals = self.sample.blocks.get("interval")
        top = intervals.columns[1].max(axis=1) if intervals else np.zeros(self.sample.size)
        return np.maximum(top, 0.0) + 0.7

    def _try_submodel(
        self, family: type[Family], held: Held, best: Solution, submodel: Submodel, index: int
    ) -> None:
        """Put a submodel's estimate in place of each ascent that did no better."""
        inner_held = _passed_down(submodel.family, held)
        doubt = np.ones(self.sample.size, dtype=bool) if submodel.seeds else ~best.peak
        if doubt.any() and self._rough:
            outer, inner = (
                self._rough.solve(family, held),
                self._rough.solve(submodel.family, inner_held),
            )
            doubt &= (inner.value > outer.value - self._binning_error) | (best.value == -np.inf)
        if not doubt.any():
            return
        # An ascent towards an edge stops a hair short of it, or by rounding a hair beyond.
        to_beat = best.value + np.where(best.peak | (submodel.edge is None), 1e-6, -_SAME_VALUE)
        to_beat = np.where(best.submodel >= 0, best.value + _SAME_VALUE, to_beat)
        inner = self.solve(submodel.family, inner_held)
        if not (doubt & (inner.value > to_beat)).any():
            return

        transform = transform_of(family, tuple(held))
        point = submodel.embed(self._parameters(submodel.family, held))
        logs = starts.as_logs(family, [point], self.sample.size, np.full((1, 1), 0.0))
        for name, value in held.items():
            logs[:, 0, transform.names.index(name)] = value
        coordinates = self._encode(transform, held, np.maximum(logs, -550.0), 1e-15)
        value = np.minimum(self._values(transform, held, coordinates)[:, 0], inner.value)
        spike = spike_steepness(transform, self._failures, *self._inputs(held, coordinates))
        wins = doubt & (value > to_beat) & (value > inner.value - 0.01) & (spike == 0)
        best.logs[wins], best.value[wins], best.submodel[wins] = logs[wins, 0], value[wins], index
        best.peak[wins], best.unfinished[wins] = False, inner.unfinished[wins]
        if wins.any() and not submodel.seeds:
            start = np.where(wins[:, None, None], coordinates, np.nan)
            onward = self._best_of(transform, held, self._ascend(transform, held, start))
            better = onward.value > best.value - np.where(onward.peak, 1e-7, -_SAME_VALUE)
            for column, new in zip(best[:-1], onward[:-1], strict=True):
                column[better] = new[better]


def _key(family: type[Family], held: Held) -> object:
    return family, *((name, value.tobytes()) for name, value in held.items())


def _passed_down(family: type[Family], held: Held) -> Held:
    return held if limit_name(family) else {}
