"""JSON, one item at a time. Parsed whole, it would take some 35 times its size."""

import codecs
import json
import re
from collections.abc import Iterator
from typing import Any

from bathtub.errors import DataError
from bathtub.reading import limits

_SPACE = re.compile(r"\s*")
_COMMA = re.compile(r"\s*,\s*")
_NUMBERED = re.compile(r'\{\s*"\d+"')
# So much is always in sight, unless the text ends sooner.
_AHEAD = 1 << 16
_PIECE = 1 << 20


class Scanner:
    def __init__(self, blocks: Iterator[bytes]) -> None:
        pieces = (
            block[at : at + _PIECE] for block in blocks for at in range(0, len(block), _PIECE)
        )
        self._pieces = codecs.iterdecode(pieces, "utf-8", "replace")
        self._decode = json.JSONDecoder(strict=False).raw_decode
        self._text, self._at, self._lines = "", 0, 0

    def peek(self) -> str:
        """The next character that is not a space, or "" at the end."""
        while True:
            self._at = _SPACE.match(self._text, self._at).end()  # type: ignore[union-attr]
            if len(self._text) - self._at > _AHEAD or not self._read_on():
                return self._text[self._at : self._at + 1]

    def value(self) -> Any:
        if len(self._text) - self._at <= _AHEAD or self._text[self._at].isspace():
            self.peek()
        while True:
            try:
                value, self._at = self._decode(self._text, self._at)
                return value
            except ValueError as error:
                problem, at = getattr(error, "msg", str(error)), getattr(error, "pos", self._at)
            # What is wrong may only be that the rest is not yet in sight.
            cut_short = problem.startswith("Unterminated") or len(self._text) - at < 20
            size = len(self._text) - self._at
            if not (cut_short and self._read_on(size)):
                raise self._invalid(problem.removesuffix(" starting at"), at)
            limits.require(size, limits.RECORD_BYTES, "bytes in a record of JSON", "Use CSV.")

    def items(self) -> Iterator[Any]:
        """Those of the list that starts here."""
        for _ in self._places("]"):
            yield self.value()

    def members(self) -> Iterator[str]:
        """The names in the object that starts here. The caller reads the value after each."""
        for _ in self._places("}"):
            name = self.value()
            if not isinstance(name, str) or self.peek() != ":":
                raise self._invalid("Expecting a name and ':'", self._at)
            self._at += 1
            yield name

    def documents(self) -> Iterator[Any]:
        while self.peek():
            yield self.value()

    def has_several_documents(self) -> bool:
        """Whether the first is a short one, with more after it."""
        self.peek()
        try:
            end = self._decode(self._text, self._at)[1]
        except ValueError:
            return False
        return bool(self._text[end:].strip())

    def is_at_numbered_object(self) -> bool:
        return _NUMBERED.match(self._text, self._at) is not None

    def require_end(self) -> None:
        if self.peek():
            raise self._invalid("Extra data", self._at)

    def _places(self, closing: str) -> Iterator[None]:
        self._at += 1
        if self.peek() != closing:
            while True:
                yield
                if comma := _COMMA.match(self._text, self._at):
                    self._at = comma.end()
                elif self.peek() == ",":
                    self._at += 1
                else:
                    break
        if self.peek() != closing:
            raise self._invalid(f"Expecting ',' or '{closing}'", self._at)
        self._at += 1

    def _read_on(self, wanted: int = 0) -> bool:
        pieces = [
            piece for _, piece in zip(range(wanted // _PIECE + 1), self._pieces, strict=False)
        ]
        if pieces:
            self._lines += self._text.count("\n", 0, self._at)
            self._text, self._at = "".join([self._text[self._at :], *pieces]), 0
        return bool(pieces)

    def _invalid(self, problem: str, at: int) -> DataError:
        line = self._lines + self._text.count("\n", 0, at) + 1
        near = self._text[max(at - 20, 0) : at + 20]
        return DataError(
            f"This is not valid JSON: {problem} in line {line:,}, near {near!r}. Correct it there."
        )
