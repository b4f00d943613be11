"""The part of a `StressAnalysis` that depends on the use condition and the costs."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bathtub.decisions.stress_burn_in import under_stress
from bathtub.errors import DataError
from bathtub.inference.regression.condition_fit import ConditionFit
from bathtub.inference.regression.conditions import described, levels_tested
from bathtub.inference.regression.fit import RegressionFit, problem_of
from bathtub.inference.regression.model import RegressionModel, checked_condition
from bathtub.messages.options import flag
from bathtub.messages.text import listed
from bathtub.workflow.deciding import questions
from bathtub.workflow.figures import QUANTILES, Figure
from bathtub.workflow.goals import BURN_IN_COSTS, Goals
from bathtub.workflow.stress.cautions import cautions_about
from bathtub.workflow.stress.cells import Cells, cells_of, typical_condition
from bathtub.workflow.stress.result import ConditionRow, StressAnalysis


def checked_goals(given: Mapping[str, Any], use: object, oven: object) -> Goals:
    if unknown := sorted(given.keys() - Goals.__dataclass_fields__.keys()):
        raise DataError(f"There is no option {listed(unknown, 'or')}. Check the spelling.")
    goals = Goals(**given)
    if use is None and (goals.given() or oven is not None):
        raise DataError(f"A decision is for the condition of use. Add {flag('use')}.")
    if oven is not None and goals.running_cost is None:
        raise DataError(f"{flag('oven')} needs {', '.join(map(flag, BURN_IN_COSTS))}.")
    return goals


def answered(
    study: StressAnalysis,
    use: Mapping[str, Any] | None,
    oven: Mapping[str, Any] | None,
    goals: Goals,
) -> StressAnalysis:
    """Nothing is refitted."""
    fit, level, seed, cells = study.fit, study.level, study.seed, cells_of(study.fit)
    condition = _condition(fit, study.stresses, use, cells)
    estimate = None if condition is None else fit.at(condition)
    asked, plan = questions(goals), None
    if oven is not None:
        # Burn-in at the use condition would only compete with the one in the oven.
        del asked["burn_in_for_cost"]
        costs = goals.given(*BURN_IN_COSTS, "setup_cost")
        plan = under_stress(fit, use=condition or {}, oven=oven, level=level, **costs)
    # Where only the costs have moved, these intervals still hold.
    figures, tested = study.figures, study.tested
    moved = not (use is not None and study.is_use and condition == study.condition)
    if moved or goals.mission != study.goals.mission:
        figures = _figures(estimate, level, seed, goals.mission) if estimate else {}
    if moved:
        tested = tuple(_tested(fit, cells, condition if use else None, level)) if cells else ()
    analysis = replace(
        study,
        condition=condition,
        is_use=use is not None,
        figures=figures,
        tested=tested,
        candidates=tuple(
            replace(each, b10=_b10(study.other_models[each.change], condition))
            for each in study.candidates
        ),
        decisions={name: ask(estimate, level=level, seed=seed) for name, ask in asked.items()},
        oven=plan,
        goals=goals,
    )
    return replace(analysis, cautions=tuple(cautions_about(analysis)))


def _condition(
    fit: RegressionFit, stresses: Sequence[str], use: Mapping[str, Any] | None, cells: Cells | None
) -> dict[str, Any] | None:
    """A covariate that `use` leaves out is at its typical level."""
    typical = typical_condition(fit)
    if use is not None:
        rest = {name: level for name, level in typical.items() if name not in stresses}
        return checked_condition(fit.model, rest | dict(use) if isinstance(use, Mapping) else use)
    if not stresses:
        return None
    candidates = cells.conditions if cells else [typical]
    for name in stresses if not cells else ():
        levels = levels_tested(problem_of(fit), name)
        if isinstance(levels, np.ndarray) and fit.terms[name] != "categorical":
            ends = float(levels.min()), float(levels.max())
            candidates = [_mildest(fit, [candidates[0] | {name: end} for end in ends])]
    return _mildest(fit, candidates)


def _mildest(fit: RegressionFit, conditions: Sequence[dict[str, Any]]) -> dict[str, Any]:
    return max(conditions, key=lambda condition: float(fit.model.at(condition).ppf(0.1)))


def _figures(
    estimate: ConditionFit, level: float, seed: int, mission: float | None
) -> dict[str, Figure]:
    functions: dict[str, Callable[[Any], Any]] = {"mean": lambda model: model.mean()}
    functions |= {name: lambda model, q=q: model.ppf(q) for name, q in QUANTILES.items()}
    if mission is not None:
        functions["mission_reliability"] = lambda model: model.sf(mission)
    figures = {}
    for name, function in functions.items():
        found = estimate.interval(function, level, seed=seed)
        lower, upper = (None if math.isnan(x) else x for x in (found.lower, found.upper))
        age = (mission or 0.0) if name == "mission_reliability" else found.estimate
        figures[name] = Figure(
            estimate=found.estimate,
            lower=lower,
            upper=upper,
            method=found.method,
            extrapolated=bool(estimate.notes or age > estimate.data.oldest_age),
            note=" ".join(note for note in found.notes if note not in estimate.notes) or None,
        )
    return figures


def _tested(
    fit: RegressionFit, cells: Cells, use: Mapping[str, Any] | None, level: float
) -> Iterator[ConditionRow]:
    data = fit.data
    for index, condition in enumerate(cells.conditions):
        count = data.count * (cells.of_rows == index)
        yield ConditionRow(
            label=described(condition),
            n_units=int(count.sum()),
            n_failures=int(count @ ~data.is_running),
            b10=float(fit.model.at(condition).ppf(0.1)),
            acceleration=fit.acceleration_factor(condition, use, level) if use else None,
        )


def _b10(model: RegressionModel, condition: Mapping[str, Any] | None) -> float | None:
    try:
        return None if condition is None else float(model.at(condition).ppf(0.1))
    except DataError:  # such as a power of no stress at all
        return None
