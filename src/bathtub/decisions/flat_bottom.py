"""`useful_life`: the flat bottom of the bathtub."""

import math

from bathtub.decisions.basis import Basis, figure, positive
from bathtub.decisions.hazard_path import HazardPath, Point, Stretch
from bathtub.decisions.results import UsefulLife
from bathtub.decisions.search import HARDLY_ANY, curve_of
from bathtub.families.model import Model
from bathtub.fitting.interval import Method
from bathtub.fitting.result import Fit
from bathtub.numerics.numbers import percent


def useful_life(
    model: Model | Fit,
    tolerance: float = 0.25,
    *,
    level: float | None = 0.95,
    method: Method | None = None,
    seed: int = 0,
) -> UsefulLife:
    """The ages between which the hazard stays within `tolerance` (a share) of its lowest value.

    Of several dips it takes the lowest. A hazard that starts from zero or dies away to zero has no
    floor there, so only its other dips count. With a `Fit`, both ages get intervals at `level`.
    """
    basis, tolerance = Basis(model, level, method, seed), positive("tolerance", tolerance)
    path = HazardPath(basis.model)
    stretch = _stretch(path, tolerance)
    floor = _floor(path) if stretch else None
    start, end = stretch or (None, None)
    reach = start if end == math.inf else end
    notes = basis.notes(reach, whole_life=end == math.inf)
    if start and (left := float(basis.model.sf(start))) < 0.5:
        notes += (f"Only {percent(left)} of units live to the start of it.",)
    intervals = (
        basis.intervals(
            lambda m, _: _stretch(HazardPath(m, path), tolerance) or (math.nan, math.nan)
        )
        if stretch
        else [None, None]
    )
    last = path.shown_until(start, end)
    return UsefulLife(
        start=start,
        end=end,
        lowest_hazard=floor.hazard if floor else 0.0,
        tolerance=tolerance,
        reason=_reason(basis, floor, stretch, tolerance),
        extrapolated=basis.is_beyond_data(reach) or (end == math.inf and basis.is_cut_short),
        start_interval=intervals[0],
        end_interval=intervals[1],
        notes=notes,
        curve=curve_of(basis.model.hazard, 0.0, last, ("Age", "Hazard"), start, end),
    )


def _floor(path: HazardPath) -> Point | None:
    """The lowest hazard above zero at which the hazard turns or settles."""
    model, lowest = path.model, path.lowest
    if 0 < lowest.hazard < math.inf or lowest in path.dips:
        return lowest
    floors = [dip for dip in path.dips if model.sf(dip.age) > HARDLY_ANY]
    floors += [end for end in (path.first, path.last) if 0 < end.hazard < math.inf]
    # A start from which the hazard only falls is its top, and so is an end that it rises to.
    floors = [point for point in floors if point in path.dips or path.is_floor(point)]
    return min(floors, key=lambda point: point.hazard, default=None)


def _stretch(path: HazardPath, tolerance: float) -> Stretch | None:
    floor = _floor(path)
    if floor is None:
        return None
    stretches = path.stretches_below(max(floor.hazard * (1 + tolerance), 5e-324))
    stretch = next((each for each in stretches if each.start <= floor.age <= each.end), None)
    # A dip that the hazard never climbs out of, on its way to a lower end, is only a ripple.
    lower_ends = [end.age for end in (path.first, path.last) if end.hazard < floor.hazard / 2]
    return None if stretch and set(stretch) & set(lower_ends) else stretch


def _reason(basis: Basis, floor: Point | None, stretch: Stretch | None, tolerance: float) -> str:
    if floor is None or stretch is None:
        course = {
            "increasing": "rises from the start",
            "decreasing": "keeps falling",
            "hump": "rises and then keeps falling",
        }.get(basis.model.hazard_shape, "has no clear floor at any age that units reach")
        return f"The hazard {course}, so there is no flat stretch of useful life."
    margin = f"{100 * tolerance:.4g}%"
    near = f"The hazard stays within {margin} of its lowest value, {figure(floor.hazard)},"
    start, end = map(basis.span, stretch)
    if stretch.end < math.inf:
        return f"{near} from {start} to {end}."
    return f"{near} from {start} on." if stretch.start else f"{near} at every age."
