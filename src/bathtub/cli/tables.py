"""`--b-life`, `--at` and `--given-age`, for every command that has an estimate."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from bathtub.cli import output
from bathtub.cli.options import declare
from bathtub.errors import DataError

if TYPE_CHECKING:
    from bathtub.models.estimate import Estimate
    from bathtub.workflow.single_fit.life_table import LifeTable

_PANEL = "More figures"
BLife = Annotated[list[str] | None, declare("2,5,50", "Ages by which these % fail.", _PANEL)]
At = Annotated[list[str] | None, declare("1000,5000", "Reliability at these ages.", _PANEL)]
GivenAge = Annotated[float | None, declare("AGE", "Both, for units already this old.", _PANEL)]


def numbers_of(flag: str, given: list[str] | None) -> list[float]:
    """From options such as `--at 100,500 --at 2000`."""
    parts = [part.strip() for each in given or () for part in each.split(",")]
    # 1,000 would otherwise be read as 1 and 0, and 2,050 as 2 and 50.
    if any(len(part) > 1 and part[0] == "0" and part[1].isdigit() for part in parts):
        raise DataError(f"In {flag}, commas separate values. Write 1000, not 1,000.")
    try:
        return [float(part.removesuffix("%").lstrip("bB")) for part in parts]
    except ValueError:
        raise DataError(
            f"{flag} {','.join(parts)} cannot be read. Give numbers, separated by commas."
        ) from None


@dataclass(frozen=True)
class TableRequest:
    b_life: list[float]
    at: list[float]
    given_age: float

    def of(self, estimate: "Estimate | None", **how_to_bound: Any) -> "LifeTable | None":
        """None if no table was asked for, or there is no estimate to read it from."""
        from bathtub.workflow.single_fit.life_table import life_table

        if not (self.b_life or self.at):
            return None
        if estimate is None:
            output.show("--b-life and --at need a model, and these data give none.", stderr=True)
            return None
        return life_table(estimate, self.b_life, self.at, given_age=self.given_age, **how_to_bound)


def table_request(
    b_life: list[str] | None,
    at: list[str] | None,
    given_age: float | None,
    *,
    grouped: bool = False,
) -> TableRequest:
    """Checked before the data are read."""
    from bathtub.workflow.single_fit.life_table import checked_requests

    request = TableRequest(numbers_of("--b-life", b_life), numbers_of("--at", at), given_age or 0.0)
    if b_life or at or given_age is not None:
        if grouped:
            raise DataError("--b-life and --at are for one data set. Leave out --group.")
        checked_requests(request.b_life, request.at, request.given_age)
    return request


def table_json(table: "LifeTable | None") -> dict[str, Any]:
    from bathtub.workflow.single_fit.life_table import table_document

    return {} if table is None else {"life_table": table_document(table)}
