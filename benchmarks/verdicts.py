"""How often `analyze` claims a bathtub or an end of life, on known distributions.

Run as `python -m benchmarks.verdicts`. Exits with 1 if a share misses its target.
"""

import argparse
import math
from itertools import product
from typing import NamedTuple

import numpy as np

import bathtub as bt
from bathtub.families.family import limit_name
from bathtub.selection.implications import end_of_life
from bathtub.selection.ranking import compare_many
from bathtub.workflow.shape import verdict_on
from benchmarks.samples import AARSET, CENSORING, LAWS, NO_BATHTUB, SIZES, samples


class Shares(NamedTuple):
    """Of the samples in one cell. The last is what plain AICc would have chosen."""

    bathtub_verdict: float
    bathtub_model: float
    finite_life_model: float
    finite_life_by_aicc: float


MOST_IF_NO_BATHTUB = Shares(0.05, 0.10, 0.05, 1.0)
LEAST_POWER = 0.90
_AT_ONCE = 100


def shares(datasets: list[bt.LifeData]) -> Shares:
    batches = (datasets[i : i + _AT_ONCE] for i in range(0, len(datasets), _AT_ONCE))
    claims = []
    for batch in batches:
        verdicts = [verdict_on(data, bt.estimate_hazard(data)) for data in batch]
        claims += map(_claims, verdicts, compare_many(batch, verdicts=verdicts))
    return Shares(*np.mean(claims, axis=0).tolist())


def _claims(verdict: bt.Verdict, ranking: bt.Ranking | bt.FitError) -> tuple[bool, ...]:
    if isinstance(ranking, bt.FitError):
        raise ranking
    return (
        verdict.shape == "bathtub",
        ranking.recommended.model.hazard_shape == "bathtub",
        _ends_life(ranking.recommended),
        _ends_life(ranking.best),
    )


def _ends_life(fit: bt.Fit) -> bool:
    """A finite-life family, or another whose hazard has become a wall."""
    return bool(limit_name(type(fit.model))) or end_of_life(fit) < math.inf


def meets_targets(law: str, n: int, censoring: str, found: Shares) -> bool:
    if law in NO_BATHTUB:
        return all(share <= most for share, most in zip(found, MOST_IF_NO_BATHTUB, strict=True))
    # Censoring hides some or all of the wear-out, so the target is for complete samples.
    return (law, n, censoring) != (AARSET, 200, "complete") or found.bathtub_verdict >= LEAST_POWER


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=400, help="samples in each cell")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--law", choices=LAWS, action="append", help="by default, every one")
    options = parser.parse_args()

    print(f"Percent of {options.repeats} samples")
    print(f"{'law':20} {'n':>4} {'censoring':10}", *(f"{name:>20}" for name in Shares._fields))
    missed = False
    for cell in product(options.law or LAWS, SIZES, CENSORING):
        found = shares(list(samples(*cell, repeats=options.repeats, seed=options.seed)))
        met = meets_targets(*cell, found)
        missed |= not met
        figures = (f"{100 * share:20.2f}" for share in found)
        print("{:20} {:4} {:10}".format(*cell), *figures, "" if met else "MISSED", flush=True)
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
