"""The command and the Python that give what the page shows."""

import shlex
from collections.abc import Mapping
from typing import Any

from bathtub.app.sources import Reading
from bathtub.messages.options import flag_of

_WIDTH = 88


def plain(value: Any) -> Any:
    """A whole number without its point."""
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return int(value) if whole else value


def command(words: list[str], options: Mapping[str, Any]) -> str:
    words = ["bathtub", *words]
    for name, value in options.items():
        for each in value if isinstance(value, list) else [value]:
            words += [flag_of(name), str(plain(each))]
    return shlex.join(words)


def command_on(name: str, reading: Reading, options: Mapping[str, Any]) -> str | None:
    """None for a saved analysis, which is not analysed again."""
    if reading.saved:
        return None
    file = reading.source.name
    file = "./" * file.startswith("-") + file
    return command([name, file], {**reading.options, **options})


def call(function: str, *arguments: str, **keywords: Any) -> str:
    """`arguments` are code, and `keywords` values."""
    parts = [*arguments, *(f"{name}={plain(value)!r}" for name, value in keywords.items())]
    line = f"{function}({', '.join(parts)})"
    if len(line) <= _WIDTH:
        return line
    return f"{function}(\n" + "".join(f"    {part},\n" for part in parts) + ")"


def script(*lines: str) -> str:
    return "\n".join(["import bathtub as bt", "", *lines])


def reading_line(reading: Reading) -> str:
    name = repr(reading.source.name)
    if reading.saved:
        return f"data = bt.load({name}).data"
    return call(
        f"data = bt.{'read_repairs' if reading.is_log else 'read'}", name, **reading.keywords
    )


def with_level(level: float, options: Mapping[str, Any]) -> dict[str, Any]:
    return dict(options) | ({} if level == 0.95 else {"level": level})
