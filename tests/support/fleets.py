"""Small fleets, and work that other processes can import."""

import os
import time

import numpy as np

import bathtub as bt

SIMPLE = ["exponential", "weibull"]


def sample(rng, units, scale=100.0, shape=1.0, end=np.inf):
    life = scale * rng.weibull(shape, units)
    return bt.LifeData.from_times(np.minimum(life, end), life < end)


def fleet(groups, units=30, seed=0):
    rng = np.random.default_rng(seed)
    return {f"g{i}": sample(rng, units + i % 7, shape=1.5, end=150.0) for i in range(groups)}


def write_csv(path, groups):
    lines = ["part,hours,status"]
    for name, data in groups.items():
        quoted = '"' + name.replace('"', '""') + '"'
        for age, failed, count in zip(data.lower, data.is_exact, data.count, strict=True):
            lines += [f"{quoted},{float(age)!r},{'failed' if failed else 'running'}"] * count
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def in_company(datasets, families, *, folder, caller, worker_does=None):
    """Give this process's id for each data set, once a second process has taken a batch too."""
    (folder / str(os.getpid())).touch()
    if worker_does and os.getpid() != caller:
        worker_does()
    wait_until(lambda: len(list(folder.iterdir())) > 1)
    if os.getpid() == caller:
        time.sleep(0.2)  # or the caller would overtake the worker, and do its batch again
    return [os.getpid()] * len(datasets)
