"""The numbers that other tools print, and the estimators behind them."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import bathtub as bt
from bathtub.inference.classical.bias import fit_bias_corrected
from bathtub.inference.classical.contours import likelihood_contour, same_model_p_value
from bathtub.inference.classical.shape_prior import fit_with_prior
from bathtub.inference.fitter import Fitter
from tests.support.expected import each_case

SIX = bt.LifeData([16, 34, 53, 75, 93, 120])
FEW = bt.LifeData(failures=[410, 770, 905], survivors=[1000] * 17)


def in_usual_symbols(model):
    p = model.params
    if "location" in p:
        return {"mu": p["location"], "sigma": p["scale"]}
    sigma = 1 / p["shape"] if model.name == "loglogistic" else p["shape"]
    logs = {"mu": math.log(p["scale"]), "log_scale": math.log(p["scale"]), "sigma": sigma}
    return p | logs | {"location": p.get("threshold")}


@each_case("conventions")
def test_every_reference_case(case):
    given, expected = case["data"], dict(case["values"])
    data = bt.LifeData(given["failures"], given["survivors"]) if given["failures"] else None
    data = data or bt.LifeData.from_intervals(*zip(*given["intervals"], strict=True))
    if case["method"] == "mle":
        found = bt.fit(data, case["distribution"])
        assert found.status == "converged"
        assert found.loglik == pytest.approx(expected.pop("loglik"), abs=1e-6)
    else:
        held = {"threshold": expected["location"]} if "at_published" in case["id"] else None
        found = bt.fit_rank_regression(
            data,
            case["distribution"],
            positions="exact_median",
            regress=case["method"][-1],
            ties=case.get("ties", "each"),
            fixed=held,
        )
        assert found.correlation == pytest.approx(expected.pop("correlation"), abs=1e-8)
        if ranks := expected.pop("median_ranks", case.get("median_ranks")):
            assert found.points.fraction_failed == pytest.approx(ranks, rel=1e-8)
        if orders := expected.pop("order_numbers", case.get("order_numbers")):
            mean_ranks = bt.plotting_positions(data, "mean").fraction_failed
            assert mean_ranks * (data.n_units + 1) == pytest.approx(orders, rel=1e-8)
    ours = in_usual_symbols(found.model)
    assert {name: ours[name] for name in expected} == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("family", "frozen", "params"),
    [
        ("lognormal", stats.lognorm(0.7, scale=40), {"scale": 40, "shape": 0.7}),
        ("loglogistic", stats.fisk(3, scale=40), {"scale": 40, "shape": 3}),
        ("normal", stats.norm(40, 6), {"location": 40, "scale": 6}),
        ("gumbel", stats.gumbel_l(40, 6), {"location": 40, "scale": 6}),
        ("exponential", stats.expon(scale=40), {"scale": 40}),
        ("weibull3", stats.weibull_min(2, 15, 40), {"scale": 40, "shape": 2, "threshold": 15}),
    ],
)
@pytest.mark.parametrize("regress", ["x", "y"])
def test_points_on_a_line_give_its_model(family, frozen, params, regress):
    ranks = np.arange(1, 13)
    data = bt.LifeData(frozen.ppf(stats.beta.median(ranks, 13 - ranks)))
    found = bt.fit_rank_regression(data, family, positions="exact_median", regress=regress)
    assert found.params == pytest.approx(params, rel=1e-4)
    assert found.correlation == pytest.approx(1)


def test_a_fixed_slope_needs_one_failure():
    data = bt.LifeData([50], [80, 90, 100])
    found = bt.fit_rank_regression(data, positions="exact_median", fixed={"shape": 2})
    assert found.model.cdf(50) == pytest.approx(1 - 0.5**0.25)
    with pytest.raises(bt.DataError, match="only the line's slope"):
        bt.fit_rank_regression(SIX, fixed={"scale": 2})
    with pytest.raises(bt.DataError, match="no probability paper"):
        bt.fit_rank_regression(SIX, "gamma")


def test_fisher_bounds_are_taken_at_the_regression_estimate():
    found = bt.fit_rank_regression(SIX, positions="exact_median")
    scale, shape = found.params.values()
    x = np.log(SIX.lower / scale)
    w = np.exp(shape * x)
    cross = (6 - w.sum() - shape * w @ x) / scale
    by_scale = shape * ((shape + 1) * w.sum() - 6) / scale**2
    covariance = np.linalg.inv([[by_scale, cross], [cross, 6 / shape**2 + w @ x**2]])
    factor = math.exp(stats.norm.ppf(0.95) * math.sqrt(covariance[1, 1]) / shape)
    both = found.interval("shape", 0.9, method="wald")
    assert (both.lower, both.upper) == pytest.approx((shape / factor, shape * factor), rel=1e-5)
    lower = found.interval("shape", 0.95, method="wald", side="lower")
    assert (lower.lower, lower.upper) == pytest.approx((both.lower, math.inf))
    assert isinstance(found, bt.Estimate)
    assert found.interval("shape").upper == bt.fit(SIX).interval("shape").upper


@pytest.mark.parametrize(("units", "failures"), [(8, 8), (12, 8), (400, 8)])
def test_the_corrected_shape_is_nearly_unbiased(units, failures):
    lives = np.sort(np.random.default_rng(units).weibull(2, (1500, units)))[:, :failures]
    samples = [bt.LifeData(row, [row[-1]] * (units - failures)) for row in lives]
    plain = np.mean([fit.params["shape"] for fit in Fitter(samples).fit(bt.Weibull)])
    assert plain > 2.35
    assert plain * fit_bias_corrected(samples[0]).factor == pytest.approx(2, rel=0.04)


def test_the_corrected_normal_divides_by_one_less():
    found = fit_bias_corrected(SIX, "normal")
    assert found.params["scale"] == pytest.approx(np.std(SIX.lower, ddof=1))
    with pytest.raises(bt.DataError, match="correction for bias"):
        fit_bias_corrected(FEW, "normal")


@pytest.mark.parametrize("data", [FEW, SIX, bt.LifeData([300], [200, 500, 900])])
def test_the_posterior_agrees_with_quadrature(data):
    prior = stats.lognorm(math.log(2) / 2 / stats.norm.ppf(0.95), scale=math.sqrt(4.5))
    ages, count, r = data.lower / 1000, data.count, data.n_failures
    shapes = np.linspace(0.3, 12, 3000)
    total = ages ** shapes[:, None] @ count
    # With the scale integrated out, scale^-shape has a gamma distribution at each shape.
    density = (
        prior.pdf(shapes) * shapes ** (r - 1) * ages[data.is_exact].prod() ** shapes / total**r
    )
    density /= integrate.trapezoid(density, shapes)
    found = fit_with_prior(data, (1.5, 3))
    shape, b10 = found.interval("shape", 0.9), found.interval(lambda m: m.ppf(0.1), 0.9)
    for bound, share in (("lower", 0.05), ("upper", 0.95)):
        below = shapes < getattr(shape, bound)
        assert integrate.trapezoid(density * below, shapes) == pytest.approx(share, abs=0.003)
        rate = -math.log(0.9) / (getattr(b10, bound) / 1000) ** shapes
        sooner = stats.gamma.sf(rate * total, r)
        assert integrate.trapezoid(density * sooner, shapes) == pytest.approx(share, abs=0.004)


def test_a_prior_that_the_data_contradict_is_noted():
    data = bt.LifeData(bt.Weibull(scale=1, shape=0.6).rvs(5000, random_state=1))
    assert "outside the prior's range" in fit_with_prior(data, (2, 4)).notes[0]
    with pytest.raises(bt.DataError, match="lower shape first"):
        fit_with_prior(data, (4, 2))
    with pytest.raises(bt.FitError, match="weibayes"):
        fit_with_prior(bt.LifeData([], [5, 6]), (2, 4))


def test_a_contour_lies_at_the_chi_squared_cut():
    fit = bt.fit(SIX)
    edge = likelihood_contour(fit, 0.9)
    heights = stats.weibull_min(edge["shape"], scale=edge["scale"]).logpdf(SIX.lower[:, None])
    assert 2 * (fit.loglik - heights.sum(axis=0)) == pytest.approx(stats.chi2.ppf(0.9, 2), abs=1e-3)


def test_equal_designs_are_seldom_called_different():
    lives = np.random.default_rng(5).weibull(2, (600, 6))
    fits = Fitter([bt.LifeData(row) for row in lives]).fit(bt.Weibull)
    p_values = np.array([same_model_p_value(fits[i : i + 2]) for i in range(0, 600, 2)])
    assert 0.02 < np.mean(p_values < 0.05) < 0.08
