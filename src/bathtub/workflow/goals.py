"""The costs and targets that the user gave, and the decisions that they call for."""

from dataclasses import dataclass
from typing import Any

from bathtub.data.arguments import check_not_negative, check_positive
from bathtub.errors import DataError
from bathtub.messages.options import flag

_MAY_BE_ZERO = {"running_cost", "scrap_cost", "setup_cost"}
BURN_IN_COSTS = ("warranty", "running_cost", "scrap_cost", "field_cost")


@dataclass(frozen=True, kw_only=True)
class Goals:
    """The costs and targets of an analysis, as `analyze` took them. None is not given."""

    hazard_target: float | None = None
    mission: float | None = None
    warranty: float | None = None
    field_cost: float | None = None
    running_cost: float | None = None
    scrap_cost: float | None = None
    setup_cost: float | None = None
    planned_cost: float | None = None
    failure_cost: float | None = None
    repair_cost: float | None = None

    def __post_init__(self) -> None:
        for name, value in self.given().items():
            self.__dict__[name] = check_goal(name, value, flag(name))
        for cost in ("running_cost", "scrap_cost", "setup_cost"):
            self._require(cost, "Burn-in for the least cost", *BURN_IN_COSTS)
        self._require("field_cost", "The cost of a warranty", "warranty")
        self._require("failure_cost", "Replacement for the least cost", "planned_cost")
        self._require("repair_cost", "Replacement with minimal repair", "planned_cost")
        if self.planned_cost and not (self.failure_cost or self.repair_cost):
            raise DataError(
                f"{flag('planned_cost')} decides nothing alone. Add {flag('failure_cost')} if "
                f"a failed unit is replaced, or {flag('repair_cost')} if it is repaired."
            )

    def given(self, *names: str) -> dict[str, Any]:
        """Those of these, or of all, that have a value."""
        values = {name: getattr(self, name) for name in names or self.__dataclass_fields__}
        return {name: value for name, value in values.items() if value is not None}

    def _require(self, trigger: str, decision: str, *needed: str) -> None:
        missing = [flag(name) for name in needed if getattr(self, name) is None]
        if getattr(self, trigger) is not None and missing:
            raise DataError(
                f"{decision} also needs {' and '.join(missing)}. "
                f"Add {'them' if missing[1:] else 'it'}, or leave out {flag(trigger)}."
            )


def check_goal(name: str, value: object, shown_as: str) -> float:
    return (check_not_negative if name in _MAY_BE_ZERO else check_positive)(shown_as, value)
