import pickle
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, strategies as st

import bathtub as bt

INF = np.inf


def rows(data):
    return list(zip(data.lower, data.upper, data.count, data.entry, strict=True))


def test_equal_rows_are_merged_and_sorted():
    data = bt.LifeData(failures=[21, 5, 30, 5], survivors=[30, 30])
    assert rows(data) == [(5, 5, 2, 0), (21, 21, 1, 0), (30, 30, 1, 0), (30, INF, 2, 0)]
    assert (data.n_units, data.n_failures, data.n_survivors) == (6, 4, 2)


@given(st.lists(st.tuples(st.sampled_from([0.0, -0.0, 1e-300, 2.5, 7, 1e300]), st.booleans())))
def test_both_ways_of_merging_count_what_a_counter_counts(units):
    units = [*units, (1.0, True)]
    time, failed = zip(*units, strict=True)
    tally = Counter((age, age if broke else INF) for age, broke in units)
    expected = sorted((*ages, count, 0) for ages, count in tally.items())
    assert rows(bt.LifeData.from_times(time, failed)) == expected
    assert rows(bt.LifeData.from_times(time, failed, count=[1] * len(time))) == expected


def test_an_interval_starts_no_earlier_than_entry():
    assert rows(bt.LifeData.from_intervals([0], [5], entry=[2])) == [(2, 5, 1, 2)]


def test_a_billion_units_are_one_row():
    data = bt.LifeData.from_times([3, 9], [1, 0], [2, 10**9])
    assert (len(data.lower), data.n_units) == (2, 10**9 + 2)


def test_dead_on_arrival_are_counted():
    data = bt.LifeData(failures=[0, 0, 4], survivors=[0])
    assert (data.n_dead_on_arrival, data.n_failures, data.n_units) == (2, 3, 4)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: bt.LifeData([1, -2]), "Row 2 .*failures is -2"),
        (lambda: bt.LifeData([1], [3, 4, np.nan]), "Row 3 .*survivors is nan"),
        (lambda: bt.LifeData([1, INF]), "Row 2 .*finite"),
        (lambda: bt.LifeData([1, "x"]), "Row 2 .*'x'"),
        (lambda: bt.LifeData([[1, 2], [3, 4]]), "flat list"),
        (lambda: bt.LifeData(np.array([1], dtype="timedelta64[D]")), "durations"),
        (lambda: bt.LifeData(), "no units"),
        (lambda: bt.LifeData.from_times([1, 2], [1]), "Row 2 .*time has 2 .*failed has 1"),
        (lambda: bt.LifeData.from_times([1, 2], [1, 2]), "Row 2 .*failed is 2"),
        (lambda: bt.LifeData.from_times([1, 2], count=[1, -1]), "Row 2 .*count is -1"),
        (lambda: bt.LifeData.from_times([1, 2], count=[0.5, 1]), "Row 1 .*whole number"),
        (lambda: bt.LifeData.from_times([1, 2], entry=[0, 3]), "Row 2 .*entry is 3"),
        (lambda: bt.LifeData.from_intervals([1, 5], [2, 4]), "Row 2 .*reversed"),
        (lambda: bt.LifeData.from_intervals([1], [np.nan]), "Row 1 .*inf for a unit"),
    ],
)
def test_bad_input_names_the_row(build, message):
    with pytest.raises(bt.DataError, match=message):
        build()


def test_groups_and_causes_stay_with_their_rows():
    data = bt.LifeData.from_times(
        [5, 5, 5, 9], [1, 1, 1, 0], group=["B", "A", "B", None], cause=["x", "y", "x", "z"]
    )
    groups = data.by_group()
    assert {name: part.n_units for name, part in groups.items()} == {
        "A": 1,
        "B": 2,
        "(no group)": 1,
    }
    assert list(groups["B"].cause) == ["x"]
    assert data.cause_names == ("x", "y")


def test_data_are_immutable_and_leave_the_callers_arrays_alone():
    ages, units = np.array([1.0, 2.0]), np.array([1, 1])
    data = bt.LifeData.from_intervals(ages, ages, units)
    ages[0] = 7
    assert data.lower[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        data.lower[0] = 3
    with pytest.raises(AttributeError):
        data.unit = "h"
    assert pickle.loads(pickle.dumps(data)) == data


def test_bundled_sets_have_the_published_sizes():
    sizes = {name: bt.datasets.load(name).n_units for name in bt.datasets.names()}
    assert sizes == {
        "aarset": 50,
        "wang": 18,
        "coetzee": 126,
        "unit_testing": 311,
        "washing_machines": 280,
    }
    aarset = bt.datasets.load("aarset")
    assert aarset.lower @ aarset.count == pytest.approx(2284.3)
    assert "Aarset" in aarset.notes[0]
