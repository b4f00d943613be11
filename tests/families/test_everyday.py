"""The everyday families against SciPy, ages below zero, and the Weibull's threshold."""

import numpy as np
import pytest
from scipy import stats

import bathtub as bt
from tests.support.models import typical_model

SCIPY = {
    "weibull3": (stats.weibull_min, {}),
    "gamma": (stats.gamma, {"floc": 0}),
    "loglogistic": (stats.fisk, {"floc": 0}),
    "normal": (stats.norm, {}),
    "gumbel": (stats.gumbel_l, {}),
}


@pytest.mark.parametrize("inspected", [False, True])
@pytest.mark.parametrize("family", SCIPY)
def test_censored_fits_are_no_worse_than_scipys(family, inspected):
    model = typical_model(family)
    lives, stop = model.rvs(60, random_state=4), float(model.ppf(0.7))
    exact, running = lives[lives <= stop], np.full((lives > stop).sum(), stop)
    exact, found = (exact[::2], exact[1::2]) if inspected else (exact, exact[:0])
    spans = np.column_stack([found // 5 * 5, found // 5 * 5 + 5])
    theirs, held = SCIPY[family]
    with np.errstate(all="ignore"):
        frozen = theirs(
            *theirs.fit(stats.CensoredData(exact, right=running, interval=spans), **held)
        )

    def loglik(each):
        within = np.log(np.diff(each.cdf(spans))).sum()
        return each.logpdf(exact).sum() + each.logsf(running).sum() + within

    lower = np.concatenate([exact, running, spans[:, 0]])
    upper = np.concatenate([exact, running * np.inf, spans[:, 1]])
    fit = bt.fit(bt.LifeData.from_intervals(lower, upper), family)
    assert fit.status == "converged"
    assert fit.loglik == pytest.approx(loglik(fit.model), abs=1e-8)
    assert fit.loglik >= loglik(frozen) - 1e-8


@pytest.mark.parametrize(
    ("family", "frozen"), [(bt.Normal, stats.norm), (bt.Gumbel, stats.gumbel_l)]
)
def test_the_share_below_zero_fails_at_once(family, frozen):
    model, frozen = family(location=10, scale=8), frozen(10, 8)
    assert model.cdf([0, 1e-9, 5]) == pytest.approx([0, *frozen.cdf([0, 5])])
    assert model.ppf([0.05, 0.5]) == pytest.approx([0, frozen.median()])
    assert model.mean() == pytest.approx(frozen.expect(lambda x: x, lb=0, ub=200))
    assert model.moment(2) == pytest.approx(frozen.expect(lambda x: x * x, lb=0, ub=200))
    assert "below age 0" in bt.fit(bt.LifeData([1, 2, 4, 9, 30]), family).notes[0]


def shifted(shape, size, seed=0):
    return bt.LifeData(bt.Weibull3(scale=1000, shape=shape, threshold=500).rvs(size, seed))


def test_an_unbounded_likelihood_is_called_so():
    data = shifted(0.7, 40)
    fit = bt.fit(data, "weibull3")
    assert (fit.status, fit.standard_errors) == ("boundary", None)
    assert "no interior maximum" in fit.notes[0]
    assert 450 < fit.params["threshold"] < data.lower[0]
    shape = fit.interval("shape")
    assert 0.4 < shape.lower < 0.7 < shape.upper < 1


def test_a_threshold_may_run_to_the_gumbel():
    data = bt.LifeData(500 - bt.Lognormal(scale=30, shape=0.6).rvs(200, random_state=1))
    fit = bt.fit(data, "weibull3")
    assert "Gumbel" in fit.notes[0]
    assert fit.loglik == pytest.approx(bt.fit(data, "gumbel").loglik, abs=0.02)


def test_long_data_reach_the_maximum_of_every_row():
    data = shifted(1.6, 5000)
    fit = bt.fit(data, "weibull3")
    ages = data.lower - fit.params["threshold"]
    score = (fit.params["shape"] - 1) / ages - fit.model.hazard(data.lower)
    assert fit.status == "converged"
    assert score.sum() == pytest.approx(0, abs=1e-6 * np.abs(score).sum())


def test_a_fixed_threshold_shifts_the_ages():
    data = shifted(0.7, 40)
    held = bt.fit(data, "weibull3", fixed={"threshold": 500})
    assert held.params == pytest.approx(bt.fit(bt.LifeData(data.lower - 500)).params | held.fixed)
    with pytest.raises(bt.DataError, match="not below"):
        bt.fit(data, "weibull3", fixed={"threshold": 900})


def test_units_withdrawn_before_the_threshold_change_nothing():
    data = shifted(2, 60)
    more = bt.LifeData(data.lower, [50, 120, 300])
    assert bt.fit(more, "weibull3").params == pytest.approx(bt.fit(data, "weibull3").params)


@pytest.mark.parametrize("shape", [0.8, 1.5])
def test_compare_finds_a_real_failure_free_period(shape):
    ranking = bt.compare(shifted(shape, 150))
    assert ranking.recommended.family == "weibull3"
    assert any("failure-free period" in caution for caution in ranking.cautions)


def test_rounding_up_is_no_failure_free_period():
    lives = np.ceil(bt.Weibull(scale=20, shape=0.7).rvs(400, random_state=2))
    assert "weibull3" not in bt.compare(bt.LifeData(lives))
