import hashlib
import inspect

import pytest

import bathtub as bt
from bathtub.cli.source import takes_source
from bathtub.reading import read
from tests.reading.shorthand import run


def test_every_option_of_read_is_a_flag():
    flags = inspect.signature(takes_source(lambda source: None)).parameters
    # Only the commands that can model covariates take them.
    keywords = set(inspect.signature(read).parameters) - {"source", "covariates"}
    assert set(flags) - {"file", "example"} == keywords


def test_options_reach_the_reader(tmp_path):
    path, other = tmp_path / "a.csv", tmp_path / "b.csv"
    path.write_bytes(b"1,a,P\n2,b,P\n4,c,Q\n")
    other.write_bytes(b"9\n")
    flags = ["--status", 2, "--failed", "a", "--failed", "c", "--group", 3, "--header", 0]
    source, data, checksum, level = run(path, *flags, "--survivors", other, "--level", 0.9)
    assert (data.n_failures, data.n_survivors, level) == (2, 2, 0.9)
    assert (source.name, source.group, source.paths) == ("a.csv", "3", (path, other))
    assert checksum == hashlib.sha256(path.read_bytes() + other.read_bytes()).hexdigest()


def test_standard_input_gives_both_data_and_checksum():
    source, data, checksum, _ = run("-", stdin=b"5\n7\n")
    assert data == source.load() == bt.LifeData([5, 7])
    assert (checksum, source.paths) == (hashlib.sha256(b"5\n7\n").hexdigest(), ())
    assert "from standard input" in data.notes[0]


def test_example():
    source, data, _, _ = run("--example", "aarset")
    assert (source.given, source.name, data) == (True, "aarset", bt.datasets.load("aarset"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "No data were given"),
        (["a.csv", "--example", "wang"], "Choose one"),
        (["--example", "wang", "--as-of", "5"], "Remove --as-of"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(bt.DataError, match=message):
        run(*arguments)
