"""What `bathtub analyze` shows for a repair log: the answers first, then what they rest on."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from bathtub.messages import numbers
from bathtub.reporting.terminal import bullets, paragraph, section, table
from bathtub.workflow.repairs import wording
from bathtub.workflow.repairs.result import RepairAnalysis


def repair_screen(analysis: RepairAnalysis, *, verbose: bool = False) -> Iterator[RenderableType]:
    """The sections in order. `verbose` adds the verdict's evidence and every model."""
    verdict = analysis.verdict
    evidence = [bullets(verdict.evidence)] if verbose and verdict.evidence else []
    yield section("Verdict", paragraph(verdict.summary, "bold"), *evidence)
    yield section("Model", wording.model_line(analysis))
    header = ["", "estimate", f"{numbers.level(analysis.level)} interval"]
    yield section("Figures", table(header, wording.figures(analysis)))
    if rows := wording.decisions(analysis):
        yield section("Decide", bullets(map(_decision, rows)))
    if analysis.repair_effect:
        yield section("Repairs", analysis.repair_effect.summary)
    if line := wording.systems_line(analysis):
        yield section("Systems", line, *_table(wording.system_rows(analysis), "lrrl"))
    if groups := _table(wording.group_rows(analysis), "lrrll"):
        yield section("Groups", *groups, *wording.group_lines(analysis))
    if tests := _table(wording.trend_rows(analysis)):
        yield section("Tests", *tests, paragraph(wording.ABOUT_TESTS, "dim"))
    if verbose and (models := _table(wording.model_rows(analysis), "lrrl")):
        remarks = wording.model_remarks(analysis)
        yield section("Models", *models, *([bullets(remarks)] if remarks else []))
    if analysis.cautions:
        yield section("Cautions", bullets(analysis.cautions))


def _table(rows: wording.Rows, align: str = "") -> list[RenderableType]:
    return [table(rows[0], rows[1:], align=align)] if rows else []


def _decision(row: wording.Decision) -> Text:
    head = f"{row.title}: {row.answer}{' (extrapolated)' * row.extrapolated}"
    text = paragraph(f"{head}\n{row.detail}")
    text.stylize("bold", 0, len(head))
    return text
