"""Numbers written with either decimal mark, and with separators between thousands."""

from collections.abc import Sequence

import polars as pl

from bathtub.reading.table import Form
from bathtub.reading.wording import ambiguous, option, shown

_LOOK_FIRST = 5_000
_EITHER = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"


def _pattern(mark: str) -> str:
    separators = " '’" + ("," if mark == "." else ".")
    grouped = [rf"[1-9]\d{{0,2}}(?:[{s}]\d{{3}})+" for s in separators]
    if mark == ".":
        grouped.append(r"[1-9]\d?(?:,\d\d)+,\d{3}")  # Lakhs and crores.
    return rf"^[-+]?(?:(?:\d+|{'|'.join(grouped)})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?$"


def cleaned(cells: pl.Series) -> pl.Series:
    """Text with ordinary digits, signs and spaces, and none around it."""
    text = cells.cast(pl.String).str.normalize("NFKC").str.replace_all("−", "-", literal=True)
    return text.str.strip_chars(" \t\n\r\u200b\ufeff")


def parsed(cells: pl.Series, mark: str) -> pl.Series:
    """Floats, with null for each cell that is not a number under this decimal mark."""
    if cells.dtype.is_numeric():
        return cells.cast(pl.Float64)
    if cells.dtype != pl.String:
        cells = cells.cast(pl.String) if cells.dtype != pl.Duration else cells.dt.to_string()
    plain = cells if mark == "." else cells.str.replace_many([".", ","], ["?", "."])
    values = plain.to_frame("x").lazy().select(pl.col("x").cast(pl.Float64, strict=False))
    numbers = values.collect(engine="streaming").to_series()
    if numbers.null_count() == cells.null_count():
        return numbers
    odd = (numbers.is_null() & cells.is_not_null()).arg_true()
    text = cleaned(cells.gather(odd))
    bare = text.str.replace_all(f"[ '’{',' if mark == '.' else '.'}]", "").str.replace(",", ".")
    valid = text.str.contains(_pattern(mark) + r"|(?i)^\+?inf(?:inity)?$")
    return numbers.scatter(odd, bare.cast(pl.Float64, strict=False).set(~valid, None))


def roughly(cells: pl.Series) -> pl.Series:
    """Floats under whichever mark fits each cell: good enough to tell what a column is."""
    numbers = parsed(cells, ".")
    return numbers.fill_null(parsed(cells, ",")) if numbers.null_count() else numbers


def settle_mark(
    ages: Sequence[pl.Series], counts: Sequence[pl.Series], form: Form, foreign: bool
) -> tuple[str, list[str]]:
    """The decimal mark of these columns, and a note if it took a judgement.

    The first cell that fits only one mark decides. A later one that fits only the other is then
    reported as a bad cell.
    """
    texts = [column for column in (*ages, *counts) if column.dtype == pl.String]
    doubtful = pl.Series(dtype=pl.String)
    for length in (_LOOK_FIRST, None):
        marked = [(t := column[:length]).filter(t.str.contains("[.,]")) for column in texts]
        cells = cleaned(pl.concat(marked)) if marked else doubtful
        point, comma = (cells.str.contains(_pattern(mark)) for mark in ".,")
        only_point, only_comma = int((point & ~comma).sum()), int((comma & ~point).sum())
        doubtful = cells.filter(point & comma)
        # In a workbook, true numbers say nothing of how someone typed a text cell.
        if (only_point or only_comma) and not form.typed:
            return ("," if only_comma > only_point else "."), []
    if form.typed and (only_comma or doubtful.is_empty()):
        return ("," if only_comma else "."), []
    if doubtful.is_empty():
        return ".", []

    example: str = doubtful[0]
    seen = "," if "," in example else "."
    other = "." if seen == "," else ","
    in_counts = [
        cleaned(c).str.contains(_EITHER) & ~c.str.ends_with("000")
        for c in counts
        if c.dtype == pl.String
    ]
    if any(found.any() for found in in_counts):
        return other, [_judged(example, other)]
    # A decimal fraction would not be padded to 1.250 beside a bare 950.
    bare = any(
        cleaned(c).str.contains(r"^[1-9]\d{0,2}$").any() for c in ages if c.dtype == pl.String
    )
    padded = bare and doubtful.str.ends_with("0").any()
    if (
        seen == "."
        and not padded
        and (form.delimiter == "," or (form.delimiter != ";" and not foreign))
    ):
        return ".", [] if form.delimiter == "," and not foreign else [_judged(example, ".")]
    if seen == "," and form.delimiter == "," and not foreign:
        return ".", [_judged(example, ".")]
    if seen == "," and not bare and (form.delimiter == ";" or foreign):
        return ",", [_judged(example, ",")]
    raise ambiguous(
        f"The number {shown(example)} can be read in two ways, and no other number settles it.",
        (f"it is {example.replace(',', '.')} with a fraction", option(decimal=seen)),
        (f"it is {example.replace(seen, '')}", option(decimal=other)),
    )


def _judged(example: str, mark: str) -> str:
    value = parsed(pl.Series([example]), mark)[0]
    other = "." if mark == "," else ","
    return f"{shown(example)} was read as {value:g}; otherwise set {option(decimal=other)}."
