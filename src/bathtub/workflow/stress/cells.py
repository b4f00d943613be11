"""The distinct conditions in the data, and the data changed for a refit."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from bathtub.data import LifeData
from bathtub.data.life_data import from_rows, rows_of, with_notes
from bathtub.data.rows import Covariates, Labels, sort_key, sorted_order
from bathtub.errors import DataError
from bathtub.fitting.regression.specification import covariates_of
from bathtub.fitting.regression.terms import as_labels, label_of
from bathtub.inference.regression.conditions import levels_tested
from bathtub.inference.regression.fit import RegressionFit, problem_of, specification_of
from bathtub.messages.numbers import counted
from bathtub.messages.text import listed, shown
from bathtub.numerics.arrays import Bools, Ints

_MOST_CELLS = 40


class Cells(NamedTuple):
    conditions: list[dict[str, Any]]
    of_rows: Ints


def columns_of(data: LifeData) -> Covariates:
    return rows_of(data).covariates or {}


def cells_of(fit: RegressionFit) -> Cells | None:
    """None where units share no conditions to speak of, or went through steps."""
    asked, columns = specification_of(fit), columns_of(fit.data)
    if asked.schedule:
        return None
    names = list(covariates_of(asked.effects))
    order, tied = sorted_order([sort_key(columns[name]) for name in names])
    firsts = order[np.append(True, ~tied)]
    if len(firsts) > min(_MOST_CELLS, fit.data.n_units / 2):
        return None
    of_rows = np.empty(len(order), dtype=np.int64)
    of_rows[order] = np.append(0, np.cumsum(~tied))
    return Cells([condition_of(fit.data, names, row) for row in firsts], of_rows)


def condition_of(data: LifeData, names: Iterable[str], row: int) -> dict[str, Any]:
    columns = {name: columns_of(data)[name] for name in names}
    return {
        name: column.names[column.codes[row]] if isinstance(column, Labels) else float(column[row])
        for name, column in columns.items()
    }


def typical_condition(fit: RegressionFit) -> dict[str, Any]:
    """The median of each number, and the commonest level of each factor."""
    problem, condition = problem_of(fit), dict[str, Any]()
    for name, covariate in covariates_of(specification_of(fit).effects).items():
        levels = levels_tested(problem, name)
        if covariate.levels or isinstance(levels, Labels):
            labels = as_labels(levels)
            condition[name] = labels.names[int(np.bincount(labels.codes).argmax())]
        else:
            condition[name] = float(np.quantile(levels, 0.5, method="lower"))
    return condition


def changed(data: LifeData, rows: Bools | None = None, added: Covariates | None = None) -> LifeData:
    """Some of the rows, with more covariates."""
    wider = rows_of(data)._replace(covariates={**columns_of(data), **(added or {})})
    return from_rows(wider if rows is None else wider.take(rows), data.unit)


def without(data: LifeData, omit: Mapping[str, Any]) -> LifeData:
    """The data less the units at these levels, with a note that says so."""
    for name, levels in omit.items():
        if name not in columns_of(data):
            raise DataError(f"{shown(name)} is no stress or covariate, so it has no level to omit.")
        for label in map(label_of, levels if isinstance(levels, list | tuple) else [levels]):
            labels = as_labels(columns_of(data)[name])
            if label not in (used := labels.used()) or len(used) == 1:
                raise DataError(
                    f"{name} = {label} cannot be omitted. The data have {listed(used)}."
                )
            dropped = labels.codes == labels.names.index(label)
            note = f"Omitted: {counted(int(data.count @ dropped), 'unit')} at {name} = {label}."
            data = with_notes(changed(data, ~dropped), [*data.notes, note])
    return data
