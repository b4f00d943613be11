"""`forecast`: the failures to come among units in service and units yet to ship."""

import numpy as np
from numpy.typing import ArrayLike

from bathtub.data import checks
from bathtub.data.arguments import check_integer, check_positive, check_probability
from bathtub.decisions.cohorts import Cohorts
from bathtub.decisions.context import DecisionContext
from bathtub.decisions.counts import mixed_quantiles, quantiles
from bathtub.decisions.results import Forecast, Period
from bathtub.errors import DataError
from bathtub.messages.numbers import brief, percent
from bathtub.models.estimate import Estimate
from bathtub.models.model import Model
from bathtub.numerics.arrays import Floats, Ints

_DRAWS = 1000
_MOST_PERIODS = 1000
# With this share of new units failing within the horizon, the failures of spares matter.
_SPARES_FAIL = 0.05


def forecast(
    model: Model | Estimate,
    *,
    horizon: float,
    ages: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    periods: int | None = None,
    shipments: ArrayLike | None = None,
    warranty: float | None = None,
    level: float = 0.95,
    service_level: float = 0.95,
    seed: int = 0,
) -> Forecast:
    """The failures to come among units in service and units yet to ship.

    Each unit fails at most once: its replacement is not followed.

    Args:
        model: A model, or an `Estimate`, whose uncertainty then widens the bounds.
        horizon: How far ahead to look.
        ages: The ages of the units in service. By default, those of an estimate's survivors.
        counts: The number of units at each of `ages`; 1 by default.
        periods: The number of equal periods to split the horizon into.
        shipments: New units at the start of each period: one number for all, or one for each.
        warranty: Count only failures up to this age.
        level: The probability that the count lies within the bounds.
        service_level: The probability that the spares cover every failure.
        seed: Seed of the random draws. The same seed gives the same result.

    Returns:
        The expected failures, their bounds and the spares.

    Raises:
        DataError: An argument is not valid.

    Examples:
        >>> model = bt.AdditiveWeibull(
        ...     early_scale=5e4, early_shape=0.5, wear_scale=8e3, wear_shape=4
        ... )
        >>> ahead = bt.forecast(model, ages=[0, 2000, 6000], counts=[500, 300, 200], horizon=1000)
        >>> ahead.lower, ahead.upper
        (115, 156)
    """
    context, horizon = DecisionContext(model), check_positive("horizon", horizon)
    level, service_level = (
        check_probability("level", level),
        check_probability("service_level", service_level),
    )
    shipped = _shipments(shipments, periods)
    cohorts = Cohorts(
        *_in_service(context, ages, counts, shipping=bool(shipped.any())),
        shipped=shipped.astype(float),
        edges=np.linspace(0.0, horizon, len(shipped) + 1),
        cover=np.inf if warranty is None else check_positive("warranty", warranty),
        dead=context.dead_on_arrival,
    )
    seed = check_integer("seed", seed)
    levels = (1 - level) / 2, (1 + level) / 2, service_level
    expected, bounds = _predicted(context, cohorts, levels, seed)
    rows = tuple(_period(cohorts, index, expected, bounds) for index in range(len(shipped)))
    total, (lower, upper, spares) = float(expected[1, -1]), bounds[:, 1, -1].tolist()
    reach = min(horizon + float(cohorts.ages.max(initial=0.0)), cohorts.cover)
    notes = context.notes(reach, new_units=ages is not None or bool(shipped.any()))
    what = "failures" if warranty is None else "failures under warranty"
    return Forecast(
        expected=total,
        lower=lower,
        upper=upper,
        level=level,
        spares=spares,
        service_level=service_level,
        horizon=horizon,
        in_service=int(cohorts.counts.sum()),
        shipped=int(shipped.sum()),
        reason=(
            f"Expect {brief(total)} {what} in the next {context.span(horizon)}: from {lower:,} to "
            f"{upper:,} with a probability of {100 * level:.10g}%. A stock of {spares:,} covers "
            "them "
            f"with a probability of {100 * service_level:.10g}%."
        ),
        extrapolated=context.is_beyond_data(reach),
        notes=notes + _cautions(context, cohorts, own_survivors=ages is None),
        periods=rows,
    )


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


def _period(cohorts: Cohorts, index: int, expected: Floats, bounds: Ints) -> Period:
    return Period(
        start=float(cohorts.edges[index]),
        end=float(cohorts.edges[index + 1]),
        shipped=int(cohorts.shipped[index]),
        expected=float(expected[0, index]),
        lower=int(bounds[0, 0, index]),
        upper=int(bounds[1, 0, index]),
        cumulative_expected=float(expected[1, index]),
        cumulative_lower=int(bounds[0, 1, index]),
        cumulative_upper=int(bounds[1, 1, index]),
    )


def _shipments(shipments: ArrayLike | None, periods: int | None) -> Ints:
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


def _in_service(
    context: DecisionContext, ages: ArrayLike | None, counts: ArrayLike | None, *, shipping: bool
) -> tuple[Floats, Floats]:
    """Distinct ages in rising order, and the units at each."""
    if ages is not None:
        age = checks.ages(ages, "ages")
        units = (
            np.ones(len(age), dtype=np.int64) if counts is None else checks.counts(counts, "counts")
        )
        checks.same_length(ages=age, counts=units)
    elif counts is not None:
        raise DataError("There are counts but no ages. Give the present age of each group.")
    elif context.estimate is not None:
        data = context.estimate.data
        age, units = data.lower[data.is_running], data.count[data.is_running]
    else:
        age, units = np.zeros(0), np.zeros(0, dtype=np.int64)
    if not units.any() and not shipping:
        cause = "Every unit in the data has failed" if ages is None and context.estimate else None
        raise DataError(
            f"{cause or 'There are no units'}, so there is nothing to forecast. "
            "Give the ages and counts of the units in service, or shipments."
        )
    age, group = np.unique(age[units > 0], return_inverse=True)
    if len(age) and context.model.cumulative_hazard(age[-1]) == np.inf:
        raise DataError(
            f"By this model no unit can still be running at age {age[-1]:g}. "
            "Check the ages and their unit, or choose a family with no upper limit."
        )
    return age, np.bincount(group, units[units > 0], len(age)).astype(float)


def _cautions(
    context: DecisionContext, cohorts: Cohorts, *, own_survivors: bool
) -> tuple[str, ...]:
    notes = []
    if getattr(context.estimate, "status", None) == "boundary":
        notes.append("The fit is on a boundary of its family, so the bounds may be too narrow.")
    if own_survivors and len(cohorts.ages):
        notes.append(
            f"The fleet is the data's {int(cohorts.counts.sum()):,} survivors, taken to be still "
            "in service at the ages on record."
        )
    if len(cohorts.ages) and context.model.sf(cohorts.ages[-1]) < 1e-9:
        notes.append(
            "By this model fewer than one unit in a billion reaches "
            f"{context.age(cohorts.ages[-1])}. Check the ages and their unit."
        )
    new = cohorts.dead + (1 - cohorts.dead) * float(
        context.model.cdf(min(cohorts.edges[-1], cohorts.cover))
    )
    if new > _SPARES_FAIL:
        notes.append(
            f"Only each unit's first failure is counted. Up to {percent(new)} of the replacements "
            "would fail within the horizon too."
        )
    return tuple(notes)
