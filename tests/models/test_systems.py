"""Systems against the probabilities of their parts."""

import itertools
import math

import numpy as np
import pytest

import bathtub as bt
from tests.decisions.examples import AWKWARD

PARTS = [
    bt.Weibull(scale=80, shape=0.6),
    bt.Lognormal(scale=50, shape=0.8),
    bt.Fire3(early_shape=0.6, wear_shape=0.4, limit=120),
    bt.LimitedFailure(fraction=0.6, scale=20, shape=2),
]
AGES = np.array([0.01, 3, 40, 119, 300])


def survival(k, ages):
    """Summed over every way for at least k parts to be working."""
    return sum(
        math.prod(
            part.sf(ages) if up else part.cdf(ages) for part, up in zip(PARTS, ups, strict=True)
        )
        for ups in itertools.product([0, 1], repeat=len(PARTS))
        if sum(ups) >= k
    )


@pytest.mark.parametrize("k", [1, 2, 3, 4])
def test_k_out_of_n_sums_over_the_states_of_its_parts(k):
    system, step = bt.k_out_of_n(k, PARTS), 1e-5 * AGES
    assert system.sf(AGES) == pytest.approx(survival(k, AGES), rel=1e-10)
    slope = (survival(k, AGES - step) - survival(k, AGES + step)) / (2 * step)
    assert system.pdf(AGES) == pytest.approx(slope, rel=1e-4, abs=1e-9)


def test_series_and_parallel_of_constant_rates():
    part = bt.Exponential(scale=6)
    assert bt.series(part, part, part).mean() == pytest.approx(2)
    assert bt.parallel(part, part, part).mean() == pytest.approx(6 + 3 + 2)
    assert bt.parallel(part, part).hazard([1e-9, 1e5]) == pytest.approx([2e-9 / 36, 1 / 6])
    assert bt.series(bt.parallel(part, part), part).mean() == pytest.approx(4)


def test_a_series_of_two_weibulls_decides_as_the_additive_weibull():
    system = bt.series(bt.Weibull(scale=5e4, shape=0.5), bt.Weibull(scale=8e3, shape=4))
    life = bt.useful_life(system)
    assert (life.start, life.end) == pytest.approx((982.988, 3229.78), abs=0.005)
    assert bt.burn_in.for_mean_life(system).time == pytest.approx(166.69, abs=0.005)


@pytest.mark.parametrize("name", AWKWARD)
def test_warranties_and_forecasts_take_any_model(name):
    model = AWKWARD[name]
    lives = model.rvs((20_000, 14), random_state=6)
    claims = (lives.cumsum(axis=1) <= 40).sum(axis=1)
    margin = 4 * claims.std() / math.sqrt(len(claims))
    assert bt.warranty.cost(model, 40).claims == pytest.approx(claims.mean(), abs=margin)
    expected = bt.forecast(model, ages=[10], counts=[100], horizon=30).expected
    assert expected == pytest.approx(100 * (1 - model.sf(40) / model.sf(10)))


@pytest.mark.parametrize(
    "build",
    [
        bt.series,
        bt.parallel,
        lambda: bt.k_out_of_n(5, PARTS),
        lambda: bt.k_out_of_n(1.5, PARTS),
        lambda: bt.k_out_of_n(1, PARTS[0]),
        lambda: bt.series(PARTS[0], "weibull"),
    ],
)
def test_impossible_systems_are_refused(build):
    with pytest.raises(bt.DataError):
        build()
