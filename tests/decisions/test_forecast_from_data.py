"""Forecasts from data: against the simulated truth, and against counts made by hand."""

import datetime as dt
import runpy

import numpy as np
import pytest
from scipy import stats

import bathtub as bt
from benchmarks.fleets import HALF_YEAR, coverage, simulated
from tests.support.dated import START, fleet
from tests.support.shared import SHARED, needs_shared

NOW = START + 1460


@pytest.fixture(scope="module")
def columns():
    return fleet(1)


@pytest.fixture(scope="module")
def data(columns):
    return bt.LifeData.from_dates(**columns, as_of=NOW)


def test_a_steady_fleet_keeps_narrow_bounds():
    held, width = coverage("steady", 24, seed=1)
    assert held >= 0.85
    assert width <= 2


def test_a_drifting_fleet_gets_bounds_that_hold():
    held, width = coverage("random walk of 0.5", 32, seed=1)
    assert held >= 0.75  # 0.9 less three standard errors
    assert width > 4


def test_the_drift_is_learnt_from_the_past():
    generator = np.random.default_rng(3)
    steady, moving = (
        bt.forecast(simulated(generator, kind, "constant", halves=16)[0], horizon=HALF_YEAR).drift
        for kind in ("steady", "independent, changes of 0.5")
    )
    assert (steady.source, moving.source) == ("history", "history")
    assert steady.steady > 0.8 > 0.01 > moving.steady
    assert 0.25 < moving.size < 1


def test_without_drift_it_is_near_the_true_model(data, columns):
    running = columns["ended"] > NOW
    ages = (NOW - columns["in_service"][running]).astype(float)
    truth = stats.weibull_min(1.3, scale=6000)
    ahead = bt.forecast(data, horizon=365, drift=0, warranty=900, shipments=500)
    expected = np.sum(1 - truth.sf(np.clip(900, ages, ages + 365)) / truth.sf(ages))
    assert ahead.expected == pytest.approx(expected + 500 * truth.cdf(365), rel=0.15)
    assert ahead.upper / ahead.lower < 1.7
    assert (
        bt.forecast(data, horizon=365, drift=0.8).upper > 2 * bt.forecast(data, horizon=365).lower
    )


def test_without_dates_the_drift_is_a_stated_default():
    lives = np.random.default_rng(0).exponential(1e4, 200_000)
    data = bt.LifeData.from_times(np.minimum(lives, 100), lives < 100)
    ahead = bt.forecast(data, horizon=20, level=0.9)
    assert (ahead.drift.source, ahead.past, ahead.as_of) == ("default", (), None)
    assert "no dates" in ahead.notes[0]
    spread = np.log(ahead.upper / ahead.lower) / 2
    assert spread == pytest.approx(1.645 * ahead.drift.size, rel=0.06)


def test_a_steep_end_of_a_few_old_units_is_not_carried_forward():
    lives = np.random.default_rng(0).exponential(2e4, 5000)
    time, failed = (
        [*np.minimum(lives, 900), *np.linspace(1000, 1010, 6)],
        [*(lives < 900), *[1] * 6],
    )
    ahead = bt.forecast(bt.LifeData.from_times(time, failed), horizon=200, drift=0)
    assert ahead.expected < 3 * 200 / 2e4 * ahead.in_service


def test_withdrawn_units_are_not_forecast(columns):
    gone = (np.arange(len(columns["ended"])) % 3 == 0) & (columns["in_service"] < NOW - 10)
    gone &= columns["ended"] > NOW
    changed = {"ended": np.where(gone, NOW - 10, columns["ended"]), "failed": ~gone}
    data = bt.LifeData.from_dates(**columns | changed, as_of=NOW)
    running = np.sum((columns["ended"] > NOW) & ~gone)
    for subject in (data, bt.fit(data, "weibull")):
        ahead = bt.forecast(subject, horizon=100)
        assert ahead.in_service == running < data.n_survivors
        assert any(f"{gone.sum():,} units" in note for note in ahead.notes)


def test_periods_follow_the_calendar_beside_the_last(data, columns):
    ahead = bt.forecast(data, horizon="12 months", periods=4, claim_cost=250)
    assert (ahead.as_of, ahead.horizon) == (dt.date(2024, 12, 31), 365)
    ends = [str(each.end_date) for each in ahead.periods]
    assert ends == ["2025-03-31", "2025-06-30", "2025-09-30", "2025-12-31"]
    last = (columns["ended"] > np.datetime64("2024-09-30")) & (columns["ended"] <= NOW)
    assert ahead.past[-1].failures == last.sum()
    assert sum(each.expected for each in ahead.periods) == pytest.approx(ahead.expected)
    assert (ahead.reserve.lower, ahead.reserve.upper) == (250 * ahead.lower, 250 * ahead.upper)
    assert ahead.alerts == ()


def test_an_analysis_stands_for_its_data_even_once_saved(data, tmp_path):
    bt.save(bt.analyze(data, families=["weibull", "exponential"]), tmp_path / "saved.json")
    assert bt.forecast(bt.load(tmp_path / "saved.json"), horizon=90) == bt.forecast(
        data, horizon=90
    )


def test_alerts_name_a_bad_month_and_a_recent_wave():
    ahead = bt.forecast(bt.LifeData.from_dates(**fleet(2, bad_month=True), as_of=NOW), horizon=90)
    found = [(each.kind, str(each.start_date), str(each.end_date)) for each in ahead.alerts]
    assert found == [("production", "2023-01-01", "2023-02-01")]
    ahead = bt.forecast(bt.LifeData.from_dates(**fleet(2, wave=True), as_of=NOW), horizon=90)
    assert [(each.kind, str(each.start_date)) for each in ahead.alerts] == [
        ("recent", "2024-09-30")
    ]


def test_groups_that_drift_together_widen_their_total():
    def total(seeds):
        parts = [fleet(10 + index, 3000, drift=seed) for index, seed in enumerate(seeds)]
        columns = {name: np.concatenate([each[name] for each in parts]) for name in parts[0]}
        data = bt.LifeData.from_dates(**columns, as_of=NOW, group=np.repeat([*"abcde"], 3000))
        return bt.forecast(data, horizon=180, by_group=True)

    together, apart = total([1] * 5), total(range(1, 6))
    assert together.drift.shared > 0.6 > 0.35 > apart.drift.shared
    assert sum(each.in_service for each in apart.groups.values()) == apart.in_service
    # The groups' bounds would add up only if they moved as one.
    share = [
        (each.upper - each.lower) / sum(group.upper - group.lower for group in each.groups.values())
        for each in (together, apart)
    ]
    assert 1 > share[0] > share[1]


def test_a_group_with_few_failures_borrows_the_hazard(columns):
    labels = np.where(np.arange(len(columns["ended"])) < 30, "few", "many")
    data = bt.LifeData.from_dates(**columns, as_of=NOW, group=labels)
    for each in (
        data,
        bt.LifeData.from_intervals(data.lower, data.upper, data.count, group=data.group),
    ):
        ahead = bt.forecast(each, horizon=365, by_group=True)
        assert 0.2 < ahead.groups["few"].expected < 5  # the true model expects 1.5
        assert any("'few'" in note for note in ahead.notes)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"horizon": "soon"}, "such as '12 months'"),
        ({"horizon": "12 cycles"}, "ages are in 'days'"),
        ({"horizon": "-1 year"}, "above 0"),
        ({"drift": -1}, "drift is -1"),
        ({"claim_cost": 0}, "claim_cost is 0"),
        ({"by_group": True}, "no groups"),
        ({"by_group": True, "shipments": 5}, "which group"),
    ],
)
def test_bad_arguments_are_refused(data, arguments, words):
    with pytest.raises(bt.DataError, match=words):
        bt.forecast(data, **{"horizon": 10} | arguments)


def test_months_are_not_taken_for_running_hours():
    data = bt.LifeData([10, 20, 30], [40], unit="hours")
    with pytest.raises(bt.DataError, match="ages are in 'hours'"):
        bt.forecast(data, horizon="3 months")
    with pytest.raises(bt.DataError, match="from a model"):
        bt.forecast(bt.fit(data, "weibull"), horizon=3, drift=0.5)


@needs_shared
def test_real_fleets():
    scoring = runpy.run_path(str(SHARED / "fleets" / "backtest.py"))
    found = scoring["score"](scoring["from_history"], scoring["cases"](SHARED / "fleets")[::3])
    assert found["all"]["held"] >= 0.85
    assert found["all"]["tenfold"] <= 2
