"""The decisions that a user's costs and targets call for."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

from bathtub.decisions import burn_in, replacement, warranty
from bathtub.decisions.results import BurnIn, Replacement, WarrantyCost
from bathtub.workflow.goals import BURN_IN_COSTS, Goals

Decision: TypeAlias = BurnIn | Replacement | WarrantyCost
# A decision function that lacks only its model, `level` and `seed`.
Question: TypeAlias = Callable[..., Any]

TITLES = {
    "burn_in_for_hazard": "Burn-in to the hazard target",
    "burn_in_for_mission": "Burn-in for the mission",
    "burn_in_for_cost": "Burn-in for the least cost",
    "replacement_for_hazard": "Replacement at the hazard target",
    "replacement_for_cost": "Replacement for the least cost",
    "replacement_with_minimal_repair": "Replacement, with repairs in between",
    "warranty": "Warranty",
}


def questions(goals: Goals) -> dict[str, partial[Any]]:
    """By name, in the order of `TITLES`."""
    asked: dict[str, partial[Any]] = {}
    if target := goals.hazard_target:
        asked["burn_in_for_hazard"] = partial(burn_in.for_hazard, target=target)
        asked["replacement_for_hazard"] = partial(replacement.for_hazard, limit=target)
    if goals.mission:
        asked["burn_in_for_mission"] = partial(burn_in.for_mission, mission=goals.mission)
    if goals.running_cost is not None:
        costs = goals.given(*BURN_IN_COSTS, "setup_cost")
        asked["burn_in_for_cost"] = partial(burn_in.for_cost, **costs)
    if goals.failure_cost:
        costs = goals.given("planned_cost", "failure_cost")
        asked["replacement_for_cost"] = partial(replacement.for_cost, **costs)
    if goals.repair_cost:
        costs = goals.given("planned_cost", "repair_cost")
        asked["replacement_with_minimal_repair"] = partial(replacement.with_minimal_repair, **costs)
    if goals.warranty:
        cost = goals.field_cost or 1.0
        asked["warranty"] = partial(warranty.cost, length=goals.warranty, claim_cost=cost)
    return {name: asked[name] for name in TITLES if name in asked}
