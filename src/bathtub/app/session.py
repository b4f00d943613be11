"""One tab's work: a request in, a reply out, and the last reading and analysis kept."""

import json
from collections.abc import Callable
from dataclasses import asdict, is_dataclass
from typing import Any, TypeVar

from bathtub.app import downloads, sources
from bathtub.app.charts import Json
from bathtub.app.parts import Plots
from bathtub.app.sources import Reading, Source
from bathtub.app.state import State
from bathtub.app.views import forecasts, plans
from bathtub.app.views.base import Progress, View
from bathtub.app.views.groups import Groups
from bathtub.app.views.lives import Lives
from bathtub.app.views.repairs import Repairs
from bathtub.app.views.stresses import Stresses
from bathtub.data.arguments import check_choice, check_integer
from bathtub.errors import DataError
from bathtub.messages.text import printable
from bathtub.workflow.repairs.result import RepairAnalysis
from bathtub.workflow.result import Analysis
from bathtub.workflow.stress.result import StressAnalysis

_Kept = TypeVar("_Kept")
_OF_SAVED = {Analysis: Lives, RepairAnalysis: Repairs, StressAnalysis: Stresses}


class _NoUploadError(Exception):
    """This worker has not been sent the file."""


def encoded(message: Json) -> bytes:
    """One line of JSON."""

    def plain(value: Any) -> Any:
        return asdict(value) if is_dataclass(value) and not isinstance(value, type) else str(value)

    return (
        json.dumps(message, allow_nan=False, separators=(",", ":"), default=plain).encode() + b"\n"
    )


class Session:
    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._kept: dict[str, tuple[str, Any]] = {}
        self._actions: dict[str, Callable[[State, Plots], Json]] = {
            "data": lambda state, _: sources.described(self._reading(state)),
            "example": self._example,
            "answer": self._answer,
            "decisions": self._decisions,
            "overlay": self._overlay,
            "forecast": self._forecast,
            "file": self._file,
            "plans": lambda *_: {"topics": plans.topics()},
            "plan": plans.planned,
        }

    def reply(self, request: bytes, upload: bytes) -> Json:
        state, plots = State.of(request), Plots()
        if state.action == "store":
            self._kept.clear()
            name = printable(str(state.source.get("name", ""))[-200:], lines=False)
            self._once("source", state.source.get("id"), lambda: Source(name, upload))
            return {}
        check_choice("The action", state.action, tuple(self._actions))
        try:
            reply = self._actions[state.action](state, plots)
        except _NoUploadError:
            return {"needs_upload": True}
        if state.plot is not None:
            return downloads.plot_file(plots, state)
        return reply | {"plots": plots.charts}

    def _once(self, name: str, key: object, make: Callable[[], _Kept]) -> _Kept:
        """The last value of this name, unless it was made for another key."""
        text = json.dumps(key, sort_keys=True)
        if name not in self._kept or self._kept[name][0] != text:
            self._kept.pop(name, None)
            self._kept[name] = text, make()
        value: _Kept = self._kept[name][1]
        return value

    def _source(self, state: State) -> Source:
        def example() -> Source:
            if "example" not in state.source:
                raise _NoUploadError
            return Source.example(str(state.source["example"]))

        return self._once("source", state.source.get("id"), example)

    def _reading(self, state: State) -> Reading:
        source = self._source(state)

        def read() -> Reading:
            self._progress(f"Reading {source.name}")
            return sources.read(source, state.options)

        return self._once("reading", (state.source, state.options), read)

    def _view(self, state: State) -> View:
        reading = self._reading(state)
        if reading.error:
            raise reading.error
        key = state.source, state.options, state.level, state.relationships
        view = self._once("view", key, lambda: _analysed(reading, state, self._progress))
        if isinstance(view, Groups) and (number := state.group) is not None:
            return self._once("group", (key, number), lambda: view.group(number))
        return view

    def _example(self, state: State, _: Plots) -> Json:
        source = self._source(state)
        return downloads.file(source.name, source.content)

    def _answer(self, state: State, plots: Plots) -> Json:
        view = self._view(state)
        self._progress("Drawing the plots")
        return view.page(state, plots) | {
            "topics": view.topics(state),
            "forecasts": forecasts.offered(view),
            "downloads": view.downloads,
            "recipe": view.recipe(state),
        }

    def _decisions(self, state: State, plots: Plots) -> Json:
        view = self._view(state)
        topics = view.topics(state)
        topic = topics[check_integer("The topic", state.topic, 0, len(topics) - 1)]
        # Only this topic's, so that one half filled in does not hold up another.
        decided = view.decided(state, view.goals(state, [topic]))
        return {"cards": view.cards(decided, topic, plots), "recipe": view.recipe(state)}

    def _overlay(self, state: State, plots: Plots) -> Json:
        view = self._view(state)
        return {"overlaid": view.overlay(state, plots) if isinstance(view, Lives) else {}}

    def _forecast(self, state: State, plots: Plots) -> Json:
        return forecasts.forecast(self._view(state), state, plots, self._progress)

    def _file(self, state: State, _: Plots) -> Json:
        view = self._view(state)
        self._progress("Writing the file")
        return downloads.result_file(view, state)


def _analysed(reading: Reading, state: State, progress: Progress) -> View:
    if reading.saved:
        return _OF_SAVED[type(reading.saved)](reading, reading.saved)
    if reading.is_log:
        return Repairs.of(reading, state, progress)
    if "covariates" in reading.keywords:
        if "group" in reading.options:
            raise DataError(
                "Groups are analysed apart, and stresses in one model. Make the group a covariate."
            )
        return Stresses.of(reading, state, progress)
    if "group" in reading.options:
        return Groups.of(reading, state, progress)
    return Lives.of(reading, state, progress)
