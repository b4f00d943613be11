"""Unused columns that would change the answer if they were what they look like."""

from bathtub.errors import DataError
from bathtub.messages.options import ambiguous, flag, option
from bathtub.messages.text import listed
from bathtub.reading.columns.plan import FLAGS, Plan
from bathtub.reading.columns.profiles import Profile
from bathtub.reading.columns.status import code_of, is_status_word
from bathtub.reading.language import words
from bathtub.reading.language.names import Column
from bathtub.reading.rows.cells import as_text

_FEW = 3
_MOST_NAMED = 12
_HINTS = words.vocabulary("code flag indicator disposition removal action class")
_AFTERMATH = words.vocabulary("rma error")
_PLAIN_FAILURE = words.vocabulary("failed failure ausfall panne falla fallo falha")


def refuse_unused_status(plan: Plan) -> None:
    """Ignoring a status would count every survivor as a failure."""
    if plan.cells.options.of_survivors or _has_survivors_marked(plan):
        return
    if "cause" in plan:
        _refuse_causes_that_are_none(plan)
    for profile in plan.of_kind("end_date"):
        column = profile.column
        if plan.cells.blank(column).any() and profile.examples:
            raise ambiguous(
                f"There is no status, and only some rows have a date in {column}.",
                ("it is the date of failure", option(failure_date=column.reference)),
                ("every unit failed", option(ignore=column.reference)),
            )
    unused = plan.of_kind("unknown", "other", "identity")
    suspects = [p.column for p in unused if _looks_like_status(p, plan.codes(p))]
    if suspects:
        column = max(suspects, key=lambda suspect: suspect.says_failure)
        spelled = _spellings(plan, column)
        ignored = [suspect.reference for suspect in suspects]
        raise ambiguous(
            f"There is no column named as a status, but {column} looks like one: "
            f"it holds {listed(spelled.values())}.",
            *_readings(column, spelled),
            (
                "it is not a status, and every unit failed",
                option(ignore=ignored if len(ignored) > 1 else ignored[0]),
            ),
        )


def _has_survivors_marked(plan: Plan) -> bool:
    """Whether survivors are already told from failures, by an open end or a missing date."""
    if "upper" not in plan:
        return "failure_date" in plan and bool(plan.cells.undated(plan["failure_date"]).any())
    marker = plan["upper"]
    open_ends = plan.cells.text(marker).str.contains(r"(?i)^\s*(-1(\.0*)?|inf\w*)\s*$")
    return bool(open_ends.any() or plan.cells.blank(marker).any())


def _refuse_causes_that_are_none(plan: Plan) -> None:
    cause, codes = plan["cause"], plan.codes(plan.profile("cause"))
    if any(map(words.tells_of_survival, codes - words.RUNNING)) or (
        codes & _PLAIN_FAILURE and codes - _PLAIN_FAILURE - words.RUNNING - {""}
    ):
        readings = _readings(cause, _spellings(plan, cause))
    elif codes & (words.RUNNING | {"", "0"}) and codes != {""}:
        readings = [("those units are still running", option(status=cause.reference))]
    else:
        return
    raise ambiguous(
        f"There is no status, and some rows name no cause of failure in {cause}.",
        *readings,
        ("every unit failed", option(layout="failures")),
    )


def _spellings(plan: Plan, column: Column) -> dict[str, str]:
    """A column's cells by their codes, with the words for failure first."""
    cells = {code_of(cell): cell.strip() for cell in plan.cells.distinct(column)[:50]}
    return dict(sorted(cells.items(), key=lambda item: item[0] not in words.FAILED))


def _readings(column: Column, spelled: dict[str, str]) -> list[tuple[str, str]]:
    """The likely ways to take a column as the status."""
    unfailed = {code for code in spelled if code in words.RUNNING or words.tells_of_survival(code)}
    unfailed = unfailed or spelled.keys() & {"", "0"}
    rest = [cell for code, cell in spelled.items() if code not in unfailed]
    if len(rest) > _MOST_NAMED:
        return [("some units are still running", "add a column 'status' of F and S")]
    choices = [[cell] for cell in spelled.values()][:4]
    if unfailed and len(rest) > 1:
        choices = [rest, *(choices[:1] if spelled.keys() & words.FAILED else ())]
    return [
        (
            f"{listed(cells, 'or') if any(cells) else 'an empty cell'} is a failure",
            option(status=column.reference, failed=cells if len(cells) > 1 else cells[0]),
        )
        for cells in choices
    ]


def _looks_like_status(profile: Profile, codes: set[str]) -> bool:
    column, filled = profile.column, codes - {""}
    spoken = {code for code in filled if is_status_word(code) and len(code) > 1}
    if spoken & words.RUNNING or any(map(words.tells_of_survival, filled)):
        return True
    if len(codes) < 2:
        lone = filled <= words.YES | words.NO | {"c"} and filled != {"f"}
        return profile.kind == "unknown" and bool(filled) and lone
    if profile.is_row_number and column.index == 0:
        return False
    # What only a failure leaves behind, such as a repair cost, is missing for the survivors.
    aftermath = column.says_failure or column.says_upkeep or column.words & _AFTERMATH
    flags = codes <= FLAGS or filled <= words.YES | words.NO
    if (spoken and len(filled) > 1) or flags or (aftermath and _is_often_none(profile)):
        return True
    if profile.kind != "unknown":
        return False
    repeated = len(profile.sample) > len(codes)
    if column.says_failure or (column.words & _HINTS and repeated):
        return True
    if profile.is_numeric:
        return filled <= {"-1", "0", "1", "2"}
    return filled <= {"s", "c", "f"} or (len(codes) <= _FEW and repeated)


def _is_often_none(profile: Profile) -> bool:
    cells = as_text(profile.sample[:2000]).fill_null("")
    return sum(code_of(cell) in ("", "0") for cell in cells) >= len(cells) / 10


def refuse_unused_tally(plan: Plan) -> None:
    """Ages such as 1, 2, 3 are periods, and so something beside them counts the failures."""
    if "time" not in plan or "count" in plan or plan.cells.options.of_survivors:
        return
    ages = plan.profile("time")
    if not ages.is_evenly_spaced:
        return
    for profile in plan.of_kind("unknown", "other", "at_risk", "remaining", "population"):
        named = profile.kind != "other" or profile.column.says_upkeep
        if named and plan.holds_amounts(profile) and profile.is_whole and not profile.is_row_number:
            column = profile.column
            raise ambiguous(
                f"The ages in {ages.column} are evenly spaced, like periods.",
                (f"{column} is the failures in each period", option(failures=column.reference)),
                ("it holds the ages", option(time=column.reference)),
                ("each row is one failure", option(layout="failures")),
            )


def refuse_unused_count(plan: Plan) -> None:
    """Ignoring a count would take a row of 500 survivors for one."""
    one_by_one = any(p.column.words & {"id", "serial", "sn"} for p in plan.profiles)
    for profile in plan.of_kind("unknown", "identity", "population"):
        if profile.is_named_like_counts or (profile.is_spread_like_counts and not one_by_one):
            raise unclear_count(profile.column)


def unclear_count(column: Column) -> DataError:
    return ambiguous(
        f"It is not clear whether {column} counts units.",
        ("it is the number of units in each row", option(count=column.reference)),
        ("it is something else", option(ignore=column.reference)),
    )


def shipments_without_ages(shipped: Column) -> DataError:
    return DataError(
        f"The units in {shipped} entered service at different times, so the returns of a period "
        "are of mixed ages. Give a Nevada chart, with a row for each shipment and a column for "
        f"each period's returns. If all started together, give their number with {flag('units')}."
    )
