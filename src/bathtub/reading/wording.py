"""Phrases shared by the notes and the error messages."""

import shlex
from collections.abc import Iterable, Sequence

from bathtub.errors import DataError

_LONGEST_QUOTE = 60


def printable(text: str) -> str:
    """Text in which nothing can act on a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def shown(value: object) -> str:
    """A cell or a name, quoted and of bounded length."""
    text = str(value)
    cut = text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."
    return f"'{printable(cut)}'"


def joined(phrases: Iterable[str], word: str = "and", most: int = 8) -> str:
    items = list(phrases)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return f"{', '.join(items[:-1])} {word} {items[-1]}" if len(items) > 1 else "".join(items)


def listed(values: Iterable[object], word: str = "and", most: int = 8) -> str:
    return joined(map(shown, values), word, most)


def flag(name: str) -> str:
    """An option's name for both kinds of user: `--as-of (as_of=)`."""
    return f"--{name.replace('_', '-')} ({name}=)"


def option(**settings: object) -> str:
    """Settings ready to paste, for both kinds of user: `--failed 1 (failed=1)`."""
    command = " ".join(
        f"--{name.replace('_', '-')} {shlex.quote(str(one))}"
        for name, value in settings.items()
        for one in (value if isinstance(value, list) else [value])
    )
    python = ", ".join(f"{name}={value!r}" for name, value in settings.items())
    return printable(f"{command} ({python})")


def ambiguous(cause: str, *readings: tuple[str, str]) -> DataError:
    """The error for input with several readings, each given as (condition, remedy)."""
    return DataError("\n".join([cause, *(f"  If {when}: {how}" for when, how in readings)]))


def rows_named(numbers: Sequence[int]) -> str:
    """`row 3`, `rows 1 to 4` or `rows 2, 9 and 11`."""
    if len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1:
        return f"rows {numbers[0]:,} to {numbers[-1]:,}"
    return f"row{'s' * (len(numbers) > 1)} {joined(f'{number:,}' for number in numbers)}"
