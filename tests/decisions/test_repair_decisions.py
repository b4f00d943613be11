import math

import numpy as np
import pytest
from scipy import stats

from bathtub.data.repair_data import RepairData
from bathtub.decisions import repairs
from bathtub.errors import DataError, FitError
from bathtub.inference.repairs.fitter import fit_repairs
from tests.support.repairs import needs_records, record, simulated


def fitted(shape, model="power_law", systems=20, **more):
    rng = np.random.default_rng(0)
    log = simulated(rng, lambda t: 10 * (t / 1000) ** shape, np.full(systems, 1000), **more)
    return fit_repairs(log, model)


@pytest.mark.parametrize("shape", [1.3, 2, 5])
@pytest.mark.parametrize("ratio", [0.1, 3, 500])
def test_overhaul_matches_the_closed_form(shape, ratio):
    fit = fitted(shape)
    scale, shape = fit.params.values()
    best = scale * (ratio / (shape - 1)) ** (1 / shape)
    found = repairs.overhaul(fit, planned_cost=40 * ratio, repair_cost=40)
    assert found.time == pytest.approx(best, rel=1e-6)
    assert found.value == pytest.approx(40 * ratio * shape / (shape - 1) / best, rel=1e-9)
    assert found.time_interval.lower < best < found.time_interval.upper
    assert found.extrapolated == (best > 1000)


def test_a_log_linear_overhaul_meets_the_first_order_condition():
    fit = fitted(2, "log_linear")
    age = repairs.overhaul(fit, planned_cost=3, repair_cost=1).time
    assert age * fit.model.hazard(age) - fit.model.cumulative_hazard(age) == pytest.approx(3, 1e-5)


@pytest.mark.parametrize("model", ["constant", "power_law", "log_linear"])
def test_systems_that_do_not_wear_are_never_overhauled(model):
    found = repairs.overhaul(fitted(0.6, model), planned_cost=3, repair_cost=1)
    assert (found.time, found.time_interval.lower) == (None, math.inf)


def test_a_forecast_of_a_constant_rate_is_near_the_exact_negative_binomial():
    fit = fit_repairs(RepairData.from_events(None, np.arange(1, 51), end=50.5), "constant")
    found = repairs.forecast(fit, 50.5, repair_cost=10)
    exact = stats.nbinom(50.5, 0.5).ppf([0.025, 0.975, 0.95])
    assert (found.expected, found.cost) == pytest.approx((50, 500))
    assert [found.lower, found.upper, found.spares] == pytest.approx(exact, abs=1)


def test_a_forecast_gives_each_system_its_own_rate():
    """The bad systems have short records, so the pooled rate understates what is to come."""
    rng, factor = np.random.default_rng(1), np.repeat([5.0, 1.0], 20)
    log = simulated(rng, lambda t: 40 * t, np.repeat([0.25, 1], 20), factor=factor)
    found = repairs.forecast(fit_repairs(log, "constant"), 1)
    assert found.lower < 40 * factor.sum() < found.upper < 1.2 * 40 * factor.sum()


def test_the_worst_system_is_named_and_shrunk():
    fit = fitted(1, "constant", factor=np.where(np.arange(20) == 13, 4.0, 1.0))
    worst = repairs.worst_systems(fit, 2)[0]
    assert worst.system == "13"
    assert 1 < worst.lower < worst.ratio < worst.failures / worst.expected


@needs_records
def test_growth_matches_the_nist_handbook():
    fit = fit_repairs(record("nist_growth"))
    found, shape = repairs.growth(fit, target_mtbf=500), 0.537228866
    assert found.unbiased_shape == pytest.approx(0.483506, abs=1e-6)
    assert found.rate.estimate == pytest.approx(1 - shape)
    assert found.mtbf.estimate == pytest.approx(1500 / (10 * shape))
    assert 1 / fit.model.hazard(found.time.estimate) == pytest.approx(500)
    assert repairs.growth(fit, target_mtbf=100).time.estimate == 1500


def test_a_worsening_system_never_reaches_a_target():
    assert repairs.growth(fitted(2), target_mtbf=1e4).time.lower == math.inf


def test_refusals():
    with pytest.raises(DataError, match="no costs"):
        repairs.overhaul(fitted(2), planned_cost=3)
    with pytest.raises(FitError, match="Fit an intensity"):
        repairs.mtbf(fitted(2, "renewal"))
    with pytest.raises(DataError, match="Shorten"):
        repairs.forecast(fitted(2, "log_linear"), 1e7)
    with pytest.raises(DataError, match="power_law"):
        repairs.growth(fitted(2, "constant"))
