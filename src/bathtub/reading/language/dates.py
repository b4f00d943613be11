"""Dates as people write them."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from bathtub.messages.options import ambiguous, option
from bathtub.messages.text import shown
from bathtub.reading.language.words import MONTHS, RUNNING, fold

_EPOCH = dt.date(1970, 1, 1)
_SERIAL_OF_EPOCH = 25569
_CLOCK = re.compile(
    r"(?:T|,? +)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)?"
    r" ?(?:Z|UTC|GMT|([-+])(\d\d):?(\d\d)?)?$",
    re.IGNORECASE,
)
_THREE_NUMBERS = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})")
_YEAR = r"((?:19|20)\d\d)"
_YEAR_MONTH = re.compile(rf"{_YEAR}[-/M](\d\d?)|(\d\d?)/{_YEAR}|(0\d|1[0-2])-{_YEAR}")
_QUARTER = re.compile(rf"[QT]([1-4])[-/ ]*{_YEAR}|{_YEAR}[-/ ]*[QT]([1-4])", re.IGNORECASE)
_WEEK = re.compile(rf"{_YEAR}[- ]?K?W([0-5]?\d)", re.IGNORECASE)
# What databases and spreadsheets write where they have no date.
_PLACEHOLDER = re.compile(
    r"[0./: -]+|(?:\d\d?[./-]\w{1,3}[./-])?(?:9999|1899|1900|0001)\b.*|99991231"
)
_THREE_LETTERS = re.compile(r"[^\W\d]{3}")
_ORDER_NAMES = {"dmy": "day", "mdy": "month", "ymd": "year"}


class Parts(NamedTuple):
    """A date's (year, month, day) under each order that fits it, and its time of day in days."""

    readings: dict[str, tuple[int, int, int]]
    clock: float = 0.0

    def date(self, order: str) -> dt.date | None:
        reading = self.readings.get(order)
        return dt.date(*reading) if reading else None


def parts_of(cell: str, *, serials: bool = False) -> Parts | None:
    """None unless the cell is a date. With `serials`, so are the numbers that stand for dates."""
    text = unicodedata.normalize("NFKC", cell).strip()
    if len(text) > 50:
        return None
    if re.fullmatch(r"\d+([.,]\d+)?", text):
        return _from_number(float(text.replace(",", "."))) if serials else None
    clock = 0.0
    if time := _CLOCK.search(text):
        text, clock = text[: time.start()], _days_of(time)
    readings = {}
    for order, (year, month, day) in _readings(text).items():
        year += 0 if year >= 100 else 2000 if year < 69 else 1900
        if _exists(year, month, day):
            readings[order] = (year, month, day)
    return Parts(readings, clock) if readings else None


def stands_for_none(cell: str) -> bool:
    """Whether a cell among dates says that there is none, as do `9999-12-31` and `running`."""
    return _PLACEHOLDER.fullmatch(cell.strip()) is not None or fold(cell) in RUNNING


def _exists(year: int, month: int, day: int) -> bool:
    try:
        return dt.date(year, month, day).year >= 1800
    except (ValueError, OverflowError):
        return False


def _certain(year: int, month: int, day: int) -> dict[str, tuple[int, int, int]]:
    return dict.fromkeys(_ORDER_NAMES, (year, month, day))


def _readings(text: str) -> dict[str, tuple[int, int, int]]:
    if three := _THREE_NUMBERS.fullmatch(text):
        first, second, third = int(three[1]), int(three[3]), int(three[4])
        if len(three[1]) == 4:
            return _certain(first, second, third)
        if len(three[1]) == 3 or len(three[4]) in (1, 3):
            return {}
        readings = {"dmy": (third, second, first), "mdy": (third, first, second)}
        return readings | ({"ymd": (first, second, third)} if len(three[4]) == 2 else {})
    if month := _YEAR_MONTH.fullmatch(text):
        small, large = sorted(int(part) for part in month.groups() if part)
        return _certain(large, small, 1)
    if quarter := _QUARTER.fullmatch(text):
        small, large = sorted(int(part) for part in quarter.groups() if part)
        return _certain(large, 3 * small - 2, 1)
    if week := _WEEK.fullmatch(text):
        monday = dt.date.fromisocalendar(int(week[1]), 1, 1) + dt.timedelta(weeks=int(week[2]) - 1)
        return _certain(monday.year, monday.month, monday.day)
    return _with_month_name(text)


def _with_month_name(text: str) -> dict[str, tuple[int, int, int]]:
    if not _THREE_LETTERS.search(text):
        return {}
    parts = re.findall(r"\d+|[a-z]+", fold(text))
    parts = [p for p in parts if p not in ("de", "of", "st", "nd", "rd", "th", "er")]
    if parts and parts[0][:3] in ("mon", "tue", "wed", "thu", "fri", "sat", "sun"):
        parts = parts[1:]
    months = [MONTHS[part] for part in parts if part in MONTHS]
    numbers = [part for part in parts if part.isdigit()]
    if len(months) != 1 or len(numbers) != len(parts) - 1 or len(numbers) not in (1, 2):
        return {}
    if len(numbers[0]) == 4:
        numbers.reverse()
    # `12 Mar` is a day without its year, but `Mar-12` is how spreadsheets write a month.
    if len(numbers[-1]) not in (2, 4) or (
        len(parts) == 2 and parts[0].isdigit() and len(parts[0]) < 4
    ):
        return {}
    return _certain(int(numbers[-1]), months[0], int(numbers[0]) if len(numbers) == 2 else 1)


def _days_of(time: re.Match[str]) -> float:
    hour, minute, second, half, sign, zone_hour, zone_minute = time.groups()
    hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
    minutes = 60 * hours + int(minute)
    if sign:
        minutes -= int(sign + "1") * (60 * int(zone_hour) + int(zone_minute or 0))
    return (60 * minutes + float((second or "0").replace(",", "."))) / 86400


def _from_number(number: float) -> Parts | None:
    """A spreadsheet's serial number, 20240131, or seconds or milliseconds since 1970."""
    if 19000101 <= number <= 21001231:
        year, rest = divmod(int(number), 10000)
        reading = (year, *divmod(rest, 100))
        return Parts(_certain(*reading)) if _exists(*reading) else None
    if 20000 <= number < 73000:
        days = number - _SERIAL_OF_EPOCH
    elif 3e8 <= number < 4e9 or 3e11 <= number < 4e12:
        days = number / (86400 if number < 4e9 else 86400e3)
    else:
        return None
    date = _EPOCH + dt.timedelta(days=int(days // 1))
    return Parts(_certain(date.year, date.month, date.day), days % 1)


def settle_order(cells: Iterable[tuple[str, Parts]]) -> str:
    """The order of day, month and year that fits the most cells, if only one does."""
    doubtful = [
        (text, parts)
        for text, parts in cells
        if len(parts.readings) < 3 or len(set(parts.readings.values())) > 1
    ]
    fits = {order: sum(order in parts.readings for _, parts in doubtful) for order in _ORDER_NAMES}
    orders = [order for order in fits if fits[order] == max(fits.values())]
    if len(orders) > 1 and not any("-" in text[:5] for text, _ in doubtful):
        # Hardly anyone puts a two-digit year first, except with hyphens, or a month before a dot.
        dotted = all("." in text[:3] for text, _ in doubtful)
        orders = ["dmy"] if dotted and "dmy" in orders else [o for o in orders if o != "ymd"]
    for text, parts in doubtful:
        dates = {order: parts.date(order) for order in orders if order in parts.readings}
        if len(set(dates.values())) > 1:
            raise ambiguous(
                f"The date {shown(text)} can be read in more than one way, "
                "and no other date settles it.",
                *((f"it is {date:%d %B %Y}", option(date_order=o)) for o, date in dates.items()),
            )
    return orders[0]


def order_note(order: str, cells: Iterable[tuple[str, Parts]]) -> list[str]:
    """Say which order was taken, where it made a difference."""
    for text, parts in cells:
        if len(set(parts.readings.values())) > 1 and order in parts.readings:
            return [
                f"Dates were read with the {_ORDER_NAMES[order]} first: "
                f"{shown(text)} is {parts.date(order)}."
            ]
    return []


def day_number(parts: Parts, order: str) -> float | None:
    """Days since 1970."""
    date = parts.date(order)
    return None if date is None else (date - _EPOCH).days + parts.clock


def date_of(day: float) -> dt.date:
    return _EPOCH + dt.timedelta(days=int(day // 1))
