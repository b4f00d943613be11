"""Repair data, fits and analyses, in format 2 of a saved file. `--json` prints the same records."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeAlias, get_args

import numpy as np

from bathtub.data.repair_data import RepairData
from bathtub.data.rows import Labels
from bathtub.decisions.repair_results import Growth, RepairForecast
from bathtub.decisions.results import Replacement
from bathtub.families.family import Family
from bathtub.families.simple import Weibull
from bathtub.inference.repairs.fit import RepairFit, lambda_of
from bathtub.inference.repairs.models import MODELS
from bathtub.models.interval import Interval
from bathtub.nonparametric.repairs.classical_tests import TITLES, TrendTest
from bathtub.nonparametric.repairs.mean_cumulative import MeanCumulative, mcf
from bathtub.nonparametric.repairs.verdict import RepairShape, RepairVerdict
from bathtub.storage.schema import (
    FLAG,
    LIST,
    NUMBER,
    TEXT,
    TEXTS,
    Codec,
    DamageError,
    by_name,
    declared,
    many,
    one_of,
    optional,
    record,
)
from bathtub.workflow.repairs.result import (
    GroupComparison,
    Heterogeneity,
    RepairAnalysis,
    RepairEffect,
    RepairGoals,
)

_MAYBE, _INTERVAL = optional(NUMBER), declared(Interval)
_MOST_AGES_PRINTED = 200


def _column(kind: type, *accepted: type) -> Codec:
    def read(value: Any) -> Any:
        if not set(map(type, LIST.read(value))) <= {kind, *accepted}:
            raise DamageError(f"should hold only {'whole ' * (kind is int)}numbers")
        return np.array(value, dtype=kind)

    return Codec(np.ndarray.tolist, read)


def _rebuilt(**fields: Any) -> RepairData:
    """Through the checks that any log passes."""
    names, of, n = fields["systems"], fields["system"], len(fields["systems"])
    sized = [fields[key] for key in ("start", "end", "group") if fields[key] is not None]
    if any(len(column) != n for column in sized) or ((of < 0) | (of >= n)).any():
        raise DamageError("should match the other columns", "systems")
    rows, cost, group = np.append(of, np.arange(n)), fields["cost"], fields["group"]
    checked = RepairData.from_events(
        Labels(names, rows),
        np.append(fields["age"], fields["end"]),
        np.arange(len(rows)) < len(of),
        np.append(fields["count"], np.zeros(n)),
        cost=None if cost is None else np.append(cost, np.zeros(n)),
        start=fields["start"][rows],
    )
    kept = ("unit", "notes", "has_ages", "assumed_end", "assumed_start")
    return replace(checked, group=group, **{key: fields[key] for key in kept})


_FLOATS, _WHOLES = _column(float, int), _column(int)
REPAIR_DATA = record(
    _rebuilt,
    unit=optional(TEXT),
    notes=TEXTS,
    has_ages=FLAG,
    assumed_end=optional(one_of("last_row", "end_of_log")),
    assumed_start=FLAG,
    systems=TEXTS,
    start=_FLOATS,
    end=_FLOATS,
    group=optional(TEXTS),
    system=_WHOLES,
    age=_FLOATS,
    count=_WHOLES,
    cost=optional(_FLOATS),
)


def repair_fit_on(data: RepairData) -> Codec:
    def build(model: dict[str, float], **fields: Any) -> RepairFit:
        name = fields["name"]
        families: list[type[Family]] = [MODELS[name].family, *[Weibull] * (name == "bathtub")]
        family = next((f for f in families if set(f.parameter_names) == set(model)), None)
        if family is None:
            raise DamageError(f"should name {', '.join(families[0].parameter_names)}", "model")
        if (fields["q"] is None) == MODELS[name].renews:
            raise DamageError("should be given for a renewal or Kijima model alone", "q")
        if len(fields["q_range"]) != 2 * MODELS[name].renews:
            raise DamageError("should hold the two ends of the range of q", "q_range")
        return RepairFit(data=data, model=family(**model), **fields)

    params = by_name(NUMBER)
    return record(
        build,
        name=one_of(*MODELS),
        model=Codec(lambda model: params.write(model.params), params.read),
        loglik=NUMBER,
        q=_MAYBE,
        q_range=many(NUMBER),
        other_peaks=many(NUMBER),
        variance=_MAYBE,
        p_value=_MAYBE,
        notes=TEXTS,
    )


_FINDINGS = {
    "level": NUMBER,
    "goals": declared(RepairGoals),
    "verdict": record(
        RepairVerdict,
        shape=one_of(*get_args(RepairShape)),
        summary=TEXT,
        evidence=TEXTS,
        p_fall=NUMBER,
        p_rise=NUMBER,
        p_bathtub=NUMBER,
        tests=by_name(dict.fromkeys(TITLES, declared(TrendTest))),
    ),
    "recommended": optional(Codec(lambda fit: fit.name, TEXT.read)),
    "reason": TEXT,
    "parameters": by_name(_INTERVAL),
    "skipped": by_name(TEXT),
    "mtbf": _INTERVAL,
    "repair_effect": optional(declared(RepairEffect)),
    "heterogeneity": optional(declared(Heterogeneity)),
    "groups": many(declared(GroupComparison)),
    "forecast": optional(declared(RepairForecast)),
    "overhaul": optional(declared(Replacement)),
    "growth": optional(declared(Growth)),
    "cautions": TEXTS,
}


def repair_analysis_on(data: RepairData) -> Codec:
    """The recommended fit is stored by its name."""

    def build(recommended: str | None, **fields: Any) -> RepairAnalysis:
        if recommended is not None and recommended not in fields["fits"]:
            raise DamageError("should hold the model that is recommended", "fits")
        return RepairAnalysis(data=data, recommended=fields["fits"].get(recommended), **fields)

    return record(build, **_FINDINGS, fits=by_name(repair_fit_on(data)))


SavedRepairs: TypeAlias = RepairFit | RepairAnalysis
REPAIR_KINDS: dict[str, tuple[type, Callable[[Any], Codec]]] = {
    "repair_fit": (RepairFit, repair_fit_on),
    "repair_analysis": (RepairAnalysis, repair_analysis_on),
}


def repair_document(analysis: RepairAnalysis) -> dict[str, Any]:
    """What `--json` prints: the answers, without the data or the curves behind them."""
    document = {key: codec.write(getattr(analysis, key)) for key, codec in _FINDINGS.items()}
    if analysis.overhaul:
        del document["overhaul"]["curve"]
    data, function = analysis.data, analysis.mcf
    of_cost = function and data.cost is not None and mcf(data, cost=True, level=analysis.level)
    return {
        "kind": "repairs",
        **document,
        "goals": analysis.goals.given(),
        "fits": {name: _fit_document(fit) for name, fit in analysis.fits.items()},
        "mcf": function and _mcf_document(function),
        "mcf_cost": _mcf_document(of_cost) if of_cost else None,
    }


def _fit_document(fit: RepairFit) -> dict[str, Any]:
    as_they_are = ("params", "n_params", "loglik", "aic", "notes")
    return {name: getattr(fit, name) for name in as_they_are} | {"lambda": lambda_of(fit)}


def _mcf_document(function: MeanCumulative) -> dict[str, Any]:
    steps = len(function.age)
    rows = np.linspace(0, steps - 1, min(steps, _MOST_AGES_PRINTED)).round().astype(np.int64)
    columns = ("age", "at_risk", "estimate", "lower", "upper")
    return {name: getattr(function, name)[rows].tolist() for name in columns}
