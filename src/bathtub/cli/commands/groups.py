"""`bathtub analyze --group`: every group apart, here or on a Dask cluster."""

import logging
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from bathtub.cli import output
from bathtub.cli.source import Source
from bathtub.errors import BathtubError, DataError

_PANEL = "Groups (with --group COLUMN)"
_SECONDS_TO_CONNECT = 10


def _option(metavar: str, about: str, **more: Any) -> Any:
    return typer.Option(metavar=metavar, help=about, rich_help_panel=_PANEL, **more)


Table = Annotated[
    Path | None,
    _option("OUT.csv", "Write a row for each group, as .csv, .parquet or .json.", readable=False),
]
Jobs = Annotated[int | None, _option("N", "Use at most this many cores, not all.", min=1)]
Scheduler = Annotated[str | None, _option("ADDRESS", "Run on the Dask cluster at this address.")]


@dataclass(frozen=True)
class Request:
    """The options of `analyze` that say where the work is done and where its results go."""

    table: Path | None
    jobs: int | None
    scheduler: str | None
    report: Path | None
    save: Path | None
    as_json: bool
    verbose: bool

    def refuse_without_groups(self) -> None:
        for flag, value in (("--table", self.table), ("--scheduler", self.scheduler)):
            if value is not None:
                raise DataError(f"{flag} is for groups. Add --group COLUMN, or leave it out.")


def analyze_groups(source: Source, request: Request, **settings: Any) -> None:
    """`settings` are passed on to the library."""
    from bathtub.reporting.report import write_report
    from bathtub.storage.tables import write_table
    from bathtub.workflow.groups import analyzer, table

    _check(source, request)
    with _cluster(request.scheduler) as client:
        data = output.read_data(source, as_json=request.as_json)
        with output.progress("Analysing") as step:
            groups = analyzer.analyze_groups(
                data, executor=client, jobs=request.jobs, progress=step, **settings
            )
    # Files come first, so that a reader who leaves early, such as `head`, does not lose them.
    if request.table:
        write_table(groups, request.table)
    if request.report:
        with output.progress("Drawing the report"):
            write_report(groups, request.report, title=source.name, checksum=source.checksum)
    if request.as_json:
        output.show_json({"input": output.input_json(source, data), **table.document(groups)})
    else:
        from bathtub.reporting.groups import screen, wording

        entries = wording.entries_of(groups)
        width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
        print("", *screen.tables(groups, entries, width), sep="\n")
        output.show_sections(screen.sections(groups, entries, verbose=request.verbose))
    for what, path in (("the table", request.table), ("the report", request.report)):
        if path:
            output.announce(what, path, as_json=request.as_json)


def _check(source: Source, request: Request) -> None:
    """A fleet can take minutes, so whatever would be refused is refused first."""
    from bathtub.reporting.report import require_page_or_nothing
    from bathtub.storage.tables import table_format

    if request.save:
        raise DataError(
            "--save holds one analysis, so it does not go with --group. For every group's figures "
            "and parameters, use --table OUT.json (or .csv, or .parquet)."
        )
    if request.jobs is not None and request.scheduler is not None:
        raise DataError("--jobs is for this machine, and --scheduler for a cluster. Choose one.")
    output.check_outputs(source.paths, request.table, request.report)
    if request.table:
        table_format(request.table)
    if request.report:
        require_page_or_nothing(request.report)


@contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    """A Dask client, or None without an address."""
    if address is None:
        yield None
        return
    if not address.strip():
        raise DataError("--scheduler is empty. Give an address such as tcp://HOST:8786.")
    try:
        from distributed import Client
    except ImportError:
        raise BathtubError(
            '--scheduler needs Dask. Install it with: pip install "dask[distributed]"'
        ) from None
    with _no_logging():
        try:
            with output.progress(f"Connecting to {address}"):
                client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except Exception as error:
            raise BathtubError(
                f"The Dask scheduler at {address} cannot be reached ({str(error).rstrip('.')}). "
                "Check that it is running and that the address is like tcp://HOST:8786."
            ) from error
        try:
            if not client.nthreads():
                output.show("The cluster has no workers yet. Waiting for one.", stderr=True)
            yield client
        finally:
            with suppress(OSError):
                client.close()


@contextmanager
def _no_logging() -> Iterator[None]:
    """Dask and Tornado log a traceback for each failure that they also raise."""
    logging.disable()
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)
