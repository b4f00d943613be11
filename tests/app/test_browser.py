"""The app in Chromium, as a user goes through it. Its numbers are held to the command's."""

import json
import re
import shlex
import zipfile

import numpy as np
import openpyxl
import pytest

import bathtub as bt
from bathtub.app.examples import EXAMPLES
from tests.app.serving import CHROMIUM, FLAGS, is_alive
from tests.support.command import run

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no chromium on PATH")

DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""
LIVES = np.round(bt.Weibull(scale=1000, shape=3).rvs(60, 1)).astype(int).tolist()


class App:
    """One tab, shared by the tests, as a worker takes a second to start."""

    def __init__(self, page):
        self.page = page

    def settle(self):
        # A reply may lead straight to another request, so it has to stay idle.
        for _ in range(2):
            self.page.wait_for_timeout(60)
            self.page.wait_for_selector("body:not([aria-busy=true])")

    def open(self, path):
        self.page.set_input_files("#file", path)
        self.page.wait_for_selector(f"#data h1:text-is({json.dumps(path.name)})")
        self.settle()

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name).first.click()
        self.settle()

    def enter(self, **values):
        for name, value in values.items():
            box = self.page.locator(f"[name={name}]:visible").first
            box.fill(str(value))
            box.press("Enter")
            self.settle()

    def text(self, selector):
        return " ".join(self.page.locator(selector).first.text_content().split())

    def download(self, menu, name):
        self.page.locator(f"{menu} summary").first.click()
        with self.page.expect_download() as waiting:
            self.page.get_by_role("button", name=name).click()
        return waiting.value

    def agrees_with(self, *command):
        """The verdict, and every figure with its interval, are in what the command prints."""
        printed = run(*command).words
        assert self.text("#answers .verdict") in printed
        tiles = self.page.locator("#answers .tiles > div:not(.absent)").all()
        assert len(tiles) >= 3
        for tile in tiles:
            value, bounds = tile.locator("dd").all_text_contents()[:2]
            assert re.search(rf"{re.escape(value)}\W+{re.escape(bounds)}", printed), printed
        return printed


@pytest.fixture(scope="module")
def tab(server):
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        page, seen = browser.new_page(viewport={"width": 1280, "height": 900}), ([], [])
        page.set_default_timeout(90_000)
        page.on("request", lambda request: seen[0].append(request.url))
        page.on("console", lambda message: seen[1].append(message.text))
        page.on("pageerror", lambda error: seen[1].append(error.stack))
        page.goto(server.address)
        page.wait_for_selector("#examples button")
        yield page, *seen
        browser.close()


@pytest.fixture
def app(tab, server, tmp_path, monkeypatch):
    """Fails a test in which the console spoke or another host was asked for anything."""
    page, requests, complaints = tab
    monkeypatch.chdir(tmp_path)
    yield App(page)
    said = complaints.copy()
    complaints.clear()
    assert said == []
    assert all(url.removeprefix("blob:").startswith(server.address) for url in requests)


@pytest.fixture
def lives(tmp_path):
    (path := tmp_path / "lives.csv").write_text("\n".join(map(str, ["hours", *LIVES])))
    return path


def example(app, tmp_path, name):
    (path := tmp_path / name).write_bytes(EXAMPLES[name].content())
    app.open(path)
    return path


def test_a_messy_workbook_gives_a_verdict(app, tmp_path):
    book = openpyxl.Workbook()
    for row in (["Pump returns, line 4"], ["Exported on 3 May"], []):
        book.active.append(row)
    book.active.append(["Serial no.", "Run time (h)", "Outcome", "Remarks"])
    for number, age in enumerate(LIVES):
        outcome = "Failed " if age < 1100 else "still running"
        book.active.append([f"P{number}", min(age, 1100), outcome, "leak" * (number == 3)])
    book.save(path := tmp_path / "returns.xlsx")
    app.open(path)
    roles = app.page.locator(".rows select option:checked").all_text_contents()
    assert roles == ["Not used", "Age", "Status", "Not used"]
    assert "rises" in app.text("#answers .verdict")
    assert app.text(".read") in app.agrees_with("analyze", path)

    plot = app.page.locator("#failure-rate bathtub-plot")
    app.click("Lognormal")
    assert "Lognormal" in plot.locator(".legend").text_content()
    plot.locator(".scatterlayer .point").nth(2).hover(force=True)
    assert "Failure rate per h: 0.00" in plot.locator(".hovertext").text_content()

    app.page.set_viewport_size({"width": 768, "height": 1024})
    app.page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth")
    app.page.set_viewport_size({"width": 1280, "height": 900})


def test_a_question_is_answered_by_a_button_and_a_role_by_a_menu(app, tmp_path):
    rows = [f"{age},{'AB'[age > 1000]},{2 * age + index}" for index, age in enumerate(LIVES)]
    (path := tmp_path / "codes.csv").write_text("\n".join(["hours,status,x", *rows]))
    app.open(path)
    assert app.page.locator("#answers").count() == 0
    with pytest.raises(bt.AmbiguityError) as asked:
        bt.read(path)
    choice = asked.value.choices[0]
    app.click(choice.label)
    flags = shlex.split(choice.remedy.split(" (")[0])
    app.agrees_with("analyze", path, *flags)
    app.page.get_by_label("Role of x").select_option("time")
    app.settle()
    app.agrees_with("analyze", path, *flags, "--time", "x")


def test_a_cost_moved_by_the_keyboard_moves_the_replacement_age(app, lives):
    app.open(lives)
    app.enter(planned_cost=100)
    assert "Add “A replacement after failure”" in app.text("#costs .problem")
    app.enter(failure_cost=1000)
    curve = app.page.locator("#costs .scatterlayer .js-line").last
    before, shape = app.text("#costs .answer"), curve.get_attribute("d")
    for _ in range(8):
        app.page.get_by_label("A planned replacement, slider").press("ArrowRight")
    app.settle()
    after, cost = app.text("#costs .answer"), app.page.input_value("[name=planned_cost]")
    assert float(after.split()[0]) > float(before.split()[0])
    assert curve.get_attribute("d") != shape
    command = f"bathtub analyze lives.csv --planned-cost {cost} --failure-cost 1000"
    assert app.text("#recipe pre") == command
    assert after in run(*command.split()[1:]).words


def test_downloads_open_and_a_saved_analysis_loads_again(app, lives, tmp_path):
    app.open(lives)
    app.enter(planned_cost=150, failure_cost=700)
    shown = app.text("#answers"), app.text("#costs .answer")
    assert shown[1] in app.download("#downloads", "Report").path().read_text("utf-8")
    assert zipfile.is_zipfile(app.download("#downloads", "Workbook").path())
    picture = app.download("#failure-rate", "PNG")
    assert picture.suggested_filename == "failure-rate-against-age.png"
    assert picture.path().read_bytes().startswith(b"\x89PNG")
    saved = app.download("#downloads", "Saved analysis")
    saved.save_as(path := tmp_path / saved.suggested_filename)
    app.click("Clear")
    app.open(path)
    assert (app.text("#answers"), app.text("#costs .answer")) == shown
    assert bt.load(path).goals.planned_cost == 150


def test_a_bad_or_oversized_file_loses_nothing(app, lives, tmp_path):
    app.open(lives)
    app.enter(planned_cost=170, failure_cost=800)
    answer = app.text("#costs .answer")
    (large := tmp_path / "large.csv").write_bytes(b"1\n" * 3_000_000)
    app.page.set_input_files("#file", large)
    assert "large.csv is 6 MB, past the limit of 5 MB" in app.text("#trouble .problem")
    assert app.text("#costs .answer") == answer
    app.page.evaluate(DROP, ["page.csv", "<html>Sign in</html>"])
    assert "not a table" in app.text("#data .problem")
    app.click("Back to lives.csv")
    assert app.text("#costs .answer") == answer
    app.click("Clear")


def test_a_stress_test_is_carried_to_its_use(app, tmp_path):
    path = example(app, tmp_path, "simulated-oven-test.csv")
    app.click("as a stress")
    app.enter(celsius=55)
    assert "In use (celsius = 55)" in app.text("#answers .verdict")
    app.agrees_with("analyze", path, "--stress", "celsius", "--use", "celsius=55")


def test_a_repair_log_gives_an_overhaul_age(app, tmp_path):
    path = example(app, tmp_path, "simulated-repair-log.csv")
    roles = app.page.locator(".rows select option:checked").all_text_contents()
    assert roles == ["System", "Age", "Status"]
    app.enter(planned_cost=900, repair_cost=300)
    printed = app.agrees_with("analyze", path, "--planned-cost", 900, "--repair-cost", 300)
    assert app.text("#costs .answer").lower() in printed.lower()
    app.click("Clear")


def test_a_dated_fleet_gets_a_forecast_and_its_backtest(app, tmp_path):
    path = example(app, tmp_path, "simulated-fleet.csv")
    assert app.text("#forecast .verdict") in run("forecast", path, "--horizon", "12 months").words
    app.enter(horizon=18)
    app.click("Backtest")
    assert app.text("#forecast .verdict") in run("backtest", path, "--horizon", "18 months").words


def test_markup_in_pasted_cells_stays_text_among_sorted_groups(app):
    column, unit = "<img src=x onerror=alert(1)>", "<i>h</i>"
    names = ["<b>lot</b>", '<a href="x">lot</a>', "<script>alert(1)</script>"]
    rows = [f"{names[i % 3]}\t{age * (1 + i % 3)}" for i, age in enumerate(LIVES)]
    app.click("Open data")
    app.page.fill("#cells", "\n".join([f"{column}\thours", *rows]))
    app.click("Analyse these cells")
    app.page.get_by_label(f"Role of {column}").select_option("group")
    app.settle()
    app.page.click("#data summary")
    app.page.get_by_label("Unit of age").fill(unit)
    app.page.keyboard.press("Enter")
    app.settle()
    assert app.page.locator(".rows thead th").all_text_contents() == ["Row", column, "hours"]
    assert sorted(app.page.locator("#hazards .legendtext").all_text_contents()) == sorted(names)
    for order in (names, names[::-1]):
        app.click("Median")
        assert app.page.locator(".groups tbody button").all_text_contents() == order
    app.click(names[2])
    assert app.text("#answers .kind") == f"Group {names[2]}"
    assert app.text("#failure-rate .xtitle") == f"Age ({unit})"
    assert app.page.locator("main :is(img, script, [onerror], svg a)").count() == 0


def test_cancelling_ends_the_work_and_keeps_the_file(app, server, tmp_path):
    ages = bt.Weibull(scale=1000, shape=2).rvs(60_000, 1).tolist()
    rows = (f"lot {i % 2000},{age:.0f}" for i, age in enumerate(ages))
    (path := tmp_path / "lots.csv").write_text("\n".join(["lot,hours", *rows]))
    app.open(path)
    workers = server.workers
    app.page.get_by_label("Role of lot").select_option("group")
    app.page.wait_for_selector("#step:has-text('of 2,000 groups')")
    app.click("Cancel")
    assert "Cancelled" in app.text("#answer .problem")
    app.page.get_by_label("Role of lot").select_option("ignore")
    app.settle()
    assert "rises" in app.text("#answers .verdict")
    assert sum(not is_alive(each) for each in workers) == 1


def test_a_test_is_planned_without_data(app):
    app.click("Plan a test")
    app.enter(reliability=0.99, level=0.9)
    # The least n with 0.99 ** n <= 0.1.
    assert app.text("#plans .answer").startswith("Test 230 units.")
