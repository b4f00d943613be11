"""Users' text, and lists, as they are printed."""

import html
import operator
import unicodedata
from collections.abc import Iterable, Sequence

_LONGEST_QUOTE = 60


def printable(text: str, *, lines: bool = True) -> str:
    """Text with its control and direction characters spelt out; line breaks too without `lines`."""
    if text.isprintable():
        return text
    return "".join(
        c
        if c.isprintable() or (lines and c == "\n") or unicodedata.category(c) == "Zs"
        else repr(c)[1:-1]
        for c in text
    )


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def joined(phrases: Iterable[str], word: str = "and", most: int = 8, comma: str = ", ") -> str:
    """`a, b and c`, with `3 more` as the last of `most` items if there are too many."""
    items = list(phrases)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return f" {word} ".join(filter(None, [comma.join(items[:-1]), *items[-1:]]))


def aligned(rows: Sequence[Sequence[str]], align: str = "", indent: str = "") -> list[str]:
    """The lines of a plain table. `align` has an "l" or "r" for each column; the rest go left."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.rjust if side == "r" else str.ljust for side in align.ljust(len(widths))]
    return [indent + "  ".join(map(operator.call, pads, row, widths)).rstrip() for row in rows]


def tagged(tag: str, texts: Iterable[str]) -> str:
    """Each text as an HTML element."""
    return "".join(f"<{tag}>{html.escape(printable(text))}</{tag}>" for text in texts)


def html_table(rows: Sequence[Sequence[str]]) -> str:
    """For a notebook. The first row is the header."""
    cells = (tagged("td" if index else "th", row) for index, row in enumerate(rows))
    return f"<table><tr>{'</tr><tr>'.join(cells)}</tr></table>" if rows else ""


def shown(value: object) -> str:
    """A cell or a name, quoted and of bounded length."""
    text = str(value)
    cut = text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."
    return f"'{printable(cut, lines=False)}'"


def listed(values: Iterable[object], word: str = "and", most: int = 8) -> str:
    return joined(map(shown, values), word, most)


def rows_named(numbers: Sequence[int]) -> str:
    """`row 3`, `rows 1 to 4` or `rows 2, 9 and 11`."""
    if len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1:
        return f"rows {numbers[0]:,} to {numbers[-1]:,}"
    return f"row{'s' * (len(numbers) > 1)} {joined(f'{number:,}' for number in numbers)}"
