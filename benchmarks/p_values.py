"""How often each test rejects a true model at the 5% level.

Run as `python -m benchmarks.p_values`. Exits with 1 if one rejects clearly too often.
"""

import argparse
import math
from collections.abc import Callable
from itertools import product

import numpy as np

import bathtub as bt
from benchmarks.samples import CENSORING, SIZES, samples

LEVEL = 0.05
# A simulated p-value is exact with this few samples at this level; more only add power.
_SIMULATIONS = 19

Test = Callable[[bt.LifeData, int], tuple[float, ...]]


def _goodness(data: bt.LifeData, seed: int) -> tuple[float, ...]:
    found = bt.goodness_of_fit(bt.fit(data, "weibull"), simulations=_SIMULATIONS, seed=seed)
    return found.ks_p_value, found.ad_p_value


def _within(fuller: str) -> Test:
    def test(data: bt.LifeData, seed: int) -> tuple[float, ...]:
        found = bt.likelihood_ratio_test(
            data, "weibull", fuller, simulations=_SIMULATIONS, seed=seed
        )
        return (found.p_value,)

    return test


TESTS: dict[str, tuple[str, Test]] = {
    "Kolmogorov-Smirnov, Anderson-Darling": ("weibull 2", _goodness),
    "Weibull in exponentiated Weibull": ("weibull 2", _within("exponentiated_weibull")),
    "TTT": ("exponential", lambda data, _: (bt.ttt_test(data).p_value,)),
}


def p_values(name: str, n: int, censoring: str, repeats: int) -> np.ndarray:
    """A row for each sample, and a column for each statistic."""
    law, test = TESTS[name]
    drawn = samples(law, n, censoring, repeats=repeats)
    return np.array([test(data, seed) for seed, data in enumerate(drawn)])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=400, help="samples in each cell")
    repeats = parser.parse_args().repeats

    print(f"Percent of {repeats} samples rejected")
    most, missed = LEVEL + 3 * math.sqrt(LEVEL * (1 - LEVEL) / repeats), False
    for name, n, censoring in product(TESTS, SIZES, CENSORING):
        rejected = (p_values(name, n, censoring, repeats) <= LEVEL).mean(axis=0)
        missed |= (too_many := bool(rejected.max() > most))
        figures = (f"{100 * share:6.2f}" for share in rejected)
        print(f"{name:38} {n:4} {censoring:10}", *figures, "MISSED" * too_many, flush=True)
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
