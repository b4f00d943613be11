"""Functions that stay accurate where the plain formula would overflow or cancel."""

import numpy as np

from bathtub.numerics.arrays import Floats


def logaddexp(a: Floats, b: Floats) -> Floats:
    """As NumPy's, whose own loop is not vectorised and is several times slower."""
    high = np.maximum(a, b)
    # fmax turns the NaN of two equal infinities back into that infinity.
    total: Floats = np.fmax(high + np.log1p(np.exp(np.minimum(a, b) - high)), high)
    return total


def softplus(a: Floats) -> Floats:
    """log(1 + exp(a))."""
    return np.add(np.maximum(a, 0.0), np.log1p(np.exp(-np.abs(a))))


def sigmoid(a: Floats) -> Floats:
    return np.reciprocal(1.0 + np.exp(-a))


def log1mexp(a: Floats) -> Floats:
    """log(1 - exp(-a)) for positive a."""
    minus = -a
    return np.where(a < 0.69, np.log(-np.expm1(minus)), np.log1p(-np.exp(minus)))


def log1mexpexp(z: Floats) -> Floats:
    """log(1 - exp(-exp(z))), which is z itself long before exp(z) underflows."""
    return np.where(z < -37.0, z, log1mexp(np.exp(z)))
