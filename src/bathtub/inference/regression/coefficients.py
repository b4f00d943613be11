"""The coefficient table, in the words that the field uses for each kind of term."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from bathtub.families.family import describe
from bathtub.fitting.likelihood.transform import HAZARD
from bathtub.fitting.regression.terms import THERMAL, Effect, Term
from bathtub.inference.regression.model import RegressionModel, effects_of, has_intercept
from bathtub.messages import numbers
from bathtub.models.interval import Interval

Meaning = tuple[str, Callable[[float], float]]
_OF_TERM = {"early_scale": ", early term", "wear_scale": ", wear-out term"}


@dataclass(frozen=True, kw_only=True)
class Coefficient:
    """One row of a regression's table: a coefficient, and the figure that it stands for.

    Args:
        name: The coefficient's name, as `fixed` and `interval` take it.
        coefficient: Its value in the linear predictor.
        standard_error: That value's standard error; None if it was fixed, or on a boundary.
        meaning: What `estimate` is, such as "activation energy (eV)".
        estimate: That figure: the coefficient itself, its negative or its exponential.
        lower: The figure's lower confidence bound; None if it was fixed.
        upper: Its upper bound.
    """

    name: str
    coefficient: float
    standard_error: float | None
    meaning: str
    estimate: float
    lower: float | None
    upper: float | None


def _exp(value: float) -> float:
    return math.inf if value > 709 else math.exp(value)


def _negative(value: float) -> float:
    return -value


def row_of(
    name: str, value: float, error: float | None, bounds: Interval | None, meaning: Meaning
) -> Coefficient:
    words, figure = meaning
    lower, upper = sorted(map(figure, (bounds.lower, bounds.upper))) if bounds else (None, None)
    return Coefficient(
        name=name,
        coefficient=value,
        standard_error=error,
        meaning=words,
        estimate=figure(value),
        lower=lower,
        upper=upper,
    )


def meanings(model: RegressionModel) -> dict[str, Meaning]:
    """For each of the model's coefficients, the terms first."""
    effects = effects_of(model)
    found = {term.name: _of_term(effect, term) for effect in effects for term in effect.terms}
    domains, main = describe(type(model.baseline)).domains, effects[0].target
    for (parameter, domain), name in zip(domains.items(), model.coefficients, strict=False):
        words, figure = parameter.replace("_", " "), float if domain.real else _exp
        moves = bool(domain.power_of_age) and main != "location"
        if moves and not has_intercept(model):
            found[name] = f"{words} at the mean of the terms", figure
        elif moves or any(effect.target == parameter for effect in effects):
            found[name] = "intercept", float
        else:
            is_sigma = model.baseline.name == "lognormal"
            found[name] = words + " (σ of log life)" * is_sigma, figure
    return found


def _of_term(effect: Effect, term: Term) -> Meaning:
    (covariate, index), *crossed = term.factors
    on_hazard, which = effect.target == HAZARD, _OF_TERM.get(effect.target, "")
    if crossed:
        return "interaction" + which, float
    if any(covariate.name in names for names in effect.interactions):
        return "slope where what it interacts with is 0" + which, float
    if covariate.relationship.endswith("quadratic"):
        return ("curvature" if index else "slope at 0") + which, float
    against = f"to {covariate.levels[0]}" if covariate.levels else "per unit"
    if effect.target == "location":
        return f"shift in location {against.replace('to ', 'from ', 1)}", float
    if not (effect.is_on_time or on_hazard):
        if covariate.relationship in ("categorical", "linear"):
            return f"{effect.target} ratio {against}", _exp
        return f"slope of the log {effect.target}", float
    if covariate.relationship in THERMAL:
        if on_hazard:
            return "activation energy of the failure rate (eV)", _negative
        return "activation energy (eV)" + which, float
    if covariate.relationship in ("power", "logit"):
        of = "" if covariate.relationship == "power" else " of the odds"
        if on_hazard:
            return f"power exponent{of} of the failure rate", float
        return f"inverse power exponent{of}{which}", _negative
    return f"{'hazard' if on_hazard else 'life'} ratio {against}{which}", _exp


def worded(row: Coefficient) -> tuple[str, str, str, str]:
    """The name, the meaning, the figure and its bounds."""
    if row.lower is None or row.upper is None:
        return row.name, row.meaning, numbers.given(row.estimate), "fixed"
    value, lower, upper = numbers.rounded(row.estimate, row.lower, row.upper)
    return row.name, row.meaning, value, numbers.span(lower, upper)
