"""The choices a caller can make, each of which overrides one guess."""

import codecs
import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral

from bathtub.errors import DataError
from bathtub.reading.wording import flag, listed, shown

ColumnName = str | int
Value = str | float | bool

LAYOUTS = ("failures", "times", "periods", "inspections", "nevada")
DATE_ORDERS = ("dmy", "mdy", "ymd")
COLUMN_OPTIONS = (
    *("time", "status", "count", "lower", "upper", "entry", "group", "cause"),
    *("failures", "suspensions", "at_risk", "start_date", "failure_date", "end_date"),
)
_SPELLED_OUT = {
    "tab": "\t",
    "\\t": "\t",
    "space": " ",
    "spaces": " ",
    "comma": ",",
    "semicolon": ";",
    "point": ".",
    "dot": ".",
}


@dataclass(frozen=True)
class Options:
    """The checked options of `read`. `columns` maps a role to the column named for it."""

    columns: dict[str, ColumnName]
    ignore: tuple[ColumnName, ...]
    failed: tuple[Value, ...]
    units: int | None
    as_of: str | float | dt.date | None
    unit: str | None
    layout: str | None
    sheet: str | int | None
    survivors_sheet: str | int | None
    header: int | None
    footer: int | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    date_order: str | None
    has_survivors: bool = False
    # A survivors file shares the options of the main file, whose columns it need not all have.
    of_survivors: bool = False

    def __post_init__(self) -> None:
        _choice("layout", self.layout, LAYOUTS)
        _choice("date_order", self.date_order, DATE_ORDERS)
        _choice("decimal", self.decimal, (".", ","))
        _whole("units", self.units, least=1)
        _whole("header", self.header, least=0)
        _whole("footer", self.footer, least=0)
        if self.delimiter is not None and (
            len(self.delimiter.encode()) != 1 or self.delimiter in '"\r\n'
        ):
            raise DataError(
                f"{flag('delimiter')} is {shown(self.delimiter)}. "
                "Give one ASCII character, or the word tab or space."
            )
        if self.encoding is not None:
            try:
                b"    ".decode(codecs.lookup(self.encoding).name, "replace")
            except (LookupError, ValueError):
                raise DataError(
                    f"{flag('encoding')} is {shown(self.encoding)}, which is not a text encoding. "
                    "Give one such as utf-8, utf-16 or cp1252."
                ) from None


def character(value: str | None) -> str | None:
    """A separator, which may be given by its name."""
    return None if value is None else _SPELLED_OUT.get(str(value).lower(), str(value))


def several(value: object) -> tuple[Value, ...]:
    """None, one value or many, as a tuple."""
    if value is None:
        return ()
    many = isinstance(value, Iterable) and not isinstance(value, str)
    return tuple(value) if many else (value,)  # type: ignore[arg-type,return-value]


def _choice(name: str, value: str | None, choices: tuple[str, ...]) -> None:
    if value is not None and value not in choices:
        raise DataError(f"{flag(name)} is {shown(value)}. Choose {listed(choices, 'or')}.")


def _whole(name: str, value: object, least: int) -> None:
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if value is not None and not (whole and least <= value <= 2**53):  # type: ignore[operator]
        raise DataError(f"{flag(name)} is {value!r}. Give a whole number, {least} or more.")
