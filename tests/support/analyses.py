"""Analyses that several test files look at, each made once."""

from functools import cache

import numpy as np

import bathtub as bt

TRUTH = bt.AdditiveWeibull(early_scale=5e4, early_shape=0.5, wear_scale=8e3, wear_shape=4)
GOALS = {
    "hazard_target": 1e-4,
    "mission": 1000,
    "warranty": 2000,
    "field_cost": 500,
    "running_cost": 0.02,
    "scrap_cost": 20,
    "planned_cost": 100,
    "failure_cost": 1000,
    "repair_cost": 200,
}
# Markup, mathematics, a terminal escape and a direction override.
HOSTILE = "<img src=x onerror=alert(1)>$\\frac{a$ [red]\x1b[2J\u202e"


def pumps(n=300, unit="hours", causes=("seal", "bearing")):
    """Lives under `TRUTH`, observed for 9,000 hours, with the cause of each failure."""
    rng = np.random.default_rng(1)
    early, wear = 5e4 * rng.weibull(0.5, n), 8e3 * rng.weibull(4, n)
    life = np.minimum(early, wear)
    cause = np.where(life < 9000, np.where(early < wear, *causes), "")
    return bt.LifeData.from_times(np.minimum(life, 9000), life < 9000, cause=cause, unit=unit)


@cache
def with_decisions():
    return bt.analyze(pumps(), families=["weibull", "additive_weibull"], **GOALS)


@cache
def of_aarset():
    return bt.analyze(bt.datasets.load("aarset"))


@cache
def without_model():
    return bt.analyze(bt.LifeData(failures=[], survivors=[500] * 59, unit="cycles"))


@cache
def with_hostile_text():
    data = pumps(60, unit=HOSTILE, causes=(HOSTILE, "_轴承" * 40))
    return bt.analyze(data, families="weibull", warranty=1000)
