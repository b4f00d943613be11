import math
import pickle
from functools import cache

import numpy as np
import pytest

import bathtub as bt
from bathtub.families import registry
from bathtub.selection.ranking import compare_many
from benchmarks.samples import AARSET, CENSORING, LAWS, NO_BATHTUB, samples
from benchmarks.verdicts import MOST_IF_NO_BATHTUB, shares
from tests.support.shared import CORPUS, corpus, needs_shared

SIMPLE = ["exponential", "weibull", "lognormal"]
NAMES = {family.name for family in registry.DEFAULT}


@cache
def aarset():
    return bt.compare(bt.datasets.load("aarset"))


@cache
def compared(name):
    return bt.compare(corpus(f"{name}.csv"))


def cautions(ranking):
    return " ".join(ranking.cautions)


def test_fits_are_in_order_of_aicc():
    ranking = aarset()
    assert {fit.family for fit in ranking} == NAMES
    assert [fit.aicc for fit in ranking] == sorted(fit.aicc for fit in ranking)
    assert ranking["fire3"].aicc == pytest.approx(2 * 202.494 + 6 + 24 / 46, abs=0.01)
    assert ranking[bt.Weibull].loglik == pytest.approx(-241.002, abs=1e-3)
    assert ranking.to_frame()["family"].to_list() == [fit.family for fit in ranking]
    assert pickle.loads(pickle.dumps(ranking)) == ranking


def test_a_finite_life_tops_the_table_but_is_not_recommended():
    ranking = aarset()
    assert (ranking.best.family, ranking.recommended.family) == ("fire3", "additive_weibull")
    assert "3-FIRE" in ranking.reason
    assert "flatters" in ranking.reason
    assert "*  additive_weibull" in repr(ranking)


def test_a_limit_that_is_given_is_not_held_against_a_family():
    ranking = bt.compare(bt.datasets.load("aarset"), ["additive_weibull", "fire3"], limit=86.01)
    assert (ranking.recommended.family, ranking.cautions) == ("fire3", ())


def test_a_real_end_of_life_is_recommended_with_a_caution():
    life = bt.Fire3(early_shape=0.5, wear_shape=0.2, limit=100).rvs(300, random_state=0)
    ranking = bt.compare(bt.LifeData(life), [*SIMPLE, "additive_weibull", "fire3"])
    assert ranking.recommended.family == "fire3"
    assert "no unit outlive age 100" in cautions(ranking)


def test_a_near_tie_goes_to_the_simpler_model():
    rankings = compare_many(list(samples("exponential", 50, repeats=60)), SIMPLE[:2])
    leads = np.array([r["exponential"].aicc - r["weibull"].aicc for r in rankings])
    simpler = np.array([r.recommended.family == "exponential" for r in rankings])
    assert ((leads > 0) & simpler).any()
    level = np.array([bt.diagnose(r.best.data).shape == "constant" for r in rankings])
    assert simpler[(leads < 0) & level].all()
    assert not simpler[leads > 4].any()


def test_a_model_that_fits_badly_says_so():
    ranking = bt.compare(bt.datasets.load("aarset"), SIMPLE)
    assert "Even the best model fits badly" in cautions(ranking)
    assert "finds a fall and then a rise" in cautions(ranking)


def test_a_burst_is_recommended_when_the_data_show_it():
    rng = np.random.default_rng(0)
    life = np.where(rng.random(400) < 0.3, 20 * rng.weibull(6, 400), 100 * rng.weibull(3, 400))
    ranking = bt.compare(bt.LifeData(life), [*SIMPLE, "defective_wearout"])
    assert ranking.recommended.params["fraction"] == pytest.approx(0.3, abs=0.06)
    assert "burst" in cautions(ranking)


def test_failures_that_a_model_hides_before_the_first_entry_are_pointed_out():
    life = bt.Weibull(scale=1e-3, shape=0.15).given_survival(1).rvs(300, random_state=0) + 1
    data = bt.LifeData.from_times(np.minimum(life, 20), life <= 20, entry=np.ones(300))
    assert "Do not use it for new units" in cautions(bt.compare(data, "weibull"))


def test_false_claims_are_rare():
    drawn = [d for law in NO_BATHTUB for c in CENSORING for d in samples(law, 30, c, repeats=3)]
    drawn += [d for law in NO_BATHTUB for d in samples(law, 200, repeats=2)]
    found = shares(drawn)
    assert all(share <= most for share, most in zip(found, MOST_IF_NO_BATHTUB, strict=True))
    assert found.finite_life_by_aicc > 2 * MOST_IF_NO_BATHTUB.finite_life_model


def test_a_real_bathtub_is_recommended():
    assert shares(list(samples(AARSET, 200, repeats=5))).bathtub_model == 1


def test_the_unit_of_age_does_not_matter():
    rng = np.random.default_rng(0)
    lives = [LAWS[law](rng, 40) for law in LAWS]
    rankings = compare_many([bt.LifeData(f * life) for f in (1, 1e-9, 1e9) for life in lives])
    for one, other in zip(2 * rankings[: len(lives)], rankings[len(lives) :], strict=True):
        assert other.recommended.family == one.recommended.family
        assert [f.family for f in other.alternatives] == [f.family for f in one.alternatives]


def test_a_batch_gives_what_each_set_gives_alone():
    data = bt.datasets.load("aarset")
    batched, refused, _ = compare_many([data, bt.LifeData(survivors=[5]), bt.datasets.load("wang")])
    assert isinstance(refused, bt.FitError)
    assert batched.reason == aarset().reason
    assert batched.recommended.params == pytest.approx(aarset().recommended.params, rel=1e-4)


def test_each_family_skipped_has_a_reason():
    ranking = bt.compare(bt.LifeData([5, 11, 21], [30, 30]), "all")
    assert {*ranking.skipped, *(fit.family for fit in ranking)} == set(registry.names())
    assert "only 3 distinct failure ages" in ranking.skipped["additive_weibull"]
    assert ranking.recommended.n_params <= 2
    assert "additive_weibull" not in ranking
    with pytest.raises(KeyError, match="was skipped"):
        ranking["additive_weibull"]


def test_a_broken_family_of_ones_own_does_not_stop_the_rest():
    class Broken(bt.Family):
        scale: float = bt.parameter("age")

        def define_cumulative_hazard(self, t):
            raise RuntimeError("a slip")

    ranking = bt.compare(bt.datasets.load("wang"), ["weibull", Broken])
    assert "a slip" in ranking.skipped[Broken.name]
    assert ranking.recommended.family == "weibull"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"families": []}, "no family"),
        ({"families": "weibul"}, "Did you mean weibull"),
        ({"limit": 80}, "not above 86"),
        ({"limit": 90, "families": SIMPLE}, "has a limit"),
        ({"resolution": -1}, "resolution"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(bt.DataError, match=message):
        bt.compare(bt.datasets.load("aarset"), **options)


@needs_shared
@pytest.mark.parametrize("name", sorted(path.stem for path in CORPUS.glob("hard/*.csv")))
def test_hard_files_get_a_sound_recommendation(name):
    if name == "zero-failures":
        with pytest.raises(bt.FitError, match="no failures"):
            compared(f"hard/{name}")
        return
    ranking = compared(f"hard/{name}")
    fit, seen = ranking.recommended, bt.diagnose(ranking.recommended.data).shape
    assert {*ranking.skipped, *(each.family for each in ranking)} - {"weibull3"} == NAMES
    assert math.isfinite(fit.loglik)
    assert fit.model.support()[1] == math.inf
    if seen not in (fit.model.hazard_shape, "inconclusive"):
        assert "model-free test" in cautions(ranking)


@needs_shared
@pytest.mark.parametrize(
    ("name", "family"),
    [
        ("shock_absorber", "weibull"),
        ("bearing_cage", "weibull"),
        ("lfp1370", "limited_failure"),
        ("circuit_pack", "additive_weibull"),
        ("field_231k", "weibull"),
    ],
)
def test_field_data_get_the_usual_models(name, family):
    assert compared(f"field/{name}").recommended.family == family
