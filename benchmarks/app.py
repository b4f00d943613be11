"""A moved slider against the first analysis, as Chromium shows them: python -m benchmarks.app

Both are timed in the page, from the user's act until the answer and its plots are painted. The
worker has loaded its libraries beforehand, which counts against the slider.
It needs the test extra.
"""

from statistics import median

from playwright.sync_api import sync_playwright

from benchmarks.timing import duration, machine
from tests.app.serving import CHROMIUM, FLAGS, serving

TURNS, MOVES = 3, 9
# By example: the fields to fill before the costs can be moved.
CASES = {
    "A classic bathtub": {},
    "Failures and survivors": {},
    "A fleet with dates": {},
    "A stress test": {"celsius": "55"},
    "A repair log": {},
}
# The seconds from `act` until the element at `watched` is replaced, and then painted.
TIMED = """async ([selector, watched, place]) => {
    const control = document.querySelector(selector), before = document.querySelector(watched);
    const start = performance.now();
    await new Promise((done) => {
        const observer = new MutationObserver(() => {
            if ([null, before].includes(document.querySelector(watched))) return;
            observer.disconnect();
            requestAnimationFrame(() => setTimeout(done));
        });
        observer.observe(document.body, {childList: true, subtree: true});
        if (place === null) return control.click();
        control.value = place;
        control.dispatchEvent(new Event("input"));
    });
    return (performance.now() - start) / 1000;
}"""


def settle(page):
    page.wait_for_timeout(100)
    page.wait_for_selector("body[aria-busy=false]")


def first_analysis(page, title):
    page.click("#to-start")
    titles = page.locator("#examples b").all_text_contents()
    button = f"#examples button:nth-child({titles.index(title) + 1})"
    seconds = page.evaluate(TIMED, [button, "#answers", None])
    settle(page)
    return seconds


def moves(page, fields):
    for name, value in fields.items():
        page.fill(f"[name={name}]", value)
        page.keyboard.press("Enter")
        settle(page)
    slider = "[data-key=slider-planned_cost]"
    page.locator(slider).scroll_into_view_if_needed()
    seconds = [page.evaluate(TIMED, [slider, "#costs .answer", 40 + i]) for i in range(MOVES)]
    assert page.locator("#costs .scatterlayer").count() == 1
    page.click("#costs >> text=Clear")
    settle(page)
    return seconds


def main():
    print(machine("numpy", "plotly", "starlette"))
    print("\n| example | first analysis | a moved slider | ratio |\n|---|---|---|---|")
    with serving() as server, sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        page.goto(server.address)
        page.wait_for_selector("#examples button")
        first_analysis(page, "A classic bathtub")
        for title, fields in CASES.items():
            first = median(first_analysis(page, title) for _ in range(TURNS))
            slider = median(moves(page, fields))
            print(f"| {title} | {duration(first)} | {duration(slider)} | 1/{first / slider:.1f} |")
        browser.close()


if __name__ == "__main__":
    main()
