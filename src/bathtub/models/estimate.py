"""`Estimate`: a model together with what the data leave unknown about it."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, runtime_checkable

from bathtub.data import LifeData
from bathtub.errors import DataError
from bathtub.models.interval import Interval, Method, Side
from bathtub.models.model import Model


@runtime_checkable
class Estimate(Protocol):
    """A lifetime model together with its uncertainty. Every decision and plot takes one.

    `FlexibleEstimate`, `Fit` and `CauseFits` follow this protocol, and so may a class of your own.
    """

    @property
    def model(self) -> Model:
        """The best single model."""

    @property
    def data(self) -> LifeData:
        """The data that it rests on."""

    @property
    def dead_on_arrival(self) -> float:
        """The share of units that failed at age 0. The model describes the others."""

    def interval(
        self,
        f: Callable[[Any], object],
        level: float = 0.95,
        *,
        side: Side = "both",
        method: Method | None = None,
        seed: int = 0,
    ) -> Interval:
        """Confidence bounds on any function of the model.

        Args:
            f: A function of the model that gives a number, an array or None.
            level: The confidence level, such as 0.95.
            side: "both", or the one bound that is wanted: "lower" or "upper".
            method: How bounds are found, as in `Fit.interval`.
            seed: Seed of the random draws. The same seed gives the same result.

        Returns:
            The estimate and its bounds.

        Raises:
            DataError: An argument is not valid.
        """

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


def model_of(subject: object) -> Model:
    if isinstance(subject, Estimate) and not isinstance(subject, type):
        return subject.model
    if isinstance(subject, Model):
        return subject
    remedy = "Give a model such as bathtub.Weibull(scale=100, shape=2), or a Fit."
    if isinstance(subject, LifeData):
        remedy = "Fit one first, as in bathtub.compare(data).recommended."
    elif hasattr(subject, "recommended"):
        remedy = "Give its .recommended."
    elif hasattr(subject, "model"):
        remedy = "Give its .model."
    kind = f"the class {subject.__name__}" if isinstance(subject, type) else type(subject).__name__
    raise DataError(f"Expected a model or a Fit, not {kind}. {remedy}")
