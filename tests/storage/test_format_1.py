"""Files saved by release 0.1.0 keep loading. Never regenerate them.

Nothing here refits: expected values are the files' own, or follow from their parameters by formula.
So better numerics, or another recommendation, leave these tests true.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import bathtub as bt
from tests.support.command import run

FOLDER = Path(__file__).parent / "format_1"


def opened(name):
    path = FOLDER / f"{name}.json"
    document = json.loads(path.read_text())
    assert document["format_version"] == 1
    return bt.load(path), document[document["kind"]]


def weibull_of(params, term=""):
    return stats.weibull_min(params[f"{term}shape"], scale=params[f"{term}scale"])


def test_a_system_predicts_by_its_formula():
    system, _ = opened("model")
    ages, part = np.array([1.0, 40, 150]), stats.weibull_min(2, scale=100)
    a, b, c = part.sf(ages), part.sf(ages + 20) / part.sf(20), np.exp(-ages / 300)
    assert system.sf(ages) == pytest.approx(a * b + a * c + b * c - 2 * a * b * c)


def test_a_fit_has_the_data_that_give_its_likelihood_and_still_gives_intervals():
    fit, stored = opened("fit")
    data, law = fit.data, weibull_of(stored["model"]["params"])
    chances = (law.sf(data.lower) - law.sf(data.upper)) / law.sf(data.entry)
    assert fit.loglik == stored["loglik"] == pytest.approx(data.count @ np.log(chances))
    assert (fit.fixed, data.unit, data.group_names) == ({"shape": 2}, "µs", ("a", "b"))
    interval = fit.interval(lambda model: model.ppf(0.1))
    assert interval.lower < law.ppf(0.1) < interval.upper


def test_an_analysis_keeps_its_answers():
    analysis, stored = opened("analysis")
    assert analysis.verdict.summary == stored["verdict"]["summary"]
    assert {name: (f.estimate, f.lower, f.upper) for name, f in analysis.figures.items()} == {
        name: (f["estimate"], f["lower"], f["upper"]) for name, f in stored["figures"].items()
    }
    assert len(stored["decisions"]) == 7
    for name, kept in stored["decisions"].items():
        decision, key = analysis.decisions[name], "cost" if name == "warranty" else "time"
        assert getattr(decision, key) == kept[key]
        assert getattr(decision, f"{key}_interval").upper == float(kept[f"{key}_interval"]["upper"])
        assert list(decision.curve.values) == kept["curve"]["values"]
    params = stored["ranking"]["fits"][0]["model"]["params"]
    early, wear = (weibull_of(params, term).sf(3000) for term in ("early_", "wear_"))
    assert analysis.recommended.model.sf(3000) == pytest.approx(early * wear)
    causes = [weibull_of(fit["model"]["params"]) for fit in stored["causes"]["fits"].values()]
    assert analysis.causes.model.sf(3000) == pytest.approx(np.prod([c.sf(3000) for c in causes]))


def test_an_analysis_with_no_model_keeps_its_bounds():
    analysis, stored = opened("bounds")
    assert analysis.recommended is None
    assert analysis.survival_bound.lower == stored["survival_bound"]["lower"]
    assert [each.b10 for each in analysis.life_bounds] == [b["b10"] for b in stored["life_bounds"]]
    assert "What can still be said" in bt.report_html(analysis)


@pytest.mark.parametrize("name", ["model", "fit", "analysis", "bounds"])
def test_it_can_be_saved_again(name, tmp_path):
    value, _ = opened(name)
    bt.save(value, tmp_path / "again.json")
    assert bt.load(tmp_path / "again.json") == value


def test_the_commands_take_it(tmp_path):
    command = ("plot", FOLDER / "analysis.json", "--kind", "burn_in_for_cost")
    assert run(*command, "-o", tmp_path / "a.svg").status == 0
    assert "Burn-in time (hours)" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_an_analysis_goes_on_from_its_family_and_saves_again(tmp_path):
    analysis, _ = opened("analysis")
    assert analysis.estimate is analysis.recommended
    own = bt.replacement.for_cost(analysis.recommended, planned_cost=1, failure_cost=7, level=None)
    changed = analysis.with_goals(planned_cost=1, failure_cost=7, repair_cost=None)
    assert changed.decisions["replacement_for_cost"].time == own.time
    bt.save(analysis, tmp_path / "again.json")
    assert bt.load(tmp_path / "again.json") == analysis
