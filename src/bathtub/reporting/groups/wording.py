"""What the terminal and the report say of groups, as plain text."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bathtub.data import observed_ages
from bathtub.messages import numbers
from bathtub.messages.text import joined
from bathtub.reporting import wording
from bathtub.reporting.decision_wording import DecisionRow, decision_rows
from bathtub.workflow import figure_words
from bathtub.workflow.deciding import TITLES
from bathtub.workflow.figures import Figure
from bathtub.workflow.groups.contrast import GroupRate
from bathtub.workflow.groups.result import GroupAnalysis
from bathtub.workflow.result import Analysis

_FALSE_DISCOVERIES = 0.05
# By title: the verdicts that belong there, the p-value behind them, and what to do.
_TRENDS = {
    "Wear out": (("increasing", "bathtub"), "p_rise", "Planned replacement may pay."),
    "Fail early": (("decreasing", "bathtub"), "p_fall", "Burn-in or screening may pay."),
    "Peak, then ease": (("hump",), "p_hump", "Look for a bad batch or a single event."),
}


@dataclass(frozen=True, eq=False)
class Entry:
    """One group, with the words for its row. `number` is its place in the data."""

    number: int
    name: str
    analysis: Analysis
    rate: GroupRate

    @property
    def judged(self) -> bool:
        """Whether the data can show how its failure rate changes with age."""
        return self.analysis.verdict.shape != "inconclusive"

    @property
    def verdict(self) -> str:
        shape = self.analysis.verdict.shape
        return {**wording.HAZARD_WORDS, "constant": "no trend"}.get(shape, "unknown")

    @property
    def model(self) -> str:
        fit = self.analysis.recommended
        return fit.model.title.removesuffix(" model") if fit else "none"

    @property
    def excess(self) -> float:
        return self.analysis.data.n_failures - self.rate.expected_failures

    @property
    def relative(self) -> tuple[str, str]:
        return _briefly(self.rate.relative_rate)

    def failures_per(self, running_time: float) -> tuple[str, str]:
        return _briefly(self.rate.failure_rate, running_time)

    @cached_property
    def decisions(self) -> dict[str, DecisionRow]:
        return {row.name: row for row in decision_rows(self.analysis)}

    def figure(self, name: str) -> tuple[str, str]:
        """A key figure without its unit, starred if it is extrapolated, and its interval."""
        if name not in self.analysis.figures:
            return "", ""
        figure, data = self.analysis.figures[name], self.analysis.data
        value, interval, _ = figure_words.worded(name, figure, data)
        star = "*" if figure.extrapolated and interval else ""
        return value.removesuffix(f" {data.unit}") + star, interval


class Trend(NamedTuple):
    """Groups with one kind of verdict. `possible` ones could be chance, among so many groups."""

    title: str
    advice: str
    clear: list[Entry]
    possible: list[Entry]


def _briefly(figure: Figure, factor: float = 1.0) -> tuple[str, str]:
    """The estimate and its interval, with a third digit only where two would make them equal."""
    if figure.estimate is None:
        return "", ""
    digits = 2 if (figure.upper or math.inf) > 1.06 * (figure.lower or 0) else 3
    value, lower, upper = (
        numbers.number(each and factor * each, digits)
        for each in (figure.estimate, figure.lower, figure.upper)
    )
    return value, f"{lower} to {upper}"


def entries_of(groups: GroupAnalysis) -> list[Entry]:
    """From the worst to the best, and then those with too little data to place or to judge."""

    def place(entry: Entry) -> tuple[float, ...]:
        band = {"worse": 0, "better": 2}.get(entry.rate.standing, 1 if entry.judged else 3)
        relative = entry.rate.relative_rate.estimate or 0.0
        return band, -(relative if band < 3 else entry.analysis.data.n_failures), -entry.excess

    entries = (
        Entry(number, str(name), analysis, groups.rates[name])
        for number, (name, analysis) in enumerate(groups.items(), 1)
    )
    return sorted(entries, key=place)


def standing(entries: Sequence[Entry], which: str) -> list[Entry]:
    """The "worse" or the "better" groups, the most extreme first."""
    found = [entry for entry in entries if entry.rate.standing == which]
    return found if which == "worse" else found[::-1]


def trends(entries: Sequence[Entry]) -> list[Trend]:
    """Clear ones pass Benjamini and Hochberg's rule: of a thousand steady groups, some seem not."""
    judged, found = [entry for entry in entries if entry.judged], []
    for title, (shapes, test, advice) in _TRENDS.items():
        p = {entry: getattr(entry.analysis.verdict, test) for entry in judged}
        ranked = sorted(
            (e for e in judged if e.analysis.verdict.shape in shapes), key=p.__getitem__
        )
        passing = (
            rank
            for rank, entry in enumerate(ranked, 1)
            if p[entry] <= _FALSE_DISCOVERIES * rank / len(judged)
        )
        clear = max(passing, default=0)
        found.append(Trend(title, advice, ranked[:clear], ranked[clear:]))
    return found


def decision_titles(entries: Sequence[Entry]) -> dict[str, str]:
    """Of the decisions that were made for any group, by name."""
    made = {name for entry in entries for name in entry.analysis.decisions}
    return {name: title for name, title in TITLES.items() if name in made}


def worst_line(entries: Sequence[Entry]) -> str:
    """The group with the highest relative rate, and the one that costs the most failures."""
    if not (worse := standing(entries, "worse")):
        return ""
    highest, costliest = worse[0], max(worse, key=lambda entry: entry.excess)
    line = (
        f"{highest.name} fails most often: {highest.analysis.data.n_failures:,} failed, against "
        f"{expected(highest)} expected at the fleet's rate for the same ages."
    )
    if costliest is highest:
        return line
    return (
        f"{line} {costliest.name} adds the most failures: "
        f"{costliest.analysis.data.n_failures:,} against {expected(costliest)}."
    )


def expected(entry: Entry) -> str:
    count = entry.rate.expected_failures
    return f"{count:,.0f}" if count >= 10 else numbers.number(count, 2)


def names_of(entries: Sequence[Entry], most: int) -> str:
    comma = "; " if any("," in entry.name for entry in entries[:most]) else ", "
    return joined((entry.name for entry in entries), most=most + 1, comma=comma)


def cautions(groups: GroupAnalysis, entries: Sequence[Entry]) -> Iterator[str]:
    """Those that concern the fleet. Each group's analysis has its own."""
    data = groups.data
    if outliers := observed_ages.outliers(data):
        least = data.lower[np.cumsum(data.count).searchsorted(data.n_units - outliers, "right")]
        holders = [entry for entry in entries if entry.analysis.data.lower[-1] >= least]
        yield (
            f"Check the oldest ages, up to {numbers.observed(data.oldest_age, data.unit)}: they "
            f"are far beyond all the rest. If mistaken, they distort {names_of(holders, 5)}."
        )
    if dead := [entry for entry in entries if entry.analysis.data.n_dead_on_arrival]:
        yield (
            f"{numbers.counted(data.n_dead_on_arrival, 'unit')} failed at age 0, in "
            f"{names_of(dead, 5)}. Lives are those of units that work on arrival."
        )
