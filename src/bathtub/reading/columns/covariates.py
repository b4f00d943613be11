"""Stresses and other covariates: kept when they are named, and pointed out when they are not."""

import math
import shlex

import numpy as np
import polars as pl

from bathtub.data.rows import Labels
from bathtub.errors import DataError
from bathtub.messages.text import joined, listed, printable
from bathtub.numerics.arrays import Bools, Floats, Ints
from bathtub.reading.columns.labels import labels_in
from bathtub.reading.columns.plan import Plan
from bathtub.reading.columns.profiles import COVARIATE, Profile
from bathtub.reading.findings import PoolingNote
from bathtub.reading.language.names import Column
from bathtub.reading.language.numbers import WITH_UNIT, cleaned
from bathtub.reading.language.values import is_number
from bathtub.reading.language.words import vocabulary
from bathtub.reading.layouts.lives import Lives
from bathtub.reading.rows.cells import Cells, part_of
from bathtub.reading.table import DITTO

_MOST_LEVELS = 12
_MOST_COLUMNS = 20
_MOST_AGES = 500
# Over all the columns tested, and with failure rates at least this many times apart.
_SIGNIFICANCE, _PLAIN_RATIO = 0.005, 1.5
_OUTCOMES = vocabulary("severity severidade cost costs custo comment comments note notes remark")


def covariates_in(plan: Plan) -> dict[str, Floats | Labels]:
    """The columns named as covariates: numbers where the cells are, and else categories."""
    found: dict[str, Floats | Labels] = {}
    described = []
    for role, column in plan.roles.items():
        if role.startswith(COVARIATE):
            cells = plan.cells
            if cells.blank(column).all():
                raise DataError(f"The covariate {column} is empty. Fill it in or leave it out.")
            values = _numbers(cells, plan.profile(role))
            name = role.removeprefix(COVARIATE)
            found[name] = labels_in(cells, column) if values is None else values
            described.append(f"{column} ({'categories' if values is None else 'numbers'})")
    if found:
        plan.cells.notes.append(f"Covariates from {joined(described)}.")
    return found


def _numbers(cells: Cells, profile: Profile) -> Floats | None:
    column, examples = profile.column, profile.examples
    frame = cells.frame
    if frame.schema[column.key] == pl.String:
        text = cleaned(frame[column.key])
        # `85 °C` is a number, but `1A` and `2B` are names.
        units = text.filter(~pl.Series(cells.blank(column))).str.extract(WITH_UNIT, 2)
        if units.n_unique() == 1 and units[0]:
            frame = frame.with_columns(text.str.extract(WITH_UNIT, 1).alias(column.key))
        elif sum(map(is_number, examples)) <= len(examples) / 2:
            return None
    elif not frame.schema[column.key].is_numeric():
        return None
    # The column may be all the file has of decimal commas, so it settles its own mark.
    own = part_of(cells, frame)
    marks = [c for c in cells.columns if c.key in frame.columns and c.kind == "time"]
    own = own.with_mark([column, *marks], [])
    values = own.numbers(column, blank=np.nan)
    own.refuse(np.isinf(values), column, "is not a finite number. Correct it.")
    return values


def strata(groups: Labels | None, covariates: dict[str, Floats | Labels]) -> Ints | None:
    """A code for each combination of group and covariates."""
    columns = [c for c in (groups, *covariates.values()) if c is not None]
    if not covariates:
        return groups.codes if groups else None
    keys = [c.codes if isinstance(c, Labels) else np.nan_to_num(c, nan=np.inf) for c in columns]
    return np.unique(np.column_stack(keys), axis=0, return_inverse=True)[1].ravel()


def factors_left_out(plan: Plan) -> list[Column]:
    """The unused columns of a few levels, other than those that describe a failure."""
    return [
        p.column
        for p in plan.not_ignored[: 5 * _MOST_COLUMNS]
        if p.kind in ("unknown", "other", "identity", "state")
        and not (p.column.says_failure or p.column.says_upkeep or p.column.words & _OUTCOMES)
        and not (p.column.index in plan.cells.form.flaws or DITTO in plan.codes(p))
        and 1 < len(p.codes - {""}) <= min(_MOST_LEVELS, len(p.sample) / 2)
    ][:_MOST_COLUMNS]


def pooling_note(plan: Plan, lives: Lives, factors: list[Column]) -> list[str]:
    """Name those of the factors between whose levels life plainly differs."""
    cells = plan.cells
    if lives.origin is not None:
        cells = part_of(cells, cells.frame.select(column.key for column in factors)[lives.origin])
    pooled = [
        column
        for column in factors
        if _changes_life(lives, labels_in(cells, column).codes, len(factors))
    ]
    if not pooled:
        return []
    columns = [plan.reference(column) for column in pooled]
    names = f"columns {listed(columns)}" if len(pooled) > 1 else pooled[0]
    numeric = all(plan.profiles[column.index].is_numeric for column in pooled)
    flags = [word for c in columns for word in ("--stress" if numeric else "--covariates", str(c))]
    note = PoolingNote(
        f"Life differs between the levels of {names}, and pooling them can imitate or hide a "
        f"trend. Model them: {printable(shlex.join(flags))} (covariates={columns!r})."
    )
    note.columns = tuple(columns)
    return [note]


def _changes_life(lives: Lives, level: Ints, tests: int) -> bool:
    """The log-rank test, with a failure in an interval at its middle."""
    # A level of one or two units shows nothing plainly.
    known = (level >= 0) & (np.bincount(level + 1, lives.units)[level + 1] >= 3)
    failed = np.isfinite(lives.upper[known])
    age = np.where(failed, (lives.lower + lives.upper)[known] / 2, lives.lower[known])
    units, level = lives.units[known], np.unique(level[known], return_inverse=True)[1]
    if not failed.any() or not 0 < level.max() < 2 * _MOST_LEVELS or _is_status(level, failed):
        return False
    ages = np.unique(age[failed])
    ages = ages[np.unique(np.linspace(0, len(ages) - 1, _MOST_AGES).astype(int))]

    def table(places: Ints, weights: Floats) -> Floats:
        sums = np.zeros((len(ages) + 1, level.max() + 1))
        np.add.at(sums, (places, level), weights)
        return sums

    place = np.where(failed, ages.searchsorted(age), ages.searchsorted(age, "right") - 1)
    deaths = table(np.maximum(place, 0), units * failed)[:-1]
    net = table(place + 1, units)
    if lives.entry is not None:
        net -= table(np.minimum(ages.searchsorted(lives.entry[known], "right"), place + 1), units)
    at_risk = np.cumsum(net[::-1], axis=0)[::-1][1:]
    n, d = np.maximum(at_risk.sum(axis=1), 1), deaths.sum(axis=1)
    share = at_risk / n[:, None]
    observed, expected = deaths.sum(axis=0), d @ share
    spread = d * (n - d) / np.maximum(n - 1, 1)
    covariance = np.diag(spread @ share) - (share.T * spread) @ share
    excess = observed - expected
    statistic = max(float(excess @ np.linalg.pinv(covariance, rcond=1e-9) @ excess), 0.0)
    # A level that expects hardly a failure makes the chi-squared tail far too thin.
    statistic = min(statistic, 2 * _deviance(observed, expected))
    ratios = (observed + 0.5) / (expected + 0.5)
    plain = ratios.max() >= _PLAIN_RATIO * ratios.min()
    return bool(plain and _tail(statistic, int(level.max())) < _SIGNIFICANCE / tests)


def _is_status(level: Ints, failed: Bools) -> bool:
    """Whether the column only restates which of many rows failed."""
    return (
        min(failed.sum(), (~failed).sum()) > 3 and not np.isin(level[failed], level[~failed]).any()
    )


def _deviance(observed: Floats, expected: Floats) -> float:
    seen = observed > 0
    return float(2 * observed[seen] @ np.log(observed[seen] / np.maximum(expected[seen], 1e-12)))


def _tail(statistic: float, freedom: int) -> float:
    """The chi-squared tail by Wilson and Hilferty's cube root, as SciPy is slow to import."""
    variance = 2 / (9 * freedom)
    return (
        math.erfc(((statistic / freedom) ** (1 / 3) - 1 + variance) / math.sqrt(2 * variance)) / 2
    )
