"""Columns of life data in their canonical form: sorted, with equal rows merged."""

from typing import Any, NamedTuple

import numpy as np

from bathtub.errors import DataError
from bathtub.numerics.arrays import Bools, Floats, Ints


class Labels(NamedTuple):
    """A text column as sorted names and one code per row; -1 is no label."""

    names: tuple[str, ...]
    codes: Ints

    @classmethod
    def of(cls, values: Any, column: str) -> "Labels":
        """Encode a sequence of labels, in which None, NaN and "" mean no label."""
        if isinstance(values, Labels):
            return values
        if isinstance(values, str) or not hasattr(values, "__iter__"):
            raise DataError(f"{column} must be a list with one label per row.")
        texts = ["" if v is None or (isinstance(v, float) and v != v) else str(v) for v in values]
        names = tuple(sorted(set(texts) - {""}))
        code = {name: index for index, name in enumerate(names)} | {"": -1}
        return cls(names, np.array([code[text] for text in texts], dtype=np.int64))

    def take(self, rows: Ints | Bools) -> "Labels":
        return Labels(self.names, self.codes[rows])

    def used(self) -> tuple[str, ...]:
        return tuple(self.names[code] for code in np.unique(self.codes) if code >= 0)

    def decoded(self) -> Any:
        return np.array([*self.names, ""], dtype=object)[self.codes]


class Rows(NamedTuple):
    lower: Floats
    upper: Floats
    count: Ints  # type: ignore[assignment]
    entry: Floats
    group: Labels | None = None
    cause: Labels | None = None

    def take(self, rows: Ints | Bools) -> "Rows":
        group, cause = (c and c.take(rows) for c in (self.group, self.cause))
        return Rows(*(column[rows] for column in self[:4]), group, cause)  # type: ignore[arg-type,call-arg]


def merged(rows: Rows) -> Rows:
    """Sort by lower, upper, entry and labels; add up equal rows and drop those with no units."""
    if not rows.count.all():
        rows = rows.take(rows.count > 0)
    # Adding zero turns -0.0 into 0.0.
    rows = rows._replace(lower=rows.lower + 0.0, upper=rows.upper + 0.0, entry=rows.entry + 0.0)
    if (rows.lower[1:] > rows.lower[:-1]).all():
        return rows
    rows = rows.take(np.argsort(rows.lower))
    tied = rows.lower[1:] == rows.lower[:-1]
    if not tied.any():
        return rows

    # A sort on several keys is slow, so only rows that share their lower age go through it.
    shared = np.flatnonzero(np.append(tied, False) | np.append(False, tied))
    order = np.arange(len(rows.lower))
    order[shared] = shared[np.lexsort([key[shared] for key in reversed(_keys(rows))])]
    rows = rows.take(order)
    for key in _keys(rows)[1:]:
        tied &= key[1:] == key[:-1]
    firsts = np.flatnonzero(np.append(True, ~tied))
    return rows.take(firsts)._replace(count=np.add.reduceat(rows.count, firsts))


def _keys(rows: Rows) -> list[Any]:
    return [rows.lower, rows.upper, rows.entry, *(c.codes for c in (rows.group, rows.cause) if c)]


def _sort_in_place(keys: Any) -> None:
    """Sorting is most of the cost of large data, so its halves go to two threads."""
    if len(keys) < 2**18:
        keys.sort()
        return
    from concurrent.futures import ThreadPoolExecutor

    half = len(keys) // 2
    keys.partition(half)
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(keys[:half].sort)
        keys[half:].sort()
        other.result()


def merged_units(time: Floats, failed: Bools) -> Rows:
    """`merged` for one unit per row with no entry ages or labels, several times faster.

    Ages are not negative, so their bits sort as they do, and the unused sign bit makes room for
    the status. That leaves one plain sort of integers.
    """
    keys = np.ascontiguousarray(time).view(np.uint64) << np.uint64(1)
    keys |= ~failed
    _sort_in_place(keys)
    differs = keys[1:] != keys[:-1]
    if differs.all():
        count = np.ones(len(keys), dtype=np.int64)
    else:
        firsts = np.flatnonzero(np.append(True, differs))
        count = np.diff(firsts, append=len(keys))
        keys = keys[firsts]
    upper = np.array([0.0, np.inf]).take(keys.astype(np.uint8) & 1)
    keys >>= np.uint64(1)
    lower = keys.view(np.float64)
    upper += lower
    return Rows(lower, upper, count, np.zeros(len(keys)))
