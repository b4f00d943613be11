import pickle

import numpy as np
import pytest

from bathtub.data.repair_data import RepairData
from bathtub.errors import DataError


def test_rows_in_any_order_give_the_same_data():
    rows = [("b", 60, 1), ("a", 95, 1), ("a", 120, 0), ("a", 40, 1), ("b", 80, 0), ("a", 95, 1)]
    log = RepairData.from_events(*zip(*rows, strict=True))
    assert (log.systems, log.end.tolist(), log.assumed_end) == (("a", "b"), [120, 80], None)
    assert (log.age.tolist(), log.count.tolist()) == ([40, 95, 60], [1, 2, 1])
    assert log == RepairData.from_events(*zip(*sorted(rows), strict=True))
    assert log == pickle.loads(pickle.dumps(log))
    assert (log.n_failures, log.exposure) == (4, 200)


@pytest.mark.parametrize(
    "numbers", [[7, 7, 9], [7, 7, 8], [9, 9, 7], np.array([-100, -100, 100], "i1")]
)
def test_numbered_systems_are_named_by_their_numbers(numbers):
    log = RepairData.from_events(numbers, [1, 2, 3], end=5)
    assert sorted(log.systems[i] for i in log.system) == sorted(map(str, numbers))
    assert log.systems == tuple(map(str, sorted(set(numbers))))


def test_a_missing_end_is_assumed_aloud():
    log = RepairData.from_events(["a", "a", "b", "b"], [1, 4, 2, 9], [1, 1, 1, 0])
    assert (log.end.tolist(), log.assumed_end) == ([4, 9], "last_row")
    assert "1 of 2 records" in log.notes[0]


def test_gaps_add_up_within_each_system():
    log = RepairData.from_gaps(["a", "b", "a", "b", "a"], [0.1, 5, 0.2, 1, 1], [1, 1, 1, 0, 0])
    assert log.age == pytest.approx([0.1, 0.3, 5])
    assert log.end == pytest.approx([1.3, 6])
    assert RepairData.from_gaps(None, [0.1, 0.2], end=0.3).n_failures == 2


def test_totals_of_one_system_add_up():
    log = RepairData.from_counts(["a", "b", "a"], [10, 20, 5], [1, 0, 3])
    assert (log.has_ages, log.end.tolist(), log.count.tolist()) == (False, [15, 20], [4])


def test_groups_hold_whole_systems():
    log = RepairData.from_events(
        ["a", "b", "c", "c"], [1, 2, 3, 4], group=["x", None, "x", "x"], end=9
    )
    groups = log.by_group()
    assert (groups["x"].systems, groups["x"].system.tolist()) == (("a", "c"), [0, 1, 1])
    assert groups["(no group)"].age.tolist() == [2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"failed": [0, 1]}, "Row 2.*past the end of the record of system 'a'"),
        ({"end": 1.5}, "Row 2.*past the end"),
        ({"start": 1.5}, "Row 1.*before the start"),
        ({"group": ["x", "y"]}, "Row 2.*another group"),
        ({"cost": [1, np.nan]}, "Row 2.*cost is nan"),
        ({"count": [1]}, "Row 2 is incomplete"),
        ({"system": ["a", None]}, "Row 2.*no name"),
        ({"age": [0, 0]}, "No system ran"),
        ({"system": [], "age": []}, "no rows"),
    ],
)
def test_bad_rows_are_named(arguments, message):
    with pytest.raises(DataError, match=message):
        RepairData.from_events(**{"system": ["a", "a"], "age": [1, 2], **arguments})
