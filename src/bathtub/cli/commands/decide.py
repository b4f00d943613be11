"""`bathtub burn-in`, `replace` and `warranty`."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any

import typer

from bathtub.cli.options import declare, takes_goals
from bathtub.cli.subject import Request, takes_request
from bathtub.errors import DataError
from bathtub.messages.options import flag_of
from bathtub.workflow.goals import BURN_IN_COSTS, Goals


@takes_request
@takes_goals("hazard_target", "mission", *BURN_IN_COSTS, "setup_cost", "acceleration")
def burn_in(
    request: Request,
    goals: dict[str, Any],
    mean_life: Annotated[
        bool, typer.Option("--mean-life", help="Burn in for the longest mean life (the default).")
    ] = False,
) -> None:
    """How long to run new units before they ship."""
    from bathtub.decisions import burn_in

    costs = {name: goals[name] for name in (*BURN_IN_COSTS, "setup_cost") if name in goals}
    hazard_target, mission = goals.get("hazard_target"), goals.get("mission")
    questions: dict[str, Any] = {}
    if hazard_target:
        questions["burn_in_for_hazard"] = partial(burn_in.for_hazard, target=hazard_target)
    if mean_life or not (hazard_target or mission or costs):
        questions["burn_in_for_mean_life"] = burn_in.for_mean_life
    if mission:
        questions["burn_in_for_mission"] = partial(burn_in.for_mission, mission=mission)
    if costs:
        if missing := [flag_of(name) for name in BURN_IN_COSTS if name not in costs]:
            raise DataError(f"Burn-in for the least cost also needs {' and '.join(missing)}.")
        questions["burn_in_for_cost"] = partial(burn_in.for_cost, **costs)
    pace = goals.get("acceleration", 1.0)
    _decide(request, goals, {name: partial(q, acceleration=pace) for name, q in questions.items()})


@takes_request
@takes_goals("hazard_target", "planned_cost", "failure_cost", "repair_cost")
def replace(
    request: Request,
    goals: dict[str, Any],
    from_data: Annotated[
        bool, typer.Option("--from-data", help="Use no model: the total time on test method.")
    ] = False,
) -> None:
    """When to replace a unit that is still working."""
    from bathtub.workflow import deciding

    if not goals or ("planned_cost" in goals) != (
        "failure_cost" in goals or "repair_cost" in goals
    ):
        raise DataError(
            "Give --planned-cost with --failure-cost if a failed unit is replaced, or with "
            "--repair-cost if it is repaired. To replace at a failure rate, give --hazard-target."
        )
    if from_data:
        _replace_from_data(request, goals)
        return
    asked = deciding.questions(Goals(**goals))
    _decide(request, goals, {name: asked[name] for name in asked if name != "burn_in_for_hazard"})


def _replace_from_data(request: Request, costs: Mapping[str, float]) -> None:
    from bathtub.cli import answers
    from bathtub.decisions import replacement

    choices = request.family, request.families, request.fix, request.resolution, request.limit
    modelled = request.brings_model or any(choices)
    if not modelled and costs.keys() == {"planned_cost", "failure_cost"} and request.source.given:
        request = request.read()
    if request.data is None:
        raise DataError(
            "--from-data uses no model. Give it a FILE of life data, --planned-cost and "
            "--failure-cost, and no other goal or model."
        )
    answer = replacement.from_data(request.data, **costs)
    answers.show(request, None, costs, {"replacement_from_data": answer}, [])


@takes_request
@takes_goals("warranty", "budget", "field_cost")
def warranty(
    request: Request,
    goals: dict[str, Any],
    policy: Annotated[
        str, declare("NAME", "One of free_replacement, pro_rata, minimal_repair.")
    ] = "free_replacement",
) -> None:
    """What a warranty costs, and how long a one a budget buys."""
    from bathtub.decisions.warranty import checked_policy, cost, longest

    warranty, budget, field_cost = map(goals.get, ("warranty", "budget", "field_cost"))
    if not (warranty or budget):
        raise DataError("Give the length of the warranty with --warranty, or a --budget.")
    terms: dict[str, Any] = {"policy": checked_policy("--policy", policy.replace("-", "_"))}
    questions: dict[str, Any] = {}
    if warranty:
        questions["warranty"] = partial(cost, length=warranty, claim_cost=field_cost or 1, **terms)
    if budget:
        questions["longest_warranty"] = partial(
            longest, budget=budget, claim_cost=field_cost or 1, **terms
        )
    _decide(request, goals | terms, questions)


def _decide(request: Request, goals: Mapping[str, Any], questions: Mapping[str, Any]) -> None:
    from bathtub.cli import answers

    request = request.read()
    subject = request.subject()
    answers.show(request, subject, goals, *answers.ask(request, subject, questions))
