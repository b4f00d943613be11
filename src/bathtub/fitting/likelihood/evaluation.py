"""The one log-likelihood, with exact derivatives, for many points and data sets at once."""

from functools import cache, reduce
from itertools import chain
from typing import Any

import numpy as np

from bathtub.families.family import LOG_AGE, formulas, symbolic
from bathtub.fitting.likelihood.linear_terms import POWERS, LinearTerms
from bathtub.fitting.likelihood.sample import Block, Kind, Sample
from bathtub.fitting.likelihood.transform import HAZARD, STEP, TIME, ParameterTransform, X
from bathtub.numerics.arrays import Floats, Ints
from bathtub.numerics.calculus import in_order, second_order, substitute
from bathtub.numerics.expression import Expr, add, below, exp, log1mexp, maximum, symbol, wrap
from bathtub.numerics.tape import Tape
from bathtub.numerics.threads import LONG_CHUNK, in_threads, is_shared

_LOWER, _UPPER, _OPENED = symbol("lower x"), symbol("upper x"), symbol("starts after 0")
_COLUMNS: dict[Kind, list[Expr]] = {
    "exact": [X],
    "survival": [X],
    "interval": [_LOWER, _UPPER, _OPENED],
}

_CHUNK = 8192  # elements per array, so that a tape's working set stays in cache
_MANY_PARAMETERS = 5  # with fewer, `LinearTerms` saves no more than it costs
_SMALL = 2048  # below this, NumPy's broadcasting costs more than copying
# Parameters must stay within floats, so past this logarithm the ascent meets a smooth barrier.
BARRIER = 560.0
_BARRIER_STIFFNESS = 1e-3
_BEYOND_FLOATS = 620.0


def _row_formula(transform: ParameterTransform, kind: Kind) -> Expr:
    family = formulas(transform.family)
    time, hazard, step = map(transform.predictors.get, (TIME, HAZARD, STEP))
    total = transform.expressed(family.cumulative_hazard)
    if hazard is not None:
        total *= exp(hazard)
        if kind == "exact":
            return transform.expressed(family.log_hazard + LOG_AGE) + hazard - total
    if kind == "exact":
        density = transform.expressed(family.log_density + LOG_AGE)
        # Exposure grows at the rate of the present step, not at the mean rate so far.
        return density if time is None or step is None else density + (time - step)
    if kind == "survival":
        return -total
    upper, inside = _UPPER, None
    if transform.log_limit is not None:
        # Failure by the limit is certain. Such a row is evaluated at a harmless age and dropped.
        inside = below(_UPPER, transform.log_limit)
        upper = inside * _UPPER + (1 - inside) * (_LOWER - 1)
    at_lower = {X: _LOWER} | ({} if time is None or step is None else {time: step})
    within = substitute(total, {X: upper}) - _OPENED * substitute(total, at_lower)
    return log1mexp(within) if inside is None else inside * log1mexp(inside * within + (1 - inside))


class _Kernel:
    """Tapes for one family: what depends on the parameters alone, then one per kind of row."""

    def __init__(
        self, transform: ParameterTransform, kinds: tuple[Kind, ...], derivatives: bool
    ) -> None:
        predictors = list(transform.predictors.values())

        def expanded(value: Expr) -> list[Expr]:
            variables = [*transform.coordinates, *predictors]
            return second_order(value, variables) if derivatives else [value]

        rows = {kind: _row_formula(transform, kind) for kind in kinds}
        self.linear = None
        many = len(transform.free) >= _MANY_PARAMETERS
        if derivatives and many and not predictors and "interval" not in kinds:
            self.linear = LinearTerms(rows, transform.coordinates)
        outputs = self.linear.outputs if self.linear else {k: expanded(rows[k]) for k in kinds}
        columns = {kind: [*_COLUMNS[kind], *predictors] for kind in kinds}
        shared = {kind: _free_of_rows(outputs[kind], columns[kind]) for kind in kinds}
        common = list(dict.fromkeys(node for nodes in shared.values() for node in nodes))
        self.width = self.linear.width if self.linear else len(outputs[kinds[0]])
        chain_rule = self.linear.per_point if self.linear else []
        self.per_point = Tape(transform.inputs, [*transform.logs, *common, *chain_rule])
        self.chain_rule = slice(len(transform.logs) + len(common), None)
        self.needs = {k: [len(transform.logs) + common.index(n) for n in shared[k]] for k in kinds}
        self.per_row = {k: Tape([*columns[k], *shared[k]], outputs[k]) for k in kinds}
        self.barrier = cache(lambda: Tape(transform.inputs, expanded(_barrier_formula(transform))))
        model = symbolic(transform.family)
        self.prior = cache(
            lambda f: Tape(transform.inputs, expanded(transform.expressed(wrap(f(model)))))
        )


def _free_of_rows(outputs: list[Expr], columns: list[Expr]) -> list[Expr]:
    """The largest subexpressions that vary with the parameters but not from row to row."""
    used = [a for n in in_order(outputs) if not n.inputs.isdisjoint(columns) for a in n.args]
    return [n for n in dict.fromkeys(used + outputs) if n.inputs and n.inputs.isdisjoint(columns)]


def _barrier_formula(transform: ParameterTransform) -> Expr:
    free = [transform.logs[column] for column in transform.free_columns]
    excess = [maximum(side - BARRIER, 0.0) for value in free for side in (value, -value)]
    return reduce(add, (each * each * each for each in excess)) * -_BARRIER_STIFFNESS


kernel_of = cache(_Kernel)


def evaluate(
    transform: ParameterTransform,
    sample: Sample,
    inputs: Floats,
    sets: Ints,
    *,
    derivatives: bool = True,
) -> Floats:
    """The log-likelihood of log ages at each row of `inputs`, on the data set numbered in `sets`.

    Rows of the result are laid out for `newton.maximize`; without derivatives they hold the value
    alone. The caller silences floating-point warnings.
    """
    kernel = kernel_of(transform, tuple(sample.blocks), derivatives)
    per_point = np.array(kernel.per_point(*inputs.T))
    linear = kernel.linear
    sums = np.zeros((len(inputs), kernel.width, len(POWERS) if linear else 1))
    for kind, block in sample.blocks.items():
        shared, tape = per_point[kernel.needs[kind]], kernel.per_row[kind]
        places = linear.places[kind] if linear else slice(None)
        rows = block.weight.shape[1]
        if 2 * rows > _CHUNK or len(inputs) == 1:
            for point in range(len(inputs)):
                part = block if sample.size == 1 else block.take(sets[point : point + 1])
                sums[point, places] += _one_point(tape, part, shared[:, point], bool(linear))
            continue
        for first in range(0, len(inputs), _CHUNK // rows):
            some = slice(first, first + _CHUNK // rows)
            part = block if sample.size == 1 else block.take(sets[some])
            sums[some, places] += _many_points(tape, part, shared[:, some], bool(linear))
    total = linear.chained(sums, per_point[kernel.chain_rule]) if linear else sums[:, :, 0]

    for column, term in enumerate(
        kernel.prior(sample.log_prior)(*inputs.T) if sample.log_prior else ()
    ):
        total[:, column] += term
    logs = np.abs(per_point[: len(transform.names)])
    if transform.free and not logs.max() <= BARRIER:
        extent = logs[transform.free_columns].max(axis=0)
        far = extent > BARRIER
        for column, term in enumerate(kernel.barrier()(*inputs[far].T)):
            total[far, column] += term
        total[~(extent < _BEYOND_FLOATS), 0] = -np.inf
    return total


def barrier_penalty(transform: ParameterTransform, logs: Floats) -> Floats:
    """What the barrier took from the log-likelihood at each row of logs."""
    excess = np.maximum(np.abs(logs[:, transform.free_columns]) - BARRIER, 0.0)
    penalty: Floats = _BARRIER_STIFFNESS * (excess**3).sum(axis=1)
    return penalty


def _weights(x: Floats, weight: Floats, with_powers: bool) -> Floats:
    """With a last axis for the powers of x."""
    if not with_powers:
        return weight[..., None]
    weights = np.empty((*weight.shape, len(POWERS)))
    weights[..., 0] = weight
    weights[..., 1] = weight = weight * x
    weights[..., 2] = weight * x
    return weights


def _many_points(tape: Tape, block: Block, shared: Floats, with_powers: bool) -> Floats:
    points, rows = shared.shape[1], block.weight.shape[1]
    spread = shared[:, :, None]
    if points * rows <= _SMALL:
        spread = spread.repeat(rows, axis=2)
    results = tape(*block.columns, *spread)
    terms = np.empty((len(results), points, rows))
    for index, term in enumerate(results):
        terms[index] = term
    weights = _weights(block.columns[0], block.weight, with_powers)
    if len(weights) == 1:
        return np.asarray(
            (terms.reshape(-1, rows) @ weights[0]).reshape(len(terms), points, -1).swapaxes(0, 1)
        )
    return np.asarray(terms.swapaxes(0, 1) @ weights)


def _one_point(tape: Tape, block: Block, shared: Floats, with_powers: bool) -> Any:
    *columns, weight = (a[0] for a in (*block.columns, block.weight))
    scalars = [np.asarray(value) for value in shared]
    length = LONG_CHUNK if is_shared(len(weight) // LONG_CHUNK) else _CHUNK

    def sums_from(first: int) -> list[list[Any]]:
        some, sums = slice(first, first + length), []
        terms = tape(*(column[some] for column in columns), *scalars)
        weights = _weights(columns[0][some], weight[some], with_powers)
        # Summed in the same pieces with threads or without, so that the result is the same.
        for start in range(0, len(weights), _CHUNK):
            piece = slice(start, start + _CHUNK)
            part = weights[piece]
            sums.append([t[piece].dot(part) if t.ndim else t * part.sum(axis=0) for t in terms])
        return sums

    if len(weight) <= _CHUNK:
        return sums_from(0)[0]
    each = in_threads if length > _CHUNK else map
    return np.sum([*chain(*each(sums_from, range(0, len(weight), length)))], axis=0)
