"""How `bathtub analyze --group --table` grows with the groups and the cores.

    python -m benchmarks.many_groups [--groups 1000]

It runs that many groups of 200 units on one core and on two, then ten times as many on two. Memory
is the peak of the command and its workers together. The exit status is 1 if a target is missed.
"""

import argparse
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
import psutil

from benchmarks.scaling import fleet

UNITS = 200
GOALS = ["--planned-cost=1", "--failure-cost=10", "--mission=100"]


def measured(groups: int, jobs: int, folder: Path) -> tuple[float, float]:
    """Seconds and megabytes."""
    age, failed = fleet(groups * UNITS)
    file, table = folder / "parts.csv", folder / "table.csv"
    part = np.char.add("P", (np.arange(len(age)) // UNITS).astype(str))
    pl.DataFrame({"part": part, "hours": age, "failed": failed}).write_csv(file)
    command = [sys.executable, "-m", "bathtub", "analyze", file, "--group=part", *GOALS]
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [*command, f"--jobs={jobs}", "--table", table], stdout=subprocess.DEVNULL
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
        time.sleep(0.2)
    seconds = time.perf_counter() - start
    if process.returncode or len(pl.read_csv(table, infer_schema=False)) != groups:
        sys.exit("The command failed.")
    print(f"| {groups:,} | {jobs} | {seconds:.0f} | {peak / 1e6:,.0f} |", flush=True)
    return seconds, peak / 1e6


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--groups", type=int, default=1000)
    groups = parser.parse_args().groups
    print("| groups | cores | seconds | MB |\n|---|---|---|---|")
    with TemporaryDirectory() as folder:
        runs = (groups, 1), (groups, 2), (10 * groups, 2)
        (one, _), (two, _), (many, megabytes) = (measured(*run, Path(folder)) for run in runs)
    print(f"\nTwo cores: {one / two:.2f} times one. Ten times the groups: {many / two:.1f} times.")
    return 0 if one / two >= 1.7 and many / two <= 11 and megabytes < 2000 else 1


if __name__ == "__main__":
    sys.exit(main())
