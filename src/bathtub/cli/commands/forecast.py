"""`bathtub forecast`: the failures to come, and the spares that cover them."""

import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from bathtub.cli import output
from bathtub.cli.options import declare
from bathtub.cli.picture_files import check_picture_names, write_picture
from bathtub.cli.source import Source
from bathtub.cli.subject import Request, Subject, takes_request
from bathtub.data import LifeData
from bathtub.data.life_data import history_of
from bathtub.errors import DataError, FitError

if TYPE_CHECKING:
    from bathtub.workflow.forecasts.outlook import Outlook

Horizon = Annotated[str, declare("TIME", 'How far ahead: in the unit of age, or as "12 months".')]
Warranty = Annotated[str | None, declare("AGE", "Count only failures up to this age.")]
Drift = Annotated[
    float | None,
    declare("SIZE", "How much the log of the rate moves in half a year; 0 for not at all."),
]
Report = Annotated[Path | None, declare("OUT.html", "Write a page with plots.")]
Plot = Annotated[Path | None, declare("OUT.png", "Draw the plot, as PNG, SVG or PDF.")]


@takes_request
def forecast(
    request: Request,
    horizon: Horizon,
    periods: Annotated[int | None, declare("N", "Split the horizon into equal periods.")] = None,
    ages: Annotated[
        list[str] | None,
        declare(
            "LIST",
            "Ages of the units in service, as 0,2000,6000. By default, the data's survivors.",
        ),
    ] = None,
    counts: Annotated[
        list[str] | None, declare("LIST", "Units at each of --ages; 1 by default.")
    ] = None,
    shipments: Annotated[
        list[str] | None,
        declare("LIST", "New units at the start of each period, or one number for all."),
    ] = None,
    warranty: Warranty = None,
    service_level: Annotated[
        float, declare("SHARE", "The probability that the spares are enough.")
    ] = 0.95,
    claim_cost: Annotated[
        float | None,
        declare("COST", "Of one failure, for the reserve.", None, "--claim-cost", "--field-cost"),
    ] = None,
    drift: Drift = None,
    report: Report = None,
    plot: Plot = None,
) -> None:
    """How many units will fail, and how many spares to hold. With --group, of each group too."""
    from bathtub.cli import answers
    from bathtub.data.arguments import check_integer, check_positive, check_probability
    from bathtub.decisions.forecast import check_drift
    from bathtub.decisions.forecasting.plan import length_of
    from bathtub.reporting.forecasts.screens import outlook_screen
    from bathtub.workflow.forecasts.outlook import outlook

    shipped = _numbers("--shipments", shipments)
    goals: dict[str, Any] = {
        "horizon": number_or_words("--horizon", horizon),
        "periods": None if periods is None else check_integer("--periods", periods, least=1),
        "ages": _numbers("--ages", ages),
        "counts": _numbers("--counts", counts),
        "shipments": shipped[0] if shipped and len(shipped) == 1 else shipped,
        "warranty": number_or_words("--warranty", warranty),
        "service_level": check_probability("--service-level", service_level),
        "claim_cost": None if claim_cost is None else check_positive("--claim-cost", claim_cost),
        "drift": check_drift("--drift", drift),
    }
    check_files(request.source, report, plot, *filter(None, [request.saved]))
    request = request.read(data_too=not (ages or counts))
    data = _data_alone(request)
    subject, fleet = (None, {}) if data else _model_and_fleet(request, goals)
    dated = data or request.data or getattr(subject and subject.estimate, "data", None)
    unit = (dated and dated.unit) or (subject.unit if subject else None)
    for name in filter(goals.get, ("horizon", "warranty")):
        goals[name] = length_of(f"--{name}", goals[name], unit, dated and history_of(dated))
    settings: dict[str, Any] = {"level": request.level, "seed": request.seed}
    settings |= {"for_plot": bool(report or plot), "by_group": bool(data and request.source.group)}
    basis = subject.estimate if subject else data
    assert basis is not None
    with output.progress("Forecasting"):
        found = outlook(basis, **goals | fleet | settings)
    # Files come first, so that a reader who leaves early, such as `head`, does not lose them.
    _write_files(request.source, found, report, plot)
    if subject or request.as_json:
        pooled = ["The groups are pooled, as one model is assumed for all."]
        cautions = pooled * bool(request.source.group) if subject else list(found.cautions)
        subject = subject or _recommended(request)
        answers.show(request, subject, goals, {"forecast": found.forecast}, cautions)
    else:
        output.show_sections(outlook_screen(found))
    announce_files(report, plot, as_json=request.as_json)


def number_or_words(flag: str, text: str | None) -> float | str | None:
    from bathtub.data.arguments import check_positive

    try:
        number = float(text or "")
    except ValueError:
        return text
    return check_positive(flag, number)


def check_files(source: Source, report: Path | None, plot: Path | None, *inputs: Path) -> None:
    from bathtub.reporting.report import require_page_or_nothing

    output.check_outputs([*source.paths, *inputs], report, plot)
    check_picture_names(plot)
    if report:
        require_page_or_nothing(report)


def announce_files(report: Path | None, plot: Path | None, *, as_json: bool) -> None:
    for what, path in (("the report", report), ("the plot", plot)):
        if path:
            output.announce(what, path, as_json=as_json)


def _data_alone(request: Request) -> LifeData | None:
    """The data of FILE or of a saved analysis, unless an option asks for a model."""
    from bathtub.storage.saving import load
    from bathtub.workflow.result import Analysis

    if request.saved and request.data is None:
        saved = load(request.saved)
        return saved.data if isinstance(saved, Analysis) else None
    fitting = request.family or request.families or request.resolution or request.limit
    return None if request.brings_model or fitting else request.data


def _model_and_fleet(request: Request, goals: dict[str, Any]) -> tuple[Subject, dict[str, Any]]:
    """With a model from elsewhere, FILE gives the units in service."""
    from bathtub.decisions.forecasting.plan import survivors_of

    if goals["drift"]:
        raise DataError(
            "--drift is for a forecast from data alone. Leave it out, or leave out the options "
            "that choose a model."
        )
    data, fleet = request.data, {}
    if data is not None and request.brings_model:
        fleet = dict(zip(("ages", "counts"), survivors_of(data), strict=True))
        if not len(fleet["ages"]) and not goals["shipments"]:
            raise DataError(
                f"No unit in {request.source.name} is still running. Mark those that are in a "
                "status column, or give the fleet with --ages and --counts."
            )
    subject = request.subject()
    if data is not None and data.unit and subject.unit and data.unit != subject.unit:
        raise DataError(
            f"The model's ages are in {subject.unit}, and those of {request.source.name} in "
            f"{data.unit}. Convert them, or if they are the same, add --unit {subject.unit}."
        )
    return subject, fleet


def _recommended(request: Request) -> Subject | None:
    """The JSON names the recommended family, though the forecast does not rest on it."""
    try:
        return replace(request.subject(), cautions=())
    except FitError:
        return None


def _write_files(source: Source, found: "Outlook", report: Path | None, plot: Path | None) -> None:
    if plot:
        from bathtub.reporting.plots import forecast_plot

        write_picture(plot, lambda ax: forecast_plot.forecast(found.plotted, ax, unit=found.unit))
    if report:
        from bathtub.reporting.forecasts.pages import outlook_page
        from bathtub.storage.files import write_text

        with output.progress("Drawing the report"):
            checksum = source.checksum if source.given else None
            write_text(report, outlook_page(found, source.name, checksum))


def _numbers(flag: str, given: list[str] | None) -> list[float] | None:
    if not given:
        return None
    cells = re.split(r"\s*,\s*|\s+", ",".join(each.strip() for each in given))
    # The 000 of 2,000 would otherwise become an age or a count of its own.
    if not any(re.fullmatch(r"0\d+(\.\d*)?", cell) for cell in cells):
        try:
            return [float(cell) for cell in cells]
        except ValueError:
            pass
    raise DataError(
        f"{flag} {' '.join(given)} cannot be read. Write numbers with commas between them and "
        f"none inside, as in {flag} 500,1200,3000."
    )
