"""Timing that is fair on a noisy machine: contenders take turns, and medians are compared."""

import os
import platform
import time
from collections.abc import Callable, Mapping
from importlib.metadata import version
from statistics import median
from typing import Any, NamedTuple

# A quick call is repeated within its turn, so that one cold cache does not decide its median.
_SECONDS_A_TURN = 0.1


class Timed(NamedTuple):
    seconds: float
    result: Any


def in_turns(contenders: Mapping[str, Callable[[], Any]], turns: int) -> dict[str, Timed]:
    """Each contender's median wall time over all its calls, and what its last call returned."""
    seconds: dict[str, list[float]] = {name: [] for name in contenders}
    results = {}
    for _ in range(turns):
        for name, call in contenders.items():
            ends = time.perf_counter() + _SECONDS_A_TURN
            while (start := time.perf_counter()) < ends:
                results[name] = call()
                seconds[name].append(time.perf_counter() - start)
    return {name: Timed(median(seconds[name]), results[name]) for name in contenders}


def duration(seconds: float) -> str:
    return f"{seconds:,.2f} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def machine(*packages: str) -> str:
    versions = ", ".join(f"{name} {version(name)}" for name in packages)
    return (
        f"{os.cpu_count()} cores, {platform.machine()}, "
        f"Python {platform.python_version()}, {versions}"
    )
