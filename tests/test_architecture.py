"""The rules of docs/architecture.md."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import bathtub as bt

SOURCE = Path(bt.__file__).parent
LAYERS = [
    "numerics",
    "data",
    "reading",
    "families",
    "fitting",
    "evidence",
    "decisions",
    "analysis",
    "reporting",
    "cli",
]


def imported_packages(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        yield from (f"{n}.".split(".")[1] for n in names if n.split(".")[0] == "bathtub")


def test_every_package_has_its_layer():
    assert {path.parent.name for path in SOURCE.glob("*/__init__.py")} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_package_imports_only_from_those_above_it(layer):
    allowed = {*LAYERS[: LAYERS.index(layer) + 1], "errors", "_version"}
    for path in (SOURCE / layer).rglob("*.py"):
        assert set(imported_packages(path)) <= allowed, path


def run(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)


def test_a_fit_loads_nothing_heavier_than_numpy():
    code = (
        "import sys, bathtub as bt; bt.fit(bt.datasets.load('aarset'), 'additive_weibull');"
        "print(*{name.split('.')[0] for name in sys.modules})"
    )
    heavy = {"scipy", "polars", "matplotlib", "rich", "typer", "jinja2", "dask", "pandas"}
    assert not heavy & set(run(code).stdout.split())


def test_every_public_name_loads_in_a_fresh_process():
    assert run("from bathtub import *; print(fit.__name__)").stdout == "fit\n"
