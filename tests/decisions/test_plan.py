"""Test plans against their reference values, their definitions and simulation."""

import math

import numpy as np
import pytest
from scipy import stats

import bathtub as bt
from bathtub.decisions import plan
from tests.support.expected import each_case


def model_from(distribution, mu=None, sigma=None, **params):
    if distribution == "normal":
        return bt.Normal(location=mu, scale=sigma)
    return bt.Weibull(**params) if params else bt.Lognormal(scale=math.exp(mu), shape=sigma)


def solved(kind, given):
    if kind.endswith(("units", "units_for_mean")):
        found = plan.sample_size(**given)
        return vars(found) | {"confidence_reached": found.level_reached}
    if kind == "mtbf_test_time":
        found = plan.mtbf(**given)
        return vars(found) | {"factor": found.total_time / found.mtbf}
    if kind == "mtbf_limits":
        found = plan.mtbf_bounds(**given)
        return vars(found) | {"mtbf": found.estimate}
    if kind == "sequential_binomial":
        shares = [1 - given.pop(f"{name}_fraction_failing") for name in ("good", "bad")]
        return vars(plan.sequential_units(*shares, **given))
    if kind == "stress_strength":
        return vars(plan.interference(**{name: model_from(**m) for name, m in given.items()}))
    return vars(
        {"weibull_test_age": plan.duration, "sequential_mtbf": plan.sequential_mtbf}[kind](**given)
    )


@each_case("test_plans")
def test_every_reference_case(case):
    given = {name.replace("confidence", "level"): value for name, value in case["inputs"].items()}
    found = solved(case["kind"], given)
    assert {name: found[name] for name in case["values"]} == pytest.approx(case["values"], 1e-8, 0)


@pytest.mark.parametrize(("reliability", "failures"), [(0.5, 0), (0.9, 3), (0.999999, 1)])
def test_the_sample_size_is_the_fewest_that_will_do(reliability, failures):
    found = plan.sample_size(reliability, 0.9, failures)
    fewer, enough = stats.binom.cdf(failures, [found.units - 1, found.units], 1 - reliability)
    assert enough <= 0.1 < fewer
    assert found.pass_probability(reliability) == pytest.approx(enough)
    assert found.pass_probability(found.reliability_to_pass(0.8)) == pytest.approx(0.8)


def test_the_three_questions_agree():
    given = {"level": 0.9, "failures": 1, "age": 100, "shape": 2}
    long = plan.duration(0.95, units=12, **given)
    assert plan.sample_size(0.95, test_age=long.test_age, **given).units == 12
    assert plan.demonstrated(12, test_age=long.test_age, **given).reliability == pytest.approx(0.95)
    design = bt.Weibull(scale=900, shape=2)
    expected = stats.binom.cdf(1, 12, design.cdf(long.test_age))
    assert long.pass_probability(design) == pytest.approx(expected)
    assert long.pass_probability(float(design.sf(100))) == pytest.approx(expected)


def test_an_mtbf_plan_keeps_to_both_risks():
    found = plan.mtbf(1000, 0.9, good_mtbf=2000, producer_risk=0.1)
    assert stats.poisson.cdf(found.failures, found.total_time / 1000) == pytest.approx(0.1)
    assert found.pass_probability(2000) >= 0.9
    assert plan.mtbf(1000, 0.9, found.failures - 1).pass_probability(2000) < 0.9


@pytest.mark.parametrize("kind", ["mtbf", "units"])
def test_a_sequential_test_behaves_as_simulated(kind):
    generator, size = np.random.default_rng(0), (20_000, 90)
    if kind == "mtbf":
        test, design, gaps = plan.sequential_mtbf(2, 1), 1.4, generator.exponential(1.4, size)
    else:
        test, design, gaps = plan.sequential_units(0.99, 0.9), 0.96, generator.geometric(0.04, size)
    reject, accept = np.array([test.limits(count) for count in range(size[1] + 1)]).T
    failed_at = gaps.cumsum(axis=1)
    accepted, rejected = failed_at > accept[:-1], failed_at <= reject[1:]
    last, rows = (accepted | rejected).argmax(axis=1), np.arange(size[0])
    length = np.where(accepted[rows, last], accept[last], failed_at[rows, last])
    assert test.pass_probability(design) == pytest.approx(accepted[rows, last].mean(), abs=0.01)
    assert test.expected_length(design) == pytest.approx(length.mean(), rel=0.02)
    assert [test.decide(x, 9) for x in (reject[9], reject[9] + 1, accept[9])] == [
        "reject", "continue", "accept",
    ]  # fmt: skip


def test_a_precision_plan_comes_true():
    guess = bt.Weibull(scale=1000, shape=2)
    found = plan.precision(guess, 1.6, test_age=800, simulations=150)
    factors = []
    for lives in guess.rvs((80, found.units), random_state=9):
        fit = bt.fit(bt.LifeData.from_times(np.minimum(lives, 800), lives < 800))
        b10 = fit.interval(lambda model: model.ppf(0.1))
        factors.append(math.sqrt(b10.upper / b10.lower))
    assert np.quantile(factors, [0.5, 0.8]) == pytest.approx([found.median_factor, 1.6], rel=0.05)


def test_large_plans_follow_the_asymptotic_variance():
    # For an exponential run to failure, the log of any life has variance 1/n.
    found = plan.precision(bt.Exponential(scale=5), 1.02, simulations=20)
    assert found.units == pytest.approx((1.96 / math.log(1.02)) ** 2, rel=0.04)
    short = plan.precision(
        bt.Exponential(scale=5), 1.3, units=1000, probability=0.5, simulations=60
    )
    assert short.expected_failures == pytest.approx((1.96 / math.log(1.3)) ** 2, rel=0.08)


@pytest.mark.parametrize("ratio", [1e-3, 1, 3, 1e4])
@pytest.mark.parametrize("shape", [0.4, 3, 20])
def test_interference_keeps_its_digits_in_the_tail(shape, ratio):
    found = plan.interference(
        bt.Weibull(scale=1, shape=shape), bt.Weibull(scale=ratio, shape=shape)
    )
    assert found.failure_probability == pytest.approx(1 / (1 + ratio**shape), rel=1e-8, abs=0)


def test_interference_with_a_narrow_or_a_fitted_strength():
    load = bt.Weibull(scale=100, shape=2)
    narrow = plan.interference(load, bt.Normal(location=250, scale=1e-3))
    assert narrow.failure_probability == pytest.approx(load.sf(250), rel=1e-6)
    strength = bt.fit(bt.LifeData(bt.Weibull(scale=400, shape=2).rvs(30, random_state=1)))
    found = plan.interference(load, strength)
    assert 0.005 < found.lower < 1 / 17 < found.upper < 0.2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plan.sample_size(90), "between 0 and 1"),
        (lambda: plan.sample_size(0.9, age=1, test_age=2), "assumed Weibull shape"),
        (lambda: plan.sample_size(), "one target"),
        (lambda: plan.duration(0.9, failures=3, units=3, shape=1, age=1), "4 or more"),
        (lambda: plan.mtbf(100, good_mtbf=90), "higher good MTBF"),
        (lambda: plan.sequential_mtbf(1000, 2000), "above the bad"),
        (lambda: plan.sequential_mtbf(1001, 1000), "Move them apart"),
        (lambda: plan.precision(bt.Exponential(scale=1), 1.1, units=9, simulations=20), "Even if"),
    ],
)
def test_bad_requests_get_a_remedy(call, message):
    with pytest.raises(bt.DataError, match=message):
        call()
