"""Answers of "no such time", intervals, marks of extrapolation, and refusals."""

import math
import pickle

import numpy as np
import pytest
from scipy import optimize, stats

import bathtub as bt
from tests.decisions.examples import BATHTUB, BURN_IN_COSTS

CONSTANT, RISING = bt.Exponential(scale=100), bt.Weibull(scale=100, shape=3)
FALLING = bt.Weibull(scale=100, shape=0.6)
SOME_NEVER_FAIL = bt.LimitedFailure(fraction=0.2, scale=20, shape=0.8)
COSTS = {"planned_cost": 1, "failure_cost": 10}
REPAIRS = {"planned_cost": 5, "repair_cost": 1}


@pytest.fixture(scope="module")
def aarset():
    return bt.fit(bt.datasets.load("aarset"), "additive_weibull")


def stopped_at(age, model=RISING, units=400, **more):
    lives = model.rvs(units, random_state=3)
    data = bt.LifeData.from_times(np.minimum(lives, age), lives <= age, **more)
    return bt.fit(data, type(model))


@pytest.mark.parametrize(
    ("answer", "value", "words"),
    [
        (lambda: bt.burn_in.for_hazard(BATHTUB, 1e-5), 5.7798e-5, "its lowest is 5.78e-5, at age"),
        (lambda: bt.burn_in.for_hazard(CONSTANT, 1e-3), 0.01, "never as low"),
        (lambda: bt.burn_in.for_mean_life(RISING), RISING.mean(), "does not pay"),
        (lambda: bt.burn_in.for_mean_life(CONSTANT), 100, "does not pay"),
        (lambda: bt.burn_in.for_mean_life(FALLING), math.inf, "no best burn-in"),
        (lambda: bt.burn_in.for_mean_life(SOME_NEVER_FAIL), math.inf, "infinite with or without"),
        (lambda: bt.burn_in.for_mission(CONSTANT, 10), math.exp(-0.1), "does not pay"),
        (lambda: bt.burn_in.for_mission(FALLING, 10), 1, "no best burn-in"),
        (lambda: bt.burn_in.for_cost(BATHTUB, **BURN_IN_COSTS, setup_cost=20), 92.2306, "not pay"),
        (lambda: bt.replacement.for_hazard(BATHTUB, 1e-5), 5.7798e-5, "never as low"),
        (lambda: bt.replacement.for_hazard(CONSTANT, 1), 0.01, "Its highest is 0.01"),
        (lambda: bt.replacement.for_hazard(FALLING, 0.01), 0, "does not rise through"),
        (
            lambda: bt.replacement.for_hazard(bt.Weibull(scale=1, shape=1.01), 9),
            math.inf,
            "only at ages that no unit lives through",
        ),
        (lambda: bt.replacement.for_cost(CONSTANT, **COSTS), 0.1, "Run to failure"),
        (lambda: bt.replacement.for_cost(SOME_NEVER_FAIL, **COSTS), 0, "mean life is infinite"),
        (
            lambda: bt.replacement.for_cost(RISING, planned_cost=2, failure_cost=1),
            1 / RISING.mean(),
            "costs no more",
        ),
        (lambda: bt.replacement.with_minimal_repair(CONSTANT, **REPAIRS), 0.01, "Never replace"),
        (lambda: bt.warranty.longest(SOME_NEVER_FAIL, 0.5), 0.25, "Every"),
        (lambda: bt.warranty.longest(RISING, 2, policy="pro_rata"), 1, "Every"),
    ],
)
def test_no_such_time_is_an_answer(answer, value, words):
    found = answer()
    assert found.time is None
    assert found.value == pytest.approx(value, rel=1e-5)
    assert words in found.reason
    assert not found.extrapolated
    assert np.isfinite(found.curve.values).all()


def test_a_hazard_that_starts_low_needs_no_burn_in_unless_an_early_hump_follows():
    assert bt.burn_in.for_hazard(RISING, 0.01).time == 0
    weak_few = bt.LimitedFailure(fraction=0.2, scale=20, shape=3)
    past_hump = optimize.brentq(lambda t: weak_few.hazard(t) - 0.001, 20, 100)
    assert bt.burn_in.for_hazard(weak_few, 0.001).time == pytest.approx(past_hump)


def test_useful_life_without_a_dip():
    flat, none = bt.useful_life(CONSTANT), bt.useful_life(RISING)
    assert (flat.start, flat.end, none.start, none.end) == (0, math.inf, None, None)
    assert "no flat stretch" in none.reason


def test_a_fit_gives_its_models_answer_with_intervals(aarset):
    questions = [
        lambda m, **how: bt.burn_in.for_hazard(m, 0.02, **how),
        lambda m, **how: bt.burn_in.for_mission(m, 10, **how),
        lambda m, **how: bt.replacement.for_hazard(m, 0.05, **how),
        lambda m, **how: bt.replacement.for_cost(m, **COSTS, **how),
        lambda m, **how: bt.replacement.with_minimal_repair(m, **REPAIRS, **how),
        lambda m, **how: bt.warranty.longest(m, 0.2, policy="pro_rata", **how),
    ]
    for question in questions:
        found, plain = question(aarset), question(aarset.model)
        assert (found.time, found.value) == (plain.time, plain.value)
        assert found.time_interval.lower < found.time < found.time_interval.upper
        assert found.value_interval.lower < found.value < found.value_interval.upper
        assert found.time_interval.estimate == pytest.approx(found.time)
        assert not found.extrapolated
        assert plain.time_interval is question(aarset, level=None).time_interval is None
        assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize("family", ["additive_weibull", "defective_wearout"])
def test_useful_life_has_the_intervals_of_its_two_ages(family):
    fit = bt.fit(bt.datasets.load("aarset"), family)
    life = bt.useful_life(fit, level=0.8)
    afresh = fit.interval(lambda m: bt.useful_life(m).end, 0.8)
    assert (life.end_interval.lower, life.end_interval.upper) == pytest.approx(
        (afresh.lower, afresh.upper), rel=0.01
    )
    assert life.start_interval.lower < life.start < life.start_interval.upper


def test_the_value_is_bounded_at_the_time_recommended():
    fit = stopped_at(90)
    best = bt.replacement.with_minimal_repair(fit, **REPAIRS)
    repairs = fit.interval(lambda m: m.cumulative_hazard(best.time))
    assert (best.value_interval.lower, best.value_interval.upper) == pytest.approx(
        ((5 + repairs.lower) / best.time, (5 + repairs.upper) / best.time), rel=1e-3
    )


def test_an_interval_shows_when_the_data_allow_never_replacing():
    fit = stopped_at(60, bt.Weibull(scale=100, shape=1.4), units=30)
    assert fit.interval("shape").lower < 1 < fit.params["shape"]
    assert bt.replacement.for_cost(fit, **COSTS).time_interval.upper == math.inf


def test_intervals_allow_for_the_share_dead_on_arrival():
    lives = np.append(RISING.rvs(97, random_state=1), [0, 0, 0])
    fit = bt.fit(bt.LifeData(failures=lives), "weibull")
    # So short a warranty sees no other failure.
    claims = bt.warranty.cost(fit, 0.01, policy="pro_rata").claims_interval
    jeffreys = stats.beta(3.5, 97.5).interval(0.95)
    assert (claims.lower, claims.upper) == pytest.approx(jeffreys, rel=1e-3)
    switch_on = bt.burn_in.for_mission(fit, 10)
    assert (switch_on.time, switch_on.scrapped) == (0, pytest.approx(0.03))
    assert bt.warranty.longest(fit, 0.01).time is None


def test_answers_beyond_the_data_are_marked():
    young, old = stopped_at(30, units=2000), stopped_at(300)
    questions = [
        lambda fit: bt.replacement.for_cost(fit, planned_cost=1, failure_cost=3, level=None),
        lambda fit: bt.replacement.for_hazard(fit, 0.02, level=None),
        lambda fit: bt.replacement.with_minimal_repair(fit, **REPAIRS, level=None),
        lambda fit: bt.burn_in.for_mission(fit, 50, level=None),
        lambda fit: bt.warranty.cost(fit, 50, level=None),
        lambda fit: bt.warranty.longest(fit, 0.3, level=None),
    ]
    for question in questions:
        assert question(young).extrapolated
        assert any("extrapolation" in note for note in question(young).notes)
        assert not question(old).extrapolated


def test_never_is_marked_where_it_rests_on_unseen_ages():
    young = stopped_at(10, FALLING)
    for found in (
        bt.replacement.for_cost(young, **COSTS, level=None),
        bt.replacement.with_minimal_repair(young, **REPAIRS, level=None),
        bt.burn_in.for_mission(young, 1, level=None),
    ):
        assert (found.time, found.extrapolated) == (None, True)
    assert not bt.replacement.for_cost(stopped_at(1e5, FALLING), **COSTS, level=None).extrapolated


def test_ages_before_any_unit_was_watched_are_marked():
    lives = RISING.rvs(400, random_state=2)
    late = bt.LifeData.from_times(lives[lives > 50], entry=np.full((lives > 50).sum(), 50))
    assert bt.warranty.cost(bt.fit(late, "weibull"), 20, level=None).extrapolated
    assert bt.replacement.from_data(late, **COSTS).extrapolated


@pytest.mark.parametrize("nonsense", [-1, 0, math.nan, math.inf, "5", None, True, [1, 2]])
@pytest.mark.parametrize(
    ("name", "ask"),
    [
        ("target", lambda x: bt.burn_in.for_hazard(BATHTUB, x)),
        ("mission", lambda x: bt.burn_in.for_mission(BATHTUB, x)),
        ("acceleration", lambda x: bt.burn_in.for_mean_life(BATHTUB, acceleration=x)),
        ("field_cost", lambda x: bt.burn_in.for_cost(BATHTUB, **BURN_IN_COSTS | {"field_cost": x})),
        ("limit", lambda x: bt.replacement.for_hazard(BATHTUB, x)),
        ("planned_cost", lambda x: bt.replacement.for_cost(RISING, planned_cost=x, failure_cost=9)),
        (
            "repair_cost",
            lambda x: bt.replacement.with_minimal_repair(RISING, planned_cost=9, repair_cost=x),
        ),
        ("tolerance", lambda x: bt.useful_life(BATHTUB, x)),
        ("length", lambda x: bt.warranty.cost(BATHTUB, x)),
        ("budget", lambda x: bt.warranty.longest(BATHTUB, x)),
        ("policy", lambda x: bt.warranty.cost(BATHTUB, 5, policy=x)),
        ("horizon", lambda x: bt.forecast(BATHTUB, ages=[1], horizon=x)),
        ("level", lambda x: bt.forecast(BATHTUB, ages=[1], horizon=1, level=x)),
    ],
)
def test_nonsense_is_refused_by_name(name, ask, nonsense):
    with pytest.raises(bt.DataError, match=f"^{name} is .*(Give|Choose)"):
        ask(nonsense)


def test_what_is_no_model_is_refused_with_a_remedy():
    data = bt.datasets.load("wang")
    wrong = {"Fit one first": data, "the class Weibull": bt.Weibull}
    wrong["its .recommended"] = bt.compare(data, ["weibull"])
    for remedy, subject in wrong.items():
        with pytest.raises(bt.DataError, match=remedy):
            bt.useful_life(subject)
