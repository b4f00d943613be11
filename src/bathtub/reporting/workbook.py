"""An analysis as an Excel workbook, with numbers as numbers and users' text as text."""

import datetime as dt
import io
import math
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bathtub._version import __version__
from bathtub.data import LifeData
from bathtub.data.life_data import checksum_of
from bathtub.decisions.results import WarrantyCost
from bathtub.errors import DataError
from bathtub.messages.text import printable
from bathtub.models.interval import Interval
from bathtub.reporting import wording
from bathtub.reporting.decision_wording import decision_rows
from bathtub.storage import files
from bathtub.workflow.figure_words import bound_lines
from bathtub.workflow.figures import LABELS, SHARES
from bathtub.workflow.groups.result import GroupAnalysis
from bathtub.workflow.result import Analysis
from bathtub.workflow.single_fit.life_table import LifeTable

_AUTHOR = "bathtub"
_MOST_ROWS = 1_048_575  # under the header, on one of Excel's sheets
_ROWS_MEASURED, _WIDEST = 200, 80


class _Sheet(NamedTuple):
    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[Any]]
    is_prose: bool = False


def is_workbook(path: files.FilePath) -> bool:
    return Path(path).suffix.lower() == ".xlsx"


def spare_other_workbooks(path: files.FilePath) -> None:
    """Life data come in workbooks too, and a report that was edited is the user's own work."""
    if not files.opening_of(path):
        return
    with (
        suppress(zipfile.BadZipFile, KeyError),
        zipfile.ZipFile(Path(path).expanduser()) as book,
        book.open("docProps/core.xml") as part,
    ):
        if f"<cp:lastModifiedBy>{_AUTHOR}<".encode() in part.read(1 << 16):
            return
    raise DataError(f"{path} exists and may hold your own work. Choose another name.")


def workbook_bytes(
    analysis: object,
    *,
    title: str | None = None,
    checksum: str | None = None,
    table: LifeTable | None = None,
) -> bytes:
    """The bytes of an .xlsx file. The checksum is by default that of the data's rows."""
    import xlsxwriter  # type: ignore[import-untyped,unused-ignore]

    if not isinstance(analysis, Analysis | GroupAnalysis):
        raise DataError(
            f"A workbook needs the result of analyze or analyze_groups, not "
            f"{type(analysis).__name__}. For any other analysis, end the name in .html."
        )
    stream, checksum = io.BytesIO(), checksum or checksum_of(analysis.data)
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        # With a fixed date, the same input gives the same bytes.
        book.set_properties({"author": _AUTHOR, "created": dt.datetime(2000, 1, 1)})
        for sheet in _sheets(analysis, title, checksum, table):
            rows, part = iter(sheet.rows), 1
            while some := list(islice(rows, _MOST_ROWS)):
                _write(book, sheet._replace(name=sheet.name + f" {part}" * (part > 1)), some)
                part += 1
    return stream.getvalue()


def _write(book: Any, sheet: _Sheet, rows: Sequence[Sequence[Any]]) -> None:
    page = book.add_worksheet(sheet.name)
    bold = book.add_format({"bold": True, "bottom": 1, "num_format": "@"})
    # As Text, a cell that begins with = stays text even when it is edited.
    text = book.add_format({"num_format": "@", "valign": "top"})
    prose = book.add_format({"text_wrap": True, "valign": "top", "quote_prefix": True})
    number = book.add_format({"valign": "top"} | ({"align": "left"} if sheet.is_prose else {}))
    for column, name in enumerate(sheet.header):
        page.write_string(0, column, printable(name, lines=False), bold)
        texts = [row[column] for row in rows[:_ROWS_MEASURED] if isinstance(row[column], str)]
        page.set_column(column, column, min(max(11, *map(len, [name, *texts])) + 2, _WIDEST))
    for index, row in enumerate(rows, 1):
        for column, cell in enumerate(row):
            if isinstance(cell, bool):
                page.write_boolean(index, column, cell, number)
            elif isinstance(cell, str) and cell:
                page.write_string(index, column, printable(cell), prose if len(cell) > 60 else text)
            elif cell not in (None, "") and math.isfinite(cell):
                page.write_number(index, column, cell, number)
            elif cell and math.isinf(cell):
                page.write_string(index, column, "infinite" if cell > 0 else "minus infinity", text)
    page.freeze_panes(1, 0)
    page.repeat_rows(0)
    page.set_landscape()
    page.fit_to_pages(1, 0)


def _sheets(
    analysis: Analysis | GroupAnalysis, title: str | None, checksum: str, table: LifeTable | None
) -> Iterator[_Sheet]:
    data = analysis.data
    facts: list[tuple[str, Any]] = [
        ("Title", title),
        *(_findings(analysis) if isinstance(analysis, Analysis) else ()),
        ("Units", data.n_units),
        ("Failed", data.n_failures),
        ("Unit of age", data.unit),
        *(("Reading", note) for note in data.notes),
        ("SHA-256", checksum),
        ("Written by", f"bathtub {__version__}"),
    ]
    yield _Sheet(
        "Summary", ["item", "value"], [fact for fact in facts if fact[1] is not None], True
    )
    if isinstance(analysis, GroupAnalysis):
        frame = analysis.to_frame()
        yield _Sheet("Groups", frame.columns, frame.iter_rows())
    else:
        yield _figures(analysis, table)
        yield _decisions(analysis)
        yield _ranking(analysis)
    yield _data(data)


def _findings(analysis: Analysis) -> Iterator[tuple[str, Any]]:
    yield "Verdict", analysis.verdict.summary
    if fit := analysis.recommended:
        yield "Recommended family", wording.model_line(fit)
    yield "Why", analysis.reason
    yield from (("Bound", line) for line in bound_lines(analysis))
    yield from (("Caution", caution) for caution in analysis.cautions)
    yield "Confidence level", analysis.level
    yield from (
        (f"Given: {name.replace('_', ' ')}", x) for name, x in analysis.goals.given().items()
    )
    yield "Seed", analysis.seed


def _figures(analysis: Analysis, table: LifeTable | None) -> _Sheet:
    unit = analysis.data.unit or "age"
    rows: list[tuple[Any, ...]] = [
        (
            LABELS[name],
            each.estimate,
            each.lower,
            each.upper,
            "share" if name in SHARES else unit,
            each.extrapolated,
            each.note,
        )
        for name, each in analysis.figures.items()
    ]
    if table:
        given = f"Of the units that have reached {table.given_age:g}" if table.given_age else None
        rows += [(f"B{x.percent:g} life", *x[1:4], unit, x[4], given) for x in table.b_lives]
        rows += [
            (f"Reliability at {x.age:g}", *x[1:4], "share", x[4], given)
            for x in table.reliabilities
        ]
    header = "figure", "estimate", "lower", "upper", "unit", "extrapolated", "note"
    return _Sheet("Figures", header, rows)


def _decisions(analysis: Analysis) -> _Sheet:
    def ends(interval: Interval | None) -> tuple[float | None, float | None]:
        return (interval.lower, interval.upper) if interval else (None, None)

    rows = []
    for row in decision_rows(analysis):
        each = analysis.decisions[row.name]
        if isinstance(each, WarrantyCost):
            figures = each.length, None, None, "Cost per unit", each.cost, *ends(each.cost_interval)
        else:
            value = each.curve.value_label, each.value, *ends(each.value_interval)
            figures = each.time, *ends(each.time_interval), *value  # type: ignore[assignment]
        detail = " ".join([row.detail, *each.notes])
        rows.append((row.title, row.answer, *figures, row.extrapolated, detail))
    header = "decision", "answer", "time", "time lower", "time upper", "measure", "value"
    return _Sheet(
        "Decisions", [*header, "value lower", "value upper", "extrapolated", "detail"], rows
    )


def _ranking(analysis: Analysis) -> _Sheet:
    ranking = analysis.ranking
    names = list(dict.fromkeys(name for fit in ranking or () for name in fit.params))
    rows: list[Sequence[Any]] = []
    for row in wording.ranking_rows(ranking) if ranking else ():
        fit = ranking[row.family]  # type: ignore[index]
        scores = fit.n_params, fit.loglik, fit.aicc, fit.aic, fit.bic
        rows.append((fit.family, row.remark, row.hazard, *scores, *map(fit.params.get, names)))
    skipped = ranking.skipped if ranking else ()
    rows += [(name, "skipped", *[None] * (6 + len(names))) for name in skipped]
    header = (
        "family",
        "remark",
        "failure rate",
        "parameters",
        "log-likelihood",
        "AICc",
        "AIC",
        "BIC",
    )
    return _Sheet("Ranking", [*header, *names], rows)


def _data(data: LifeData) -> _Sheet:
    """Rows as the likelihood sees them, under headings that `read` knows."""
    unit = f" ({data.unit})" if data.unit else ""
    columns = [
        (f"lower{unit}", data.lower),
        (f"upper{unit}", np.where(data.is_running, np.nan, data.upper)),
        ("count", data.count),
        (f"entry{unit}", data.entry if data.entry.any() else None),
        ("group", data.group),
        ("cause", data.cause),
        *data.covariates.items(),
    ]
    kept = [(name, column.tolist()) for name, column in columns if column is not None]
    return _Sheet("Data", [name for name, _ in kept], zip(*(c for _, c in kept), strict=True))
