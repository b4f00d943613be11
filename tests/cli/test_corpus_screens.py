"""`bathtub analyze` with no options, on every file of real or awkward data."""

import re

import pytest

from tests.support.command import run
from tests.support.shared import CORPUS, needs_shared

NO_ESTIMATE = {"zero-failures", "all-tied", "single-interval", "one-failure-last"}
TALLEST_SCREEN = 48


@needs_shared
@pytest.mark.parametrize("path", sorted(CORPUS.glob("*/*.csv")), ids=lambda path: path.stem)
def test_every_file_gets_one_sensible_screen(path, monkeypatch):
    monkeypatch.delenv("COLUMNS", raising=False)
    outcome = run("analyze", path)
    assert (outcome.status, outcome.err) == (0, "")
    lines = outcome.out.splitlines()
    assert len(lines) <= TALLEST_SCREEN
    assert max(map(len, lines)) <= 80
    assert not re.search(r"\b(nan|inf|None)\b|\d{8}|e[+-]0\d", outcome.out)
    labels = re.findall(r"^\w+", outcome.out, re.M)
    if path.stem in NO_ESTIMATE:
        assert labels == ["Data", "Verdict", "Model", "Bounds"]
        assert "at least" in outcome.words
    else:
        assert labels[:3] == ["Data", "Verdict", "Figures"]
        assert all(words in outcome.out for words in ("Mean", "B10", "Change point", "recommended"))
