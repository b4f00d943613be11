"""Files of format 2, from simulated data and Wang's, keep loading. Never regenerate them."""

import base64
import json
from pathlib import Path

import numpy as np
import pytest

import bathtub as bt

FOLDER = Path(__file__).parent / "format_2"
KINDS = {
    "analysis": bt.Analysis,
    "estimate": bt.FlexibleEstimate,
    "regression": bt.RegressionFit,
    "stress_analysis": bt.StressAnalysis,
    "repair_fit": bt.RepairFit,
    "repair_analysis": bt.RepairAnalysis,
}


def stored(path):
    document = json.loads(path.read_text())
    return {key: document[key] for key in (document["kind"], "data")}


@pytest.mark.parametrize("kind", KINDS)
def test_nothing_is_lost_in_loading(kind, tmp_path):
    value = bt.load(FOLDER / f"{kind}.json")
    assert isinstance(value, KINDS[kind])
    bt.save(value, tmp_path / "again.json")
    assert stored(tmp_path / "again.json") == stored(FOLDER / f"{kind}.json")


def test_the_curves_are_as_the_manual_lays_them_out():
    kept = stored(FOLDER / "estimate.json")["estimate"]
    ages = np.exp(kept["log_knots"])
    values = np.frombuffer(base64.b64decode(kept["values"]), "<f4").reshape(100, len(ages))
    hazards = bt.load(FOLDER / "estimate.json").draws.hazard(ages)
    assert hazards == pytest.approx(np.exp(values.astype(float)) / ages)


def test_dated_data_keep_their_calendar():
    ahead = bt.forecast(bt.load(FOLDER / "analysis.json"), horizon="6 months")
    assert str(ahead.as_of) == "2023-06-30"
