"""How often `compare`, and so `analyze`, finds a failure-free period, and how often it invents one.

Run it with `python -m benchmarks.thresholds [SAMPLES] [SEED]`.
"""

import sys

import numpy as np

import bathtub as bt
from bathtub.families import Lognormal, Weibull, Weibull3
from bathtub.selection.failure_free import with_failure_free_period

# Each with the share of units that have failed when the test stops.
_WITHOUT = [(Weibull(scale=1000, shape=k), s) for k in (0.6, 1, 1.8, 3.5) for s in (1.0, 0.4)]
_WITH = [(Weibull3(scale=1000, shape=k, threshold=500), 1.0) for k in (0.8, 1.3, 2.0)]
_SIZES = (15, 40, 150)


def claimed(model: bt.Model, share: float, size: int, samples: int, seed: int) -> float:
    """The share of samples in which the three-parameter Weibull is recommended."""
    generator, stop, claims = np.random.default_rng([seed, size]), model.ppf(share), 0
    for _ in range(samples):
        lives = model.rvs(size, random_state=generator)
        data = bt.LifeData.from_times(np.minimum(lives, stop), lives <= stop)
        # The whole comparison is needed only where that family takes part in it.
        if data.n_failures > 2 and with_failure_free_period(bt.fit(data)):
            claims += bt.compare(data).recommended.family == "weibull3"
    return claims / samples


def main(samples: int = 100, seed: int = 1) -> None:
    print(f"{'truth':<58}{'failed':>7}", *(f"n={size:<4}" for size in _SIZES))
    for model, share in [*_WITHOUT, (Lognormal(scale=1000, shape=0.6), 1.0), *_WITH]:
        shares = [claimed(model, share, size, samples, seed) for size in _SIZES]
        print(f"{model!s:<58}{share:>7.0%}", *(f"{each:<6.1%}" for each in shares), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
