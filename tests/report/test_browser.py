"""The page in a real browser."""

import os
import shutil

import pytest

DESKTOP, PHONE, PRINTED = 1280, 360, 718  # The last is A4 less the margins.
CUT_OFF_TABLES = """[...document.querySelectorAll('.table')]
    .filter(table => table.scrollWidth > table.clientWidth + 1).map(table => table.closest('article').id)"""
CUT_OFF_LABELS = """[...document.querySelectorAll('svg text')].filter(label => {
    const own = label.getBoundingClientRect(), chart = label.closest('svg').getBoundingClientRect();
    return own.left < chart.left - 1 || own.right > chart.right + 1 || own.bottom > chart.bottom + 1;
}).map(label => label.textContent)"""
DEAD_LINKS = """[...document.links].map(link => link.getAttribute('href'))
    .filter(target => !document.getElementById(target.slice(1)))"""
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium and not os.environ.get("CI"):
        pytest.skip("the browser test needs chromium on PATH")
    assert chromium, "CI must have chromium on PATH"
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


def test_page_works_offline_on_a_desktop_a_phone_and_paper(browser, warehouse):
    address = (warehouse / "report.html").resolve().as_uri()
    requests, problems = [], []
    with browser.new_context(viewport={"width": DESKTOP, "height": 800}, offline=True) as context:
        page = context.new_page()
        page.on("request", lambda request: requests.append(request.url))
        # A request that the page's own policy blocks shows as a console message.
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", problems.append)
        page.goto(address)
        assert page.locator("svg").first.evaluate("chart => chart.querySelectorAll('circle').length") > 0
        assert page.locator("script, td b, svg b").count() == 0
        assert page.evaluate(DEAD_LINKS) == []
        assert page.evaluate(OVERFLOW) == 0
        assert page.evaluate(CUT_OFF_TABLES) == []
        assert page.evaluate(CUT_OFF_LABELS) == []

        page.set_viewport_size({"width": PHONE, "height": 800})
        assert page.evaluate(OVERFLOW) == 0

        page.emulate_media(media="print")
        page.set_viewport_size({"width": PRINTED, "height": 800})
        assert page.evaluate(OVERFLOW) == 0
        assert page.evaluate(CUT_OFF_TABLES) == []
    assert requests == [address]
    assert problems == []
