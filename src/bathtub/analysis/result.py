"""`Analysis`: the whole job as one value."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from bathtub.analysis import notebook
from bathtub.analysis.bounds import LifeBound, SurvivalBound
from bathtub.analysis.causes import CauseFits
from bathtub.analysis.deciding import Decision
from bathtub.analysis.figures import Figure
from bathtub.analysis.goals import Goals
from bathtub.data import LifeData
from bathtub.evidence.ranking import Ranking
from bathtub.evidence.verdict import Verdict
from bathtub.fitting.result import Fit

if TYPE_CHECKING:
    import polars


@dataclass(frozen=True, kw_only=True, repr=False)
class Analysis:
    """What `analyze` found.

    `figures` holds the key figures by name, and `decisions` those that `goals` called for; both
    rest on `recommended`. `causes` has a Weibull per cause of failure, if several were recorded.
    Where the data give no model, `ranking` and `recommended` are None, `reason` says why, and
    `survival_bound` and `life_bounds` hold what can still be said.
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
        """The key figures, one a row. For the ranking, use `ranking.to_frame()`."""
        import polars

        schema = {"figure": str, "estimate": float, "lower": float, "upper": float}
        schema |= {"method": str, "extrapolated": bool, "note": str}
        rows = [
            (name, f.estimate, f.lower, f.upper, f.method, f.extrapolated, f.note)
            for name, f in self.figures.items()
        ]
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
