"""`bathtub fit` by the classical methods, with its tables and plots."""

import math

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import bathtub as bt
from bathtub.workflow.single_fit.life_table import life_table
from tests.support.command import run

AGES = [16, 34, 53, 75, 93, 120]


@pytest.fixture
def six(tmp_path):
    (tmp_path / "six.csv").write_text("hours to failure\n" + "\n".join(map(str, AGES)))
    return tmp_path / "six.csv"


@pytest.mark.parametrize(("method", "shape"), [("rry", 1.4302), ("rrx", 1.4429), ("mle", 1.9327)])
def test_each_method_gives_the_textbook_shape(six, method, shape):
    document = run("fit", six, "--method", method, "--json").json
    assert (document["method"], round(document["params"]["shape"], 4)) == (method, shape)


def test_the_screen_names_its_conventions(six):
    words = run("fit", six, "--method", "rrx", "--bounds", "fisher", "--side", "lower").words
    for phrase in ("regression on X", "Exact median ranks", "Fisher matrix", "95% lower bound"):
        assert phrase in words
    assert (
        "90% sure of a shape between 1.5 and 3" in run("fit", six, "--shape-prior", "1.5,3").words
    )


def test_fisher_bounds_on_reliability_are_the_usual_ones(six):
    options = "--bounds", "fisher", "--side", "lower", "--level", 0.9, "--at", 30, "--json"
    (row,) = run("fit", six, *options).json["life_table"]["reliabilities"]
    fit = bt.fit(bt.LifeData(AGES))
    scale, shape = fit.params.values()
    slopes = np.array([-shape / scale, math.log(30 / scale)])
    margin = stats.norm.ppf(0.9) * math.sqrt(slopes @ fit.covariance @ slopes)
    expected = math.exp(-math.exp(shape * math.log(30 / scale) + margin))
    assert (row["lower"], row["upper"]) == pytest.approx((expected, 1), rel=1e-5)


def test_a_table_for_units_that_have_already_run():
    table = life_table(bt.Weibull(scale=100, shape=2), [10], [80], given_age=60)
    assert table.reliabilities[0].estimate == pytest.approx(math.exp(0.36 - 0.64))
    assert table.b_lives[0].estimate == pytest.approx(100 * math.sqrt(0.36 - math.log(0.9)))
    assert "have reached age 60" in str(table)


@pytest.mark.parametrize("side", ["both", "lower", "upper"])
def test_a_table_takes_any_estimate(side):
    estimate = bt.estimate_hazard(bt.datasets.load("aarset"))
    table = life_table(estimate, [20], [40, 500], side=side)
    direct = estimate.interval(lambda model: model.sf(40), side=side)
    assert table.reliabilities[0][1:4] == pytest.approx(
        (direct.estimate, direct.lower, direct.upper)
    )
    assert [row.extrapolated for row in table.reliabilities] == [False, True]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--at", "1,000"], "Write 1000"),
        (["--b-life", "100"], "between 0 and 100"),
        (["--at", "10", "--given-age", "50"], "ask for 60"),
        (["--given-age", "50"], "Ask for 1 to"),
        (["--ties", "highest"], "--method rrx or rry"),
        (["--method", "least"], "Choose from"),
        (["--shape-prior", "2"], "two values"),
        (["--plot", "x.jpg"], ".png"),
    ],
)
def test_bad_requests_get_a_remedy(six, options, message):
    outcome = run("fit", six, *options)
    assert outcome.status != 0
    assert message in " ".join(outcome.err.split())


def test_two_designs_on_one_sheet(tmp_path):
    rows = [f"{name},{age * k}" for name, k in (("old", 1), ("new", 5)) for age in AGES]
    (file := tmp_path / "two.csv").write_text("design,hours to failure\n" + "\n".join(rows))
    pictures = "--plot", tmp_path / "a.svg", "--contours", tmp_path / "b.svg"
    groups = run("fit", file, "--group", "design", *pictures, "--json").json["groups"]
    assert groups["fits"]["new"]["params"]["scale"] == pytest.approx(5 * 73.526, rel=1e-4)
    assert groups["p_value"] < 0.01
    assert all(">old<" in path.read_text() for path in pictures[1::2])


@pytest.mark.parametrize("family", ["weibull", "lognormal", "loglogistic", "normal", "gumbel"])
def test_a_family_is_straight_on_its_own_paper(family):
    fit = bt.fit(bt.LifeData(AGES), family)
    ax = bt.plots.probability(fit, Figure().add_subplot(), paper=family, level=None)
    x, y = ax.transScale.transform(ax.lines[0].get_xydata()).T
    assert np.corrcoef(x, y)[0, 1] == pytest.approx(1, abs=1e-9)
