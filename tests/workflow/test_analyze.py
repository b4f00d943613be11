import math
import pickle
import re

import numpy as np
import pytest
from scipy import stats

import bathtub as bt
from tests.support import analyses

WORN = bt.Weibull(scale=100, shape=3).rvs(80, random_state=2)


def test_key_figures_are_those_of_scipys_fit():
    analysis = bt.analyze(bt.LifeData(failures=WORN), families="weibull", mission=50)
    law = stats.weibull_min(*stats.weibull_min.fit(WORN, floc=0))
    expected = {
        "mean": law.mean(),
        "b1": law.ppf(0.01),
        "b10": law.ppf(0.1),
        "median": law.median(),
        "failed_by_oldest_age": law.cdf(WORN.max()),
        "mission_reliability": law.sf(50),
    }
    for name, value in expected.items():
        figure = analysis.figures[name]
        assert figure.estimate == pytest.approx(value, rel=1e-4)
        assert figure.lower < value < figure.upper
        assert not figure.extrapolated
    assert analysis.figures["change_point"].estimate is None


def test_aarset_is_a_bathtub_with_its_change_point_inside_its_useful_life():
    analysis = analyses.of_aarset()
    assert analysis.verdict.shape == analysis.recommended.model.hazard_shape == "bathtub"
    model = analysis.estimate.model
    knots = np.exp(model.log_knots)
    lowest = model.hazard(knots[knots < 85]).argmin()
    start, turn, end = (
        analysis.figures[name].estimate
        for name in ("useful_life_start", "change_point", "useful_life_end")
    )
    assert start < turn < end
    assert knots[lowest - 1] < turn < knots[lowest + 1]
    assert analysis.decisions == {}


def test_goals_add_the_decisions_that_the_library_makes():
    analysis = analyses.with_decisions()
    fit, none = analysis.estimate, {"level": None}
    costs = {"running_cost": 0.02, "scrap_cost": 20, "field_cost": 500}
    expected = {
        "burn_in_for_hazard": bt.burn_in.for_hazard(fit, 1e-4, **none),
        "burn_in_for_mission": bt.burn_in.for_mission(fit, 1000, **none),
        "burn_in_for_cost": bt.burn_in.for_cost(fit, warranty=2000, **costs, **none),
        "replacement_for_hazard": bt.replacement.for_hazard(fit, 1e-4, **none),
        "replacement_for_cost": bt.replacement.for_cost(
            fit, planned_cost=100, failure_cost=1000, **none
        ),
        "replacement_with_minimal_repair": bt.replacement.with_minimal_repair(
            fit, planned_cost=100, repair_cost=200, **none
        ),
    }
    assert list(analysis.decisions) == [*expected, "warranty"]
    for name, decision in expected.items():
        made = analysis.decisions[name]
        assert made.time == decision.time
        assert made.time_interval.lower < made.time < made.time_interval.upper
    warranty = analysis.decisions["warranty"]
    assert warranty.cost == pytest.approx(500 * warranty.claims)


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"planned_cost": 1}, "--failure-cost"),
        ({"failure_cost": 1}, "--planned-cost"),
        ({"field_cost": 1}, "--warranty"),
        ({"running_cost": 1, "warranty": 5}, "--scrap-cost"),
        ({"warranty": -1}, "--warranty"),
        ({"mission": math.nan}, "--mission"),
        ({"level": 95}, "level"),
        ({"limit": 10}, "limit"),
        ({"families": "weibul"}, "weibull"),
    ],
)
def test_a_mistake_is_named(given, named):
    with pytest.raises(bt.DataError, match=named):
        bt.analyze(bt.LifeData(failures=WORN), **given)


def test_with_no_failure_it_gives_the_success_run_bounds():
    analysis = analyses.without_model()
    assert (analysis.recommended, analysis.ranking, analysis.figures) == (None, None, {})
    assert analysis.survival_bound.age == 500
    assert analysis.survival_bound.lower == pytest.approx(0.05 ** (1 / 59))
    for bound in analysis.life_bounds:
        assert bound.scale == pytest.approx(500 * (59 / -math.log(0.05)) ** (1 / bound.shape))


def test_tied_failures_get_no_model_and_unused_goals_are_owned_up_to():
    analysis = bt.analyze(bt.LifeData(failures=[10, 10, 10]), warranty=5)
    assert analysis.recommended is None
    assert analysis.decisions == {}
    assert "not used" in analysis.cautions[0]


def test_dead_on_arrival_has_the_exact_binomial_interval():
    analysis = bt.analyze(bt.LifeData(failures=[0, 0, 0, *WORN]), families="weibull")
    figure = analysis.figures["dead_on_arrival"]
    assert (figure.lower, figure.upper) == pytest.approx(stats.binomtest(3, 83).proportion_ci())
    assert any("age 0" in caution for caution in analysis.cautions)


def extrapolated(data):
    figures = bt.analyze(data, families="weibull").figures
    return {name for name, figure in figures.items() if figure.extrapolated}


def test_lives_outside_the_ages_observed_are_marked():
    stopped = bt.LifeData.from_times(np.minimum(WORN, 70), WORN < 70)
    assert extrapolated(stopped) == {"mean", "median"}
    late = bt.LifeData.from_times(WORN[WORN > 60], entry=np.full((WORN > 60).sum(), 60))
    assert {"b1", "b10", "mean"} <= extrapolated(late)
    inspected = bt.LifeData.from_intervals(WORN // 60 * 60, WORN // 60 * 60 + 60)
    assert extrapolated(inspected) == {"b1", "b10"}


def test_a_share_that_never_fails_has_an_infinite_life_and_says_why():
    data = bt.LifeData.from_times([*WORN, 5000], [*[True] * 80, False], [*[1] * 80, 1600])
    figures = bt.analyze(data, families="limited_failure").figures
    assert figures["b1"].estimate < 100
    assert figures["b10"].estimate == figures["mean"].estimate == math.inf
    assert "4.8%" in figures["b10"].note


def test_a_decision_that_the_causes_contradict_gets_a_caution():
    analysis = bt.analyze(
        analyses.pumps(), families="exponential", planned_cost=100, failure_cost=1000
    )
    assert analysis.decisions["replacement_for_cost"].time is None
    said = " ".join(analysis.cautions)
    assert "wear-out from 'bearing'" in said
    assert not any("misses" in c for c in analyses.with_decisions().cautions)


def test_pooled_groups_and_stray_ages_get_cautions():
    ages = [*np.linspace(1, 100, 2000), 9000]
    data = bt.LifeData.from_times(ages, group=["a", "b", "c"] * 667)
    analysis = bt.analyze(data, families="weibull", mission=500)
    assert analysis.figures["mission_reliability"].extrapolated
    said = " ".join(analysis.cautions)
    assert "3 groups are pooled" in said
    assert "up to 9,000" in said


def test_it_prints_nothing_repeats_itself_and_can_be_pickled(capsys):
    steps, data = [], bt.LifeData(failures=WORN)
    first = bt.analyze(data, families="weibull", progress=steps.append)
    assert first == bt.analyze(data, families="weibull") == pickle.loads(pickle.dumps(first))
    assert len(steps) > 1
    assert capsys.readouterr() == ("", "")


def test_tables_come_as_data_frames():
    analysis = analyses.of_aarset()
    rows = {row["figure"]: row for row in analysis.to_frame().to_dicts()}
    assert rows["b10"]["lower"] == analysis.figures["b10"].lower
    assert analysis.ranking.to_frame()["family"].to_list() == [f.family for f in analysis.ranking]
    assert analysis.recommended.to_frame().height == analysis.recommended.n_params
    assert analyses.without_model().to_frame().columns == list(rows["b10"])


def test_a_notebook_shows_the_answers_and_users_text_as_text():
    shown = analyses.with_decisions()._repr_html_()
    assert all(words in shown for words in ("bathtub", "B10 life", "Warranty", "seal"))
    assert "at least" in analyses.without_model()._repr_html_()
    hostile = analyses.with_hostile_text()
    assert "&lt;img" in hostile._repr_html_()
    for value in (hostile, hostile.ranking, hostile.recommended):
        assert "<img" not in value._repr_html_()
    assert "\u202e" not in hostile._repr_html_()


def test_print_shows_the_answers_with_no_control_character():
    text = str(analyses.with_decisions())
    assert all(words in text for words in ("bathtub", "B10 life", "95% interval of the time"))
    assert "at least 95.0%" in str(analyses.without_model())
    assert str(analyses.with_hostile_text()).replace("\n", "").isprintable()


def test_one_unit_watched_from_new_does_not_vouch_for_the_young_ages():
    ages = WORN[WORN > 60]
    data = bt.LifeData.from_times(ages, entry=[0, *[60] * (len(ages) - 1)])
    analysis = bt.analyze(data, families="weibull")
    assert analysis.figures["b1"].extrapolated
    assert any("Hardly any unit was observed before age 60" in each for each in analysis.cautions)


def test_one_named_family_gives_its_classical_answer_and_says_so():
    data = bt.LifeData(failures=WORN)
    named, default = bt.analyze(data, families="weibull"), bt.analyze(data)
    own = bt.fit(data, "weibull").interval(lambda model: model.ppf(0.1))
    assert (named.figures["b10"].lower, named.figures["b10"].upper) == pytest.approx(
        (own.lower, own.upper)
    )
    assert "assume that the Weibull" in named.cautions[0]
    assert default.estimate == bt.estimate_hazard(data)
    assert default.figures["b10"].method == "posterior"


def test_a_bathtubs_sentence_has_the_ages_of_its_figures():
    analysis = analyses.of_aarset()
    start, end = (analysis.figures[f"useful_life_{name}"].estimate for name in ("start", "end"))
    said = re.search(r"age ([\d.]+) to ([\d.]+)", analysis.verdict.summary)
    assert [float(age) for age in said.groups()] == pytest.approx([start, end], rel=0.05)


def test_useful_life_is_not_cut_short_by_a_gap_between_failures():
    # Aarset's devices fail steadily from about age 5, though only one between 18 and 32.
    figures = analyses.of_aarset().figures
    assert figures["useful_life_start"].estimate < 11
    assert figures["useful_life_end"].estimate > 47
