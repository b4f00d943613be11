"""What every command does with its output: text or JSON, progress, and files."""

import codecs
import io
import os
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bathtub._version import __version__
from bathtub.cli.source import Source
from bathtub.data import LifeData
from bathtub.errors import DataError
from bathtub.storage import strict_json

if TYPE_CHECKING:
    from rich.console import RenderableType

JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]

_NARROWEST, _WIDEST = 60, 100
_ASCII = {"−": "-", "–": "-", "—": "-", "×": "x", "·": "*", "≤": "<=", "≥": ">=", "≈": "~"}
_ASCII |= {"∞": "inf", "’": "'", "‘": "'", "“": '"', "”": '"', "±": "+/-", "→": "->", "ß": "ss"}


def show(*parts: "str | RenderableType", stderr: bool = False) -> None:
    """Print paragraphs and the pieces of `bathtub.reporting.terminal`; "" is an empty line."""
    from rich.console import Console

    from bathtub.reporting.terminal import paragraph

    stream = sys.stderr if stderr else sys.stdout
    console = Console(file=stream, markup=False, emoji=False, highlight=False)
    # What goes to a file or a pipe does not depend on the window that it was run from.
    sized = console.is_terminal or "COLUMNS" in os.environ
    console.width = min(max(console.width, _NARROWEST), _WIDEST) if sized else 80
    with console.capture() as captured:
        for part in parts:
            console.print(paragraph(part) if isinstance(part, str) else part)
    stream.write("".join(line.rstrip(" ") + "\n" for line in captured.get().splitlines()))
    stream.flush()


def show_sections(sections: Iterable["RenderableType"]) -> None:
    """Print each after an empty line."""
    show(*(part for section in sections for part in ("", section)))


def show_json(document: Mapping[str, Any]) -> None:
    """Print strict JSON. Values may be NumPy's, tuples, infinite or None."""
    print(strict_json.dumps({"bathtub_version": __version__, **document}))


def read_data(source: Source, *, as_json: bool = False) -> LifeData:
    """Load the data and say how they were read; on standard error when JSON is to follow."""
    from bathtub.data.life_data import data_lines
    from bathtub.reading.findings import PoolingNote
    from bathtub.reporting.terminal import section
    from bathtub.storage.saving import is_saved

    if source.file and is_saved(source.file):
        raise DataError(
            f"{source.file} is a saved result, not life data. Give it to bathtub plot, burn-in, "
            "replace, warranty or forecast, or open it with bathtub.load."
        )
    with progress(f"Reading {source.name}"):
        data = source.load()
    # The files asked for are still to be written. The next line printed ends the command.
    with suppress(BrokenPipeError):
        # A pooled column is among the cautions.
        lines = (line for line in data_lines(data) if not isinstance(line, PoolingNote))
        show(section("Data", " ".join(lines)), stderr=as_json)
    return data


def input_json(source: Source, data: LifeData) -> dict[str, Any]:
    """The value of the "input" key, which every command that reads data has."""
    facts = (
        "unit",
        "n_units",
        "n_failures",
        "n_survivors",
        "n_dead_on_arrival",
        "oldest_age",
        "notes",
    )
    return {"name": source.name, "sha256": source.checksum} | {n: getattr(data, n) for n in facts}


@contextmanager
def progress(message: str) -> Iterator[Callable[[str], None]]:
    """A spinner on standard error, if that is a terminal. It yields a way to change the message."""
    if not sys.stderr.isatty():
        yield lambda message: None
        return
    from rich.console import Console

    from bathtub.reporting.terminal import paragraph

    with Console(stderr=True).status(paragraph(message), spinner="line") as status:
        yield lambda message: status.update(paragraph(message))


def check_outputs(inputs: Iterable[Path], *outputs: Path | None) -> None:
    """Refuse, before any work is done, an output that is an input, a twin or out of reach."""
    read, written = [path.expanduser() for path in inputs], list[Path]()
    for output in (path.expanduser() for path in outputs if path is not None):
        if str(output) == "-":
            raise DataError("An output needs a file name, not -. For standard output, use --json.")
        if any(_same(output, path) for path in read) or _is_standard_input(output):
            raise DataError(f"{output} is an input, and is never overwritten. Choose another name.")
        if any(_same(output, path) for path in written):
            raise DataError(f"Two outputs are both named {output}. Give each its own name.")
        if output.is_dir():
            raise DataError(f"{output} is a folder. Give the name of a file to write.")
        if not output.parent.is_dir():
            raise DataError(f"There is no folder {output.parent}. Create it, or choose another.")
        # A file is swapped for a new one, so its folder must be writable too. A device is not.
        places = [output] * output.exists() + [output.parent] * (
            output.is_file() or not output.exists()
        )
        if not all(os.access(place, os.W_OK) for place in places):
            raise DataError(f"You may not write {output}. Choose another name or folder.")
        written.append(output)


def _same(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second)
    return os.path.realpath(first) == os.path.realpath(second)


def _is_standard_input(path: Path) -> bool:
    """As in `bathtub analyze - --save pumps.csv < pumps.csv`."""
    try:
        return path.is_file() and os.path.samestat(path.stat(), os.fstat(sys.stdin.fileno()))
    except (OSError, ValueError, AttributeError):
        return False


def announce(what: str, path: Path, *, as_json: bool = False) -> None:
    """Say that a file was written. The line is not wrapped, so that the path can be copied."""
    from bathtub.messages.text import printable

    print(printable(f"Wrote {what} to {path}"), file=sys.stderr if as_json else sys.stdout)


def tolerate_any_encoding() -> None:
    """Let a terminal show the nearest character that it has, and let a stream be closed."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w"))  # noqa: SIM115
    codecs.register_error("bathtub-nearest", _nearest)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="bathtub-nearest")


def _nearest(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK SMALL LETTER "):
        return name.split()[3].lower().replace("lamda", "lambda"), error.start + 1
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _ASCII.get(character) or bare or "?", error.start + 1
