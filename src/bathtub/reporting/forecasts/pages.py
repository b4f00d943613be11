"""The HTML pages of a forecast and of a backtest."""

from functools import partial

from bathtub.data import LifeData
from bathtub.reporting.forecasts import wording
from bathtub.reporting.pages import page
from bathtub.reporting.pictures import WIDE, picture
from bathtub.reporting.plots import forecast_plot
from bathtub.reporting.report import provenance
from bathtub.workflow.forecasts.backtest import Backtest
from bathtub.workflow.forecasts.outlook import Outlook

_MOST_GROUP_PLOTS = 8


def outlook_page(outlook: Outlook, title: str | None, checksum: str | None) -> str:
    draw, plotted = partial(forecast_plot.forecast, unit=outlook.unit), outlook.plotted
    largest = sorted(plotted.groups.items(), key=lambda item: -item[1].expected)
    return page(
        "forecast.html",
        title=title or "Failures to come",
        outlook=outlook,
        forecast=outlook.forecast,
        wording=wording,
        by_period=picture(partial(draw, plotted), WIDE),
        cumulative=picture(partial(draw, plotted, cumulative=True), (WIDE[0], 3.2)),
        groups={name: picture(partial(draw, each)) for name, each in largest[:_MOST_GROUP_PLOTS]},
        **_source(outlook.data, checksum),
    )


def backtest_page(backtest: Backtest, title: str | None, checksum: str | None) -> str:
    return page(
        "backtest.html",
        title=title or "Past forecasts",
        backtest=backtest,
        wording=wording,
        plot=picture(partial(forecast_plot.backtest, backtest), WIDE),
        **_source(backtest.data, checksum),
    )


def _source(data: LifeData | None, checksum: str | None) -> dict[str, object]:
    return {"data": data, **(provenance(data, checksum) if data else {})}
