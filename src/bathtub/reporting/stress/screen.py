"""What `bathtub analyze --stress` shows: the answers first, then what they rest on."""

from collections.abc import Iterator

from rich.console import RenderableType

from bathtub.reporting.decision_wording import DecisionRow, rows_for
from bathtub.reporting.terminal import bullets, paragraph, section, table
from bathtub.workflow.stress.result import StressAnalysis
from bathtub.workflow.stress.words import sections


def decisions_of(analysis: StressAnalysis) -> list[DecisionRow]:
    priced = analysis.goals.field_cost is not None
    return rows_for(analysis.decisions, analysis.data.unit, priced=priced)


def stress_screen(analysis: StressAnalysis) -> Iterator[RenderableType]:
    for index, (name, part) in enumerate(sections(analysis).items()):
        if name == "model" and (decisions := decisions_of(analysis)):
            yield section(
                "Decide", bullets(f"{r.title}: {r.answer}\n{r.detail}" for r in decisions)
            )
        before = [paragraph(text, "" if index else "bold") for text in part.before]
        grid = [table(part.rows[0], part.rows[1:], align=part.align)] if part.rows else []
        yield section(part.title, *before, *grid, *part.after)
    if analysis.cautions:
        yield section("Cautions", bullets(analysis.cautions))
