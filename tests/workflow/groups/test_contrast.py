"""Groups against the fleet, and the test of whether they differ."""

import numpy as np
import pytest
from lifelines.statistics import logrank_test
from scipy import stats

import bathtub as bt
from bathtub.workflow.groups.contrast import contrast
from benchmarks.groups import ALIKE, UNLIKE, shares, watched
from tests.support.fleets import sample


@pytest.mark.filterwarnings("ignore:Starting with pandas")
def test_expected_failures_give_the_log_rank_statistic():
    rng = np.random.default_rng(1)
    pair = [sample(rng, 2000, scale, end=60.0) for scale in (100, 120)]
    rates, test = contrast(pair, 0.95)
    ages, failed = (
        [np.repeat(getattr(d, n), d.count) for d in pair] for n in ("lower", "is_exact")
    )
    reference = logrank_test(*ages, *failed)
    ours = sum(
        (d.n_failures - r.expected_failures) ** 2 / r.expected_failures
        for d, r in zip(pair, rates, strict=True)
    )
    assert ours == pytest.approx(reference.test_statistic, rel=0.005)
    assert [rate.standing for rate in rates] == ["worse", "better"]
    assert test.degrees_of_freedom == 2
    assert test.p_value == pytest.approx(stats.chi2.sf(test.statistic, 2))


def test_one_inspection_is_a_two_by_two_table():
    pair = [bt.LifeData.from_intervals([0, 1], [1, np.inf], [n, 5000 - n]) for n in (100, 150)]
    _, test = contrast(pair, 0.95)
    table = [[100, 4900], [150, 4850]]
    reference = stats.chi2_contingency(table, correction=False, lambda_="log-likelihood")
    assert test.degrees_of_freedom == 1
    assert test.statistic == pytest.approx(reference.statistic, rel=0.01)


def test_rates_and_their_exact_intervals():
    pair = [
        bt.LifeData.from_times([4, 10, 10], [1, 1, 0], [1, 2, 7], entry=[0, 5, 0]),
        bt.LifeData(failures=[3], survivors=[10] * 30),
    ]
    rate = contrast(pair, 0.9)[0][0]
    own, relative = rate.failure_rate, rate.relative_rate
    assert own.estimate == pytest.approx(3 / 84)
    assert (own.lower, own.upper) == pytest.approx(stats.chi2.ppf([0.05, 0.95], [6, 8]) / 168)
    share = np.array(stats.binomtest(3, 4).proportion_ci(0.9))
    assert (relative.lower, relative.upper) == pytest.approx(share * 4 / rate.expected_failures)


@pytest.mark.parametrize("name", ALIKE)
def test_the_fleet_expects_as_many_failures_as_it_had(name):
    datasets = ALIKE[name](np.random.default_rng(0))
    expected = sum(rate.expected_failures for rate in contrast(datasets, 0.95)[0])
    assert expected == pytest.approx(sum(data.n_failures for data in datasets), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "repeats"),
    [
        ("2 groups of 10, all failed", 300),
        ("5 groups of 2,000, observed at different ages", 100),
        ("3 groups of 200, inspected on different schedules", 60),
    ],
)
def test_equal_groups_are_seldom_told_apart(name, repeats):
    assert shares(ALIKE[name], repeats).max() <= stats.binom.ppf(0.99, repeats, 0.05) / repeats


def test_many_tiny_groups_do_not_add_up_to_a_difference():
    assert shares(lambda rng: [watched(rng, 2) for _ in range(200)], 15)[0] <= 0.2


@pytest.mark.parametrize("name", UNLIKE)
def test_unlike_groups_are_told_apart_even_if_their_rates_cross(name):
    assert shares(UNLIKE[name], 50)[0] > 0.7


def test_an_old_group_is_not_blamed_for_its_age():
    rng = np.random.default_rng(0)
    young, old = contrast([watched(rng, 3000, end=end) for end in (4, 12)], 0.95)[0]
    assert old.failure_rate.lower > young.failure_rate.upper
    assert (young.standing, old.standing) == ("unclear", "unclear")


def test_failures_on_arrival_count():
    pair = [bt.LifeData([0] * dead + [1, 2, 3], [5] * (100 - dead)) for dead in (25, 0)]
    rates, test = contrast(pair, 0.95)
    assert test.p_value < 1e-4
    assert rates[0].standing == "worse"


@pytest.mark.parametrize(
    "datasets",
    [
        [bt.LifeData(range(1, 30))],
        [bt.LifeData(survivors=[1, 2]), bt.LifeData(survivors=[0])],
        [bt.LifeData.from_times(np.arange(1, 30) + s, entry=np.full(29, s)) for s in (0, 50)],
    ],
    ids=["one group", "no failures", "no ages in common"],
)
def test_what_cannot_be_compared_is_not(datasets):
    rates, test = contrast(datasets, 0.95)
    assert test.p_value is None
    assert {(rate.relative_rate.estimate, rate.standing) for rate in rates} == {(None, "unclear")}
