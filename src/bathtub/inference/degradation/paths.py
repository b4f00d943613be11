"""The forms that a unit's degradation may follow, each fitted by least squares."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np

from bathtub.numerics.arrays import Floats

PathName = Literal["linear", "proportional", "exponential", "power", "paris", "observed"]


class Form(NamedTuple):
    """Callers silence floating-point warnings. NaN stands for a value that does not exist."""

    formula: str
    fit: Callable[[Floats, Floats], tuple[float, ...]]  # from one unit's ages and values
    value: Callable[..., Any]  # at some ages, given the parameters
    age: Callable[..., Any]  # at which a value is reached, given the parameters
    positive: bool = False  # whether it needs values above 0
    after_zero: bool = False  # whether readings at age 0 are left out
    fewest: int = 2  # different ages


def _line(x: Floats, y: Floats) -> tuple[float, float]:
    centered = x - x.mean()
    slope = centered @ (y - y[0]) / (centered @ centered)
    return y.mean() - slope * x.mean(), slope


def _log_line(x: Floats, y: Floats) -> tuple[float, float]:
    intercept, slope = _line(x, np.log(y))
    return np.exp(intercept), slope


def _paris_value(t: Floats, a: float, b: float, start: float, since: float) -> Floats:
    return np.asarray(start * np.exp(-np.log1p(-(start**b) * a * b * (t - since)) / b))


def _paris_age(value: float, a: float, b: float, start: float, since: float) -> float:
    return float(since - np.expm1(b * np.log(start / value)) / (start**b * a * b))


def _fit_paris(t: Floats, y: Floats) -> tuple[float, ...]:
    """In logs, from the first reading. The search is by b and the growth up to the last age."""
    from scipy.optimize import least_squares

    share, growth = (t - t[0]) / (t[-1] - t[0]), np.log(y / y[0])

    def misfit(point: Floats) -> Floats:
        total, b = point
        return np.asarray(-np.log1p(np.expm1(-b * total) * share) / b - growth)

    first = [np.clip(growth[-1], -1.0, 1.0), 1.0]
    total, b = least_squares(misfit, first, xtol=1e-13, ftol=1e-13, gtol=1e-13).x
    return -np.expm1(-b * total) / (y[0] ** b * b * (t[-1] - t[0])), b, y[0], t[0]


FORMS: dict[str, Form] = {
    "linear": Form("a + b·age", _line, lambda t, a, b: a + b * t, lambda y, a, b: (y - a) / b),
    "proportional": Form(
        "a·age",
        lambda t, y: (float(t @ y / (t @ t)),),
        lambda t, a: a * t,
        lambda y, a: y / a,
        after_zero=True,
        fewest=1,
    ),
    "exponential": Form(
        "a·exp(b·age)",
        _log_line,
        lambda t, a, b: a * np.exp(b * t),
        lambda y, a, b: np.log(y / a) / b,
        positive=True,
    ),
    "power": Form(
        "a·age^b",
        lambda t, y: _log_line(np.log(t), y),
        lambda t, a, b: a * t**b,
        lambda y, a, b: (y / a) ** (1 / b),
        positive=True,
        after_zero=True,
    ),
    "paris": Form(
        "the solution of growth = a·value^(b + 1)",
        _fit_paris,
        _paris_value,
        _paris_age,
        positive=True,
        fewest=3,
    ),
}
