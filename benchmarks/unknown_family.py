"""How the default answers of `analyze` do when no family is the truth.

    python -m benchmarks.unknown_family [--samples 40] [--hazards tuning] [--jobs 2]

The flexible estimate's constants were set on the "tuning" hazards alone. The exit status is 1 if a
kind of data is covered under 90% of the time.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache

import numpy as np

import bathtub as bt

AGES = np.geomspace(1e-14, 200, 30_000)
PLANNED, FAILURE, FIELD, SCRAP = 1, 10, 100, 5


def bell(t, centre, width):
    return np.exp(-0.5 * (np.log(t / centre) / width) ** 2)


def step(t, at, width):
    return (1 + np.tanh((t - at) / width / 2)) / 2


HAZARDS = {
    "tuning": {
        "decay and a power": lambda t: 1.5 / (1 + 30 * t) ** 1.5 + 0.2 + 2 * t**4,
        "two steps": lambda t: 1.45 - 1.2 * step(t, 0.15, 0.03) + 3 * step(t, 1, 0.12) + 0.3 * t,
        "flat, then linear": lambda t: 0.2 + 4 * np.maximum(t - 0.5, 0),
        "Makeham": lambda t: 0.25 + 0.01 * np.exp(np.minimum(5.5 * t, 50)),
        "a batch and a Weibull": lambda t: 0.06 * bell(t, 0.02, 1.0) / t + 2.2 * t**2,
        "gamma": lambda t: 4 * (4 * t) ** 2 / (2 + 8 * t + 16 * t * t),
        "Lomax and a floor": lambda t: 0.3 + 2 / (1 + 6 * t),
        "a hump": lambda t: 0.03 + 2.2 * bell(t, 1.5, 0.8),
        "additive Weibull": lambda t: 0.12 * t**-0.5 + 3 * t**3,
        "linear": lambda t: 0.15 + 1.5 * t,
    },
    "held-out": {
        "Weibull, shape 0.7": lambda t: 0.7 * t**-0.3,
        "Weibull, shape 3": lambda t: 3 * t**2,
        "exponential": lambda t: 1 + 0 * t,
        "additive Weibull, steep": lambda t: 0.1 * t**-0.6 + 6 * t**5,
        "a parabola": lambda t: 0.25 + 4 * (t - 0.5) ** 2,
        "a floor and a slow rise": lambda t: 0.4 + 1.5 * np.log1p(t) ** 3,
        "a late step up": lambda t: 0.35 + 2.5 * step(t, 0.9, 0.15),
        "a burst, then a constant": lambda t: 0.7 + 4 * np.exp(-t / 0.04),
        "a wave": lambda t: 0.3 + 1.2 * bell(t, 0.4, 0.4) + 0.5 * t**3,
        "a root": lambda t: 0.1 + 1.4 * np.sqrt(t),
    },
}
# Each kind of data with its number of units.
KINDS = {
    "30 complete": 30,
    "200 censored at random": 200,
    "2,000 censored at random": 2000,
    "inspections": 300,
    "late entry": 300,
    "99% censored": 4000,
}
COVERED = ("B1", "B10", "median", "late survival", "replacement", "burn-in")


def integral(values):
    areas = np.diff(AGES) * (values[1:] + values[:-1]) / 2
    return AGES[0] * values[0] + np.append(0, np.cumsum(areas))


class Truth:
    """Everything by brute force on a fine grid, with no use of the library."""

    def __init__(self, hazard):
        self.total = integral(np.minimum(hazard(AGES), 1e9))
        survival = np.exp(-self.total)
        lived = integral(survival)
        self.rate = (FAILURE - (FAILURE - PLANNED) * survival) / lived
        pays = self.rate.min() < 0.999 * self.rate[-1]
        self.replacement = AGES[self.rate.argmin()] if pays else np.inf
        self.warranty, self.running = self.age(0.25), 2 / self.age(0.5)
        young = self.age(0.9) > AGES
        claims = -np.expm1(self.total - np.interp(AGES + self.warranty, AGES, self.total))[young]
        on_test = self.running * lived[young] + SCRAP * (1 - survival[young])
        cost = on_test / survival[young] + FIELD * claims
        self.burn_in = AGES[cost.argmin()] if cost.min() < 0.999 * cost[0] else 0.0

    def age(self, share):
        return np.interp(-np.log1p(-np.asarray(share)), self.total, AGES)


@cache
def truth_of(hazards, name):
    return Truth(HAZARDS[hazards][name])


def sample(truth, kind, rng):
    size = KINDS[kind]
    life = truth.age(rng.uniform(size=size))
    if kind == "inspections":
        edges = np.append(np.linspace(0, truth.age(0.9), 9), np.inf)
        place = edges.searchsorted(life)
        return bt.LifeData.from_intervals(edges[place - 1], edges[place])
    if kind == "late entry":
        entry = rng.uniform(0, truth.age(0.5), size) * (rng.uniform(size=size) < 0.85)
        return bt.LifeData.from_times(life[life > entry], entry=entry[life > entry])
    stop = np.inf if "complete" in kind else rng.uniform(0.3, 1.5, size) * truth.age(0.75)
    stop = truth.age(0.01) if kind == "99% censored" else stop
    return bt.LifeData.from_times(np.minimum(life, stop), life <= stop)


def holds(bounds, value):
    return bounds.lower <= value <= bounds.upper


def trial(task):
    hazards, name, kind, seed = task
    truth = truth_of(hazards, name)
    data = sample(truth, kind, np.random.default_rng(seed))
    late = float(truth.age(0.95))
    # The ranking has no part in these answers, so two families will do.
    found = bt.analyze(
        data,
        families=["exponential", "weibull"],
        planned_cost=PLANNED,
        failure_cost=FAILURE,
        warranty=float(truth.warranty),
        running_cost=float(truth.running),
        scrap_cost=SCRAP,
        field_cost=FIELD,
    ).with_goals(mission=late)
    replace, burn_in = (found.decisions[n] for n in ("replacement_for_cost", "burn_in_for_cost"))
    figures, hazard = found.figures, HAZARDS[hazards][name](AGES[truth.age(0.999) > AGES])
    row = {
        "B1": holds(figures["b1"], truth.age(0.01)),
        "B10": holds(figures["b10"], truth.age(0.1)),
        "median": holds(figures["median"], truth.age(0.5)),
        "late survival": holds(figures["mission_reliability"], 0.05),
        "replacement": holds(replace.time_interval, truth.replacement),
        "burn-in": holds(burn_in.time_interval, truth.burn_in),
        "regret": np.interp(replace.time or np.inf, AGES, truth.rate) / truth.rate.min() - 1,
    }
    if truth.replacement == np.inf or not truth.burn_in:
        needless = truth.replacement == np.inf and replace.time, not truth.burn_in and burn_in.time
        row["needless"] = any(needless)
    falls = hazard / np.maximum.accumulate(hazard) < 0.99
    if not (falls.any() and hazard[-1] > 1.01 * hazard[falls.argmax() :].min()):
        row["false bathtub"] = found.verdict.shape == "bathtub"
    if name.startswith("Weibull") and kind in list(KINDS)[:3]:
        own = found.ranking["weibull"].interval(lambda model: model.ppf(0.1))
        row["B10 length"] = np.log(figures["b10"].upper / figures["b10"].lower) / np.log(
            own.upper / own.lower
        )
    return row


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=40, help="for each hazard and kind of data")
    parser.add_argument("--hazards", choices=HAZARDS, default="held-out")
    parser.add_argument("--jobs", type=int)
    given = parser.parse_args()
    tasks = [
        (given.hazards, name, kind, (i, j, k))
        for i, name in enumerate(HAZARDS[given.hazards])
        for j, kind in enumerate(KINDS)
        for k in range(given.samples)
    ]
    with ProcessPoolExecutor(given.jobs) as pool:
        rows = list(pool.map(trial, tasks, chunksize=8))
    columns, met = (*COVERED, "regret", "needless", "false bathtub"), True
    print(f"| | {' | '.join(columns)} |\n|{'---|' * (len(columns) + 1)}")
    for label in (*KINDS, *HAZARDS[given.hazards]):
        own = [row for row, task in zip(rows, tasks, strict=True) if label in task]
        values = [[row[name] for row in own if name in row] for name in columns]
        print(f"| {label} | {' | '.join(f'{100 * np.mean(x):.1f}' if x else '' for x in values)} |")
        met &= label not in KINDS or np.mean(values[: len(COVERED)]) >= 0.9
    if lengths := [row["B10 length"] for row in rows if "B10 length" in row]:
        print(
            f"\nUnder a Weibull, the median B10 interval is {np.median(lengths):.2f} times its "
            "own, in logs."
        )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
