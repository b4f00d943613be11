"""`life_table`: any B-lives, and the reliability at any ages, with bounds."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from bathtub.data.arguments import (
    check_choice,
    check_not_negative,
    check_number,
    check_positive,
    check_probability,
)
from bathtub.data.observed_ages import is_extrapolated, observed_from
from bathtub.errors import DataError
from bathtub.messages import numbers
from bathtub.messages.text import aligned
from bathtub.models.estimate import Estimate, model_of
from bathtub.models.interval import Interval, Method, Side
from bathtub.models.model import Model
from bathtub.numerics.arrays import Floats

_MOST_ROWS = 200
# With more than this share failed before any unit was observed, figures from new are a guess.
_UNSEEN = 0.05
_OPPOSITE: dict[Side, Side] = {"both": "both", "lower": "upper", "upper": "lower"}


class BLife(NamedTuple):
    """The age by which `percent` of the units fail. A bound that does not exist is NaN."""

    percent: float
    estimate: float
    lower: float
    upper: float
    extrapolated: bool


class Reliability(NamedTuple):
    """The share of the units that reach `age`."""

    age: float
    estimate: float
    lower: float
    upper: float
    extrapolated: bool


@dataclass(frozen=True, kw_only=True)
class LifeTable:
    """B-lives and reliabilities. Each row has `estimate`, `lower`, `upper` and `extrapolated`.

    Args:
        b_lives: A row for each `percent` failed.
        reliabilities: A row for each `age`.
        given_age: The age that the units have already reached.
        level: The confidence level, such as 0.95.
        side: "both", or the one bound that was asked for.
        method: How the bounds were found; None for a bare model, which has none.
        unit: The unit of age, if it is known.
        notes: Cautions and remarks, in sentences.
    """

    b_lives: tuple[BLife, ...]
    reliabilities: tuple[Reliability, ...]
    given_age: float
    level: float
    side: Side
    method: Method | None
    unit: str | None = None
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        lines = [line for rows in table_cells(self) for line in aligned(rows, "lr")]
        return "\n".join([*table_remarks(self), *lines])


def life_table(
    estimate: Estimate | Model,
    b_life: ArrayLike = (),
    at: ArrayLike = (),
    *,
    given_age: float = 0.0,
    level: float = 0.95,
    side: Side = "both",
    method: Method | None = None,
    seed: int = 0,
) -> LifeTable:
    """B-lives and reliabilities with their bounds, for new units or those that have already run.

    Args:
        estimate: Any `Estimate`, such as a fit, or a model.
        b_life: Percentages failed, such as `[2, 5, 50]`.
        at: Ages at which to give the reliability.
        given_age: The table is of the units that have reached this age. Ages still count from new.
        level: The confidence level, such as 0.95.
        side: "both", or the one bound that is wanted on each life and reliability.
        method: How bounds are found, as in `Fit.interval`. Fisher matrix bounds ("wald") are taken
            on the log of the life, and on the log of the cumulative hazard.
        seed: Seed of the random draws. The same seed gives the same result.

    Returns:
        The table.

    Raises:
        DataError: An argument is not valid.
        FitError: The estimate has no bounds of this kind.

    Examples:
        >>> fit = bt.fit(bt.LifeData([16, 34, 53, 75, 93, 120]))
        >>> table = bt.life_table(fit, b_life=[10], at=[30])
        >>> round(table.b_lives[0].estimate, 1), round(table.reliabilities[0].estimate, 3)
        (22.9, 0.838)
    """
    model = model_of(estimate)
    percents, ages, start = checked_requests(b_life, at, given_age)
    level = check_probability("level", level)
    check_choice("side", side, get_args(Side))
    model.given_survival(start)  # refuses an age that no unit reaches
    hazards = -np.log1p(-percents / 100)

    def lives(each: Model) -> Floats:
        return each.inverse_cumulative_hazard(each.cumulative_hazard(start) + hazards)

    def spent(each: Model) -> Floats:
        with np.errstate(invalid="ignore"):
            further = each.cumulative_hazard(ages) - each.cumulative_hazard(start)
        return np.where(np.isnan(further), np.inf, further)

    found: list[Interval] = []

    def bounded(f: Any, side: Side) -> Floats:
        if isinstance(estimate, Model) or not len(f(model)):
            return np.outer([1.0, np.nan, np.nan], f(model))
        found.append(estimate.interval(f, level, side=side, method=method, seed=seed))
        return np.array([found[-1].estimate, found[-1].lower, found[-1].upper])

    def unseen(age: float) -> bool:
        if isinstance(estimate, Model):
            return False
        before = model.cumulative_hazard([start, observed_from(estimate.data)])
        return is_extrapolated(age, estimate.data) or bool(before[1] - before[0] > _UNSEEN)

    life = bounded(lives, side)
    # The cumulative hazard has the digits of a reliability near 1, and the usual scale for Wald.
    reliability = np.exp(-bounded(spent, _OPPOSITE[side]))[[0, 2, 1]]
    if side == "upper" and found:
        reliability[1] = 0.0
    if side == "lower" and found:
        life[2] = math.inf
    return LifeTable(
        b_lives=tuple(
            BLife(percent, value, lower, upper, unseen(value))
            for percent, value, lower, upper in np.vstack([percents, life]).T.tolist()
        ),
        reliabilities=tuple(
            Reliability(age, value, lower, upper, unseen(age))
            for age, value, lower, upper in np.vstack([ages, reliability]).T.tolist()
        ),
        given_age=start,
        level=level,
        side=side,
        method=found[0].method if found else None,
        unit=None if isinstance(estimate, Model) else estimate.data.unit,
        notes=tuple(dict.fromkeys(note for each in found for note in each.notes)),
    )


def checked_requests(b_life: Any, at: Any, given_age: float) -> tuple[Floats, Floats, float]:
    wanted = "a percentage between 0 and 100, such as 10"
    percents = [check_number("A B-life", x, lambda x: 0 < x < 100, wanted) for x in _each(b_life)]
    ages = [check_positive("An age", each) for each in _each(at)]
    start = check_not_negative("The age already reached", given_age)
    if not 0 < len(percents) + len(ages) <= _MOST_ROWS:
        raise DataError(f"Ask for 1 to {_MOST_ROWS} B-lives or ages, as in --b-life 10 (b_life=).")
    if ages and min(ages) <= start:
        raise DataError(
            f"The age {min(ages):g} is not past {start:g}, which the units have already reached. "
            f"Ages count from new: for a further {min(ages):g}, ask for {start + min(ages):g}."
        )
    return np.array(percents), np.array(ages), start


def _each(values: Any) -> list[Any]:
    return list(np.array(values, dtype=object).ravel())


def bounds_heading(level: float, side: Side) -> str:
    return f"{numbers.level(level)} {'interval' if side == 'both' else side + ' bound'}"


def value_cells(
    value: float, lower: float, upper: float, side: Side, digits: int | None = None
) -> tuple[str, str]:
    """An estimate and its bounds, to these digits or to those that the interval deserves."""
    if digits is None and side == "both":
        text, low, high = numbers.rounded(value, lower, upper)
    else:
        text, low, high = (numbers.number(each, digits or 3) for each in (value, lower, upper))
    if math.isnan(lower) and math.isnan(upper):
        return text, ""
    return text, {"both": numbers.span(low, high), "lower": low, "upper": high}[side]


def _share_cells(row: Reliability, side: Side, digits: int | None) -> tuple[str, str]:
    def exact(share: float) -> str:
        return numbers.number(100 * share, digits) + "%" if digits and 1e-6 < share < 0.999 else ""

    if digits is None and side == "both":
        return numbers.percent_and_span(row.estimate, row.lower, row.upper)
    value, low, high = (exact(share) or numbers.percent(share) for share in row[1:4])
    return value, {"both": f"{low} to {high}", "lower": low, "upper": high}[side]


def table_cells(table: LifeTable, digits: int | None = None) -> list[list[tuple[str, str, str]]]:
    """The table of B-lives and that of reliabilities, each with its header. * is extrapolated."""
    bounds = bounds_heading(table.level, table.side) if table.method else ""
    unit, tables = f" ({table.unit})" if table.unit else "", []
    if table.b_lives:
        rows = [("failed", f"by age{unit}", bounds)]
        for life in table.b_lives:
            value, span = value_cells(*life[1:4], table.side, digits)
            percent = numbers.given(life.percent)
            value = "not reached" if life.estimate == math.inf else value + " *" * life.extrapolated
            rows.append((f"{percent}% (B{percent})", value, span))
        tables.append(rows)
    if table.reliabilities:
        rows = [(f"age{unit}", "reliability", bounds)]
        for row in table.reliabilities:
            value, span = _share_cells(row, table.side, digits)
            marked = value + " *" * row.extrapolated
            rows.append((numbers.given(row.age), marked, span if table.method else ""))
        tables.append(rows)
    return tables


def table_remarks(table: LifeTable) -> list[str]:
    """What to read before the rows."""
    reached = numbers.age(table.given_age, table.unit, None)
    given = [f"Of the units that have reached {reached}; ages count from new."]
    marked = any(row[-1] for row in (*table.b_lives, *table.reliabilities))
    return given * bool(table.given_age) + ["* Rests on ages that were not observed."] * marked


def table_document(table: LifeTable) -> dict[str, Any]:
    return {
        "given_age": table.given_age,
        "side": table.side,
        "method": table.method,
        "b_lives": [row._asdict() for row in table.b_lives],
        "reliabilities": [row._asdict() for row in table.reliabilities],
        "notes": table.notes,
    }
