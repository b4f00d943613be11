"""What `bathtub analyze` and `bathtub fit` show: the answers first, then what they rest on."""

import math
from collections.abc import Iterator, Mapping, Sequence

from rich.console import RenderableType

from bathtub.inference.fit import Fit
from bathtub.messages import numbers
from bathtub.messages.text import capitalised
from bathtub.models.interval import Interval
from bathtub.reporting import wording
from bathtub.reporting.decision_wording import DecisionRow, decision_rows
from bathtub.reporting.terminal import bullets, paragraph, section, table
from bathtub.selection.ranking import Ranking
from bathtub.workflow import cautions, figure_words
from bathtub.workflow.figure_words import FigureRow, bound_lines, extrapolation_note, figure_rows
from bathtub.workflow.figures import Figure
from bathtub.workflow.result import Analysis

_RANKED, _CAUSES = 4, 6


def analysis_screen(analysis: Analysis, *, verbose: bool = False) -> Iterator[RenderableType]:
    """The sections in order. `verbose` adds the verdict's evidence and the whole ranking."""
    fit, ranking = analysis.recommended, analysis.ranking
    evidence = [bullets(analysis.verdict.evidence)] if verbose else []
    yield section("Verdict", paragraph(analysis.verdict.summary, "bold"), *evidence)
    model = section("Model", *([wording.model_line(fit)] if fit else []), analysis.reason)
    if not fit:
        yield model
    if bounds := bound_lines(analysis):
        yield section("Bounds", bullets(bounds))
    if rows := figure_rows(analysis):
        yield _figures(
            rows, analysis.level, extrapolation_note(analysis.data), analysis.estimate is not fit
        )
    if decisions := decision_rows(analysis):
        yield _decisions(decisions, analysis)
    if analysis.causes:
        yield _causes(wording.cause_rows(analysis), analysis.causes.notes, verbose)
    if fit:
        yield model
    if ranking is not None and (len(ranking.fits) > 1 or ranking.skipped):
        yield _ranking(ranking, verbose)
    if analysis.cautions:
        yield section("Cautions", bullets(analysis.cautions))


def fit_screen(
    fit: Fit, intervals: Mapping[str, Interval], figures: Mapping[str, Figure], level: float
) -> Iterator[RenderableType]:
    """`intervals` are those of the parameters that have any."""
    status = "converged" if fit.status == "converged" else "on a boundary (see Notes)"
    shape = wording.HAZARD_WORDS[fit.model.hazard_shape]
    aicc = f"{fit.aicc:.2f}" if fit.aicc < math.inf else "n/a"
    yield section(
        "Model",
        f"{capitalised(fit.model.title)}, {status}. Failure rate: {shape}.",
        f"Log-likelihood {fit.loglik:.3f}, AIC {fit.aic:.2f}, AICc {aicc}, BIC {fit.bic:.2f}.",
    )
    parts = [_parameters(fit, intervals, level)]
    if (symbols := fit.model.to_symbols()) != fit.params:
        listed = (f"{name.rstrip('_')}={value:.6g}" for name, value in symbols.items())
        parts.append(paragraph(f"In the paper's symbols: {', '.join(listed)}"))
    yield section("Fit", *parts)
    yield _figures(figure_words.rows_for(figures, fit.data), level, extrapolation_note(fit.data))
    if notes := [*fit.notes, *cautions.about_data(fit.data, fit)]:
        yield section("Notes", bullets(notes))


def _parameters(fit: Fit, intervals: Mapping[str, Interval], level: float) -> RenderableType:
    errors, rows = fit.standard_errors or {}, []
    for name, value in fit.params.items():
        error, span = "", "fixed" if name in fit.fixed else "set by rule" if errors else ""
        if name in intervals:
            _, lower, upper = numbers.rounded(value, intervals[name].lower, intervals[name].upper)
            error, span = numbers.number(errors[name]), numbers.span(lower, upper)
        rows.append((name, wording.parameter(value), error, span))
    header = ["std. error", f"{numbers.level(level)} interval"] if errors else ["", ""]
    return table(["parameter", "estimate", *header], rows, align="lrrl")


def _figures(
    rows: Sequence[FigureRow], level: float, footnote: str, flexible: bool = False
) -> RenderableType:
    cells = [(r.label, r.value + " *" * r.is_marked, r.interval or r.remark) for r in rows]
    grid = table(
        ["", "estimate", f"{numbers.level(level)} interval{', any family' * flexible}"], cells
    )
    return section("Figures", grid, *([f"* {footnote}"] if any(r.is_marked for r in rows) else []))


def _decisions(rows: Sequence[DecisionRow], analysis: Analysis) -> RenderableType:
    """Each answer on a line of its own, then its details and any notes not yet given."""
    lines, said = [], set[str]()
    for row in rows:
        new = [note for note in analysis.decisions[row.name].notes if note not in said]
        said.update(new)
        head = f"{row.title}: {row.answer}{' (extrapolated)' * row.extrapolated}"
        lines.append(paragraph(f"{head}\n{' '.join([row.detail, *new])}"))
        lines[-1].stylize("bold", 0, len(head))
    return section("Decide", bullets(lines))


def _causes(
    rows: Sequence[wording.CauseRow], notes: Sequence[str], verbose: bool
) -> RenderableType:
    shown = rows if verbose else rows[:_CAUSES]
    grid = table(["cause", "failed", "Weibull shape", "scale", ""], shown, align="lrlrl")
    hidden = len(rows) - len(shown)
    more = [paragraph(f"{hidden} more; --verbose lists them.", "dim")] if hidden else []
    return section("Causes", grid, *more, *(notes if verbose else notes[-2:]))


def _ranking(ranking: Ranking, verbose: bool) -> RenderableType:
    rows = wording.ranking_rows(ranking)
    if not verbose:
        distinct = [row for row in rows if row.recommended or not ranking[row.family].reduces_to]
        rivals = [row for row in distinct if not row.recommended][: _RANKED - 1]
        rows = [row for row in distinct if row.recommended or row in rivals]
    grid = table(
        ["family", "params", "AICc gap", "rate", ""],
        [(row.family, row.n_params, row.behind, row.hazard, row.remark) for row in rows],
        align="lrrll",
        bold_row=next(index for index, row in enumerate(rows) if row.recommended),
    )
    if verbose:
        skipped = [f"{name} was skipped. {why}" for name, why in ranking.skipped.items()]
        return section("Ranking", grid, *([bullets(skipped)] if skipped else []))
    hidden = len(ranking.fits) - len(rows)
    rest = [f"{hidden} more fitted"] * bool(hidden)
    rest += [f"{len(ranking.skipped)} skipped"] * bool(ranking.skipped)
    more = [paragraph(f"{' and '.join(rest)}; --verbose lists them.", "dim")] if rest else []
    return section("Ranking", grid, *more)
