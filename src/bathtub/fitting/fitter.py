"""`fit`: maximum likelihood for any family, on one data set or on many as one batch."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from bathtub.data import LifeData
from bathtub.data.life_data import require_life_data
from bathtub.errors import FitError
from bathtub.families import registry
from bathtub.families.family import Family, limit_name
from bathtub.fitting import boundary
from bathtub.fitting.chart import Chart, chart_of
from bathtub.fitting.problem import Observations, checked_fixed
from bathtub.fitting.result import Fit
from bathtub.fitting.sample import stacked
from bathtub.fitting.search import MOST_ROWS_SEARCHED, Search, Solution
from bathtub.fitting.surface import model_at

# A gain this large that is still expected after the last iteration means an unbounded likelihood.
_STILL_CLIMBING = 0.01


def fit(
    data: LifeData,
    family: str | type[Family] = "weibull",
    *,
    fixed: Mapping[str, float] | None = None,
    resolution: float | None = None,
    limit: float | None = None,
) -> Fit:
    """The maximum-likelihood estimate, from a global search.

    `fixed` holds parameters at given values, and `limit` does so for a finite-life family's limit.
    `resolution` reads each exact age as rounded to that step. Raises `FitError` when these data
    give no estimate for this family.
    """
    family = registry.get(family)
    (result,) = Fitter([data], resolution).fit(family, checked_fixed(family, fixed, limit))
    if isinstance(result, FitError):
        raise result
    return result


class Fitter:
    """Fits families to a list of data sets, sharing the work on common sub-families.

    Small data sets with the same kinds of row are searched together, as rows of one batch.
    """

    def __init__(self, datasets: Sequence[LifeData], resolution: float | None = None) -> None:
        self._observations = [Observations(require_life_data(d), resolution) for d in datasets]
        self._searches: dict[tuple[int, ...], Search] = {}

    def fit(
        self, family: type[Family], fixed: Mapping[str, float] | None = None
    ) -> list[Fit | FitError]:
        """One result per data set. `fixed` has been through `checked_fixed`."""
        fixed = dict(fixed or {})
        results: dict[int, Fit | FitError] = {}
        batches: dict[object, dict[int, dict[str, float]]] = defaultdict(dict)
        for index, observations in enumerate(self._observations):
            try:
                observations.require_estimate(family, len(family.parameter_names) - len(fixed))
            except FitError as error:
                results[index] = error
                continue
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
        chart = chart_of(family, tuple(held))
        return {
            index: _result(
                chart, members[row], fixed, values, Solution(*(a[row] for a in solution))
            )
            for row, (index, values) in enumerate(batch.items())
        }


def _result(
    chart: Chart,
    observations: Observations,
    fixed: dict[str, float],
    held: dict[str, float],
    best: Solution,
) -> Fit | FitError:
    """`best` is one data set's row of the solution."""
    family, sample = chart.family, observations.sample
    if best.value == -np.inf or best.unfinished > _STILL_CLIMBING:
        return _no_estimate(family, best)
    model = model_at(chart, best.logs, float(sample.log_oldest[0]), held)
    nested = family._nested[int(best.nested)] if best.nested >= 0 else None
    notes = []
    if nested:
        notes.append(boundary.at_sub_family(nested))
    elif not best.peak:
        notes.append(boundary.along_ridge(family, chart.drift(best.inputs, best.heading)))
    if not best.peak:
        notes += [boundary.NO_ERRORS] + [boundary.SPIKE] * bool(best.spike_seen)
    limit = limit_name(family)
    if limit in held and limit not in fixed and model._end < np.inf:
        notes.append(
            f"The oldest age is a failure, so the likelihood cannot place the limit. It was set "
            f"just above that age, at {held[limit]:.6g}, by Wang, Yu and Li's rule, which flatters "
            "the log-likelihood."
        )
    if dead := observations.data.n_dead_on_arrival:
        notes.append(
            f"{dead:,} of {observations.data.n_units:,} units were dead on arrival (failed at age "
            f"0). The model describes the other {observations.n_units:,}."
        )
    if family._caution:
        notes.append(family._caution)
    return Fit(
        model=model,
        loglik=float(best.value + sample.log_jacobian[0]),
        status="converged" if best.peak else "boundary",
        notes=tuple(notes),
        data=observations.given,
        fixed=dict(fixed),
        resolution=observations.resolution,
        reduces_to=nested.family.name if nested else None,
    )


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
