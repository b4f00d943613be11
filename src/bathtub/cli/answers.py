"""Put the questions of a decision command to its model, and print the answers."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict
from typing import Any, TypeAlias

from rich.console import RenderableType

from bathtub.analysis.dissent import Answer, contradicts, in_brief
from bathtub.analysis.documents import fit_document
from bathtub.analysis.model_formats import MODEL
from bathtub.cli import output
from bathtub.cli.subject import Request, Subject
from bathtub.decisions.basis import model_of
from bathtub.decisions.results import Forecast
from bathtub.decisions.systems import System
from bathtub.errors import BathtubError
from bathtub.families.family import Family
from bathtub.fitting.result import Fit
from bathtub.numerics import numbers
from bathtub.reporting import decision_wording, wording
from bathtub.reporting.terminal import bullets, section, table

# A library function that lacks only its model, `level` and `seed`.
Question: TypeAlias = Callable[..., Answer]

_MOST_RIVALS = 2


def ask(
    request: Request, subject: Subject, questions: Mapping[str, Question]
) -> tuple[dict[str, Answer], list[str]]:
    """The answers by name, and a caution for each that a family as good would contradict."""
    with output.progress("Deciding"):
        answers = {
            name: question(subject.basis, level=request.level, seed=request.seed)
            for name, question in questions.items()
        }
        dissent = [_dissent(subject, questions[name], each) for name, each in answers.items()]
    return answers, list(filter(None, dissent))


def _dissent(subject: Subject, question: Question, answer: Answer) -> str | None:
    others = []
    for rival in subject.rivals:
        try:
            other = question(rival, level=None)
        except BathtubError:  # such as a fleet older than the rival's limit
            continue
        if contradicts(other, answer):
            others.append(f"the {rival.model.title} gives {in_brief(other, subject.unit)}")
    if not others:
        return None
    return (
        f"The answer of {in_brief(answer, subject.unit)} depends on the "
        f"family. Of those that fit about as well, {' and '.join(others[:_MOST_RIVALS])}."
    )


def show(
    request: Request,
    subject: Subject | None,
    goals: Mapping[str, Any],
    answers: Mapping[str, Answer],
    dissent: list[str],
) -> None:
    """`subject` is None where the answers came straight from the data."""
    goals = {name: value for name, value in goals.items() if value is not None}
    cautions = [*dissent, *(subject.cautions if subject else ())]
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
    basis = subject and subject.basis
    return {
        "input": None if request.data is None else output.input_json(request.source, request.data),
        "level": request.level,
        "seed": request.seed,
        "goals": goals,
        "origin": subject and subject.origin,
        "model": None if basis is None else MODEL.write(model_of(basis)),
        "fit": fit_document(basis) if isinstance(basis, Fit) else None,
        "reason": subject and subject.reason,
        "decisions": {
            name: {key: value for key, value in asdict(answer).items() if key != "curve"}
            for name, answer in answers.items()
        },
        "cautions": cautions,
    }


def _model_section(subject: Subject) -> RenderableType:
    basis = subject.basis
    if isinstance(basis, Fit):
        line = wording.model_line(basis)
        if subject.origin == "saved":
            units = numbers.counted(basis.data.n_units, "unit")
            line += f" Fitted to {units}, of which {basis.data.n_failures:,} failed."
    elif isinstance(basis, Family):
        params = ", ".join(f"{name} {numbers.given(x)}" for name, x in basis.params.items())
        line = f"{wording.capitalised(basis.title)}: {params}."
    elif isinstance(basis, System):
        line = f"A system that needs {basis.k} of its {numbers.counted(len(basis.models), 'part')}."
    else:
        line = "The remaining life of a used unit."
    return section("Model", line, subject.reason)


def _answer_sections(
    answers: Mapping[str, Answer], unit: str | None, level: float, *, priced: bool
) -> Iterator[RenderableType]:
    decisions = {name: each for name, each in answers.items() if not isinstance(each, Forecast)}
    if rows := decision_wording.rows_of(decisions, unit, priced=priced):
        lines = (
            f"{row.title}: {row.answer}{' *' * row.extrapolated}. {row.detail}" for row in rows
        )
        bracketed = any("(" in row.answer for row in rows)
        key = [f"In brackets: {numbers.level(level)} confidence intervals."] * bracketed
        key += ["* Rests on ages outside the data."] * any(row.extrapolated for row in rows)
        yield section("Decide", bullets(lines), *key)
    for forecast in answers.values():
        if isinstance(forecast, Forecast):
            fleet = f"{numbers.counted(forecast.in_service, 'unit')} in service"
            fleet += f", and {forecast.shipped:,} to ship." if forecast.shipped else "."
            yield section("Forecast", f"{fleet} {forecast.reason}")
            if len(forecast.periods) > 1:
                header, cells = decision_wording.period_rows(forecast)
                yield section("Periods", table(header, cells, align="r" * len(header)))
    if notes := dict.fromkeys(note for each in answers.values() for note in each.notes):
        yield section("Notes", bullets(notes))
