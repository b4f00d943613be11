"""The gamma distribution's functions as differentiable expressions."""

import numpy as np

from bathtub.numerics.arrays import Floats
from bathtub.numerics.expression import Expr, Operand, Operation, exp, node
from bathtub.numerics.special import scipy_special

# The incomplete gamma function has no closed-form derivative in its shape, so that is a
# fourth-order difference in log shape.
_STEP = 1e-3
_STENCIL = ((-2, 1 / 12), (-1, -2 / 3), (1, 2 / 3), (2, -1 / 12))
_FRACTION_DEPTH = 12


def log_gamma_density(log_x: Expr, shape: Operand) -> Expr:
    """The log density of log x, for x with a gamma distribution of scale 1."""
    return log_x * shape - exp(log_x) - _log_gamma(-1, shape)


def log_gamma_sf(log_x: Expr, log_shape: Expr, steps: Operand = 0) -> Expr:
    """The log survival of that distribution, with its log shape moved by a number of steps."""
    return node(_LOG_SF, log_x, log_shape, steps)


def _log_gamma(order: Operand, a: Operand) -> Expr:
    """The polygamma function, whose order -1 is the log of the gamma function."""
    return node(_LOG_GAMMA, order, a)


def _compute_log_gamma(order: float, a: Floats) -> Floats:
    special = scipy_special()
    result: Floats = special.gammaln(a) if order < 0 else special.polygamma(order, a)
    return result


def _compute_log_sf(log_x: Floats, log_shape: Floats, steps: float) -> Floats:
    special = scipy_special()
    log_x, x, a = np.broadcast_arrays(log_x, np.exp(log_x), np.exp(log_shape + steps * _STEP))
    cdf = special.gammainc(a, x)
    result = np.array(np.log1p(-cdf))
    if (upper := cdf > 0.99).any():
        log_x, x, a = log_x[upper], x[upper], a[upper]
        tail = special.gammaincc(a, x)
        # Where the tail underflows, Legendre's continued fraction has converged in a few terms.
        fraction = x - a + 2 * _FRACTION_DEPTH + 1
        for k in range(_FRACTION_DEPTH, 0, -1) if (tail <= 1e-300).any() else ():
            fraction = x - a + 2 * k - 1 - k * (k - a) / fraction
        far = a * log_x - x - special.gammaln(a) - np.log(fraction)
        result[upper] = np.where(tail > 1e-300, np.log(tail), far)
    return result


def _log_sf_partials(
    result: Expr, log_x: Expr, log_shape: Expr, steps: Expr
) -> tuple[Operand, ...]:
    density = log_gamma_density(log_x, exp(log_shape + steps * _STEP))
    by_shape = sum(log_gamma_sf(log_x, log_shape, steps + k) * (w / _STEP) for k, w in _STENCIL)
    return -exp(density - result), by_shape, 0


_LOG_GAMMA = Operation(
    _compute_log_gamma, _log_gamma, lambda r, order, a: (0, _log_gamma(order + 1, a))
)
_LOG_SF = Operation(_compute_log_sf, log_gamma_sf, _log_sf_partials)
