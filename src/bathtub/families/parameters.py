"""How a family declares its parameters: once, for validation, search and tests alike."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from bathtub.data.arguments import check_number
from bathtub.errors import DataError
from bathtub.numerics.expression import Expr, Operand, log

_POWER_OF_AGE = {"age": 1, "rate": -1, None: 0}


class Rescaling(NamedTuple):
    """Search on `value(m) - shift(m)` in place of the parameter's logarithm.

    The search measures age in units of the oldest age. Rescaling a term by its size at that age
    straightens the likelihood's ridges, so Newton's method follows them in few steps.
    `solve(m, value)` gives the parameter's logarithm back.
    """

    value: Callable[[Any], Expr]
    solve: Callable[[Any, Expr], Expr]
    shift: Callable[[Any], Operand] = lambda m: 0.0


@dataclasses.dataclass(frozen=True)
class Domain:
    """The values that a parameter may take: positive, a share (`at_most=1`), or any `real` one.

    The engine works on its link: the logarithm, or a real parameter itself.
    """

    power_of_age: int = 0
    at_least: float | None = None
    at_most: float | None = None
    not_below: str | None = None  # another parameter
    is_limit: bool = False
    rescaling: Rescaling | None = None
    real: bool = False

    @property
    def ends(self) -> tuple[float, float]:
        return -math.inf if self.real else self.at_least or 0.0, self.at_most or math.inf

    def checked(self, name: str, value: object) -> float:
        (low, high), closed = self.ends, self.at_least is not None
        wanted = f" of at least {low:g}" if closed else " above 0" * (not self.real)
        wanted += f" and at most {high:g}" if self.at_most else ""
        return check_number(
            name,
            value,
            lambda x: (low < x or (closed and x == low)) and x <= high and x < math.inf,
            f"a finite number{wanted}",
        )

    def link(self, value: float, log_unit: float = 0.0) -> float:
        """In units of the age `exp(log_unit)`. Zero becomes too small to matter."""
        if self.real:
            return value * math.exp(-self.power_of_age * log_unit)
        return math.log(value) - self.power_of_age * log_unit if value else -550.0


def declare(**domain: Any) -> Any:
    return dataclasses.field(metadata={"domain": Domain(**domain)})


def parameter(
    unit: Literal["age", "rate"] | None = None,
    *,
    at_least: float | None = None,
    at_most: float | None = None,
    real: bool = False,
) -> Any:
    """Declare a parameter of a family. It is positive unless said otherwise.

    Args:
        unit: "age" or "rate" (per unit of age), which tells the search where to look.
        at_least: An inclusive lower bound, for a positive parameter with no unit.
        at_most: An inclusive upper bound likewise: 1 for a share.
        real: Whether it may be negative or zero too.

    Returns:
        The declaration, to assign to an annotated name in a `Family`.

    Raises:
        DataError: An argument is not valid.
    """
    if unit not in _POWER_OF_AGE:
        raise DataError(f'unit is {unit!r}. Give "age", "rate" or None.')
    if (unit or real) and (at_least or at_most is not None):
        raise DataError(
            "Only a positive parameter with no unit can have bounds. Drop the unit or the bounds."
        )
    if not 0 <= (at_least or 0) < (math.inf if at_most is None else at_most):
        raise DataError("The bounds must satisfy 0 <= at_least < at_most.")
    return declare(power_of_age=_POWER_OF_AGE[unit], at_least=at_least, at_most=at_most, real=real)


def weibull_scale(shape: str | Callable[[Any], Operand], not_below: str | None = None) -> Any:
    """The scale of a term `(t/scale)**shape`; `shape` names or computes its exponent."""
    exponent = (lambda m: getattr(m, shape)) if isinstance(shape, str) else shape
    rescaling = Rescaling(
        lambda m: exponent(m) * log(m.itself), lambda m, value: value / exponent(m)
    )
    return declare(power_of_age=1, rescaling=rescaling, not_below=not_below)


def factor_of(rest: Callable[[Any], Operand], power_of_age: int = 0) -> Any:
    """A multiplier, searched as the log of its product with `exp(rest(m))`."""
    rescaling = Rescaling(lambda m: log(m.itself), lambda m, value: value, lambda m: -rest(m))
    return declare(power_of_age=power_of_age, rescaling=rescaling)


def life_limit() -> Any:
    """The age that no unit outlives."""
    return declare(power_of_age=1, is_limit=True)
