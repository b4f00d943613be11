"""`RepairAnalysis`, and the parts of it that only the whole job makes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from bathtub.data.arguments import check_choice, check_positive
from bathtub.data.repair_data import RepairData
from bathtub.decisions.repair_results import Growth, RepairForecast, SystemRate
from bathtub.decisions.results import Replacement
from bathtub.errors import DataError
from bathtub.inference.repairs.fit import RepairFit
from bathtub.messages.options import flag
from bathtub.models.interval import Interval
from bathtub.nonparametric.repairs.mean_cumulative import MeanCumulative, mcf
from bathtub.nonparametric.repairs.verdict import RepairShape, RepairVerdict

Quality = Literal["as_good_as_new", "partial", "as_bad_as_old", "harmful", "unknown"]


@dataclass(frozen=True, kw_only=True)
class RepairGoals:
    """The costs and targets, as `analyze_repairs` took them. None is not given."""

    horizon: float | None = None
    planned_cost: float | None = None
    repair_cost: float | None = None
    target_mtbf: float | None = None

    def __post_init__(self) -> None:
        for name, value in self.given().items():
            self.__dict__[name] = check_positive(flag(name), value)

    def given(self) -> dict[str, float]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def check_against(self, data: RepairData) -> None:
        if self.planned_cost and not (
            self.repair_cost or (data.cost is not None and data.cost.any())
        ):
            raise DataError(
                f"The age of overhaul also needs {flag('repair_cost')}, as the log has no costs. "
                f"Add it, or leave out {flag('planned_cost')}."
            )


@dataclass(frozen=True, kw_only=True)
class RepairEffect:
    """How good a repair is. `q` is that of the better Kijima model, whose name is `model`."""

    quality: Quality
    summary: str
    model: str | None = None
    q: Interval | None = None


@dataclass(frozen=True, kw_only=True)
class Heterogeneity:
    """How far systems differ: the variance of a factor of mean 1 on each one's rate."""

    variance: float
    p_value: float
    worst: tuple[SystemRate, ...]

    @property
    def is_clear(self) -> bool:
        return self.p_value < 0.05


@dataclass(frozen=True, kw_only=True)
class GroupComparison:
    """One group. `difference` is its mean failures by `age` less that of all other systems.

    `p_value` is for that difference at all ages, and allows for the number of groups.
    """

    name: str
    n_systems: int
    n_failures: int
    shape: RepairShape
    mtbf: Interval
    age: float | None = None
    difference: Interval | None = None
    p_value: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class RepairAnalysis:
    """Everything that `analyze_repairs` found.

    Args:
        data: The repair data.
        level: The confidence level, such as 0.95.
        goals: The costs and targets that were given.
        verdict: How the rate of failures changes with age.
        recommended: The intensity behind the figures and decisions; None with no failures.
        reason: Why it was chosen.
        parameters: Its parameters, with their bounds.
        fits: Every model that could be fitted, by name, in order of AIC.
        skipped: Why each of the others could not.
        mtbf: The current MTBF of one system.
        repair_effect: How good a repair is: its `quality`, a `summary`, and Kijima's `q`.
        heterogeneity: How far systems differ: a `variance`, its `p_value`, and the `worst`. None
            for one system.
        groups: Each group beside the rest.
        forecast: The failures, cost and spares of the coming period.
        overhaul: The age of overhaul, given `planned_cost`.
        growth: The growth rate, given `target_mtbf` or where the systems improve.
        cautions: What could make the answers wrong, in sentences.
    """

    data: RepairData
    level: float
    goals: RepairGoals
    verdict: RepairVerdict
    recommended: RepairFit | None
    reason: str
    parameters: Mapping[str, Interval] = field(hash=False)
    fits: Mapping[str, RepairFit] = field(hash=False)
    skipped: Mapping[str, str] = field(hash=False)
    mtbf: Interval
    repair_effect: RepairEffect | None
    heterogeneity: Heterogeneity | None
    groups: tuple[GroupComparison, ...]
    forecast: RepairForecast | None
    overhaul: Replacement | None
    growth: Growth | None
    cautions: tuple[str, ...]

    @cached_property
    def mcf(self) -> MeanCumulative | None:
        """The mean cumulative function; None where the data hold only totals."""
        return mcf(self.data, level=self.level) if self.data.has_ages else None

    def with_goals(self, **goals: float | None) -> "RepairAnalysis":
        """The same analysis with other costs or targets. Nothing is refitted.

        Args:
            goals: Any of `horizon`, `planned_cost`, `repair_cost` and `target_mtbf`. None removes
                one, and those not named stay.

        Returns:
            The analysis with its decisions made anew.

        Raises:
            DataError: A goal is unknown or not valid.
        """
        from bathtub.workflow.repairs.deciding import decided

        for name in goals:
            check_choice("A goal", name, list(vars(self.goals)))
        return decided(self, replace(self.goals, **goals))

    def __repr__(self) -> str:
        model = self.recommended.name if self.recommended else "no model"
        return f"<RepairAnalysis: {self.verdict.shape}, {model}>"

    def __str__(self) -> str:
        from bathtub.workflow.repairs.wording import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from bathtub.workflow.repairs.wording import as_html

        return as_html(self)
