"""What every method of `Fit.interval` promises, and the standard errors."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats

import bathtub as bt
from bathtub.families import registry
from bathtub.inference.fit import uncertainty_of
from benchmarks.coverage import coverage
from benchmarks.samples import AARSET as AARSET_LAW
from tests.support.shared import corpus, needs_shared

AARSET = bt.datasets.load("aarset")
every_method = pytest.mark.parametrize("method", [None, "profile", "wald", "bootstrap"])


def b10(model):
    return model.ppf(0.1)


def censored(n, seed=0):
    rng = np.random.default_rng(seed)
    life, stop = 100 * rng.weibull(1.5, n), rng.exponential(150, n)
    return np.minimum(life, stop), life <= stop


@pytest.fixture(scope="module")
def weibull():
    return bt.fit(AARSET)


@needs_shared
def test_shock_absorber_has_its_published_errors_and_wald_interval():
    fit = bt.fit(corpus("field/shock_absorber.csv"))
    shape = fit.interval("shape", method="wald")
    assert fit.params == pytest.approx({"scale": 27719, "shape": 3.1605}, rel=3e-5)
    assert fit.standard_errors == pytest.approx({"scale": 3046.0, "shape": 0.73082}, rel=3e-5)
    assert (shape.lower, shape.upper) == pytest.approx((2.0087, 4.9726), rel=3e-5)


@needs_shared
def test_turbine_wheel_has_its_published_error():
    fit = bt.fit(corpus("field/turbine_wheel.csv"), "lognormal")
    assert np.log(list(fit.params.values())) == pytest.approx([3.6999, -0.3287], abs=1e-4)
    assert fit.standard_errors["scale"] / fit.params["scale"] == pytest.approx(0.0708, abs=5e-5)


@needs_shared
@pytest.mark.parametrize(
    ("name", "family", "published"),
    [
        ("bearing_cage", "weibull", [11792.2, 2.0353]),
        ("fan", "weibull", [26296.8, 1.05845]),
        ("lfp1370", "limited_failure", [0.0067445, 28.367, 0.49598]),
    ],
)
def test_published_estimates(name, family, published):
    fit = bt.fit(corpus(f"field/{name}.csv"), family)
    assert list(fit.params.values()) == pytest.approx(published, rel=5e-5)


@needs_shared
def test_bearing_cage_has_its_published_chance_of_failing():
    fit = bt.fit(corpus("field/bearing_cage.csv"))
    chance = fit.interval(lambda m: m.given_survival(50).cdf(300))
    assert chance.estimate == pytest.approx(0.00076292, rel=5e-5)
    assert 0 < chance.lower < chance.estimate < chance.upper < 0.01


def test_errors_and_wald_bounds_agree_with_lifelines():
    lifelines = pytest.importorskip("lifelines")
    time, failed = censored(80)
    entry = time * np.random.default_rng(1).uniform(0, 0.5, 80)
    theirs = lifelines.WeibullFitter().fit(time, failed, entry=entry, timeline=[20.0, 90.0])
    fit = bt.fit(bt.LifeData.from_times(time, failed, entry=entry))
    assert fit.covariance == pytest.approx(theirs.variance_matrix_.to_numpy(), rel=2e-3)
    # Theirs are symmetric about the estimate and ours about its logarithm, with the same error.
    total = fit.interval(lambda m: m.cumulative_hazard([20.0, 90.0]), method="wald")
    width = np.diff(theirs.confidence_interval_cumulative_hazard_.to_numpy()).ravel()
    assert total.estimate * np.log(total.upper / total.lower) == pytest.approx(width, rel=2e-3)


def test_wald_bounds_on_a_chance_are_symmetric_in_logits():
    fit = bt.fit(bt.LifeData(failures=[3, 8, 9, 20], survivors=[30, 30]), "exponential")
    found = fit.interval(lambda m: m.sf(10), method="wald")
    chance = math.exp(-0.4)
    margin = stats.norm.ppf(0.975) * 0.4 / math.sqrt(4) / (1 - chance)
    expected = stats.logistic.cdf(stats.logistic.ppf(chance) + np.array([-margin, margin]))
    assert [found.lower, found.upper] == pytest.approx(expected, rel=1e-5)


def test_standard_errors_are_given_only_where_they_mean_something():
    ridge = bt.fit(AARSET, "exponentiated_weibull")
    assert (ridge.status, ridge.standard_errors, ridge.covariance) == ("boundary", None, None)
    assert ridge.to_frame()["standard_error"].null_count() == 3
    with pytest.raises(bt.FitError, match="boundary"):
        ridge.interval(b10, method="wald")
    assert list(bt.fit(AARSET, fixed={"shape": 2}).standard_errors) == ["scale"]
    by_rule = bt.fit(AARSET, "fire3")
    assert set(by_rule.standard_errors) == set(by_rule.params) - {"limit"}
    with pytest.raises(bt.FitError, match="by rule"):
        by_rule.interval("limit", method="wald")


@every_method
def test_one_sided_bounds_are_two_sided_ones_at_twice_the_risk(weibull, method):
    both = weibull.interval(b10, 0.9, method=method)
    lower, upper = (weibull.interval(b10, side=side, method=method) for side in ("lower", "upper"))
    assert (lower.lower, upper.upper) == pytest.approx((both.lower, both.upper), rel=1e-4)
    assert (lower.upper, upper.lower) == (math.inf, 0)


@pytest.mark.parametrize("family", ["weibull", "additive_weibull", "fire3"])
def test_the_open_side_is_the_end_of_the_range(family):
    def figures(m):
        return [m.ppf(0.1), m.sf(20), 100 * m.cdf(20), m.logsf(20), m.ppf(0.1) - 5]

    fit = bt.fit(AARSET, family)
    assert list(fit.interval(figures, side="lower").upper) == [math.inf, 1, 100, 0, math.inf]
    assert list(fit.interval(figures, side="upper").lower) == [0, 0, 0, -math.inf, -math.inf]


@every_method
def test_bounds_keep_to_the_range_and_hold_the_estimate(method):
    fit = bt.fit(bt.LifeData(failures=[4, 9, 15], survivors=[20] * 5))
    ages = np.array([[0, 1e-9, 0.5], [10, 500, np.inf]])
    band = fit.interval(lambda m: m.sf(ages), 0.99, method=method)
    assert np.array_equal(band.estimate, fit.model.sf(ages))
    ordered = np.array([0 * band.lower, band.lower, band.estimate, band.upper, 0 * band.lower + 1])
    assert (np.diff(ordered, axis=0) >= 0).all()
    assert any("only 3 failures" in note for note in band.notes)


def test_wald_bounds_on_a_difference_may_cross_zero(weibull):
    found = weibull.interval(lambda m: m.shape - 1, method="wald")
    margin = stats.norm.ppf(0.975) * weibull.standard_errors["shape"]
    assert found.upper == pytest.approx(found.estimate + margin, rel=1e-4)


@pytest.mark.parametrize("family", registry.DEFAULT, ids=lambda family: family.name)
def test_every_default_family_has_nested_intervals(family):
    fit = bt.fit(bt.datasets.load("washing_machines"), family)
    narrow, wide = fit.interval(b10, 0.8), fit.interval(b10, 0.95)
    assert 0 < wide.lower < narrow.lower < b10(fit.model) < narrow.upper < wide.upper < math.inf


def test_the_default_is_a_little_wider_than_the_plain_profile(weibull):
    default, plain = weibull.interval(b10), weibull.interval(b10, method="profile")
    assert default.method == "adjusted_profile"
    assert 0.95 * plain.lower < default.lower < plain.lower
    assert plain.upper < default.upper < 1.05 * plain.upper


@every_method
def test_a_fresh_fit_and_a_copy_give_the_same_bounds(weibull, method):
    found = weibull.interval(b10, method=method, seed=3)
    for other in (bt.fit(AARSET), pickle.loads(pickle.dumps(weibull))):
        assert other.interval(b10, method=method, seed=3) == found
    assert (weibull.interval(b10, method=method, seed=4) == found) == (method != "bootstrap")


@every_method
def test_fixed_parameters_do_not_vary(method):
    fit = bt.fit(AARSET, fixed={"shape": 1})
    shape, scale = (fit.interval(name, method=method) for name in ("shape", "scale"))
    same = bt.fit(AARSET, "exponential").interval("scale", method=method)
    assert (shape.lower, shape.upper) == (1, 1)
    assert "fixed" in shape.notes[0]
    assert (scale.lower, scale.upper) == pytest.approx((same.lower, same.upper), rel=1e-4)
    known = bt.fit(AARSET, fixed={"shape": 1, "scale": 40}).interval(b10, method=method)
    assert known.lower == known.upper == pytest.approx(-40 * math.log(0.9))


@pytest.mark.parametrize("method", [None, "bootstrap"])
def test_a_limit_set_by_rule_is_still_uncertain(method):
    """With 50 even spacings below the last failure, the limit may lie a few spacings above it."""
    fit = bt.fit(bt.LifeData(failures=np.arange(1.0, 51.0)), "fire3")
    limit = fit.interval("limit", method=method, refits=200)
    assert 50 < limit.lower <= limit.estimate < 51.5 < limit.upper
    assert any("rule" in note for note in limit.notes)


@every_method
@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_the_unit_of_age_does_not_matter(method, factor):
    found, scaled = (
        bt.fit(
            bt.LifeData.from_times(AARSET.lower * by, count=AARSET.count), "additive_weibull"
        ).interval(b10, method=method, refits=100)
        for by in (1.0, factor)
    )
    assert [scaled.lower / factor, scaled.upper / factor] == pytest.approx(
        [found.lower, found.upper], rel=1e-4
    )


@pytest.mark.parametrize("size", ["a million ages", "counts of a billion"])
def test_on_large_samples_the_methods_agree(size):
    time, failed = censored(10**6 if "million" in size else 3000)
    count = None if "million" in size else np.full(3000, 10**9)
    fit = bt.fit(bt.LifeData.from_times(time, failed, count))
    wald = fit.interval(b10, method="wald")
    for method, share in ((None, 0.01), ("bootstrap", 0.12)):
        found = fit.interval(b10, method=method)
        assert (found.lower, found.upper) == pytest.approx(
            (wald.lower, wald.upper), abs=share * (wald.upper - wald.lower)
        )


@pytest.mark.parametrize("method", [None, "bootstrap"])
@pytest.mark.parametrize(
    "figure",
    [lambda m: math.sqrt(1 - m.shape), lambda m: (1 - m.shape) ** 0.5 if m.shape < 1 else None],
    ids=["raises", "None"],
)
def test_a_value_that_some_models_lack(weibull, method, figure):
    found, shape = (weibull.interval(f, method=method) for f in (figure, "shape"))
    assert 0 <= found.lower < 0.05
    assert found.upper >= math.sqrt(1 - shape.lower) - 1e-4
    assert any("no such value" in note for note in found.notes)


@pytest.mark.parametrize("method", [None, "bootstrap"])
def test_a_value_that_is_infinite_for_some_models(weibull, method):
    found = weibull.interval(lambda m: m.shape if m.shape < 1 else math.inf, method=method)
    assert found.lower == pytest.approx(weibull.interval("shape", method=method).lower, rel=1e-4)
    assert found.upper == math.inf


@every_method
def test_a_value_that_no_model_has(weibull, method):
    found = weibull.interval(lambda m: m.change_point(), method=method)
    assert np.isnan([found.estimate, found.lower, found.upper]).all()
    assert str(found).startswith("none (none to none; 95%")


def test_a_yes_or_no_question(weibull):
    found = weibull.interval(lambda m: [m.shape > 1, m.shape > 2])
    assert (list(found.lower), list(found.upper)) == ([0, 0], [1, 0])


@pytest.mark.parametrize(
    ("f", "options", "message"),
    [
        ("beta", {}, "no parameter 'beta'.*scale, shape"),
        (3.0, {}, "function of the model"),
        (lambda m: "long", {}, "gave a str"),
        (lambda m: m, {}, "gave a Weibull"),
        (lambda m: np.ones(1 + (m.shape > 1)), {}, "same number of values"),
        (b10, {"level": 95}, "such as 0.95"),
        (b10, {"level": math.nan}, "such as 0.95"),
        (b10, {"level": 0.4, "side": "lower"}, "more than 0.5"),
        (b10, {"side": "left"}, "'both', 'lower' or 'upper'"),
        (b10, {"method": "fisher"}, "'wald'"),
        (b10, {"method": "bootstrap", "refits": 0}, "1 or more"),
        (b10, {"method": "bootstrap", "seed": -1}, "0 or more"),
        (b10, {"method": "bootstrap", "seed": 1.5}, "whole number"),
    ],
)
def test_bad_arguments(weibull, f, options, message):
    with pytest.raises(bt.DataError, match=message):
        weibull.interval(f, **options)


def test_a_fault_in_the_function_is_not_hidden(weibull):
    with pytest.raises(TypeError):
        weibull.interval(lambda m: m.ppf())


def test_bootstrap_refits_are_weighted_estimates():
    """For an exponential, a refit is the weighted time at risk over the weighted failures."""
    ages, failed = np.array([3.0, 8, 9, 20, 30]), np.array([1, 1, 1, 1, 0])
    fit = bt.fit(bt.LifeData.from_times(ages, failed, [1, 1, 1, 1, 500]), "exponential")
    weights = np.random.default_rng(9).gamma([1, 1, 1, 1, 500], size=(4000, 5))
    scales = [model.scale for model in uncertainty_of(fit).refits(2000, 0)]
    assert stats.ks_2samp(scales, weights @ ages / (weights @ failed)).pvalue > 0.01


def test_too_few_refits_are_pointed_out(weibull):
    assert "too few" in weibull.interval(b10, method="bootstrap", refits=20).notes[0]


@pytest.mark.parametrize(
    ("law", "n", "censoring", "repeats", "target"),
    [("weibull 2", 30, "random", 150, 0.95), (AARSET_LAW, 200, "complete", 30, 0.95)],
)
def test_a_slice_of_the_coverage_benchmark(law, n, censoring, repeats, target):
    least, most = np.array(stats.binom.interval(0.99, repeats, target)) / repeats
    for rate in coverage(law, n, censoring, ["default"], repeats)["default"].values():
        assert least <= rate <= most
