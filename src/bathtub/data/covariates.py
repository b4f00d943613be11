"""The stresses and other covariates beside each life, as checked columns."""

from typing import Any

import numpy as np

from bathtub.data import checks
from bathtub.data.rows import Covariates, Labels
from bathtub.errors import DataError
from bathtub.numerics.arrays import Floats


def checked_covariates(given: Any) -> Covariates | None:
    """A mapping or a data frame as columns, in its own order. None if it has no columns."""
    if given is None:
        return None
    if not (hasattr(given, "keys") or hasattr(given, "columns")):
        raise DataError(
            'covariates must map names to columns, as in covariates={"celsius": [85, 85, 125]}.'
        )
    names = list(given.columns if hasattr(given, "columns") else given.keys())
    for name in names:
        if not isinstance(name, str) or not name.strip() or names.count(name) > 1:
            raise DataError(f"A covariate is named {name!r}. Give each its own name, as text.")
    return {name: _column(given[name], name) for name in names} or None


def _column(values: Any, name: str) -> Floats | Labels:
    if isinstance(values, Labels) or _is_categorical(values, name):
        return Labels.of(values, name)
    column = checks.numbers(values, name)
    checks.refuse_rows(
        np.isinf(column), lambda i: f"{name} is {column[i]:g}. Give a finite number."
    )
    return column + 0.0


def _is_categorical(values: Any, name: str) -> bool:
    if isinstance(values, str) or not hasattr(values, "__len__"):
        raise DataError(f"{name} must be a list with one value per row.")
    if str(getattr(values, "dtype", "")).lower().startswith(("categor", "enum")):
        return True
    if getattr(getattr(values, "dtype", None), "kind", "O") in "fiuMmc":
        return False
    cells = np.asarray(values, dtype=object).ravel()
    is_text = np.array([isinstance(cell, str | bool | np.bool_) for cell in cells], dtype=bool)
    if is_text.any():
        # One "n/a" among temperatures must not turn each temperature into a category.
        is_number = np.array([isinstance(c, int | float | np.number) and c == c for c in cells])
        checks.refuse_rows(
            is_text & (is_number & ~is_text).any(),
            lambda i: f"{name} is {cells[i]!r}, among numbers. Give all numbers or all text.",
        )
    return bool(is_text.any())
