"""The page of a fleet: what stands out, the failure rates side by side, and every group."""

import math
import statistics
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from bathtub.data import LifeData
from bathtub.errors import DataError
from bathtub.inference.fit import Fit
from bathtub.nonparametric.hazard import HazardEstimate, empirical_hazard
from bathtub.reporting import wording as single
from bathtub.reporting.groups import hazards, wording
from bathtub.reporting.groups.wording import Entry
from bathtub.reporting.pages import page
from bathtub.reporting.pictures import WIDE
from bathtub.reporting.plots.frame import MODEL_COLOURS
from bathtub.reporting.report_content import drawn_if_possible
from bathtub.workflow import figure_words
from bathtub.workflow.figures import Figure
from bathtub.workflow.groups.result import GroupAnalysis

# Beyond these a phone could not open the page. The table that `write_table` makes has no limit.
_MOST_PANELS, _MOST_ROWS = 1_000, 3_000
# A fleet of no more groups than this is shown whole in every part of the page.
_FEW = 12
# The bars of relative rate run from one over this to this, at most.
_WIDEST_RATIO = 100.0


def group_page(groups: GroupAnalysis, title: str | None, provenance: Mapping[str, str]) -> str:
    entries = wording.entries_of(groups)
    worse, better = (wording.standing(entries, which) for which in ("worse", "better"))
    return page(
        "groups.html",
        title=title or "Failure rate and life by group",
        groups=groups,
        assumes_family={type(e.analysis.estimate) for e in entries if e.analysis.estimate} == {Fit},
        entries=entries,
        rows=entries[:_MOST_ROWS],
        worse=worse,
        better=better,
        unjudged=[entry for entry in entries if not entry.judged],
        trends=wording.trends(entries),
        cautions=list(wording.cautions(groups, entries)),
        decisions=wording.decision_titles(entries),
        running_time=_running_time(entries),
        bar=_bar,
        reach=_reach(entries if len(entries) <= _FEW else [*worse, *better]),
        few=len(entries) <= _FEW,
        words=wording,
        single=single,
        figure_words=figure_words,
        **_hazards(groups, entries),
        **provenance,
    )


def _hazards(groups: GroupAnalysis, entries: Sequence[Entry]) -> dict[str, Any]:
    # In a small fleet there is room for groups with too few failures for a verdict.
    wanted = [entry for entry in entries if entry.judged or len(entries) <= _FEW][:_MOST_PANELS]
    bins = {e: b for e in wanted if (b := _estimate(e.analysis.data, groups.level))}
    fleet = _estimate(groups.data, groups.level)
    if not bins or not fleet:
        return {"panels": {}}

    def view_of(some: Sequence[Entry]) -> hazards.View:
        return hazards.View.of([e.analysis.data for e in some], [bins[e] for e in some])

    view = view_of(list(bins))
    largest = sorted(bins, key=lambda entry: -entry.analysis.data.n_failures)[: len(MODEL_COLOURS)]
    shown = [entry for entry in bins if entry in largest]
    names, estimates = [e.name for e in shown], [bins[e] for e in shown]
    draw = partial(hazards.overlay, names, estimates, view_of(shown), groups.data.unit)
    return {
        "panels": {
            entry: view.panel(each, fit.model if (fit := entry.analysis.estimate) else None)
            for entry, each in bins.items()
        },
        "view": view,
        "size": (hazards.WIDTH, hazards.HEIGHT),
        "fleet_line": view.steps(fleet, fleet.estimate),
        "overlay": drawn_if_possible(draw, WIDE) if len(shown) > 1 else None,
        "n_overlaid": len(shown),
    }


def _estimate(data: LifeData, level: float) -> HazardEstimate | None:
    """None unless there is a rate above zero to draw."""
    try:
        bins = empirical_hazard(data, level=level)
    except DataError:
        return None
    return bins if bins.estimate.all() else None


def _running_time(entries: Sequence[Entry]) -> float:
    """The power of a thousand in which the usual group has from 1 to 1,000 failures."""
    rates = [rate for entry in entries if (rate := entry.rate.failure_rate.estimate)]
    return float(1000.0 ** max(-math.floor(math.log(statistics.median(rates or [1]), 1000)), 0))


def _reach(entries: Sequence[Entry]) -> float:
    """The ratio at the end of the bars: the round one that holds the estimates."""
    ratios = (entry.rate.relative_rate.estimate or 1.0 for entry in entries)
    needed = 1.2 * max((max(ratio, 1 / ratio) for ratio in ratios), default=1.0)
    return next((each for each in (2.0, 5.0, 10.0, 30.0) if each >= needed), _WIDEST_RATIO)


def _bar(reach: float, relative: Figure) -> tuple[float, ...]:
    """Where the lower bound, the estimate and the upper bound lie, in percent of the width."""
    ratios = (relative.lower, relative.estimate, relative.upper)
    places = (math.log(max(ratio or 0.0, 1 / reach)) / math.log(reach) for ratio in ratios)
    return tuple(round(50 + 50 * min(place, 1.0), 1) for place in places)
