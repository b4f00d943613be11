"""`StressAnalysis`: an accelerated test, or a study of covariates, as one value."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from bathtub.data import LifeData
from bathtub.decisions.stress_burn_in import StressBurnIn
from bathtub.inference.regression.coefficients import Coefficient
from bathtub.inference.regression.condition_fit import ConditionFit
from bathtub.inference.regression.fit import RegressionFit
from bathtub.inference.regression.model import RegressionModel
from bathtub.messages.text import aligned, html_table, tagged
from bathtub.models.interval import Interval
from bathtub.workflow.deciding import Decision
from bathtub.workflow.figures import Figure
from bathtub.workflow.goals import Goals


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """A model that was tried. `change` says how it differs from the one chosen."""

    change: str
    n_params: int
    loglik: float
    aic_gap: float | None  # None if it rests on other data
    b10: float | None = None  # at the condition of the figures


@dataclass(frozen=True, kw_only=True)
class Check:
    """A likelihood ratio test of one assumption. A small `p_value` speaks against it."""

    name: Literal["common_shape", "lack_of_fit", "top_level"]
    statistic: float
    degrees_of_freedom: int
    p_value: float
    stress: str | None = None  # for the top level, which one and at what setting
    setting: float | None = None


@dataclass(frozen=True, kw_only=True)
class Influence:
    """How much one covariate matters, the others being in the model. `p_value` is Holm's."""

    name: str
    p_value: float
    start: str
    end: str
    life_ratio: Interval  # of B10 at `end` to B10 at `start`


@dataclass(frozen=True, kw_only=True)
class ConditionRow:
    """One combination of levels in the data."""

    label: str
    n_units: int
    n_failures: int
    b10: float
    acceleration: Interval | None


@dataclass(frozen=True, kw_only=True, repr=False)
class StressAnalysis:
    """What `analyze_stress` found.

    Args:
        fit: The regression chosen.
        reason: Why it was chosen.
        stresses: The names of the stresses. The fit's other covariates are not stresses.
        omitted: A sentence for each level that was left out.
        condition: Where the figures and decisions apply: the use condition, or if none was given,
            the mildest one tested. None if there is neither a use condition nor a stress.
        is_use: Whether that is a use condition.
        figures: The key figures there, by name, each with `estimate`, `lower` and `upper`.
        coefficients: The fit's table.
        tested: Each condition tested, with its acceleration factor; empty if there are many.
        checks: The tests for a common shape, for lack of fit, and of each stress's top level.
        influences: For each of several covariates, whether it matters and by how much.
        candidates: The other models tried, with the B10 life that each gives.
        other_models: Those models themselves, by each candidate's `change`.
        decisions: The decisions that `goals` called for, by name.
        oven: The burn-in time and stress of least cost, if it was asked for.
        cautions: What to know before acting.
        goals: The costs and targets given.
        level: The confidence level, such as 0.95.
        seed: Seed of the random draws. The same seed gives the same result.
    """

    fit: RegressionFit
    reason: str
    stresses: tuple[str, ...]
    omitted: tuple[str, ...] = ()
    condition: Mapping[str, Any] | None = field(default=None, hash=False)
    is_use: bool = False
    figures: Mapping[str, Figure] = field(default_factory=dict, hash=False)
    coefficients: tuple[Coefficient, ...]
    tested: tuple[ConditionRow, ...] = ()
    checks: tuple[Check, ...]
    influences: tuple[Influence, ...]
    candidates: tuple[Candidate, ...]
    other_models: Mapping[str, RegressionModel] = field(hash=False)
    decisions: Mapping[str, Decision] = field(default_factory=dict, hash=False)
    oven: StressBurnIn | None = None
    cautions: tuple[str, ...] = ()
    goals: Goals = field(default_factory=Goals)
    level: float
    seed: int

    @property
    def data(self) -> LifeData:
        """The life data."""
        return self.fit.data

    @cached_property
    def estimate(self) -> ConditionFit | None:
        """The fit at `condition`, for any other figure, decision or plot."""
        return None if self.condition is None else self.fit.at(self.condition)

    def at(
        self,
        use: Mapping[str, Any],
        *,
        oven: Mapping[str, Any] | None = None,
        **goals: float | None,
    ) -> "StressAnalysis":
        """The same analysis for another use condition, or other costs. Nothing is refitted.

        Args:
            use: The level of each stress in use.
            oven: As in `analyze_stress`.
            goals: The costs and targets that `analyze` takes. They replace any given before.

        Returns:
            The new analysis.

        Raises:
            DataError: An argument is not valid.
        """
        from bathtub.workflow.stress.answers import answered, checked_goals

        return answered(self, use, oven, checked_goals(goals, use, oven))

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def __repr__(self) -> str:
        return f"<StressAnalysis of {self.data.n_units:,} units: {self.fit!r}>"

    def __str__(self) -> str:
        from bathtub.workflow.stress.words import sections

        lines = []
        for each in sections(self).values():
            lines += [each.title, *(f"  {text}" for text in each.before)]
            lines += aligned(each.rows, indent="  ") if each.rows else []
            lines += [f"  {text}" for text in each.after]
        return "\n".join([*lines, *(f"Caution: {each}" for each in self.cautions)])

    def _repr_html_(self) -> str:
        from bathtub.workflow.stress.words import sections

        parts = [
            tagged("h4", [s.title])
            + tagged("p", s.before)
            + html_table(s.rows)
            + tagged("p", s.after)
            for s in sections(self).values()
        ]
        return f"<div>{''.join(parts)}<ul>{tagged('li', self.cautions)}</ul></div>"
