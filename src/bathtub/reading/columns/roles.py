"""Give each column its role, or ask where two readings are possible."""

from bathtub.messages.options import ambiguous, option
from bathtub.reading.columns.ages import assign_ages
from bathtub.reading.columns.events import assign_dates
from bathtub.reading.columns.outcomes import TALLY_ROLES, assign_outcome, likely_status
from bathtub.reading.columns.plan import Plan
from bathtub.reading.columns.profiles import Profile
from bathtub.reading.columns.unused_columns import refuse_unused_count, unclear_count

_DATE_ROLES = ("start_date", "failure_date", "end_date")


def assign_roles(plan: Plan) -> None:
    for role in ("group", "cause", "unit"):
        found = plan.of_kind(role)
        if role not in plan and len(found) == 1:
            plan.give(role, found[0])
    _refuse_right_truncation(plan)
    if "status" in plan and "cause" not in plan and plan["status"].kind == "cause":
        plan.give("cause", plan.profile("status"))
    if plan.has_any(*_DATE_ROLES) and "time" not in plan:
        assign_dates(plan)
    else:
        assign_ages(plan)
    _assign_count(plan)
    if "entry" not in plan:
        entries = [p for p in plan.of_kind("entry") if not _is_stray_initials(plan, p)]
        plan.give_only("entry", entries, "the age at entry")
    assign_outcome(plan)
    if not plan.has_any("count", *TALLY_ROLES):
        refuse_unused_count(plan)


def assign_log_roles(plan: Plan) -> None:
    """The columns of a log from which lives are to be worked out."""
    if not plan.has_any("time", "failure_date"):
        plan.give_only("time", plan.of_kind("time"), "the age")
    if not plan.has_any("time", "failure_date"):
        plan.give_only("failure_date", plan.of_kind("date", "failure_date"), "the date")
    if "status" not in plan and (status := likely_status(plan, plan.free)):
        plan.give("status", status)


def _is_stray_initials(plan: Plan, profile: Profile) -> bool:
    """`tl` and `tr` are truncation only in SurPyval's tables, whose ages are `x`."""
    return len(profile.column.name) == 2 and not plan.cells.has_name("x", "xl")


def _refuse_right_truncation(plan: Plan) -> None:
    for profile in plan.of_kind("right_truncation"):
        if profile.numbers.is_finite().any() and not _is_stray_initials(plan, profile):
            raise ambiguous(
                f"Right truncation, which {profile.column} seems to hold, is not supported.",
                ("it is something else", option(ignore=profile.column.reference)),
            )


def _assign_count(plan: Plan) -> None:
    if "count" in plan:
        return
    found = plan.of_kind("count")
    beside = [plan.profiles[p.column.index - 1].kind for p in found]
    if beside in (["failures", "suspensions"], ["failed", "suspensions"], ["time", "suspensions"]):
        plan.give("failures_count", found[0])
        plan.give("suspensions_count", found[1])
        return
    for profile in found:
        if not profile.examples:
            raise ambiguous(
                f"The count {profile.column} is empty.",
                ("each row is one unit", option(ignore=profile.column.reference)),
                ("some are several", "fill it in"),
            )
        words, numbers = profile.column.words, profile.numbers
        # A serial number or a mass, read as a count, would multiply the fleet.
        distinct = len(numbers) > 3 and numbers.is_unique().all()
        serial = distinct and (
            words <= {"number", "num", "numero"}
            or (profile.column.name == "N" and profile.is_evenly_spaced)
        )
        mass = words <= {"weight", "wt"} and (numbers == 1).sum() < 0.3 * len(numbers)
        if serial or mass:
            raise unclear_count(profile.column)
    plan.give_only("count", found, "the number of units")
