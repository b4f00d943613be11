"""What a forecast is asked, checked; and its answer, put together."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bathtub.data import LifeData, checks
from bathtub.data.arguments import check_integer, check_positive
from bathtub.data.history import History
from bathtub.data.life_data import history_of
from bathtub.decisions.cohorts import Cohorts
from bathtub.decisions.context import DecisionContext
from bathtub.decisions.forecasting.facts import Reserve
from bathtub.decisions.forecasting.past import times_on
from bathtub.decisions.results import Forecast, Period
from bathtub.errors import DataError
from bathtub.messages import numbers
from bathtub.messages.text import shown
from bathtub.numerics.arrays import Floats, Ints
from bathtub.reading.language.words import UNITS, fold

_MOST_PERIODS = 1000
# With this share of new units failing within the horizon, the failures of spares matter.
_SPARES_FAIL = 0.05
_CALENDAR_DAYS = {"days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "quarters": 365.25 / 4}
_CALENDAR_DAYS |= {"years": 365.25}
_CLOCK_DAYS = {"seconds": 1 / 86400, "minutes": 1 / 1440, "hours": 1 / 24}


def length_of(name: str, given: float | str, unit: str | None, history: History | None) -> float:
    """A number, or words such as "12 months", in the data's unit of age."""
    if not isinstance(given, str):
        return check_positive(name, given)
    parts = re.fullmatch(
        r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\W\d]+)\.?\s*", given
    )
    if parts is None:
        raise DataError(
            f"{name} is {shown(given)}. Give a number, or a length such as '12 months'."
        )
    amount = check_positive(name, float(parts[1]))
    asked, own = (_unit_name(word) for word in (parts[2], unit or ""))
    if asked == own:
        return amount
    days = _CALENDAR_DAYS | _CLOCK_DAYS
    if history and history.calendar.tick and asked in days:
        tick = history.calendar.tick
        return amount * days[asked] / days[tick] * history.calendar.scale
    # Hours without dates may be running hours, which the calendar does not count.
    if {asked, own} <= _CALENDAR_DAYS.keys() or {asked, own} <= _CLOCK_DAYS.keys():
        return amount * days[asked] / days[own]
    ages = f"the ages are in {shown(unit)}" if unit else "the unit of the ages is not known"
    remedy = "Give a number in that unit" + ", or name the unit when reading the data" * (not unit)
    raise DataError(f"{name} is {shown(given)}, but {ages}. {remedy}.")


def _unit_name(word: str) -> str:
    word = fold(word)
    return "quarters" if word == "quarter" else UNITS.get(word, word)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """`edges` are the ends, from 0, of periods of about this `length`.

    `cover` is the age at which the warranty ends.
    """

    edges: Floats
    length: float
    shipped: Ints
    cover: float
    level: float
    service_level: float
    claim_cost: float | None
    seed: int
    history: History | None

    @property
    def levels(self) -> tuple[float, float, float]:
        return (1 - self.level) / 2, (1 + self.level) / 2, self.service_level

    def cohorts(self, ages: Floats, counts: Floats, dead: float) -> Cohorts:
        return Cohorts(ages, counts, self.shipped.astype(float), self.edges, self.cover, dead)

    def reach(self, cohorts: Cohorts) -> float:
        """The oldest age at which a failure is counted."""
        return min(float(self.edges[-1] + cohorts.ages.max(initial=0.0)), self.cover)


def period_ends(horizon: float, count: int, history: History | None) -> Floats:
    """Equal periods; with dates, periods of whole months follow the calendar."""
    if history is None:
        return np.linspace(0.0, horizon, count + 1)
    scale = history.calendar.scale
    times = times_on(history, horizon / count / scale, np.arange(count + 1.0))
    edges = (times - history.now) * scale
    even = np.linspace(0.0, horizon, count + 1)
    return even if np.allclose(edges, even, rtol=1e-9, atol=1e-9 * scale) else edges


def shipments_of(shipments: ArrayLike | None, periods: int | None) -> Ints:
    planned = checks.counts(0 if shipments is None else shipments, "shipments")
    count = max(len(planned), 1) if periods is None else check_integer("periods", periods, least=1)
    if count > _MOST_PERIODS:
        raise DataError(f"There are {count:,} periods. Ask for at most {_MOST_PERIODS:,}.")
    if np.ndim(shipments) and len(planned) != count:  # type: ignore[arg-type]
        raise DataError(
            f"shipments has {len(planned)} values and periods is {count}. Give one number for "
            "each period, with 0 where nothing ships, or a single number for all."
        )
    return np.broadcast_to(planned, count)


def survivors_of(data: LifeData) -> tuple[Floats, Floats]:
    """The units in service, by age. Dates tell them from those that were withdrawn."""
    if (history := history_of(data)) is None:
        return _by_age(data.lower[data.is_running], data.count[data.is_running])
    running = history.in_service
    return _by_age(history.age_at(history.lower)[running], history.count[running])


def fleet_of(
    data: LifeData | None, ages: ArrayLike | None, counts: ArrayLike | None, *, shipping: bool
) -> tuple[Floats, Floats]:
    """Distinct ages in rising order, and the units at each."""
    fleet, cause = (np.zeros(0), np.zeros(0)), "There are no units"
    if ages is not None:
        age = checks.ages(ages, "ages")
        units = np.ones(len(age), np.int64) if counts is None else checks.counts(counts, "counts")
        checks.same_length(ages=age, counts=units)
        fleet = _by_age(age, units)
    elif counts is not None:
        raise DataError("There are counts but no ages. Give the present age of each group.")
    elif data is not None:
        fleet, cause = survivors_of(data), "Every unit in the data has failed"
        if (history := history_of(data)) and history.n_withdrawn:
            cause += f" or was withdrawn before {history.calendar.date(history.now) or 'the end'}"
    if not len(fleet[0]) and not shipping:
        raise DataError(
            f"{cause}, so there is nothing to forecast. "
            "Give the ages and counts of the units in service, or shipments."
        )
    return fleet


def _by_age(ages: Floats, units: Ints) -> tuple[Floats, Floats]:
    age, group = np.unique(ages[units > 0], return_inverse=True)
    return age, np.bincount(group, units[units > 0], len(age)).astype(float)


def answer(
    plan: Plan, context: DecisionContext, cohorts: Cohorts, expected: Floats, bounds: Ints
) -> Forecast:
    """From the counts and their quantiles: a row within each period, and a row up to it."""
    total, (lower, upper, spares) = float(expected[1, -1]), bounds[:, 1, -1].tolist()
    horizon, cost, history = float(plan.edges[-1]), plan.claim_cost, plan.history
    dates = [
        history.calendar.date(history.now + edge / history.calendar.scale) if history else None
        for edge in plan.edges.tolist()
    ]
    periods = tuple(
        Period(
            start=float(plan.edges[index]),
            end=float(plan.edges[index + 1]),
            shipped=int(plan.shipped[index]),
            expected=float(expected[0, index]),
            lower=int(bounds[0, 0, index]),
            upper=int(bounds[1, 0, index]),
            cumulative_expected=float(expected[1, index]),
            cumulative_lower=int(bounds[0, 1, index]),
            cumulative_upper=int(bounds[1, 1, index]),
            start_date=dates[index],
            end_date=dates[index + 1],
        )
        for index in range(len(plan.shipped))
    )
    what = "failures" if plan.cover == np.inf else "failures under warranty"
    until = f", to {dates[-1]}" if dates[-1] else ""
    about, reserve = numbers.number(total, 2) if total < 10 else f"{total:,.0f}", None
    if cost is not None:
        reserve = Reserve(
            claim_cost=cost, expected=cost * total, lower=cost * lower, upper=cost * upper
        )
    return Forecast(
        expected=total,
        lower=lower,
        upper=upper,
        level=plan.level,
        spares=spares,
        service_level=plan.service_level,
        horizon=horizon,
        in_service=int(cohorts.counts.sum()),
        shipped=int(plan.shipped.sum()),
        reason=(
            f"Expect {about} {what} in the next {context.span(horizon)}{until}: from "
            f"{lower:,} to {upper:,} with a probability of {numbers.level(plan.level)}. A stock of "
            f"{spares:,} covers them with a probability of {numbers.level(plan.service_level)}."
        ),
        extrapolated=context.is_beyond_data(plan.reach(cohorts)),
        periods=periods,
        as_of=dates[0],
        reserve=reserve,
    )


def notes_on(
    plan: Plan, context: DecisionContext, cohorts: Cohorts, *, own_survivors: bool
) -> tuple[str, ...]:
    new_units = not own_survivors or bool(plan.shipped.any())
    notes = list(context.notes(plan.reach(cohorts), new_units=new_units))
    if getattr(context.estimate, "status", None) == "boundary":
        notes.append("The fit is on a boundary of its family, so the bounds may be too narrow.")
    if own_survivors and plan.history is None and len(cohorts.ages):
        notes.append(
            f"The fleet is the data's {int(cohorts.counts.sum()):,} survivors, taken to be still "
            "in service at the ages on record."
        )
    if own_survivors and plan.history and (withdrawn := plan.history.n_withdrawn):
        end = plan.history.calendar.date(plan.history.now) or "the end of the data"
        notes.append(
            f"The forecast leaves out {numbers.counted(withdrawn, 'unit')} whose records end "
            f"before {end} with no failure, as withdrawn. If they are in service, leave their end "
            "dates empty."
        )
    if len(cohorts.ages) and context.model.sf(cohorts.ages[-1]) < 1e-9:
        notes.append(
            "By this model fewer than one unit in a billion reaches "
            f"{context.age(cohorts.ages[-1])}. Check the ages and their unit."
        )
    failing = float(context.model.cdf(min(plan.edges[-1], plan.cover)))
    if (new := cohorts.dead + (1 - cohorts.dead) * failing) > _SPARES_FAIL:
        notes.append(
            f"Only each unit's first failure is counted. Up to {numbers.percent(new)} of the "
            "replacements would fail within the horizon too."
        )
    return tuple(notes)
