"""`useful_life`: the flat bottom of the bathtub."""

import math

from bathtub.data.arguments import check_positive
from bathtub.decisions.context import DecisionContext
from bathtub.decisions.expected import useful_life as expected
from bathtub.decisions.hazard_profile import HazardProfile, Point, Stretch
from bathtub.decisions.results import HAZARD, UsefulLife
from bathtub.decisions.search import HARDLY_ANY, curve_of
from bathtub.inference.flexible.estimate import FlexibleEstimate
from bathtub.messages.numbers import brief, percent
from bathtub.models.estimate import Estimate
from bathtub.models.interval import Method
from bathtub.models.model import Model


def useful_life(
    model: Model | Estimate,
    tolerance: float = 0.25,
    *,
    level: float | None = 0.95,
    method: Method | None = None,
    seed: int = 0,
) -> UsefulLife:
    """The ages between which the hazard stays within `tolerance` (a share) of its lowest value.

    Of several dips it takes the lowest. A hazard that starts from zero or dies away to zero has no
    floor there, so only its other dips count. With an `Estimate`, both ages get intervals at
    `level`.

    Args:
        model: A model, or an `Estimate` such as a `Fit`. An estimate adds intervals, and allows for
            units dead on arrival.
        tolerance: The share by which the hazard may exceed its lowest value.
        level: The confidence level of the intervals, or None to skip them.
        method: How bounds are found, as in `Fit.interval`.
        seed: Seed of the random draws. The same seed gives the same result.

    Returns:
        The two ages, and the lowest hazard.

    Raises:
        DataError: An argument is not valid.
    """
    context, tolerance = (
        DecisionContext(model, level, method, seed),
        check_positive("tolerance", tolerance),
    )
    if isinstance(model, FlexibleEstimate):
        return expected.useful_life(context, model, tolerance)
    profile = HazardProfile(context.model)
    stretch = _stretch(profile, tolerance)
    floor = _floor(profile) if stretch else None
    start, end = stretch or (None, None)
    reach = start if end == math.inf else end
    notes = context.notes(reach, whole_life=end == math.inf)
    if start and (left := float(context.model.sf(start))) < 0.5:
        notes += (f"Only {percent(left)} of units live to the start of it.",)
    intervals = (
        context.intervals(
            lambda m, _: _stretch(HazardProfile(m, profile), tolerance) or (math.nan, math.nan)
        )
        if stretch
        else [None, None]
    )
    last = profile.shown_until(start, end)
    return UsefulLife(
        start=start,
        end=end,
        lowest_hazard=floor.hazard if floor else 0.0,
        tolerance=tolerance,
        reason=_reason(context, floor, stretch, tolerance),
        extrapolated=context.is_beyond_data(reach) or (end == math.inf and context.is_cut_short),
        start_interval=intervals[0],
        end_interval=intervals[1],
        notes=notes,
        curve=curve_of(context.model.hazard, 0.0, last, ("Age", HAZARD), start, end),
    )


def _floor(profile: HazardProfile) -> Point | None:
    """The lowest hazard above zero at which the hazard turns or settles."""
    model, lowest = profile.model, profile.lowest
    if 0 < lowest.hazard < math.inf or lowest in profile.dips:
        return lowest
    floors = [dip for dip in profile.dips if model.sf(dip.age) > HARDLY_ANY]
    floors += [end for end in (profile.first, profile.last) if 0 < end.hazard < math.inf]
    # A start from which the hazard only falls is its top, and so is an end that it rises to.
    floors = [point for point in floors if point in profile.dips or profile.is_floor(point)]
    return min(floors, key=lambda point: point.hazard, default=None)


def _stretch(profile: HazardProfile, tolerance: float) -> Stretch | None:
    floor = _floor(profile)
    if floor is None:
        return None
    stretches = profile.stretches_below(max(floor.hazard * (1 + tolerance), 5e-324))
    stretch = next((each for each in stretches if each.start <= floor.age <= each.end), None)
    # A dip that the hazard never climbs out of, on its way to a lower end, is only a ripple.
    lower_ends = [end.age for end in (profile.first, profile.last) if end.hazard < floor.hazard / 2]
    return None if stretch and set(stretch) & set(lower_ends) else stretch


def _reason(
    context: DecisionContext, floor: Point | None, stretch: Stretch | None, tolerance: float
) -> str:
    if floor is None or stretch is None:
        course = {
            "increasing": "rises from the start",
            "decreasing": "keeps falling",
            "hump": "rises and then keeps falling",
        }.get(context.model.hazard_shape, "has no clear floor at any age that units reach")
        return f"The hazard {course}, so there is no flat stretch of useful life."
    margin = f"{100 * tolerance:.4g}%"
    near = f"The hazard stays within {margin} of its lowest value, {brief(floor.hazard)},"
    start, end = map(context.span, stretch)
    if stretch.end < math.inf:
        return f"{near} from {start} to {end}."
    return f"{near} from {start} on." if stretch.start else f"{near} at every age."
