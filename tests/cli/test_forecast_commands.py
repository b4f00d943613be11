"""`bathtub forecast` on dated files, and `bathtub backtest`."""

import numpy as np
import pytest

import bathtub as bt
from tests.support.command import run
from tests.support.dated import START, fleet, table

AS_OF = "--as-of", "2024-12-31"


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("dated") / "pumps.csv"
    sites = np.resize(["north", "<b>$south$"], 3000)
    path.write_text(table(fleet(2, 3000, wave=True), START + 1460, site=sites))
    return path


def test_the_screen_and_the_page(path, tmp_path):
    page, plot = tmp_path / "page.html", tmp_path / "plot.svg"
    goals = "--horizon", "12 months", "--periods", 4, "--claim-cost", 100, "--group", "site"
    words = run("forecast", path, *AS_OF, *goals, "--report", page, "--plot", plot).words
    data = bt.read(path, as_of=AS_OF[1], group="site")
    own = bt.forecast(data, horizon="12 months", periods=4, by_group=True)
    south = own.groups["<b>$south$"]
    for text in (words, page.read_text()):
        assert f"{own.lower:,} to {own.upper:,}" in text
        assert f"{south.lower:,} to {south.upper:,}" in text
        assert f"{100 * own.upper:,}" in text
        assert "Since 2024-09-30" in text
        assert "2025-06-30" in text
    assert f"had {own.past[-1].failures} failures" in words
    assert "<b>$south" not in page.read_text()
    assert "explained by age" in plot.read_text()


def test_json_has_the_dates(path):
    found = run("forecast", path, *AS_OF, "--horizon", "1 year", "--drift", 0, "--json").json
    ahead = found["decisions"]["forecast"]
    assert (ahead["as_of"], ahead["periods"][0]["end_date"]) == ("2024-12-31", "2025-12-31")
    assert (ahead["drift"]["size"], ahead["drift"]["source"]) == (0, "given")


def test_a_backtest(path, tmp_path):
    command = "backtest", path, *AS_OF, "--horizon", "6 months", "--dates", 3
    found = run(*command, "--json", "--report", tmp_path / "page.html").json
    assert [each["as_of"] for each in found["cases"]] == ["2023-06-30", "2023-12-31", "2024-06-30"]
    assert not found["cases"][-1]["predictions"]["weibull"]["held"]  # nothing foretold the wave
    held = f"held in {found['scores']['forecast']['held']} of 3"
    assert held in run(*command).words
    assert held in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize(
    ("command", "options", "words"),
    [
        ("forecast", ["--horizon", "soon"], "--horizon is 'soon'"),
        ("forecast", ["--horizon", 9, "--drift", 1, "--family", "weibull"], "data alone"),
        ("forecast", ["--horizon", 9, "--plot", "out.gif"], ".png"),
        ("backtest", ["--horizon", "9 years"], "shorter horizon"),
    ],
)
def test_mistakes_get_a_remedy(path, command, options, words):
    outcome = run(command, path, *AS_OF, *options)
    assert outcome.status
    assert words in " ".join(outcome.err.split())


def test_the_input_is_never_the_report(path):
    before = path.read_text()
    assert run("backtest", path, *AS_OF, "--horizon", 90, "--report", path).status
    assert path.read_text() == before
