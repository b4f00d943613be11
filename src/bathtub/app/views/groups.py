"""Several groups: how they compare, a table to sort, and each one's own analysis."""

from typing import Any

from bathtub.app import recipes
from bathtub.app.charts import Json
from bathtub.app.parts import Plots
from bathtub.app.sources import Reading
from bathtub.app.state import State
from bathtub.app.views.base import Progress, View
from bathtub.app.views.lives import Lives
from bathtub.data import LifeData
from bathtub.data.arguments import check_integer
from bathtub.messages.text import printable
from bathtub.reporting.groups.wording import Entry, entries_of
from bathtub.reporting.plots.frame import with_unit
from bathtub.workflow.groups.analyzer import analyze_groups

_HEADER = ("Group", "Units", "Failed", "× fleet", "Failure rate")


class Groups(View):
    function = "analyze_groups"
    downloads = ("report", "workbook")

    @classmethod
    def of(cls, reading: Reading, state: State, progress: Progress) -> "Groups":
        # In one process, so that ending it ends all the work and frees all the memory.
        groups = analyze_groups(reading.data, jobs=1, level=state.level, progress=progress)
        return cls(reading, groups)

    @property
    def fleet(self) -> LifeData | None:
        data: LifeData = self.analysis.data
        return data

    def decided(self, state: State, goals: dict[str, float]) -> Any:
        return self.analysis

    def page(self, state: State, plots: Plots) -> Json:
        lives = [with_unit(name, self.analysis.data.unit) for name in ("B10", "Median")]
        rows = [(entry.number, _cells(entry)) for entry in entries_of(self.analysis)]
        return super().page(state, plots) | {"groups": {"header": [*_HEADER, *lives], "rows": rows}}

    def group(self, number: int) -> "Group":
        """By the `number` of its entry."""
        entries = {entry.number: entry for entry in entries_of(self.analysis)}
        check_integer("The group", number, min(entries), max(entries))
        return Group(self.reading, entries[number])


class Group(Lives):
    def __init__(self, reading: Reading, entry: Entry) -> None:
        super().__init__(reading, entry.analysis)
        self.name = entry.name

    @property
    def fleet(self) -> None:
        """The forecast of all groups has each one's."""

    @property
    def title(self) -> str:
        return f"{self.name}, in {self.reading.source.name}"

    def page(self, state: State, plots: Plots) -> Json:
        return super().page(state, plots) | {"group": printable(self.name)}

    def recipe(self, state: State) -> Json:
        settings = recipes.with_level(state.level, self.goals(state))
        analysis = recipes.call("groups = bt.analyze_groups", "data", **settings)
        lines = recipes.reading_line(self.reading), analysis, f"analysis = groups[{self.name!r}]"
        return super().recipe(state) | {"python": recipes.script(*lines, "print(analysis)")}


def _cells(entry: Entry) -> list[tuple[str, str, object]]:
    """Each has its text, the text under that, and the value to sort by."""
    data, figures, standing = entry.analysis.data, entry.analysis.figures, entry.rate.standing

    def key(value: float | None) -> float | None:
        return None if value is None or value != value else min(value, 1e308)

    return [
        (printable(entry.name), "" if standing == "unclear" else standing, entry.name),
        (f"{data.n_units:,}", "", data.n_units),
        (f"{data.n_failures:,}", "", data.n_failures),
        (*entry.relative, key(entry.rate.relative_rate.estimate)),
        (entry.verdict, entry.model, entry.verdict),
        *(
            (*entry.figure(name), key(figures[name].estimate) if name in figures else None)
            for name in ("b10", "median")
        ),
    ]
