import pickle
from collections import Counter

import numpy as np
import pandas as pd
import polars as pl
import pytest

import bathtub as bt

COLUMNS = {"celsius": [125, 85, 85, None, None], "maker": ["b", "a", "a", None, None]}


def example(covariates=COLUMNS, **options):
    return bt.LifeData.from_times([9, 9, 9, 4, 4], covariates=covariates, **options)


def test_rows_merge_only_where_their_covariates_agree():
    data = example()
    assert data.count.tolist() == [2, 2, 1]
    np.testing.assert_array_equal(data.covariates["celsius"], [np.nan, 85, 125])
    assert data.covariates["maker"].tolist() == ["", "a", "b"]
    assert bt.LifeData([1]).covariates == {}


def test_each_unit_keeps_its_covariates_through_sorting():
    time, failed, a, b = np.random.default_rng(1).integers(0, [9, 2, 4, 3], (900, 4)).T
    data = bt.LifeData.from_times(time, failed, covariates={"a": a, "b": b.astype(str)})
    keys = zip(data.lower, data.is_running, *data.covariates.values(), strict=True)
    expected = Counter(zip(time, failed == 0, a, b.astype(str), strict=True))
    assert list(zip(keys, data.count, strict=True)) == sorted(expected.items())


def test_covariates_survive_pickling_grouping_and_saving(tmp_path):
    data = example(group=list("xxyyy"))
    assert pickle.loads(pickle.dumps(data)) == data != example(None, group=list("xxyyy"))
    assert data.by_group()["x"].covariates["celsius"].tolist() == [85, 125]
    bt.save(bt.fit(data, "weibull"), tmp_path / "fit.json")
    assert bt.load(tmp_path / "fit.json").data == data


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_data_frame_gives_covariates(frame):
    assert example(frame(COLUMNS)) == example()


def test_a_plain_fit_pools_the_covariates():
    assert bt.fit(example(), "weibull").params == bt.fit(example(None), "weibull").params


@pytest.mark.parametrize(
    ("covariates", "words"),
    [
        ([1, 2], "must map names"),
        ({"v": 3}, "one value per row"),
        ({"v": [1, 2]}, "covariate v has 2"),
        ({"v": [1, 2, np.inf, 4, 5]}, "Row 3"),
        ({"v": [1, 2, 3, "n/a", 5]}, "Row 4.*among numbers"),
        ({3: [1] * 5}, "its own name"),
    ],
)
def test_bad_covariates_are_refused(covariates, words):
    with pytest.raises(bt.DataError, match=words):
        example(covariates)
