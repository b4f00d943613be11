"""`fit_bias_corrected`: the maximum-likelihood estimate without its small-sample bias in spread."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from bathtub.data.life_data import LifeData, failures_in_service, require_life_data
from bathtub.errors import DataError, FitError
from bathtub.families import Family, Lognormal, Normal, Weibull, registry
from bathtub.families.paper import paper_of
from bathtub.inference.classical.bounded import BoundedByLikelihood
from bathtub.inference.fitter import fit

_FEWEST_FAILURES = 3


@dataclass(frozen=True, kw_only=True, eq=False)
class BiasCorrectedFit(BoundedByLikelihood):
    """A fit whose shape, or standard deviation, was corrected for bias. It is an `Estimate`.

    Args:
        model: The model.
        factor: What the maximum-likelihood value of that parameter was multiplied by.
        data: The life data.
        fixed: The parameters that were held: none.
    """

    model: Family
    factor: float
    data: LifeData = field(repr=False)
    fixed: Mapping[str, float] = field(default_factory=dict)


def fit_bias_corrected(data: LifeData, family: str | type[Family] = "weibull") -> BiasCorrectedFit:
    """Maximum likelihood, with the spread corrected for a small sample.

    With few failures the Weibull's shape comes out too high. For r failures among n units it is
    multiplied by Ross's factor: (n - 2)/(n - 0.68) if all failed, else 1/(1 + 1.37·√(n/r)/(r -
    1.92)), with n/r taken as at most 2. The scale is then the likeliest for that shape. For the
    normal and lognormal, on complete data, the variance is divided by n - 1 in place of n.

    Args:
        data: The life data.
        family: "weibull", "normal" or "lognormal".

    Returns:
        The corrected fit.

    Raises:
        DataError: There is no such correction for this family or these data.
        FitError: There are fewer than 3 failures, or they give no estimate.

    Examples:
        >>> data = bt.LifeData([16, 34, 53, 75, 93, 120])
        >>> [round(each.params["shape"], 2) for each in (bt.fit(data), bt.fit_bias_corrected(data))]
        [1.93, 1.45]
    """
    family, data = registry.get(family), require_life_data(data)
    failures, units = failures_in_service(data), data.n_units - data.n_dead_on_arrival
    complete = data.is_exact.all() and not data.entry.any()
    if family is not Weibull and not (family in (Normal, Lognormal) and complete):
        raise DataError(
            "A correction for bias is known for the Weibull, and for the normal and lognormal when "
            "every unit's age at failure is exact. Fit by plain maximum likelihood."
        )
    if failures < _FEWEST_FAILURES:
        raise FitError(
            f"The correction for bias needs {_FEWEST_FAILURES} failures, and there are {failures}. "
            "Fix the shape, or give a prior for it."
        )
    if family is not Weibull:
        factor = math.sqrt(units / (units - 1))
    elif failures == units:
        factor = (units - 2) / (units - 0.68)
    else:
        factor = 1 / (1 + 1.37 / (failures - 1.92) * math.sqrt(min(units / failures, 2)))
    spread = paper_of(family).spread
    held = {spread: factor * fit(data, family).params[spread]}
    return BiasCorrectedFit(model=fit(data, family, fixed=held).model, factor=factor, data=data)
