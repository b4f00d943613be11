"""The table of groups, as a data frame, as JSON and as a file."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bathtub._version import __version__
from bathtub.analysis import files, strict_json
from bathtub.analysis.deciding import TITLES, Decision
from bathtub.analysis.figures import LABELS, Figure
from bathtub.analysis.groups.contrast import GroupRate
from bathtub.analysis.groups.fits import GroupFits
from bathtub.analysis.groups.result import GroupAnalysis
from bathtub.analysis.result import Analysis
from bathtub.errors import DataError
from bathtub.fitting.interval import Interval

if TYPE_CHECKING:
    import polars

# A column's name, its type, and its value in one row.
_Cell = tuple[str, type, Any]

_SUFFIXES = (".csv", ".parquet", ".json")
# What makes a spreadsheet run a cell. Some look past blanks, and some take full-width signs.
_FORMULA = r"^(\s*[=+\-@＝＋－＠]|[\t\r\n])"
_ABSENT = Figure(estimate=None)


def frame(groups: GroupAnalysis) -> "polars.DataFrame":
    import polars

    rows = _rows(groups)
    return polars.DataFrame(
        [[value for _, _, value in row] for row in rows],
        schema={name: kind for name, kind, _ in rows[0]},
        orient="row",
    )


def document(groups: GroupAnalysis) -> dict[str, Any]:
    """What `--json` prints. Each of "groups" is a row of the table, with the model's parameters."""
    rows = [{name: value for name, _, value in row} for row in _rows(groups)]
    for row, analysis in zip(rows, groups.values(), strict=True):
        fit = analysis.recommended
        row |= {"params": fit.params if fit else None, "cautions": analysis.cautions}
    return {
        "level": groups.level,
        "seed": groups.seed,
        "goals": groups.goals._given(),
        "test": asdict(groups.test),
        "groups": rows,
    }


def write_table(groups: GroupAnalysis | GroupFits, path: files.FilePath) -> None:
    """Write `groups.to_frame()`, whole or not at all, as the name says: .csv, .parquet or .json.

    In a CSV file, text that a spreadsheet would take for a formula gets an apostrophe in front.
    """
    import polars

    if not isinstance(groups, GroupAnalysis | GroupFits):
        raise DataError(
            f"A table needs the result of analyze_groups or fit_groups, not "
            f"{type(groups).__name__}."
        )
    suffix = table_format(path)
    if suffix == ".json":
        whole = isinstance(groups, GroupAnalysis) and document(groups)
        body = whole or {"groups": groups.to_frame().to_dicts()}
        files.write_text(path, strict_json.dumps({"bathtub_version": __version__, **body}) + "\n")
    elif suffix == ".csv":
        text = polars.col(polars.String).str.replace(_FORMULA, "'${1}")
        csv = groups.to_frame().with_columns(text).write_csv()
        # Excel reads UTF-8 only after a byte-order mark, which other readers can do without.
        files.write_text(path, csv if csv.isascii() else "\ufeff" + csv)
    else:
        with files.replacing(path) as stream:
            groups.to_frame().write_parquet(stream)


def table_format(path: files.FilePath) -> str:
    """The suffix of a file that `write_table` may write, or an error."""
    target = Path(path).expanduser()
    if (suffix := target.suffix.lower()) not in _SUFFIXES:
        raise DataError(
            f"The name {target.name} does not say what kind of table to write. "
            "End it in .csv, .parquet or .json."
        )
    if target.is_file() and target.stat().st_size and not _is_our_table(target, suffix):
        raise DataError(
            f"{target} exists and is not a table of groups, so it may hold data. "
            "Choose another name."
        )
    return suffix


def _is_our_table(target: Path, suffix: str) -> bool:
    """Life data come in these very formats, and a slip of the name must not cost them."""
    import polars

    if suffix == ".parquet":
        try:
            opening = ",".join(polars.read_parquet_schema(target.read_bytes())).encode()
        except polars.exceptions.PolarsError:
            return False
    else:
        with target.open("rb") as stream:
            opening = stream.read(200).removeprefix("\ufeff".encode())
    ours = (b"group,n_units,n_failures,oldest_age,", b"group,n_units,n_failures,status,loglik")
    return opening.startswith((*ours, b'{\n  "bathtub_version"'))


def _rows(groups: GroupAnalysis) -> list[list[_Cell]]:
    figures = [name for name in LABELS if name != "mission_reliability" or groups.goals.mission]
    decisions = [name for name in TITLES if any(name in a.decisions for a in groups.values())]
    return [
        list(_cells(str(name), analysis, groups.rates[name], figures, decisions))
        for name, analysis in groups.items()
    ]


def _cells(
    group: str, analysis: Analysis, rate: GroupRate, figures: list[str], decisions: list[str]
) -> Iterator[_Cell]:
    data, verdict, fit = analysis.data, analysis.verdict, analysis.recommended
    yield "group", str, group
    yield "n_units", int, data.n_units
    yield "n_failures", int, data.n_failures
    yield "oldest_age", float, data.oldest_age
    yield "verdict", str, verdict.shape
    yield "model", str, fit.family if fit else None
    yield "standing", str, rate.standing
    yield "expected_failures", float, rate.expected_failures
    yield from _bounded("relative_rate", rate.relative_rate.estimate, rate.relative_rate)
    yield from _bounded("failure_rate", rate.failure_rate.estimate, rate.failure_rate)
    for name in figures:
        figure = analysis.figures.get(name, _ABSENT)
        yield from _bounded(name, figure.estimate, figure)
        if name != "dead_on_arrival":
            known = figure.estimate is not None
            yield f"{name}_extrapolated", bool, figure.extrapolated if known else None
    for name in decisions:
        yield from _decided(name, analysis.decisions.get(name), analysis)
    tested = verdict.shape != "inconclusive"
    yield "p_fall", float, verdict.p_fall if tested else None
    yield "p_rise", float, verdict.p_rise if tested else None
    yield "params", str, ", ".join(f"{n}={v!r}" for n, v in fit.params.items()) if fit else None
    yield "summary", str, verdict.summary
    yield "reason", str, analysis.reason
    yield "cautions", str, " ".join(analysis.cautions) or None


def _decided(name: str, decision: Decision | None, analysis: Analysis) -> Iterator[_Cell]:
    if name != "warranty":
        parts = {name: "time", f"{name}_value": "value"}
    else:
        parts = {"warranty_claims": "claims"}
        parts |= {"warranty_cost": "cost"} if analysis.goals.field_cost else {}
    for column, part in parts.items():
        interval = getattr(decision, f"{part}_interval", None)
        yield from _bounded(column, getattr(decision, part, None), interval)
    yield f"{name}_extrapolated", bool, decision.extrapolated if decision else None
    yield f"{name}_reason", str, " ".join((decision.reason, *decision.notes)) if decision else None


def _bounded(name: str, value: float | None, bounds: Figure | Interval | None) -> Iterator[_Cell]:
    lower, upper = (None, None) if bounds is None else (bounds.lower, bounds.upper)
    for suffix, each in (("", value), ("_lower", lower), ("_upper", upper)):
        yield name + suffix, float, None if each is None or math.isnan(each) else float(each)
