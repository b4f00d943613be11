"""Say in words where a likelihood with no maximum inside the family is heading."""

from collections.abc import Mapping

from bathtub.families.family import Family, Submodel, describe
from bathtub.messages.numbers import given
from bathtub.messages.text import joined

_MOVING = 0.02  # of a step along a ridge, which is about 1 long
NO_ERRORS = "The estimates are not at a peak of the likelihood, so they have no standard errors."
SPIKE = (
    "The likelihood is higher only where one term collapses onto a failure or two. "
    "Such a spike describes no real population and was set aside."
)


def at_submodel(submodel: Submodel) -> str:
    simpler = submodel.family.title
    if submodel.edge:
        return f"No maximum inside the family: {submodel.edge}. What is left is the {simpler}."
    return f"No regular maximum beats the {simpler} within this family, so that is the estimate."


def along_ridge(family: type[Family], drift: Mapping[str, float]) -> str:
    """`drift` is how far the next step would move each free parameter."""
    fastest = max(map(abs, drift.values()))
    runs = {
        name: 1 if move > 0 else -1
        for name, move in drift.items()
        if abs(move) > _MOVING * min(fastest, 1.0)
    }
    if not runs:
        return "No single maximum: the likelihood is flat, so the data do not fix every parameter."
    known = next(
        (r for r in describe(family).limiting_cases if r.runs.items() <= runs.items()), None
    )
    moves = [f"{name} runs to {_end(family, name, way)}" for name, way in runs.items()]
    tends_to = f" The model tends to {known.tends_to}." if known else ""
    return (
        f"No maximum inside the family: the likelihood keeps rising as {joined(moves)}.{tends_to}"
    )


def _end(family: type[Family], name: str, direction: int) -> str:
    domain = describe(family).domains[name]
    cap = next(
        (n for n, other in describe(family).domains.items() if other.not_below == name), None
    )
    if direction > 0 and cap and not describe(family).interchangeable:
        return cap
    if direction > 0:
        return given(domain.at_most) if domain.at_most else "infinity"
    if domain.is_limit:
        return "the oldest age reached"
    return given(domain.ends[0])
