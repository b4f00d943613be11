"""Columns of life data in their canonical form: sorted, with equal rows merged."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from bathtub.errors import DataError
from bathtub.numerics.arrays import Bools, Floats, Ints
from bathtub.numerics.threads import in_threads

_LONG = 2**18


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


# Numeric columns, in which NaN is a missing value, and categorical ones.
Covariates: TypeAlias = Mapping[str, Floats | Labels]


class Rows(NamedTuple):
    lower: Floats
    upper: Floats
    count: Ints  # type: ignore[assignment]
    entry: Floats
    group: Labels | None = None
    cause: Labels | None = None
    covariates: Covariates | None = None

    def take(self, rows: Ints | Bools) -> "Rows":
        if rows.dtype == bool:  # several times faster than a mask on each column
            rows = np.flatnonzero(rows)
        group, cause = (c and c.take(rows) for c in (self.group, self.cause))
        named = self.covariates or {}

        def taken(column: Any) -> Any:
            if isinstance(column, Labels):
                return column.take(rows)
            # Counts and entry ages are often all alike, and gathering is the cost of a long sort.
            if len(rows) >= _LONG and rows.dtype != bool and column.min() == column.max():
                return np.full(len(rows), column[0])
            return column[rows]

        each = in_threads if len(rows) >= _LONG else map
        lower, upper, count, entry, *others = each(taken, [*self[:4], *named.values()])
        covariates = dict(zip(named, others, strict=True)) or None
        return Rows(lower, upper, count, entry, group, cause, covariates)


def merged(rows: Rows) -> Rows:
    """Sort by ages, labels and covariates; add up equal rows and drop those with no units."""
    if not rows.count.all():
        rows = rows.take(rows.count > 0)
    # Adding zero turns -0.0 into 0.0.
    rows = rows._replace(lower=rows.lower + 0.0, upper=rows.upper + 0.0, entry=rows.entry + 0.0)
    if (rows.lower[1:] > rows.lower[:-1]).all():
        return rows
    order, tied = sorted_order(_keys(rows))
    if not tied.any():
        return rows.take(order)
    firsts = np.flatnonzero(np.append(True, ~tied))
    return rows.take(order[firsts])._replace(count=np.add.reduceat(rows.count[order], firsts))


def sorted_order(keys: list[Any]) -> tuple[Ints, Bools]:
    """The order by the first key, then the next; and which rows in it equal the one after.

    A sort on several keys is slow, so each key sorts only the rows that are still tied.
    """
    order = np.argsort(keys[0])
    values = keys[0][order]
    tied = values[1:] == values[:-1]
    shared = None
    for key in keys[1:]:
        if not tied.any():
            break
        if shared is None:
            shared = np.flatnonzero(np.append(tied, False) | np.append(False, tied))
            members, follows = order[shared], tied[shared[:-1]]
        values = key[members]
        if (follows & (values[1:] != values[:-1])).any():
            run = np.append(0, np.cumsum(~follows))
            by_value = np.argsort(values)
            # Small integers sort in linear time.
            run = run.astype(np.min_scalar_type(run[-1]))[by_value]
            within = by_value[np.argsort(run, kind="stable")]
            order[shared], values = members[within], values[within]
            tied[shared[:-1]] = follows & (values[1:] == values[:-1])
            shared = None
    return order, tied


def _keys(rows: Rows) -> list[Any]:
    covariates = (column for _, column in sorted((rows.covariates or {}).items()))
    others = [c for c in (rows.group, rows.cause, *covariates) if c is not None]
    return [rows.lower, rows.upper, rows.entry, *map(sort_key, others)]


def sort_key(column: Floats | Labels) -> Any:
    """A column as values that sort, and that are equal where both are missing."""
    if isinstance(column, Labels):
        return column.codes
    return np.fmin(column, np.inf) if np.isnan(column).any() else column


def _sort_in_place(keys: Any) -> None:
    """Sorting is most of the cost of large data, so its halves go to two threads."""
    if len(keys) < _LONG:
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
