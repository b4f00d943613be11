"""Which column of a repair log plays which part."""

from bathtub.errors import DataError
from bathtub.messages.options import flag, option
from bathtub.reading.columns.outcomes import likely_status
from bathtub.reading.columns.plan import Plan
from bathtub.reading.columns.profiles import Profile
from bathtub.reading.findings import TableKind
from bathtub.reading.kinds.series import Naming, naming_of
from bathtub.reading.kinds.signs import Finding, finding_in
from bathtub.reading.language import subjects, words
from bathtub.reading.language.names import Column
from bathtub.reading.language.words import tokens, vocabulary

REPAIRS = words.FAILED | vocabulary("""
    repair repaired replacement replaced corrective cm unplanned unscheduled emergency trip
    reparatur storung instandsetzung correctif curatif reparation correctivo reparacion corretiva
""")
ENDS = words.RUNNING | vocabulary("""
    end ended end_of_observation end_of_history end_of_test retired scrapped sold ende fin fim
""")
# Work on a system that has not failed, and goes on running.
UPKEEP = vocabulary("""
    pm preventive preventative preventive_maintenance planned scheduled inspection service routine
    predictive overhaul wartung inspektion preventif preventivo preventiva
""")
CURRENCIES = "$€£¥"
_COSTS = vocabulary("cost costs price expense kosten cout couts coste costo custo")
_GAPS = vocabulary("""
    tbf between since gap gaps interarrival interval uptime zwischen seit entre depuis desde
""")
_SINCE_NEW = subjects.CUMULATIVE | vocabulary("new total start installation commissioning")


def assign_roles(plan: Plan, layout: str | None) -> str:
    """Give the roles that the options left open. The layout is "repairs" where it is still open."""
    found = finding_in(plan) or Finding(TableKind.LIVES, {})
    if found.kind == TableKind.MEASUREMENTS and not layout:
        raise DataError(
            "This looks like measurements over time, not a log of repairs. If each row is a "
            f"failure after all, set {option(layout='repairs')}."
        )
    told_dates = "failure_date" in plan
    names = {"system": "system", "time": "time", "date": "failure_date", "start_date": "start_date"}
    for key, role in names.items():
        column = found.columns.get(key)
        wanted = role not in plan and not (told_dates and role == "time")
        if column and wanted and column not in plan.roles.values():
            plan.roles[role] = column
    stops = {found.columns.get("duration"), found.columns.get("end_date")}
    _assign_labels(plan)
    _assign_clock(plan, stops)
    _assign_amounts(plan)
    if "time" in plan:
        for role in ("failure_date", "start_date", "end_date"):
            if role in plan.cells.options.columns:
                raise DataError(f"Both {flag('time')} and {flag(role)} give the ages. Keep one.")
            plan.roles.pop(role, None)
    return _layout(plan, layout, found)


def _assign_labels(plan: Plan) -> None:
    if "status" not in plan:
        worded = [p for p in plan.free if _tells_of_work(plan, p)]
        if status := next(iter(worded), None) or likely_status(plan, plan.free):
            plan.give("status", status)
    if "system" not in plan:
        named = plan.of_kind("identity", "unknown", "other")
        systems = [p for p in named if naming_of(plan, p) == Naming.SYSTEMS and p.examples]
        # A bare `ID` may number the entries, and a work order's tag is no system's.
        recurring = [p for p in named if not p.sample.is_unique().all()]
        likely = (
            [p for p in systems if p in recurring]
            or [p for p in systems if p.column.words != {"id"}]
            or [p for p in recurring if naming_of(plan, p) == Naming.TAGS]
        )
        plan.give_only("system", likely, "the system")
    if "group" not in plan:
        plan.give_only("group", plan.of_kind("group"), "the group")


def _tells_of_work(plan: Plan, profile: Profile) -> bool:
    if profile.is_numeric or profile.is_dated:
        return False
    codes = plan.codes(profile)
    return bool(codes & REPAIRS and codes & ENDS) or bool(codes & UPKEEP and len(codes) <= 12)


def _assign_clock(plan: Plan, stops: set[Column | None]) -> None:
    def of_kind(*kinds: str) -> list[Profile]:
        return [p for p in plan.of_kind(*kinds) if p.examples and p.column not in stops]

    if not plan.has_any("time", "failure_date"):
        ages = [p for p in of_kind("time", "period", "exit") if p.is_numeric]
        ages = [p for p in ages if not (p.column.says_upkeep or _is_duration(p))]
        totals = [p for p in ages if p.column.words & subjects.CUMULATIVE]
        dates = of_kind("failure_date") or of_kind("date")
        if ages or not dates:
            unnamed = [p for p in of_kind("unknown", "failures", "failed") if plan.holds_amounts(p)]
            plan.give_only("time", totals or ages or of_kind("end") or unnamed, "the age")
        else:
            plan.give_only("failure_date", dates, "the date of failure")
    if not plan.has_any("time", "failure_date"):
        raise DataError(
            "No column holds the age or the date of each failure. Name it with "
            f"{flag('time')} or {flag('failure_date')}."
        )
    roles = {"entry": ("entry", "start"), "end": ("end",)}
    if "time" not in plan:
        roles = {"entry": ("entry_date",), "start_date": ("start_date",), "end_date": ("end_date",)}
    for role, kinds in roles.items():
        if role not in plan:
            plan.give_only(role, of_kind(*kinds), f"the {role.replace('_', ' ')}")


def _is_duration(profile: Profile) -> bool:
    lasting = subjects.DURATION - {"minutes", "mins", "min", "stop"}
    return bool(lasting.intersection(tokens(profile.column.name)))


def _holds_money(profile: Profile) -> bool:
    if profile.column.words & {"center", "centre", "code", "account"}:
        return False
    return profile.is_numeric or any(set(cell) & set(CURRENCIES) for cell in profile.examples)


def _assign_amounts(plan: Plan) -> None:
    numeric = [p for p in plan.free if p.is_numeric]
    costs = [p for p in plan.free if p.column.words & _COSTS and _holds_money(p)]
    totals = [p for p in costs if "total" in p.column.words]
    if "cost" not in plan and len(totals or costs) == 1:
        plan.give("cost", (totals or costs)[0])
    if "count" not in plan:
        whole = [p for p in numeric if p not in costs and p.is_whole and not p.column.says_age]
        tallies = [
            p for p in whole if p.kind in ("failures", "failed") or p.column.words & subjects.EVENTS
        ]
        plan.give_only("count", tallies or [p for p in whole if p.kind == "count"], "the count")


def _layout(plan: Plan, layout: str | None, found: Finding) -> str:
    if "time" not in plan:
        if layout not in (None, "repairs"):
            raise DataError(f"{option(layout=layout)} needs a column of times: {flag('time')}.")
        return "dates"
    if layout not in (None, "repairs"):
        return str(layout)
    each_once = "system" in plan and plan.cells.frame[plan["system"].key].is_unique().all()
    if found.kind == TableKind.EXPOSURE or ("count" in plan and each_once and "status" not in plan):
        return "repair_counts"
    named = set(tokens(plan["time"].name))
    if named & _SINCE_NEW:
        return "repair_ages"
    return "repair_gaps" if named & _GAPS else "repairs"
