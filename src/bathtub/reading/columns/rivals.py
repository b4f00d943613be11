"""Columns whose values make them as likely to be the age as the one that is named so."""

from itertools import pairwise

import numpy as np

from bathtub.errors import DataError
from bathtub.messages.options import ambiguous, option
from bathtub.reading.columns.plan import Plan
from bathtub.reading.columns.profiles import Profile
from bathtub.reading.language import subjects
from bathtub.reading.language.headings import ALIVE, MEASURES
from bathtub.reading.language.numbers import roughly
from bathtub.reading.language.words import tokens, vocabulary

_FEWEST_ROWS = 8
_LOOKED_AT = 2_000
_MOST_COLUMNS = 12
# These describe a unit as often as they give its life.
_AGE = vocabulary("age ages alter edad idade")


def by_likelihood(candidates: list[Profile]) -> list[Profile]:
    """Columns that could be the age, with the likeliest first."""
    if not candidates or len(candidates[0].sample) < _FEWEST_ROWS:
        return candidates
    return sorted(
        candidates,
        key=lambda p: (not _says_life(p), not _is_spread_like_lives(p), _is_vague(p)),
    )


def refuse_rivals(plan: Plan, age: Profile) -> None:
    """Ask if the age was chosen by a name that says little, against the evidence of the values."""
    if len(age.numbers) < _FEWEST_ROWS or _says_life(age) or age.kind != "time":
        return
    others = [p for p in plan.free if _could_be_ages(plan, p)][:_MOST_COLUMNS]
    few = _has_few_levels(age)
    if few or _is_vague(age):
        for lower, upper in pairwise(others):
            if are_bounds(lower, upper):
                raise bounds_or_time(lower, upper, age)
    if plan.of_kind("failures", "at_risk", "remaining", "inspected", "cumulative", "count"):
        return
    rivals = [
        p
        for p in others
        if _is_spread_like_lives(p)
        and (
            (few and p.numbers.n_unique() > 2 * age.numbers.n_unique())
            or (_is_vague(age) and _variation(p) > _variation(age))
            or (_is_vague(age) and p.column.words & ALIVE)
        )
    ]
    if rivals:
        raise ambiguous(
            f"By its name the age is in {age.column}, but by its values it could as well be in "
            f"{rivals[0].column}.",
            *((f"it is {p.column}", option(time=plan.reference(p.column))) for p in (*rivals, age)),
        )


def bounds_or_time(lower: Profile, upper: Profile, time: Profile) -> DataError:
    low, high = lower.column, upper.column
    alone = f"they are in {time.column}", option(time=time.column.reference, ignore=low.reference)
    between = "they are between the two", option(lower=low.reference, upper=high.reference)
    observed = option(entry=low.reference, time=high.reference)
    readings = [alone, between]
    if len(lower.sample) >= _FEWEST_ROWS and are_bounds(lower, upper) and not _says_life(time):
        readings.reverse()
    return ambiguous(
        f"The ages can be in {time.column}, or between {low} and {high}.",
        *readings,
        *[("units were observed from one to the other", observed)] * (not upper.sample.has_nulls()),
    )


def _says_life(profile: Profile) -> bool:
    return profile.column.says_failure or bool(profile.column.words & subjects.LIFE)


def _is_vague(profile: Profile) -> bool:
    return bool(profile.column.words & _AGE) or len(profile.column.name) == 1


def _has_few_levels(profile: Profile) -> bool:
    return profile.numbers.n_unique() <= min(len(profile.numbers) / 2, 15)


def _variation(profile: Profile) -> float:
    values = profile.numbers.filter(profile.numbers.is_finite()).to_numpy()
    return float(values.std() / values.mean()) if values.sum() > 0 else 0.0


def _could_be_ages(plan: Plan, profile: Profile) -> bool:
    column = profile.column
    described = column.words & subjects.FACTOR or MEASURES.intersection(tokens(column.name)[1:])
    open_named = profile.kind == "unknown" and not described
    qualified = profile.kind == "other" and column.says_age and not column.says_upkeep
    if not (open_named or qualified or column.words & ALIVE) or not plan.holds_amounts(profile):
        return False
    return len(profile.numbers) > 0 and not (profile.is_row_number or (profile.numbers < -1).any())


def _is_spread_like_lives(profile: Profile) -> bool:
    full = len(profile.numbers) == min(len(profile.sample), _LOOKED_AT)
    spread = not _has_few_levels(profile) and _variation(profile) > 0.2
    return full and spread and not (profile.numbers < 0).any()


def are_bounds(lower: Profile, upper: Profile) -> bool:
    """One never passes the other, and the two move together."""
    low, high = (roughly(p.sample[:_LOOKED_AT]).to_numpy() for p in (lower, upper))
    both = np.isfinite(low + high) & (high >= 0)
    low, high = low[both], high[both]
    if len(low) < 4 or (low > high).any() or not (low.std() and high.std()):
        return False
    return bool(np.corrcoef(low, high)[0, 1] > 0.7 and np.median(high) < 4 * np.median(low))
