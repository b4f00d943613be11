"""Life data as the likelihood sees them: three blocks of log ages, for a batch of data sets."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from bathtub.data import LifeData
from bathtub.families.data_summary import DataSummary
from bathtub.numerics.arrays import Floats, Ints

Kind: TypeAlias = Literal["exact", "survival", "interval"]
# Added to the log-likelihood: a log prior density, or minus a penalty. It is called once, on a
# model whose parameters are symbols in units of the oldest age.
LogPrior: TypeAlias = Callable[[Any], Any]


class Block(NamedTuple):
    """Rows of one kind. Arrays are (data sets, rows), or (1, rows) where all sets share them.

    exact: the log density at x. survival: the log survival at x; entering observation counts with
    a negative weight. interval: the log probability of failing by x_upper given survival to
    x_lower, with a third column that is 0 where the interval starts at age 0.
    """

    columns: tuple[Floats, ...]
    weight: Floats

    def take(self, sets: Ints) -> "Block":
        *columns, weight = (a if len(a) == 1 else a[sets] for a in (*self.columns, self.weight))
        return Block(tuple(columns), weight)


class Sample(NamedTuple):
    """Data sets with the same kinds of row. x is the log of age over each set's oldest age."""

    blocks: dict[Kind, Block]
    log_oldest: Floats
    # Turns a log-likelihood of log ages into one of ages.
    log_jacobian: Floats
    log_prior: LogPrior | None = None
    # For a regression: the row of the data that each row of a block comes from.
    origins: Mapping[Kind, Ints] = {}

    @property
    def size(self) -> int:
        return len(self.log_oldest)

    @property
    def longest_block(self) -> int:
        return max(len(block.weight.T) for block in self.blocks.values())

    def take(self, sets: Ints) -> "Sample":
        blocks = {kind: block.take(sets) for kind, block in self.blocks.items()}
        return Sample(blocks, self.log_oldest[sets], self.log_jacobian[sets], self.log_prior)

    def failures(self, *, before_oldest: bool = True) -> tuple[Floats, Floats, Floats]:
        """The failures' log ages (an interval's middle), weights, and widths in log age."""
        parts = []
        if "exact" in self.blocks:
            (x,), weight = self.blocks["exact"]
            parts.append((x, weight, np.zeros_like(x)))
        if "interval" in self.blocks:
            (lower, upper, opened), weight = self.blocks["interval"]
            middle = np.log((opened * np.exp(lower) + np.exp(upper)) / 2)
            middle = np.minimum(middle, 0.0) if before_oldest else middle
            parts.append((middle, weight, np.where(opened, upper - lower, np.inf)))
        x, weight, width = parts[0] if len(parts) == 1 else map(np.hstack, zip(*parts, strict=True))
        return x, weight, width

    def summary(self) -> DataSummary:
        x, weight, _ = self.failures()
        exposure = [(x, weight)]
        if "survival" in self.blocks:
            exposure.append((self.blocks["survival"].columns[0], self.blocks["survival"].weight))
        if "interval" in self.blocks:
            (lower, _, opened), failed = self.blocks["interval"]
            exposure.append((lower, -opened * failed))
        left_at, leaving = (np.hstack(each) for each in zip(*exposure, strict=True))
        return DataSummary(x, weight, left_at, leaving, np.exp(self.log_oldest)[:, None])


def reference_age(data: LifeData) -> float:
    """The oldest age that a unit is known to have reached."""
    return float(data.lower[-1]) or data.oldest_age


def sample_of(data: LifeData, weights: Floats | None = None, *, by_row: bool = False) -> Sample:
    """One data set, or one per row of `weights`, which then stand in for the rows' counts.

    With `by_row`, equal ages of different rows stay apart, as their covariates may differ.
    """
    count = data.count[None] if weights is None else weights
    one_each = weights is None and data.n_units == len(data.count)
    log_oldest = float(np.log(reference_age(data)))

    def x_of(ages: Floats) -> Floats:
        """Overwrites the ages."""
        x = np.log(ages, out=ages)
        x -= log_oldest
        return x[None]

    def weight_of(rows: Ints) -> Floats:
        if one_each:
            return np.ones((1, len(rows)))
        return count.take(rows, axis=1).astype(np.float64, copy=False)

    # Rows that start at age 0 come first. They are dead on arrival or say nothing of survival.
    exact = data.is_exact
    inexact = ~exact
    at_zero = data.lower.searchsorted(0.0, side="right")
    interval_rows = np.flatnonzero(inexact & (data.upper < np.inf))
    exact[:at_zero] = inexact[:at_zero] = False
    exact_rows, survival_rows = np.flatnonzero(exact), np.flatnonzero(inexact)

    blocks: dict[Kind, Block] = {}
    log_jacobian = np.zeros(len(count))
    if len(exact_rows):
        x, weight = x_of(data.lower.take(exact_rows)), weight_of(exact_rows)
        blocks["exact"] = Block((x,), weight)
        log_jacobian -= np.einsum("gr,r->g", weight, x[0]) + weight.sum(axis=1) * log_oldest
    ages, weight = data.lower.take(survival_rows), weight_of(survival_rows)
    if data.entry.any():
        entered = np.flatnonzero(data.entry)
        ages = np.append(ages, data.entry[entered])
        weight = np.hstack([weight, -weight_of(entered)])
        if by_row:
            survival_rows = np.append(survival_rows, entered)
        else:
            order = np.argsort(ages, kind="stable")
            firsts = np.flatnonzero(np.diff(ages[order], prepend=0.0))
            ages, weight = ages[order[firsts]], np.add.reduceat(weight[:, order], firsts, axis=1)
    if len(ages):
        blocks["survival"] = Block((x_of(ages),), weight)
    if len(interval_rows):
        lower, upper = data.lower[interval_rows], data.upper[interval_rows]
        # Where an interval starts at 0, any age inside the support will do as a placeholder.
        start = np.where(lower > 0, lower, np.minimum(upper, reference_age(data)) / 2)
        columns = x_of(start), x_of(upper), (lower > 0)[None].astype(np.float64)
        blocks["interval"] = Block(columns, weight_of(interval_rows))
    rows = {"exact": exact_rows, "survival": survival_rows, "interval": interval_rows}
    origins = {kind: rows[kind] for kind in blocks if by_row}
    return Sample(blocks, np.full(len(count), log_oldest), log_jacobian, None, origins)


def stacked(samples: Sequence[Sample]) -> Sample:
    """Single data sets as one batch. Short blocks repeat their last row, with no weight."""
    if len(samples) == 1:
        return samples[0]
    blocks: dict[Kind, Block] = {}
    for kind in samples[0].blocks:
        parts = [sample.blocks[kind] for sample in samples]
        lengths = np.array([part.weight.shape[1] for part in parts])[:, None]
        position = np.arange(lengths.max())
        index = np.cumsum(lengths)[:, None] - lengths + np.minimum(position, lengths - 1)
        *columns, weight = (
            np.hstack(arrays)[0][index]
            for arrays in zip(*((*part.columns, part.weight) for part in parts), strict=True)
        )
        blocks[kind] = Block(tuple(columns), weight * (position < lengths))
    log_oldest, log_jacobian = (np.concatenate([s[i] for s in samples]) for i in (1, 2))
    return Sample(blocks, log_oldest, log_jacobian, samples[0].log_prior)
