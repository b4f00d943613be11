"""What separates the cells of a text file."""

import re
from collections import Counter
from dataclasses import dataclass

from bathtub.errors import DataError
from bathtub.messages.options import ambiguous, option
from bathtub.messages.text import shown
from bathtub.reading.formats.quoting import records_in
from bathtub.reading.language.names import AGE_KINDS, kind_of
from bathtub.reading.language.values import is_date, is_number, is_value
from bathtub.reading.language.words import FAILED, RUNNING, UNITS, fold
from bathtub.reading.options import Options
from bathtub.reading.table import Row

# No line holds this, so a file split by it has one column.
NOTHING = "\x1f"
_SNIFFED_LINES = 300
_WORD = re.compile(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?', re.ASCII)
_LONG_CELL = re.compile(
    r'(?<![^,;\t|\n])"(?![,;\t|\n])(?:(?:[^"\n]|"")*+\n){3,}+(?:[^"]|"")*+(?:"|\Z)'
)
_FIRST_CELLS = re.compile(r"(?:[^,;\t| ]*+[,;\t| ]){5000}[^,;\t| ]*")
_GAP = re.compile(r"\s{2,}|\t", re.ASCII)
_WHOLE_NUMBER = {
    ",": re.compile(
        r"[-+]?(\d+|\d{1,3}([. \xa0]\d{3})+),\d+([eE][-+]?\d+)?|\d{1,3}(,\d{3})+(\.\d+)?"
    ),
    " ": re.compile(r"\d{1,3}([ \xa0\u202f]\d{3})+([.,]\d+)?"),
}


@dataclass(frozen=True)
class Dialect:
    """A delimiter. With `wide_gaps`, it takes two spaces, so that a cell may hold one."""

    delimiter: str
    wide_gaps: bool = False

    def rows(self, text: str, first: int) -> list[Row]:
        """The rows of some whole lines, numbered from `first`."""
        return self.rows_so_far(text, first, more=False)[0]

    def rows_so_far(self, text: str, first: int, more: bool) -> tuple[list[Row], str]:
        """The same where `more` may follow, and the lines of a last row that goes on in it."""
        if self.delimiter == " ":
            split = _GAP.split if self.wide_gaps else _WORD.findall
            lines, left = text.removesuffix("\n").split("\n"), ""
            records = [[cell.strip('"') for cell in split(line.strip())] for line in lines]
        else:
            records, left = records_in(text, self.delimiter, first, more)
        numbered = enumerate(records, first)
        return [Row(n, [cell.strip() for cell in cells]) for n, cells in numbered], left


def sniff(text: str, options: Options) -> Dialect:
    """The dialect under which the first lines form the most regular table."""
    text = _LONG_CELL.sub('"text"', text)
    lines = [
        line
        for line in text.split("\n")[: 10 * _SNIFFED_LINES]
        if line.strip() and not _is_remark(line)
    ]
    lines = [_opening_of(line) for line in lines[:_SNIFFED_LINES]]
    if options.delimiter == " ":
        return max(Dialect(" ", True), Dialect(" "), key=lambda d: _regularity(d, lines))
    if options.delimiter:
        return Dialect(options.delimiter)
    candidates = [*map(Dialect, "\t;|,"), Dialect(" ", True), Dialect(" ")]
    scores = {dialect: _regularity(dialect, lines) for dialect in candidates}
    top = max(scores.values())
    # Commas and spaces also occur inside cells, so the rarer marks win a near tie.
    best = next(dialect for dialect in candidates if scores[dialect] >= 0.75 * top)
    if best.delimiter == "," and _commas_are_in_numbers(lines):
        best = max(candidates[-2:], key=scores.__getitem__)
    if best.wide_gaps and (scores[Dialect(" ")] > scores[best] or _only_names_are_close(lines)):
        best = Dialect(" ")
    if top == 0 or _is_one_column(best.delimiter, lines, options):
        return Dialect(NOTHING)
    return best


def _opening_of(line: str) -> str:
    """Of a very long line, its first cells."""
    return match[0] if len(line) > 50_000 and (match := _FIRST_CELLS.match(line)) else line


def _is_remark(line: str) -> bool:
    """A header can begin with `# ` too, but it names an age."""
    return line.startswith("# ") and (":" in line or not _names_an_age(line))


def _names_an_age(line: str) -> bool:
    return any(kind_of(word) in AGE_KINDS for word in re.split(r"[\s,;]", line[:500]) if word)


def _regularity(dialect: Dialect, lines: list[str]) -> float:
    """The share of rows that have the usual number of cells, among those with a value."""
    try:
        rows = [row.cells for row in dialect.rows("\n".join(lines), 1)]
    except DataError:
        rows = [line.split(dialect.delimiter) for line in lines]
    widths = Counter(len(row) for row in rows if len(row) > 1 and any(map(is_value, row)))
    if not widths:
        return 0.01 * (dialect.delimiter != " " and all(len(row) > 1 for row in rows))
    width, usual = widths.most_common(1)[0]
    # R and pandas print no name above the row labels.
    named = (width, width - (dialect.delimiter == " "))
    headed = any(
        len(row) in named and len(row) > 1 and not any(map(is_value, row)) for row in rows[:30]
    )
    return (usual + sum(widths.values())) / 2 / len(rows) + headed / max(len(rows), 10)


def _only_names_are_close(lines: list[str]) -> bool:
    """As in a printed table, where long names leave one space between them and short cells more."""
    wide, narrow = (Dialect(" ", gaps).rows("\n".join(lines), 1) for gaps in (True, False))
    same_cells = wide[1:] == narrow[1:]
    return (
        same_cells
        and len(wide[0].cells) < len(narrow[0].cells) <= len(narrow[-1].cells)
        and all(kind_of(name) != "unknown" for name in narrow[0].cells)
    )


def _commas_are_in_numbers(lines: list[str]) -> bool:
    """As in `12,5 F`, but not `Pump 1,120`: spaces divide the row, and commas sit in numbers."""
    rows = [[word.strip('"') for word in _WORD.findall(line)] for line in lines]
    body = [row for row in rows if any(map(is_number, row))]
    body = body[len(body) // 2 :]
    words = [word for row in body for word in row]
    if not any(len(row) > 1 for row in body) or not all(is_number(w) for w in words if "," in w):
        return False
    for line in reversed(lines[:30]):
        if not any(map(str.isdigit, line)) and _names_an_age(line):
            return "," not in line
    return all(sum(is_value(w) or fold(w) in FAILED | RUNNING for w in row) > 1 for row in body)


def _is_one_column(delimiter: str, lines: list[str], options: Options) -> bool:
    """Whether the delimiter only occurs inside the values of a single column."""
    whole = [line.strip() for line in lines if is_value(line.strip())]
    numeric = [line for line in lines if re.match(r"\s*[-+\"]?\d", line)]
    if delimiter not in _WHOLE_NUMBER or not whole:
        return False
    split = [line for line in whole if delimiter in line]
    above = lines[: lines.index(numeric[0])] if numeric else []
    header = above[-1].strip() if above else ""
    names = [name for name in Dialect(delimiter).rows(header + "\n", 1)[0].cells if name]
    if len(whole) < 0.8 * len(numeric) or len(whole) < (len(lines) - len(above)) / 2:
        return False
    if not split or not all(_WHOLE_NUMBER[delimiter].fullmatch(line) for line in split):
        return not split or all(map(is_date, split)) or all(map(_has_unit, split))
    if len(names) > 1 and (delimiter == "," or _are_separate_names(names)):
        return False
    is_age = kind_of(header) in AGE_KINDS | {"failures", "suspensions"} and len(header) < 40
    if is_age or len(split) < len(whole) or (options.decimal and delimiter == ","):
        return True
    if any(re.search(r",.*[.,]|[. ].*,", line) for line in split):
        return True
    if options.columns.keys() - {"time"} or options.failed:
        return False
    one_number = option(decimal=",") if delimiter == "," else option(delimiter=";")
    readings = [("it is one number", one_number)]
    if delimiter == "," and all(re.fullmatch(r"\d{1,3},\d{3}", line) for line in split):
        readings = [
            ("the comma is a decimal mark", one_number),
            ("it separates thousands", option(decimal=".")),
        ]
    raise ambiguous(
        f"A line such as {shown(split[0])} can be one number or two columns.",
        *readings,
        ("it is two columns", option(delimiter="," if delimiter == "," else "space")),
    )


def _has_unit(line: str) -> bool:
    return fold(line).split()[-1] in UNITS.keys() - FAILED - RUNNING


def _are_separate_names(words: list[str]) -> bool:
    kinds = {kind_of(word) for word in words}
    return len(words) == 2 and bool(kinds & {"count", "failures", "identity"}) and len(kinds) == 2
