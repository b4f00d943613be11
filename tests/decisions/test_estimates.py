"""Decisions need only the `Estimate` protocol."""

from functools import partial

import numpy as np
import pytest

import bathtub as bt

DECISIONS = [
    partial(bt.burn_in.for_hazard, target=0.004),
    bt.burn_in.for_mean_life,
    partial(bt.burn_in.for_mission, mission=10),
    partial(bt.burn_in.for_cost, warranty=20, running_cost=0.1, scrap_cost=1, field_cost=500),
    partial(bt.replacement.for_hazard, limit=0.02),
    partial(bt.replacement.for_cost, planned_cost=1, failure_cost=10),
    partial(bt.replacement.with_minimal_repair, planned_cost=5, repair_cost=1),
    partial(bt.warranty.longest, budget=0.2),
    partial(bt.warranty.cost, length=20),
    bt.useful_life,
]


class OnlyTheProtocol:
    def __init__(self, estimate):
        for name in ("model", "data", "dead_on_arrival", "interval", "plausible_models"):
            setattr(self, name, getattr(estimate, name))


@pytest.fixture(scope="module")
def causes():
    rng = np.random.default_rng(4)
    lives = np.array([1500 * rng.weibull(0.5, 300), 100 * rng.weibull(4, 300), np.full(300, 110)])
    first = lives.argmin(axis=0)
    labels = np.array(["surge", "wear", ""])[first]
    return bt.fit_causes(bt.LifeData.from_times(lives.min(axis=0), first < 2, cause=labels))


@pytest.mark.parametrize("decide", DECISIONS)
def test_a_fit_per_cause_gets_intervals_on_every_decision(causes, decide):
    assert isinstance(causes, bt.Estimate)
    answer, bare = decide(OnlyTheProtocol(causes)), decide(causes.model)
    name = next(name for name in ("time", "claims", "start") if hasattr(answer, name))
    interval = getattr(answer, f"{name}_interval")
    assert interval.lower < getattr(answer, name) < interval.upper
    assert getattr(answer, name) == getattr(bare, name)


def test_a_fit_per_cause_forecasts_the_units_that_are_really_running(causes):
    ahead = bt.forecast(OnlyTheProtocol(causes), horizon=10, shipments=2000)
    known = bt.forecast(
        causes.model, horizon=10, shipments=2000, ages=[110], counts=[causes.data.n_survivors]
    )
    assert (ahead.in_service, ahead.expected) == (known.in_service, known.expected)
    assert ahead.lower < known.lower < known.upper < ahead.upper


@pytest.mark.parametrize("dead", [0, 1])
def test_a_unit_dead_on_arrival_does_not_hide_that_young_ages_went_unobserved(dead):
    ages = 50 + 100 * np.random.default_rng(0).weibull(1.5, 40)
    data = bt.LifeData.from_times([*ages, 0], count=[1] * 40 + [dead], entry=[50] * 40 + [0])
    assert bt.warranty.cost(bt.fit(data), 20).extrapolated
