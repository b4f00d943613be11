"""The decisions that a user's costs and targets call for."""

from typing import Any, TypeAlias

from bathtub.analysis.goals import Goals
from bathtub.decisions import burn_in, replacement, warranty
from bathtub.decisions.results import BurnIn, Replacement, WarrantyCost
from bathtub.families.model import Model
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


def decide(fit: Model | Fit, goals: Goals, level: float | None, seed: int) -> dict[str, Decision]:
    """By name, in the order of `TITLES`. With no `level` they have no intervals."""
    made: dict[str, Decision] = {}
    common: dict[str, Any] = {"level": level, "seed": seed}
    if goals.hazard_target:
        made["burn_in_for_hazard"] = burn_in.for_hazard(fit, goals.hazard_target, **common)
        made["replacement_for_hazard"] = replacement.for_hazard(fit, goals.hazard_target, **common)
    if goals.mission:
        made["burn_in_for_mission"] = burn_in.for_mission(fit, goals.mission, **common)
    if goals.running_cost is not None:
        costs = goals._given("warranty", "running_cost", "scrap_cost", "field_cost", "setup_cost")
        made["burn_in_for_cost"] = burn_in.for_cost(fit, **costs, **common)
    if goals.failure_cost:
        costs = goals._given("planned_cost", "failure_cost")
        made["replacement_for_cost"] = replacement.for_cost(fit, **costs, **common)
    if goals.repair_cost:
        costs = goals._given("planned_cost", "repair_cost")
        made["replacement_with_minimal_repair"] = replacement.with_minimal_repair(
            fit, **costs, **common
        )
    if goals.warranty:
        claim_cost = goals.field_cost or 1.0
        made["warranty"] = warranty.cost(fit, goals.warranty, claim_cost=claim_cost, **common)
    return {name: made[name] for name in TITLES if name in made}
