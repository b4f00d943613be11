import csv
import hashlib
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

import bathtub as bt
from tests.support.analyses import HOSTILE
from tests.support.command import run

LIVES = (
    "hours,status\n" + "".join(f"{t},failed\n" for t in (12, 30, 41, 55, 77, 90)) + "95,running\n"
)
QUICK = ("--families", "weibull")
DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)
    Path("lives.csv").write_text(LIVES, newline="\n")
    return tmp_path


def test_the_screen_puts_the_answers_first():
    status, out, err = run("analyze", "--example", "aarset", "--warranty", 10)
    assert (status, err) == (0, "")
    labels = re.findall(r"^\w+", out, re.M)
    assert labels[:6] == ["Data", "Verdict", "Figures", "Decide", "Model", "Ranking"]
    assert re.search(r"Mean life \(MTTF\) +4[5-7] +3\d to 5\d\n", out)  # the sample mean is 45.7
    assert "Change point" in out
    assert max(map(len, out.splitlines())) <= 80
    assert "\x1b" not in out


def test_verbose_accounts_for_every_family():
    out = run("analyze", "lives.csv", "--verbose").out
    assert all(family.name in out for family in bt.families.registry.DEFAULT)


def keys_of(value):
    """Those that the manual must name: not the names of parameters, causes or families."""
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item)}
    own = ("params", "symbols", "standard_errors", "fixed", "skipped", "intervals")
    items = value.items() if isinstance(value, dict) else ()
    return {key for name, item in items for key in (name, *(() if name in own else keys_of(item)))}


def test_json_stands_alone_even_with_files_to_announce():
    outcome = run("analyze", "lives.csv", *QUICK, "--json", "--save", "a.json", "--mission", 20)
    document, saved = outcome.json, bt.load("a.json")
    assert document["input"]["sha256"] == hashlib.sha256(LIVES.encode()).hexdigest()
    assert (document["input"]["n_units"], document["input"]["n_failures"]) == (7, 6)
    assert document["recommended"]["params"] == saved.recommended.params
    assert document["figures"]["b10"]["lower"] == saved.figures["b10"].lower
    assert "Read 7 units" in outcome.err
    assert "a.json" in outcome.err


def test_json_has_the_same_keys_with_no_model():
    Path("none.csv").write_text("hours,status\n5,running\n9,running\n")
    document = run("analyze", "none.csv", "--json").json
    assert list(document) == list(run("analyze", "lives.csv", *QUICK, "--json").json)
    assert document["recommended"] is None
    assert 0 < document["survival_bound"]["lower"] < 1


def test_the_manual_names_every_key_and_every_option():
    Path("none.csv").write_text("hours,status\n5,running\n9,running\n")
    goals = ("--warranty", 5, "--hazard-target", 0.02)
    documents = [
        run("analyze", "lives.csv", *QUICK, *goals, "--json").json,
        run("analyze", "none.csv", "--json").json,
        run("fit", "lives.csv", "--json", "--save", "fit.json").json,
        run("families", "--json").json,
        json.loads(Path("fit.json").read_text()),
    ]
    manual = (DOCS / "json.md").read_text(encoding="utf-8")
    assert {key for key in keys_of(documents) if f"`{key}`" not in manual} == set()
    manual = "".join(page.read_text("utf-8") for page in DOCS.glob("*.md"))
    helps = " ".join(run(command, "--help").out for command in ("analyze", "fit", "plot"))
    assert {flag for flag in re.findall(r"--[a-z][a-z-]+", helps) if flag not in manual} == set()


def test_fit_gives_the_exponentials_closed_form_and_holds_what_is_fixed():
    document = run("fit", "lives.csv", "--fix", "shape=1", "--json").json
    assert document["params"] == {"scale": pytest.approx(400 / 6), "shape": 1}
    assert list(document["intervals"]) == ["scale"]
    assert re.search(r"shape +1 +fixed", run("fit", "lives.csv", "--fix", "shape=1").out)


def test_a_boundary_fit_shows_its_note_and_no_standard_error():
    words = run("fit", "--example", "wang", "--family", "limited_failure").words
    assert "boundary" in words
    assert "Notes" in words
    assert "std. error" not in words


def test_families_and_version():
    listed = run("families", "--json").json["families"]
    assert [each["name"] for each in listed] == list(bt.families.names())
    assert all(name in run("families").out for name in ("hjorth", "fire3"))
    assert "H = " in run("families", "weibull").out
    assert run("--version").out == f"bathtub {bt.__version__}\n"


@pytest.mark.parametrize(
    ("command", "remedy"),
    [
        ("analyze", "--example"),
        ("analyze missing.csv", "missing.csv"),
        ("analyze .", "folder"),
        ("analyze --example aarsett", "aarset"),
        ("analyze lives.csv --example aarset", "Choose one"),
        ("analyze lives.csv --time age", "hours"),
        ("analyze lives.csv --families weibul", "weibull"),
        ("analyze lives.csv --families ,", "--families"),
        ("analyze lives.csv --level 95", "0.95"),
        ("analyze lives.csv --seed -1", "--seed"),
        ("analyze lives.csv --resolution 0", "resolution"),
        ("analyze lives.csv --limit 50", "higher limit"),
        ("analyze lives.csv --planned-cost 5", "--failure-cost"),
        ("analyze lives.csv --warranty nan", "--warranty"),
        ("fit lives.csv --family nope", "weibull"),
        ("fit lives.csv --fix shape", "NAME=NUMBER"),
        ("fit lives.csv --fix slope=2", "shape"),
        ("fit lives.csv --fix shape=-2", "shape"),
        ("families nope", "weibull"),
        ("plot lives.csv -o a.gif", ".png"),
        ("plot lives.csv -o a.png --kind pie", "hazard"),
        ("plot --fit lives.csv -o a.png", "not a file saved"),
    ],
)
def test_a_mistake_gets_one_short_message(command, remedy):
    status, _, err = run(*command.split())
    assert status == 1
    assert re.fullmatch(r"Error: .{10,500}\n", err)
    assert remedy in err


@pytest.mark.parametrize("command", ["analyse", "analyze --nope", "fit --level high", "plot x.csv"])
def test_wrong_usage_has_its_own_status(command):
    status, out, err = run(*command.split())
    assert (status, out) == (2, "")
    assert "Traceback" not in err


def test_an_error_leaves_standard_output_empty_under_json():
    Path("tied.csv").write_text("time\n5\n5\n5\n")
    status, out, err = run("fit", "tied.csv", "--json")
    assert (status, out) == (1, "")
    assert "Error: " in err


@pytest.mark.parametrize(
    ("raised", "status", "said"),
    [
        (KeyboardInterrupt, 130, "Interrupted."),
        (MemoryError, 1, "Out of memory"),
        (ZeroDivisionError, 70, "BATHTUB_DEBUG=1"),
    ],
)
def test_nothing_ends_in_a_traceback(raised, status, said, monkeypatch):
    def fail(*args, **options):
        raise raised

    monkeypatch.delenv("BATHTUB_DEBUG", raising=False)
    monkeypatch.setattr("bathtub.workflow.analyzer.analyze", fail)
    outcome = run("analyze", "lives.csv")
    assert outcome.status == status
    assert said in outcome.err
    assert outcome.err.count("\n") == 1


@pytest.mark.parametrize(
    "command",
    [
        "analyze lives.csv --report lives.csv",
        "analyze lives.csv --save ./sub/../lives.csv",
        "analyze lives.csv --save link.json",
        "analyze lives.csv --survivors notes.txt --report notes.txt",
        "analyze lives.csv --report notes.txt",
        "analyze lives.csv --save notes.txt",
        "analyze lives.csv --report a.html --save a.html",
        "analyze lives.csv --report nowhere/a.html",
        "analyze lives.csv --save sub",
        "analyze lives.csv --save -",
        "fit lives.csv --save lives.csv",
        "fit lives.csv --save notes.txt",
        "fit lives.csv --save nowhere/a.json",
        "plot lives.csv -o link.png",
        "plot lives.csv -o nowhere/a.png",
    ],
)
def test_a_bad_output_is_refused_before_any_work(command, folder, monkeypatch):
    Path("sub").mkdir()
    Path("notes.txt").write_text("100\n")
    for link in ("link.json", "link.png"):
        Path(link).hardlink_to("lives.csv")
    before = {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}
    monkeypatch.setattr("bathtub.cli.source.Source.load", lambda self: pytest.fail("It was read."))
    status, out, err = run(*command.split())
    assert (status, out, err[:6]) == (1, "", "Error:")
    assert {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")} == before


def test_users_text_stays_text_in_the_terminal():
    with Path("odd.csv").open("w", newline="", encoding="utf-8") as file:
        causes = [HOSTILE, "轴承"] * 6
        csv.writer(file).writerows([("time", "cause"), *zip(range(1, 13), causes, strict=True)])
    for outcome in (
        run("analyze", "odd.csv", *QUICK, "--unit", "[bold]\x1b]0;x\x07"),
        run("analyze", "odd.csv", "--time", HOSTILE),
    ):
        shown = outcome.out + outcome.err
        assert shown.replace("\n", "").isprintable()
        assert "[red]" in "".join(shown.split())


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("PDF", b"%PDF")])
def test_plot_writes_the_format_that_the_name_asks_for(suffix, start):
    assert run("plot", "lives.csv", "--family", "none", "-o", f"a.{suffix}").status == 0
    assert Path(f"a.{suffix}").read_bytes().startswith(start)


def test_a_saved_analysis_is_plotted_but_not_taken_for_data():
    costs = ("--planned-cost", 1, "--failure-cost", 9)
    run("analyze", "lives.csv", *QUICK, *costs, "--save", "a.json")
    run("plot", "a.json", "--kind", "replacement_for_cost", "--title", "<$a$ 泵>", "-o", "a.svg")
    texts = set(ElementTree.parse("a.svg").getroot().itertext())
    assert {"<$a$ 泵>", "Replacement age (hours)"} <= texts
    assert "replacement_for_cost" in run("plot", "a.json", "--kind", "pie", "-o", "b.svg").err
    assert "saved result" in run("analyze", "a.json").err
