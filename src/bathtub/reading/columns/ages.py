"""Find the columns that give the ages: one age, two bounds, or lists."""

import re

from bathtub.errors import DataError
from bathtub.messages.options import ambiguous, flag, option
from bathtub.messages.text import joined, shown
from bathtub.reading.columns.events import assign_dates
from bathtub.reading.columns.plan import FLAGS, Plan
from bathtub.reading.columns.profiles import Profile
from bathtub.reading.columns.rivals import are_bounds, bounds_or_time, by_likelihood, refuse_rivals
from bathtub.reading.columns.unused_columns import shipments_without_ages
from bathtub.reading.language.charts import SHIPPED
from bathtub.reading.language.names import Column
from bathtub.reading.language.numbers import roughly
from bathtub.reading.language.words import fold

_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3])(:\d\d){1,2}")
_METER_READINGS = ("they are readings of a meter", "add a column with their difference")


def assign_ages(plan: Plan) -> None:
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
    if "time" in plan and "entry" not in plan and (starts := plan.of_kind("start", "lower")):
        start = starts[0].column
        told = starts[0].kind == "lower" and "time" in plan.cells.options.columns
        if _is_all_zero(plan, starts[0]) and starts[0].kind == "start":
            return
        if starts[0].examples and not (starts[0].could_be_serials or told or _is_x(plan["time"])):
            raise ambiguous(
                f"It is not clear what {start} is, beside the ages in {plan['time']}.",
                ("it is the age when observation began", option(entry=start.reference)),
                (
                    "the unit failed between the two",
                    option(lower=start.reference, upper=plan["time"].reference),
                ),
                ("it is not an age", option(ignore=start.reference)),
            )


def _is_x(column: Column) -> bool:
    return fold(column.name) == "x"


def _guess_ages(plan: Plan) -> None:
    lowers, uppers = plan.of_kind("lower"), plan.of_kind("upper")
    if not any(profile.examples for profile in lowers + uppers):
        lowers, uppers = [], []
    starts, ends = plan.of_kind("start"), plan.of_kind("end", "exit")
    times = [p for p in plan.of_kind("time", "period") if not _is_calendar(plan, p)]
    # `X` and `t` are ages only for want of a better name; R calls its row numbers `X`.
    times = [p for p in times if len(p.column.name) > 1] or times
    times = [p for p in times if p.examples] or times
    if len(times) > 1:
        times = [p for p in times if not (p.kind == "period" and p.is_row_number)] or times
    # `Last inspected` is a bound of the age beside it, where `Left` or `Min` may be anything.
    spelled_out = times and any(
        len(p.column.words) > 1 or "lower" in p.column.words for p in lowers
    )
    if (lowers and (uppers or ends or spelled_out)) or (uppers and starts):
        rivals = [p for p in times if p.kind == "time"] if uppers or ends else []
        if rivals and not _is_x(rivals[0].column):
            raise bounds_or_time((lowers or starts)[0], (uppers or ends)[0], rivals[0])
        plan.give_only("lower", lowers or starts, "the lower bound")
        plan.give_only("upper", uppers or ends or times, "the upper bound")
    elif starts and ends and "entry" not in plan:
        if rivals := [p for p in times if p.kind == "time"]:
            raise bounds_or_time(starts[0], ends[0], rivals[0])
        _assign_start_and_end(plan, starts[0], ends[0])
    elif times or ends:
        _refuse_two_lists(times)
        _assign_age(plan, times + ends)
        refuse_rivals(plan, plan.profile("time"))
    elif (
        plan.of_kind("start_date", "made_date", "entry_date")
        or len(plan.of_kind("date", "failure_date", "end_date")) > 1
    ):
        assign_dates(plan)
    elif len(uppers) == 1 and uppers[0].column.says_age and plan.of_kind("status", "censor"):
        plan.give("time", uppers[0])
    elif lowers or uppers or starts:
        plan.give_only("upper" if uppers else "lower", uppers or lowers or starts, "a bound")
    elif not _assign_lists(plan):
        _assign_unnamed_age(plan)


def _assign_age(plan: Plan, candidates: list[Profile]) -> None:
    """Of two columns that could be the age, one may instead bound the other."""
    readings = []
    pair = [p for p in candidates if not p.is_row_number]
    if len(pair) == 2 and len({p.column.name for p in pair}) == 2:
        units = {p.column.unit for p in pair} - {None}
        for one, other in (pair, pair[::-1]) if len(units) < 2 else ():
            first, last = one.column.reference, other.column.reference
            if (roughly(one.sample) <= roughly(other.sample)).all():
                between = ("units failed between the two", option(lower=first, upper=last))
                readings += [
                    *[between] * (len(one.sample) < 8 or are_bounds(one, other)),
                    ("they were observed from one to the other", option(entry=first, time=last)),
                    _METER_READINGS,
                ]
    if len(pair) == 2 and (
        pair[0].column.says_failure or pair[0].column.name == pair[1].column.name != ""
    ):
        first, last = (plan.reference(p.column) for p in pair)
        lists = option(failures=first, suspensions=last)
        readings.insert(0, ("they are the ages of failures and of survivors", lists))
    plan.give_only("time", by_likelihood(candidates), "the age", *readings[:4])


def _is_calendar(plan: Plan, profile: Profile) -> bool:
    """Beside dates, `Time` may be the time of day, and `Month` the month of the year.

    An age that is given only for the failures is of no use either.
    """
    dated = [p for p in plan.free if p.is_dated]
    if dated and profile.examples and all(map(_TIME_OF_DAY.fullmatch, profile.examples)):
        return True
    spans = plan.of_kind("start_date") and plan.of_kind("failure_date", "end_date")
    partial = any(
        p.sample.has_nulls() and (p.sample.is_null() == profile.sample.is_null()).all()
        for p in plan.of_kind("failure_date")
    )
    return bool(spans) and (profile.column.numbers_periods or partial)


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
    tallies = [p for p in plan.of_kind("failures", "failed") if plan.holds_amounts(p)]
    has_status = "status" in plan or bool(statuses and not tallies)
    open_ended = plan.cells.blank(end.column).any() or plan.cells.blank(start.column).any()
    sure = open_ended or (start.sample == end.sample).any()
    # Inspections recur at the same ages, where every part is fitted at its own reading.
    alone = not (plan.of_kind("count", "failures", "failed") or plan.has_any("count", "failures"))
    if not (has_status or sure) and alone and start.column.unit and start.sample.is_unique().all():
        raise ambiguous(
            f"The numbers in {start.column} and {end.column} have two meanings.",
            bounds,
            _METER_READINGS,
        )
    if not has_status or (sure and not _is_all_zero(plan, start)):
        plan.give("lower", start)
        plan.give("upper", end)
    elif end.kind == "exit" or _is_all_zero(plan, start):
        plan.give("entry", start)
        plan.give("time", end)
    else:
        raise ambiguous(
            f"Beside a status, {start.column} and {end.column} have two meanings.",
            (
                "units were observed from the first age to the second",
                option(entry=first, time=last),
            ),
            bounds,
            _METER_READINGS,
        )


def _is_all_zero(plan: Plan, profile: Profile) -> bool:
    return plan.codes(profile) == {"0"}


def _assign_lists(plan: Plan) -> bool:
    """With no column of ages, `failures` and `suspensions` hold the ages themselves."""
    if "failures" in plan or "suspensions" in plan:
        return True
    named = plan.of_kind("failures", "failed", "suspensions", "censor", "cumulative")
    lists = [p for p in named if p.is_numeric and not p.codes <= FLAGS]
    unnamed = [p for p in plan.of_kind("unknown") if plan.holds_amounts(p)]
    for profile in unnamed:
        if lists and profile.column.words & SHIPPED and not profile.is_dated:
            raise shipments_without_ages(profile.column)
    if lists and unnamed and not lists[0].column.unit:
        raise ambiguous(
            f"The ages can be in {lists[0].column} or in {unnamed[0].column}.",
            *(
                (f"they are in {p.column}", option(time=p.column.reference))
                for p in (unnamed[0], lists[0])
            ),
        )
    if lists and (calendar := plan.of_kind("date", "failure_date") or _calendar_names(plan)):
        column = calendar[0].column
        raise ambiguous(
            f"The periods in {column} are calendar dates, which say nothing of age.",
            ("all units started together", option(layout="periods", ignore=column.reference)),
            ("they did not", "give shipments and returns as a Nevada chart"),
        )
    return bool(lists)


def _calendar_names(plan: Plan) -> list[Profile]:
    return [p for p in plan.of_kind("unknown", "other") if p.column.kind in ("time", "period")]


def _assign_unnamed_age(plan: Plan) -> None:
    numeric = [
        p
        for p in plan.of_kind("unknown", "other")
        if p.is_numeric and (p.kind == "unknown" or _is_qualified_age(p.column))
    ]
    if len(plan.cells.columns) == 1 and not numeric:
        numeric = [
            p for p in plan.of_kind("other", "identity") if p.is_numeric and not p.is_row_number
        ]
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
        raise _no_ages(plan)
    _assign_age(plan, numeric)


def _is_qualified_age(column: Column) -> bool:
    """As `Load cycles`, which is the age for want of a plainer one. `Repair time` never is."""
    return column.says_age and not (column.says_upkeep or column.numbers_periods)


def _no_ages(plan: Plan) -> DataError:
    held = joined(
        (f"{p.column} ({shown(p.examples[0]) if p.examples else 'empty'})" for p in plan.profiles),
        most=12,
    )
    numeric = [p.column for p in plan.free if plan.holds_amounts(p) and not p.is_row_number]
    return ambiguous(
        f"No column of ages was found among {held}.",
        *((f"it is {column}", option(time=column.reference)) for column in numeric[:6]),
        (
            "ages follow from dates",
            f"name them with {flag('start_date')} and {flag('failure_date')}",
        ),
        ("the columns are wrong", f"set {flag('header')} or {flag('delimiter')}"),
    )
