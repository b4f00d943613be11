"""Profile bounds against a likelihood and an optimiser that share no code with the library."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import bathtub as bt
from bathtub.inference.fit import uncertainty_of
from tests.support.shared import corpus, needs_shared

CUT = stats.chi2.ppf(0.95, 1)
AARSET = bt.datasets.load("aarset")


class Weibulls:
    """One Weibull term or the sum of two, from logs of (scale, shape) for each."""

    def __init__(self, logs):
        self.terms = np.exp(logs).reshape(-1, 2)

    def total(self, t):
        return sum((t / scale) ** shape for scale, shape in self.terms)

    def hazard(self, t):
        return sum(shape / scale * (t / scale) ** (shape - 1) for scale, shape in self.terms)

    def ppf(self, q):
        def miss(x):
            return min(self.total(np.exp(x)), 1e9) + math.log1p(-q)

        return math.exp(optimize.brentq(miss, -200, 60, xtol=1e-14))

    def mean(self):
        knots = [0, *map(self.ppf, (0.5, 0.8, 0.95, 1 - 1e-14))]
        return integrate.quad(lambda t: np.exp(-self.total(t)), 0, knots[-1], points=knots[1:-1])[0]

    def change_point(self):
        def slope(x):
            return sum(b * (b - 1) * np.exp(b * (x - np.log(a))) for a, b in self.terms)

        return math.exp(optimize.brentq(slope, -100, np.log(self.terms[1, 0]) + 1, xtol=1e-14))


class Lognormal:
    def __init__(self, logs):
        self.mu, self.sigma = logs[0], np.exp(logs[1])

    def total(self, t):
        return -special.log_ndtr((self.mu - np.log(t)) / self.sigma)

    def hazard(self, t):
        score = (np.log(t) - self.mu) / self.sigma
        return np.exp(self.total(t) - score**2 / 2) / (math.sqrt(2 * math.pi) * self.sigma * t)

    def ppf(self, q):
        return np.exp(self.mu + self.sigma * special.ndtri(q))

    def mean(self):
        return np.exp(self.mu + self.sigma**2 / 2)


def loglik(law, data):
    exact, bounded = data.lower == data.upper, np.isfinite(data.upper) & (data.lower < data.upper)
    rows = law.total(data.entry) - law.total(data.lower)
    rows[exact] += np.log(law.hazard(data.lower[exact]))
    rows[bounded] += np.log(
        -np.expm1(law.total(data.lower[bounded]) - law.total(data.upper[bounded]))
    )
    return data.count @ rows


@np.errstate(all="ignore")
def deviance(fit, figure, value):
    """Twice the least fall of the log-likelihood among models whose `figure` is `value`."""
    kind = Lognormal if fit.family == "lognormal" else Weibulls
    best = np.log(list(fit.params.values()))
    spread = np.array([fit.standard_errors[name] / fit.params[name] for name in fit.params])
    top, falls = loglik(kind(best), fit.data), []
    for start in (0.0, 0.5):
        found = optimize.minimize(
            lambda z: top - loglik(kind(best + spread * z), fit.data),
            start * np.resize([1.0, -1.0], len(best)),
            method="SLSQP",
            bounds=[(-8, 8)] * len(best),
            constraints={
                "type": "eq",
                "fun": lambda z: np.log(figure(kind(best + spread * z)) / value),
            },
            options={"ftol": 1e-9},
        )
        falls += [2 * found.fun] * found.success
    return min(falls)


def assert_on_the_cut(fit, figure, reference=None, cut=CUT, **options):
    found = fit.interval(figure, method="profile", **options)
    assert found.lower < found.estimate < found.upper
    for bound in (found.lower, found.upper):
        assert deviance(fit, reference or figure, bound) == pytest.approx(cut, abs=0.01)


def drawn(kind):
    rng = np.random.default_rng(7)
    life = 100 * rng.weibull(1.6, 60)
    if kind == "censored":
        stop = rng.uniform(20, 150, 60)
        return bt.LifeData.from_times(np.minimum(life, stop), life <= stop)
    if kind == "truncated":
        entry = rng.uniform(0, 60, 60)
        return bt.LifeData.from_times(life[life > entry], entry=entry[life > entry])
    start = np.minimum(life // 30 * 30, 150)
    return bt.LifeData.from_intervals(start, np.where(start < 150, start + 30, np.inf))


FIGURES = {
    "b1": lambda m: m.ppf(0.01),
    "b10": lambda m: m.ppf(0.1),
    "median": lambda m: m.ppf(0.5),
    "mean": lambda m: m.mean(),
    "hazard": lambda m: m.hazard(60.0),
}


@pytest.mark.parametrize("figure", FIGURES)
@pytest.mark.parametrize("kind", ["censored", "truncated", "inspected"])
@pytest.mark.parametrize("family", ["weibull", "lognormal"])
def test_figures_of_simple_families(family, kind, figure):
    assert_on_the_cut(bt.fit(drawn(kind), family), FIGURES[figure])


@pytest.mark.parametrize("figure", [*FIGURES.values(), lambda m: m.change_point()])
def test_figures_of_the_additive_weibull(figure):
    assert_on_the_cut(bt.fit(AARSET, "additive_weibull"), figure)


@pytest.mark.parametrize("family", ["weibull", "additive_weibull"])
def test_parameters(family):
    fit = bt.fit(AARSET, family)
    for index, name in enumerate(fit.params):
        assert_on_the_cut(fit, name, lambda law, index=index: law.terms.flat[index])


@pytest.mark.parametrize("level", [0.5, 0.999])
def test_other_levels(level):
    fit = bt.fit(drawn("censored"))
    assert_on_the_cut(fit, FIGURES["b10"], cut=stats.chi2.ppf(level, 1), level=level)


@needs_shared
@pytest.mark.parametrize("name", ["bearing_cage", "fan", "heat_exchanger"])
def test_heavy_censoring(name):
    assert_on_the_cut(bt.fit(corpus(f"field/{name}.csv")), lambda m: m.ppf(0.01))


@pytest.mark.parametrize("count", [4, 60])
@pytest.mark.parametrize("family", ["weibull", "additive_weibull"])
def test_a_vector_of_ages(family, count):
    fit, ages = bt.fit(AARSET, family), np.linspace(2, 84, count)
    band = fit.interval(lambda m: m.cumulative_hazard(ages), method="profile")
    for index in np.linspace(0, count - 1, 4).astype(int):
        for bound in (band.lower[index], band.upper[index]):
            fall = deviance(fit, lambda law, age=ages[index]: law.total(age), bound)
            # A band is for drawing, so it may stop 1% of its width short.
            assert fall == pytest.approx(CUT, abs=0.01 if count == 4 else 0.08)


@pytest.mark.parametrize("truncated", [False, True])
def test_long_data_are_summarised_without_loss(truncated):
    rng = np.random.default_rng(2)
    life = np.minimum(500 * rng.weibull(0.5, 6000), 80 * rng.weibull(4, 6000))
    entry, stop = truncated * rng.uniform(-20, 30, 6000).clip(0), rng.uniform(30, 150, 6000)
    seen = life > entry
    data = bt.LifeData.from_times(
        np.minimum(life, stop)[seen], (life < stop)[seen], entry=entry[seen]
    )
    fit = bt.fit(data, "additive_weibull")
    found = fit.interval(lambda m: m.change_point(), method="profile")
    assert len(uncertainty_of(fit).profile.data.count) < len(data.count) / 3
    for bound in (found.lower, found.upper):
        assert deviance(fit, Weibulls.change_point, bound) == pytest.approx(CUT, abs=0.08)


def test_the_exponential_has_its_closed_form():
    fit = bt.fit(bt.LifeData(failures=[3, 8, 9, 20], survivors=[30, 30]), "exponential")
    found = fit.interval("scale", method="profile")
    for ratio in (25 / found.lower, 25 / found.upper):
        assert 2 * 4 * (ratio - 1 - math.log(ratio)) == pytest.approx(CUT, abs=1e-3)


@pytest.mark.parametrize(
    ("family", "name", "end"),
    [("limited_failure", "fraction", 1.0), ("exponentiated_weibull", "shape", math.inf)],
)
def test_from_a_boundary_the_bound_lies_inside(family, name, end):
    fit = bt.fit(AARSET, family)
    found = fit.interval(name, method="profile")
    held = bt.fit(AARSET, family, fixed={name: found.lower})
    assert (fit.status, found.upper) == ("boundary", end)
    assert 2 * (fit.loglik - held.loglik) == pytest.approx(CUT, abs=0.02)
    assert any("boundary" in note for note in found.notes)


def test_a_mean_that_is_finite_only_on_the_edge_has_the_edges_lower_bound():
    def mean(family):
        return bt.fit(AARSET, family).interval(lambda m: m.mean(), method="profile")

    found = mean("limited_failure")
    assert (found.lower, found.upper) == (pytest.approx(mean("weibull").lower, rel=1e-3), math.inf)


def test_an_infinite_mean_has_a_finite_lower_bound_if_every_unit_may_yet_fail():
    data = bt.LifeData(failures=[2, 3, 5, 6, 8, 9, 11, 14, 17, 21], survivors=[25] * 4)
    found = bt.fit(data, "limited_failure").interval(lambda m: m.mean(), method="profile")
    weibull = bt.fit(data).interval(lambda m: m.mean(), method="profile")
    assert found.estimate == found.upper == math.inf
    assert weibull.lower < found.lower < weibull.estimate


def test_a_change_point_that_may_not_exist_may_be_at_age_zero():
    fit = bt.fit(bt.datasets.load("wang"), "additive_weibull")
    found = fit.interval(lambda m: m.change_point(), method="profile")
    assert fit.interval("early_shape", method="profile").upper > 1
    assert found.lower == 0
    assert any("no such value" in note for note in found.notes)
    # The upper bound lies along the wall where the wear-out term would become a spike.
    witness = bt.AdditiveWeibull(early_scale=160, early_shape=0.85, wear_scale=425, wear_shape=19.9)
    logs = np.log(list(witness.params.values()))
    with np.errstate(all="ignore"):
        assert 2 * (fit.loglik - loglik(Weibulls(logs), fit.data)) < CUT
    assert found.upper > witness.change_point() > 275


@needs_shared
def test_a_bound_in_a_distant_arm_of_the_region():
    data = corpus("field/bearing_cage.csv")
    fit = bt.fit(data, "limited_failure")
    rare = bt.fit(data, "limited_failure", fixed={"fraction": 0.0099})
    assert 2 * (fit.loglik - rare.loglik) < CUT
    assert fit.interval(lambda m: m.ppf(0.01), method="profile").upper == math.inf
