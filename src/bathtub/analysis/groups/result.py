"""`GroupAnalysis`: every group's analysis, and how the groups compare."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from bathtub.analysis.goals import Goals
from bathtub.analysis.groups.contrast import GroupRate, GroupTest
from bathtub.analysis.result import Analysis
from bathtub.data import LifeData

if TYPE_CHECKING:
    import polars


@dataclass(frozen=True, kw_only=True, repr=False)
class GroupAnalysis(Mapping[Any, Analysis]):
    """The `Analysis` of every group, by name. One that gives no model has its `reason`.

    `rates` sets each group against the whole fleet, `test` says whether the groups differ at all,
    and `data` holds all their units together.
    """

    _analyses: Mapping[Any, Analysis]
    rates: Mapping[Any, GroupRate]
    test: GroupTest
    data: LifeData
    goals: Goals
    level: float
    seed: int

    def __getitem__(self, group: Any) -> Analysis:
        return self._analyses[group]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._analyses)

    def __len__(self) -> int:
        return len(self._analyses)

    def to_frame(self) -> "polars.DataFrame":
        """One row per group: its rates, verdict, model, key figures and decisions."""
        from bathtub.analysis.groups.table import frame

        return frame(self)

    def __repr__(self) -> str:
        modelled = sum(each.recommended is not None for each in self.values())
        return f"<GroupAnalysis: {modelled:,} of {len(self):,} with a model. {self.test}>"
