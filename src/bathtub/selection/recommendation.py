"""Which fit to stake a decision on.

Each fit is charged minus twice its discretized log-likelihood, a penalty for its parameters, and
a penalty for each claim that would change a decision and that chance imitates well. The lowest
total wins. The penalties were set by simulation; benchmarks/verdicts.py measures what they achieve.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

from bathtub.data.life_data import failures_in_service
from bathtub.data.observed_ages import first_entry
from bathtub.families.family import limit_name
from bathtub.inference.fit import Fit, observations_of
from bathtub.inference.fitter import share_below_zero
from bathtub.models.hazard_shape import HazardShape
from bathtub.models.model import total_hazard
from bathtub.nonparametric.verdict import Shape, Verdict, has_several_turns
from bathtub.selection import implications
from bathtub.selection.discretized_likelihood import DiscretizedLikelihood
from bathtub.selection.failure_free import claims_failure_free_period
from bathtub.selection.lack_of_fit import LackOfFit, find_lack_of_fit


class SelectionPenalty(Enum):
    """A reason to want more of a fit than a good likelihood. The weightiest come first."""

    REDUNDANT = auto()  # it is a simpler family that was fitted too
    TOO_FEW_FAILURES = auto()
    END_NEAR_SURVIVORS = auto()  # life ends just past the age at which many units are still running
    UNSEEN_START = auto()
    UNSEEN_END = auto()
    FINITE_LIFE = auto()
    FAILURE_FREE = auto()
    BELOW_ZERO = auto()  # more units fail at once than the data could hide
    UNSEEN_FALL = auto()  # a burst, where the verdict finds no fall at all
    BURST = auto()  # a hazard that turns more than once
    CURED_FRACTION = auto()
    BATHTUB = auto()
    NO_HINT = auto()  # a bathtub that the model-free test does not even lean towards
    LACK_OF_FIT = auto()
    NO_TREND = auto()  # a constant rate, where the verdict has established a trend
    HUMP = auto()
    MISSES_A_TREND = auto()
    NO_MAXIMUM = auto()


_PENALTIES = {
    SelectionPenalty.REDUNDANT: math.inf,
    SelectionPenalty.TOO_FEW_FAILURES: math.inf,
    SelectionPenalty.END_NEAR_SURVIVORS: math.inf,
    SelectionPenalty.UNSEEN_START: 9.0,
    SelectionPenalty.UNSEEN_END: 6.0,
    SelectionPenalty.FINITE_LIFE: 6.0,
    SelectionPenalty.FAILURE_FREE: 1.0,
    SelectionPenalty.BELOW_ZERO: 6.0,
    SelectionPenalty.UNSEEN_FALL: 6.0,
    SelectionPenalty.BURST: 9.0,
    SelectionPenalty.CURED_FRACTION: 4.0,
    SelectionPenalty.BATHTUB: 3.0,
    SelectionPenalty.NO_HINT: 2.0,
    SelectionPenalty.LACK_OF_FIT: 3.0,
    SelectionPenalty.NO_TREND: 50.0,
    SelectionPenalty.HUMP: 2.0,
    SelectionPenalty.MISSES_A_TREND: 2.0,
    SelectionPenalty.NO_MAXIMUM: 1.0,
}
# The second parameter is cheaper: a constant rate wrongly assumed does more harm than a shape.
_SECOND_PARAMETER, _FURTHER_PARAMETER = 2.5, 4.0
_FAILURES_PER_PARAMETER = 3
# An alternative's score is within the first of these, and its AICc within the second.
_ABOUT_AS_GOOD, _FAR_BEHIND = 3.0, 6.0
# The end of life has not been seen while the model has this share of the units still running.
_STILL_RUNNING = 0.2

# The hazards that have every trend which a verdict has established.
_COVERING: dict[Shape, tuple[HazardShape, ...]] = {
    "increasing": ("increasing", "bathtub", "hump", "other"),
    "decreasing": ("decreasing", "bathtub", "hump", "other"),
    "bathtub": ("bathtub", "other"),
    "hump": ("hump", "other"),
}


@dataclass(frozen=True)
class ScoredFit:
    """`cost` is that of the fit's misfit and parameters, and `score` adds that of the penalties."""

    fit: Fit
    cost: float
    penalties: tuple[SelectionPenalty, ...]
    lack_of_fit: LackOfFit | None = None

    @property
    def score(self) -> float:
        return self.cost + sum(_PENALTIES[penalty] for penalty in self.penalties)


@dataclass(frozen=True)
class Choice:
    """`lowest_aicc` is `chosen` itself unless that fit was passed over."""

    chosen: ScoredFit
    alternatives: tuple[ScoredFit, ...]
    lowest_aicc: ScoredFit


def choose(fits: Sequence[Fit], verdict: Verdict) -> Choice:
    """`fits` are of one data set, in order of AICc, and `verdict` is on those data."""
    data = observations_of(fits[0]).data
    failures = failures_in_service(data)
    discretized, names = DiscretizedLikelihood(data), {fit.family for fit in fits}
    costs = [
        math.inf
        if fit.reduces_to in names
        else _penalty_for(fit.n_params, failures) - 2 * discretized(fit)
        for fit in fits
    ]

    # Penalties only add to a cost, so the fits that are too far behind need no closer look.
    scored: dict[int, ScoredFit] = {}
    to_beat = math.inf
    for index in [0, *sorted(range(1, len(fits)), key=costs.__getitem__)]:
        if costs[index] <= to_beat + _ABOUT_AS_GOOD:
            penalties = _penalties(fits[index], verdict, failures, names)
            scored[index] = ScoredFit(fits[index], costs[index], penalties)
            to_beat = min(to_beat, scored[index].score)

    chosen, *others = _in_order(scored.values())
    # Looking for a misfit takes time, and changes nothing unless the leader has one.
    if find_lack_of_fit(chosen.fit):
        scored = {index: _with_lack_of_fit(each) for index, each in scored.items()}
        chosen, *others = _in_order(scored.values())
    mark = chosen.score + _ABOUT_AS_GOOD if chosen.score < math.inf else -math.inf
    unproven = {
        SelectionPenalty.FINITE_LIFE,
        SelectionPenalty.FAILURE_FREE,
        SelectionPenalty.BURST,
        SelectionPenalty.LACK_OF_FIT,
    }.difference(chosen.penalties)
    close = (
        each
        for each in others
        if each.score < mark
        and unproven.isdisjoint(each.penalties)
        and each.fit.aicc <= chosen.fit.aicc + _FAR_BEHIND
    )
    return Choice(chosen, tuple(close), scored[0])


def _in_order(scored: Collection[ScoredFit]) -> list[ScoredFit]:
    """Scores are rounded, so that the unit of age cannot decide between fits that are equal."""
    lowest = min(each.cost for each in scored)
    return sorted(
        scored,
        key=lambda each: (
            round(each.score - lowest, 4) if each.score < math.inf else math.inf,
            SelectionPenalty.REDUNDANT in each.penalties,
            each.fit.n_params,
            each.fit.family,
        ),
    )


def _with_lack_of_fit(scored: ScoredFit) -> ScoredFit:
    if not (lack_of_fit := find_lack_of_fit(scored.fit)):
        return scored
    return replace(
        scored, penalties=(*scored.penalties, SelectionPenalty.LACK_OF_FIT), lack_of_fit=lack_of_fit
    )


def _penalty_for(parameters: int, failures: int) -> float:
    """The last term is like AICc's, but counts failures: survivors say little about a shape."""
    further = _FURTHER_PARAMETER * max(parameters - 2, 0)
    small_sample = parameters * (parameters + 1) / max(failures, 1)
    return _SECOND_PARAMETER * min(parameters, 2) + further + small_sample


def _penalties(
    fit: Fit, verdict: Verdict, failures: int, compared: set[str]
) -> tuple[SelectionPenalty, ...]:
    if fit.reduces_to in compared:
        return (SelectionPenalty.REDUNDANT,)
    model, shape, seen = fit.model, fit.model.hazard_shape, verdict.shape
    fall_seen = has_several_turns(verdict) or seen in ("decreasing", "bathtub", "hump")
    found = {
        SelectionPenalty.TOO_FEW_FAILURES: fit.n_params > 2
        and failures < _FAILURES_PER_PARAMETER * fit.n_params,
        SelectionPenalty.UNSEEN_START: implications.fails_before_entry(fit),
        SelectionPenalty.FAILURE_FREE: claims_failure_free_period(fit),
        SelectionPenalty.BELOW_ZERO: share_below_zero(model) * fit.data.n_units > 0.5,
        SelectionPenalty.UNSEEN_FALL: shape == "other" and not fall_seen,
        SelectionPenalty.BURST: shape == "other",
        SelectionPenalty.CURED_FRACTION: total_hazard(model) < math.inf,
        SelectionPenalty.BATHTUB: shape == "bathtub"
        and (seen != "bathtub" or not implications.rises_within_data(fit)),
        SelectionPenalty.NO_HINT: shape == "bathtub" and verdict.p_bathtub > 0.5,
        SelectionPenalty.HUMP: shape == "hump" and seen != "hump",
        SelectionPenalty.MISSES_A_TREND: seen in _COVERING and shape not in _COVERING[seen],
        SelectionPenalty.NO_TREND: seen in _COVERING and shape == "constant",
        SelectionPenalty.NO_MAXIMUM: fit.status == "boundary",
    }
    # A limit that the user gave is knowledge, not a claim.
    if (
        limit_name(type(model)) not in fit.fixed
        and (end := implications.end_of_life(fit)) < math.inf
    ):
        reached = float(observations_of(fit).data.lower[-1])
        unseen = bool(model.sf(reached) > _STILL_RUNNING * model.sf(first_entry(fit.data)))
        found |= {
            SelectionPenalty.FINITE_LIFE: True,
            SelectionPenalty.UNSEEN_END: unseen,
            SelectionPenalty.END_NEAR_SURVIVORS: unseen
            and end < 1.02 * reached
            and fit.data.n_survivors > 0,
        }
    return tuple(penalty for penalty in SelectionPenalty if found.get(penalty))
