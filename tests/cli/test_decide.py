"""`bathtub burn-in`, `replace`, `warranty` and `forecast`."""

import json
import shlex

import numpy as np
import pytest

import bathtub as bt
from bathtub.cli import main
from tests.decisions.examples import BATHTUB, to_digits

BY_HAND = "--family additive_weibull " + " ".join(
    f"--param {name}={value}" for name, value in BATHTUB.params.items()
)
COMMANDS = {
    "burn-in --mission 10": "burn_in_for_mission",
    "replace --planned-cost 1 --failure-cost 10": "replacement_for_cost",
    "warranty --warranty 20": "warranty",
    "forecast --horizon 10 --ages 5,40 --counts 30,20": "forecast",
}
KEYS = {"bathtub_version", "input", "level", "seed", "goals", "origin", "model", "fit", "reason"}
KEYS |= {"decisions", "cautions", "assumes_family"}


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """The standard output and error of a command, each with its lines run together."""
    monkeypatch.chdir(tmp_path)
    lives = bt.Weibull(scale=100, shape=3).rvs(60, random_state=1).round(1)
    rows = (f"{min(life, 110)},{'failed' if life < 110 else 'running'}\n" for life in lives)
    (tmp_path / "pumps.csv").write_text("hours,status\n" + "".join(rows))

    def run(line, status=0):
        code = main(shlex.split(line))
        out, err = capsys.readouterr()
        assert code == status, err
        return " ".join(out.split()), " ".join(err.split())

    return run


@pytest.fixture
def document(run):
    return lambda line: json.loads(run(line + " --json")[0], parse_constant=pytest.fail)


def test_burn_in_by_hand(document):
    goals = "--hazard-target 1e-4 --mean-life --mission 1000 --warranty 2000"
    costs = "--running-cost 0.02 --scrap-cost 20 --field-cost 500"
    found = document(f"burn-in {BY_HAND} {goals} {costs}")
    assert {name: each["time"] for name, each in found["decisions"].items()} == {
        "burn_in_for_hazard": to_digits("501.232"),
        "burn_in_for_mean_life": to_digits("166.69"),
        "burn_in_for_mission": to_digits("1548.12"),
        "burn_in_for_cost": to_digits("393.53"),
    }
    assert (found["origin"], found["input"], found["fit"]) == ("given", None, None)
    assert found["model"]["params"] == BATHTUB.params
    faster = document(f"burn-in {BY_HAND} --acceleration 10")["decisions"]
    assert faster["burn_in_for_mean_life"]["time"] == to_digits("16.669")


def test_replace_by_hand(run):
    goals = "--hazard-target 1e-4 --planned-cost 100 --failure-cost 1000 --repair-cost 20"
    out, _ = run(f"replace {BY_HAND} {goals} --unit hours")
    for words in ("4,050 hours", "4,486 hours", "per hour is 0.1094", "39% less", "9,186 hours"):
        assert words in out


def test_warranty_by_hand(document, run):
    line = "warranty --family exponential --param scale=50 --warranty 20 --budget 4 --field-cost 8"
    found = document(line)["decisions"]
    assert found["warranty"]["cost"] == pytest.approx(3.2)
    assert found["longest_warranty"]["time"] == pytest.approx(25)
    assert "refunded pro rata" in run(line + " --policy pro-rata")[0]


def test_forecast_by_hand(document, run):
    line = f"forecast {BY_HAND} --horizon 1000 --ages 0,2000,6000 --counts 500,300,200"
    found = document(line)["decisions"]["forecast"]
    assert found["expected"] == to_digits("135.216")
    assert (found["lower"], found["upper"], found["spares"]) == (115, 156, 153)
    assert "1,000 26.4 17 to 37 135.2 115 to 156" in run(line + " --periods 4")[0]
    periods = document(line + " --shipments 5,0,7")["decisions"]["forecast"]["periods"]
    assert [each["shipped"] for each in periods] == [5, 0, 7]


@pytest.mark.parametrize(("command", "name"), COMMANDS.items())
def test_a_file_and_its_saved_fit_agree(run, document, command, name):
    out, _ = run(f"{command} pumps.csv --family weibull")
    assert "pumps.csv" in out
    assert "Weibull: scale" in out
    fitted = document(f"{command} pumps.csv --family weibull")
    assert fitted.keys() == KEYS
    assert (fitted["origin"], fitted["input"]["n_units"]) == ("fitted", 60)
    assert fitted["decisions"].keys() == {name}
    bt.save(bt.fit(bt.read("pumps.csv"), "weibull"), "fit.json")
    for saved in ("--fit fit.json", "fit.json"):
        loaded = document(f"{command} {saved}")
        assert (loaded["origin"], loaded["decisions"]) == ("saved", fitted["decisions"])


def test_the_recommended_model_gives_the_answers_of_analyze(document):
    goals = "--example aarset --planned-cost 1 --repair-cost 2 --families weibull,additive_weibull"
    analysis, found = document(f"analyze {goals} --save all.json"), document(f"replace {goals}")
    assert (found["origin"], found["fit"]) == ("recommended", analysis["recommended"])
    assert found["decisions"] == analysis["decisions"]
    loaded = document("replace --fit all.json --planned-cost 1 --repair-cost 2")
    assert loaded["decisions"] == analysis["decisions"]


@pytest.mark.parametrize("command", COMMANDS)
def test_a_saved_system_is_a_model_too(run, command):
    bt.save(bt.parallel(BATHTUB, BATHTUB), "pair.json")
    assert "needs 1 of its 2 parts" in run(f"{command} --fit pair.json")[0]


def test_a_forecast_takes_its_fleet_from_the_file(document):
    running = bt.read("pumps.csv").n_survivors
    own = document("forecast pumps.csv --families weibull,lognormal --horizon 10")
    assert own["decisions"]["forecast"]["in_service"] == running
    given = document("forecast pumps.csv --family exponential --param scale=20 --horizon 10")
    assert given["decisions"]["forecast"]["expected"] == pytest.approx(running * -np.expm1(-0.5))


def test_replace_from_the_data_alone(document):
    found = document("replace pumps.csv --planned-cost 1 --failure-cost 10 --from-data")
    direct = bt.replacement.from_data(bt.read("pumps.csv"), planned_cost=1, failure_cost=10)
    assert found["decisions"]["replacement_from_data"]["time"] == direct.time
    assert found["model"] is found["origin"] is None


def test_no_such_time_and_extrapolation_are_said(run, document):
    line = "replace --family weibull --param scale=9 --param shape=2 --planned-cost 2"
    assert "none. Run to failure" in run(f"{line} --failure-cost 1")[0]
    found = document(f"{line} --failure-cost 1 --repair-cost 1")["decisions"]
    assert found["replacement_for_cost"]["time"] is None
    assert found["replacement_with_minimal_repair"]["baseline"] == "inf"
    assert "extrapolation" in run("warranty pumps.csv --family weibull --warranty 500")[0]


def test_one_named_family_is_marked_as_assumed(document):
    asked = "replace pumps.csv --planned-cost 1 --failure-cost 9"
    named, default = document(f"{asked} --family weibull"), document(asked)
    assert (named["assumes_family"], default["assumes_family"]) == (True, False)
    assert "assume that the Weibull is the true family" in named["cautions"][0]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("burn-in", "No model was given"),
        ("burn-in pumps.csv --mission -5", "--mission is -5"),
        ("burn-in pumps.csv --warranty 5 --field-cost 3", "needs --running-cost and --scrap-cost"),
        ("burn-in pumps.csv --level 95", "--level is 95"),
        ("burn-in --param shape=2", "needs a family"),
        ("burn-in --family weibull --param shape=2", "--param scale=VALUE"),
        ("burn-in --family weibull --param shape=2 --param scale=-1", "scale"),
        ("burn-in pumps.csv --family weibul", "Did you mean weibull"),
        (f"burn-in pumps.csv {BY_HAND}", "Leave out FILE"),
        (f"burn-in {BY_HAND} --time hours", "Leave out --time"),
        ("burn-in --fit pumps.csv", "not a file saved by bathtub"),
        ("burn-in --fit absent.json", "cannot be read"),
        ("replace pumps.csv", "--planned-cost with --failure-cost"),
        ("replace pumps.csv --planned-cost 1", "--planned-cost with --failure-cost"),
        ("replace pumps.csv --planned-cost nan --failure-cost 1", "--planned-cost is nan"),
        (f"replace {BY_HAND} --planned-cost 1 --failure-cost 5 --from-data", "uses no model"),
        ("warranty pumps.csv", "--warranty, or a --budget"),
        ("warranty pumps.csv --budget 1 --policy lifetime", "Choose from"),
        (f"forecast {BY_HAND} --horizon 5", "nothing to forecast"),
        (f"forecast {BY_HAND} --horizon 5 --ages 2,000", "none inside"),
        ("forecast --example wang --family weibull --horizon 5", "Every unit in the data has"),
        (f"forecast --example wang {BY_HAND} --horizon 5", "is still running"),
    ],
)
def test_mistakes_get_a_remedy_and_no_json(run, line, words):
    out, err = run(line + " --json", status=1)
    assert not out
    assert words in err


def test_data_that_give_no_model(run, tmp_path):
    (tmp_path / "none.csv").write_text("hours,status\n5,running\n9,running\n")
    assert "these data give none" in run("warranty none.csv --warranty 3", status=1)[1]
