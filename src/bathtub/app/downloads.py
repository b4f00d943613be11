"""The files to download, made in memory."""

import base64
import re
from collections.abc import Callable
from typing import Any

from bathtub.app.charts import Json
from bathtub.app.parts import Plots
from bathtub.app.state import State
from bathtub.app.views.base import View
from bathtub.data.arguments import check_choice, check_integer
from bathtub.reporting.pictures import rendered
from bathtub.reporting.workbook import workbook_bytes
from bathtub.storage import saving

# By name: the end of the file's name, and its content from the view and the analysis.
_FILES: dict[str, tuple[str, Callable[[View, Any], str | bytes]]] = {
    "report": ("-report.html", lambda view, analysis: view.report(analysis)),
    "workbook": (
        "-report.xlsx",
        lambda view, analysis: workbook_bytes(analysis, title=view.title, checksum=view.checksum),
    ),
    "saved": ("-analysis.json", lambda _, analysis: saving.saved_text(analysis, "The analysis")),
}


def stem(view: View) -> str:
    return re.sub(r"(-analysis)?\.\w{1,8}$", "", view.title)


def result_file(view: View, state: State) -> Json:
    """With every cost and target that is set."""
    check_choice("The download", state.download, view.downloads)
    ending, make = _FILES[str(state.download)]
    return file(stem(view) + ending, make(view, view.decided(state, view.goals(state))))


def plot_file(plots: Plots, state: State) -> Json:
    check_choice("The format", state.download, ("png", "svg", "pdf"))
    draw, size = plots.drawings[check_integer("The plot", state.plot, 0, len(plots.drawings) - 1)]
    return file(f"plot.{state.download}", rendered(draw, str(state.download), size, dpi=200))


def file(name: str, content: str | bytes) -> Json:
    raw = content.encode("utf-8", "replace") if isinstance(content, str) else content
    return {"name": name, "content": base64.b64encode(raw).decode()}
