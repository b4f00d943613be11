"""A regression's likelihood on one data set, as a function of unbounded coordinates."""

import copy
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from bathtub.data import LifeData
from bathtub.data.life_data import from_rows, rows_of
from bathtub.data.rows import Labels
from bathtub.errors import DataError
from bathtub.families.family import describe
from bathtub.fitting.likelihood.observations import Observations
from bathtub.fitting.likelihood.sample import Block, Kind, Sample, reference_age, sample_of
from bathtub.fitting.likelihood.spikes import can_spike, failures_by_term, spike_steepness
from bathtub.fitting.likelihood.transform import STEP, transform_of
from bathtub.fitting.regression.chain_rule import evaluate_regression
from bathtub.fitting.regression.design import Design
from bathtub.fitting.regression.predictors import Predictor
from bathtub.fitting.regression.schedule import steps_of
from bathtub.fitting.regression.specification import Specification, covariates_of
from bathtub.messages.numbers import counted
from bathtub.messages.text import shown
from bathtub.numerics.arrays import Floats, Ints
from bathtub.numerics.newton import unpack

_ROWS_FOR_A_GUESS = 4096
_NO_STEP = 1e-6


class Problem:
    """Points hold the family's coordinates and then each design's. Callers silence warnings.

    Ages are in units of the oldest once a first guess at the covariates' effect is taken out, which
    is what the family's coordinates are made for.
    """

    def __init__(
        self, given: LifeData, specification: Specification, references: Sequence[Floats] = ()
    ) -> None:
        self.specification, family = specification, specification.family
        self.observations = Observations(given, specification.resolution, keeps_covariates=True)
        self.data = data = self.observations.data
        self.observations.require_estimate(family, 1)
        _refuse_missing(data, specification)
        self.steps = None
        if specification.schedule:
            steps_of(specification.schedule, given)
            self.steps = steps_of(specification.schedule, data, rounded=data is not given)
        targets = tuple(effect.target for effect in specification.effects)
        self.transform = transform_of(
            family, tuple(specification.held), targets + (STEP,) * bool(self.steps)
        )
        self.own = self.size = len(self.transform.free)
        self.designs: list[Design] = []
        for index, effect in enumerate(specification.effects):
            domain = describe(family).domains.get(effect.target)
            unit = reference_age(data) ** domain.power_of_age if domain and domain.real else 1.0
            covariates, reference = rows_of(data).covariates or {}, [*references[index:], None][0]
            self.designs.append(
                Design(
                    effect, specification, data, covariates, self.steps, self.size, unit, reference
                )
            )
            self.size = self.designs[-1].columns.stop

        sample = sample_of(data, by_row=True)
        self.predictors = {kind: self._predictors(kind, sample) for kind in sample.blocks}
        self.guess = self._guess(sample)
        self._set_unit(sample, self.guess)

    def _set_unit(self, sample: Sample, point: Floats) -> None:
        if self.designs[0].effect.is_on_time:
            oldest = max(
                float(np.max(block.columns[0] - self.predictors[kind][0].at(point).value))
                for kind, block in sample.blocks.items()
            )
            sample = shifted(sample, oldest)
        self.sample, self.log_unit = sample, float(sample.log_oldest[0])
        domains, held = self.transform.domains, self.specification.held
        links = [domains[name].link(value, self.log_unit) for name, value in held.items()]
        self.constants = np.array([*links, self.log_unit])
        self._latest = np.empty((0, 0)), np.empty((0, 0))
        self.__dict__.pop("_failures", None)

    def in_unit_of(self, point: Floats) -> "Problem":
        """With this point's coefficients in place of the guess. On a ridge, that keeps digits."""
        moved = copy.copy(self)
        moved._set_unit(self.sample, point[None])
        return moved

    def _predictors(self, kind: Kind, sample: Sample) -> list[Predictor]:
        rows, block = sample.origins[kind], sample.blocks[kind]
        if not self.steps:
            return [design.at(rows, self.data.upper) for design in self.designs]
        ages = [np.exp(x[0] + sample.log_oldest[0]) for x in block.columns[:2]]
        predictors = [design.up_to(rows, ages[-1]) for design in self.designs]
        if kind == "interval":
            return [*predictors, self.designs[0].up_to(rows, ages[0])]
        # A failure right at the end of a step belongs to it, so this age must not be rounded.
        return [*predictors, self.designs[0].at(rows, self.data.lower[rows])]

    def _guess(self, sample: Sample) -> Floats:
        """A point whose coefficients fit the failures' ages by least squares."""
        point = np.zeros((1, self.size))
        kinds = [kind for kind in sample.blocks if kind != "survival"]
        for index, design in enumerate(self.designs):
            on_location = design.effect.target == "location"
            # Under a schedule the later failures are at the higher stress, which would mislead.
            if self.steps or not (design.effect.is_on_time or on_location):
                continue
            count = len(design.free) + 1
            moments, total = np.zeros((count + 1, count + 1)), 0.0
            for kind in kinds:
                block = sample.blocks[kind]
                some = slice(None, None, block.weight.shape[1] // _ROWS_FOR_A_GUESS + 1)
                found, x = self.predictors[kind][index].at(point, some), block.columns[:2][-1]
                y = (np.exp(x[:, some]) if on_location else x[:, some]) - found.value
                columns = np.concatenate([np.ones_like(y), found.slopes, y])
                moments += (columns * block.weight[:, some]) @ columns.T
                total += block.weight[:, some].sum()
            # The ridge settles a term that does not vary among the failures.
            normal = moments[:-1, :-1] + 1e-3 * total * np.eye(count) * (np.arange(count) > 0)
            point[0, design.columns] = np.linalg.solve(normal, moments[:-1, -1])[1:]
        return point

    def evaluate(
        self,
        points: Floats,
        sample: Sample | None = None,
        sets: Ints | None = None,
        *,
        derivatives: bool = True,
    ) -> Floats:
        """The log-likelihood of log ages, laid out for `newton.maximize`."""
        arguments = self.transform, sample or self.sample, self.predictors, points, self.constants
        packed = evaluate_regression(*arguments, sets, derivatives=derivatives)
        if derivatives and sample is None:
            self._latest = points, packed
        return packed

    def information(self, point: Floats) -> Floats:
        """Minus the Hessian. On long data, the search's last step was too small to change it."""
        points, packed = self._latest
        if points.shape != (1, self.size) or np.abs(points - point).max(initial=0.0) > _NO_STEP:
            packed = self.evaluate(point[None])
        information: Floats = unpack(packed, self.size)[2][0]
        return information

    def reweighted(self, weights: Floats) -> Sample:
        """One data set for each row of weights, which stand in for the counts."""
        sample = sample_of(self.data, weights, by_row=True)
        return shifted(sample, self.log_unit - float(sample.log_oldest[0]))

    def thinned(self, rows: int) -> "Problem":
        """About this many failures and as many survivors, weighted to stand for them all."""
        data, weights = self.data, np.zeros(len(self.data.lower))
        generator, kept = np.random.default_rng(0), []
        for members in (np.flatnonzero(data.is_running), np.flatnonzero(~data.is_running)):
            some = generator.choice(members, min(rows, len(members)), replace=False)
            weights[some] = data.count[some] * (len(members) / max(len(some), 1))
            kept.append(some)
        chosen = np.sort(np.concatenate(kept))
        thin = copy.copy(self)
        thin.__dict__.pop("_failures", None)
        thin.data = from_rows(rows_of(data)._replace(covariates=None).take(chosen))
        sample = thin.reweighted(weights[None, chosen])
        thin.sample = sample._replace(origins={k: chosen[r] for k, r in sample.origins.items()})
        thin.data = data
        thin.predictors = {kind: self._predictors(kind, thin.sample) for kind in sample.blocks}
        return thin

    def inputs(self, points: Floats) -> Floats:
        """As the transform's own tapes take them: no coefficients, and the held values."""
        return np.hstack([points[:, : self.own], np.tile(self.constants, (len(points), 1))])

    @cached_property
    def _failures(self) -> tuple[Floats, Floats, Floats]:
        return self.sample.failures(before_oldest=False)

    def at_failures(self, points: Floats) -> list[Floats]:
        """Each predictor, (points, failures), in the order of `Sample.failures`."""
        kinds = [self.predictors[kind] for kind in ("exact", "interval") if kind in self.predictors]
        return [np.hstack([p.at(points).value for p in same]) for same in zip(*kinds, strict=True)]

    def failures_by_term(self, point: Floats) -> Floats:
        """How many of the failures each of the family's terms accounts for."""
        (x,), (count,), _ = self._failures
        predictors = (each[0] for each in self.at_failures(point[None]))
        return failures_by_term(self.transform, count, x, *self.inputs(point[None])[0], *predictors)

    def spikes(self, points: Floats, rows: Ints | None = None) -> Floats:
        """The shape of each point's steepest spike, or 0."""
        if not (can_spike(self.transform) and len(points)):
            return np.zeros(len(points))
        sets, slopes = np.zeros(len(points), dtype=np.int64), len(self.designs[0].free)
        predictors = self.at_failures(points)
        return spike_steepness(
            self.transform, self._failures, self.inputs(points), sets, predictors, slopes
        )


def shifted(sample: Sample, by: float | Floats) -> Sample:
    """The same ages in a unit that is `exp(by)` times as long."""
    blocks = {
        kind: Block((*(x - by for x in block.columns[:2]), *block.columns[2:]), block.weight)
        for kind, block in sample.blocks.items()
    }
    return sample._replace(blocks=blocks, log_oldest=sample.log_oldest + np.ravel(by))


def _refuse_missing(data: LifeData, specification: Specification) -> None:
    columns = rows_of(data).covariates or {}
    for name in covariates_of(specification.effects):
        if (column := columns.get(name)) is not None:
            missing = column.codes < 0 if isinstance(column, Labels) else np.isnan(column)
            if missing.any():
                raise DataError(
                    f"{shown(name)} is missing for {counted(int(data.count @ missing), 'unit')}, "
                    f"the first at age {data.lower[missing][0]:g}. Fill it in, or leave out those "
                    "units or that covariate."
                )
