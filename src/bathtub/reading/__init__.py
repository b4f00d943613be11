"""Files and data frames to `LifeData`."""

from typing import Any

from bathtub.data import LifeData

__all__ = ["read"]


def read(
    source: Any,
    *,
    time: str = "time",
    status: str = "status",
    count: str = "count",
    group: str = "group",
    cause: str = "mode",
    unit: str | None = None,
) -> LifeData:
    """Read a clean CSV file of interval bounds, or of time, status and count."""
    import polars as pl

    table = pl.read_csv(source, infer_schema_length=None)
    get = table.to_dict().get
    rest: dict[str, Any] = {"group": get(group), "cause": get(cause), "unit": unit}
    if "lower" in table.columns:
        upper = table["upper"].cast(pl.Float64).fill_null(float("inf"))
        data = LifeData.from_intervals(table["lower"], upper, get(count), get("entry"), **rest)
    else:
        data = LifeData.from_times(table[time], get(status), get(count), get("entry"), **rest)
    return data._with_notes([f"{data.n_failures:,} failed and {data.n_survivors:,} still running."])
