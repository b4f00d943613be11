"""`Quantity`: a user's function of the model, as rows of numbers with a known range."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from bathtub.errors import BathtubError, DataError
from bathtub.models.model import Model
from bathtub.numerics.arrays import Floats

# How a function that worked on the estimate says that another model has no such value: by a
# domain error, a root that is not bracketed, or arithmetic on a change point that is None.
_NO_VALUE = (BathtubError, ArithmeticError, ValueError, TypeError)


class Quantity:
    """Values are flat rows, with NaN where the function gives None.

    `bounds` are the ends of its range, if they are known without trying it.
    """

    def __init__(
        self,
        function: Callable[[Any], object],
        model: Model,
        bounds: tuple[float, float] | None = None,
        *,
        is_fixed: bool = False,
    ) -> None:
        if not callable(function):
            raise DataError(
                f"Expected a parameter's name or a function of the model, not {function!r}. "
                "For B10 life write lambda m: m.ppf(0.1)."
            )
        self._function, self.bounds, self.is_fixed = function, bounds, is_fixed
        first = function(model)
        self._shape = _numbers(first).shape
        self.estimate = _numbers(first).flatten()

    def of(
        self, models: Iterable[Model], forgiven: tuple[type[Exception], ...] = _NO_VALUE
    ) -> Floats:
        """One row per model. A model that the function refuses has no value."""
        rows = []
        for model in models:
            try:
                result = self._function(model)
            except forgiven:
                result = None
            row = np.full(self._shape, np.nan) if result is None else _numbers(result)
            if row.shape != self._shape:
                raise DataError(
                    f"The function gave shape {self._shape} for the estimate but {row.shape} for "
                    "another model. Return the same number of values every time."
                )
            rows.append(row)
        return np.array(rows).reshape(len(rows), len(self.estimate))

    def range_among(self, far: Iterable[Model], further: Iterable[Model]) -> tuple[Floats, Floats]:
        """The ends of each element's range, as far as very different models reveal them."""
        if self.bounds:
            low, high = (np.full_like(self.estimate, end) for end in self.bounds)
            return low, high
        # Nobody wrote their function with these models in mind, so it may fail on them as it likes.
        nearer = np.vstack([self.estimate, self.of(far, (Exception,))])
        values = np.vstack([nearer, self.of(further, (Exception,))])
        least, most = np.fmin.reduce(values), np.fmax.reduce(values)
        low = np.where(least < 0, -math.inf, 0.0)
        high = np.where((most <= 0) & (least < 0), 0.0, math.inf)
        # A ceiling, such as 100 for a percentage, is a value that going further does not raise.
        level = (np.fmax.reduce(nearer) >= most * (1 - 1e-9)) & (most < 1e100) & (least >= 0)
        high = np.where(level & (most > least), most, high)
        return low, np.where((least >= 0) & (most <= 1), 1.0, high)

    def shaped(self, row: Floats) -> Any:
        """A float, or a frozen array of the function's own shape."""
        if not self._shape:
            return float(row[0])
        array = row.reshape(self._shape).copy()
        array.setflags(write=False)
        return array


def _numbers(result: object) -> Floats:
    try:
        if isinstance(result, str | bytes):
            raise TypeError
        return np.asarray(result, dtype=np.float64)
    except (TypeError, ValueError):
        raise DataError(
            f"The function gave a {type(result).__name__}. Return a number, an array of numbers "
            "or None; of a decision, return its .time or .value."
        ) from None
