"""The schedule of a step-stress test, from a table with a row for each step."""

from typing import Any

import numpy as np

from bathtub.errors import DataError
from bathtub.reading.interpreting import cells_of
from bathtub.reading.language.values import is_number
from bathtub.reading.options import options_of
from bathtub.reading.reader import errors_naming


def read_schedule(source: Any) -> dict[str, list[Any]]:
    """Its columns by heading: "end", perhaps "start", the stresses, and perhaps a profile."""
    options, columns = options_of(), {}
    with errors_naming(source, options):
        cells = cells_of(source, options)
        for column in cells.columns:
            plain = column.name.strip().lower()
            if plain in ("start", "end") or all(map(is_number, cells.distinct(column))):
                blank = np.inf if plain == "end" else None
                values = cells.with_mark([column], []).numbers(column, blank=blank).tolist()
            else:
                values = cells.text(column).to_list()
            columns[plain if plain in ("start", "end") else column.name] = values
        if "end" not in columns:
            raise DataError("A schedule needs a column 'end': the age at which each step ends.")
    return columns
