import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import gammainc

import bathtub as bt
from benchmarks.samples import samples


def test_complete_data_give_the_textbook_plot():
    curve = bt.ttt(bt.LifeData([1, 3, 4, 12]))
    assert_allclose(curve.fraction_failed, [0, 0.25, 0.5, 0.75, 1])
    assert_allclose(curve.time_on_test, np.array([0, 4, 10, 12, 20]) / 20)


def test_a_weibull_gives_the_incomplete_gamma_function():
    curve = bt.ttt(bt.Weibull(scale=7, shape=2))
    hazard = -np.log1p(-curve.fraction_failed[:-1])
    assert_allclose(curve.time_on_test, [*gammainc(0.5, hazard), 1], atol=1e-8)


def test_a_constant_rate_stays_on_the_diagonal_when_grouped_censored_and_truncated():
    edges = np.array([1, 2, 4, 5, np.inf])
    count = np.round(-1e9 * np.diff(np.exp(-0.3 * edges)))
    curve = bt.ttt(bt.LifeData.from_intervals(edges[:-1], edges[1:], count, entry=[1] * 4))
    assert_allclose(curve.time_on_test, curve.fraction_failed, atol=1e-7)
    model = bt.ttt(bt.Exponential(scale=9), like=curve)
    assert (model.start, model.end) == (1, 5)
    assert_allclose(model.time_on_test, model.fraction_failed, atol=1e-7)


def test_what_cannot_be_scaled_is_refused():
    with pytest.raises(bt.DataError, match="needs a failure"):
        bt.ttt(bt.LifeData(survivors=[1]))
    with pytest.raises(bt.DataError, match="infinite"):
        bt.ttt(bt.LimitedFailure(fraction=0.1, scale=1, shape=1))
    with pytest.raises(bt.DataError, match="Expected LifeData"):
        bt.ttt([1, 2, 3])


def test_the_test_measures_the_dip_and_the_climb_of_the_plot():
    data = next(samples("gentle bathtub", 200))
    curve, test = bt.ttt(data), bt.ttt_test(data)
    gap = curve.time_on_test - curve.fraction_failed
    assert (test.below, test.above) == pytest.approx((-gap.min(), gap.max()))
    assert test.statistic == pytest.approx(np.sqrt(200) * min(test.below, test.above))


def test_aarsets_data_reject_a_constant_rate():
    assert bt.ttt_test(bt.datasets.load("aarset")).p_value < 0.01


@pytest.mark.parametrize("censoring", ["complete", "random"])
def test_p_values_are_uniform_under_a_constant_rate(censoring):
    p = np.array([bt.ttt_test(d).p_value for d in samples("exponential", 60, censoring)])
    assert 0.025 < np.mean(p < 0.05) < 0.08
    assert 0.24 < np.mean(p < 0.3) < 0.36


@pytest.mark.parametrize("law", ["weibull 2", "weibull 0.7", "lognormal 1"])
def test_other_shapes_do_not_reject(law):
    assert min(bt.ttt_test(data).p_value for data in samples(law, 500, repeats=10)) > 0.05
