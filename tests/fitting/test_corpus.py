"""Real and hard data, against the floors of a brute-force search."""

import csv

import mpmath as mp
import numpy as np
import pytest

import bathtub as bt
from tests.support import reference
from tests.support.shared import CORPUS, corpus, needs_shared

pytestmark = needs_shared


def _floors():
    if not CORPUS.is_dir():
        return []
    rows = csv.DictReader((CORPUS / "best.csv").read_text().splitlines())
    return [(row["file"], row["group"], row["family"], float(row["loglik"])) for row in rows]


def has_spike(fit):
    """The definition, worked out from the public model interface alone."""
    p, data = fit.params, fit.data
    ages, counts = data.lower[data.is_exact], data.count[data.is_exact]
    if fit.family == "limited_failure":
        shares = {"shape": np.ones(len(ages))}
    elif fit.family == "reduced_additive_weibull":
        shares = {"shape": bt.Weibull(**p).hazard(ages) / fit.model.hazard(ages)}
    elif fit.family in ("additive_weibull", "defective_wearout"):
        wear = bt.Weibull(scale=p["wear_scale"], shape=p["wear_shape"]).hazard(ages)
        share = wear / fit.model.hazard(ages)
        shares = {"wear_shape": share, "early_shape": 1 - share}
    else:
        return False
    return any(
        p[shape] > 20 and (counts @ share < 3 or (counts * share).max() >= 0.9 * counts @ share)
        for shape, share in shares.items()
    )


@pytest.mark.parametrize(("file", "group", "family", "floor"), _floors())
def test_the_floor_is_reached_without_a_spike(file, group, family, floor):
    data = corpus(file, group)
    fit = bt.fit(data, family)
    assert fit.loglik >= floor - 0.05
    assert not has_spike(fit)
    if len(data.lower) < 120:
        exact = reference.loglik(family, fit.params, data)
        assert fit.loglik == pytest.approx(float(exact), abs=1e-4)


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("zero-failures", "no failures.*weibayes"),
        ("all-tied", "All 3 failures are tied.*fit the exponential"),
        ("single-interval", "only one failure.*fit the exponential"),
        ("one-failure-last", "only one failure.*fit the exponential"),
    ],
)
def test_no_estimate_names_the_cause_and_what_is_left(file, cause):
    with pytest.raises(bt.FitError, match=cause):
        bt.fit(corpus(f"hard/{file}.csv"), "weibull")


def test_units_dead_on_arrival_are_reported_and_the_rest_fitted():
    data = corpus("hard/zeros-as-times.csv")
    fit, alive = bt.fit(data, "weibull"), data.upper > 0
    rest = bt.LifeData.from_intervals(data.lower[alive], data.upper[alive], data.count[alive])
    assert (rest.n_units, fit.dead_on_arrival) == (29, 2 / 31)
    assert fit.params == pytest.approx(bt.fit(rest, "weibull").params)
    assert "2 of 31 units were dead on arrival" in fit.notes[0]


def test_four_distinct_ages_skip_the_larger_families():
    ranking = bt.compare(corpus("hard/ties-at-cutoff.csv"), families="all")
    assert {"weibull", "hjorth"} <= {fit.family for fit in ranking.fits}
    assert "only 4 distinct failure ages" in ranking.skipped["defective_wearout"]


@pytest.mark.parametrize("file", ["hazard-far-tail", "expweibull-tail"])
@pytest.mark.parametrize("family", ["weibull", "lognormal", "exponentiated_weibull"])
def test_fitted_tails_stay_right_far_beyond_the_data(file, family):
    fit = bt.fit(corpus(f"hard/{file}.csv"), family)
    for age in fit.data.oldest_age * np.array([10, 1e3, 1e6]):
        total = reference.cumulative_hazard(family, fit.params, age)
        if total < mp.mpf("1e300"):
            assert fit.model.logsf(age) == pytest.approx(-float(total), rel=1e-8)
            hazard = float(reference.hazard(family, fit.params, age))
            assert fit.model.hazard(age) == pytest.approx(hazard, rel=1e-8, abs=0)
        else:
            assert fit.model.logsf(age) < -1e299


def test_the_spike_on_efrons_data_is_set_aside():
    fit = bt.fit(corpus("field/efron_head_neck.csv"), "additive_weibull")
    assert (fit.status, fit.reduces_to) == ("boundary", "weibull")
    assert any("spike" in note for note in fit.notes)


def test_a_fit_that_has_run_to_its_familys_limit_is_a_boundary_fit():
    fit = bt.fit(corpus("hard/expweibull-tail.csv"), "exponentiated_weibull")
    assert fit.params["scale"] < 1e-100
    assert (fit.status, fit.standard_errors) == ("boundary", None)
