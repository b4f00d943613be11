"""A damped Newton ascent that advances a whole batch of independent problems at once."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from bathtub.numerics.arrays import Bools, Floats, Ints

# Given points and the numbers of their rows: per point the value, the gradient and the upper
# triangle of minus the Hessian, as `calculus.second_order` lays them out.
Objective = Callable[[Floats, Ints], Floats]

_CALL_EVERY = 4
_FIRST_RADIUS, _LARGEST_RADIUS, _SMALLEST_RADIUS = 1.5, 6.0, 1e-7
_LEAST_CURVATURE = 1e-9
_PEAK_STEP, _PEAK_GAIN = 1e-4, 1e-6
_RIDGE_STEP, _RIDGE_GAIN = 0.05, 2e-5
_CRAWL_AFTER, _CRAWL_GAIN = 24, 1e-4


class Ascent(NamedTuple):
    """Where each row ended."""

    points: Floats
    value: Floats  # minus infinity where the start was not valid or the row was given up
    peak: Bools  # the gradient is zero and the Hessian negative definite
    heading: Floats  # the next step; away from a peak, the direction of the ridge
    unfinished: Floats  # the gain still expected when the iterations ran out, else 0


class Progress(NamedTuple):
    """The rows that are still climbing, and the ends of the others."""

    iteration: int
    rows: Ints
    points: Floats
    value: Floats
    pace: Floats  # the gain since the last look, plus that expected of the next step
    ended: Ascent


# Looks at the progress every few iterations and says which of the rows to give up.
Callback = Callable[[Progress], Bools]


@cache
def square_index(size: int) -> Ints:
    index = np.zeros((size, size), dtype=np.int64)
    rows, columns = np.triu_indices(size)
    index[rows, columns] = index[columns, rows] = 1 + size + np.arange(len(rows))
    return index


def unpack(packed: Floats, size: int) -> tuple[Floats, Floats, Floats]:
    """The values, gradients and minus the Hessians of an objective's result."""
    return packed[:, 0], packed[:, 1 : size + 1], packed.take(square_index(size), axis=1)


def maximize(
    objective: Objective, starts: Floats, callback: Callback | None = None, iterations: int = 150
) -> Ascent:
    """Climb from each start, to a peak or until a ridge has nothing more to give.

    Along each eigenvector of the Hessian the step is Newton's with the curvature's sign dropped,
    cut to a trust radius. A flat direction therefore never slows the others. Finished rows leave
    the batch. The caller silences floating-point warnings.
    """
    count, size = starts.shape
    end = Ascent(
        starts.copy(),
        np.full(count, -np.inf),
        np.zeros(count, dtype=bool),
        np.zeros((count, size)),
        np.zeros(count),
    )
    rows = np.flatnonzero(np.isfinite(starts.sum(axis=1)))
    if not len(rows):
        return end
    packed = objective(starts[rows], rows)
    valid = np.isfinite(packed.sum(axis=1))
    rows, packed = rows[valid], packed[valid]
    x = starts[rows]
    if not size:
        end.value[rows], end.peak[rows] = packed[:, 0], True
        return end
    radius = np.full(len(rows), _FIRST_RADIUS)
    last_reach = np.full(len(rows), np.inf)
    value_at_last_look = np.full(count, -np.inf)

    for iteration in range(1, iterations + 1):
        if not len(rows):
            break
        value, gradient, information = unpack(packed, size)
        curvature, axes = np.linalg.eigh(information)
        slope = (gradient[:, None, :] @ axes)[:, 0]
        floor = _LEAST_CURVATURE + 1e-14 * curvature[:, -1:]
        newton = slope / np.maximum(np.abs(curvature), floor)
        reach = np.abs(newton).max(axis=1)
        cut = np.maximum(np.minimum(newton, radius[:, None]), -radius[:, None])
        gain = (cut * (slope - 0.5 * curvature * cut)).sum(axis=1)
        step = (axes @ cut[:, :, None])[:, :, 0]

        done = gain < _RIDGE_GAIN
        look = iteration % _CALL_EVERY == 0
        if look:
            pace = value - value_at_last_look[rows] + gain
            value_at_last_look[rows] = value
        if iteration == iterations or done.any() or (look and iteration >= _CRAWL_AFTER):
            # Just beside a flat valley the slope itself shows as curvature, so demand far more.
            firm = curvature[:, 0] > 100 * floor[:, 0] + 30 * np.abs(slope).max(axis=1)
            peak = (reach < _PEAK_STEP) & (gain < _PEAK_GAIN) & firm
            # Towards a peak the steps shrink fast. Along a ridge they stay long as the gains fade.
            ridge = (reach > _RIDGE_STEP) & (reach > 0.7 * last_reach) & (radius > 0.3)
            done &= peak | ridge | (gain < 1e-14) | (radius < _SMALLEST_RADIUS)
            if look and iteration >= _CRAWL_AFTER:
                done |= (pace < _CRAWL_GAIN) & (reach > _RIDGE_STEP)
            if iteration == iterations:
                end.unfinished[rows] = np.where(done, 0.0, gain)
                done[:] = True
            finished = rows[done]
            # So near a peak the last step is safe to take unseen.
            end.points[finished] = (x + peak[:, None] * step)[done]
            end.value[finished] = (value + peak * gain)[done]
            end.peak[finished], end.heading[finished] = peak[done], step[done]
        if callback and look:
            done |= callback(Progress(iteration, rows, x, value, pace, end))
        if done.any():
            going = ~done
            if not going.any():
                break
            rows, x, packed, value = rows[going], x[going], packed[going], value[going]
            radius, reach, gain, step = radius[going], reach[going], gain[going], step[going]

        trial = x + step
        result = objective(trial, rows)
        quality = (result[:, 0] - value + 4e-15 * np.abs(value) + 1e-12) / gain
        better = (quality > 0) & np.isfinite(result.sum(axis=1))
        if better.all():
            x, packed = trial, result
        else:
            x, packed = (
                np.where(better[:, None], *pair) for pair in ((trial, x), (result, packed))
            )
        poor = ~better | (quality < 0.2)
        grown = np.minimum(radius * (1 + (quality > 0.7)), _LARGEST_RADIUS)
        radius = np.where(poor, np.minimum(radius, reach) * 0.35, grown)
        last_reach = np.where(better, reach, np.inf)
    return end
