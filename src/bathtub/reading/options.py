"""The choices a caller can make, each of which overrides one guess."""

import codecs
import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from bathtub.data.arguments import check_choice, check_integer
from bathtub.data.checks import MOST_UNITS
from bathtub.errors import DataError
from bathtub.messages.options import flag
from bathtub.messages.text import shown

ColumnName = str | int
Value = str | float | bool

DERIVED_LAYOUTS = ("last_rows", "renewals")
LAYOUTS = ("failures", "times", "periods", "inspections", "nevada", "lives", *DERIVED_LAYOUTS)
DATE_ORDERS = ("dmy", "mdy", "ymd")
COLUMN_OPTIONS = (
    *("time", "status", "count", "lower", "upper", "entry", "group", "cause"),
    *("failures", "suspensions", "at_risk", "start_date", "failure_date", "end_date", "system"),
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

    columns: dict[str, ColumnName] = field(default_factory=dict)
    ignore: tuple[ColumnName, ...] = ()
    covariates: tuple[ColumnName, ...] = ()
    failed: tuple[Value, ...] = ()
    units: int | None = None
    as_of: str | float | dt.date | None = None
    unit: str | None = None
    layout: str | None = None
    sheet: str | int | None = None
    survivors_sheet: str | int | None = None
    header: int | None = None
    footer: int | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    date_order: str | None = None
    # `layout="lives"` only says that the table is no log, and leaves the layout to be found.
    is_no_log: bool = False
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


def options_of(**keywords: Any) -> Options:
    """The keywords of `read`, or some of them, in one form. None is the same as left out."""
    given = {name: value for name, value in keywords.items() if value is not None}
    columns = {role: given.pop(role) for role in COLUMN_OPTIONS if role in given}
    for names, tidy in (
        (("ignore", "covariates"), _column_names),
        (("failed",), several),
        (("layout", "date_order"), lambda word: str(word).lower().replace("-", "_") or None),
        (("delimiter", "decimal"), character),
    ):
        given |= {name: tidy(given[name]) for name in names if name in given}
    if given.get("layout") == "lives":
        given |= {"layout": None, "is_no_log": True}
    return Options(columns, **given)


def _column_names(names: object) -> tuple[ColumnName, ...]:
    return tuple(name if isinstance(name, int) else str(name) for name in several(names))


def character(value: object) -> str | None:
    """A separator, which may be given by its name."""
    return None if value is None else _SPELLED_OUT.get(str(value).lower(), str(value))


def several(value: object) -> tuple[Value, ...]:
    """None, one value or many, as a tuple."""
    if value is None:
        return ()
    many = isinstance(value, Iterable) and not isinstance(value, str)
    return tuple(value) if many else (value,)  # type: ignore[arg-type,return-value]
