"""What a variance that is estimated from few systems needs beside it."""

from functools import lru_cache
from typing import Any

import numpy as np

from bathtub.numerics.arrays import Floats
from bathtub.numerics.special import scipy_special

# With fewer, a robust variance is too rough to be trusted where it falls below Poisson's.
FEW_SYSTEMS = 10
# Fewer degrees of freedom would give bounds so wide as to say nothing of the systems at hand.
_LEAST_FREEDOM = 4.0
_INVERSE_FREEDOM = np.linspace(1e-9, 1 / _LEAST_FREEDOM, 65)


def degrees_of_freedom(systems: Any) -> Any:
    return np.maximum(systems - 1, _LEAST_FREEDOM)


def t_quantile(level: float, freedom: Any) -> Any:
    """Two-sided. It is nearly linear in 1/freedom, and far quicker to interpolate."""
    return np.interp(1 / freedom, _INVERSE_FREEDOM, _quantiles(level))


@lru_cache(maxsize=16)
def _quantiles(level: float) -> Floats:
    return np.asarray(scipy_special().stdtrit(1 / _INVERSE_FREEDOM, (1 + level) / 2))
