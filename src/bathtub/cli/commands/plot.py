"""`bathtub plot`: one plot, as a PNG, SVG or PDF file."""

import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bathtub.cli import options, output
from bathtub.cli.options import declare
from bathtub.cli.source import Source, takes_source
from bathtub.errors import DataError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FORMATS = ("png", "svg", "pdf")
_KINDS = ("hazard", "probability", "ttt", "survival", "causes")
_LONGEST_TITLE = 70


@takes_source
def plot(
    source: Source,
    out: Annotated[
        Path, declare("OUT", "File to write: .png, .svg or .pdf.", None, "--output", "-o")
    ],
    kind: Annotated[
        str,
        declare(
            "NAME",
            f"One of {', '.join(_KINDS)}. Of a saved analysis also a decision, "
            "such as replacement_for_cost.",
        ),
    ] = "hazard",
    family: Annotated[
        str | None,
        declare("NAME", "Draw this family, or none, in place of the recommended one."),
    ] = None,
    saved: Annotated[
        Path | None,
        declare("SAVED.json", "Plot what --save wrote, in place of FILE.", None, "--fit"),
    ] = None,
    title: Annotated[str | None, declare("TEXT", "A heading.")] = None,
    width: Annotated[float, typer.Option(metavar="INCHES", min=3, max=30, help="Width.")] = 7.0,
    height: Annotated[float, typer.Option(metavar="INCHES", min=2.5, max=30, help="Height.")] = 4.5,
    dpi: Annotated[int, typer.Option(metavar="N", min=50, max=600, help="For PNG.")] = 150,
    resolution: options.Resolution = None,
    limit: options.Limit = None,
    level: options.Level = 0.95,
) -> None:
    """Draw the failure rate, Weibull paper, the TTT plot or survival."""
    from bathtub.reporting import charts, pictures
    from bathtub.reporting.plots.lettering import literal, shortened
    from bathtub.storage import files, saving

    file_format = out.suffix.lower().removeprefix(".")
    if file_format not in _FORMATS:
        raise DataError(f"The format of {out} is not known. End its name in .png, .svg or .pdf.")
    if not width * height > 0:
        raise DataError("--width and --height must be numbers of inches.")
    options.check_level_and_seed(level)
    if saved is None and source.file and saving.is_saved(source.file):
        saved, source = Path(source.file), replace(source, file=None)
    output.check_outputs([*source.paths, *([saved] if saved else [])], out)
    if saved is None:
        if kind not in _KINDS:
            raise DataError(
                f"--kind is {kind!r}. Choose from {', '.join(_KINDS)}. For a decision, "
                "run bathtub analyze with --save, and give that file to --fit."
            )
        subject = _fitted(source, family, resolution, limit)
    elif source.given or source.options or (family, resolution, limit) != (None, None, None):
        raise DataError("--fit brings its own data and model. Leave out FILE and how to fit it.")
    else:
        subject = saving.load(saved)
    drawing = charts.chart(kind, subject, level)

    def draw(ax: "Axes") -> None:
        drawing(ax)
        if title:
            literal(ax.set_title(shortened(title, _LONGEST_TITLE), loc="left", weight="bold"))

    with output.progress("Drawing"), warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        content = pictures.rendered(draw, file_format, (width, height), dpi=dpi)
    with files.replacing(out) as stream:
        stream.write(content)
    if any(str(each.message).startswith("Glyph") for each in raised):
        note = "No installed font has some of the letters, so they show as boxes. Try an .svg file."
        output.show(note, stderr=True)
    output.announce("the plot", out)


def _fitted(
    source: Source, family: str | None, resolution: float | None, limit: float | None
) -> object:
    """The fit to draw, or the data alone where there is none to recommend."""
    from bathtub.families import registry
    from bathtub.inference.fitter import fit
    from bathtub.reporting import wording
    from bathtub.reporting.terminal import bullets, section
    from bathtub.workflow.analyzer import analyze

    chosen = None if family in (None, "none") else registry.get(family)
    data = output.read_data(source)
    if family == "none":
        return data
    with output.progress("Fitting") as step:
        if chosen:
            found = fit(data, chosen, resolution=resolution, limit=limit)
            lines, cautions = [wording.model_line(found)], found.notes
        else:
            analysis = analyze(data, resolution=resolution, limit=limit, progress=step)
            best, cautions = analysis.recommended, analysis.cautions
            lines = [wording.model_line(best) if best else analysis.reason]
    # A reader that leaves early, such as `head`, must not cost the file.
    with suppress(BrokenPipeError):
        output.show(
            section("Model", *lines), *([section("Cautions", bullets(cautions))] * bool(cautions))
        )
    return found if chosen else analysis
