"""Test plans, which need no data."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from bathtub.app import recipes
from bathtub.app.charts import Json
from bathtub.app.parts import Card, Field, Plots, Topic
from bathtub.app.state import State
from bathtub.data.arguments import check_integer
from bathtub.decisions import plan
from bathtub.errors import DataError
from bathtub.families import Weibull
from bathtub.reporting import plots as draw

_RELIABILITY = Field("reliability", "Reliability to show", 0.5, 0.9, 0.999, scale="linear")
_LEVEL = Field("level", "Confidence level", 0.5, 0.95, 0.99, scale="linear")
_FAILURES = Field("failures", "Failures allowed", 0, 0, 20, scale="whole")
_UNITS = Field("units", "Units on test", 1, 12, 200, scale="whole")
_AGE = Field("age", "At this age", 10, 1000, 100_000)
_TEST_AGE = Field("test_age", "Each unit runs to age", 10, 1500, 100_000)
_SHAPE = Field("shape", "Weibull shape (β) assumed", 0.5, 2, 8)
_AGES = [replace(each, needed=False) for each in (_AGE, _TEST_AGE, _SHAPE)]


class _Plan(NamedTuple):
    function: Callable[..., Any]
    words: list[str]
    topic: Topic


_PLANS = [
    _Plan(
        plan.sample_size,
        [],
        Topic(
            "How many units",
            "The units that show a reliability. Fewer do if each runs past the age that matters.",
            [_RELIABILITY, _LEVEL, _FAILURES, *_AGES],
        ),
    ),
    _Plan(
        plan.duration,
        [],
        Topic(
            "How long",
            "How long the units at hand must run to show a reliability.",
            [_RELIABILITY, _AGE, _UNITS, _SHAPE, _LEVEL, _FAILURES],
        ),
    ),
    _Plan(
        plan.demonstrated,
        [],
        Topic(
            "What a test shows",
            "The reliability that a passed test demonstrates.",
            [_UNITS, _LEVEL, _FAILURES, *_AGES],
        ),
    ),
    _Plan(
        plan.mtbf,
        ["mtbf"],
        Topic(
            "MTBF",
            "The total test time that shows an MTBF, if the failure rate is constant.",
            [Field("mtbf", "MTBF to show", 10, 5000, 1e6), _LEVEL, _FAILURES],
        ),
    ),
    _Plan(
        plan.sequential_mtbf,
        ["sequential"],
        Topic(
            "Sequential",
            "A test that stops as soon as it can accept or reject.",
            [
                Field("good_mtbf", "An MTBF that should pass", 10, 5000, 1e6),
                Field("bad_mtbf", "An MTBF that should not", 10, 2500, 1e6),
                Field("producer_risk", "Risk of rejecting a good design", 0.01, 0.1, 0.4),
                Field("consumer_risk", "Risk of accepting a bad design", 0.01, 0.1, 0.4),
            ],
        ),
    ),
    _Plan(
        plan.precision,
        ["precision"],
        Topic(
            "Precision",
            "The units that pin B10 life down, found by simulating tests.",
            [
                Field("scale", "Weibull scale (η) assumed", 10, 1000, 100_000),
                _SHAPE,
                Field("factor", "Bounds within a factor of", 1.2, 1.5, 4),
                replace(_TEST_AGE, usual=1000),
                _LEVEL,
            ],
        ),
    ),
]


def topics() -> list[Topic]:
    return [each.topic for each in _PLANS]


def planned(state: State, plots: Plots) -> Json:
    function, words, topic = _PLANS[check_integer("The plan", state.topic, 0, len(_PLANS) - 1)]
    given: dict[str, Any] = {}
    for each in topic.fields:
        if each.name in state.values:
            given[each.name] = recipes.plain(state.values[each.name])
        elif each.needed:
            raise DataError(f"Fill in “{each.label}”.")
    models, code, flags = [], [], {}
    if function is plan.precision:
        guess = {name: given.pop(name) for name in ("scale", "shape")}
        models, code = [Weibull(**guess)], [recipes.call("bt.Weibull", **guess)]
        flags = {"model": "weibull:" + ",".join(f"{name}={x}" for name, x in guess.items())}
    found = function(*models, **given)
    answer, *lines = str(found).splitlines()
    # One plan for a precision is one point, which makes no plot.
    plot = None if models else plots.add_if_possible(partial(draw.plan, found))
    line = recipes.call(f"plan = bt.plan.{function.__name__}", *code, **given)
    return {
        "cards": [Card("Plan", answer, lines, plot=plot)],
        "recipe": {
            "command": recipes.command(["plan", *words], flags | given),
            "python": recipes.script(line, "print(plan)"),
        },
    }
