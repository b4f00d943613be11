"""The speed of bathtub beside its peers, as ratios of medians from one run.

    python -m benchmarks.speed [--only PART ...]

Every contender starts from the same two arrays, so building `LifeData` is part of bathtub's time.
The exit status is 1 if a target is missed.
"""

import argparse
import compileall
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

import bathtub as bt
from benchmarks import peers, scaling
from benchmarks.timing import duration, in_turns, machine

SMALL = ("aarset", "wang", "coetzee")
GROUPS, GROUPS_TIMED, UNITS_A_GROUP = 1000, 20, 100
GOALS = {"planned_cost": 1, "failure_cost": 10, "mission": 100}
COMPETING_RISKS = {"`Fit_Weibull_CR`": peers.competing_risks}


class Line(NamedTuple):
    work: str
    peer: str
    target: float
    ours: float
    theirs: float
    our_logliks: tuple[float, ...] = ()
    their_logliks: tuple[float, ...] = ()

    @property
    def met(self) -> bool:
        return self.theirs / self.ours >= self.target

    def __str__(self) -> str:
        ratio = self.theirs / self.ours
        cells = [
            self.work,
            self.peer,
            duration(self.ours),
            duration(self.theirs),
            f"**{ratio:.{0 if ratio >= 20 else 1}f}×**",
            f"{self.target:g}×" + ("" if self.met else ", MISSED"),
            *(", ".join(f"{x:.2f}" for x in xs) for xs in (self.our_logliks, self.their_logliks)),
        ]
        return f"| {' | '.join(cells)} |"


def arrays(name: str) -> tuple[np.ndarray, np.ndarray]:
    data = bt.datasets.load(name)
    return np.repeat(data.lower, data.count), np.repeat(data.is_exact, data.count)


def fitting(family: str) -> Callable:
    return lambda age, failed: bt.fit(bt.LifeData.from_times(age, failed), family).loglik


def race(
    work: str, ours: Callable, rivals: Mapping[str, Callable], target: float, sets: list, turns: int
) -> Line:
    """Against the fastest rival on each data set, with geometric means over the sets."""
    own, best, winners = [], [], []
    for data in sets:
        calls = {name: partial(call, *data) for name, call in {"": ours, **rivals}.items()}
        timed = in_turns(calls, turns)
        own.append(timed.pop(""))
        winners.append(min(timed, key=lambda name: timed[name].seconds))
        best.append(timed[winners[-1]])
    peer = " and ".join(dict.fromkeys(winners))
    if beaten := [name for name in rivals if name not in winners]:
        peer += f" (faster than {' and '.join(beaten)})"
    seconds = (geometric_mean(each.seconds for each in side) for side in (own, best))
    logliks = (tuple(each.result for each in side if each.result) for side in (own, best))
    return Line(work, peer, target, *seconds, *logliks)


def small() -> Iterator[Line]:
    sets = [arrays(name) for name in SMALL]
    work = f"additive Weibull; {', '.join(SMALL)}"
    yield race(work, fitting("additive_weibull"), COMPETING_RISKS, 100, sets, 7)
    rivals = {"SurPyval": peers.surpyval_exponentiated, "SciPy": peers.scipy_exponentiated}
    ours = fitting("exponentiated_weibull")
    yield race("exponentiated Weibull, the same", ours, rivals, 8, sets, 7)
    rivals = {
        "SciPy": peers.scipy_weibull,
        "SurPyval": peers.surpyval_weibull,
        "lifelines": peers.lifelines_weibull,
    }
    yield race("Weibull, the same", fitting("weibull"), rivals, 5, sets, 7)


def compare() -> Iterator[Line]:
    def ours(age, failed):
        return bt.compare(bt.LifeData.from_times(age, failed)).best.loglik

    rivals = {"`Fit_Everything`": peers.everything}
    yield race("default `compare`, aarset", ours, rivals, 8, [arrays("aarset")], 5)


def large() -> Iterator[Line]:
    sets = [scaling.fleet(10**6)]
    work = "additive Weibull, 1e6 distinct censored ages"
    yield race(work, fitting("additive_weibull"), COMPETING_RISKS, 50, sets, 3)
    rivals = {"SurPyval": peers.surpyval_weibull, "lifelines": peers.lifelines_weibull}
    yield race("Weibull, the same", fitting("weibull"), rivals, 15, sets, 5)


def groups() -> Iterator[Line]:
    fleets = [scaling.fleet(UNITS_A_GROUP, seed) for seed in range(GROUPS)]

    def ours():
        data = {str(index): bt.LifeData.from_times(*each) for index, each in enumerate(fleets)}
        fits = bt.fit_groups(data, "additive_weibull")
        return sum(fits[str(index)].loglik for index in range(GROUPS_TIMED))

    def theirs():
        return sum(peers.competing_risks(*each) for each in fleets[:GROUPS_TIMED])

    own, loop = in_turns({"ours": ours, "theirs": theirs}, 3).values()
    yield Line(
        f"additive Weibull, {GROUPS:,} groups of {UNITS_A_GROUP} units",
        f"a loop over `Fit_Weibull_CR`, timed on {GROUPS_TIMED} groups",
        200,
        own.seconds,
        loop.seconds * GROUPS / GROUPS_TIMED,
        (own.result,),
        (loop.result,),
    )


def bootstrap() -> Iterator[Line]:
    def ours(age, failed):
        fit = bt.fit(bt.LifeData.from_times(age, failed), "additive_weibull")
        fit.interval(lambda model: model.ppf(0.1), method="bootstrap", refits=1000)
        return fit.loglik

    work = "additive Weibull, aarset, with a B10 interval from 1,000 bootstrap refits"
    rivals = {"one `Fit_Weibull_CR`": peers.competing_risks}
    yield race(work, ours, rivals, 2, [arrays("aarset")], 7)


def python(*arguments: str) -> Callable[[], None]:
    def run() -> None:
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)

    return run


def importing() -> Iterator[Line]:
    rivals = {"`import numpy`": python("-c", "import numpy")}
    yield race(
        "`import bathtub`, as a process", python("-c", "import bathtub"), rivals, 0.5, [()], 15
    )
    ours = python("-c", "import bathtub; bathtub.fit")
    yield race("the same, with the fitting engine loaded", ours, rivals, 0.5, [()], 15)


def process() -> Iterator[Line]:
    script = (
        "from reliability.Fitters import Fit_Everything\n"
        f"Fit_Everything({arrays('aarset')[0].tolist()}, **{peers.EVERYTHING_QUIETLY})"
    )
    ours = python("-m", "bathtub", "analyze", "--example", "aarset")
    rivals = {"a process that runs `Fit_Everything`": python("-c", script)}
    yield race("`bathtub analyze --example aarset`", ours, rivals, 1, [()], 5)


def analysed(age, failed) -> bt.Analysis:
    return bt.analyze(bt.LifeData.from_times(age, failed), **GOALS)


def whole_answer() -> Iterator[Line]:
    """With two decisions and their intervals, which the peers do not give."""

    def ours(age, failed):
        return analysed(age, failed).ranking.best.loglik

    fleets = [scaling.fleet(200, seed) for seed in range(200)]
    rivals = {"`Fit_Everything`": peers.everything}
    single = race("`analyze`, 200 units, 3 samples", ours, rivals, 30, fleets[:3], 3)
    yield single

    def in_groups():
        data = {str(index): bt.LifeData.from_times(*each) for index, each in enumerate(fleets)}
        bt.analyze_groups(data, jobs=1, **GOALS)

    def looped():
        for each in fleets[:5]:
            peers.everything(*each)

    own, loop = in_turns({"ours": in_groups, "theirs": looped}, 3).values()
    peer = "a loop over `Fit_Everything`, timed on 5 groups"
    yield Line(
        "`analyze_groups`, 200 such groups, one core", peer, 100, own.seconds, loop.seconds * 40
    )

    analysis = analysed(*fleets[0])
    changed = partial(analysis.with_goals, **{name: 2 * x for name, x in GOALS.items()})
    own, anew = in_turns({"ours": changed, "anew": partial(analysed, *fleets[0])}, 7).values()
    yield Line(
        "`with_goals`, new costs and mission", "our own `analyze`", 10, own.seconds, anew.seconds
    )

    rivals = {"SurPyval's one Weibull fit": peers.surpyval_weibull}
    yield race("`analyze`, 1e6 distinct ages", ours, rivals, 2, [scaling.fleet(10**6)], 5)


def report() -> Iterator[Line]:
    age, failed = scaling.fleet(200)
    with TemporaryDirectory() as folder:
        file = Path(folder, "lives.csv")
        np.savetxt(file, np.c_[age, failed], "%.9g", ",", header="time,failed", comments="")
        goals = [f"--{name.replace('_', '-')}={x}" for name, x in GOALS.items()]
        ours = python("-m", "bathtub", "analyze", str(file), *goals, f"--report={folder}/a.html")
        theirs = python("-c", peers.EVERYTHING_WITH_PLOTS, str(file), folder)
        rivals = {"a process that runs `Fit_Everything` and saves its plots": theirs}
        yield race("`bathtub analyze --report`, 200 units", ours, rivals, 4, [()], 5)


PARTS = {
    "small": small,
    "compare": compare,
    "large": large,
    "groups": groups,
    "bootstrap": bootstrap,
    "import": importing,
    "process": process,
    "analyze": whole_answer,
    "report": report,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    every = [*PARTS, "scaling"]
    parser.add_argument("--only", nargs="+", choices=every, default=every)
    chosen = parser.parse_args().only
    warnings.simplefilter("ignore")  # the peers overflow as they search
    # As an installed package is, and the peers are, even where Python may write no bytecode.
    compileall.compile_dir(Path(bt.__file__).parent, quiet=1)
    print(machine("numpy", "scipy", "reliability", "surpyval", "lifelines"), end="\n\n")
    print("| work | peer | bathtub | peer | ratio | target | our log-likelihood | the peer's |")
    print("|---|---|---|---|---|---|---|---|")
    met = True
    for name in filter(chosen.__contains__, PARTS):
        for line in PARTS[name]():
            print(line, flush=True)
            met &= line.met
    if "scaling" in chosen:
        print()
        met &= scaling.main() == 0
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
