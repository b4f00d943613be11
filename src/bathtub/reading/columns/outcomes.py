"""Find the columns that say what became of the units: a status, or numbers that failed."""

import numpy as np

from bathtub.errors import DataError
from bathtub.messages.options import ambiguous, flag, option
from bathtub.reading.columns.plan import FLAGS, Plan
from bathtub.reading.columns.profiles import Profile
from bathtub.reading.columns.status import is_status_word, states_of
from bathtub.reading.columns.unused_columns import (
    refuse_unused_status,
    refuse_unused_tally,
    shipments_without_ages,
)
from bathtub.reading.language import words
from bathtub.reading.language.charts import SHIPPED
from bathtub.reading.language.headings import STILL_THERE, TYPE

TALLY_ROLES = ("failures", "cumulative", "remaining")
_AGE_ROLES = ("time", "lower", "upper", "start_date")
# A car's suspension fails, and modes go by letters and sides.
_ALSO_CAUSES = words.vocabulary("s c rc nf io right run suspension active operating operational")
_STATUS_KINDS = ("status", "failed", "failures", "censor", "suspensions", "state")


def assign_outcome(plan: Plan) -> None:
    options = plan.cells.options
    if not plan.has_any(*_AGE_ROLES):
        _assign_lists(plan)
    elif options.layout == "failures":
        return
    elif "time" in plan and _is_list_of_survivors(plan):
        plan.rename("time", "failures")
        _assign_lists(plan)
    elif not plan.has_any("status", "start_date") and not options.failed:
        _assign_tallies(plan)
    if options.layout == "failures" or plan.has_any("status", *TALLY_ROLES):
        return
    if "suspensions" in plan and not plan.has_any(*_AGE_ROLES):
        return
    _assign_status(plan)
    if "status" in plan:
        return
    if "time" in plan and "failure_date" not in plan:
        plan.give_only("failure_date", plan.of_kind("failure_date"), "the failure date")
    refuse_unused_tally(plan)
    refuse_unused_status(plan)
    if options.failed and not options.of_survivors:
        raise DataError(f"{flag('failed')} needs a status column. Name it with {flag('status')}.")


def likely_status(plan: Plan, profiles: list[Profile]) -> Profile | None:
    """The column that looks most like a status, without asking or reading it."""
    if "status" in plan:
        return plan.profile("status")
    for profile in sorted(profiles, key=lambda p: p.kind not in _STATUS_KINDS):
        codes = profile.codes - {""}
        spoken = bool(codes) and all(map(is_status_word, codes)) and len(codes) > 1
        if profile.kind in _STATUS_KINDS and codes and not profile.is_dated:
            coded = codes <= FLAGS or (codes <= {"1", "2"} and profile.kind != "failures")
            if coded or not (profile.is_numeric or profile.kind == "state") or spoken:
                return profile
        elif spoken and codes & words.FAILED and codes & words.RUNNING:
            return profile
    return None


def _is_list_of_survivors(plan: Plan) -> bool:
    """As with `Failure time` beside `Suspension time`."""
    if plan.of_kind("failures") or "failures" in plan or "status" in plan:
        return False
    beside = [p for p in plan.of_kind("suspensions", "censor") if plan.holds_amounts(p)]
    if "suspensions" in plan:
        beside = [plan.profile("suspensions")]
    listed_ages = any(p.column.says_age or len(p.codes) > 4 for p in beside)
    return listed_ages and plan["time"].says_failure and not plan.of_kind("failed", "status")


def _assign_lists(plan: Plan) -> None:
    """Lists of ages side by side, each perhaps with its own counts."""
    for role, kinds in (
        ("failures", ("failures", "failed")),
        ("suspensions", ("suspensions", "censor")),
    ):
        found = [p for p in plan.of_kind(*kinds) if p.is_numeric or not p.examples]
        tallies = [p for p in found if p.column.says_count]
        if role not in plan:
            ages = [p for p in found if p not in tallies]
            plan.give_only(role, ages or tallies, f"the list of {role}")
        if role in plan:
            tallies = [p for p in tallies if p.column != plan[role]]
            plan.give_only(f"{role}_count", tallies, f"the number of {role}")
    if "failures" not in plan:
        plan.give_only("cumulative", plan.of_kind("cumulative"), "the failures so far")
    if "at_risk" not in plan:
        plan.give_only("at_risk", plan.of_kind("at_risk"), "the number at risk")
    lists = [role for role in ("failures", "suspensions") if role in plan]
    if len(lists) != 1 or plan.cells.options.layout in ("failures", "periods"):
        return
    # Beside a status, `Censoring time` or `Failure (h)` is the age of every unit.
    named = [p for p in plan.of_kind(*_STATUS_KINDS) if p.examples and p.kind != "failures"]
    if "status" in plan or named or _worded(plan) or plan.cells.options.failed:
        plan.rename(lists[0], "time")
    elif lists == ["failures"] and not plan["failures"].says_count:
        refuse_unused_status(plan)


def _assign_tallies(plan: Plan) -> None:
    """Numbers failed, taken out or at risk at each age."""
    failures = [p for p in plan.of_kind("failures", "failed") if p.is_numeric]
    leaving = [p for p in plan.of_kind("suspensions", "censor") if p.is_numeric]
    exposed = plan.of_kind("at_risk", "remaining", "inspected")
    if "failures" not in plan:
        told = plan.cells.options.layout in ("periods", "inspections") and "count" not in plan
        partner = exposed or "at_risk" in plan or "suspensions" in plan
        partner = partner or any(plan.holds_amounts(p) for p in leaving)
        tallies = [p for p in failures if told or partner or _is_tally(plan, p)]
        if tallies and not told:
            _refuse_status_beside_tally(plan, tallies[0], bool(partner))
        plan.give_only("failures", tallies, "the number of failures")
    if "failures" not in plan and not failures:
        plan.give_only("cumulative", plan.of_kind("cumulative"), "the failures so far")
    if "failures" in plan or "cumulative" in plan:
        if "suspensions" not in plan:
            plan.give_only("suspensions", leaving, "the number taken out unfailed")
        for role in ("at_risk", "remaining", "inspected"):
            if role not in plan:
                plan.give_only(role, plan.of_kind(role), f"the number {role.replace('_', ' ')}")
        if not plan.has_any("at_risk", "remaining", "inspected", "count"):
            _assign_population(plan)
    elif "suspensions" in plan and "count" in plan:
        plan.rename("count", "failures")
    elif "suspensions" in plan or "at_risk" in plan:
        raise DataError(
            f"The number of failures is missing. Name its column with {flag('failures')}."
        )
    elif not failures:
        left = [p for p in plan.of_kind("remaining", "suspensions") if _dwindles(plan, p)]
        plan.give_only("remaining", left, "the number left")


def _refuse_status_beside_tally(plan: Plan, tally: Profile, in_life_table: bool) -> None:
    """Taking the numbers for failures would drop the status, and fail every survivor."""
    statuses = [p for p in plan.of_kind("status", "censor", "state") if _is_worded(plan, p)]
    if not in_life_table:
        others = [p for p in plan.free if p is not tally and len(plan.codes(p)) > 1]
        statuses += filter(None, [likely_status(plan, others)])
    if not statuses:
        return
    status, number = statuses[0].column, tally.column.reference
    readings = [("each row is one unit", option(ignore=number))]
    if "0" in plan.codes(tally):
        readings.append(("only those numbers matter", option(failures=number)))
    else:
        readings.insert(0, ("it is the number of units in the row", option(count=number)))
    raise ambiguous(
        f"There is a status in {status}, and a number of failures in {tally.column}.", *readings
    )


def _assign_population(plan: Plan) -> None:
    options = plan.cells.options
    for profile in plan.of_kind("unknown"):
        if profile.column.words & SHIPPED and profile.is_numeric and not options.units:
            raise shipments_without_ages(profile.column)
    if not (options.units or options.has_survivors):
        plan.give_only("count", plan.of_kind("population"), "the number of units")


def _dwindles(plan: Plan, profile: Profile) -> bool:
    """Whether a column holds the units left at each age, as in a life table."""
    named = profile.kind == "remaining" or bool(profile.column.words & STILL_THERE)
    falling = profile.numbers.is_sorted(descending=True) or "group" in plan
    rising = "time" in plan and (plan.profile("time").numbers.is_sorted() or "group" in plan)
    return named and plan.holds_amounts(profile) and falling and rising and "count" not in plan


def _is_tally(plan: Plan, profile: Profile) -> bool:
    """Whether a column named for failures counts them, rather than flags them."""
    ages = plan.profile(next(role for role in _AGE_ROLES if role in plan))
    regular = ages.is_evenly_spaced
    bounded = "time" not in plan or not len(ages.numbers)
    codes = plan.codes(profile)
    if not codes <= FLAGS:
        # A stray 2 among flags is a slip, which the status reports with its row.
        spread = len(codes - FLAGS) > 1 or not codes >= {"0", "1"}
        coded = codes == {"1", "2"} and "event" in profile.column.words
        return profile.kind == "failures" or ((regular or spread or bounded) and not coded)
    if profile.kind == "failed" or "count" in plan or not (regular or bounded):
        return False
    if bounded or ages.kind == "period" or profile.column.says_count or plan.cells.options.units:
        return True
    column = profile.column
    raise ambiguous(
        f"The 0 and 1 in {column} can be a status or a count.",
        ("each row is a unit, and 1 is a failure", option(status=column.reference)),
        ("each row is a period", option(failures=column.reference)),
    )


def _assign_status(plan: Plan) -> None:
    named = plan.of_kind(*_STATUS_KINDS)
    named += [p for p in plan.of_kind("unknown") if _is_known_letter(plan, p)]
    worded = _worded(plan)
    # `State` and `Condition` are often a place or a test condition.
    sure = [p for p in named if p.kind != "state" or _is_worded(plan, p)]
    if "cause" in plan and (_is_worded(plan, plan.profile("cause")) or _names_survivors(plan)):
        worded.append(plan.profile("cause"))
    if "failure_date" in plan or "lower" in plan:
        named = sure
    candidates = [p for p in sure if p.kind != "state" and p.examples] or sure or worded or named
    candidates = [p for p in candidates if p.examples] or candidates
    if len(candidates) > 1 and not plan.cells.options.failed:
        candidates = _agreeing(plan, candidates) or candidates
    plan.give_only("status", candidates, "the status")


def _names_survivors(plan: Plan) -> bool:
    """Whether the causes of failure have a plain word for the survivors among them."""
    codes = plan.codes(plan.profile("cause"))
    running = codes & words.RUNNING - _ALSO_CAUSES
    doubtful = [
        code
        for code in codes - running
        if code in ("", "0") or is_status_word(code) or words.tells_of_survival(code)
    ]
    return bool(running) and not doubtful


def _is_known_letter(plan: Plan, profile: Profile) -> bool:
    """SurPyval's `c` beside `x`, or lifelines' `E` beside `T`."""
    partners = {"c": ("x", "xl"), "e": ("t",)}.get(words.fold(profile.column.name))
    return partners is not None and plan.cells.has_name(*partners)


def _worded(plan: Plan) -> list[Profile]:
    return [p for p in plan.of_kind("unknown", "other", "identity") if _is_worded(plan, p)]


def _is_worded(plan: Plan, profile: Profile) -> bool:
    """Whether the values are plainly statuses, whatever the column is called."""
    codes = plan.codes(profile) - {""}
    if not codes or not all(map(is_status_word, codes)):
        return False
    both = bool(codes & words.FAILED and codes & words.RUNNING)
    # F and C can also be the scale of a temperature.
    both = both and (codes != {"f", "c"} or profile.column.words <= TYPE)
    return not profile.column.name or profile.kind == "state" or both


def _agreeing(plan: Plan, candidates: list[Profile]) -> list[Profile]:
    """One of several status columns, if they tell the same story."""
    readable = []
    for profile in candidates:
        try:
            readable.append((profile, states_of(plan.cells, profile.column, chosen=False)))
        except DataError:
            continue
    if not readable:
        return []
    first, states = readable[0]
    # `Failed` says what happened, where a `Status` in other words may be that of a ticket.
    outright = first.kind in ("failed", "censor", "suspensions")
    for profile in candidates:
        if outright and profile.kind == "status" and not profile.is_numeric:
            continue
        column = plan.cells.text(profile.column).fill_null("")
        if set(column.filter(states == 1).unique()) & set(column.filter(states != 1).unique()):
            return []
    return [first] if all(np.array_equal(states, other) for _, other in readable) else []
