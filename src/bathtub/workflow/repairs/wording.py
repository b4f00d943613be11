"""A repair analysis in plain words and rows of text, for any screen or page to lay out."""

import math
import textwrap
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bathtub.data.repair_data import RepairData
from bathtub.decisions.repair_results import Growth, RepairForecast
from bathtub.decisions.results import Replacement
from bathtub.inference.repairs.fit import lambda_of
from bathtub.messages import numbers
from bathtub.messages.numbers import counted, number, p_value
from bathtub.messages.text import aligned, capitalised, html_table, joined, printable, tagged
from bathtub.models.interval import Interval
from bathtub.nonparametric.repairs.classical_tests import TITLES
from bathtub.nonparametric.repairs.mean_cumulative import mcf
from bathtub.workflow.repairs.result import RepairAnalysis

Rows = list[tuple[str, ...]]
ABOUT_TESTS = (
    "These look for a trend one way only, and miss a bathtub. The verdict has its own tests."
)
_WIDTH = 88
_OUT_OF_REACH = 1000  # times the test so far


class Figure(NamedTuple):
    label: str
    value: str
    interval: str


class Decision(NamedTuple):
    name: str
    title: str
    answer: str
    detail: str
    extrapolated: bool


def data_lines(data: RepairData) -> tuple[str, ...]:
    held = f"{counted(data.n_systems, 'system')} with {counted(data.n_failures, 'failure')}."
    return data.notes or (held,)


def model_line(analysis: RepairAnalysis) -> str:
    if (fit := analysis.recommended) is None:
        return analysis.reason
    params = [f"{name.replace('_', ' ')} {_stated(x)}" for name, x in analysis.parameters.items()]
    if fit.name == "power_law":
        params.append(f"lambda {number(lambda_of(fit))}")
    return f"{capitalised(fit.title)}: {', '.join(params)}. {analysis.reason}"


def _stated(interval: Interval, unit: str | None = None) -> str:
    return numbers.figure(interval.estimate, interval.lower, interval.upper, unit=unit)


def _figure(label: str, interval: Interval, unit: str | None = None) -> Figure:
    value, lower, upper = numbers.rounded(interval.estimate, interval.lower, interval.upper)
    if math.isinf(interval.estimate):
        value, lower = "no estimate", numbers.duration(interval.lower, unit)
    elif unit:
        value = f"{value} {unit}"
    return Figure(label, value, numbers.span(lower, upper))


def usual_age(data: RepairData) -> float:
    """An age that half the systems reached, rounded down to three digits."""
    reached = float(np.quantile(data.end[data.end > data.start], 0.5, method="lower"))
    return float(numbers.at_least(reached, 3).replace(",", ""))


def figures(analysis: RepairAnalysis) -> list[Figure]:
    data, fit = analysis.data, analysis.recommended
    changes = fit is not None and fit.name != "constant"
    rows = [_figure("Current MTBF" if changes else "MTBF", analysis.mtbf, data.unit)]
    if changes:
        mean = numbers.duration(data.exposure / data.n_failures, data.unit)
        rows.append(Figure("MTBF over the whole log", mean, ""))
    if analysis.mcf and fit:
        age, first = usual_age(data), float(data.start.min())
        since = f" from {numbers.brief(first)}" if first else ""
        by = f"per system{since} by {numbers.age(age, data.unit, None)}"
        rows.append(_figure(f"Failures {by}", analysis.mcf.at(age)))
        if data.cost is not None:
            rows.append(_figure(f"Cost {by}", mcf(data, cost=True, level=analysis.level).at(age)))
    if analysis.growth:
        rows.append(_figure("Growth rate", analysis.growth.rate))
    return rows


def decisions(analysis: RepairAnalysis) -> list[Decision]:
    data, rows = analysis.data, []
    if analysis.overhaul:
        rows.append(_overhaul(analysis.overhaul, data))
    if analysis.growth and analysis.growth.time:
        rows.append(_target(analysis.growth, analysis.growth.time, data))
    if analysis.forecast:
        rows.append(_forecast(analysis.forecast, data))
    return rows


def _overhaul(found: Replacement, data: RepairData) -> Decision:
    answer = "none"
    if found.time and found.time_interval:
        answer = f"at {'age ' * (not data.unit)}{_stated(found.time_interval, data.unit)}"
    detail = found.reason
    if found.time:
        cost = numbers.number(found.value)
        repairs = f"{number(found.failures, 2)} repairs between overhauls"
        detail = f"That costs {cost} {numbers.per(data.unit)}, with {repairs}."
    detail = " ".join([detail, *found.notes])
    return Decision("overhaul", "Overhaul", answer, detail, found.extrapolated)


def _target(growth: Growth, time: Interval, data: RepairData) -> Decision:
    title = f"Target MTBF of {numbers.duration(growth.target or 0, data.unit, None)}"
    detail = f"By the power law, the MTBF is now {_stated(growth.mtbf, data.unit)}."
    if time.estimate <= data.oldest_age:
        sure = growth.mtbf.lower >= (growth.target or 0)
        answer = "met" if sure else "met by the estimate, but not by its lower bound"
        return Decision("growth", title, answer, detail, False)
    if time.estimate > _OUT_OF_REACH * data.oldest_age:
        return Decision("growth", title, "out of reach, at this rate of growth", detail, False)
    more = numbers.duration(time.estimate - data.oldest_age, data.unit, 2)
    detail += f" It takes {more} more of testing, if fixes go on as they have."
    answer = f"at {_stated(time, data.unit)} of test time"
    return Decision("growth", title, answer, detail, True)


def _forecast(found: RepairForecast, data: RepairData) -> Decision:
    horizon, level = numbers.duration(found.horizon, data.unit, None), numbers.level(found.level)
    expected = number(found.expected, max(2, len(f"{found.expected:.0f}")))
    answer = f"{expected} failures ({found.lower:,} to {found.upper:,})"
    detail = f"Stock {counted(found.spares, 'spare')} to be {level} sure of having enough."
    if found.cost is not None:
        cost = numbers.figure(found.cost, found.cost_lower, found.cost_upper)
        detail += f" The repairs should cost {cost}."
    if data.n_systems > 1:
        detail = f"That is if all {data.n_systems:,} systems run that much longer. {detail}"
    title = f"Next {horizon}" if data.unit else f"Next {horizon} units of age"
    if data.unit and found.horizon == 1:
        title = numbers.per(data.unit).replace("per", "Next", 1)
    return Decision("forecast", title, answer, detail, found.extrapolated)


def systems_line(analysis: RepairAnalysis) -> str | None:
    if (spread := analysis.heterogeneity) is None:
        return None
    if not spread.is_clear:
        return f"No system clearly fails more often than the others ({p_value(spread.p_value)})."
    return (
        f"The systems differ ({p_value(spread.p_value)}): their rates scatter by about "
        f"{numbers.percent(math.sqrt(spread.variance))} of the average. These are the worst, with "
        "their rates shrunk to allow for chance."
    )


def system_rows(analysis: RepairAnalysis) -> Rows:
    """Each table here has its header first, and is empty where there is nothing to show."""
    if not (analysis.heterogeneity and analysis.heterogeneity.is_clear):
        return []
    rows: Rows = [
        (
            each.system,
            f"{each.failures:,}",
            number(each.expected, max(2, len(f"{each.expected:.0f}"))),
            numbers.figure(each.ratio, each.lower, each.upper),
        )
        for each in analysis.heterogeneity.worst
    ]
    return [("system", "failures", "expected", "rate over the average"), *rows]


def group_rows(analysis: RepairAnalysis) -> Rows:
    rows: Rows = []
    for each in analysis.groups:
        _, value, interval = _figure("", each.mtbf)
        mtbf = interval if math.isinf(each.mtbf.estimate) else f"{value} ({interval})"
        rows.append((each.name, f"{each.n_systems:,}", f"{each.n_failures:,}", mtbf, each.shape))
    return [("group", "systems", "failures", "mean MTBF", "trend"), *rows] if rows else []


def group_lines(analysis: RepairAnalysis) -> list[str]:
    groups, lines = analysis.groups, []
    pair = len(set(analysis.data.group or ())) == len(groups) == 2
    for each in groups[:1] if pair else groups:
        if each.difference and each.age and each.p_value is not None:
            clear = each.p_value < 0.05
            if clear or pair:
                lines.append(
                    f"{each.name} {'differs' if clear else 'does not clearly differ'} from "
                    f"{groups[1].name if pair else 'the rest'} ({p_value(each.p_value)}). By "
                    f"{numbers.age(each.age, analysis.data.unit)}, the difference in failures per "
                    f"system is {_stated(each.difference)}."
                )
    if not lines and any(each.p_value is not None for each in groups):
        lines.append("No group clearly differs from the rest.")
    if groups and (hidden := len(set(analysis.data.group or ())) - len(groups)):
        lines.append(f"{counted(hidden, 'smaller group')} left out of this table.")
    return lines


def trend_rows(analysis: RepairAnalysis) -> Rows:
    rows: Rows = []
    for name, test in analysis.verdict.tests.items():
        statistic = f"z = {test.statistic:.2f}"
        if test.degrees_of_freedom:
            statistic = f"chi2({test.degrees_of_freedom}) = {test.statistic:.1f}"
        finds = ("deteriorating" if test.rising else "improving") if test.p_value < 0.05 else ""
        rows.append((TITLES[name], statistic, p_value(test.p_value), finds or "no trend"))
    return [("test", "statistic", "two-sided", "finds"), *rows] if rows else []


def model_rows(analysis: RepairAnalysis) -> Rows:
    least = min((fit.aic for fit in analysis.fits.values()), default=0.0)
    rows: Rows = [
        (
            name,
            f"{fit.loglik:,.2f}",
            f"{fit.aic - least:,.1f}",
            ", ".join(f"{key} {number(value)}" for key, value in fit.params.items()),
        )
        for name, fit in analysis.fits.items()
    ]
    return [("model", "log-lik.", "AIC gap", "parameters"), *rows] if rows else []


def model_remarks(analysis: RepairAnalysis) -> list[str]:
    notes = [f"{name}: {note}" for name, fit in analysis.fits.items() for note in fit.notes]
    reasons: dict[str, list[str]] = {}
    for name, why in analysis.skipped.items():
        reasons.setdefault(why, []).append(name)
    return notes + [f"Not listed: {joined(names)}. {why}" for why, names in reasons.items()]


def _table(analysis: RepairAnalysis) -> Rows:
    return [("", "estimate", f"{numbers.level(analysis.level)} interval"), *figures(analysis)]


def _remarks(analysis: RepairAnalysis) -> Iterator[str]:
    yield from (f"{row.title}: {row.answer}. {row.detail}" for row in decisions(analysis))
    if analysis.repair_effect:
        yield analysis.repair_effect.summary
    if line := systems_line(analysis):
        yield " ".join([line, *(f"{row[0]}: {row[3]}." for row in system_rows(analysis)[1:])])
    yield from group_lines(analysis)
    yield from (f"Caution: {caution}" for caution in analysis.cautions)


def as_text(analysis: RepairAnalysis) -> str:
    lines = [
        *(textwrap.fill(line, _WIDTH) for line in (analysis.verdict.summary, model_line(analysis))),
        *aligned(_table(analysis), indent="  "),
        *(textwrap.fill(f"- {x}", _WIDTH, subsequent_indent="  ") for x in _remarks(analysis)),
    ]
    return printable("\n".join(lines))


def as_html(analysis: RepairAnalysis) -> str:
    head = f"<p>{tagged('b', [analysis.verdict.summary])}</p>{tagged('p', [model_line(analysis)])}"
    remarks = tagged("li", _remarks(analysis))
    return f"<div>{head}{html_table(_table(analysis))}<ul>{remarks}</ul></div>"
