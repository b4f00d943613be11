"""`forecast`: the failures to come among units in service and units yet to ship."""

import numpy as np
from numpy.typing import ArrayLike

from bathtub.data import checks
from bathtub.decisions.basis import Basis, chance, figure, positive, whole
from bathtub.decisions.counts import mixed_quantiles, quantiles
from bathtub.decisions.draws import plausible_models
from bathtub.decisions.groups import Groups
from bathtub.decisions.results import Forecast, Period
from bathtub.errors import DataError
from bathtub.families.model import Model
from bathtub.fitting.result import Fit
from bathtub.numerics.arrays import Floats, Ints
from bathtub.numerics.numbers import percent

_DRAWS = 1000
_MOST_PERIODS = 1000
# With this share of new units failing within the horizon, the failures of spares matter.
_SPARES_FAIL = 0.05


def forecast(
    model: Model | Fit,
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
    """The failures within `horizon` from now, in all and in each of `periods` equal periods.

    `counts` units (1 each by default) are running at `ages`; given only a `Fit`, they are its
    data's survivors. `shipments` new units start at the beginning of each period: one number for
    all, or one for each. With `warranty`, only failures up to that age count.

    Each unit fails at most once: its replacement is not followed. With a `Fit`, the bounds and the
    spares allow for the uncertainty of the fit as well as for chance.
    """
    basis, horizon = Basis(model), positive("horizon", horizon)
    level, service_level = chance("level", level), chance("service_level", service_level)
    shipped = _shipments(shipments, periods)
    fleet = Groups(
        *_in_service(basis, ages, counts, shipping=bool(shipped.any())),
        shipped=shipped.astype(float),
        edges=np.linspace(0.0, horizon, len(shipped) + 1),
        cover=np.inf if warranty is None else positive("warranty", warranty),
        dead=basis.dead_on_arrival,
    )
    seed = whole("seed", seed)
    levels = (1 - level) / 2, (1 + level) / 2, service_level
    expected, bounds = _predicted(basis, fleet, levels, seed)
    rows = tuple(_period(fleet, index, expected, bounds) for index in range(len(shipped)))
    total, (lower, upper, spares) = float(expected[1, -1]), bounds[:, 1, -1].tolist()
    reach = min(horizon + float(fleet.ages.max(initial=0.0)), fleet.cover)
    notes = basis.notes(reach, new_units=ages is not None or bool(shipped.any()))
    what = "failures" if warranty is None else "failures under warranty"
    return Forecast(
        expected=total,
        lower=lower,
        upper=upper,
        level=level,
        spares=spares,
        service_level=service_level,
        horizon=horizon,
        in_service=int(fleet.counts.sum()),
        shipped=int(shipped.sum()),
        reason=(
            f"Expect {figure(total)} {what} in the next {basis.span(horizon)}: from {lower:,} to "
            f"{upper:,} with a chance of {100 * level:.10g}%. A stock of {spares:,} covers them "
            f"with a chance of {100 * service_level:.10g}%."
        ),
        extrapolated=basis.is_beyond_data(reach),
        notes=notes + _cautions(basis, fleet, own_survivors=ages is None),
        periods=rows,
    )


def _predicted(
    basis: Basis, fleet: Groups, levels: tuple[float, ...], seed: int
) -> tuple[Floats, Ints]:
    """The means, and the quantiles at each level: a row within each period and a row up to it."""
    count, units = len(fleet.shipped), fleet.units
    expected, bounds = np.zeros((2, count)), np.zeros((len(levels), 2, count), dtype=np.int64)
    before = np.zeros(len(units))
    for index in range(count):
        failed = np.maximum(fleet.failed_by(basis.model, fleet.edges[index + 1]), before)
        for row, chances in enumerate((failed - before, failed)):
            expected[row, index] = chances @ units
            if basis.fit is None:
                bounds[:, row, index] = quantiles(chances, units, levels)
        before = failed
    if basis.fit is not None:
        dead = np.zeros(_DRAWS)
        if fleet.dead:
            dead = np.random.default_rng([seed, 1]).beta(*basis.arrivals, _DRAWS)
        sums = fleet.coarse().moments(plausible_models(basis.fit, _DRAWS, seed), dead)
        bounds = mixed_quantiles(sums, float(units.sum()), levels).reshape(bounds.shape)
    return expected, bounds


def _period(fleet: Groups, index: int, expected: Floats, bounds: Ints) -> Period:
    return Period(
        start=float(fleet.edges[index]),
        end=float(fleet.edges[index + 1]),
        shipped=int(fleet.shipped[index]),
        expected=float(expected[0, index]),
        lower=int(bounds[0, 0, index]),
        upper=int(bounds[1, 0, index]),
        cumulative_expected=float(expected[1, index]),
        cumulative_lower=int(bounds[0, 1, index]),
        cumulative_upper=int(bounds[1, 1, index]),
    )


def _shipments(shipments: ArrayLike | None, periods: int | None) -> Ints:
    planned = _counts("shipments", 0 if shipments is None else shipments)
    count = max(len(planned), 1) if periods is None else whole("periods", periods, least=1)
    if count > _MOST_PERIODS:
        raise DataError(f"There are {count:,} periods. Ask for at most {_MOST_PERIODS:,}.")
    if np.ndim(shipments) and len(planned) != count:  # type: ignore[arg-type]
        raise DataError(
            f"shipments has {len(planned)} values and periods is {count}. Give one number for "
            "each period, with 0 where nothing ships, or a single number for all."
        )
    return np.broadcast_to(planned, count)


def _counts(name: str, values: ArrayLike) -> Ints:
    try:
        return checks.counts(values)
    except DataError as error:
        raise DataError(f"In {name}: {error}") from None


def _in_service(
    basis: Basis, ages: ArrayLike | None, counts: ArrayLike | None, *, shipping: bool
) -> tuple[Floats, Floats]:
    """Distinct ages in rising order, and the units at each."""
    if ages is not None:
        age = checks.ages(ages, "ages")
        units = np.ones(len(age), dtype=np.int64) if counts is None else _counts("counts", counts)
        checks.same_length(ages=age, counts=units)
    elif counts is not None:
        raise DataError("There are counts but no ages. Give the present age of each group.")
    elif basis.fit is not None:
        data = basis.fit.data
        age, units = data.lower[data.is_running], data.count[data.is_running]
    else:
        age, units = np.zeros(0), np.zeros(0, dtype=np.int64)
    if not units.any() and not shipping:
        cause = "Every unit in the data has failed" if ages is None and basis.fit else None
        raise DataError(
            f"{cause or 'There are no units'}, so there is nothing to forecast. "
            "Give the ages and counts of the units in service, or shipments."
        )
    age, group = np.unique(age[units > 0], return_inverse=True)
    if len(age) and basis.model.cumulative_hazard(age[-1]) == np.inf:
        raise DataError(
            f"By this model no unit can still be running at age {age[-1]:g}. "
            "Check the ages and their unit, or choose a family with no upper limit."
        )
    return age, np.bincount(group, units[units > 0], len(age)).astype(float)


def _cautions(basis: Basis, fleet: Groups, *, own_survivors: bool) -> tuple[str, ...]:
    notes = []
    if basis.fit and basis.fit.status == "boundary":
        notes.append("The fit is on a boundary of its family, so the bounds may be too narrow.")
    if own_survivors and len(fleet.ages):
        notes.append(
            f"The fleet is the data's {int(fleet.counts.sum()):,} survivors, taken to be still "
            "in service at the ages on record."
        )
    if len(fleet.ages) and basis.model.sf(fleet.ages[-1]) < 1e-9:
        notes.append(
            "By this model fewer than one unit in a billion reaches "
            f"{basis.age(fleet.ages[-1])}. Check the ages and their unit."
        )
    new = fleet.dead + (1 - fleet.dead) * float(basis.model.cdf(min(fleet.edges[-1], fleet.cover)))
    if new > _SPARES_FAIL:
        notes.append(
            f"Only each unit's first failure is counted. Up to {percent(new)} of the replacements "
            "would fail within the horizon too."
        )
    return tuple(notes)
