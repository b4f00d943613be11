"""`diagnose`: does the failure rate fall, rise, do both, or neither?"""

import math
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal

import numpy as np

from bathtub.data.life_data import LifeData, require_life_data
from bathtub.data.risk import exposed_rows
from bathtub.data.rows import Rows
from bathtub.nonparametric import verdict_words as words
from bathtub.nonparametric.cells import Cells, readings
from bathtub.nonparametric.phases import Phase, Stretch, floor_between, young_middle_old
from bathtub.nonparametric.trends import Trends, find_trends, finer_at_the_ends

Shape = Literal["bathtub", "increasing", "decreasing", "hump", "constant", "inconclusive"]

_LEVEL = 0.05
# For claims that need more: a third phase, or any trend at all among very few failures.
_STRICT_LEVEL = 0.01
_FEWEST_TO_TEST = 5
_FEWEST_FOR_CONSTANT = 8
# A rise that peaks within this share of the age at which wear-out sets in is only a start-up.
_START_UP = 0.2
# With no trend established, the words still pass on a hint: a one-way trend with this p-value, or
# both ends this many times above the middle, or below it.
_HINT_LEVEL, _HINT_FACTOR = 0.1, 2.0


@dataclass(frozen=True)
class Verdict:
    """The shape of the failure rate, as far as the data show it.

    The p-values allow for the ages searched, and are 1 when nothing was tested.

    Args:
        shape: "bathtub", "increasing", "decreasing", "hump", "constant" or "inconclusive".
        summary: The verdict in a sentence.
        evidence: The lines behind it.
        p_fall: The p-value for a fall at any age.
        p_rise: The p-value for a rise at any age.
        p_bathtub: The p-value for a fall and then a rise.
        p_hump: The p-value for a rise and then a fall.
    """

    shape: Shape
    summary: str
    evidence: tuple[str, ...]
    p_fall: float = 1.0
    p_rise: float = 1.0
    p_bathtub: float = 1.0
    p_hump: float = 1.0
    _in_waves: bool = field(default=False, repr=False, compare=False, kw_only=True)

    def __str__(self) -> str:
        return "\n".join([self.summary, *(f"- {line}" for line in self.evidence)])


def diagnose(data: LifeData) -> Verdict:
    """Say what shape the failure rate has, without assuming a model.

    "constant" means no evidence of change, and "inconclusive" too little data to look for any.

    Args:
        data: The life data.

    Returns:
        The verdict, with its evidence.

    Raises:
        DataError: An argument is not valid.

    Examples:
        >>> bt.diagnose(bt.datasets.load("aarset")).shape
        'bathtub'
    """
    rows, zeros = exposed_rows(require_life_data(data)), data.n_dead_on_arrival > 0
    failures = int(rows.count.sum(where=rows.upper < np.inf))
    scope = words.scope(failures, data)
    if failures < _FEWEST_TO_TEST:
        return Verdict("inconclusive", words.too_few(failures), scope)
    cells = readings(rows, finer_at_the_ends, zeros=zeros)
    if not cells[0].failures[:-1].any():
        return Verdict("inconclusive", words.TOO_COARSE, scope)

    trends = find_trends(cells, periods=not zeros and _counts_periods(rows))
    p_fall, p_rise = (float(trends.p_anywhere[trends.z * s > 0].min(initial=1)) for s in (-1, 1))
    p_change = min(p_fall, p_rise)
    p_bathtub, p_hump = (max(p_of_turn(trends, opening), p_change) for opening in (-1, 1))

    few = failures < _FEWEST_FOR_CONSTANT
    level = _STRICT_LEVEL if few else _LEVEL
    phases = phases_of(trends, level) if p_change < level else []
    if phases:
        shape = shape_of(phases)
        summary = _summary(shape, phases, trends.cells, data)
        evidence = words.findings(phases, p_bathtub, level, data)
    elif few:
        shape, summary = "inconclusive", words.too_few(failures)
        evidence = words.no_trend((), p_fall, p_rise, data)
    else:
        parts = young_middle_old(trends.cells)
        whole = Stretch.of(trends.cells, 0, len(trends.cells.failures))
        shape, summary = "constant", words.constant(whole, _leaning(parts, p_fall, p_rise), data)
        evidence = words.no_trend(parts, p_fall, p_rise, data)
    if all(phase.rising for phase in phases) and trends.fall_if_rounded_up:
        evidence += (words.ROUNDING,)
    p_values = p_fall, p_rise, p_bathtub, p_hump
    return Verdict(shape, summary, evidence + scope, *p_values, _in_waves=len(phases) > 2)


def _summary(shape: Shape, phases: list[Phase], cells: Cells, data: LifeData) -> str:
    if len(phases) == 1:
        return words.one_way(phases[0].rising, data)
    if len(phases) > 2:
        return words.waves(shape, phases, data)
    stretch = floor_between if shape == "bathtub" else Stretch.of
    return words.one_turn(shape, stretch(cells, phases[0].split, phases[1].split), data)


def _leaning(parts: tuple[Stretch, ...], p_fall: float, p_rise: float) -> str | None:
    if parts:
        young, middle, old = (part.rate for part in parts)
        if min(young, old) > _HINT_FACTOR * middle:
            return "a bathtub"
        if middle > _HINT_FACTOR * max(young, old):
            return "a hump"
    if min(p_fall, p_rise) < _HINT_LEVEL:
        return "a fall" if p_fall < p_rise else "a rise"
    return None


def _counts_periods(rows: Rows) -> bool:
    """Whether the second age at which units failed is twice the first."""
    first = rows.upper.min()
    return math.isclose(rows.upper.min(where=rows.upper > first, initial=np.inf), 2 * first)


def p_of_turn(trends: Trends, opening: int) -> float:
    """For a trend one way and then one the other way. Both are needed, so the weaker counts."""
    p = trends.p_in_place
    pairs = np.outer(trends.z * opening > 0, trends.z * opening < 0)
    pairs &= trends.split[:, None] < trends.split
    return float(np.maximum.outer(p, p).min(where=pairs, initial=1.0))


def phases_of(trends: Trends, level: float) -> list[Phase]:
    """The falls and rises that the data show, in order of age."""
    p, cells = trends.p_in_place, trends.cells
    runs = _runs(trends, level)
    while len(runs) > 2 and p[runs].max() >= _STRICT_LEVEL:
        runs = _runs(trends, p[runs].max())
    splits = [0, *trends.split[runs], len(cells.failures)]
    phases = []
    for i, window in enumerate(runs):
        rising = bool(trends.z[window] > 0)
        alike = trends.p_anywhere[trends.z * trends.z[window] > 0]
        p_value = float(p[window] if len(runs) > 1 else alike.min())
        # Describe it from the change before to the change after, unless that averages it away.
        first, split, stop = splits[i : i + 3]
        before, after = Stretch.of(cells, first, split), Stretch.of(cells, split, stop)
        if (after.rate > before.rate) != rising:
            first, stop = trends.first[window], trends.stop[window]
            before, after = Stretch.of(cells, first, split), Stretch.of(cells, split, stop)
        phases.append(Phase(rising, p_value, int(split), before, after))
    return phases


def _runs(trends: Trends, level: float) -> list[int]:
    """The strongest window of each run of significant windows that point the same way."""
    p, z = trends.p_in_place, trends.z
    strongest: dict[int, int] = {}
    for window in np.lexsort([-np.abs(z), p]):
        if p[window] < level and z[window]:
            strongest.setdefault(int(trends.split[window]), int(window))
    in_order = [strongest[split] for split in sorted(strongest)]
    return [
        min(run, key=lambda window: (p[window], -abs(z[window])))
        for _, run in groupby(in_order, key=lambda window: z[window] > 0)
    ]


def shape_of(phases: list[Phase]) -> Shape:
    if len(phases) == 1:
        return "increasing" if phases[0].rising else "decreasing"
    if not phases[0].rising:
        return "bathtub"
    if len(phases) == 2:
        return "hump"
    start, age = phases[0].before.start, phases[2].change
    if phases[1].change - start <= _START_UP * (age - start):
        return "bathtub"
    # Two waves of wear-out, with no early failures to burn in.
    return "increasing" if phases[-1].after.rate > phases[0].after.rate else "hump"


def has_several_turns(verdict: Verdict) -> bool:
    return verdict._in_waves
