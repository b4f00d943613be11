"""What `bathtub analyze --group` shows: a line for each group, and below them what stands out."""

import math
from collections.abc import Iterator, Sequence
from statistics import median

from rich.cells import cell_len
from rich.console import RenderableType

from bathtub.messages import numbers
from bathtub.messages.text import printable
from bathtub.reporting.groups import wording
from bathtub.reporting.groups.wording import Entry
from bathtub.reporting.terminal import bullets, paragraph, section
from bathtub.workflow.groups.result import GroupAnalysis

# A heading, "l" or "r" for its side, and the cells.
_Column = tuple[str, str, list[str]]

_NAMED = 4
_VAGUE = 5
_FILE_WIDTH = 120
_NO_MODEL = "no model"
_LONGEST_PADDED = 40
_MARKS = {"worse": "worse", "better": "better", "unclear": ""}


def tables(groups: GroupAnalysis, entries: Sequence[Entry], width: int | None) -> Iterator[str]:
    """The lines of the tables, for a window of this width or for a file."""
    interval = f"{numbers.level(groups.level)} interval"
    name: _Column = "group", "l", [entry.name for entry in entries]
    lives = [entry.figure("b10") for entry in entries]
    columns: dict[str, _Column] = {
        "name": name,
        "units": ("units", "r", [f"{e.analysis.data.n_units:,}" for e in entries]),
        "failed": ("failed", "r", [f"{e.analysis.data.n_failures:,}" for e in entries]),
        "relative": ("× fleet", "r", [entry.relative[0] for entry in entries]),
        "standing": ("", "l", [_MARKS[entry.rate.standing] for entry in entries]),
        "verdict": ("verdict", "l", [entry.verdict for entry in entries]),
        "life": ("B10 life", "r", [life for life, _ in lives]),
        "interval": (interval, "l", [span for _, span in lives]),
        "model": ("model", "l", [entry.model for entry in entries]),
    }
    # The model comes last, so that a long title can overflow without wrapping every row.
    for spare in ("interval", "units", "standing"):
        if width and median(map(cell_len, _lines(list(columns.values())))) > width:
            del columns[spare]
    note = []
    if "interval" not in columns:
        marked = [life + "?" * _is_vague(e) for (life, _), e in zip(lives, entries, strict=True)]
        columns["life"] = "B10 life", "r", marked
        note = ["", f"? Unsure by over a factor of {_VAGUE}. A wider window shows the intervals."]
    yield from (*_lines(list(columns.values())), *note)
    yield from _decisions(groups, entries, name, width or _FILE_WIDTH)


def _is_vague(entry: Entry) -> bool:
    life = entry.analysis.figures.get("b10")
    if life is None or not entry.figure("b10")[1]:
        return False
    return (life.upper or math.inf) > _VAGUE * (life.lower or 0.0)


def _decisions(
    groups: GroupAnalysis, entries: Sequence[Entry], name: _Column, width: int
) -> Iterator[str]:
    """As many tables as it takes to fit them in."""
    columns: list[_Column] = [
        (title, "l", [_answer(entry, key) for entry in entries])
        for key, title in wording.decision_titles(entries).items()
    ]
    if groups.goals.mission:
        pairs = (entry.figure("mission_reliability") for entry in entries)
        cells = [f"{value} ({span})" if span else value or _NO_MODEL for value, span in pairs]
        columns.insert(0, ("Mission reliability", "l", cells))
    while columns:
        count = len(columns)
        while count > 1 and max(map(cell_len, _lines([name, *columns[:count]]))) > width:
            count -= 1
        yield from ("", *_lines([name, *columns[:count]]))
        del columns[:count]


def _answer(entry: Entry, name: str) -> str:
    row = entry.decisions.get(name)
    return row.answer + "*" * row.extrapolated if row else _NO_MODEL


def _lines(columns: Sequence[_Column]) -> list[str]:
    """Not a Rich table, which wraps rows and takes a minute over a large fleet."""
    padded = []
    for heading, side, cells in columns:
        if not any(cells):
            continue
        texts = [printable(cell, lines=False) for cell in (heading, *cells)]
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
        f"B10 life: the age by which 10% fail{unit}. Starred figures are extrapolated."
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
            f"{numbers.counted(own, 'group')} {'has' if own == 1 else 'have'} cautions, or a "
            "reason for having no model. "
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
    def line(title: str, found: Sequence[Entry]) -> str:
        return f"{title} ({len(found):,}): {wording.names_of(found, _NAMED)}."

    for which in ("worse", "better"):
        if found := wording.standing(entries, which):
            yield line(f"Clearly {which} than the fleet", found)
    for title, _, clear, possible in wording.trends(entries):
        if clear:
            yield line(title, clear) + f" Another {len(possible):,} could be chance." * bool(
                possible
            )
        elif possible:
            yield line(f"{title}, but that could be chance among so many groups", possible)
    if unjudged := [entry for entry in entries if not entry.judged]:
        yield line("Too little data to show a trend with age", unjudged)
