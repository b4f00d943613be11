"""The data, and models of every kind, in a saved file. Format 1 has no covariates."""

import math
from typing import Any

import numpy as np

from bathtub.data import LifeData
from bathtub.data.life_data import history_of, rows_of, with_history, with_notes
from bathtub.data.rows import Labels
from bathtub.errors import BathtubError, DataError
from bathtub.families import registry
from bathtub.families.family import Family
from bathtub.models.model import Model, ResidualLife
from bathtub.models.scaled import Scaled
from bathtub.models.systems import System
from bathtub.storage.history_format import history_codec
from bathtub.storage.schema import (
    LIST,
    NUMBER,
    OBJECT,
    TEXT,
    TEXTS,
    WHOLE,
    Codec,
    DamageError,
    by_name,
    field,
    many,
    optional,
)

PARAMS = by_name(NUMBER)


class UnknownFamilyError(BathtubError):
    """The file is sound, but names a family that this process does not have."""


def _write_model(model: Model) -> dict[str, Any]:
    if isinstance(model, ResidualLife):
        return {"type": "given_survival", "age": model.age, "model": _write_model(model.model)}
    if isinstance(model, Scaled):
        ratios = {"life_ratio": model.life_ratio, "hazard_ratio": model.hazard_ratio}
        return {"type": "scaled", **ratios, "model": _write_model(model.model)}
    if isinstance(model, System):
        return {"type": "system", "k": model.k, "models": many(MODEL).write(model.models)}
    if not isinstance(model, Family):
        raise DataError(
            f"A {type(model).__name__} cannot be saved. Derive it from bathtub.Family, and "
            "register it."
        )
    if model.name not in registry.names() or not _is_same(registry.get(model.name), type(model)):
        raise DataError(
            f"The family {model.name!r} of class {type(model).__name__} could not be loaded again. "
            "Register it first, with bathtub.register."
        )
    return {"type": "family", "family": model.name, "params": PARAMS.write(model.params)}


def _is_same(first: type[Family], second: type[Family]) -> bool:
    """By name, since running a notebook's cell again makes a new class."""
    return (first.__module__, first.__qualname__) == (second.__module__, second.__qualname__)


def _read_model(document: Any) -> Model:
    kind = field(document, "type", TEXT)
    if kind == "given_survival":
        model: Model = field(document, "model", MODEL)
        return model.given_survival(field(document, "age", NUMBER))
    if kind == "scaled":
        ratios = (field(document, f"{name}_ratio", NUMBER) for name in ("life", "hazard"))
        return Scaled(field(document, "model", MODEL), *ratios)
    if kind == "system":
        return System(field(document, "k", WHOLE), field(document, "models", many(MODEL)))
    if kind != "family":
        raise DamageError("should be one of family, given_survival, system", "type")
    name, params = field(document, "family", TEXT), field(document, "params", PARAMS)
    if name not in registry.names():
        raise UnknownFamilyError(name)
    family = registry.get(name)
    if set(params) != set(family.parameter_names):
        raise DamageError(f"should name {', '.join(family.parameter_names)}", "params")
    return family(**params)


MODEL: Codec = Codec(_write_model, _read_model)


def _write_ages(ages: Any) -> list[Any]:
    return ["inf" if age == math.inf else age for age in ages.tolist()]


def _read_ages(value: Any) -> Any:
    ages = [math.inf if age == "inf" else age for age in LIST.read(value)]
    if not set(map(type, ages)) <= {int, float}:
        raise DamageError("should hold only numbers")
    return np.array(ages, dtype=np.float64)


def _read_wholes(value: Any) -> Any:
    if not set(map(type, LIST.read(value))) <= {int}:
        raise DamageError("should hold only whole numbers")
    return np.array(value, dtype=np.int64)


_AGES = Codec(_write_ages, _read_ages)
_WHOLES = Codec(np.ndarray.tolist, _read_wholes)


def _read_labels(document: Any) -> Labels:
    names, codes = field(document, "names", TEXTS), field(document, "codes", _WHOLES)
    if list(names) != sorted(set(names)):
        raise DamageError("should be in order, each once", "names")
    if ((codes < -1) | (codes >= len(names))).any():
        raise DamageError("should point into names, or be -1", "codes")
    return Labels(names, codes)


_LABELS = optional(
    Codec(lambda labels: {"names": labels.names, "codes": labels.codes.tolist()}, _read_labels)
)


def _write_covariate(column: Any) -> Any:
    if isinstance(column, Labels):
        return _LABELS.write(column)
    return [None if math.isnan(value) else value for value in column.tolist()]


def _read_covariate(value: Any) -> Any:
    if isinstance(value, dict):
        return _read_labels(value)
    return _read_ages([math.nan if each is None else each for each in LIST.read(value)])


_COVARIATES = by_name(Codec(_write_covariate, _read_covariate))
_HISTORY = history_codec(_AGES, _WHOLES, _LABELS)


def _write_data(data: LifeData) -> dict[str, Any]:
    covariates = rows_of(data).covariates
    return {
        "unit": data.unit,
        "notes": data.notes,
        "lower": data.lower.tolist(),
        "upper": _AGES.write(data.upper),
        "count": _WHOLES.write(data.count),
        "entry": data.entry.tolist() if data.entry.any() else None,
        "group": _LABELS.write(rows_of(data).group),
        "cause": _LABELS.write(rows_of(data).cause),
        **({"history": _HISTORY.write(history)} if (history := history_of(data)) else {}),
    } | ({"covariates": _COVARIATES.write(covariates)} if covariates else {})


def _read_data(document: Any) -> LifeData:
    data = LifeData.from_intervals(
        field(OBJECT.read(document), "lower", _AGES),
        field(document, "upper", _AGES),
        field(document, "count", _WHOLES),
        field(document, "entry", optional(_AGES)),
        group=field(document, "group", _LABELS),
        cause=field(document, "cause", _LABELS),
        covariates=field(document, "covariates", _COVARIATES) if "covariates" in document else None,
        unit=field(document, "unit", optional(TEXT)),
    )
    if "history" in document:
        data = with_history(data, field(document, "history", _HISTORY))
    return with_notes(data, field(document, "notes", TEXTS))


DATA = Codec(_write_data, _read_data)
