"""`read`: the one way in."""

import datetime as dt
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import IO, TYPE_CHECKING, Any

from bathtub.data import LifeData
from bathtub.data.life_data import with_notes
from bathtub.errors import AmbiguityError, Choice, DataError
from bathtub.messages.numbers import counted
from bathtub.messages.options import flag, option
from bathtub.reading.findings import NotLivesError
from bathtub.reading.formats.streams import is_path, name_of
from bathtub.reading.options import ColumnName, Options, Value, options_of, several

if TYPE_CHECKING:
    from bathtub.reading.interpreting import Seen

# Data frames are told by what they can do, so that neither library is imported to name its type.
Readable = str | os.PathLike[str] | IO[bytes] | IO[str] | Any


def read(
    source: Readable,
    *,
    time: ColumnName | None = None,
    status: ColumnName | None = None,
    failed: Value | Iterable[Value] | None = None,
    count: ColumnName | None = None,
    lower: ColumnName | None = None,
    upper: ColumnName | None = None,
    entry: ColumnName | None = None,
    group: ColumnName | None = None,
    cause: ColumnName | None = None,
    failures: ColumnName | None = None,
    suspensions: ColumnName | None = None,
    at_risk: ColumnName | None = None,
    start_date: ColumnName | None = None,
    failure_date: ColumnName | None = None,
    end_date: ColumnName | None = None,
    system: ColumnName | None = None,
    covariates: ColumnName | Iterable[ColumnName] | None = None,
    ignore: ColumnName | Iterable[ColumnName] | None = None,
    units: int | None = None,
    survivors: Readable | None = None,
    as_of: str | float | dt.date | None = None,
    unit: str | None = None,
    layout: str | None = None,
    sheet: str | int | None = None,
    survivors_sheet: str | int | None = None,
    header: int | None = None,
    footer: int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
) -> LifeData:
    """Read life data from a path, "-" (standard input), an open file or a data frame.

    The format, the layout and the columns are worked out, and the result's `notes` say how. Where
    two readings are possible, `DataError` names the option for each. Columns, sheets and rows given
    by number count from 1.

    Args:
        source: A path, "-" for standard input, an open file, or a pandas or Polars data frame.
        time: Column of the age at failure, or so far.
        status: Column that says whether the unit failed.
        failed: The value or values of the status that mean failure; others are still running.
        count: Column of the number of units that a row stands for.
        lower: Column of the age when last seen working.
        upper: Column of the age when found failed; empty for a unit still running.
        entry: Column of the age, or date, when observation began.
        group: Column of groups, kept on the data.
        cause: Column of failure causes, kept on the data.
        failures: Column of the number failed in each period or, with no ages beside it, of ages.
        suspensions: The same for units taken out unfailed.
        at_risk: Column of the number running at the start of each period.
        start_date: Column of the date of entering service.
        failure_date: Column of the date of failure; empty for a unit still running.
        end_date: Column of the date when last seen or taken out.
        system: Column that names the unit or system of each row, in a log.
        covariates: Column or columns of stresses and other covariates, kept on the data under
            their headings. Numbers are numeric, and text is categorical.
        ignore: Column or columns to leave out.
        units: Number of units in all; those not in the file are still running.
        survivors: A second source, of the units still running.
        as_of: Date on which the records end or are cut; with `units`, the survivors' age.
        unit: Unit of age. Ages from dates or durations are converted to it.
        layout: "failures", "times", "periods", "inspections" or "nevada"; "lives" for a table
            that only looks like a log; "last_rows" or "renewals" to get lives from a log.
        sheet: Sheet of a workbook.
        survivors_sheet: Sheet of the units still running, in `survivors` or else in `source`.
        header: Row of the column names, or 0 for none.
        footer: Number of filled rows at the end that are not data.
        delimiter: What separates columns: a character, "tab" or "space".
        decimal: The decimal mark, "." or ",".
        encoding: Text encoding, such as "cp1252".
        date_order: "dmy", "mdy" or "ymd".

    Returns:
        The data, with how they were read in `notes`.

    Raises:
        AmbiguityError: Two readings are possible. It names the options for each.
        NotLivesError: The table is a repair log, measurements over time, counts over exposure or
            a log of stops. This is an `AmbiguityError` that also says which.
        DataError: The source cannot be read as life data.

    Examples:
        >>> import io
        >>> bt.read(io.StringIO("hours,status\\n120,failed\\n300,running\\n")).n_failures
        1
    """
    keywords = dict(locals())
    return read_as(keywords.pop("source"), keywords)


def read_as(source: Readable, keywords: dict[str, Any], seen: "Seen | None" = None) -> LifeData:
    """`read`, which also leaves in `seen` how far it got with the source."""
    keywords = dict(keywords)
    survivors, sheet = keywords.pop("survivors", None), keywords.get("sheet")
    survivors_sheet = keywords.pop("survivors_sheet", None)
    if survivors is None and survivors_sheet is not None:
        survivors = source
    options = options_of(
        **keywords,
        survivors_sheet=survivors_sheet if survivors is source else None,
        has_survivors=survivors is not None,
    )
    if survivors is None:
        return _summarised(_one(source, options, seen), name_of(source))

    from bathtub.reading.survivors import combined

    if options.units is not None:
        raise DataError(
            f"Both {flag('units')} and {flag('survivors')} give the survivors. Keep one."
        )
    if _same(source, survivors) and str(sheet) == str(survivors_sheet):
        raise DataError(
            f"{flag('survivors')} names the data themselves. Name another file, or "
            f"another sheet with {flag('survivors_sheet')}."
        )
    main = _one(source, options, seen)
    if survivors is source and hasattr(source, "seek"):
        source.seek(0)
    second = replace(options, of_survivors=True, sheet=survivors_sheet, layout=None, footer=None)
    rest = _one(survivors, second)
    notes = [*main.notes, f"Every unit in {name_of(survivors)} is still running.", *rest.notes]
    name = name_of(source) + ("" if survivors is source else f" and {name_of(survivors)}")
    return _summarised(with_notes(combined(main, rest), notes), name)


def _same(one: Any, other: Any) -> bool:
    if is_path(one) and is_path(other):
        return bool(os.path.realpath(one) == os.path.realpath(other))
    return one is other


def _one(source: Readable, options: Options, seen: "Seen | None" = None) -> LifeData:
    # Polars is slow to import, so it waits until there is something to read.
    from bathtub.reading.interpreting import life_data

    with errors_naming(source, options):
        return life_data(source, options, seen)


@contextmanager
def errors_naming(source: Readable, options: Options) -> Iterator[None]:
    """Put the source's name before the message of any error in reading it."""
    try:
        yield
    except DataError as error:
        named = is_path(source) and "\n" not in str(source)
        where = f"{name_of(source)}: " if named else "The survivors: " * options.of_survivors
        if not isinstance(error, AmbiguityError):
            raise DataError(f"{where}{error}") from None
        choices = tuple(_adding_to(options, choice) for choice in error.choices)
        if isinstance(error, NotLivesError):
            facts = error.kind, error.columns
            raise NotLivesError(where + error.question, choices, *facts) from None
        raise AmbiguityError(where + error.question, choices) from None


def _adding_to(options: Options, choice: Choice) -> Choice:
    """A choice to leave out a column also keeps out those that already are."""
    if "ignore" not in choice.options or not options.ignore:
        return choice
    ignored = [*options.ignore, *several(choice.options["ignore"])]
    remedy = option(**{**choice.options, "ignore": ignored})
    return Choice(choice.label, str(remedy), remedy.options)


def _summarised(data: LifeData, name: str) -> LifeData:
    dead = f" ({data.n_dead_on_arrival:,} at age 0)" if data.n_dead_on_arrival else ""
    unit = f"; unit of age: {data.unit}" if data.unit else ""
    summary = (
        f"Read {counted(data.n_units, 'unit')} from {name}: {data.n_failures:,} failed{dead}, "
        f"{data.n_survivors:,} still running{unit}."
    )
    return with_notes(data, [summary, *data.notes])
