"""The page in a real browser, opened from its file."""

import os
import shutil

import pytest

from tests.report.conftest import NAMES, TITLE

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
PICTURES = """() => [...document.images].map(i => [i.complete, i.naturalWidth, i.clientWidth])"""


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("chromium is not on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield (opened := playwright.chromium.launch(executable_path=program, args=QUIET))
        opened.close()


@pytest.mark.parametrize("width", [1280, 360])
def test_the_page_is_whole_offline_and_fits_the_screen(browser, saved, width):
    page, requests = browser.new_page(viewport={"width": width, "height": 800}, offline=True), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address := (saved / "report.html").as_uri())
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")

    assert [url for url in requests if not url.startswith("data:")] == [address]
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    pictures = page.evaluate(PICTURES)
    assert len(pictures) == len(list(saved.glob("figures/*.png"))) == 8
    for loaded, pixels, shown in pictures:
        assert loaded
        assert 9 * (180 / 72) * shown / pixels > 11  # The height of a 9-point label on the screen.

    assert page.inner_text("h1") == f"Policies compared: {TITLE}"
    assert page.locator("table").first.locator("td:first-child").all_inner_texts() == NAMES
    assert page.locator("b, script, img[src='x.png']").count() == 0
