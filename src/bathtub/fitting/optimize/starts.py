"""Starting points: a family's own, those of its fitted submodels, or a broad scatter."""

from collections.abc import Sequence

import numpy as np

from bathtub.families.data_summary import DataSummary, Starts
from bathtub.families.family import Family, describe
from bathtub.numerics.arrays import Floats

_RANDOM_STARTS = 384


def as_logs(family: type[Family], starts: Sequence[Starts], sets: int, zero: Floats) -> Floats:
    """Starts as logs of shape (data sets, starts, parameters), with `zero` in place of 0."""
    names = family.parameter_names
    widths = [np.broadcast(0, *(start[name] for name in names)).shape[-1:] for start in starts]
    values = np.empty((sets, sum(max(width, default=1) for width in widths), len(names)))
    first = 0
    for start, width in zip(starts, widths, strict=True):
        some = slice(first, first + max(width, default=1))
        for column, name in enumerate(names):
            values[:, some, column] = start[name]
        first = some.stop
    real = [domain.real for domain in describe(family).domains.values()]
    return np.where(real, values, np.log(np.where(values == 0, zero[:, :, None], values)))


def random_starts(family: type[Family], summary: DataSummary) -> Starts:
    """Many plausible points, knowing only each parameter's unit and bounds."""
    generator = np.random.default_rng(0)
    points = {}
    for name, domain in describe(family).domains.items():
        uniform = generator.random(_RANDOM_STARTS)
        spread = np.exp(
            generator.normal(size=_RANDOM_STARTS) * generator.choice([0.7, 3], _RANDOM_STARTS)
        )
        low = 1.0 if domain.is_limit else domain.at_least or 0.0
        if domain.at_most:
            points[name] = low + (domain.at_most - low) * uniform[None] ** 2
        elif domain.power_of_age and not domain.is_limit:
            age = np.where(
                generator.random(_RANDOM_STARTS) < 0.7, summary.age(uniform), summary.scale
            )
            points[name] = (age * spread) ** domain.power_of_age
        elif describe(family).unit_free or low:
            points[name] = low + spread[None]
        else:
            # A user's parameter may have a unit that was not declared.
            points[name] = spread * summary.oldest ** generator.choice(
                [0, 0, 1, -1], _RANDOM_STARTS
            )
    return points
