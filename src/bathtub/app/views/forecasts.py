"""The failures to come among the units still running, and the backtest of that forecast."""

from dataclasses import replace
from functools import partial
from typing import Any

from bathtub.app import downloads, recipes
from bathtub.app.charts import Json
from bathtub.app.parts import Field, Plots, Topic, cost, span
from bathtub.app.state import State
from bathtub.app.views.base import Progress, View
from bathtub.data import LifeData
from bathtub.data.life_data import history_of
from bathtub.reporting.forecasts.pages import backtest_page, outlook_page
from bathtub.workflow.forecasts.backtest import backtest
from bathtub.workflow.forecasts.outlook import outlook

_MONTHS = "months"


def offered(view: View) -> Json | None:
    """With dates the forecast is made at once. With ages alone it waits for a horizon."""
    data = view.fleet
    if data is None or not (data.n_survivors and data.n_failures):
        return None
    return {"topics": _topics(data), "eager": history_of(data) is not None}


def _topics(data: LifeData) -> list[Topic]:
    history = history_of(data)
    horizon = span("horizon", "How far ahead", data.oldest_age, data.unit)
    if history and history.calendar.tick:
        horizon = Field("horizon", "How far ahead", 1, 12, 60, _MONTHS, scale="whole")
    warranty = replace(horizon, name="warranty", label="Only within a warranty of", needed=False)
    service = Field(
        "service_level", "Service level of spares", 0.5, 0.95, 0.999, None, False, "linear"
    )
    ahead = Topic(
        "Failures to come",
        "How many of the units still running will fail, and the spares to hold.",
        [horizon, warranty, cost("claim_cost", "Cost of one failure", 100, needed=False), service],
    )
    past = Topic(
        "Backtest",
        "What would have been forecast on past dates, against the failures that came.",
        [horizon, warranty],
    )
    return [ahead, past] if history else [ahead]


def forecast(view: View, state: State, plots: Plots, progress: Progress) -> Json:
    data = view.fleet
    if data is None or "horizon" not in state.values:
        return {"cards": []}
    name, topic = ("backtest", _topics(data)[-1]) if state.topic else ("forecast", _topics(data)[0])
    given: dict[str, Any] = {
        each.name: f"{value:g} {_MONTHS}" if each.unit == _MONTHS else value
        for each in topic.fields
        if (value := state.values.get(each.name)) is not None
    }
    settings = recipes.with_level(state.level, given)
    grouped: dict[str, Any] = {"by_group": True} if "group" in view.reading.options else {}
    progress("Forecasting")
    if state.topic:
        page = partial(backtest_page, backtest(data, progress=progress, **settings, **grouped))
    else:
        page = partial(outlook_page, outlook(data, for_plot=True, **settings, **grouped))
    write = partial(page, view.title, view.checksum)
    if state.download == "report":
        return downloads.file(f"{downloads.stem(view)}-{name}.html", write())
    line = recipes.call(f"{name} = bt.{name}", "data", **settings, **grouped)
    return {
        "report": plots.report(write),
        "recipe": {
            "command": recipes.command_on(name, view.reading, settings),
            "python": recipes.script(recipes.reading_line(view.reading), line, f"print({name})"),
        },
    }
