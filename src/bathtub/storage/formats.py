"""Fits, rankings and analyses in a saved file. `--json` prints some of the same records.

A released format must load for ever. So a key is never renamed or dropped, and one that is added
needs a new format number and a migration. That holds for the fields of each `declared` class too.
The data are stored once, beside the value that rests on them.
"""

from dataclasses import replace
from functools import partial
from typing import Any

from bathtub.data import LifeData
from bathtub.decisions.results import BurnIn, Replacement, WarrantyCost
from bathtub.families.family import Family
from bathtub.inference.causes import CauseFits, data_by_cause
from bathtub.inference.fit import Fit
from bathtub.inference.flexible.estimate import FlexibleEstimate
from bathtub.models.interval import Interval
from bathtub.nonparametric.verdict import Verdict
from bathtub.selection.ranking import Ranking
from bathtub.storage.estimate_format import estimate_on
from bathtub.storage.model_formats import MODEL, PARAMS
from bathtub.storage.schema import (
    NUMBER,
    TEXT,
    TEXTS,
    WHOLE,
    Codec,
    DamageError,
    by_name,
    declared,
    many,
    one_of,
    optional,
    record,
)
from bathtub.workflow.bounds import LifeBound, SurvivalBound
from bathtub.workflow.deciding import TITLES
from bathtub.workflow.figures import LABELS, Figure
from bathtub.workflow.goals import Goals
from bathtub.workflow.result import Analysis

_MAYBE = optional(NUMBER)

VERDICT, INTERVAL, GOALS = declared(Verdict), declared(Interval), declared(Goals)
FIGURES = by_name(dict.fromkeys(LABELS, declared(Figure)))
SURVIVAL_BOUND, LIFE_BOUNDS = optional(declared(SurvivalBound)), many(declared(LifeBound))
_KINDS = {"burn": BurnIn, "replacement": Replacement, "warranty": WarrantyCost}
DECISIONS = by_name({name: declared(_KINDS[name.partition("_")[0]]) for name in TITLES})


def fit_on(data: LifeData) -> Codec:
    def build(**fields: Any) -> Fit:
        model = fields["model"]
        if not isinstance(model, Family):
            raise DamageError("should be of a family", "model")
        if not fields["fixed"].keys() <= set(model.parameter_names):
            raise DamageError("should name parameters of the model", "fixed")
        return Fit(data=data, **fields)

    return record(
        build,
        model=MODEL,
        loglik=NUMBER,
        status=one_of("converged", "boundary"),
        notes=TEXTS,
        fixed=PARAMS,
        resolution=_MAYBE,
        reduces_to=optional(TEXT),
    )


def ranking_on(data: LifeData) -> Codec:
    """The recommended fit and its alternatives are stored by the name of their family."""

    def build(recommended: str, alternatives: tuple[str, ...], **fields: Any) -> Ranking:
        fits = {fit.family: fit for fit in fields["fits"]}
        if not {recommended, *alternatives} <= fits.keys():
            raise DamageError("should hold every family that is recommended", "fits")
        others = tuple(fits[name] for name in alternatives)
        return Ranking(recommended=fits[recommended], alternatives=others, **fields)

    named = Codec(lambda fit: fit.family, TEXT.read)
    return record(
        build,
        recommended=named,
        reason=TEXT,
        alternatives=many(named),
        cautions=TEXTS,
        fits=many(fit_on(data)),
        skipped=by_name(TEXT),
    )


def _causes_on(data: LifeData) -> Codec:
    """Each cause's view of the data follows from the data, so it is not stored."""

    def build(fits: dict[str, Fit], **fields: Any) -> CauseFits:
        own = data_by_cause(data)
        if not fits or not fits.keys() <= own.keys():
            raise DamageError("should name causes of the data", "fits")
        return CauseFits(
            fits={c: replace(f, data=own[c]) for c, f in fits.items()}, data=data, **fields
        )

    return record(build, fits=by_name(fit_on(data)), skipped=by_name(TEXT), notes=TEXTS)


def analysis_on(data: LifeData) -> Codec:
    flexible = optional(estimate_on(data))

    def write_if_flexible(estimate: object) -> Any:
        """Any other is the recommended fit, which the ranking holds."""
        return flexible.write(estimate if isinstance(estimate, FlexibleEstimate) else None)

    return record(
        partial(Analysis, data=data),
        level=NUMBER,
        seed=WHOLE,
        goals=GOALS,
        verdict=VERDICT,
        reason=TEXT,
        figures=FIGURES,
        survival_bound=SURVIVAL_BOUND,
        life_bounds=LIFE_BOUNDS,
        cautions=TEXTS,
        ranking=optional(ranking_on(data)),
        causes=optional(_causes_on(data)),
        decisions=DECISIONS,
        estimate=Codec(write_if_flexible, flexible.read),
    )


def from_format_1(document: dict[str, Any]) -> None:
    """Add what format 2 added. An analysis of format 1 rests on its recommended fit."""
    analysis = document.get("analysis")
    if isinstance(analysis, dict) and isinstance(decisions := analysis.get("decisions"), dict):
        analysis.setdefault("estimate", None)
        for decision in decisions.values():
            if isinstance(decision, dict):
                decision.setdefault("probability", None)
