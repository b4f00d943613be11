"""How often `diagnose` gives each verdict on samples from known laws.

Run as `python -m benchmarks.verdicts`. Exits with 1 if an error rate misses its target.
"""

import argparse
from collections import Counter
from itertools import product

import bathtub as bt
from benchmarks.samples import AARSET, CENSORING, LAWS, NO_BATHTUB, SIZES, samples

SHAPES = ("bathtub", "increasing", "decreasing", "hump", "constant", "inconclusive")
MOST_FALSE_BATHTUBS = 0.06
LEAST_POWER = 0.90


def verdict_rates(law: str, n: int, censoring: str, repeats: int) -> dict[str, float]:
    drawn = samples(law, n, censoring, repeats=repeats)
    seen = Counter(bt.diagnose(data).shape for data in drawn)
    return {shape: seen[shape] / repeats for shape in SHAPES}


def meets_target(law: str, n: int, censoring: str, bathtubs: float) -> bool:
    if law in NO_BATHTUB:
        return bathtubs <= MOST_FALSE_BATHTUBS
    # A test stopped at the median ends before wear-out begins, so it has no bathtub to show.
    if law == AARSET and n == 200 and censoring != "fixed":
        return bathtubs >= LEAST_POWER
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=1000, help="samples in each cell")
    repeats = parser.parse_args().repeats

    print(f"Percent of {repeats} samples")
    print(f"{'law':20} {'n':>4} {'censoring':10}", *(f"{shape:>12}" for shape in SHAPES))
    missed = False
    for law, n, censoring in product(LAWS, SIZES, CENSORING):
        rates = verdict_rates(law, n, censoring, repeats)
        met = meets_target(law, n, censoring, rates["bathtub"])
        missed |= not met
        figures = (f"{100 * rate:12.1f}" for rate in rates.values())
        print(f"{law:20} {n:4} {censoring:10}", *figures, "" if met else "MISSED", flush=True)
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
