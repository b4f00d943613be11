"""Options that several commands share."""

import functools
import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from bathtub.errors import DataError
from bathtub.messages.options import flag_of
from bathtub.workflow.goals import check_goal


def declare(metavar: str, about: str, panel: str | None = None, *flags: str) -> Any:
    """A file that it names is checked by the command, which can say more than Typer does."""
    return typer.Option(*flags, metavar=metavar, help=about, rich_help_panel=panel, readable=False)


FITTING = "Fitting"
_ABOUT_FAMILIES = "Families to compare, separated by commas, or all. See: bathtub families"
_ABOUT_LIMIT = "The age that no unit outlives, for finite-life families."
Families = Annotated[list[str] | None, declare("NAMES", _ABOUT_FAMILIES, FITTING, "--families")]
Resolution = Annotated[
    float | None, declare("STEP", "Read exact ages as rounded to this.", FITTING)
]
Limit = Annotated[float | None, declare("AGE", _ABOUT_LIMIT, FITTING)]
Level = Annotated[float, declare("SHARE", "Confidence level of intervals.", FITTING)]
Seed = Annotated[int, declare("N", "Seed of anything simulated.", FITTING)]
Save = Annotated[Path | None, declare("OUT.json", "Save the result, data included.")]


def check_level_and_seed(level: float, seed: int = 0) -> None:
    """Before the data are read, which may take a while."""
    from bathtub.data.arguments import check_integer, check_probability

    check_probability("--level", level)
    check_integer("--seed", seed)


def family_names(given: Iterable[str] | None) -> list[str] | str | None:
    """What `--families` said, as `compare` takes it."""
    if not given:
        return None
    names = [name.strip() for each in given for name in each.split(",") if name.strip()]
    if not names:
        raise DataError("--families is empty. Give names such as weibull,lognormal, or all.")
    return "all" if "all" in map(str.lower, names) else names


def assignments(flag: str, given: Iterable[str] | None) -> dict[str, float]:
    """Numbers by name, from options such as `--fix shape=2 --fix scale=100`."""
    values: dict[str, float] = {}
    for each in given or ():
        name, _, text = (part.strip() for part in each.partition("="))
        if name in values:
            raise DataError(f"{flag} gives {name} twice. Give it once.")
        try:
            values[name] = float(text)
        except ValueError:
            raise DataError(
                f"{flag} {each} cannot be read. Write NAME=NUMBER, as in {flag} shape=1.5, and "
                f"repeat {flag} for each parameter."
            ) from None
    return values


# Each cost and target with its placeholder and its help.
_GOALS = {
    "hazard_target": ("RATE", "The failure rate to stay below, by burn-in or replacement."),
    "mission": ("TIME", "A mission this long, for its reliability and its best burn-in."),
    "warranty": ("TIME", "A warranty this long, for its claims and its best burn-in."),
    "field_cost": ("COST", "Of one failure under warranty. Without it, costs count claims."),
    "running_cost": ("COST", "Of burn-in, per unit and unit of time."),
    "scrap_cost": ("COST", "Of a unit that fails in burn-in."),
    "setup_cost": ("COST", "Of any burn-in at all, per unit."),
    "planned_cost": ("COST", "Of a planned replacement."),
    "failure_cost": ("COST", "Of a replacement after failure."),
    "repair_cost": ("COST", "Of a repair that leaves the unit as old as it was."),
    "budget": ("COST", "Find the longest warranty within this cost per unit sold."),
    "acceleration": ("FACTOR", "The age that a unit of time on test adds; 1 by default."),
}


def takes_goals(*names: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command these options. Those given are checked, and become its `goals` argument."""

    def decorated(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def run(*args: Any, **arguments: Any) -> None:
            given = {name: arguments.pop(name) for name in names}
            goals = {n: check_goal(n, x, flag_of(n)) for n, x in given.items() if x is not None}
            command(*args, goals=goals, **arguments)

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "goals"]
        for name in names:
            own.append(keyword(name, float, declare(*_GOALS[name], "Decisions")))
        run.__signature__ = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in own])  # type: ignore[attr-defined]
        return run

    return decorated


def keyword(name: str, kind: Any, declaration: Any) -> inspect.Parameter:
    """An optional argument of a command."""
    annotation = Annotated[kind | None, declaration]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
