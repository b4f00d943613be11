"""On every family, no point of a fine grid beats an optimum, and answers scale with the unit."""

import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import bathtub as bt
from tests.decisions.examples import AWKWARD, TWO_DIPS
from tests.support.models import FAMILIES, in_unit, models, typical_model

NAMES = [family.name for family in FAMILIES]
SLACK = 1e-6


def fine_grid(model):
    """Ages that at least one unit in a million reaches, chosen without the search's own grid."""
    ages = np.concatenate([np.geomspace(1e-7, 1e7, 1200), np.linspace(0.1, 400, 1200)])
    ages = np.append(ages, model.ppf(np.linspace(0.002, 0.998, 200)))
    return np.unique(ages[(ages > 0) & (ages < 1e200) & (model.sf(ages) > 1e-6)])


def check_least(found, objective, ages, sign=1):
    """The value is the objective's at the time given, and no age has a better one."""
    assert not math.isnan(found.value)
    best = np.min(sign * objective(ages))
    assert sign * found.value <= best + SLACK * abs(best) or found.value == sign * best
    if found.time:
        assert found.value == pytest.approx(objective(np.array(found.time)), rel=SLACK)


def check_burn_in(model, ahead, ratio):
    ages, sf = np.append(0.0, fine_grid(model)), model.sf

    def lasts(b):
        return np.exp(model.logsf(b + ahead) - model.logsf(b))

    def cost(b):
        on_test = 0.05 * model.restricted_mean(b) + 3 * model.cdf(b)
        return on_test / sf(b) - 3 * ratio * np.expm1(model.logsf(b + ahead) - model.logsf(b))

    costs = {"running_cost": 0.05, "scrap_cost": 3, "field_cost": 3 * ratio}
    check_least(bt.burn_in.for_cost(model, warranty=ahead, **costs), cost, ages)
    check_least(bt.burn_in.for_mission(model, ahead), lasts, ages, -1)
    if model.mean() < math.inf:
        check_least(bt.burn_in.for_mean_life(model), model.mean_residual_life, ages, -1)


def check_replacement(model, ratio):
    ages = fine_grid(model)
    check_least(
        bt.replacement.for_cost(model, planned_cost=1, failure_cost=ratio),
        lambda t: (model.sf(t) + ratio * model.cdf(t)) / model.restricted_mean(t),
        ages,
    )
    check_least(
        bt.replacement.with_minimal_repair(model, planned_cost=ratio, repair_cost=10),
        lambda t: (ratio + 10 * model.cumulative_hazard(t)) / t,
        ages,
    )


def check_crossings(model):
    ages = fine_grid(model)
    hazards = model.hazard(ages)
    level = 1.3 * float(model.hazard(model.ppf(0.4 * model.cdf(math.inf))))
    below = hazards < level * (1 - SLACK)
    first = bt.burn_in.for_hazard(model, level).time
    assert first is not None
    if first:
        assert model.hazard(first) == pytest.approx(level, rel=SLACK)
        # An earlier spell below the level counts unless it only leads up to an early hump.
        assert not below[(ages < first) & np.maximum.accumulate(~below)].any()
    last = bt.replacement.for_hazard(model, level).time
    rises = ages[:-1][below[:-1] & (hazards[1:] > level * (1 + SLACK))]
    if last:
        assert model.hazard(last * (1 - 1e-9)) <= level <= model.hazard(last * (1 + 1e-9))
        assert (rises <= last).all()
    else:
        assert len(rises) <= (first > 0)
    life = bt.useful_life(model, 0.3)
    if life.start is not None:
        inside = hazards[(ages > life.start) & (ages < life.end)] / life.lowest_hazard
        assert ((inside > 1 - SLACK) & (inside < 1.3 + SLACK)).all()
        for end in {life.start, life.end} - {0, math.inf}:
            near = np.sort(model.hazard([end * (1 - 1e-9), end * (1 + 1e-9)]))
            assert near[0] * (1 - SLACK) <= 1.3 * life.lowest_hazard <= near[1] * (1 + SLACK)


@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=6)
@given(data=st.data(), ahead=st.sampled_from([20, 2, 150]), ratio=st.sampled_from([8, 1.5, 200]))
def test_no_grid_point_beats_the_optimum(name, data, ahead, ratio):
    model = data.draw(st.just(typical_model(name)) | models(name))
    check_burn_in(model, ahead, ratio)
    check_replacement(model, ratio)
    check_crossings(model)


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize(("ahead", "ratio"), [(5, 3), (30, 40)])
def test_awkward_models_and_systems(name, ahead, ratio):
    check_burn_in(AWKWARD[name], ahead, ratio)
    check_replacement(AWKWARD[name], ratio)
    check_crossings(AWKWARD[name])


def test_either_of_two_dips_can_win():
    def age(failure_cost):
        return bt.replacement.for_cost(TWO_DIPS, planned_cost=1, failure_cost=failure_cost).time

    assert TWO_DIPS.hazard_shape == "other"
    assert age(3) > 60
    assert bt.burn_in.for_mission(TWO_DIPS, 20).time > 35
    weak = bt.LimitedFailure(fraction=0.5, scale=30, shape=6)
    lopsided = bt.series(bt.Weibull(scale=150, shape=6), weak)
    ages = [bt.replacement.for_cost(lopsided, planned_cost=1, failure_cost=c).time for c in (2, 50)]
    assert ages[0] > 60 > 25 > ages[1]


def times_of(model, unit):
    costs = {"running_cost": 0.05 / unit, "scrap_cost": 3, "field_cost": 100}
    level = 1.3 * float(model.hazard(20 * unit))
    life = bt.useful_life(model)
    timings = [
        bt.burn_in.for_hazard(model, level),
        bt.burn_in.for_mean_life(model),
        bt.burn_in.for_mission(model, 10 * unit),
        bt.burn_in.for_cost(model, warranty=20 * unit, **costs),
        bt.replacement.for_hazard(model, level),
        bt.replacement.for_cost(model, planned_cost=1, failure_cost=10),
        bt.replacement.with_minimal_repair(model, planned_cost=5, repair_cost=1),
        bt.warranty.longest(model, 0.3),
    ]
    times = [life.start, life.end, *(each.time for each in timings)]
    ahead = bt.forecast(model, ages=[0, 30 * unit], counts=[40, 60], horizon=10 * unit)
    return [-1.0 if time is None else time / unit for time in times] + [ahead.expected, ahead.upper]


@pytest.mark.parametrize("name", [name for name in NAMES if name != "chen"])
def test_answers_scale_with_the_unit_of_time(name):
    model = typical_model(name)
    expected = times_of(model, 1.0)
    for unit in (1e-9, 1e9):
        assert times_of(in_unit(model, unit), unit) == pytest.approx(expected, rel=1e-4)
