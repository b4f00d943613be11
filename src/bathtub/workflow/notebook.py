"""An analysis as a notebook shows it, and as `print` does. Units and causes stay text in both."""

import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING

from bathtub.decisions.results import WarrantyCost
from bathtub.messages import numbers
from bathtub.messages.text import aligned, capitalised, html_table, printable, tagged
from bathtub.workflow import figure_words
from bathtub.workflow.deciding import TITLES

if TYPE_CHECKING:
    from bathtub.workflow.result import Analysis

_WIDTH = 88


def as_html(analysis: "Analysis") -> str:
    head = f"<p>{tagged('b', [analysis.verdict.summary])}</p>{tagged('p', _model(analysis))}"
    remarks = tagged("li", _remarks(analysis))
    return f"<div>{head}{html_table(_table(analysis))}<ul>{remarks}</ul></div>"


def as_text(analysis: "Analysis") -> str:
    lines = [
        *(textwrap.fill(line, _WIDTH) for line in (analysis.verdict.summary, *_model(analysis))),
        *aligned(_table(analysis), indent="  "),
        *(
            textwrap.fill(f"- {each}", _WIDTH, subsequent_indent="  ")
            for each in _remarks(analysis)
        ),
    ]
    return printable("\n".join(lines))


def _model(analysis: "Analysis") -> list[str]:
    fit = analysis.recommended
    return [f"Recommended: {fit.model.title}. {analysis.reason}" if fit else analysis.reason]


def _table(analysis: "Analysis") -> list[tuple[str, ...]]:
    """The header, then the key figures; nothing where there are none."""
    rows: list[tuple[str, ...]] = [
        (row.label, row.value, row.interval or row.remark, "extrapolated" * row.is_marked)
        for row in figure_words.figure_rows(analysis)
    ]
    header = ("", "estimate", f"{numbers.level(analysis.level)} interval", "")
    return [header, *rows] if rows else []


def _remarks(analysis: "Analysis") -> Iterator[str]:
    yield from figure_words.bound_lines(analysis)
    for name, each in analysis.decisions.items():
        is_warranty = isinstance(each, WarrantyCost)
        bounds = each.claims_interval if isinstance(each, WarrantyCost) else each.time_interval
        doubt = []
        if bounds and bounds.lower < bounds.upper:
            span = numbers.span(*numbers.rounded(bounds.estimate, bounds.lower, bounds.upper)[1:])
            what = "claims" if is_warranty else "time"
            doubt = [f"{numbers.level(bounds.level)} interval of the {what}: {span}."]
        yield " ".join([f"{TITLES[name]}: {each.reason}", *doubt, *each.notes])
    for cause, fit in (analysis.causes.fits if analysis.causes else {}).items():
        params = ", ".join(f"{name} {numbers.number(value)}" for name, value in fit.params.items())
        yield f"Cause {cause}: {capitalised(fit.model.title)} with {params}."
    yield from (f"Caution: {caution}" for caution in analysis.cautions)
