"""The one log-likelihood, with exact derivatives, for many points and data sets at once."""

from functools import cache, reduce
from typing import Any

import numpy as np

from bathtub.families.family import LOG_AGE, formulas
from bathtub.fitting.chart import Chart, X
from bathtub.fitting.sample import Block, Kind, Sample
from bathtub.numerics.arrays import Floats, Ints
from bathtub.numerics.calculus import in_order, second_order, substitute
from bathtub.numerics.expression import Expr, add, below, log1mexp, maximum, symbol
from bathtub.numerics.tape import Tape

_LOWER, _UPPER, _OPENED = symbol("lower x"), symbol("upper x"), symbol("starts after 0")
_COLUMNS: dict[Kind, list[Expr]] = {
    "exact": [X],
    "survival": [X],
    "interval": [_LOWER, _UPPER, _OPENED],
}

_CHUNK = 8192  # elements per array, so that a tape's working set stays in cache
_SMALL = 2048  # below this, NumPy's broadcasting costs more than copying
# Parameters must stay within floats, so past this logarithm the ascent meets a smooth wall.
_WALL = 560.0
_WALL_STIFFNESS = 1e-3
_BEYOND_FLOATS = 620.0


def _row_formula(chart: Chart, kind: Kind) -> Expr:
    family = formulas(chart.family)
    if kind == "exact":
        return chart.expressed(family.log_density + LOG_AGE)
    total = chart.expressed(family.cumulative_hazard)
    if kind == "survival":
        return -total
    upper, inside = _UPPER, None
    if chart.log_limit is not None:
        # Failure by the limit is certain. Such a row is evaluated at a harmless age and dropped.
        inside = below(_UPPER, chart.log_limit)
        upper = inside * _UPPER + (1 - inside) * (_LOWER - 1)
    within = substitute(total, {X: upper}) - _OPENED * substitute(total, {X: _LOWER})
    return log1mexp(within) if inside is None else inside * log1mexp(inside * within + (1 - inside))


class _Kernel:
    """Tapes for one family: what depends on the parameters alone, then one per kind of row."""

    def __init__(self, chart: Chart, kinds: tuple[Kind, ...], derivatives: bool) -> None:
        def expanded(value: Expr) -> list[Expr]:
            return second_order(value, chart.coordinates) if derivatives else [value]

        outputs = {kind: expanded(_row_formula(chart, kind)) for kind in kinds}
        shared = {kind: _free_of_rows(outputs[kind], _COLUMNS[kind]) for kind in kinds}
        common = list(dict.fromkeys(node for nodes in shared.values() for node in nodes))
        self.width = len(outputs[kinds[0]])
        self.per_point = Tape(chart.inputs, [*chart.logs, *common])
        self.needs = {k: [len(chart.logs) + common.index(n) for n in shared[k]] for k in kinds}
        self.per_row = {k: Tape([*_COLUMNS[k], *shared[k]], outputs[k]) for k in kinds}
        self.wall = cache(lambda: Tape(chart.inputs, expanded(_wall_formula(chart))))


def _free_of_rows(outputs: list[Expr], columns: list[Expr]) -> list[Expr]:
    """The largest subexpressions that vary with the parameters but not from row to row."""
    used = [a for n in in_order(outputs) if not n.inputs.isdisjoint(columns) for a in n.args]
    return [n for n in dict.fromkeys(used + outputs) if n.inputs and n.inputs.isdisjoint(columns)]


def _wall_formula(chart: Chart) -> Expr:
    free = [chart.logs[column] for column in chart.free_columns]
    excess = [maximum(side - _WALL, 0.0) for value in free for side in (value, -value)]
    return reduce(add, (each * each * each for each in excess)) * -_WALL_STIFFNESS


_kernel = cache(_Kernel)


def evaluate(
    chart: Chart, sample: Sample, inputs: Floats, sets: Ints, *, derivatives: bool = True
) -> Floats:
    """The log-likelihood of log ages at each row of `inputs`, on the data set numbered in `sets`.

    Rows of the result are laid out for `newton.maximize`; without derivatives they hold the value
    alone. The caller silences floating-point warnings.
    """
    kernel = _kernel(chart, tuple(sample.blocks), derivatives)
    per_point = np.array(kernel.per_point(*inputs.T))
    total = np.zeros((len(inputs), kernel.width))
    for kind, block in sample.blocks.items():
        shared, tape = per_point[kernel.needs[kind]], kernel.per_row[kind]
        rows = block.weight.shape[1]
        if 2 * rows > _CHUNK or len(inputs) == 1:
            for point in range(len(inputs)):
                total[point] += _one_point(tape, block, shared[:, point], sets[point])
            continue
        for first in range(0, len(inputs), _CHUNK // rows):
            some = slice(first, first + _CHUNK // rows)
            part = block if sample.size == 1 else block.take(sets[some])
            total[some] += _many_points(tape, part, shared[:, some], kernel.width)

    logs = np.abs(per_point[: len(chart.names)])
    if chart.free and not logs.max() <= _WALL:
        extent = logs[chart.free_columns].max(axis=0)
        far = extent > _WALL
        for column, part_of_wall in enumerate(kernel.wall()(*inputs[far].T)):
            total[far, column] += part_of_wall
        total[~(extent < _BEYOND_FLOATS), 0] = -np.inf
    return total


def wall_penalty(chart: Chart, logs: Floats) -> Floats:
    """What the wall took from the log-likelihood at each row of logs."""
    excess = np.maximum(np.abs(logs[:, chart.free_columns]) - _WALL, 0.0)
    penalty: Floats = _WALL_STIFFNESS * (excess**3).sum(axis=1)
    return penalty


def _many_points(tape: Tape, block: Block, shared: Floats, width: int) -> Floats:
    points, rows = shared.shape[1], block.weight.shape[1]
    spread = shared[:, :, None]
    if points * rows <= _SMALL:
        spread = spread.repeat(rows, axis=2)
    terms = np.empty((width, points, rows))
    for index, term in enumerate(tape(*block.columns, *spread)):
        terms[index] = term
    if len(block.weight) == 1:
        return (terms @ block.weight.T)[:, :, 0].T
    return (terms.transpose(1, 0, 2) @ block.weight[:, :, None])[:, :, 0]


def _one_point(tape: Tape, block: Block, shared: Floats, data_set: int) -> Any:
    *columns, weight = (a[data_set if len(a) > 1 else 0] for a in (*block.columns, block.weight))
    scalars = [np.asarray(value) for value in shared]
    sums = []
    for first in range(0, len(weight), _CHUNK):
        some = slice(first, first + _CHUNK)
        part = weight[some]
        terms = tape(*(column[some] for column in columns), *scalars)
        sums.append([part.dot(term) if term.ndim else term * part.sum() for term in terms])
    return sums[0] if len(sums) == 1 else np.sum(sums, axis=0)
