"""The likeliest failure rates of cells: each on its own, or along a trend."""

from collections.abc import Callable

import numpy as np

from bathtub.nonparametric.cells import Cells, LinkedCells
from bathtub.numerics.arrays import Bools, Floats

_Terms = tuple[Floats, Floats, Floats]

_MOST_STEPS = 60
_LONGEST_STEP = 4.0
# Keeps a rate that runs off to 0 or infinity where its square is still a number.
_LOG_RATE_LIMIT = 300.0


def free_rates(cells: Cells | LinkedCells) -> Floats:
    """The log of each cell's own rate."""
    start = _rough_rates(cells)
    if isinstance(cells, LinkedCells):
        return np.asarray(_ascend(cells.loglik, start[None], 1e-8)[0][0])

    def terms(log_rate: Floats) -> _Terms:
        value, slope, curvature = cells.loglik(log_rate[:, 0])
        return value, slope[:, None], curvature[:, None, None]

    return _ascend(terms, start[:, None], 1e-12)[0][:, 0]


def common_rate(cells: Cells | LinkedCells) -> float:
    """The one rate that best fits all cells."""

    def terms(log_rate: Floats) -> _Terms:
        parts = cells.loglik(np.full((1, len(cells.failures)), log_rate[0, 0]))
        value, slope, curvature = (np.full((1,) * (n + 1), p.sum()) for n, p in enumerate(parts))
        return value, slope, curvature

    start = np.log(cells.failures.sum() / cells.rough_exposure().sum())
    return float(np.exp(_ascend(terms, np.full((1, 1), start), 1e-10)[0][0, 0]))


def fit_trends(cells: Cells | LinkedCells, inside: Bools, score: Floats) -> tuple[Floats, Floats]:
    """For each row, let the log rate be linear in `score` over the cells `inside`.

    Gives the slope, and the log-likelihood gained over a rate that is level there.
    """
    rows, size = inside.shape
    level = np.log((inside @ cells.failures) / (inside @ _some_exposure(cells)))
    # The level fits and the sloping ones climb in one batch.
    inside, score = np.vstack([inside, inside]), np.vstack([0 * score, score])
    start = np.column_stack([np.tile(level, 2), np.zeros(2 * rows)])
    design = np.stack([inside, score], axis=2)

    if isinstance(cells, LinkedCells):
        # The cells outside share failures with those inside, so their rates are unknowns too.
        design = np.concatenate([design, ~inside[:, :, None] * np.eye(size)], axis=2)
        start = np.hstack([start, np.tile(_rough_rates(cells), (2 * rows, 1))])
    across = np.ascontiguousarray(design.transpose(0, 2, 1))

    def terms(params: Floats) -> _Terms:
        log_rate = np.clip((params[:, None, :] @ across)[:, 0], -_LOG_RATE_LIMIT, _LOG_RATE_LIMIT)
        value, slope, curvature = cells.loglik(log_rate)
        gradient = (across @ slope[:, :, None])[:, :, 0]
        if isinstance(cells, LinkedCells):
            return value, gradient, across @ curvature @ design
        return (value * inside).sum(axis=1), gradient, (across * curvature[:, None, :]) @ design

    params, value = _ascend(terms, start, 1e-4)
    return params[rows:, 1], np.maximum(value[rows:] - value[:rows], 0.0)


def _some_exposure(cells: Cells | LinkedCells) -> Floats:
    """Never 0, though late entry can leave a cell with no unit in it."""
    exposure = cells.rough_exposure()
    return np.maximum(exposure, 1e-100 * float(exposure.sum()))


def _rough_rates(cells: Cells | LinkedCells) -> Floats:
    if isinstance(cells, LinkedCells):
        overall = cells.failures.sum() / cells.rough_exposure().sum()
        cells = cells.completed(np.full(len(cells.failures), overall))
    return np.log(np.maximum(cells.failures, 0.01) / _some_exposure(cells))


def _ascend(terms: Callable[[Floats], _Terms], start: Floats, gain: float) -> tuple[Floats, Floats]:
    """Newton's method on every row at once, until no row has more than `gain` left."""
    params, (value, slope, curvature) = start.copy(), terms(start)
    length = np.ones(len(start))
    identity = np.eye(start.shape[1])
    for _ in range(_MOST_STEPS):
        step = np.linalg.solve(
            curvature * (1 + 1e-10 * identity) + 1e-12 * identity, slope[:, :, None]
        )[:, :, 0]
        if (length * (step * slope).sum(axis=1) < gain + 1e-15 * np.abs(value)).all():
            break
        longest = np.maximum(np.abs(step).max(axis=1) / _LONGEST_STEP, 1.0)
        trial = params + (length / longest)[:, None] * step
        new_value, new_slope, new_curvature = terms(trial)
        better = new_value >= value
        params[better], value[better] = trial[better], new_value[better]
        slope[better], curvature[better] = new_slope[better], new_curvature[better]
        length = np.where(better, np.minimum(2 * length, 1.0), length / 4)
    return params, value
