"""Paths, standard input and file objects, as bytes that can be read more than once."""

import io
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from bathtub.errors import DataError
from bathtub.messages.text import printable, shown
from bathtub.reading import limits

_BLOCK = 1 << 20


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def name_of(source: object) -> str:
    """What to call a source in notes and messages."""
    name = source if is_path(source) else getattr(source, "name", None)
    if isinstance(name, str | os.PathLike) and (is_path(source) or hasattr(source, "read")):
        return (
            "standard input"
            if name in ("-", "<stdin>")
            else printable(Path(name).name[:200], lines=False)
        )
    return "the input" if hasattr(source, "read") else "the data frame"


def is_pipe(name: str | os.PathLike[str]) -> bool:
    try:
        return name == "-" or stat.S_ISFIFO(Path(name).stat().st_mode)
    except (OSError, ValueError):
        return False


def copy_of_pipe(name: str | os.PathLike[str]) -> IO[bytes]:
    """All that a pipe gives, in a temporary file that the caller closes."""
    if name != "-":
        with _file(name) as pipe:
            copy = copy_of(pipe)
    elif sys.stdin is None or sys.stdin.isatty():
        raise DataError("Nothing is piped to standard input. Pipe the data in, or name a file.")
    else:
        copy = copy_of(getattr(sys.stdin, "buffer", sys.stdin))
    # The notes are to name the pipe, not the temporary file.
    copy.raw.name = os.fspath(name)  # type: ignore[attr-defined]
    return copy


def copy_of(stream: Any) -> IO[bytes]:
    """The rest of a stream in a temporary file that the caller closes. Text becomes UTF-8."""
    copy = tempfile.TemporaryFile()  # noqa: SIM115
    try:
        while block := stream.read(_BLOCK):
            copy.write(block.encode(errors="replace") if isinstance(block, str) else block)
            limits.require_size(copy.tell())
    except BaseException as error:
        copy.close()
        if isinstance(error, UnicodeError):
            raise DataError(
                "The file was opened as text in an encoding that it does not have. "
                "Give its path, or open it in binary mode."
            ) from None
        raise
    copy.seek(0)
    return copy


def size_of(stream: IO[bytes]) -> int:
    size = stream.seek(0, os.SEEK_END)
    stream.seek(0)
    return size


@contextmanager
def opened(source: Any) -> Iterator[IO[bytes]]:
    """A seekable binary stream at its start. A caller's own file object is left open."""
    plain = isinstance(source, io.BytesIO | io.BufferedReader | io.BufferedRandom)
    if getattr(source, "closed", False) is True:
        raise DataError("The file is closed. Give its path, or read it while it is open.")
    if plain and source.seekable() and source.tell() == 0:
        limits.require_size(size_of(source))
        yield source
        return
    if is_path(source):
        stream = copy_of_pipe(source) if is_pipe(source) else _file(source)
    else:
        stream = copy_of(source)
    with stream:
        limits.require_size(size_of(stream))
        yield stream


def _file(name: str | os.PathLike[str]) -> IO[bytes]:
    text = os.fspath(name)
    if "\n" in text:
        raise DataError("This is text, not the name of a file. Wrap it in io.StringIO.")
    try:
        return Path(text).expanduser().open("rb")
    except FileNotFoundError:
        remedy = "Download it first." if "://" in text else "Check the name and the folder."
        raise DataError(f"There is no file '{printable(text, lines=False)}'. {remedy}") from None
    except IsADirectoryError:
        raise DataError(f"{shown(text)} is a folder. Name a file in it.") from None
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise DataError(
            f"{shown(text)} cannot be opened: {reason}. Check its name and its permissions."
        ) from None
