"""The terminal screens of a forecast and of a backtest."""

from collections.abc import Iterator

from rich.console import RenderableType

from bathtub.decisions.results import Forecast
from bathtub.reporting.forecasts import wording
from bathtub.reporting.terminal import bullets, section, table
from bathtub.workflow.forecasts.backtest import Backtest
from bathtub.workflow.forecasts.outlook import Outlook


def _table(content: wording.Table, first: str = "l", others: str = "r") -> RenderableType:
    return table(*content, align=first.ljust(len(content.header), others))


def forecast_sections(forecast: Forecast) -> Iterator[RenderableType]:
    yield section("Forecast", *wording.summary(forecast))
    if alerts := wording.alerts(forecast):
        yield section("Alerts", bullets(alerts))
    if forecast.groups:
        yield section("Groups", _table(wording.group_table(forecast)), *wording.group_key(forecast))
    if len(forecast.periods) > 1:
        yield section("Periods", _table(wording.period_table(forecast), "r"))


def outlook_screen(outlook: Outlook) -> Iterator[RenderableType]:
    yield from forecast_sections(outlook.forecast)
    for label, lines in (("Notes", outlook.notes), ("Cautions", outlook.cautions)):
        if lines:
            yield section(label, bullets(lines))


def backtest_screen(backtest: Backtest) -> Iterator[RenderableType]:
    yield section("Backtest", wording.backtest_summary(backtest))
    yield _table(wording.case_table(backtest), "lr", "l")
    yield section("Key", *wording.case_key(backtest))
    if backtest.scores:
        yield section("Scores", _table(wording.score_table(backtest)))
    yield section("Notes", bullets(wording.backtest_notes(backtest)))
