"""What `--json` prints: the answers, without the data or the curves behind them."""

from typing import Any

from bathtub.analysis import formats
from bathtub.analysis.result import Analysis
from bathtub.evidence.ranking import Ranking
from bathtub.fitting.result import Fit


def fit_document(fit: Fit) -> dict[str, Any]:
    return {
        "family": fit.family,
        "params": fit.params,
        "symbols": {name.rstrip("_"): value for name, value in fit.model.to_symbols().items()},
        "standard_errors": fit.standard_errors,
        "fixed": fit.fixed,
        "resolution": fit.resolution,
        "hazard_shape": fit.model.hazard_shape,
        "n_params": fit.n_params,
        "loglik": fit.loglik,
        "aic": fit.aic,
        "aicc": fit.aicc,
        "bic": fit.bic,
        "status": fit.status,
        "reduces_to": fit.reduces_to,
        "notes": fit.notes,
    }


def analysis_document(analysis: Analysis) -> dict[str, Any]:
    fit, ranking = analysis.recommended, analysis.ranking
    decisions = formats.DECISIONS.write(analysis.decisions)
    for decision in decisions.values():
        del decision["curve"]
    return {
        "level": analysis.level,
        "seed": analysis.seed,
        "goals": analysis.goals._given(),
        "verdict": formats.VERDICT.write(analysis.verdict),
        "recommended": None if fit is None else fit_document(fit),
        "reason": analysis.reason,
        "figures": formats.FIGURES.write(analysis.figures),
        "decisions": decisions,
        "survival_bound": formats.SURVIVAL_BOUND.write(analysis.survival_bound),
        "life_bounds": formats.LIFE_BOUNDS.write(analysis.life_bounds),
        "ranking": None if ranking is None else _ranking_document(ranking),
        "cautions": analysis.cautions,
    }


def _ranking_document(ranking: Ranking) -> dict[str, Any]:
    return {
        "fits": [fit_document(fit) for fit in ranking.fits],
        "alternatives": [fit.family for fit in ranking.alternatives],
        "skipped": ranking.skipped,
    }
