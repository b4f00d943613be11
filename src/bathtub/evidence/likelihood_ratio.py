"""`likelihood_ratio_test`: does a fuller family fit better than chance would let it?"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from bathtub.data.life_data import LifeData, require_life_data
from bathtub.errors import DataError
from bathtub.evidence import simulation
from bathtub.evidence.attempts import Attempts
from bathtub.families.family import Family, limit_name
from bathtub.fitting import fitter
from bathtub.fitting.chart import chart_of
from bathtub.fitting.result import Fit
from bathtub.fitting.spikes import can_spike
from bathtub.numerics.arrays import Floats

Hypothesis: TypeAlias = str | type[Family] | Fit
Method: TypeAlias = Literal["chi_squared", "simulation"]

# Below this many failures for each parameter of the fuller family, chi-squared rejects too often.
_FAILURES_PER_PARAMETER = 15


@dataclass(frozen=True, kw_only=True)
class LikelihoodRatioTest:
    """`statistic` is twice the log-likelihood that `fuller` gains over `simpler`.

    A small `p_value` rejects the simpler model. `method` says how it was found and `notes` why;
    `simulations` is 0 for chi-squared.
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

    A fit with fixed parameters can be tested against its own family. By default the p-value is
    chi-squared's where that holds, and simulated where it does not. With `method="simulation"`
    the families need not be nested.
    """
    if method not in ("auto", "chi_squared", "simulation"):
        raise DataError(f'method must be "auto", "chi_squared" or "simulation", not {method!r}.')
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
        # Of the fuller family's fixed values, only a limit is known to leave its sub-families in.
        if set(full.fixed) - {limit_name(outer)}:
            return None
        if limit_name(inner) and not full.fixed.items() <= null.fixed.items():
            return None
        if not (routes := _routes(inner, outer)):
            return None
        interior = any(routes)
    bounds = ((inner._domains[name], value) for name, value in null.fixed.items())
    return interior and all(value not in (d.at_least, d.at_most) for d, value in bounds)


def _routes(inner: type[Family], outer: type[Family]) -> list[bool]:
    """For each chain of sub-families from `outer` down to `inner`, whether it avoids every edge."""
    if inner is outer:
        return [True]
    return [
        rest and nested.edge is None
        for nested in outer._nested
        for rest in _routes(inner, nested.family)
    ]


def _not_nested(null: Fit, full: Fit) -> str:
    if _lies_inside(full, null) is not None:
        return "The second model is the simpler one. Swap them."
    return (
        f"The {null.model.title} is not known to be a special case of the {full.model.title}. "
        'Give method="simulation", which needs no nesting, or use bathtub.compare.'
    )


def _against_chi_squared(null: Fit, full: Fit, inside: bool | None) -> str | None:
    family, data = type(full.model), full._observations.data
    if inside is None:
        return "the families are not known to be nested"
    if not inside:
        return f"the {null.model.title} lies on the boundary of the {full.model.title}"
    if limit_name(family) and limit_name(family) not in full.fixed:
        return "the limit of life is estimated"
    if can_spike(chart_of(family, ())):
        return "a term can vanish or settle on a chance cluster"
    if "boundary" in (null.status, full.status):
        return "the likelihood has no maximum inside the family"
    if data._n_failed_in_service < _FAILURES_PER_PARAMETER * full.n_params:
        return "there are too few failures"
    return None


def _simulated(null: Fit, full: Fit, count: int, seed: int) -> Floats:
    gains = []
    for batch in simulation.Study(null._observations.data).repeats(null.model, count, seed):
        attempts = Attempts(batch)
        refits = [attempts.fit(type(each.model), each.fixed) for each in (null, full)]
        gains += [
            2 * (second.loglik - first.loglik)
            for first, second in zip(*refits, strict=True)
            if isinstance(first, Fit) and isinstance(second, Fit)
        ]
    return np.array(gains)
