"""Each cost formula against a simulation of the policy itself."""

import numpy as np
import pytest

import bathtub as bt
from tests.decisions.examples import BATHTUB, BURN_IN_COSTS

UNITS = 200_000


class Factory:
    """Lives drawn without the library: the first of two Weibull causes, or dead on arrival."""

    def __init__(self, dead):
        self.generator, self.dead = np.random.default_rng(5), dead
        self.subject = BATHTUB
        if dead:
            data = bt.LifeData(failures=[0] * round(20 * dead), survivors=[9000] * 18)
            self.subject = bt.Fit(model=BATHTUB, loglik=0, status="converged", notes=(), data=data)

    def lives(self, count=UNITS):
        draw = self.generator
        lives = np.minimum(5e4 * draw.weibull(0.5, count), 8e3 * draw.weibull(4, count))
        return np.where(draw.random(count) < self.dead, 0.0, lives)

    def repairs(self, until):
        """A repaired unit goes on to its next failure as one of that age would."""
        count = (self.generator.random(UNITS) < self.dead).astype(float)
        ages = np.zeros(UNITS)
        while (going := ages <= until).any():
            early, wear = self.generator.exponential(size=(2, going.sum()))
            ages[going] = np.minimum(
                5e4 * ((ages[going] / 5e4) ** 0.5 + early) ** 2,
                8e3 * ((ages[going] / 8e3) ** 4 + wear) ** 0.25,
            )
            count += ages <= until
        return count


@pytest.fixture(params=[0.0, 0.1], ids=["all work", "some dead on arrival"])
def factory(request):
    return Factory(request.param)


def simulated(totals, per=1.0):
    """The ratio of two sums, give or take four standard errors."""
    per = np.broadcast_to(per, totals.shape)
    ratio = totals.sum() / per.sum()
    return pytest.approx(ratio, abs=4 * np.std(totals - ratio * per) / per.mean() / UNITS**0.5)


def test_burn_in_for_cost(factory):
    best = bt.burn_in.for_cost(
        factory.subject, **BURN_IN_COSTS, setup_cost=3, acceleration=2, level=None
    )
    lives = factory.lives()
    shipped = lives > 2 * best.time
    spent = 3 + 0.02 * np.minimum(lives / 2, best.time) + 20 * ~shipped
    spent += 500 * (shipped & (lives <= 2 * best.time + 2000))
    assert best.value == simulated(spent, shipped)
    assert best.baseline == simulated(500 * (lives <= 2000))
    assert best.scrapped == simulated(1.0 * ~shipped)


def test_burn_in_for_mean_life_and_for_a_mission(factory):
    lives = factory.lives()
    best = bt.burn_in.for_mean_life(factory.subject, level=None)
    assert best.value == simulated(np.maximum(lives - best.time, 0), lives > best.time)
    assert best.baseline == simulated(lives)
    best = bt.burn_in.for_mission(factory.subject, 1000, level=None)
    assert best.value == simulated(1.0 * (lives > best.time + 1000), lives > best.time)
    assert best.baseline == simulated(1.0 * (lives > 1000))


def test_age_replacement(factory):
    best = bt.replacement.for_cost(factory.subject, planned_cost=100, failure_cost=1000, level=None)
    lives = factory.lives()
    spent = np.where(lives <= best.time, 1000, 100)
    assert best.value == simulated(spent, np.minimum(lives, best.time))
    assert best.baseline == simulated(np.full(UNITS, 1000), lives)


def test_replacement_at_a_hazard(factory):
    best, lives = bt.replacement.for_hazard(factory.subject, 1e-4, level=None), factory.lives()
    rate = best.baseline * (1 - best.saving)
    assert rate == simulated(1.0 * (lives <= best.time), np.minimum(lives, best.time))


def test_minimal_repair(factory):
    best = bt.replacement.with_minimal_repair(
        factory.subject, planned_cost=1000, repair_cost=200, level=None
    )
    repairs = factory.repairs(best.time)
    assert best.value == simulated(1000 + 200 * repairs, best.time)
    assert best.failures == simulated(repairs)


@pytest.mark.parametrize("length", [1000, 12_000])
def test_warranties(factory, length):
    def cost(policy):
        return bt.warranty.cost(factory.subject, length, claim_cost=40, policy=policy, level=None)

    lives = factory.lives()
    assert cost("pro_rata").cost == simulated(40 * np.maximum(1 - lives / length, 0))
    assert cost("pro_rata").claims == simulated(1.0 * (lives <= length))
    assert cost("minimal_repair").cost == simulated(40 * factory.repairs(length))
    claims, clock = np.zeros(UNITS), lives
    while (covered := clock <= length).any():
        claims += covered
        clock[covered] += factory.lives(covered.sum())
    assert cost("free_replacement").cost == simulated(40 * claims)
