"""A forecast that assumes no family and lets the rate drift: of one fleet, or of its groups."""

from dataclasses import dataclass, replace

import numpy as np

from bathtub.data import LifeData
from bathtub.data.history import History
from bathtub.data.life_data import failures_in_service, from_rows, history_of, with_history
from bathtub.decisions.cohorts import Cohorts
from bathtub.decisions.context import DecisionContext
from bathtub.decisions.counts import mixed_quantiles
from bathtub.decisions.forecasting import drift, past
from bathtub.decisions.forecasting.alerts import alerts
from bathtub.decisions.forecasting.facts import Drift, PastPeriod
from bathtub.decisions.forecasting.hazards import Hazards, exposure_of, on_grid
from bathtub.decisions.forecasting.plan import Plan, answer, notes_on, survivors_of
from bathtub.decisions.results import Forecast
from bathtub.errors import FitError
from bathtub.inference.flexible.estimate import FlexibleEstimate, draws_for, estimate_hazard
from bathtub.messages import numbers
from bathtub.messages.text import listed
from bathtub.numerics.arrays import Floats

_MOST_HAZARDS, _BINS, _PAST_PERIODS = 2500, 40, 36
# A group with fewer failures takes the shape of its hazard from the whole fleet.
_FEWEST_FOR_OWN = 10


@dataclass(frozen=True)
class _Fleet:
    """Units in service, and what their data say. `plan.history` is their own."""

    plan: Plan
    estimate: FlexibleEstimate
    cohorts: Cohorts
    hazards: Hazards
    record: past.Record | None
    belief: drift.Belief | None


def of_history(history: History, unit: str | None) -> LifeData:
    return with_history(from_rows(history.rows(), unit), history)


def forecast_fleet(
    data: LifeData, plan: Plan, fleet: tuple[Floats, Floats], size: float | None, *, own: bool
) -> Forecast:
    """`own` says whether the fleet is the data's survivors, and `size` is a drift given."""
    whole = _whole(data, plan, fleet, size)
    generator = np.random.default_rng([plan.seed, 2])
    sums, found = _simulated(whole, size, _normal(whole, generator))
    return _described(whole, sums, found, own=own)


def forecast_groups(data: LifeData, plan: Plan, size: float | None) -> Forecast:
    """The total, with each group's forecast in `groups`."""
    whole, generator = (
        _whole(data, plan, survivors_of(data), size),
        np.random.default_rng(plan.seed),
    )
    groups = data.by_group()
    fleets = {
        name: _group(each, whole, size, generator)
        for name, each in groups.items()
        if len(survivors_of(each)[0])
    }
    moves = [
        drift.changes(each.record, each.hazards, each.belief)
        for each in fleets.values()
        if each.record and each.belief
    ]
    shared, common = drift.shared(moves), _normal(whole, generator)
    total, forecasts = np.zeros(()), {}
    for name, each in fleets.items():
        normal = np.sqrt(shared) * common + np.sqrt(1 - shared) * _normal(whole, generator)
        sums, found = _simulated(each, size, normal)
        total, forecasts[name] = total + sums, _described(each, sums, found, own=True)
    weights = np.array([each.expected for each in forecasts.values()]) + 1e-12
    drifts = [each.drift for each in forecasts.values() if each.drift]
    mean = float(np.average([each.size for each in drifts], weights=weights))
    result = _described(
        whole, total, replace(found, size=mean, steady=None, shared=shared), own=True
    )
    notes = ["Expected counts are medians, so those of the groups need not add up to the total."]
    if few := [name for name, each in fleets.items() if each.estimate is whole.estimate]:
        notes.append(
            f"Too few failures for a hazard of their own, so the whole fleet's is scaled to them: "
            f"{listed(few)}."
        )
    if idle := groups.keys() - fleets.keys():
        notes.append(f"No units in service, and so no forecast: {listed(sorted(idle))}.")
    return replace(result, groups=forecasts, notes=(*result.notes, *notes))


def _estimate(data: LifeData, plan: Plan) -> FlexibleEstimate:
    if plan.history is not None and plan.history.calendar.step and not data.is_interval.any():
        data = of_history(plan.history, data.unit)  # a chart's returns, as intervals
    draws = min(draws_for(max(plan.level, plan.service_level)), _MOST_HAZARDS)
    return estimate_hazard(data, draws=draws, seed=plan.seed)


def _whole(data: LifeData, plan: Plan, fleet: tuple[Floats, Floats], size: float | None) -> _Fleet:
    estimate = _estimate(data, plan)
    cohorts = plan.cohorts(*fleet, estimate.dead_on_arrival)
    hazards = on_grid(estimate.draws, estimate.data, plan.reach(cohorts))
    return _learnt(plan, estimate, cohorts, hazards, size, plan.history)


def _group(
    data: LifeData, whole: _Fleet, size: float | None, generator: np.random.Generator
) -> _Fleet:
    history = history_of(data)
    plan = replace(whole.plan, history=history and history.compact())
    cohorts, estimate = plan.cohorts(*survivors_of(data), 0.0), whole.estimate
    try:
        if failures_in_service(data) >= _FEWEST_FOR_OWN:
            estimate = _estimate(data, plan)
    except FitError:  # Its failures are all at one age, so it borrows the hazard too.
        pass
    if estimate is whole.estimate:
        hazards = whole.hazards
        expected = np.exp(hazards.log_rates) @ exposure_of(data, hazards.ages)
        factor = generator.gamma(failures_in_service(data) + 1, 1 / (expected + 1))
        hazards = replace(hazards, log_rates=hazards.log_rates + np.log(factor)[:, None])
    else:
        hazards = on_grid(estimate.draws, estimate.data, plan.reach(cohorts))
    return _learnt(plan, estimate, cohorts, hazards, size, whole.plan.history)


def _learnt(
    plan: Plan,
    estimate: FlexibleEstimate,
    cohorts: Cohorts,
    hazards: Hazards,
    size: float | None,
    periods_from: History | None,
) -> _Fleet:
    record = belief = None
    if plan.history and periods_from:
        record = past.record_of(plan.history, hazards.ages, periods_from)
        belief = None if size == 0 else drift.learn(record, hazards, size)
    return _Fleet(plan, estimate, cohorts, hazards, record, belief)


def _normal(fleet: _Fleet, generator: np.random.Generator) -> Floats:
    """Two rows for each hazard. A Latin hypercube keeps the tails from varying with the seed."""
    from scipy.special import ndtri

    count = 2 * len(fleet.hazards.log_rates)
    quantiles = ndtri((np.arange(count) + 0.5) / count)
    # Opposite rows are neighbours, so that each process, which takes a run of rows, is balanced.
    half = generator.permuted(np.tile(quantiles[: count // 2, None], drift.STEPS), axis=0)
    half *= generator.choice([-1.0, 1.0], half.shape)
    return np.stack([half, -half], axis=1).reshape(count, drift.STEPS)


def _simulated(fleet: _Fleet, size: float | None, normal: Floats) -> tuple[Floats, Drift]:
    """The moments of the counts in each future, as `mixed_quantiles` takes them."""
    plan, history = fleet.plan, fleet.plan.history
    if history and fleet.record and fleet.belief:
        years = plan.edges[-1] / history.calendar.scale / past.ticks_per_month(history) / 12
        outlook = drift.from_history(fleet.record, fleet.hazards, fleet.belief, years, normal)
    else:
        outlook = drift.without_history(fleet.hazards, size, normal)
    dead = np.zeros(len(normal))
    if fleet.cohorts.dead:
        arrivals = DecisionContext(fleet.estimate).arrivals
        dead = np.random.default_rng([plan.seed, 1]).beta(*arrivals, len(normal))
    cohorts, hazard = fleet.cohorts.coarse(_BINS), outlook.hazards.cumulative
    return cohorts.drifting_moments(hazard, outlook.multipliers, dead), outlook.drift


def _described(fleet: _Fleet, sums: Floats, found: Drift, *, own: bool) -> Forecast:
    plan, cohorts, context = fleet.plan, fleet.cohorts, DecisionContext(fleet.estimate)
    count = len(plan.shipped)
    bounds = mixed_quantiles(sums, float(cohorts.units.sum()), plan.levels).reshape(-1, 2, count)
    # The mean would be set by the few futures in which the rate runs away, so the total is the
    # median. The periods share it by their geometric means, which are smoother than medians.
    typical = np.exp(np.log(np.maximum(sums[0, :count], 1e-100)).mean(axis=1))
    typical *= sums[0, :count].any(axis=1) * np.median(sums[0, -1]) / typical.sum()
    result = answer(plan, context, cohorts, np.array([typical, np.cumsum(typical)]), bounds)
    notes = (drift_note(found), *notes_on(plan, context, cohorts, own_survivors=own))
    result = replace(result, drift=found, notes=notes)
    if plan.history is None or fleet.record is None:
        return result
    warnings = alerts(plan.history, fleet.record, fleet.hazards)
    return replace(result, past=_past(plan, plan.history, fleet.hazards), alerts=warnings)


def _past(plan: Plan, history: History, hazards: Hazards) -> tuple[PastPeriod, ...]:
    """With a warranty, only the failures within it, as in the periods ahead."""
    calendar = history.calendar
    edges = past.equal_periods(history, plan.length / calendar.scale, _PAST_PERIODS)
    covered = past.within_age(history, plan.cover)
    failures = past.failures_by_period(covered, edges)
    expected = past.exposure_by_period(covered, edges, hazards.ages) @ np.exp(hazards.median)
    return tuple(
        PastPeriod(
            start=float(edges[index] - history.now) * calendar.scale,
            end=float(edges[index + 1] - history.now) * calendar.scale,
            start_date=calendar.date(edges[index]),
            end_date=calendar.date(edges[index + 1]),
            failures=int(failures[index]),
            expected=float(expected[index]),
        )
        for index in range(len(failures))
    )


def drift_note(found: Drift) -> str:
    factor = f"by a factor of about {numbers.number(np.exp(found.size), 2)} either way"
    if found.source == "default":
        return (
            "The data have no dates, so nothing shows how much the rate moves with the calendar. "
            f"The bounds let it move {factor} (a drift of {found.size:g}), as on real fleets. "
            "Give dates, or set --drift (drift=); 0 turns it off."
        )
    if found.source == "given":
        if not found.size:
            return "The drift is turned off: the bounds hold only if the rate depends on age alone."
        return f"The drift was set to {found.size:.3g}: the rate may move {factor}."
    size = f"{factor} from one half-year to the next (a drift of {found.size:.2g})"
    if found.shared is not None:
        return (
            f"Each group's drift was learnt from its past: on average the rate moves {size}. The "
            f"total takes the groups to move together, with a correlation of {found.shared:.2f}."
        )
    if (steady := found.steady or 0.0) > 0.5:
        return (
            "The rate has been steady so far, once age is allowed for. The bounds leave a "
            f"probability of {numbers.percent(1 - steady)} that it moves with the calendar."
        )
    return f"Going by this fleet's past, the bounds let the rate move {size}."
