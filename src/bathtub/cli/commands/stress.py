"""`bathtub analyze --stress` and `--covariates`: life against the columns beside it."""

import functools
import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Annotated, Any

from bathtub.cli import output, tables
from bathtub.cli.commands import groups
from bathtub.cli.options import declare
from bathtub.cli.source import Source
from bathtub.data import LifeData
from bathtub.errors import DataError
from bathtub.messages.options import flag_of
from bathtub.messages.text import listed


def _option(flag: str, metavar: str, about: str) -> Any:
    return declare(metavar, about, "Stresses and covariates", flag)


_STRESS = _option(
    "--stress",
    "COLUMN",
    "A stress, such as a temperature. Repeat for several. COLUMN=NAME sets its relationship: "
    "arrhenius, eyring, power, linear, quadratic, log_quadratic, logit or categorical.",
)
_USE = _option("--use", "COLUMN=LEVEL", "A stress's level in use. Repeat for each.")
_COVARIATES = _option("--covariates", "COLUMNS", "Find which of these, split by commas, matter.")
_UNIT = _option("--temperature-unit", "UNIT", "One of celsius, kelvin, fahrenheit.")
_SCHEDULE = _option("--schedule", "STEPS.csv", "For step stress: each step's end and stresses.")
_OMIT = _option("--omit", "COLUMN=LEVEL", "Leave out the units at this level. Repeat for several.")
_ENERGY = _option("--activation-energy", "EV", "Hold it, or for two terms early=EV or wear=EV.")
_OVEN = _option("--oven", "COLUMN=LOW:HIGH", "Choose the burn-in's level too, in this range.")


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options as they were typed. It is true if it asks for a regression."""

    stress: Annotated[list[str] | None, _STRESS] = None
    use: Annotated[list[str] | None, _USE] = None
    covariates: Annotated[list[str] | None, _COVARIATES] = None
    temperature_unit: Annotated[str | None, _UNIT] = None
    schedule: Annotated[Path | None, _SCHEDULE] = None
    omit: Annotated[list[str] | None, _OMIT] = None
    activation_energy: Annotated[list[str] | None, _ENERGY] = None
    oven: Annotated[list[str] | None, _OVEN] = None

    def __post_init__(self) -> None:
        idle = [flag_of(each.name) for each in fields(self) if getattr(self, each.name)]
        if idle and not self:
            raise DataError(f"{idle[0]} needs a stress. Add --stress COLUMN, or leave it out.")

    def __bool__(self) -> bool:
        return bool(self.stress or self.covariates)


def takes_stresses(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of a `Request`, as its `stresses` argument."""
    added = inspect.signature(Request).parameters

    @functools.wraps(command)
    def run(*args: Any, **arguments: Any) -> None:
        taken = {name: arguments.pop(name) for name in added}
        command(*args, stresses=Request(**taken), **arguments)

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "stresses"]
    every = [each.replace(kind=each.KEYWORD_ONLY) for each in (*own, *added.values())]
    run.__signature__ = inspect.Signature(every)  # type: ignore[attr-defined]
    return run


def analyze_stresses(
    source: Source,
    asked: Request,
    request: groups.Request,
    wanted: tables.TableRequest | None = None,
    **settings: Any,
) -> None:
    """`settings` are passed on to the library."""
    from bathtub.reporting.fit_screens import life_table_screen
    from bathtub.reporting.report import require_page_or_nothing, write_report
    from bathtub.reporting.stress.screen import stress_screen
    from bathtub.storage import saving
    from bathtub.storage.stress_format import stress_document
    from bathtub.workflow.stress.analyzer import analyze_stress

    if source.group is not None:
        raise DataError("--group fits each group apart. In a regression, name it in --covariates.")
    if settings.pop("limit", None) is not None:
        raise DataError(
            "--limit is for finite-life families, which take no stresses. Leave it out."
        )
    if wanted and (wanted.b_life or wanted.at) and not asked.use:
        raise DataError("--b-life and --at are for the condition of use. Add --use COLUMN=LEVEL.")
    if request.report and request.report.suffix.lower() == ".xlsx":
        raise DataError(
            "A regression's report is a web page. End its name in .html, or use --json."
        )
    request.refuse_without_groups()
    report, save, as_json = request.report, request.save, request.as_json
    output.check_outputs([*source.paths, *filter(None, [asked.schedule])], report, save)
    if save:
        saving.spare_other_files(save)
    if report:
        require_page_or_nothing(report)
    source, data, arguments = _read(source, asked, as_json)
    with output.progress("Analysing") as step:
        analysis = analyze_stress(data, progress=step, **arguments, **settings)
        bounding = {"level": analysis.level, "seed": analysis.seed}
        table = wanted.of(analysis.estimate, **bounding) if wanted else None
    # Files come first, so that a reader who leaves early, such as `head`, does not lose them.
    if save:
        saving.save(analysis, save)
    if report:
        with output.progress("Drawing the report"):
            write_report(analysis, report, title=source.name, checksum=source.checksum, table=table)
    if as_json:
        document = stress_document(analysis) | tables.table_json(table)
        output.show_json({"input": output.input_json(source, analysis.data), **document})
    else:
        output.show_sections([*stress_screen(analysis), *life_table_screen(table)])
    for what, path in (("the analysis", save), ("the report", report)):
        if path:
            output.announce(what, path, as_json=as_json)


def _read(source: Source, asked: Request, as_json: bool) -> tuple[Source, LifeData, dict[str, Any]]:
    """The data with the columns named, and the library's arguments under those columns' names."""
    from bathtub.reading.schedules import read_schedule

    stresses = _columns(asked.stress or ())
    covariates = _columns(part for each in asked.covariates or () for part in each.split(","))
    schedule = read_schedule(asked.schedule) if asked.schedule else None
    stepped = {name.casefold(): name for name in schedule or () if name not in ("start", "end")}
    typed = [name for name in (*stresses, *covariates) if name.casefold() not in stepped]
    # A column of the schedule that is no stress says which units followed which steps.
    named = {name.casefold() for name in (*stresses, *covariates)}
    typed += [name for key, name in stepped.items() if key not in named]
    if typed:
        source = replace(source, options={**source.options, "covariates": typed})
    data = output.read_data(source, as_json=as_json)
    if len(data.covariates) != len(typed):
        raise DataError(f"{listed(typed)} name one column twice. Give each once.")
    known = {name.casefold(): name for name in data.covariates} | stepped
    known |= {name.casefold(): own for name, own in zip(typed, data.covariates, strict=True)}
    texts = {name for name, column in data.covariates.items() if column.dtype == object}

    def levels(flag: str, given: Iterable[str] | None) -> dict[str, list[Any]]:
        found: dict[str, list[Any]] = {}
        for each in given or ():
            name, equals, text = (part.strip() for part in each.rpartition("="))
            if not equals and len(stresses) == 1:
                name = next(iter(stresses))
            if (name := known.get(name.casefold(), "")) == "":
                columns = listed(dict.fromkeys(known.values()), "or")
                raise DataError(f"{flag} {each} cannot be read. Write COLUMN=LEVEL, for {columns}.")
            parts = text.split(":") if flag == "--oven" else [text]
            found.setdefault(name, []).extend(
                [text] if name in texts else (_number(flag, each, part) for part in parts)
            )
        return found

    use, oven = levels("--use", asked.use), levels("--oven", asked.oven)
    if twice := [name for name, values in use.items() if len(values) > 1]:
        raise DataError(f"--use gives {listed(twice)} twice. Give it once.")
    return (
        source,
        data,
        {
            "stresses": {known[name.casefold()]: kind for name, kind in stresses.items()},
            "covariates": {known[name.casefold()]: kind for name, kind in covariates.items()},
            "use": {name: values[0] for name, values in use.items()} or None,
            "oven": {name: x if len(x) > 1 else x[0] for name, x in oven.items()} or None,
            "omit": levels("--omit", asked.omit),
            "activation_energy": _energies(asked.activation_energy),
            "temperature_unit": asked.temperature_unit,
            "schedule": schedule,
        },
    )


def _columns(given: Iterable[str]) -> dict[str, str | None]:
    """Each `COLUMN` or `COLUMN=RELATIONSHIP`."""
    parts = (each.rpartition("=") if "=" in each else (each, "", "") for each in given)
    return {name.strip(): kind.strip().lower() or None for name, _, kind in parts if name.strip()}


def _number(flag: str, whole: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise DataError(f"{flag} {whole} cannot be read. Give a number, with no unit.") from None


def _energies(given: list[str] | None) -> float | dict[str, float] | None:
    flag = "--activation-energy"
    parts = [(each, *each.rpartition("=")) for each in given or ()]
    energies = {name.strip(): _number(flag, each, text) for each, name, _, text in parts}
    if len(energies) < len(parts):
        raise DataError(f"{flag} is given twice. Give one value, or early=EV and wear=EV.")
    return energies[""] if list(energies) == [""] else energies or None
