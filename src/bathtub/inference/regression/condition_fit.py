"""`ConditionFit`: the `Estimate` that a regression gives at any one condition."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from bathtub.data import LifeData
from bathtub.errors import DataError
from bathtub.inference.intervals.quantity import Quantity
from bathtub.inference.intervals.uncertainty import Uncertainty
from bathtub.inference.likelihood_estimate import LikelihoodEstimate
from bathtub.inference.regression.conditions import Extrapolation, described, extrapolations
from bathtub.inference.regression.fit import (
    RegressionFit,
    likelihood_of,
    problem_of,
    uncertainty_of,
)
from bathtub.inference.regression.model import (
    model_for,
    terms_at,
)
from bathtub.inference.regression.residuals import equivalent_data
from bathtub.models.interval import Method
from bathtub.models.model import Model
from bathtub.numerics.arrays import Floats


@dataclass(frozen=True, kw_only=True, repr=False)
class ConditionFit(LikelihoodEstimate):
    """A regression at one condition, from `RegressionFit.at`. It is an `Estimate`.

    Args:
        fit: The regression.
        condition: The level of each covariate.
    """

    fit: RegressionFit
    condition: Mapping[str, Any] = field(hash=False)

    def __post_init__(self) -> None:
        _ = self.model

    @cached_property
    def model(self) -> Model:
        """The life distribution at this condition."""
        return model_for(self.fit.model, self._terms)

    @cached_property
    def data(self) -> LifeData:
        """The units at equivalent ages: those with the same reliability at this condition."""
        return equivalent_data(problem_of(self.fit), likelihood_of(self.fit).center, self.model)

    @property
    def dead_on_arrival(self) -> float:
        """The share of units that failed at age 0. The model describes the others."""
        return problem_of(self.fit).data.n_dead_on_arrival / self.fit.data.n_units

    @cached_property
    def extrapolations(self) -> tuple[Extrapolation, ...]:
        """One for each covariate that lies outside the levels tested."""
        return extrapolations(problem_of(self.fit), self.condition)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """How this condition stands to those tested, in sentences."""
        if self.extrapolations:
            return (*map(str, self.extrapolations), "Bounds assume that the relationship holds.")
        designs = zip(problem_of(self.fit).designs, self._terms, strict=True)
        if any(design.is_outside(terms) for design, terms in designs):
            return ("Each level is within its range, but no combination like this was tested.",)
        return ()

    def sensitivity(self, f: Callable[[Any], object] | None = None) -> dict[str, Any]:
        """A figure under each other life-stress relationship that fits about as well.

        Args:
            f: A function of the model. By default, B10 life.

        Returns:
            Its value, by the names in `RegressionFit.alternatives`.
        """
        values = {}
        for name, other in self.fit.alternatives.items():
            try:
                model = other.model.at(self.condition)
            except DataError:  # such as a power of no stress at all
                continue
            values[name] = float(model.ppf(0.1)) if f is None else f(model)
        return values

    def _quantity(self, f: str | Callable[[Any], object], method: Method | None) -> Quantity:
        if not isinstance(f, str):
            return Quantity(f, self.model)
        if f not in getattr(self.model, "params", ()):
            raise DataError(
                f"The model at this condition has no parameter {f!r}. Give a function such as "
                "lambda m: m.ppf(0.1), or ask the regression itself for a coefficient."
            )
        return Quantity(lambda model: getattr(model, f), self.model)

    @cached_property
    def _terms(self) -> list[Floats]:
        return terms_at(self.fit.model, self.condition)

    @cached_property
    def _uncertainty(self) -> Uncertainty:
        return uncertainty_of(self.fit).through(
            lambda model: model_for(model, self._terms), self.notes
        )

    def __repr__(self) -> str:
        return f"<ConditionFit at {described(self.condition)}: {self.model!r}>"

    def __str__(self) -> str:
        b10 = self.interval(lambda model: model.ppf(0.1))
        others = [f"With {name}, B10 life is {x:.5g}." for name, x in self.sensitivity().items()]
        return "\n".join(
            [f"At {described(self.condition)}: {self.model!r}", f"B10 life {b10}", *others]
        )
