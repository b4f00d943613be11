"""`read_repairs`: the way in for a log of repairs."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from bathtub.data.arguments import check_choice
from bathtub.data.repair_data import RepairData
from bathtub.errors import DataError
from bathtub.messages.numbers import counted
from bathtub.messages.options import flag
from bathtub.reading.formats.streams import name_of
from bathtub.reading.options import ColumnName, Value, options_of
from bathtub.reading.reader import Readable, errors_naming

LAYOUTS = ("repairs", "repair_ages", "repair_gaps", "repair_counts")
FORM_OPTIONS = ("sheet", "header", "footer", "delimiter", "decimal", "encoding", "date_order")


def read_repairs(
    source: Readable,
    *,
    system: ColumnName | None = None,
    time: ColumnName | None = None,
    status: ColumnName | None = None,
    failed: Value | Iterable[Value] | None = None,
    count: ColumnName | None = None,
    cost: ColumnName | None = None,
    group: ColumnName | None = None,
    entry: ColumnName | None = None,
    start_date: ColumnName | None = None,
    failure_date: ColumnName | None = None,
    end_date: ColumnName | None = None,
    ignore: ColumnName | Iterable[ColumnName] | None = None,
    as_of: str | float | dt.date | None = None,
    log_start: str | float | dt.date | None = None,
    unit: str | None = None,
    layout: str | None = None,
    **form: Any,
) -> RepairData:
    """Read a repair log from a path, "-" (standard input), an open file or a data frame.

    The columns are worked out, and the result's `notes` say how, and what was assumed.

    Args:
        source: A path, "-" for standard input, an open file, or a pandas or Polars data frame.
        system: Column that names the system. Without one, the log is of a single system.
        time: Column of the cumulative age, the time since the failure before, or the running time.
        status: Column that tells failures from the ends of records.
        failed: The value or values of the status that mean failure.
        count: Column of the number of failures in each row.
        cost: Column of what each row's failures cost.
        group: Column of each system's group.
        entry: Column of the age, or date, at which each system's record begins.
        start_date: Column of the date on which each system entered service.
        failure_date: Column of the date of each failure.
        end_date: Column of the date on which each system's record ends.
        ignore: Column or columns to leave out.
        as_of: The date, or age, at which records with no end of their own stop.
        log_start: The date, or age, before which failures were not recorded.
        unit: Unit of age. Ages from dates are converted to it.
        layout: What `time` holds: "repair_ages", "repair_gaps" (times between failures) or
            "repair_counts" (each system's running time). "repairs" works it out, as None does.
        form: `sheet`, `header`, `footer`, `delimiter`, `decimal`, `encoding` and `date_order`, as
            for `read`.

    Returns:
        The data, with how they were read in `notes`.

    Raises:
        AmbiguityError: Two readings are possible. It names the options for each.
        DataError: The source cannot be read as a repair log.

    Examples:
        >>> import io
        >>> log = io.StringIO("pump,hours\\nA,120\\nA,300\\nB,250\\n")
        >>> bt.read_repairs(log, as_of=400)
        <RepairData: 2 systems, 3 failures, ages up to 400 hours>
    """
    own = ("source", "cost", "log_start", "layout", "form")
    given = {name: value for name, value in locals().items() if name not in (*own, "own")}
    if unknown := [name for name in form if name not in FORM_OPTIONS]:
        raise DataError(f"{flag(unknown[0])} does not apply to a repair log. Leave it out.")
    layout = layout and str(layout).lower().replace("-", "_")
    check_choice(flag("layout"), layout, (None, *LAYOUTS))
    options = options_of(**given, **form)
    if cost is not None:
        options = replace(options, columns=options.columns | {"cost": cost})
    # Polars is slow to import, so it waits until there is something to read.
    from bathtub.reading.repairs.interpreting import repair_data

    with errors_naming(source, options):
        data = repair_data(source, options, layout, log_start)
    summary = (
        f"Read a repair log from {name_of(source)}: {counted(data.n_failures, 'failure')} of "
        f"{counted(data.n_systems, 'system')}{f'; unit of age: {data.unit}' if data.unit else ''}."
    )
    return replace(data, notes=(summary, *data.notes))
