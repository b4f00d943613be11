"""The folder of real data beside the checkout. Tests that need it skip without it."""

import csv
from functools import cache
from pathlib import Path

import pytest

import bathtub as bt

SHARED = Path(__file__).resolve().parents[3] / "shared"
CORPUS = SHARED / "corpus"

needs_shared = pytest.mark.skipif(
    not CORPUS.is_dir(), reason="../shared, which holds data that cannot be committed, is absent"
)


@cache
def corpus(name, group=""):
    """A corpus file such as "field/fan.csv", read without the library's own reader."""
    with (CORPUS / name).open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if not group or row["group"] == group]
    columns = {key: [row[key] for row in rows] for key in rows[0]}
    return bt.LifeData.from_intervals(
        [float(age) for age in columns["lower"]],
        [float(age or "inf") for age in columns["upper"]],
        [int(units) for units in columns["count"]],
        [float(age) for age in columns["entry"]],
        group=None if group else columns.get("group"),
        cause=columns.get("mode"),
    )
