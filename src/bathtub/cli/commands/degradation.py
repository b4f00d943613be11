"""`bathtub degradation`: lives from measurements over time, and their analysis."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bathtub.cli import options, output, tables
from bathtub.cli.options import declare
from bathtub.cli.picture_files import check_picture_names, write_picture
from bathtub.errors import DataError
from bathtub.workflow.goals import Goals

if TYPE_CHECKING:
    from bathtub.inference.degradation.lives import Degradation

_READING = "Reading: columns are found unless named"
_PATHS = (
    "linear, proportional, exponential, power, paris, or observed for none. By default, chosen."
)
_SHOWN = 12


@options.takes_goals(*Goals.__dataclass_fields__)
def degradation(
    file: Annotated[str, typer.Argument(metavar="FILE", help="Readings of each unit over time.")],
    threshold: Annotated[float, declare("VALUE", "The value at which a unit has failed.")],
    goals: dict[str, float],
    path: Annotated[str | None, declare("NAME", _PATHS, None, "--path")] = None,
    max_extrapolation: Annotated[
        float | None, declare("RATIO", "Follow no path past this many times its last age.")
    ] = None,
    plot: Annotated[Path | None, declare("OUT.png", "Draw the readings and paths.")] = None,
    lives: Annotated[Path | None, declare("OUT.csv", "Write the lives, for any command.")] = None,
    report: Annotated[Path | None, declare("OUT.html", "Write a report on the lives.")] = None,
    save: options.Save = None,
    as_json: output.JsonFlag = False,
    verbose: Annotated[bool, typer.Option("--verbose", help="Show every unit and family.")] = False,
    b_life: tables.BLife = None,
    at: tables.At = None,
    given_age: tables.GivenAge = None,
    families: options.Families = None,
    level: options.Level = 0.95,
    seed: options.Seed = 0,
    system: Annotated[str | None, declare("COLUMN", "The unit measured.", _READING)] = None,
    time: Annotated[
        str | None, declare("COLUMN", "Its age, or the date.", _READING, "--time")
    ] = None,
    value: Annotated[str | None, declare("COLUMN", "The value read.", _READING, "--value")] = None,
    unit: Annotated[str | None, declare("NAME", "Unit of age, such as hours.", _READING)] = None,
    sheet: Annotated[str | None, declare("NAME", "Sheet of a workbook.", _READING)] = None,
    header: Annotated[int | None, declare("ROW", "Row of the column names.", _READING)] = None,
    footer: Annotated[int | None, declare("N", "Rows at the end to leave out.", _READING)] = None,
    delimiter: Annotated[str | None, declare("CHAR", "What separates columns.", _READING)] = None,
    decimal: Annotated[str | None, declare("MARK", "point or comma.", _READING)] = None,
    encoding: Annotated[str | None, declare("NAME", "Such as cp1252.", _READING)] = None,
    date_order: Annotated[str | None, declare("ORDER", "dmy, mdy or ymd.", _READING)] = None,
) -> None:
    """Turn measurements of wear into lives, and analyse them."""
    from bathtub.inference.degradation.lives import fit_degradation
    from bathtub.reading.measurements import read_measurements
    from bathtub.reporting import fit_screens
    from bathtub.reporting.report import require_page_or_nothing, write_report
    from bathtub.reporting.screens import analysis_screen
    from bathtub.storage import documents, files, saving
    from bathtub.workflow.degradation import analyze_lives, degradation_document

    Goals(**goals)
    options.check_level_and_seed(level, seed)
    wanted = tables.table_request(b_life, at, given_age)
    check_picture_names(plot)
    output.check_outputs([Path(file)], plot, lives, report, save)
    if lives and files.opening_of(lives, 100).split(b"\n")[0][-14:] not in (b"", b",extrapolation"):
        raise DataError(f"{lives} exists and may hold data. Choose another name.")
    for name, check in ((save, saving.spare_other_files), (report, require_page_or_nothing)):
        if name:
            check(name)
    form: dict[str, Any] = {"sheet": sheet, "header": header, "footer": footer, "decimal": decimal}
    form |= {"delimiter": delimiter, "encoding": encoding, "date_order": date_order}
    with output.progress("Reading") as step:
        read = read_measurements(file, system=system, time=time, value=value, unit=unit, **form)
        found = fit_degradation(read, threshold, path, max_extrapolation=max_extrapolation)  # type: ignore[arg-type]
        settings = {"families": options.family_names(families), "level": level, "seed": seed}
        analysis = analyze_lives(found, progress=step, **settings, **goals)
        table = wanted.of(analysis.estimate, level=level, seed=seed)
    if plot:
        from bathtub.reporting.plots import degradation_plot

        write_picture(plot, lambda ax: degradation_plot.degradation(found, ax))
    if lives:
        _write_lives(found, lives)
    if save:
        saving.save(analysis, save)
    if report:
        write_report(analysis, report, title=f"Lives from {Path(file).name}", table=table)
    if as_json:
        document = {"input": {"name": Path(file).name, "unit": read.unit, "notes": read.notes}}
        document |= {"degradation": degradation_document(found)}
        output.show_json(
            document | documents.analysis_document(analysis) | tables.table_json(table)
        )
    else:
        sections = analysis_screen(analysis, verbose=verbose)
        output.show(_data_section(found))
        output.show_sections(
            [_paths_section(found, verbose), *sections, *fit_screens.life_table_screen(table)]
        )
    written = {"the plot": plot, "the lives": lives, "the analysis": save, "the report": report}
    for what, name in written.items():
        if name:
            output.announce(what, name, as_json=as_json)


def _data_section(found: "Degradation") -> Any:
    from bathtub.messages.numbers import counted
    from bathtub.reporting.terminal import section

    read = found.measurements
    readings = counted(sum(len(ages) for ages, _ in read.by_system().values()), "reading")
    return section(
        "Data", " ".join([f"Read {readings} of {counted(len(found.units), 'unit')}.", *read.notes])
    )


def _paths_section(found: "Degradation", verbose: bool) -> Any:
    from bathtub.reporting.terminal import paragraph, section, table
    from bathtub.workflow.degradation import path_lines, unit_cells

    header, *rows = unit_cells(found)
    more = []
    if not verbose and len(rows) > 2 * _SHOWN:
        more = [paragraph(f"{len(rows) - _SHOWN:,} more; --verbose lists them.", "dim")]
        rows = [*rows[: _SHOWN // 2], ("...", "", "", ""), *rows[-_SHOWN // 2 :]]
    return section("Paths", *path_lines(found), table(header, rows, align="lrrl"), *more)


def _write_lives(found: "Degradation", path: Path) -> None:
    import polars

    from bathtub.storage.tables import write_csv

    unit = f" ({found.lives.unit})" if found.lives.unit else ""
    rows = [
        (
            each.system,
            0.0 if each.status == "before" else each.life,
            None if each.status == "running" else each.life,
            each.extrapolation,
        )
        for each in found.units
    ]
    schema = {"unit": str, f"lower{unit}": float, f"upper{unit}": float, "extrapolation": float}
    write_csv(polars.DataFrame(rows, schema=schema, orient="row"), path)
