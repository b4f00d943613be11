import pickle

import numpy as np
import pytest
from scipy import optimize, stats

import bathtub as bt
from bathtub.inference.fitter import Fitter
from tests.support import reference
from tests.support.models import FAMILIES, typical_model

AARSET = bt.datasets.load("aarset")
WANG = bt.datasets.load("wang")
TRUTH = typical_model("additive_weibull")


def direct_loglik(model, data):
    with np.errstate(divide="ignore"):
        chance = np.log(model.sf(data.lower) - model.sf(data.upper) * ~data.is_running)
    return data.count @ (
        np.where(data.is_exact, model.logpdf(data.lower), chance) - model.logsf(data.entry)
    )


def test_every_kind_of_censoring_matches_scipy():
    left, right, exact, between = [4, 9], [30, 30, 42], [5, 11, 21, 26], [(10, 15), (20, 40)]
    censored = stats.CensoredData(exact, left=left, right=right, interval=between)
    shape, _, scale = stats.weibull_min.fit(censored, floc=0)
    rows = [(0, t) for t in left] + [(t, np.inf) for t in right] + [(t, t) for t in exact] + between
    fit = bt.fit(bt.LifeData.from_intervals(*zip(*rows, strict=True)), "weibull")
    assert fit.params == pytest.approx({"scale": scale, "shape": shape}, rel=1e-4)
    assert fit.loglik == pytest.approx(direct_loglik(fit.model, fit.data))


def test_truncated_exponential_has_its_closed_form():
    data = bt.LifeData.from_times([10, 14, 30], [1, 1, 0], [2, 1, 5], entry=[4, 0, 20])
    fit = bt.fit(data, "exponential")
    assert fit.params["scale"] == pytest.approx(76 / 3)
    assert fit.standard_errors["scale"] == pytest.approx(76 / 3 / np.sqrt(3))
    assert fit.loglik == pytest.approx(-3 * np.log(76 / 3) - 3)
    assert fit.aicc == pytest.approx(2 - 2 * fit.loglik + 4 / 6)
    assert fit.bic == pytest.approx(np.log(8) - 2 * fit.loglik)


def test_the_covariance_is_the_inverse_of_a_numerical_hessian():
    fit = bt.fit(WANG, "additive_weibull")
    best = np.array(list(fit.params.values()))
    steps = np.diag(best * 1e-4)

    def at(point):
        return reference.loglik(fit.family, dict(zip(fit.params, point, strict=True)), WANG)

    hessian = [
        [
            float(at(best + a + b) - at(best + a - b) - at(best - a + b) + at(best - a - b))
            for b in steps
        ]
        for a in steps
    ] / (4 * np.outer(best, best) * 1e-8)
    assert fit.covariance == pytest.approx(np.linalg.inv(-hessian), rel=1e-4)


def test_steep_alone_is_no_spike():
    fit = bt.fit(AARSET, "additive_weibull")
    assert (fit.status, round(fit.params["wear_shape"])) == ("converged", 82)


def test_ages_that_differ_by_rounding_do_not_hide_a_spike():
    lives = np.append(np.linspace(1, 60, 20), [100] * 3 + [np.nextafter(100, 0)] * 3)
    assert bt.fit(bt.LifeData(lives), "additive_weibull").params["wear_shape"] <= 20


@pytest.mark.parametrize("family", ["additive_weibull", "modified_weibull", "weibull_extension"])
def test_a_vanishing_term_is_a_boundary_that_names_what_is_left(family):
    data = bt.LifeData(stats.lognorm(1).ppf(np.linspace(0.01, 0.7, 30)), survivors=[30] * 8)
    fit, weibull = bt.fit(data, family), bt.fit(data, "weibull")
    assert (fit.status, fit.reduces_to, fit.standard_errors) == ("boundary", "weibull", None)
    assert "Weibull" in fit.notes[0]
    assert fit.model.sf([0.5, 20]) == pytest.approx(weibull.model.sf([0.5, 20]))


def test_resolution_reads_ages_as_intervals():
    ages, counts = AARSET.lower, AARSET.count
    rounded = bt.LifeData.from_intervals(np.maximum(ages - 0.5, 0), ages + 0.5, counts)
    fit = bt.fit(AARSET, "additive_weibull", resolution=1)
    assert fit.loglik == pytest.approx(direct_loglik(fit.model, rounded))
    assert fit.params["wear_shape"] > 50
    assert fit.data is AARSET


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)
def test_fixing_any_parameter_at_its_estimate_changes_nothing_else(family):
    data = bt.LifeData(np.minimum(typical_model(family).rvs(300, random_state=5), 1e4)[:250])
    data = bt.LifeData.from_times(data.lower, data.lower < 1e4, data.count)
    free = bt.fit(data, family)
    for name, value in free.params.items():
        fit = bt.fit(data, family, fixed={name: value})
        assert (fit.params[name], fit.n_params) == (value, free.n_params - 1)
        assert fit.loglik == pytest.approx(free.loglik, abs=2e-3)


def test_a_fixed_term_keeps_its_name():
    fit = bt.fit(AARSET, "additive_weibull", fixed={"early_shape": 2})
    assert fit.params["wear_shape"] >= fit.params["early_shape"] == 2


def test_the_limit_is_estimated_when_the_oldest_unit_still_runs():
    lives = typical_model("dtm").rvs(400, random_state=6)
    data = bt.LifeData.from_times(np.minimum(lives, 100), lives < 100)
    fit = bt.fit(data, "dtm")

    def loss(logs):
        scale, shape, beyond = np.exp(logs)
        return -direct_loglik(bt.Dtm(scale=scale, shape=shape, limit=100 + beyond), data)

    best = optimize.minimize(loss, np.log([150, 0.5, 20]), method="Nelder-Mead")
    assert fit.loglik == pytest.approx(-best.fun, abs=1e-4)
    assert "limit" in fit.standard_errors


def test_an_interval_may_reach_past_the_limit():
    data = bt.LifeData.from_intervals([0, 2, 4, 6, 8], [2, 4, 6, 8, 50], [9, 4, 4, 6, 12])
    fit = bt.fit(data, "fire3", limit=10)
    assert fit.loglik == pytest.approx(direct_loglik(fit.model, data))
    assert (fit.n_params, fit.status) == (2, "converged")


def test_fire_with_no_wear_is_the_weibull():
    fit = bt.fit(WANG, "fire", fixed={"wear_shape": 0})
    assert fit.loglik == pytest.approx(bt.fit(WANG, "weibull").loglik)


@pytest.mark.parametrize("kind", ["censored", "truncated", "intervals"])
def test_the_answer_on_large_data_is_that_of_every_row(kind):
    generator = np.random.default_rng(7)
    lives, stop = TRUTH.rvs(90_000, generator), generator.uniform(0, 200, 90_000)
    time, failed = np.minimum(lives, stop), lives <= stop
    entry = np.maximum(stop - 20, 0) * (kind == "truncated")
    seen = time > entry
    data = bt.LifeData.from_times(time[seen], failed[seen], entry=entry[seen])
    if kind == "intervals":
        data = bt.LifeData.from_intervals(time * 0.95, np.where(failed, time * 1.05, np.inf))
    fit = bt.fit(data, "additive_weibull")
    assert fit.loglik == pytest.approx(direct_loglik(fit.model, data), abs=1e-5)
    for name, error in fit.standard_errors.items():
        for side in (-0.01, 0.01):
            moved = bt.AdditiveWeibull(**fit.params | {name: fit.params[name] + side * error})
            assert direct_loglik(moved, data) < fit.loglik


def test_a_batch_gives_what_single_fits_give():
    datasets = [
        bt.LifeData(TRUTH.rvs(10 + 7 * i, random_state=i), [50] * (i % 2)) for i in range(12)
    ]
    datasets += [bt.LifeData([3, 3]), bt.LifeData(stats.lognorm(1).ppf(np.linspace(0.1, 0.9, 30)))]
    for data, result in zip(datasets, Fitter(datasets).fit(bt.AdditiveWeibull), strict=True):
        if data.n_units == 2:
            assert isinstance(result, bt.FitError)
        else:
            single = bt.fit(data, "additive_weibull")
            assert (result.loglik, result.status) == (pytest.approx(single.loglik), single.status)


def test_the_same_input_gives_the_same_output():
    first, second = (bt.fit(AARSET, "weibull_mixture") for _ in range(2))
    assert first == second == pickle.loads(pickle.dumps(first))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixed": {"beta": 2}}, "no parameter 'beta'. Choose from scale, shape"),
        ({"fixed": {"shape": -1}}, "shape is -1"),
        ({"fixed": [2]}, "must map parameters"),
        ({"resolution": 0}, "resolution is 0"),
        ({"limit": 100}, "has no limit"),
        ({"family": "fire", "limit": 86}, "not above 86"),
        ({"family": 3}, "not a family"),
        ({"data": [1, 2, 3]}, "Expected LifeData"),
    ],
)
def test_mistakes_are_explained(options, message):
    with pytest.raises(bt.DataError, match=message):
        bt.fit(**{"data": AARSET, "family": "weibull"} | options)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (bt.LifeData(survivors=[5, 9]), "no failures among 2 units"),
        (bt.LifeData([0, 0], [4]), "no failures after age 0"),
        (bt.LifeData([4, 4, 4]), "tied"),
        (bt.LifeData.from_intervals([0, 0], [3, 8]), "No unit is known to have survived"),
    ],
)
def test_no_estimate(data, message):
    with pytest.raises(bt.FitError, match=message):
        bt.fit(data, "weibull")


def test_an_estimate_that_runs_to_a_bound_lands_on_it():
    # The sound units' hazard falls, so wear-out is held at its gentlest: a constant hazard.
    rng = np.random.default_rng(1)
    lives = 2000 * rng.weibull(0.8, 600)
    lives[:240] = np.minimum(lives[:240], 100 * rng.weibull(5, 240))
    data = bt.LifeData.from_times(np.minimum(lives, 600), lives < 600)
    fit = bt.fit(data, "defective_wearout")
    assert (fit.status, fit.params["wear_shape"], fit.model.hazard_shape) == ("boundary", 1, "hump")
    assert fit.loglik == pytest.approx(direct_loglik(fit.model, data), abs=1e-8)


def test_a_long_winding_ridge_is_followed_and_not_called_unbounded():
    data = bt.LifeData.from_times([1, 2, 3, 4, 4], [1, 1, 1, 1, 0], [94, 48, 34, 12, 256])
    fit = bt.fit(data, "exponentiated_nh")
    frechet = optimize.minimize(
        lambda p: (
            -data.count
            @ np.where(
                data.is_exact,
                stats.invweibull.logpdf(data.lower, p[0], scale=p[1]),
                stats.invweibull.logsf(data.lower, p[0], scale=p[1]),
            )
        ),
        [1.0, 3.0],
        method="Nelder-Mead",
    )
    assert fit.status == "boundary"
    # The top of this ridge lies beyond the range of floats, which the scale has nearly used up.
    assert fit.params["scale"] < 1e-200
    assert bt.fit(data, "lognormal").loglik < fit.loglik < -frechet.fun


def test_many_intervals_of_many_widths_are_fitted():
    rng = np.random.default_rng(0)
    lives = TRUTH.rvs(100_000, rng)
    width = np.exp(rng.uniform(-8, 1, len(lives)))
    lower = np.floor(lives / width) * width
    data = bt.LifeData.from_intervals(lower, lower + width)
    fit = bt.fit(data, "additive_weibull")
    assert fit.params == pytest.approx(TRUTH.params, rel=0.05)
    assert fit.loglik == pytest.approx(direct_loglik(fit.model, data), abs=1e-3)
