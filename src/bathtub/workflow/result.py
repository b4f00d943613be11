"""`Analysis`: the whole job as one value."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass, field
from typing import TYPE_CHECKING

from bathtub.data import LifeData
from bathtub.inference.causes import CauseFits
from bathtub.inference.fit import Fit
from bathtub.nonparametric.verdict import Verdict
from bathtub.selection.ranking import Ranking
from bathtub.workflow import notebook
from bathtub.workflow.bounds import LifeBound, SurvivalBound
from bathtub.workflow.deciding import Decision
from bathtub.workflow.figures import Figure
from bathtub.workflow.goals import Goals

if TYPE_CHECKING:
    import polars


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

    @property
    def recommended(self) -> Fit | None:
        """The fit behind the figures and decisions."""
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
