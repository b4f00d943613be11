"""The reference values of the everyday toolbox, which lie beside the checkout."""

import json

import pytest

from tests.support.shared import SHARED

STRESS = SHARED / "stress"


def each_case(section):
    """Run a test on each case of a section, or skip it where the file is absent."""
    if not (STRESS / "expected.json").is_file():
        return pytest.mark.skip(reason="../shared, which holds the reference values, is absent")
    cases = json.loads((STRESS / "expected.json").read_text(encoding="utf-8"))[section]
    return pytest.mark.parametrize("case", cases, ids=lambda case: case["id"])
