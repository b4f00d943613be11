"""The power law on a large log. Its likelihood has one peak, so one ascent needs no search."""

import math

import numpy as np

from bathtub.data.repair_data import RepairData
from bathtub.families.family import Family
from bathtub.families.simple import Weibull
from bathtub.fitting.likelihood.evaluation import evaluate
from bathtub.fitting.likelihood.log_likelihood import model_at
from bathtub.fitting.likelihood.sample import Block, Sample
from bathtub.fitting.likelihood.transform import transform_of
from bathtub.numerics.arrays import Floats, Ints
from bathtub.numerics.newton import maximize

_ROWS_FOR_START = 256


def ascend_power_law(data: RepairData) -> tuple[Family, float] | None:
    """The model and its log-likelihood, or None if the ascent ends on no peak.

    The sample is that of `lives_of`, but unsorted, and with all failures at their mean log age.
    """
    n, log_oldest = data.n_failures, math.log(data.oldest_age)
    logs = np.log(data.age)
    mean = float(logs.sum() if n == len(logs) else logs @ data.count) / n - log_oldest
    ends, starts = (np.log(ages[ages > 0]) - log_oldest for ages in (data.end, data.start))
    weight = np.concatenate([np.ones(len(ends)), np.full(len(starts), -1.0), [-n]])
    exact = Block((np.array([[mean]]),), np.array([[float(n)]]))
    survival = Block((np.concatenate([ends, starts, [mean]])[None],), weight[None])
    jacobian = -n * (mean + log_oldest)
    sample = Sample(
        {"exact": exact, "survival": survival}, np.array([log_oldest]), np.array([jacobian])
    )
    transform = transform_of(Weibull)

    def objective(points: Floats, rows: Ints) -> Floats:
        return evaluate(transform, sample, np.append(points, log_oldest)[None], rows)

    with np.errstate(all="ignore"):
        # Crow's equation for the shape, taken a few steps on some of the records.
        shape, some = 1.0, ends[:: len(ends) // _ROWS_FOR_START + 1]
        for _ in range(4 * (not len(starts))):
            size = np.exp(shape * some)
            shape = math.sqrt(shape / max(size @ some / size.sum() - mean, 0.02))
        log_scale = np.log((np.exp(shape * ends).sum() - np.exp(shape * starts).sum()) / n) / shape
        start = np.array([[log_scale, math.log(shape)]])
        ascent = maximize(objective, transform.encode(start, np.array([[log_oldest]]), 1e-15))
        if not ascent.peak[0]:
            return None
        best = transform.decode(np.append(ascent.points, log_oldest)[None])[0]
    return model_at(transform, best, log_oldest, {}), float(ascent.value[0]) + jacobian
