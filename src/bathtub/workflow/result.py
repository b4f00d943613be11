"""`Analysis`: the whole job as one value."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass, field, replace
from typing import TYPE_CHECKING

from bathtub.data import LifeData
from bathtub.data.arguments import check_choice
from bathtub.decisions.results import BurnIn, WarrantyCost
from bathtub.inference.causes import CauseFits
from bathtub.inference.fit import Fit
from bathtub.models.estimate import Estimate
from bathtub.nonparametric.verdict import Verdict, has_several_turns
from bathtub.selection.ranking import Ranking
from bathtub.workflow import notebook
from bathtub.workflow.bounds import LifeBound, SurvivalBound
from bathtub.workflow.deciding import Decision, questions
from bathtub.workflow.figures import LABELS, Figure, mission_reliability
from bathtub.workflow.goals import Goals

if TYPE_CHECKING:
    import polars

_UNDECIDED = "The costs and targets given were not used: a decision needs a model."


@dataclass(frozen=True, kw_only=True, repr=False)
class Analysis:
    """What `analyze` found.

    Args:
        data: The life data.
        verdict: The shape of the failure rate.
        ranking: The families compared; None where the data give no model.
        reason: Why that model was recommended, or why none was.
        figures: The key figures by name, each with `estimate`, `lower` and `upper`.
        decisions: The decisions that `goals` called for, by name.
        causes: A Weibull for each cause of failure, if several were recorded.
        survival_bound: With no model: a lower bound on the share that reaches some age.
        life_bounds: With no model: lower bounds on life, for assumed Weibull shapes.
        cautions: What to know before acting.
        goals: The costs and targets given.
        level: The confidence level, such as 0.95.
        seed: Seed of the random draws. The same seed gives the same result.
        estimate: What the figures and decisions come from: a `FlexibleEstimate`, or the `Fit` of
            the one family that was asked for. None with no model.
    """

    data: LifeData
    verdict: Verdict
    ranking: Ranking | None
    reason: str
    figures: Mapping[str, Figure] = field(default_factory=dict, hash=False)
    decisions: Mapping[str, Decision] = field(default_factory=dict, hash=False)
    causes: CauseFits | None = None
    survival_bound: SurvivalBound | None = None
    life_bounds: tuple[LifeBound, ...] = ()
    cautions: tuple[str, ...] = ()
    goals: Goals = field(default_factory=Goals)
    level: float = 0.95
    seed: int = 0
    estimate: Estimate | None = None

    def __post_init__(self) -> None:
        self.__dict__["estimate"] = self.estimate or self.recommended

    def with_goals(self, **goals: float | None) -> "Analysis":
        """The same analysis with other costs or targets. Nothing is fitted again.

        Args:
            goals: Any of the costs and targets of `analyze`. Those not named stay as they are, and
                None takes one away.

        Returns:
            A new analysis.

        Raises:
            DataError: A name or a value is not valid, or a decision lacks one of its costs.

        Examples:
            >>> analysis = bt.analyze(bt.datasets.load("aarset"), planned_cost=1, failure_cost=10)
            >>> dearer = analysis.with_goals(planned_cost=5).decisions["replacement_for_cost"]
            >>> dearer.time > analysis.decisions["replacement_for_cost"].time
            True
        """
        for name in goals:
            check_choice("The name of a goal", name, tuple(Goals.__dataclass_fields__))
        return decided(self, replace(self.goals, **goals))

    @property
    def recommended(self) -> Fit | None:
        """The family to hand on, with its parameters."""
        return None if self.ranking is None else self.ranking.recommended

    def to_frame(self) -> "polars.DataFrame":
        """The key figures, one a row. For the ranking, use `ranking.to_frame()`.

        Returns:
            A Polars data frame.
        """
        import polars

        schema = {"figure": str, "estimate": float, "lower": float, "upper": float}
        schema |= {"method": str, "extrapolated": bool, "note": str}
        rows = [(name, *astuple(figure)) for name, figure in self.figures.items()]
        return polars.DataFrame(rows, schema=schema, orient="row")

    def __repr__(self) -> str:
        model = self.recommended.family if self.recommended else "no model"
        return (
            f"<Analysis of {self.data.n_units:,} units, {self.data.n_failures:,} failed: "
            f"{self.verdict.shape}, {model}>"
        )

    def __str__(self) -> str:
        return notebook.as_text(self)

    def _repr_html_(self) -> str:
        return notebook.as_html(self)


def decided(analysis: Analysis, goals: Goals) -> Analysis:
    """With what these goals call for. An answer that it already holds is not worked out again."""
    estimate, level, seed = analysis.estimate, analysis.level, analysis.seed
    if estimate is None:
        cautions = [each for each in analysis.cautions if each != _UNDECIDED]
        return replace(
            analysis, goals=goals, cautions=(*[_UNDECIDED] * bool(goals.given()), *cautions)
        )
    figures = dict(analysis.figures)
    if goals.mission != analysis.goals.mission:
        figures.pop("mission_reliability", None)
        if goals.mission:
            figures["mission_reliability"] = mission_reliability(
                estimate, goals.mission, level, seed
            )
    before = {name: question.keywords for name, question in questions(analysis.goals).items()}
    decisions = {
        name: analysis.decisions[name]
        if name in analysis.decisions and before.get(name) == question.keywords
        else _beside_verdict(question(estimate, level=level, seed=seed), analysis.verdict)
        for name, question in questions(goals).items()
    }
    in_order = {name: figures[name] for name in LABELS if name in figures}
    return replace(analysis, goals=goals, figures=in_order, decisions=decisions)


def _beside_verdict(decision: Decision, verdict: Verdict) -> Decision:
    """A decision needs less proof than a verdict does, and says so where that shows."""
    if isinstance(decision, WarrantyCost) or not decision.time or decision.probability is None:
        return decision
    trend, shape = (
        ("fall", "decreasing") if isinstance(decision, BurnIn) else ("rise", "increasing")
    )
    if verdict.shape in (shape, "bathtub", "hump") or has_several_turns(verdict):
        return decision
    note = f"A {trend} in the failure rate is not established, but is likely enough to act on."
    return replace(decision, notes=(*decision.notes, note))
