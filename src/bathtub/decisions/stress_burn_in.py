"""The burn-in time and stress of least cost, when early failures and wear-out accelerate apart."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bathtub.data.arguments import check_not_negative, check_number, check_positive
from bathtub.decisions.search import Minimum, beats, global_minimum, hazard_over
from bathtub.errors import DataError
from bathtub.families.additive_weibull import AdditiveWeibull
from bathtub.families.simple import Weibull
from bathtub.inference.regression.fit import RegressionFit
from bathtub.inference.regression.model import RegressionModel, checked_condition, effects_of
from bathtub.messages.numbers import brief, percent
from bathtub.models.interval import Interval, Method
from bathtub.models.model import Model, age_grid
from bathtub.numerics.arrays import Floats

_LEVELS, _ZOOMS = 13, 4


@dataclass(frozen=True, kw_only=True)
class StressBurnIn:
    """The burn-in of least cost, over its length and the level of one stress.

    Args:
        stress: The name of the stress that was chosen.
        setting: Its best level; None where no burn-in pays.
        time: The time at that level; None where no burn-in pays, or a longer one always does.
        value: The cost per unit shipped.
        baseline: The same with no burn-in.
        scrapped: The share of units that fail on test.
        early_age: The time in use that the test is worth to the early failures.
        wear_age: The time in use that it takes from the wear-out life.
        wear_life_used: That time over the wear-out term's B10 life, if there is such a term.
        reason: The answer in a sentence or two.
        time_interval: Bounds on the best time at this setting, for a fit.
        value_interval: Bounds on the cost of this plan.
        gain_interval: Bounds on what this plan saves, which may be negative.
        notes: Cautions and remarks, in sentences.
    """

    stress: str
    setting: float | None
    time: float | None
    value: float
    baseline: float
    scrapped: float = 0.0
    early_age: float | None = None
    wear_age: float | None = None
    wear_life_used: float | None = None
    reason: str
    time_interval: Interval | None = None
    value_interval: Interval | None = None
    gain_interval: Interval | None = None
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        return "\n".join([self.reason, *self.notes])


def _terms(model: Model) -> list[Model]:
    """The parts that each age at their own pace, the wear-out last."""
    if not isinstance(model, AdditiveWeibull):
        return [model]
    early = Weibull(scale=model.early_scale, shape=model.early_shape)
    return [early, Weibull(scale=model.wear_scale, shape=model.wear_shape)]


@dataclass(frozen=True)
class OvenCosts:
    """The cost per unit shipped, as `for_cost` counts it, for any time and level of the stress."""

    use: Mapping[str, Any]
    oven: Mapping[str, Any]
    stress: str
    warranty: float
    running: Callable[[float], float]
    scrap: float
    field: float
    setup: float
    dead: float

    def condition(self, setting: float) -> dict[str, Any]:
        return {**self.use, **self.oven, self.stress: setting}

    def ages(self, model: RegressionModel, setting: float, times: Any) -> list[Floats]:
        """By cumulative exposure: the ages in use at which each term has done as much harm."""
        pairs = zip(
            *(_terms(model.at(c)) for c in (self.use, self.condition(setting))), strict=True
        )
        return [slow.inverse_cumulative_hazard(hot.cumulative_hazard(times)) for slow, hot in pairs]

    @np.errstate(all="ignore")
    def of(self, model: RegressionModel, setting: float) -> Callable[[Floats], Floats]:
        hot, running = model.at(self.condition(setting)), self.running(setting)
        pairs = list(zip(_terms(model.at(self.use)), _terms(hot), strict=True))

        def cost(times: Floats) -> Floats:
            spent, ahead = hot.cumulative_hazard(times), np.zeros(len(times))
            for slow, fast in pairs:
                ages = slow.inverse_cumulative_hazard(fast.cumulative_hazard(times))
                ahead += hazard_over(slow, ages, self.warranty)
            on_test = (self.setup + self.scrap * self.dead) / (1 - self.dead)
            per_start = (
                on_test + running * hot.restricted_mean(times) - self.scrap * np.expm1(-spent)
            )
            return np.add(per_start * np.exp(spent), -self.field * np.expm1(-ahead))

        return cost

    def untested(self, model: RegressionModel) -> float:
        failing = float(model.at(self.use).cdf(self.warranty))
        return self.field * (self.dead + (1 - self.dead) * failing)

    @np.errstate(all="ignore")
    def best_at(self, model: RegressionModel, setting: float) -> Minimum:
        cost, hot = self.of(model, setting), model.at(self.condition(setting))
        times = age_grid(hot)
        return global_minimum(cost, times[hot.sf(times) > 1e-6], float(cost(np.zeros(1))[0]))

    def best(self, model: RegressionModel, low: float, high: float) -> tuple[float, Minimum]:
        """On a grid of levels, drawn in about the best. Of equals, the lowest."""
        found: dict[float, Minimum] = {}
        for count in (2 * _LEVELS, *[_LEVELS] * _ZOOMS):
            levels = np.unique(np.linspace(low, high, count)).tolist()
            found |= {each: self.best_at(model, each) for each in levels if each not in found}
            index = int(np.argmin([found[each].value for each in levels]))
            low, high = levels[max(index - 1, 0)], levels[min(index + 1, len(levels) - 1)]
        return levels[index], found[levels[index]]


def under_stress(
    model: RegressionModel | RegressionFit,
    *,
    use: Mapping[str, Any],
    oven: Mapping[str, Any],
    warranty: float,
    running_cost: float | Callable[[float], float],
    scrap_cost: float,
    field_cost: float,
    setup_cost: float = 0.0,
    level: float | None = 0.95,
    method: Method | None = None,
) -> StressBurnIn:
    """The burn-in time and stress with the least cost per unit shipped.

    Each term of an additive Weibull ages at its own pace in the oven, so a hotter test may remove
    early failures sooner, or only use up the wear-out life.

    Args:
        model: A `RegressionFit`, which adds intervals, or a known `RegressionModel`.
        use: The condition of use.
        oven: The range of one stress, as in `{"celsius": (85, 150)}`, and any others that differ
            from use. With one level alone, only the time is chosen.
        warranty: The length of the warranty.
        running_cost: The cost of burn-in per unit and unit of time, or a function of the level
            that gives it.
        scrap_cost: The cost of a unit that fails on test.
        field_cost: The cost of a failure under warranty.
        setup_cost: The cost per unit of any burn-in at all.
        level: The confidence level of the intervals, or None to skip them.
        method: How bounds are found, as in `Fit.interval`.

    Returns:
        The level and the time, what they save, and the wear-out life that they use up.

    Raises:
        DataError: An argument is not valid.

    Examples:
        >>> in_use = bt.AdditiveWeibull(
        ...     early_scale=5e6, early_shape=0.4, wear_scale=4e4, wear_shape=4
        ... )
        >>> energies = {"early_scale:celsius": 0.5, "wear_scale:celsius": 0.7}
        >>> known = bt.RegressionModel.known(
        ...     in_use, {"celsius": 55}, {"celsius": "arrhenius"}, energies
        ... )
        >>> costs = {"running_cost": 0.02, "scrap_cost": 20, "field_cost": 500}
        >>> plan = bt.burn_in.under_stress(
        ...     known, use={"celsius": 55}, oven={"celsius": (55, 175)}, warranty=10_000, **costs
        ... )
        >>> round(plan.setting), round(plan.time)
        (111, 60)
    """
    fit = model if isinstance(model, RegressionFit) else None
    known = fit.model if fit else model
    if not isinstance(known, RegressionModel):
        raise DataError(
            f"Expected a RegressionFit, not {type(model).__name__}. Give the result of "
            "bathtub.fit_regression, or of bathtub.RegressionModel.known."
        )
    costs, low, high = oven_costs(
        known,
        use,
        oven,
        (warranty, running_cost, scrap_cost, field_cost, setup_cost),
        fit.at(use).dead_on_arrival if fit else 0.0,
    )
    setting, best = costs.best(known, low, high)
    baseline, name = costs.untested(known), costs.stress
    if not beats(best.value, baseline) or best.age == math.inf:
        reason = (
            f"Burn-in does not pay at any level: the cost per unit shipped is {brief(baseline)}."
        )
        if endless := beats(best.value, baseline):
            reason = "There is no best burn-in: a longer one always costs less. Check the costs."
        value = best.value if endless else baseline
        return StressBurnIn(
            stress=name, setting=None, time=None, value=value, baseline=baseline, reason=reason
        )

    hot, unit = known.at(costs.condition(setting)), fit.data.unit if fit else None
    scrapped = costs.dead + (1 - costs.dead) * float(hot.cdf(best.age))
    ages, last = costs.ages(known, setting, best.age), _terms(known.at(costs.use))[-1]
    wears = isinstance(last, Weibull) and last.shape > 1
    used = float(ages[-1] / last.ppf(0.1)) if wears else None
    test = f"A burn-in of {brief(best.age, unit)} at {name} = {brief(setting)}"
    reason = (
        f"{test if best.age else 'A switch-on test'} lowers the cost per unit shipped from "
        f"{brief(baseline)} to {brief(best.value)}, and scraps {percent(scrapped)} of units."
    )
    if best.age and used is not None:
        reason += (
            f" It is worth {brief(float(ages[0]), unit)} of use to the early failures, and uses up "
            f"{brief(float(ages[-1]), unit)} of the wear-out life, {percent(used)} of its B10."
        )
    notes = []
    if best.age and low < high == setting:
        notes.append(f"The best {name} is the highest allowed, so that limit sets the answer.")
    intervals = {}
    if fit:
        notes += map(str, fit.at(costs.condition(setting)).extrapolations)
    if fit and level is not None:

        def plan(m: RegressionModel) -> float:
            return float(costs.of(m, setting)(np.array([best.age]))[0])

        def time(m: RegressionModel) -> float:
            found = costs.best_at(m, setting)
            return found.age if beats(found.value, costs.untested(m)) else 0.0

        figures = {"time": time, "value": plan, "gain": lambda m: costs.untested(m) - plan(m)}
        intervals = {
            f"{n}_interval": fit.interval(f, level, method=method) for n, f in figures.items()
        }
        if intervals["gain_interval"].lower < 0:
            notes.append("The data also allow that this burn-in costs more than it saves.")
    return StressBurnIn(
        stress=name,
        setting=setting,
        time=best.age,
        value=best.value,
        baseline=baseline,
        scrapped=scrapped,
        early_age=float(ages[0]),
        wear_age=float(ages[-1]),
        wear_life_used=used,
        reason=reason,
        notes=tuple(notes),
        **intervals,
    )


def oven_costs(
    model: RegressionModel,
    use: Mapping[str, Any],
    oven: Mapping[str, Any],
    costs: tuple[Any, ...],
    dead: float = 0.0,
) -> tuple[OvenCosts, float, float]:
    """Checked, with the ends of the range. `costs` are in the order of `under_stress`."""
    if not all(effect.is_on_time for effect in effects_of(model)):
        raise DataError(
            "Time in the oven converts to time in use only if the stresses act on the time scale. "
            'Fit with acts_on="time" or "each_term", and with no shape=.'
        )
    levels = dict(oven) if isinstance(oven, Mapping) else {}
    ranged = [name for name, x in levels.items() if isinstance(x, tuple | list)] or [*levels][:1]
    ends = np.ravel(np.array(levels[ranged[0]], dtype=object)).tolist() if ranged else []
    if len(ranged) != 1 or len(ends) not in (1, 2):
        raise DataError('oven must give the range of one stress, as in {"celsius": (85, 150)}.')
    numbers = [check_number(ranged[0], end, math.isfinite, "a finite number") for end in ends]
    warranty, running, scrap, field, setup = costs

    def running_at(setting: float) -> float:
        return check_not_negative(
            "running_cost", running(setting) if callable(running) else running
        )

    checked = OvenCosts(
        checked_condition(model, use),
        levels,
        ranged[0],
        check_positive("warranty", warranty),
        running_at,
        check_not_negative("scrap_cost", scrap),
        check_positive("field_cost", field),
        check_not_negative("setup_cost", setup),
        dead,
    )
    return checked, min(numbers), max(numbers)
