"""Numbers written with either decimal mark, and with separators between thousands."""

from collections.abc import Sequence

import polars as pl

from bathtub.messages.options import ambiguous, option
from bathtub.messages.text import shown
from bathtub.reading.table import Form

# A number and its unit, as in `85 °C`.
WITH_UNIT = r"^\s*([-+]?\d[\d.,]*) ?((?:°|%|[^\W\d])[^\s\d]*)\s*$"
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
    if len(plain) <= _LOOK_FIRST:
        numbers = plain.cast(pl.Float64, strict=False)
    else:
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
    unread = numbers.null_count() > cells.null_count()
    return numbers.fill_null(parsed(cells, ",")) if unread else numbers


def settle_mark(
    ages: Sequence[pl.Series], counts: Sequence[pl.Series], form: Form, foreign: bool
) -> tuple[str, list[str]]:
    """The decimal mark of these columns, and a note if it took a judgement.

    Cells that fit only one mark decide. A later one that fits only the other is then reported
    as a bad cell. `foreign` says that the header is in a language of decimal commas.
    """
    ages, counts = ([c for c in columns if c.dtype == pl.String] for columns in (ages, counts))
    if not ages and not counts:
        return ".", []
    for length in (_LOOK_FIRST, None):
        cells = pl.concat([_marked(column[:length]) for column in (*ages, *counts)])
        point, comma = (cells.str.contains(_pattern(mark)) for mark in ".,")
        for_point = point & ~comma
        if form.typed:
            # A workbook's true numbers say nothing of how someone typed a text cell.
            for_point &= cells.str.contains(",")
        for_comma = comma & ~point
        if for_point.any() or for_comma.any():
            return ("," if for_comma.sum() > for_point.sum() else "."), []
    doubtful = cells.filter(point & comma)
    if doubtful.is_empty():
        return ".", []

    example: str = doubtful[0]
    seen = "," if "," in example else "."
    other = "." if seen == "," else ","
    mark = _likely_mark(doubtful, seen, ages, counts, form.delimiter, foreign)
    if mark is None:
        raise ambiguous(
            f"The number {shown(example)} can be read in two ways, and no other number settles it.",
            (f"{shown(seen)} is the decimal mark", option(decimal=seen)),
            (f"it is {example.replace(seen, '')}", option(decimal=other)),
        )
    if mark == seen == "." and form.delimiter == "," and not foreign:
        return mark, []
    value = parsed(pl.Series([example]), mark)[0]
    otherwise = option(decimal=other if mark == seen else seen)
    return mark, [f"{shown(example)} was read as {value:g}; otherwise set {otherwise}."]


def _marked(cells: pl.Series) -> pl.Series:
    return cleaned(cells.filter(cells.str.contains("[.,]")))


def _likely_mark(
    doubtful: pl.Series,
    seen: str,
    ages: Sequence[pl.Series],
    counts: Sequence[pl.Series],
    delimiter: str | None,
    foreign: bool,
) -> str | None:
    """The mark of numbers that all look like 1.234, where the file's other habits agree on one."""
    for column in counts:
        marked = _marked(column)
        grouped = marked.filter(marked.str.contains(_EITHER) & ~marked.str.ends_with("000"))
        if len(grouped):
            return "." if "," in grouped[0] else ","
    # A fraction is not padded to 1.250 beside a bare 950, and seldom ends in 0 every time.
    bare = any(cleaned(column).str.contains(r"^[1-9]\d{0,2}$").any() for column in ages)
    zeros = doubtful.str.ends_with("0")
    rounded = zeros.all() if len(doubtful) > 2 else doubtful.str.ends_with("00").all()
    if seen == "," and delimiter == ",":
        return "." if not foreign and (bare or rounded or not ages) else None
    if (bare and zeros.any()) or (zeros.all() and (foreign or delimiter != ",")):
        return None
    if seen == ".":
        return "." if delimiter == "," or not (foreign or delimiter == ";") else None
    return "," if delimiter == ";" and foreign and not bare else None
