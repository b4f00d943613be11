"""Test plans: what to run, and for how long, before there are any data."""

from bathtub.decisions.plan.constant_rate import MtbfBounds, MtbfPlan, mtbf, mtbf_bounds
from bathtub.decisions.plan.demonstration import Demonstration, demonstrated, duration, sample_size
from bathtub.decisions.plan.sequential import SequentialPlan, sequential_mtbf, sequential_units
from bathtub.decisions.plan.simulation import PrecisionPlan, precision
from bathtub.decisions.plan.stress_strength import Interference, interference

__all__ = [
    "Demonstration",
    "Interference",
    "MtbfBounds",
    "MtbfPlan",
    "PrecisionPlan",
    "SequentialPlan",
    "demonstrated",
    "duration",
    "interference",
    "mtbf",
    "mtbf_bounds",
    "precision",
    "sample_size",
    "sequential_mtbf",
    "sequential_units",
]
