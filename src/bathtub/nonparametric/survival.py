"""Model-free estimates of survival and of the cumulative hazard, with confidence bands."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from bathtub.data.life_data import LifeData, dead_on_arrival_note, require_life_data
from bathtub.data.observed_ages import first_entry
from bathtub.data.risk import living_rows
from bathtub.nonparametric.bands import ReadOnlyArrays, normal_quantile
from bathtub.nonparametric.product_limit import Steps, product_limit
from bathtub.numerics.arrays import Floats


@dataclass(frozen=True, eq=False, repr=False)
class StepEstimate(ReadOnlyArrays):
    """A step function of age, with no model.

    Args:
        quantity: "survival" or "cumulative hazard".
        method: "Kaplan-Meier", "Turnbull" or "Nelson-Aalen".
        since: With interval data a step lies somewhere in `(since, age]`. Otherwise it equals
            `age`.
        age: The age of each step.
        estimate: The value after each step.
        lower: The lower pointwise bounds.
        upper: The upper pointwise bounds.
        level: The confidence level, such as 0.95.
        start: The youngest age observed. The curve describes the units alive then.
        end: The oldest age in the data.
        dead_on_arrival: The share of all units that failed at age 0. They are left out of the rest.
        notes: Cautions and remarks, in sentences.
    """

    quantity: str
    method: str
    since: Floats
    age: Floats
    estimate: Floats
    lower: Floats
    upper: Floats
    level: float
    start: float
    end: float
    dead_on_arrival: float
    notes: tuple[str, ...]

    def at(self, age: ArrayLike) -> Floats:
        """The estimate at any ages. It stays level after the last step.

        Args:
            age: Ages: a number or an array.

        Returns:
            The values.
        """
        return self._read(self.estimate, age)

    def band(self, age: ArrayLike) -> tuple[Floats, Floats]:
        """The lower and upper bounds at any ages.

        Args:
            age: Ages: a number or an array.

        Returns:
            The lower bounds and the upper bounds.
        """
        return self._read(self.lower, age), self._read(self.upper, age)

    def _read(self, values: Floats, age: ArrayLike) -> Floats:
        ages = np.asarray(age, dtype=np.float64)
        padded = np.append(1.0 if self.quantity == "survival" else 0.0, values)
        return np.where(np.isnan(ages), np.nan, padded[self.age.searchsorted(ages, "right")])[()]

    def __repr__(self) -> str:
        return f"<{self.method} estimate of {self.quantity}: {len(self.age):,} steps>"


def empirical_survival(data: LifeData, *, level: float = 0.95) -> StepEstimate:
    """The survival curve that suits the data: Turnbull's with intervals, else Kaplan-Meier.

    The band is Greenwood's on the log-log scale, so it stays between 0 and 1.

    Args:
        data: The life data.
        level: The confidence level, such as 0.95.

    Returns:
        The steps, with their band.

    Raises:
        DataError: An argument is not valid.
    """
    z = normal_quantile(level)
    steps = product_limit(living_rows(require_life_data(data)))
    total = np.cumsum(steps.jump)
    low, high = _log_band(total, steps.variance(), z)
    method = "Turnbull" if data.is_interval.any() else "Kaplan-Meier"
    curves = np.exp(-total), np.exp(-high), np.exp(-low)
    return _estimate(data, steps, "survival", method, curves, level, _collapse(steps, data))


def kaplan_meier(data: LifeData, *, level: float = 0.95) -> StepEstimate:
    """The product-limit estimate of survival. For intervals that is Turnbull's, and says so.

    Args:
        data: The life data.
        level: The confidence level, such as 0.95.

    Returns:
        The steps, with their band.

    Raises:
        DataError: An argument is not valid.
    """
    return empirical_survival(data, level=level)


def turnbull(data: LifeData, *, level: float = 0.95) -> StepEstimate:
    """Turnbull's estimate of survival, for any mix of intervals, exact ages and late entry.

    Args:
        data: The life data.
        level: The confidence level, such as 0.95.

    Returns:
        The steps, with their band.

    Raises:
        DataError: An argument is not valid.
    """
    return replace(empirical_survival(data, level=level), method="Turnbull")


def nelson_aalen(data: LifeData, *, level: float = 0.95) -> StepEstimate:
    """The cumulative hazard, as the sum of failures over units at risk.

    That sum runs low when failures are counted per period, so with intervals the steps are those of
    minus the log of Turnbull's estimate, and a step that no unit survives counts as 1.

    Args:
        data: The life data.
        level: The confidence level, such as 0.95.

    Returns:
        The steps, with their band.

    Raises:
        DataError: An argument is not valid.
    """
    z = normal_quantile(level)
    steps = product_limit(living_rows(require_life_data(data)))
    if data.is_interval.any():
        method, fatal = "Turnbull", np.isinf(steps.jump)
        total = np.cumsum(np.where(fatal, 1.0, steps.jump))
        variance = np.maximum.accumulate(np.nan_to_num(steps.variance(), posinf=0.0))
        variance += np.cumsum(fatal)
    else:
        method, share = "Nelson-Aalen", steps.failures / steps.at_risk
        total, variance = np.cumsum(share), np.cumsum(share / steps.at_risk)
    curves = total, *_log_band(total, variance, z)
    return _estimate(data, steps, "cumulative hazard", method, curves, level, ())


def _log_band(total: Floats, variance: Floats, z: float) -> tuple[Floats, Floats]:
    """Bounds on a cumulative hazard. Once it is infinite, the last lower bound still holds."""
    known = int(np.isfinite(total).sum())
    factor = np.exp(np.minimum(z * np.sqrt(variance[:known]) / total[:known], 500.0))
    low, high = np.zeros(len(total)), np.full(len(total), np.inf)
    low[:known], high[:known] = total[:known] / factor, total[:known] * factor
    low[known:] = low[:known].max(initial=0.0)
    return low, high


def _collapse(steps: Steps, data: LifeData) -> tuple[str, ...]:
    fatal = steps.age[np.isinf(steps.jump)]
    if not len(fatal) or fatal[0] >= data.oldest_age:
        return ()
    return (
        f"Survival drops to 0 at age {fatal[0]:g}, where every unit then under observation "
        "failed, although others entered later. Use empirical_hazard or a fitted model instead.",
    )


def _estimate(
    data: LifeData,
    steps: Steps,
    quantity: str,
    method: str,
    curves: tuple[Floats, Floats, Floats],
    level: float,
    notes: tuple[str, ...],
) -> StepEstimate:
    start = first_entry(data)
    if start > 0:
        notes += (f"No unit was observed before age {start:g}: this is for those that reach it.",)
    notes += tuple(dead_on_arrival_note(data))
    if not len(steps.age):
        notes += ("No unit failed in service, so the curve has no steps and no band.",)
    dead = data.n_dead_on_arrival / data.n_units
    ages = start, data.oldest_age
    return StepEstimate(
        quantity, method, steps.since, steps.age, *curves, level, *ages, dead, notes
    )
