"""Whether data hint at a failure-free period, so that only then is a threshold sought."""

import numpy as np

from bathtub.errors import FitError
from bathtub.families.weibull3 import Weibull3
from bathtub.inference.fit import Fit, observations_of
from bathtub.inference.safe_fitter import SafeFitter
from bathtub.inference.threshold import first_failure

# Without a threshold, about one failure is expected by the age of the first.
_MISSING_FAILURES = 1.2


def with_failure_free_period(weibull: Fit | FitError) -> Fit | None:
    """The three-parameter fit, if the two-parameter one misses a late start and it finds one."""
    if isinstance(weibull, FitError) or _expected_before_first(weibull) < _MISSING_FAILURES:
        return None
    (fit,) = SafeFitter([weibull.data], weibull.resolution).fit(Weibull3, {})
    return fit if isinstance(fit, Fit) and claims_failure_free_period(fit) else None


def claims_failure_free_period(fit: Fit) -> bool:
    return fit.model.support()[0] > 0 and "threshold" not in fit.fixed


def _expected_before_first(fit: Fit) -> float:
    """The failures that the fit expects at ages where there is known to have been none."""
    data = observations_of(fit).data
    failed = (data.upper > 0) & (data.upper < np.inf)
    start, first = float(data.lower.min(where=failed, initial=np.inf)), first_failure(data)
    if data.count @ (data.is_exact & (data.upper == first)) > 1:
        # Tied ages were rounded, perhaps upwards by a whole step.
        second = float(data.upper.min(where=data.upper > first, initial=np.inf))
        start = max(min(start, 2 * first - second), 0.0)
    before = data.lower.searchsorted(start)
    if not data.entry.any():
        reached = fit.model.cumulative_hazard(np.append(data.lower[:before], start))
        return float(data.count[:before] @ reached[:-1] + data.count[before:].sum() * reached[-1])
    entered, left = fit.model.cumulative_hazard(np.minimum([data.entry, data.lower], start))
    return float(data.count @ (left - entered))
