"""Systems of independent parts, none of which is repaired. Each system is itself a model."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from bathtub.data.arguments import check_integer
from bathtub.errors import DataError
from bathtub.models.estimate import Estimate, model_of
from bathtub.models.model import Model, max_life, total_hazard
from bathtub.numerics.arrays import Floats
from bathtub.numerics.logspace import log1mexp, logaddexp


def series(*models: Model | Estimate) -> "System":
    """A system that fails with its first part: the hazards add.

    Args:
        models: The parts: models, or estimates that stand for their models.

    Returns:
        The system, which is a model.

    Raises:
        DataError: An argument is not valid.
    """
    return k_out_of_n(max(len(models), 1), models)


def parallel(*models: Model | Estimate) -> "System":
    """A system that works while any of its parts does. All of them run from the start.

    Args:
        models: The parts: models, or estimates that stand for their models.

    Returns:
        The system, which is a model.

    Raises:
        DataError: An argument is not valid.
    """
    return k_out_of_n(1, models)


def k_out_of_n(k: int, models: Iterable[Model | Estimate]) -> "System":
    """A system that works while at least `k` of its parts do.

    Args:
        k: The number of parts that must work.
        models: The parts: models, or estimates that stand for their models.

    Returns:
        The system, which is a model.

    Raises:
        DataError: An argument is not valid.
    """
    if not isinstance(models, Iterable):
        raise DataError("Give the parts as a list, such as k_out_of_n(2, [model] * 3).")
    return System(k, tuple(map(model_of, models)))


@dataclass(frozen=True)
class System(Model):
    """The life of a system that needs `k` of the parts in `models`.

    Args:
        k: The number of parts that must work.
        models: The parts.

    Raises:
        DataError: An argument is not valid.
    """

    k: int
    models: tuple[Model, ...]

    def __post_init__(self) -> None:
        if not self.models:
            raise DataError("A system needs parts. Give at least one model.")
        object.__setattr__(self, "k", check_integer("k", self.k, least=1))
        if self.k > len(self.models):
            raise DataError(
                f"k is {self.k}, but there are only {len(self.models)} parts. Lower it."
            )

    @property
    def _is_series(self) -> bool:
        return self.k == len(self.models)

    @property
    def _end(self) -> float:
        return sorted(max_life(part) for part in self.models)[-self.k]

    @property
    def _total_hazard(self) -> float:
        with np.errstate(all="ignore"):
            return float(self._combined(np.array([[total_hazard(m)] for m in self.models]))[0])

    def _spent(self, t: Floats) -> Floats:
        known = {part: part.cumulative_hazard(t) for part in set(self.models)}
        return np.array([known[part] for part in self.models])

    def _cumulative_hazard(self, t: Floats) -> Floats:
        return self._combined(self._spent(t))

    def _combined(self, spent: Floats) -> Floats:
        if self._is_series:
            return np.add.reduce(spent)  # type: ignore[no-any-return]
        working, _ = _working(spent)
        failed = np.exp(working[: self.k]).sum(axis=0)
        log_alive: Floats = np.logaddexp.reduce(working[self.k :])
        return -np.where(failed < 0.5, np.log1p(-failed), log_alive)

    def _log_hazard(self, t: Floats) -> Floats:
        logs = np.array([part.log_hazard(t) for part in self.models])
        if self._is_series:
            return np.logaddexp.reduce(logs)  # type: ignore[no-any-return]
        # The system can fail only while exactly k parts work, and then at the sum of their hazards.
        working, summed = _working(self._spent(t), logs)
        alive = working[self.k :] - working[self.k :].max(axis=0)
        result = summed[self.k] + alive[0] - np.logaddexp.reduce(alive)
        result[alive[0] == -np.inf] = -np.inf
        # Past the overflow of every H, the parts that are left are those of least hazard.
        return np.where(np.isnan(result), self._of_safest(logs), result)

    def _of_safest(self, logs: Floats) -> Floats:
        return np.logaddexp.reduce(np.sort(logs, axis=0)[: self.k])  # type: ignore[no-any-return]

    def _log_hazard_limit(self, direction: int) -> float:
        if direction < 0 and not self._is_series:
            return super()._log_hazard_limit(direction)
        age = 0.0 if direction < 0 else math.inf
        with np.errstate(all="ignore"):
            return float(self._of_safest(np.array([m.log_hazard(age) for m in self.models])))


def _working(spent: Floats, log_hazards: Floats | None = None) -> tuple[Floats, Floats]:
    """The log probability that exactly 0, 1, … parts work, and the log of their mean summed
    hazard then.

    Carrying that mean, rather than a density, keeps it exact where the probabilities are tiny.
    """
    probabilities = np.full((len(spent) + 1, spent.shape[1]), -np.inf)
    summed = probabilities.copy()
    probabilities[0] = 0.0
    for index, part in enumerate(spent):
        fewer, more = slice(index + 1), slice(1, index + 2)
        log_failed = log1mexp(part)
        lost, kept = probabilities[more] + log_failed, probabilities[fewer] - part
        if log_hazards is not None:
            odds = kept - lost
            with_part = logaddexp(summed[fewer], log_hazards[index]) - np.logaddexp(0.0, -odds)
            without = summed[more] - np.logaddexp(0.0, odds)
            summed[more] = logaddexp(
                np.where(kept > -np.inf, with_part, -np.inf),
                np.where(lost > -np.inf, without, -np.inf),
            )
        probabilities[more] = logaddexp(lost, kept)
        probabilities[0] += log_failed
    return probabilities, summed
