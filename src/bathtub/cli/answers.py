"""Put the questions of a decision command to its model, and print the answers."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any, TypeAlias

from rich.console import RenderableType

from bathtub.cli import output
from bathtub.cli.subject import Request, Subject
from bathtub.decisions.results import Forecast, Timing, WarrantyCost
from bathtub.families.family import Family
from bathtub.inference.fit import Fit
from bathtub.inference.flexible.estimate import FlexibleEstimate
from bathtub.messages import numbers
from bathtub.messages.text import capitalised
from bathtub.models.estimate import model_of
from bathtub.models.systems import System
from bathtub.reporting import decision_wording, wording
from bathtub.reporting.forecasts.screens import forecast_sections
from bathtub.reporting.terminal import bullets, section
from bathtub.storage.documents import fit_document
from bathtub.storage.model_formats import MODEL
from bathtub.workflow.deciding import Question

Answer: TypeAlias = Timing | WarrantyCost | Forecast
_FLEXIBLE = "A flexible estimate of the failure rate, which assumes no family."


def ask(
    request: Request, subject: Subject, questions: Mapping[str, Question]
) -> tuple[dict[str, Answer], list[str]]:
    """The answers by name, and the cautions on them."""
    with output.progress("Deciding"):
        settings = {"level": request.level, "seed": request.seed}
        answers = {name: ask(subject.estimate, **settings) for name, ask in questions.items()}
    return answers, []


def show(
    request: Request,
    subject: Subject | None,
    goals: Mapping[str, Any],
    answers: Mapping[str, Answer],
    sensitivity: list[str],
) -> None:
    """`subject` is None where the answers came straight from the data."""
    goals = {name: value for name, value in goals.items() if value is not None}
    cautions = [*sensitivity, *(subject.cautions if subject else ())]
    if request.as_json:
        output.show_json(_document(request, subject, goals, answers, cautions))
        return
    unit = subject.unit if subject else request.data.unit if request.data else None
    sections = [
        *([_model_section(subject)] if subject else []),
        *_answer_sections(answers, unit, request.level, priced="field_cost" in goals),
        *([section("Cautions", bullets(cautions))] if cautions else []),
    ]
    if request.data is None:
        output.show(sections.pop(0))
    output.show_sections(sections)


def _document(
    request: Request,
    subject: Subject | None,
    goals: Mapping[str, Any],
    answers: Mapping[str, Answer],
    cautions: list[str],
) -> dict[str, Any]:
    # The family to hand on stands in the document, whichever estimate the answers came from.
    estimate = subject and (subject.recommended or subject.estimate)
    return {
        "input": None if request.data is None else output.input_json(request.source, request.data),
        "level": request.level,
        "seed": request.seed,
        "goals": goals,
        "origin": subject and subject.origin,
        "model": None if estimate is None else MODEL.write(model_of(estimate)),
        "fit": fit_document(estimate) if isinstance(estimate, Fit) else None,
        "assumes_family": not (subject is None or isinstance(subject.estimate, FlexibleEstimate)),
        "reason": subject and subject.reason,
        "decisions": {
            name: {key: value for key, value in asdict(answer).items() if key != "curve"}
            for name, answer in answers.items()
        },
        "cautions": cautions,
    }


def _model_section(subject: Subject) -> RenderableType:
    estimate = subject.estimate
    if isinstance(estimate, Fit | FlexibleEstimate):
        line = wording.model_line(estimate) if isinstance(estimate, Fit) else _FLEXIBLE
        if subject.origin == "saved":
            units = numbers.counted(estimate.data.n_units, "unit")
            line += f" Fitted to {units}, of which {estimate.data.n_failures:,} failed."
    elif isinstance(estimate, Family):
        params = ", ".join(f"{name} {numbers.given(x)}" for name, x in estimate.params.items())
        line = f"{capitalised(estimate.title)}: {params}."
    elif isinstance(estimate, System):
        line = f"A system that needs {estimate.k} of its {len(estimate.models)} parts."
    else:
        line = "The remaining life of a used unit."
    return section("Model", line, *[subject.reason] * (subject.recommended is None))


def _answer_sections(
    answers: Mapping[str, Answer], unit: str | None, level: float, *, priced: bool
) -> Iterator[RenderableType]:
    decisions = {name: each for name, each in answers.items() if not isinstance(each, Forecast)}
    if rows := decision_wording.rows_for(decisions, unit, priced=priced):
        lines = (
            f"{row.title}: {row.answer}{' *' * row.extrapolated}. {row.detail}" for row in rows
        )
        bracketed = any("(" in row.answer for row in rows)
        key = [f"In brackets: {numbers.level(level)} confidence intervals."] * bracketed
        key += ["* Rests on ages outside the data."] * any(row.extrapolated for row in rows)
        yield section("Decide", bullets(lines), *key)
    for forecast in answers.values():
        if isinstance(forecast, Forecast):
            yield from forecast_sections(forecast)
    if notes := dict.fromkeys(note for each in answers.values() for note in each.notes):
        yield section("Notes", bullets(notes))
