"""The scaled total time on test (TTT), and a test for a bathtub that is read from it."""

import math
from dataclasses import dataclass

import numpy as np

from bathtub.data.life_data import LifeData, require_life_data
from bathtub.data.risk import exposed_rows, living_rows
from bathtub.errors import DataError
from bathtub.models.model import Model
from bathtub.nonparametric.bands import ReadOnlyArrays
from bathtub.nonparametric.cell_rates import common_rate
from bathtub.nonparametric.cells import Cells, LinkedCells, at_ranks, readings
from bathtub.nonparametric.product_limit import product_limit
from bathtub.numerics.arrays import Floats, Ints

_MODEL_POINTS = 201
_MOST_TEST_POINTS = 5000
# How far a random walk overshoots a barrier, in steps (Siegmund's correction).
_OVERSHOOT = 0.583


@dataclass(frozen=True, eq=False, repr=False)
class TTTCurve(ReadOnlyArrays):
    """The shares of all failures and of all running time that come before each `age`.

    Plot `time_on_test` against `fraction_failed`. A constant failure rate gives the diagonal, a
    rising one a concave curve, a falling one a convex curve, and a bathtub convex then concave.
    Both run from 0 at the age `start` to 1 at the age `end`.

    Args:
        age: The age at each point.
        fraction_failed: The share of all failures that come by then.
        time_on_test: The share of all running time that comes by then.
    """

    age: Floats
    fraction_failed: Floats
    time_on_test: Floats

    @property
    def start(self) -> float:
        return float(self.age[0])

    @property
    def end(self) -> float:
        return float(self.age[-1])

    def __repr__(self) -> str:
        return f"<Scaled TTT curve: {len(self.age):,} points, ages {self.start:g} to {self.end:g}>"


@dataclass(frozen=True)
class TTTTest:
    """A test of a constant failure rate against a bathtub, from the TTT plot.

    Args:
        statistic: The smaller of `below` and `above`, times the square root of the number of
            failures.
        p_value: A small one rejects a constant rate.
        below: How far the plot dips below the diagonal.
        above: How far it later climbs above it.
    """

    statistic: float
    p_value: float
    below: float
    above: float


def ttt(source: LifeData | Model, *, like: TTTCurve | None = None) -> TTTCurve:
    """The scaled TTT transform of data, or of a model or a fit.

    The curve of data ends at the last failure. To lay a model over censored or truncated data, pass
    the data's curve as `like`, and the model's is scaled over the same ages.

    Args:
        source: Life data, a model or a fit.
        like: The data's curve, to scale a model's over the same ages.

    Returns:
        The curve.

    Raises:
        DataError: An argument is not valid.
    """
    if isinstance(source, LifeData):
        if like is not None:
            raise DataError("like= scales a model's curve to that of data. Leave it out for data.")
        return _of_data(source)
    model = getattr(source, "model", source)
    if not isinstance(model, Model):
        raise DataError(f"Expected LifeData, a model or a fit, not {type(source).__name__}.")
    return _of_model(model, like.start if like else 0.0, like.end if like else math.inf)


def _of_data(data: LifeData) -> TTTCurve:
    rows = living_rows(data)
    steps = product_limit(rows)
    if not len(steps.age) or steps.age[-1] <= rows.entry.min():
        raise DataError("The TTT plot needs a failure after some running time, and there is none.")
    fatal = np.flatnonzero(np.isinf(steps.jump))
    kept = slice(fatal[0] + 1 if len(fatal) else None)
    since, jump = steps.since[kept], steps.jump[kept]
    age = np.append(rows.entry.min(), steps.age[kept])
    total = np.append(0.0, np.cumsum(jump))
    # Within an interval the rate is taken as constant, which keeps an exponential on the diagonal.
    lived = np.where(np.isinf(jump), 0.5, -np.expm1(-jump) / jump)
    time = np.exp(-total[:-1]) * (since - age[:-1] + (age[1:] - since) * lived)
    if not time.any():
        raise DataError("The first unit failed as it entered, alone, so survival is 0 from there.")
    return _scaled(age, -np.expm1(-total), np.append(0.0, np.cumsum(time)))


def _of_model(model: Model, start: float, end: float) -> TTTCurve:
    reached = float(model.sf(start))
    if not reached > model.sf(end):
        raise DataError(f"The model has no failures from age {start:g} to {end:g}. Omit like=.")
    # Denser at both ends, where the curve bends most.
    share = np.sin(np.linspace(0, np.pi / 2, _MODEL_POINTS)) ** 2
    inner = model.isf(reached - share[1:-1] * (reached - model.sf(end)))
    last = min(end, float(model.ppf(1.0)))
    age = np.concatenate([[start], np.clip(inner, start, last), [last]])
    time = np.asarray(model.restricted_mean(age), dtype=np.float64)
    if not np.isfinite(time[-1]):
        raise DataError(
            "This model's mean life is infinite, so its TTT curve cannot be scaled. "
            "Pass like=ttt(data) to scale it over the ages of the data."
        )
    return _scaled(age, share, time - time[0])


def _scaled(age: Floats, failed: Floats, time: Floats) -> TTTCurve:
    return TTTCurve(age, failed / failed[-1], time / time[-1])


def ttt_test(data: LifeData) -> TTTTest:
    """Test a constant failure rate against a bathtub, by how the TTT plot crosses the diagonal.

    As Aarset showed, under a constant rate the plot wanders about the diagonal like a Brownian
    bridge, whose probability to reach -s and later +s is exp(-8s²). A small p-value rejects a
    constant rate; `diagnose` goes on to rule out the other shapes.

    Args:
        data: The life data.

    Returns:
        The statistic and its p-value.

    Raises:
        DataError: An argument is not valid.
    """
    rows = exposed_rows(require_life_data(data))
    if np.isinf(rows.upper).all():
        return TTTTest(0.0, 1.0, 0.0, 0.0)
    tests = map(_crossing, readings(rows, _finely, zeros=data.n_dead_on_arrival > 0))
    return min(tests, key=lambda test: test.statistic)


def _finely(_: Floats, total: Floats) -> Ints:
    if len(total) <= _MOST_TEST_POINTS:
        return np.arange(len(total))
    return at_ranks(total, np.linspace(1, total[-1], _MOST_TEST_POINTS))


def _crossing(cells: Cells | LinkedCells) -> TTTTest:
    rate = common_rate(cells)
    if isinstance(cells, LinkedCells):
        cells = cells.completed(np.full(len(cells.failures), rate))
    # The slope is failures less those expected, so its running sum is the gap to the diagonal.
    failures = cells.failures.sum()
    below = np.cumsum(cells.loglik(np.full(len(cells.failures), math.log(rate)))[1]) / failures
    dip = np.maximum.accumulate(np.maximum(below, 0.0))
    climb = np.maximum.accumulate(np.maximum(-below, 0.0)[::-1])[::-1]
    turn = np.lexsort([dip + climb, np.minimum(dip, climb)])[-1]
    gap = float(min(dip[turn], climb[turn]))
    if gap < 1e-9:
        return TTTTest(0.0, 1.0, float(dip[turn]), float(climb[turn]))
    p_value = math.exp(-8 * failures * (gap + _OVERSHOOT / failures) ** 2)
    return TTTTest(gap * math.sqrt(failures), p_value, float(dip[turn]), float(climb[turn]))
