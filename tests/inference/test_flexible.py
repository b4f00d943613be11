"""The flexible estimate against closed forms, model-free estimates and known hazards."""

import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import bathtub as bt
from bathtub.models.piecewise import PiecewiseWeibull

# Flat, then a straight rise from age 1: no family has this rate.
AGES = np.linspace(0, 6, 6001)
TOTAL = 0.2 * AGES + 2 * np.maximum(AGES - 1, 0) ** 2


def true_age(share):
    return np.interp(-np.log1p(-np.asarray(share)), TOTAL, AGES)


def kinked(kind, size, rng):
    life = true_age(rng.uniform(size=size))
    if kind == "inspected":
        edges = np.append(np.arange(0, 2.1, 0.25), np.inf)
        place = edges.searchsorted(life)
        return bt.LifeData.from_intervals(edges[place - 1], edges[place])
    if kind == "late entry":
        entry = rng.uniform(0, 1.2, size) * (rng.uniform(size=size) < 0.7)
        return bt.LifeData.from_times(life[life > entry], entry=entry[life > entry])
    stop = rng.uniform(0.5, 3, size) if kind == "censored" else np.inf
    return bt.LifeData.from_times(np.minimum(life, stop), life <= stop)


KINDS = ["complete", "censored", "inspected", "late entry"]


def test_a_piecewise_weibull_is_the_integral_of_its_hazard():
    model = PiecewiseWeibull((-2.0, -1.0, 0.0, 0.5, 1.0), (-3.0, -2.5, -2.5, 0.0, 2.0))
    for age in (0.05, 0.5, 1.3, 4.0):
        total = integrate.quad(model.hazard, 0, age, points=np.exp(model.log_knots), limit=200)[0]
        assert model.cumulative_hazard(age) == pytest.approx(total, rel=1e-6)
        assert model.ppf(model.cdf(age)) == pytest.approx(age, rel=1e-6)
    assert model.mean() == pytest.approx(integrate.quad(model.sf, 0, 10, limit=200)[0], rel=1e-3)


@pytest.mark.parametrize("kind", KINDS)
def test_much_data_give_the_true_curve(kind):
    estimate = bt.estimate_hazard(kinked(kind, 50_000, np.random.default_rng(1)))
    shares = np.array([0.05, 0.1, 0.3, 0.5, 0.9])
    assert estimate.model.cdf(true_age(shares)) == pytest.approx(shares, abs=0.008)
    # Inspections tell only the mean rate between them.
    rates = np.diff(estimate.model.cumulative_hazard([[0.25, 0.75], [1.25, 1.75]]))[:, 0] / 0.5
    assert rates == pytest.approx([0.2, 2.2], rel=0.05)


@pytest.mark.parametrize("kind", KINDS)
def test_the_bounds_hold_where_no_family_does(kind):
    rng, shares = np.random.default_rng(2), np.array([0.1, 0.5, 0.9])
    held = []
    for _ in range(60):
        draws = bt.estimate_hazard(kinked(kind, 300, rng)).draws
        lower, upper = np.quantile(draws.ppf(shares), [0.025, 0.975], axis=0)
        held.append((lower < true_age(shares)) & (true_age(shares) < upper))
    assert np.mean(held) >= 0.9


def test_under_a_weibull_the_bounds_are_near_its_own():
    data = bt.LifeData(stats.weibull_min(2, scale=100).rvs(200, random_state=3))
    flexible, own = (
        each.interval(lambda model: model.ppf(0.1))
        for each in (bt.estimate_hazard(data), bt.fit(data, "weibull"))
    )
    assert 0.9 < math.log(flexible.upper / flexible.lower) / math.log(own.upper / own.lower) < 1.4


def test_the_bounds_widen_beyond_the_oldest_age():
    life = stats.weibull_min(2, scale=100).rvs(2000, random_state=4)
    estimate = bt.estimate_hazard(bt.LifeData.from_times(np.minimum(life, 50), life < 50))
    band = estimate.interval(lambda model: model.hazard([40, 100, 200]))
    inside, beyond, far = np.log(band.upper / band.lower)
    assert 3 * inside < beyond < far


@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_the_unit_of_age_changes_nothing(factor):
    ages = stats.lognorm(1).rvs(50, random_state=5)
    plain, scaled = (bt.estimate_hazard(bt.LifeData(ages * x)).model for x in (1, factor))
    assert scaled.ppf([0.01, 0.5]) / factor == pytest.approx(plain.ppf([0.01, 0.5]), rel=0.02)


def test_a_seed_gives_one_result_that_survives_pickling():
    data = bt.datasets.load("aarset")
    estimate = bt.estimate_hazard(data, seed=7)
    assert estimate == bt.estimate_hazard(data, seed=7) == pickle.loads(pickle.dumps(estimate))
    assert estimate != bt.estimate_hazard(data, seed=8)


def test_units_dead_on_arrival_are_a_share_apart():
    ages = stats.weibull_min(2).rvs(95, random_state=6)
    alone, beside = (bt.estimate_hazard(bt.LifeData([*dead, *ages])) for dead in ([], [0] * 5))
    assert beside.dead_on_arrival == 0.05
    assert beside.model.ppf(0.1) == pytest.approx(alone.model.ppf(0.1))


@pytest.mark.parametrize("failures", [[], [5], [5, 5, 5]])
def test_too_few_failures_are_refused_with_a_remedy(failures):
    with pytest.raises(bt.FitError, match="weibayes"):
        bt.estimate_hazard(bt.LifeData(failures, survivors=[9, 9]))


def test_it_has_no_parameters_to_ask_for():
    with pytest.raises(bt.DataError, match="Give a function"):
        bt.estimate_hazard(bt.datasets.load("wang")).interval("shape")
