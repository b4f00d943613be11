"""`GroupAnalysis`: every group's analysis, and how the groups compare."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from bathtub.data import LifeData
from bathtub.workflow.goals import Goals
from bathtub.workflow.groups.contrast import GroupRate, GroupTest
from bathtub.workflow.result import Analysis

if TYPE_CHECKING:
    import polars


@dataclass(frozen=True, kw_only=True, repr=False)
class GroupAnalysis(Mapping[Any, Analysis]):
    """The `Analysis` of every group, by name. One that gives no model has its `reason`.

    Args:
        rates: Each group set against the whole fleet.
        test: Whether the groups differ at all.
        data: All their units together.
        goals: The costs and targets given.
        level: The confidence level, such as 0.95.
        seed: Seed of the random draws. The same seed gives the same result.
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
        """One row per group: its rates, verdict, model, key figures and decisions.

        Returns:
            A Polars data frame.
        """
        from bathtub.workflow.groups.table import frame

        return frame(self)

    def __repr__(self) -> str:
        modelled = sum(each.recommended is not None for each in self.values())
        return f"<GroupAnalysis: {modelled:,} of {len(self):,} with a model. {self.test}>"
