"""Propose each covariate's relationship, and choose the family."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from bathtub.data import LifeData
from bathtub.data.life_data import failures_in_service
from bathtub.data.rows import Labels
from bathtub.errors import BathtubError, DataError, FitError
from bathtub.families import registry
from bathtub.families.additive_weibull import AdditiveWeibull
from bathtub.families.family import Family
from bathtub.fitting.regression import temperature
from bathtub.fitting.regression.specification import ActsOn
from bathtub.fitting.regression.terms import THERMAL
from bathtub.inference.regression.fit import RegressionFit
from bathtub.inference.regression.fitter import fit_regression
from bathtub.messages.options import flag
from bathtub.messages.text import joined
from bathtub.numerics.arrays import Floats

_FOR_TWO_TERMS = 10.0  # the gain in AIC that it takes
_FEWEST_FOR_TWO_TERMS, _MOST_COVARIATES_FOR_TWO = 30, 3
_ENERGIES = {"early": "early_scale:", "wear": "wear_scale:"}


class Choice(NamedTuple):
    fit: RegressionFit
    reason: str
    others: dict[str, RegressionFit]  # by how each differs


def proposed(name: str, column: Floats | Labels | None, *, is_stress: bool) -> str:
    """By what the column is, never by the fit: a wrong relationship can fit best, by absorbing a
    level at which units fail in another way."""
    if isinstance(column, Labels):
        return "categorical"
    if temperature.unit_in(name) or (is_stress and temperature.is_temperature(name)):
        return "arrhenius"
    return "power" if is_stress and column is not None and not (column <= 0).any() else "linear"


def label(fit: RegressionFit) -> str:
    if fit.family == AdditiveWeibull.name:
        return "two terms, accelerated " + ("apart" if fit.acts_on == "each_term" else "alike")
    return fit.model.baseline.title


def choose(
    data: LifeData,
    terms: dict[str, str],
    families: Sequence[str | type[Family]] | None,
    energy: float | Mapping[str, float] | None,
    options: Mapping[str, Any],
) -> Choice:
    fixed = _fixed(terms, energy)
    wanted = [registry.get(each) for each in families or ("weibull", "lognormal")]
    plenty = failures_in_service(data) >= _FEWEST_FOR_TWO_TERMS
    if isinstance(energy, Mapping):
        if families and wanted != [AdditiveWeibull]:
            raise DataError("An early or wear-out energy needs two terms. Leave out the families.")
        wanted = [AdditiveWeibull]
    elif not families and plenty and len(terms) <= _MOST_COVARIATES_FOR_TWO:
        wanted.append(AdditiveWeibull)

    fits, errors = [], list[BathtubError]()
    for family in wanted:
        ways: list[ActsOn | None] = [None] if options["schedule"] is None else ["time"]
        if family is AdditiveWeibull and ways == [None] and not isinstance(energy, Mapping):
            ways = ["time"] if fixed else [None, "time"]
        for way in ways:
            try:
                fits.append(
                    fit_regression(data, family, terms, acts_on=way, fixed=fixed, **options)
                )
            except BathtubError as error:
                errors.append(error)
    if not fits:
        if isinstance(errors[0], FitError) and energy is None and {*terms.values()} & {*THERMAL}:
            raise FitError(
                f"{errors[0]} To hold an activation energy, give {flag('activation_energy')}."
            )
        raise errors[0]
    return _best(fits, named=bool(families))


def _fixed(
    terms: Mapping[str, str], energy: float | Mapping[str, float] | None
) -> dict[str, float]:
    if energy is None:
        return {}
    thermal = [name for name, relationship in terms.items() if relationship in THERMAL]
    if len(thermal) != 1:
        raise DataError("An activation energy needs exactly one temperature among the stresses.")
    if not isinstance(energy, Mapping):
        return {thermal[0]: energy}
    if not energy or not energy.keys() <= _ENERGIES.keys():
        raise DataError("Give one activation energy, or one for either of early and wear.")
    return {_ENERGIES[term] + thermal[0]: value for term, value in energy.items()}


def _best(fits: list[RegressionFit], *, named: bool) -> Choice:
    sound = [fit for fit in fits if fit.status == "converged"] or fits
    one = [fit for fit in sound if fit.family != AdditiveWeibull.name]
    best = min(one or sound, key=lambda fit: fit.aic)
    # Two mechanisms have no reason to accelerate alike, so that is assumed only for want of more.
    two = [fit for fit in sound if fit not in one]
    gain = best.aic - min((fit.aic for fit in two), default=best.aic)
    if len(fits) == 1:
        reason = "It is the only model that was asked for and has an estimate."
    elif one and gain > (0 if named else _FOR_TWO_TERMS):
        reason = f"Two Weibull terms fit better than the {label(best)}, by {gain:.1f} in AIC."
        best = two[0] if two[0].aic < best.aic else two[-1]
    elif gaps := [f"{f.aic - best.aic:.1f} below the {label(f)}'s" for f in one if f is not best]:
        reason = f"Its AIC is {joined(gaps)}."
        reason += f" Two terms gain {gain:.1f}, too little to rely on." * (gain > 2)
    else:
        best = sound[0]
        reason = "It is the most general of the models asked for that has an estimate."
    return Choice(best, reason, {label(fit): fit for fit in sound if fit is not best})
