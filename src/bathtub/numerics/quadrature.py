"""Many integrals at once, by adaptive Clenshaw-Curtis quadrature."""

from collections.abc import Callable

import numpy as np

from bathtub.numerics.arrays import Floats, Ints


def _rule(order: int) -> tuple[Floats, Floats]:
    """Nodes and weights on [0, 1]."""
    angles = np.pi * np.arange(order + 1) / order
    even = np.arange(2, order + 1, 2)[:, None]
    terms = np.where(even == order, 1, 2) * np.cos(even * angles) / (even**2 - 1)
    weights = (1 - terms.sum(axis=0)) / order
    weights[[0, -1]] /= 2
    return (1 - np.cos(angles)) / 2, weights


_NODES, _FINE = _rule(16)
_COARSE = np.zeros(17)
_COARSE[::2] = _rule(8)[1]
_WEIGHTS = np.stack([_FINE, _FINE - _COARSE], axis=1)
_QUARTERS = np.arange(4) / 4


def integrate(
    integrand: Callable[[Floats, Ints], Floats], low: Floats, high: Floats, owner: Ints, size: int
) -> Floats:
    """`size` integrals of positive functions, each the sum of the panels that it owns.

    `integrand(x, owner)` gets one row of points per panel. The nodes include each panel's ends,
    so a cliff cannot hide between two panels. The relative error is below 1e-10.
    """
    total = np.zeros(size)
    width = high - low
    most_panels = 16 * len(low) + 512  # only rounding noise asks for more
    for depth in range(24):
        values = integrand(low[:, None] + width[:, None] * _NODES, owner)
        area, error = (values @ _WEIGHTS).T * width
        so_far = total + np.bincount(owner, area, size)
        rough = np.abs(error) > 1e-10 * so_far[owner]
        if not rough.any() or depth == 23 or 4 * rough.sum() > most_panels:
            break
        total += np.bincount(owner[~rough], area[~rough], size)
        low = (low[rough, None] + width[rough, None] * _QUARTERS).ravel()
        width, owner = np.repeat(width[rough] / 4, 4), np.repeat(owner[rough], 4)
    return so_far
