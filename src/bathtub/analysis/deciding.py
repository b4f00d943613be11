"""The decisions that a user's costs and targets call for."""

from typing import TypeAlias

from bathtub.analysis.goals import Goals
from bathtub.decisions.results import BurnIn, Replacement, WarrantyCost
from bathtub.fitting.result import Fit

Decision: TypeAlias = BurnIn | Replacement | WarrantyCost

TITLES = {
    "burn_in_for_hazard": "Burn-in to the hazard target",
    "burn_in_for_mission": "Burn-in for the mission",
    "burn_in_for_cost": "Burn-in for the least cost",
    "replacement_for_hazard": "Replacement at the hazard target",
    "replacement_for_cost": "Replacement for the least cost",
    "replacement_with_minimal_repair": "Replacement, with repairs in between",
    "warranty": "Warranty",
}


def decide(fit: Fit, goals: Goals, level: float, seed: int) -> dict[str, Decision]:
    """By name, in the order of `TITLES`."""
    from bathtub.decisions import burn_in

    made: dict[str, Decision] = {}
    if goals.hazard_target:
        made["burn_in_for_hazard"] = burn_in.for_hazard(fit, goals.hazard_target)
    return made
