"""`diagnose_repairs`: do failures come ever slower, ever faster, both in turn, or steadily?"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from bathtub.data.repair_data import (
    RepairData,
    failures_of_each,
    in_service,
    require_repair_data,
    without_closing_failures,
)
from bathtub.nonparametric.cells import Cells
from bathtub.nonparametric.phases import Phase, Stretch, floor_between, young_middle_old
from bathtub.nonparametric.repairs import verdict_words as words
from bathtub.nonparametric.repairs.classical_tests import TrendTest, classical_tests
from bathtub.nonparametric.repairs.frailty import frailty_of
from bathtub.nonparametric.repairs.rates import baseline_of, exposure_between, running_totals
from bathtub.nonparametric.trends import find_trends, finer_at_the_ends
from bathtub.nonparametric.verdict import p_of_turn, phases_of, shape_of
from bathtub.numerics.arrays import Bools, Floats

RepairShape = Literal["improving", "steady", "deteriorating", "bathtub", "hump", "inconclusive"]

# A fall and a rise each get half of it. A second trend, once one is shown, gets it all.
_LEVEL = 0.05
_FEWEST_TO_TEST = 5
_FEWEST_FOR_STEADY = 8
# How far below its peak the likelihood of the systems' variance may be, to guard against it.
_PLAUSIBLE_DROP = 1.35
_STILL_WORSE = 2.0
_SHAPES: dict[str, RepairShape] = {
    "increasing": "deteriorating",
    "decreasing": "improving",
    "bathtub": "bathtub",
    "hump": "hump",
}


@dataclass(frozen=True, kw_only=True)
class RepairVerdict:
    """How the rate of failures changes with the systems' age, as far as the data show it.

    The p-values allow for the ages searched, and are 1 when nothing was tested.

    Args:
        shape: "improving", "steady", "deteriorating", "bathtub", "hump" or "inconclusive".
        summary: The verdict in a sentence.
        evidence: The lines behind it.
        p_fall: The p-value for a fall at any age.
        p_rise: The p-value for a rise at any age.
        p_bathtub: The p-value for a fall and then a rise.
        tests: The classical tests by name: "laplace", "mil_hdbk_189", "lewis_robinson" and, for
            several systems, "laplace_robust". The verdict does not rest on them.
    """

    shape: RepairShape
    summary: str
    evidence: tuple[str, ...] = ()
    p_fall: float = 1.0
    p_rise: float = 1.0
    p_bathtub: float = 1.0
    tests: Mapping[str, TrendTest] = field(default_factory=dict, hash=False)
    _turns: bool = field(default=False, repr=False, compare=False)

    def __str__(self) -> str:
        return "\n".join([self.summary, *(f"- {line}" for line in self.evidence)])


def has_a_turn(verdict: RepairVerdict) -> bool:
    """Whether both a rise and a fall are established, whichever the shape is named for."""
    return verdict._turns


def diagnose_repairs(data: RepairData) -> RepairVerdict:
    """Say whether repairable systems improve or deteriorate, without assuming a model.

    "steady" means no evidence of change, and "inconclusive" too little data to look for any.

    Args:
        data: The repair data.

    Returns:
        The verdict, with its evidence and the classical tests.

    Raises:
        DataError: An argument is not valid.

    Examples:
        >>> log = bt.RepairData.from_events(None, [n**0.4 for n in range(1, 40)], end=4.4)
        >>> bt.diagnose_repairs(log).shape
        'deteriorating'
    """
    if not require_repair_data(data).has_ages:
        return RepairVerdict(shape="inconclusive", summary=words.NO_AGES)
    log, tests = _tested(in_service(data)), classical_tests(data)
    age, total = running_totals(log)
    if len(log.age) < _FEWEST_TO_TEST or len(age) < 2:
        summary = words.too_few(data) if len(log.age) < _FEWEST_TO_TEST else words.ONE_AGE
        return RepairVerdict(shape="inconclusive", summary=summary, tests=tests)

    ends = np.union1d(finer_at_the_ends(age, total), [len(age) - 1])
    edges = np.append(log.start.min(), age[ends])
    failures = np.diff(total[ends], prepend=0.0)
    if log.oldest_age > age[-1]:
        edges, failures = np.append(edges, log.oldest_age), np.append(failures, 0.0)
    expected, dispersion = baseline_of(log)
    if log.n_failures < _FEWEST_TO_TEST * dispersion:
        return RepairVerdict(shape="inconclusive", summary=words.too_few(data), tests=tests)
    stopped = failures_of_each(log) < failures_of_each(in_service(data))
    exposures = _exposures(log, edges, expected, dispersion, stopped)
    if len(log.age) > 2 * len(age):
        # Tied ages were rounded, perhaps to the nearest and not up.
        exposures.append(exposure_between(log, edges + np.diff(age).min() / 2))
    exposures = [np.maximum(each, 1e-12 * each.sum()) / dispersion for each in exposures]
    trends = find_trends(
        [Cells(edges, failures / dispersion, x, 0 * x) for x in exposures],
        periods=False,
    )
    p_fall, p_rise = (float(trends.p_anywhere[trends.z * s > 0].min(initial=1)) for s in (-1, 1))
    p_bathtub = max(p_of_turn(trends, -1), min(p_fall, p_rise))
    phases = phases_of(trends, _LEVEL) if min(p_fall, p_rise) < _LEVEL / 2 else []

    shape: RepairShape
    if phases:
        shape = _shape(phases)
        between = floor_between if shape == "bathtub" else Stretch.of
        middle = between(trends.cells, *(p.split for p in phases)) if len(phases) == 2 else None
        summary, evidence = words.changing(shape, phases, middle, log), words.findings(phases, log)
    else:
        parts = young_middle_old(trends.cells)
        shape = "steady" if len(log.age) >= _FEWEST_FOR_STEADY else "inconclusive"
        summary = words.steady(parts, p_fall, p_rise) if shape == "steady" else words.too_few(data)
        evidence = words.no_trend(parts, p_fall, p_rise, log)
    return RepairVerdict(
        shape=shape,
        summary=summary,
        evidence=evidence + words.scope(data, log, dispersion),
        p_fall=p_fall,
        p_rise=p_rise,
        p_bathtub=p_bathtub,
        _turns=len(phases) > 1,
        tests=tests,
    )


def _tested(log: RepairData) -> RepairData:
    """Where ages are rounded, a failure may share the end's age without having caused the end."""
    closing = np.count_nonzero(log.age == log.end[log.system])
    if closing and log.assumed_end != "last_row" and len(log.age) > 2 * len(np.unique(log.age)):
        by_period = log.n_failures > 1.5 * len(log.age)
        if by_period or closing < 0.95 * np.count_nonzero(failures_of_each(log)):
            return log
    return without_closing_failures(log)


def _shape(phases: list[Phase]) -> RepairShape:
    shape = _SHAPES[shape_of(phases)]
    # A bad spell in an ageing system is no hump if the rate stays far above where it began.
    worn = phases[-1].after.rate > _STILL_WORSE * phases[0].before.rate
    return "deteriorating" if shape == "hump" and worn else shape


def _exposures(
    log: RepairData, edges: Floats, expected: Floats, dispersion: float, stopped: Bools
) -> list[Floats]:
    """The running time in each cell, in each reading in which a trend has to hold.

    When a bad system's record ends early, the pooled rate falls though no system improves. So one
    reading weights each system by its own rate, shrunk no more than the data warrant. A record
    `stopped` by a failure owes its length to its count, so its rate is not shrunk at all.
    """
    exposures = [exposure_between(log, edges)]
    length = log.end - log.start
    if np.ptp(log.end) or np.ptp(log.start):
        failures = failures_of_each(log) / dispersion
        shape = 1 / frailty_of(failures, expected / dispersion).upper_bound(_PLAUSIBLE_DROP)
        shrinkage = shape * ~stopped + 1e-12
        weight = (shrinkage + failures) / (shrinkage + length * failures.sum() / length.sum())
        exposures.append(exposure_between(log, edges, weight))
    return exposures
