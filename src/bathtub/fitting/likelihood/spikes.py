"""Recognise a term that has collapsed onto a failure or two, where the likelihood is unbounded."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from bathtub.families.family import terms_of
from bathtub.fitting.likelihood.transform import ParameterTransform, X
from bathtub.numerics.arrays import Floats, Ints
from bathtub.numerics.expression import wrap
from bathtub.numerics.tape import Tape

STEEP = 20.0
FEWEST_FAILURES = 3.0
MOST_ON_ONE_AGE = 0.9
# An interval supports a steep term only if the term grows by less than exp(this) across it.
_WIDEST_INTERVAL = 3.0
# So steep a term tells apart ages that differ only by floating-point rounding.
_RESOLVES_ROUNDING = 1e8
_MOST_ELEMENTS = 2**15


@cache
def _terms(transform: ParameterTransform) -> Tape | None:
    terms = terms_of(transform.family)
    outputs = [transform.expressed(wrap(part)) for term in terms for part in term]
    return Tape([X, *transform.inputs, *transform.predictors.values()], outputs) if terms else None


def can_spike(transform: ParameterTransform) -> bool:
    return _terms(transform) is not None


def failures_by_term(transform: ParameterTransform, count: Floats, *inputs: Floats) -> Floats:
    """How many failures each term accounts for. `inputs` are their log ages, the transform's own
    inputs, and any predictors."""
    tape = _terms(transform)
    if tape is None:
        return np.array([count.sum()])
    logs = np.array(np.broadcast_arrays(*tape(*inputs)[1::2], count)[:-1])
    failures: Floats = np.exp(logs - np.logaddexp.reduce(logs)) @ count
    return failures


def spike_steepness(
    transform: ParameterTransform,
    failures: tuple[Floats, Floats, Floats],
    inputs: Floats,
    sets: Ints,
    predictors: Sequence[Floats] = (),
    slopes: int = 0,
) -> Floats:
    """For each row of inputs, the shape of its steepest spike, or 0 if it has none.

    `failures` is `Sample.failures()`. A regression gives its `predictors` at them, and its number
    of `slopes`: each lets a spike pass through one more failure. The caller silences
    floating-point warnings.
    """
    tape = _terms(transform)
    result = np.zeros(len(inputs))
    if tape is None:
        return result
    at_once = max(_MOST_ELEMENTS // failures[0].shape[1], 1)
    for first in range(0, len(inputs), at_once):
        some = slice(first, first + at_once)
        point = inputs[some].T[:, :, None]
        # No failure is older than x = 0, and no term grows gentler with age.
        if not predictors and all((s <= STEEP).all() for s in tape(np.zeros(()), *point)[::2]):
            continue
        x, weight, width = (a if len(a) == 1 else a[sets[some]] for a in failures)
        outputs = tape(x, *point, *(each[some] for each in predictors))
        shapes, log_weights = outputs[::2], np.array(outputs[1::2])
        shares = np.exp(log_weights - log_weights.max(axis=0))
        shares *= weight / shares.sum(axis=0)
        for shape, share in zip(shapes, shares, strict=True):
            steepest = shape.max(axis=-1) if shape.ndim else shape
            if (steepest > STEEP).any():
                share = np.where(shape * width <= _WIDEST_INTERVAL, share, 0.0)
                total = share.sum(axis=1)
                most = np.sort(share)[:, -1 - slopes :].sum(axis=1) if slopes else share.max(axis=1)
                broad = (total >= FEWEST_FAILURES * (1 + slopes)) & (most < MOST_ON_ONE_AGE * total)
                broad &= steepest < _RESOLVES_ROUNDING
                spike = np.where((steepest > STEEP) & ~broad, steepest, 0.0)
                result[some] = np.maximum(result[some], spike)
    return result
