"""Figures with their units, and only the digits that they deserve."""

import math
from decimal import ROUND_FLOOR, Context

_FEWEST_DIGITS, _MOST_DIGITS = 2, 7
_NOT_PLURAL = {"celsius", "hrs", "ms", "ns", "us", "mois"}
_NEGLIGIBLE = 1e-6


def number(value: float | None, digits: int = 3) -> str:
    """`28,000`, `0.0123` or `5.8e-5`; "infinite" and "none" for what is no finite number."""
    if value is None or math.isnan(value):
        return "none"
    if math.isinf(value):
        return "infinite" if value > 0 else "minus infinity"
    if not value:
        return "0"
    text = scientific(value, digits)
    power = int(text.partition("e")[2])
    return f"{float(text):,.{max(digits - 1 - power, 0)}f}" if -4 <= power < 9 else text


def given(value: float) -> str:
    """A number from the user or the data, with no digit added and hardly any lost."""
    if float(f"{value:.7g}") != value:
        value = float(f"{value:.6g}")
    digits = next((n for n in range(1, 8) if float(f"{value:.{n}g}") == value), 6)
    return number(value, digits)


def at_least(value: float, digits: int = 2) -> str:
    """A lower bound, rounded down so that it stays true."""
    return number(float(Context(digits, ROUND_FLOOR).create_decimal(f"{value:.12g}")), digits)


def rounded(estimate: float, lower: float | None, upper: float | None) -> tuple[str, str, str]:
    """An estimate and its bounds, each to about two digits of the interval's width."""
    gaps = [abs(b - estimate) if b is not None else math.nan for b in (lower, upper)]
    known = [gap for gap in gaps if 0 < gap < math.inf]
    if not known:
        return number(estimate), number(lower), number(upper)
    # A lopsided interval's far bound deserves fewer digits than the estimate and the near one.
    near = max(min(known), max(known) / 30)
    low, high = (gap if 10 * near < gap < math.inf else near for gap in gaps)
    texts = _within(estimate, near), _within(lower, low), _within(upper, high)
    if not any("e-" in text for text in texts):
        return texts
    value, least, most = map(_as_power, texts)
    return value, least, most


def _as_power(text: str) -> str:
    """`1.20e-4` for `0.000120`, to stand beside a figure that is written so."""
    if not text.startswith("0.00"):
        return text
    return scientific(float(text), len(text.lstrip("0.")))


def scientific(value: float, digits: int) -> str:
    """`5.8e-5`, whatever the size."""
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa}e{int(power)}"


def _within(value: float | None, gap: float) -> str:
    if not value or not math.isfinite(value):
        return number(value)
    last_place = math.floor(math.log10(gap) + math.log10(2)) - 1
    digits = math.floor(math.log10(abs(value))) - last_place + 1
    return number(value, min(max(digits, _FEWEST_DIGITS), _MOST_DIGITS))


def span(lower: str, upper: str, suffix: str = "") -> str:
    """Two bounds that `rounded` gave, either of which may be open."""
    if upper in ("infinite", "none"):
        if lower == "infinite":
            return "infinite"
        return "any value" if lower in ("0", "none") else f"{lower}{suffix} or more"
    return f"up to {upper}{suffix}" if lower == "none" else f"{lower}{suffix} to {upper}{suffix}"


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
    return duration(value, unit, None) if whole else brief(value, unit)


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


def probability(share: float) -> str:
    """A share of a few hundred draws, which cannot tell 99% from more."""
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else f"{share:.0%}"


def level(confidence: float) -> str:
    """`95%` or `97.5%`."""
    return f"{100 * confidence:.10g}%"


def p_value(p: float) -> str:
    return "p < 0.0001" if p < 1e-4 else f"p = {p:.2g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def brief(value: float, unit: str | None = None) -> str:
    """At most four digits, for a sentence."""
    return "infinity" if value == math.inf else duration(float(f"{value:.4g}"), unit, None)
