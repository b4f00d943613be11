"""How often forecasts from data hold: on simulated fleets that drift, and on real ones.

`python -m benchmarks.fleets` simulates. With `--real FOLDER`, the folder of the real fleets and
their `backtest.py`, it varies each constant of the forecast, and scores each source with the
setting that the other sources choose.
"""

import argparse
import functools
import runpy
from pathlib import Path
from unittest import mock

import numpy as np

import bathtub as bt
from bathtub.decisions.forecasting import drift, from_data, hazards

LEVEL, HALF_YEAR, FAILURES = 0.9, 182, 100
# The cumulative hazard but for its scale, with the length of the history as the unit of age.
SHAPES = {
    "falling": lambda age: age**0.7,
    "constant": lambda age: age,
    "rising": lambda age: age**2,
    "bathtub": lambda age: age**0.4 + age**4,
}
# The log of the rate's multiplier in each half-year, from standard normal numbers.
MOVEMENTS = {
    "steady": lambda normal: 0 * normal,
    "random walk of 0.5": lambda normal: 0.5 * (normal.cumsum() - normal[:-1].sum()),
    "independent, changes of 0.5": lambda normal: 0.5 / np.sqrt(2) * normal,
    "independent, levels of 0.5": lambda normal: 0.5 * normal,
}
ALTERNATIVES = {
    (drift, "STEADY_PRIOR"): (0.1, 0.35),
    (drift, "TYPICAL_SIZE"): (0.35, 0.7),
    (drift, "INFLATION"): (1.0, 1.7),
    (drift, "SPURIOUS"): (0.0, 1.5),
    (hazards, "STEEPEST"): (1.5, 6.0),
    (hazards, "THIN_SHARE"): (0.005, 0.05),
}
DEFAULT_SIZES = (0.4, 0.6, 0.8)


def simulated(generator, movement, shape, *, staggered=True, halves=8, units=6000):
    """Dated data, with about 100 failures to come in the next half-year; and their number."""
    now, days = halves * HALF_YEAR, (halves + 1) * HALF_YEAR
    start = 7 * generator.integers(0, now // 7, units) * staggered
    factor = np.exp(MOVEMENTS[movement](generator.standard_normal(halves + 1))).repeat(HALF_YEAR)
    spent = SHAPES[shape](np.arange(days + 1) / now)
    daily = np.diff(spent) * FAILURES / (spent[days - start] - spent[now - start]).sum()
    end, lives = np.empty(units, int), generator.exponential(size=units)
    for day in np.unique(start):
        total = np.cumsum(daily[: days - day] * factor[day:])
        end[start == day] = day + 1 + total.searchsorted(lives[start == day])
    dates = start.astype("M8[D]"), end.astype("M8[D]")
    data = bt.LifeData.from_dates(*dates, end <= days, as_of=np.datetime64(now, "D"))
    return data, int(((end > now) & (end <= days)).sum())


def coverage(movement, repeats, *, staggered=True, seed=0):
    """The share of fleets held, and the median of upper over lower. The shapes take turns."""
    generator, results = np.random.default_rng([seed, staggered, *movement.encode()]), []
    for index in range(repeats):
        shape = list(SHAPES)[index % len(SHAPES)]
        data, actual = simulated(generator, movement, shape, staggered=staggered)
        ahead = bt.forecast(data, horizon=HALF_YEAR, level=LEVEL)
        results.append((ahead.lower <= actual <= ahead.upper, ahead.upper / max(ahead.lower, 1)))
    held, widths = np.array(results).T
    return held.mean(), np.median(widths)


def left_out(folder):
    scoring = runpy.run_path(str(folder / "backtest.py"))
    cases = scoring["cases"](folder)
    dated = {id(c.known): bt.LifeData.from_dates(**c.known.dates) for c in cases}

    def results(module, name, value, dates):
        found = []
        with mock.patch.object(module, name, value):
            for case in cases:
                known = case.known
                fleet = {} if dates else {"ages": known.ages, "counts": known.counts}
                data = dated[id(known)] if dates else known.data
                ahead = bt.forecast(data, horizon=case.horizon, level=LEVEL, **fleet)
                found.append(scoring["Result"](case, ahead.expected, ahead.lower, ahead.upper))
        show(f"{name} {value}", found)
        return found

    def show(label, found):
        figures = scoring["summary"](found)
        print(f"{label:44}", *(f"{name} {x:.3g}," for name, x in figures.items()), flush=True)

    def choose(runs):
        unseen = []
        for source in dict.fromkeys(case.source for case in cases):
            scores = {
                label: scoring["summary"]([r for r in found if r.case.source != source])["score"]
                for label, found in runs.items()
            }
            best = min(scores, key=scores.get)
            own = [each for each in runs[best] if each.case.source == source]
            show(f"  {source}, with {best}", own)
            unseen += own
        show("  all, each source left out", unseen)

    # The estimates do not depend on the constants, and the alerts are not scored.
    estimate = functools.cache(from_data.estimate_hazard)
    with mock.patch.multiple(from_data, estimate_hazard=estimate, alerts=lambda *_: ()):
        runs = {"as released": results(drift, "INFLATION", drift.INFLATION, True)}
        for (module, name), values in ALTERNATIVES.items():
            runs |= {f"{name} {x}": results(module, name, x, True) for x in values}
        choose(runs)
        print("With the dates withheld")
        choose({f"drift {x}": results(drift, "DEFAULT_SIZE", x, False) for x in DEFAULT_SIZES})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=400, help="fleets of each kind")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--real", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    if arguments.real:
        left_out(arguments.real)
        return
    for movement in MOVEMENTS:
        for staggered, entry in ((True, "staggered"), (False, "one batch")):
            held, width = coverage(
                movement, arguments.repeats, staggered=staggered, seed=arguments.seed
            )
            print(f"{movement:28} {entry:10} held {held:.1%}, upper/lower {width:.2f}", flush=True)


if __name__ == "__main__":
    main()
