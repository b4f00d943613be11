"""A tab's work, without the server or the browser."""

import base64
import json
import shlex

import numpy as np
import pytest

import bathtub as bt
from bathtub.app.examples import EXAMPLES
from bathtub.app.parts import Plots
from bathtub.app.session import Session, encoded
from tests.support.command import run

COSTS = {"planned_cost": 120, "failure_cost": 900}


class Asker:
    def __init__(self, **state):
        self.steps = []
        self.session, self.state = Session(self.steps.append), state

    def upload(self, name, content):
        self.state["source"] = {"id": name, "name": name}
        self.session.reply(json.dumps({"action": "store", **self.state}).encode(), content)
        return self

    def __call__(self, action, **more):
        request = json.dumps({"action": action, **self.state, **more}).encode()
        return json.loads(encoded(self.session.reply(request, b"")))


def example(name, **state):
    return Asker(options=EXAMPLES[name].options or {}, **state).upload(
        name, EXAMPLES[name].content()
    )


@pytest.mark.parametrize(
    ("name", "state"),
    [
        ("aarset.csv", {"goals": COSTS, "level": 0.9}),
        ("simulated-suppliers.csv", {"goals": COSTS, "group": 2}),
        (
            "simulated-oven-test.csv",
            {"goals": COSTS, "use": {"celsius": 55}, "relationships": {"celsius": "eyring"}},
        ),
        ("simulated-repair-log.csv", {"goals": {"planned_cost": 2000, "repair_cost": 300}}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_code_shown_gives_the_analysis_that_is_saved(name, state, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_bytes(EXAMPLES[name].content())
    ask = example(name, **state)
    reply, file = ask("decisions"), ask("file", download="saved")
    content = base64.b64decode(file["content"])
    (tmp_path / "saved.json").write_bytes(content)

    def result_of(python):
        exec(python, names := {})
        return str(names["analysis"])

    saved = str(bt.load("saved.json"))
    assert result_of(reply["recipe"]["python"]) == saved
    printed = run(*shlex.split(reply["recipe"]["command"])[1:]).words
    # The screen of groups leaves out the interval.
    answer = reply["cards"][0]["answer"]
    assert (answer.split()[0] if "group" in state else answer) in printed

    again = Asker().upload("saved.json", content)
    again.state |= again("data")["saved"]
    assert again("decisions")["cards"] == reply["cards"]
    assert result_of(again("answer")["recipe"]["python"]) == saved
    assert not any("Fitting" in step for step in again.steps)


def test_every_topic_answers_at_its_usual_values_without_a_refit():
    ask = example("simulated-drives.csv")
    topics = ask("answer")["topics"]
    ask.steps.clear()
    for index, topic in enumerate(topics):
        goals = {field["name"]: field["usual"] for field in topic["fields"]}
        reply = ask("decisions", topic=index, goals=goals)
        assert len(reply["cards"]) == len(topic["answers"])
        assert reply["plots"]
    assert ask.steps == []


def test_each_plan_is_the_commands():
    ask = Asker()
    for index, topic in enumerate(ask("plans")["topics"]):
        values = {field["name"]: field["usual"] for field in topic["fields"] if field["needed"]}
        reply = ask("plan", topic=index, values=values)
        answer = reply["cards"][0]["answer"]
        assert answer in run(*shlex.split(reply["recipe"]["command"])[1:]).words
        exec(reply["recipe"]["python"], names := {})
        assert answer in str(names["plan"])


@pytest.mark.parametrize("option", ["survivors", "schedule"])
def test_no_option_names_a_file(option, tmp_path):
    (other := tmp_path / "other.csv").write_text("hours\n5\n")
    with pytest.raises(bt.DataError, match="does not take"):
        example("aarset.csv")("data", options={option: str(other)})


def test_an_uploads_name_is_only_a_name(tmp_path):
    (other := tmp_path / "other.csv").write_text("hours\n5\n")
    assert Asker().upload(str(other), b"hours\n7\n9\n")("data")["rows"] == [["7"], ["9"]]


def test_a_chart_has_the_drawings_places_and_values():
    def draw(ax):
        bt.plots.probability(bt.Weibull(scale=100, shape=2), ax, label="<b>x</b>")

    plots = Plots()
    plots.add(draw)
    (line,), layout = plots.charts[0]["data"], plots.charts[0]["layout"]
    assert line["name"] == "&lt;b&gt;x&lt;/b&gt;"
    # A Weibull is straight on its paper, and 63.2% have failed at its scale.
    x, y = (layout[name] for name in ("xaxis", "yaxis"))
    at_scale = np.interp(x["tickvals"][x["ticktext"].index("100")], line["x"], line["y"])
    assert at_scale == pytest.approx(y["tickvals"][y["ticktext"].index("63.2%")], abs=1e-3)
    for text in filter(None, line["text"]):
        age, percent = (float(part.split(": ")[1].rstrip("%")) for part in text.split("<br>")[1:])
        assert percent / 100 == pytest.approx(-np.expm1(-((age / 100) ** 2)), rel=2e-3)
