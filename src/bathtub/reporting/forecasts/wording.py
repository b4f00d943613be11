"""Forecasts and backtests as plain sentences and tables."""

from typing import NamedTuple

from bathtub.decisions.forecasting.facts import PastPeriod
from bathtub.decisions.results import Forecast, Period
from bathtub.messages import numbers
from bathtub.messages.numbers import brief
from bathtub.workflow.forecasts.backtest import METHODS, MOST_LOST, Backtest, Case, Prediction

TITLES = {"forecast": "bathtub", "weibull": "plain Weibull", "recent_rate": "recent rate"}


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]


def count(expected: float) -> str:
    return f"{expected:,.0f}" if expected >= 10 else numbers.number(expected, 2)


def _in_table(expected: float) -> str:
    return f"{expected:,.1f}" if expected >= 1 else count(expected)


def money(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 100 else brief(amount)


def bounds(each: Forecast | Period | Prediction) -> str:
    return f"{each.lower:,} to {each.upper:,}"


def fleet_line(forecast: Forecast) -> str:
    fleet = f"{numbers.counted(forecast.in_service, 'unit')} in service"
    fleet += f" on {forecast.as_of}" if forecast.as_of else ""
    return fleet + (f", and {forecast.shipped:,} to ship." if forecast.shipped else ".")


def summary(forecast: Forecast) -> list[str]:
    """The answer, the last period beside the next, and the reserve."""
    lines = [f"{fleet_line(forecast)} {forecast.reason}"]
    if forecast.past:
        last, following = forecast.past[-1], forecast.periods[0]
        when = f", from {last.start_date} to {last.end_date}," if last.end_date else ""
        lines.append(
            f"The last period{when} had {numbers.counted(last.failures, 'failure')}. For the "
            f"next, expect {count(following.expected)} ({bounds(following)})."
        )
    if reserve := forecast.reserve:
        lines.append(
            f"At {numbers.given(reserve.claim_cost)} a claim, the reserve is "
            f"{money(reserve.expected)} ({money(reserve.lower)} to {money(reserve.upper)})."
        )
    return lines


def alerts(forecast: Forecast) -> list[str]:
    """The fleet's own, and then each group's."""
    own = [each.reason for each in forecast.alerts]
    groups = forecast.groups.items()
    return own + [f"{name}: {each.reason}" for name, group in groups for each in group.alerts]


def _until(period: Period | PastPeriod) -> str:
    return str(period.end_date) if period.end_date else brief(period.end)


def period_table(forecast: Forecast) -> Table:
    """The periods ahead, under the last that has passed."""
    spread, shipped = f"{numbers.level(forecast.level)} range", bool(forecast.shipped)
    rows = [
        [_until(each), *[""] * shipped, f"{each.failures:,}", "actual", "", ""]
        for each in forecast.past[-1:]
    ]
    rows += [
        [
            _until(each),
            *[f"{each.shipped:,}"] * shipped,
            _in_table(each.expected),
            bounds(each),
            _in_table(each.cumulative_expected),
            f"{each.cumulative_lower:,} to {each.cumulative_upper:,}",
        ]
        for each in forecast.periods
    ]
    return Table(["until", *["shipped"] * shipped, "failures", spread, "in all", spread], rows)


def group_table(forecast: Forecast) -> Table:
    """Each group over the whole horizon, with the most failures first; and then the total."""
    groups = sorted(forecast.groups.items(), key=lambda item: -item[1].expected)
    periods = len(forecast.periods)
    known, priced = len(forecast.past) >= periods, forecast.reserve is not None
    header = ["group", "in service", *["before"] * known, "expected"]
    header += [f"{numbers.level(forecast.level)} range", "spares", *["reserve"] * priced]
    rows = [
        [
            name,
            f"{each.in_service:,}",
            *[_before(each, periods)] * known,
            count(each.expected),
            bounds(each),
            f"{each.spares:,}",
            *([money(each.reserve.expected)] if each.reserve else []),
        ]
        for name, each in (*groups, ("total", forecast))
    ]
    return Table(header, rows)


def _before(forecast: Forecast, periods: int) -> str:
    last = forecast.past[-periods:]
    return f"{sum(each.failures for each in last):,}" if len(last) == periods else ""


def group_key(forecast: Forecast) -> list[str]:
    known = len(forecast.past) >= len(forecast.periods)
    return ["Before: the failures in as long a time up to now."] * known


def backtest_summary(backtest: Backtest) -> str:
    ahead = brief(backtest.horizon, backtest.data.unit)
    made = f"Forecasts of the next {ahead} from {numbers.counted(len(backtest.cases), 'past date')}"
    if (score := backtest.scores.get("forecast")) is None:
        return f"{made}. None can be scored, as too many units were withdrawn."
    return (
        f"{made}. The {numbers.level(backtest.level)} bounds held in {score.held} of "
        f"{score.cases}, and the expected count was typically out by a factor of "
        f"{numbers.number(score.error, 2)}."
    )


def case_table(backtest: Backtest) -> Table:
    def cell(case: Case, method: str) -> str:
        if (each := case.predictions.get(method)) is None:
            return "none"
        return f"{count(each.expected)} ({each.lower:,}–{each.upper:,}){'*' * (not each.held)}"

    rows = [
        [
            str(case.as_of or brief(case.start)),
            f"{case.actual:,}{'+' * (not case.scored)}",
            *(cell(case, method) for method in METHODS),
        ]
        for case in backtest.cases
    ]
    return Table(["as of", "actual", *TITLES.values()], rows)


def case_key(backtest: Backtest) -> list[str]:
    cases = backtest.cases
    missed = any(not each.held for case in cases for each in case.predictions.values())
    withdrawn = f"+ Not scored: withdrawals took over {MOST_LOST:.0%} of the units' time."
    return [
        f"Failures among the units then in service, with {numbers.level(backtest.level)} bounds.",
        *["* The bounds missed."] * missed,
        *[withdrawn] * (not all(case.scored for case in cases)),
    ]


def score_table(backtest: Backtest) -> Table:
    rows = [
        [
            TITLES[name],
            f"{each.held} of {each.cases}",
            numbers.number(each.error, 3),
            numbers.number(each.width, 2),
        ]
        for name, each in backtest.scores.items()
    ]
    return Table(["method", "held", "out by a factor of", "upper / lower"], rows)


def backtest_notes(backtest: Backtest) -> list[str]:
    notes = [
        "Each forecast used only what was on record on its date. The recent rate is that of the "
        "six months before, at every age. The factors are medians."
    ]
    if backtest.overlapping:
        notes.append("The horizons overlap, so one surprise can count as several misses.")
    if len(backtest.cases) < 20:
        notes.append("So few dates can show a poor method, but cannot confirm the bounds' level.")
    return notes
