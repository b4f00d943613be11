"""Units still running that the main table does not list."""

import re

import numpy as np

from bathtub.data import LifeData
from bathtub.data.history import joined
from bathtub.data.life_data import history_of, rows_of, with_history
from bathtub.errors import DataError
from bathtub.messages.numbers import counted
from bathtub.messages.options import ambiguous, flag, option
from bathtub.messages.text import shown
from bathtub.reading.beside import Beside, end_to_end
from bathtub.reading.language.words import fold, same_unit
from bathtub.reading.layouts.lives import Lives
from bathtub.reading.options import Options

_NUMBER_TESTED = re.compile(
    r"(?:^|\bof )(\d+) (?:[a-z]+ ){0,3}(?:on test|tested)\b"
    r"|\b(?:sample size|population|fleet size|on test|tested|units|^n) (\d+)$"
)
_NUMBER_LEFT = re.compile(
    r"\b[1-9]\d* (?:(?!no |without )[a-z]+ ){0,3}(?:still|surviv(?:ed|ors)|suspen(?:ded|sions)"
    r"|censored|unfailed|not fail(?:ed)?|noch|encore|siguen|ainda)\b"
)


def refuse_survivors_in_remarks(remarks: list[str], failures: int, options: Options) -> None:
    """A table of failures may give its survivors in a line above or below."""
    if options.units or options.has_survivors or options.layout == "failures":
        return
    for remark in remarks:
        text = fold(re.sub(r"(?<=\d)[,.](?=\d{3})", "", remark[:500]))
        tested = _NUMBER_TESTED.search(text)
        units = int(tested[1] or tested[2]) if tested else 0
        if units > failures or (_NUMBER_LEFT.search(text) and "=" not in remark):
            how = (
                option(units=units) if units > failures else f"give all units with {flag('units')}"
            )
            raise ambiguous(
                f"Every row is a failure, but the file also says {shown(remark)}.",
                (f"other units are still running (at an age to set with {flag('as_of')})", how),
                ("there are none", option(units=failures)),
            )


def with_unlisted(
    lives: Lives, beside: Beside, options: Options, notes: list[str]
) -> tuple[Lives, Beside]:
    """Add the units by which `units=` exceeds those in the table."""
    listed = int(lives.units.sum())
    running = np.isinf(lives.upper)
    if options.units is None:
        if options.as_of is not None and not options.of_survivors and lives.history is None:
            notes.append(f"{flag('as_of')} was not needed, as the file gives the ages.")
        if lives.last_age is not None and not running.any() and not options.has_survivors:
            notes.append(
                f"No survivors are listed. If there were any, give "
                f"the number of units in all with {flag('units')}."
            )
        return lives, beside
    if options.units < listed:
        raise DataError(
            f"{flag('units')} is {options.units:,}, but the file lists {listed:,}. "
            "Give the number of units in all, failed or not."
        )
    if options.units == listed:
        return lives, beside
    groups, causes, covariates = beside
    if groups and len(groups.used()) > 1:
        raise DataError(
            f"{flag('units')} does not say which group the survivors belong to. "
            "Give each group a row for its survivors instead."
        )
    if covariates:
        raise DataError(
            f"{flag('units')} does not give the covariates of the survivors. "
            "Give them a row for each condition instead."
        )
    last = lives.last_age or float(np.where(running, lives.lower, lives.upper).max(initial=0.0))
    age = last if options.as_of is None else _age(options.as_of, last)
    when = (
        f"the last on record; set another with {flag('as_of')}"
        if options.as_of is None
        else "as given"
    )
    notes.append(f"The other {counted(options.units - listed, 'unit')} ran to age {age:g}, {when}.")
    lives = lives._replace(
        lower=np.append(lives.lower, age),
        upper=np.append(lives.upper, np.inf),
        units=np.append(lives.units, options.units - listed),
        entry=None if lives.entry is None else np.append(lives.entry, lives.entry.min(initial=age)),
    )
    return lives, Beside(
        groups and groups._replace(codes=np.append(groups.codes, groups.codes.max(initial=-1))),
        causes and causes._replace(codes=np.append(causes.codes, -1)),
        covariates,
    )


def _age(as_of: object, last: float) -> float:
    try:
        age = float(as_of)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        age = np.nan
    if not last <= age < np.inf:
        raise DataError(
            f"{flag('as_of')} is {shown(as_of)}, but this file has ages, up to {last:g}. "
            "Give the age that the survivors reached, which is at least that."
        )
    return age


def combined(main: LifeData, survivors: LifeData) -> LifeData:
    """The units of two files together."""
    if main.unit and survivors.unit and not same_unit(main.unit, survivors.unit):
        raise DataError(
            f"The failures are in {shown(main.unit)} and the survivors in "
            f"{shown(survivors.unit)}. Convert them to one unit."
        )
    parts = (rows_of(main), rows_of(survivors))
    lower, upper, count, entry = (np.concatenate([rows[i] for rows in parts]) for i in range(4))
    sizes = [len(rows.lower) for rows in parts]
    beside = end_to_end([Beside(p.group, p.cause, p.covariates or {}) for p in parts], sizes)
    both = beside.with_lives(lower, upper, count, entry, main.unit or survivors.unit)
    return with_history(both, joined(history_of(main), history_of(survivors)))
