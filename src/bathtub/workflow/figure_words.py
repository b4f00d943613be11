"""Key figures and bounds in words, the same on a screen, in a report and in a notebook."""

import math
from collections.abc import Mapping
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from bathtub.data import LifeData
from bathtub.data.observed_ages import oldest_age, youngest_age
from bathtub.messages import numbers
from bathtub.messages.text import capitalised
from bathtub.workflow.figures import FAR, LABELS, SHARES, Figure

if TYPE_CHECKING:
    from bathtub.workflow.result import Analysis

_ENDLESS = {"mean": "infinite", "useful_life_end": "not seen"}
_BRIEFLY = {"mean": "mean", "b1": "B1", "b10": "B10", "median": "median"}
# An age far outside the data is not worth a number when its bounds differ by this factor.
_UNINFORMATIVE = 100


class FigureRow(NamedTuple):
    """One key figure in words. Where there is no `interval`, `remark` says why."""

    label: str
    value: str
    interval: str
    remark: str
    extrapolated: bool

    @property
    def is_marked(self) -> bool:
        """Whether it shows a number that the reader should be warned of."""
        return self.extrapolated and not self.remark


def figure_rows(analysis: "Analysis") -> list[FigureRow]:
    """The key figures, in the order to show them."""
    return rows_for(analysis.figures, analysis.data, analysis.goals.mission)


def rows_for(
    figures: Mapping[str, Figure], data: LifeData, mission: float | None = None
) -> list[FigureRow]:
    """Figures that lack a number for the same reason share a row."""
    oldest = f"{'' if data.unit else 'age '}{numbers.observed(data.oldest_age, data.unit)}"
    labels = LABELS | {
        "failed_by_oldest_age": f"Failed by {oldest}",
        "mission_reliability": f"Reliability at {numbers.age(mission or 0, data.unit, None)}",
    }
    rows = {
        name: FigureRow(labels[name], *worded(name, figure, data), figure.extrapolated)
        for name, figure in figures.items()
    }
    if "median" not in rows:
        return list(rows.values())
    # It stands in for the lives where those are beyond the data.
    if (figures["median"].estimate or 0) <= data.oldest_age:
        del rows["failed_by_oldest_age"]
    _merge_useful_life(rows, figures, data)
    merged = []
    for _, run in groupby(
        rows, key=lambda n: rows[n][1:] if rows[n].remark and n in _BRIEFLY else n
    ):
        first, *others = run
        together = capitalised(", ".join(_BRIEFLY.get(name, "") for name in (first, *others)))
        merged.append(rows[first]._replace(label=together) if others else rows[first])
    return merged


def _merge_useful_life(
    rows: dict[str, FigureRow], figures: Mapping[str, Figure], data: LifeData
) -> None:
    """Give it one row, or that of the change point, where it has no two ends to show."""
    start, end = figures["useful_life_start"].estimate, figures["useful_life_end"].estimate
    if start is not None and (start, end) != (0, math.inf) and start < data.oldest_age:
        return
    del rows["useful_life_end"]
    if start is not None and start > 0:
        row = FigureRow("Useful life", "not seen", "", "it lies beyond the data", True)
        rows["useful_life_start"] = row
    elif figures["change_point"].estimate is None:
        del rows["useful_life_start"]
        rows["change_point"] = rows["change_point"]._replace(label="Change point, useful life")
    else:
        rows["useful_life_start"] = rows["useful_life_start"]._replace(label="Useful life")


def worded(name: str, figure: Figure, data: LifeData) -> tuple[str, str, str]:
    """The value, the interval and the remark."""
    estimate, lower, upper = figure.estimate, figure.lower, figure.upper
    if estimate is None:
        return "undefined", "", figure.note or ""
    if estimate == math.inf:
        value = _ENDLESS.get(name, "not reached")
        if lower and lower < math.inf:
            return value, numbers.span(numbers.at_least(lower), "infinite"), ""
        return value, "", figure.note or ""
    if name in SHARES:
        return *numbers.percent_and_span(estimate, lower, upper), ""
    if (upper or math.inf) > _UNINFORMATIVE * (lower or 0):
        if estimate > FAR * data.oldest_age:
            return "unknown", "", "too far beyond the data"
        if estimate < youngest_age(data) / FAR and name in _BRIEFLY:
            return "unknown", "", "too far before the data"
    if (lower, upper) == (0, math.inf):
        return "unknown", "", "the data allow any value"
    if figure.extrapolated and lower and (upper or 0) > _UNINFORMATIVE * estimate:
        upper = math.inf  # so far out, its digits would mean nothing
    value, low, high = numbers.rounded(estimate, lower, upper)
    value += f" {data.unit}" if data.unit else ""
    if lower == upper:
        return value, "", "no interval can be given" if lower is None else "by the model's form"
    return value, numbers.span(low, high), ""


def extrapolation_note(data: LifeData) -> str:
    """The footnote to figures that are marked as extrapolated."""
    oldest = numbers.observed(oldest_age(data), data.unit)
    where = f"beyond {'' if data.unit else 'age '}{oldest}"
    if youngest := youngest_age(data):
        where = f"outside ages {numbers.observed(youngest, None)} to {oldest}"
    return f"Extrapolated {where}, where no unit was observed."


def bound_lines(analysis: "Analysis") -> list[str]:
    """What can be said of data that give no model."""
    lines, unit = [], analysis.data.unit
    sure = f"with {numbers.level(analysis.level)} confidence"
    if bound := analysis.survival_bound:
        lines.append(
            f"Without a model, {sure}: at least {numbers.percent_at_least(bound.lower)} of "
            f"units reach {numbers.age(bound.age, unit, None)} "
            f"({bound.n_reached:,} of the {bound.n_known:,} whose fate is known did)."
        )
    if bounds := analysis.life_bounds:
        lives = ", ".join(
            f"{numbers.at_least(each.b10)}{' ' + unit if unit else ''} for shape {each.shape:g}"
            for each in bounds
        )
        beyond = any(each.extrapolated for each in bounds)
        lines.append(
            f"If life is Weibull, {sure} B10 life is at least {lives}. Shape 1 is a constant "
            f"rate, and more is wear-out.{' This extrapolates beyond the ages seen.' * beyond}"
        )
    return lines
