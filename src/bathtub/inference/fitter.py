"""`fit`: maximum likelihood for any family, on one data set or on many as one batch."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from bathtub.data import LifeData
from bathtub.data.life_data import dead_on_arrival_note, require_life_data
from bathtub.errors import FitError
from bathtub.families import registry
from bathtub.families.family import Family, describe, limit_name
from bathtub.families.location_scale import Gumbel, Normal
from bathtub.families.simple import Weibull
from bathtub.families.weibull3 import Weibull3
from bathtub.fitting.likelihood.log_likelihood import model_at
from bathtub.fitting.likelihood.observations import Observations, checked_fixed
from bathtub.fitting.likelihood.sample import LogPrior, stacked
from bathtub.fitting.likelihood.transform import ParameterTransform, transform_of
from bathtub.fitting.optimize import boundary
from bathtub.fitting.optimize.search import MOST_ROWS_SEARCHED, Search, Solution
from bathtub.inference.fit import Fit
from bathtub.inference.threshold import check_threshold, find_threshold, first_failure
from bathtub.models.model import max_life

# A gain this large that is still expected after the last iteration means an unbounded likelihood.
_STILL_CLIMBING = 0.01
# A parameter with no unit is this large, in logs, only on the way to a limit of its family.
_RUN_OUT = 25.0
_NOTABLE_SHARE = 1e-3


def fit(
    data: LifeData,
    family: str | type[Family] = "weibull",
    *,
    fixed: Mapping[str, float] | None = None,
    resolution: float | None = None,
    limit: float | None = None,
) -> Fit:
    """The maximum-likelihood estimate of one family, from a global search.

    Args:
        data: The life data.
        family: A name from `bathtub.families.names()`, or a `Family` class.
        fixed: Parameters to hold at given values, by name.
        resolution: The step to which exact ages were rounded. Each is then read as an interval.
        limit: The age that no unit outlives, for finite-life families. By default it is estimated.

    Returns:
        The fit.

    Raises:
        DataError: An argument is not valid.
        FitError: These data give no estimate.

    Examples:
        >>> data = bt.datasets.load("aarset")
        >>> round(bt.fit(data, "additive_weibull").loglik, 2)
        -206.1
    """
    family = registry.get(family)
    (result,) = Fitter([data], resolution).fit(family, checked_fixed(family, fixed, limit))
    if isinstance(result, FitError):
        raise result
    return result


class Fitter:
    """Fits families to a list of data sets, sharing the work on common submodels.

    Small data sets with the same kinds of row are searched together, as rows of one batch.
    """

    def __init__(
        self,
        datasets: Sequence[LifeData],
        resolution: float | None = None,
        log_prior: LogPrior | None = None,
    ) -> None:
        self._observations = [
            Observations(require_life_data(d), resolution, log_prior) for d in datasets
        ]
        self._searches: dict[tuple[int, ...], Search] = {}

    def fit(
        self, family: type[Family], fixed: Mapping[str, float] | None = None
    ) -> list[Fit | FitError]:
        """One result per data set. `fixed` has been through `checked_fixed`."""
        fixed = dict(fixed or {})
        results: dict[int, Fit | FitError] = {}
        batches: dict[object, dict[int, dict[str, float]]] = defaultdict(dict)
        plain = self.fit(Weibull, fixed) if family is Weibull3 and "threshold" not in fixed else []
        for index, observations in enumerate(self._observations):
            try:
                observations.require_estimate(family, len(family.parameter_names) - len(fixed))
            except FitError as error:
                results[index] = error
                continue
            if family is Weibull3 and "threshold" not in fixed:
                results[index] = _with_threshold(observations, fixed, plain[index])
                continue
            if family is Weibull3:
                check_threshold(observations.data, fixed["threshold"])
            held, sample = observations.held(family, fixed), observations.sample
            rows = sample.longest_block
            size_class = -index - 1 if rows > MOST_ROWS_SEARCHED else rows > 60
            batches[tuple(held), tuple(sample.blocks), size_class][index] = held
        with np.errstate(all="ignore"):
            for batch in batches.values():
                results |= self._fit_batch(family, fixed, batch)
        return [results[index] for index in range(len(results))]

    def _fit_batch(
        self, family: type[Family], fixed: dict[str, float], batch: dict[int, dict[str, float]]
    ) -> dict[int, Fit | FitError]:
        members = [self._observations[index] for index in batch]
        if tuple(batch) not in self._searches:
            self._searches[tuple(batch)] = Search(stacked([each.sample for each in members]))
        logs = [o.relative_logs(family, h) for o, h in zip(members, batch.values(), strict=True)]
        held = {name: np.array([row[name] for row in logs]) for name in logs[0]}
        solution = self._searches[tuple(batch)].solve(family, held)
        transform = transform_of(family, tuple(held))
        return {
            index: _result(
                transform, members[row], fixed, values, Solution(*(a[row] for a in solution))
            )
            for row, (index, values) in enumerate(batch.items())
        }


def _result(
    transform: ParameterTransform,
    observations: Observations,
    fixed: dict[str, float],
    held: dict[str, float],
    best: Solution,
) -> Fit | FitError:
    """`best` is one data set's row of the solution."""
    family, sample = transform.family, observations.sample
    if best.value == -np.inf or best.unfinished > _STILL_CLIMBING:
        return _no_estimate(family, best)
    model = model_at(transform, best.logs, float(sample.log_oldest[0]), held)
    submodel = describe(family).submodels[int(best.submodel)] if best.submodel >= 0 else None
    notes = []
    free = {name: float(best.logs[transform.names.index(name)]) for name in transform.free}
    unitless = [x for name, x in free.items() if not transform.domains[name].power_of_age]
    if best.peak and max(unitless, default=0.0) > _RUN_OUT:
        best = best._replace(peak=np.zeros((), dtype=bool))
        far = {name: float(np.sign(x)) * (abs(x) > 4) for name, x in free.items()}
        notes.append(boundary.along_ridge(family, far))
    elif submodel:
        notes.append(boundary.at_submodel(submodel))
    elif not best.peak:
        notes.append(boundary.along_ridge(family, transform.drift(best.inputs, best.heading)))
    if not best.peak:
        notes += [boundary.NO_ERRORS] + [boundary.SPIKE] * bool(best.spike_seen)
    limit = limit_name(family)
    if limit in held and limit not in fixed and max_life(model) < np.inf:
        notes.append(
            f"The oldest age is a failure, so the likelihood cannot place the limit. It was set "
            f"just above that age, at {held[limit]:.6g}, by Wang, Yu and Li's rule, which flatters "
            "the log-likelihood."
        )
    notes += [*below_zero_note(model), *dead_on_arrival_note(observations.data)]
    if caution := describe(family).caution:
        notes.append(caution)
    return Fit(
        model=model,
        loglik=float(best.value + sample.log_jacobian[0]),
        status="converged" if best.peak else "boundary",
        notes=tuple(notes),
        data=observations.given,
        fixed=dict(fixed),
        resolution=observations.resolution,
        reduces_to=submodel.family.name if submodel else None,
    )


def _with_threshold(
    observations: Observations, fixed: dict[str, float], plain: Fit | FitError
) -> Fit | FitError:
    """`plain` is the fit of the two-parameter Weibull."""
    found = find_threshold(observations, fixed)
    if isinstance(plain, Fit) and (not found or plain.loglik > found.loglik + 1e-6):
        note = (
            "The likelihood has no interior maximum that beats the two-parameter Weibull, so that "
            "is the estimate: these data show no failure-free period."
        )
        return replace(
            plain,
            model=Weibull3(**plain.params, threshold=0.0),
            status="boundary",
            notes=(note, boundary.NO_ERRORS, *dead_on_arrival_note(observations.data)),
            reduces_to=Weibull.name,
        )
    if not found:
        return FitError(
            "The likelihood of the three-parameter Weibull has no maximum on these data. "
            "Fix the threshold, check any other fixed values, or fit the Weibull."
        )
    notes = {
        "peak": [],
        "unbounded": [
            "The likelihood has no interior maximum: it grows without bound as the threshold nears "
            f"the first failure, at {first_failure(observations.data):.6g}. This estimate reads "
            "that failure as having come at or before its age, which keeps the threshold below it."
        ],
        "gumbel": [
            "No maximum inside the family: the likelihood keeps rising as threshold runs to minus "
            "infinity. The model tends to the Gumbel, so fit that instead."
        ],
        "flat": ["No single maximum: the data do not fix the threshold."],
    }[found.ending]
    notes += [boundary.NO_ERRORS] * len(notes)
    return Fit(
        model=found.model,
        loglik=found.loglik,
        status="converged" if found.ending == "peak" else "boundary",
        notes=(*notes, *below_zero_note(found.model), *dead_on_arrival_note(observations.data)),
        data=observations.given,
        fixed=dict(fixed),
        resolution=observations.resolution,
    )


def share_below_zero(model: Family) -> float:
    reaches = isinstance(model, Normal | Gumbel | Weibull3) and model.params.get("threshold") != 0
    return float(model.cdf(1e-300)) if reaches else 0.0


def below_zero_note(model: Family) -> list[str]:
    if (share := share_below_zero(model)) < _NOTABLE_SHARE:
        return []
    return [
        f"This {model.title} puts {share:.1%} of lives below age 0. They count as failing at once, "
        "so B-lives within that share are 0. For early life, prefer the Weibull or lognormal."
    ]


def _no_estimate(family: type[Family], best: Solution) -> FitError:
    if best.spike_seen or best.value > -np.inf:
        return FitError(
            f"The likelihood of the {family.title} has no maximum on these data: it grows without "
            "bound as the model collapses onto a few failures. Choose a simpler family, or give "
            "the resolution to which the ages were rounded."
        )
    return FitError(
        f"The search found no {family.title} that describes these data without a spike or an "
        "impossible observation. Check any fixed values, or choose another family."
    )
