"""What a reader should know before acting on an analysis."""

from collections.abc import Iterator

import numpy as np

from bathtub.analysis.digits import given, number
from bathtub.data import LifeData
from bathtub.evidence.ranking import Ranking

# Strays are at most this share of the units, and this many times as old as any other.
_STRAY_SHARE, _STRAY_GAP = 0.001, 1.5


def about_model(ranking: Ranking) -> tuple[str, ...]:
    own = ranking.recommended.model._caution
    return (*ranking.cautions, *([own] if own else []))


def about_data(data: LifeData, *, modelled: bool) -> Iterator[str]:
    unit = f" {data.unit}" if data.unit else ""
    if (groups := len(data.group_names)) > 1:
        yield (
            f"The {groups:,} groups are pooled here. A mix of unlike groups can imitate or hide a "
            "trend, so analyse them apart too, with --group COLUMN (bathtub.fit_groups)."
        )
    if strays := _strays(data):
        count, next_age = strays
        yield (
            f"Check the oldest ages: {count:,} of {data.n_units:,} units reach as far as "
            f"{given(data.oldest_age)}{unit}, and no other passes {given(next_age)}. If they are "
            "mistakes, they distort the tail and hide extrapolation."
        )
    if data.n_dead_on_arrival and data.n_dead_on_arrival < data.n_units:
        share = number(100 * data.n_dead_on_arrival / data.n_units, 2)
        yield (
            f"{data.n_dead_on_arrival:,} of {data.n_units:,} units ({share}%) failed at age 0. "
            "The lives and bounds given are those of units that work on arrival."
        )
    if modelled and (start := float(data.entry.min())) > 0.01 * data.oldest_age:
        yield (
            f"No unit was watched before {'' if unit else 'age '}{number(start)}{unit}. Early "
            "failures would have been missed, and figures for new units assume that the model "
            "holds back to age 0."
        )


def _strays(data: LifeData) -> tuple[int, float] | None:
    """How many units are implausibly older than a fleet that has no long tail, and its last age."""
    older = data.n_units - np.cumsum(data.count)
    first = int((older > _STRAY_SHARE * data.n_units).sum())
    ages = data.lower[first:]
    gaps = np.flatnonzero(ages[1:] > _STRAY_GAP * ages[:-1])
    ninth_decile = data.lower[int((older > 0.1 * data.n_units).sum())]
    if not len(gaps) or not 0 < ages[gaps[0]] < 2 * ninth_decile:
        return None
    return int(older[first + gaps[0]]), float(ages[gaps[0]])
