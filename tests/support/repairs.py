"""Repair logs: the published ones beside the checkout, and simulated ones."""

import csv
import json
from functools import cache

import numpy as np
import pytest

from bathtub.data.repair_data import RepairData
from tests.support.shared import SHARED

RECORDS = SHARED / "repairs"
EXPECTED = json.loads((RECORDS / "expected.json").read_text())["sets"] if RECORDS.is_dir() else {}

needs_records = pytest.mark.skipif(
    not EXPECTED, reason="../shared/repairs, which holds data that cannot be committed, is absent"
)


def each_record(key=None):
    """Parametrize `name` over the published records, or those that have this key."""
    names = [name for name, entry in EXPECTED.items() if key is None or key in entry]
    return pytest.mark.parametrize("name", names or [pytest.param("", marks=needs_records)])


@cache
def record(name):
    """Read without the library's own reader."""
    with (RECORDS / EXPECTED[name]["file"]).open(newline="") as file:
        rows = list(csv.DictReader(file))
    columns = {key: [row[key] for row in rows] for key in rows[0]}
    numbers = {
        key: [float(cell or 0) for cell in columns[key]] if key in columns else None
        for key in ("age", "event", "count", "cost")
    }
    return RepairData.from_events(
        columns["system"],
        numbers["age"],
        numbers["event"],
        numbers["count"],
        cost=numbers["cost"],
        group=columns.get("group"),
        unit=EXPECTED[name]["unit"],
    )


def simulated(rng, mean, end, *, start=0.0, frailty=0.0, factor=1.0, **more):
    """Poisson processes with this mean function, each times a gamma factor of this variance."""
    end = np.atleast_1d(np.asarray(end, dtype=float))
    start = np.broadcast_to(start, end.shape)
    factor = rng.gamma(1 / frailty, frailty, len(end)) if frailty else factor
    system = np.repeat(np.arange(len(end)), rng.poisson(factor * (mean(end) - mean(start))))
    grid = np.append(0, np.geomspace(1e-9, 1, 4000)) * end.max()
    age = np.interp(rng.uniform(mean(start)[system], mean(end)[system]), mean(grid), grid)
    age = np.clip(age, start[system], end[system])
    rows = np.append(system, np.arange(len(end)))
    failed = np.arange(len(rows)) < len(system)
    return RepairData.from_events(rows, np.append(age, end), failed, start=start[rows], **more)
