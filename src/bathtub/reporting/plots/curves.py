"""Draw a model's curve and its band, and thin what is too dense to see."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from bathtub.errors import DataError, FitError
from bathtub.inference.flexible.estimate import interval_of
from bathtub.messages import numbers
from bathtub.messages.text import capitalised
from bathtub.models.model import Model
from bathtub.numerics.arrays import Floats, Ints
from bathtub.reporting.plots.frame import FAMILY, MODEL_COLOURS, legend_label
from bathtub.reporting.plots.lettering import shortened
from bathtub.reporting.plots.subject import Subject

Quantity = Callable[[Model, Floats], Floats]

_BAND_AGES = 110
_MODEL_MARK = "bathtub-model"
# An axis of age turns logarithmic when a linear one would put half the detail in this share of it.
_CROWDED = 0.04


def failed_since(start: float, model: Model, age: Floats) -> Floats:
    """The share of the units alive at `start` that fail by each age."""
    with np.errstate(all="ignore"):
        return -np.expm1(model.logsf(age) - model.logsf(start))


def is_crowded(ages: Floats, end: float) -> bool:
    return len(ages) > 1 and float(np.median(ages)) < _CROWDED * end


def age_view(ax: Axes, first: float, end: float) -> tuple[float, float]:
    """The ages to show when failures run from `first` to `end`: from 0, unless that hides them."""
    if ax.get_xscale() == "log":
        return first, end * 1.05
    if 0 < end - first < _CROWDED * end:
        return first - 0.2 * (end - first), end + 0.05 * (end - first)
    return 0.0, end * 1.01


def life_span(model: Model) -> tuple[float, float]:
    """The ages within which nearly all of a model's failures come."""
    ever = float(model.cdf(np.inf))
    first, last = np.clip(model.ppf(ever * np.array([0.001, 0.995])), 1e-300, 1e300)
    return float(first), float(last)


def ages_across(model: Model, low: float, high: float, count: int, *, log: bool) -> Floats:
    """Ages even across the axis, and closer wherever the model moves fast."""
    even = np.geomspace(low, high, count) if log else np.linspace(low, high, count)
    near_start = even[0] + (even[1] - even[0]) * np.geomspace(0.01, 2.5, count // 10)
    # Steps of cumulative hazard find a wall of wear-out, however steep.
    first, last = np.minimum(model.cumulative_hazard([low, high]), [1e300, 1e300])
    last = min(last, first + 30.0)
    rises = (last - first) * np.linspace(0, 1, count // 3) ** 3
    walls = model.isf(np.exp(-first - rises))
    feet = np.outer(walls[:: max(len(walls) // 8, 1)], [0.998, 0.99]).ravel()
    ages = np.unique(np.concatenate([even, near_start, walls, feet]))
    return ages[(ages > 0) & (ages >= low) & (ages <= high)]


def draw_model(
    ax: Axes,
    subject: Subject,
    quantity: Quantity,
    *,
    level: float | None,
    label: str | None,
    color: str | None,
    start: float = 0.0,
) -> None:
    """Draw the model across the view from `start`, with the band of its fit, if it has one."""
    if subject.model is None:
        return
    (low, high), log = ax.get_xlim(), ax.get_xscale() == "log"
    low = max(low, start)
    if subject.data:
        # On shared axes the view may reach far past this fit's own data.
        high = min(high, max(1.1 * subject.data.oldest_age, 1.1 * low))
    ages = ages_across(subject.model, low, high, 300, log=log)
    values = in_reach(ax, quantity(subject.model, ages))
    color = draw_model_line(ax, ages, values, subject, label, color)
    if subject.family:
        name, own = capitalised(subject.family.title), in_reach(ax, quantity(subject.family, ages))
        ax.plot(
            ages, own, color=FAMILY, linewidth=1.3, dashes=(4, 2), label=shortened(name), zorder=3.1
        )
    shades = (shade for shade in MODEL_COLOURS if shade != color)
    for (cause, model), shade in zip(subject.causes.items(), shades, strict=False):
        name, own = legend_label(shortened(cause)), in_reach(ax, quantity(model, ages))
        ax.plot(ages, own, color=shade, linewidth=1.5, dashes=(4, 2), label=name, zorder=3.2)
    if level is None or subject.fit is None:
        return
    ages = _sparser(ax, ages, values)
    try:
        band = interval_of(subject.fit, lambda model: quantity(model, ages), level, subject.seed)
    except FitError:
        return
    lower, upper = in_reach(ax, band.lower), in_reach(ax, band.upper)
    name = f"{numbers.level(level)} band"
    if np.isfinite(upper - lower).any():
        named = name not in ax.get_legend_handles_labels()[1]
        style = {"color": color, "alpha": 0.17, "linewidth": 0, "label": name if named else None}
        ax.fill_between(ages, lower, upper, zorder=1.5, **style)  # type: ignore[arg-type]


def _sparser(ax: Axes, ages: Floats, values: Floats) -> Floats:
    """Fewer ages for a band, which is costly: evenly along the curve as it is seen."""
    with np.errstate(all="ignore"):
        seen = (ax.transScale + ax.transLimits).transform(np.column_stack([ages, values]))
    moves = np.diff(np.clip(np.nan_to_num(seen), -0.3, 1.3), axis=0)
    along = np.append(0.0, np.cumsum(np.hypot(*moves.T)))
    picks = along.searchsorted(np.linspace(0, along[-1], _BAND_AGES))
    return ages.take(np.union1d(np.minimum(picks, len(ages) - 1), [len(ages) - 1]))


def draw_model_line(
    ax: Axes, x: Floats, y: Floats, subject: Subject, label: str | None, color: str | None
) -> str:
    """Draw one model's line, in the next free colour unless given one, and return the colour."""
    drawn = sum((line.get_gid() or "").startswith(_MODEL_MARK) for line in ax.lines)
    color = color or MODEL_COLOURS[drawn % len(MODEL_COLOURS)]
    name = legend_label(shortened(subject.title if label is None else label))
    ax.plot(x, y, color=color, linewidth=2, label=name, gid=f"{_MODEL_MARK}-{drawn}", zorder=3)
    return color


def in_reach(ax: Axes, values: Floats) -> Floats:
    """Pull what is infinite or far off the plot to where a renderer can still draw towards it."""
    scale = ax.yaxis.get_transform()
    low, high = scale.transform(np.array(ax.get_ylim()))
    reach = 1000 * (high - low)
    with np.errstate(all="ignore"):
        least, most = scale.inverted().transform(np.array([low - reach, high + reach]))
    floor = 1e-300 if ax.get_yscale() == "log" else -1e300
    return np.clip(values, max(least, floor), min(most, 1e300))


def visible_points(x: Floats, y: Floats, cells: int) -> Ints:
    """Of points in order along a curve, the first and last in each cell of a grid over them."""
    if len(x) <= cells:
        return np.arange(len(x))
    moved = np.zeros(len(x) - 1, dtype=bool)
    for values in (x, y):
        moved |= np.diff(np.floor((values - values.min()) / (np.ptp(values) or 1.0) * cells)) != 0
    return np.flatnonzero(np.append(True, moved) | np.append(moved, True))


def require_ages(subject: Subject) -> None:
    if subject.data is not None and not subject.data.oldest_age > subject.start:
        raise DataError("No unit ran for any time, so there is nothing to plot. Check the ages.")
