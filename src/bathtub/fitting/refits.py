"""Bootstrap refits with fractional random weights."""

import numpy as np

from bathtub.families.family import Family
from bathtub.fitting.likelihood import evaluate
from bathtub.fitting.sample import sample_of
from bathtub.fitting.surface import Surface
from bathtub.numerics.newton import maximize


def refits(surface: Surface, count: int, seed: int) -> tuple[Family, ...]:
    data, generator = surface.observations.data, np.random.default_rng(seed)
    models: list[Family] = []
    at_once = max(2**21 // len(data.count), 1)
    for first in range(0, count, at_once):
        size = min(at_once, count - first)
        sample = sample_of(data, generator.standard_gamma(data.count, (size, len(data.count))))
        with np.errstate(all="ignore"):
            ascent = maximize(
                lambda x, rows, s=sample: evaluate(surface.chart, s, surface.inputs(x), rows),  # type: ignore[misc]
                np.tile(surface.center, (size, 1)),
            )
        models += surface.models(ascent.points)
    return tuple(models)
