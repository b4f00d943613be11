"""Find the column names among titles, units and data."""

import re
from collections.abc import Iterator
from itertools import zip_longest

import polars as pl

from bathtub.errors import DataError
from bathtub.messages.options import flag
from bathtub.messages.text import rows_named, shown
from bathtub.reading import limits
from bathtub.reading.formats.delimited import refuse_misshapen
from bathtub.reading.formats.transposed import transposed
from bathtub.reading.language.charts import period_places
from bathtub.reading.language.names import AGE_KINDS, UNUSED_KINDS, kind_of
from bathtub.reading.language.values import is_age, is_date, is_number, is_value
from bathtub.reading.language.words import FAILED, MISSING, RUNNING, UNITS, fold
from bathtub.reading.options import Options
from bathtub.reading.table import FLAW, Grid, Row, Table, columns_named, frame_of, used_width

_SEARCHED_ROWS = 100
# Lines drawn under a header, and the fences that come along when a table is copied.
_HEDGED = re.compile(
    r"(?i)(about|approx\w*|around|ca|circa|etwa|environ|aprox\w*|over|~)\W*\d[\d.,]*"
)
_RULE = re.compile(r"(?:```\w*|[-=_+:| ]*[-=_]{3}[-=_+:| ]*)")


def table_of(grid: Grid, options: Options) -> Table:
    """The table under its header. The rows left out go into the notes."""
    notes = grid.form.notes
    filled = [row for row in grid.head if any(row.cells)]
    rows = [row for row in filled if not _is_rule(row)]
    if grid.form.delimiter == " ":
        rows = _without_remark_signs(rows)
    if not rows:
        raise DataError("There are no rows. Export or save the data again.")
    if sideways := transposed(rows, grid, options):
        return sideways
    limits.require_width(used_width(rows[len(rows) // 2].cells))
    above, header, body = _split(rows, options)
    if above:
        grid.form.remarks.extend(" ".join(row.cells).strip() for row in above)
        notes.append(
            f"Skipped above the table: {rows_named([row.number for row in above])}, "
            f"starting {shown(next(filter(None, above[0].cells)))}."
        )
    names = header.cells[: used_width(header.cells)] if header else []
    if header and body and _is_units_row(body[0], header):
        notes.append(f"Row {body[0].number} was read as the units of the columns.")
        names, body = _with_units(names, body[0].cells), body[1:]
    names = _widened(names, header, body, grid.form.delimiter)
    limits.require_width(len(names))
    refuse_misshapen(body, len(names), grid.form.delimiter)

    def batches() -> Iterator[pl.DataFrame]:
        yield frame_of(body, len(names))
        if grid.rest:
            yield from grid.rest(len(names))

    return Table(columns_named(names), batches(), grid.form)


def _is_rule(row: Row) -> bool:
    return (
        row.cells[0][:1] in "`-=_+:|"
        and _RULE.fullmatch("".join(row.cells)) is not None
        and (all(len(cell) != 1 for cell in row.cells))
    )


def _without_remark_signs(rows: list[Row]) -> list[Row]:
    """Split by spaces, a leading `#` either names the row numbers or is NumPy's remark sign."""
    plain = [
        len(row.cells) for row in rows if row.cells[0] != "#" and any(map(is_number, row.cells))
    ]
    usual = max(set(plain), key=lambda width: (plain.count(width), width), default=0)

    def mended(row: Row) -> Row:
        is_header = not any(map(is_value, row.cells)) and any(
            kind_of(c) in AGE_KINDS for c in row.cells
        )
        if is_header and len(row.cells) - usual in (0, 1):
            return Row(row.number, row.cells[-usual:])
        return Row(row.number, [" ".join(row.cells)])

    return [mended(row) if row.cells[0] == "#" else row for row in rows]


def _split(rows: list[Row], options: Options) -> tuple[list[Row], Row | None, list[Row]]:
    """The rows above the table, its header if it has one, and its body."""
    if options.header == 0:
        return [], None, rows
    if options.header is not None:
        at = next((i for i, row in enumerate(rows) if row.number == options.header), None)
        if at is None:
            raise DataError(
                f"Row {options.header:,} is empty or too far down to be the header. "
                f"Set {flag('header')} to the row of the column names, counted from 1."
            )
        return rows[:at], rows[at], rows[at + 1 :]
    searched = rows[: 3 * _SEARCHED_ROWS]
    values = [
        {i for i, cell in enumerate(row.cells) if is_value(cell) or re.match(FLAW, cell)}
        for row in searched
    ]
    at = _chart_header(searched)
    at = _header(searched, values) if at is None else at
    if at is not None:
        return rows[:at], rows[at], rows[at + 1 :]
    first = next((i for i, found in enumerate(values) if found), 0)
    # A row that only lacks its value is bad data, not a title.
    while first and _could_be_data(rows[first - 1], rows[first]):
        first -= 1
    return rows[:first], None, rows[first:]


def _could_be_data(row: Row, below: Row) -> bool:
    cells = [cell for cell in row.cells if cell]
    if len(cells) > 1 or used_width(below.cells) > 1:
        return len(row.cells) == len(below.cells) and any(
            fold(c) in FAILED | RUNNING for c in cells
        )
    return _is_spoilt_value(cells[0])


def _is_spoilt_value(cell: str) -> bool:
    mostly_digits = sum(map(str.isdigit, cell)) >= len(cell) / 2
    if _HEDGED.fullmatch(cell):
        return True
    return (
        mostly_digits
        or cell.lower() in MISSING
        or re.fullmatch(rf"#[A-Z/0]+[!?]?|-?inf\w*|{FLAW}", cell) is not None
    )


def _chart_header(rows: list[Row]) -> int | None:
    """The header of a Nevada chart is made of dates, which elsewhere are data."""
    for at, row in enumerate(rows[:_SEARCHED_ROWS]):
        places = period_places(row.cells)
        others = [cell for place, cell in enumerate(row.cells) if place not in places]
        if places and not any(map(is_number, others)):
            under = [below.cells[places[0] : places[-1] + 1] for below in rows[at + 1 : at + 3]]
            returns = [cell for cells in under for cell in cells if cell.lower() not in MISSING]
            if any(map(is_number, returns)) and not any(map(is_date, returns)):
                return at if _are_only_values(under[0]) else None
    return None


def _are_only_values(cells: list[str]) -> bool:
    return sum(cell.lower() in MISSING or is_number(cell) for cell in cells) >= len(cells) / 2


def _header(rows: list[Row], values: list[set[int]]) -> int | None:
    """The row of words that best names the columns in which the bulk of the rows hold values."""
    bulk = [found for found in values if found]
    if not bulk:
        return 0
    bulk = bulk[len(bulk) // 3 :]
    usual = {i for i in set.union(*bulk) if sum(i in found for found in bulk) > len(bulk) / 2}
    usual = usual or set.union(*bulk)
    last = max(at for at, found in enumerate(values) if found)
    width = sum(map(bool, rows[last].cells))
    best: tuple[int, int, int] | None = None
    data_rows = 0
    for at, row in enumerate(rows[: min(last, _SEARCHED_ROWS)]):
        words = [cell for cell in row.cells if cell]
        known = sum(kind_of(cell) not in UNUSED_KINDS for cell in words if len(cell) < 50)
        if values[at] & usual:
            data_rows += usual <= values[at] and not words[0].endswith(":")
            if best and (best[0] > 1 or best[1] >= width) and data_rows >= 2:
                break
            continue
        if best and best[2] == at - 1 and _is_units_row(row, rows[at - 1]):
            continue
        if best and best[2] == at - 1 and _is_spoilt_first_age(row, rows[at - 1], rows[last]):
            continue
        if len(words) == 1 and _is_spoilt_value(words[0]):
            continue
        if len(words) == 1 and words[0].startswith("# ") and (best or not known or ":" in words[0]):
            continue
        if _is_incomplete_record(row, usual) or (data_rows and not known and len(words) <= 1):
            continue
        if len(words) == 1 and width > 1 and _is_title(row, rows[last], usual):
            continue
        # A word amid a single column of ages is a bad cell, unless all above it is a title.
        named = best is not None and kind_of(rows[best[2]].cells[0]) not in UNUSED_KINDS
        if len(words) == 1 and data_rows and (named or data_rows > 1 or len(words[0]) == 1):
            continue
        if data_rows >= 2 and known < 2 and not any(kind_of(w) in AGE_KINDS for w in words):
            continue
        # Of several lines above a single column, the nearest is its name.
        score = (known if len(words) > 1 else 0, len(words), at)
        if best is None or (score > best and row.cells != rows[best[2]].cells):
            best, data_rows = score, 0
    return best[2] if best else None


def _is_spoilt_first_age(row: Row, above: Row, record: Row) -> bool:
    """As `roughly 120`, straight under the name of a single column."""
    if used_width(record.cells) > 1 or used_width(row.cells) > 1:
        return False
    return is_number(row.cells[0].split()[-1]) and kind_of(above.cells[0]) in AGE_KINDS


def _is_incomplete_record(row: Row, usual: set[int]) -> bool:
    """As `n/a,F`: a status where a name should be, and no name above the values."""
    above_values = [row.cells[i] for i in usual if i < len(row.cells)]
    unnamed = all(not cell or _is_spoilt_value(cell) for cell in above_values)
    return unnamed and any(fold(cell) in FAILED | RUNNING for cell in row.cells)


def _is_title(row: Row, record: Row, usual: set[int]) -> bool:
    """Whether a lone cell above several columns is a title rather than the only name."""
    at = used_width(row.cells) - 1
    names_an_age = kind_of(row.cells[at]) in AGE_KINDS and len(row.cells[at].split()) <= 4
    return not (at in usual and (names_an_age or (at > 0 and len(record.cells) == at + 1)))


def _is_units_row(row: Row, header: Row) -> bool:
    cells = [cell for cell in row.cells if cell]
    bracketed = [cell[0] in "([" and cell[-1] in ")]" and not is_age(cell) for cell in cells]
    named = [fold(cell) in UNITS and fold(cell) not in RUNNING for cell in cells]
    if any(map(is_value, cells)) or any(fold(cell) in FAILED | RUNNING for cell in cells):
        return False
    if len(cells) > sum(map(bool, header.cells)):
        return False
    if used_width(header.cells) == 1:
        return bracketed[0] or (named[0] and kind_of(header.cells[0]) == "time")
    below_ages = [
        fold(cell) in UNITS and kind_of(name) not in UNUSED_KINDS
        for cell, name in zip(row.cells, header.cells, strict=False)
    ]
    return all(bracketed) or any(below_ages) or set(cells) <= {"-", "–", "#"}


def _with_units(names: list[str], units: list[str]) -> list[str]:
    return [
        f"{name} ({unit.strip('()[]')})" if fold(unit) and unit != name else name
        for name, unit in zip_longest(names, units[: len(names)], fillvalue="")
    ]


def _widened(
    names: list[str], header: Row | None, body: list[Row], delimiter: str | None
) -> list[str]:
    """The names, with an empty one for each column that the header leaves unnamed."""
    widths = [used_width(row.cells) for row in body if not row.cells[0].startswith("# ")]
    widest = max(widths, default=0)
    if header is None:
        return [""] * max(widest, 1)
    # R and pandas print no name above the row labels.
    if delimiter in (" ", "\t") and names[0] and set(widths) == {len(header.cells) + 1}:
        labels = [row.cells[0] for row in body]
        named = all(map(str.isdecimal, labels)) or not any(map(is_number, labels))
        if (
            named
            and len(set(labels)) == len(labels)
            and (delimiter == " " or labels == [str(n + 1) for n in range(len(body))])
        ):
            return ["row", *names]
    return names + [""] * (min(widest, len(header.cells)) - len(names))
