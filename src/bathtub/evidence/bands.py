"""What every model-free estimate needs: its level, and arrays that cannot be changed."""

from numbers import Real

import numpy as np

from bathtub.errors import DataError


def normal_quantile(level: float) -> float:
    """How many standard errors a two-sided band of this level reaches to each side."""
    from statistics import NormalDist

    if not (isinstance(level, Real) and 0 < level < 1):
        raise DataError(f"level is {level!r}. Give a number between 0 and 1, such as 0.95.")
    return -NormalDist().inv_cdf((1 - level) / 2)


class ReadOnlyArrays:
    """Base of a frozen dataclass whose arrays are to be frozen with it."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)
