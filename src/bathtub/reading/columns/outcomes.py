"""Find the columns that say what became of the units: a status, or numbers that failed."""

import numpy as np

from bathtub.errors import DataError
from bathtub.reading.columns.plan import Plan
from bathtub.reading.columns.profiles import Profile
from bathtub.reading.columns.status import code_of, is_status_word, states_of
from bathtub.reading.language import words
from bathtub.reading.wording import ambiguous, flag, listed, option, shown

_AGE_ROLES = ("time", "lower", "upper", "start_date")
_FLAGS = frozenset({"0", "1", ""})
_FEW = 3
_MOST_LOOKED_AT = 200


def assign_outcome(plan: Plan) -> None:
    options = plan.cells.options
    if options.layout == "failures":
        if not any(role in plan for role in _AGE_ROLES):
            _assign_lists(plan)
        return
    if not any(role in plan for role in _AGE_ROLES):
        _assign_lists(plan)
    elif "time" in plan and _is_list_of_survivors(plan):
        plan.rename("time", "failures")
        _assign_lists(plan)
    elif "status" not in plan and "start_date" not in plan and not options.failed:
        _assign_tallies(plan)
    if any(role in plan for role in ("status", "failures", "cumulative")):
        return
    if "suspensions" in plan and not any(role in plan for role in _AGE_ROLES):
        return
    _assign_status(plan)
    if "status" in plan:
        return
    if "time" in plan and "failure_date" not in plan:
        plan.give_only("failure_date", plan.of_kind("failure_date"), "the failure date")
    if not _has_survivors_marked(plan) and not options.of_survivors:
        _refuse_overlooked_status(plan)
    if options.failed and not options.of_survivors:
        raise DataError(f"{flag('failed')} needs a status column. Name it with {flag('status')}.")


def _codes(plan: Plan, profile: Profile) -> set[str]:
    """The values of the whole column, as its first rows may all be alike."""
    if len(profile.codes) > 20:
        return profile.codes
    return set(map(code_of, plan.cells.distinct(profile.column)[:_MOST_LOOKED_AT]))


def _holds_amounts(plan: Plan, profile: Profile) -> bool:
    return profile.is_numeric and not _codes(plan, profile) <= _FLAGS


def _is_list_of_survivors(plan: Plan) -> bool:
    """As with `Failure time` beside `Suspension time`."""
    if plan.of_kind("failures") or "failures" in plan or "status" in plan:
        return False
    beside = [p for p in plan.of_kind("suspensions", "censor") if _holds_amounts(plan, p)]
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
    stray = [p for p in plan.of_kind("status", "state", "censor", "failed") if p.examples]
    if "failures" in plan and ("status" in plan or (stray and "suspensions" not in plan)):
        plan.rename("failures", "time")


def _assign_tallies(plan: Plan) -> None:
    """Numbers failed, taken out or at risk at each age."""
    failures = [p for p in plan.of_kind("failures", "failed") if p.is_numeric]
    leaving = [p for p in plan.of_kind("suspensions", "censor") if p.is_numeric]
    exposed = plan.of_kind("at_risk", "remaining", "inspected")
    if "failures" not in plan:
        told = plan.cells.options.layout in ("periods", "inspections") and "count" not in plan
        partner = exposed or "at_risk" in plan or "suspensions" in plan
        partner = partner or any(_holds_amounts(plan, p) for p in leaving)
        tallies = [p for p in failures if told or partner or _is_tally(plan, p)]
        plan.give_only("failures", tallies, "the number of failures")
    if "failures" not in plan and not failures:
        plan.give_only("cumulative", plan.of_kind("cumulative"), "the failures so far")
    if "failures" in plan or "cumulative" in plan:
        if "suspensions" not in plan:
            plan.give_only("suspensions", leaving, "the number taken out unfailed")
        for role in ("at_risk", "remaining", "inspected"):
            if role not in plan:
                plan.give_only(role, plan.of_kind(role), f"the number {role.replace('_', ' ')}")
    elif "suspensions" in plan and "count" in plan:
        plan.rename("count", "failures")
    elif "suspensions" in plan or "at_risk" in plan:
        raise DataError(
            f"The number of failures is missing. Name its column with {flag('failures')}."
        )


def _is_tally(plan: Plan, profile: Profile) -> bool:
    """Whether a column named for failures counts them, rather than flags them."""
    ages = plan.profile(next(role for role in _AGE_ROLES if role in plan))
    steps = ages.numbers.diff().drop_nulls()
    regular = (
        len(steps) > 1 and steps[0] > 0 and bool(((steps - steps[0]).abs() < 1e-9 * steps[0]).all())
    )
    bounded = "time" not in plan or not len(ages.numbers)
    codes = _codes(plan, profile)
    if not codes <= _FLAGS:
        # A stray 2 among flags is a slip, which the status reports with its row.
        spread = len(codes - _FLAGS) > 1 or not codes >= {"0", "1"}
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
    kinds = ("status", "failed", "failures", "censor", "suspensions", "state")
    named = plan.of_kind(*kinds)
    named += [p for p in plan.of_kind("unknown") if _is_known_letter(plan, p)]
    worded = [p for p in plan.of_kind("unknown", "other", "identity") if _is_worded(plan, p)]
    # `State` and `Condition` are often a place or a test condition.
    sure = [p for p in named if p.kind != "state" or _is_worded(plan, p)]
    if "cause" in plan and _is_worded(plan, plan.profile("cause")):
        worded.append(plan.profile("cause"))
    if "failure_date" in plan or "lower" in plan:
        named = sure
    candidates = sure or worded or named
    candidates = [p for p in candidates if p.examples] or candidates
    if len(candidates) > 1 and not plan.cells.options.failed:
        candidates = _agreeing(plan, candidates) or candidates
    plan.give_only("status", candidates, "the status")


def _is_known_letter(plan: Plan, profile: Profile) -> bool:
    """SurPyval's `c` beside `x`, or lifelines' `E` beside `T`."""
    names = {words.fold(column.name) for column in plan.cells.columns}
    return bool(names & {"c": {"x", "xl"}, "e": {"t"}}.get(words.fold(profile.column.name), set()))


def _is_worded(plan: Plan, profile: Profile) -> bool:
    """Whether the values are plainly statuses, whatever the column is called."""
    codes = _codes(plan, profile) - {""}
    if not codes or not all(map(is_status_word, codes)):
        return False
    both = bool(codes & words.FAILED and codes & words.RUNNING)
    return not profile.column.name or profile.kind == "state" or (both and codes != {"f", "c"})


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
    for profile in candidates:
        column = plan.cells.text(profile.column).fill_null("")
        if set(column.filter(states == 1).unique()) & set(column.filter(states != 1).unique()):
            return []
    return [first] if all(np.array_equal(states, other) for _, other in readable) else []


def _has_survivors_marked(plan: Plan) -> bool:
    """Whether survivors are already told from failures, by an open end or a missing date."""
    marker = plan.get("upper") or plan.get("failure_date")
    if marker is None:
        return False
    open_ends = plan.cells.text(marker).str.contains(r"(?i)^\s*(-1(\.0*)?|inf\w*)\s*$")
    return bool(open_ends.any() or plan.cells.blank(marker).any())


def _refuse_overlooked_status(plan: Plan) -> None:
    """Ignoring a status would count every survivor as a failure."""
    if "cause" in plan:
        cause, codes = plan["cause"], _codes(plan, plan.profile("cause"))
        if codes & (words.RUNNING | {""}) and codes != {""}:
            raise ambiguous(
                f"There is no status, and some rows name no cause of failure in {cause}.",
                ("those units are still running", option(status=cause.reference)),
                ("every unit failed", option(layout="failures")),
            )
    for profile in plan.of_kind("unknown", "other", "identity", "end_date"):
        column = profile.column
        if profile.kind == "end_date":
            if plan.cells.blank(column).any() and profile.examples:
                raise ambiguous(
                    f"There is no status, and only some rows have a date in {column}.",
                    ("it is the date of failure", option(failure_date=column.reference)),
                    ("every unit failed", option(ignore=column.reference)),
                )
        elif _looks_like_status(profile, _codes(plan, profile)):
            cells = {code_of(cell): cell.strip() for cell in plan.cells.distinct(column)[:50]}
            cells = dict(sorted(cells.items(), key=lambda item: item[0] not in words.FAILED))
            raise ambiguous(
                f"There is no column named as a status, but {column} looks like one: "
                f"it holds {listed(cells.values())}.",
                *(
                    (
                        f"{shown(cell) if cell else 'an empty cell'} is a failure",
                        option(status=column.reference, failed=cell),
                    )
                    for cell in list(cells.values())[:4]
                ),
                ("it is not a status, and every unit failed", option(ignore=column.reference)),
            )


def _looks_like_status(profile: Profile, codes: set[str]) -> bool:
    filled = codes - {""}
    spoken = {code for code in filled if is_status_word(code) and len(code) > 1}
    if (
        spoken & words.RUNNING
        or (spoken and len(filled) > 1)
        or (filled and filled <= {"s", "c", "f"} and filled != {"f"} and profile.kind == "unknown")
    ):
        return True
    if profile.kind != "unknown" or not filled:
        return False
    if profile.column.says_failure and len(codes) > 1:
        return True
    if profile.is_numeric:
        numbering = profile.is_row_number and profile.column.index == 0
        return filled <= {"-1", "0", "1", "2"} and len(codes) > 1 and not numbering
    answers = filled <= words.YES | words.NO
    return answers or (1 < len(codes) <= _FEW and len(profile.sample) > len(codes))
