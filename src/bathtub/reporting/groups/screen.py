"""What `bathtub analyze --group` shows: a line for each group, and below them what stands out."""

from collections.abc import Iterator, Sequence

from rich.cells import cell_len
from rich.console import RenderableType

from bathtub.analysis.deciding import TITLES
from bathtub.analysis.groups.result import GroupAnalysis
from bathtub.numerics import numbers
from bathtub.reporting.groups import wording
from bathtub.reporting.groups.wording import Entry
from bathtub.reporting.terminal import bullets, harmless, paragraph, section

# A heading, "l" or "r" for its side, and the cells.
_Column = tuple[str, str, list[str]]

_NAMED = 4
_LONGEST_PADDED = 40
_MARKS = {"worse": "worse", "better": "better", "unclear": ""}


def tables(groups: GroupAnalysis, entries: Sequence[Entry], width: int | None) -> Iterator[str]:
    """The lines of the tables. Columns of intervals make way if they do not fit in `width`."""
    level = numbers.level(groups.level)
    name: _Column = "group", "l", [entry.name for entry in entries]

    def figure(heading: str, pairs: list[tuple[str, str]]) -> list[_Column]:
        values, intervals = map(list, zip(*pairs, strict=True))
        return [(heading, "r", values), (f"{level} interval", "l", intervals)]

    relative, _ = figure("× fleet", [entry.relative for entry in entries])
    b10, b10_interval = figure("B10 life", [entry.figure("b10") for entry in entries])
    units: _Column = "units", "r", [f"{e.analysis.data.n_units:,}" for e in entries]
    marks: _Column = "", "l", [_MARKS[entry.rate.standing] for entry in entries]
    columns: list[_Column] = [
        name,
        units,
        ("failed", "r", [f"{entry.analysis.data.n_failures:,}" for entry in entries]),
        relative,
        marks,
        ("verdict", "l", [entry.verdict for entry in entries]),
        ("model", "l", [entry.model for entry in entries]),
        b10,
        b10_interval,
    ]
    for spare in (b10_interval, units, marks):
        if width and max(map(cell_len, _lines(columns))) > width:
            columns.remove(spare)
    yield from _lines(columns)
    decided: list[_Column] = [
        (title, "l", [_answer(entry, key) for entry in entries])
        for key, title in TITLES.items()
        if any(key in entry.decisions for entry in entries)
    ]
    if groups.goals.mission:
        decided[:0] = figure(
            "Mission reliability", [e.figure("mission_reliability") for e in entries]
        )
    while decided:
        count = len(decided)
        while count > 1 and max(map(cell_len, _lines([name, *decided[:count]]))) > (width or 120):
            count -= 1
        yield from ("", *_lines([name, *decided[:count]]))
        del decided[:count]


def _answer(entry: Entry, name: str) -> str:
    row = entry.decisions.get(name)
    return row.answer + "*" * row.extrapolated if row else "no model"


def _lines(columns: Sequence[_Column]) -> list[str]:
    """Not a Rich table, which wraps rows and takes a minute over a large fleet."""
    padded = []
    for heading, side, cells in columns:
        if not any(cells):
            continue
        texts = [harmless(cell).replace("\n", "\\n") for cell in (heading, *cells)]
        width = min(max(map(cell_len, texts)), _LONGEST_PADDED)
        gaps = [" " * (width - cell_len(text)) for text in texts]
        padded.append([t + g if side == "l" else g + t for t, g in zip(texts, gaps, strict=True)])
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def sections(
    groups: GroupAnalysis, entries: Sequence[Entry], *, verbose: bool
) -> Iterator[RenderableType]:
    """They follow the tables, so that they are still in view after a long one."""
    unit = f", in {groups.data.unit}" if groups.data.unit else ""
    key = (
        "× fleet: failures over those expected at the whole fleet's rate for the same ages. "
        f"B10 life: the age by which 10% fail{unit}. * Extrapolated beyond the ages observed."
    )
    yield section("Key", paragraph(key, "dim"))
    if verbose:
        yield section("Groups", bullets(map(_in_full, entries)))
    worst = wording.worst_line(entries)
    yield section("Fleet", paragraph(groups.test.summary, "bold"), *([worst] if worst else []))
    if findings := list(_findings(entries)):
        yield section("Findings", bullets(findings))
    cautions = list(wording.cautions(groups, entries))
    own = sum(bool(e.analysis.cautions) or not e.analysis.recommended for e in entries)
    if own and not verbose:
        cautions.append(
            f"{own:,} of the {numbers.counted(len(entries), 'group')} "
            f"{'has' if own == 1 else 'have'} cautions, or a reason for having no model. "
            "--verbose, --table and --report give them."
        )
    if cautions:
        yield section("Cautions", bullets(cautions))


def _in_full(entry: Entry) -> str:
    analysis = entry.analysis
    decisions = (f"{row.title}: {row.answer}. {row.detail}" for row in entry.decisions.values())
    parts = analysis.verdict.summary, analysis.reason, *decisions, *analysis.cautions
    return f"{entry.name}: {' '.join(parts)}"


def _findings(entries: Sequence[Entry]) -> Iterator[str]:
    lists = {
        "Clearly worse than the fleet": wording.standing(entries, "worse"),
        "Clearly better": wording.standing(entries, "better"),
    }
    for trend in wording.trends(entries):
        lists[trend.title] = trend.clear
        lists[f"{trend.title}, unless by chance"] = trend.possible
    lists["Too little data for a verdict"] = [entry for entry in entries if not entry.judged]
    for title, found in lists.items():
        if found:
            yield f"{title} ({len(found):,}): {wording.listed(found, _NAMED)}."
