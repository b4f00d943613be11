"""How much the reader takes. Each limit is far above real use, and stated in docs/reading.md."""

from bathtub.errors import DataError

FILE_BYTES = 200 * 10**9
ROWS = 4 * 10**9
DISTINCT_ROWS = 100 * 10**6
COLUMNS = 5_000
LINE_BYTES = 16 * 10**6
LINE_CELLS = 10**6
RECORD_BYTES = 2 * 10**6
JSON_BYTES = 500 * 10**6
WORKBOOK_BYTES = 10**9
SHEET_CELLS = 50 * 10**6
SPARSE_CELLS = 5 * 10**6


def require(amount: int, limit: int, what: str, remedy: str) -> None:
    """Refuse an `amount` of `what` that is past its limit."""
    if amount > limit:
        raise DataError(f"This is past the limit of {limit:,} {what}. {remedy}")


def require_filled(cells: int, filled: int, remedy: str) -> None:
    """An empty cell costs nothing in a file, but in memory as much as any other."""
    if cells > 20 * filled:
        require(cells, SPARSE_CELLS, "cells in a range that is over 95% empty", remedy)


def require_size(size: int) -> None:
    require(size, FILE_BYTES, "bytes in a file", "Merge equal rows and give them a count column.")


def require_width(columns: int) -> None:
    require(columns, COLUMNS, "columns", "Save only the columns that are needed.")
