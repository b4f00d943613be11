"""The choices a caller can make, each of which overrides one guess."""

import codecs
import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass

from bathtub.data.arguments import check_choice, check_integer
from bathtub.data.checks import MOST_UNITS
from bathtub.errors import DataError
from bathtub.messages.options import flag
from bathtub.messages.text import shown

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
        check_choice(flag("layout"), self.layout, (None, *LAYOUTS))
        check_choice(flag("date_order"), self.date_order, (None, *DATE_ORDERS))
        check_choice(flag("decimal"), self.decimal, (None, ".", ","))
        for name, least in (("units", 1), ("header", 0), ("footer", 0)):
            if getattr(self, name) is not None:
                check_integer(flag(name), getattr(self, name), least, MOST_UNITS)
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
