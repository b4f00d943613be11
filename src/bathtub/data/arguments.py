"""Checks of single arguments. Each gives the value back, or says what to give instead."""

import math
from collections.abc import Callable, Sequence
from numbers import Real

from bathtub.errors import DataError
from bathtub.messages.text import listed


def check_number(name: str, value: object, fits: Callable[[float], bool], wanted: str) -> float:
    if getattr(value, "shape", None) == ():
        value = value.item()  # type: ignore[attr-defined]
    if isinstance(value, Real) and not isinstance(value, bool) and fits(float(value)):
        return float(value)
    raise DataError(f"{name} is {value!r}. Give {wanted}.")


def check_positive(name: str, value: object) -> float:
    return check_number(name, value, lambda x: 0 < x < math.inf, "a finite number above 0")


def check_not_negative(name: str, value: object) -> float:
    return check_number(name, value, lambda x: 0 <= x < math.inf, "a finite number, 0 or more")


def check_probability(name: str, value: object) -> float:
    return check_number(name, value, lambda x: 0 < x < 1, "a number between 0 and 1, such as 0.95")


def check_integer(name: str, value: object, least: int = 0, most: float = math.inf) -> int:
    wanted = f"a whole number, {least} or more"
    check_number(name, value, lambda x: least <= x <= most and x % 1 == 0, wanted)
    return int(value)  # type: ignore[call-overload,no-any-return]


def check_choice(name: str, value: object, choices: Sequence[object]) -> None:
    if not isinstance(value, str | None) or value not in choices:
        offered = listed((each for each in choices if each is not None), "or", len(choices))
        raise DataError(f"{name} is {value!r}. Choose from {offered}.")
