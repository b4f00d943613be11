import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bathtub as bt


def paper_symbols(model):
    return 1 / model.wear_scale, model.wear_shape, 1 / model.early_scale, model.early_shape


def test_xie_and_lai():
    fit = bt.fit_graphical(bt.datasets.load("unit_testing"), early=6, late=6, positions="mean")
    a, b, c, d = paper_symbols(fit.model)
    assert (b, d) == pytest.approx((2.1601, 0.8867), abs=5e-5)
    assert (a, c) == pytest.approx((0.12494, 0.14129), abs=5e-6)
    # What the paper prints as c and a.
    assert np.exp(fit.early.intercept) == pytest.approx(0.176, abs=5e-4)
    assert np.exp(fit.late.intercept) == pytest.approx(0.0112, abs=5e-5)
    assert fit.is_bathtub


@pytest.mark.parametrize(
    ("name", "printed", "change_point"),
    [
        ("unit_testing", (0.1168, 2.5315, 0.1421, 0.8876), 1.027),
        ("wang", (0.0046, 1.8878, 0.0045, 0.7306), 33.68),
        ("washing_machines", (0.0679, 3.0345, 0.0652, 0.9508), 1.388),
    ],
)
def test_the_case_studies(name, printed, change_point):
    fit = bt.fit_graphical(bt.datasets.load(name), early=6, late=6, positions="empirical")
    a, b, c, d = np.round(paper_symbols(fit.model), 4)
    assert (a, b, c, d) == printed
    rounded = bt.AdditiveWeibull(early_scale=1 / c, early_shape=d, wear_scale=1 / a, wear_shape=b)
    assert rounded.change_point() == pytest.approx(change_point, rel=5e-4)


@pytest.mark.parametrize(
    ("positions", "offset", "extra"), [("mean", 0, 1), ("empirical", 0, 0), ("median", 0.3, 0.4)]
)
def test_positions_of_complete_data(positions, offset, extra):
    points = bt.plotting_positions(bt.LifeData([0, 1, 2, 2, 5]), positions)
    expected = (np.array([1, 3, 4]) - offset) / (4 + extra)
    assert_allclose(points.fraction_failed, expected[expected < 1])


def test_survivors_adjust_ranks_by_johnsons_increments():
    data = bt.LifeData([30, 49, 82, 90, 96], [10, 45, 100])
    rank, ranks = 0, []
    for reverse_rank in (7, 5, 4, 3, 2):
        rank += (9 - rank) / (1 + reverse_rank)
        ranks.append(rank)
    expected = (np.array(ranks) - 0.3) / 8.4
    assert_allclose(bt.plotting_positions(data, "median").fraction_failed, expected)


def test_empirical_positions_are_the_survival_estimate_for_any_data():
    overlapping = bt.LifeData.from_intervals([0, 1, 0, 2], [1, np.inf, 2, np.inf], [2, 8, 5, 5])
    assert_allclose(bt.plotting_positions(overlapping, "empirical").fraction_failed, [0.2, 0.5])
    late = bt.LifeData.from_times([2, 4, 5, 5], [1, 1, 0, 0], entry=[0, 0, 3, 3])
    assert_allclose(bt.plotting_positions(late, "empirical").fraction_failed, [1 / 2, 2 / 3])


def test_the_automatic_split_finds_the_bend():
    hazard = -np.log1p(-np.arange(1, 41) / 41)
    age = np.where(hazard < 0.7, (hazard / 0.7) ** 2, (hazard / 0.7) ** 0.25)
    fit = bt.fit_graphical(bt.LifeData(age))
    assert (fit.early.n_points, fit.late.n_points) == (20, 20)
    assert (fit.early.slope, fit.late.slope) == pytest.approx((0.5, 4))
    assert_allclose(fit.late.fraction_failed(age[20:]), fit.points.fraction_failed[20:])
    assert bt.fit_graphical(bt.LifeData(age), early=25).late.n_points == 15


@pytest.mark.parametrize(
    ("law", "reason"),
    [
        (stats.weibull_min(3), "no infant mortality"),
        (stats.weibull_min(0.5), "no wear-out"),
        (stats.lognorm(1.2), "does not fit"),
    ],
)
def test_slopes_that_show_no_bathtub_say_so(law, reason):
    fit = bt.fit_graphical(bt.LifeData(law.ppf(np.arange(1, 51) / 51)))
    assert not fit.is_bathtub
    assert "no bathtub" in fit.summary
    assert reason in fit.summary


def test_rank_regression_ranks_tied_units_one_by_one():
    data = bt.datasets.load("aarset")
    x = np.log(np.repeat(data.lower, data.count))
    y = np.log(-np.log1p(-(np.arange(1, 51) - 0.3) / 50.4))
    on_x, on_y = stats.linregress(y, x), stats.linregress(x, y)
    fit = bt.fit_rank_regression(data)
    assert_allclose([fit.model.shape, fit.model.scale], [1 / on_x.slope, np.exp(on_x.intercept)])
    assert_allclose(fit.line.r_squared, on_x.rvalue**2)
    assert_allclose(bt.fit_rank_regression(data, regress="y").model.shape, on_y.slope)


def test_huge_counts_are_not_expanded():
    def shape(count):
        data = bt.LifeData.from_times([1, 2, 4, 4], [1, 1, 1, 0], [count] * 4)
        return bt.fit_rank_regression(data).model.shape

    assert shape(10**9) == pytest.approx(shape(30_000), rel=1e-3)


def test_bad_requests_are_refused():
    wang = bt.datasets.load("wang")
    with pytest.raises(bt.FitError, match="only 18"):
        bt.fit_graphical(wang, early=10, late=10)
    with pytest.raises(bt.DataError, match="2 or more"):
        bt.fit_graphical(wang, early=1)
    with pytest.raises(bt.DataError, match="Choose"):
        bt.fit_graphical(wang, positions="mode")
    with pytest.raises(bt.FitError, match="different ages"):
        bt.fit_rank_regression(bt.LifeData([3, 3, 3]))
