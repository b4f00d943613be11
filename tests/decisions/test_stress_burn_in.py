"""Burn-in under stress, against a brute-force search on formulas written out here."""

import numpy as np
import pytest
from scipy import integrate

import bathtub as bt
from tests.support.stress import acceleration, bathtub_test

IN_USE = bt.AdditiveWeibull(early_scale=5e6, early_shape=0.4, wear_scale=4e4, wear_shape=4)
USE, ARRHENIUS = {"celsius": 55}, {"celsius": "arrhenius"}
COSTS = {"warranty": 1e4, "running_cost": 0.02, "scrap_cost": 20, "field_cost": 500}


def known(early, wear):
    energies = {"early_scale:celsius": early, "wear_scale:celsius": wear}
    return bt.RegressionModel.known(IN_USE, USE, ARRHENIUS, energies)


def brute_force(early, wear, running):
    celsius, hours = np.linspace(55, 175, 481)[:, None], np.geomspace(1e-4, 5e3, 4000)
    early_age, wear_age = (hours * acceleration(energy, celsius) for energy in (early, wear))

    def survival(more):
        return np.exp(-(((early_age + more) / 5e6) ** 0.4) - ((wear_age + more) / 4e4) ** 4)

    passed = np.maximum(survival(0), 1e-200)
    on_test = integrate.cumulative_trapezoid(passed, hours, initial=0) + hours[0]
    cost = (running(celsius) * on_test + 20 * (1 - passed)) / passed
    cost += 500 * (1 - survival(1e4) / passed)
    i, j = np.unravel_index(cost.argmin(), cost.shape)
    return celsius[i, 0], hours[j], cost[i, j], wear_age[i, j]


@pytest.mark.parametrize(
    ("early", "wear", "running"),
    [
        (0.5, 0.7, lambda celsius: 0.02),
        (0.3, 0.9, lambda celsius: 0.02),
        (0.9, 0.5, lambda celsius: 0.02),
        (0.7, 0.7, lambda celsius: 0.02 + 1e-5 * np.exp(celsius / 12)),
    ],
)
def test_the_optimum_is_that_of_a_brute_force_search(early, wear, running):
    celsius, hours, cost, wear_age = brute_force(early, wear, running)
    costs = COSTS | {"running_cost": running}
    plan = bt.burn_in.under_stress(
        known(early, wear), use=USE, oven={"celsius": (55, 175)}, **costs
    )
    assert plan.value == pytest.approx(cost, rel=1e-5)
    assert plan.setting == pytest.approx(celsius, abs=0.25)
    assert (plan.time, plan.wear_age) == pytest.approx((hours, wear_age), rel=0.02)
    assert plan.wear_life_used == pytest.approx(plan.wear_age / (4e4 * (-np.log(0.9)) ** 0.25))
    assert bool(plan.notes) == (celsius == 175)


def test_with_one_energy_and_one_level_it_is_the_plain_burn_in():
    plan = bt.burn_in.under_stress(known(0.7, 0.7), use=USE, oven={"celsius": 125}, **COSTS)
    plain = bt.burn_in.for_cost(IN_USE, acceleration=float(acceleration(0.7, 125)), **COSTS)
    assert (plan.time, plan.value) == pytest.approx((plain.time, plain.value), rel=1e-5)


def test_a_fit_gives_bounds_that_hold_the_true_cost():
    fit = bt.fit_regression(bathtub_test(), "additive_weibull", ARRHENIUS)
    plan = bt.burn_in.under_stress(fit, use=USE, oven={"celsius": (85, 150)}, **COSTS)
    truth = bt.burn_in.under_stress(known(0.9, 0.5), use=USE, oven={"celsius": (85, 150)}, **COSTS)
    assert plan.value_interval.lower < truth.value < plan.value_interval.upper
    assert plan.time_interval.lower < truth.time < plan.time_interval.upper
    assert "above the levels tested" in str(plan)


def test_burn_in_that_does_not_pay_and_requests_that_cannot_be_met():
    wear = bt.RegressionModel.known(bt.Weibull(scale=4e4, shape=3), USE, ARRHENIUS, {"celsius": 1})
    plan = bt.burn_in.under_stress(wear, use=USE, oven={"celsius": (85, 150)}, **COSTS)
    assert (plan.time, plan.setting, plan.value) == (None, None, plan.baseline)
    for model, oven in ((IN_USE, {"celsius": 85}), (wear, {}), (wear, {"volts": (1, 2)})):
        with pytest.raises(bt.DataError):
            bt.burn_in.under_stress(model, use=USE, oven=oven, **COSTS)
