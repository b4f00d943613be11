"""Time and peak memory of `bathtub.read` on long CSV files, beside Polars alone.

    python -m benchmarks.reading [--rows 1000000 10000000] [--repeats 3] [--cpu]

Polars alone reads the file and groups its rows by age and status. Every run is a fresh process,
timed after its imports. Memory is the process's peak, imports included. The exit status is 1 if
the largest file takes over 3 times as long as Polars, or if time or memory grows more than 1.2
times as fast as the rows. On a busy machine, `--cpu` times the processor instead of the clock.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
import polars as pl

MOST_RATIO = 3.0
MOST_GROWTH = 1.2
KINDS = ("whole hours", "distinct ages", "serial numbers and words")

_RUN = """
import json, resource, sys, time
import polars as pl
import bathtub.reading.interpreting
from bathtub.reading import read

path, reader, clock = sys.argv[1:]
now = getattr(time, clock)
start = now()
if reader == "bathtub":
    units = read(path).n_units
else:
    units = pl.read_csv(path).group_by("time", "status").len()["len"].sum()
seconds = now() - start
try:
    # On Linux, ru_maxrss starts from the parent's peak.
    peak = 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
except OSError:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps([seconds, peak / 1e6, units]))
"""


def write(path: Path, kind: str, rows: int) -> None:
    rng = np.random.default_rng(0)
    life, watched = 5000 * rng.weibull(1.5, rows), rng.uniform(0, 10_000, rows)
    age, failed = np.minimum(life, watched), pl.Series(life < watched).cast(pl.Int8)
    columns = {"time": np.ceil(age).astype(np.int64), "status": failed}
    if kind == "distinct ages":
        columns["time"] = age
    elif kind == "serial numbers and words":
        serial = "SN" + pl.int_range(rows, eager=True).cast(pl.String)
        words = failed.replace_strict({0: "running", 1: "failed"})
        columns = {"serial": serial, "time": age.round(1), "status": words}
    pl.DataFrame(columns).write_csv(path)


def measure(path: Path, rows: int, repeats: int, clock: str) -> dict[str, tuple[float, float]]:
    """Each reader's median seconds and peak megabytes. They take turns, to share any noise."""
    runs: dict[str, list[list[float]]] = {"polars": [], "bathtub": []}
    for _ in range(repeats):
        for reader, results in runs.items():
            command = [sys.executable, "-c", _RUN, str(path), reader, clock]
            results.append(json.loads(subprocess.check_output(command)))
            if results[-1][2] != rows:
                raise SystemExit(f"{reader} found {results[-1][2]} units in {rows} rows.")
    return {
        reader: (median(run[0] for run in results), median(run[1] for run in results))
        for reader, results in runs.items()
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, nargs=2, default=[10**6, 10**7])
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--cpu", action="store_true")
    arguments = parser.parse_args()
    clock = "process_time" if arguments.cpu else "perf_counter"
    few, many = arguments.rows
    print("| file | rows | Polars, s | bathtub, s | ratio | Polars, MB | bathtub, MB |")
    print("|---|---|---|---|---|---|---|")
    verdicts, met = [], True
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "fleet.csv"
        for kind in KINDS:
            ours = []
            for rows in (few, many):
                write(path, kind, rows)
                results = measure(path, rows, arguments.repeats, clock)
                (peer_time, peer_peak), (time, peak) = results["polars"], results["bathtub"]
                ours.append((time, peak))
                ratio = time / peer_time
                print(
                    f"| {kind} | {rows:,} | {peer_time:.2f} | {time:.2f} | {ratio:.2f} "
                    f"| {peer_peak:.0f} | {peak:.0f} |",
                    flush=True,
                )
            slower, larger = np.divide(ours[1], ours[0])
            met &= ratio <= MOST_RATIO and max(slower, larger) <= MOST_GROWTH * many / few
            verdicts.append(
                f"{kind}: {many / few:g} times the rows take {slower:.1f} times as long "
                f"and {larger:.1f} times the memory."
            )
    print("", *verdicts, "All targets are met." if met else "A target is missed.", sep="\n")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
