"""The global search for a regression's maximum, and the refusal where it has none."""

from typing import NamedTuple

import numpy as np

from bathtub.data.life_data import rows_of
from bathtub.errors import FitError
from bathtub.fitting.likelihood.spikes import FEWEST_FAILURES
from bathtub.fitting.likelihood.transform import TIME
from bathtub.fitting.regression.design import Design
from bathtub.fitting.regression.problem import Problem
from bathtub.fitting.regression.specification import TERM_SCALES
from bathtub.fitting.regression.starts import (
    MOST_STARTS,
    ascend,
    best_distinct,
    broad_starts,
    is_plain,
    plain_starts,
    searched_starts,
    weibull_on,
)
from bathtub.fitting.regression.terms import as_labels
from bathtub.messages.text import joined, shown
from bathtub.numerics.arrays import Floats
from bathtub.numerics.newton import Ascent

_ROWS_SEARCHED, _ROWS_FOR_ONE_START = 1000, 8000
_RIVAL, _MOST_RIVALS = 4.0, 4
# A shape this far from 1, in logs, tells apart ages that differ only by rounding.
_COLLAPSED = 16.0


class Maximum(NamedTuple):
    problem: Problem  # in whose unit of age the points are
    point: Floats
    value: float  # the log-likelihood of log ages
    peak: bool
    heading: Floats
    rivals: list[tuple[Floats, float]]  # other peaks nearly as high
    spike_seen: bool


def maximum_of(problem: Problem) -> Maximum:
    """The caller silences floating-point warnings."""
    _require_failures(problem)
    plain = is_plain(problem)
    rows = _ROWS_FOR_ONE_START if plain else _ROWS_SEARCHED
    rough = problem.thinned(rows) if len(problem.data.lower) > 4 * rows else problem
    points = plain_starts(rough) if plain else broad_starts(rough)
    ascent, spike_seen = ascend(rough, points)
    if rough is not problem:
        best = best_distinct(ascent, 3)
        # A rare level may have no failure among the few rows, which leads far astray.
        sound = ascent.points[best[ascent.peak[best]]]
        ascent, _ = ascend(problem, sound if len(sound) else points[:MOST_STARTS])
    if not plain and problem.designs[0].effect.target == TIME:
        problem, ascent = _further_along_ridge(problem, ascent)
    first, *others = best_distinct(ascent, 1 + _MOST_RIVALS)
    found = Maximum(
        problem,
        ascent.points[first],
        float(ascent.value[first]),
        bool(ascent.peak[first]),
        ascent.heading[first],
        [
            (ascent.points[index], float(ascent.value[index]))
            for index in others
            if ascent.peak[index] and ascent.value[index] > ascent.value[first] - _RIVAL
        ],
        # Only at an exact age is a spike's likelihood unbounded.
        spike_seen and "exact" in problem.sample.blocks,
    )
    _require_maximum(problem, found, bool(ascent.unfinished[first] > 0.01))
    return found


def _further_along_ridge(problem: Problem, ascent: Ascent) -> tuple[Problem, Ascent]:
    """A ridge is straight only in units of the oldest age, which moves with the coefficients."""
    for _ in range(3):
        best = best_distinct(ascent, 1)[0]
        if ascent.peak[best] or ascent.value[best] == -np.inf:
            break
        moved = problem.in_unit_of(ascent.points[best])
        onward, _ = ascend(moved, searched_starts(moved, ascent.points[best, None]))
        if not onward.value.max() > ascent.value[best] + 1e-4:
            break
        problem, ascent = moved, onward
    return problem, ascent


def _require_failures(problem: Problem) -> None:
    blocks = problem.sample.blocks
    distinct = sum(block.weight.shape[1] for kind, block in blocks.items() if kind != "survival")
    if distinct < problem.size:
        raise FitError(
            f"There {'is' if distinct == 1 else 'are'} only {distinct} distinct "
            f"failure{'s' * (distinct > 1)}, and this regression needs at least {problem.size}. "
            "Use fewer terms or a simpler family, or fix the shape or a coefficient."
        )


def _require_maximum(problem: Problem, found: Maximum, climbing: bool) -> None:
    """A family's own parameters may end on a boundary, as in a plain fit. Coefficients may not."""
    transform = problem.transform
    logs = transform.decode(problem.inputs(found.point[None]))[0]
    collapsed = is_plain(problem) and (np.abs(logs) * (transform.powers_of_age == 0)).max()
    if problem.designs[0].effect.target in TERM_SCALES:
        # A term with slopes of its own passes through a few failures whatever its shape.
        fewest = [FEWEST_FAILURES * (1 + len(d.free)) * bool(d.free) for d in problem.designs]
        if found.peak and (problem.failures_by_term(found.point) >= fewest).all():
            return
        names = [name for design in problem.designs for name in design.names]
        given = f"give a coefficient, as in fixed={{{names[0]!r}: 0.4}}, or " if names else ""
        raise FitError(
            "These data cannot separate an early and a wear-out term: the likelihood has no "
            "maximum but where a term vanishes, is seen at one stress alone, or rests on a "
            f'few failures. Fit one Weibull, {given}let both accelerate alike (acts_on="time").'
        )
    if found.peak and collapsed < _COLLAPSED:
        return
    bounded = found.value > -np.inf and not climbing and collapsed < _COLLAPSED
    heading, design = found.heading, problem.designs[0]
    if bounded and not is_plain(problem):
        # This raises if it is the coefficients that run away.
        maximum_of(weibull_on(problem, 0))
        if not transform.real.any() and len(problem.designs) == 1:
            return
    elif bounded and np.abs(heading[design.columns]).max(initial=0) > 0.1 * np.abs(heading).max():
        raise _unbounded_coefficient(problem, design, heading)
    raise FitError(
        "The likelihood of this regression has no maximum: it keeps rising as the model "
        "collapses onto a few failures or intervals. Use fewer terms or a simpler family, fix the "
        "shape, or give the resolution to which the ages were rounded."
    )


def _unbounded_coefficient(problem: Problem, design: Design, heading: Floats) -> FitError:
    moves = np.abs(design.to_coefficients @ heading[design.columns]) * design.spread
    term = design.effect.terms[design.free[int(moves.argmax())]]
    name, where = term.factors[0][0].name, ""
    if (column := (rows_of(problem.data).covariates or {}).get(name)) is not None:
        labels = as_labels(column)
        failing = labels.take(~problem.data.is_running).used()
        if len(failing) < len(labels.used()):
            where = f" Units failed only where {shown(name)} is {joined(failing, 'or')}."
    return FitError(
        f"The effect of {shown(term.name)} has no estimate: the likelihood keeps rising as its "
        f"coefficient runs to infinity.{where} Test until units fail at another level, or give the "
        f"coefficient from experience: fixed={{{term.name!r}: ...}}."
    )
