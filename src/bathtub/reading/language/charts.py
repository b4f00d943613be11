"""Column names that are periods, as in a Nevada chart."""

import re
from collections.abc import Sequence
from itertools import groupby

from bathtub.reading.language.values import is_date
from bathtub.reading.language.words import MONTHS, fold, tokens, vocabulary

SHIPPED = vocabulary("""
    ship ships shipped shipment shipments sold sales produced production installed delivered
    geliefert lieferung lieferungen verkauft ausgeliefert livre livres livraisons ventes vendus
    expedies enviados envios vendidos ventas vendas embarques
""")
_NUMBERED = re.compile(r"(?:[a-z]+ ?)?(\d{1,5})(?: 0| ?mis| ?months?| ?weeks?)?")
_CAPTION = re.compile(r"(?i)^(?:returns|returned|failures|claims)[ _:]+(?:in )?")
_YEAR_AND_MONTH = re.compile(r"^((?:19|20)\d\d)(0[1-9]|1[0-2])$")


def period_in(label: str) -> str:
    """The period of `Returns Feb 2024` or `202402`, written as a date is."""
    return _YEAR_AND_MONTH.sub(r"\1-\2", _CAPTION.sub("", label.strip()))


def period_places(names: Sequence[str], *, surely_a_chart: bool = False) -> list[int]:
    """The places of the columns of returns, or none unless these names are a chart's."""
    # Numbers alone could be anything, so they need a column that speaks of shipments.
    numbers_too = surely_a_chart or any(set(tokens(name)) & SHIPPED for name in names)

    def is_period(place: int) -> bool:
        name = period_in(names[place]) if numbers_too else names[place]
        return is_date(name) or fold(name) in MONTHS or (numbers_too and number_in(name) >= 0)

    runs = [list(run) for found, run in groupby(range(len(names)), is_period) if found]
    longest = max(runs, key=len, default=[])
    return longest if 2 - surely_a_chart <= len(longest) <= len(names) - 2 else []


def number_in(label: str) -> int:
    """The 3 of `3` or `Month 3`, or else -1."""
    found = None if is_date(label) else _NUMBERED.fullmatch(fold(label))
    return int(found[1]) if found else -1
