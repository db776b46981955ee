"""The site in a real Chromium, from files and from a server on loopback."""

import json
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from playwright.sync_api import sync_playwright

import sdfbench
from sdfbench.report.cells import printable
from tests.report.conftest import HOSTILE, REPOSITORY

BOARD = "boards/us-quarterly-size-value-1953q1-2017q1.html"
CHROMIUM = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="install Chromium to test the pages")
# Chromium would draw an address bar, and start a spare process, for each page, and imitate a GPU.
UNUSED = "WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,SpareRendererForSitePerProcess"
FLAGS = [f"--disable-features={UNUSED}", "--disable-gpu", "--disable-software-rasterizer"]
# What a page is like with its folds open.
UNFOLDED = """() => {
    document.querySelectorAll("details").forEach((one) => one.open = true);
    return {
        heading: document.querySelector("h1").innerText,
        broken: [...document.images].filter((image) => !image.naturalWidth).map((one) => one.src),
        width: document.documentElement.scrollWidth,
        links: [...new Set([...document.links].map((link) => link.href))].join(" "),
    };
}"""


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)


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
        found = page.evaluate(UNFOLDED)
        assert found["heading"]
        assert not found["broken"]
        assert found["width"] <= 390, address
        for link in found["links"].split():
            if link != REPOSITORY:
                assert link.startswith(site.as_uri())
                path, anchor = site / url2pathname(urlsplit(link).path), urlsplit(link).fragment
                assert path.is_file(), link
                assert not anchor or f'id="{anchor}"' in path.read_text(encoding="utf-8"), link
                waiting |= {path.as_uri()} - seen if path.suffix == ".html" else set()
    assert seen == {path.as_uri() for path in site.rglob("*.html")}
    kinds = {"boards", "datasets", "fits", "portfolios", "recovery", "replications"}
    kinds |= {"models", "factors", "tables", "figures", "tracks"}
    assert kinds == {path.name for path in site.iterdir() if path.is_dir()}


def colours(locator, part="backgroundColor"):
    """Return the red, green and blue that each element is painted in, from 0 to 255."""
    paint = """(nodes, part) => nodes.map((node) => {
        const pen = document.createElement("canvas").getContext("2d");
        pen.fillStyle = getComputedStyle(node)[part];
        pen.fillRect(0, 0, 1, 1);
        return [...pen.getImageData(0, 0, 1, 1).data].slice(0, 3);
    })"""
    return locator.evaluate_all(paint, part)


def colour(locator, part="backgroundColor"):
    [only] = colours(locator, part)
    return only


def contrast(*colours):
    """Return the contrast ratio of WCAG 2."""
    linear = [[((c / 255 + 0.055) / 1.055) ** 2.4 for c in colour] for colour in colours]
    dark, light = sorted(0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05 for r, g, b in linear)
    return light / dark


@pytest.mark.parametrize("theme", ["light", "dark"])
@pytest.mark.parametrize("width", [390, 1200])
def test_the_first_screen_answers_and_a_heat_map_follows(page, site, width, theme):
    standings = json.loads((site / "standings.json").read_text(encoding="utf-8"))["standings"]
    page.set_viewport_size({"width": width, "height": 700})
    page.emulate_media(color_scheme=theme)
    page.goto((site / "index.html").as_uri())
    assert (sum(colour(page.locator("body"))) < 150) == (theme == "dark")
    about, tiles = page.locator("h1 + p"), page.locator(".answers .tile")
    assert about.inner_text().startswith("A stochastic discount factor (SDF) is")
    assert "consumption model beat a constant" in tiles.nth(1).inner_text()
    assert tiles.locator(".headline").all_inner_texts()[:2] == ["Carhart 4-factor", "No"]
    for box in (about.bounding_box(), tiles.first.bounding_box(), tiles.nth(1).bounding_box()):
        assert box["y"] + box["height"] <= 700

    picture = page.get_by_role("region", name="Scores across tracks")
    assert picture.evaluate("(box) => box.scrollWidth <= box.clientWidth")
    assert picture.locator(".bar").first.is_visible() == (width > 1000)
    cells = picture.locator("td.good")
    scores = [float(text.rstrip("*")) for text in cells.all_inner_texts()]
    coloured = [
        row["score"]
        for standing in standings
        for row in standing["rows"]
        if row["rank"] and row["model"] != "constant" and "weak-factor" not in row["flags"]
    ]
    assert sorted(scores) == pytest.approx(sorted(coloured), abs=0.005)
    paper, painted = colour(page.locator("body")), colours(cells)
    blueness = [(b - r) - (paper[2] - paper[0]) for r, _, b in painted]
    in_order = [blue for _, blue in sorted(zip(scores, blueness, strict=True))]
    assert all(low <= high + 1 for low, high in pairwise(in_order))
    assert in_order[0] + 30 < in_order[-1]
    assert min(map(contrast, colours(cells, "color"), painted)) >= 4.5


def test_the_front_page_leads_to_a_citation_that_can_be_copied(browser, site, entered):
    [standing] = sdfbench.load_results(entered).standings
    context = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
    page = context.new_page()
    page.goto((site / "index.html").as_uri())
    page.get_by_role("link", name="Cite", exact=True).click()
    page.locator("#cite ~ .links").first.get_by_role("link", name="quarterly").click()
    entry = page.locator(".copyable", has_text="@misc")
    entry.get_by_role("button", name="Copy").click()
    entry.get_by_role("button", name="Copied").wait_for()
    copied = page.evaluate("navigator.clipboard.readText()")
    assert copied.startswith(f"@misc{{sdfbench-quarterly-v2-{standing.fingerprint},\n  title = ")
    context.close()


def test_the_front_page_filters_by_family_and_by_short_name(page, site):
    page.goto((site / "index.html").as_uri())
    names = page.locator("table").first.locator("tbody tr:visible td.names")
    for wanted, found in (("consumption", "Consumption CAPM"), ("ff3", "Fama-French 3-factor")):
        page.get_by_role("searchbox").first.fill(wanted)
        assert names.all_inner_texts() == [found]


def test_a_newcomer_stands_out_and_leads_to_its_report_card(page, site, entered):
    result = sdfbench.load_results(entered)
    [standing] = result.standings
    page.goto((site / "index.html").as_uri())
    own, other = (page.get_by_role("cell", name=name).first for name in ("mine", "CAPM"))
    assert colour(own) != colour(other)
    page.get_by_role("link", name="Report card: mine (self-reported)").click()
    assert f"mine ranks {standing['mine'].rank} of " in page.locator(".verdict").inner_text()
    momentum = result.boards[1]
    constant = momentum["constant"]
    rivals, checks = (
        page.get_by_role("region", name=name).locator("tbody tr").last.locator("td")
        for name in ("Who beats it", "On other assets and periods")
    )
    assert momentum["mine"].beaten_by == ["carhart"]
    assert rivals.nth(1).inner_text() == "Carhart 4-factor"
    assert "Constant" in rivals.nth(2).inner_text()
    floor = [constant.hj_held_out, *constant.hj_halves, constant.hj_out_of_sample]
    assert checks.all_inner_texts() == ["momentum", "a constant", *(f"{x:.3f}" for x in floor)]
    page.get_by_role("link", name="momentum", exact=True).click()
    assert page.locator("h1").inner_text() == "us-quarterly, momentum, 1963Q3 to 2017Q1"


def test_a_board_leads_with_a_few_columns_and_folds_the_rest(page, site):
    page.goto((site / BOARD).as_uri())
    assert page.locator("h1 + .verdict").is_visible()
    assert page.locator("table").first.locator("th").count() <= 10
    for heading in ("White", "Hansen", "HJ+", "MCS", "OOS"):
        button = page.locator(f"button[aria-label='Sort by {heading}']")
        fold = page.locator("details", has=button).locator("summary")
        assert not button.is_visible()
        fold.click()
        assert button.is_visible()
        fold.click()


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


def test_the_filter_matches_families_and_not_rivals_and_holds_after_back(page, site, entered):
    board = sdfbench.load_results(entered).boards[1]
    assert "carhart" in board["constant"].beaten_by
    page.goto((site / "boards/us-quarterly-momentum-1963q3-2017q1.html").as_uri())
    page.get_by_role("searchbox").first.fill("statistical")
    assert models(page) == ["Principal components"]
    page.get_by_role("searchbox").first.fill("carhart")
    assert models(page) == ["Carhart 4-factor"]
    page.get_by_role("link", name="Carhart 4-factor", exact=True).first.click()
    page.go_back()
    assert page.get_by_role("searchbox").first.input_value() == "carhart"
    assert models(page) == ["Carhart 4-factor"]


def test_a_table_downloads(browser, site):
    page = browser.new_page()
    page.goto((site / BOARD).as_uri())
    page.get_by_text("Pairwise tests").first.click()
    with page.expect_download() as download:
        page.locator("a[href$='pairwise-tests.csv']").click()
    assert download.value.path().read_text().startswith("model,ff3,")
    page.close()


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
                "Fama-French 3-factor",
                "us-quarterly, size-value, 1953Q1 to 2017Q1",
                "Standard errors and the model's own figures",
                "Recovery",
                "sdfbench",
            ):
                page.get_by_role("link", name=name, exact=True).first.click()
                assert "/project/" in page.url
            assert page.url.endswith("/project/index.html")
        finally:
            server.shutdown()
