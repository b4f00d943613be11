"""Each unit's record with the covariates' effect taken out, to set against one distribution."""

import numpy as np

from bathtub.data import LifeData
from bathtub.data.life_data import rows_of
from bathtub.families.family import formulas
from bathtub.fitting.likelihood.transform import HAZARD, X
from bathtub.fitting.regression.problem import Problem
from bathtub.models.model import Model
from bathtub.numerics.arrays import Floats
from bathtub.numerics.expression import exp
from bathtub.numerics.tape import Tape

_LARGEST = 1e300


@np.errstate(all="ignore")
def cumulative_hazards(problem: Problem, point: Floats) -> list[Floats]:
    """Cox-Snell residuals: each row's own cumulative hazard at its lower, upper and entry age."""
    transform, data = problem.transform, problem.data
    total = transform.expressed(formulas(transform.family).cumulative_hazard)
    if HAZARD in transform.predictors:
        total *= exp(transform.predictors[HAZARD])
    predictors = list(transform.predictors.values())[: len(problem.designs)]
    tape, hazards = Tape([X, *transform.inputs, *predictors], [total]), []
    for ages in (data.lower, data.upper, data.entry):
        rows = np.flatnonzero((ages > 0) & (ages < np.inf))
        values = (d.up_to(rows, ages[rows]).at(point[None]).value[0] for d in problem.designs)
        x = np.log(ages[rows]) - problem.log_unit
        hazards.append(ages.copy())
        hazards[-1][rows] = np.fmin(tape(x, *problem.inputs(point[None])[0], *values)[0], _LARGEST)
    return hazards


def equivalent_data(problem: Problem, point: Floats, model: Model) -> LifeData:
    """The data with each age replaced by that at which this model has the same reliability."""
    data = problem.data
    lower, upper, entry = (
        np.fmin(model.inverse_cumulative_hazard(each), _LARGEST)
        for each in cumulative_hazards(problem, point)
    )
    upper = np.where(data.is_running, np.inf, np.maximum(upper, lower))
    return LifeData.from_intervals(
        lower,
        upper,
        data.count,
        np.minimum(entry, lower),
        group=rows_of(data).group,
        cause=rows_of(data).cause,
        unit=problem.observations.given.unit,
    )
