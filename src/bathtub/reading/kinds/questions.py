"""Say what a table looks like, and what can be done with it."""

from bathtub.messages.options import ambiguous, option
from bathtub.messages.text import joined, shown
from bathtub.reading.columns.plan import Plan
from bathtub.reading.findings import Columns, NotLivesError, TableKind
from bathtub.reading.kinds.candidates import Finding
from bathtub.reading.kinds.series import Naming
from bathtub.reading.kinds.signs import finding_in, shared_names

Reading = tuple[str, str]
_AS_REPAIRS = ("you want the rate of repairs", "use bathtub analyze (bathtub.read_repairs)")
_AS_DEGRADATION = (
    "a unit fails when its reading reaches a threshold",
    "use bathtub degradation --threshold VALUE (bathtub.read_measurements)",
)


def refuse_other_kinds(plan: Plan) -> None:
    """Stop unless the rows are lives, or the caller has said what they are."""
    options = plan.cells.options
    if options.layout or options.is_no_log or options.of_survivors:
        return
    if not (found := finding_in(plan)):
        _point_out_possible_log(plan)
        return
    named = {role: plan.reference(column) for role, column in found.columns.items() if column}
    values = {"values": tuple(map(plan.reference, found.values))} if found.values else {}
    columns: Columns = {**named, **values}
    describe = {
        TableKind.REPAIRS: _repairs,
        TableKind.MEASUREMENTS: _measurements,
        TableKind.EXPOSURE: _exposure,
        TableKind.STOPS: _stops,
    }[found.kind]
    question, readings = describe(found, named)
    if found.kind != TableKind.MEASUREMENTS:
        readings.insert(0, _AS_REPAIRS)
    elif found.values:
        # Records that end at ages of their own most likely end in failure.
        readings.insert(found.ends_vary, _AS_DEGRADATION)
    asked = ambiguous(f"{question} If that is wrong, set {option(layout='lives')}.", *readings)
    raise NotLivesError(asked.question, asked.choices, found.kind, columns)


def _point_out_possible_log(plan: Plan) -> None:
    if not (shared := shared_names(plan)):
        return
    names, ages, naming = shared
    system, time = plan.reference(names), plan.reference(ages)
    if naming < Naming.SYSTEMS:
        # Lots and benches are numbered too, so a question would stop many true lists of lives.
        if not plan.cells.options.covariates:
            plan.cells.notes.append(
                f"Each name in {names} has several rows. If those are the ages of one "
                f"system at its repairs, this is a repair log: set {option(system=system)}."
            )
        return
    raise ambiguous(
        f"Each system in {names} has several rows, so this may be a repair log.",
        (f"{ages} starts from 0 with each part or repair", option(layout="lives")),
        (
            "it is the system's own age, for the rate of repairs",
            "use bathtub analyze --layout repair_ages (bathtub.read_repairs)",
        ),
        (
            "it is the system's own age, for the times between repairs",
            option(layout="renewals", system=system, time=time),
        ),
    )


def _repairs(found: Finding, named: Columns) -> tuple[str, list[Reading]]:
    system, time = found.columns["system"], found.columns.get("time")
    if not system:
        sign = f"the ages in {time} are a running total"
    elif time:
        sign = f"each system in {system} has several rows, at rising ages in {time}"
    else:
        sign = f"each system in {system} has several dates in {found.columns['date']}"
    question = f"This looks like a repair log, not a list of lives: {sign}."
    return question, _renewals(found, named, "repair")


def _stops(found: Finding, named: Columns) -> tuple[str, list[Reading]]:
    duration = found.columns.get("duration")
    length = f"how long it lasted in {duration}" if duration else "an end soon after"
    question = (
        "This looks like a log of stops, not a list of lives: each row has a date in "
        f"{found.columns['date']}, and {length}."
    )
    return question, _renewals(found, named, "stop")


def _renewals(found: Finding, named: Columns, event: str) -> list[Reading]:
    settings = {"layout": "renewals"} | {
        keyword: named[role]
        for role, keyword in (
            ("system", "system"),
            ("time", "time"),
            ("start_date", "start_date"),
            ("date", "failure_date"),
        )
        if role in named and not (role == "date" and "time" in named)
    }
    whole = f"each {event} leaves the system as good as new, for the times between {event}s"
    readings: list[Reading] = [(whole, option(**settings))]
    if part := found.columns.get("part"):
        each = f"each row replaces the part in {part}, for the lives of those parts"
        readings.insert(0, (each, option(**settings, group=named["part"])))
    return [] if found.columns.get("count") and "status" not in named else readings


def _measurements(found: Finding, named: Columns) -> tuple[str, list[Reading]]:
    system = found.columns["system"]
    when = found.columns.get("time") or found.columns.get("date")
    values = joined((shown(c.name or c.index + 1) for c in found.values), most=4)
    if not when:
        sign = f"each row moves steadily from one column to the next, in {values}"
    elif not system:
        sign = f"each row has readings of {values}, taken at its time in {when}"
    else:
        sign = f"each unit in {system} has a row for one time after another in {when}"
        sign += f", with readings of {values}" if values else ""
    readings: list[Reading] = []
    if system and "time" in named and (found.ends_vary or "status" in named):
        end = "gives its age and status" if "status" in named else "is when it failed"
        last = option(layout="last_rows", system=named["system"], time=named["time"])
        readings.append((f"each unit's last row {end}", last))
    question = f"This looks like measurements over time, not a list of lives: {sign}."
    return question, readings


def _exposure(found: Finding, named: Columns) -> tuple[str, list[Reading]]:
    time, count = found.columns["time"], found.columns["count"]
    question = (
        f"This looks like counts over exposure, not ages at failure: {count} says how often each "
        f"system failed in its running time in {time}. That gives a rate of repairs, but no lives."
    )
    return question, []
