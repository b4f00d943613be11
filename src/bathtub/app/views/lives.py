"""One set of life data."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from matplotlib.axes import Axes

from bathtub.app.charts import Json
from bathtub.app.parts import CARD, Card, Field, Plots, Topic, cost, round_number, span
from bathtub.app.sources import Reading
from bathtub.app.state import State
from bathtub.app.views.base import Progress, View
from bathtub.data import LifeData
from bathtub.inference.fit import Fit
from bathtub.messages import numbers
from bathtub.messages.text import capitalised
from bathtub.reporting import plots as draw
from bathtub.reporting.charts import charts
from bathtub.reporting.decision_wording import rows_for
from bathtub.reporting.pictures import SMALL, WIDE, Drawing
from bathtub.reporting.plots.frame import GREEN, MODEL_COLOURS, ORANGE, RED
from bathtub.workflow.analyzer import analyze
from bathtub.workflow.figure_words import figure_rows

# The plots that a family can be laid over, and their sizes.
_OVERLAID = {"hazard": WIDE, "probability": WIDE, "survival": SMALL}
_COLOURS = (ORANGE, GREEN, RED, MODEL_COLOURS[-1])


def life_topics(data: LifeData) -> list[Topic]:
    """The sliders' ranges come from the ages in the data."""
    age, unit = data.oldest_age or 1.0, data.unit
    warranty = span("warranty", "Warranty", age, unit)
    claim = partial(cost, "field_cost", "A failure under warranty", 1000)
    return [
        Topic(
            "Replacement",
            "When to replace a unit before it fails. Give all costs in one currency.",
            [
                cost("planned_cost", "A planned replacement", 100),
                cost("failure_cost", "A replacement after failure", 1000),
                cost("repair_cost", "Or a repair that leaves its age", 300, needed=False),
            ],
            ["replacement_for_cost", "replacement_with_minimal_repair"],
        ),
        Topic(
            "Burn-in",
            "How long to run units before they ship. Give all costs in one currency.",
            [
                warranty,
                claim(),
                cost(
                    "running_cost",
                    "Running one unit",
                    round_number(20 / age),
                    unit=numbers.per(unit),
                ),
                cost("scrap_cost", "A unit that fails in burn-in", 50),
                cost("setup_cost", "Setting up one unit", 1, needed=False),
            ],
            ["burn_in_for_cost"],
        ),
        Topic(
            "Warranty",
            "How many units come back, and what that costs.",
            [warranty, claim(needed=False)],
            ["warranty"],
        ),
        Topic(
            "Mission",
            "How likely a unit is to last, and whether burn-in helps.",
            [span("mission", "Length of the mission", age, unit)],
            ["mission_reliability", "burn_in_for_mission"],
        ),
        Topic(
            "Target rate",
            "The ages between which the failure rate stays below a target.",
            [_rate_field(data)],
            ["burn_in_for_hazard", "replacement_for_hazard"],
        ),
    ]


def _rate_field(data: LifeData) -> Field:
    usual = round_number(max(data.n_failures, 1) / data.n_units / (data.oldest_age or 1.0))
    return cost("hazard_target", "Failure rate", usual, unit=numbers.per(data.unit))


def decision_cards(decided: Any, data: LifeData, topic: Topic, plots: Plots) -> list[Card]:
    """Of anything that has the `decisions` and the `goals` of an `Analysis`."""
    goals, cards = decided.goals, []
    for row in rows_for(decided.decisions, data.unit, priced=goals.field_cost is not None):
        if row.name in topic.answers:
            decision = decided.decisions[row.name]
            target = goals.hazard_target if row.name.endswith("_for_hazard") else None
            curve = partial(draw.decision, decision, data=data, target=target)
            plot = plots.add_if_possible(curve, CARD)
            cards.append(
                Card(row.title, row.answer, [row.detail], decision.notes, row.extrapolated, plot)
            )
    return cards


class Lives(View):
    function = "analyze"
    downloads = ("report", "workbook", "saved")

    @classmethod
    def of(cls, reading: Reading, state: State, progress: Progress) -> "Lives":
        return cls(reading, analyze(reading.data, level=state.level, progress=progress))

    @property
    def fleet(self) -> LifeData | None:
        data: LifeData = self.analysis.data
        return data

    def topics(self, state: State) -> Sequence[Topic]:
        return life_topics(self.analysis.data) if self.analysis.estimate else []

    def cards(self, decided: Any, topic: Topic, plots: Plots) -> list[Card]:
        before = {row.label for row in figure_rows(decided.with_goals(mission=None))}
        mission = [
            Card(row.label, row.value, [_bounds(row.interval, decided.level)], (), row.is_marked)
            for row in figure_rows(decided)
            if row.label not in before
        ]
        return mission + decision_cards(decided, decided.data, topic, plots)

    def page(self, state: State, plots: Plots) -> Json:
        shown, rivals = super().page(state, plots), self._rivals()
        # With a model, the report asks for each of `charts` in turn.
        numbered = (
            zip(charts(self.analysis, state.level), plots.asked, strict=False) if rivals else ()
        )
        return shown | {
            "families": [(fit.family, capitalised(fit.model.title)) for fit in rivals],
            "most_families": len(_COLOURS),
            "overlaid": {name: number for name, number in numbered if name in _OVERLAID},
        }

    def overlay(self, state: State, plots: Plots) -> Json:
        """The plots again, with the chosen families over them."""
        by_name = {fit.family: fit for fit in self._rivals()}
        fits = [by_name[name] for name in state.families if name in by_name]
        drawings = charts(self.analysis, self.analysis.level)

        def both(first: Drawing, then: Callable[..., Axes], ax: Axes) -> None:
            first(ax)
            for fit, colour in zip(fits, _COLOURS, strict=False):
                then(fit.model, ax, color=colour)

        return {
            name: plots.add_if_possible(partial(both, drawings[name], getattr(draw, name)), size)
            for name, size in _OVERLAID.items()
        }

    def _rivals(self) -> list[Fit]:
        """The recommended family is in the plots already."""
        ranking = self.analysis.ranking
        return (
            [f for f in ranking.fits if f.family != ranking.recommended.family] if ranking else []
        )


def _bounds(interval: str, level: float) -> str:
    return interval and f"{numbers.level(level)} interval: {interval}."
