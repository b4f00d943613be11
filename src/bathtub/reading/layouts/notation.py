"""Ages that are more than a number: `120 h`, `12:30:00`, `500+` and `0-100`."""

from dataclasses import replace

import polars as pl

from bathtub.errors import DataError
from bathtub.messages.options import flag
from bathtub.messages.text import listed, shown
from bathtub.reading.columns.plan import Plan
from bathtub.reading.language.names import Column
from bathtub.reading.language.numbers import cleaned
from bathtub.reading.language.words import UNITS, fold, same_unit
from bathtub.reading.rows.cells import Cells, as_text

SECONDS_IN = {
    "seconds": 1.0,
    "minutes": 60.0,
    "hours": 3600.0,
    "days": 86400.0,
    "weeks": 7 * 86400.0,
    "months": 365.25 / 12 * 86400,
    "years": 365.25 * 86400,
}

_NUMBER = r"\d(?:[\d.,']| \d{3})*"
_SUFFIXED = r"^(.*[\d+]) ?([^\W\d]+)\.?$"
_CLOCK = r"^(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?$"
_BETWEEN = rf"^(?:({_NUMBER}) ?(?:-|–|to) ?({_NUMBER})|[(\[]([\d.]+)[,;] ?([\d.]+|inf)[)\]])$"
_BEYOND = rf"^(?:[>≥]=? ?({_NUMBER})|({_NUMBER}) ?\+)$"
_BEFORE = rf"^[<≤]=? ?({_NUMBER})$"


def seconds_in(unit: str, source: str) -> float:
    seconds = SECONDS_IN.get(UNITS.get(fold(unit), ""))
    if seconds is None:
        raise DataError(
            f"Ages from {source} cannot be given in {shown(unit)}. "
            f"Set {flag('unit')} to {listed(SECONDS_IN, 'or')}."
        )
    return seconds


def plain_ages(plan: Plan, roles: list[str]) -> str | None:
    """Rewrite the plan's cells so that these columns hold plain numbers, and give their unit."""
    units: dict[str, Column] = {}
    for role in roles:
        column = plan[role]
        if unit := _without_unit(plan, column) or column.unit:
            units.setdefault(unit, column)
    if "unit" in plan:
        stated = [cell.strip() for cell in plan.cells.distinct(plan["unit"]) if cell.strip()]
        differs = [cell for cell in stated if not same_unit(cell, stated[0])]
        bad = plan.cells.text(plan["unit"]).str.strip_chars().is_in(differs).fill_null(False)
        plan.cells.refuse(
            bad.to_numpy(), plan["unit"], "is not the unit of the rows above. Use one."
        )
        units.setdefault(stated[0], plan["unit"])
    if "time" in roles:
        _split_ranges(plan)
    first = next(iter(units), None)
    for unit, column in units.items():
        if first and not same_unit(unit, first) and {fold(unit), fold(first)} <= UNITS.keys():
            raise DataError(
                f"The ages are in {shown(first)} in {units[first]}, but in {shown(unit)} in "
                f"{column}. Convert them to one unit."
            )
    return first


def _unusual(cells: Cells, column: Column) -> pl.Series:
    """The first cells that are not plain numbers. Later ones are then reported as bad cells."""
    sample = cells.sample[column.key]
    if sample.dtype != pl.String:
        return pl.Series(dtype=pl.String)
    return cleaned(sample.filter(sample.str.contains(r"[^\d.,]")))


def _rewrite(plan: Plan, **columns: pl.Series) -> None:
    plan.cells = replace(plan.cells, frame=plan.cells.frame.with_columns(**columns))


def _without_unit(plan: Plan, column: Column) -> str | None:
    cells = plan.cells
    series = cells.frame[column.key]
    unusual = _unusual(cells, column)
    if series.dtype == pl.Duration or unusual.str.contains(_CLOCK).any():
        unit = cells.options.unit or column.unit or "hours"
        unit = "hours" if ":" in unit else unit
        seconds = (
            series.dt.total_microseconds() / 1e6
            if series.dtype == pl.Duration
            else _clock(cells, column)
        )
        _rewrite(plan, **{column.key: seconds / seconds_in(unit, "durations")})
        return unit
    found = [
        s
        for s in unusual.str.extract(_SUFFIXED, 2).drop_nulls().unique(maintain_order=True)
        if fold(s) in UNITS
    ]
    if not found:
        return None
    unit = column.unit or found[0]
    text = cleaned(series)
    suffixes = text.str.extract(_SUFFIXED, 2)
    alike = [suffix for suffix in suffixes.drop_nulls().unique() if same_unit(suffix, unit)]
    matching = suffixes.is_in(alike).fill_null(False)
    fine = matching | (suffixes.is_null() & bool(column.unit)) | pl.Series(cells.blank(column))
    cells.refuse(
        (~fine).to_numpy() if matching.mean() >= 0.5 or column.unit else matching.to_numpy(),  # type: ignore[operator]
        column,
        "is not in the same unit as the other rows. Give all ages in one unit.",
    )
    _rewrite(plan, **{column.key: text.str.extract(_SUFFIXED, 1).fill_null(text)})
    return unit


def _clock(cells: Cells, column: Column) -> pl.Series:
    """Seconds, from hours, minutes and perhaps seconds."""
    text = cleaned(cells.frame[column.key])
    hours, minutes, seconds = (text.str.extract(_CLOCK, i).cast(pl.Float64) for i in (1, 2, 3))
    cells.refuse(
        hours.is_null().to_numpy() & ~cells.blank(column),
        column,
        "is not a duration such as 12:30:00, as other rows are. Write all ages one way.",
    )
    unit = cells.options.unit or column.unit or ""
    if not (same_unit(unit, "hours") or fold(unit) in ("h mm", "hh mm")):
        cells.refuse(
            (hours.is_not_null() & seconds.is_null()).to_numpy(),
            column,
            f"can be hours and minutes, or minutes and seconds. For the first, set {flag('unit')} "
            "to hours; for the second, write it as 0:12:30.",
        )
    return 3600 * hours + 60 * minutes + seconds.fill_null(0.0)


def _split_ranges(plan: Plan) -> None:
    """Make two bounds of an age column that holds ranges or open ends."""
    column = plan["time"]
    unusual = _unusual(plan.cells, column).str.replace(_SUFFIXED, "$1")
    if not unusual.str.contains(f"{_BETWEEN}|{_BEYOND}|{_BEFORE}").any():
        return
    plan.cells.refuse(plan.cells.blank(column), column, "is not an age. Fill it or remove the row.")
    cell = pl.lit(cleaned(as_text(plan.cells.frame[column.key])))

    def part(pattern: str, *groups: int) -> pl.Expr:
        return pl.coalesce(cell.str.extract(pattern, group) for group in groups)

    before, beyond = part(_BEFORE, 1), part(_BEYOND, 1, 2)
    lower, upper = pl.select(
        lower=pl.coalesce(
            part(_BETWEEN, 1, 3), beyond, pl.when(before.is_not_null()).then(pl.lit("0")), cell
        ),
        upper=pl.coalesce(
            part(_BETWEEN, 2, 4), before, pl.when(beyond.is_not_null()).then(pl.lit("inf")), cell
        ),
    )
    _rewrite(plan, lower=lower, upper=upper)
    del plan.roles["time"]
    plan.roles.update(lower=replace(column, key="lower"), upper=replace(column, key="upper"))
