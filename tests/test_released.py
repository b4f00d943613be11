"""A program written against a release keeps working. `released.json` says what was released."""

import json

import pytest

from tests.support import surface

RELEASED = json.loads(surface.RELEASED.read_text())


def test_every_released_name_takes_the_arguments_that_it_took():
    now = surface.public()
    assert RELEASED["names"].keys() - now.keys() == set()
    for name, released in RELEASED["names"].items():
        was, present = released.split(), surface.arguments(now[name])
        by_place = [each.rstrip("=") for each in was[: was.index("*")]] if was else []
        assert [each.rstrip("=") for each in present[: len(by_place)]] == by_place, name
        assert {each.rstrip("=") for each in was} <= {each.rstrip("=") for each in present}, name
        assert {each for each in present if each[-1] not in "=*"} <= set(was), name


def test_every_released_flag_is_there():
    now = surface.flags()
    for command, flags in RELEASED["flags"].items():
        assert set(flags.split()) <= set(now[command]), command


@pytest.mark.parametrize("command", RELEASED["json"], ids=lambda command: command.split()[0])
def test_every_released_key_is_printed(command):
    # A list of sentences, such as the cautions, may be empty.
    released = {key for key in RELEASED["json"][command].split() if not key.endswith("[]")}
    assert released - surface.printed(command) == set()
