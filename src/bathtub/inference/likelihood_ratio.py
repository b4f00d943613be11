"""`likelihood_ratio_test`: does a fuller family fit better than chance would let it?"""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from bathtub.data.arguments import check_choice
from bathtub.data.life_data import LifeData, failures_in_service, require_life_data
from bathtub.errors import DataError
from bathtub.families.family import Family, describe, limit_name
from bathtub.fitting.likelihood.spikes import can_spike
from bathtub.fitting.likelihood.transform import transform_of
from bathtub.inference import fitter, simulation
from bathtub.inference.fit import Fit, observations_of
from bathtub.inference.safe_fitter import SafeFitter
from bathtub.numerics.arrays import Floats

Hypothesis: TypeAlias = str | type[Family] | Fit
Method: TypeAlias = Literal["chi_squared", "simulation"]

# Below this many failures for each parameter of the fuller family, chi-squared rejects too often.
_FAILURES_PER_PARAMETER = 15


@dataclass(frozen=True, kw_only=True)
class LikelihoodRatioTest:
    """A test of a simpler model against a fuller one.

    Args:
        simpler: The fit of the null hypothesis.
        fuller: The fit of the alternative.
        statistic: Twice the log-likelihood that `fuller` gains.
        degrees_of_freedom: The number of parameters that it adds.
        p_value: A small one rejects the simpler model.
        method: "chi_squared" or "simulation"; `notes` says why.
        simulations: The number of simulated samples; 0 for chi-squared.
        notes: Cautions and remarks, in sentences.
    """

    simpler: Fit
    fuller: Fit
    statistic: float
    degrees_of_freedom: int
    p_value: float
    method: Method
    simulations: int = 0
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        how = f"chi-squared on {self.degrees_of_freedom} d.f."
        if self.method == "simulation":
            how = f"from {self.simulations:,} simulated samples"
        return "\n".join(
            [
                f"Likelihood ratio of the {self.fuller.model.title} to the "
                f"{self.simpler.model.title}: {self.statistic:.4g}, p = {self.p_value:.2g} ({how})",
                *self.notes,
            ]
        )


def likelihood_ratio_test(
    data: LifeData,
    simpler: Hypothesis,
    fuller: Hypothesis,
    *,
    method: Literal["auto"] | Method = "auto",
    resolution: float | None = None,
    simulations: int = 499,
    seed: int = 0,
) -> LikelihoodRatioTest:
    """Test a family against one that contains it. Each is a name, a class or a fit of these data.

    A fit with fixed parameters can be tested against its own family. By default the p-value is chi-
    squared's where that holds, and simulated where it does not. With `method="simulation"` the
    families need not be nested.

    Args:
        data: The life data.
        simpler: The null hypothesis: a name, a class or a fit of these data.
        fuller: The alternative, likewise.
        method: "auto", "chi_squared" or "simulation".
        resolution: The step to which exact ages were rounded. Each is then read as an interval.
        simulations: The number of simulated samples behind a p-value.
        seed: Seed of the random draws. The same seed gives the same result.

    Returns:
        The statistic and its p-value.

    Raises:
        DataError: An argument is not valid.
        FitError: These data give no estimate.
    """
    check_choice("method", method, ("auto", *get_args(Method)))
    asked = simulation.checked_simulations(simulations, seed)
    null, full = _fits(require_life_data(data), (simpler, fuller), resolution)
    inside = _lies_inside(null, full)
    if inside is None and method != "simulation":
        raise DataError(_not_nested(null, full))

    statistic = 2 * (full.loglik - null.loglik)
    if inside is not None:
        statistic = max(statistic, 0.0)
    freedom = full.n_params - null.n_params
    objection = _against_chi_squared(null, full, inside)
    notes = [f"Chi-squared does not hold here: {objection}."] if objection else []
    if method == "simulation" or (method == "auto" and objection):
        simulated = _simulated(null, full, asked, seed)
        notes += simulation.usable_simulations(len(simulated), asked)
        # Searches stop a hair short of a boundary, so a gain this small is none.
        no_gain = inside is not None and statistic < 1e-3
        p_value = 1.0 if no_gain else simulation.simulated_p_value(statistic, simulated)
    else:
        from scipy.special import chdtrc

        simulated, p_value = np.zeros(0), float(chdtrc(freedom, statistic))
    return LikelihoodRatioTest(
        simpler=null,
        fuller=full,
        statistic=statistic,
        degrees_of_freedom=freedom,
        p_value=p_value,
        method="simulation" if len(simulated) else "chi_squared",
        simulations=len(simulated),
        notes=tuple(notes),
    )


def _fits(data: LifeData, pair: tuple[Hypothesis, ...], resolution: float | None) -> list[Fit]:
    given = [each for each in pair if isinstance(each, Fit)]
    if given and resolution is None:
        resolution = given[0].resolution
    if any(each.data != data or each.resolution != resolution for each in given):
        raise DataError(
            "The fits are not all of these data at one resolution, so their likelihoods cannot be "
            "compared. Give the families by name, or fit them again."
        )
    return [
        each if isinstance(each, Fit) else fitter.fit(data, each, resolution=resolution)
        for each in pair
    ]


def _lies_inside(null: Fit, full: Fit) -> bool | None:
    """True in the interior, False on a boundary, and None if the one is not within the other."""
    inner, outer = type(null.model), type(full.model)
    if null.n_params >= full.n_params:
        return None
    if inner is outer:
        if not full.fixed.items() <= null.fixed.items():
            return None
        interior = True
    else:
        # Of the fuller family's fixed values, only a limit is known to leave its submodels in.
        if set(full.fixed) - {limit_name(outer)}:
            return None
        if limit_name(inner) and not full.fixed.items() <= null.fixed.items():
            return None
        if not (routes := _routes(inner, outer)):
            return None
        interior = any(routes)
    bounds = ((describe(inner).domains[name], value) for name, value in null.fixed.items())
    return interior and all(value not in (d.at_least, d.at_most) for d, value in bounds)


def _routes(inner: type[Family], outer: type[Family]) -> list[bool]:
    """For each chain of submodels from `outer` down to `inner`, whether it avoids every edge."""
    if inner is outer:
        return [True]
    return [
        rest and submodel.edge is None
        for submodel in describe(outer).submodels
        for rest in _routes(inner, submodel.family)
    ]


def _not_nested(null: Fit, full: Fit) -> str:
    if _lies_inside(full, null) is not None:
        return "The second model is the simpler one. Swap them."
    return (
        f"The {null.model.title} is not known to be a special case of the {full.model.title}. "
        'Give method="simulation", which needs no nesting, or use bathtub.compare.'
    )


def _against_chi_squared(null: Fit, full: Fit, inside: bool | None) -> str | None:
    family, data = type(full.model), observations_of(full).data
    if inside is None:
        return "the families are not known to be nested"
    if not inside:
        return f"the {null.model.title} lies on the boundary of the {full.model.title}"
    if limit_name(family) and limit_name(family) not in full.fixed:
        return "the limit of life is estimated"
    if can_spike(transform_of(family, ())):
        return "a term can vanish or settle on a chance cluster"
    if "boundary" in (null.status, full.status):
        return "the likelihood has no maximum inside the family"
    if failures_in_service(data) < _FAILURES_PER_PARAMETER * full.n_params:
        return "there are too few failures"
    return None


def _simulated(null: Fit, full: Fit, count: int, seed: int) -> Floats:
    gains = []
    for batch in simulation.StudyDesign(observations_of(null).data).repeats(
        null.model, count, seed
    ):
        safe = SafeFitter(batch)
        refits = [safe.fit(type(each.model), each.fixed) for each in (null, full)]
        gains += [
            2 * (second.loglik - first.loglik)
            for first, second in zip(*refits, strict=True)
            if isinstance(first, Fit) and isinstance(second, Fit)
        ]
    return np.array(gains)
