"""`bathtub backtest`: past forecasts against what happened."""

from typing import Annotated, Any

from bathtub.cli import options, output
from bathtub.cli.commands import forecast
from bathtub.cli.options import declare
from bathtub.cli.picture_files import write_picture
from bathtub.cli.source import Source, takes_source


@takes_source
def backtest(
    source: Source,
    horizon: forecast.Horizon,
    dates: Annotated[int, declare("N", "The most past dates to forecast from.")] = 8,
    warranty: forecast.Warranty = None,
    drift: forecast.Drift = None,
    report: forecast.Report = None,
    plot: forecast.Plot = None,
    as_json: output.JsonFlag = False,
    level: options.Level = 0.95,
    seed: options.Seed = 0,
) -> None:
    """What would have been forecast on past dates, against the failures that came."""
    from bathtub.data.arguments import check_integer
    from bathtub.decisions.forecast import check_drift
    from bathtub.reporting.forecasts.screens import backtest_screen
    from bathtub.storage.forecast_documents import backtest_document
    from bathtub.workflow.forecasts import backtest as workflow

    options.check_level_and_seed(level, seed)
    goals: dict[str, Any] = {
        "horizon": forecast.number_or_words("--horizon", horizon),
        "dates": check_integer("--dates", dates, least=1),
        "warranty": forecast.number_or_words("--warranty", warranty),
        "drift": check_drift("--drift", drift),
    }
    forecast.check_files(source, report, plot)
    data = output.read_data(source, as_json=as_json)
    with output.progress("Forecasting from past dates") as step:
        settings: dict[str, Any] = {"by_group": bool(source.group), "level": level, "seed": seed}
        found = workflow.backtest(data, progress=step, **goals | settings)
    if plot:
        from bathtub.reporting.plots import forecast_plot

        write_picture(plot, lambda ax: forecast_plot.backtest(found, ax))
    if report:
        from bathtub.reporting.forecasts.pages import backtest_page
        from bathtub.storage.files import write_text

        with output.progress("Drawing the report"):
            write_text(report, backtest_page(found, source.name, source.checksum))
    if as_json:
        known = {"input": output.input_json(source, data), "seed": seed}
        output.show_json(known | backtest_document(found))
    else:
        output.show_sections(backtest_screen(found))
    forecast.announce_files(report, plot, as_json=as_json)
