"""Gather a table's batches, merging equal rows so that memory follows the distinct ones."""

from collections.abc import Callable, Iterator
from itertools import chain

import polars as pl

from bathtub.reading import limits
from bathtub.reading.table import ROW, WEIGHT

# Up to this many rows, a table is kept whole and in order.
SAMPLE_ROWS = 100_000
_PROBE_ROWS = 50_000
_REMERGE_ROWS = 1_500_000


def gathered(
    batches: Iterator[pl.DataFrame], needed: Callable[[pl.DataFrame], list[str]]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The first rows as they are, and all rows in the columns that `needed` picks from those.

    A merged row keeps the number of its first occurrence, for messages.
    """
    first: list[pl.DataFrame] = []
    for batch in batches:
        first.append(batch)
        if sum(map(len, first)) > SAMPLE_ROWS:
            break
    else:
        whole = pl.concat(first, rechunk=True) if first else pl.DataFrame()
        return whole, _weighted(whole)

    sample = pl.concat(first)[:SAMPLE_ROWS]
    keys = needed(sample)
    parts: list[pl.DataFrame] = []
    allowance = _REMERGE_ROWS
    for batch in chain(first, batches):
        part = _weighted(batch.select(*keys, ROW))
        parts.append(_merged(part, keys) if _repeats(part, keys) else part)
        if (held := sum(map(len, parts))) > allowance:
            parts = [_merged(pl.concat(parts), keys)]
            distinct = len(parts[0])
            remedy = "Round the ages, or leave out columns with --ignore (ignore=)."
            limits.require(distinct, limits.DISTINCT_ROWS, "distinct rows", remedy)
            # Where hardly a row repeats, merging again soon would only cost time.
            growth = 8 if distinct > 0.99 * held else 2
            allowance = min(max(allowance, growth * distinct), 3 * limits.DISTINCT_ROWS // 2)
    whole = pl.concat(parts)
    return sample, _merged(whole, keys) if _repeats(whole, keys) else whole


def _weighted(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.with_columns(pl.lit(1, dtype=pl.UInt32).alias(WEIGHT))


def _repeats(frame: pl.DataFrame, keys: list[str]) -> bool:
    """Whether merging pays. Repeats are much rarer in a part of a batch than in all of it."""
    probe = frame[:_PROBE_ROWS].select(keys)
    return probe.n_unique() < 0.8 * probe.height


def _merged(frame: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    groups = frame.lazy().group_by(keys).agg(pl.col(ROW).min(), pl.col(WEIGHT).sum())
    merged = groups.collect(engine="streaming").sort(ROW)
    # Text points into the buffers of the whole batch; building it anew lets those go.
    return merged.with_columns(pl.col(pl.String) + "")
