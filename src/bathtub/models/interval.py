"""`Interval`: an estimate with its confidence bounds."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

Side: TypeAlias = Literal["both", "lower", "upper"]
Method: TypeAlias = Literal["adjusted_profile", "profile", "wald", "bootstrap", "posterior"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Interval:
    """An estimate and its confidence bounds: floats, or arrays where the quantity is an array.

    A value is NaN where it does not exist, and `notes` then says why. The open side of a one-sided
    interval is the end of the quantity's range.

    Args:
        estimate: The best estimate.
        lower: The lower bound.
        upper: The upper bound.
        level: The confidence level, such as 0.95.
        side: "both", or the one bound that was asked for.
        method: How the bounds were found.
        notes: Cautions and remarks, in sentences.
    """

    estimate: Any
    lower: Any
    upper: Any
    level: float
    side: Side
    method: Method
    notes: tuple[str, ...] = ()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Interval):
            return NotImplemented
        return self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[object, ...]:
        values = np.array([self.estimate, self.lower, self.upper], dtype=np.float64) + 0.0
        figures = np.where(np.isnan(values), np.nan, values).tobytes()
        return figures, values.shape, self.level, self.side, self.method, self.notes

    def __str__(self) -> str:
        if np.ndim(self.estimate):
            return repr(self)
        estimate, lower, upper = (
            "none" if np.isnan(value) else f"{value:.5g}"
            for value in (self.estimate, self.lower, self.upper)
        )
        bounds = {"both": f"{lower} to {upper}", "lower": f"at least {lower}"}
        if self.lower == np.inf:
            bounds = dict.fromkeys(("both", "lower"), "no plausible model has a finite value")
        how = f"{100 * self.level:g}%, {self.method.replace('_', ' ')}"
        line = f"{estimate} ({bounds.get(self.side, f'at most {upper}')}; {how})"
        return "\n".join([line, *self.notes])
