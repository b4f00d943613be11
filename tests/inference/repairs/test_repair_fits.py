import numpy as np
import pytest
from scipy import optimize

from bathtub.data.repair_data import RepairData
from bathtub.errors import DataError, FitError
from bathtub.inference.repairs.fitter import fit_repairs
from tests.support.repairs import simulated


def kijima(rng, q, systems, failures, cumulative):
    """Scale 100 and shape 3."""
    age, gaps = np.zeros(systems), []
    for _ in range(failures):
        gaps.append(100 * ((age / 100) ** 3 + rng.exponential(size=systems)) ** (1 / 3) - age)
        age = q * (age + gaps[-1]) if cumulative else age + q * gaps[-1]
    return RepairData.from_gaps(np.tile(np.arange(systems), failures), np.concatenate(gaps))


@pytest.mark.parametrize("systems", [20, 2000])
@pytest.mark.parametrize("late", [0, 1])
def test_the_power_law_solves_crows_equations(systems, late):
    rng = np.random.default_rng(0)
    end = rng.uniform(50, 100, systems)
    start = late * end * rng.random(systems) * (rng.random(systems) < 0.5)
    log = simulated(rng, lambda t: (t / 30) ** 1.6, end, start=start)
    n, total = log.n_failures, np.log(log.age).sum()

    def profile(shape):
        return n * np.log(n * shape / (end**shape - start**shape).sum()) + (shape - 1) * total - n

    best = optimize.minimize_scalar(lambda b: -profile(b), bounds=(0.5, 4), options={"xatol": 1e-9})
    fit = fit_repairs(log, "power_law")
    assert (fit.params["shape"], fit.loglik) == pytest.approx((best.x, -best.fun), rel=1e-6)


def test_a_log_linear_slope_of_exactly_zero():
    fit = fit_repairs(RepairData.from_events(None, [1, 3, 5, 7, 9], end=10), "log_linear")
    assert fit.params == pytest.approx({"intercept": np.log(0.5), "slope": 0}, abs=1e-9)
    assert fit.standard_errors["slope"] == pytest.approx((12 / 5) ** 0.5 / 10, rel=1e-5)


@pytest.mark.parametrize(("model", "q"), [("kijima_1", 0.2), ("kijima_2", 0.6)])
def test_kijima_recovers_a_partial_repair(model, q):
    fit = fit_repairs(kijima(np.random.default_rng(1), q, 60, 8, model == "kijima_2"), model)
    for name, truth in {"q": q, "shape": 3, "scale": 100}.items():
        found = fit.interval(name)
        assert truth / 2 < found.lower < truth < found.upper < 2 * truth
    held = fit_repairs(fit.data, model, q=fit.interval("q").upper)
    assert fit.loglik - held.loglik == pytest.approx(1.92, abs=0.02)


def test_frailty_is_recovered_with_late_starts():
    rng = np.random.default_rng(2)
    start = rng.uniform(0, 1, 400)
    log = simulated(rng, lambda t: 4 * t**2, start + 1, start=start, frailty=0.5)
    fit = fit_repairs(log, "gamma_frailty")
    for name, truth in {"variance": 0.5, "shape": 2, "scale": 0.5}.items():
        found = fit.interval(name)
        assert 0.6 * truth < found.lower < truth < found.upper < 1.5 * truth


def test_intervals_allow_for_systems_that_differ():
    rng, hits = np.random.default_rng(3), 0
    for _ in range(150):
        fit = fit_repairs(simulated(rng, lambda t: 20 * t**1.5, np.ones(10), frailty=0.5))
        found = fit.interval(lambda model: model.cumulative_hazard(1.0))
        hits += found.lower < 20 < found.upper
    assert hits >= 135


def test_a_failure_at_age_zero_is_left_out_aloud():
    fit = fit_repairs(RepairData.from_events(None, [0, 2, 5], end=10), "constant")
    assert (fit.params["rate"], fit.data.n_failures) == (pytest.approx(0.2), 3)
    assert "1 failure at a record's start" in fit.notes[0]


@pytest.mark.parametrize(
    ("log", "model", "options", "error", "message"),
    [
        ({}, "weibull", {}, DataError, "Choose from"),
        ({}, "power_law", {"q": 0.5}, DataError, "has no q"),
        ({}, "kijima_1", {"q": (1, 0)}, DataError, "the least and the most"),
        ({}, "bathtub", {}, FitError, "4 or more ages"),
        ({"start": 0.5}, "kijima_2", {}, FitError, "start late"),
    ],
)
def test_refusals(log, model, options, error, message):
    with pytest.raises(error, match=message):
        fit_repairs(RepairData.from_events(None, [1, 2, 4], end=5, **log), model, **options)
