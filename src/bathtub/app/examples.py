"""The examples on the first page: one of the papers' data sets, and simulated files."""

import datetime as dt
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from bathtub.data import datasets

Rows = Iterator[tuple[object, ...]]


class Example(NamedTuple):
    """`options` are those that the page starts with."""

    title: str
    about: str
    rows: Callable[[np.random.Generator], Rows]
    options: dict[str, object] | None = None

    def content(self) -> bytes:
        rows = self.rows(np.random.default_rng(1))
        return "".join(",".join(map(str, row)) + "\n" for row in rows).encode()


def _aarset(_: np.random.Generator) -> Rows:
    data = datasets.load("aarset")
    yield ("time to failure",)
    yield from ((f"{age:g}",) for age in np.repeat(data.lower, data.count))


def _ended(life: float, end: float) -> tuple[int, str]:
    return max(round(min(life, end)), 1), "failed" if life < end else "running"


def _drives(random: np.random.Generator) -> Rows:
    yield "serial", "hours", "status"
    for serial in range(1001, 1401):
        life = min(100_000 * random.weibull(0.5), 9000 * random.weibull(5))
        yield f"D-{serial}", *_ended(life, random.uniform(5000, 13_000))


def _suppliers(random: np.random.Generator) -> Rows:
    yield "supplier", "hours", "status"
    lives = {"A": (9000, 3.0), "B": (8500, 2.8), "C": (5500, 3.2), "D": (14_000, 0.7)}
    for name, (scale, shape) in lives.items():
        for life in scale * random.weibull(shape, 80):
            yield name, *_ended(life, 10_000)


def _oven(random: np.random.Generator) -> Rows:
    yield "celsius", "hours", "status"
    for celsius in (85, 105, 125):
        scale = 600 * np.exp(0.7 * 11_604.5 * (1 / (celsius + 273.15) - 1 / 398.15))
        for life in scale * random.weibull(2.2, 30):
            yield celsius, *_ended(life, 5000)


def _pumps(random: np.random.Generator) -> Rows:
    yield "pump", "hours", "event"
    for pump in range(1, 13):
        end = round(random.uniform(14_000, 20_000))
        ages = 6000 * np.cumsum(random.exponential(size=60)) ** (1 / 1.8)
        yield from ((f"P-{pump:02}", round(age), "failure") for age in ages[ages < end])
        yield f"P-{pump:02}", end, "end"


def _fleet(random: np.random.Generator) -> Rows:
    yield "serial", "installed", "failure date", "last seen"
    first, days = dt.date(2020, 1, 1), 1826
    for serial, start in enumerate(np.sort(random.integers(days - 30, size=1500)).tolist(), 1):
        end = start + 1 + int(min(60_000 * random.weibull(0.7), 2400 * random.weibull(2.6)))
        installed, last = (first + dt.timedelta(day) for day in (start, min(end, days)))
        yield f"U-{serial:04}", installed, *((last, "") if end < days else ("", last))


EXAMPLES = {
    "simulated-drives.csv": Example(
        "Failures and survivors", "400 motor drives, simulated", _drives
    ),
    "aarset.csv": Example("A classic bathtub", "50 devices, from Aarset (1987)", _aarset),
    "simulated-suppliers.csv": Example(
        "Groups", "Four suppliers, simulated", _suppliers, {"group": "supplier"}
    ),
    "simulated-oven-test.csv": Example(
        "A stress test", "Three temperatures, simulated", _oven, {"stress": ["celsius"]}
    ),
    "simulated-repair-log.csv": Example("A repair log", "12 pumps, simulated", _pumps),
    "simulated-fleet.csv": Example("A fleet with dates", "1,500 units, simulated", _fleet),
}
