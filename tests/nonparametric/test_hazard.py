import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bathtub as bt


def test_each_bin_is_failures_over_running_time():
    rng = np.random.default_rng(0)
    entry = rng.uniform(0, 1, 200)
    time, failed = entry + rng.exponential(1, 200), rng.random(200) < 0.7
    hazard = bt.empirical_hazard(bt.LifeData.from_times(time, failed, entry=entry), bins=6)
    low, high = hazard.edges[:-1, None], hazard.edges[1:, None]
    failures = (failed & (time > low) & (time <= high)).sum(axis=1)
    running = np.maximum(np.minimum(time, high) - np.maximum(entry, low), 0).sum(axis=1)
    assert len(failures) == 6
    assert_allclose(hazard.estimate, failures / running)
    for bound in (hazard.lower, hazard.upper):
        drop = stats.poisson.logpmf(failures, [failures, bound * running])
        assert_allclose(2 * (drop[0] - drop[1]), stats.chi2.ppf(0.95, 1), rtol=1e-5)


def test_it_follows_a_bathtub_to_both_ends():
    rng = np.random.default_rng(1)
    life = np.minimum(500 * rng.weibull(0.5, 50_000), 80 * rng.weibull(4, 50_000))
    hazard = bt.empirical_hazard(bt.LifeData(life))
    true = 0.5 / 500 * (hazard.age / 500) ** -0.5 + 4 / 80 * (hazard.age / 80) ** 3
    assert hazard.age[0] < 0.01
    assert hazard.age[-1] > 100
    assert_allclose(hazard.estimate[1:], true[1:], rtol=0.3)
    assert 0.7 < hazard.estimate[0] / true[0] < 2


def test_long_periods_do_not_bias_it():
    edges = np.array([0, 1, 3, 6, np.inf])
    count = np.round(-1e9 * np.diff(np.exp(-0.5 * edges)))
    hazard = bt.empirical_hazard(bt.LifeData.from_intervals(edges[:-1], edges[1:], count))
    assert_allclose(hazard.estimate, [0.5] * 3, rtol=1e-6)


def test_units_inspected_once():
    age = np.arange(1.0, 6.0)
    dead = np.round(1e8 * -np.expm1(-0.02 * age**2))
    data = bt.LifeData.from_intervals(
        np.r_[0 * age, age], np.r_[age, np.full(5, np.inf)], np.r_[dead, 1e8 - dead]
    )
    assert_allclose(bt.empirical_hazard(data).estimate, 0.02 * (2 * age - 1), rtol=1e-4)


@pytest.mark.parametrize("name", ["aarset", "unit_testing", "washing_machines"])
def test_every_point_suits_log_axes(name):
    data = bt.datasets.load(name)
    hazard = bt.empirical_hazard(data)
    assert np.isfinite(np.log([hazard.age, hazard.lower, hazard.estimate, hazard.upper])).all()
    assert hazard.failures.sum() == data.n_failures


def test_no_failures_give_an_upper_bound():
    hazard = bt.empirical_hazard(bt.LifeData(survivors=[400, 600]))
    assert hazard.estimate == 0
    assert_allclose(hazard.upper, stats.chi2.ppf(0.975, 2) / 2000)


def test_bad_input_is_refused():
    with pytest.raises(bt.DataError, match="whole number"):
        bt.empirical_hazard(bt.LifeData([1, 2]), bins=0)
    with pytest.raises(bt.DataError, match="No unit ran"):
        bt.empirical_hazard(bt.LifeData([0, 0]))
