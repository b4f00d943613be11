"""Turn what a caller passes into columns, or say which row is wrong."""

from collections.abc import Callable, Sized

import numpy as np
from numpy.typing import ArrayLike

from bathtub.errors import DataError
from bathtub.numerics.arrays import Bools, Floats, Ints

# Beyond this a float no longer holds every whole number, and the likelihood sums in floats.
MOST_UNITS = 2**53


def refuse_rows(bad: Bools, describe: Callable[[int], str]) -> None:
    """Raise for the first bad row, counting rows from 1."""
    if bad.any():
        index = int(bad.argmax())
        others = int(bad.sum()) - 1
        more = f" {others:,} more like it follow." if others else ""
        raise DataError(f"Row {index + 1} (index {index}): {describe(index)}{more}")


def numbers(values: ArrayLike, name: str) -> Floats:
    """One column of floats."""
    kind = getattr(getattr(values, "dtype", None), "kind", "")
    if kind in ("M", "m", "c"):
        raise DataError(
            f"{name} holds dates, durations or complex numbers. Give plain numbers in one unit, "
            "or let bathtub.read work out ages from dates."
        )
    if hasattr(values, "mask") and isinstance(values, np.ma.MaskedArray):
        refuse_rows(np.ma.getmaskarray(values), lambda _: f"{name} is masked. Fill or drop it.")
    try:
        column = np.atleast_1d(np.asarray(values, dtype=np.float64))
    except (TypeError, ValueError, OverflowError):
        cells = np.atleast_1d(np.asarray(values, dtype=object)).ravel()
        refuse_rows(
            np.array([not _is_number(cell) for cell in cells]),
            lambda i: f"{name} is {cells[i]!r}, which is not a number. Correct or remove it.",
        )
        raise DataError(f"{name} must be a flat list of numbers.") from None
    if column.ndim != 1:
        raise DataError(f"{name} has shape {column.shape}. Give a flat list of numbers.")
    return column


def _is_number(cell: object) -> bool:
    try:
        float(cell)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return False
    return True


def ages(values: ArrayLike, name: str, *, open_ended: bool = False) -> Floats:
    """One column of ages: zero or more, and finite unless `open_ended`."""
    column = numbers(values, name)
    if column.size and not (column.min() >= 0 and (open_ended or column.max() < np.inf)):
        remedy = (
            "Give an age of zero or more, or inf for a unit still running."
            if open_ended
            else "Give a finite age of zero or more, or remove the row."
        )
        refuse_rows(
            ~((column >= 0) & (open_ended | (column < np.inf))),
            lambda i: f"{name} is {column[i]:g}. {remedy}",
        )
    return column


def counts(values: ArrayLike, name: str = "count") -> Ints:
    """One column of whole numbers of units."""
    column = numbers(values, name)
    refuse_rows(
        ~((column >= 0) & (column <= MOST_UNITS) & (column == np.floor(column))),
        lambda i: f"{name} is {column[i]:g}. Give a whole number of units, zero or more.",
    )
    if column.sum() > MOST_UNITS:
        raise DataError(f"The counts add up to more than {MOST_UNITS:,} units. Check the column.")
    return column.astype(np.int64)


def flags(values: ArrayLike) -> Bools:
    """One column that says which units failed."""
    if isinstance(values, np.ndarray) and values.dtype == np.bool_ and values.ndim == 1:
        return values
    column = numbers(values, "failed")
    refuse_rows(
        (column != 0) & (column != 1),
        lambda i: f"failed is {column[i]:g}. Give 1 or True for a failure, else 0 or False.",
    )
    return np.equal(column, 1)


def same_length(**columns: Sized | None) -> None:
    """Raise unless all the columns given have as many rows as the first."""
    (first, rows), *rest = ((name, len(c)) for name, c in columns.items() if c is not None)
    for name, length in rest:
        if length != rows:
            raise DataError(
                f"Row {min(rows, length) + 1} is incomplete: {first} has {rows} values and "
                f"{name} has {length}. Give one of each per row."
            )


def ordered(lower: Floats, upper: Floats, entry: Floats | None) -> None:
    """Raise unless each row's entry, lower and upper ages are in a possible order."""
    refuse_rows(
        upper < lower,
        lambda i: (
            f"the ages are reversed: lower is {lower[i]:g} and upper is {upper[i]:g}. "
            "Swap or correct them."
        ),
    )
    if entry is not None:
        last_seen = np.where(np.isinf(upper), lower, upper)
        refuse_rows(
            (entry > last_seen) | ((entry == upper) & (lower < upper)),
            lambda i: (
                f"entry is {entry[i]:g}, but the unit's record ends at {last_seen[i]:g}. "
                "Entry is the age at which observation began: correct it or remove the row."
            ),
        )
