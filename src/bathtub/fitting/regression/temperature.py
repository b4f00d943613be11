"""The unit of a temperature: from its column's name or an option, and never from its values."""

import re

from bathtub.data.arguments import check_choice
from bathtub.errors import DataError
from bathtub.messages.options import ambiguous, option
from bathtub.messages.text import shown
from bathtub.numerics.arrays import Floats

# One over Boltzmann's constant, in kelvin per electronvolt.
PER_EV = 11604.518
SYMBOLS = {"celsius": "°C", "kelvin": "K", "fahrenheit": "°F"}
_NAMED = {"celsius": "celsius", "centigrade": "celsius", "kelvins": "kelvin"} | {
    unit: unit for unit in SYMBOLS
}
_TEMPERATURE = r"(?:temp(?:erature?|ératures?|eratura)?|deg(?:rees?)?|t[aj]?)"


def _words(name: str) -> list[str]:
    spelt = name.replace("℃", "°C").replace("℉", "°F").replace("°", " deg ").replace("º", " deg ")
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", spelt).lower())


def unit_in(name: str) -> str | None:
    """As in `celsius`, `DegreesC`, `temp_k` or `Oven (°F)`."""
    words = _words(name)
    if named := [_NAMED[word] for word in words if word in _NAMED]:
        return named[0]
    found = re.search(rf"\b{_TEMPERATURE} ?(?:in )?([ckf])\b", " ".join(words))
    # Two letters, such as TF or tc, are too often something else.
    if found and len(found[0]) > 2:
        return next(unit for unit in SYMBOLS if unit[0] == found[1])
    return None


def is_temperature(name: str) -> bool:
    hints = (re.fullmatch(_TEMPERATURE, word) and word != "t" for word in _words(name))
    return unit_in(name) is not None or any(hints)


def unit_of(name: str, given: str | None) -> str:
    check_choice("temperature_unit", given, (None, *SYMBOLS))
    own = unit_in(name)
    if own and given and own != given:
        raise DataError(
            f"The name {shown(name)} says {own}, but the temperature unit given is {given}. "
            "Rename the column, or leave out the option."
        )
    if unit := own or given:
        return unit
    raise ambiguous(
        f"The unit of the temperature {shown(name)} is not known. The fit cannot tell it, and the "
        "wrong one changes the life in use.",
        *((f"it is in {symbol}", option(temperature_unit=u)) for u, symbol in SYMBOLS.items()),
    )


def in_kelvin(values: Floats, unit: str | None) -> Floats:
    if unit == "fahrenheit":
        return (values + 459.67) / 1.8
    return values + 273.15 if unit == "celsius" else values
