"""What `--json` prints: the answers, without the data or the curves behind them."""

from typing import Any

from bathtub.inference.fit import Fit
from bathtub.selection.ranking import Ranking
from bathtub.storage import formats
from bathtub.storage.schema import optional
from bathtub.workflow import by_cause
from bathtub.workflow.result import Analysis

_AS_THEY_ARE = ("n_params", "loglik", "aic", "aicc", "bic", "status", "reduces_to", "notes")


def fit_document(fit: Fit) -> dict[str, Any]:
    return {
        "family": fit.family,
        "params": fit.params,
        "symbols": {name.rstrip("_"): value for name, value in fit.model.to_symbols().items()},
        "standard_errors": fit.standard_errors,
        "fixed": fit.fixed,
        "resolution": fit.resolution,
        "hazard_shape": fit.model.hazard_shape,
        **{name: getattr(fit, name) for name in _AS_THEY_ARE},
    }


def analysis_document(analysis: Analysis) -> dict[str, Any]:
    fit, ranking = analysis.recommended, analysis.ranking
    decisions = formats.DECISIONS.write(analysis.decisions)
    for decision in decisions.values():
        del decision["curve"]
    return {
        "level": analysis.level,
        "seed": analysis.seed,
        "goals": analysis.goals.given(),
        "verdict": formats.VERDICT.write(analysis.verdict),
        "recommended": None if fit is None else fit_document(fit),
        "assumes_family": isinstance(analysis.estimate, Fit),
        "reason": analysis.reason,
        "figures": formats.FIGURES.write(analysis.figures),
        "decisions": decisions,
        "causes": _causes_document(analysis),
        "survival_bound": formats.SURVIVAL_BOUND.write(analysis.survival_bound),
        "life_bounds": formats.LIFE_BOUNDS.write(analysis.life_bounds),
        "ranking": None if ranking is None else _ranking_document(ranking),
        "cautions": analysis.cautions,
    }


def _causes_document(analysis: Analysis) -> dict[str, Any] | None:
    if analysis.causes is None:
        return None
    fits = {
        each.cause: {
            "n_failures": each.n_failures,
            "trend": each.trend,
            "shape_interval": optional(formats.INTERVAL).write(each.shape),
            **fit_document(each.fit),
        }
        for each in by_cause.trends(analysis.causes, analysis.level)
    }
    return {"fits": fits, "skipped": analysis.causes.skipped, "notes": analysis.causes.notes}


def _ranking_document(ranking: Ranking) -> dict[str, Any]:
    return {
        "fits": [fit_document(fit) for fit in ranking.fits],
        "alternatives": [fit.family for fit in ranking.alternatives],
        "skipped": ranking.skipped,
    }
