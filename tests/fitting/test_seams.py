"""Real parameters and priors, each against an independent maximum."""

import numpy as np
import pytest
from scipy import optimize, stats

import bathtub as bt
from bathtub.inference.fitter import Fitter


class LogLogistic(bt.Family):
    log_median: float = bt.parameter(real=True)
    shape: float

    def define_cumulative_hazard(self, t):
        return np.log1p(np.exp(self.shape * (np.log(t) - self.log_median)))


def test_a_real_parameter_may_be_negative():
    lives = stats.fisk(3, scale=0.02).rvs(2000, random_state=1)
    location, spread = stats.logistic.fit(np.log(lives))
    fit = bt.fit(bt.LifeData(lives), LogLogistic)
    assert fit.params == pytest.approx({"log_median": location, "shape": 1 / spread}, rel=1e-5)
    error = spread * np.sqrt(3 / len(lives))
    assert fit.standard_errors["log_median"] == pytest.approx(error, rel=0.03)
    bounds = fit.interval("log_median")
    assert bounds.upper - bounds.lower == pytest.approx(2 * 1.96 * error, rel=0.03)


def test_a_prior_moves_the_maximum():
    lives = np.array([30.0, 55.0, 140.0])

    def log_prior(shape):
        return -8 * (np.log(shape) - np.log(4.0)) ** 2

    def loss(logs):
        scale, shape = np.exp(logs)
        return -stats.weibull_min(shape, scale=scale).logpdf(lives).sum() - log_prior(shape)

    best = optimize.minimize(loss, [4.0, 1.0], method="Nelder-Mead", tol=1e-10)
    (fit,) = Fitter([bt.LifeData(lives)], log_prior=lambda m: log_prior(m.shape)).fit(bt.Weibull)
    assert list(fit.params.values()) == pytest.approx(np.exp(best.x), rel=1e-5)
