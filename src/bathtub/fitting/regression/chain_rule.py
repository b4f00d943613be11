"""The likelihood's derivatives in the coefficients, from each row's in its predictors.

The formulas are those of a plain fit, and their size does not grow with the number of terms.
"""

import itertools
from collections.abc import Mapping, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from bathtub.fitting.likelihood.evaluation import BARRIER, kernel_of
from bathtub.fitting.likelihood.sample import Block, Kind, Sample
from bathtub.fitting.likelihood.transform import ParameterTransform
from bathtub.fitting.regression.predictors import Exposure, Predictor
from bathtub.numerics.arrays import Floats, Ints
from bathtub.numerics.tape import Tape
from bathtub.numerics.threads import LONG_CHUNK, in_threads

_ELEMENTS = 8192


@cache
def _order(size: int, predictors: int) -> list[int]:
    """A tape's outputs in the order of use: those of the family's own `size` coordinates, then for
    each predictor its slope and its curvature with them, then the pairs of predictors."""
    every = size + predictors
    pairs = itertools.combinations_with_replacement(range(every), 2)
    place = {pair: 1 + every + index for index, pair in enumerate(pairs)}
    order = [*range(size + 1), *(index for (_, j), index in place.items() if j < size)]
    for j in range(size, every):
        order += [1 + j, *(place[i, j] for i in range(size))]
    return order + [index for (i, _), index in place.items() if i >= size]


@cache
def _triangle(size: int) -> Any:
    """The index of each point's upper triangle."""
    return slice(None), *np.triu_indices(size)


def evaluate_regression(
    transform: ParameterTransform,
    sample: Sample,
    predictors: Mapping[Kind, Sequence[Predictor]],
    points: Floats,
    constants: Floats,
    sets: Ints | None = None,
    *,
    derivatives: bool = True,
) -> Floats:
    """As `evaluate`. Points hold the family's coordinates and then the coefficients.

    The data sets of the sample, which `sets` chooses among, differ in their weights alone.
    """
    kernel = kernel_of(transform, tuple(sample.blocks), derivatives)
    own, size = len(transform.free), points.shape[1]
    held = np.repeat(constants[:, None], len(points), axis=1)
    per_point = np.array(kernel.per_point(*points[:, :own].T, *held))
    total = np.zeros((len(points), 1 + derivatives * (size + size * (size + 1) // 2)))
    for kind, block in sample.blocks.items():
        length = block.weight.shape[1]
        at_once = max(_ELEMENTS // length, 1)
        chunks = [slice(first, first + LONG_CHUNK) for first in range(0, length, LONG_CHUNK)]
        for first in range(0, len(points), at_once):
            some = slice(first, first + at_once)
            sums = partial(
                _sums,
                kernel.per_row[kind],
                block if sets is None else block.take(sets[some]),
                predictors[kind],
                points[some],
                per_point[kernel.needs[kind], some, None],
                own,
            )
            for part in in_threads(sums, chunks):
                total[some] += part
    logs = np.abs(per_point[: len(transform.names)])
    if not logs.max(initial=0.0) < BARRIER:
        total[~(logs[transform.free_columns].max(axis=0, initial=0.0) < BARRIER), 0] = -np.inf
    return total


def _sums(
    tape: Tape,
    block: Block,
    predictors: Sequence[Predictor],
    points: Floats,
    shared: Floats,
    own: int,
    rows: slice,
) -> Floats:
    found = [each.at(points, rows) for each in predictors]
    outputs = tape(*(c[:, rows] for c in block.columns), *(f.value for f in found), *shared)
    weight, (count, size) = block.weight[:, rows], points.shape
    terms = np.empty((count, len(outputs), weight.shape[1]))
    for place, output in enumerate(_order(own, len(found)) if len(outputs) > 1 else [0]):
        np.multiply(outputs[output], weight, out=terms[:, place])
    first = 1 + own + own * (own + 1) // 2
    plain: Floats = terms[:, :first].sum(axis=2)
    if len(outputs) == 1:
        return plain

    gradient, information = np.zeros((count, size)), np.zeros((count, size, size))
    gradient[:, :own] = plain[:, 1 : own + 1]
    information[_triangle(own)] = plain[:, own + 1 :]
    for predictor, each in zip(predictors, found, strict=True):
        columns = predictor.columns
        sums = terms[:, first : first + own + 1] @ each.slopes.mT
        gradient[:, columns] += sums[:, 0]
        information[:, :own, columns] += sums[:, 1:]
        if isinstance(predictor, Exposure):
            information[:, columns, columns] += predictor.curvature(each, terms[:, first], rows)
        first += own + 1
    pairs = itertools.combinations_with_replacement(range(len(found)), 2)
    for place, (i, j) in enumerate(pairs, first):
        sums = (found[i].slopes * terms[:, place, None]) @ found[j].slopes.mT
        information[:, predictors[i].columns, predictors[j].columns] += sums
        if i != j:
            information[:, predictors[j].columns, predictors[i].columns] += sums.mT
    return np.concatenate([plain[:, :1], gradient, information[_triangle(size)]], axis=1)
