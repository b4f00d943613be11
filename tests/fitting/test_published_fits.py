"""Maximum log-likelihoods on the papers' data, as recomputed independently of this library."""

import pytest

import bathtub as bt

SETS = ("aarset", "wang", "coetzee")
MAXIMA = {
    "fire": (-202.180, -107.456, -173.617),
    "fire3": (-202.494, -108.244, -231.748),
    "dtm": (-207.289, -110.146, -217.496),
    "finite_support": (-216.564, -107.431, -173.629),
    "weibull_extension": (-231.647, -109.117, -177.814),
    "additive_weibull": (-206.096, -108.077, -174.543),
}
AARSET = bt.datasets.load("aarset")


@pytest.mark.parametrize("family", MAXIMA)
def test_maxima_of_wang_yu_and_li(family):
    found = [bt.fit(bt.datasets.load(name), family).loglik for name in SETS]
    assert found == pytest.approx(MAXIMA[family], abs=6e-4)


@pytest.mark.parametrize("family", ["new_modified_weibull", "additive_burr"])
def test_wider_families_reach_the_additive_weibull_without_the_printed_spikes(family):
    for name, floor in zip(SETS, MAXIMA["additive_weibull"], strict=True):
        assert floor - 6e-4 <= bt.fit(bt.datasets.load(name), family).loglik < floor + 6


def test_the_exponentiated_nh_is_a_boundary_on_two_sets():
    aarset, wang, coetzee = (bt.fit(bt.datasets.load(name), "exponentiated_nh") for name in SETS)
    assert (aarset.status, wang.status, coetzee.status) == ("boundary", "boundary", "converged")
    assert aarset.loglik >= -233.171
    assert wang.loglik >= -109.173
    assert coetzee.loglik == pytest.approx(-176.566, abs=6e-4)


def test_printed_and_corrected_parameters():
    assert bt.fit(bt.datasets.load("wang"), "dtm").params["scale"] == pytest.approx(693.9, abs=0.05)
    extension = bt.fit(AARSET, "weibull_extension").model.to_symbols()
    assert list(extension.values()) == pytest.approx([13.747, 0.5877, 0.00876], rel=1e-4)
    assert bt.fit(bt.datasets.load("coetzee"), "weibull_extension").reduces_to == "weibull"


def test_the_limit_rule():
    fits = [bt.fit(bt.datasets.load(name), "fire") for name in SETS]
    assert [f.params["limit"] for f in fits] == pytest.approx([86.01, 423.8889, 13.2268], abs=5e-5)
    assert fits[0].aic == pytest.approx(412.36, abs=0.005)
    assert "limit" not in fits[0].standard_errors


def test_the_exponentiated_weibull_on_aarset_is_a_named_boundary():
    fit = bt.fit(AARSET, "exponentiated_weibull")
    assert fit.loglik == pytest.approx(-219.885, abs=1e-3)
    assert (fit.status, fit.standard_errors, fit.covariance) == ("boundary", None, None)
    assert "shape runs to infinity and power runs to 0" in fit.notes[0]
    assert "power law" in fit.notes[0]


@pytest.mark.parametrize(("shape", "loglik"), [(15, -224.299), (60, -221.407), (400, -220.196)])
def test_the_ridge_at_fixed_shapes(shape, loglik):
    fit = bt.fit(AARSET, "exponentiated_weibull", fixed={"shape": shape})
    assert (fit.loglik, fit.n_params) == (pytest.approx(loglik, abs=6e-4), 2)


def test_mudholkar_and_srivastavas_printed_estimate():
    printed = bt.ExponentiatedWeibull.from_symbols(alpha=4.69, theta=0.146, sigma=91.023)
    at_printed = bt.fit(AARSET, type(printed), fixed=printed.params)
    assert at_printed.loglik == pytest.approx(-229.115, abs=6e-4)
    best = bt.fit(AARSET, "exponentiated_weibull", fixed={"shape": 4.69}).params
    assert (round(best["power"], 4), round(best["scale"], 2)) == (0.1460, 91.40)
    simple = [bt.fit(AARSET, family).loglik for family in ("weibull", "exponential")]
    assert simple == pytest.approx([-241.002, -241.090], abs=6e-4)
