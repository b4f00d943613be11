"""`bathtub analyze`: the main job."""

from pathlib import Path
from typing import Annotated, Any

import typer

from bathtub.cli import groups, options, output
from bathtub.cli.source import Source, takes_source


def _goal(metavar: str, about: str) -> Any:
    return typer.Option(metavar=metavar, help=about, rich_help_panel="Decisions")


@takes_source
def analyze(
    source: Source,
    report: Annotated[
        Path | None, typer.Option(metavar="OUT.html", help="Write a report with plots.")
    ] = None,
    save: options.Save = None,
    as_json: output.JsonFlag = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Show the verdict's evidence and the whole ranking.")
    ] = False,
    families: options.Families = None,
    resolution: options.Resolution = None,
    limit: options.Limit = None,
    level: options.Level = 0.95,
    seed: options.Seed = 0,
    hazard_target: Annotated[
        float | None, _goal("RATE", "Burn in and replace so as to stay below this failure rate.")
    ] = None,
    mission: Annotated[
        float | None, _goal("TIME", "Reliability over this time, and the best burn-in for it.")
    ] = None,
    warranty: Annotated[float | None, _goal("TIME", "Claims within a warranty this long.")] = None,
    field_cost: Annotated[float | None, _goal("COST", "Of one failure under warranty.")] = None,
    running_cost: Annotated[
        float | None, _goal("COST", "Of burn-in, per unit and unit of time.")
    ] = None,
    scrap_cost: Annotated[float | None, _goal("COST", "Of a unit that fails in burn-in.")] = None,
    setup_cost: Annotated[float | None, _goal("COST", "Of any burn-in at all, per unit.")] = None,
    planned_cost: Annotated[float | None, _goal("COST", "Of a planned replacement.")] = None,
    failure_cost: Annotated[float | None, _goal("COST", "Of a replacement after failure.")] = None,
    repair_cost: Annotated[
        float | None, _goal("COST", "Of a repair that leaves the unit as old as it was.")
    ] = None,
    table: groups.Table = None,
    jobs: groups.Jobs = None,
    scheduler: groups.Scheduler = None,
) -> None:
    """Find the failure rate's shape, the model to use and its key figures."""
    from bathtub.analysis import analyzer, documents, saving
    from bathtub.analysis.goals import Goals
    from bathtub.reporting.report import require_page_or_nothing, write_report
    from bathtub.reporting.screens import analysis_screen

    goals = Goals(
        hazard_target=hazard_target,
        mission=mission,
        warranty=warranty,
        field_cost=field_cost,
        running_cost=running_cost,
        scrap_cost=scrap_cost,
        setup_cost=setup_cost,
        planned_cost=planned_cost,
        failure_cost=failure_cost,
        repair_cost=repair_cost,
    )
    chosen = options.family_names(families)
    options.check_level_and_seed(level, seed)
    settings = {"families": chosen, "resolution": resolution, "limit": limit, **goals._given()}
    settings |= {"level": level, "seed": seed}
    request = groups.Request(table, jobs, scheduler, report, save, as_json, verbose)
    if source.group is not None:
        groups.analyze_groups(source, request, **settings)
        return
    request.refuse_without_groups()
    output.check_outputs(source.paths, report, save)
    if save:
        saving.spare_other_files(save)
    if report:
        require_page_or_nothing(report)
    data = output.read_data(source, as_json=as_json)
    with output.progress("Analysing") as step:
        analysis = analyzer.analyze(data, progress=step, **settings)
    # Files come first, so that a reader who leaves early, such as `head`, does not lose them.
    if save:
        saving.save(analysis, save)
    if report:
        with output.progress("Drawing the report"):
            write_report(analysis, report, title=source.name, checksum=source.checksum)
    if as_json:
        document = documents.analysis_document(analysis)
        output.show_json({"input": output.input_json(source, data), **document})
    else:
        output.show_sections(analysis_screen(analysis, verbose=verbose))
    for what, path in (("the analysis", save), ("the report", report)):
        if path:
            output.announce(what, path, as_json=as_json)
