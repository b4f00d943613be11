"""Each unit's readings and path, up to the threshold."""

import numpy as np
from matplotlib.axes import Axes

from bathtub.errors import DataError
from bathtub.inference.degradation.lives import Degradation
from bathtub.messages import numbers
from bathtub.messages.text import capitalised
from bathtub.reporting.plots import frame
from bathtub.reporting.plots.lettering import shortened

_MOST_UNITS, _POINTS = 150, 60
# The view ends at this multiple of the oldest reading, so that the readings stay legible.
_FARTHEST = 8.0


def degradation(source: Degradation, ax: Axes | None = None) -> Axes:
    """Plot the readings, the paths and the lives. A path is dashed where it is extrapolated.

    Args:
        source: The result of `fit_degradation`.
        ax: The Matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.

    Raises:
        DataError: It is no such result.
    """
    if not isinstance(source, Degradation):
        raise DataError(f"Expected the result of fit_degradation, not {type(source).__name__}.")
    ax, series = frame.axes_for(ax), source.measurements.by_system()
    units = source.units[:: (len(source.units) - 1) // _MOST_UNITS + 1]
    oldest = max(each.last_age for each in source.units)
    end = min(max(oldest, *(each.life for each in source.units)), _FARTHEST * oldest) or 1.0
    named: set[str] = set()

    def draw(name: str, x: object, y: object, style: str, color: str) -> None:
        label = None if name in named else name
        ax.plot(x, y, style, color=color, linewidth=1, markersize=2.5, alpha=0.8, label=label)  # type: ignore[arg-type]
        named.add(name)

    for unit in units:
        ages, values = series[unit.system]
        draw("Readings", ages, values, "o" if unit.params else "o-", frame.DATA)
        if unit.params:
            seen = np.linspace(ages[0], unit.last_age, _POINTS)
            draw(capitalised(f"{source.path} path"), seen, unit.value(seen), "-", frame.BLUE)
        if unit.extrapolation > 1:
            beyond = np.linspace(unit.last_age, min(unit.life, 1.1 * end), _POINTS)
            draw("Extrapolated", beyond, unit.value(beyond), "--", frame.ORANGE)
    ax.axhline(source.threshold, color=frame.RED, linewidth=1)
    lives = [each.life for each in units if each.status != "running"]
    label = f"Fails at {numbers.given(source.threshold)}"
    ax.plot(lives, np.full(len(lives), source.threshold), "x", color=frame.RED, label=label)
    values = np.concatenate([[source.threshold], *(read for _, read in series.values())])
    pad = 0.06 * np.ptp(values)
    frame.set_view(ax, (0, 1.03 * end), (values.min() - pad, values.max() + pad), widen=False)
    if len(units) < len(source.units):
        ax.set_title(f"{len(units):,} of {len(source.units):,} units", loc="left", fontsize=10)
    quantity = capitalised(shortened(source.measurements.quantity or "value"))
    return frame.finish(ax, frame.with_unit("Age", source.measurements.unit), quantity)
