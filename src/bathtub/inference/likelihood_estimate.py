"""What every estimate by maximum likelihood shares: intervals and plausible models."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any

from bathtub.inference.intervals.quantity import Quantity
from bathtub.inference.intervals.uncertainty import REFITS, Uncertainty
from bathtub.models.interval import Interval, Method, Side
from bathtub.models.model import Model


class LikelihoodEstimate(ABC):
    """Base of a frozen dataclass that is an `Estimate`. What it has derived is not pickled."""

    @property
    @abstractmethod
    def _uncertainty(self) -> Uncertainty: ...

    @abstractmethod
    def _quantity(self, f: str | Callable[[Any], object], method: Method | None) -> Quantity: ...

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}  # type: ignore[arg-type]

    def interval(
        self,
        f: str | Callable[[Any], object],
        level: float = 0.95,
        *,
        side: Side = "both",
        method: Method | None = None,
        seed: int = 0,
        refits: int = REFITS,
    ) -> Interval:
        """Confidence bounds on a parameter, or on any function of the model.

        Args:
            f: A parameter's name, or a function of the model that gives a number, an array or None.
            level: The confidence level, such as 0.95.
            side: "both", or the one bound that is wanted: "lower" or "upper".
            method: "adjusted_profile" (the default), "profile" (likelihood ratio bounds), "wald"
                (Fisher matrix bounds) or "bootstrap".
            seed: Seed of the random draws. The same seed gives the same result.
            refits: The number of bootstrap samples.

        Returns:
            The estimate and its bounds.

        Raises:
            DataError: An argument is not valid.
            FitError: Wald bounds were asked of a fit on a boundary.

        Examples:
            >>> data = bt.datasets.load("aarset")
            >>> b10 = bt.fit(data, "weibull").interval(lambda model: model.ppf(0.1))
            >>> round(b10.estimate, 1), b10.lower < b10.estimate < b10.upper
            (4.2, True)
        """
        return self._uncertainty.interval(
            self._quantity(f, method), level, side, method, seed, refits
        )

    def plausible_models(self, count: int, seed: int = 0) -> Sequence[Model]:
        """Equally likely models that stand for the uncertainty.

        Args:
            count: How many to draw.
            seed: Seed of the random draws. The same seed gives the same result.

        Returns:
            The models.

        Raises:
            DataError: An argument is not valid.
        """
        return self._uncertainty.plausible_models(count, seed)
