"""`bathtub plan`, `bathtub degradation`, the tables of `analyze`, and the layout of the help."""

import pytest

import bathtub as bt
from tests.support.command import run


@pytest.mark.parametrize(
    ("command", "key", "expected"),
    [
        ("--reliability 0.9 --level 0.9", "units", 22),
        ("--reliability 0.9 --age 100 --shape 1.5 --units 20", "test_age", 126.4339),
        ("--units 22 --level 0.9", "reliability", 0.1 ** (1 / 22)),
        ("--reliability 0.9 --level 0.9 --good 0.99", "pass_probability", 0.99**22),
        ("mtbf --mtbf 200 --failures 4 --level 0.9", "total_time", 1598.718),
        ("mtbf --total-time 800 --failures 2 --level 0.9", "lower", 127.069),
        ("sequential --good-mtbf 2000 --bad-mtbf 1000", "slope", 1386.294),
        ("precision --model exponential:scale=5 --units 40", "expected_failures", 40),
        (
            "interference --stress exponential:scale=1 --strength exponential:scale=9",
            "reliability",
            0.9,
        ),
    ],
)
def test_each_plan_prints_and_draws(command, key, expected, tmp_path):
    assert run("plan", *command.split(), "--json").json[key] == pytest.approx(expected, rel=1e-5)
    drawn = [] if "--total-time" in command else ["--plot", tmp_path / "plan.svg"]
    assert run("plan", *command.split(), *drawn).words.startswith("Plan ")
    assert (tmp_path / "plan.svg").exists() == bool(drawn)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("--level 0.9 mtbf --mtbf 5", "after the command"),
        ("--reliability 0.9 --units 5", "assumed Weibull shape"),
        ("sequential --good-mtbf 5", "--bad-mtbf"),
        ("precision --model weibull:scale=5 --factor 2", "weibull:scale=VALUE,shape=VALUE"),
        ("interference --stress nowhere.json --strength x", "is no file"),
    ],
)
def test_bad_plans_get_a_remedy(command, message):
    assert message in " ".join(run("plan", *command.split()).err.split())


def test_degradation_gives_lives_that_other_commands_read(tmp_path):
    rates = {f"=S{i}": 0.0051 + 0.0007 * i for i in range(8)}
    rows = [f"{n},{age},{age * x:.4f}" for n, x in rates.items() for age in range(0, 1001, 200)]
    (file := tmp_path / "wear.csv").write_text("\n".join(["serial,hours,wear", *rows]))
    outputs = "--lives", tmp_path / "lives.csv", "--plot", tmp_path / "paths.svg"
    options = "--threshold", 12, "--families", "weibull", "--b-life", 5
    document = run("degradation", file, *options, *outputs, "--json").json
    lives = sorted(12 / rate for rate in rates.values())
    assert sorted(each["life"] for each in document["degradation"]["units"]) == pytest.approx(lives)
    assert "beyond twice the age" in document["cautions"][0]
    assert bt.read(tmp_path / "lives.csv").lower == pytest.approx(lives)
    assert "extrapolated, to 2.35 times" in run("degradation", file, *options, *outputs).words
    (other := tmp_path / "other.csv").write_text("hours\n5\n")
    assert "may hold data" in " ".join(
        run("degradation", file, *options, "--lives", other).err.split()
    )


def test_analyze_gives_tables_from_the_same_estimate(tmp_path):
    options = (
        "--example",
        "aarset",
        "--b-life",
        "10,37",
        "--at",
        40,
        "--report",
        tmp_path / "a.html",
    )
    document = run("analyze", *options, "--json").json
    row, figure = document["life_table"]["b_lives"][0], document["figures"]["b10"]
    for key in ("estimate", "lower", "upper"):
        assert row[key] == pytest.approx(figure[key], rel=1e-6)
    assert "37% (B37)" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_the_help_gives_each_command_one_line_and_reading_options_last():
    lines = run("--help").out.splitlines()
    assert not [line for line in lines if line.startswith("│     ")]
    panels = [line for line in run("analyze", "--help").out.splitlines() if line.startswith("╭")]
    assert [title.split()[1] for title in panels[:3]] == ["Arguments", "Options", "Decisions"]
    assert "Reading" in panels[-1]
