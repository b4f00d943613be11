"""What all plots share: colours, axes, labels and the legend."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation
from rich.cells import cell_len

from bathtub.errors import DataError
from bathtub.reporting.plots.lettering import literal, shortened
from bathtub.reporting.plots.ticks import length_in_points, set_ticks

# Told apart with any colour vision; what matters also differs in line style, for grey print.
BLUE, ORANGE, GREEN, RED = "#1a5fa8", "#b36200", "#2e7d5b", "#b03a48"
DATA, GUIDE, FAMILY = "#3d4652", "#8a939e", "#7352a3"
MODEL_COLOURS = (BLUE, ORANGE, GREEN, RED, "#7352a3", "#0f8b99")
LEGEND_POINTS = 9.0


def axes_for(ax: Axes | None) -> Axes:
    """The axes given, or those of a new pyplot figure, with a light frame and grid."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(7.0, 4.4), layout="constrained").add_subplot()
    elif not isinstance(ax, Axes):
        raise DataError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}.")
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GUIDE)
    ax.tick_params(color=GUIDE, length=3)
    ax.grid(color=GUIDE, alpha=0.22, linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def with_unit(name: str, unit: str | None) -> str:
    return f"{name} ({shortened(unit)})" if unit else name


def legend_label(text: str) -> str:
    # Matplotlib drops a label that begins with an underscore.
    return " " * text.startswith("_") + text


def finish(ax: Axes, x: str, y: str, *, percent: str = "") -> Axes:
    """Add the labels, ticks and legend. `percent` names the axes that hold shares."""
    literal(ax.set_xlabel(x))
    literal(ax.set_ylabel(y))
    set_ticks(ax.xaxis, percent="x" in percent)
    set_ticks(ax.yaxis, percent="y" in percent)
    _legend(ax)
    return ax


def _legend(ax: Axes) -> None:
    handles, labels = ax.get_legend_handles_labels()
    if not handles:
        return
    style = {"fontsize": LEGEND_POINTS, "handlelength": 1.6, "handletextpad": 0.6}
    figure = ax.get_figure()
    assert figure is not None
    if figure.figure.get_layout_engine() is None:
        # Nothing would make room for it outside.
        legend = ax.legend(handles, labels, loc="best", edgecolor="none", **style)
    else:
        under = ax.transAxes + ScaledTranslation(0, -36 / 72, figure.dpi_scale_trans)
        legend = ax.legend(
            handles,
            labels,
            loc="upper left",
            bbox_to_anchor=(0, 0),
            bbox_transform=under,
            ncols=_columns(labels, 1.06 * length_in_points(ax.xaxis)),
            frameon=False,
            borderpad=0,
            borderaxespad=0,
            columnspacing=1.2,
            labelspacing=0.35,
            **style,
        )
    for text in legend.get_texts():
        literal(text)


def _columns(labels: list[str], points: float) -> int:
    """The fewest columns that give the fewest rows within this width."""
    widths = [3.1 + 0.52 * cell_len(label) for label in labels]
    for rows in range(1, len(labels)):
        columns = np.array_split(widths, -(-len(labels) // rows))
        if LEGEND_POINTS * sum(map(max, columns)) <= points:
            return len(columns)
    return 1


def set_view(ax: Axes, x: tuple[float, float], y: tuple[float, float], *, widen: bool) -> None:
    """Show these ranges; with `widen`, along with what the axes show already."""
    if widen:
        x = min(x[0], ax.get_xlim()[0]), max(x[1], ax.get_xlim()[1])
        y = min(y[0], ax.get_ylim()[0]), max(y[1], ax.get_ylim()[1])
    ax.set_xlim(x)
    ax.set_ylim(y)


def shade_unobserved(ax: Axes, start: float, end: float, label: str) -> None:
    """Hatch ages at which no unit was seen, if enough of them are in view to notice."""
    low, high = ax.get_xlim()
    start, end = max(start, low), min(end, high)
    if end > start and across(ax, end) - across(ax, start) > 0.03:
        hatch = {"hatch": "////", "facecolor": "none", "edgecolor": "#c9ced6", "linewidth": 0}
        ax.axvspan(start, end, label=label, zorder=0.4, **hatch)  # type: ignore[arg-type]


def across(ax: Axes, x: float) -> float:
    """How far across the axes a value lies, from 0 to 1."""
    return float((ax.transScale + ax.transLimits).transform((x, ax.get_ylim()[1]))[0])
