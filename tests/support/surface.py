"""What a program can rely on: the public names, the flags and the keys of the JSON."""

import inspect
import json
import sys
from pathlib import Path

from typer.main import get_command

import bathtub as bt
from bathtub.cli.app import app
from tests.support.command import run

RELEASED = Path(__file__).parents[1] / "released.json"
# Under these keys the names come from the data or the family.
BY_NAME = ("params", "symbols", "standard_errors", "skipped", "model", "intervals")


def public():
    """Each public name with its value. An inherited member is listed under its base class alone."""
    found = {name: getattr(bt, name) for name in bt.__all__}
    for name, value in list(found.items()):
        if inspect.ismodule(value):
            found |= {f"{name}.{member}": getattr(value, member) for member in value.__all__}
        elif inspect.isclass(value):
            members = {*dir(value), *getattr(value, "__dataclass_fields__", ())}
            for base in (bt.Model, bt.Family, Exception):
                members -= (
                    set(dir(base)) if value is not base and issubclass(value, base) else set()
                )
            found |= {
                f"{name}.{m}": getattr(value, m, None) for m in sorted(members) if m[0] != "_"
            }
    return found


def arguments(value):
    """`name` is required and `name=` optional. Those after `*` are given by keyword."""
    if not callable(value):
        return []
    try:
        parameters = inspect.signature(value).parameters.values()
    except ValueError:
        return []
    named = [
        p
        for p in parameters
        if p.name[0] != "_" and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    ]
    texts = [p.name + "=" * (p.default is not p.empty) for p in named]
    texts.insert(sum(p.kind != p.KEYWORD_ONLY for p in named), "*")
    return texts


def flags(command=None, name="bathtub"):
    command = command or get_command(app)
    found = {name: sorted(flag for each in command.params for flag in each.opts if flag[0] == "-")}
    for word, inner in getattr(command, "commands", {}).items():
        found |= flags(inner, f"{name} {word}")
    return found


def keys(value, at=""):
    if isinstance(value, list):
        return {key for each in value for key in keys(each, at + "[]")}
    if not isinstance(value, dict) or at.rpartition(".")[2] in BY_NAME:
        return {at}
    return {at} | {key for name, each in value.items() for key in keys(each, f"{at}.{name}")}


def printed(command):
    return keys(run(*command.split(), "--json").json) - {""}


if __name__ == "__main__":
    commands = [*json.loads(RELEASED.read_text())["json"], *sys.argv[1:]]
    snapshot = {
        "names": {name: " ".join(arguments(value)) for name, value in public().items()},
        "flags": {name: " ".join(own) for name, own in flags().items()},
        "json": {command: " ".join(sorted(printed(command))) for command in commands},
    }
    RELEASED.write_text(json.dumps(snapshot, indent=1) + "\n")
