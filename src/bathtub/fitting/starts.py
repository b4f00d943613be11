"""Starting points: a family's own, those of its fitted sub-families, or a broad scatter."""

from collections.abc import Sequence

import numpy as np

from bathtub.families.clues import Clues, Starts
from bathtub.families.family import Family
from bathtub.numerics.arrays import Floats

_SCATTERED = 384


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
    return np.log(np.where(values == 0, zero[:, :, None], values))


def scattered(family: type[Family], clues: Clues) -> Starts:
    """Many plausible points, knowing only each parameter's unit and bounds."""
    generator = np.random.default_rng(0)
    points = {}
    for name, domain in family._domains.items():
        uniform = generator.random(_SCATTERED)
        spread = np.exp(generator.normal(size=_SCATTERED) * generator.choice([0.7, 3], _SCATTERED))
        low = 1.0 if domain.is_limit else domain.at_least or 0.0
        if domain.at_most:
            points[name] = low + (domain.at_most - low) * uniform[None] ** 2
        elif domain.power_of_age and not domain.is_limit:
            age = np.where(generator.random(_SCATTERED) < 0.7, clues.age(uniform), clues.scale)
            points[name] = (age * spread) ** domain.power_of_age
        elif family._unit_free or low:
            points[name] = low + spread[None]
        else:
            # A user's parameter may have a unit that was not declared.
            points[name] = spread * clues.oldest ** generator.choice([0, 0, 1, -1], _SCATTERED)
    return points
