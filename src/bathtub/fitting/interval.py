"""`Interval`: an estimate with its confidence bounds."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

Side: TypeAlias = Literal["both", "lower", "upper"]
Method: TypeAlias = Literal["wald", "profile", "bootstrap"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Interval:
    """An estimate and its confidence bounds: floats, or arrays where the quantity is an array.

    A value is NaN where it does not exist, and `notes` then says why.
    """

    estimate: Any
    lower: Any
    upper: Any
    level: float
    side: Side
    method: Method
    notes: tuple[str, ...] = ()
