"""Forecasts against exact distributions of the count, and against fleets left to run on."""

import functools

import numpy as np
import pytest
from scipy import stats

import bathtub as bt
from benchmarks.forecasts import TARGET, coverage
from tests.decisions.examples import BATHTUB

FLEET = {"ages": [0, 2000, 6000], "counts": [500, 300, 200]}


def quantiles(groups, levels):
    """Of a sum of binomial counts, by convolution."""
    masses = (stats.binom.pmf(np.arange(units + 1), units, chance) for units, chance in groups)
    return tuple(np.cumsum(functools.reduce(np.convolve, masses)).searchsorted(levels))


def chance(age, start, end):
    return (BATHTUB.sf(age + start) - BATHTUB.sf(age + end)) / BATHTUB.sf(age)


@pytest.fixture(scope="module")
def fit():
    generator = np.random.default_rng(2)
    lives, ages = BATHTUB.rvs(800, generator), generator.uniform(0, 8000, 800)
    return bt.fit(bt.LifeData.from_times(np.minimum(lives, ages), lives <= ages), "weibull")


def test_periods_with_shipments():
    shipments = [100, 0, 250]
    ahead = bt.forecast(BATHTUB, **FLEET, horizon=900, shipments=shipments, level=0.8)
    assert (ahead.in_service, ahead.shipped) == (1000, 350)
    assert [(each.start, each.end) for each in ahead.periods] == [(0, 300), (300, 600), (600, 900)]
    # A unit shipped later is one whose age is negative now.
    cohorts = list(zip([0, 2000, 6000, 0, -300, -600], [500, 300, 200, *shipments], strict=True))
    for each in ahead.periods:
        within = [(units, chance(age, each.start, each.end)) for age, units in cohorts]
        so_far = [(units, chance(age, 0, each.end)) for age, units in cohorts]
        assert each.expected == pytest.approx(sum(n * p for n, p in within))
        assert each.cumulative_expected == pytest.approx(sum(n * p for n, p in so_far))
        assert (each.lower, each.upper) == quantiles(within, [0.1, 0.9])
        assert (each.cumulative_lower, each.cumulative_upper) == quantiles(so_far, [0.1, 0.9])
    assert (ahead.lower, ahead.upper, ahead.spares) == quantiles(so_far, [0.1, 0.9, 0.95])


@pytest.mark.parametrize("service_level", [0.5, 0.9, 0.9999])
@pytest.mark.parametrize("horizon", [0.01, 1000, 9000])
def test_spares_are_the_least_stock_that_suffices(service_level, horizon):
    groups = [(n, chance(age, 0, horizon)) for age, n in zip(*FLEET.values(), strict=True)]
    ahead = bt.forecast(BATHTUB, **FLEET, horizon=horizon, service_level=service_level)
    assert (ahead.spares,) == quantiles(groups, [service_level])


def test_only_failures_under_warranty_count():
    ahead = bt.forecast(BATHTUB, **FLEET, horizon=1000, warranty=2500)
    assert ahead.expected == pytest.approx(500 * chance(0, 0, 1000) + 300 * chance(2000, 0, 500))
    lapsed = bt.forecast(BATHTUB, ages=[3000], horizon=1000, warranty=2500)
    assert (lapsed.expected, lapsed.upper, lapsed.spares) == (0, 0, 0)


def test_a_fleet_of_billions():
    ahead = bt.forecast(BATHTUB, ages=[0], counts=[3e9], horizon=1000)
    exact = stats.binom(3_000_000_000, BATHTUB.cdf(1000)).interval(0.95)
    assert (ahead.lower, ahead.upper) == pytest.approx(exact, abs=1, rel=0)


def test_a_fit_alone_forecasts_its_own_survivors(fit):
    ages = fit.data.lower[fit.data.is_running]
    ahead, plain = bt.forecast(fit, horizon=1000), bt.forecast(fit.model, ages=ages, horizon=1000)
    assert ahead.in_service == fit.data.n_survivors
    assert ahead.expected == pytest.approx(
        np.sum(1 - fit.model.sf(ages + 1000) / fit.model.sf(ages))
    )
    assert ahead.lower < plain.lower < plain.upper < ahead.upper
    assert ahead.extrapolated
    assert ahead == bt.forecast(fit, horizon=1000)
    assert not bt.forecast(fit, ages=[100], horizon=1000).extrapolated


def test_a_constant_rate_gives_the_negative_binomial_bounds():
    lives = np.linspace(1, 99, 40)
    fit = bt.fit(
        bt.LifeData.from_times([*lives, 100], [1] * 40 + [0], [1] * 40 + [1e5]), "exponential"
    )
    ahead = bt.forecast(fit, horizon=200, periods=2, level=0.9)
    for each, times in zip(ahead.periods, [1, 2], strict=True):
        exact = stats.nbinom(40, 1 / (1 + times)).interval(0.9)
        assert (each.cumulative_lower, each.cumulative_upper) == pytest.approx(exact, abs=2)


def test_new_units_bring_the_doubt_about_those_dead_on_arrival():
    lives = np.append(bt.Weibull(scale=100, shape=4).rvs(95, random_state=1), [0] * 5)
    fit = bt.fit(bt.LifeData(failures=lives), "weibull")
    ahead = bt.forecast(fit, horizon=0.1, shipments=1000, level=0.8)
    assert ahead.expected == pytest.approx(50)
    exact = stats.betabinom(1000, 5, 95).interval(0.8)
    assert (ahead.lower, ahead.upper) == pytest.approx(exact, abs=4)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "nothing to forecast"),
        ({"counts": [5]}, "no ages"),
        ({"ages": [1, 2], "counts": [5]}, "one of each"),
        ({"ages": [-1]}, "ages is -1"),
        ({"ages": [1], "counts": [2.5]}, "whole number"),
        ({"ages": [1], "periods": 0}, "periods is 0"),
        ({"ages": [1], "periods": 10**9}, "at most"),
        ({"shipments": [5, 5], "periods": 3}, "each period"),
        ({"ages": [130]}, "no unit can still be running"),
    ],
)
def test_impossible_fleets_are_refused(arguments, words):
    with pytest.raises(bt.DataError, match=words):
        bt.forecast(bt.Fire3(early_shape=0.6, wear_shape=0.4, limit=120), horizon=9, **arguments)


def test_bounds_hold_the_real_count_as_often_as_they_say():
    found = coverage("wear-out, small", repeats=100)
    assert TARGET[0] <= found.held <= TARGET[1]
    assert found.without_fit < TARGET[0]
