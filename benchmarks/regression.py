"""Weibull regressions beside the peers, as ratios of medians from one run.

    python -m benchmarks.regression [--only small large]

Every contender starts from arrays, or from a data frame made beforehand, so building `LifeData` is
part of bathtub's time. The data are simulated. The exit status is 1 if a target is missed.
"""

import argparse
import subprocess
import sys
import warnings
from functools import partial

import numpy as np

import bathtub as bt
from benchmarks.timing import duration, in_turns, machine

MOST_MEGABYTES = 1000
# Linux's high-water mark, since `getrusage` would start from the size of this process.
MEMORY = """
from benchmarks.regression import large, ours
ours(*large())
print(next(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line))
"""


def small():
    """An oven test of 60 units at three temperatures, about half of them still running."""
    kelvin = np.repeat([358.15, 378.15, 398.15], 20)
    lives = 2000 * np.exp(8000 * (1 / kelvin - 1 / 378.15))
    lives *= np.random.default_rng(1).weibull(2.0, len(kelvin))
    return np.minimum(lives, 1700), lives < 1700, {"kelvin": kelvin}


def large(rows=10**6):
    """Five normal covariates, and random censoring of about half."""
    generator = np.random.default_rng(2)
    covariates = generator.standard_normal((5, rows))
    lives = 1000 * np.exp([0.5, -0.3, 0.2, 0.1, 0.0] @ covariates) * generator.weibull(1.5, rows)
    ends = generator.uniform(1, 1800, rows)
    return np.minimum(lives, ends), lives < ends, {f"z{i}": z for i, z in enumerate(covariates)}


def ours(age, failed, covariates):
    data = bt.LifeData.from_times(age, failed, covariates=covariates)
    terms = {name: "arrhenius" if name == "kelvin" else "linear" for name in covariates}
    fit = bt.fit_regression(data, "weibull", terms)
    assert fit.standard_errors  # the peers' fits include them
    return fit.loglik


def peers(age, failed, covariates):
    """Each gives its log-likelihood. `reliability` has no model for five covariates."""
    import pandas as pd
    import surpyval
    from lifelines import WeibullAFTFitter
    from reliability.ALT_fitters import Fit_Weibull_Exponential

    terms = {n: 11604.518 / z - 30 if n == "kelvin" else z for n, z in covariates.items()}
    frame = pd.DataFrame({"age": age, "failed": failed, **terms})
    matrix, censored = np.column_stack(list(terms.values())), (~failed).astype(int)
    found = {
        "SurPyval": lambda: -surpyval.WeibullAFT.fit(x=age, Z=matrix, c=censored).neg_ll(),
        "lifelines": lambda: WeibullAFTFitter().fit(frame, "age", "failed").log_likelihood_,
    }
    if (kelvin := covariates.get("kelvin")) is not None:
        quietly = {"print_results": False, "show_probability_plot": False}
        found["reliability"] = lambda: (
            Fit_Weibull_Exponential(
                age[failed],
                kelvin[failed],
                age[~failed],
                kelvin[~failed],
                show_life_stress_plot=False,
                **quietly,
            ).loglik
        )
    return found


def race(name, arrays, target, turns):
    ours(*arrays)
    times = in_turns({"bathtub": partial(ours, *arrays), **peers(*arrays)}, turns)
    own, met = times["bathtub"], True
    for who, (seconds, loglik) in times.items():
        ratio = "" if who == "bathtub" else f"{seconds / own.seconds:.1f}× (target {target}×)"
        print(f"| {name} | {who} | {duration(seconds)} | {ratio} | {loglik:.4f} |", flush=True)
        met &= who == "bathtub" or (seconds >= target * own.seconds and own.result > loglik - 1e-6)
    return met


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=["small", "large"], default=["small", "large"])
    chosen, met = parser.parse_args().only, True
    warnings.simplefilter("ignore")
    print(machine("numpy", "reliability", "surpyval", "lifelines"))
    print("| data | library | time | times as long | log-likelihood |\n|---|---|---|---|---|")
    if "small" in chosen:
        met &= race("60 units, Arrhenius", small(), 15, 7)
    if "large" in chosen:
        met &= race("1,000,000 rows, 5 covariates", large(), 10, 1)
        if sys.platform == "linux":
            megabytes = int(subprocess.check_output([sys.executable, "-c", MEMORY])) / 1000
            print(f"Peak memory of making and fitting the large data: {megabytes:.0f} MB")
            met &= megabytes < MOST_MEGABYTES
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
