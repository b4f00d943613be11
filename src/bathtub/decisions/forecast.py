"""`forecast`: the failures to come among units in service and units yet to ship."""

from dataclasses import replace
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from bathtub.data import LifeData
from bathtub.data.arguments import (
    check_integer,
    check_number,
    check_positive,
    check_probability,
)
from bathtub.data.life_data import history_of
from bathtub.decisions.cohorts import Cohorts
from bathtub.decisions.context import DecisionContext
from bathtub.decisions.counts import mixed_quantiles, quantiles
from bathtub.decisions.forecasting import plan as plans
from bathtub.decisions.forecasting.from_data import forecast_fleet, forecast_groups
from bathtub.decisions.results import Forecast
from bathtub.errors import DataError
from bathtub.models.estimate import Estimate
from bathtub.models.model import Model
from bathtub.numerics.arrays import Floats, Ints

_DRAWS = 1000


class HoldsData(Protocol):
    """An `Analysis`, which belongs to a later package."""

    @property
    def data(self) -> LifeData: ...


def forecast(
    model: LifeData | HoldsData | Model | Estimate,
    *,
    horizon: float | str,
    ages: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    periods: int | None = None,
    shipments: ArrayLike | None = None,
    warranty: float | str | None = None,
    claim_cost: float | None = None,
    drift: float | None = None,
    by_group: bool = False,
    level: float = 0.95,
    service_level: float = 0.95,
    seed: int = 0,
) -> Forecast:
    """The failures to come among units in service and units yet to ship.

    From data, the bounds allow for the family being unknown, for ages that few units have reached,
    and for the rate moving with the calendar. Each unit fails at most once: its replacement is not
    followed.

    Args:
        model: Life data, best with dates, or an `Analysis`. Or else a model, which is taken as
            true, or an `Estimate`, whose uncertainty widens the bounds.
        horizon: How far ahead to look: in the unit of age, or in words such as "12 months".
        ages: The ages of the units in service. By default, the data's survivors, less any that
            their dates show to have been withdrawn.
        counts: The number of units at each of `ages`; 1 by default.
        periods: The number of equal periods to split the horizon into.
        shipments: New units at the start of each period: one number for all, or one for each.
        warranty: Count only failures up to this age, given as `horizon` is.
        claim_cost: The cost of one failure, for the `reserve`.
        drift: From data: the standard deviation of the change in the log of the rate from one
            half-year to the next, or 0 for none. By default it is learnt from the dates. With no
            dates it is the change from the past to the horizon, and 0.6 by default.
        by_group: From data: forecast each group, and their total, rather than pool them.
        level: The probability that the count lies within the bounds.
        service_level: The probability that the spares cover every failure.
        seed: Seed of the random draws. The same seed gives the same result.

    Returns:
        The expected failures, their bounds and the spares. From data, `expected` is the median
        over the plausible rates.

    Raises:
        DataError: An argument is not valid.
        FitError: The data have too few failures.

    Examples:
        >>> model = bt.AdditiveWeibull(
        ...     early_scale=5e4, early_shape=0.5, wear_scale=8e3, wear_shape=4
        ... )
        >>> ahead = bt.forecast(model, ages=[0, 2000, 6000], counts=[500, 300, 200], horizon=1000)
        >>> ahead.lower, ahead.upper
        (115, 156)
    """
    context, data = None, getattr(model, "data", model)
    if isinstance(model, Model | Estimate) or not isinstance(data, LifeData):
        context = DecisionContext(model)  # type: ignore[arg-type]
        data = context.estimate.data if context.estimate else None
    history, unit = (history_of(data), data.unit) if data else (None, None)
    length = plans.length_of("horizon", horizon, unit, history)
    shipped = plans.shipments_of(shipments, periods)
    plan = plans.Plan(
        edges=plans.period_ends(length, len(shipped), history),
        length=length / len(shipped),
        shipped=shipped,
        cover=np.inf if warranty is None else plans.length_of("warranty", warranty, unit, history),
        level=check_probability("level", level),
        service_level=check_probability("service_level", service_level),
        claim_cost=None if claim_cost is None else check_positive("claim_cost", claim_cost),
        seed=check_integer("seed", seed),
        history=history and history.compact(),
    )
    drift = check_drift("drift", drift)
    fleet = plans.fleet_of(data, ages, counts, shipping=bool(shipped.any()))
    if context is not None:
        if drift or by_group:
            raise DataError(
                f"{'by_group' if by_group else 'drift'} is for a forecast from data, and this is "
                "one from a model. Give the data themselves, or leave it out."
            )
        return _from_model(context, plan, fleet, own=ages is None)
    assert data is not None
    if not by_group:
        return forecast_fleet(data, plan, fleet, drift, own=ages is None)
    if ages is not None or shipped.any():
        raise DataError(
            "Ages and shipments do not say which group they belong to. Leave them out, or "
            "forecast one group's data at a time."
        )
    return forecast_groups(data, plan, drift)


def check_drift(name: str, drift: float | None) -> float | None:
    wanted = "a number from 0, for none, to 3; real fleets show about 0.5"
    return None if drift is None else check_number(name, drift, lambda x: 0 <= x <= 3, wanted)


def _from_model(
    context: DecisionContext, plan: plans.Plan, fleet: tuple[Floats, Floats], *, own: bool
) -> Forecast:
    cohorts = plan.cohorts(*fleet, context.dead_on_arrival)
    if len(cohorts.ages) and context.model.cumulative_hazard(cohorts.ages[-1]) == np.inf:
        raise DataError(
            f"By this model no unit can still be running at age {cohorts.ages[-1]:g}. "
            "Check the ages and their unit, or choose a family with no upper limit."
        )
    found = plans.answer(
        plan, context, cohorts, *_predicted(context, cohorts, plan.levels, plan.seed)
    )
    return replace(found, notes=plans.notes_on(plan, context, cohorts, own_survivors=own))


def _predicted(
    context: DecisionContext, cohorts: Cohorts, levels: tuple[float, ...], seed: int
) -> tuple[Floats, Ints]:
    """The means, and the quantiles at each level: a row within each period and a row up to it."""
    count, units = len(cohorts.shipped), cohorts.units
    expected, bounds = np.zeros((2, count)), np.zeros((len(levels), 2, count), dtype=np.int64)
    before = np.zeros(len(units))
    for index in range(count):
        failed = np.maximum(cohorts.failed_by(context.model, cohorts.edges[index + 1]), before)
        for row, probabilities in enumerate((failed - before, failed)):
            expected[row, index] = probabilities @ units
            if context.estimate is None:
                bounds[:, row, index] = quantiles(probabilities, units, levels)
        before = failed
    if context.estimate is not None:
        dead = np.zeros(_DRAWS)
        if cohorts.dead:
            dead = np.random.default_rng([seed, 1]).beta(*context.arrivals, _DRAWS)
        sums = cohorts.coarse().moments(context.estimate.plausible_models(_DRAWS, seed), dead)
        bounds = mixed_quantiles(sums, float(units.sum()), levels).reshape(bounds.shape)
    return expected, bounds
