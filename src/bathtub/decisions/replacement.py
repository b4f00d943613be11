"""When to replace a unit that is still working.

Each function but `from_data` takes a model or a `Fit`. With a `Fit` the time and the value get
intervals at `level`, or none with `level=None`, and a new unit that is dead on arrival counts as
one more failure.
"""

import math
from functools import partial

import numpy as np

from bathtub.decisions.basis import Basis, figure, positive
from bathtub.decisions.hazard_path import HazardPath
from bathtub.decisions.results import Curve, Replacement
from bathtub.decisions.search import Least, OfAge, age_by_which, all_ages, beats, curve_of, least
from bathtub.decisions.time_on_test import from_data
from bathtub.families.model import Model
from bathtub.fitting.interval import Method
from bathtub.fitting.result import Fit
from bathtub.numerics.arrays import Floats
from bathtub.numerics.numbers import number, percent

__all__ = ["for_cost", "for_hazard", "from_data", "with_minimal_repair"]

_NONE_LEFT = 1e-15


def for_hazard(
    model: Model | Fit,
    limit: float,
    *,
    level: float | None = 0.95,
    method: Method | None = None,
    seed: int = 0,
) -> Replacement:
    """The age at which the hazard last rises through `limit`.

    The baseline is the long-run number of failures per unit time without replacement. The saving
    is negative where bringing in new units, with their early failures, raises that number.
    """
    basis, limit = Basis(model, level, method, seed), positive("limit", limit)
    model, path = basis.model, HazardPath(basis.model)
    age = _last_rise(path, limit)
    time = age if 0 < age < math.inf else None
    duds = _duds(basis.dead_on_arrival)
    baseline = (1 + duds) / model.mean()
    notes = basis.notes(time, whole_life=time is None)
    if time is None:
        failures, saving = float(model.cdf(math.inf)) + duds, 0.0
        value, reason = _no_rise(basis, path, age, limit)
    else:
        value, failures = limit, float(model.cdf(time)) + duds
        rate = failures / float(model.restricted_mean(time))
        saving = 1 - rate / baseline if baseline else -math.inf
        reason = (
            f"Replace at {basis.age(time)}, where the hazard rises through {figure(limit)}; "
            f"{percent(float(model.cdf(time)))} of units fail before then."
        )
        if saving < 0:
            notes += ("In the long run this gives more failures than running to failure does.",)
        if path.last.hazard < limit:
            notes += ("At greater ages the hazard falls below the limit again.",)
    return Replacement(
        time=time,
        value=value,
        baseline=baseline,
        saving=saving,
        failures=failures,
        reason=reason,
        extrapolated=basis.is_beyond_data(time) if time else basis.is_cut_short,
        time_interval=basis.interval(lambda model, _: _last_rise(HazardPath(model, path), limit)),
        value_interval=basis.interval(lambda model, _: model.hazard(age)) if time else None,
        notes=notes,
        curve=curve_of(model.hazard, 0.0, path.shown_until(time), ("Age", "Hazard"), time),
    )


def _last_rise(path: HazardPath, limit: float) -> float:
    """0 if the hazard is always above the limit, and infinity if age never takes it there."""
    model, stretches = path.model, path.stretches_below(limit)
    if not stretches:
        return 0.0
    rises = [end for _, end in path.past_early_hump(stretches) if end < model._end]
    # A rise at an age that no unit reaches counts only when there is no other.
    reached = [age for age in rises if model.sf(age) > _NONE_LEFT]
    return reached[-1] if reached else rises[0] if rises else math.inf


def _no_rise(basis: Basis, path: HazardPath, age: float, limit: float) -> tuple[float, str]:
    if age == 0:
        return path.lowest.hazard, path.why_never_as_low(limit, basis)
    if path.last.hazard > limit:
        return path.last.hazard, (
            f"Run to failure: the hazard rises to {figure(limit)} only at ages that no unit "
            "lives through."
        )
    settled = path.stretches_below(limit)[-1].start
    if settled:
        return path.last.hazard, (
            f"Run to failure: the hazard falls to {figure(limit)} at {basis.age(settled)} "
            "and does not rise through it again."
        )
    highest = path.highest_between(0.0, math.inf).hazard
    return highest, (
        f"Run to failure: the hazard does not rise to {figure(limit)}. "
        f"Its highest is {figure(highest)}."
    )


def for_cost(
    model: Model | Fit,
    *,
    planned_cost: float,
    failure_cost: float,
    level: float | None = 0.95,
    method: Method | None = None,
    seed: int = 0,
) -> Replacement:
    """The age of replacement with the least long-run cost per unit time.

    A unit is replaced at that age for `planned_cost`, or on failure for `failure_cost` in all.
    """
    basis = Basis(model, level, method, seed)
    planned, failure = (
        positive("planned_cost", planned_cost),
        positive("failure_cost", failure_cost),
    )
    model, dead = basis.model, basis.dead_on_arrival

    def rate(model: Model, dead: float, ages: Floats | float) -> Floats:
        cycle = planned * model.sf(ages) + failure * (model.cdf(ages) + _duds(dead))
        return np.divide(cycle, model.restricted_mean(ages))

    def best_age(model: Model, dead: float) -> float:
        if planned < failure and (unplanned := float(rate(model, dead, math.inf))) > 0:
            best = least(lambda t: rate(model, dead, t), model._age_grid, math.inf)
            if beats(best.value, unplanned):
                return best.age
        return math.inf

    age = best_age(model, dead)
    value, baseline = float(rate(model, dead, age)), float(rate(model, dead, math.inf))
    time = age if age < math.inf else None
    saving = 1 - value / baseline if time else 0.0
    if time:
        reason = (
            f"Replacing at {basis.age(time)} costs {figure(value)} {basis.per}, "
            f"{percent(saving)} less than the {figure(baseline)} of running to failure."
        )
    elif planned >= failure:
        reason = "Run to failure: a failure costs no more than a planned replacement."
    elif baseline == 0:
        reason = "Run to failure: the mean life is infinite, so in the long run that costs nothing."
    else:
        reason = f"Run to failure: no age of replacement beats its {figure(baseline)} {basis.per}."
    return Replacement(
        time=time,
        value=value,
        baseline=baseline,
        saving=saving,
        failures=float(model.cdf(age)) + _duds(dead),
        reason=reason,
        extrapolated=basis.is_beyond_data(time)
        if time
        else basis.is_cut_short and planned < failure,
        time_interval=basis.interval(best_age),
        value_interval=basis.interval(partial(rate, ages=age)),
        notes=basis.notes(time, whole_life=time is None and planned < failure),
        curve=_cost_curve(lambda t: rate(model, dead, t), model, "Replacement age", time),
    )


def with_minimal_repair(
    model: Model | Fit,
    *,
    planned_cost: float,
    repair_cost: float,
    level: float | None = 0.95,
    method: Method | None = None,
    seed: int = 0,
) -> Replacement:
    """The period of replacement with the least long-run cost per unit time.

    Between replacements each failure is repaired for `repair_cost`, which leaves the unit as old
    as it was. The baseline is to repair for ever: infinite if the hazard grows without bound.
    """
    basis = Basis(model, level, method, seed)
    planned, repair = positive("planned_cost", planned_cost), positive("repair_cost", repair_cost)
    model, dead = basis.model, basis.dead_on_arrival

    def rate(model: Model, dead: float, ages: Floats | float) -> Floats:
        return np.divide(planned + repair * (dead + model.cumulative_hazard(ages)), ages)

    def solve(model: Model, dead: float) -> Least:
        ages, endless = all_ages(model), repair * float(model.hazard(math.inf))
        best = least(lambda t: rate(model, dead, t), ages, math.inf)
        if best.age < math.inf:
            return best if beats(best.value, endless) else Least(math.inf, endless, best.age)
        # Repairs so cheap that the cost falls right up to the age that no unit outlives.
        if model._end < math.inf:
            return Least(float(ages[-1]), best.value)
        return best._replace(value=min(best.value, endless))

    (age, value, dip), baseline = solve(model, dead), repair * float(model.hazard(math.inf))
    time = age if age < math.inf else None
    failures = dead + float(model.cumulative_hazard(age))
    notes = basis.notes(age, whole_life=time is None)
    if time:
        reason = (
            f"Replacing every {basis.span(time)} costs {figure(value)} {basis.per}, "
            f"with {figure(failures)} repairs in between on average."
        )
        renewing = planned * (1 + _duds(dead)) / model.mean()
        notes += (
            "Replacing at each failure instead, if that cost no more than a planned replacement, "
            f"would cost {number(renewing)} {basis.per}.",
        )
    else:
        reason = (
            "Never replace: the longer a unit is kept and repaired, the lower its cost in the "
            f"end, towards {figure(value)} {basis.per}."
        )
        if dip:
            reason += f" Replacing every {basis.span(dip)} is better than any period near that."
    return Replacement(
        time=time,
        value=value,
        baseline=baseline,
        saving=1 - value / baseline if time else 0.0,
        failures=failures,
        reason=reason,
        extrapolated=basis.is_beyond_data(age),
        time_interval=basis.interval(lambda model, dead: solve(model, dead).age),
        value_interval=basis.interval(partial(rate, ages=age)) if time else None,
        notes=notes,
        curve=_cost_curve(lambda t: rate(model, dead, t), model, "Replacement period", time or dip),
    )


def _duds(dead: float) -> float:
    """How many units are dead on arrival for each one that goes into service."""
    return dead / (1 - dead)


def _cost_curve(rate: OfAge, model: Model, label: str, best: float | None) -> Curve:
    """It starts short of 0, where the cost is unbounded and would flatten the rest."""
    last = min(2.5 * best, model._end) if best else age_by_which(model, 0.99)
    return curve_of(
        rate, best / 4 if best else last / 10, last, (label, "Cost per unit time"), best
    )
