"""A repair log."""

from collections.abc import Sequence
from typing import Any

from bathtub.app.parts import Card, Field, Plots, Topic, cost, round_number, span
from bathtub.app.sources import Reading
from bathtub.app.state import State
from bathtub.app.views.base import Progress, View
from bathtub.reporting.repairs.report import repair_charts
from bathtub.workflow.repairs import wording
from bathtub.workflow.repairs.analyzer import analyze_repairs


class Repairs(View):
    function = "analyze_repairs"

    @classmethod
    def of(cls, reading: Reading, state: State, progress: Progress) -> "Repairs":
        return cls(reading, analyze_repairs(reading.data, level=state.level, progress=progress))

    def topics(self, state: State) -> Sequence[Topic]:
        data = self.analysis.data
        if self.analysis.recommended is None:
            return []
        repair = "A failure and its repair"
        ahead = Topic(
            "Failures ahead",
            "How many failures the systems will have, and what they will cost.",
            [
                span("horizon", "Further running", data.oldest_age, data.unit),
                cost("repair_cost", repair, 300, needed=False),
            ],
            ["forecast"],
        )
        overhaul = Topic(
            "Overhaul",
            "When to make a system as good as new. Give both costs in one currency.",
            [
                cost("planned_cost", "An overhaul", 1000),
                cost("repair_cost", repair, 300, needed=data.cost is None),
            ],
            ["overhaul"],
        )
        mtbf = round_number(2 * data.exposure / max(data.n_failures, 1))
        growth = Topic(
            "Reliability growth",
            "How long a development test must run to reach a target.",
            [Field("target_mtbf", "Target MTBF", mtbf / 10, mtbf, mtbf * 10, data.unit)],
            ["growth"],
        )
        return [overhaul, ahead, growth] if data.has_ages else [ahead]

    def cards(self, decided: Any, topic: Topic, plots: Plots) -> list[Card]:
        drawings = repair_charts(decided)
        curves = {"overhaul": drawings.get("overhaul"), "growth": drawings.get("duane")}
        return [
            Card(
                row.title,
                row.answer,
                [row.detail],
                extrapolated=row.extrapolated,
                plot=plots.add_if_possible(curves.get(row.name)),
            )
            for row in wording.decisions(decided)
            if row.name in topic.answers
        ]
