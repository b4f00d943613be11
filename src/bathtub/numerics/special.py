"""SciPy's special functions as differentiable expressions. SciPy loads on first use."""

import math
from typing import Any

import numpy as np

from bathtub.numerics.arrays import Floats
from bathtub.numerics.expression import Expr, Operand, Operation, exp, log1mexp, node, sigmoid

LOG_SQRT_2PI = 0.5 * math.log(2 * math.pi)

# The incomplete beta function has no closed-form derivative in its parameters. These are the
# offsets and weights of a fourth-order difference, good to about 1e-9.
_STEP = 1e-3
_STENCIL = ((-2, 1 / 12), (-1, -2 / 3), (1, 2 / 3), (2, -1 / 12))


def scipy_special() -> Any:
    from scipy import special

    return special


def log_normal_cdf(z: Operand) -> Expr:
    return node(_LOG_NDTR, z)


def log_beta(a: Operand, b: Operand) -> Expr:
    return node(_LOG_BETA, a, b)


def log_wright_omega(v: Operand) -> Expr:
    """The u for which u + exp(u) = v."""
    return node(_LOG_OMEGA, v)


def log_beta_density(log_x: Expr, a: Operand, b: Operand) -> Expr:
    """The log density of log x, for x with a beta distribution."""
    return log_x * a + log1mexp(-log_x) * (b - 1) - log_beta(a, b)


def log_beta_sf(log_x: Expr, log_a: Expr, log_b: Expr, i: Operand = 0, j: Operand = 0) -> Expr:
    """The beta distribution's log survival, with log a and log b moved by i and j steps."""
    return node(_LOG_BETA_SF, log_x, log_a, log_b, i, j)


def _polygamma(order: Operand, a: Operand) -> Expr:
    return node(_POLYGAMMA, order, a)


def _compute_log_omega(v: Floats) -> Floats:
    omega = scipy_special().wrightomega(v)
    result: Floats = np.where(v < 0, v - omega, np.log(omega))
    return result


def _compute_log_beta_sf(log_x: Floats, log_a: Floats, log_b: Floats, i: float, j: float) -> Floats:
    special = scipy_special()
    log_x, a, b = np.broadcast_arrays(log_x, np.exp(log_a + i * _STEP), np.exp(log_b + j * _STEP))
    cdf = special.betainc(a, b, np.exp(log_x))
    result = np.array(np.log1p(-cdf))
    upper = (cdf > 0.999) | ((cdf > 0.5) & (log_x > -1))
    if upper.any():
        log_x, a, b = log_x[upper], a[upper], b[upper]
        rest = -np.expm1(log_x)
        near_zero = log_x < -5  # here 1 - x has lost the digits of x
        tail = np.empty_like(rest)
        tail[near_zero] = special.betaincc(a[near_zero], b[near_zero], np.exp(log_x[near_zero]))
        tail[~near_zero] = special.betainc(b[~near_zero], a[~near_zero], rest[~near_zero])
        # Where the tail underflows, the continued fraction's first terms are all that count.
        ratio = (a + b) * rest / (b + 1)
        asymptote = a * log_x + b * np.log(rest) - np.log(b) - special.betaln(a, b)
        result[upper] = np.where(tail > 1e-300, np.log(tail), asymptote - np.log1p(-ratio))
    return result


def _log_beta_sf_partials(
    result: Expr, log_x: Expr, log_a: Expr, log_b: Expr, i: Expr, j: Expr
) -> tuple[Operand, ...]:
    density = log_beta_density(log_x, exp(log_a + i * _STEP), exp(log_b + j * _STEP))
    by_a = sum(log_beta_sf(log_x, log_a, log_b, i + k, j) * (w / _STEP) for k, w in _STENCIL)
    by_b = sum(log_beta_sf(log_x, log_a, log_b, i, j + k) * (w / _STEP) for k, w in _STENCIL)
    return -exp(density - result), by_a, by_b, 0, 0


_LOG_NDTR = Operation(
    lambda z: scipy_special().log_ndtr(z),
    log_normal_cdf,
    lambda r, z: (exp(-0.5 * z * z - LOG_SQRT_2PI - r),),
)
_POLYGAMMA = Operation(
    lambda order, a: scipy_special().polygamma(order, a),
    _polygamma,
    lambda r, order, a: (0, _polygamma(order + 1, a)),
)
_LOG_BETA = Operation(
    lambda a, b: scipy_special().betaln(a, b),
    log_beta,
    lambda r, a, b: [_polygamma(0, each) - _polygamma(0, a + b) for each in (a, b)],
)
_LOG_OMEGA = Operation(_compute_log_omega, log_wright_omega, lambda r, v: (sigmoid(-r),))
_LOG_BETA_SF = Operation(_compute_log_beta_sf, log_beta_sf, _log_beta_sf_partials)
