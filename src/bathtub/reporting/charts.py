"""The plots by name, as the report and `bathtub plot` draw them."""

from functools import partial

from matplotlib.axes import Axes

from bathtub.data import LifeData
from bathtub.errors import DataError, FitError
from bathtub.inference.graphical import GraphicalFit, fit_graphical
from bathtub.reporting import plots
from bathtub.reporting.pictures import Drawing
from bathtub.reporting.plots.subject import subject_of
from bathtub.reporting.repairs.report import repair_chart
from bathtub.workflow.repairs.result import RepairAnalysis
from bathtub.workflow.result import Analysis

# Two lines through fewer points than this show only their scatter.
_FEWEST_FOR_LINES = 8


def charts(source: object, level: float) -> dict[str, Drawing]:
    """Every plot of data, a model, a fit or an analysis. Those of decisions go by their names."""
    data = subject_of(source).data
    drawings: dict[str, Drawing] = {
        "hazard": partial(plots.hazard, source, level=level),
        "probability": lambda ax: plots.probability(source, ax, lines=two_lines(data), level=level),
        "ttt": partial(plots.ttt, source),
        "survival": partial(plots.survival, source, level=level),
    }
    if isinstance(source, Analysis):
        if source.causes:
            drawings["causes"] = partial(_causes, source)
        for name, decision in source.decisions.items():
            target = source.goals.hazard_target if name.endswith("_for_hazard") else None
            drawings[name] = partial(plots.decision, decision, data=data, target=target)
    return drawings


def chart(kind: str, source: object, level: float) -> Drawing:
    if isinstance(source, RepairAnalysis):
        return repair_chart(kind, source)
    drawings = charts(source, level)
    if kind not in drawings:
        raise DataError(f"There is no {kind} plot of this. Choose from {', '.join(drawings)}.")
    return drawings[kind]


def two_lines(data: LifeData | None) -> GraphicalFit | None:
    try:
        lines = fit_graphical(data) if data else None
    except FitError:
        return None
    return lines if lines and len(lines.points) >= _FEWEST_FOR_LINES else None


def _causes(analysis: Analysis, ax: Axes) -> None:
    plots.hazard(analysis.data, ax, level=analysis.level)
    plots.hazard(analysis.causes, ax, level=None)
