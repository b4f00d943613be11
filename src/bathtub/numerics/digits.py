"""How many digits a figure deserves."""

import math
from decimal import ROUND_FLOOR, Context

_FEWEST_DIGITS, _MOST_DIGITS = 2, 7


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
