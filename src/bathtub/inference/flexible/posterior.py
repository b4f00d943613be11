"""Draws from the posterior: a normal approximation for each penalty, corrected by resampling."""

import numpy as np

from bathtub.inference.flexible.likelihood import CellLikelihood
from bathtub.inference.flexible.prior import Prior
from bathtub.models.piecewise import HazardDraws
from bathtub.numerics.arrays import Floats

_MOST_STEPS, _LAST_GAIN = 80, 0.01
_CANDIDATES = 3  # for each draw
# Beyond the oldest age each draw's Weibull shape moves, over these multiples of the spread, to one
# that is drawn about it with this standard deviation in logs. The floor lets every unit fail.
_BEYOND, _MOVED = np.array([0.15, 0.25, 0.4, 0.8]), np.array([0.3, 0.7, 1.0, 1.0])
_SHAPE_SPREAD, _SHAPE_FLOOR = 0.6, 0.7
# The step in log age over which the hazard before a first inspection joins that after it.
_RAMP = 0.5
# There, the share of its log that a falling and a rising shape keep, and the spread about that.
_KEPT, _EARLY_SPREAD = (0.5, 0.9), 0.45
KNOTS_BEYOND = len(_BEYOND)


def sample(
    likelihood: CellLikelihood, prior: Prior, count: int, generator: np.random.Generator
) -> tuple[Floats, Floats]:
    """The knots, continued beyond the oldest age, and `count` rows of values at them.

    The caller silences floating-point warnings.
    """
    centres, heights, information = _modes(likelihood, prior)
    root = np.linalg.cholesky(information)
    evidence = heights + prior.log_weight - np.log(np.diagonal(root, axis1=1, axis2=2)).sum(axis=1)
    shares = np.cumsum(np.exp(evidence - evidence.max()))
    ends = np.round(shares / shares[-1] * _CANDIDATES * count).astype(np.int64)

    # Each draw is paired with its mirror image, which halves the work and steadies the middle.
    half = generator.standard_normal(((ends[-1] + 1) // 2, 1, centres.shape[1]))
    points = (half * np.array([[1.0], [-1.0]])).reshape(-1, centres.shape[1])[: ends[-1]]
    log_weight = np.vecdot(points, points) / 2
    for part, (start, end) in enumerate(zip([0, *ends], ends, strict=False)):
        if end > start:
            own = points[start:end] = centres[part] + points[start:end] @ np.linalg.inv(root[part])
            log_weight[start:end] -= np.vecdot(own @ prior.precision[part], own) / 2 + heights[part]
    # A prior of 1/shape gives a Weibull's bounds their level, however few the failures.
    shape = (points[:, 2] - points[:, 1]) / (prior.log_knots[2] - prior.log_knots[1])
    log_weight += likelihood.value(points) - np.log(np.maximum(shape, 0.2 / prior.spread))
    weight = np.exp(log_weight - log_weight.max())
    # Ionides' truncation: a few lucky candidates must not stand for the whole posterior.
    weight = np.cumsum(np.minimum(weight, weight.mean() * np.sqrt(len(weight))))
    picks = weight.searchsorted((np.arange(count) + 0.5) / count * weight[-1])
    return _extended(prior, points[generator.permutation(picks)], generator)


def _modes(likelihood: CellLikelihood, prior: Prior) -> tuple[Floats, Floats, Floats]:
    """The highest point under each penalty, its height and the curvature there.

    The curvature is positive everywhere, so this needs none of `newton.maximize`'s eigenvectors,
    which would take several times as long.
    """
    line = (prior.log_knots - prior.log_knots[-1]) * min(1.0, 1 / prior.spread)
    exposure = likelihood.exposure + likelihood.count @ likelihood.cover / 2
    failures = likelihood.failures.sum() + likelihood.count.sum()
    level = np.log(failures / (exposure @ np.exp(likelihood.basis @ line)))
    points = np.tile(line + level, (len(prior.precision), 1))

    def height(at: Floats) -> tuple[Floats, Floats]:
        pull = (prior.precision @ at[:, :, None])[:, :, 0]
        return likelihood.value(at) - np.vecdot(pull, at) / 2, pull

    (value, pull), moving = height(points), np.ones(len(points), dtype=bool)
    for _ in range(_MOST_STEPS):
        slope, information = likelihood.derivatives(points)
        information += prior.precision
        step = np.linalg.solve(information, (slope - pull)[:, :, None])[:, :, 0]
        gain = np.vecdot(step, slope - pull)
        # A penalty that is far behind, with little left to gain, will get no draws.
        moving &= (gain > _LAST_GAIN) & (value + 10 * gain > value.max() - 200)
        if not moving.any():
            break
        step[~moving] = 0.0
        for _ in range(14):
            new_value, new_pull = height(points + step)
            if not (worse := moving & ~(new_value >= value)).any():
                break
            step[worse] /= 3
        moving &= ~worse
        points[moving] += step[moving]
        value[moving], pull[moving] = new_value[moving], new_pull[moving]
    return points, value, information


def _extended(
    prior: Prior, points: Floats, generator: np.random.Generator
) -> tuple[Floats, Floats]:
    knots, least = prior.log_knots, max(0.1 / prior.spread, 0.05)
    # Where units entered late, the data leave even an infinite early hazard open.
    points[:, 0] = np.minimum(points[:, 0], points[:, 1] - least * (knots[1] - knots[0]))
    shape = (points[:, -1] - points[:, -2]) / (knots[-1] - knots[-2])
    final = np.hypot(np.maximum(shape, 0.0), max(_SHAPE_FLOOR, least))
    final *= np.exp(_SHAPE_SPREAD * generator.standard_normal(len(points)))
    widths = _BEYOND * min(prior.spread, 1.0)
    rises = (shape[:, None] + np.outer(final - shape, _MOVED)) * widths
    beyond = points[:, -1:] + np.cumsum(rises, axis=1)
    return np.append(knots, knots[-1] + np.cumsum(widths)), np.hstack([points, beyond])


def with_rising_ends(values: Floats) -> Floats:
    """Outer shapes that stay positive in single precision, as `HazardDraws` needs."""
    margin = 1e-4 + 1e-6 * np.abs(values[:, [1, -2]])
    values[:, 0] = np.minimum(values[:, 0], values[:, 1] - margin[:, 0])
    values[:, -1] = np.maximum(values[:, -1], values[:, -2] + margin[:, 1])
    return values


def open_before(
    draws: HazardDraws, inspection: float, generator: np.random.Generator
) -> HazardDraws:
    """With the failures before a first inspection spread in other ways that the data allow.

    Only their number is known. So each curve gets a Weibull shape of its own there, drawn about the
    one that it had and nearer to a constant rate, and keeps its cumulative hazard at the
    inspection.
    """
    x, total = np.log(inspection), draws.cumulative_hazard(inspection)[:, 0]
    at = draws.log_hazard(inspection)[:, 0] + x
    old = at - np.log(total)
    shape = np.exp(
        old * np.where(old < 0, *_KEPT) + _EARLY_SPREAD * generator.standard_normal(len(at))
    )
    ramp = _RAMP / max(float(np.exp(np.median(old))), 1.0)
    low, high = np.log(total * shape) - 30.0, np.log(total * shape)
    for _ in range(24):
        level = (low + high) / 2
        rise = np.where(at == level, 1e-12, at - level)
        over = np.exp(level) * (1 / shape + ramp * np.expm1(rise) / rise) > total
        low, high = np.where(over, low, level), np.where(over, level, high)
    later = draws.log_knots > x + 1e-6
    knots = np.concatenate([[x - 3 * ramp, x - ramp, x], draws.log_knots[later]])
    return HazardDraws(knots, np.c_[level - 2 * ramp * shape, level, at, draws.values[:, later]])
