"""How often the test of whether groups differ says so, when they do not and when they do.

Run as `python -m benchmarks.groups [REPEATS]`.
"""

import sys

import numpy as np

import bathtub as bt
from bathtub.workflow.groups.contrast import contrast

BATHTUB = bt.AdditiveWeibull(early_scale=50, early_shape=0.5, wear_scale=8, wear_shape=4)


def watched(rng, units, model=BATHTUB, start=0.0, end=np.inf, step=None):
    """Units observed from age `start` to `end`, and inspected every `step` if that is given."""
    life = model.isf(model.sf(start) * rng.random(units))
    lower = upper = life
    if step:
        lower = np.floor(life / step) * step
        upper = lower + step
    running = life > end
    return bt.LifeData.from_intervals(
        np.where(running, end, lower), np.where(running, np.inf, upper), entry=np.full(units, start)
    )


def weibull(shape, median):
    return bt.Weibull(shape=shape, scale=median / np.log(2) ** (1 / shape))


ALIKE = {
    "2 groups of 10, all failed": lambda r: [watched(r, 10) for _ in range(2)],
    "2 groups of 100, half failed": lambda r: [watched(r, 100, end=6) for _ in range(2)],
    "groups of 20 and 2,000": lambda r: [watched(r, n, end=6) for n in (20, 2000)],
    "5 groups of 2,000, observed at different ages": lambda r: [
        watched(r, 2000, start=s, end=s + 4) for s in range(5)
    ],
    "3 groups of 200, inspected on different schedules": lambda r: [
        watched(r, 200, end=12, step=step) for step in (1, 2, 3)
    ],
    "60 groups of 1 to 1,000": lambda r: [
        watched(r, int(n), end=r.uniform(1, 8)) for n in np.geomspace(1, 1000, 60)
    ],
    "300 groups of 5, all failed": lambda r: [watched(r, 5) for _ in range(300)],
    "300 groups of 2, all failed": lambda r: [watched(r, 2) for _ in range(300)],
    "300 groups of 20, 3 failures each": lambda r: [watched(r, 20, end=1.3) for _ in range(300)],
    "300 groups of 5, most with no failure": lambda r: [watched(r, 5, end=0.1) for _ in range(300)],
}
UNLIKE = {
    "2 groups of 50, one at twice the rate": lambda r: [
        watched(r, 50, weibull(1, median)) for median in (1, 2)
    ],
    "2 groups of 50, equal medians, shapes 1 and 2": lambda r: [
        watched(r, 50, weibull(shape, 1)) for shape in (1, 2)
    ],
}


def shares(fleet, repeats, seed=0):
    """Of fleets in which the test is significant at 5%, and in which a group is singled out."""
    rng, found = np.random.default_rng(seed), []
    for _ in range(repeats):
        rates, test = contrast(fleet(rng), 0.95)
        differ = test.p_value is not None and test.p_value < 0.05
        found.append((differ, any(rate.standing != "unclear" for rate in rates)))
    return np.mean(found, axis=0)


def main(repeats=400):
    print("| fleet | truth | said to differ | a group singled out |\n|---|---|---|---|")
    for truth, fleets in (("alike", ALIKE), ("unlike", UNLIKE)):
        for name, fleet in fleets.items():
            differ, singled = shares(fleet, repeats)
            print(f"| {name} | {truth} | {differ:.1%} | {singled:.1%} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
