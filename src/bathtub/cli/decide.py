"""`bathtub burn-in`, `replace` and `warranty`."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any

import typer

from bathtub.cli.source import flag_of
from bathtub.cli.subject import Request, takes_request
from bathtub.errors import DataError

_Number = float | None


def _option(metavar: str, about: str) -> Any:
    return typer.Option(metavar=metavar, help=about)


@takes_request
def burn_in(
    request: Request,
    hazard_target: Annotated[
        _Number, _option("RATE", "Burn in until the failure rate is down to this.")
    ] = None,
    mission: Annotated[
        _Number, _option("TIME", "Burn in for the best reliability over this time.")
    ] = None,
    mean_life: Annotated[
        bool, typer.Option("--mean-life", help="Burn in for the longest mean life (the default).")
    ] = False,
    warranty: Annotated[
        _Number, _option("TIME", "Burn in for the least cost, with a warranty this long.")
    ] = None,
    field_cost: Annotated[_Number, _option("COST", "Of one failure under warranty.")] = None,
    running_cost: Annotated[
        _Number, _option("COST", "Of burn-in, per unit and unit of time.")
    ] = None,
    scrap_cost: Annotated[_Number, _option("COST", "Of a unit that fails in burn-in.")] = None,
    setup_cost: Annotated[_Number, _option("COST", "Of any burn-in at all, per unit.")] = None,
    acceleration: Annotated[
        _Number, _option("FACTOR", "The age that a unit of time on test adds; 1 by default.")
    ] = None,
) -> None:
    """How long to run new units before they ship."""
    from bathtub.analysis.goals import BURN_IN_COSTS
    from bathtub.decisions import burn_in

    costs = _checked(
        warranty=warranty,
        running_cost=running_cost,
        scrap_cost=scrap_cost,
        field_cost=field_cost,
        setup_cost=setup_cost,
    )
    targets = _checked(hazard_target=hazard_target, mission=mission)
    test = _checked(acceleration=acceleration)
    questions: dict[str, Any] = {}
    if hazard_target:
        questions["burn_in_for_hazard"] = partial(burn_in.for_hazard, target=hazard_target)
    if mean_life or not (targets or costs):
        questions["burn_in_for_mean_life"] = burn_in.for_mean_life
    if mission:
        questions["burn_in_for_mission"] = partial(burn_in.for_mission, mission=mission)
    if costs:
        if missing := [flag_of(name) for name in BURN_IN_COSTS if name not in costs]:
            raise DataError(f"Burn-in for the least cost also needs {' and '.join(missing)}.")
        questions["burn_in_for_cost"] = partial(burn_in.for_cost, **costs)
    questions = {name: partial(question, **test) for name, question in questions.items()}
    _decide(request, targets | costs | test, questions)


@takes_request
def replace(
    request: Request,
    hazard_target: Annotated[
        _Number, _option("RATE", "Replace when the failure rate rises through this.")
    ] = None,
    planned_cost: Annotated[_Number, _option("COST", "Of a planned replacement.")] = None,
    failure_cost: Annotated[_Number, _option("COST", "Of a replacement after failure.")] = None,
    repair_cost: Annotated[
        _Number, _option("COST", "Of a repair that leaves the unit as old as it was.")
    ] = None,
    from_data: Annotated[
        bool, typer.Option("--from-data", help="Use no model: the total time on test method.")
    ] = False,
) -> None:
    """When to replace a unit that is still working."""
    from bathtub.decisions import replacement

    goals = _checked(
        hazard_target=hazard_target,
        planned_cost=planned_cost,
        failure_cost=failure_cost,
        repair_cost=repair_cost,
    )
    if not goals or bool(planned_cost) != bool(failure_cost or repair_cost):
        raise DataError(
            "Give --planned-cost with --failure-cost if a failed unit is replaced, or with "
            "--repair-cost if it is repaired. To replace at a failure rate, give --hazard-target."
        )
    if from_data:
        _replace_from_data(request, goals)
        return
    questions: dict[str, Any] = {}
    if hazard_target:
        questions["replacement_for_hazard"] = partial(replacement.for_hazard, limit=hazard_target)
    if planned_cost and failure_cost:
        questions["replacement_for_cost"] = partial(
            replacement.for_cost, planned_cost=planned_cost, failure_cost=failure_cost
        )
    if planned_cost and repair_cost:
        questions["replacement_with_minimal_repair"] = partial(
            replacement.with_minimal_repair, planned_cost=planned_cost, repair_cost=repair_cost
        )
    _decide(request, goals, questions)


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
def warranty(
    request: Request,
    warranty: Annotated[_Number, _option("TIME", "Claims within a warranty this long.")] = None,
    budget: Annotated[
        _Number, _option("COST", "Find the longest warranty within this cost per unit sold.")
    ] = None,
    field_cost: Annotated[
        _Number, _option("COST", "Of one claim in full. Without it, costs count claims.")
    ] = None,
    policy: Annotated[
        str, _option("NAME", "One of free_replacement, pro_rata, minimal_repair.")
    ] = "free_replacement",
) -> None:
    """What a warranty costs, and how long a one a budget buys."""
    from bathtub.decisions.warranty import checked_policy, cost, longest

    goals = _checked(warranty=warranty, budget=budget, field_cost=field_cost)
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


def _checked(**values: float | None) -> dict[str, Any]:
    """Those given. Nonsense is refused by its flag's name, before any data are read."""
    from bathtub.analysis.goals import MAY_BE_ZERO
    from bathtub.decisions.basis import not_negative, positive

    return {
        name: (not_negative if name in MAY_BE_ZERO else positive)(flag_of(name), value)
        for name, value in values.items()
        if value is not None
    }
