"""Every failure ends as a short message on standard error and an exit status."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

import typer

from bathtub.cli import INTERRUPTED
from bathtub.errors import BathtubError

_REFUSED, _BUG, _BROKEN_PIPE = 1, 70, 141
_DEBUG = "BATHTUB_DEBUG"


@contextmanager
def explained() -> Iterator[None]:
    try:
        yield
        sys.stdout.flush()
    except KeyboardInterrupt:
        _stop("Interrupted.", INTERRUPTED)
    except BrokenPipeError:
        _discard_output()
        raise typer.Exit(_BROKEN_PIPE) from None
    except Exception as error:
        if os.environ.get(_DEBUG) or _is_for_typer(error):
            raise
        _stop(*_explanation(error))


def _is_for_typer(error: Exception) -> bool:
    """Usage errors and exits. Their classes come from Click, or from Typer's own copy of it."""
    return isinstance(error, typer.Exit | typer.Abort) or hasattr(error, "exit_code")


def _explanation(error: Exception) -> tuple[str, int]:
    if isinstance(error, BathtubError):
        return f"Error: {error}", _REFUSED
    if isinstance(error, OSError):
        where = f"{error.filename}: " if error.filename else ""
        return f"Error: {where}{error.strerror or error}.", _REFUSED
    if isinstance(error, MemoryError):
        return "Error: Out of memory. Round the ages, so that equal rows merge.", _REFUSED
    return (
        f"Error: This is a bug in bathtub ({type(error).__name__}: {error}). "
        f"Please report it, with what the same command prints when {_DEBUG}=1 is set."
    ), _BUG


def _stop(message: str, status: int) -> NoReturn:
    from bathtub.messages.text import printable

    try:
        sys.stdout.flush()
    except OSError:
        _discard_output()
    with suppress(OSError):
        print(printable(message), file=sys.stderr)
    raise typer.Exit(status) from None


def _discard_output() -> None:
    """Python flushes standard output once more as it exits, and would complain aloud."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
