from dataclasses import replace

import numpy as np
import pytest

from bathtub.data.repair_data import RepairData
from bathtub.nonparametric.repairs.classical_tests import classical_tests, variation_of_gaps
from bathtub.nonparametric.repairs.verdict import diagnose_repairs
from tests.support.repairs import EXPECTED, each_record, record, simulated


def assert_same(log, expected, rel=1e-7):
    tests = classical_tests(log)
    for name, values in expected.items():
        assert tests[name].statistic == pytest.approx(values.get("z", values.get("chi2")), rel=rel)
        assert tests[name].p_value == pytest.approx(values["p"], rel=100 * rel, abs=0)
        assert tests[name].degrees_of_freedom == values.get("df")
    return tests


@each_record()
def test_classical_tests_on_published_records(name):
    expected = EXPECTED[name]["trend"]
    assert assert_same(record(name), expected).keys() == expected.keys()
    assert variation_of_gaps(record(name)) == pytest.approx(expected["lewis_robinson"]["cv"])


@each_record("trend_as_time_truncated")
def test_a_record_that_runs_on_keeps_its_last_failure(name):
    log = replace(record(name), end=record(name).end * (1 + 1e-12))
    assert_same(log, EXPECTED[name]["trend_as_time_truncated"])


@pytest.mark.parametrize("systems", [1, 30])
@pytest.mark.parametrize(
    ("shape", "mean"),
    [
        ("improving", lambda t: t**0.5),
        ("steady", lambda t: t),
        ("deteriorating", lambda t: t**2),
        ("bathtub", lambda t: (t**0.4 + t**6) / 2),
        ("hump", lambda t: (1 - np.cos(np.pi * t)) / 2),
    ],
)
def test_shapes(shape, mean, systems):
    rng = np.random.default_rng(4)
    log = simulated(rng, lambda t: 600 / systems * mean(t), np.ones(systems))
    assert diagnose_repairs(log).shape == shape


def test_a_bathtub_that_the_classical_tests_miss():
    share = (np.arange(200) + 0.5) / 200
    # Symmetric about the middle, so Laplace's score is 0.
    verdict = diagnose_repairs(RepairData.from_events(None, np.sin(np.pi * share / 2) ** 2, end=1))
    assert verdict.shape == "bathtub"
    assert min(verdict.tests[name].p_value for name in ("laplace", "lewis_robinson")) > 0.9


def false_trends(logs):
    return np.mean([diagnose_repairs(log).shape != "steady" for log in logs])


def test_systems_that_differ_and_end_apart_feign_no_trend():
    rng = np.random.default_rng(5)
    ends = rng.uniform(0.2, 1, (100, 10))
    assert false_trends(simulated(rng, lambda t: 40 * t, e, frailty=0.5) for e in ends) <= 0.06


def test_failures_in_bursts_feign_no_trend():
    rng = np.random.default_rng(6)
    logs = (RepairData.from_gaps(None, rng.gamma(0.25, size=150)) for _ in range(60))
    assert false_trends(logs) <= 0.1


def test_records_stopped_at_their_third_failure_feign_no_trend():
    rng = np.random.default_rng(8)
    logs = (RepairData.from_gaps(np.arange(150) % 50, rng.exponential(size=150)) for _ in range(50))
    assert false_trends(logs) <= 0.06


def test_counts_by_period_feign_no_trend():
    rng = np.random.default_rng(7)
    system, month = np.divmod(np.arange(300 * 12), 12)
    logs = (
        RepairData.from_events(system, month + 1, None, rng.poisson(mean, len(month)), end=12)
        for mean in (0.3, 1, 4) * 4
    )
    assert false_trends(logs) <= 1 / 12


@pytest.mark.parametrize(
    "log",
    [
        RepairData.from_events(None, [9], [0]),
        RepairData.from_events(None, [1, 2, 3], end=9),
        RepairData.from_events(range(9), [4] * 9, end=9),
        RepairData.from_counts(None, [5, 6], [20, 30]),
    ],
)
def test_too_little_is_inconclusive(log):
    assert diagnose_repairs(log).shape == "inconclusive"
