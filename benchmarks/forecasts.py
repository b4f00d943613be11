"""How often a forecast's 90% bounds hold the failures that a fleet then has.

Each repeat draws a fleet, fits what was on record by a cut-off, forecasts, and lets the same units
run on. Run as `python -m benchmarks.forecasts`. Exits with 1 if a rate is outside 86 to 96%.
"""

import argparse
from typing import NamedTuple

import numpy as np

import bathtub as bt

LEVEL, TARGET = 0.90, (0.86, 0.96)
BATHTUB = bt.AdditiveWeibull(early_scale=5e4, early_shape=0.5, wear_scale=8e3, wear_shape=4)


class Fleet(NamedTuple):
    """`units` whose ages at the cut-off are spread evenly from `youngest` to `oldest`."""

    law: bt.Family
    units: int
    youngest: float
    oldest: float
    horizon: float
    shipped: int = 0  # new units that start at the cut-off
    inspected_every: float | None = None


FLEETS = {
    "bathtub, staggered": Fleet(BATHTUB, 500, 0, 8000, 1000),
    "bathtub, one batch": Fleet(BATHTUB, 300, 6000, 6000, 1000),
    "bathtub, shipments": Fleet(BATHTUB, 200, 0, 8000, 1000, shipped=500),
    "bathtub, young": Fleet(BATHTUB, 1000, 0, 4500, 1000),
    "wear-out, small": Fleet(bt.Weibull(scale=100, shape=3), 100, 0, 100, 30),
    "wear-out, 1% failed": Fleet(bt.Weibull(scale=1000, shape=2), 2000, 0, 175, 100),
    "wear-out, 8 failed": Fleet(bt.Weibull(scale=1000, shape=2), 800, 100, 100, 100),
    "early failures": Fleet(bt.Weibull(scale=5e4, shape=0.6), 2000, 0, 365, 365),
    "inspected": Fleet(bt.Weibull(scale=40, shape=2), 300, 20, 20, 10, inspected_every=4),
    "constant": Fleet(bt.Exponential(scale=500), 400, 0, 100, 100),
    "hump": Fleet(bt.Lognormal(scale=100, shape=0.8), 300, 0, 80, 40),
    "steep wear-out": Fleet(bt.ModifiedWeibull(scale=70, shape=0.4, rate=0.02), 300, 0, 100, 20),
}


class Coverage(NamedTuple):
    """Means over the repeats. `without_fit` takes the fitted parameters as known."""

    fitted_failures: float
    later_failures: float
    held: float
    below: float
    above: float
    spares_enough: float
    without_fit: float


def _trial(fleet: Fleet, generator: np.random.Generator) -> Coverage:
    ages = generator.uniform(fleet.youngest, fleet.oldest, fleet.units)
    lives = fleet.law.rvs(fleet.units, generator)
    failed = lives <= ages
    lower = upper = lives
    if step := fleet.inspected_every:
        lower = step * np.floor(lives / step)
        upper = lower + step
    data = bt.LifeData.from_intervals(
        np.where(failed, lower, ages), np.where(failed, upper, np.inf)
    )
    fit = bt.fit(data, type(fleet.law))
    plan = {"horizon": fleet.horizon, "shipments": fleet.shipped, "level": LEVEL}
    forecast = bt.forecast(fit, service_level=LEVEL, **plan)
    plain = bt.forecast(fit.model, ages=ages[~failed], **plan)
    real = np.sum(~failed & (lives <= ages + fleet.horizon))
    real += np.sum(fleet.law.rvs(fleet.shipped, generator) <= fleet.horizon)
    return Coverage(
        fitted_failures=failed.sum(),
        later_failures=real,
        held=forecast.lower <= real <= forecast.upper,
        below=real < forecast.lower,
        above=real > forecast.upper,
        spares_enough=real <= forecast.spares,
        without_fit=plain.lower <= real <= plain.upper,
    )


def coverage(name: str, repeats: int, seed: int = 0) -> Coverage:
    generator = np.random.default_rng([seed, *name.encode()])
    trials = []
    while len(trials) < repeats:
        try:
            trials.append(_trial(FLEETS[name], generator))
        except bt.FitError:  # too few failures to fit, so nobody would have had a forecast
            continue
    return Coverage(*np.mean(trials, axis=0).tolist())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=1000, help="fleets of each kind")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--fleet", action="append", choices=FLEETS, help="only this kind")
    arguments = parser.parse_args()

    print(f"Percent of {arguments.repeats} fleets, after the mean failures fitted and forecast")
    columns = "fitted", "later", "held", "below", "above", "spares", "no fit"
    print(f"{'fleet':20} {'family':17}", *(f"{column:>7}" for column in columns))
    missed = False
    for name in arguments.fleet or FLEETS:
        found = coverage(name, arguments.repeats, arguments.seed)
        met = TARGET[0] <= found.held <= TARGET[1]
        missed |= not met
        figures = [f"{each:7.1f}" for each in (*found[:2], *(100 * x for x in found[2:]))]
        print(
            f"{name:20} {FLEETS[name].law.name:17}", *figures, "" if met else "MISSED", flush=True
        )
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
