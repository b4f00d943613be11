import pytest

import bathtub as bt
from tests.support.command import run
from tests.support.shared import SHARED

MISREAD = SHARED / "misread"


@pytest.fixture
def log(tmp_path):
    rows = [f"P{n % 4},{100 * n**0.5:.1f},{n % 7 + 1}" for n in range(1, 61)]
    path = tmp_path / "pumps.csv"
    path.write_text("\n".join(["pump,hours,cost", *rows]))
    return path


@pytest.mark.skipif(not MISREAD.is_dir(), reason="../shared/misread is absent")
@pytest.mark.parametrize(
    ("file", "systems", "failures", "exposure", "assumed", "shape"),
    [
        ("repair-log.csv", 5, 30, 20_000, None, "steady"),
        ("repair-log-no-status.csv", 5, 30, 3860 + 3716 + 3328 + 1772 + 3622, "last_row", "steady"),
        ("exposure-and-counts.csv", 10, 38, 164_120, None, "inconclusive"),
        ("downtime-is-no-life.csv", 5, 24, 5 * 1456, "end_of_log", "steady"),
    ],
)
def test_logs_that_were_once_read_as_lives(file, systems, failures, exposure, assumed, shape):
    found = run("analyze", MISREAD / file, "--json").json
    keys = ("n_systems", "n_failures", "exposure", "assumed_end")
    assert [found["input"][key] for key in keys] == [systems, failures, exposure, assumed]
    assert (found["kind"], found["verdict"]["shape"]) == ("repairs", shape)
    # The first stop of a dated log only opens it.
    counted = failures - (assumed == "end_of_log")
    assert found["mtbf"]["estimate"] == pytest.approx(exposure / counted)


def test_the_screen_the_report_and_the_saved_file(log, tmp_path):
    report, saved = tmp_path / "out.html", tmp_path / "out.json"
    goals = "--as-of", 780, "--planned-cost", 20, "--horizon", 50
    shown = run("analyze", log, *goals, "--verbose", "--report", report, "--save", saved)
    assert shown.status == 0, shown.err
    for words in ("Deteriorating", "Overhaul: at", "Next 50 hours", "Laplace", "kijima_2"):
        assert words in shown.words
    assert "Duane plot" in report.read_text("utf-8")
    analysis = bt.analyze_repairs(bt.read_repairs(log, as_of=780), planned_cost=20, horizon=50)
    assert bt.load(saved) == analysis
    assert run("plot", saved, "--kind", "duane", "--output", tmp_path / "duane.svg").status == 0


@pytest.mark.parametrize("model", ["log_linear", "kijima_2"])
def test_a_fit_saves_and_loads(log, tmp_path, model):
    fit = bt.fit_repairs(bt.read_repairs(log), model)
    bt.save(fit, tmp_path / "fit.json")
    loaded = bt.load(tmp_path / "fit.json")
    assert (loaded, loaded.standard_errors) == (fit, fit.standard_errors)


def test_a_growth_test_is_a_log_only_when_told(tmp_path):
    path = tmp_path / "test.csv"
    path.write_text("hours\n" + "\n".join(str(n * n) for n in range(1, 31)))
    assert "--layout repairs" in run("analyze", path, "--target-mtbf", 100).err
    found = run("analyze", path, "--target-mtbf", 100, "--layout", "repairs", "--json").json
    assert found["growth"]["rate"]["estimate"] == pytest.approx(0.45, abs=0.05)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--warranty", 5), "--warranty does not apply to a repair log"),
        (("--planned-cost", 1, "--failure-cost", 5), "--repair-cost"),
        (("--families", "weibull"), "--layout renewals"),
        (("--horizon", -1), "above 0"),
        (("--planned-cost", 1, "--ignore", "cost"), "also needs --repair-cost"),
    ],
)
def test_options_that_do_not_fit_are_refused(log, flags, message):
    refused = run("analyze", log, *flags)
    assert refused.status == 1
    assert message in refused.err
