"""New costs on an analysis give what a new analysis would, with no fitting."""

import pytest

import bathtub as bt
from bathtub.workflow import analyzer

DATA = bt.datasets.load("aarset")
FIRST = {"planned_cost": 1, "failure_cost": 10, "mission": 5}


@pytest.mark.parametrize("families", [["weibull", "additive_weibull"], "weibull"])
def test_it_equals_an_analysis_with_those_goals(families, tmp_path, monkeypatch):
    first = bt.analyze(DATA, families=families, **FIRST)
    second = bt.analyze(DATA, families=families, planned_cost=3, failure_cost=10, warranty=8)
    bt.save(first, tmp_path / "first.json")
    for step in ("compare_many", "estimate_hazard"):
        monkeypatch.delattr(analyzer, step)
    for analysis in (first, bt.load(tmp_path / "first.json")):
        assert analysis.with_goals(planned_cost=3, mission=None, warranty=8) == second
    assert first.goals.mission == 5


@pytest.mark.parametrize(
    ("goals", "named"), [({"planed_cost": 1}, "planned_cost"), ({"failure_cost": None}, "failure")]
)
def test_a_mistake_is_named(goals, named):
    with pytest.raises(bt.DataError, match=named):
        bt.analyze(DATA, families="weibull", **FIRST).with_goals(**goals)
