"""How a family declares its parameters: once, for validation, search and tests alike."""

import dataclasses
import math
from collections.abc import Callable
from numbers import Real
from typing import Any, Literal, NamedTuple

from bathtub.errors import DataError
from bathtub.numerics.expression import Expr, Operand, log

_POWER_OF_AGE = {"age": 1, "rate": -1, None: 0}


class Anchor(NamedTuple):
    """Search on `value(m) - shift(m)` in place of the parameter's logarithm.

    The search measures age in units of the oldest age. Anchoring a term by its size at that age
    straightens the likelihood's ridges, so Newton's method follows them in few steps.
    `solve(m, value)` gives the parameter's logarithm back.
    """

    value: Callable[[Any], Expr]
    solve: Callable[[Any, Expr], Expr]
    shift: Callable[[Any], Operand] = lambda m: 0.0


@dataclasses.dataclass(frozen=True)
class Domain:
    """The values that a parameter may take. Every parameter is finite and not negative."""

    power_of_age: int = 0
    at_least: float | None = None
    at_most: float | None = None
    not_below: str | None = None  # another parameter
    is_limit: bool = False
    anchor: Anchor | None = None

    def checked(self, name: str, value: object) -> float:
        if getattr(value, "shape", None) == ():
            value = value.item()  # type: ignore[attr-defined]
        if isinstance(value, Real) and not isinstance(value, bool):
            number = float(value)
            high_enough = number > 0 if self.at_least is None else number >= self.at_least
            if high_enough and number < math.inf and number <= (self.at_most or math.inf):
                return number
        wanted = "above 0" if self.at_least is None else f"of at least {self.at_least:g}"
        wanted += f" and at most {self.at_most:g}" if self.at_most else ""
        raise DataError(f"{name} is {value!r}. Give a finite number {wanted}.")


def declare(**domain: Any) -> Any:
    return dataclasses.field(metadata={"domain": Domain(**domain)})


def parameter(
    unit: Literal["age", "rate"] | None = None,
    *,
    at_least: float | None = None,
    at_most: float | None = None,
) -> Any:
    """Declare a positive parameter of a family.

    `unit` says whether it is an age or a rate per unit of age, which tells the search where to
    look. `at_least` and `at_most` are inclusive bounds on a parameter with no unit.
    """
    if unit not in _POWER_OF_AGE:
        raise DataError(f'unit is {unit!r}. Give "age", "rate" or None.')
    if unit and (at_least or at_most is not None):
        raise DataError(
            "Only a parameter with no unit can have bounds. Drop the unit or the bounds."
        )
    if not 0 <= (at_least or 0) < (math.inf if at_most is None else at_most):
        raise DataError("The bounds must satisfy 0 <= at_least < at_most.")
    return declare(power_of_age=_POWER_OF_AGE[unit], at_least=at_least, at_most=at_most)


def weibull_scale(shape: str | Callable[[Any], Operand], not_below: str | None = None) -> Any:
    """The scale of a term `(t/scale)**shape`; `shape` names or computes its exponent."""
    exponent = (lambda m: getattr(m, shape)) if isinstance(shape, str) else shape
    anchor = Anchor(lambda m: exponent(m) * log(m.itself), lambda m, value: value / exponent(m))
    return declare(power_of_age=1, anchor=anchor, not_below=not_below)


def factor_of(rest: Callable[[Any], Operand], power_of_age: int = 0) -> Any:
    """A multiplier, searched as the log of its product with `exp(rest(m))`."""
    anchor = Anchor(lambda m: log(m.itself), lambda m, value: value, lambda m: -rest(m))
    return declare(power_of_age=power_of_age, anchor=anchor)


def life_limit() -> Any:
    """The age that no unit outlives."""
    return declare(power_of_age=1, is_limit=True)
