"""Parquet files, and pandas and Polars data frames."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import polars as pl

from bathtub.errors import DataError
from bathtub.messages.text import shown
from bathtub.reading import limits
from bathtub.reading.table import Form, Table, cell_text, columns_named, key, numbered

_BATCH_CELLS = 8_000_000


def is_frame(source: object) -> bool:
    is_pandas = hasattr(source, "iloc") and hasattr(source, "reset_index")
    return is_pandas or isinstance(source, pl.DataFrame | pl.LazyFrame | pl.Series)


def read_frame(source: Any) -> Table:
    if isinstance(source, pl.Series):
        source = source.to_frame()
    if isinstance(source, pl.DataFrame):
        return _table(source.columns, source.iter_slices(_batch_rows(source.width)))
    if isinstance(source, pl.LazyFrame):
        # Slices of an arbitrary query need not agree from one run of it to the next.
        return read_frame(source.collect())
    frame = source.to_frame(source.name or "") if source.ndim == 1 else source
    if any(name is not None for name in frame.index.names) or frame.index.dtype.kind in "OM":
        frame = frame.reset_index(allow_duplicates=True)
    names = [_pandas_name(name) for name in frame.columns]
    if names == [str(index) for index in range(len(names))]:
        names = [""] * len(names)
    limits.require_width(len(names))
    columns = pl.DataFrame(
        [_from_pandas(frame.iloc[:, i]).alias(key(i)) for i in range(len(names))]
    )
    return _table(names, columns.iter_slices(_batch_rows(len(names))))


def read_parquet(stream: IO[bytes]) -> Table:
    # Polars maps a file that it opens itself, and reads all of any other into memory.
    source = _path_of(stream) or stream.read()
    try:
        scan = pl.scan_parquet(source, glob=False, hive_partitioning=False)
        names = scan.collect_schema().names()
        height = scan.select(pl.len()).collect().item()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise _damaged(error) from None
    limits.require(height, limits.ROWS, "rows", "Merge equal rows, with a count.")

    def slices() -> Iterator[pl.DataFrame]:
        step = _batch_rows(len(names))
        try:
            for start in range(0, height, step):
                yield scan.slice(start, step).collect()
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
            raise _damaged(error) from None

    return _table(names, slices())


def _path_of(stream: IO[bytes]) -> Path | None:
    try:
        path = Path(stream.name).resolve()
        return path if os.path.samestat(path.stat(), os.fstat(stream.fileno())) else None
    except (AttributeError, TypeError, OSError):
        return None


def _damaged(error: BaseException) -> DataError:
    return DataError(f"This Parquet file is damaged: {shown(error)}. Export it again.")


def _batch_rows(width: int) -> int:
    return min(_BATCH_CELLS // max(width, 1), 2_000_000)


def _table(names: list[str], slices: Iterator[pl.DataFrame]) -> Table:
    def batches() -> Iterator[pl.DataFrame]:
        first = 1
        for frame in slices:
            plain = [_plain(series).alias(key(i)) for i, series in enumerate(frame.get_columns())]
            yield numbered(pl.DataFrame(plain), first)
            first += frame.height

    return Table(columns_named(names), batches(), Form(typed=True))


def _plain(series: pl.Series) -> pl.Series:
    """The column as numbers, dates, durations or text, with null for NaN."""
    dtype = series.dtype
    if dtype.is_float() or dtype.is_decimal():
        return series.cast(pl.Float64).fill_nan(None)
    if isinstance(dtype, pl.Datetime) and dtype.time_zone:
        return series.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
    if dtype.is_integer() or dtype in (pl.String, pl.Date, pl.Datetime, pl.Duration):
        return series
    if dtype.is_nested() or dtype in (pl.Object, pl.Binary):
        return pl.Series([cell_text(v) or None for v in series.to_list()], dtype=pl.String)
    return series.cast(pl.String)


def _pandas_name(name: object) -> str:
    return " ".join(map(str, name)) if isinstance(name, tuple) else str(name)


def _from_pandas(column: Any) -> pl.Series:
    """A pandas column, converted without pyarrow, which pandas does not require."""
    kind = column.dtype.kind
    if kind == "M" and not str(column.dtype).startswith("date32"):
        if column.dt.tz is not None:
            column = column.dt.tz_convert(None)
        return pl.Series(column.to_numpy(dtype="datetime64[us]"))
    if kind == "m":
        return pl.Series(column.to_numpy(dtype="timedelta64[us]"))
    if kind in "iu" and not column.hasnans:
        return pl.Series(column.to_numpy(dtype=f"{kind}8"))
    if kind in "iuf":
        return pl.Series(column.to_numpy(dtype="float64", na_value=float("nan")))
    try:
        codes, values = column.factorize()
    except TypeError:
        codes, values = column.map(str).factorize()
    texts = pl.Series(
        [*(cell_text(value) or None for value in values.tolist()), None], dtype=pl.String
    )
    return texts.gather(codes % len(texts))
