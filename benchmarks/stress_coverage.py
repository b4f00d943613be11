"""Coverage of the default bounds on B10 life in use, and the checks' rates of false alarms.

    python -m benchmarks.stress_coverage [--samples 500] [--seed 0] [--checks]

Each sample is a simulated test at 85, 105 and 125 °C with equal allocation, stopped at the age by
which half of the units are expected to fail. Use is at 55 °C.
"""

import argparse
import sys
from collections import Counter

import numpy as np
from scipy import optimize, stats

import bathtub as bt
from bathtub.workflow.stress import checks
from bathtub.workflow.stress.cells import cells_of

LEVELS = np.array([85.0, 105.0, 125.0])
# A family, its life in use, and the activation energy.
TRUTHS = [
    ("weibull", stats.weibull_min(2.0, scale=3e4), 0.5),
    ("weibull", stats.weibull_min(0.8, scale=3e4), 0.8),
    ("lognormal", stats.lognorm(0.8, scale=3e4), 0.7),
]


def samples(life, energy, units, count, generator):
    celsius = np.resize(LEVELS, units)
    factor = np.exp(energy * 11604.518 * (1 / 328.15 - 1 / (celsius + 273.15)))
    end = optimize.brentq(lambda age: life.cdf(age * factor).mean() - 0.5, 1e-3, 1e6)
    for lives in life.rvs((count, units), random_state=generator) / factor:
        yield bt.LifeData.from_times(
            np.minimum(lives, end), lives < end, covariates={"celsius": celsius}
        )


def tally(family, truth, datasets, with_checks):
    counts = Counter()
    for data in datasets:
        try:
            fit = bt.fit_regression(data, family, {"celsius": "arrhenius"})
        except bt.FitError:
            counts["refused"] += 1
            continue
        counts["fitted"] += 1
        for method in (None, "wald"):
            bounds = fit.at(celsius=55).interval(lambda model: model.ppf(0.1), method=method)
            counts[method] += bounds.lower <= truth <= bounds.upper
        if with_checks:
            cells = cells_of(fit)
            top, _ = checks.top_level(fit, "celsius") or (None, None)
            made = (
                checks.common_shape(fit, cells, ["celsius"]),
                checks.lack_of_fit(fit, cells),
                top,
            )
            for check in filter(None, made):
                counts[check.name, "made"] += 1
                counts[check.name] += check.p_value < 0.05
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--checks", action="store_true")
    options, met = parser.parse_args(), True
    generator = np.random.default_rng(options.seed)
    names = ["common_shape", "lack_of_fit", "top_level"] * options.checks
    header = ["life", "units", "refused", "default", "Wald", *(f"{n}, p < 0.05" for n in names)]
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for family, life, energy in TRUTHS:
        for units in (30, 200):
            datasets = samples(life, energy, units, options.samples, generator)
            counts = tally(family, life.ppf(0.1), datasets, options.checks)
            shares = [counts["refused"] / options.samples]
            shares += [counts[method] / counts["fitted"] for method in (None, "wald")]
            shares += [counts[name] / max(counts[name, "made"], 1) for name in names]
            met &= 0.92 <= shares[1] <= 0.98
            cells = [
                f"{family} {life.args[0]:g}, {energy} eV",
                str(units),
                *map("{:.1%}".format, shares),
            ]
            print(f"| {' | '.join(cells)} |", flush=True)
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
