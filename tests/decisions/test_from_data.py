"""Replacement by the total time on test."""

import numpy as np
import pytest
from lifelines import KaplanMeierFitter

import bathtub as bt
from tests.decisions.examples import BATHTUB

COSTS = {"planned_cost": 100, "failure_cost": 1000}


def test_it_is_the_tangent_to_the_scaled_ttt_plot():
    lives = np.sort(bt.Weibull(scale=50, shape=3).rvs(40, random_state=4))
    on_test = np.array([np.minimum(lives, age).sum() for age in lives])
    # Bergman's rule: the steepest line from (-planned/(failure - planned), 0) to the plot.
    best = np.argmax(on_test / (np.arange(1, 41) / 40 + 100 / 900))
    found = bt.replacement.from_data(bt.LifeData(failures=lives), **COSTS)
    assert found.time == lives[best]
    assert found.value == pytest.approx((100 * 40 + 900 * (best + 1)) / on_test[best])
    assert found.baseline == pytest.approx(1000 / lives.mean())


def test_survivors_count_as_in_the_kaplan_meier_estimate():
    generator = np.random.default_rng(8)
    lives, stops = BATHTUB.rvs(300, generator), generator.uniform(0, 8000, 300)
    ages, failed = np.minimum(lives, stops), lives <= stops
    curve = KaplanMeierFitter().fit(ages, failed).survival_function_
    times, left = curve.index.to_numpy(), curve.to_numpy()[:, 0]
    rates = (1000 - 900 * left[1:]) / np.cumsum(left[:-1] * np.diff(times))
    rates[np.diff(left) == 0] = np.inf
    found = bt.replacement.from_data(bt.LifeData.from_times(ages, failed), **COSTS)
    assert (found.time, found.value) == pytest.approx((times[1:][rates.argmin()], rates.min()))


def test_it_approaches_the_true_optimum():
    found = bt.replacement.from_data(bt.LifeData(failures=BATHTUB.rvs(100_000, 1)), **COSTS)
    assert found.time == pytest.approx(4486.15, rel=0.05)
    assert found.value == pytest.approx(0.1094, rel=0.02)


def test_data_that_cannot_call_for_replacement():
    falling = bt.LifeData(failures=bt.Weibull(scale=9, shape=0.5).ppf(np.arange(1, 50) / 50))
    assert bt.replacement.from_data(falling, **COSTS).time is None
    young = bt.replacement.from_data(bt.LifeData(failures=[1, 2], survivors=[9] * 50), **COSTS)
    assert (young.time, young.baseline, young.saving) == (None, None, None)
    with pytest.raises(bt.DataError, match="No unit failed"):
        bt.replacement.from_data(bt.LifeData(survivors=[5, 6]), **COSTS)
