"""Decisions on the flexible estimate: those of the true model, once the data are plentiful."""

import math
from functools import cache, partial

import numpy as np
import pytest

import bathtub as bt

TRUTH = bt.AdditiveWeibull(early_scale=5e4, early_shape=0.5, wear_scale=8e3, wear_shape=4)
BURN_IN = partial(
    bt.burn_in.for_cost, warranty=2000, running_cost=0.02, scrap_cost=20, field_cost=500
)
REPLACE = partial(bt.replacement.for_cost, planned_cost=100, failure_cost=1000)
QUESTIONS = {
    "burn-in for cost": BURN_IN,
    "burn-in for a mission": partial(bt.burn_in.for_mission, mission=1000),
    "burn-in for a hazard": partial(bt.burn_in.for_hazard, target=1e-4),
    "burn-in for mean life": bt.burn_in.for_mean_life,
    "replacement for cost": REPLACE,
    "replacement for a hazard": partial(bt.replacement.for_hazard, limit=2e-4),
    "minimal repair": partial(bt.replacement.with_minimal_repair, planned_cost=1, repair_cost=2),
}


@cache
def plentiful():
    return bt.estimate_hazard(bt.LifeData(TRUTH.ppf((np.arange(200_000) + 0.5) / 200_000)))


@pytest.mark.parametrize("name", QUESTIONS)
def test_much_data_give_the_true_models_answer(name):
    found, true = QUESTIONS[name](plentiful()), QUESTIONS[name](TRUTH)
    assert found.time == pytest.approx(true.time, rel=0.1)
    assert found.value == pytest.approx(true.value, rel=0.01)
    assert found.time_interval.lower < true.time < found.time_interval.upper
    assert found.probability > 0.99
    assert true.probability is None


def test_the_age_has_the_least_cost_on_average_over_the_curves():
    estimate = bt.estimate_hazard(bt.LifeData(TRUTH.rvs(60, random_state=1)))
    ages = np.linspace(1, 9000, 9000)
    survival = estimate.draws.sf(ages)
    expected = ((1000 - 900 * survival) / survival.cumsum(axis=1)).mean(axis=0)
    found = REPLACE(estimate)
    assert found.time == pytest.approx(ages[expected.argmin()], rel=0.03)
    assert found.value == pytest.approx(expected.min(), rel=0.005)


def test_a_constant_rate_seldom_draws_an_action():
    samples = (bt.Exponential(scale=5000).rvs(100, random_state=seed) for seed in range(60))
    estimates = [bt.estimate_hazard(bt.LifeData(ages)) for ages in samples]
    answers = [question(each) for each in estimates for question in (BURN_IN, REPLACE)]
    assert np.mean([each.time is not None for each in answers]) <= 0.05
    assert all(each.time or each.value == each.baseline for each in answers)


def test_weak_evidence_says_what_would_settle_it():
    ages = bt.Weibull(scale=100, shape=1.2).ppf((np.arange(12) + 0.5) / 12)
    found = REPLACE(bt.estimate_hazard(bt.LifeData(ages)))
    assert found.time is None
    assert 0.5 < found.probability < 0.9
    assert found.time_interval.upper == math.inf
    assert "more failures would settle it" in " ".join(found.notes)
