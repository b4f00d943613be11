"""Which rows are failures. The tools disagree on the codes, so only sure ones are taken."""

import difflib
import re
from enum import IntEnum

import numpy as np
import polars as pl
from numpy.typing import NDArray

from bathtub.errors import DataError
from bathtub.messages.options import ambiguous, flag, option
from bathtub.messages.text import joined, listed, shown
from bathtub.reading.language import words
from bathtub.reading.language.names import Column
from bathtub.reading.rows.cells import Cells
from bathtub.reading.table import ROW

States = NDArray[np.int8]


class State(IntEnum):
    FAILED = 0
    RUNNING = 1
    FAILED_BEFORE = 2
    FAILED_BETWEEN = 3


Coding = dict[str, State]

_MOST_CODES = 1_000
_MEANINGS = ("failed", "still running", "failed before that age", "failed between two ages")
_BY_WORD = {
    word: state
    for state, vocabulary in zip(
        State, (words.FAILED, words.RUNNING, words.FAILED_BEFORE, words.FAILED_BETWEEN), strict=True
    )
    for word in vocabulary
}
_SURPYVAL = {
    "0": State.FAILED,
    "1": State.RUNNING,
    "-1": State.FAILED_BEFORE,
    "2": State.FAILED_BETWEEN,
}
_R = {"1": State.RUNNING, "2": State.FAILED}
_LEGEND = re.compile(r"(-?\w+)\s*[=:]\s*([^\W\d][^,;/=()\[\]]*?)(?=\s*(?:[,;/)\]]|$|-?\w+\s*[=:]))")


def code_of(cell: object) -> str:
    """A status as it is compared: `1.0` is `1`, `Failed.` is `failed`, and `n/a` is empty."""
    text = str(cell).strip().lower()
    if re.fullmatch(r"[-+]?\d+([.,]\d*)?(e[-+]?\d{1,2})?", text):
        return f"{float(text.replace(',', '.')) + 0:.15g}"
    return "" if text in words.MISSING - {"*"} else words.fold(text) or text


def is_status_word(code: str) -> bool:
    return code in _BY_WORD


def states_of(cells: Cells, column: Column, *, chosen: bool = True) -> States:
    """Each row's state. With `chosen`, this is the column to which `failed=` applies."""
    cells.require_words(column)
    distinct = cells.distinct(column)
    if len(distinct) > _MOST_CODES:
        raise DataError(
            f"The status {column} has {len(distinct):,} different values. "
            f"Name another with {flag('status')}, or set {option(ignore=column.reference)}."
        )
    spelled: dict[str, str] = {}
    for cell in distinct:
        spelled.setdefault(code_of(cell), cell.strip())
    codes = list(spelled)
    if cells.options.failed and chosen:
        coding = _as_told(cells, column, codes, spelled)
    else:
        coding = _guessed(cells, column, codes, spelled)
    by_cell = {cell: int(coding.get(code_of(cell), -1)) for cell in distinct}
    states = _mapped(cells, column, by_cell)
    known = [spelled[code] for code in codes if code in coding and code]
    cells.refuse(
        states < 0,
        column,
        f"is not a status like the others ({listed(known)}). Correct it, or name each value "
        f"that means failure with {flag('failed')}.",
    )
    if chosen:
        cells.notes.append(
            _described(column, {c: coding[c] for c in codes}, spelled, bool(cells.options.failed))
        )
    return states


def _mapped(cells: Cells, column: Column, by_cell: dict[str, int]) -> States:
    text = cells.text(column).fill_null("")
    if len(by_cell) > 4:
        return text.replace_strict(by_cell, return_dtype=pl.Int8).to_numpy()
    # A few comparisons are several times faster than a look-up.
    states = np.zeros(len(text), dtype=np.int8)
    for cell, state in by_cell.items():
        if state:
            states += (text == cell).to_numpy() * np.int8(state)
    return states


def _described(column: Column, coding: Coding, spelled: dict[str, str], told: bool) -> str:
    parts = []
    for state in State:
        values = [shown(spelled[c]) if c else "empty" for c in coding if coding[c] == state]
        parts += [f"{joined(values, 'or')} is {_MEANINGS[state]}"] if values else []
    as_in_r = coding == _R and not told
    other = f", as in R. Otherwise set {option(failed=1)}" if as_in_r else ""
    return f"Status from {column}: {'; '.join(parts)}{other}."


def _as_told(cells: Cells, column: Column, codes: list[str], spelled: dict[str, str]) -> Coding:
    wanted: set[str] = set()
    for value in cells.options.failed:
        whole = code_of(value)
        listing = isinstance(value, str) and whole not in codes
        wanted |= set(map(code_of, str(value).split(","))) if listing else {whole}
    for number, truth in (("1", "true"), ("0", "false")):
        if wanted & {number, truth} and not wanted & set(codes):
            wanted |= {number, truth}
    only_running = all(_BY_WORD.get(c) == State.RUNNING for c in codes) or codes in (["0"], ["1"])
    if not wanted & set(codes) and not only_running:
        raise DataError(
            f"No row has {listed(cells.options.failed, 'or')} in {column}. Set {flag('failed')} "
            f"to one of its values: {listed(spelled[code] for code in codes)}."
        )
    others = [code for code in codes if code not in wanted]
    coding = dict.fromkeys(wanted, State.FAILED)
    for code in others:
        state = _BY_WORD.get(code)
        # An empty cell among marked survivors is unknown, and a near miss is likely a slip.
        unknown = not code and len(others) > 1
        slip = state is None and code.isalpha() and difflib.get_close_matches(code, wanted, 1, 0.8)
        if not (unknown or (slip and len(others) > 1)):
            coding[code] = state if state and state > State.RUNNING else State.RUNNING
    return coding


def _guessed(cells: Cells, column: Column, codes: list[str], spelled: dict[str, str]) -> Coding:
    filled = [code for code in codes if code]
    coding = _from_legend(column) or _from_convention(cells, column, set(filled))
    known = [code for code in filled if code in coding]
    states = {coding[code] for code in known}
    told = cells.options.columns
    named_cause = words.fold(str(told.get("cause"))) == words.fold(column.name)
    if column.kind == "cause" or named_cause or told.get("status", 0) == told.get("cause"):
        none = {"": State.RUNNING, "0": State.RUNNING}
        return {code: (_BY_WORD | none).get(code, State.FAILED) for code in codes}
    if known and (len(states) > 1 or known == codes):
        return coding

    raise _unclear(cells, column, spelled, coding)


def _unclear(cells: Cells, column: Column, spelled: dict[str, str], coding: Coding) -> DataError:
    """The question to ask about a column whose `coding` is not known well enough."""
    codes = list(spelled)
    filled = [code for code in codes if code]
    known = [code for code in filled if code in coding]
    states = {coding[code] for code in known}

    def failing(*chosen: str) -> str:
        values = [int(c) if re.fullmatch(r"-?\d+", c) else spelled[c] if c else "" for c in chosen]
        settings = {"failed": values[0] if len(values) == 1 else values}
        named = column.kind in ("status", "state", "censor", "failed")
        return option(**({} if named else {"status": column.reference}), **settings)

    if not filled:
        return ambiguous(
            f"The status {column} is empty.",
            ("every unit failed", option(ignore=column.reference)),
            ("some did not", "fill it in"),
        )
    if column.kind == "censor" and set(filled) <= {"0", "1"} and filled == codes:
        return ambiguous(
            f"The 0 and 1 in {column} mean opposite things in different tools.",
            ("1 is still running and 0 is failed, as in JMP and SurPyval", failing("0")),
            ("1 is failed and 0 is still running, as in Minitab", failing("1")),
        )
    shown_codes = {code: shown(spelled[code]) if code else "an empty cell" for code in codes}
    unknown = [code for code in codes if code not in coding]
    readings = [(f"only {shown_codes[code]} is a failure", failing(code)) for code in codes[:6]]
    if State.RUNNING in states and len(unknown) <= 12:
        readings = [
            (f"a failure is {joined((shown_codes[c] for c in unknown), 'or')}", failing(*unknown))
        ]
    elif State.FAILED in states:
        readings = [
            (f"a failure is only {joined((shown_codes[c] for c in known), 'or')}", failing(*known))
        ]
    first = cells.text(column).fill_null("").str.strip_chars() == spelled[unknown[0]]
    row = cells.frame[ROW].filter(first)[0]
    return ambiguous(
        f"Row {row:,}, {column}: it is not clear whether {shown_codes[unknown[0]]} is a failure. "
        f"The column holds {joined(shown_codes.values())}.",
        *readings,
        ("every unit failed", option(ignore=column.reference)),
    )


def _from_legend(column: Column) -> Coding:
    """The coding spelt out in a name such as `Status (0=failed, 1=running)`."""
    coding: Coding = {}
    yes = _meaning_of_yes(column, in_words=True)
    for left, right in _LEGEND.findall(column.name):
        code, meaning = code_of(left), code_of(right)
        if meaning in words.YES | words.NO and len(meaning) > 1 and yes is not None:
            coding[code] = yes if meaning in words.YES else State(1 - yes)
        elif meaning in _BY_WORD:
            coding[code] = _BY_WORD[meaning]
    for code, other in ("01", "10"):
        if list(coding) == [code] and coding[code] <= State.RUNNING:
            coding[other] = State(1 - coding[code])
    return coding


def _meaning_of_yes(column: Column, in_words: bool) -> State | None:
    if column.kind in ("failed", "failures", "status") or words.fold(column.name) == "e":
        return State.FAILED
    if column.kind == "suspensions" or (column.kind == "censor" and in_words):
        return State.RUNNING
    return None


def _from_convention(cells: Cells, column: Column, codes: set[str]) -> Coding:
    if words.fold(column.name) == "c" and cells.has_name("x", "xl") and codes <= _SURPYVAL.keys():
        return _SURPYVAL
    for failed, running in (("f", "p"), ("complete", "censored")):
        if codes == {failed, running}:
            return {failed: State.FAILED, running: State.RUNNING}
    answers = codes & (words.YES | words.NO)
    # F and S alone are failed and suspended; beside T or N they are false and sim.
    answered = answers - {"f", "s"} and not (codes - answers) & _BY_WORD.keys()
    yes = _meaning_of_yes(column, in_words=True)
    if answered and yes is not None and ("x" not in codes or column.kind != "status"):
        return dict.fromkeys(words.YES, yes) | dict.fromkeys(words.NO, State(1 - yes))
    numeric = {code for code in codes if re.fullmatch(r"-?\d+", code)}
    yes = _meaning_of_yes(column, in_words=False)
    if numeric and len(numeric) >= len(codes) / 2:
        if yes is None or re.search(r"\d\s*[=:]|[=:]\s*\d", column.name):
            return {}
        if codes == {"1", "2"} and (column.kind == "status" or "event" in column.words):
            return _R
        return {"1": yes, "0": State(1 - yes)} if "0" in codes or numeric == {"1"} else {}
    return _BY_WORD
