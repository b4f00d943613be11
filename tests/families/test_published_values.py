"""The papers' figures, as recomputed independently of this library."""

import numpy as np
import pytest
from scipy import stats

import bathtub as bt


@pytest.mark.parametrize(
    ("a", "b", "c", "d", "mean", "variance", "change_point"),
    [
        (1, 5, 2, 0.5, 0.388127, 0.146065, 0.407886),
        (0.2, 2, 5, 0.6, 0.290649, 0.231808, 4.368773),
        (0.1, 5, 5, 0.9, 0.210436, 0.054859, 6.317677),
        (1, 4, 1, 0.25, 0.417424, 0.191184, 0.329877),
        (0.5, 8, 0.5, 0.125, 0.782480, 0.809280, 0.905724),
    ],
)
def test_xie_and_lai_table_1(a, b, c, d, mean, variance, change_point):
    model = bt.AdditiveWeibull.from_symbols(a=a, b=b, c=c, d=d)
    found = model.mean(), model.var(), model.change_point()
    assert found == pytest.approx((mean, variance, change_point), abs=5e-7)


@pytest.mark.parametrize(
    ("a", "b", "c", "d", "change_point", "digits"),
    [
        (0.1168, 2.5315, 0.1421, 0.8876, 1.027, 3),
        (0.0046, 1.8878, 0.0045, 0.7306, 33.68, 2),
        (0.0679, 3.0345, 0.0652, 0.9508, 1.388, 3),
    ],
)
def test_change_points_of_the_case_studies(a, b, c, d, change_point, digits):
    model = bt.AdditiveWeibull.from_symbols(a=a, b=b, c=c, d=d)
    assert round(model.change_point(), digits) == change_point


def test_shiker():
    weibull = bt.Weibull.from_symbols(alpha=0.5, beta=2)
    assert (weibull.sf(1), weibull.mean()) == pytest.approx((0.018316, 0.443113), abs=5e-7)
    extension = bt.WeibullExtension.from_symbols(alpha=0.5, beta=2, lambda_=1)
    assert extension.sf(1) == pytest.approx(2.2978e-12, abs=5e-17)
    bathtub = bt.WeibullExtension(scale=3, shape=0.25, rate=1)
    assert bathtub.change_point() == pytest.approx(3 * (0.75 / 0.25) ** 4)


def test_the_weibull_extension_tends_to_a_weibull():
    extension = bt.WeibullExtension(scale=1e14, shape=0.7, rate=2e-5)
    weibull = bt.Weibull(scale=(1e14 ** (0.7 - 1) / 2e-5) ** (1 / 0.7), shape=0.7)
    assert extension.sf([0.1, 5, 50]) == pytest.approx(weibull.sf([0.1, 5, 50]), rel=1e-7)


@pytest.mark.parametrize(
    ("t", "power", "shape", "survival"),
    [
        (50, 2.5, 0.75, 1.70566660547e-8),
        (250, 0.03125, 0.75, 1.54892371122e-29),
        (3, 0.03125, 3, 5.87352755169e-14),
        (2e80, 10, 0.02, 2.94490841569e-17),
    ],
)
def test_tails_of_the_exponentiated_weibull(t, power, shape, survival):
    model = bt.ExponentiatedWeibull(scale=1, shape=shape, power=power)
    assert model.sf(t) == pytest.approx(survival, rel=1e-11, abs=0)
    assert model.isf(survival) == pytest.approx(t, rel=1e-10)


def test_the_exponentiated_weibull_ends_as_its_weibull():
    model = bt.ExponentiatedWeibull(scale=1, shape=2, power=0.3)
    assert model.logsf(1e20) == pytest.approx(-1e40)
    assert model.hazard([1e4, 1e20]) == pytest.approx([2e4, 2e20], rel=1e-12)


@pytest.mark.parametrize(
    ("model", "peer"),
    [
        (bt.Exponential(scale=3), stats.expon(scale=3)),
        (bt.Weibull(scale=3, shape=0.4), stats.weibull_min(0.4, scale=3)),
        (bt.Lognormal(scale=3, shape=1.5), stats.lognorm(1.5, scale=3)),
        (bt.ExponentiatedWeibull(scale=3, shape=2, power=0.3), stats.exponweib(0.3, 2, scale=3)),
        (bt.Beta(early_shape=0.5, wear_shape=2.5, limit=9), stats.beta(0.5, 2.5, scale=9)),
    ],
)
def test_agreement_with_scipy(model, peer):
    for method in ("sf", "cdf", "pdf", "logpdf", "logsf", "ppf", "isf"):
        x = np.array([0.001, 0.4, 0.99])
        assert getattr(model, method)(x) == pytest.approx(getattr(peer, method)(x), rel=1e-9)
    assert (model.mean(), model.var()) == pytest.approx((peer.mean(), peer.var()), rel=1e-7)
    assert stats.kstest(model.rvs(2000, random_state=1), peer.cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("model", "at_zero", "at_infinity"),
    [
        (bt.Weibull(scale=4, shape=1), 0.25, 0.25),
        (bt.Hjorth(initial_rate=0.3, decay=2, slope=1), 0.3, np.inf),
        (bt.ExponentiatedWeibull(scale=4, shape=1, power=3), 0, 0.25),
        (bt.ExponentiatedWeibull(scale=4, shape=2, power=0.5), 0.25, np.inf),
        (bt.ExponentiatedNH(scale=4, shape=2, power=1), 0.5, np.inf),
        (bt.AdditiveWeibull.from_symbols(a=0.5, b=1, c=1, d=0.9), np.inf, 0.5),
        (bt.AdditiveWeibull.from_symbols(a=0.5, b=1.1, c=2, d=1), 2, np.inf),
        (bt.LimitedFailure(fraction=0.5, scale=4, shape=1), 0.125, 0),
        (bt.FiniteSupport(scale=2, shape=1, limit=4), 0.75, np.inf),
        (bt.Fire(early_shape=1, wear_shape=0, factor=2, limit=4), 0.5, 0.5),
    ],
)
def test_limits_of_the_hazard(model, at_zero, at_infinity):
    assert model.hazard([0, np.inf]) == pytest.approx([at_zero, at_infinity], rel=1e-10)


def test_the_density_at_a_finite_limit():
    assert bt.FiniteSupport(scale=2, shape=1, limit=4).pdf(4) == pytest.approx(1 / 12)
    ends = [bt.Beta(early_shape=2, wear_shape=q, limit=4).pdf(4) for q in (0.5, 1, 2)]
    assert ends == pytest.approx([np.inf, 0.5, 0])


def test_fire_without_wear_is_a_weibull_with_no_end():
    fire = bt.Fire(early_shape=2, wear_shape=0, factor=0.25, limit=5)
    weibull = bt.Weibull(scale=10, shape=2)
    assert fire.pdf([1, 5, 20]) == pytest.approx(weibull.pdf([1, 5, 20]))
    assert (fire.mean(), fire.support()) == (pytest.approx(weibull.mean()), (0, np.inf))


def test_a_power_tail_has_only_its_lower_moments():
    # Two terms of shape 1 and equal scale are a Lomax distribution, here of index 1.5.
    terms = {"scale": 2, "shape": 1, "factor": 0.75}
    lomax = bt.AdditiveBurr(**{f"{p}_{n}": v for p in ("early", "wear") for n, v in terms.items()})
    assert (lomax.mean(), lomax.var()) == (pytest.approx(4), np.inf)
    assert lomax.mean_residual_life(10) == pytest.approx(24)


def test_the_early_term_is_the_one_of_smaller_shape():
    model = bt.AdditiveWeibull(early_scale=1, early_shape=3, wear_scale=2, wear_shape=0.5)
    assert list(model.params.values()) == [2, 0.5, 1, 3]


def test_the_modified_weibulls_follow_their_papers_symbols():
    t = np.array([0.5, 40, 85])
    model = bt.ModifiedWeibull.from_symbols(a=0.06, b=0.35, lambda_=0.02)
    assert model.cumulative_hazard(t) == pytest.approx(0.06 * t**0.35 * np.exp(0.02 * t))
    symbols = {"alpha": 0.071, "theta": 0.595, "beta": 7.015e-8, "gamma": 0.016, "lambda_": 0.197}
    expected = 0.071 * t**0.595 + 7.015e-8 * t**0.016 * np.exp(0.197 * t)
    assert bt.NewModifiedWeibull.from_symbols(**symbols).logsf(t) == pytest.approx(-expected)
    with pytest.raises(bt.DataError, match="takes the symbols a, b, lambda_"):
        bt.ModifiedWeibull.from_symbols(a=1, b=1)
