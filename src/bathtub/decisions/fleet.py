"""`forecast`: the failures to come among units in service and units yet to ship."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from bathtub.data import checks
from bathtub.decisions.basis import Basis, chance, figure, positive, whole
from bathtub.decisions.counts import mixed_quantiles, moments, quantiles
from bathtub.decisions.results import Forecast, Period
from bathtub.decisions.search import hazard_over
from bathtub.errors import DataError
from bathtub.families.model import Model
from bathtub.fitting.result import Fit
from bathtub.numerics.arrays import Floats, Ints
from bathtub.numerics.numbers import percent

_REFITS = 1000
_MOST_PERIODS = 1000
_BINS = 100  # of each of three kinds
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
    basis, horizon = Basis(model, seed=seed), positive("horizon", horizon)
    level, service_level = chance("level", level), chance("service_level", service_level)
    shipped = _shipments(shipments, periods)
    fleet = _Fleet(
        *_in_service(basis, ages, counts, shipping=bool(shipped.any())),
        shipped=shipped.astype(float),
        edges=np.linspace(0.0, horizon, len(shipped) + 1),
        cover=np.inf if warranty is None else positive("warranty", warranty),
        dead=basis.dead_on_arrival,
    )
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


@dataclass(frozen=True)
class _Fleet:
    """Groups of units: those in service by age, then those shipped in each period."""

    ages: Floats
    counts: Floats
    shipped: Floats
    edges: Floats
    cover: float
    dead: float

    @property
    def units(self) -> Floats:
        return np.append(self.counts, self.shipped[self.shipped > 0])

    def failed_by(self, model: Model, times: Floats) -> Floats:
        """Each group's chance of failing by each time, with a row for each time."""
        ahead = np.clip(self.cover - self.ages, 0.0, times[:, None])
        running = np.where(ahead > 0, -np.expm1(-hazard_over(model, self.ages, ahead)), 0.0)
        if not self.shipped.any():
            return running
        age = np.minimum(times[:, None] - self.edges[:-1][self.shipped > 0], self.cover)
        new = np.where(age > 0, self.dead + (1 - self.dead) * model.cdf(age), 0.0)
        return np.hstack([running, new])

    def coarse(self) -> "_Fleet":
        """Close ages merged, for the many refits: close in rank, in age and in log age."""
        covered = self.ages < self.cover
        ages, counts = self.ages[covered], self.counts[covered]
        if len(ages) > 3 * _BINS:
            by_rank = np.cumsum(counts).searchsorted(np.arange(_BINS) * counts.sum() / _BINS)
            spaced = (space(ages[1], ages[-1], _BINS) for space in (np.linspace, np.geomspace))
            firsts = np.unique([*by_rank, *ages.searchsorted(np.append(*spaced)[:-1])])
            merged = np.add.reduceat(counts, firsts)
            ages, counts = np.add.reduceat(ages * counts, firsts) / merged, merged
        return replace(self, ages=ages, counts=counts)


def _predicted(
    basis: Basis, fleet: _Fleet, levels: tuple[float, ...], seed: int
) -> tuple[Floats, Ints]:
    """The means, and the quantiles at each level: a row within each period and a row up to it."""
    count, units = len(fleet.shipped), fleet.units
    expected, bounds = np.zeros((2, count)), np.zeros((len(levels), 2, count), dtype=np.int64)
    before = np.zeros(len(units))
    for index in range(count):
        failed = np.maximum(fleet.failed_by(basis.model, fleet.edges[[index + 1]])[0], before)
        for row, chances in enumerate((failed - before, failed)):
            expected[row, index] = chances @ units
            if basis.fit is None:
                bounds[:, row, index] = quantiles(chances, units, levels)
        before = failed
    if basis.fit is not None:
        coarse, dead = fleet.coarse(), np.zeros(_REFITS)
        if fleet.dead:
            dead = np.random.default_rng([seed, 1]).beta(*basis.arrivals, _REFITS)
        drawn = zip(basis.fit._refits(_REFITS, seed), dead.tolist(), strict=True)
        sums = np.stack([_moments(m, replace(coarse, dead=d)) for m, d in drawn], axis=-1)
        bounds = mixed_quantiles(sums, float(units.sum()), levels).reshape(bounds.shape)
    return expected, bounds


def _moments(model: Model, fleet: _Fleet) -> Floats:
    failed = np.maximum.accumulate(fleet.failed_by(model, fleet.edges[1:]))
    return moments(np.vstack([np.diff(failed, axis=0, prepend=0.0), failed]), fleet.units)


def _period(fleet: _Fleet, index: int, expected: Floats, bounds: Ints) -> Period:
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


def _cautions(basis: Basis, fleet: _Fleet, *, own_survivors: bool) -> tuple[str, ...]:
    notes = []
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
