"""Life data from dates."""

import datetime as dt
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

import bathtub as bt
from bathtub.data.life_data import history_of

STARTS = ["2024-01-01", "2024-01-11", "2024-01-21", "2024-03-01"]
ENDS = ["2024-01-31", "2024-01-16", "2024-02-20", "2024-03-05"]
FAILED = [True, False, True, False]


@pytest.mark.parametrize(
    "form",
    [
        list,
        lambda dates: np.array(dates, "M8[D]"),
        lambda dates: [dt.date.fromisoformat(each) for each in dates],
        lambda dates: pd.Series(pd.to_datetime(dates)),
        lambda dates: pd.Series(pd.to_datetime(dates, utc=True)),
        lambda dates: pl.Series(dates).str.to_date(),
    ],
)
def test_ages_are_in_days(form):
    data = bt.LifeData.from_dates(form(STARTS), form(ENDS), FAILED)
    assert data == bt.LifeData([30, 30], [5, 4], unit="days")
    assert history_of(data).n_withdrawn == 1


def test_as_of_cuts_the_record():
    data = bt.LifeData.from_dates(
        STARTS, ENDS, FAILED, [1, 2, 3, 4], observed_from="2024-01-06", as_of="2024-01-31"
    )
    assert data == bt.LifeData.from_times([30, 5, 10], [1, 0, 0], [1, 2, 3], [5, 0, 0], unit="days")
    assert history_of(pickle.loads(pickle.dumps(data))).n_withdrawn == 2


def test_groups_keep_their_dates():
    groups = bt.LifeData.from_dates(STARTS, ENDS, FAILED, group=["a", "a", "b", None]).by_group()
    withdrawn = {name: history_of(each).n_withdrawn for name, each in groups.items()}
    assert withdrawn == {"a": 1, "b": 0, "(no group)": 0}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"in_service": [1, 2, 3, 4]}, "Row 1 .* not a date"),
        ({"in_service": [None, *STARTS[1:]]}, "in_service is empty"),
        ({"ended": [None, *ENDS[1:]]}, "date of failure"),
        ({"ended": [*ENDS[:3], None]}, "as as_of"),
        ({"ended": [*ENDS[:3], "2023-01-01"]}, "Row 4 .* before in_service"),
        ({"ended": ENDS[:3]}, "one of each"),
        ({"observed_from": "2024-01-20"}, "Row 2 .* before observed_from"),
        ({"as_of": "2020-01-01"}, "before the first record"),
        ({"as_of": "03/04/2024"}, "not a date"),
        ({"count": [0, 0, 0, 0]}, "no units"),
    ],
)
def test_faults_are_named(changes, words):
    with pytest.raises(bt.DataError, match=words):
        bt.LifeData.from_dates(**{"in_service": STARTS, "ended": ENDS, "failed": FAILED} | changes)
