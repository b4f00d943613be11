"""Options as a message names them, for the command line and for Python alike."""

import shlex

from bathtub.errors import AmbiguityError, Choice
from bathtub.messages.text import printable


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def flag(name: str) -> str:
    """`--as-of (as_of=)`."""
    return f"{flag_of(name)} ({name}=)"


class Remedy(str):
    """Advice that also carries the `options` which it names."""

    options: dict[str, object]


def option(**settings: object) -> Remedy:
    """Settings ready to paste: `--failed 1 (failed=1)`."""
    command = " ".join(
        f"{flag_of(name)} {shlex.quote(str(one))}"
        for name, value in settings.items()
        for one in (value if isinstance(value, list) else [value])
    )
    python = ", ".join(f"{name}={value!r}" for name, value in settings.items())
    remedy = Remedy(printable(f"{command} ({python})", lines=False))
    remedy.options = settings
    return remedy


def ambiguous(question: str, *readings: tuple[str, str]) -> AmbiguityError:
    """The error for input with several readings, each given as (condition, remedy)."""
    choices = (Choice(when, str(how), getattr(how, "options", {})) for when, how in readings)
    return AmbiguityError(question, tuple(choices))
