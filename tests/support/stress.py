"""The published accelerated tests in ../shared/stress, and simulated ones."""

import csv
import json
import re

import numpy as np
import pytest

import bathtub as bt
from tests.support.shared import SHARED

FOLDER = SHARED / "stress"
PER_EV = 1 / 8.617333262e-5
needs_stress = pytest.mark.skipif(
    not FOLDER.is_dir(), reason="../shared, which holds data that cannot be committed, is absent"
)


def cases(section):
    if not FOLDER.is_dir():
        return []
    expected = json.loads((FOLDER / "expected.json").read_text())
    return [pytest.param(case, id=case["id"]) for case in expected[section]]


def columns_of(name):
    with (FOLDER / name).open(newline="") as file:
        rows = list(csv.DictReader(file))

    def column(key):
        try:
            return np.array([float(row[key] or "inf") for row in rows])
        except ValueError:
            return np.array([row[key] for row in rows])

    return {key: column(key) for key in rows[0]}


def published(name, rows=None):
    """A file's data, read without the library's own reader. `rows` is like `kv<300`."""
    columns = columns_of(name)
    if rows:
        key, sign, limit = re.fullmatch(r"(\w+)(<=?)([\d.]+)", rows).groups()
        kept = (np.less if sign == "<" else np.less_equal)(columns[key], float(limit))
        columns = {key: column[kept] for key, column in columns.items()}
    lives = [columns.pop(key) for key in ("lower", "upper", "count")]
    return bt.LifeData.from_intervals(*lives, covariates=columns)


def acceleration(energy, celsius, use=55.0):
    return np.exp(energy * PER_EV * (1 / (use + 273.15) - 1 / (np.asarray(celsius) + 273.15)))


def oven_test(seed=0, each=20, levels=(85, 105, 125), until=3000, energy=0.7, shape=2.0):
    """Simulated Weibull lives with a scale of 30,000 hours at 55 °C."""
    celsius = np.repeat(levels, each)
    lives = 3e4 * np.random.default_rng(seed).weibull(shape, len(celsius))
    lives /= acceleration(energy, celsius)
    return bt.LifeData.from_times(
        np.minimum(lives, until), lives < until, covariates={"celsius": celsius}, unit="hours"
    )


def bathtub_test(seed=0, each=400, levels=(85, 105, 125), until=4000):
    """Simulated lives. At 55 °C: early (5e6 h, 0.4, 0.9 eV) and wear-out (4e4 h, 4, 0.5 eV)."""
    celsius, generator = np.repeat(levels, each), np.random.default_rng(seed)
    early = 5e6 * generator.weibull(0.4, len(celsius)) / acceleration(0.9, celsius)
    wear = 4e4 * generator.weibull(4.0, len(celsius)) / acceleration(0.5, celsius)
    lives = np.minimum(early, wear)
    return bt.LifeData.from_times(
        np.minimum(lives, until), lives < until, covariates={"celsius": celsius}, unit="hours"
    )
