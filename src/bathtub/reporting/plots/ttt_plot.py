"""The scaled total time on test, whose path about the diagonal shows the hazard's shape."""

from matplotlib.axes import Axes

from bathtub.nonparametric import total_time
from bathtub.reporting.plots import curves, frame
from bathtub.reporting.plots.subject import subject_of


def ttt(
    source: object, ax: Axes | None = None, *, label: str | None = None, color: str | None = None
) -> Axes:
    """Plot the scaled TTT curve of data, a model, a fit or an analysis, and return the axes.

    A constant rate follows the diagonal; a bathtub runs below it and then above. A fit's curve is
    scaled over the same ages as its data, so the two can be compared under censoring.

    Args:
        source: `LifeData`, a model, an `Estimate`, a `Ranking` or an `Analysis`.
        ax: The Matplotlib axes to draw on. By default, those of a new figure.
        label: The name in the legend.
        color: A Matplotlib colour. By default, the next free one.

    Returns:
        The axes.

    Raises:
        DataError: There is nothing of this kind to plot.
    """
    subject = subject_of(source)
    seen = total_time.ttt(subject.data) if subject.data else None
    fitted = total_time.ttt(subject.model, like=seen) if subject.model else None
    ax = frame.axes_for(ax)
    overlaid = ax.has_data()
    if fitted:
        x, y = fitted.fraction_failed, fitted.time_on_test
        curves.draw_model_line(ax, x, y, subject, label, color)
    if seen:
        kept = curves.visible_points(seen.fraction_failed, seen.time_on_test, 300)
        ax.plot(
            seen.fraction_failed[kept],
            seen.time_on_test[kept],
            color=color or frame.DATA,
            linewidth=1.0,
            marker="o" if len(kept) <= 100 else "",
            markersize=3.5,
            markeredgewidth=0,
            label="Observed" if fitted or label is None else frame.legend_label(label),
            zorder=4,
        )
    if not overlaid:
        ax.plot(
            [0, 1], [0, 1], color=frame.GUIDE, linewidth=1, dashes=(4, 3), label="Constant rate"
        )
    frame.set_view(ax, (-0.015, 1.015), (-0.015, 1.015), widen=False)
    return frame.finish(ax, "Share of the failures", "Share of the time on test", percent="xy")
