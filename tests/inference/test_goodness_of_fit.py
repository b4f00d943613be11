import numpy as np
import pytest
from scipy import integrate, stats

import bathtub as bt
from bathtub.inference.simulation import StudyDesign
from benchmarks.p_values import p_values
from tests.support.shared import corpus, needs_shared

LIFE = 100 * np.random.default_rng(0).weibull(2, 40)


def goodness(data, family="weibull", simulations=19, **options):
    return bt.goodness_of_fit(bt.fit(data, family, **options), simulations=simulations)


def test_complete_data_give_the_textbook_statistics():
    fit = bt.fit(bt.LifeData(LIFE))
    found, ks = bt.goodness_of_fit(fit, simulations=19), stats.kstest(LIFE, fit.model.cdf)
    u, rank = fit.model.cdf(np.sort(LIFE)), np.arange(1, 41)
    assert found.ks_statistic == pytest.approx(ks.statistic)
    assert found.ad_statistic == pytest.approx(
        -40 - np.mean((2 * rank - 1) * np.log(u * (1 - u[::-1])))
    )
    assert found.ks_p_value_known_parameters == pytest.approx(
        stats.kstwobign.sf(40**0.5 * ks.statistic)
    )


def test_a_stopped_test_is_compared_up_to_its_end():
    fit = bt.fit(bt.LifeData.from_times(np.minimum(LIFE, 80), LIFE <= 80))
    u, end = np.sort(fit.model.cdf(LIFE[LIFE <= 80])), float(fit.model.cdf(80))
    area, _ = integrate.quad(
        lambda x: (np.sum(u <= x) / 40 - x) ** 2 / x / (1 - x), 0, end, points=u, limit=200
    )
    found = bt.goodness_of_fit(fit, simulations=19)
    assert found.ad_statistic == pytest.approx(40 * area)
    assert found.ks_p_value_known_parameters is None


@pytest.mark.parametrize(
    ("name", "family", "p_value"),
    [("aarset", "fire", 0.79028), ("wang", "fire", 0.99970), ("aarset", "fire3", 0.641)],
)
def test_the_papers_p_values_are_given_and_labelled(name, family, p_value):
    found = goodness(bt.datasets.load(name), family)
    assert found.ks_p_value_known_parameters == pytest.approx(p_value, abs=1e-3)
    assert "known and not fitted" in str(found)


def test_the_p_values_match_scipys_bootstrap():
    found = goodness(bt.LifeData(LIFE), "lognormal", simulations=499)
    for statistic, ours in (("ks", found.ks_p_value), ("ad", found.ad_p_value)):
        theirs = stats.goodness_of_fit(stats.norm, np.log(LIFE), statistic=statistic, rng=0)
        # SciPy scales by n - 1, and ours has 499 samples.
        assert ours == pytest.approx(theirs.pvalue, abs=0.07)


@pytest.mark.parametrize("censoring", ["random", "fixed"])
def test_p_values_are_uniform_under_censoring(censoring):
    found = p_values("Kolmogorov-Smirnov, Anderson-Darling", 30, censoring, 40)
    assert found.mean(axis=0) == pytest.approx(0.525, abs=0.14)
    assert (found <= 0.05).mean() <= 0.15


def test_a_weibull_is_rejected_for_a_bathtub():
    found = goodness(bt.datasets.load("aarset"), simulations=99)
    assert found.ks_p_value == found.ad_p_value == 0.01


def test_a_thinly_watched_tail_does_not_drown_a_misfit():
    rng = np.random.default_rng(0)
    life = np.where(rng.random(2000) < 0.05, rng.uniform(0, 1, 2000), 30 * rng.weibull(3, 2000))
    stop = rng.exponential(5, 2000)
    found = goodness(bt.LifeData.from_times(np.minimum(life, stop), life <= stop))
    assert found.ks_p_value == found.ad_p_value == 0.05
    assert "comparison ends there" in found.notes[0]


@needs_shared
@pytest.mark.parametrize("name", ["field/v7_tube", "field/turbine_wheel", "hard/late-entry-ages"])
def test_simulated_studies_resemble_the_real_one(name):
    data = corpus(f"{name}.csv")
    (repeats,) = StudyDesign(data).repeats(bt.fit(data).model, 20, seed=0)
    assert np.mean([d.n_failures for d in repeats]) == pytest.approx(data.n_failures, rel=0.06)
    for repeat in repeats:
        assert repeat.n_units == data.n_units
        assert repeat.count @ repeat.entry == pytest.approx(data.count @ data.entry)
        assert repeat.is_exact.any() == data.is_exact.any()


def test_rounded_ages_are_no_misfit():
    life = np.round(10 * np.random.default_rng(1).weibull(3, 2000)).clip(1)
    found = goodness(bt.LifeData(life))
    assert min(found.ks_p_value, found.ad_p_value) > 0.05
    assert "rounded likewise" in found.notes[0]


def test_the_seed_decides_the_result():
    fit = bt.fit(bt.LifeData(LIFE))
    first, again, other = (bt.goodness_of_fit(fit, simulations=49, seed=s) for s in (1, 1, 2))
    assert first == again != other


def test_what_cannot_be_tested_is_refused():
    fit = bt.fit(bt.LifeData(LIFE))
    with pytest.raises(bt.DataError, match="Expected a Fit"):
        bt.goodness_of_fit(fit.model)
    with pytest.raises(bt.DataError, match="19 or more"):
        bt.goodness_of_fit(fit, simulations=5)
    with pytest.raises(bt.DataError, match="seed"):
        bt.goodness_of_fit(fit, seed=-1)
    with pytest.raises(bt.FitError, match="nothing to test"):
        goodness(bt.LifeData([10] * 5), "exponential")
