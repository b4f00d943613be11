"""Seeded samples from known lifetime distributions, for the simulations of error rates.

The draws use NumPy alone, so that no part of the library is judged against itself.
"""

import zlib
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

import bathtub as bt

Law = Callable[[np.random.Generator, int], np.ndarray]


def weibull(shape: float, scale: float = 100.0) -> Law:
    return lambda rng, n: scale * rng.weibull(shape, n)


def lognormal(sigma: float) -> Law:
    return lambda rng, n: 100.0 * rng.lognormal(0.0, sigma, n)


def first_of(*causes: Law) -> Law:
    """Competing causes, whose hazards add."""
    return lambda rng, n: np.min([cause(rng, n) for cause in causes], axis=0)


NO_BATHTUB: dict[str, Law] = {
    "exponential": weibull(1.0),
    "weibull 0.7": weibull(0.7),
    "weibull 2": weibull(2.0),
    "lognormal 0.5": lognormal(0.5),
    "lognormal 1": lognormal(1.0),
}
# The additive Weibull of greatest likelihood on Aarset's data.
AARSET = "aarset additive"
LAWS: dict[str, Law] = {
    **NO_BATHTUB,
    "flat, then wear-out": first_of(weibull(1.0), weibull(10.0, 130.0)),
    AARSET: first_of(weibull(0.7025, 61.66), weibull(82.33, 84.91)),
    "gentle bathtub": first_of(weibull(0.5, 500.0), weibull(4.0, 80.0)),
}
SIZES = (30, 200)
# "random" and "fixed" each leave half of the units running, on average.
CENSORING = ("complete", "random", "fixed")


def samples(
    law: str, n: int, censoring: str = "complete", *, repeats: int = 400, seed: int = 0
) -> Iterator[bt.LifeData]:
    """Samples of `n` units. Each cell has its own stream, so fewer repeats give its first ones."""
    rng = np.random.default_rng([seed, zlib.crc32(f"{law} {n} {censoring}".encode())])
    for _ in range(repeats):
        life = LAWS[law](rng, n)
        stop = _stops(law, censoring, rng, n)
        yield bt.LifeData.from_times(np.minimum(life, stop), life <= stop)


def _stops(law: str, censoring: str, rng: np.random.Generator, n: int) -> np.ndarray:
    if censoring == "complete":
        return np.full(n, np.inf)
    median, mean_stop = _half_censoring(law)
    return {"fixed": np.full(n, median), "random": rng.exponential(mean_stop, n)}[censoring]


@cache
def _half_censoring(law: str) -> tuple[float, float]:
    """The fixed stop, and the mean of an exponential stop, that each censor half of the units."""
    life = LAWS[law](np.random.default_rng(0), 100_000)
    median = float(np.median(life))
    low, high = median / 100, median * 100
    for _ in range(20):
        mean_stop = (low * high) ** 0.5
        failing = np.exp(-life / mean_stop).mean()
        low, high = (mean_stop, high) if failing < 0.5 else (low, mean_stop)
    return median, mean_stop
