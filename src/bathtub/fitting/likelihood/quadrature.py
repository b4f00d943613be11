"""Long data on two Gauss nodes for each narrow bin of log age.

The error falls as the fourth power of a bin's width. With thousands of bins the log-likelihood of a
million ages keeps six decimals, so the search needs no further pass over them.
"""

import numpy as np

from bathtub.fitting.likelihood.binning import node_rows
from bathtub.fitting.likelihood.sample import Block, Kind, Sample, stacked
from bathtub.numerics.arrays import Floats


def on_gauss_nodes(sample: Sample, bins: int) -> Sample:
    """Intervals stay as they are, and so does a block that is short already."""
    sets = [sample.take(np.array([index])) for index in range(sample.size)]
    return stacked([each._replace(blocks=_blocks(each, bins)) for each in sets])


def _blocks(sample: Sample, bins: int) -> dict[Kind, Block]:
    blocks = dict(sample.blocks)
    for kind, block in sample.blocks.items():
        if kind != "interval" and block.weight.shape[1] > 2 * bins:
            x, weight = block.columns[0][0], block.weight[0]
            if weight.min() > 0:
                x, weight = _nodes(x, weight, bins)
            else:
                # A Gauss rule needs weights of one sign, and late entry has negative ones.
                sides = [side for side in (weight > 0, weight < 0) if side.any()]
                x, weight = np.hstack([_nodes(x[side], weight[side], bins) for side in sides])
                x, weight = np.array([x, weight])[:, np.argsort(x, kind="stable")]
            blocks[kind] = Block((x[None],), weight[None])
    return blocks


def _nodes(x: Floats, weight: Floats, bins: int) -> tuple[Floats, Floats]:
    """They keep each bin's weight and first three moments. A bin of one or two rows is exact."""
    firsts = node_rows(x, bins)
    offset = x - x[firsts].repeat(np.diff(firsts, append=len(x)))
    total, term, moments = np.add.reduceat(weight, firsts), weight * offset, []
    for _ in range(3):
        moments.append(np.add.reduceat(term, firsts) / total)
        term *= offset
    mean, square, cube = moments
    variance = square - mean**2
    spread = variance > 1e-12 * square
    skew = (cube - mean * (3 * square - 2 * mean**2)) / np.where(spread, variance, np.inf)
    gap = np.sqrt(np.where(spread, skew**2 + 4 * variance, 0.0))
    later = np.where(spread, (1 - skew / np.where(spread, gap, 1.0)) / 2, 0.0)
    at = (x[firsts] + mean + skew / 2)[:, None] + np.outer(gap, [-0.5, 0.5])
    shares = total[:, None] * np.c_[1 - later, later]
    used = shares != 0
    return at[used].clip(x[0], x[-1]), shares[used]
