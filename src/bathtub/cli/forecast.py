"""`bathtub forecast`: the failures to come, and the spares that cover them."""

import re
from typing import Annotated, Any

from bathtub.cli.options import declare
from bathtub.cli.subject import Request, takes_request
from bathtub.data import LifeData
from bathtub.errors import DataError


@takes_request
def forecast(
    request: Request,
    horizon: Annotated[float, declare("TIME", "How far ahead to look.")],
    periods: Annotated[int | None, declare("N", "Split the horizon into equal periods.")] = None,
    ages: Annotated[
        list[str] | None,
        declare(
            "LIST",
            "Ages of the units in service, as 0,2000,6000. By default, the data's survivors.",
        ),
    ] = None,
    counts: Annotated[
        list[str] | None, declare("LIST", "Units at each of --ages; 1 by default.")
    ] = None,
    shipments: Annotated[
        list[str] | None,
        declare("LIST", "New units at the start of each period, or one number for all."),
    ] = None,
    warranty: Annotated[float | None, declare("AGE", "Count only failures up to this age.")] = None,
    service_level: Annotated[
        float, declare("SHARE", "The probability that the spares are enough.")
    ] = 0.95,
) -> None:
    """How many units will fail, and how many spares to hold."""
    from bathtub.cli import answers
    from bathtub.data.arguments import check_integer, check_positive, check_probability
    from bathtub.decisions import forecast
    from bathtub.decisions.results import Forecast

    shipped = _numbers("--shipments", shipments)
    goals: dict[str, Any] = {
        "horizon": check_positive("--horizon", horizon),
        "periods": None if periods is None else check_integer("--periods", periods, least=1),
        "ages": _numbers("--ages", ages),
        "counts": _numbers("--counts", counts),
        "shipments": shipped[0] if shipped and len(shipped) == 1 else shipped,
        "warranty": None if warranty is None else check_positive("--warranty", warranty),
        "service_level": check_probability("--service-level", service_level),
    }
    request = request.read(data_too=not (ages or counts))
    data, survivors = request.data, {}
    if data is not None and request.brings_model:
        if not data.n_survivors and not shipped:
            raise DataError(
                f"No unit in {request.source.name} is still running. Mark those that are in a "
                "status column, or give the fleet with --ages and --counts."
            )
        survivors = _survivors(data)
    subject = request.subject()
    if data is not None and data.unit and subject.unit and data.unit != subject.unit:
        raise DataError(
            f"The model's ages are in {subject.unit}, and those of {request.source.name} in "
            f"{data.unit}. Convert them, or if they are the same, add --unit {subject.unit}."
        )

    def question(estimate: Any, level: float | None, seed: int = 0) -> Forecast:
        if level is not None:
            return forecast.forecast(estimate, level=level, seed=seed, **goals | survivors)
        # Only the expected count is wanted, and a bare model gives that without refits.
        own = {} if ages else survivors or _survivors(estimate.data)
        return forecast.forecast(estimate.model, **goals | own)

    answers.show(request, subject, goals, *answers.ask(request, subject, {"forecast": question}))


def _survivors(data: LifeData) -> dict[str, Any]:
    return {"ages": data.lower[data.is_running], "counts": data.count[data.is_running]}


def _numbers(flag: str, given: list[str] | None) -> list[float] | None:
    if not given:
        return None
    cells = re.split(r"\s*,\s*|\s+", ",".join(each.strip() for each in given))
    # The 000 of 2,000 would otherwise become an age or a count of its own.
    if not any(re.fullmatch(r"0\d+(\.\d*)?", cell) for cell in cells):
        try:
            return [float(cell) for cell in cells]
        except ValueError:
            pass
    raise DataError(
        f"{flag} {' '.join(given)} cannot be read. Write numbers with commas between them and "
        f"none inside, as in {flag} 500,1200,3000."
    )
