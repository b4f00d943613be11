"""What every kind of analysis gives the page."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from bathtub.app import recipes
from bathtub.app.charts import Json
from bathtub.app.parts import Card, Plots, Topic
from bathtub.app.sources import Reading
from bathtub.app.state import State
from bathtub.data import LifeData
from bathtub.reporting.report import report_html

Progress = Callable[[str], None]


class View:
    """An analysis with no costs or targets. Those are applied to it, and nothing is refitted."""

    function: str
    downloads: Sequence[str] = ("report", "saved")

    def __init__(self, reading: Reading, analysis: Any) -> None:
        self.reading, self.analysis = reading, analysis

    @property
    def title(self) -> str:
        return self.reading.source.name

    @property
    def checksum(self) -> str | None:
        return None if self.reading.saved else self.reading.source.checksum

    @property
    def fleet(self) -> LifeData | None:
        """The units to forecast for, if any."""
        return None

    def topics(self, state: State) -> Sequence[Topic]:
        """The fields for costs and targets."""
        return []

    def cards(self, decided: Any, topic: Topic, plots: Plots) -> list[Card]:
        """The answers to one topic."""
        return []

    def decided(self, state: State, goals: dict[str, float]) -> Any:
        return self.analysis.with_goals(**dict.fromkeys(self.analysis.goals.given()) | goals)

    def page(self, state: State, plots: Plots) -> Json:
        return {"report": plots.report(partial(self.report, self.decided(state, {})))}

    def report(self, analysis: Any) -> str:
        return report_html(analysis, title=self.title, checksum=self.checksum)

    def goals(self, state: State, topics: Sequence[Topic] | None = None) -> dict[str, float]:
        """Those of the page's costs and targets that apply here."""
        names = {each.name for topic in topics or self.topics(state) for each in topic.fields}
        return {name: value for name, value in state.goals.items() if name in names}

    def recipe(self, state: State) -> Json:
        reading, goals = self.reading, self.goals(state)
        settings = recipes.with_level(state.level, goals)
        lines = [
            recipes.reading_line(reading),
            recipes.call(f"analysis = bt.{self.function}", "data", **settings),
        ]
        if reading.saved:
            dropped = dict.fromkeys(reading.saved.goals.given())
            load = f"analysis = bt.load({reading.source.name!r}).with_goals"
            lines = [recipes.call(load, **dropped | goals)]
        return {
            "command": recipes.command_on("analyze", reading, settings),
            "python": recipes.script(*lines, "print(analysis)"),
        }
