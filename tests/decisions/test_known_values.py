"""Figures found by direct quadrature, printed in a paper, or known in closed form."""

import math

import numpy as np
import pytest
from scipy import special, stats

import bathtub as bt
from tests.decisions.examples import BATHTUB, BURN_IN_COSTS, to_digits


def test_the_bathtub_itself():
    assert BATHTUB.mean() == to_digits("5610.30")
    assert BATHTUB.ppf(0.1) == to_digits("554.798")
    assert BATHTUB.change_point() == to_digits("2037.22")
    assert BATHTUB.hazard(BATHTUB.change_point()) == to_digits("5.77980e-5")


def test_burn_in_and_replacement_at_a_hazard():
    burn_in = bt.burn_in.for_hazard(BATHTUB, 1e-4)
    assert burn_in.time == to_digits("501.232")
    assert burn_in.scrapped == pytest.approx(BATHTUB.cdf(501.232), rel=1e-5)
    assert bt.replacement.for_hazard(BATHTUB, 1e-4).time == to_digits("4049.78")


def test_useful_life():
    life = bt.useful_life(BATHTUB, tolerance=0.25)
    assert (life.start, life.end) == (to_digits("982.988"), to_digits("3229.78"))
    assert life.lowest_hazard == to_digits("5.77980e-5")


def test_burn_in_for_mean_life():
    best = bt.burn_in.for_mean_life(BATHTUB)
    assert (best.time, best.value) == (to_digits("166.69"), to_digits("5773.82"))
    assert best.gain == pytest.approx(5773.82 - 5610.30, abs=0.01)


def test_burn_in_for_a_mission():
    best = bt.burn_in.for_mission(BATHTUB, 1000)
    assert (best.time, best.value) == (to_digits("1548.12"), to_digits("0.943011"))


def test_burn_in_for_cost():
    best = bt.burn_in.for_cost(BATHTUB, **BURN_IN_COSTS)
    assert (best.time, best.value) == (to_digits("393.53"), to_digits("74.4515"))
    assert best.baseline == to_digits("92.2306")


def test_age_replacement():
    best = bt.replacement.for_cost(BATHTUB, planned_cost=100, failure_cost=1000)
    assert (best.time, best.value) == (to_digits("4486.15"), to_digits("0.109400"))
    assert best.baseline == to_digits("0.178244")
    assert best.saving == pytest.approx(1 - 0.109400 / 0.178244, rel=1e-4)


def test_minimal_repair():
    best = bt.replacement.with_minimal_repair(BATHTUB, planned_cost=1000, repair_cost=200)
    assert (best.time, best.value) == (to_digits("9185.63"), to_digits("0.156042"))


def test_forecast():
    ahead = bt.forecast(BATHTUB, ages=[0, 2000, 6000], counts=[500, 300, 200], horizon=1000)
    assert ahead.expected == to_digits("135.216")
    assert (ahead.lower, ahead.upper, ahead.spares) == (115, 156, 153)


def test_burn_in_of_xie_and_lai():
    model = bt.AdditiveWeibull.from_symbols(a=0.0112, b=2.16, c=0.176, d=0.887)
    assert bt.burn_in.for_hazard(model, 0.2).time == to_digits("0.6366")


@pytest.mark.parametrize("shape", [1.02, 2, 40])
def test_weibull_minimal_repair_of_barlow_and_hunter(shape):
    best = bt.replacement.with_minimal_repair(
        bt.Weibull(scale=7, shape=shape), planned_cost=30, repair_cost=2
    )
    assert best.time == pytest.approx(7 * (15 / (shape - 1)) ** (1 / shape), rel=1e-6)


def test_acceleration_shortens_the_test_and_its_running_cost():
    fast = bt.burn_in.for_cost(BATHTUB, **BURN_IN_COSTS | {"running_cost": 0.2}, acceleration=10)
    assert (fast.time, fast.age) == (to_digits("39.353"), to_digits("393.53"))
    assert bt.burn_in.for_hazard(BATHTUB, 1e-4, acceleration=10).time == to_digits("50.1232")


def claims(model, length):
    return bt.warranty.cost(model, length).claims


@pytest.mark.parametrize("length", [1e-6, 0.3, 5, 400, 1e5, 1e9])
def test_renewal_function_of_constant_and_of_two_stage_lives(length):
    stage = bt.Exponential(scale=1)
    assert claims(stage, length) == pytest.approx(length, rel=1e-6)
    # Two in parallel last an exponential time of rate 2 and then one of rate 1.
    exact = 2 * length / 3 + 2 * math.expm1(-3 * length) / 9
    assert claims(bt.parallel(stage, stage), length) == pytest.approx(exact, rel=1e-5)


@pytest.mark.parametrize("shape", [0.3, 0.5, 1.5, 3])
@pytest.mark.parametrize("length", [0.05, 0.8, 1.5])
def test_weibull_renewal_function_against_the_series_of_smith_and_leadbetter(shape, length):
    k = np.arange(1, 45)
    gammas = special.gamma(k * shape + 1)
    moments, terms = gammas / special.factorial(k), []
    for n in range(len(k)):
        terms.append(moments[n] - sum(moments[j] * terms[n - 1 - j] for j in range(n)))
    series = np.sum((-1.0) ** (k - 1) * terms * length ** (k * shape) / gammas)
    assert claims(bt.Weibull(scale=1, shape=shape), length) == pytest.approx(series, rel=3e-5)


def test_pro_rata_and_repair_warranties_of_a_constant_rate():
    model = bt.Exponential(scale=50)
    refund = bt.warranty.cost(model, 20, claim_cost=8, policy="pro_rata")
    assert refund.claims == pytest.approx(stats.expon.cdf(0.4))
    assert refund.cost == pytest.approx(8 * (1 - stats.expon.cdf(0.4) / 0.4))
    assert bt.warranty.cost(model, 20, claim_cost=8, policy="minimal_repair").cost == pytest.approx(
        3.2
    )


@pytest.mark.parametrize("policy", ["free_replacement", "pro_rata", "minimal_repair"])
@pytest.mark.parametrize("length", [0.01, 900, 40_000])
def test_the_longest_warranty_spends_its_budget(policy, length):
    terms = {"claim_cost": 70, "policy": policy}
    budget = bt.warranty.cost(BATHTUB, length, **terms).cost
    assert bt.warranty.longest(BATHTUB, budget, **terms).time == pytest.approx(length, rel=1e-4)
