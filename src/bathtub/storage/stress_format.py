"""A `StressAnalysis` in a saved file, and as `--json` prints it."""

from typing import Any

from bathtub.data import LifeData
from bathtub.decisions.stress_burn_in import StressBurnIn
from bathtub.inference.regression.coefficients import Coefficient
from bathtub.inference.regression.conditions import Extrapolation
from bathtub.inference.regression.fit import RegressionFit, specification_of
from bathtub.storage import formats
from bathtub.storage.regression_format import LEVEL, REGRESSION_MODEL, regression_on
from bathtub.storage.schema import (
    FLAG,
    NUMBER,
    TEXT,
    TEXTS,
    WHOLE,
    Codec,
    DamageError,
    by_name,
    declared,
    many,
    optional,
    record,
)
from bathtub.workflow.stress.result import Candidate, Check, ConditionRow, Influence, StressAnalysis

_FIELDS = {
    "level": NUMBER,
    "seed": WHOLE,
    "reason": TEXT,
    "stresses": TEXTS,
    "omitted": TEXTS,
    "condition": optional(by_name(LEVEL)),
    "is_use": FLAG,
    "figures": formats.FIGURES,
    "coefficients": many(declared(Coefficient)),
    "tested": many(declared(ConditionRow)),
    "checks": many(declared(Check)),
    "influences": many(declared(Influence)),
    "candidates": many(declared(Candidate)),
    "decisions": formats.DECISIONS,
    "oven": optional(declared(StressBurnIn)),
    "cautions": TEXTS,
}
_AS_THEY_ARE = ("family", "terms", "acts_on", "coefficients", "standard_errors", "n_params")


def stress_analysis_on(data: LifeData) -> Codec:
    def build(**fields: Any) -> StressAnalysis:
        if fields["other_models"].keys() != {each.change for each in fields["candidates"]}:
            raise DamageError("should hold each candidate", "other_models")
        return StressAnalysis(**fields)

    models = by_name(REGRESSION_MODEL)
    return record(
        build, fit=regression_on(data), other_models=models, goals=formats.GOALS, **_FIELDS
    )


def regression_document(fit: RegressionFit) -> dict[str, Any]:
    names = (*_AS_THEY_ARE, "loglik", "aic", "bic", "status", "notes")
    return {name: getattr(fit, name) for name in names} | {"fixed": specification_of(fit).fixed}


def stress_document(analysis: StressAnalysis) -> dict[str, Any]:
    """The answers, without the data or the curves behind them."""
    document = {name: codec.write(getattr(analysis, name)) for name, codec in _FIELDS.items()}
    for decision in document["decisions"].values():
        del decision["curve"]
    outside = analysis.estimate.extrapolations if analysis.estimate else ()
    return {
        "regression": regression_document(analysis.fit),
        "goals": analysis.goals.given(),
        "extrapolations": many(declared(Extrapolation)).write(outside),
        **document,
    }
