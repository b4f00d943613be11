"""Where a regression's ascents begin: from Weibull regressions and from plain fits."""

import copy
from dataclasses import replace

import numpy as np

from bathtub.data import LifeData
from bathtub.families.data_summary import DataSummary
from bathtub.families.family import describe
from bathtub.families.simple import Weibull
from bathtub.fitting.likelihood.sample import sample_of
from bathtub.fitting.likelihood.spikes import can_spike
from bathtub.fitting.likelihood.transform import STEP, TIME, transform_of
from bathtub.fitting.optimize import starts
from bathtub.fitting.optimize.pruning import StartPruner
from bathtub.fitting.optimize.search import Search
from bathtub.fitting.regression.problem import Problem, shifted
from bathtub.fitting.regression.specification import TERM_SCALES
from bathtub.numerics.arrays import Floats, Ints
from bathtub.numerics.newton import Ascent, maximize

_TWO_TERM_STARTS, MOST_STARTS = 96, 16
_MARGIN, _STEEP = 0.02, 50.0


def is_plain(problem: Problem) -> bool:
    """Whether the family has just a scale and a shape, so that its own starts are enough."""
    family = problem.transform.family
    return len(family.parameter_names) <= 2 and not can_spike(problem.transform)


def ascend(problem: Problem, points: Floats) -> tuple[Ascent, bool]:
    pruner = StartPruner(1, len(points), problem.spikes if can_spike(problem.transform) else None)
    watch = pruner.give_up if len(points) > 1 else None
    ascent = maximize(lambda at, _: problem.evaluate(at), points, watch, 300)
    pruner.discard_spikes(ascent)
    return ascent, bool(pruner.spike_seen[0])


def best_distinct(ascent: Ascent, most: int) -> Ints:
    """The highest ends, no two of them equally high."""
    order = np.argsort(-(ascent.value + 1e-6 * ascent.peak))
    return order.compress(np.append(True, np.diff(ascent.value[order]) < -1e-3))[:most]


def _adjusted(problem: Problem, points: Floats, index: int = 0) -> tuple[DataSummary, Floats]:
    """For each point, the data with one effect taken out, and the log of their oldest age."""
    sample, blocks = problem.sample, {}
    for kind, block in sample.blocks.items():
        moved = np.zeros((len(points), 1))
        if problem.designs[index].effect.is_on_time:
            moved = problem.predictors[kind][index].at(points).value
        ages = [x - moved for x in block.columns[:2]]
        weight = np.broadcast_to(block.weight, ages[0].shape)
        blocks[kind] = block._replace(columns=(*ages, *block.columns[2:]), weight=weight)
    oldest = np.max([block.columns[0].max(axis=1) for block in blocks.values()], axis=0)[:, None]
    return shifted(sample._replace(blocks=blocks), oldest).summary(), oldest


def _points(problem: Problem, logs: Floats, rest: Floats, margin: float = _MARGIN) -> Floats:
    """Points with these logs of the parameters, and the coefficients of `rest`."""
    points = np.broadcast_to(rest, (len(logs), problem.size)).copy()
    constants = problem.inputs(points)[:, problem.own :]
    points[:, : problem.own] = problem.transform.encode(logs, constants, margin)
    return points


def _stretched(problem: Problem, logs: Floats, by: Floats | float) -> Floats:
    shift: Floats = by * problem.transform.powers_of_age
    return np.where(problem.transform.real, logs * np.exp(shift), logs + shift)


def _own_starts(problem: Problem, guess: Floats) -> Floats:
    family = problem.transform.family
    summary, oldest = _adjusted(problem, guess)
    given = list(describe(family).starts(summary)) or [starts.random_starts(family, summary)]
    logs = starts.as_logs(family, given, 1, 0.01 * np.minimum(summary.total_hazard, 1.0))[0]
    points = _points(problem, _stretched(problem, logs, oldest), guess)
    if len(points) > MOST_STARTS:
        heights = problem.evaluate(points, derivatives=False)[:, 0]
        points = points[np.argsort(-heights)[:MOST_STARTS]]
    return points


def plain_starts(problem: Problem) -> Floats:
    """With late entry, steps or a changing shape, the likelihood may have more than one peak."""
    guesses = [problem.guess]
    if problem.steps or len(problem.designs) > 1 or problem.data.entry.any():
        generator = np.random.default_rng(0)
        for spread in (0.5, 0.5, 1.0, 1.0, 2.0):
            step = generator.normal(0, spread, (1, problem.size))
            step[:, problem.designs[0].columns.stop :] *= 0.2
            guesses += [problem.guess + step, problem.guess - step]
    return np.vstack([_own_starts(problem, guess) for guess in guesses])


def weibull_on(problem: Problem, index: int, shape: float | None = None) -> Problem:
    """The Weibull regression on one of the designs, with its shape held if one is given."""
    design, pilot = problem.designs[index], copy.copy(problem)
    target = TIME if design.effect.is_on_time else design.effect.target
    held = ("shape",) if shape else ()
    pilot.transform = transform_of(Weibull, held, (target, *[STEP] * bool(problem.steps)))
    pilot.constants = np.append([np.log(shape)] if shape else [], problem.log_unit)
    pilot.own = 2 - len(held)
    pilot.size = pilot.own + len(design.free)
    pilot.designs = [copy.copy(design)]
    pilot.designs[0].columns = columns = slice(pilot.own, pilot.size)
    pilot.designs[0].effect = replace(design.effect, target=target)
    pilot.predictors = {
        kind: [p._replace(columns=columns) for p in (each[index], *each[len(problem.designs) :])]
        for kind, each in problem.predictors.items()
    }
    pilot.guess = np.hstack([np.zeros((1, pilot.own)), problem.guess[:, design.columns]])
    return pilot


def _slopes(weibull: Problem) -> Floats:
    """Its coefficients at the maximum, or the first guess if it has none."""
    ascent, _ = ascend(weibull, plain_starts(weibull))
    best = best_distinct(ascent, 1)[0]
    slopes: Floats = (ascent.points[best] if ascent.peak[best] else weibull.guess[0])[weibull.own :]
    return slopes


def broad_starts(problem: Problem) -> Floats:
    design, points = problem.designs[0], []
    if design.effect.target in TERM_SCALES:
        return _two_term_starts(problem)
    # Under a steep wear-out it is the oldest failures that set the coefficients.
    for shape in (None, _STEEP) if design.effect.target == TIME else (None,):
        guess = problem.guess.copy()
        guess[0, design.columns] = _slopes(weibull_on(problem, 0, shape))
        points.append(_own_starts(problem, guess))
        if design.effect.target == TIME:
            points.append(searched_starts(problem, guess))
    return np.vstack(points)


def searched_starts(problem: Problem, guess: Floats) -> Floats:
    """From the plain search, which consults the submodels, on ages with the effect taken out."""
    data, rows = problem.data, np.unique(np.concatenate([*problem.sample.origins.values()]))
    last = np.where(data.is_running, data.lower, data.upper)[rows]
    factor = np.exp(-problem.designs[0].up_to(rows, last).at(guess).value[0])
    lower, upper, entry = (ages[rows] * factor for ages in (data.lower, data.upper, data.entry))
    sample = sample_of(LifeData.from_intervals(lower, upper, data.count[rows], entry))
    held = dict(zip(problem.transform.held, problem.constants[:, None], strict=False))
    logs = Search(sample).solve(problem.transform.family, held).logs
    logs = _stretched(problem, np.maximum(logs, -550.0), sample.log_oldest - problem.log_unit)
    return np.vstack([_points(problem, logs, guess, margin) for margin in (_MARGIN, 1e-12)])


def _two_term_starts(problem: Problem) -> Floats:
    """A scatter of slopes and shapes, each term sized to explain some share of the failures."""
    generator, count = np.random.default_rng(0), _TWO_TERM_STARTS
    points = np.tile(problem.guess, (count, 1))
    for index, design in enumerate(problem.designs):
        slopes = _slopes(weibull_on(problem, index))
        points[0, design.columns] = slopes
        factors = generator.uniform(*[(0.4, 1.6), (-0.2, 2.0)][index], (count - 1, len(slopes)))
        points[1:, design.columns] = slopes * factors + generator.normal(0, 0.1, factors.shape)
    single = _adjusted(problem, points[:1])[0].shape
    early = single * generator.uniform(0.35, 1.1, (count, 1))
    wear = np.maximum(single, 0.7) * np.exp(generator.uniform(0.2, 2.3, (count, 1)))
    share = generator.uniform(0.05, 0.85, (count, 1))
    logs = {}
    for index, (name, shape, part) in enumerate(
        [("early", early, 1 - share), ("wear", wear, share)]
    ):
        shape[:] = problem.specification.held.get(f"{name}_shape", shape)
        summary, oldest = _adjusted(problem, points, index)
        logs[f"{name}_scale"] = np.log(summary.scale_for(shape, part)) + oldest
        logs[f"{name}_shape"] = np.log(shape)
    return _points(problem, np.hstack([logs[name] for name in problem.transform.names]), points)
