"""`fit_groups` gives what `fit` gives, group by group."""

import pickle

import numpy as np
import pytest
from scipy import stats

import bathtub as bt
from bathtub.workflow.groups.batches import cut
from tests.support.fleets import fleet


def test_each_fit_is_scipys():
    groups = fleet(4)
    for name, fit in bt.fit_groups(groups, "weibull").items():
        data = groups[name]
        ages = np.repeat(data.lower, data.count)
        censored = stats.CensoredData.right_censored(ages, np.repeat(data.is_running, data.count))
        shape, _, scale = stats.weibull_min.fit(censored, floc=0)
        assert fit.params == pytest.approx({"scale": scale, "shape": shape}, rel=1e-4)
        assert fit.data is data


def test_a_batch_searches_as_well_as_single_fits():
    groups = {name: bt.datasets.load(name) for name in bt.datasets.names()} | fleet(12)
    fits = bt.fit_groups(groups, "additive_weibull")
    assert list(fits) == list(groups)
    for name, data in groups.items():
        assert fits[name].loglik == pytest.approx(bt.fit(data, "additive_weibull").loglik, abs=1e-3)


def test_a_group_with_no_estimate_stops_nothing():
    groups = {("site", 1): bt.LifeData(survivors=[5, 6]), 2: bt.LifeData(failures=[1, 4, 9])}
    fits = bt.fit_groups(groups)
    assert list(fits) == [2]
    assert "no failures" in fits.skipped["site", 1]
    assert fits.get(("site", 1)) is None
    with pytest.raises(KeyError, match="no failures"):
        fits["site", 1]
    assert fits.to_frame()["status"].to_list() == ["skipped", "converged"]
    assert "1 skipped" in repr(fits)
    assert pickle.loads(pickle.dumps(fits)) == fits


def test_a_limit_that_one_group_outlives_skips_only_that_group():
    groups = {"short": bt.LifeData([1, 2, 4, 6, 7, 9]), "long": bt.LifeData([1, 2, 4, 6, 7, 90])}
    fits = bt.fit_groups(groups, "fire3", limit=10)
    assert fits["short"].params["limit"] == 10
    assert "not above 90" in fits.skipped["long"]


def test_life_data_with_groups_and_fixed_parameters():
    data = bt.LifeData.from_times([1, 2, 3, 10, 30, 7], group=[*"AAABB", None])
    fits = bt.fit_groups(data, bt.Weibull, fixed={"shape": 1})
    scales = {name: fit.params["scale"] for name, fit in fits.items()}
    assert scales == pytest.approx({"A": 2, "B": 20, "(no group)": 7})


def test_no_groups_give_no_fits():
    assert bt.fit_groups({}) == {}


@pytest.mark.parametrize(
    ("groups", "options", "message"),
    [
        ([bt.LifeData([1, 2])], {}, "Give a mapping"),
        ({"A": [1, 2]}, {}, "Group 'A' is a list"),
        (bt.LifeData([1, 2]), {}, "no groups"),
        (fleet(2), {"family": "weibul"}, "Did you mean"),
        (fleet(2), {"fixed": {"slope": 1}}, "no parameter"),
        (fleet(2), {"resolution": -1}, "resolution"),
        (fleet(2), {"jobs": 0}, "1 or more"),
        (fleet(2), {"jobs": 1.5}, "whole number"),
        (fleet(2), {"executor": 4}, "use jobs="),
    ],
)
def test_wrong_arguments_are_refused_and_not_skipped(groups, options, message):
    with pytest.raises(bt.DataError, match=message):
        bt.fit_groups(groups, **options)


def test_batches_hold_every_group_once_and_keep_to_their_limits():
    datasets = [bt.LifeData(np.arange(1, n + 1)) for n in (3, 500, 40, 3, 45, 3, 3, 50)]
    assert list(cut(datasets, 3, 100)) == [[1], [7, 4], [2, 0], [3, 5, 6]]
