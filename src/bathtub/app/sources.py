"""An upload, an example or a saved analysis, and what reading makes of it."""

import hashlib
import io
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from bathtub.app.charts import Json
from bathtub.app.examples import EXAMPLES
from bathtub.app.state import ANALYSIS_OPTIONS, LOG_OPTIONS, OPTIONS
from bathtub.data import LifeData
from bathtub.errors import AmbiguityError, BathtubError, Choice, DataError
from bathtub.messages.text import listed, printable, shown
from bathtub.reading.findings import NotLivesError, TableKind, pooled_columns
from bathtub.reading.language.values import is_number
from bathtub.reading.options import options_of, several
from bathtub.reading.previews import Preview, preview
from bathtub.reading.repairs.interpreting import roles_in
from bathtub.reading.repairs.reader import read_repairs
from bathtub.storage import saving

_ROWS, _COLUMNS, _LETTERS = 6, 60, 80
_LOGS = (TableKind.REPAIRS, TableKind.STOPS, TableKind.EXPOSURE)


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes

    @classmethod
    def example(cls, name: str) -> "Source":
        if name not in EXAMPLES:
            raise DataError("There is no such example. Load the page again.")
        return cls(name, EXAMPLES[name].content())

    @cached_property
    def checksum(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def stream(self) -> io.BytesIO:
        stream = io.BytesIO(self.content)
        stream.name = self.name
        return stream


@dataclass(frozen=True)
class Reading:
    """`options` are the page's, and `keywords` those that the reader took."""

    source: Source
    options: dict[str, Any] = field(default_factory=dict)
    keywords: dict[str, Any] = field(default_factory=dict)
    table: Preview = field(default_factory=Preview)
    data: Any = None
    saved: Any = None
    error: BathtubError | None = None
    is_log: bool = False


def read(source: Source, options: dict[str, Any]) -> Reading:
    if saving.looks_saved(source.content):
        saved = saving.loaded(source.name, source.content)
        if not hasattr(saved, "goals"):
            raise DataError(
                f"{source.name} holds a {type(saved).__name__}, not a whole analysis. Open its "
                "data here, or the file with bathtub.load."
            )
        return Reading(source, data=saved.data, saved=saved)
    keywords = {n: x for n, x in options.items() if n not in (*ANALYSIS_OPTIONS, *LOG_OPTIONS)}
    if columns := [*several(options.get("stress")), *several(options.get("covariates"))]:
        keywords["covariates"] = columns
    as_log = str(options.get("layout")).startswith("repair")
    of_lives = {name: x for name, x in keywords.items() if not (as_log and name == "layout")}
    table = preview(source.stream(), rows=_ROWS, **of_lives)
    reading = Reading(source, options, keywords, table, table.data, error=table.error)
    if as_log or (isinstance(table.error, NotLivesError) and table.kind in _LOGS):
        return _as_log(reading)
    return reading


def _as_log(reading: Reading) -> Reading:
    source, table = reading.source, reading.table
    keywords = {"count" if name == "failures" else name: x for name, x in reading.options.items()}
    reading = replace(reading, keywords=keywords, is_log=True, data=None)
    try:
        data = read_repairs(source.stream(), **keywords)
    except DataError as error:
        return replace(reading, error=error)
    shared = {name: x for name, x in keywords.items() if name not in (*LOG_OPTIONS, "layout")}
    found = roles_in(source.stream(), options_of(**shared), keywords.get("layout"))
    roles = tuple(
        tuple(role for role, column in found.items() if column in (name, number))
        for number, name in enumerate(table.columns, 1)
    )
    return replace(reading, table=replace(table, roles=roles), data=data, error=None)


def described(reading: Reading) -> Json:
    """The first rows with their roles, and what was read or what stands in the way."""
    table, data, saved = reading.table, reading.data, reading.saved
    columns = [
        # A name that is missing or not the only one of its kind is given by its number.
        {
            "name": _cell(name),
            "key": name if name and table.columns.count(name) == 1 else number,
            "roles": roles,
        }
        for number, (name, roles) in enumerate(zip(table.columns, table.roles, strict=True), 1)
    ]
    return {
        "columns": columns[:_COLUMNS],
        "hidden_columns": len(columns[_COLUMNS:]),
        "rows": [list(map(_cell, row[:_COLUMNS])) for row in table.rows],
        "row_numbers": table.row_numbers,
        "notes": [printable(note) for note in data.notes] if data is not None else [],
        "offers": list(map(_choice, _offers(reading))),
        "problem": reading.error and problem(reading.error),
        "is_log": reading.is_log,
        "saved": saved and _settings(saved),
    }


def _settings(saved: Any) -> Json:
    use = saved.condition if getattr(saved, "is_use", False) else {}
    return {"level": saved.level, "goals": saved.goals.given(), "use": dict(use)}


def _cell(text: str) -> str:
    return printable(text[:_LETTERS], lines=False) + "…" * (len(text) > _LETTERS)


def _offers(reading: Reading) -> list[Choice]:
    """Ways to take in the columns whose levels the answer pools."""
    data, options, table = reading.data, reading.options, reading.table
    if not isinstance(data, LifeData) or reading.saved or "group" in options:
        return []
    pooled = list(pooled_columns(data))
    found = [name for name, own in zip(table.columns, table.roles, strict=True) if "group" in own]
    groups = [*found * (len(data.group_names) > 1), *pooled] if not data.covariates else []
    offers = [Choice(f"compare the groups of {shown(c)}", "", {"group": c}) for c in groups]
    if not pooled:
        return offers

    def model(role: str, label: str) -> Choice:
        return Choice(label, "", {role: [*several(options.get(role)), *pooled]})

    names = listed(pooled)
    stress = model("stress", f"take {names} as {'stresses' if pooled[1:] else 'a stress'}")
    effect = model("covariates", f"measure the effect of {names}")
    levels = (cell for c, cell in zip(table.columns, table.rows[0], strict=True) if c in pooled)
    return [stress, *offers, effect] if any(map(is_number, levels)) else [*offers, effect]


def problem(error: BathtubError) -> Json:
    if not isinstance(error, AmbiguityError):
        return {"error": printable(str(error))}
    return {"error": printable(error.question), "choices": list(map(_choice, error.choices))}


def _choice(choice: Choice) -> Json:
    """Without `options` it is only advice, as the page cannot carry it out."""
    options = dict(choice.options) if choice.options.keys() <= OPTIONS else {}
    return {"label": printable(choice.label.strip()), "remedy": choice.remedy, "options": options}
