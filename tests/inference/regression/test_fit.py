"""Regressions against likelihoods written out with SciPy, and what they refuse."""

import pickle

import numpy as np
import pytest
from scipy import optimize, stats

import bathtub as bt
from bathtub.fitting.regression.temperature import unit_in
from tests.support.stress import PER_EV, acceleration, bathtub_test, oven_test

ARRHENIUS = {"celsius": "arrhenius"}


def b10(model):
    return model.ppf(0.1)


def mixed_data(rows=150, seed=3):
    """Exact, left-, right- and interval-censored lives, some of them entering late."""
    generator = np.random.default_rng(seed)
    z = generator.normal(size=rows)
    lives = 100 * np.exp(0.5 * z) * generator.weibull(1.6, rows)
    kind = generator.integers(0, 4, rows)
    lower = np.choose(kind, [lives, np.floor(lives / 25) * 25, lives, np.minimum(lives, 90)])
    upper = np.choose(kind, [lives, lower + 25, lives, np.where(lives < 90, lives, np.inf)])
    entry = np.where(kind == 2, lives * generator.uniform(0, 0.6, rows), 0)
    count = generator.integers(1, 4, rows)
    return bt.LifeData.from_intervals(lower, upper, count, entry, covariates={"z": z})


def loglik(data, logsf, logpdf):
    with np.errstate(all="ignore"):
        within = np.log(np.exp(logsf(data.lower)) - np.exp(logsf(data.upper)))
        return data.count @ (
            np.where(data.is_exact, logpdf(data.lower), within) - logsf(data.entry)
        )


@np.errstate(all="ignore")
def maximum(objective, start):
    found = optimize.minimize(lambda p: np.fmin(-objective(p), 1e9), start, method="BFGS")
    return -found.fun, found.x


@pytest.mark.parametrize("acts_on", ["time", "hazard"])
@pytest.mark.parametrize(
    ("family", "peer"),
    [("weibull", stats.weibull_min), ("lognormal", stats.lognorm), ("gamma", stats.gamma)],
)
def test_every_kind_of_censoring_and_late_entry(family, peer, acts_on):
    data = mixed_data()
    # The baseline is the distribution at the failures' mean.
    mean = np.average(data.covariates["z"], weights=data.count * ~data.is_running)
    z = data.covariates["z"] - mean

    def objective(p):
        time, hazard = (p[2] * z, 0 * z) if acts_on == "time" else (0, p[2] * z)
        own = peer(np.exp(p[1]), scale=np.exp(p[0] + time))
        return loglik(
            data,
            lambda t: np.exp(hazard) * own.logsf(t),
            lambda t: own.logpdf(t) + hazard + np.expm1(hazard) * own.logsf(t),
        )

    best, point = maximum(objective, [4.5, 0.0, 0.0])
    fit = bt.fit_regression(data, family, {"z": "linear"}, acts_on=acts_on)
    assert fit.loglik == pytest.approx(best, abs=1e-6)
    assert fit.coefficients["z"] == pytest.approx(point[2], rel=1e-3)
    time, hazard = (1.5 * point[2], 0) if acts_on == "time" else (0, 1.5 * point[2])
    logsf = peer(np.exp(point[1]), scale=np.exp(point[0] + time)).logsf(80) * np.exp(hazard)
    assert fit.at(z=mean + 1.5).model.logsf(80) == pytest.approx(logsf, rel=2e-3)


@pytest.mark.parametrize(
    "family", ["modified_weibull", "exponentiated_weibull", "weibull_mixture", "hjorth"]
)
def test_a_known_stretch_of_time_leaves_the_plain_fit(family):
    plain = bt.datasets.load("aarset")
    time, z = np.repeat(plain.lower, plain.count), np.arange(50) % 2
    data = bt.LifeData.from_times(time * 3.0**z, covariates={"z": z})
    fit = bt.fit_regression(data, family, {"z": "linear"}, fixed={"z": np.log(3)})
    expected = bt.fit(plain, family)
    assert fit.loglik == pytest.approx(expected.loglik - 25 * np.log(3), abs=1e-3)
    assert b10(fit.at(z=1).model) == pytest.approx(3 * b10(expected.model), rel=0.01)
    free = bt.fit_regression(data, family, {"z": "linear"})
    if family == "exponentiated_weibull":
        # Its ridge ends in a kink at the oldest ages, where the search stops short.
        assert free.status == "boundary"
        assert free.coefficients["z"] == pytest.approx(np.log(3), rel=0.01)
    else:
        assert free.loglik >= fit.loglik - 1e-6


def test_profile_bounds_lie_where_the_likelihood_has_dropped():
    data = oven_test()
    fit = bt.fit_regression(data, "weibull", ARRHENIUS)
    bounds = fit.at(celsius=55).interval(b10, method="profile")
    for life in (bounds.lower, bounds.upper):

        def objective(p, life=life):
            scale = (
                life / (-np.log(0.9)) ** (1 / p[0]) / acceleration(p[1], data.covariates["celsius"])
            )
            own = stats.weibull_min(p[0], scale=scale)
            return loglik(data, own.logsf, own.logpdf)

        assert fit.loglik - maximum(objective, [2.0, 0.75])[0] == pytest.approx(1.9207, abs=0.005)


def test_step_stress_with_two_profiles_intervals_and_a_constant_factor():
    generator = np.random.default_rng(5)
    plan = {"plan": [1, 1, 1, 2, 2], "end": [40, 80, np.inf, 60, np.inf], "kv": [1, 2, 3, 1.5, 4]}
    which, maker = generator.integers(1, 3, 120), generator.integers(0, 2, 120)
    lives = generator.uniform(5, 130, 120)
    lower, upper = np.where(maker, lives, np.floor(lives / 15) * 15), lives.copy()
    upper = np.where(lives > 110, np.inf, np.where(maker, lives, lower + 15))
    columns = {"plan": which, "maker": np.array(["a", "b"])[maker]}
    data = bt.LifeData.from_intervals(lower, upper, entry=3.0 * maker, covariates=columns)
    first, b = data.covariates["plan"] == 1, data.covariates["maker"] == "b"

    def objective(p):
        def exposure(t):
            rate = lambda kv: np.exp(-p[0] - p[2] * np.log(kv) - p[3] * b)  # noqa: E731
            one = np.clip(t, 0, 40) * rate(1) + np.clip(t - 40, 0, 40) * rate(2)
            one += np.maximum(t - 80, 0) * rate(3)
            two = np.clip(t, 0, 60) * rate(1.5) + np.maximum(t - 60, 0) * rate(4)
            return np.where(first, one, two)

        own = stats.weibull_min(np.exp(p[1]))
        pace = lambda t: (exposure(t) - exposure(t - 1e-3)) / 1e-3  # noqa: E731
        return loglik(
            data,
            lambda t: own.logsf(exposure(t)),
            lambda t: own.logpdf(exposure(t)) + np.log(pace(t)),
        )

    fit = bt.fit_regression(data, "weibull", {"kv": "power", "maker": "categorical"}, schedule=plan)
    best, point = maximum(objective, [4.5, 0.3, -0.5, 0.0])
    assert fit.loglik == pytest.approx(best, abs=1e-5)
    steps = 1e-3 * np.eye(4)
    hessian = [
        [
            sum(i * j * objective(point + i * u + j * v) for i in (1, -1) for j in (1, -1))
            for u in steps
        ]
        for v in steps
    ]
    errors = np.sqrt(np.diag(np.linalg.inv(-np.array(hessian) / 4e-6)))
    assert list(fit.standard_errors.values()) == pytest.approx(errors, rel=2e-3)


def test_long_data_reach_the_maximum_and_get_the_same_bounds_from_a_parabola():
    data = oven_test(each=25_000)
    fit = bt.fit_regression(data, "weibull", ARRHENIUS)
    at = {level: fit.at(celsius=level).model for level in (85, 105, 125)}
    scale = np.select([data.covariates["celsius"] == c for c in at], [m.scale for m in at.values()])
    shape, failed = at[85].shape, data.count * data.is_exact
    excess = data.count * (data.lower / scale) ** shape - failed
    # The score equations of the intercept and the slope.
    assert [
        excess.sum(),
        excess @ (PER_EV / (data.covariates["celsius"] + 273.15)),
    ] == pytest.approx([0, 0], abs=0.01)
    profile, wald = (fit.at(celsius=55).interval(b10, method=m) for m in (None, "wald"))
    assert (profile.lower, profile.upper) == pytest.approx((wald.lower, wald.upper), rel=1e-3)


def test_the_table_speaks_of_energies_exponents_and_ratios():
    generator = np.random.default_rng(0)
    celsius, volts, maker = (
        generator.choice([85, 125], 600),
        generator.choice([5, 9], 600),
        generator.choice(["a", "b"], 600),
    )
    lives = (
        generator.weibull(3, 600)
        * volts**-2.0
        * np.where(maker == "b", 0.5, 1)
        / acceleration(0.7, celsius)
    )
    columns = {"Temp (°C)": celsius, "volts": volts, "maker": maker}
    terms = dict(zip(columns, ["arrhenius", "power", "categorical"], strict=True))
    fit = bt.fit_regression(bt.LifeData.from_times(lives, covariates=columns), "weibull", terms)
    rows = {row.meaning: row for row in fit.table(0.999)}
    truth = {
        "activation energy (eV)": 0.7,
        "inverse power exponent": 2,
        "life ratio to a": 0.5,
        "shape": 3,
    }
    for meaning, value in truth.items():
        assert 0.8 * value < rows[meaning].lower < value < rows[meaning].upper < 1.2 * value
    use = {"Temp (°C)": 55, "volts": 5, "maker": "a"}
    factor = fit.acceleration_factor({"Temp (°C)": 125}, use)
    energy = fit.interval("Temp (°C)")
    assert factor.upper == pytest.approx(acceleration(energy.upper, 125), rel=1e-3)
    assert fit.to_frame().height == 5
    assert "activation energy" in str(fit)


def test_a_condition_is_an_estimate_for_decisions_and_says_how_far_out_it_lies():
    fit = pickle.loads(pickle.dumps(bt.fit_regression(oven_test(), "weibull", ARRHENIUS)))
    use = pickle.loads(pickle.dumps(fit.at(celsius=55)))
    assert isinstance(use, bt.Estimate)
    (outside,) = use.extrapolations
    assert outside.spans == pytest.approx((1 / 328.15 - 1 / 358.15) / (1 / 358.15 - 1 / 398.15))
    assert str(outside) in use.interval(b10).notes
    assert not fit.at(celsius=100).notes
    # At their equivalent ages the units give the same distribution again.
    assert bt.fit(use.data, "weibull").params == pytest.approx(use.model.params, rel=1e-6)
    replacement = bt.replacement.for_cost(use, planned_cost=1, failure_cost=10)
    assert replacement.time_interval.lower < replacement.time < replacement.time_interval.upper
    known = bt.forecast(use.model, ages=[0], counts=[1000], horizon=1e4)
    assert bt.forecast(use, ages=[0], counts=[1000], horizon=1e4).upper > known.upper
    bounds = [use.interval(b10, method=m, refits=300) for m in (None, "bootstrap")]
    assert bounds[1].lower == pytest.approx(bounds[0].lower, rel=0.25)
    linear = bt.fit_regression(fit.data, "weibull", {"celsius": "linear"})
    assert use.sensitivity()["log-linear in celsius"] == b10(linear.at(celsius=55).model)


def test_an_untested_combination_is_pointed_out():
    a = np.repeat([1.0, 2, 3, 4], 10)
    columns = {"a": a, "b": a + np.tile([0, 0.3], 20)}
    data = bt.LifeData.from_times(np.random.default_rng(0).weibull(2, 40), covariates=columns)
    fit = bt.fit_regression(data, "weibull", {"a": "linear", "b": "linear"})
    assert "no combination like this" in fit.at(a=1, b=4).notes[0]
    assert not fit.at(a=2, b=2.2).notes


def test_two_terms_recover_their_own_energies_or_take_them_as_given():
    fit = bt.fit_regression(bathtub_test(), "additive_weibull", ARRHENIUS)
    for name, energy in (("early_scale:celsius", 0.9), ("wear_scale:celsius", 0.5)):
        assert fit.coefficients[name] == pytest.approx(energy, abs=3 * fit.standard_errors[name])
    # At 55 and 125 °C, wear-out is seen at one temperature alone.
    data = bathtub_test(levels=(55, 125), until=2000)
    given = bt.fit_regression(
        data, "additive_weibull", ARRHENIUS, fixed={"wear_scale:celsius": 0.5}
    )
    assert given.at(celsius=55).model.wear_scale == pytest.approx(4e4, rel=0.1)
    assert given.n_params == 5


def test_units_of_temperature():
    names = ["DegreesC", "temp_k", "Oven (°F)", "T (K)", "tempC", "Temp", "vitamin c", "k"]
    units = ["celsius", "kelvin", "fahrenheit", "kelvin", "celsius", None, None, None]
    assert list(map(unit_in, names)) == units
    data = oven_test()
    columns = {"oven": data.covariates["celsius"] * 1.8 + 32}
    bare = bt.LifeData.from_intervals(data.lower, data.upper, data.count, covariates=columns)
    with pytest.raises(bt.AmbiguityError) as asked:
        bt.fit_regression(bare, "weibull", {"oven": "arrhenius"})
    fit = bt.fit_regression(
        bare, "weibull", {"oven": "arrhenius"}, **asked.value.choices[2].options
    )
    assert fit.loglik == pytest.approx(bt.fit_regression(data, "weibull", ARRHENIUS).loglik)


def lives(time, failed=None, **columns):
    return bt.LifeData.from_times(time, failed, covariates=columns)


@pytest.mark.parametrize("family", ["weibull", "lognormal", "exponentiated_weibull"])
@pytest.mark.parametrize(
    ("data", "words"),
    [
        (
            lives([3, 5, 6, 7, 8, 9, 9], [1, 1, 1, 1, 1, 0, 0], z=[2] * 5 + [1] * 2),
            "only where 'z' is 2",
        ),
        (lives([3, 5, 6, 7, 8], z=[2] * 5), "same for every unit"),
        (lives([3, 5], z=[1, 2]), "only 2 distinct"),
        (lives([3, 5], [0, 0], z=[1, 2]), "no failures"),
        (lives([1, 2, 4, 8, 16], z=[0, 1, 2, 3, 4]), "no maximum"),
    ],
)
def test_no_estimate_where_there_is_none(family, data, words):
    with pytest.raises(bt.FitError, match=words):
        bt.fit_regression(data, family, {"z": "linear"})


SOME = lives(
    [3, 5, 6, 9, 11], a=[0, 1, 2, 1, 0], b=[0, 2, 4, 2, 0], m=list("xyxyx"), gap=[1, 2, None, 3, 4]
)


@pytest.mark.parametrize(
    ("terms", "options", "words"),
    [
        ({"c": "linear"}, {}, "no covariate 'c'"),
        (["a"], {}, "must give each covariate"),
        ({"a": "cubic"}, {}, "Choose from"),
        ({"a": "power"}, {}, "above 0"),
        ({"m": "power"}, {}, "holds text"),
        ({"gap": "linear"}, {}, "missing for 1 unit"),
        ({"a": "linear", "b": "linear"}, {}, "change together"),
        ({"a": "linear"}, {"interactions": ["ab"]}, "two or more"),
        ({"a": "linear"}, {"fixed": {"scale": 3}}, "cannot be fixed"),
        ({"a": "linear"}, {"acts_on": "each_term"}, "additive_weibull"),
        ({"v": "power"}, {"schedule": {"end": [4, 8], "v": [1, 2]}}, "beyond the end"),
        ({"v": "power"}, {"schedule": {"end": [20, 12], "v": [1, 2]}}, "follow each other"),
        ({"v": "power"}, {"schedule": {"v": [1, 2]}}, "each step ends"),
    ],
)
def test_bad_requests_are_refused(terms, options, words):
    with pytest.raises(bt.BathtubError, match=words):
        bt.fit_regression(SOME, "weibull", terms, **options)


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        ({"a": 1}, "lacks 'm'"),
        ({"a": 1, "m": "z"}, "not tested at 'z'"),
        ({"a": "hot", "m": "x"}, "Give a number"),
        ({"a": 1, "m": "x", "q": 2}, "no covariate 'q'"),
    ],
)
def test_bad_conditions_are_refused(condition, words):
    with pytest.raises(bt.DataError, match=words):
        bt.fit_regression(SOME, "exponential", {"a": "linear", "m": "categorical"}).at(condition)
