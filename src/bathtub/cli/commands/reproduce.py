"""`bathtub reproduce`."""

from dataclasses import asdict
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from bathtub.cli.output import JsonFlag, progress, show, show_json

if TYPE_CHECKING:
    from bathtub.papers.reproduction import Figure, Paper


def reproduce(as_json: JsonFlag = False) -> None:
    """Recompute the five papers' figures, and explain those that differ."""
    from bathtub.papers.reproduction import papers

    with progress("Recomputing the papers"):
        results = papers()
    if as_json:
        show_json({"papers": [_as_json(paper) for paper in results]})
        return
    for paper in results:
        _show(paper)
    figures = [figure for paper in results for figure in paper.figures]
    agreeing = sum(figure.agrees for figure in figures)
    show(f"{agreeing} of {len(figures)} figures agree with the papers.")


def _as_json(paper: "Paper") -> dict[str, Any]:
    figures = [asdict(f) | {"printed": float(f.printed), "agrees": f.agrees} for f in paper.figures]
    return asdict(paper) | {"figures": [{k: f[k] for k in f if k != "slack"} for f in figures]}


def _show(paper: "Paper") -> None:
    from bathtub.reporting.terminal import bullets, paragraph, table

    misprints = dict.fromkeys(figure.misprint for figure in paper.figures if figure.misprint)
    marks = {misprint: f"[{number}]" for number, misprint in enumerate(misprints, 1)}
    rows = [
        (
            figure.quantity,
            figure.printed,
            _computed(figure),
            "agrees" if figure.agrees else f"differs {marks.get(figure.misprint or '', '')}",
        )
        for figure in paper.figures
    ]
    show(
        paragraph(f"{paper.authors}: {paper.title}", "bold"),
        table(["figure", "printed", "computed", ""], rows, align="lrr"),
        bullets([*(f"{mark} {misprint}" for misprint, mark in marks.items()), *paper.remarks]),
        "",
    )


def _computed(figure: "Figure") -> str:
    """With a digit or two more than was printed."""
    return f"{figure.computed:.{max(len(Decimal(figure.printed).as_tuple().digits) + 1, 5)}g}"
