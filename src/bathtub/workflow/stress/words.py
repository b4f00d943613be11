"""A `StressAnalysis` in plain text, the same on a screen, in a report and in a notebook."""

from collections.abc import Sequence
from shlex import quote
from typing import NamedTuple

from bathtub.fitting.regression.specification import shape_name
from bathtub.inference.regression import coefficients
from bathtub.inference.regression.conditions import described
from bathtub.inference.regression.fit import specification_of, terms_line
from bathtub.messages import numbers
from bathtub.messages.text import capitalised, joined
from bathtub.models.interval import Interval
from bathtub.workflow.figures import LABELS
from bathtub.workflow.stress.cautions import AS_GOOD, REJECTED
from bathtub.workflow.stress.result import Check, StressAnalysis

_DOUBTFUL = 0.05


class Section(NamedTuple):
    """Sentences about a table, whose first row is its header. A title has up to eight letters."""

    title: str
    before: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    after: Sequence[str] = ()
    align: str = ""


def sections(analysis: StressAnalysis) -> dict[str, Section]:
    """By name, the answers first. Those with nothing to say are left out."""
    parts = {
        "figures": analysis.figures and _figures(analysis),
        "oven": analysis.oven and Section("Burn-in", oven_lines(analysis)),
        "influences": analysis.influences and _influences(analysis),
        "model": _model(analysis),
        "tested": analysis.tested and analysis.stresses and _tested(analysis),
        "checks": _checks(analysis),
        "candidates": analysis.candidates and _candidates(analysis),
    }
    return {name: part for name, part in parts.items() if isinstance(part, Section)}


def headline(analysis: StressAnalysis) -> str:
    if not analysis.figures:
        return _which_matter(analysis)
    b10 = analysis.figures["b10"]
    life = numbers.figure(b10.estimate or 0.0, b10.lower, b10.upper, unit=analysis.data.unit)
    where = "In use" if analysis.is_use else "At the mildest condition tested"
    return f"{where} ({described(analysis.condition or {})}), B10 life is {life}."


def _interval(analysis: StressAnalysis) -> str:
    return f"{numbers.level(analysis.level)} interval"


def _bounded(interval: Interval) -> tuple[str, str]:
    value, lower, upper = numbers.rounded(interval.estimate, interval.lower, interval.upper)
    return value, numbers.span(lower, upper) if interval.lower < interval.upper else ""


def _figures(analysis: StressAnalysis) -> Section:
    unit, rows = analysis.data.unit, [("", "estimate", _interval(analysis))]
    for name, figure in analysis.figures.items():
        estimate, bounds = figure.estimate or 0.0, (figure.lower, figure.upper)
        if name == "mission_reliability":
            age = numbers.age(analysis.goals.mission or 0, unit, None)
            rows.append((f"Reliability at {age}", *numbers.percent_and_span(estimate, *bounds)))
        else:
            value, lower, upper = numbers.rounded(estimate, *bounds)
            rows.append((LABELS[name], f"{value} {unit or ''}".strip(), numbers.span(lower, upper)))
    after = []
    if not analysis.is_use:
        flags = " ".join(f"--use {quote(name + '=LEVEL')}" for name in analysis.stresses)
        after.append(f"For life in use, add {flags}.")
    estimate_at = analysis.estimate
    if estimate_at and any(each.extrapolated for each in analysis.figures.values()):
        oldest = numbers.duration(estimate_at.data.oldest_age, unit)
        after.append(f"The longest record in the test is worth {oldest} at this condition.")
    return Section("Life", [headline(analysis)], rows, after)


def oven_lines(analysis: StressAnalysis) -> list[str]:
    plan, unit = analysis.oven, analysis.data.unit
    assert plan is not None
    lines = [plan.reason]
    if plan.time_interval and plan.gain_interval:
        time, gain = _bounded(plan.time_interval)[1], _bounded(plan.gain_interval)
        lines.append(
            f"With {numbers.level(analysis.level)} confidence, the best time at that level is "
            f"{time} {unit or ''}".rstrip()
            + f", and this plan saves {gain[1]} per unit."
        )
    return [*lines, *plan.notes]


def _which_matter(analysis: StressAnalysis) -> str:
    clear = [each.name for each in analysis.influences if each.p_value < 1 - analysis.level]
    rest = [each.name for each in analysis.influences if each.name not in clear]
    if not clear:
        return "The data establish no effect of any of these columns on life."
    found = f"Life depends on {joined(clear)}."
    return found + f" No effect is established for {joined(rest, 'or')}." * bool(rest)


def _influences(analysis: StressAnalysis) -> Section:
    rows = [("column", "change", "life ratio", _interval(analysis), "")]
    for each in analysis.influences:
        change = f"{each.start} to {each.end}"
        rows.append((each.name, change, *_bounded(each.life_ratio), numbers.p_value(each.p_value)))
    note = (
        "Each ratio is of B10 lives, the other columns staying as they are. The p-values allow for "
        "the number of columns."
    )
    return Section("Effects", [_which_matter(analysis)], rows, [note], "llr")


def model_line(analysis: StressAnalysis) -> str:
    fit = analysis.fit
    line = f"{capitalised(fit.model.baseline.title)}, {terms_line(fit)}"
    return line + (", by cumulative exposure." if specification_of(fit).schedule else ".")


def _model(analysis: StressAnalysis) -> Section:
    rows = [("", "", "estimate", _interval(analysis))]
    for row in analysis.coefficients:
        name, meaning, value, bounds = coefficients.worded(row)
        name = name.rpartition("_scale:")[2] if name in analysis.fit.model.slopes else ""
        # An intercept means nothing by itself; the JSON has it.
        if name or row.meaning != "intercept":
            rows.append((name, meaning, value, bounds))
    lines = [f"{model_line(analysis)} {analysis.reason}", *analysis.omitted]
    return Section("Model", lines, rows, align="llr")


def _tested(analysis: StressAnalysis) -> Section:
    unit, factors = analysis.data.unit, analysis.is_use
    header = ["condition", "units", "failed", f"B10 ({unit})" if unit else "B10"]
    rows = [header + ["acceleration factor"] * factors]
    for each in analysis.tested:
        rows.append(
            [each.label, f"{each.n_units:,}", f"{each.n_failures:,}", numbers.number(each.b10)]
        )
        if each.acceleration:
            value, bounds = _bounded(each.acceleration)
            rows[-1].append(f"{value} ({bounds})" if bounds else value)
    return Section("Tested", rows=rows, align="lrrr")


def _assumption(check: Check) -> str:
    if check.name == "top_level":
        return f"{check.stress} = {numbers.given(check.setting or 0.0)} fails like the rest"
    return "One shape throughout" if check.name == "common_shape" else "The relationship fits"


def _checks(analysis: StressAnalysis) -> Section:
    rows = [("assumption", "test", "finding")]
    for check in analysis.checks:
        finding = "doubtful" if check.p_value < _DOUBTFUL else "no evidence against"
        finding = "rejected" if check.p_value < REJECTED else finding
        rows.append((_assumption(check), numbers.p_value(check.p_value), finding))
    made = {check.name for check in analysis.checks}
    unchecked = ["the relationship"] * ("lack_of_fit" not in made)
    if "common_shape" not in made and shape_name(type(analysis.fit.model.baseline)):
        unchecked.append("the common shape")
    after = [f"These data give no test of {joined(unchecked, 'or')}."] * bool(unchecked)
    return Section("Checks", rows=rows if analysis.checks else (), after=after)


def _candidates(analysis: StressAnalysis) -> Section:
    unit, lives = analysis.data.unit, bool(analysis.figures)
    rows = [["model", "AIC gap", *[f"B10 ({unit})" if unit else "B10"] * lives]]
    b10 = [numbers.number(analysis.figures["b10"].estimate)] if lives else []
    rows.append(["as chosen", "0.0", *b10])
    for each in sorted(analysis.candidates, key=lambda c: (c.aic_gap is None, c.aic_gap or 0)):
        gap = "" if each.aic_gap is None else f"{each.aic_gap:+z.1f}"
        rows.append([each.change, gap, *[numbers.number(each.b10)] * lives])
    note = f"A model with a gap of up to +{AS_GOOD:g} fits about as well."
    return Section("Others", rows=rows, after=[note], align="lrr")
