"""Classes of ages such as 0-10, 11-20, which are written with gaps but leave no age out."""

import numpy as np

from bathtub.messages.options import option
from bathtub.numerics.arrays import Floats
from bathtub.reading.rows.cells import Cells

_MOST_CLASSES = 2_000


def without_gaps(cells: Cells, lower: Floats, upper: Floats, sure: bool) -> tuple[Floats, Floats]:
    """The bounds, widened to meet where each class starts one last digit after another ends.

    Unless the rows are `sure` to be classes, those as narrow as the gaps are taken as inspections.
    """
    written, lower = lower, np.nan_to_num(lower)
    spans = (lower < upper) & np.isfinite(upper)
    if cells.options.layout == "times" or not spans.any():
        return written, upper
    if len(np.unique(lower[spans][: 50 * _MOST_CLASSES])) > _MOST_CLASSES:
        return written, upper
    starts, ends = np.unique(lower[spans]), np.unique(upper[spans])
    if len(starts) != len(ends) or (ends[starts.searchsorted(lower[spans])] != upper[spans]).any():
        return written, upper
    beyond = lower[np.isinf(upper) & (lower > ends[-1])]
    following = np.append(starts[1:], np.unique(beyond)[:1])
    gaps = np.round(following - ends[: len(following)], 9)
    digit = next((d for d in (1, 0.1, 0.01, 0.001) if _are_multiples([*starts, *ends], d)), 0)
    # A class without failures may be left out, and then the gap is wider.
    stepped = (gaps == digit).sum()
    if not digit or (gaps <= 0).any() or stepped < max(len(gaps) / 2, 1):
        return written, upper
    wide = np.median(ends - starts) > 1.5 * digit
    if not (wide or sure) or (stepped < 2 and np.median(ends - starts) < 3.5 * digit):
        return written, upper
    cells.notes.append(
        f"Each class of ages was widened by {digit:g} to meet the next. "
        f"For the bounds as written, set {option(layout='times')}."
    )
    widths = np.round(ends - starts, 9)
    if (starts[0] == 0 and widths[0] == widths[1:2].sum()) or _are_multiples(following, 5 * digit):
        return lower, np.where(spans, np.round(upper + digit, 9), upper)
    opening = spans | (np.isinf(upper) & np.isin(np.round(lower - digit, 9), ends))
    return np.where(opening, np.maximum(np.round(lower - digit, 9), 0), lower), upper


def _are_multiples(values: Floats | list[float], step: float) -> bool:
    ratios = np.divide(values, step)
    return bool((np.abs(ratios - np.round(ratios)) < 1e-6).all())
