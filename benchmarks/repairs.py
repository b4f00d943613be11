"""The speed of repair logs beside the peers, and how time and memory grow with the events.

python -m benchmarks.repairs
"""

import resource
import subprocess
import sys
from contextlib import redirect_stdout
from io import StringIO

import numpy as np

import bathtub as bt
from benchmarks.timing import duration, in_turns, machine

SYSTEMS = 10_000


def rows(systems, each, seed=0):
    """A power law's log, by system and age: the system, the age, and whether it is a failure."""
    rng = np.random.default_rng(seed)
    end = rng.uniform(500, 1000, systems)
    failing = np.repeat(np.arange(systems), rng.poisson(each * end**1.5 / np.mean(end**1.5)))
    system = np.append(failing, np.arange(systems))
    age = np.append(end[failing] * rng.random(len(failing)) ** (1 / 1.5), end)
    order = np.lexsort([age, system])
    return system[order], age[order], order < len(failing)


def mcf(*columns):
    function = bt.mcf(bt.RepairData.from_events(*columns))
    return function.estimate, function.lower, function.upper


def power_law(*columns):
    return bt.fit_repairs(bt.RepairData.from_events(*columns), "power_law").params["shape"]


def both(*columns):
    """From one `RepairData`, as a user would."""
    log = bt.RepairData.from_events(*columns)
    function = bt.mcf(log)
    return function.lower, function.upper, bt.fit_repairs(log, "power_law")


def beside_peers():
    import matplotlib
    from reliability.Repairable_systems import MCF_nonparametric, MCF_parametric
    from surpyval.recurrent import CrowAMSAA, NonParametricCounting

    matplotlib.use("Agg")
    system, age, failed = columns = rows(SYSTEMS, 5)
    surpyval = age, system, (~failed).astype(int)
    print(f"{SYSTEMS:,} systems, {failed.sum():,} failures. Each time includes taking the rows.")
    timed = in_turns(
        {
            "MCF": lambda: mcf(*columns),
            "power law": lambda: power_law(*columns),
            "both": lambda: both(*columns),
            "SurPyval MCF": lambda: NonParametricCounting.fit(*surpyval),
            "SurPyval power law": lambda: CrowAMSAA.fit(*surpyval),
        },
        turns=7,
    )
    assert np.isclose(timed["MCF"].result[0][-1], timed["SurPyval MCF"].result.mcf_hat[-1])
    assert np.isclose(timed["power law"].result, timed["SurPyval power law"].result.params[1], 1e-3)
    seconds = {name: each.seconds for name, each in timed.items()}
    seconds["SurPyval both"] = seconds["SurPyval MCF"] + seconds["SurPyval power law"]

    lists = [part.tolist() for part in np.split(age, np.flatnonzero(np.diff(system)) + 1)]
    quiet = {"print_results": False, "show_plot": False}
    with redirect_stdout(StringIO()):
        slow = in_turns(
            {
                "MCF": lambda: MCF_nonparametric(lists, **quiet),
                "power law": lambda: MCF_parametric(lists, **quiet),
            },
            turns=1,
        )
    other = {name: each.seconds for name, each in slow.items()}
    other["both"] = other["power law"]  # Its power law is fitted to its MCF.
    print("| job | bathtub | SurPyval | reliability | times as fast as the faster |")
    print("|---|---|---|---|---|")
    for job in ("MCF", "power law", "both"):
        peers = seconds[f"SurPyval {job}"], other[job]
        times = " | ".join(map(duration, (seconds[job], *peers)))
        print(f"| {job} | {times} | {min(peers) / seconds[job]:.1f} |")


def growth():
    """Ten failures a system. Memory is the peak of a process of its own, the input included."""
    # First, as a child process inherits its parent's peak.
    command = [sys.executable, "-m", "benchmarks.repairs"]
    peaks = {job: int(subprocess.check_output([*command, job])) for job in ("both", "analysis")}
    small, large = rows(10_000, 10), rows(100_000, 10)
    print("| job | 100,000 events | 1,000,000 events | ratio | peak memory |")
    print("|---|---|---|---|---|")
    for job, turns in (("both", 7), ("analysis", 1)):
        work = globals()[job]
        timed = in_turns(
            {"small": lambda f=work: f(*small), "large": lambda f=work: f(*large)}, turns
        )
        few, many = timed["small"].seconds, timed["large"].seconds
        print(
            f"| {job} | {duration(few)} | {duration(many)} | {many / few:.1f} | {peaks[job]} MB |"
        )


def analysis(*columns):
    return bt.analyze_repairs(bt.RepairData.from_events(*columns), planned_cost=10, repair_cost=1)


if __name__ == "__main__":
    if sys.argv[1:]:
        globals()[sys.argv[1]](*rows(100_000, 10))
        scale = 2**20 if sys.platform == "darwin" else 2**10
        print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // scale)
    else:
        print(machine("bathtub", "numpy", "surpyval", "reliability"))
        growth()
        beside_peers()
