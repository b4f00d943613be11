"""Each row's value of a linear predictor, with its derivatives in the coefficients."""

from typing import NamedTuple

import numpy as np

from bathtub.numerics.arrays import Floats


class Evaluated(NamedTuple):
    value: Floats  # (points, rows)
    slopes: Floats  # (coefficients, rows), with the points first if it depends on them
    shares: Floats | None = None  # of the exposure, (points, rows, steps)


class Linear(NamedTuple):
    """`matrix` is (coefficients, rows), and `columns` are their places among the coordinates."""

    columns: slice
    matrix: Floats
    offset: Floats | None

    def at(self, points: Floats, rows: slice = slice(None)) -> Evaluated:
        matrix = self.matrix[:, rows]
        value = points[:, self.columns] @ matrix
        return Evaluated(value if self.offset is None else value + self.offset[rows], matrix)


class Exposure(NamedTuple):
    """Nelson's cumulative exposure, as the constant predictor that would have aged a row as much.

    `matrix` is (coefficients, rows, steps). `offset` includes minus the log of the share of the
    row's age that each step took.
    """

    columns: slice
    matrix: Floats
    offset: Floats

    def at(self, points: Floats, rows: slice = slice(None)) -> Evaluated:
        matrix = self.matrix[:, rows]
        logs = -np.tensordot(points[:, self.columns], matrix, 1) - self.offset[rows]
        largest = logs.max(axis=2)
        shares = np.exp(logs - largest[:, :, None])
        total = shares.sum(axis=2)
        shares /= total[:, :, None]
        return Evaluated(
            -largest - np.log(total), np.einsum("nrs,crs->ncr", shares, matrix), shares
        )

    def curvature(self, found: Evaluated, weight: Floats, rows: slice) -> Floats:
        """Minus its Hessian, summed with these weights: the terms' covariance over the steps."""
        assert found.shares is not None
        matrix = self.matrix[:, rows].reshape(len(self.matrix), found.shares[0].size)
        weights = (found.shares * weight[:, :, None]).reshape(len(weight), 1, -1)
        return (matrix * weights) @ matrix.T - (found.slopes * weight[:, None]) @ found.slopes.mT


Predictor = Linear | Exposure
