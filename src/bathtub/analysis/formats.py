"""Format 1 of a saved file: fits, rankings and analyses. `--json` prints some of the same records.

Files in this format must load for ever. So a key is never renamed or dropped, and one that is added
needs a new format number. The data are stored once, beside the value that rests on them.
"""

from dataclasses import replace
from functools import partial
from typing import Any

from bathtub.analysis.bounds import LifeBound, SurvivalBound
from bathtub.analysis.causes import CauseFits, data_by_cause
from bathtub.analysis.figures import LABELS, Figure
from bathtub.analysis.goals import Goals
from bathtub.analysis.model_formats import MODEL, PARAMS
from bathtub.analysis.result import Analysis
from bathtub.analysis.schema import (
    FLAG,
    NUMBER,
    NUMBER_OR_NAN,
    TEXT,
    TEXTS,
    WHOLE,
    Codec,
    DamageError,
    by_name,
    many,
    one_of,
    optional,
    record,
)
from bathtub.data import LifeData
from bathtub.decisions.results import BurnIn, Curve, Replacement, WarrantyCost
from bathtub.evidence.ranking import Ranking
from bathtub.evidence.verdict import Verdict
from bathtub.families.family import Family
from bathtub.fitting.interval import Interval
from bathtub.fitting.result import Fit

_MAYBE = optional(NUMBER)

VERDICT = record(
    Verdict,
    shape=one_of("bathtub", "increasing", "decreasing", "hump", "constant", "inconclusive"),
    summary=TEXT,
    evidence=TEXTS,
    p_fall=NUMBER,
    p_rise=NUMBER,
    p_bathtub=NUMBER,
    p_hump=NUMBER,
)
INTERVAL = record(
    Interval,
    estimate=NUMBER_OR_NAN,
    lower=NUMBER_OR_NAN,
    upper=NUMBER_OR_NAN,
    level=NUMBER,
    side=one_of("both", "lower", "upper"),
    method=TEXT,
    notes=TEXTS,
)
_FIGURE = record(
    Figure,
    estimate=_MAYBE,
    lower=_MAYBE,
    upper=_MAYBE,
    method=optional(TEXT),
    extrapolated=FLAG,
    note=optional(TEXT),
)
FIGURES = by_name(dict.fromkeys(LABELS, _FIGURE))
SURVIVAL_BOUND = optional(
    record(SurvivalBound, age=NUMBER, lower=NUMBER, n_reached=WHOLE, n_known=WHOLE)
)
LIFE_BOUNDS = many(record(LifeBound, shape=NUMBER, scale=NUMBER, b10=NUMBER, extrapolated=FLAG))
GOALS = record(
    Goals,
    hazard_target=_MAYBE,
    mission=_MAYBE,
    warranty=_MAYBE,
    field_cost=_MAYBE,
    running_cost=_MAYBE,
    scrap_cost=_MAYBE,
    setup_cost=_MAYBE,
    planned_cost=_MAYBE,
    failure_cost=_MAYBE,
    repair_cost=_MAYBE,
)

_CURVE = record(Curve, time_label=TEXT, value_label=TEXT, times=many(NUMBER), values=many(NUMBER))
_EVERY_DECISION = {"reason": TEXT, "extrapolated": FLAG, "notes": TEXTS, "curve": _CURVE}
_TIMING = {
    "time": _MAYBE,
    "time_interval": optional(INTERVAL),
    "value": NUMBER,
    "value_interval": optional(INTERVAL),
}
_BURN_IN = record(
    BurnIn, **_TIMING, age=_MAYBE, baseline=NUMBER, gain=_MAYBE, scrapped=_MAYBE, **_EVERY_DECISION
)
_REPLACEMENT = record(
    Replacement, **_TIMING, baseline=_MAYBE, saving=_MAYBE, failures=_MAYBE, **_EVERY_DECISION
)
_WARRANTY = record(
    WarrantyCost,
    length=NUMBER,
    policy=TEXT,
    claims=NUMBER,
    claims_interval=optional(INTERVAL),
    cost=NUMBER,
    cost_interval=optional(INTERVAL),
    **_EVERY_DECISION,
)
DECISIONS = by_name(
    {
        "burn_in_for_hazard": _BURN_IN,
        "burn_in_for_mission": _BURN_IN,
        "burn_in_for_cost": _BURN_IN,
        "replacement_for_hazard": _REPLACEMENT,
        "replacement_for_cost": _REPLACEMENT,
        "replacement_with_minimal_repair": _REPLACEMENT,
        "warranty": _WARRANTY,
    }
)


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
        return CauseFits(fits={c: replace(fit, data=own[c]) for c, fit in fits.items()}, **fields)

    return record(build, fits=by_name(fit_on(data)), skipped=by_name(TEXT), notes=TEXTS)


def analysis_on(data: LifeData) -> Codec:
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
    )
