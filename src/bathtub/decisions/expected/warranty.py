"""The claims under a warranty, for every curve of the flexible estimate at once."""

import itertools

import numpy as np

from bathtub.decisions.expected.choice import crossings
from bathtub.decisions.renewal import later_failures
from bathtub.models.piecewise import HazardDraws
from bathtub.numerics.arrays import Floats

_FEWEST_CELLS, _MOST_CELLS, _CELLS_PER_LIFE = 32, 512, 16
# The first cell is cut finer, as early failures crowd at its start.
_FIRST_CELL = np.geomspace(1e-3, 1.0, 8)


@np.errstate(all="ignore")
def loads(draws: HazardDraws, policy: str, until: float) -> tuple[Floats, Floats]:
    """Even lengths up to `until`, and each curve's claims on a live unit, in full claims."""
    lives = until / float(np.median(draws.ppf(0.5)))
    cells = int(np.clip(_CELLS_PER_LIFE * lives, _FEWEST_CELLS, _MOST_CELLS))
    lengths = np.arange(1, cells + 3, dtype=np.float64) * (until / cells)
    if policy == "minimal_repair":
        return lengths[:cells], draws.cumulative_hazard(lengths[:cells])
    ends, middles = draws.cdf(lengths), draws.cdf(lengths[1:] - lengths[0] / 2)
    first = np.trapezoid(draws.cdf(lengths[0] * _FIRST_CELL), _FIRST_CELL)
    means = np.c_[first, (ends[:, :-1] + 4 * middles + ends[:, 1:]) / 6]
    if policy == "pro_rata":
        return lengths[:cells], (np.cumsum(means, axis=1) / np.arange(1, cells + 3))[:, :cells]
    later = np.maximum(later_failures(np.minimum(means, 1 - 1e-9))[:, 1 : cells + 1], 0.0)
    return lengths[:cells], ends[:, :cells] + later


def longest(draws: HazardDraws, policy: str, load: Floats, about: float) -> Floats:
    """Each curve's length at which the claims reach its `load`, sought around `about`."""
    parts = [loads(draws, policy, about * factor) for factor in 16.0 ** np.arange(-1.75, 2)]
    # Each lattice takes over where the finer one before it ends.
    news = [own > before[0][-1] for before, (own, _) in itertools.pairwise(parts)]
    lengths = np.concatenate(
        [parts[0][0], *(p[0][new] for p, new in zip(parts[1:], news, strict=True))]
    )
    claims = np.hstack(
        [parts[0][1], *(p[1][:, new] for p, new in zip(parts[1:], news, strict=True))]
    )
    with np.errstate(all="ignore"):
        excess = np.log(claims / load)
        found = crossings(lengths, excess, np.maximum((excess > 0).argmax(axis=1) - 1, 0))
    return np.where(~(excess[:, 0] <= 0), 0.0, np.where((excess > 0).any(axis=1), found, np.inf))
