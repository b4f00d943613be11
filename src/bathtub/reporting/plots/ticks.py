"""Ticks in plain figures, which stay apart over 30 decades or over one part in a million."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import Formatter, Locator, MaxNLocator, NullLocator

from bathtub.messages import numbers
from bathtub.messages.numbers import scientific

_ROUND_STEPS = [1, 2, 5, 10]
_FONT_POINTS = 10.0
# The customary lines of probability paper after its middle one, from the most wanted to the least.
_PAPER_LINES = (
    (0.1, 0.01, 0.99),
    tuple(10.0**-power for power in range(3, 16)),
    (0.9, 0.3, 0.9999, 0.05, 0.02, 0.2, 0.5, 0.999, 0.8),
    tuple(digit * 10.0**-power for power in range(3, 16) for digit in (5, 2)),
)


def set_ticks(axis: Axis, *, percent: bool = False) -> None:
    """Ticks to suit the axis's present scale."""
    axis.set_major_locator(_PaperTicks() if axis.get_scale() == "function" else _RoundTicks())
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(_Figures(percent))


def length_in_points(axis: Axis) -> float:
    box = axis.axes.bbox
    return float(box.width if axis is axis.axes.xaxis else box.height) * 72 / axis.axes.figure.dpi


def tick_labels(values: Sequence[float]) -> list[str]:
    """All in one notation, and exact."""
    sizes = [abs(value) for value in values if value]
    powers = bool(sizes) and (min(sizes) < 0.99e-4 or max(sizes) >= 1e7)
    labels = []
    for value in values:
        digits = next(
            n for n in range(1, 18) if math.isclose(float(f"{value:.{n}g}"), value, rel_tol=1e-13)
        )
        if powers and value not in (0, 1, 10):
            labels.append(scientific(value, digits))
        else:
            labels.append(numbers.number(value, digits))
    return labels


class _Figures(Formatter):
    def __init__(self, percent: bool) -> None:
        self._factor, self._suffix = (100, "%") if percent else (1, "")

    def __call__(self, x: float, pos: int | None = None) -> str:
        return numbers.number(self._factor * x, 4) + self._suffix

    def format_ticks(self, values: list[float]) -> list[str]:
        return [text + self._suffix for text in tick_labels([self._factor * v for v in values])]


class _RoundTicks(Locator):
    """As many round values as have room, on a linear or a log scale."""

    def __call__(self) -> list[float]:
        axis = self.axis
        assert isinstance(axis, Axis)
        low, high = sorted(axis.get_view_interval())
        length, across = length_in_points(axis), axis is axis.axes.xaxis
        logarithmic = axis.get_scale() == "log" and len(decade_ticks(low, high, 9)) > 2
        for most in range(9, 1, -1):
            ticks = decade_ticks(low, high, most) if logarithmic else linear_ticks(low, high, most)
            letters = max(map(len, tick_labels(ticks)), default=0)
            room = _FONT_POINTS * (0.6 * letters + 1.2 if across else 2.2)
            ends = [low, *ticks, high]
            places = np.log(ends) if axis.get_scale() == "log" else np.array(ends)
            gaps = (b - a for a, b in pairwise(places[1:-1]))
            if min(gaps, default=math.inf) * length >= room * (places[-1] - places[0]):
                break
        return ticks


def linear_ticks(low: float, high: float, most: int) -> list[float]:
    ticks = MaxNLocator(most, steps=_ROUND_STEPS).tick_values(low, high)
    slack = 1e-9 * (high - low)
    return [float(tick) for tick in ticks if low - slack <= tick <= high + slack]


def decade_ticks(low: float, high: float, most: int) -> list[float]:
    powers = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    for digits in ((1, 2, 5), (1, 3)):
        ticks = [t for p in powers for d in digits if low <= (t := float(f"{d}e{p}")) <= high]
        if len(ticks) <= most:
            return ticks
    stride = math.ceil((len(powers) - 1) / most) or 1
    return [t for p in powers if p % stride == 0 and low <= (t := float(f"1e{p}")) <= high]


class _PaperTicks(Locator):
    def __call__(self) -> list[float]:
        assert isinstance(self.axis, Axis)
        low, high = sorted(self.axis.get_view_interval())
        to_paper = self.axis.get_transform().transform
        bottom, top = to_paper(np.array([low, high]))
        room = 1.6 * _FONT_POINTS * (top - bottom) / length_in_points(self.axis)
        kept: dict[float, float] = {}
        # On normal and logistic paper the middle line is the median, and 63.2% means nothing.
        middle = 0.632 if abs(to_paper(np.array([0.5]))[0]) > 0.1 else 0.5
        wanted = (middle, *(line for lines in _PAPER_LINES for line in lines))
        for line in (line for line in wanted if low <= line <= high):
            height = float(to_paper(np.array([line]))[0])
            if all(abs(height - other) >= room for other in kept.values()):
                kept[line] = height
        return sorted(kept)
