"""The pieces of a screen. Each takes plain strings, and shows them as text whatever they hold."""

from collections.abc import Iterable, Sequence

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from bathtub.messages.text import printable

_LABEL_WIDTH = 9
_LONGEST_NAME = 30


def paragraph(text: str, style: str = "") -> Text:
    return Text(printable(text), style=style, overflow="fold")


def bullets(lines: Iterable[str | Text]) -> RenderableType:
    grid = Table.grid(padding=(0, 1))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for line in lines:
        grid.add_row("-", paragraph(line) if isinstance(line, str) else line)
    return grid


def table(
    header: Sequence[str] | None,
    rows: Iterable[Sequence[str]],
    *,
    align: str = "",
    bold_row: int | None = None,
) -> RenderableType:
    """Columns without rules. `align` has an "l" or "r" for each; those not named go left."""
    body = [[paragraph(cell) for cell in row] for row in rows]
    grid = Table(
        box=None, pad_edge=False, show_header=header is not None, header_style="dim", padding=(0, 1)
    )
    # When room is short, phrases wrap before the names that head the rows are broken.
    names = all(row and " " not in row[0].plain and len(row[0]) <= _LONGEST_NAME for row in body)
    for index, name in enumerate(header or [""] * max(map(len, body), default=0)):
        grid.add_column(
            paragraph(name),
            justify="right" if align[index : index + 1] == "r" else "left",
            overflow="fold",
            no_wrap=names and not index,
        )
    for index, row in enumerate(body):
        grid.add_row(*row, style="bold" if index == bold_row else None)
    return grid


def section(label: str, *parts: str | RenderableType) -> RenderableType:
    """A label of up to eight letters in the margin, with paragraphs or tables beside it."""
    body = Group(*(paragraph(part) if isinstance(part, str) else part for part in parts))
    if len(label) >= _LABEL_WIDTH:
        return Group(paragraph(label, "bold"), Padding(body, (0, 0, 0, _LABEL_WIDTH)))
    grid = Table.grid(expand=True)
    grid.add_column(width=_LABEL_WIDTH, no_wrap=True)
    grid.add_column(ratio=1, overflow="fold")
    grid.add_row(paragraph(label, "bold"), body)
    return grid
