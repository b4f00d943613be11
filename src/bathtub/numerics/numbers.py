"""Figures with their units, and only the digits that they deserve."""

import math

from bathtub.numerics.digits import (
    at_least as at_least,
    given as given,
    number as number,
    rounded as rounded,
    span as span,
)

_NOT_PLURAL = {"celsius", "hrs", "ms", "ns", "us", "mois"}
_NEGLIGIBLE = 1e-6


def figure(
    estimate: float,
    lower: float | None = None,
    upper: float | None = None,
    *,
    unit: str | None = None,
) -> str:
    """`46 hours (37 to 55)`, or `45.7 hours` with no bounds."""
    value, low, high = rounded(estimate, lower, upper)
    text = f"{value} {unit}" if unit and math.isfinite(estimate) else value
    return text if lower is None and upper is None else f"{text} ({span(low, high)})"


def age(value: float, unit: str | None, digits: int | None = 3) -> str:
    """`45.7 hours`, or `age 45.7` with no unit. With `digits=None`, an age that was given."""
    text = given(value) if digits is None else number(value, digits)
    return f"{text} {unit}" if unit else f"age {text}"


def duration(value: float, unit: str | None, digits: int | None = 3) -> str:
    """`45.7 hours`, or `45.7` with no unit. With `digits=None`, a length that was given."""
    text = given(value) if digits is None else number(value, digits)
    return f"{text} {unit}" if unit else text


def observed(value: float, unit: str | None) -> str:
    """An age from the data: as recorded, unless it has a long tail of decimals."""
    whole = value < 1e9 and float(value).is_integer()
    return duration(value if whole else float(f"{value:.4g}"), unit, None)


def per(unit: str | None) -> str:
    """`per hour` for "hours": the unit of a rate."""
    if not unit:
        return "per unit of age"
    return f"per {unit if unit in _NOT_PLURAL or len(unit) < 3 else unit.removesuffix('s')}"


def percent(share: float, lower: float | None = None, upper: float | None = None) -> str:
    """`12%`, `0.67%`, `99.96%` or `12% (8.1% to 17%)`. It never rounds to 0% or 100%."""
    value, bounds = percent_and_span(share, lower, upper)
    return f"{value} ({bounds})" if bounds else value


def percent_and_span(share: float, lower: float | None, upper: float | None) -> tuple[str, str]:
    """The two parts of `percent`. The second is empty where the bounds are missing or equal."""
    if lower is None or upper is None or not lower < upper:
        return _percent(share) + "%", ""
    shares = share, lower, upper
    texts = rounded(100 * share, 100 * lower, 100 * upper)
    value, low, high = (
        _percent(s) if text.startswith("100") or s < _NEGLIGIBLE else text
        for s, text in zip(shares, texts, strict=True)
    )
    return f"{value}%", "" if low == high and upper < _NEGLIGIBLE else span(low, high, "%")


def percent_at_least(share: float) -> str:
    return at_least(100 * share, _digits_of(share)) + "%"


def _percent(share: float) -> str:
    if 0 < share < _NEGLIGIBLE:
        return f"under {number(100 * _NEGLIGIBLE, 1)}"
    return number(100 * share, _digits_of(share))


def _digits_of(share: float) -> int:
    """Near 100% it is the shortfall that matters."""
    return min(1 - math.floor(math.log10(1 - share)), 15) if 0.9 < share < 1 else 2


def level(confidence: float) -> str:
    """`95%` or `97.5%`."""
    return f"{100 * confidence:.10g}%"


def p_value(p: float) -> str:
    return "p < 0.0001" if p < 1e-4 else f"p = {p:.2g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
