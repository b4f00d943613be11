"""`analyze_groups`, its table, its screen and its page."""

import base64
import csv
import json
import re
from html import escape
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import bathtub as bt
from bathtub.reporting.groups import screen, wording
from bathtub.workflow import analyzer
from tests.support.command import run
from tests.support.fleets import SIMPLE, fleet, sample, write_csv
from tests.support.shared import CORPUS, needs_shared

FORMULA, MARKUP = '=HYPERLINK("x")', "<script>[red]$\\alpha^$\x1b[2J"
COSTS = {"planned_cost": 1, "failure_cost": 10, "warranty": 20, "field_cost": 5, "mission": 10}
QUICK = "--group", "part", "--families", ",".join(SIMPLE), "--jobs", 1


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(0)
    return {
        "worn": sample(rng, 80, 100, 4, end=150.0),
        FORMULA: sample(rng, 80, 15, 0.5, end=150.0),
        MARKUP: sample(rng, 80, 600, 1, end=150.0),
        "größe": bt.LifeData(survivors=[3, 4]),
    }


@pytest.fixture(scope="module")
def groups(data):
    return bt.analyze_groups(data, families=SIMPLE, jobs=1, **COSTS)


@pytest.fixture
def parts(tmp_path, data):
    return write_csv(tmp_path / "parts.csv", data)


def test_a_row_holds_what_analyze_finds_for_that_group(data, groups):
    alone = bt.analyze(data["worn"], families=SIMPLE, **COSTS)
    row = groups.to_frame().row(0, named=True)
    assert (row["group"], row["verdict"], row["model"]) == ("worn", "increasing", "weibull")
    b10, replace = alone.figures["b10"], alone.decisions["replacement_for_cost"]
    expected = {
        "b10": b10.estimate,
        "b10_lower": b10.lower,
        "replacement_for_cost": replace.time,
        "replacement_for_cost_upper": replace.time_interval.upper,
        "warranty_cost": alone.decisions["warranty"].cost,
        "mission_reliability": alone.figures["mission_reliability"].estimate,
    }
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=1e-4)


def test_a_group_with_no_model_has_a_row_and_a_reason(data, groups):
    row = groups.to_frame().row(3, named=True)
    assert list(groups) == list(data)
    assert (row["model"], row["b10"], row["warranty_cost"]) == (None, None, None)
    assert "failure" in row["reason"]


@pytest.mark.parametrize("step", ["compare_many", "key_figures"])
def test_an_error_in_one_group_stops_no_other(step, monkeypatch):
    data, real = fleet(16), getattr(analyzer, step)

    def failing(first, *args, **options):
        if any(each is data["g3"] for each in (first if isinstance(first, list) else [first.data])):
            raise ZeroDivisionError("odd data")
        return real(first, *args, **options)

    monkeypatch.setattr(analyzer, step, failing)
    result = bt.analyze_groups(data, families="exponential", jobs=1)
    assert [name for name, each in result.items() if "odd data" in each.reason] == ["g3"]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ({}, {}, "no groups"),
        ({u: bt.LifeData([1], unit=u) for u in ("days", "km")}, {}, "one unit"),
        (fleet(2), {"families": "weibull", "limit": 5}, "None of these families"),
        (fleet(2), {"resolution": 0}, "resolution"),
        (fleet(2), {"planned_cost": 1}, "decides nothing"),
    ],
)
def test_wrong_arguments_are_refused(data, options, message):
    with pytest.raises(bt.DataError, match=message):
        bt.analyze_groups(data, **options)


def test_the_three_files_hold_the_same_table(groups, tmp_path):
    for suffix in 2 * ("csv", "parquet", "json"):
        bt.write_table(groups, tmp_path / f"t.{suffix}")
    frame = groups.to_frame()
    assert pl.read_parquet(tmp_path / "t.parquet").equals(frame)
    from_csv = pl.read_csv(tmp_path / "t.csv", schema=frame.schema)
    assert from_csv.drop("group").equals(frame.drop("group"))
    escaped = MARKUP.replace("\x1b", "\\x1b")
    assert from_csv["group"].to_list() == ["worn", "'" + FORMULA, escaped, "größe"]
    rows = json.loads((tmp_path / "t.json").read_text())["groups"]
    assert [list(row) for row in rows] == [frame.columns] * 4
    assert rows[0]["params"] == groups["worn"].recommended.params


def test_the_manual_names_every_column(groups):
    manual = (Path(__file__).parents[3] / "docs" / "fleets.md").read_text(encoding="utf-8")
    suffixes = "(_value|_extrapolated|_reason)?(_lower|_upper)?$"
    stems = {re.sub(suffixes, "", column) for column in groups.to_frame().columns}
    assert {stem for stem in stems if f"`{stem}`" not in manual} == set()


def test_no_formula_reaches_a_csv_and_numbers_keep_their_sign(tmp_path):
    names = ["=1", "+1", "-1", "@a", " =1", "\t1", "＝1"]
    bt.write_table(
        bt.fit_groups(dict.fromkeys([*names, "a=1"], bt.LifeData([1, 3]))), tmp_path / "t.csv"
    )
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["group"] for row in rows] == [
        *("'" + name.replace("\t", "\\t") for name in names),
        "a=1",
    ]
    assert float(rows[0]["loglik"]) < 0


@pytest.mark.parametrize("name", ["data.csv", "data.json", "data.parquet"])
def test_a_table_never_replaces_other_data(groups, tmp_path, name):
    frame, path = pl.DataFrame({"group": ["A"], "hours": [1]}), tmp_path / name
    getattr(frame, f"write_{path.suffix[1:]}")(path)
    before = path.read_bytes()
    with pytest.raises(bt.DataError, match="may hold data"):
        bt.write_table(groups, path)
    assert path.read_bytes() == before


def test_the_page_says_what_stands_out_and_keeps_names_as_text(groups):
    page = bt.report_html(groups)
    assert re.search(r"HYPERLINK\S+ fails most often", page)
    assert re.search(r"Wear out<span>.*?>worn</a>", page, re.S)
    assert page.count("<article") == 3
    assert "Replacement for the least cost" in page
    assert not re.search(r"<script|\x1b|https?://|\bnan\b", page)
    assert set(re.findall(r'href="#([\w-]+)"', page)) <= set(re.findall(r'id="([\w-]+)"', page))
    plot = base64.b64decode(re.search(r'<img src="data:[^,]+,([^"]+)', page)[1]).decode()
    assert escape(MARKUP.split("\x1b")[0]) in plot


@pytest.mark.parametrize(
    "data",
    [
        {"alone": bt.LifeData([1, 2, 4, 8, 9, 12])},
        {"none failed": bt.LifeData(survivors=[5]), "new": bt.LifeData(survivors=[0])},
        {"dead": bt.LifeData([0, 0]), "tied": bt.LifeData([3] * 9), "one": bt.LifeData([1e-9])},
        {n: bt.LifeData.from_intervals([0], [n], [7]) for n in (1, 2)},
    ],
)
def test_meagre_fleets_still_get_a_page_and_a_screen(data):
    result = bt.analyze_groups(data, families=SIMPLE, jobs=1)
    assert bt.report_html(result).count('<tbody id="group-') == len(data)
    assert len(list(screen.tables(result, wording.entries_of(result), None))) == 1 + len(data)


def test_among_many_steady_groups_chance_trends_are_not_called_clear():
    rng = np.random.default_rng(2)
    data = {i: sample(rng, 30) for i in range(60)} | {"worn": sample(rng, 60, shape=4)}
    entries = wording.entries_of(bt.analyze_groups(data, families="exponential", jobs=1))
    trends = wording.trends(entries)
    assert [entry.name for trend in trends for entry in trend.clear] == ["worn"]
    assert any(trend.possible for trend in trends)


def test_a_narrow_window_keeps_a_line_for_each_group(groups):
    entries = wording.entries_of(groups)
    wide, narrow = (next(screen.tables(groups, entries, width)) for width in (200, 76))
    assert "95% interval" in wide
    assert len(narrow) <= 76
    assert {"verdict", "model", "B10"} <= set(narrow.split())


def test_the_command_shows_every_group_and_writes_its_files(parts, tmp_path):
    table, report = tmp_path / "out.parquet", tmp_path / "out.html"
    outcome = run("analyze", parts, *QUICK, "--warranty", 20, "--table", table, "--report", report)
    assert (outcome.status, outcome.err) == (0, "")
    assert re.search(r"^worn +80 +\d+ .* rising .* Weibull$", outcome.out, re.M)
    assert re.search(r"^worn .* claims per 100 sold", outcome.out, re.M)
    assert "<script>[red]" in outcome.out
    assert "\x1b" not in outcome.out
    assert "The 4 groups differ" in outcome.words
    assert len(pl.read_parquet(table)) == 4
    assert "parts.csv" in report.read_text(encoding="utf-8")


def test_json_and_verbose(parts):
    document = run("analyze", parts, *QUICK, "--json").json
    assert list(document) == [
        "bathtub_version",
        "input",
        "level",
        "seed",
        "goals",
        "test",
        "groups",
    ]
    assert document["test"]["p_value"] < 1e-4
    assert document["groups"][-1]["reason"] in run("analyze", parts, *QUICK, "--verbose").words


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--group", "part", "--save", "a.json"], "use --table"),
        (["--group", "part", "--table", "a.xlsx"], "End it in .csv"),
        (["--group", "part", "--table", "parts.csv"], "is an input"),
        (["--group", "part", "--table", "no/a.csv"], "no folder"),
        (["--group", "part", "--jobs", "1", "--scheduler", "never used"], "Choose one"),
        (["--group", "part", "--scheduler", " "], "is empty"),
        (["--table", "a.csv"], "Add --group"),
    ],
)
def test_the_command_refuses_before_any_work(parts, monkeypatch, arguments, message):
    monkeypatch.chdir(parts.parent)
    outcome = run("analyze", parts, *arguments)
    assert (outcome.status, outcome.out) == (1, "")
    assert message in outcome.err
    assert list(parts.parent.iterdir()) == [parts]


@needs_shared
def test_every_backblaze_model_gets_a_row():
    path = CORPUS / "field" / "backblaze.csv"
    document = run("analyze", path, "--group", "group", "--families", "exponential", "--json").json
    rows = {row["group"]: row for row in document["groups"]}
    assert len(rows) == 63
    assert sum(row["n_failures"] for row in rows.values()) == 4662
    assert rows["ST3000DM001"]["standing"] == "worse"
    assert rows["HGST HMS5C4040ALE640"]["standing"] == "better"


@pytest.mark.parametrize(
    ("families", "words"), [(None, "assume no family"), ("weibull", "this family is right")]
)
def test_the_page_says_what_its_intervals_assume(families, words):
    parts = {n: bt.LifeData(bt.Weibull(scale=n, shape=2).rvs(20, n)) for n in (1, 2)}
    assert words in bt.report_html(bt.analyze_groups(parts, families=families))
