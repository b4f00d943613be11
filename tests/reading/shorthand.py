"""Tables and life data on one line each."""

import io
import re
from math import inf

import pytest
import typer
from typer.testing import CliRunner

import bathtub as bt
from bathtub.cli.source import Source, takes_source
from bathtub.reading import read


def file(table):
    """A file whose lines are separated by ` / `."""
    return io.BytesIO(table.replace(" / ", "\n").encode())


def lives(text):
    """`5` failed at 5, `5+` is running, `5-9` failed between; `x3` counts, `@2` entered at 2."""
    rows = []
    for item in text.split():
        age, end, count, entry = re.fullmatch(
            r"([\d.]+)(\+|-[\d.]+)?(?:x(\d+))?(?:@([\d.]+))?", item
        ).groups()
        upper = inf if end == "+" else end[1:] if end else age
        rows.append((float(age), float(upper), int(count or 1), float(entry or 0)))
    return rows_for(bt.LifeData.from_intervals(*zip(*rows, strict=True)))


def rows_for(data):
    """The rows without their labels."""
    bare = bt.LifeData.from_intervals(data.lower, data.upper, data.count, data.entry)
    columns = (bare.lower, bare.upper, bare.count, bare.entry)
    return list(zip(*(column.tolist() for column in columns), strict=True))


def refusal(source, **options):
    with pytest.raises(bt.DataError) as caught:
        read(file(source) if isinstance(source, str) else source, **options)
    return str(caught.value)


def run(*arguments, stdin=None):
    """What a command sees: its source, the data, the checksum and its own option."""
    seen = []
    app = typer.Typer()

    @app.command()
    @takes_source
    def command(source: Source, level: float = 0.95):
        seen.extend([source, source.load(), source.checksum, level])

    result = CliRunner().invoke(app, list(map(str, arguments)), input=stdin, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return seen
