"""The site in a real Chromium, from files and from a server on loopback."""

import json
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from playwright.sync_api import sync_playwright

from sdfbench.report.cells import printable
from tests.report.conftest import HOSTILE

BOARD = "boards/us-quarterly-size-value-1953q1-2017q1.html"
CHROMIUM = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="install Chromium to test the pages")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def page(browser):
    """A phone-sized page on which any error, dialog or outside request fails the test."""
    page, problems = browser.new_page(viewport={"width": 390, "height": 800}), []
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("dialog", lambda dialog: (problems.append("a dialog"), dialog.dismiss()))
    page.on("requestfailed", lambda request: problems.append(request.url))
    page.route(
        lambda url: not url.startswith(("file:", "data:", "http://127.0.0.1:")),
        lambda route: (problems.append(route.request.url), route.abort()),
    )
    yield page
    page.close()
    assert problems == []


def models(page):
    return page.locator("table").first.locator("tbody tr:visible td:nth-child(2)").all_inner_texts()


def test_every_page_is_reached_loads_and_fits_a_phone(page, site):
    waiting, seen = {(site / "index.html").as_uri()}, set()
    while waiting:
        seen.add(address := waiting.pop())
        page.goto(address)
        assert page.locator("h1").inner_text()
        assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")
        assert page.evaluate("document.documentElement.scrollWidth") <= 390, address
        for link in page.evaluate("[...document.links].map((link) => link.href)"):
            if not link.startswith("data:"):
                assert link.startswith(site.as_uri())
                assert (site / url2pathname(urlsplit(link).path)).is_file(), link
                waiting |= {link} - seen if link.endswith(".html") else set()
    assert seen == {path.as_uri() for path in site.rglob("*.html")}
    kinds = {"boards", "datasets", "fits", "portfolios", "recovery", "replications"}
    assert kinds == {path.name for path in site.iterdir() if path.is_dir()}


def test_sorting_by_keyboard_and_filtering(page, site):
    page.goto((site / BOARD).as_uri())
    ranked = models(page)
    assert printable(HOSTILE) in ranked
    page.get_by_role("button", name="Sort by HJ", exact=True).focus()
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    assert models(page) == ranked[::-1]
    page.get_by_role("searchbox").first.fill("CAP")
    assert models(page) == ["capm"]


def test_a_table_downloads(page, site):
    page.goto((site / BOARD).as_uri())
    with page.expect_download() as download:
        page.locator("a[download='pairwise-tests.json']").click()
    assert json.loads(download.value.path().read_text())["columns"][1] == "ff3"


def test_tables_read_without_javascript(browser, site):
    page = browser.new_page(java_script_enabled=False)
    page.goto((site / BOARD).as_uri())
    assert (models(page)[0], page.locator("button").count()) == ("ff3", 0)
    page.close()


def test_links_work_under_a_sub_path(page, site):
    handler = partial(SimpleHTTPRequestHandler, directory=site.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            page.goto(f"http://127.0.0.1:{server.server_port}/project/")
            for name in (
                "ff3",
                "Standard errors and the model's own figures",
                "Recovery",
                "sdfbench",
            ):
                page.get_by_role("link", name=name, exact=True).first.click()
                assert "/project/" in page.url
            assert page.url.endswith("/project/index.html")
        finally:
            server.shutdown()
