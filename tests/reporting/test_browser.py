"""The report as a browser shows it. The page is a local file, and every request is observed."""

import csv
import re
import shutil

import pytest

import bathtub as bt
from tests.support import analyses
from tests.support.command import run

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no chromium on PATH")

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
GROUP = "<script>document.title='run'</script><img src=x>"
COLUMN = "<i>lot</i>&amp;"
OVERFLOWING = """() => [...document.querySelectorAll('html, body *')]
    .filter(e => e.getBoundingClientRect().right > innerWidth
        || (e.clientWidth && e.scrollWidth > e.clientWidth + 1))
    .map(e => e.outerHTML.slice(0, 80))"""


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """Opens a file, and fails if it asks for anything else, complains or overflows a phone."""
    page, requests, complaints = browser.new_page(offline=True), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)

    def opened(path):
        for width in (390, 1280):
            page.set_viewport_size({"width": width, "height": 800})
            page.goto(path.as_uri())
            assert page.evaluate(OVERFLOWING) == []
            assert page.evaluate("[...document.images].every(i => i.complete && i.naturalWidth)")
        assert {url for url in requests if not url.startswith("data:")} == {path.as_uri()}
        assert complaints == []
        return page

    yield opened
    page.close()


def test_the_answers_and_every_plot_are_there(visit, tmp_path):
    analysis = analyses.with_decisions()
    bt.write_report(analysis, tmp_path / "report.html", title="Pumps")
    page = visit(tmp_path / "report.html")
    assert page.inner_text(".verdict") == analysis.verdict.summary
    tiles = dict(text.split("\n")[:2] for text in page.locator(".tiles > div").all_inner_texts())
    for label, name in (("Mean life (MTTF)", "mean"), ("B10 life (10% failed)", "b10")):
        shown = float(tiles[label].removesuffix(" hours").replace(",", ""))
        assert shown == pytest.approx(analysis.figures[name].estimate, rel=0.02)
    plots = {"failure-rate": 1, "causes": 1, "checks": 3, **dict.fromkeys(analysis.decisions, 1)}
    assert {name: page.locator(f"#{name} img:visible").count() for name in plots} == plots
    assert page.locator("#models .chosen").count() == 1
    assert not re.search(r"</?\w|&\w+;|\b(nan|None)\b", page.inner_text("body"))
    assert page.pdf().startswith(b"%PDF")


def test_markup_in_a_group_column_cause_or_unit_is_shown_as_text(visit, tmp_path):
    rows = [
        (age, [GROUP, "x" * 200][age % 2], [analyses.HOSTILE, "轴承" * 40][age % 3 > 0])
        for age in range(1, 25)
    ]
    with (tmp_path / "a&b.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([(COLUMN, "group", "cause"), *rows])
    options = ("--time", 1, "--unit", "<u>h</u>", "--families", "exponential", "--warranty", 5)
    assert run("analyze", file.name, *options, "--report", tmp_path / "report.html").status == 0
    page = visit(tmp_path / "report.html")
    text = page.inner_text("body")
    for given in (GROUP, COLUMN, "<u>h</u>", "<img src=x onerror=alert(1)>", "轴承", "\\u202e"):
        assert given in text
    assert page.title() == "a&b.csv"
    assert page.locator("script, i, u, img:not([src^='data:'])").count() == 0
