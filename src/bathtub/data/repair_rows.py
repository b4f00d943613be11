"""Check the rows of a repair log, and part them into records and failures."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bathtub.data import checks
from bathtub.data.risk import SAME_AGE
from bathtub.data.rows import Labels
from bathtub.errors import DataError
from bathtub.messages.text import shown
from bathtub.numerics.arrays import Bools, Floats, Ints


class Numbered(Sequence[str]):
    """The names of numbered systems. Writing them all out would take longer than a fit."""

    def __init__(self, numbers: Any) -> None:
        self._numbers = numbers

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, index: Any) -> Any:
        found = self._numbers[index]
        return Numbered(found) if isinstance(index, slice) else str(found)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple | Numbered) and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return repr(tuple(self))


def encoded(system: Iterable[object] | None, rows: int) -> tuple[Sequence[str], Ints]:
    """The systems' names in order, and each row's place among them."""
    if not rows:
        raise DataError("There are no rows. Give at least one failure or end of a record.")
    if system is None:
        return ("1",), np.zeros(rows, dtype=np.int64)
    values: Any = system
    if isinstance(values, list | range) and len(values) and isinstance(values[0], int):
        values = whole if (whole := np.asarray(values)).dtype.kind == "i" else values
    if getattr(getattr(values, "dtype", None), "kind", "") in ("i", "u") and np.ndim(values) == 1:
        names, codes = _numbered(np.asarray(values))
    else:
        names, codes = Labels.of(values, "system")
        checks.refuse_rows(codes < 0, lambda _: "the system has no name. Fill it in.")
    checks.same_length(age=range(rows), system=codes)
    return names, codes


def _numbered(numbers: Any) -> tuple[Sequence[str], Ints]:
    if len(numbers) and (numbers[1:] >= numbers[:-1]).all():
        firsts = np.flatnonzero(np.append(True, numbers[1:] != numbers[:-1]))
        distinct = numbers[firsts]
        if int(distinct[-1]) - int(distinct[0]) == len(distinct) - 1 and numbers.dtype == np.int64:
            codes = numbers - distinct[0]
        else:
            codes = np.arange(len(firsts)).repeat(np.diff(firsts, append=len(numbers)))
    else:
        distinct, codes = np.unique(numbers, return_inverse=True)
    return Numbered(distinct), codes


def accumulated(system: Ints, gap: Floats) -> Floats:
    """Each system's running total. A difference of one long sum would blur ties and ends."""
    order = np.argsort(system, kind="stable")
    parts = np.split(gap[order], np.flatnonzero(np.diff(system[order])) + 1)
    age = np.empty(len(gap))
    age[order] = np.concatenate([part.cumsum() for part in parts])
    return age


def columns(
    names: Sequence[str],
    system: Ints,
    age: Floats,
    failed: ArrayLike | None,
    count: ArrayLike | None,
    cost: ArrayLike | None,
    group: Iterable[object] | None,
    start: ArrayLike | None,
    end: ArrayLike | None,
) -> dict[str, Any]:
    """The fields of `RepairData`."""
    flags = np.ones(len(age), dtype=bool) if failed is None else checks.flags(failed)
    counts = None if count is None else checks.counts(count)
    costs = None if cost is None else checks.numbers(cost, "cost")
    groups = None if group is None else Labels.of(group, "group")
    checks.same_length(
        age=age, failed=flags, count=counts, cost=costs, group=groups.codes if groups else None
    )
    began = np.zeros(len(names))
    if start is not None:
        began = _of_each(names, system, _per_row(start, "start", age), "start")
        checks.refuse_rows(
            age < began[system],
            lambda i: (
                f"age {age[i]:g} is before the start of observation, {began[system[i]]:g}. "
                "Correct one of them."
            ),
        )
    ended, open_ended = _ends(names, system, age, flags, end)
    if not (ended > began).any():
        raise DataError("No system ran for any time. Check the ages, and the ends of the records.")

    is_event = flags if counts is None else flags & (counts > 0)
    if costs is not None:
        checks.refuse_rows(
            is_event & ~((costs >= 0) & (costs < np.inf)),
            lambda i: f"cost is {costs[i]:g}. Give a finite cost of zero or more.",
        )
    labels = None
    if groups is not None:
        labels = tuple(
            Labels(groups.names, _of_each(names, system, groups.codes, "group")).decoded()
        )
    return {
        "systems": names,
        "start": began,
        "end": ended,
        "group": labels,
        **_failures(np.flatnonzero(is_event), system, age, counts, costs),
        "assumed_end": "last_row" if open_ended else None,
        "notes": (assumed_end_note(open_ended, len(names)),) if open_ended else (),
    }


def _per_row(values: ArrayLike, name: str, age: Floats) -> Floats:
    column = checks.ages(values, name)
    if np.ndim(values) == 0:
        return np.full(len(age), column[0])
    checks.same_length(age=age, **{name: column})
    return column


def _of_each(names: Sequence[str], system: Ints, values: Any, name: str) -> Any:
    """The one value that each system's rows share."""
    own = np.zeros(len(names), dtype=values.dtype)
    own[system[::-1]] = values[::-1]
    checks.refuse_rows(
        own[system] != values,
        lambda i: f"system {shown(names[system[i]])} has another {name} than before. Give it one.",
    )
    return own


def _ends(
    names: Sequence[str], system: Ints, age: Floats, failed: Bools, end: ArrayLike | None
) -> tuple[Floats, int]:
    """Where each record ends, and for how many that is only its last row."""
    given = np.full(len(names), np.inf)
    if end is not None:
        given = _of_each(names, system, _per_row(end, "end", age), "end")
    closing = np.flatnonzero(~failed)
    np.minimum.at(given, system[closing], age[closing])
    last = np.zeros(len(names))
    np.maximum.at(last, system, age)
    if (last > given * (1 + SAME_AGE)).any():
        checks.refuse_rows(
            age > given[system] * (1 + SAME_AGE),
            lambda i: (
                f"age {age[i]:g} is past the end of the record of system "
                f"{shown(names[system[i]])}, at {given[system[i]]:g}. Correct one of them."
            ),
        )
    at_last_row = np.isinf(given) | (given <= last * (1 + SAME_AGE))
    return np.where(at_last_row, last, given), int(np.isinf(given).sum())


def _failures(
    rows: Ints, system: Ints, age: Floats, count: Ints | None, cost: Floats | None
) -> dict[str, Any]:
    """These rows by system and age, with those that share both added up."""
    of, at = system[rows], age[rows]
    same = of[1:] == of[:-1]
    if not ((of[1:] > of[:-1]) | (same & (at[1:] >= at[:-1]))).all():
        rank = np.empty(len(rows), dtype=np.int64)
        rank[np.argsort(at)] = np.arange(len(rows))
        rows = rows[np.argsort(of * len(rows) + rank)]
        of, at = system[rows], age[rows]
        same = of[1:] == of[:-1]
    counts = np.ones(len(rows), dtype=np.int64) if count is None else count[rows]
    costs = None if cost is None else cost[rows]
    if (tied := same & (at[1:] == at[:-1])).any():
        firsts = np.flatnonzero(np.append(True, ~tied))
        of, at, counts = of[firsts], at[firsts], np.add.reduceat(counts, firsts)
        costs = None if costs is None else np.add.reduceat(costs, firsts)
    return {"system": of, "age": at, "count": counts, "cost": costs}


def assumed_end_note(open_ended: int, systems: int) -> str:
    which = "each record" if open_ended == systems else f"{open_ended:,} of {systems:,} records"
    return (
        f"No end of observation was given, so {'the record' if systems == 1 else which} was taken "
        "to stop at its last row. Any running time after that is missing, which makes the failure "
        "rate look higher, and rising."
    )
