"""What a column's name says about it."""

import re
from dataclasses import dataclass
from functools import cached_property

from bathtub.messages.text import printable, shown
from bathtub.reading.language import headings as h
from bathtub.reading.language.words import UNITS, fold, tokens

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
AGE_KINDS = frozenset({"time", "period", "lower", "upper", "start", "end", "exit"})
UNUSED_KINDS = frozenset({"unknown", "identity", "other"})


@dataclass(frozen=True)
class Column:
    """A column's place and name. `key` is what it is called inside data frames.

    One that `is_spent` has gone into another column, and has no part of its own.
    """

    index: int
    name: str
    key: str
    is_spent: bool = False

    def __str__(self) -> str:
        return f"column {shown(self.name) if self.name else self.index + 1}"

    @property
    def reference(self) -> str | int:
        """How an option names it."""
        return self.name or self.index + 1

    @cached_property
    def words(self) -> frozenset[str]:
        return frozenset(tokens(_BRACKETS.sub(" ", self.name))) - h.FILLERS

    @cached_property
    def kind(self) -> str:
        return "other" if self.is_spent else kind_of(self.name)

    @cached_property
    def unit(self) -> str | None:
        """The unit in the name: as written in `Time (h)`, or in full from `run_hrs`."""
        for inside in map(str.strip, _BRACKETS.findall(self.name)):
            is_remark = "=" in inside or set(tokens(inside)) & (h.FAILURE | h.SUSPENDED)
            if fold(inside) and len(inside) <= 30 and not is_remark:
                return printable(inside.lower() if fold(inside) in UNITS else inside, lines=False)
        words = tokens(self.name)
        if {"thousand", "thousands", "million", "millions", "1000", "k"} & set(words):
            return printable(self.name, lines=False)
        # A single letter is a unit only as the last word of several, as in `time_h`.
        last = words[-1:] if len(words) > 1 and "f" not in words else []
        units = {UNITS[w] for w in words if w in UNITS and (len(w) > 2 or w in (*last, "km"))}
        return units.pop() if len(units) == 1 else None

    @property
    def is_foreign(self) -> bool:
        """Whether it names an age in a language that writes decimal commas."""
        return bool(self.words & h.TIME_OTHER) or any(w.endswith(h.GERMAN_TIME) for w in self.words)

    @property
    def says_failure(self) -> bool:
        return bool(self.words & h.FAILURE) or any(w.startswith("ausfall") for w in self.words)

    @property
    def says_count(self) -> bool:
        return bool(self.words & h.COUNT) or "#" in self.name

    @property
    def opens_with_count(self) -> bool:
        """As `Number of valves` does, and `Force N` does not."""
        return self.name.startswith("#") or bool(h.COUNT.intersection(tokens(self.name)[:1]))

    @property
    def says_age(self) -> bool:
        return _says_age(self.words)

    @property
    def says_upkeep(self) -> bool:
        return bool(self.words & h.UPKEEP)

    @property
    def numbers_periods(self) -> bool:
        """Whether a name such as `Month` numbers periods, where `Months` measures age."""
        return bool(self.words & h.ONE_PERIOD) and not self.says_failure

    @property
    def says_date(self) -> bool:
        # `data` is a date only in Portuguese, where it comes first.
        if self.says_age and self.unit and fold(self.unit) in UNITS:
            return False
        words = tokens(self.name)
        dated = (len(words) > 1 and words[0] == "data") or words[-1:] in (["on"], ["am"], ["le"])
        return dated or bool(self.words & h.DATE) or any(w.endswith("datum") for w in words)

    @property
    def date_kind(self) -> str:
        """What the name means for a column that holds dates."""
        words = {word.removesuffix("datum") for word in self.words}
        if (
            words & h.NOT_AN_EVENT
            or words >= {"warranty", "end"}
            or words >= {"last", "service"}
            or words >= {"data", "entry"}
        ):
            return "other"
        if words & h.ENTRY or (words & {"observation", "monitoring"} and words & h.START):
            return "entry_date"
        if words & (h.FAILURE | {"return", "repair", "schadens"}):
            return "failure_date"
        if words & h.OUT_OF_SERVICE or self.kind == "end" or fold(self.name) == "as of":
            return "end_date"
        if words & h.IN_SERVICE or self.kind == "start":
            return "start_date"
        return "made_date" if words & h.MADE else "date"


def _says_age(words: frozenset[str]) -> bool:
    german = any(word.endswith(h.GERMAN_TIME) for word in words)
    return german or bool(words & (h.TIME_ENGLISH | h.TIME_OTHER))


def kind_of(name: str) -> str:
    """The part that a column of this name usually plays, before its values are seen."""
    spelled = tokens(_BRACKETS.sub(" ", name)) or tokens(name)
    if name.strip().lower() in ("n°", "n.°", "n."):
        return "identity"
    bracketed = {fold(inside) for inside in _BRACKETS.findall(name)}
    kind = h.BY_PHRASE.get("".join(spelled)) or _kind_of_words(frozenset(spelled) - h.FILLERS, name)
    if kind == "unknown" and spelled[-1:] in (["hz"], ["rpm"], ["mpa"], ["kg"], ["degc"]):
        return "other"
    # `Frequency (Hz)` counts no units, and `T (°C)` is no age.
    if bracketed & h.MEASURES and (kind == "count" or spelled in (["t"], ["x"])):
        return "other"
    return "time" if kind == "unknown" and bracketed & UNITS.keys() else kind


def _kind_of_words(words: frozenset[str], name: str) -> str:
    numbered = "#" in name
    if words & h.FAILURE:
        words -= {"warranty", "garantie", "garantia", "y", "monthly", "weekly"}
        words -= {"n"} if "y n" in fold(name) else set()
    if words & h.STATUS - {"observed", "delta"} and words & (h.IDENTITY | h.NOT_AN_AGE | h.THING):
        return "state"
    named = words & h.THING and words <= h.THING | h.NUMBER_SIGNS
    if name.strip() == "#" or "unnamed" in words or words & h.IDENTITY or named:
        return "identity"
    if words & h.THINGS and words <= h.THINGS | h.COUNT and (numbered or words & h.COUNT):
        return "count"
    rate = re.search(r"(?i)(hours|km|miles|cycles)[ _]?(per|/)[ _]?(day|week|month|year)", name)
    if "%" in name or rate or words & h.NOT_AN_AGE or (words & h.MADE and words & h.ONE_PERIOD):
        return "other"
    words -= h.THING | h.THINGS
    return _kind_of_age(words) if _says_age(words) else _kind_of_other(words, numbered)


def _is_censoring(words: frozenset[str]) -> bool:
    return any(w.startswith(("cens", "zens", "rechtszens", "iscens")) for w in words)


def _kind_of_age(words: frozenset[str]) -> str:
    if words & h.ENTRY:
        return "entry"
    if words & h.FAILURES and words & h.COUNT and not words & {"time", "times"}:
        return "failures"
    if words & h.SUSPENDED or _is_censoring(words):
        return "time" if words & h.FAILURE else "suspensions"
    for kind, marks in (("lower", h.LOWER), ("upper", h.UPPER), ("start", h.START), ("end", h.END)):
        if words & marks - {"min"}:
            return kind
    if words & h.FAILURES and len(words) == 2 and words & {"day", "week", "month", "year"}:
        return "failures"
    return "period" if words & h.PERIOD else "time"


def _kind_of_other(words: frozenset[str], numbered: bool) -> str:
    failure, rest = words & h.FAILURE, words - h.COUNT - h.INDICATOR
    if (words & h.CAUSE and (failure or words <= h.CAUSE | {"root"})) or (
        words & h.TYPE and failure - {"event", "evento"}
    ):
        return "cause"
    counts = numbered or words & h.COUNT
    if failure and not counts and (words & h.SUSPENDED or _is_censoring(words)):
        return "state"
    if _is_censoring(words):
        if words & ({"left", "interval"} | h.NEGATION):
            return "unknown"
        return "suspensions" if counts else "censor"
    if words & h.SUSPENDED or (rest and rest <= h.ALIVE | {"still"}):
        return "suspensions"
    if failure and (words & h.NEGATION or words == {"no", "failure"}):
        return "suspensions"
    if failure and any(word.startswith(("cum", "kum", "acum")) for word in words):
        return "cumulative"
    if failure and rest <= h.FAILURE | {"total", "new"}:
        return "failures" if words & (h.FAILURES | h.COUNT) or numbered else "failed"
    if words & h.STATUS:
        return "status" if words <= h.STATUS | h.INDICATOR | h.FAILURE | h.TYPE else "state"
    if words & h.STATE or (failure and words & h.TYPE):
        return "state"
    if words and words <= h.COUNT:
        return "count"
    for kind, marks in (
        ("entry", h.ENTRY),
        ("start", h.START),
        ("end", h.END),
        ("period", h.PERIOD),
    ):
        if words and words <= marks | h.PERIOD and words & marks:
            return kind
    bound = words - {"bound", "limit", "grenze", "borne", "limite", "t", "endpoint"}
    for kind, marks in (("lower", h.LOWER), ("upper", h.UPPER)):
        if bound and bound <= marks:
            return kind
    return "identity" if words & {"number", "no", "nr", "numero"} else "unknown"
