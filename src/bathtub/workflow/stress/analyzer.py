"""`analyze_stress`: choose a regression, check it, and answer at the condition of use."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from bathtub.data.arguments import check_integer, check_probability
from bathtub.data.life_data import LifeData, require_life_data
from bathtub.errors import DataError
from bathtub.families import registry
from bathtub.families.family import Family
from bathtub.fitting.regression.schedule import checked_schedule
from bathtub.messages.options import flag
from bathtub.messages.text import listed
from bathtub.workflow.stress import checks
from bathtub.workflow.stress.answers import answered, checked_goals
from bathtub.workflow.stress.cautions import REJECTED, VARYING_SHAPE, without_top
from bathtub.workflow.stress.cells import cells_of, columns_of, without
from bathtub.workflow.stress.choice import choose, proposed
from bathtub.workflow.stress.result import Candidate, StressAnalysis

Named = str | Sequence[str] | Mapping[str, str | None]


def analyze_stress(
    data: LifeData,
    stresses: Named = (),
    *,
    use: Mapping[str, Any] | None = None,
    covariates: Named = (),
    families: Sequence[str | type[Family]] | str | None = None,
    schedule: Mapping[str, Any] | None = None,
    omit: Mapping[str, Any] | None = None,
    activation_energy: float | Mapping[str, float] | None = None,
    oven: Mapping[str, Any] | None = None,
    temperature_unit: str | None = None,
    resolution: float | None = None,
    level: float = 0.95,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
    **goals: float | None,
) -> StressAnalysis:
    """From an accelerated test to life in use, or which covariates matter and by how much.

    Args:
        data: The life data, with their covariates.
        stresses: Their names, or a mapping to relationships as in `fit_regression`. By default a
            temperature is Arrhenius, and another stress an inverse power.
        use: The level of each stress in use. Without it, figures are for the mildest level tested.
        covariates: Other columns, given likewise. Numbers are log-linear by default.
        families: Those to compare. By default the Weibull, the lognormal and two Weibull terms.
        schedule: The steps of a step-stress test, as in `fit_regression`.
        omit: Levels to leave out, as in `{"celsius": 250}`.
        activation_energy: In eV, to hold in place of an estimate. `{"early": 0.4}`, `{"wear": 0.9}`
            or both ask for two terms.
        oven: The range of one stress, as in `burn_in.under_stress`. With the costs of burn-in, it
            adds the time and level of least cost.
        temperature_unit: "celsius", "kelvin" or "fahrenheit", if a column's name does not say.
        resolution: The step to which exact ages were rounded. Each is then read as an interval.
        level: Confidence level of every interval.
        seed: Seed of the random draws. The same seed gives the same result.
        progress: Called with a few words as each step begins.
        goals: The costs and targets that `analyze` takes. They are applied at `use`.

    Returns:
        The model, its checks, and the figures and decisions in use.

    Raises:
        AmbiguityError: A temperature's unit is not known.
        DataError: An argument is not valid.
        FitError: These data give no estimate.

    Examples:
        >>> hours = [2100, 3400, 4100, 5000, 610, 790, 1150, 1400, 170, 260, 310, 420]
        >>> celsius = [100] * 4 + [125] * 4 + [150] * 4
        >>> data = bt.LifeData.from_times(hours, covariates={"celsius": celsius})
        >>> analysis = bt.analyze_stress(data, "celsius", use={"celsius": 55})
        >>> analysis.fit.terms, analysis.figures["b10"].estimate > 20_000
        ({'celsius': 'arrhenius'}, True)
    """
    level, seed = check_probability("level", level), check_integer("seed", seed)
    wanted, step = checked_goals(goals, use, oven), progress or (lambda _: None)
    noted, data = len(require_life_data(data).notes), without(data, omit or {})
    given, others = _named("stresses", stresses), _named("covariates", covariates)
    terms = _terms(data, given, others, schedule)
    if isinstance(families, str):
        families = registry.names() if families == "all" else [families]
    step("Fitting the regressions")
    options = {"schedule": schedule, "temperature_unit": temperature_unit, "resolution": resolution}
    fit, reason, rivals = choose(data, terms, families, activation_energy, options)
    cells = cells_of(fit)

    step("Checking the model")
    shape = checks.common_shape(fit, cells, list(given or others))
    tops = [found for name in given if (found := checks.top_level(fit, name))]
    rivals |= fit.alternatives
    if shape and shape.p_value < REJECTED and (varying := checks.with_varying_shape(fit, [*given])):
        rivals[VARYING_SHAPE] = varying
    rivals |= {without_top(top): rest for top, rest in tops if rest and top.p_value < REJECTED}
    made = (shape, checks.lack_of_fit(fit, cells), *(top for top, _ in tops))

    step("Finding the intervals")
    study = StressAnalysis(
        fit=fit,
        reason=reason,
        stresses=tuple(given),
        omitted=data.notes[noted:],
        coefficients=fit.table(level),
        checks=tuple(check for check in made if check),
        influences=checks.influences(fit, level) if others or len(given) > 1 else (),
        candidates=tuple(
            Candidate(
                change=change,
                n_params=other.n_params,
                loglik=other.loglik,
                aic_gap=other.aic - fit.aic if other.data.n_units == data.n_units else None,
            )
            for change, other in rivals.items()
        ),
        other_models={change: other.model for change, other in rivals.items()},
        level=level,
        seed=seed,
    )
    return answered(study, use, oven, wanted)


def _named(argument: str, given: Named) -> dict[str, str | None]:
    if isinstance(given, Mapping):
        return dict(given)
    names = [given] if isinstance(given, str) else given
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise DataError(f'{argument} must be names of columns, as in ["celsius", "volts"].')
    return dict.fromkeys(names)


def _terms(
    data: LifeData,
    stresses: Mapping[str, str | None],
    others: Mapping[str, str | None],
    schedule: Mapping[str, Any] | None,
) -> dict[str, str]:
    if twice := [name for name in stresses if name in others]:
        raise DataError(
            f"{listed(twice)} is given both as a stress and as a covariate. Choose one."
        )
    if not (stresses or others):
        raise DataError(
            f"Name a stress or a covariate: {flag('stresses')} or {flag('covariates')}."
        )
    steps = {} if schedule is None else checked_schedule(schedule)
    numeric = {name: np.array(x) for name, x in steps.items() if not isinstance(x[0], str)}
    columns = {**numeric, **columns_of(data)}
    return {
        name: relationship or proposed(name, columns.get(name), is_stress=name in stresses)
        for name, relationship in {**stresses, **others}.items()
    }
