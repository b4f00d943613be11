"""Quantiles of the number of failures among independent units with unequal probabilities."""

import math
from collections.abc import Sequence

import numpy as np

from bathtub.numerics.arrays import Floats, Ints

# A probability that equals the one asked for, to rounding, reaches it.
_ROUNDING = 1e-11
_MOST_GROUPS, _MOST_VARIANCE = 20_000, 1e7


def quantiles(probabilities: Floats, units: Floats, levels: Sequence[float]) -> Ints:
    """Of the Poisson-binomial count, for groups of `units` with a probability each."""
    sums = moments(probabilities, units)
    mean, variance = float(sums[0]), float(sums[1])
    if len(units) > _MOST_GROUPS or variance > _MOST_VARIANCE:
        return mixed_quantiles(sums[:, None, None], float(units.sum()), levels)[:, 0]
    # Invert the characteristic function over a window that holds all but 1e-16 of the count.
    reach = math.ceil(9 * math.sqrt(variance)) + 20
    first, size = max(math.floor(mean) - reach, 0), 2 * reach + 2
    angles = 2 * np.pi * np.arange(size // 2 + 1) / size
    angles = angles[variance * (1 - np.cos(angles)) < 40, None]
    shrink = 2 * probabilities * np.sin(angles / 2) ** 2
    with np.errstate(divide="ignore"):
        log_size = (
            np.log1p(np.maximum(-2 * (1 - probabilities) * shrink, -1.0)).clip(-1e4) @ units / 2
        )
    phase = np.arctan2(probabilities * np.sin(angles), 1 - shrink) @ units - first * angles[:, 0]
    cdf = np.cumsum(np.fft.irfft(np.exp(log_size - 1j * phase), size))
    found = np.maximum.accumulate(cdf).searchsorted(np.subtract(levels, _ROUNDING))
    return np.minimum(first + found, int(units.sum()))


def moments(probabilities: Floats, units: Floats) -> Floats:
    """The count's mean, its variance and the sum of p²(1 - p). Groups run along the last axis."""
    spread = probabilities * (1 - probabilities)
    return np.array([probabilities @ units, spread @ units, (spread * probabilities) @ units])


def mixed_quantiles(sums: Floats, most: float, levels: Sequence[float]) -> Ints:
    """For each level and each count, over equally likely models: `sums[:, count, model]`.

    Under one model the count is taken as a shifted binomial with its first three moments, after
    Peköz, Röllin, Čekanavičius and Shwartz. That is exact when the probabilities are equal.
    """
    from scipy.special import betainc

    mean, variance, third = sums
    with np.errstate(all="ignore"):
        certain = variance < 1e-14
        shift = np.floor(np.fmax(mean - variance / (1 - third / variance), 0.0) + 1e-9)
        shift = np.where(certain, np.round(mean), shift)
        rest = np.maximum(mean - shift, 1e-300)
        # A Poisson count is the limit of a vanishing probability.
        probability = np.clip(1 - variance / rest, 1e-9, 1 - 1e-15)
        trials = np.where(certain, 0.0, rest / probability)

    def cdf(count: Floats) -> Floats:
        k = count[..., None] - shift
        inside = betainc(np.maximum(trials - k, 1e-300), np.maximum(k, 0) + 1, 1 - probability)
        return np.where(k < 0, 0.0, np.where(k >= trials - 1e-9, 1.0, inside)).mean(axis=-1)  # type: ignore[no-any-return]

    wanted = np.subtract(levels, _ROUNDING)[:, None]
    reach = 9 * np.sqrt(variance) + 20
    low = np.floor(np.maximum((mean - reach).min(axis=-1), 0.0)) - 1 + 0 * wanted
    high = np.ceil(np.minimum((mean + reach).max(axis=-1), most)) + 0 * wanted
    while (high - low > 1).any():
        middle = np.ceil((low + high) / 2)
        reached = cdf(middle) >= wanted
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return np.asarray(high, dtype=np.int64)
