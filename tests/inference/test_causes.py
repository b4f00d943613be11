import pickle

import numpy as np
import pytest
from scipy import stats

import bathtub as bt
from tests.support.shared import corpus, needs_shared


def two_causes(n=120):
    rng = np.random.default_rng(4)
    lives = np.array([300 * rng.weibull(0.7, n), 100 * rng.weibull(4, n), rng.uniform(0, 250, n)])
    return lives.min(axis=0), np.array(["seal", "wear", ""])[lives.argmin(axis=0)]


def labelled(ages, cause, failed=None):
    cause = np.asarray(cause)
    return bt.LifeData.from_times(ages, cause != "" if failed is None else failed, cause=cause)


@needs_shared
def test_device_g_has_its_published_fits():
    fits = bt.fit_causes(corpus("field/device_g_modes.csv")).fits
    assert fits["surge"].params == pytest.approx({"scale": 449.469, "shape": 0.67099}, rel=1e-5)
    assert fits["wearout"].params == pytest.approx({"scale": 340.384, "shape": 4.3373}, rel=1e-5)


def test_each_cause_is_fitted_with_the_others_as_survivors_and_they_combine_in_series():
    ages, cause = two_causes()
    found, reliability = bt.fit_causes(labelled(ages, cause)), 1.0
    for name in ("seal", "wear"):
        own = stats.CensoredData.right_censored(ages, cause != name)
        shape, _, scale = stats.weibull_min.fit(own, floc=0)
        assert found.fits[name].params == pytest.approx({"scale": scale, "shape": shape}, rel=1e-4)
        reliability *= stats.weibull_min.sf(70, shape, scale=scale)
    assert found.model.sf(70) == pytest.approx(reliability, rel=1e-4)
    assert (found.model.hazard_shape, found.notes) == ("bathtub", ())


@pytest.mark.parametrize("method", ["profile", "wald"])
def test_constant_rates_combine_to_the_interval_of_the_pooled_rate(method):
    data = labelled(*two_causes())
    combined, pooled = (
        fit(data, "exponential").interval(lambda m: m.hazard(10), method=method)
        for fit in (bt.fit_causes, bt.fit)
    )
    assert (combined.lower, combined.upper) == pytest.approx((pooled.lower, pooled.upper), rel=1e-4)


def test_the_bootstrap_of_the_combined_model_is_near_its_profile():
    causes = pickle.loads(pickle.dumps(bt.fit_causes(labelled(*two_causes()))))
    default, drawn = (causes.interval(lambda m: m.sf(70), method=m) for m in (None, "bootstrap"))
    assert (drawn.lower, drawn.upper) == pytest.approx((default.lower, default.upper), abs=0.02)
    with pytest.raises(bt.DataError, match="belong to one cause"):
        causes.interval("shape")


def test_no_failure_is_left_out():
    ages, cause = [5, 9, 14, 20, 26, 31, 40], ["a", "a", "a", "rare", "", "", ""]
    found = bt.fit_causes(labelled(ages, cause, [1, 1, 1, 1, 1, 1, 0]))
    assert {name: fit.data.n_failures for name, fit in found.fits.items()} == {
        "a": 3,
        "rare": 1,
        "(no cause)": 2,
    }
    assert found.fits["rare"].params == pytest.approx({"scale": sum(ages)})
    assert "constant failure rate" in found.notes[0]
    assert "2 of 6 failures have no recorded cause" in found.notes[1]


def test_a_cause_seen_only_on_arrival_is_skipped():
    found = bt.fit_causes(labelled([0, 0, 5, 9, 14], ["box", "box", "a", "a", "a"]))
    assert (list(found.fits), list(found.skipped)) == (["a"], ["box"])
    assert found.fits["a"].params == pytest.approx(bt.fit(bt.LifeData(failures=[5, 9, 14])).params)
    with pytest.raises(bt.FitError, match="dead on arrival"):
        bt.fit_causes(labelled([0, 0, 5], ["box", "box", ""]))


def test_inspection_data_recover_the_causes():
    ages, cause = two_causes(20_000)
    start = np.where(cause == "", ages, ages // 10 * 10)
    data = bt.LifeData.from_intervals(start, np.where(cause == "", np.inf, start + 10), cause=cause)
    found = bt.fit_causes(data)
    assert found.fits["seal"].params == pytest.approx({"scale": 300, "shape": 0.7}, rel=0.08)
    assert found.fits["wear"].params == pytest.approx({"scale": 100, "shape": 4}, rel=0.03)
    assert "middle" in found.notes[0]


def test_data_without_causes_are_refused():
    with pytest.raises(bt.DataError, match="recorded cause"):
        bt.fit_causes(bt.datasets.load("aarset"))
