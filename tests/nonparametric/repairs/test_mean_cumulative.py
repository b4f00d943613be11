import numpy as np
import pytest

from bathtub.data.repair_data import RepairData
from bathtub.errors import DataError
from bathtub.nonparametric.repairs.mean_cumulative import at_risk, mcf, mcf_difference
from bathtub.nonparametric.repairs.rates import in_order_of_age
from tests.support.repairs import EXPECTED, each_record, record, simulated


def assert_same(function, expected):
    steps = function.age.searchsorted(expected["age"], side="right") - 1
    assert function.at(expected["age"]).estimate == pytest.approx(expected["value"], rel=1e-7)
    assert at_risk(function.data, np.array(expected["age"])).tolist() == expected["at_risk"]
    if expected["se_robust"] is None:
        assert np.isnan(function.standard_error).all()
    else:
        assert function.standard_error[steps] == pytest.approx(expected["se_robust"], rel=1e-7)
    if "se_poisson" in expected:
        assert function.poisson_error[steps] == pytest.approx(expected["se_poisson"], rel=1e-7)


@each_record()
def test_published_records(name):
    assert_same(mcf(record(name)), EXPECTED[name]["mcf"])


@each_record("mcf_cost")
def test_published_costs(name):
    assert_same(mcf(record(name), cost=True), EXPECTED[name]["mcf_cost"])


@each_record("groups")
def test_published_groups(name):
    for group, log in record(name).by_group().items():
        assert_same(mcf(log), EXPECTED[name]["groups"][group]["mcf"])


def test_late_starts_and_ties_match_the_definition():
    rng = np.random.default_rng(3)
    start, end = rng.integers(0, 2, 12) * rng.integers(1, 9, 12), rng.integers(10, 25, 12)
    system = rng.integers(0, 12, 90)
    age, cost = rng.integers(start[system] + 1, end[system] + 1), rng.random(90)
    log = RepairData.from_events(system, age, cost=cost, start=start[system], end=end[system])
    ages = np.unique(age)
    observed = (start[:, None] < ages) & (ages <= end[:, None])
    amounts = np.zeros(observed.shape)
    np.add.at(amounts, (system, ages.searchsorted(age)), cost)
    steps = amounts.sum(axis=0) / observed.sum(axis=0)
    residuals = np.cumsum(observed * (amounts - steps) / observed.sum(axis=0), axis=1)
    function = mcf(log, cost=True)
    assert function.estimate == pytest.approx(steps.cumsum())
    assert function.standard_error == pytest.approx(np.sqrt((residuals**2).sum(axis=0)))


def test_ages_that_differ_in_their_last_bits_are_still_sorted():
    rng = np.random.default_rng(0)
    ages = rng.choice([0.0, 1.0, 3.0, 700.0], 500) * (1 + rng.integers(0, 900, 500) * 2.0**-52)
    log = RepairData.from_events(np.arange(500), ages, end=800)
    order, age = in_order_of_age(log)
    assert age.tolist() == sorted(ages) == log.age[order].tolist()


def test_before_the_first_failure_and_past_the_last_record():
    found = mcf(RepairData.from_events([1, 2], [5, 6], end=10)).at([1, 11])
    assert (found.estimate[0], found.upper[0]) == (0, pytest.approx(-np.log(0.025) / 2))
    assert np.isnan(found.estimate[1])
    assert "records end" in found.notes[0]


def test_bounds_cover_the_mean_of_ten_systems_that_differ():
    rng, hits = np.random.default_rng(1), 0
    for _ in range(300):
        found = mcf(simulated(rng, lambda t: 9 * t**2, rng.uniform(0.7, 1, 10), frailty=0.5)).at(
            0.7
        )
        hits += found.lower <= 9 * 0.49 <= found.upper
    assert hits >= 270


def test_the_difference_of_groups_holds_its_level_and_finds_a_real_one():
    rng = np.random.default_rng(2)

    def gaps(ratio, times):
        for _ in range(times):
            first, second = (
                simulated(rng, lambda t, r=rate: r * t, rng.uniform(0.6, 1, 15), frailty=0.5)
                for rate in (6 * ratio, 6)
            )
            yield mcf_difference(first, second)

    assert np.mean([gap.p_value < 0.05 for gap in gaps(1, 200)]) <= 0.06
    real = [(gap.p_value, gap.at(0.5)) for gap in gaps(4, 60)]
    assert np.mean([p < 0.05 for p, _ in real]) > 0.8
    assert np.mean([found.lower < 9 < found.upper for _, found in real]) >= 0.9


def test_refusals():
    log = RepairData.from_events(None, [5, 6], end=10)
    with pytest.raises(DataError, match="no costs"):
        mcf(log, cost=True)
    with pytest.raises(DataError, match="only each system's total"):
        mcf(RepairData.from_counts(None, [5], [2]))
    with pytest.raises(DataError, match="same age"):
        mcf_difference(log, RepairData.from_events(None, [5], start=2, end=10))
