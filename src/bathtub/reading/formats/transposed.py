"""Files whose values run along their rows."""

from itertools import zip_longest

from bathtub.errors import DataError
from bathtub.messages.options import ambiguous, option
from bathtub.messages.text import rows_named
from bathtub.reading import limits
from bathtub.reading.language.names import AGE_KINDS, kind_of
from bathtub.reading.language.values import is_age, is_date, is_value
from bathtub.reading.language.words import FAILED, RUNNING, fold
from bathtub.reading.options import Options
from bathtub.reading.table import Grid, Row, Table, columns_named, frame_of, used_width

_MOST_LINES = 900


def transposed(rows: list[Row], grid: Grid, options: Options) -> Table | None:
    """The table of a file whose values run along its rows, or None for an ordinary one."""
    if options.header or len(rows) > _MOST_LINES:
        return None
    lines = [row.cells[: used_width(row.cells)] for row in rows]
    start = next((i for i, line in enumerate(lines) if any(map(is_value, line[:3]))), len(lines))
    titles, lines = lines[:start], lines[start:]
    if not lines or any(sum(map(bool, title)) > 1 for title in titles):
        return None
    kinds = [kind_of(line[0]) if not is_value(line[0]) else "unknown" for line in lines]
    labelled = len(set(kinds)) == len(kinds) and not set(kinds) & {"unknown", "other"}
    if labelled and set(kinds) & {*AGE_KINDS, "failures"} and len(lines[0]) > 2:
        if not all(is_value(cell) for cell in lines[0][1:] if cell):
            return None
        names = [line[0] for line in lines]
        records = [
            list(cells) for cells in zip_longest(*(line[1:] for line in lines), fillvalue="")
        ]
        how = "Each row was read as a column, so row numbers below count along the rows."
    elif _is_list(lines, options):
        names = [titles[-1][-1] if titles and kind_of(titles[-1][-1]) == "time" else ""]
        records = [[cell] for line in lines for cell in line if cell]
        how = "Every cell was read as one age, so row numbers below count cells."
    else:
        return None
    if grid.rest and next(grid.rest(limits.COLUMNS), None) is not None:
        raise DataError(
            "This file is too long to be read along its rows. Put one unit in each row."
        )
    if titles:
        grid.form.notes.append(
            f"Skipped above the table: {rows_named([r.number for r in rows[:start]])}."
        )
    grid.form.notes.append(how)
    frame = frame_of([Row(n, cells) for n, cells in enumerate(records, 1)], len(names))
    return Table(columns_named(names), iter([frame]), grid.form)


def _is_list(lines: list[list[str]], options: Options) -> bool:
    """Whether lines of several numbers and no names are one list of ages."""
    cells = [cell for line in lines for cell in line if cell]
    widest = max(sum(map(bool, line)) for line in lines)
    mostly_ages = sum(map(is_age, cells[:1000])) > len(cells[:1000]) / 2
    # On one line, a cell such as `c(120` is a spoilt age and not a label.
    all_digits = len(lines) == 1 and all(any(map(str.isdigit, cell)) for cell in cells)
    if widest < 2 or options.columns or not (mostly_ages or all_digits):
        return False
    if any(fold(cell) in FAILED | RUNNING or is_date(cell) for cell in cells[:1000]):
        return False
    if len(lines) > 1 and sum(bool(cell) and not is_age(cell) for cell in lines[0]) > 1:
        return False
    if len(lines) == 1 or options.layout == "failures":
        return True
    if widest < 5 or options.layout or _opens_with_unit_numbers(lines):
        return False
    raise ambiguous(
        f"There are {len(lines)} rows of up to {widest} numbers, and no column names.",
        ("every number is an age at failure", option(layout="failures")),
        ("the ages are in one column, such as the first", option(time=1)),
    )


def _opens_with_unit_numbers(lines: list[list[str]]) -> bool:
    """As a sensor log does, whose first column is 1, 1, 1... 2, 2, 2..."""
    firsts = [line[0] for line in lines]
    return all(map(str.isdecimal, firsts)) and len(set(firsts)) <= len(firsts) / 10
