import re
import shlex

import pytest

import bathtub as bt
from tests.support.command import run
from tests.support.shared import SHARED
from tests.support.stress import needs_stress, oven_test


def written(path, heading="celsius"):
    data = oven_test()
    rows = zip(data.lower, data.is_exact, data.count, data.covariates["celsius"], strict=True)
    lines = [f"{t:.17g},{'F' if failed else 'S'},{n},{c:g}" for t, failed, n, c in rows]
    path.write_text("\n".join([f"hours,status,count,{heading}", *lines]))
    return path


def test_the_json_has_the_library_s_answers_and_a_saved_analysis_serves_decisions(tmp_path):
    file, saved = written(tmp_path / "oven.csv"), tmp_path / "oven.json"
    found = run(
        "analyze", file, "--stress", "Celsius", "--use", "celsius=55", "--save", saved, "--json"
    ).json
    expected = bt.analyze_stress(oven_test(), "celsius", use={"celsius": 55})
    assert found["regression"]["coefficients"] == pytest.approx(expected.fit.coefficients)
    assert found["figures"]["b10"]["lower"] == pytest.approx(expected.figures["b10"].lower)
    assert found["extrapolations"][0]["lowest"] == 85
    assert "celsius = 55" in run("warranty", saved, "--warranty", 5000).words


def test_a_temperature_with_no_unit_is_asked_about_and_markup_stays_text(tmp_path):
    name, page = "<b>temp</b> $x$", tmp_path / "oven.html"
    command = "analyze", written(tmp_path / "oven.csv", name), "--stress", name, "--use", 55
    asked = run(*command)
    assert asked.status != 0
    assert "--temperature-unit celsius" in " ".join(asked.err.split())
    assert run(*command, "--temperature-unit", "celsius", "--report", page).status == 0
    html = page.read_text()
    assert "<b>temp" not in html
    assert "&lt;b&gt;temp" in html
    assert html.count("<figure>") == 4


def test_more_figures_are_for_the_use_condition(tmp_path):
    options = ["--stress", "celsius", "--use", "55", "--b-life", "10", "--json"]
    found = run("analyze", written(tmp_path / "oven.csv"), *options).json
    assert str(found["figures"]["b10"]["estimate"])[:7] in str(found["life_table"])


def test_step_stress_takes_its_schedule_from_a_file(tmp_path):
    ages = [120, 240, 280, 310, 330, 345, 352, 360, 366, 371]
    (tmp_path / "lives.csv").write_text("\n".join(map(str, ["hours", *ages])))
    (tmp_path / "steps.csv").write_text("End,Volts\n250,2\n350,3\n,5\n")
    options = "--stress", "volts", "--schedule", tmp_path / "steps.csv", "--families", "weibull"
    found = run("analyze", tmp_path / "lives.csv", *options, "--json").json
    steps = {"end": [250, 350, 400], "Volts": [2, 3, 5]}
    expected = bt.fit_regression(bt.LifeData(ages), "weibull", {"Volts": "power"}, schedule=steps)
    assert found["regression"]["loglik"] == pytest.approx(expected.loglik)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--use celsius=55", "--use needs a stress"),
        ("--stress celsius --use volts=5", "Write COLUMN=LEVEL"),
        ("--stress celsius --use celsius=hot", "Give a number"),
        ("--stress celsius --use 55 --use 65", "twice"),
        ("--stress celsius=cubic", "Choose from"),
        ("--stress celsius --b-life 5", "Add --use"),
        ("--stress celsius --report oven.xlsx", "web page"),
        ("--stress celsius --group status", "--group"),
    ],
)
def test_bad_options(options, words, tmp_path):
    outcome = run("analyze", written(tmp_path / "oven.csv"), *options.split())
    assert outcome.status != 0
    assert words in " ".join(outcome.err.split())


@needs_stress
def test_the_led_file_offers_a_command_that_works():
    file = SHARED / "files" / "LEDLife.csv"
    offered = re.search(r"Model them: (.*?) \(", run("analyze", file).words)[1]
    terms = run("analyze", file, *shlex.split(offered), "--json").json["regression"]["terms"]
    assert terms == {"DegreesC": "arrhenius", "Current": "power"}
