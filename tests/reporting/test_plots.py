import io
from functools import cache
from itertools import combinations
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from scipy import stats

import bathtub as bt
from bathtub.reporting.pictures import SMALL, rendered
from tests.support import analyses

PLOTS = [bt.plots.hazard, bt.plots.probability, bt.plots.ttt, bt.plots.survival]
every_plot = pytest.mark.parametrize("plot", PLOTS, ids=lambda plot: plot.__name__)

WALL = bt.AdditiveWeibull(early_scale=300, early_shape=0.6, wear_scale=100, wear_shape=900)
AWKWARD = {
    "infinite_at_0": (bt.Weibull(scale=100, shape=0.1), 100),
    "near_vertical": (WALL, 100),
    "five_points": (bt.Weibull(scale=1e-7, shape=2), 5),
    "a_million": (bt.Weibull(scale=1e4, shape=0.7), 1_000_000),
}


@cache
def awkward(name):
    model, count = AWKWARD[name]
    return bt.fit(bt.LifeData(failures=model.rvs(count, random_state=1)), type(model))


def new_axes():
    return Figure(figsize=SMALL, layout="constrained").add_subplot()


def line(ax, label):
    (found,) = (each for each in ax.lines if each.get_label().startswith(label))
    return found.get_xydata().T


@every_plot
def test_a_plot_uses_the_axes_given_and_never_refits_shows_or_changes_a_setting(plot, monkeypatch):
    analysis = bt.analyze(bt.datasets.load("wang"), families="weibull")
    fit, settings, windows = analysis.recommended, dict(mpl.rcParams), pyplot.get_fignums()
    for name in ("bathtub.fitting.optimize.search.Search.__init__", "matplotlib.pyplot.show"):
        monkeypatch.setattr(name, lambda *args, name=name, **_: pytest.fail(f"{name} was called"))
    for source in (analysis, analysis.ranking, fit, fit.model, fit.data):
        ax = new_axes()
        assert plot(source, ax=ax) is ax
        assert ax.has_data()
    assert (dict(mpl.rcParams), pyplot.get_fignums()) == (settings, windows)


@every_plot
def test_without_axes_it_makes_its_own_and_a_second_model_gets_another_colour(plot):
    ax = plot(bt.Weibull(scale=10, shape=2), label="_first")
    plot(bt.Weibull(scale=12, shape=3), ax, label="second")
    assert {"_first", "second"} <= {text.get_text().strip() for text in ax.get_legend().get_texts()}
    assert len({each.get_color() for each in ax.lines}) == len(ax.lines)
    pyplot.close(ax.figure)


def test_the_curves_are_the_models():
    model, law = bt.Weibull(scale=10, shape=2), stats.weibull_min(2, scale=10)
    expected = {
        bt.plots.hazard: lambda age: law.pdf(age) / law.sf(age),
        bt.plots.survival: law.sf,
        bt.plots.probability: law.cdf,
    }
    for plot, function in expected.items():
        ages, values = line(plot(model, new_axes()), "Weibull")
        np.testing.assert_allclose(values, function(ages), rtol=1e-9)


def test_on_weibull_paper_a_weibull_is_straight_and_the_points_are_at_mean_ranks():
    ax = bt.plots.probability(bt.Weibull(scale=10, shape=2), new_axes())
    x, y = ax.transData.transform(line(ax, "Weibull").T).T
    assert np.corrcoef(x, y)[0, 1] == pytest.approx(1, abs=1e-9)
    ax = bt.plots.probability(bt.LifeData(failures=[3, 5, 9, 20]), new_axes())
    np.testing.assert_allclose(line(ax, "Observed"), [[3, 5, 9, 20], [0.2, 0.4, 0.6, 0.8]])


def test_a_bathtub_has_its_phases_and_its_two_lines():
    analysis = analyses.of_aarset()
    ax = bt.plots.hazard(analysis, new_axes(), level=None)
    starts = [patch.get_x() for patch in ax.patches]
    useful = (analysis.figures[f"useful_life_{end}"].estimate for end in ("start", "end"))
    assert starts == pytest.approx([0, *useful])
    lines = bt.fit_graphical(analysis.data, early=6, late=6)
    ax = bt.plots.probability(analysis.data, new_axes(), lines=lines)
    for name, fitted in (("Early", lines.early), ("Late", lines.late)):
        ages, shares = line(ax, name)
        slope = np.diff(np.log(-np.log1p(-shares))) / np.diff(np.log(ages))
        assert slope == pytest.approx(fitted.slope, rel=1e-6)


@every_plot
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_stay_legible_and_light(name, plot):
    fit = awkward(name)
    ax = plot(fit, new_axes(), **({} if plot is bt.plots.ttt else {"level": None}))
    ax.figure.savefig(svg := io.BytesIO(), format="svg")
    assert len(svg.getvalue()) < 200_000
    x, y = ax.transAxes.inverted().transform(ax.transData.transform(ax.lines[0].get_xydata())).T
    seen = (np.abs(x - 0.5) < 0.51) & (np.abs(y - 0.5) < 0.51)
    assert min(np.ptp(x[seen]), np.ptp(y[seen])) > 0.35
    for labels in (ax.get_xticklabels(), ax.get_yticklabels()):
        assert len({label.get_text() for label in labels}) == len(labels) >= 2
        boxes = [label.get_window_extent() for label in labels]
        assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


@pytest.mark.parametrize("plot", [bt.plots.hazard, bt.plots.probability, bt.plots.survival])
def test_users_text_stays_text(plot):
    data = bt.LifeData(failures=[3, 5, 9, 20], unit="$\\x$<b>\x00时")
    svg = rendered(lambda ax: plot(data, plot(WALL, plot(data, ax), label="$a$&")), "svg", SMALL)
    assert {"Age ($\\x$<b>\\x00时)", "$a$&"} <= set(ElementTree.fromstring(svg).itertext())


def test_a_decision_is_marked_on_its_curve():
    analysis = analyses.with_decisions()
    for name, decision in analysis.decisions.items():
        ax = bt.plots.decision(decision, new_axes(), data=analysis.data)
        ((time, value),) = ax.lines[1].get_xydata()
        marked = (2000, decision.cost) if name == "warranty" else (decision.time, decision.value)
        assert (time, value) == pytest.approx(marked, rel=1e-3)
        assert ax.get_xlim()[0] <= time <= ax.get_xlim()[1]
        assert ax.get_ylim()[0] <= value <= ax.get_ylim()[1]


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: bt.plots.hazard([1, 2, 3]), "Give LifeData"),
        (lambda: bt.plots.survival(WALL, Figure()), "one Matplotlib Axes"),
        (lambda: bt.plots.decision(WALL), "burn-in"),
        (lambda: bt.plots.probability(analyses.without_model()), "needs a failure"),
    ],
)
def test_what_cannot_be_drawn_is_explained(draw, message):
    with pytest.raises(bt.DataError, match=message):
        draw()
