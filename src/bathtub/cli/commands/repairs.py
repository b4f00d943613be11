"""`bathtub analyze LOG`: the whole job for repairable systems."""

import functools
import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from bathtub.cli import options, output
from bathtub.cli.source import Source
from bathtub.errors import DataError
from bathtub.messages.options import flag_of
from bathtub.reading.findings import NotLivesError, TableKind

if TYPE_CHECKING:
    from bathtub.data.repair_data import RepairData

_PANEL = "Repair logs (--layout repairs reads any table as one)"
_OPTIONS: dict[str, tuple[type, str, str]] = {
    "horizon": (float, "TIME", "Forecast failures, cost and spares for this much more running."),
    "target_mtbf": (float, "TIME", "Find the test time at which growth reaches this MTBF."),
    "cost": (str, "COLUMN", "Cost of each repair."),
    "log_start": (str, "DATE", "Date, or age, before which failures were not recorded."),
}
_LOGS = (TableKind.REPAIRS, TableKind.STOPS, TableKind.EXPOSURE)
# The arguments of `analyze` that mean something for a log, or do no harm.
_SHARED = ("source", "goals", "report", "save", "as_json", "verbose", "level", "seed", "jobs")
_COSTS = ("planned_cost", "repair_cost")


def takes_logs(command: Callable[..., None]) -> Callable[..., None]:
    """Let `analyze` take a repair log too. Put it under `takes_source` and `takes_goals`."""
    parameters = inspect.signature(command).parameters

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        own = {name: x for name in _OPTIONS if (x := arguments.pop(name)) is not None}
        source, goals = arguments["source"], arguments["goals"]
        if not str(source.options.get("layout")).lower().startswith("repair"):
            try:
                # Life data are refused these options before they are read, and a log must not be.
                if own or goals.keys() == {"planned_cost"}:
                    source.load()
                if own:
                    raise DataError(
                        f"{flag_of(next(iter(own)))} is for a repair log, and these data were read "
                        "as lives. Leave it out, or add --layout repairs."
                    )
                command(**arguments)
                return
            except NotLivesError as error:
                if error.kind not in _LOGS:
                    raise
        given = {n: x for n, x in arguments.items() if x and x != parameters[n].default}
        _refuse_options_for_lives([*(n for n in given if n not in _SHARED), *goals])
        _analyze(source, own, goals, arguments)

    added = [
        options.keyword(name, kind, options.declare(metavar, about, _PANEL, flag_of(name)))
        for name, (kind, metavar, about) in _OPTIONS.items()
    ]
    kept = [each.replace(kind=each.KEYWORD_ONLY) for each in parameters.values()]
    run.__signature__ = inspect.Signature([*kept, *added])  # type: ignore[attr-defined]
    return run


def _refuse_options_for_lives(names: list[str]) -> None:
    if unfit := [name for name in names if name not in _COSTS]:
        remedy = (
            "Leave it out. To analyse the times between repairs as lives, add --layout renewals."
        )
        if unfit[0] == "failure_cost":
            remedy = "Give the cost of a failure and its repair with --repair-cost."
        raise DataError(f"{flag_of(unfit[0])} does not apply to a repair log. {remedy}")


def _analyze(
    source: Source, own: dict[str, Any], costs: dict[str, float], asked: Mapping[str, Any]
) -> None:
    from bathtub.reporting.repairs.screen import repair_screen
    from bathtub.reporting.report import require_page_or_nothing, write_report
    from bathtub.storage import saving
    from bathtub.storage.repair_format import repair_document
    from bathtub.workflow.repairs.analyzer import analyze_repairs
    from bathtub.workflow.repairs.result import RepairGoals

    report, save, as_json = asked["report"], asked["save"], asked["as_json"]
    reading: dict[str, Any] = {name: own.pop(name) for name in ("cost", "log_start") if name in own}
    goals: dict[str, Any] = RepairGoals(**own, **costs).given()
    options.check_level_and_seed(asked["level"])
    output.check_outputs(source.paths, report, save)
    if save:
        saving.spare_other_files(save)
    if report and report.suffix.lower() == ".xlsx":
        raise DataError("The report of a repair log is a web page. End its name in .html.")
    if report:
        require_page_or_nothing(report)
    data = _read(source, reading, as_json)
    with output.progress("Analysing") as step:
        analysis = analyze_repairs(data, level=asked["level"], progress=step, **goals)
    # Files come first, so that a reader who leaves early, such as `head`, does not lose them.
    if save:
        saving.save(analysis, save)
    if report:
        with output.progress("Drawing the report"):
            write_report(analysis, report, title=source.name, checksum=source.checksum)
    if as_json:
        facts = (
            "unit",
            "n_systems",
            "n_failures",
            "oldest_age",
            "exposure",
            "assumed_end",
            "notes",
        )
        read = {"name": source.name, "sha256": source.checksum}
        read |= {name: getattr(data, name) for name in facts}
        output.show_json({"input": read, **repair_document(analysis)})
    else:
        output.show_sections(repair_screen(analysis, verbose=asked["verbose"]))
    for what, path in (("the analysis", save), ("the report", report)):
        if path:
            output.announce(what, path, as_json=as_json)


def _read(source: Source, more: dict[str, Any], as_json: bool) -> "RepairData":
    from bathtub.reading.repairs.reader import read_repairs
    from bathtub.reporting.terminal import section

    if source.file is None or source.example:
        raise DataError("A repair log comes from a FILE. Name one, and leave out --example.")
    given = {"count" if name == "failures" else name: x for name, x in source.options.items()}
    with output.progress(f"Reading {source.name}"):
        data = read_repairs(source.rereadable(source.file), **given, **more)
    with suppress(BrokenPipeError):
        output.show(section("Data", " ".join(data.notes)), stderr=as_json)
    return data
