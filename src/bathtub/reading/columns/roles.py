"""Give each column its role, or ask where two readings are possible."""

import re

from bathtub.errors import DataError
from bathtub.reading.columns.outcomes import assign_outcome
from bathtub.reading.columns.plan import Plan
from bathtub.reading.columns.profiles import Profile
from bathtub.reading.language.names import Column
from bathtub.reading.language.words import fold
from bathtub.reading.rows.cells import Cells
from bathtub.reading.wording import ambiguous, flag, joined, option, shown

_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3])(:\d\d){1,2}")
_DATE_ROLES = ("start_date", "failure_date", "end_date")


def planned(cells: Cells) -> Plan:
    plan = Plan(cells)
    for role in ("group", "cause", "unit"):
        found = plan.of_kind(role)
        if role not in plan and len(found) == 1:
            plan.give(role, found[0])
    _refuse_right_truncation(plan)
    if "status" in plan and "cause" not in plan and plan["status"].kind == "cause":
        plan.give("cause", plan.profile("status"))
    if any(role in plan for role in _DATE_ROLES) and "time" not in plan:
        _assign_dates(plan)
    else:
        _assign_ages(plan)
    _assign_count(plan)
    if "entry" not in plan:
        plan.give_only("entry", plan.of_kind("entry"), "the age at entry")
    assign_outcome(plan)
    return plan


def _refuse_right_truncation(plan: Plan) -> None:
    for profile in plan.of_kind("right_truncation"):
        if profile.numbers.is_finite().any():
            raise DataError(
                f"Right truncation, which {profile.column} seems to hold, is not supported. "
                f"If it is something else, set {option(ignore=profile.column.reference)}."
            )


def _assign_ages(plan: Plan) -> None:
    if "time" not in plan and not ("lower" in plan or "upper" in plan):
        _guess_ages(plan)
    elif "time" not in plan and "lower" not in plan:
        plan.give_only("lower", plan.of_kind("lower", "start"), "the lower bound")
    elif "time" not in plan and "upper" not in plan:
        uppers = plan.of_kind("upper", "end", "exit") or plan.of_kind("time")
        plan.give_only("upper", uppers, "the upper bound")
    if "time" in plan and "lower" in plan and "upper" not in plan:
        plan.rename("time", "upper")
    elif "time" in plan and "upper" in plan and "lower" not in plan:
        plan.rename("time", "lower")
    if "time" in plan and "entry" not in plan and (starts := plan.of_kind("start")):
        start = starts[0].column
        if starts[0].examples and not starts[0].could_be_serials:
            raise ambiguous(
                f"It is not clear what {start} is, beside the ages in {plan['time']}.",
                ("it is the age when observation began", option(entry=start.reference)),
                (
                    "the unit failed between the two",
                    option(lower=start.reference, upper=plan["time"].reference),
                ),
                ("it is not an age", option(ignore=start.reference)),
            )


def _guess_ages(plan: Plan) -> None:
    lowers, uppers = plan.of_kind("lower"), plan.of_kind("upper")
    starts, ends = plan.of_kind("start"), plan.of_kind("end", "exit")
    times = [p for p in plan.of_kind("time", "period") if not _is_calendar(plan, p)]
    # `X` and `t` are ages only for want of a better name; R calls its row numbers `X`.
    times = [p for p in times if len(p.column.name) > 1] or times
    times = [p for p in times if p.examples] or times
    if len(times) > 1:
        times = [p for p in times if not (p.kind == "period" and p.is_row_number)] or times
    if (lowers and (uppers or ends or times)) or (uppers and starts):
        rivals = [p for p in times if p.kind == "time"] if uppers or ends else []
        if rivals and fold(rivals[0].column.name) != "x":
            raise _bounds_or_time((lowers or starts)[0], (uppers or ends)[0], rivals[0])
        plan.give_only("lower", lowers or starts, "the lower bound")
        plan.give_only("upper", uppers or ends or times, "the upper bound")
    elif starts and ends and "entry" not in plan:
        if rivals := [p for p in times if p.kind == "time"]:
            raise _bounds_or_time(starts[0], ends[0], rivals[0])
        _assign_start_and_end(plan, starts[0], ends[0])
    elif times or ends:
        _refuse_two_lists(times)
        plan.give_only("time", times + ends, "the age")
    elif (
        plan.of_kind("start_date", "made_date", "entry_date")
        or len(plan.of_kind("date", "failure_date", "end_date")) > 1
    ):
        _assign_dates(plan)
    elif lowers or uppers or starts:
        plan.give_only("upper" if uppers else "lower", uppers or lowers or starts, "a bound")
    elif not _assign_lists(plan):
        _assign_unnamed_age(plan)


def _is_calendar(plan: Plan, profile: Profile) -> bool:
    """Beside dates, `Time` may be the time of day, and `Month` the month of the year."""
    dated = [p for p in plan.free if p.is_dated]
    if dated and profile.examples and all(map(_TIME_OF_DAY.fullmatch, profile.examples)):
        return True
    spans = plan.of_kind("start_date") and plan.of_kind("failure_date", "end_date")
    return bool(spans) and profile.column.numbers_periods


def _bounds_or_time(lower: Profile, upper: Profile, time: Profile) -> DataError:
    low, high = lower.column, upper.column
    return ambiguous(
        f"The ages can be in {time.column}, or between {low} and {high}.",
        (f"they are in {time.column}", option(time=time.column.reference, ignore=low.reference)),
        ("they are between the two", option(lower=low.reference, upper=high.reference)),
    )


def _refuse_two_lists(times: list[Profile]) -> None:
    """Two columns of ages that never share a row are failures and survivors."""
    if len(times) == 2 and (times[0].sample.is_null() ^ times[1].sample.is_null()).all():
        one, other = (profile.column for profile in times)
        raise ambiguous(
            f"Each row has an age in either {one} or {other}.",
            *(
                (f"{a} has the failures", option(failures=a.reference, suspensions=b.reference))
                for a, b in ((one, other), (other, one))
            ),
        )


def _assign_start_and_end(plan: Plan, start: Profile, end: Profile) -> None:
    """Minitab's bounds, R's entry and exit ages, or dates that have lost their format."""
    first, last = start.column.reference, end.column.reference
    bounds = ("units failed between the two ages", option(lower=first, upper=last))
    if start.could_be_serials and end.could_be_serials and not start.column.unit:
        raise ambiguous(
            f"The numbers in {start.column} and {end.column} can be dates or ages.",
            ("they are dates", option(start_date=first, end_date=last)),
            bounds,
        )
    statuses = plan.of_kind("status", "state", "censor", "failed")
    has_status = "status" in plan or any(
        not p.is_numeric or p.codes <= {"0", "1"} or p.kind != "failed" for p in statuses
    )
    open_ended = plan.cells.blank(end.column).any() or plan.cells.blank(start.column).any()
    if not has_status or open_ended or (start.sample == end.sample).any():
        plan.give("lower", start)
        plan.give("upper", end)
    elif end.kind == "exit":
        plan.give("entry", start)
        plan.give("time", end)
    else:
        raise ambiguous(
            f"Beside a status, {start.column} and {end.column} have two meanings.",
            ("units were watched from the first age to the second", option(entry=first, time=last)),
            bounds,
        )


def _assign_lists(plan: Plan) -> bool:
    """With no column of ages, `failures` and `suspensions` hold the ages themselves."""
    if "failures" in plan or "suspensions" in plan:
        return True
    named = plan.of_kind("failures", "failed", "suspensions", "censor", "cumulative")
    lists = [p for p in named if p.is_numeric and not p.codes <= {"0", "1", ""}]
    unnamed = [p for p in plan.of_kind("unknown") if p.is_numeric]
    if lists and unnamed:
        raise ambiguous(
            f"The ages can be in {lists[0].column} or in {unnamed[0].column}.",
            *(
                (f"they are in {p.column}", option(time=p.column.reference))
                for p in (unnamed[0], lists[0])
            ),
        )
    if lists and (calendar := plan.of_kind("date", "failure_date") or _calendar_names(plan)):
        raise DataError(
            f"The periods in {calendar[0].column} are calendar dates, which say nothing of age. "
            "If all units started together, number the periods from 1, or set "
            f"{option(layout='periods', ignore=calendar[0].column.reference)}. "
            "Otherwise give shipments and returns as a Nevada chart."
        )
    return bool(lists)


def _calendar_names(plan: Plan) -> list[Profile]:
    return [p for p in plan.of_kind("unknown", "other") if p.column.kind in ("time", "period")]


def _assign_unnamed_age(plan: Plan) -> None:
    numeric = [p for p in plan.of_kind("unknown") if p.is_numeric]
    if len(numeric) > 1:
        numeric = [p for p in numeric if not p.codes <= {"0", "1", "-1", ""}] or numeric
    counting = [p for p in numeric if p.is_row_number]
    if counting and len(numeric) > len(counting):
        numeric = [p for p in numeric if not p.is_row_number]
        named = counting[0].column.name or not numeric[0].column.name
        alone = len(plan.cells.columns) == 2 and numeric[0].is_whole
        if named and alone and not numeric[0].numbers.is_sorted():
            first, second = counting[0].column, numeric[0].column
            raise ambiguous(
                f"The numbers 1, 2, 3 in {first} can count rows or periods.",
                (f"{second} holds ages", option(time=second.reference)),
                (
                    "it holds the failures in each period",
                    option(time=first.reference, failures=second.reference),
                ),
            )
    if not numeric:
        numeric = [p for p in plan.of_kind("unknown") if p.column.kind in ("time", "period")]
    if not numeric:
        held = joined(
            (
                f"{p.column} ({shown(p.examples[0]) if p.examples else 'empty'})"
                for p in plan.profiles
            ),
            most=12,
        )
        raise DataError(
            f"No column of ages was found among {held}. Name it with {flag('time')}, or name "
            f"dates with {flag('start_date')} and {flag('failure_date')}. If the columns are "
            f"wrong, set {flag('header')} or {flag('delimiter')}."
        )
    plan.give_only("time", numeric, "the age")


def _assign_dates(plan: Plan) -> None:
    if "start_date" not in plan:
        starts = (
            plan.of_kind("start_date") or plan.of_kind("entry_date") or plan.of_kind("made_date")
        )
        vague = plan.of_kind("date")
        if not starts and len(vague) != 1:
            raise DataError(
                "It is not clear which dates are those of entering service. Name the columns with "
                f"{flag('start_date')} and {flag('failure_date')}."
            )
        plan.give_only("start_date", starts or vague, "the date of entering service")
    if "failure_date" not in plan:
        serials = [
            p for p in plan.of_kind("failed", "failures") if p.could_be_serials or not p.examples
        ]
        plan.give_only("failure_date", plan.of_kind("failure_date") or serials, "the failure date")
    if "end_date" not in plan:
        plan.give_only("end_date", plan.of_kind("end_date"), "the date last seen")
    if "entry" not in plan:
        plan.give_only("entry", plan.of_kind("entry_date"), "the date of entry")
    if "failure_date" not in plan and "end_date" not in plan and (vague := plan.of_kind("date")):
        column = vague[0].column
        raise ambiguous(
            f"It is not clear what the dates in {column} are.",
            ("they are failure dates", option(failure_date=column.reference)),
            ("they are when the unit was last seen", option(end_date=column.reference)),
        )


def _assign_count(plan: Plan) -> None:
    if "count" in plan:
        return
    found = plan.of_kind("count")
    for profile in found:
        column: Column = profile.column
        numbers = profile.numbers
        # A serial number or a mass, read as a count, would multiply the fleet.
        serial = (
            column.words <= {"number", "num", "numero"}
            and len(numbers) > 3
            and numbers.is_unique().all()
        )
        if serial or (column.words <= {"weight", "wt"} and not (numbers == 1).any()):
            raise ambiguous(
                f"It is not clear whether {column} counts units.",
                ("it is the number of units in each row", option(count=column.reference)),
                ("it is something else", option(ignore=column.reference)),
            )
    plan.give_only("count", found, "the number of units")
