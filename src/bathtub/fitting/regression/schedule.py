"""Step stress: the levels that units went through, and the age at which each step ended."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from bathtub.data import LifeData
from bathtub.data.covariates import checked_covariates
from bathtub.data.life_data import rows_of
from bathtub.data.rows import Covariates, Labels
from bathtub.errors import DataError
from bathtub.fitting.regression.terms import as_labels
from bathtub.messages.text import listed, shown
from bathtub.numerics.arrays import Floats

# "end" and the stresses, a row for each step. A column that the data have too names the profile.
Schedule: TypeAlias = Mapping[str, tuple[Any, ...]]
_EXAMPLE = '{"end": [250, 350, 400], "volts": [2, 3, 4]}'


class Steps(NamedTuple):
    """Arrays are (rows of the data, steps). A step covers (start, end]."""

    start: Floats
    end: Floats
    stresses: dict[str, Floats]


def checked_schedule(given: Any) -> Schedule:
    names = list(getattr(given, "columns", given) if hasattr(given, "__iter__") else ())
    if isinstance(given, str | list | tuple) or "end" not in names or len(names) < 2:
        raise DataError(
            f"A schedule needs the age at which each step ends and its stresses, as in {_EXAMPLE}."
        )
    columns = {}
    for name in names:
        values = list(given[name]) if hasattr(given[name], "__iter__") else given[name]
        # An open last step is the one place for infinity, which a covariate may not hold.
        if name == "end" and isinstance(values, list):
            values = [np.nan if value == np.inf else value for value in values]
        (column,) = (checked_covariates({name: values}) or {}).values()
        if isinstance(column, Labels) and name in ("start", "end"):
            raise DataError(f"The schedule's {name} holds text. Give ages, as in {_EXAMPLE}.")
        if not isinstance(column, Labels) and name == "end":
            column = np.fmin(column, np.inf)
        columns[name] = tuple((column.decoded() if isinstance(column, Labels) else column).tolist())
    if len({len(column) for column in columns.values()}) > 1 or not columns["end"]:
        raise DataError("Every column of the schedule needs one value for each step.")
    return columns


def steps_of(schedule: Schedule, data: LifeData, *, rounded: bool = False) -> Steps:
    """Each row's own steps. A short profile is padded with steps that never begin.

    An age that was `rounded` may reach a little beyond the last.
    """
    own: Covariates = rows_of(data).covariates or {}
    keys = [name for name in schedule if name in own and name not in ("start", "end")]
    stresses = {n: np.array(v) for n, v in schedule.items() if n not in ("start", "end", *keys)}
    if len(keys) > 1 or not stresses:
        raise DataError(
            f"The data and the schedule both have {listed(keys)}. They may share one column, which "
            "names each unit's profile; a stress that steps belongs in the schedule alone."
        )
    for name, values in stresses.items():
        if values.dtype != float or np.isnan(values).any():
            raise DataError(f"The schedule's {shown(name)} needs a number for every step.")
    ends, profile = np.array(schedule["end"]), np.zeros(len(data.lower), dtype=np.int64)
    members = [np.arange(len(ends))]
    if keys:
        of_steps = as_labels((checked_covariates({"key": schedule[keys[0]]}) or {})["key"])
        names, profile = np.unique(as_labels(own[keys[0]]).decoded(), return_inverse=True)
        members = [np.flatnonzero(of_steps.decoded() == name) for name in names]
        if absent := [name for name, rows in zip(names, members, strict=True) if not len(rows)]:
            raise DataError(f"The schedule has no steps for {listed(absent)}. Add them.")
    most = max(map(len, members))
    index = np.array([np.pad(rows, (0, most - len(rows)), "edge") for rows in members])
    start = np.full(index.shape, np.inf)
    for number, rows in enumerate(members):
        start[number, : len(rows)] = begins = np.append(0.0, ends[rows][:-1])
        stated = np.array(schedule["start"])[rows] if "start" in schedule else begins
        if not ((ends[rows] > begins).all() and np.allclose(stated, begins, rtol=1e-9, atol=0)):
            raise DataError(
                "The schedule's steps must follow each other from age 0, with no gap or overlap. "
                "Put them in order, each with the age at which it ends."
            )
    last = np.where(data.is_running, data.lower, data.upper)
    if not rounded and (beyond := last > ends[index[profile, -1]] * (1 + 1e-9)).any():
        raise DataError(
            f"A unit's record runs to age {last[beyond].max():g}, beyond the end of its schedule. "
            "Add the missing step, or leave the last end open (inf)."
        )
    end = np.hstack([start[:, 1:], np.full((len(start), 1), np.inf)])
    return Steps(start[profile], end[profile], {n: v[index][profile] for n, v in stresses.items()})
