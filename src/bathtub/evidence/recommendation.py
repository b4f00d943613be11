"""Which fit to stake a decision on.

Each fit is charged minus twice its fair log-likelihood, a price for its parameters, and a price for
each claim that would change a decision and that chance imitates well. The lowest total wins. The
prices were set by simulation; benchmarks/verdicts.py measures what they achieve.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

from bathtub.evidence import claims
from bathtub.evidence.fair_likelihood import FairLikelihood
from bathtub.evidence.misfit import Misfit, find_misfit
from bathtub.evidence.verdict import Shape, Verdict
from bathtub.families.family import limit_name
from bathtub.families.hazard_shape import HazardShape
from bathtub.fitting.result import Fit


class Doubt(Enum):
    """A reason to want more of a fit than a good likelihood. The weightiest come first."""

    REDUNDANT = auto()  # it is a simpler family that was fitted too
    TOO_FEW_FAILURES = auto()
    CLIFF = auto()  # life ends just past the age at which many units are still running
    UNSEEN_START = auto()
    UNSEEN_END = auto()
    HARD_END = auto()
    UNSEEN_FALL = auto()  # a burst, where the verdict finds no fall at all
    BURST = auto()  # a hazard that turns more than once
    IMMORTALS = auto()
    BATHTUB = auto()
    NO_HINT = auto()  # a bathtub that the model-free test does not even lean towards
    MISFIT = auto()
    HUMP = auto()
    MISSES_A_TREND = auto()
    NO_MAXIMUM = auto()


_PRICES = {
    Doubt.REDUNDANT: math.inf,
    Doubt.TOO_FEW_FAILURES: math.inf,
    Doubt.CLIFF: math.inf,
    Doubt.UNSEEN_START: 9.0,
    Doubt.UNSEEN_END: 6.0,
    Doubt.HARD_END: 6.0,
    Doubt.UNSEEN_FALL: 6.0,
    Doubt.BURST: 9.0,
    Doubt.IMMORTALS: 4.0,
    Doubt.BATHTUB: 3.0,
    Doubt.NO_HINT: 2.0,
    Doubt.MISFIT: 3.0,
    Doubt.HUMP: 2.0,
    Doubt.MISSES_A_TREND: 2.0,
    Doubt.NO_MAXIMUM: 1.0,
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
class Appraisal:
    """`cost` is that of the fit's misfit and parameters, and `score` adds that of the doubts."""

    fit: Fit
    cost: float
    doubts: tuple[Doubt, ...]
    misfit: Misfit | None = None

    @property
    def score(self) -> float:
        return self.cost + sum(_PRICES[doubt] for doubt in self.doubts)


@dataclass(frozen=True)
class Choice:
    """`lowest_aicc` is `chosen` itself unless that fit was passed over."""

    chosen: Appraisal
    alternatives: tuple[Appraisal, ...]
    lowest_aicc: Appraisal


def choose(fits: Sequence[Fit], verdict: Verdict) -> Choice:
    """`fits` are of one data set, in order of AICc, and `verdict` is on those data."""
    data = fits[0]._observations.data
    failures = data._n_failed_in_service
    fair_loglik, names = FairLikelihood(data), {fit.family for fit in fits}
    costs = [
        math.inf
        if fit.reduces_to in names
        else _price_of(fit.n_params, failures) - 2 * fair_loglik(fit)
        for fit in fits
    ]

    # Doubts only add to a cost, so the fits that are too far behind need no closer look.
    appraised: dict[int, Appraisal] = {}
    to_beat = math.inf
    for index in [0, *sorted(range(1, len(fits)), key=costs.__getitem__)]:
        if costs[index] <= to_beat + _ABOUT_AS_GOOD:
            doubts = _doubts(fits[index], verdict, failures, names)
            appraised[index] = Appraisal(fits[index], costs[index], doubts)
            to_beat = min(to_beat, appraised[index].score)

    chosen, *others = _in_order(appraised.values())
    # Looking for a misfit takes time, and changes nothing unless the leader has one.
    if find_misfit(chosen.fit):
        appraised = {index: _with_misfit(each) for index, each in appraised.items()}
        chosen, *others = _in_order(appraised.values())
    mark = chosen.score + _ABOUT_AS_GOOD if chosen.score < math.inf else -math.inf
    unproven = {Doubt.HARD_END, Doubt.BURST, Doubt.MISFIT}.difference(chosen.doubts)
    close = (
        each
        for each in others
        if each.score < mark
        and unproven.isdisjoint(each.doubts)
        and each.fit.aicc <= chosen.fit.aicc + _FAR_BEHIND
    )
    return Choice(chosen, tuple(close), appraised[0])


def _in_order(appraisals: Collection[Appraisal]) -> list[Appraisal]:
    """Scores are rounded, so that the unit of age cannot decide between fits that are equal."""
    lowest = min(each.cost for each in appraisals)
    return sorted(
        appraisals,
        key=lambda each: (
            round(each.score - lowest, 4) if each.score < math.inf else math.inf,
            Doubt.REDUNDANT in each.doubts,
            each.fit.n_params,
            each.fit.family,
        ),
    )


def _with_misfit(appraisal: Appraisal) -> Appraisal:
    if not (misfit := find_misfit(appraisal.fit)):
        return appraisal
    return replace(appraisal, doubts=(*appraisal.doubts, Doubt.MISFIT), misfit=misfit)


def _price_of(parameters: int, failures: int) -> float:
    """The last term is like AICc's, but counts failures: survivors say little about a shape."""
    further = _FURTHER_PARAMETER * max(parameters - 2, 0)
    small_sample = parameters * (parameters + 1) / max(failures, 1)
    return _SECOND_PARAMETER * min(parameters, 2) + further + small_sample


def _doubts(fit: Fit, verdict: Verdict, failures: int, compared: set[str]) -> tuple[Doubt, ...]:
    if fit.reduces_to in compared:
        return (Doubt.REDUNDANT,)
    model, shape, seen = fit.model, fit.model.hazard_shape, verdict.shape
    fall_seen = verdict._in_waves or seen in ("decreasing", "bathtub", "hump")
    found = {
        Doubt.TOO_FEW_FAILURES: fit.n_params > 2
        and failures < _FAILURES_PER_PARAMETER * fit.n_params,
        Doubt.UNSEEN_START: claims.fails_before_entry(fit),
        Doubt.UNSEEN_FALL: shape == "other" and not fall_seen,
        Doubt.BURST: shape == "other",
        Doubt.IMMORTALS: model._total_hazard < math.inf,
        Doubt.BATHTUB: shape == "bathtub"
        and (seen != "bathtub" or not claims.rises_within_data(fit)),
        Doubt.NO_HINT: shape == "bathtub" and verdict.p_bathtub > 0.5,
        Doubt.HUMP: shape == "hump" and seen != "hump",
        Doubt.MISSES_A_TREND: seen in _COVERING and shape not in _COVERING[seen],
        Doubt.NO_MAXIMUM: fit.status == "boundary",
    }
    # A limit that the user gave is knowledge, not a claim.
    if limit_name(type(model)) not in fit.fixed and (end := claims.end_of_life(fit)) < math.inf:
        reached = float(fit._observations.data.lower[-1])
        unseen = bool(model.sf(reached) > _STILL_RUNNING * model.sf(fit.data.entry.min()))
        found |= {
            Doubt.HARD_END: True,
            Doubt.UNSEEN_END: unseen,
            Doubt.CLIFF: unseen and end < 1.02 * reached and fit.data.n_survivors > 0,
        }
    return tuple(doubt for doubt in Doubt if found.get(doubt))
