import numpy as np
import pytest
from scipy import stats

import bathtub as bt
from benchmarks.p_values import p_values
from benchmarks.samples import samples

AARSET = bt.datasets.load("aarset")
PRINTED = {"shape": 4.69, "power": 0.146, "scale": 91.023}
NESTED = "Weibull in exponentiated Weibull"


@pytest.mark.parametrize(
    ("simpler", "loglik", "at_printed", "freedom"),
    [("weibull", -241.002, 23.77, 1), ("exponential", -241.090, 23.95, 2)],
)
def test_mudholkar_and_srivastavas_tests(simpler, loglik, at_printed, freedom):
    found = bt.likelihood_ratio_test(AARSET, simpler, "exponentiated_weibull", simulations=39)
    assert found.statistic == pytest.approx(2 * (-219.885 - loglik), abs=0.1)
    assert (found.degrees_of_freedom, found.method) == (freedom, "simulation")
    assert found.p_value == 1 / 40
    printed = bt.fit(AARSET, "exponentiated_weibull", fixed=PRINTED)
    assert 2 * (printed.loglik - found.simpler.loglik) == pytest.approx(at_printed, abs=0.005)


def test_a_regular_case_uses_chi_squared():
    found = bt.likelihood_ratio_test(AARSET, "exponential", bt.Weibull)
    life = AARSET.lower.repeat(AARSET.count)
    null, full = (
        law.logpdf(life, *law.fit(life, floc=0)).sum() for law in (stats.expon, stats.weibull_min)
    )
    assert (found.method, found.simulations, found.notes) == ("chi_squared", 0, ())
    assert found.p_value == pytest.approx(stats.chi2.sf(2 * (full - null), 1), rel=1e-4)


def test_a_fixed_parameter_is_tested_within_its_family():
    fixed = bt.likelihood_ratio_test(AARSET, bt.fit(AARSET, fixed={"shape": 1}), "weibull")
    named = bt.likelihood_ratio_test(AARSET, "exponential", "weibull")
    assert fixed.p_value == pytest.approx(named.p_value)


@pytest.mark.parametrize(
    ("simpler", "fuller", "why"),
    [
        ("weibull", "additive_weibull", "lies on the boundary"),
        ("fire3", "fire", "limit of life is estimated"),
    ],
)
def test_where_chi_squared_fails_it_simulates_and_says_why(simpler, fuller, why):
    found = bt.likelihood_ratio_test(AARSET, simpler, fuller, simulations=19)
    assert (found.method, found.simulations) == ("simulation", 19)
    assert why in str(found)


def test_a_vanished_term_is_no_evidence():
    found = bt.likelihood_ratio_test(AARSET, "weibull", "limited_failure", simulations=19)
    assert (found.statistic, found.p_value) == (pytest.approx(0, abs=1e-3), 1)


@pytest.mark.parametrize(("n", "repeats"), [(30, 25), (200, 60)])
def test_p_values_are_uniform_under_the_simpler_family(n, repeats):
    found = p_values(NESTED, n, "random", repeats)
    assert found.mean() == pytest.approx(0.51, abs=0.87 / np.sqrt(repeats))
    assert (found <= 0.05).mean() <= 0.16


def test_simulation_needs_no_nesting():
    (data,) = samples("lognormal 1", 200, repeats=1)
    found = bt.likelihood_ratio_test(
        data, "weibull", "lognormal", method="simulation", simulations=39
    )
    assert found.p_value == 1 / 40


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("weibull", "exponential"), {}, "Swap them"),
        (("lognormal", "additive_weibull"), {}, "special case"),
        (("exponential", "weibull"), {"method": "exact"}, "method is"),
        ((bt.fit(bt.LifeData([1, 2]), "exponential"), "weibull"), {}, "not all of these data"),
    ],
)
def test_bad_requests_are_refused(arguments, options, message):
    with pytest.raises(bt.DataError, match=message):
        bt.likelihood_ratio_test(AARSET, *arguments, **options)
