"""`outlook`: a forecast with all that a screen or a page shows beside it."""

from dataclasses import dataclass
from typing import Any

from bathtub.data import LifeData
from bathtub.data.life_data import from_rows, history_of, rows_of
from bathtub.decisions.forecast import forecast
from bathtub.decisions.forecasting.from_data import drift_note
from bathtub.decisions.forecasting.past import ticks_per_month
from bathtub.decisions.results import Forecast
from bathtub.models.estimate import Estimate
from bathtub.models.model import Model
from bathtub.workflow import cautions

_PLOTTED_PERIODS = 12


@dataclass(frozen=True, kw_only=True)
class Outlook:
    """`plotted` is the same forecast, in as many periods as a plot needs."""

    data: LifeData | None
    forecast: Forecast
    plotted: Forecast
    cautions: tuple[str, ...] = ()

    @property
    def notes(self) -> list[str]:
        """The forecast's, but for any that is among the cautions."""
        return [note for note in self.forecast.notes if note not in self.cautions]

    @property
    def unit(self) -> str | None:
        return self.data.unit if self.data else None


def outlook(
    subject: LifeData | Model | Estimate, *, for_plot: bool = False, **goals: Any
) -> Outlook:
    """`goals` are the arguments of `forecast`."""
    found = plotted = forecast(subject, **goals)
    data = subject if isinstance(subject, LifeData) else getattr(subject, "data", None)
    if for_plot and len(found.periods) == 1 and not found.shipped:
        goals["periods"] = _periods_to_plot(data, found.horizon)
        plotted = forecast(subject, **goals)
    doubts: list[str] = []
    if found.drift and found.drift.source == "default":
        doubts.append(drift_note(found.drift))
    if isinstance(subject, LifeData):
        ungrouped = from_rows(rows_of(subject)._replace(group=None), subject.unit)
        doubts += cautions.about_data(ungrouped, None)
        if len(subject.group_names) > 1 and not found.groups:
            doubts.append(
                f"The {len(subject.group_names):,} groups are pooled here. To forecast each, "
                "add --group COLUMN (by_group=True)."
            )
    return Outlook(data=data, forecast=found, plotted=plotted, cautions=tuple(doubts))


def _periods_to_plot(data: LifeData | None, horizon: float) -> int:
    """Whole months or whole periods of the records, where the horizon is made of them."""
    if data is None or (history := history_of(data)) is None:
        return _PLOTTED_PERIODS
    calendar = history.calendar
    steps = round(horizon / calendar.scale / (calendar.step or ticks_per_month(history)))
    if steps < 2 and not calendar.step:
        return 4
    return next((n for n in range(_PLOTTED_PERIODS + 1, 1, -1) if steps and steps % n == 0), 1)
