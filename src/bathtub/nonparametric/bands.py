"""What every model-free estimate needs: its level, and arrays that cannot be changed."""

from statistics import NormalDist

import numpy as np

from bathtub.data.arguments import check_probability


def normal_quantile(level: float) -> float:
    """How many standard errors a two-sided band of this level reaches to each side."""
    return -NormalDist().inv_cdf((1 - check_probability("level", level)) / 2)


class ReadOnlyArrays:
    """Base of a frozen dataclass whose arrays are to be frozen with it."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)
