"""`Model`: everything that follows from a cumulative hazard and its slope."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from bathtub.errors import DataError
from bathtub.models import hazard_shape as shapes
from bathtub.models.hazard_shape import HazardShape
from bathtub.models.survival_curve import SurvivalCurve
from bathtub.numerics.arrays import Floats


class Model(ABC):
    """An immutable lifetime distribution, with SciPy's method names and broadcasting.

    A subclass gives `_cumulative_hazard` and `_log_hazard` for flat arrays of ages strictly inside
    the support. It overrides the other private members where it knows better than the numerics.
    """

    @abstractmethod
    def _cumulative_hazard(self, t: Floats) -> Floats: ...

    @abstractmethod
    def _log_hazard(self, t: Floats) -> Floats: ...

    @property
    def _end(self) -> float:
        return math.inf

    @property
    def _total_hazard(self) -> float:
        return self._curve.plateau

    @cached_property
    def _first_log_hazard(self) -> float:
        return self._log_hazard_limit(-1)

    @cached_property
    def _last_log_hazard(self) -> float:
        return math.inf if self._end < math.inf else self._log_hazard_limit(+1)

    @property
    def _last_log_density(self) -> float:
        return -math.inf

    def _log_hazard_limit(self, direction: int) -> float:
        log_ages = direction * np.array([16.0, 32.0, 64.0, 128.0, 256.0, 512.0, 700.0])
        with np.errstate(all="ignore"):
            return shapes.limit_of(log_ages, self._log_hazard(np.exp(log_ages)))

    @cached_property
    def _curve(self) -> SurvivalCurve:
        return SurvivalCurve(self._cumulative_hazard, self._log_hazard, self._end)

    def _age_at(self, cumulative_hazard: Floats) -> Floats:
        """The inverse of `_cumulative_hazard`, for positive values below the total."""
        return self._curve.age_at(cumulative_hazard)

    @cached_property
    def _age_grid(self) -> Floats:
        return self._curve.grid()

    def support(self) -> tuple[float, float]:
        """The youngest and oldest possible ages at failure.

        Returns:
            0, and the limit of life or infinity.
        """
        return 0.0, self._end

    def cumulative_hazard(self, t: ArrayLike) -> Floats:
        """H(t): the integral of the failure rate up to each age.

        Args:
            t: Ages: a number or an array.

        Returns:
            The cumulative hazards.
        """
        return self._at(t, self._cumulative_hazard, 0.0, lambda: 0.0, lambda: self._total_hazard)

    def log_hazard(self, t: ArrayLike) -> Floats:
        """The logarithm of the failure rate.

        Args:
            t: Ages: a number or an array.

        Returns:
            The log rates.
        """
        first, last = lambda: self._first_log_hazard, lambda: self._last_log_hazard
        return self._at(t, self._log_hazard, -math.inf, first, last)

    def hazard(self, t: ArrayLike) -> Floats:
        """The failure rate. It is infinite at a finite limit and beyond.

        Args:
            t: Ages: a number or an array.

        Returns:
            The rates, per unit of age.
        """
        with np.errstate(all="ignore"):
            return np.exp(self.log_hazard(t))

    def logsf(self, t: ArrayLike) -> Floats:
        """The logarithm of the reliability.

        Args:
            t: Ages: a number or an array.

        Returns:
            The log probabilities.
        """
        return 0.0 - self.cumulative_hazard(t)

    def sf(self, t: ArrayLike) -> Floats:
        """Reliability: the probability of surviving beyond `t`.

        Args:
            t: Ages: a number or an array.

        Returns:
            The probabilities.
        """
        with np.errstate(under="ignore"):
            return np.exp(-self.cumulative_hazard(t))

    def cdf(self, t: ArrayLike) -> Floats:
        """Unreliability: the probability of failing by each age.

        Args:
            t: Ages: a number or an array.

        Returns:
            The probabilities.
        """
        with np.errstate(under="ignore"):
            return -np.expm1(-self.cumulative_hazard(t))

    def logpdf(self, t: ArrayLike) -> Floats:
        """The logarithm of the density.

        Args:
            t: Ages: a number or an array.

        Returns:
            The log densities.
        """
        ages = _floats(t)
        total = self.cumulative_hazard(ages)
        with np.errstate(all="ignore"):
            result = np.where(total == np.inf, -np.inf, self.log_hazard(ages) - total)
        result[ages == self._end] = self._last_log_density
        return result[()]

    def pdf(self, t: ArrayLike) -> Floats:
        """The probability density of the age at failure.

        Args:
            t: Ages: a number or an array.

        Returns:
            The densities.
        """
        with np.errstate(all="ignore"):
            return np.exp(self.logpdf(t))

    def ppf(self, q: ArrayLike) -> Floats:
        """The age by which a share `q` has failed: B10 life is `ppf(0.1)`.

        Args:
            q: Probabilities: a number or an array.

        Returns:
            The ages.
        """
        with np.errstate(all="ignore"):
            return self.inverse_cumulative_hazard(-np.log1p(-_floats(q)))

    def isf(self, q: ArrayLike) -> Floats:
        """The age that a share `q` outlives.

        Args:
            q: Probabilities: a number or an array.

        Returns:
            The ages.
        """
        with np.errstate(all="ignore"):
            return self.inverse_cumulative_hazard(-np.log(_floats(q)))

    def median(self) -> float:
        """The age by which half of the units fail.

        Returns:
            That age.
        """
        return float(self.ppf(0.5))

    def moment(self, order: float) -> float:
        """The mean of the life raised to a positive `order`; infinite where it diverges.

        Args:
            order: The power, above 0.

        Returns:
            The moment.

        Raises:
            DataError: An argument is not valid.
        """
        if not 0 < order < math.inf:
            raise DataError(f"The order of a moment must be positive, not {order!r}.")
        return self._moment(order) if self._total_hazard == math.inf else math.inf

    def _moment(self, order: float) -> float:
        return self._curve.moment(order)

    def mean(self) -> float:
        """The mean life (MTTF).

        Returns:
            The mean; infinite if some units never fail.
        """
        return self.moment(1)

    def var(self) -> float:
        """The variance of life.

        Returns:
            The variance, which may be infinite.
        """
        mean, square = self.mean(), self.moment(2)
        return max(square - mean * mean, 0.0) if square < math.inf else math.inf

    def std(self) -> float:
        """The standard deviation of life.

        Returns:
            The standard deviation, which may be infinite.
        """
        return math.sqrt(self.var())

    def restricted_mean(self, age: ArrayLike) -> Floats:
        """The mean time in service up to `age`: the integral of `sf` from 0.

        Args:
            age: Ages: a number or an array.

        Returns:
            The mean times.
        """
        return self._at(age, self._restricted_mean, 0.0, lambda: 0.0, self.mean)

    def _restricted_mean(self, ages: Floats) -> Floats:
        return self._curve.area_up_to(ages)

    def mean_residual_life(self, age: ArrayLike) -> Floats:
        """The mean further life of a unit that has reached `age`.

        Args:
            age: Ages: a number or an array.

        Returns:
            The mean remaining lives.
        """
        ages = _floats(age)
        if self._total_hazard < math.inf:
            return np.where(np.isnan(ages), np.nan, np.inf)[()]
        rest = self._at(
            np.maximum(ages, 0.0),
            self._curve.mean_residual_life,
            math.nan,
            self.mean,
            lambda: float(np.exp(-self._last_log_hazard)),
        )
        return np.subtract(rest, np.minimum(ages, 0.0))

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        random_state: int | np.random.Generator | np.random.RandomState | None = None,
    ) -> Floats:
        """Random lives; infinite for units that never fail.

        Args:
            size: The number or shape of lives; one by default.
            random_state: A seed or a NumPy generator.

        Returns:
            The lives.
        """
        legacy = isinstance(random_state, np.random.RandomState)
        generator = random_state if legacy else np.random.default_rng(random_state)
        return self.inverse_cumulative_hazard(np.asarray(generator.standard_exponential(size)))  # type: ignore[union-attr]

    def given_survival(self, age: float) -> "Model":
        """The further life of a unit that has reached `age`, counted from then.

        Args:
            age: The age reached.

        Returns:
            The model of the remaining life.

        Raises:
            DataError: No unit reaches that age.
        """
        if not (0 <= age < self._end and self.cumulative_hazard(age) < math.inf):
            raise DataError(f"No unit can be alive at age {age!r}. Give an age that units reach.")
        return ResidualLife(self, float(age)) if age else self

    @property
    def hazard_shape(self) -> HazardShape:
        """One of "constant", "increasing", "decreasing", "bathtub", "hump" and "other"."""
        return self._hazard_shape

    @cached_property
    def _hazard_shape(self) -> HazardShape:
        return shapes.classify(self.log_hazard(self._age_grid))

    def change_point(self) -> float | None:
        """The age of the lowest hazard in a bathtub, else None.

        Returns:
            That age, or None.
        """
        if self.hazard_shape != "bathtub":
            return None
        with np.errstate(all="ignore"):
            return float(self._change_point())

    def _change_point(self) -> float:
        return self._curve.lowest_hazard_age(self._age_grid)

    def _at(
        self,
        t: ArrayLike,
        inside: Callable[[Floats], Floats],
        before: float,
        at_zero: Callable[[], float],
        from_end: Callable[[], float],
    ) -> Floats:
        """Apply `inside` within the support and fill in the limits elsewhere."""
        ages = _floats(t)
        within = (ages > 0) & (ages < self._end)
        with np.errstate(all="ignore"):
            if ages.size and within.all():
                return inside(ages.ravel()).reshape(ages.shape)[()]
            result = np.where(ages < 0, before, np.nan)
            if within.any():
                result[within] = inside(ages[within])
            for where, limit in ((ages == 0, at_zero), (ages >= self._end, from_end)):
                if where.any():
                    result[where] = limit()
        return result[()]

    def inverse_cumulative_hazard(self, total: ArrayLike) -> Floats:
        """The ages at which the cumulative hazard reaches these values.

        Args:
            total: Cumulative hazards: a number or an array.

        Returns:
            The ages.
        """
        hazards = _floats(total)
        ages = np.where(hazards == 0, 0.0, np.where(hazards > 0, self._end, np.nan))
        within = (hazards > 0) & (hazards < self._total_hazard)
        if within.any():
            with np.errstate(all="ignore"):
                ages[within] = self._age_at(hazards[within])
        return ages[()]


def _floats(values: ArrayLike) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise DataError(f"Expected a number or an array of numbers, not {values!r}.") from None


@dataclass(frozen=True)
class ResidualLife(Model):
    """The remaining life of a unit of a given age."""

    model: Model
    age: float

    @property
    def _end(self) -> float:
        return self.model._end - self.age

    @cached_property
    def _spent(self) -> float:
        return float(self.model.cumulative_hazard(self.age))

    @property
    def _total_hazard(self) -> float:
        return self.model._total_hazard - self._spent

    def _cumulative_hazard(self, t: Floats) -> Floats:
        total = self.model.cumulative_hazard(self.age + t) - self._spent
        # Over a short stretch that difference cancels, while the hazard barely changes.
        short = total < 1e-6 * self._spent
        short &= t < 1e-5 * self.age
        if short.any():
            total[short] = t[short] * self.model.hazard(self.age + t[short] / 2)
        return np.maximum(total, 0.0)

    def _log_hazard(self, t: Floats) -> Floats:
        return self.model.log_hazard(self.age + t)

    def _log_hazard_limit(self, direction: int) -> float:
        return float(self.model.log_hazard(self.age if direction < 0 else math.inf))

    @property
    def _last_log_density(self) -> float:
        return self.model._last_log_density + self._spent if self._end < math.inf else -math.inf

    def given_survival(self, age: float) -> Model:
        super().given_survival(age)
        return ResidualLife(self.model, self.age + age)


def max_life(model: Model) -> float:
    """The age that no unit outlives."""
    return model._end


def total_hazard(model: Model) -> float:
    """The cumulative hazard at infinity: finite when some units never fail."""
    return model._total_hazard


def age_grid(model: Model) -> Floats:
    """Ages across the whole life, close enough to show every turn of the hazard."""
    return model._age_grid


def closed_forms(model: Model) -> tuple[bool, bool]:
    """Whether a formula gives the hazard's shape, and whether one gives its change point."""
    kind = type(model)
    return (
        kind._hazard_shape is not Model._hazard_shape,
        kind._change_point is not Model._change_point,
    )
