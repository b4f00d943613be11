"""The groups' failure rates side by side: a few on one plot, and each in a small panel.

A panel is a handful of coordinates for the page's own SVG. Matplotlib would take minutes and many
megabytes over a thousand of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from bathtub.data import LifeData
from bathtub.messages import numbers
from bathtub.models.model import Model
from bathtub.nonparametric.hazard import HazardEstimate
from bathtub.numerics.arrays import Floats
from bathtub.reporting.plots import curves, frame, ticks
from bathtub.reporting.plots.lettering import shortened

# Of a panel's plotting area, in its SVG's units.
WIDTH, HEIGHT = 200, 120

_CURVE_AGES = 48
_MARKERS = "osD^vP"


class Panel(NamedTuple):
    """The `points` of three SVG shapes. `model` is empty where there is none."""

    band: str
    observed: str
    model: str


@dataclass(frozen=True)
class View:
    """The ranges that all panels share. Rates are always on a log scale."""

    ages: tuple[float, float]
    rates: tuple[float, float]
    log_age: bool

    @classmethod
    def of(cls, datasets: Sequence[LifeData], estimates: Sequence[HazardEstimate]) -> "View":
        # A few units with mistaken ages must not squeeze every panel into a corner.
        most = [d.lower[np.cumsum(d.count).searchsorted(0.9 * d.n_units)] for d in datasets]
        usual = float(np.quantile(most, 0.95, method="higher"))
        oldest = [data.oldest_age for data in datasets]
        end = max(usual, *(age for age in oldest if age <= 2 * usual), min(oldest))
        ages = np.concatenate([each.age for each in estimates])
        log_age = curves.is_crowded(ages, end)
        # Each group's highest and lowest, so that no group is wholly off the scale.
        low = np.quantile([each.estimate.min() for each in estimates], 0.02, method="lower")
        high = np.quantile([each.estimate.max() for each in estimates], 0.98, method="higher")
        levels = [np.median(each.estimate) for each in estimates]
        rates = float(min(low, *levels)) / 3, float(max(high, *levels)) * 3
        return cls((float(ages.min()) / 2 if log_age else 0.0, end), rates, log_age)

    def x(self, age: Floats) -> Floats:
        return WIDTH * _along(age, self.ages, log=self.log_age)

    def y(self, rate: Floats) -> Floats:
        return HEIGHT * (1 - _along(rate, self.rates, log=True))

    def age_ticks(self) -> list[tuple[float, str]]:
        values = (ticks.decade_ticks if self.log_age else ticks.linear_ticks)(*self.ages, 4)
        return list(zip(self.x(np.array(values)).round(1), ticks.tick_labels(values), strict=True))

    def rate_ticks(self) -> list[tuple[float, str]]:
        values = ticks.decade_ticks(*self.rates, 6)
        return list(zip(self.y(np.array(values)).round(1), ticks.tick_labels(values), strict=True))

    def steps(self, bins: HazardEstimate, rate: Floats, order: int = 1) -> str:
        return self._points(bins.edges.repeat(2)[1:-1][::order], rate.repeat(2)[::order])

    def panel(self, bins: HazardEstimate, model: Model | None) -> Panel:
        band = f"{self.steps(bins, bins.lower)} {self.steps(bins, bins.upper, -1)}"
        first, last = max(bins.edges[0], self.ages[0]), min(bins.edges[-1], self.ages[1])
        curve = ""
        if model and first < last:
            ages = curves.ages_across(model, first, last, _CURVE_AGES, log=self.log_age)
            curve = self._points(ages, model.hazard(ages))
        return Panel(band, self.steps(bins, bins.estimate), curve)

    def _points(self, ages: Floats, rates: Floats) -> str:
        pairs = zip(self.x(ages).tolist(), self.y(rates).tolist(), strict=True)
        return " ".join(f"{x:.1f},{y:.1f}" for x, y in pairs)


def _along(values: Floats, ends: tuple[float, float], *, log: bool) -> Floats:
    """From 0 to 1 between the ends, and no further outside them than can be drawn."""
    with np.errstate(divide="ignore", over="ignore"):
        values, (low, high) = (np.log(values), np.log(ends)) if log else (values, ends)
        return np.asarray(np.clip(np.nan_to_num((values - low) / (high - low)), -3.0, 4.0))


def overlay(
    names: Sequence[str],
    estimates: Sequence[HazardEstimate],
    view: View,
    unit: str | None,
    ax: Axes,
) -> None:
    """The model-free rates of a few groups on one plot, with their bands."""
    frame.axes_for(ax)
    ax.set_xscale("log" if view.log_age else "linear")
    ax.set_yscale("log")
    frame.set_view(ax, view.ages, view.rates, widen=False)
    for name, bins, color, marker in zip(
        names, estimates, frame.MODEL_COLOURS, _MARKERS, strict=False
    ):
        rate, lower, upper = (
            curves.in_reach(ax, v) for v in (bins.estimate, bins.lower, bins.upper)
        )
        label = frame.legend_label(shortened(name))
        ax.plot(bins.age, rate, color=color, marker=marker, markersize=3.5, label=label)
        if len(rate) > 1:
            ax.fill_between(bins.age, lower, upper, color=color, alpha=0.12, linewidth=0)
        else:
            ax.vlines(bins.age, lower, upper, color=color, alpha=0.4)
    per = f" {shortened(numbers.per(unit), 24)}" if unit else ""
    frame.finish(ax, frame.with_unit("Age", unit), f"Failure rate{per}")
