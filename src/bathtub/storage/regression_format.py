"""Regressions in a saved file, from format 2 on."""

from typing import Any

from bathtub.data import LifeData
from bathtub.families.family import Family
from bathtub.fitting.likelihood.transform import HAZARD, TIME
from bathtub.fitting.regression.schedule import checked_schedule
from bathtub.fitting.regression.specification import Specification, covariates_of, with_fixed
from bathtub.fitting.regression.terms import Effect
from bathtub.inference.regression.fit import RegressionFit, specification_of
from bathtub.inference.regression.model import RegressionModel, effects_of, references_of
from bathtub.storage.model_formats import MODEL, PARAMS
from bathtub.storage.schema import (
    NUMBER,
    TEXTS,
    Codec,
    DamageError,
    by_name,
    declared,
    field,
    many,
    one_of,
    optional,
)

# A covariate's level: a number, or the name of a category.
LEVEL = Codec(
    lambda level: (
        level
        if isinstance(level, str)
        else str(level)
        if isinstance(level, bool)
        else NUMBER.write(level)
    ),
    lambda level: level if isinstance(level, str) else NUMBER.read(level),
)
_EFFECTS, _REFERENCES = many(declared(Effect)), many(many(NUMBER))
_SCHEDULE = optional(
    by_name(many(Codec(LEVEL.write, lambda x: NUMBER.read(x) if x == "inf" else LEVEL.read(x))))
)


def _write_model(model: RegressionModel) -> dict[str, Any]:
    return {
        "baseline": MODEL.write(model.baseline),
        "slopes": PARAMS.write(model.slopes),
        "effects": _EFFECTS.write(effects_of(model)),
        "references": _REFERENCES.write(references_of(model)),
    }


def _read_model(document: Any) -> RegressionModel:
    baseline, slopes = field(document, "baseline", MODEL), field(document, "slopes", PARAMS)
    effects = field(document, "effects", _EFFECTS)
    references = field(document, "references", _REFERENCES)
    if not isinstance(baseline, Family):
        raise DamageError("should be of a family", "baseline")
    for effect in effects or [None]:
        if effect is None or effect.target not in (TIME, HAZARD, *baseline.parameter_names):
            raise DamageError("should act on the time, the hazard or a parameter", "effects")
        if (
            not {n for names in effect.interactions for n in names}
            <= covariates_of([effect]).keys()
        ):
            raise DamageError("should cross only their own covariates", "effects")
    if list(slopes) != [term.name for effect in effects for term in effect.terms]:
        raise DamageError("should name each term in turn", "slopes")
    if list(map(len, references)) != [len(effect.terms) + 1 for effect in effects]:
        raise DamageError("should hold each term and the offset", "references")
    return RegressionModel(baseline, slopes, effects, references)


REGRESSION_MODEL = Codec(_write_model, _read_model)


def regression_on(data: LifeData) -> Codec:
    def write(fit: RegressionFit) -> dict[str, Any]:
        asked = specification_of(fit)
        return {
            "model": REGRESSION_MODEL.write(fit.model),
            "loglik": NUMBER.write(fit.loglik),
            "status": fit.status,
            "notes": TEXTS.write(fit.notes),
            "rivals": many(REGRESSION_MODEL).write(fit.rivals),
            "fixed": PARAMS.write(asked.fixed),
            "schedule": _SCHEDULE.write(asked.schedule),
            "resolution": optional(NUMBER).write(asked.resolution),
        }

    def read(document: Any) -> RegressionFit:
        model = field(document, "model", REGRESSION_MODEL)
        steps = field(document, "schedule", _SCHEDULE)
        if not covariates_of(effects_of(model)).keys() <= {*data.covariates, *(steps or ())}:
            raise DamageError("should use only covariates that the data have", "model")
        asked = Specification(
            type(model.baseline),
            effects_of(model),
            schedule=steps and checked_schedule(steps),
            resolution=field(document, "resolution", optional(NUMBER)),
        )
        return RegressionFit(
            model=model,
            loglik=field(document, "loglik", NUMBER),
            status=field(document, "status", one_of("converged", "boundary")),
            notes=field(document, "notes", TEXTS),
            data=data,
            rivals=field(document, "rivals", many(REGRESSION_MODEL)),
            _specification=with_fixed(asked, field(document, "fixed", PARAMS)),
        )

    return Codec(write, read)
