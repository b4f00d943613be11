"""What is kept beside each life: its group, its cause and its covariates."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bathtub.data import LifeData
from bathtub.data.rows import Covariates, Labels
from bathtub.errors import DataError
from bathtub.messages.text import shown
from bathtub.numerics.arrays import Floats, Ints


class Beside(NamedTuple):
    groups: Labels | None
    causes: Labels | None
    covariates: Covariates

    def take(self, rows: Ints | None) -> "Beside":
        if rows is None:
            return self
        covariates = {name: column.take(rows) for name, column in self.covariates.items()}
        return Beside(*(labels and labels.take(rows) for labels in self[:2]), covariates)  # type: ignore[arg-type,call-arg]

    def with_lives(
        self, lower: Floats, upper: Floats, count: ArrayLike, entry: Floats | None, unit: str | None
    ) -> LifeData:
        return LifeData.from_intervals(
            *(lower, upper, count, entry),
            group=self.groups,
            cause=self.causes,
            covariates=self.covariates,
            unit=unit,
        )


def end_to_end(parts: Sequence[Beside], sizes: Sequence[int]) -> Beside:
    """The rows of several tables. Their covariates are the same, under the first one's names."""
    covariates: dict[str, Floats | Labels] = {}
    for name, *columns in zip(
        parts[0].covariates, *(part.covariates.values() for part in parts), strict=True
    ):
        labelled = [column for column in columns if isinstance(column, Labels)]
        if 0 < len(labelled) < len(columns):
            raise DataError(
                f"The covariate {shown(name)} is numbers in one table and text in the other. "
                "Write it one way."
            )
        covariates[name] = _joined(labelled, sizes) or np.concatenate(columns)
    groups, causes = [part.groups for part in parts], [part.causes for part in parts]
    return Beside(_joined(groups, sizes), _joined(causes, sizes), covariates)


def _joined(parts: Sequence[Labels | None], sizes: Sequence[int]) -> Labels | None:
    if not any(parts):
        return None
    names = sorted({name for labels in parts if labels for name in labels.names})
    code = {name: index for index, name in enumerate(names)}
    codes = [
        np.array([*map(code.get, labels.names), -1])[labels.codes] if labels else np.full(size, -1)
        for labels, size in zip(parts, sizes, strict=True)
    ]
    return Labels(tuple(names), np.concatenate(codes))
