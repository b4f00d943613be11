import numpy as np
import pytest
from lifelines import KaplanMeierFitter, NelsonAalenFitter
from numpy.testing import assert_allclose
from scipy import stats

import bathtub as bt
from bathtub.nonparametric import turnbull
from tests.support.shared import corpus, needs_shared


def field_sample(*, truncated):
    rng = np.random.default_rng(1)
    entry = rng.integers(0, 5, 300) * (rng.random(300) < 0.5) * truncated
    time = entry + np.ceil(rng.weibull(1.3, 300) * 20)
    return time, (rng.random(300) < 0.7) & (time < time.max()), rng.integers(1, 4, 300), entry


def inspected(n, *, truncated=False, seed=2):
    """Units inspected on their own schedules, some of whose failures are seen exactly."""
    rng = np.random.default_rng(seed)
    life = rng.exponential(10, n)
    lower, upper = life * rng.random(n), life + rng.exponential(5, n)
    exact, running = rng.random(n) < 0.2, rng.random(n) < 0.2
    lower, upper = np.where(exact, life, lower), np.where(exact, life, upper)
    entry = lower * rng.random(n) * (rng.random(n) < 0.5) * truncated
    return bt.LifeData.from_intervals(lower, np.where(running, np.inf, upper), entry=entry)


@pytest.mark.parametrize("truncated", [False, True])
def test_kaplan_meier_and_its_band_match_lifelines(truncated):
    time, failed, count, entry = field_sample(truncated=truncated)
    ours = bt.kaplan_meier(bt.LifeData.from_times(time, failed, count, entry), level=0.9)
    theirs = KaplanMeierFitter(alpha=0.1).fit(time, failed, weights=count, entry=entry)
    assert_allclose(ours.estimate, theirs.survival_function_.loc[ours.age].iloc[:, 0])
    assert_allclose(np.c_[ours.lower, ours.upper], theirs.confidence_interval_.loc[ours.age])
    assert_allclose(ours.at([0, 7.5, 1e3]), theirs.predict([0, 7.5, 1e3]))


def test_nelson_aalen_and_its_band_match_lifelines():
    time, failed, count, entry = field_sample(truncated=True)
    ours = bt.nelson_aalen(bt.LifeData.from_times(time, failed, count, entry))
    theirs = NelsonAalenFitter(nelson_aalen_smoothing=False)
    theirs.fit(time, failed, weights=count, entry=entry)
    assert_allclose(ours.estimate, theirs.cumulative_hazard_.loc[ours.age].iloc[:, 0])

    untied = np.random.default_rng(0).exponential(1, 40)
    ours, theirs = bt.nelson_aalen(bt.LifeData(untied)), NelsonAalenFitter().fit(untied)
    assert_allclose(np.c_[ours.lower, ours.upper], theirs.confidence_interval_.loc[ours.age])


def test_a_life_table_gives_binomial_proportions():
    data = bt.LifeData.from_intervals([0, 1, 2], [1, 2, np.inf], [10**9, 3 * 10**9, 6 * 10**9])
    curve = bt.kaplan_meier(data)
    assert curve.method == "Turnbull"
    assert_allclose(curve.estimate, [0.9, 0.6])
    assert_allclose(curve.upper - curve.estimate, 1.96 * np.sqrt([0.09e-10, 0.24e-10]), rtol=1e-3)
    assert_allclose(bt.nelson_aalen(data).estimate, -np.log([0.9, 0.6]))


def test_intervals_that_overlap_only_by_floating_point_error_adjoin():
    data = bt.LifeData.from_intervals([0, 0.3, 0.6], [0.1 + 0.2, 0.6, np.inf], [2, 3, 5])
    assert_allclose(bt.turnbull(data).estimate, [0.8, 0.5])


def test_units_inspected_once_give_the_isotonic_regression():
    from scipy.optimize import isotonic_regression

    rng = np.random.default_rng(3)
    age = np.sort(rng.uniform(0, 20, 5000))
    dead = rng.exponential(10, 5000) < age
    data = bt.LifeData.from_intervals(np.where(dead, 0, age), np.where(dead, age, np.inf))
    assert_allclose(1 - bt.turnbull(data).at(age), isotonic_regression(dead * 1.0).x, atol=1e-6)


@needs_shared
def test_turbine_wheels_give_the_pooled_proportions():
    failed = 1 - bt.turnbull(corpus("field/turbine_wheel.csv")).at([4, 10, 18, 26, 34, 38, 46])
    assert_allclose(failed, [0, 6 / 86, 7 / 73, 18 / 81, 6 / 13, 43 / 74, 21 / 36], atol=1e-7)


@pytest.mark.parametrize("truncated", [False, True])
def test_turnbull_matches_a_long_run_of_plain_self_consistency(truncated):
    data = inspected(40, truncated=truncated)
    ends = np.unique(np.r_[data.lower, data.upper[~data.is_running], data.entry])
    atoms = np.sort(np.r_[ends[1:], (ends[1:] + ends[:-1]) / 2, 2 * ends[-1]])
    lower, upper = data.lower[:, None], data.upper[:, None]
    holds = ((atoms > lower) | (atoms == upper)) & (atoms <= upper)
    visible = atoms > data.entry[:, None]
    mass = np.full(len(atoms), 1 / len(atoms))
    for _ in range(10_000):
        mass *= (1 / (holds @ mass)) @ holds + (1 / (visible @ mass)) @ ~visible
        mass /= mass.sum()
    curve = bt.turnbull(data)
    assert_allclose(curve.estimate, [mass[atoms > age].sum() for age in curve.age], atol=1e-3)


def test_the_band_for_overlaps_is_binomial_where_inspections_are_independent():
    data = bt.LifeData.from_intervals([0, 1, 0, 2], [1, np.inf, 2, np.inf], [20, 80, 50, 50])
    for age, dead in [(1, 20), (2, 50)]:
        alone = stats.CensoredData(uncensored=[age] * dead, right=[3] * (100 - dead))
        band = stats.ecdf(alone).sf.confidence_interval(method="log-log")
        expected = band.low.evaluate(age), band.high.evaluate(age)
        assert_allclose(bt.turnbull(data).band(age), expected, rtol=1e-6)


def test_the_band_of_many_steps_is_close_to_the_exact_one(monkeypatch):
    data = inspected(3000)
    quick = bt.turnbull(data)
    assert len(quick.age) > turnbull._MOST_KNOTS
    monkeypatch.setattr(turnbull, "_MOST_KNOTS", 10_000)
    assert_allclose(quick.band([2, 10, 20]), bt.turnbull(data).band([2, 10, 20]), atol=1e-3)


def test_dead_on_arrival_are_their_own_share():
    curve = bt.empirical_survival(bt.LifeData([0, 0, 1, 2], [3] * 6))
    assert curve.dead_on_arrival == 0.2
    assert_allclose(curve.at([0, 1, 2]), [1, 7 / 8, 6 / 8])
    assert "2 of 10" in curve.notes[0]


def test_a_collapse_caused_by_late_entry_is_explained():
    curve = bt.kaplan_meier(bt.LifeData.from_times([1, 5, 6], entry=[0, 2, 2]))
    assert curve.at(1) == 0
    assert "entered later" in curve.notes[0]


def test_no_failures_give_a_level_curve():
    curve = bt.kaplan_meier(bt.LifeData(survivors=[1, 2]))
    assert curve.at(2) == 1
    assert "No unit failed" in curve.notes[0]


@pytest.mark.parametrize("level", [0, 95, float("nan"), "high"])
def test_a_bad_level_is_refused(level):
    with pytest.raises(bt.DataError, match="between 0 and 1"):
        bt.kaplan_meier(bt.LifeData([1, 2]), level=level)
