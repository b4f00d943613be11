"""The whole job on accelerated tests: simulated ones of known truth, and published ones."""

import pickle

import numpy as np
import pytest
from scipy import stats

import bathtub as bt
from tests.support.stress import acceleration, bathtub_test, needs_stress, oven_test, published

USE = {"celsius": 55}


def rejected(analysis):
    return {check.name for check in analysis.checks if check.p_value < 0.01}


def complete(lives, **columns):
    return bt.LifeData.from_times(lives, covariates=columns)


def test_a_sound_test_passes_its_checks_and_holds_the_truth():
    analysis = bt.analyze_stress(oven_test(each=60), "celsius", use=USE, mission=5000)
    assert (analysis.fit.family, analysis.fit.terms) == ("weibull", {"celsius": "arrhenius"})
    assert (len(analysis.checks), rejected(analysis)) == (3, set())
    truth = stats.weibull_min(2, scale=3e4)
    for name, value in (("b10", truth.ppf(0.1)), ("mission_reliability", truth.sf(5000))):
        assert analysis.figures[name].lower < value < analysis.figures[name].upper
    factor = analysis.tested[-1].acceleration
    assert factor.lower < acceleration(0.7, 125) < factor.upper
    assert "lies below the levels tested" in analysis.cautions[0]
    assert "activation energy (eV)" in str(analysis)


def test_another_use_condition_needs_no_refit():
    data = oven_test()
    mildest = bt.analyze_stress(data, "celsius")
    assert (mildest.condition, mildest.is_use) == ({"celsius": 85}, False)
    costs = {"planned_cost": 1, "failure_cost": 10}
    moved, direct = mildest.at(USE, **costs), bt.analyze_stress(data, "celsius", use=USE, **costs)
    assert moved.fit is mildest.fit
    assert str(moved) == str(direct)
    assert moved.at(USE).figures is moved.figures
    assert "mission_reliability" in moved.at(USE, mission=100).figures
    assert list(moved.decisions) == ["replacement_for_cost"]


def test_a_top_level_that_fails_in_another_way_is_found_and_can_be_left_out():
    generator, celsius = np.random.default_rng(1), np.repeat([85, 105, 125, 175], 25)
    lives = 3e4 * generator.weibull(2, 100) / acceleration(0.7, celsius)
    data = complete(np.where(celsius == 175, lives / 6, lives), celsius=celsius)
    analysis = bt.analyze_stress(data, "celsius", use=USE, families="weibull")
    assert rejected(analysis) == {"top_level", "lack_of_fit"}
    assert "--omit celsius=175" in analysis.cautions[0]
    rest = bt.analyze_stress(data, "celsius", use=USE, families="weibull", omit={"celsius": 175})
    (offered,) = (each.b10 for each in analysis.candidates if each.aic_gap is None)
    assert (rest.data.n_units, rejected(rest)) == (75, set())
    assert offered == pytest.approx(rest.figures["b10"].estimate)


def test_a_shape_that_changes_is_found():
    volts = np.repeat([2.0, 4.0, 8.0], 40)
    lives = np.random.default_rng(2).weibull(volts / 2) * volts**-3
    analysis = bt.analyze_stress(complete(lives, volts=volts), "volts", families="weibull")
    assert "common_shape" in rejected(analysis)
    assert analysis.fit.terms == {"volts": "power"}


def test_covariates_that_matter_are_told_from_those_that_do_not():
    generator = np.random.default_rng(3)
    load, noise = generator.uniform(0, 2, (2, 300))
    maker = generator.choice(["a", "b", "c"], 300)
    lives = generator.weibull(2, 300) * np.exp(-load) * np.where(maker == "b", 0.5, 1)
    data = complete(lives, load=load, noise=noise, maker=maker)
    analysis = bt.analyze_stress(data, covariates=["noise", "load", "maker"])
    found = {each.name: each for each in analysis.influences}
    assert [name for name, each in found.items() if each.p_value < 0.05] == ["load", "maker"]
    assert found["maker"].end == "b"
    assert found["maker"].life_ratio.lower < 0.5 < found["maker"].life_ratio.upper
    assert analysis.estimate is None


def test_a_bathtub_gets_two_terms_or_takes_an_energy_as_given():
    data = bathtub_test(each=120)
    assert bt.analyze_stress(data, "celsius").fit.acts_on == "each_term"
    given = bt.analyze_stress(data, "celsius", activation_energy={"early": 0.9})
    assert given.fit.coefficients["early_scale:celsius"] == 0.9


@pytest.mark.parametrize(
    "options",
    [
        {"family": "weibull", "shape": {"celsius": "categorical"}},
        {"family": "lognormal", "acts_on": "hazard", "fixed": {"shape": 1}, "resolution": 5},
        {"family": "normal"},
    ],
)
def test_a_regression_and_its_model_at_a_condition_save_and_load(options, tmp_path):
    fit = bt.fit_regression(oven_test(), terms={"celsius": "arrhenius"}, **options)
    bt.save(fit, tmp_path / "fit.json")
    loaded = bt.load(tmp_path / "fit.json")
    assert loaded == fit
    assert loaded.standard_errors == pytest.approx(fit.standard_errors, rel=1e-5)
    bt.save(fit.at(celsius=85).model, tmp_path / "model.json")
    assert bt.load(tmp_path / "model.json") == fit.at(celsius=85).model


def test_an_analysis_of_steps_saves_pickles_and_refuses_damage(tmp_path):
    steps = {"end": [250, 350, np.inf], "volts": [2, 3, 5]}
    data = bt.LifeData([120, 240, 280, 310, 330, 345, 352, 360, 366, 371])
    analysis = bt.analyze_stress(data, "volts", schedule=steps, use={"volts": 1.5}, warranty=100)
    bt.save(analysis, path := tmp_path / "steps.json")
    for other in (bt.load(path), pickle.loads(pickle.dumps(analysis))):
        assert (other.fit, other.figures, str(other)) == (
            analysis.fit,
            analysis.figures,
            str(analysis),
        )
    path.write_text(path.read_text().replace('"target": "time"', '"target": "colour"'))
    with pytest.raises(bt.DataError, match=r"damaged.*effects"):
        bt.load(path)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"warranty": 100}, "Add --use"),
        ({"use": USE, "oven": {"celsius": (85, 125)}}, "needs --warranty"),
        ({"use": {"volts": 3}}, "no covariate 'volts'"),
        ({"omit": {"celsius": 99}}, "cannot be omitted"),
        ({"covariates": "celsius"}, "both as a stress"),
        ({"activation_energy": {"late": 1}}, "early and wear"),
        ({"waranty": 1}, "no option 'waranty'"),
    ],
)
def test_bad_requests(options, words):
    with pytest.raises(bt.DataError, match=words):
        bt.analyze_stress(oven_test(), "celsius", **options)


@needs_stress
def test_mylar_keeps_the_power_relationship_and_is_warned_of_its_top_level():
    analysis = bt.analyze_stress(published("mylar.csv"), "kv_per_mm", use={"kv_per_mm": 50})
    assert analysis.fit.terms == {"kv_per_mm": "power"}
    assert "361.4 do not follow the others" in analysis.cautions[0]
