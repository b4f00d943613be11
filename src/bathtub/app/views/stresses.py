"""A stress test with its condition of use, or a study of covariates."""

from collections.abc import Sequence
from typing import Any

from bathtub.app import recipes
from bathtub.app.charts import Json
from bathtub.app.parts import Card, Field, Plots, Topic
from bathtub.app.sources import Reading
from bathtub.app.state import State
from bathtub.app.views.base import Progress, View
from bathtub.app.views.lives import decision_cards, life_topics
from bathtub.data.life_data import rows_of
from bathtub.data.rows import Labels
from bathtub.errors import DataError
from bathtub.messages import numbers
from bathtub.reading.options import several
from bathtub.workflow.stress.analyzer import analyze_stress
from bathtub.workflow.stress.cells import typical_condition
from bathtub.workflow.stress.words import sections

_RELATIONSHIPS = {
    "arrhenius": "Arrhenius",
    "eyring": "Eyring",
    "power": "Inverse power",
    "linear": "Log-linear",
    "quadratic": "Quadratic",
    "log_quadratic": "Quadratic in the log",
    "logit": "Logit, as for humidity",
    "categorical": "Each level on its own",
}


def _arguments(reading: Reading, state: State) -> dict[str, Any]:
    """Those of `analyze_stress`. The reader keeps the columns in the order given."""
    names, count = list(reading.data.covariates), len(several(reading.options.get("stress")))
    if len(names) != len(reading.keywords["covariates"]):
        raise DataError("One column is both a stress and a covariate. Give it one role.")
    given: dict[str, Any] = {}
    for keyword, own in (("stresses", names[:count]), ("covariates", names[count:])):
        chosen = {name: state.relationships.get(name) for name in own}
        given[keyword] = chosen if any(chosen.values()) else own
    given["temperature_unit"] = reading.options.get("temperature_unit")
    return {name: value for name, value in given.items() if value}


class Stresses(View):
    function = "analyze_stress"
    # The last condition of use, and the analysis there with no costs.
    _in_use: tuple[dict[str, Any], Any] | None = None

    @classmethod
    def of(cls, reading: Reading, state: State, progress: Progress) -> "Stresses":
        given = recipes.with_level(state.level, _arguments(reading, state))
        return cls(reading, analyze_stress(reading.data, progress=progress, **given))

    def _use(self, state: State) -> dict[str, Any] | None:
        """None until a level is set. A stress left empty then stays at the level shown."""
        shown = self.analysis.condition or {}
        use = {name: x for name, x in state.use.items() if name in self.analysis.fit.terms}
        if not (use or self.analysis.is_use):
            return None
        return {name: shown[name] for name in self.analysis.stresses} | use

    def decided(self, state: State, goals: dict[str, float]) -> Any:
        use = self._use(state)
        if use is None:
            return self.analysis
        if self._in_use is None or self._in_use[0] != use:
            self._in_use = use, self.analysis.at(use)
        return self._in_use[1].at(use, **goals) if goals else self._in_use[1]

    def topics(self, state: State) -> Sequence[Topic]:
        use = self._use(state)
        return [] if use is None else life_topics(self.decided(state, {}).estimate.data)

    def cards(self, decided: Any, topic: Topic, plots: Plots) -> list[Card]:
        cards = decision_cards(decided, decided.estimate.data, topic, plots)
        if mission := decided.figures.get("mission_reliability"):
            label, value, bounds = sections(decided)["figures"].rows[-1]
            line = f"{numbers.level(decided.level)} interval: {bounds}."
            cards.insert(0, Card(label, value, [line], (), mission.extrapolated))
        return cards

    def page(self, state: State, plots: Plots) -> Json:
        analysis, fields, menus = self.analysis, [], []
        use = self._use(state) or {}
        for name, relationship in analysis.fit.terms.items():
            levels = (rows_of(analysis.data).covariates or {}).get(name)
            if isinstance(levels, Labels):
                choices = [("", "Not set"), *((each, each) for each in levels.names)]
                menus.append(_menu("use", name, f"{name} in use", choices, use.get(name, "")))
                continue
            usual = (analysis.condition or typical_condition(analysis.fit))[name]
            # A stress that went in steps has no column.
            ends = (usual, 2 * usual) if levels is None else (levels.min(), levels.max())
            low, high = sorted(map(float, ends))
            # Use is milder than any test, so the slider reaches well below the levels tested.
            least = min(low / 5 if low > 0 else low, low - (high - low) * (low <= 0))
            fields.append(Field(name, f"{name} in use", least, usual, high, scale="linear"))
            if not self.reading.saved:
                choices = list(_RELATIONSHIPS.items())
                menus.append(
                    _menu("relationships", name, f"Life against {name}", choices, relationship)
                )
        return super().page(state, plots) | {"condition": {"fields": fields, "menus": menus}}

    def recipe(self, state: State) -> Json:
        reading, use, goals = self.reading, self._use(state), self.goals(state)
        if reading.saved:
            load = f"analysis = bt.load({reading.source.name!r})"
            line = recipes.call(f"{load}.at", repr(use), **goals) if use else load
            return {"command": None, "python": recipes.script(line, "print(analysis)")}
        given = _arguments(reading, state)
        settings = recipes.with_level(state.level, goals)
        flags = {
            flag: [
                f"{key}={chosen}" if (chosen := state.relationships.get(name)) else key
                for key, name in zip(
                    several(reading.options.get(flag)), given.get(keyword, ()), strict=True
                )
            ]
            for flag, keyword in (("stress", "stresses"), ("covariates", "covariates"))
        }
        flags["use"] = [f"{name}={recipes.plain(x)}" for name, x in (use or {}).items()]
        keywords = given | ({"use": use} if use else {}) | settings
        line = recipes.call("analysis = bt.analyze_stress", "data", **keywords)
        return {
            "command": recipes.command_on("analyze", reading, flags | settings),
            "python": recipes.script(recipes.reading_line(reading), line, "print(analysis)"),
        }


def _menu(of: str, name: str, label: str, choices: list[tuple[str, str]], chosen: str) -> Json:
    """It sets `name` in the page's `use` or `relationships`."""
    return {"of": of, "name": name, "label": label, "choices": choices, "chosen": chosen}
