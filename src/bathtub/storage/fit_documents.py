"""What `bathtub fit --json` prints."""

from typing import Any

from bathtub.inference.classical.bias import BiasCorrectedFit
from bathtub.inference.classical.rank_regression import RankRegression
from bathtub.inference.fit import Fit
from bathtub.storage import formats
from bathtub.storage.documents import fit_document
from bathtub.workflow.single_fit.fitting import AnyFit, GroupComparison, SingleFit


def single_fit_document(result: SingleFit) -> dict[str, Any]:
    recipe = result.recipe
    return {
        "level": recipe.level,
        "seed": recipe.seed,
        "method": recipe.method,
        **_estimate_document(result.estimate),
        **({} if recipe.is_default else {"notes": result.notes}),
        "intervals": {n: formats.INTERVAL.write(each) for n, each in result.intervals.items()},
        "figures": formats.FIGURES.write(result.figures),
    }


def groups_document(groups: GroupComparison) -> dict[str, Any]:
    fits = {name: _estimate_document(each) for name, each in groups.fits.items()}
    return {"fits": fits, "skipped": groups.skipped, "p_value": groups.p_value}


def _estimate_document(found: AnyFit) -> dict[str, Any]:
    if isinstance(found, Fit):
        return fit_document(found)
    own: dict[str, Any]
    if isinstance(found, RankRegression):
        points = {"age": found.points.age, "fraction_failed": found.points.fraction_failed}
        own = {"positions": found.positions, "correlation": found.correlation, "points": points}
    elif isinstance(found, BiasCorrectedFit):
        own = {"bias_factor": found.factor}
    else:
        own = {"shape_prior": {"range": found.shape_range, "probability": found.probability}}
    return {
        "family": found.model.name,
        "params": found.params,
        "symbols": {name.rstrip("_"): value for name, value in found.model.to_symbols().items()},
        "fixed": getattr(found, "fixed", {}),
        "hazard_shape": found.model.hazard_shape,
        **own,
    }
