"""Find the dates of entering service, of failure and of leaving."""

from bathtub.errors import DataError
from bathtub.messages.options import ambiguous, flag, option
from bathtub.reading.columns.plan import Plan


def assign_dates(plan: Plan) -> None:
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
            p
            for p in plan.of_kind("failed", "failures")
            if p.could_be_serials or p.holds_years or not p.examples
        ]
        plan.give_only("failure_date", plan.of_kind("failure_date") or serials, "the failure date")
    if "end_date" not in plan:
        plan.give_only("end_date", plan.of_kind("end_date"), "the date last seen")
    if "entry" not in plan:
        plan.give_only("entry", plan.of_kind("entry_date"), "the date of entry")
    if "failure_date" not in plan and "end_date" not in plan and (vague := plan.of_kind("date")):
        column = vague[0].column
        if len(vague) == 1 and ("status" in plan or plan.of_kind("status", "censor", "failed")):
            plan.give("end_date", vague[0])
            return
        raise ambiguous(
            f"It is not clear what the dates in {column} are.",
            ("they are failure dates", option(failure_date=column.reference)),
            ("they are when the unit was last seen", option(end_date=column.reference)),
        )
