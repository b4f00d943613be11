"""Options that several commands share."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from bathtub.errors import DataError

FITTING = "Fitting"

Families = Annotated[
    list[str] | None,
    typer.Option(
        "--families",
        metavar="NAMES",
        help="Families to compare, separated by commas, or all. See: bathtub families",
        rich_help_panel=FITTING,
    ),
]
Resolution = Annotated[
    float | None,
    typer.Option(
        metavar="STEP", help="Read each exact age as rounded to this.", rich_help_panel=FITTING
    ),
]
Limit = Annotated[
    float | None,
    typer.Option(
        metavar="AGE",
        help="The age that no unit outlives, for finite-life families.",
        rich_help_panel=FITTING,
    ),
]
Level = Annotated[
    float,
    typer.Option(metavar="SHARE", help="Confidence level of intervals.", rich_help_panel=FITTING),
]
Seed = Annotated[
    int, typer.Option(metavar="N", help="Seed of anything simulated.", rich_help_panel=FITTING)
]
Save = Annotated[
    Path | None,
    typer.Option(metavar="OUT.json", help="Save the result, data included.", readable=False),
]


def check_level_and_seed(level: float, seed: int = 0) -> None:
    """Before the data are read, which may take a while."""
    from bathtub.decisions.basis import chance, whole

    chance("--level", level)
    whole("--seed", seed)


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
