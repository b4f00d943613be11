"""Factors for the chi-squared cut, which by itself is too low for small samples.

They were set by simulation, and `benchmarks/coverage.py` checks them.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from bathtub.families.family import AGE, symbolic
from bathtub.fitting.chart import Chart, X
from bathtub.fitting.terrain import Terrain
from bathtub.numerics.tape import Tape

_MOST_FOR_A_TERM = 1.5


def for_few_failures(terrains: Sequence[Terrain]) -> float:
    """It plays the part of Student's t, with failures in place of observations.

    Under heavy censoring the failures are more like a Poisson count, which needs less.
    """
    size = sum(terrain.size for terrain in terrains)
    failures = sum(terrain.surface.n_failures for terrain in terrains)
    units = sum(terrain.surface.observations.n_units for terrain in terrains)
    return 1 + (size - 0.5) / max(failures - size + 1, 1) * (1 + failures / units) / 2


def for_a_scarce_term(terrain: Terrain) -> float:
    """Ten wear-out failures among two hundred are still a small sample of wear-out.

    The caller silences floating-point warnings.
    """
    tape = _log_weights(terrain.surface.chart)
    if tape is None:
        return 1.0
    (x,), (count,), _ = terrain.sample.failures()
    inputs = terrain.surface.inputs(terrain.top[None])[0]
    logs = np.array(np.broadcast_arrays(*tape(x, *inputs)))
    shares = np.exp(logs - np.logaddexp.reduce(logs))
    # A term that accounts for next to no failure has vanished, and its shape with it.
    fewest = min((failures for failures in shares @ count if failures > 0.5), default=np.inf)
    return min(1 + 3 / float(fewest), _MOST_FOR_A_TERM)


@cache
def _log_weights(chart: Chart) -> Tape | None:
    terms = symbolic(chart.family)._define_terms(AGE)
    if len(terms) < 2:
        return None
    return Tape([X, *chart.inputs], [chart.expressed(term.log_weight) for term in terms])
