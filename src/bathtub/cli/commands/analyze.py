"""`bathtub analyze`: the main job."""

from pathlib import Path
from typing import Annotated, Any

import typer

from bathtub.cli import options, output, tables
from bathtub.cli.commands import groups, repairs, stress
from bathtub.cli.options import declare
from bathtub.cli.source import Source, takes_source
from bathtub.workflow.goals import Goals


@takes_source
@stress.takes_stresses
@options.takes_goals(*Goals.__dataclass_fields__)
@repairs.takes_logs
def analyze(
    source: Source,
    goals: dict[str, float],
    stresses: stress.Request,
    report: Annotated[
        Path | None, declare("OUT.html", "Write a report, or a workbook as OUT.xlsx.")
    ] = None,
    save: options.Save = None,
    as_json: output.JsonFlag = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Show the verdict's evidence and the whole ranking.")
    ] = False,
    b_life: tables.BLife = None,
    at: tables.At = None,
    given_age: tables.GivenAge = None,
    families: options.Families = None,
    resolution: options.Resolution = None,
    limit: options.Limit = None,
    level: options.Level = 0.95,
    seed: options.Seed = 0,
    table: groups.Table = None,
    jobs: groups.Jobs = None,
    scheduler: groups.Scheduler = None,
) -> None:
    """Find the failure rate's shape, the model to use and its key figures."""
    from bathtub.reporting.fit_screens import life_table_screen
    from bathtub.reporting.report import require_page_or_nothing, write_report
    from bathtub.reporting.screens import analysis_screen
    from bathtub.storage import documents, saving
    from bathtub.workflow import analyzer

    Goals(**goals)  # refuses an incomplete set before the data are read
    chosen = options.family_names(families)
    options.check_level_and_seed(level, seed)
    settings: dict[str, Any] = {
        "families": chosen,
        "resolution": resolution,
        "limit": limit,
        **goals,
    }
    settings |= {"level": level, "seed": seed}
    request = groups.Request(table, jobs, scheduler, report, save, as_json, verbose)
    wanted = tables.table_request(b_life, at, given_age, grouped=source.group is not None)
    if stresses:
        stress.analyze_stresses(source, stresses, request, wanted, **settings)
        return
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
        asked = wanted.of(analysis.estimate, level=level, seed=seed)
    # Files come first, so that a reader who leaves early, such as `head`, does not lose them.
    if save:
        saving.save(analysis, save)
    if report:
        with output.progress("Drawing the report"):
            write_report(analysis, report, title=source.name, checksum=source.checksum, table=asked)
    if as_json:
        document = documents.analysis_document(analysis) | tables.table_json(asked)
        output.show_json({"input": output.input_json(source, data), **document})
    else:
        output.show_sections(
            [*analysis_screen(analysis, verbose=verbose), *life_table_screen(asked)]
        )
    for what, path in (("the analysis", save), ("the report", report)):
        if path:
            output.announce(what, path, as_json=as_json)
