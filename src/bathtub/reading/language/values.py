"""A first look at single cells: is this a number, a date or a word?"""

import re
import unicodedata
from functools import lru_cache

from bathtub.reading.language.dates import parts_of
from bathtub.reading.language.words import UNITS, fold

_NUMBER = r"[-+−]?(?:\d+(?:[.,'’]\d+| \d{3})*\.?|[.,]\d+)(?:[eE][-+]?\d+)?"
_PLAIN = re.compile(_NUMBER)
_DECORATED = re.compile(
    rf"[<>≤≥]=? ?{_NUMBER}|{_NUMBER} ?[+*]|\d+(?::\d\d){{1,2}}(?:\.\d+)?"
    rf"|{_NUMBER} ?(?:-|–|to) ?{_NUMBER}|[(\[]{_NUMBER}[,;] ?{_NUMBER}[)\]]"
)
_WITH_UNIT = re.compile(rf"{_NUMBER} ?([^\W\d]+)\.?")


def is_number(cell: str) -> bool:
    return _PLAIN.fullmatch(unicodedata.normalize("NFKC", cell)) is not None


@lru_cache(maxsize=4096)
def is_age(cell: str) -> bool:
    """A number, also as `120 h`, `500+`, `0-100` or `12:30:00`."""
    if is_number(cell):
        return True
    if is_date(cell):
        return False
    with_unit = _WITH_UNIT.fullmatch(cell)
    return bool(_DECORATED.fullmatch(cell) or (with_unit and fold(with_unit[1]) in UNITS))


@lru_cache(maxsize=4096)
def is_date(cell: str) -> bool:
    return not is_number(cell) and parts_of(cell) is not None


@lru_cache(maxsize=4096)
def is_value(cell: str) -> bool:
    """Whether a cell holds data rather than a name."""
    return len(cell) < 60 and any(map(str.isdigit, cell)) and (is_age(cell) or is_date(cell))
