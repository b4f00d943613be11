"""How the time and memory of one fit grow from a million distinct ages to ten million.

    python -m benchmarks.scaling

Each size runs in a fresh process. The time is from two arrays to the fit, and the memory is the
process's peak, with those arrays. The exit status is 1 if a target is missed.
"""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import bathtub as bt
from benchmarks.timing import duration, in_turns

MOST_MEGABYTES = {10**6: 500, 10**7: 2000}
MOST_GROWTH = 12


def fleet(units: int, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Ages and failure flags from a bathtub, with about 40% of the units still running."""
    rng = np.random.default_rng(seed)
    life = np.minimum(50_000 * rng.weibull(0.5, units), 8_000 * rng.weibull(4, units))
    watched = rng.uniform(0, 14_000, units)
    return np.minimum(life, watched), life <= watched


def peak_megabytes() -> float:
    """On Linux, `ru_maxrss` starts from the parent's peak, so it is the second choice."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def _measure(family: str, units: int) -> tuple[float, float]:
    age, failed = fleet(units)
    timed = in_turns({"fit": lambda: bt.fit(bt.LifeData.from_times(age, failed), family).loglik}, 9)
    return timed["fit"].seconds, peak_megabytes()


def main() -> int:
    print("| family | 1e6 ages | 1e7 ages | time grows | met |")
    print("|---|---|---|---|---|")
    all_met = True
    for family in ("weibull", "additive_weibull"):
        results = {}
        for units in MOST_MEGABYTES:
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                results[units] = fresh.submit(_measure, family, units).result()
        growth = results[10**7][0] / results[10**6][0]
        met = growth <= MOST_GROWTH and all(results[n][1] < MOST_MEGABYTES[n] for n in results)
        cells = " | ".join(f"{duration(s)}, {peak:,.0f} MB" for s, peak in results.values())
        print(f"| {family} | {cells} | {growth:.1f}× | {'yes' if met else 'NO'} |", flush=True)
        all_met &= met
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
