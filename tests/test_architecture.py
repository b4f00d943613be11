"""The rules of docs/architecture.md."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import bathtub as bt

SOURCE = Path(bt.__file__).parent
LAYERS = re.findall(
    r"^\| `(\w+)` \|", (SOURCE.parents[1] / "docs/architecture.md").read_text("utf-8"), re.M
)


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


def test_no_package_holds_many_more_than_twenty_files():
    sizes = {
        path.parent: len(list(path.parent.glob("*.py"))) for path in SOURCE.rglob("__init__.py")
    }
    assert {package: size for package, size in sizes.items() if size > 22} == {}


def test_no_module_reaches_for_the_private_names_of_another():
    reaches = []
    for path in SOURCE.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        own = {"_replace", "_asdict", "_fields"} | {
            node.name for node in nodes if isinstance(node, ast.FunctionDef)
        }
        for node in nodes:
            if isinstance(getattr(node, "ctx", None), ast.Store):
                own.add(getattr(node, "attr", None) or getattr(node, "id", None))
        used = {
            each.name for node in nodes if isinstance(node, ast.ImportFrom) for each in node.names
        }
        used |= {
            node.attr
            for node in nodes
            if isinstance(node, ast.Attribute)
            and ast.unparse(node.value) not in ("self", "cls", "super()")
        }
        reaches += [(path.name, name) for name in used - own if re.match("_[^_]", name)]
    assert reaches == []
