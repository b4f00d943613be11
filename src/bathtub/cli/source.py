"""Where every command gets its data: FILE, `--example` and the reading options."""

import functools
import hashlib
import inspect
import weakref
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, TypeVar

import typer

from bathtub.cli.options import declare, keyword
from bathtub.data import LifeData, datasets
from bathtub.data.life_data import checksum_of
from bathtub.errors import DataError
from bathtub.messages.options import flag_of
from bathtub.reading import read
from bathtub.reading.formats.streams import copy_of_pipe, is_pipe, opened
from bathtub.reading.options import LAYOUTS

_Result = TypeVar("_Result")

_COLUMNS = "Reading: columns, by name or by number from 1"
_MEANING = "Reading: what the data mean"
_FORM = "Reading: the form of the file"

# By help panel, each keyword of `read` with its type, its placeholder and its help.
_OPTIONS: dict[str, dict[str, tuple[Any, str, str]]] = {
    _COLUMNS: {
        "time": (str, "COLUMN", "Age at failure, or so far."),
        "status": (str, "COLUMN", "Whether the unit failed."),
        "count": (str, "COLUMN", "Number of units that the row stands for."),
        "lower": (str, "COLUMN", "Age when last seen working."),
        "upper": (str, "COLUMN", "Age when found failed; empty if still running."),
        "entry": (str, "COLUMN", "Age when observation began."),
        "group": (str, "COLUMN", "Group, such as part number or site."),
        "cause": (str, "COLUMN", "Cause of failure."),
        "failures": (str, "COLUMN", "Number failed in each period, or a list of failure ages."),
        "suspensions": (str, "COLUMN", "The same for units taken out unfailed."),
        "at_risk": (str, "COLUMN", "Number running at the start of each period."),
        "start_date": (str, "COLUMN", "Date put into service."),
        "failure_date": (str, "COLUMN", "Date of failure; empty if still running."),
        "end_date": (str, "COLUMN", "Date last seen or taken out."),
        "system": (str, "COLUMN", "Unit or system that each row of a log belongs to."),
        "ignore": (list[str], "COLUMN", "Leave this column out. Repeat for several."),
    },
    _MEANING: {
        "failed": (list[str], "VALUE", "Status that means failure. Repeat for several."),
        "units": (int, "N", "Units in all; those not in the file are still running."),
        "survivors": (str, "FILE", "Second file, of the units still running."),
        "as_of": (str, "DATE", "Date, or age, up to which the survivors have run."),
        "unit": (str, "NAME", "Unit of age, such as hours."),
        "layout": (str, "NAME", f"One of {', '.join(LAYOUTS)}."),
    },
    _FORM: {
        "sheet": (str, "NAME", "Sheet of a workbook, by name or by number from 1."),
        "survivors_sheet": (str, "NAME", "Sheet that holds the units still running."),
        "header": (int, "ROW", "Row of the column names, from 1; 0 if there is none."),
        "footer": (int, "N", "Number of filled rows at the end that are not data."),
        "delimiter": (str, "CHAR", "What separates the columns: a character, tab or space."),
        "decimal": (str, "MARK", "Decimal mark: point or comma."),
        "encoding": (str, "NAME", "Text encoding, such as cp1252."),
        "date_order": (str, "ORDER", "One of dmy, mdy, ymd."),
    },
}


@dataclass(frozen=True)
class Source:
    """The data that a command was pointed at. `options` holds the reading options given."""

    file: str | None = None
    example: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    _copies: dict[str, IO[bytes]] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    @property
    def given(self) -> bool:
        return self.file is not None or self.example is not None

    @property
    def name(self) -> str:
        """A short name for titles: the file without its folder, or the example."""
        if self.file is None:
            return self.example or ""
        return "standard input" if self.file == "-" else Path(self.file).name

    @property
    def group(self) -> str | None:
        """The column named by `--group`."""
        return self.options.get("group")

    @property
    def paths(self) -> tuple[Path, ...]:
        """Every input file, so that no output is written over one."""
        return tuple(Path(name).expanduser() for name in self._inputs if name != "-")

    @functools.cached_property
    def checksum(self) -> str:
        """SHA-256 of the input's bytes, followed by those of the survivors file if any.

        For an example, it is taken over the rows of the data.
        """
        if self.file is None:
            return checksum_of(self.load())
        digest = hashlib.sha256()
        for name in self._inputs:
            with opened(self.rereadable(name)) as stream:
                while block := stream.read(1 << 20):
                    digest.update(block)
        return digest.hexdigest()

    def load(self) -> LifeData:
        """The data, with how they were read in their `notes`."""
        if self.example is not None:
            self._refuse_anything_beside_example()
            return datasets.load(self.example)
        if self.file is None:
            raise DataError(
                "No data were given. Name a FILE (- for standard input), or try --example aarset."
            )
        options = dict(self.options)
        if "survivors" in options:
            options["survivors"] = self.rereadable(options["survivors"])
        return read(self.rereadable(self.file), **options)

    def _refuse_anything_beside_example(self) -> None:
        if self.file is not None:
            raise DataError("Both a FILE and --example were given. Choose one.")
        if self.options:
            flags = ", ".join(flag_of(name) for name in self.options)
            raise DataError(f"Reading options apply to a FILE, not to --example. Remove {flags}.")

    @property
    def _inputs(self) -> list[str]:
        return [name for name in (self.file, self.options.get("survivors")) if name is not None]

    def rereadable(self, name: str) -> str | IO[bytes]:
        """A pipe gives its bytes once, so they are kept for both the data and the checksum."""
        if name not in self._copies:
            if not is_pipe(name):
                return name
            self._copies[name] = copy_of_pipe(name)
            weakref.finalize(self, self._copies[name].close)
        self._copies[name].seek(0)
        return self._copies[name]


def takes_source(command: Callable[..., _Result]) -> Callable[..., _Result]:
    """Give a command FILE, `--example` and the reading options, as its `source` argument.

    Put it under `@app.command()`. FILE is optional, so that a command may work without data:
    `source.given` tells, and `source.load()` asks for data when there are none.
    """
    signature = inspect.signature(command, eval_str=True)
    own = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name, parameter in signature.parameters.items()
        if name != "source"
    ]
    file, *added = _parameters()
    parameters = [file, *own, *added]

    @functools.wraps(command)
    def run(**arguments: Any) -> _Result:
        taken = {p.name: arguments.pop(p.name, None) for p in (file, *added)}
        given = {name: value for name, value in taken.items() if value not in (None, [], ())}
        source = Source(given.pop("file", None), given.pop("example", None), given)
        return command(source=source, **arguments)

    run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in parameters}
    return run


def _parameters() -> Iterator[inspect.Parameter]:
    about = "CSV, text, workbook, Parquet or JSON; - for standard input."
    yield keyword("file", str, typer.Argument(metavar="FILE", help=about, show_default=False))
    about = f"Use a bundled data set: {', '.join(datasets.names())}."
    yield keyword("example", str, declare("NAME", about, None, "--example"))
    for panel, options in _OPTIONS.items():
        for name, (kind, metavar, about) in options.items():
            yield keyword(name, kind, declare(metavar, about, panel, flag_of(name)))
