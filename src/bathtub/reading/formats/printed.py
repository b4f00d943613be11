"""Data frames as pandas, Polars and R print them."""

import re

from bathtub.errors import DataError
from bathtub.messages.text import shown

_BOX = re.compile(r"[┌╞├└][─═╌┬╪┼┴]+[┐╡┤┘]")
_TYPE = r"(?:---|[fiu]\d+|str|bool|date|cat|enum|null|(?:datetime|duration)\[.*?\])"
_DECORATION = re.compile(
    r"\[\d+ rows x \d+ columns\]|shape: \([\d_]+, ?\d*\)|# A tibble: .*|(?:Name: .*, )?dtype: \w+"
    rf"|(?:<[a-zA-Z]{{3,6}}> *)+|│(?: *{_TYPE} *[┆│])+|{_BOX.pattern}"
)
_LEFT_OUT = re.compile(
    r"\.{2,3}(?: +\.{2,3})+|│ *….*│|# (?:ℹ|i|…|\.\.\.) (?:with )?[\d,]+ more (?:row|variable).*"
    r"|\[ reached .*omitted.*|\S.*  \.\.\.  .*\S|\S.*\S  \\|│.*┆ … ┆.*"
)
_VECTOR = re.compile(r"\[\d+\] ")
_TABLE_ROW = re.compile(r"\d+: ")


def tidied(text: str, is_whole: bool) -> str:
    """A printed frame without what is not data, in as many lines. Other text stays as it is."""
    lines = text.split("\n")
    bare = [line.strip() for line in lines]
    filled = [line for line in bare if line]
    decorated = any(map(_DECORATION.fullmatch, filled[:3] + filled[-1:]))
    if filled and all(map(_VECTOR.match, filled)) and is_whole:
        return "\n".join(word for line in filled for word in line.split()[1:]) + "\n"
    if not (decorated or text.lstrip("\n").startswith(" ")):
        return text
    for number, line in enumerate(bare, 1):
        amid_rows = line == "---" and any(map(_TABLE_ROW.match, filled))
        if amid_rows or _LEFT_OUT.fullmatch(line):
            raise DataError(
                f"Row {number:,}, {shown(line)}, shows that this printed table is cut short or "
                "wrapped. Save the frame as CSV, or give it to bathtub.read."
            )
    lines = ["" if _DECORATION.fullmatch(b) else line for b, line in zip(bare, lines, strict=True)]
    if any(map(_BOX.fullmatch, filled[:3])):
        return "\n".join(line.strip().strip("│").replace("┆", "\t") for line in lines)
    return (is_whole and _with_tabs(lines)) or "\n".join(lines)


def _with_tabs(lines: list[str]) -> str | None:
    """Columns that end in line with their names, beside an index that has none above it."""
    rows = [line.rstrip() for line in lines if line.strip()]
    if len(rows) < 2 or any("\t" in row or '"' in row for row in rows):
        return None
    header, *body = rows
    # pandas gives the name of an index a line of its own.
    name = (
        body.pop(0) if len(body) > 1 and len(body[0]) <= len(header) - len(header.lstrip()) else ""
    )
    if {len(row) for row in body} != {len(header)}:
        return None
    blank = [all(row[at] == " " for row in (header, *body)) for at in range(len(header))]
    opening = next(at for at, empty in enumerate(blank) if not empty)
    gap = next((at for at in range(opening, len(header)) if blank[at]), None)
    if gap is None or header[:gap].strip():
        return None
    cuts = [0, gap] + [
        at
        for at in range(gap + 1, len(header))
        if blank[at] and all(row[at - 1] != " " for row in (header, *body))
    ]

    def cells(line: str) -> list[str]:
        return [line[start:end].strip() for start, end in zip(cuts, [*cuts[1:], None], strict=True)]

    if any("  " in cell for row in (header, *body) for cell in cells(row)):
        return None

    def converted(line: str) -> str:
        if line.rstrip() == header:
            return "\t".join([name.strip() or "row", *cells(line)[1:]])
        return "" if line.rstrip() in ("", name) else "\t".join(cells(line))

    return "\n".join(map(converted, lines))
