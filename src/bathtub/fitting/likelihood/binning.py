"""A large sample on a few nodes, with nearly the same likelihood, for the search to explore."""

import numpy as np

from bathtub.fitting.likelihood.sample import Block, Sample, stacked
from bathtub.numerics.arrays import Floats, Ints


def binned(sample: Sample, nodes: int) -> Sample:
    """The sample with about this many rows in each block that has many more."""
    return stacked([_binned_set(sample.take(np.array([i])), nodes) for i in range(sample.size)])


def _binned_set(sample: Sample, nodes: int) -> Sample:
    blocks = {
        kind: (_in_cells if kind == "interval" else _on_nodes)(block, nodes)
        if block.weight.shape[1] > 1.5 * nodes
        else block
        for kind, block in sample.blocks.items()
    }
    return sample._replace(blocks=blocks)


def node_rows(x: Floats, nodes: int) -> Ints:
    """Rows spread evenly by rank and by log age, and closely at both ends, where spikes form."""
    last = len(x) - 1
    from_end = np.geomspace(1, last / 2, nodes // 6).astype(np.int64)
    by_age = np.searchsorted(x, np.linspace(x[0], x[-1], nodes // 4))
    by_rank = np.linspace(0, last, nodes // 2).astype(np.int64)
    rows = np.unique(np.concatenate([from_end, last - from_end, by_age, by_rank]))
    return np.unique(np.searchsorted(x, x[rows]))


def _on_nodes(block: Block, nodes: int) -> Block:
    """Share each row between the nodes on either side.

    That amounts to interpolating the model, so time at risk stays positive under truncation.
    """
    x, weight = block.columns[0][0], block.weight[0]
    firsts = node_rows(x, nodes)
    at = x[firsts]
    total = np.add.reduceat(weight, firsts)
    passed_on = (np.add.reduceat(weight * x, firsts) - total * at)[:-1] / np.diff(at)
    # Between nodes that nearly coincide the quotient is mostly rounding, and matters to nothing.
    passed_on[np.diff(at) < 1e-9] = 0.0
    total[:-1] -= passed_on
    total[1:] += passed_on
    return Block((at[None],), total[None])


def _in_cells(block: Block, nodes: int) -> Block:
    """Average the intervals that end near each other and are about equally wide."""
    lower, upper, opened = (column[0] for column in block.columns)
    weight = block.weight[0]
    ends = np.sort(upper)
    place = np.searchsorted(ends[node_rows(ends, nodes)], upper)
    width = np.where(opened, np.floor(np.log(np.maximum(upper - lower, 1e-300)) * nodes / 200), 1e9)
    _, width_class = np.unique(width, return_inverse=True)
    _, cell = np.unique(place * (width_class.max() + 1) + width_class, return_inverse=True)
    total = np.bincount(cell, weight).astype(np.float64)
    used = total > 0
    means = [np.bincount(cell, weight * c)[used] / total[used] for c in (lower, upper, opened)]
    return Block((means[0][None], means[1][None], np.round(means[2])[None]), total[used][None])
