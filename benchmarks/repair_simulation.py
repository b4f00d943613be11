"""Error rates and coverage on simulated repair logs.

python -m benchmarks.repair_simulation [verdicts] [bounds] [power] [--samples N]
"""

import argparse
from collections import Counter
from itertools import product

import numpy as np

import bathtub as bt
from tests.support.repairs import simulated

# Systems, and the mean failures of one that is observed to the oldest age.
FLEETS = ((1, 40), (10, 8), (100, 3))
FRAILTIES = (0.0, 0.5)
SHAPES = {
    "improving": lambda t: t**0.6,
    "deteriorating": lambda t: t**1.7,
    "bathtub": lambda t: 0.55 * t**0.5 + 0.45 * t**5,
}


def records(rng, systems):
    """Records of unequal length, a third of which start late."""
    if systems == 1:
        return {"end": np.ones(1), "start": np.zeros(1)}
    end = rng.uniform(0.3, 1, systems)
    return {"end": end, "start": end * rng.uniform(0, 0.6, systems) * (np.arange(systems) % 3 == 2)}


def verdicts(rng, samples):
    print("False trend or bathtub, at a constant rate")
    print("| systems | frailty | equal records | unequal records | Laplace, unequal |")
    print("|---|---|---|---|---|")
    for (systems, each), frailty in product(FLEETS, FRAILTIES):
        shares = []
        for unequal in (False, True)[: 1 + (systems > 1)]:
            found = [
                bt.diagnose_repairs(simulated(rng, lambda t, n=each: n * t, frailty=frailty, **own))
                for own in (
                    records(rng, systems) if unequal else {"end": np.ones(systems)}
                    for _ in range(samples)
                )
            ]
            shares.append(np.mean([v.shape not in ("steady", "inconclusive") for v in found]))
        laplace = np.mean([v.tests["laplace"].p_value < 0.05 for v in found if v.tests])
        cells = [f"{share:.1%}" for share in shares] + [""] * (systems == 1)
        print(f"| {systems} | {frailty} | {' | '.join(cells)} | {laplace:.1%} |", flush=True)


def bounds(rng, samples):
    """The truth is a power law of shape 1.7, whose best overhaul is at age 0.6."""
    print("Coverage of 95% bounds; for the mean, the worst of three ages")
    print("| systems | frailty | mean, MCF | mean, power law | overhaul age | forecast |")
    print("|---|---|---|---|---|---|")
    for (systems, each), frailty in product(FLEETS, FRAILTIES):
        hits = []
        for _ in range(samples):
            own, shape = records(rng, systems), 1.7
            factor = rng.gamma(1 / frailty, frailty, systems) if frailty else np.ones(systems)
            log = simulated(rng, lambda t, n=each: n * t**1.7, factor=factor, **own)
            if len(log.age) < 3:
                continue
            ages, fit = np.array([0.3, 0.6, 0.9]) * log.oldest_age, bt.fit_repairs(log)
            costs = {"planned_cost": each * (shape - 1) * 0.6**shape, "repair_cost": 1}
            coming = rng.poisson(each * factor @ ((log.end + 0.2) ** shape - log.end**shape))
            pairs = (
                (bt.mcf(log).at(ages), each * ages**shape),
                (fit.interval(lambda m, t=ages: m.cumulative_hazard(t)), each * ages**shape),
                (bt.repairs.overhaul(fit, **costs).time_interval, 0.6),
                (bt.repairs.forecast(fit, 0.2), coming),
            )
            hits.append([np.ones(3) * ((b.lower <= x) & (x <= b.upper)) for b, x in pairs])
        cells = " | ".join(f"{share:.1%}" for share in np.mean(hits, axis=0).min(axis=1))
        print(f"| {systems} | {frailty} | {cells} |", flush=True)


def power(rng, samples):
    print("Verdicts where the rate does change, with frailty 0.5 and about 80 failures")
    print("| truth | systems | right | another trend | any classical test rejects |")
    print("|---|---|---|---|---|")
    for (name, mean), systems in product(SHAPES.items(), (1, 10, 100)):
        found = [
            bt.diagnose_repairs(
                simulated(
                    rng,
                    lambda t, f=mean, n=80 / systems: n * f(t),
                    rng.uniform(0.8, 1, systems),
                    frailty=0.5 * (systems > 1),
                )
            )
            for _ in range(samples)
        ]
        shapes = Counter(verdict.shape for verdict in found)
        other = samples - shapes[name] - shapes["steady"] - shapes["inconclusive"]
        classical = sum(any(t.p_value < 0.05 for t in v.tests.values()) for v in found)
        cells = " | ".join(f"{count / samples:.0%}" for count in (shapes[name], other, classical))
        print(f"| {name} | {systems} | {cells} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", default=["verdicts", "bounds", "power"])
    parser.add_argument("--samples", type=int)
    arguments = parser.parse_args()
    for part in arguments.parts:
        usual = {"verdicts": 1500, "bounds": 400, "power": 200}[part]
        globals()[part](np.random.default_rng(2026), arguments.samples or usual)
