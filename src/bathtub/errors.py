"""The errors that the library raises. Each message gives the cause and the remedy."""

from collections.abc import Mapping
from typing import NamedTuple


class BathtubError(Exception):
    """Base of every error raised on purpose."""


class DataError(BathtubError, ValueError):
    """The input is wrong or ambiguous."""


class Choice(NamedTuple):
    label: str
    remedy: str
    options: Mapping[str, object]


class AmbiguityError(DataError):
    """The input can be read in several ways, and the caller has to choose.

    Args:
        question: What is unclear.
        choices: Each reading, with a `label`, a `remedy` in words, and the `options` to set for it.
            `options` is empty where no option alone settles it.
    """

    def __init__(self, question: str, choices: tuple[Choice, ...]) -> None:
        super().__init__(question, choices)
        self.question, self.choices = question, choices

    def __str__(self) -> str:
        return "\n".join([self.question, *(f"  If {c.label}: {c.remedy}" for c in self.choices)])


class FitError(BathtubError):
    """These data give no estimate for this family."""
