"""`help()` describes every public argument, and its examples run."""

import doctest
import inspect
import re

import pytest

import bathtub as bt
from tests.support import surface

DOCUMENTED = {
    name: value
    for name, value in surface.public().items()
    if callable(value) and getattr(value, "__module__", "").startswith("bathtub")
}


def test_every_public_argument_is_described():
    missing = [
        f"{name}({argument})"
        for name, value in DOCUMENTED.items()
        for argument in {each.rstrip("=") for each in surface.arguments(value)} - {"self", "*"}
        if not re.search(rf"^    {argument}: \S", inspect.getdoc(value) or "", re.M)
    ]
    assert len(DOCUMENTED) > 100
    assert missing == []


def test_every_public_function_says_what_it_returns():
    functions = {name: value for name, value in DOCUMENTED.items() if inspect.isroutine(value)}
    giving = [name for name, f in functions.items() if f.__annotations__.get("return") is not None]
    assert [
        name for name in giving if "\nReturns:" not in (inspect.getdoc(functions[name]) or "")
    ] == []


@pytest.mark.parametrize("name", [n for n, v in DOCUMENTED.items() if ">>>" in (v.__doc__ or "")])
def test_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(DOCUMENTED[name].__doc__, {"bt": bt}, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(test)
    assert tried > 0
    assert failed == 0
