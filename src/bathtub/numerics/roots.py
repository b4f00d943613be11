"""Roots and minima of vectorised functions of one variable."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from bathtub.numerics.arrays import Floats, Ints

_BEYOND_FLOATS = 750.0  # as a logarithm
_ZOOM = np.linspace(0.0, 1.0, 33)


def solve_increasing(
    function: Callable[[Floats, Ints], tuple[Floats, Floats]],
    low: Floats,
    high: Floats,
    guess: Floats,
) -> Floats:
    """The root in each bracket, by Newton's method with bisection as the safeguard.

    `function(x, which)` gives the value and slope at `x` for the problems numbered `which`.
    """
    roots = np.empty(len(guess))
    which = np.arange(len(guess))
    x = np.where((guess >= low) & (guess <= high), guess, 0.5 * (low + high))
    previous = high - low
    for _ in range(200):
        value, slope = function(x, which)
        rises = value > 0
        low, high = np.where(rises, low, x), np.where(rises, x, high)
        step = value / slope
        target = x - step
        newton = (target >= low) & (target <= high) & (np.abs(step) <= 0.6 * previous)
        newton &= slope < np.inf
        target = np.where(newton, target, 0.5 * (low + high))
        previous = np.abs(target - x)
        x = roots[which] = target
        # After so small a Newton step the error is far below rounding.
        going = ~(newton & (np.abs(value) < 1e-9) & (previous < 1e-9))
        going &= high - low > 4e-16 * (1 + np.abs(x))
        if not going.all():
            which = which[going]
            x, low, high, previous = x[going], low[going], high[going], previous[going]
        if not len(which):
            break
    return roots


def invert_power_sum(powers: Sequence[tuple[float, float]], totals: Floats) -> Floats:
    """Where the sum of `(t/scale)**exponent` over these pairs reaches each positive total.

    The sum's logarithm is convex in log t, so Newton's method from above needs no safeguard.
    """
    # A bootstrap asks each of its models for one value, where NumPy's overhead is most of the cost.
    one = len(totals) == 1
    exp, log, least, most, every = (
        (math.exp, math.log, min, max, bool) if one else (np.exp, np.log, np.fmin, np.fmax, np.all)
    )
    wanted: Any = log(totals[0] if one else totals)
    terms = [(math.log(scale), exponent) for scale, exponent in powers]
    x: Any = _BEYOND_FLOATS
    for start, exponent in terms:
        x = least(x, start + wanted / exponent)
    for _ in range(200):
        total = slope = 0.0
        for start, exponent in terms:
            part = exp(least(exponent * (x - start) - wanted, 0.0))
            total, slope = total + part, slope + exponent * part
        excess = log(most(total, 1.0))
        previous, x = x, most(x - excess * total / most(slope, 1e-300), -_BEYOND_FLOATS)
        if every((excess < 1e-14) | (x == previous)):
            break
    roots: Floats = np.exp(np.atleast_1d(x))
    return roots


def refine_minimum(function: Callable[[Floats], Floats], low: float, high: float) -> float:
    """Where the function is lowest in a bracket that holds one minimum.

    Each round evaluates a whole grid, which costs about as much as one point.
    """
    while True:
        x = low + (high - low) * _ZOOM
        y = function(x)
        best = int(np.argmin(y))
        left, right = max(best - 1, 0), min(best + 1, len(x) - 1)
        rise = float(y[left] + y[right] - 2 * y[best])
        if not rise > 1e-9 * (1 + abs(y[best])) or high - low < 1e-12 * (1 + abs(low)):
            break
        low, high = x[left], x[right]
    if right - left == 2 and 0 < rise < np.inf:
        # A parabola's vertex, while the differences still stand well clear of rounding.
        return float(x[best] + 0.5 * (x[1] - x[0]) * (y[left] - y[right]) / rise)
    return float(x[best])
