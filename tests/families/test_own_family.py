import math

import numpy as np
import pytest
from scipy import stats

import bathtub as bt
from bathtub.families import registry


class Gompertz(bt.Family):
    scale: float = bt.parameter("age")
    factor: float

    def define_cumulative_hazard(self, t):
        return self.factor * (np.exp(t / self.scale) - 1)


class GompertzWithoutUnits(bt.Family):
    level: float
    growth: float

    def define_cumulative_hazard(self, t):
        return self.level / self.growth * np.expm1(self.growth * t)


class LogLogistic(bt.Family):
    scale: float = bt.parameter("age")
    shape: float = bt.parameter(at_least=0.1, at_most=50)

    def define_cumulative_hazard(self, t):
        return np.log(1 + (t / self.scale) ** self.shape)


@pytest.mark.parametrize(
    ("model", "peer", "shape"),
    [
        (Gompertz(scale=30, factor=0.2), stats.gompertz(0.2, scale=30), "increasing"),
        (LogLogistic(scale=30, shape=3), stats.fisk(3, scale=30), "hump"),
    ],
)
def test_a_cumulative_hazard_gives_the_whole_model(model, peer, shape):
    assert model.pdf([0, 5, 80]) == pytest.approx(peer.pdf([0, 5, 80]))
    assert model.ppf([0.01, 0.9]) == pytest.approx(peer.ppf([0.01, 0.9]))
    assert (model.mean(), model.var()) == pytest.approx((peer.mean(), peer.var()))
    assert model.hazard_shape == shape


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize("family", [Gompertz, GompertzWithoutUnits])
def test_it_is_fitted_in_any_unit_whether_or_not_units_are_declared(family, unit):
    lives = stats.gompertz(0.2, scale=30).rvs(200, random_state=4)
    peer = stats.gompertz(*stats.gompertz.fit(lives, 0.2, floc=0, scale=30))
    fit = bt.fit(bt.LifeData(lives * unit), family)
    assert fit.status == "converged"
    assert fit.loglik + 200 * np.log(unit) == pytest.approx(peer.logpdf(lives).sum(), abs=1e-5)


def test_a_registered_family_is_known_by_name(monkeypatch):
    monkeypatch.setattr(registry, "_BY_NAME", dict(registry._BY_NAME))
    bt.register(LogLogistic)
    lives = stats.fisk(3, scale=30).rvs(200, random_state=4)
    shape, _, scale = stats.fisk.fit(lives, floc=0)
    fitted = bt.fit(bt.LifeData(lives), "log_logistic").params
    assert fitted == pytest.approx({"scale": scale, "shape": shape}, rel=1e-4)


@pytest.mark.parametrize(
    "formula", [lambda t: np.sin(t), lambda t: math.exp(t), lambda t: t if t > 1 else 0]
)
def test_a_formula_that_cannot_be_differentiated_is_explained(formula):
    class Odd(bt.Family):
        scale: float

        def define_cumulative_hazard(self, t):
            return formula(t / self.scale)

    with pytest.raises(bt.DataError, match=r"Odd cannot be used.*NumPy's"):
        bt.fit(bt.LifeData([1, 2, 3]), Odd)


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(bt.DataError, match="Did you mean additive_weibull"):
        bt.families.get("aditive weibull")
