"""How often 95% intervals hold the true value, on samples from known distributions.

Run as `python -m benchmarks.coverage`. Exits with 1 if the default method misses its target.
"""

import argparse
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

from scipy.optimize import brentq, minimize_scalar

import bathtub as bt
from benchmarks.samples import AARSET, CENSORING, samples

METHODS = ("default", "profile", "wald", "bootstrap")


class Case(NamedTuple):
    """A distribution of `samples`, by its Weibull terms' (scale, shape), and how to fit it."""

    family: str
    terms: tuple[tuple[float, float], ...]
    sizes: tuple[int, ...]
    censoring: tuple[str, ...]
    target: tuple[float, float]


# A test stopped at the median ends before wear-out begins, so it has no change point to find.
CASES = {
    "weibull 0.7": Case("weibull", ((100.0, 0.7),), (30, 200), CENSORING, (0.92, 0.98)),
    "weibull 2": Case("weibull", ((100.0, 2.0),), (30, 200), CENSORING, (0.92, 0.98)),
    AARSET: Case(
        "additive_weibull", ((61.66, 0.7025), (84.91, 82.33)), (200,), CENSORING[:2], (0.90, 1.0)
    ),
    "gentle bathtub": Case(
        "additive_weibull", ((500.0, 0.5), (80.0, 4.0)), (200,), CENSORING, (0.90, 1.0)
    ),
}


def true_figures(case: Case) -> dict[str, tuple[Callable[[bt.Model], object], float]]:
    """Each figure as a function of a model, and its true value, found without the library."""

    def age_at(share: float) -> float:
        wanted = -math.log1p(-share)
        return brentq(lambda t: sum((t / a) ** b for a, b in case.terms) - wanted, 0.0, 200.0)

    age = age_at(0.3)
    figures = {
        "B10": (lambda m: m.ppf(0.1), age_at(0.1)),
        "reliability": (lambda m: m.sf(age), 0.7),
    }
    if len(case.terms) > 1:
        lowest = minimize_scalar(
            lambda t: sum(b / a * (t / a) ** (b - 1) for a, b in case.terms), bounds=(0.1, 100.0)
        )
        figures["change point"] = (lambda m: m.change_point(), lowest.x)
    return figures


def coverage(
    law: str,
    n: int,
    censoring: str,
    methods: Sequence[str],
    repeats: int,
    seed: int = 0,
    side: str = "both",
) -> dict[str, dict[str, float]]:
    """By method and figure. A sample that gives no fit or no interval counts as a miss."""
    case, figures = CASES[law], true_figures(CASES[law])
    hits = {method: dict.fromkeys(figures, 0) for method in methods}
    for data in samples(law, n, censoring, repeats=repeats, seed=seed):
        for method in methods:
            with suppress(bt.FitError):
                fit, chosen = bt.fit(data, case.family), None if method == "default" else method
                for name, (figure, truth) in figures.items():
                    found = fit.interval(figure, method=chosen, side=side)
                    hits[method][name] += found.lower <= truth <= found.upper
    return {
        method: {name: count / repeats for name, count in counts.items()}
        for method, counts in hits.items()
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=600, help="samples in each cell")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--laws", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--sizes", nargs="+", type=int, help="in place of each distribution's own")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=["default"])
    parser.add_argument("--side", choices=("both", "lower", "upper"), default="both")
    given = parser.parse_args()

    print(f"Percent of {given.repeats} samples in which the 95% interval holds the true value")
    missed = False
    for law in given.laws:
        case = CASES[law]
        for n, censoring in product(given.sizes or case.sizes, case.censoring):
            found = coverage(
                law, n, censoring, given.methods, given.repeats, given.seed, given.side
            )
            for method, rates in found.items():
                judged = method == "default" and given.side == "both" and n in case.sizes
                met = all(case.target[0] <= rate <= case.target[1] for rate in rates.values())
                missed |= judged and not met
                figures = (f"  {name} {100 * rate:5.1f}" for name, rate in rates.items())
                flag = "MISSED" if judged and not met else ""
                print(f"{law:16} {n:4} {censoring:9} {method:10}", *figures, flag, flush=True)
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
