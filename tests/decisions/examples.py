"""Models that the tests of decisions share."""

import pytest

import bathtub as bt

BATHTUB = bt.AdditiveWeibull(early_scale=5e4, early_shape=0.5, wear_scale=8e3, wear_shape=4)
BURN_IN_COSTS = {"warranty": 2000, "running_cost": 0.02, "scrap_cost": 20, "field_cost": 500}

# Lives of about 100, as in tests.support.models.
_WEAK_BATCH = bt.LimitedFailure(fraction=0.3, scale=30, shape=6)
TWO_DIPS = bt.series(
    bt.AdditiveWeibull(early_scale=3000, early_shape=0.5, wear_scale=150, wear_shape=6), _WEAK_BATCH
)
_PART = bt.AdditiveWeibull(early_scale=300, early_shape=0.4, wear_scale=100, wear_shape=4)
AWKWARD = {
    "two dips": TWO_DIPS,
    "finite limit": bt.Fire3(early_shape=0.3, wear_shape=0.05, limit=120),
    "some never fail": _WEAK_BATCH,
    "heavy tail": bt.AdditiveBurr(
        early_scale=5,
        early_shape=0.7,
        early_factor=0.2,
        wear_scale=100,
        wear_shape=5,
        wear_factor=0.1,
    ),
    "cliff": bt.AdditiveWeibull(early_scale=60, early_shape=0.7, wear_scale=85, wear_shape=800),
    "parallel": bt.parallel(_PART, bt.Weibull(scale=80, shape=0.45)),
    "two of three": bt.k_out_of_n(2, [_PART] * 3),
    "used": _PART.given_survival(2.0),
}


def to_digits(printed):
    """Equal to a figure given as text, within half a unit of its last digit."""
    mantissa, _, power = printed.partition("e")
    last_place = int(power or 0) - len(mantissa.partition(".")[2])
    return pytest.approx(float(printed), abs=0.51 * 10.0**last_place, rel=0)
