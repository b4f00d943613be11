"""Likelihood contours, and the test of whether several groups share one model."""

import math
from collections.abc import Sequence

import numpy as np

from bathtub.data import LifeData
from bathtub.data.arguments import check_probability
from bathtub.errors import DataError, FitError
from bathtub.fitting.likelihood.log_likelihood import LogLikelihood
from bathtub.inference.fit import Fit, observations_of, uncertainty_of
from bathtub.inference.fitter import fit
from bathtub.numerics.arrays import Floats
from bathtub.numerics.special import scipy_special

_RAYS, _HALVINGS = 240, 16
_RADII = 1.4 ** np.arange(-3, 12)  # of the radius at which a quadratic likelihood would end


def likelihood_contour(estimate: Fit, level: float) -> dict[str, Floats]:
    """The edge of the joint confidence region of a fit's two free parameters, as a closed curve.

    It is NaN in the directions in which the region does not end.
    """
    drop = -math.log1p(-check_probability("level", level))  # half of chi-squared, 2 degrees
    if not isinstance(estimate, Fit) or estimate.n_params != 2:
        raise DataError("A contour needs a Fit with two free parameters, such as the Weibull's.")
    likelihood: LogLikelihood = uncertainty_of(estimate).likelihood
    if estimate.status != "converged" or likelihood.covariance is None or likelihood.size != 2:
        raise FitError("This fit is not at a peak of its likelihood, so it has no contour.")
    profile, angles = uncertainty_of(estimate).profile, np.linspace(0, 2 * np.pi, _RAYS + 1)
    circle = math.sqrt(2 * drop) * np.array([np.cos(angles), np.sin(angles)])
    rays = (np.linalg.cholesky(likelihood.covariance) @ circle).T

    def inside(radii: Floats) -> Floats:
        heights = profile.evaluate(profile.top + radii[:, None] * rays, derivatives=False)
        return np.asarray(heights[:, 0] > profile.height - drop)

    with np.errstate(all="ignore"):
        within = np.array([inside(np.full(len(rays), radius)) for radius in _RADII])
        beyond = within.argmin(axis=0)
        near, far = np.append(0.0, _RADII)[beyond], _RADII[beyond]
        for _ in range(_HALVINGS):
            middle = (near + far) / 2
            near, far = np.where(inside(middle), (middle, far), (near, middle))
        models = profile.models(profile.top + near[:, None] * rays)
    return {
        name: np.where(within.all(axis=0), np.nan, [model.params[name] for model in models])
        for name in likelihood.transform.free
    }


def same_model_p_value(fits: Sequence[Fit]) -> float:
    """The likelihood-ratio test that the data of these fits of one family share one model.

    The statistic is scaled down for few failures, as the cut for intervals is scaled up.
    """
    first, parts = fits[0], [observations_of(each).data for each in fits]
    columns = (
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("lower", "upper", "count", "entry")
    )
    pooled = fit(LifeData.from_intervals(*columns), type(first.model), fixed=first.fixed)
    gain = max(sum(each.loglik for each in fits) - pooled.loglik, 0.0)
    correction = 1 + float(np.mean([1.5 / max(part.n_failures - 1, 1) for part in parts]))
    freedom = first.n_params * (len(fits) - 1)
    return float(scipy_special().chdtrc(freedom, 2 * gain / correction))
