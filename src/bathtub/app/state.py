"""A request from the page. It carries every setting, so that a new worker can answer it."""

import json
import math
from dataclasses import dataclass, field, fields
from typing import Any

from bathtub.errors import DataError
from bathtub.reading.options import COLUMN_OPTIONS

# `survivors` and `schedule` name files, so they are not here and never may be.
FORM_OPTIONS = ("sheet", "header", "footer", "delimiter", "decimal", "encoding", "date_order")
ANALYSIS_OPTIONS = ("stress", "covariates", "temperature_unit")
LOG_OPTIONS = ("cost", "log_start")
OPTIONS = frozenset(
    (
        *(*COLUMN_OPTIONS, *FORM_OPTIONS, *ANALYSIS_OPTIONS, *LOG_OPTIONS),
        *("ignore", "failed", "units", "as_of", "unit", "layout", "survivors_sheet"),
    )
)


@dataclass(frozen=True)
class State:
    """`values` are the numbers in the fields of the part asked for, and `topic` its place."""

    action: str
    source: dict[str, str] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    level: float = 0.95
    use: dict[str, Any] = field(default_factory=dict)
    relationships: dict[str, str] = field(default_factory=dict)
    goals: dict[str, float] = field(default_factory=dict)
    group: int | None = None
    families: list[str] = field(default_factory=list)
    topic: int = 0
    values: dict[str, float] = field(default_factory=dict)
    download: str | None = None
    plot: int | None = None

    @classmethod
    def of(cls, request: bytes) -> "State":
        try:
            state = cls(**json.loads(request))
            for each in fields(state):
                kind = each.default_factory
                if isinstance(kind, type) and not isinstance(getattr(state, each.name), kind):
                    raise TypeError
            numbers = [state.level, *state.goals.values(), *state.values.values()]
            if not all(map(math.isfinite, numbers)):
                raise ValueError
        except (ValueError, TypeError, OverflowError, RecursionError):
            raise DataError("The request cannot be read. Load the page again.") from None
        if unknown := sorted(state.options.keys() - OPTIONS):
            raise DataError(f"The app does not take the option {unknown[0]!r}. Leave it out.")
        return state
