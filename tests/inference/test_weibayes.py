import math

import numpy as np
import pytest
from scipy import stats

import bathtub as bt


def test_with_no_failures_it_is_the_success_run_bound():
    """If 59 units all survive a test, reliability at its length is at least 0.05^(1/59)."""
    data = bt.LifeData(failures=[], survivors=[1000] * 59)
    for shape in (0.5, 1, 3):
        assert bt.weibayes(data, shape).model.sf(1000) == pytest.approx(0.05 ** (1 / 59))


@pytest.mark.parametrize("level", [0.6, 0.9])
def test_with_failures_and_entry_ages_it_is_the_chi_squared_bound(level):
    ages, entry = np.array([30.0, 50, 80, 120]), np.array([0.0, 10, 0, 60])
    count = np.array([1, 2, 5, 7])
    data = bt.LifeData.from_times(ages, [1, 1, 0, 0], count, entry)
    exposure = count @ (ages**2.5 - entry**2.5)
    bound = bt.weibayes(data, 2.5, level)
    assert bound.scale == pytest.approx((2 * exposure / stats.chi2.ppf(level, 8)) ** 0.4)
    assert (bound.shape, bound.n_failures, bound.notes) == (2.5, 3, ())


def test_it_holds_at_least_as_often_as_it_claims():
    lives = 100 * np.random.default_rng(0).weibull(2, (400, 20))
    tests = (bt.LifeData.from_times(np.minimum(life, 50), life < 50) for life in lives)
    assert 0.9 <= np.mean([bt.weibayes(data, 2, 0.9).scale <= 100 for data in tests]) < 0.99


def test_a_steep_shape_and_huge_ages_do_not_overflow():
    bound = bt.weibayes(bt.LifeData(failures=[], survivors=[1e12] * 3), 200, 1 - math.exp(-3))
    assert bound.scale == pytest.approx(1e12)


def test_intervals_and_dead_units_are_explained():
    data = bt.LifeData.from_intervals([0, 10, 40], [0, 20, np.inf], [2, 1, 5])
    bound = bt.weibayes(data, 1)
    assert bound.scale == pytest.approx(2 * 210 / stats.chi2.ppf(0.95, 4))
    assert "safe side" in str(bound)
    assert "2 of 8 units were dead on arrival" in str(bound)


@pytest.mark.parametrize("options", [{"shape": 0}, {"shape": "2"}, {"shape": 2, "level": 95}])
def test_bad_arguments(options):
    with pytest.raises(bt.DataError, match="Give a"):
        bt.weibayes(bt.LifeData(failures=[], survivors=[10]), **options)


def test_no_running_time_gives_no_bound():
    with pytest.raises(bt.FitError, match="No unit is known to have run"):
        bt.weibayes(bt.LifeData.from_intervals([0], [10]), 2)
