"""The pieces that a reply is made of: plots, cards, fields and a report's sections."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

from bathtub.app.charts import Json, chart
from bathtub.errors import BathtubError
from bathtub.reporting.pictures import Drawing, Inches, Picture, drawn, pictures_by

CARD: Inches = (6.0, 3.3)


class Plots:
    """The plots of one reply, which refers to each by its number. The drawings give downloads."""

    def __init__(self) -> None:
        self.drawings: list[tuple[Drawing, Inches]] = []
        self.charts: list[Json] = []
        # For each plot asked for, its number, or None if it could not be drawn.
        self.asked: list[int | None] = []

    def add(self, draw: Drawing, size: Inches = CARD) -> int:
        self.asked.append(None)
        with drawn(draw, size) as figure:
            self.charts.append(chart(figure.axes[0]) | {"size": size})
        self.drawings.append((draw, size))
        self.asked[-1] = number = len(self.charts) - 1
        return number

    def add_if_possible(self, draw: Drawing | None, size: Inches = CARD) -> int | None:
        """None where there is nothing to draw."""
        with suppress(BathtubError):
            return self.add(draw, size) if draw else None
        return None

    def report(self, write: Callable[[], str]) -> str:
        """The header and the sections of a report, with `plot:N` for each picture's address."""
        with pictures_by(lambda draw, size: Picture(f"plot:{self.add(draw, size)}", 0, 0)):
            page = write()
        return page[page.index("<header>") : page.rindex("</main>")] + "</main>"


@dataclass(frozen=True)
class Card:
    """One answer, and the sentences behind it."""

    title: str
    answer: str
    lines: Sequence[str] = ()
    notes: Sequence[str] = ()
    extrapolated: bool = False
    plot: int | None = None


@dataclass(frozen=True)
class Field:
    """A number to type or slide, between `low` and `high`; any other can still be typed.

    The slider rests at `usual`. A `needed` field takes that value once a slider beside it moves.
    """

    name: str
    label: str
    low: float
    usual: float
    high: float
    unit: str | None = None
    needed: bool = True
    scale: Literal["log", "linear", "whole"] = "log"


@dataclass(frozen=True)
class Topic:
    """Fields that go together, and the names of the answers that they give."""

    title: str
    about: str
    fields: Sequence[Field]
    answers: Sequence[str] = ()


def cost(name: str, label: str, usual: float, **more: Any) -> Field:
    return Field(name, label, usual / 100, usual, usual * 100, **more)


def span(name: str, label: str, oldest: float, unit: str | None, **more: Any) -> Field:
    """A length of time, on a slider that suits data of this age."""
    return Field(name, label, oldest / 1000, round_number(oldest / 5), 2 * oldest, unit, **more)


def round_number(value: float) -> float:
    return float(f"{value:.1g}") if 0 < value < math.inf else 1.0
